#include "lcpsh/design/logic_graph.h"

#include "lcpsh/base/bits.h"
#include "lcpsh/base/order.h"

LogicGraph *logic_graph_create(void *owner, int input_count) {
  LogicGraph *graph = MEM_NEW(owner, LogicGraph);
  graph->input_count = input_count;
  return graph;
}

GraphWire logic_graph_add(LogicGraph *graph, GraphGate gate) {
  LIST_PUSH(graph, graph->gates, gate);
  return 2 * (logic_graph_size(graph) - 1);
}

/* The AND gate that the wire is the inverse of, or NULL. */
static const GraphGate *inverted_and(const LogicGraph *graph, GraphWire wire) {
  int index = wire / 2 - logic_graph_first_gate(graph);
  return wire & 1 && index >= 0 && !graph->gates.items[index].is_xor ? &graph->gates.items[index]
                                                                     : NULL;
}

static GraphWire add_xor(LogicGraph *graph, GraphWire a, GraphWire b) {
  if (wire_is_x(a) || wire_is_x(b))
    return WIRE_X;
  return min_int(a, b) <= WIRE_1 ? a ^ b : logic_graph_add(graph, (GraphGate){true, a, b});
}

static GraphWire add_and(LogicGraph *graph, GraphWire a, GraphWire b) {
  if (min_int(a, b) <= WIRE_1)
    return min_int(a, b) == WIRE_0 ? WIRE_0 : max_int(a, b);
  if (a == b || (wire_is_x(a) && wire_is_x(b)))
    return a;
  const GraphGate *p = inverted_and(graph, a);
  const GraphGate *q = inverted_and(graph, b);
  if (p && q && p->a == (q->a ^ 1) && p->b == (q->b ^ 1))
    return add_xor(graph, p->a, p->b);
  return logic_graph_add(graph, (GraphGate){false, min_int(a, b), max_int(a, b)});
}

static GraphWire moved(const GraphWire *wires, GraphWire wire) {
  return wires[wire / 2] ^ (wire & 1);
}

void logic_graph_embed(LogicGraph *graph, const LogicGraph *part, const GraphWire *inputs,
                       GraphWire *outputs) {
  GraphWire *wires = MEM_ARRAY(graph, GraphWire, logic_graph_size(part));
  wires[WIRE_X / 2] = WIRE_X;
  for (int input = 0; input < part->input_count; input++)
    wires[FIRST_INPUT_NODE + input] = inputs[input];
  for (int i = 0; i < part->gates.count; i++) {
    GraphGate gate = part->gates.items[i];
    wires[logic_graph_first_gate(part) + i] =
        (gate.is_xor ? add_xor : add_and)(graph, moved(wires, gate.a), moved(wires, gate.b));
  }
  for (int output = 0; output < part->outputs.count; output++)
    outputs[output] = moved(wires, part->outputs.items[output]);
  mem_free(wires);
}

void logic_graph_prune(LogicGraph *graph) {
  int first = logic_graph_first_gate(graph);
  int size = logic_graph_size(graph);
  GraphWire *wires = MEM_ARRAY(graph, GraphWire, size);
  bool *needed = MEM_ARRAY(wires, bool, size);
  for (int output = 0; output < graph->outputs.count; output++)
    needed[graph->outputs.items[output] / 2] = true;
  for (int node = size - 1; node >= first; node--) {
    GraphGate gate = graph->gates.items[node - first];
    needed[gate.a / 2] |= needed[node];
    needed[gate.b / 2] |= needed[node];
  }
  graph->gates.count = 0;
  for (int node = 0; node < size; node++) {
    wires[node] = 2 * node;
    if (node < first || !needed[node])
      continue;
    GraphGate gate = graph->gates.items[node - first];
    wires[node] = logic_graph_add(
        graph, (GraphGate){gate.is_xor, moved(wires, gate.a), moved(wires, gate.b)});
  }
  for (int output = 0; output < graph->outputs.count; output++)
    graph->outputs.items[output] = moved(wires, graph->outputs.items[output]);
  mem_free(wires);
}

LogicGraph *logic_graph_simplify(void *owner, const LogicGraph *graph) {
  LogicGraph *copy = logic_graph_create(owner, graph->input_count);
  GraphWire *inputs = MEM_ARRAY(copy, GraphWire, graph->input_count);
  for (int input = 0; input < graph->input_count; input++)
    inputs[input] = logic_graph_input(input);
  for (int output = 0; output < graph->outputs.count; output++)
    LIST_PUSH(copy, copy->outputs, WIRE_X);
  logic_graph_embed(copy, graph, inputs, copy->outputs.items);
  logic_graph_prune(copy);
  mem_free(inputs);
  return copy;
}

void logic_graph_evaluate(const LogicGraph *graph, Trits *values) {
  values[WIRE_0 / 2] = trits_of(LOGIC_0);
  values[WIRE_X / 2] = trits_of(LOGIC_X);
  for (int i = 0; i < graph->gates.count; i++)
    values[logic_graph_first_gate(graph) + i] = graph_gate_value(values, graph->gates.items[i]);
}

Patterns *logic_graph_apply(void *owner, const LogicGraph *graph, const Patterns *rows, int first) {
  Patterns *result = patterns_create(owner, graph->outputs.count);
  patterns_resize(result, rows->count);
  Trits *values = MEM_ARRAY(result, Trits, logic_graph_size(graph));
  for (int start = 0; start < rows->count; start += 64) {
    int lanes = min_int(64, rows->count - start);
    for (int input = 0; input < graph->input_count; input++) {
      Trits *own = &values[FIRST_INPUT_NODE + input];
      *own = trits_of(LOGIC_X);
      for (int lane = 0; lane < lanes; lane++)
        for (int value = LOGIC_0; value <= LOGIC_1; value++)
          own->at[value] |=
              (uint64_t)bits_get(patterns_plane(rows, start + lane, value), first + input) << lane;
    }
    logic_graph_evaluate(graph, values);
    for (int output = 0; output < result->width; output++)
      for (int lane = 0; lane < lanes; lane++)
        patterns_set(result, start + lane, output,
                     trits_lane(wire_value(values, graph->outputs.items[output]), lane));
  }
  mem_free(values);
  return result;
}
