/* Combinational logic as two-input AND and XOR gates, in topological order. */
#ifndef LCPSH_LOGIC_GRAPH_H
#define LCPSH_LOGIC_GRAPH_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"

/* 2 * node, plus 1 if inverted. The first two nodes are the constant 0 and X. The inputs follow,
 * and then the gates. */
typedef int GraphWire;

enum { WIRE_0, WIRE_1, WIRE_X, FIRST_INPUT_NODE = 2 };

typedef struct {
  bool is_xor;
  GraphWire a;
  GraphWire b;
} GraphGate;

typedef struct {
  int input_count;
  LIST(GraphGate) gates;
  IntList outputs; /* wires */
} LogicGraph;

LogicGraph *logic_graph_create(void *owner, int input_count);

static inline GraphWire logic_graph_input(int input) {
  return 2 * (FIRST_INPUT_NODE + input);
}

static inline int logic_graph_first_gate(const LogicGraph *graph) {
  return FIRST_INPUT_NODE + graph->input_count;
}

static inline int logic_graph_size(const LogicGraph *graph) {
  return logic_graph_first_gate(graph) + graph->gates.count;
}

static inline bool wire_is_x(GraphWire wire) {
  return wire / 2 == WIRE_X / 2;
}

/* Adds the gate as it is. */
GraphWire logic_graph_add(LogicGraph *graph, GraphGate gate);

/* Adds a copy of `part` on the wires `inputs`, and sets `outputs` to its own. Constants are folded,
 * and an XOR that is spelt in ANDs becomes one. No X is resolved that a simulator would not. */
void logic_graph_embed(LogicGraph *graph, const LogicGraph *part, const GraphWire *inputs,
                       GraphWire *outputs);

/* Drops the gates that no output reads. */
void logic_graph_prune(LogicGraph *graph);

/* A copy that is folded and pruned. */
LogicGraph *logic_graph_simplify(void *owner, const LogicGraph *graph);

/* A value in each of 64 lanes: those in which it is 0, and those in which it is 1. */
typedef struct {
  uint64_t at[2];
} Trits;

/* `value`, a LOGIC_ one, in every lane. */
static inline Trits trits_of(uint8_t value) {
  return (Trits){{value == LOGIC_0 ? UINT64_MAX : 0, value == LOGIC_1 ? UINT64_MAX : 0}};
}

static inline uint8_t trits_lane(Trits trits, int lane) {
  return trits.at[0] >> lane & 1 ? LOGIC_0 : trits.at[1] >> lane & 1 ? LOGIC_1 : LOGIC_X;
}

static inline Trits trits_invert_if(Trits trits, bool inverts) {
  return (Trits){{trits.at[inverts], trits.at[!inverts]}};
}

static inline Trits trits_and(Trits a, Trits b) {
  return (Trits){{a.at[0] | b.at[0], a.at[1] & b.at[1]}};
}

static inline Trits trits_xor(Trits a, Trits b) {
  return (Trits){
      {(a.at[0] & b.at[0]) | (a.at[1] & b.at[1]), (a.at[0] & b.at[1]) | (a.at[1] & b.at[0])}};
}

/* `values` is for each node. */
static inline Trits wire_value(const Trits *values, GraphWire wire) {
  return trits_invert_if(values[wire / 2], wire & 1);
}

static inline Trits graph_gate_value(const Trits *values, GraphGate gate) {
  return (gate.is_xor ? trits_xor : trits_and)(wire_value(values, gate.a),
                                               wire_value(values, gate.b));
}

/* Sets every node's value from those of the inputs. */
void logic_graph_evaluate(const LogicGraph *graph, Trits *values);

/* For each row, the outputs. The inputs are its columns from `first` on. */
Patterns *logic_graph_apply(void *owner, const LogicGraph *graph, const Patterns *rows, int first);

#endif
