/* What the parts of an expansion share. */
#ifndef LCPSH_EXPANDER_H
#define LCPSH_EXPANDER_H

#include "expand.h"

/* One driver of a net that is not plain. */
typedef struct {
  int net;
  Signal value;
  Signal enable; /* NO_SIGNAL if it is always on */
  int pad;       /* if it is the tester, the input; otherwise NO_INDEX */
} Contribution;

/* The first cell that only pulls a bus. */
typedef struct {
  bool found;
  Signal level;
  Signal output; /* its line */
} Puller;

typedef struct {
  Signal level;
  bool off; /* the level at which it is */
} ResetInput;

typedef struct {
  Runtime *runtime;
  const ExpansionPlan *plan;
  const Circuit *circuit;
  Builder *builder;
  Expansion *result;
  Signal *signals; /* for each net; NO_SIGNAL until its first mention */
  int lines;
  int cells;
  int open_pins;
  IntList taps;  /* signals */
  IntList stack; /* signals, while a function is expanded */
  IntList pins;  /* the signal that a function reads for each pin of the present instance */
  LIST(ResetInput) resets; /* in the order of the inputs */
  LIST(Contribution) contributions;
  Puller *pullers; /* for each net; NULL until there is one */
  LIST(char) text;
} Expander;

static inline Signal expand_source(const Expander *expander, GateKind kind) {
  return builder_gate(expander->builder, kind, NULL, 0);
}

static inline Signal expand_unary(const Expander *expander, GateKind kind, Signal input) {
  return builder_gate(expander->builder, kind, &input, 1);
}

static inline Signal expand_binary(const Expander *expander, GateKind kind, Signal a, Signal b) {
  return builder_gate(expander->builder, kind, (Signal[]){a, b}, 2);
}

/* `value`, but X while `doubt` may be 1. */
static inline Signal expand_unknown_while(const Expander *expander, Signal value, Signal doubt) {
  return expand_binary(expander, GATE_XOR, value,
                       expand_binary(expander, GATE_AND, doubt, expand_source(expander, GATE_X)));
}

/* expand_cells.c */

/* NO_SIGNAL if the function is absent. A `state` of NO_SIGNAL stands for X. */
Signal expand_function(Expander *expander, Function function, Signal state);

Signal expand_net(const Expander *expander, int net, Place place);

/* See gate_is_assumed(). */
Signal expand_assumed(const Expander *expander, uint8_t level);

/* expand_storage.c. Returns what the instance's outputs read as its state. */
Signal expand_storage(Expander *expander, int index);

/* expand_buses.c. Drives each net that is not plain, from its contributions. */
void expand_buses(Expander *expander, Place place);

#endif
