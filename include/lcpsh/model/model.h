/* The model: a netlist under a procedure, compiled into one combinational circuit. The simulators,
 * the searches, the CNF encoder and X-identification all work on it.
 *
 * Nodes are pattern columns, X sources, AND gates and two-input XOR gates, in topological order.
 * Edges are literals, so inverters cost nothing, and a buffer survives only where a fault needs it.
 * There is a frame of nodes for each cycle. Launch power is what differs between the first two, so
 * a test of one cycle has a second frame that serves only to measure it. The pulses of clock
 * domains, falling-edge cells and timing exceptions are all plain nodes. A model never changes once
 * built, and threads share it.
 *
 * Early cycles have frames before the first, behind a head that has all the columns. They count as
 * logic of the first frame: they work out the state that it starts from. One that a pattern does
 * not apply repeats the next cycle's values, and hands on the state that it was given. Inputs
 * change long after a slow pulse, so a slow early cycle has a second frame too, only to measure its
 * power.
 *
 * With scan compression the head has the decompressor, unrolled over a whole load, and the frame in
 * which faults act ends in the compactor, unrolled over an unload. Its outputs are what is
 * observed.
 *
 * A real fault acts in every cycle. So an ordinary target, which acts in one, counts only in
 * patterns without early cycles. A deep target is a constant 1 in the head, which keeps the fault
 * out of every frame: flipping that one node injects it in all of them. */
#ifndef LCPSH_MODEL_H
#define LCPSH_MODEL_H

#include "lcpsh/base/order.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/fault/fault_table.h"

/* 2 * node, plus 1 if inverted. */
typedef int Literal;

static inline Literal literal_of(int node, int inverted) {
  return 2 * node + inverted;
}

static inline int literal_node(Literal literal) {
  return literal >> 1;
}

/* An AND with one input is a buffer; with none, it is the constant 1. */
typedef enum { NODE_AND, NODE_XOR, NODE_COLUMN, NODE_X } NodeKind;

enum { NO_NODE = -1, NO_EDGE = -1, ALWAYS_SURE = -1, ALWAYS_LEGAL = -1, NOT_COMPARED = -1 };

/* One class of equivalent faults. It is detected when its three literals hold, the path from
 * the site to `stem` is sensitised, and flipping `stem` changes an observed node. */
typedef struct {
  Literal condition; /* as in its FaultEntry; it may be `excite` again */
  Literal excite;    /* the site has the value that the fault denies it */
  Literal needs;     /* the pattern is legal, and has cycles that suit it; or `excite` again */
  int node;          /* the first node whose value the fault changes */
  int edge;   /* the index in `fanin` of the faulty pin of `node`, or NO_EDGE for its output */
  int stem;   /* the root of its fanout-free region, or NO_NODE if nothing observes it */
  int fault;  /* the class's representative */
  int weight; /* the faults in the class */
  bool by_chain_test; /* that detects it: its site is an observed constant, as any pattern sees */
} Target;

/* Where a line's faults act, as in Target. */
typedef struct {
  int node;
  int edge;
  int stem;
} LineSite;

/* How to evaluate a node without a branch on its number of inputs, which is hard to predict. */
typedef struct {
  int node;         /* or its complement, if it is not the AND of these */
  Literal anded[3]; /* a column or an X source has itself */
} Evaluation;

typedef struct {
  const Netlist *netlist;
  const Procedure *procedure; /* the model's own copy */
  int width;                  /* of a pattern */
  int head_size;              /* 0 unless there are early cycles, clock controllers or a codec */
  int frame_size; /* node n + frame_size is node n one cycle later; see the functions below */
  int first_size;
  int node_count;
  int fault_frame; /* the first node on which faults act */
  int detection_size;
  bool has_x; /* is any node an X source? */

  uint8_t *kind;    /* a NodeKind for each node */
  int *fanin_start; /* node n reads fanin[fanin_start[n]] up to fanin[fanin_start[n + 1]] */
  Literal *fanin;
  Groups fanout;        /* the nodes that read each node */
  Evaluation *schedule; /* frame by frame, in a topological order in which few wait for the last */
  int *scheduled;       /* the entries of no frame, of the first, and of both */
  const bool *idle;     /* NULL, or for each node: model_confine() has left it out */
  int *column_node;     /* for each pattern column; NO_NODE if the procedure leaves it no effect */
  bool *is_clock;       /* for each pattern column, as procedure_is_clock_column() */
  int *node_column;     /* for each node; -1 unless it is a NODE_COLUMN */

  /* Fault propagation, within the fault frame and only towards observed nodes. */
  bool *observed;   /* observed nodes feed nothing in their frame */
  Groups onward;    /* the nodes to which each node passes a fault effect, once for each pin */
  int *region_edge; /* the index in `fanin` of a node's only onward pin; NO_EDGE for a stem */

  Literal *gate_literal; /* each netlist gate's value in the first frame */
  Literal *response;     /* each response column's value, in the fault frame */
  /* For each response column: timing may disturb its capture, which is then not compared and
   * detects nothing. It is ALWAYS_SURE if that cannot be. */
  Literal *unsure;
  /* For each response column: the node that stands for it, which is observed or feeds the
   * compactor; or NO_NODE. */
  int *observer;
  Literal *loaded;   /* for each scan cell: what the load leaves in it */
  Literal *unloaded; /* with a codec: each bit of its unload, or NOT_COMPARED */
  int *
      register_entry; /* with a codec, for each non-scan cell: as `observer`, for what it unloads */
  Literal *
      register_held; /* for each of a codec's registers: what the capture leaves, or NOT_COMPARED */
  bool *in_compactor;    /* for each node; NULL without a codec */
  Literal *line_literal; /* each line's value in the first frame, where its faults act */
  LineSite *line_site;
  int chain_test; /* an observed constant 1, if the chain test detects any fault; or NO_NODE */
  bool *unjudged; /* for each netlist gate: the model gives its faults no credit; or NULL */

  /* A tester may apply the pattern: no drivers fight, no clocks clash, and clock controllers make
   * just the pulses of its cycles. It is ALWAYS_LEGAL if any pattern is. */
  Literal legal;
  Literal shallow; /* that, and it has no early cycle */
  Literal calm;    /* with deep targets: it is legal, and no reset is ever on */
  bool *unguarded; /* for each bus: no pattern can be shown to keep it from fighting */
  int *deep_node;  /* NULL, or for each fault: the node of its deep target, or NO_NODE */

  FaultTable faults;
  int target_count; /* the targets of one stem are adjacent */
  Target *targets;
  int *fault_target; /* for each fault; at least target_count if its whole class is excluded */
} Model;

