/* What the parts of the unroller share. Every frame must get the same number of nodes, and give
 * each gate the same polarity. */
#ifndef LCPSH_UNROLLER_H
#define LCPSH_UNROLLER_H

#include "lcpsh/procedure/pulses.h"
#include "timed_logic.h"
#include "unroll.h"

enum { NO_DOUBT = -1 };

/* The captures that timing exceptions keep the model from following. */
typedef struct {
  bool *non_scan;  /* for each non-scan cell: it is X in every frame */
  bool *when_deep; /* for each response column: it is X in a pattern with early cycles */
  bool *always;    /* likewise in any: a slow path has only the fast pulse of a stuck-at test */
} Doubts;

typedef struct {
  Model *model;
  const Netlist *netlist;  /* the timed logic's, if there is one */
  const TimedLogic *timed; /* or NULL */
  const Procedure *procedure;
  void *scratch;
  int *order;        /* of the gates */
  int *fanout_count; /* of each gate */
  int *column; /* of each input gate, and unroll_cell_slot() for a state gate; for a non-scan cell's
state or a pull that has no time to act, 1 + its number */
  LIST(uint8_t) kind;
  IntList fanin_start;
  IntList fanin;
  IntList observed;
  IntList fault_free;
  IntList compactor; /* its nodes, where faults act */
  PulseRequests requests;
  Doubts doubts;

  /* The frame being emitted. */
  int frame;    /* its cycle */
  bool resting; /* it is the second of a slow early cycle, and hands nothing on */
  Literal *literal;
  const Literal *before; /* the same in the frame before; NULL in the earliest */
  bool *owns_node;       /* nothing but this gate's fan-out reads its node */
  Sites sites;
  Literal *carried; /* for each column that has a node and each cell's slot, its value in the next
                       frame */
  Literal *held;    /* the same for each non-scan cell */
  Literal *granted; /* for each request: the clock pulses */
  Literal *pulses;  /* the same for each clock, in this frame */
  Literal *group_pulses; /* for each column of the clock groups */
  Literal one;           /* these two are made only for designs that need them */
  Literal unknown;

  /* The head, if there is one. */
  Literal *inputs;  /* for each frame, from the earliest, and each input */
  Literal *applied; /* for each early cycle, from the last back */
  int *healthy;     /* at 2 * gate + value: 1 + the node that keeps that fault out; or 0 */
  Literal *driven;  /* for each gate with such a fault: its value without it, in the last frame */
  Literal *codec_loaded; /* for each non-scan cell: 1 + what a codec's load leaves in it; or 0 */
  Literal legal;         /* as in Model, for the frames so far */

  /* For buses. */
  Literal *disturbed; /* for each pull: a driver was on in an earlier frame; NULL in slow tests */
  IntList bus_cone;   /* the gates that decide whether they fight, in order */
  bool *is_latch;     /* for each gate: it is a latch that is open between pulses */
  bool has_latches;   /* some of the cone's are */
  Literal *view;      /* for each of those */
  LIST(uint8_t) can;  /* for each literal so far: some pattern may make it definitely true */
} Unroller;

static inline void unroll_input(Unroller *unroller, Literal literal) {
  LIST_PUSH(unroller->model, unroller->fanin, literal);
}

/* Makes a node of the inputs added since the last. */
static inline Literal unroll_node(Unroller *unroller, NodeKind kind) {
  LIST_PUSH(unroller->model, unroller->kind, (uint8_t)kind);
  LIST_PUSH(unroller->model, unroller->fanin_start, unroller->fanin.count);
  unroller->model->has_x |= kind == NODE_X;
  return literal_of(unroller->kind.count - 1, 0);
}

static inline Literal unroll_copy(Unroller *unroller, Literal literal) {
  unroll_input(unroller, literal);
  return unroll_node(unroller, NODE_AND);
}

static inline Literal unroll_pair(Unroller *unroller, NodeKind kind, Literal a, Literal b) {
  unroll_input(unroller, a);
  unroll_input(unroller, b);
  return unroll_node(unroller, kind);
}

static inline Literal unroll_and(Unroller *unroller, Literal a, Literal b) {
  return unroll_pair(unroller, NODE_AND, a, b);
}

static inline Literal unroll_choice(Unroller *unroller, Literal select, Literal if_1,
                                    Literal if_0) {
  Literal taken = unroll_and(unroller, select, if_1);
  Literal kept = unroll_and(unroller, select ^ 1, if_0);
  return unroll_and(unroller, taken ^ 1, kept ^ 1) ^ 1;
}

/* `value`, or X while `doubt` may hold. */
static inline Literal unroll_spoilt(Unroller *unroller, Literal value, Literal doubt) {
  return unroll_pair(unroller, NODE_XOR, value, unroll_and(unroller, doubt, unroller->unknown));
}

/* A scan cell's place in `carried`: its column or, with a codec, one past the pattern's. */
static inline int unroll_cell_slot(const Model *model, int cell) {
  return model->procedure->codec ? model->width + cell
                                 : procedure_cell_column(model->procedure, cell);
}

/* codec_logic.c */

/* In the head: makes the load bits, and what they leave in the cells. */
void unroll_decompressor(Unroller *unroller);

/* `captured` has what each scan cell takes, and `held` is for the next frame. Only where faults act
 * is the compactor connected to those. */
void unroll_compactor(Unroller *unroller, const Literal *captured);

/* inputs.c */

/* A column or a slot, where it is first used, and later a buffer of what it has become. */
Literal unroll_source(Unroller *unroller, int column);

/* Makes the head, if the procedure needs one. `deep` is as for model_build_deep(). */
void unroll_head(Unroller *unroller, const bool *deep);

/* The first of these comes before a frame's gates, and decides its pulses. */
void unroll_start_inputs(Unroller *unroller);
Literal unroll_input_gate(Unroller *unroller, int input);

/* deep_faults.c */

/* Makes the nodes of the deep targets. */
void unroll_deep_nodes(Unroller *unroller, const bool *deep);

/* The gate's value with its deep faults, from that without. */
Literal unroll_inject(Unroller *unroller, int gate, Literal value);

/* legality.c */

/* What the head adds to `legal`: the rules for pulses. */
void unroll_pulse_rules(Unroller *unroller);

/* What a frame adds, once `carried` and `held` are those of the next. */
void unroll_legality(Unroller *unroller);

/* doubts.c */
Doubts doubts_find(void *owner, const Netlist *netlist, const Procedure *procedure);

#endif
