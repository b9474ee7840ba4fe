/* What one transition of each net costs, and which cells pay. docs/reference/power.md has the
 * definition. */
#ifndef LCPSH_CHARGES_H
#define LCPSH_CHARGES_H

#include "lcpsh/design/circuit.h"

typedef struct {
  int net;
  int instance; /* whose supply gives it; NO_ENTRY if an input port does */
  int load;     /* the instance whose pin is charged, or NO_ENTRY */
  double joules;
  double volts;
} Charge;

typedef struct {
  const Circuit *circuit;
  const double *wires; /* farads for each net; may be NULL */
  double voltage;      /* in place of the libraries', unless it is 0 */
} Loading;

/* Calls visit() for each part of each net's energy: a pin's capacitance, a wire's, or what a cell
 * uses inside. */
void charges_visit(void *scratch, const Runtime *runtime, Loading loading,
                   void (*visit)(void *argument, Charge charge), void *argument);

/* For each net, their sum in attojoules. */
int64_t *charges_sum(void *owner, const Runtime *runtime, Loading loading);

#endif