/* The netlist must outlive the model. All its targets are ordinary. */
Model *model_build(void *owner, const Runtime *runtime, const Netlist *netlist,
                   const Procedure *procedure);

/* The same, with a deep target for each class whose representative is marked in `deep`, unless that
 * is NULL. A fault that the model cannot follow through several cycles stays ordinary. */
Model *model_build_deep(void *owner, const Runtime *runtime, const Netlist *netlist,
                        const Procedure *procedure, const bool *deep);

/* A model in which an early cycle is the first, for measuring its power and nothing else. */
Model *model_of_early_cycle(void *owner, const Model *model, int cycle);

/* The same circuit, with the targets of another table. Its faults must act in the same cycle, and
 * `model` must outlive it. */
Model *model_with_faults(void *owner, const Runtime *runtime, const Model *model,
                         FaultTable faults);

/* An ordinary target for one fault alone, whatever its class. */
Target model_fault_target(const Model *model, int fault);

/* Asserts all that this header promises. */
void model_check(void *scratch, const Model *model);

/* The nodes below this are the first frame's, and those that it follows from. */
static inline int model_first_size(const Model *model) {
  return model->first_size;
}

/* Faults act on the nodes from this one up to model_detection_size(). */
static inline int model_fault_start(const Model *model) {
  return model->fault_frame;
}

/* The nodes that fault detection depends on are those below this. */
static inline int model_detection_size(const Model *model) {
  return model->detection_size;
}

/* The most nodes that a fault can change. */
static inline int model_fault_size(const Model *model) {
  return model->detection_size - model->fault_frame;
}

/* The same signal in the first frame. */
static inline int model_first_node(const Model *model, int node) {
  while (node >= model->first_size)
    node -= model->frame_size;
  return node;
}

/* A signal of the first frame, in another. */
static inline Literal model_in_frame(const Model *model, Literal first, int frame) {
  return first + 2 * frame * model->frame_size;
}

/* The same signal one cycle later. */
static inline Literal model_later(const Model *model, Literal literal) {
  return model_in_frame(model, literal, 1);
}

static inline Literal model_gate(const Model *model, int gate, int frame) {
  return model_in_frame(model, model->gate_literal[gate], frame);
}

/* A gate's value just before the capture. */
static inline Literal model_gate_at_capture(const Model *model, int gate) {
  return model_gate(model, gate, model->faults.cycle);
}

static inline Literal model_loaded(const Model *model, int cell) {
  return model->loaded[cell];
}

/* What a scan cell takes at the capture. */
static inline Literal model_captured(const Model *model, int cell) {
  return model->response[response_of_cell(model->netlist, cell)];
}

/* What a scan cell holds after the first cycle, as a literal of the first frame. */
Literal model_next_state(const Model *model, int cell);

/* Is a node of the first frame a gate that has the same inputs in the second? */
bool model_repeats_gate(const Model *model, int node);

/* For each node: has it, whatever the pattern, the same value in the frame where faults act? False
 * throughout that frame itself. */
bool *model_steady_nodes(void *owner, const Model *model);

enum { USERS_NONE = -1, USERS_SEVERAL = -2 };

/* For each node, the group of the listed targets whose detection depends on it. `group` has one for
 * each target; if it is NULL, all are in group 0. */
int *model_users(void *owner, const Model *model, const IntList *targets, const int *group);

/* The same model, for work on the listed targets alone: neither the simulators nor the
 * search reach a node on which none of them depends. It shares the model's memory. */
Model *model_confine(void *owner, const Model *model, const IntList *targets);

/* The node that follows one that is not a stem. */
static inline int model_next(const Model *model, int node) {
  return model->onward.items[model->onward.start[node]];
}

/* Writes the literals that together launch and excite a target and carry it to its stem, and
 * returns how many. `literals` needs room for model_condition_room(). Under three values the stem
 * must be known as well, since the side inputs of XOR gates are not listed. */
int model_conditions(const Model *model, const Target *target, Literal *literals);

static inline int model_condition_room(const Model *model) {
  return model->fanin_start[model->node_count] + 3;
}

/* The frames that each early cycle has. */
static inline int model_frames_per_early_cycle(const Model *model) {
  return procedure_bursts(model->procedure) ? 1 : 2;
}

#endif
