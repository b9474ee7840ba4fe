/* The undetected faults by cause, as the commands for coverage give them. */
#ifndef LCPSH_CAUSE_REPORT_H
#define LCPSH_CAUSE_REPORT_H

#include "../summary/tally.h"
#include "lcpsh/session/fault_causes.h"

typedef struct {
  FaultCause blame;
  int faults;
} Culprit;

typedef struct {
  int of[CAUSE_COUNT];
  LIST(Culprit) culprits; /* the costliest first */
  /* Test coverage without the transition faults that other tools do not test either. */
  double comparable_coverage;
} CauseTally;

CauseTally cause_tally(const State *state, const Tally *tally, bool collapsed);

/* A dict from the word of each cause that has faults to their number. */
Tcl_Obj *cause_dict(const CauseTally *causes);

/* The tables `causes` and `culprits`. */
void cause_report(Call *call, const CauseTally *causes);

#endif
