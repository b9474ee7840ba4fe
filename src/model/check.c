#include "lcpsh/model/model.h"

#include <assert.h>

static void check_nodes(const Model *model) {
  assert(model->first_size ==
         model->head_size +
             (model->procedure->early_cycles * model_frames_per_early_cycle(model) + 1) *
                 model->frame_size);
  assert(model->node_count == model->first_size + model->frame_size);
  assert(model->detection_size == model->first_size + model->faults.cycle * model->frame_size);
  assert(literal_node(max_int(model->legal, model->shallow)) < model->detection_size);
  for (int node = 0; node < model->node_count; node++) {
    int inputs = model->fanin_start[node + 1] - model->fanin_start[node];
    assert(model->kind[node] == NODE_AND || inputs == (model->kind[node] == NODE_XOR ? 2 : 0));
    assert(model->kind[node] != NODE_X || model->has_x);
    assert((model->kind[node] == NODE_COLUMN) == (model->node_column[node] != NO_COLUMN));
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      assert(model->fanin[edge] >= 0 && literal_node(model->fanin[edge]) < node);
  }
  for (int column = 0; column < model->width; column++)
    assert(model->column_node[column] == NO_NODE ||
           model->node_column[model->column_node[column]] == column);
}

static void check_fanout(void *scratch, const Model *model) {
  int64_t *balance = MEM_ARRAY(scratch, int64_t, model->node_count);
  for (int node = 0; node < model->node_count; node++) {
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      balance[literal_node(model->fanin[edge])] += node;
    for (int i = model->fanout.start[node]; i < model->fanout.start[node + 1]; i++)
      balance[node] -= model->fanout.items[i];
  }
  for (int node = 0; node < model->node_count; node++)
    assert(balance[node] == 0);
}

/* Returns each node's stem. */
static const int *check_propagation(void *scratch, const Model *model) {
  int *stem = MEM_ARRAY(scratch, int, model->node_count);
  for (int node = model->node_count - 1; node >= 0; node--) {
    int onward = model->onward.start[node + 1] - model->onward.start[node];
    bool in_frame = node >= model_fault_start(model) && node < model_detection_size(model);
    assert(in_frame || (onward == 0 && !model->observed[node]));
    assert(onward == 0 || !model->observed[node]);
    assert((model->region_edge[node] != NO_EDGE) == (onward == 1));
    for (int i = model->onward.start[node]; i < model->onward.start[node + 1]; i++)
      assert(model->onward.items[i] > node && stem[model->onward.items[i]] != NO_NODE);
    if (onward == 1)
      assert(literal_node(model->fanin[model->region_edge[node]]) == node);
    stem[node] = onward == 1                           ? stem[model_next(model, node)]
                 : onward > 0 || model->observed[node] ? node
                                                       : NO_NODE;
  }
  return stem;
}

static void check_targets(void *scratch, const Model *model, const int *stem) {
  int *weight = MEM_ARRAY(scratch, int, model->target_count);
  bool *left = MEM_ARRAY(scratch, bool, model->node_count);
  for (int fault = 0; fault < model->faults.count; fault++)
    weight[model->fault_target[fault]]++;
  for (int index = 0; index < model->target_count; index++) {
    const Target *target = &model->targets[index];
    assert(target->weight == weight[index] && model->fault_target[target->fault] == index);
    if (target->stem == NO_NODE)
      continue;
    assert(stem[target->node] == target->stem && !left[target->stem]);
    assert(literal_node(target->condition) < model_detection_size(model));
    assert(target->edge == NO_EDGE || (target->edge >= model->fanin_start[target->node] &&
                                       target->edge < model->fanin_start[target->node + 1]));
    left[target->stem] = index + 1 < model->target_count && target[1].stem != target->stem;
  }
}

void model_check(void *scratch, const Model *model) {
  void *scope = mem_scope(scratch);
  check_nodes(model);
  check_fanout(scope, model);
  check_targets(scope, model, check_propagation(scope, model));
  mem_free(scope);
}
