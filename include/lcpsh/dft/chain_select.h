/* The hardware that clocks chains one at a time. docs/reference/grouping.md describes it. */
#ifndef LCPSH_CHAIN_SELECT_H
#define LCPSH_CHAIN_SELECT_H

#include "lcpsh/dft/scan_insert.h"

/* The original's inputs, outputs and scan cells keep their numbers in both netlists. */
typedef struct {
  const Circuit *circuit;
  const Netlist *ports; /* its ports, cells and chains; the logic is not filled in */
  int first_select;     /* chain c takes the clocks while input first_select + c is 0 */
  const bool *unsteady; /* for each scan cell: it may lose its value while its chain rests */

  /* The same logic with every chain selected, and with a scan input and output for each. */
  const Netlist *restitched;
  const Circuit *restitched_circuit;
} SelectingDesign;

/* `circuit` must outlive the result, and may have chains of its own. `library` may be NULL. */
SelectingDesign chain_select_build(void *owner, Runtime *runtime, const Circuit *circuit,
                                   const ScanPlan *plan, const Library *library,
                                   const Chains *chains);

#endif
