/* A netlist with the extra gates that the order of events within a cycle calls for.
 *
 * A late cell captures at the end of the pulse, so it reads a second copy of its logic, fed by what
 * the other cells took at the start. A capture that a timing exception can disturb gets a gate that
 * says when. All frames of a model are made from this one circuit. */
#ifndef LCPSH_TIMED_LOGIC_H
#define LCPSH_TIMED_LOGIC_H

#include "lcpsh/design/gate_list.h"
#include "lcpsh/procedure/columns.h"

/* Further kinds of gate. */
enum {
  GATE_BEFORE = GATE_SINK + 1, /* its subject's value in the frame before */
  GATE_PULSED,                 /* the clock group that is its subject pulses in this frame */
  GATE_FAULT_FREE              /* a buffer that no fault's effect passes */
};

/* In place of a gate that would always be 0. */
enum { NEVER = -1 };

typedef struct {
  const Netlist *design;
  const Procedure *procedure;

  /* The design's gates keep their numbers, and the new ones follow. Each line is where its faults
   * act, and each cell's data is what it really takes. */
  Netlist logic;
  IntList subject;    /* for each gate */
  int *unsure;        /* for each response column: the capture may be disturbed; or NEVER */
  int *unsure_launch; /* the same for the launch, in its own frame */
  int *seen;          /* for each response column that has `unsure`: what to observe in its place */
  bool *visible;      /* for each gate of the design: a transition test might see it change */
  bool *unjudged;     /* likewise: its transition faults act at launch too, in a way that matters */

  /* For building. */
  GateList *gates;
  uint8_t *constant; /* for each gate of the design: its value in every pattern, or LOGIC_X */
  int *late;         /* for each gate of the design: the one with its value as the pulse ends */
  int *next;         /* for each cell; see timed_next() */
} TimedLogic;

/* NULL if the netlist will do as it is. `unknown` marks the non-scan cells that stay X. */
TimedLogic *timed_logic_create(void *owner, const Netlist *netlist, const Procedure *procedure,
                               const bool *unknown);

/* Each of these adds a gate, unless one that exists will do. */
int timed_gate(TimedLogic *timed, int kind, const int *inputs, int count);
int timed_pair(TimedLogic *timed, GateKind kind, int a, int b);
int timed_not(TimedLogic *timed, int gate);
int timed_before(TimedLogic *timed, int gate);      /* takes NEVER */
int timed_has_changed(TimedLogic *timed, int gate); /* since the first frame */
int timed_either(TimedLogic *timed, int a, int b);  /* takes NEVER */
int timed_next(TimedLogic *timed, int cell);        /* what the cell holds after this cycle */

/* For each gate of the design: does it vary, and reach a late cell; or if not `late`, any other
 * cell or an output that is compared? */
bool *timed_useful_gates(void *owner, const TimedLogic *timed, bool late);

/* disturbance.c. Fills in `unsure` and `visible`. */
void disturbance_add(TimedLogic *timed);

#endif
