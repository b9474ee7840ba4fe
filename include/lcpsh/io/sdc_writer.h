/* Timing constraints for the cycles of the test. docs/reference/insertion.md describes them. */
#ifndef LCPSH_SDC_WRITER_H
#define LCPSH_SDC_WRITER_H

#include "lcpsh/design/circuit.h"
#include "lcpsh/procedure/procedure.h"
#include "lcpsh/procedure/tester_timing.h"

typedef struct {
  const Circuit *circuit;
  const Netlist *design; /* the procedure's */
  const Netlist *ports;  /* the same, or one with more ports after the design's */
  int first_select;      /* the inputs from this one on select chains, and change in any cycle */
  const Procedure *procedure;
  const TesterTiming *timing; /* may be NULL */
  double time_unit;           /* in nanoseconds */
  bool shifts;                /* it is for shift, and not for capture */
} SdcOutput;

/* Returns the number of clocks. */
int sdc_write(void *scratch, const char *path, const SdcOutput *output);

#endif
