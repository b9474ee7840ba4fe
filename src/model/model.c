#include "lcpsh/model/model.h"

#include <assert.h>

/* Appends what lets a change pass from `edge` through its node. */
static int add_sides(const Model *model, int node, int edge, Literal *literals, int count) {
  if (model->kind[node] == NODE_AND)
    for (int side = model->fanin_start[node]; side < model->fanin_start[node + 1]; side++)
      if (side != edge)
        literals[count++] = model->fanin[side];
  return count;
}

int model_conditions(const Model *model, const Target *target, Literal *literals) {
  int count = 0;
  literals[count++] = target->excite;
  if (target->condition != target->excite)
    literals[count++] = target->condition;
  if (target->needs != target->excite)
    literals[count++] = target->needs;
  if (target->stem == NO_NODE)
    return count;
  int node = target->node;
  if (target->edge != NO_EDGE)
    count = add_sides(model, node, target->edge, literals, count);
  for (; node != target->stem; node = model_next(model, node))
    count = add_sides(model, model_next(model, node), model->region_edge[node], literals, count);
  return count;
}

/* In the second frame, a scan cell is a buffer of its next state. */
Literal model_next_state(const Model *model, int cell) {
  Literal later = model_later(model, model->gate_literal[model->netlist->cells[cell].state]);
  Literal next = model->fanin[model->fanin_start[literal_node(later)]] ^ (later & 1);
  assert(literal_node(next) < model->first_size);
  return next;
}

bool model_repeats_gate(const Model *model, int node) {
  const int *start = model->fanin_start + node;
  const int *later = start + model->frame_size;
  if (node < model->head_size || start[1] == start[0] ||
      later[1] - later[0] != start[1] - start[0] ||
      model->kind[node] != model->kind[node + model->frame_size])
    return false;
  for (int pin = 0; pin < start[1] - start[0]; pin++)
    if (model->fanin[later[0] + pin] != model_later(model, model->fanin[start[0] + pin]))
      return false;
  return true;
}

/* Those that only held inputs feed. */
bool *model_steady_nodes(void *owner, const Model *model) {
  bool *steady = MEM_ARRAY(owner, bool, model->node_count);
  for (int node = 0; model->head_size == 0 && node < model->fault_frame; node++) {
    int later = node + model->frame_size;
    if (model->kind[node] == NODE_COLUMN)
      steady[node] = model->kind[later] == NODE_AND &&
                     model->fanin[model->fanin_start[later]] == literal_of(node, 0);
    else
      steady[node] = model->fanin_start[later] == model->fanin_start[later + 1] ||
                     model_repeats_gate(model, node);
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      steady[node] = steady[node] && steady[literal_node(model->fanin[edge])];
  }
  return steady;
}

Model *model_of_early_cycle(void *owner, const Model *model, int cycle) {
  Model *view = mem_copy(owner, model, 1, sizeof *model);
  int frame = cycle * model_frames_per_early_cycle(model);
  view->first_size += frame * model->frame_size;
  view->gate_literal = MEM_ARRAY(view, Literal, model->netlist->gate_count);
  for (int gate = 0; gate < model->netlist->gate_count; gate++)
    view->gate_literal[gate] = model_gate(model, gate, frame);
  return view;
}
