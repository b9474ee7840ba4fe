/* Faults that act in every frame. Each has a node in the head that is 1 without it. */
#include "unroller.h"

/* A slow line that a cell reads in the middle of a cycle is late for no edge that the model has. */
static bool can_inject(const Unroller *unroller, FaultEntry entry) {
  const Line *line = &unroller->model->netlist->lines[entry.forced.line];
  bool has_copy = unroller->timed && unroller->timed->late[line->gate] != line->gate;
  return !entry.upsets && !entry.by_chain_test && line->pin == LINE_STEM &&
         (!line->on_clock || (line->holds_open >> entry.forced.value & 1)) &&
         !(procedure_at_speed(unroller->procedure) && (has_copy || line->on_clock));
}

void unroll_deep_nodes(Unroller *unroller, const bool *deep) {
  Model *model = unroller->model;
  const FaultTable *faults = &model->faults;
  const int *representative = faults->collapse(unroller->scratch, faults);
  model->deep_node = MEM_ARRAY(model, int, faults->count);
  unroller->healthy = MEM_ARRAY(unroller->scratch, int, 2 * (int64_t)unroller->netlist->gate_count);
  unroller->driven = MEM_ARRAY(unroller->scratch, Literal, unroller->netlist->gate_count);
  for (int fault = 0; fault < faults->count; fault++) {
    FaultEntry entry = faults->entry(faults, fault);
    model->deep_node[fault] = NO_NODE;
    if (!deep[fault] || representative[fault] != fault || !can_inject(unroller, entry))
      continue;
    int node = model->deep_node[fault] = literal_node(unroll_node(unroller, NODE_AND));
    int gate = model->netlist->lines[entry.forced.line].gate;
    int copy = unroller->timed ? unroller->timed->late[gate] : gate;
    unroller->healthy[2 * gate + entry.forced.value] = 1 + node;
    unroller->healthy[2 * copy + entry.forced.value] = 1 + node;
  }
}

/* A slow line keeps the value that its driver had in the frame before. */
Literal unroll_inject(Unroller *unroller, int gate, Literal value) {
  Literal before = unroller->before ? unroller->driven[gate] : value;
  unroller->driven[gate] = value;
  for (int stuck = 0; stuck < 2; stuck++) {
    if (unroller->healthy[2 * gate + stuck] == 0)
      continue;
    Literal passes = literal_of(unroller->healthy[2 * gate + stuck] - 1, 0);
    if (procedure_at_speed(unroller->procedure))
      passes = unroll_and(unroller, passes ^ 1, before ^ !stuck) ^ 1;
    value = unroll_and(unroller, value ^ stuck, passes) ^ stuck;
    unroller->owns_node[gate] = true;
  }
  return value;
}
