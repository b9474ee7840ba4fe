/* The order in which a simulator of one pattern evaluates all the nodes. In their own order most
 * depend on the one before, and the processor would wait for each. */
#include "lcpsh/base/memory.h"
#include "unroll.h"

enum { STRETCH = 2048 }; /* nodes that are taken level by level; their values stay in the cache */

static Evaluation evaluation_of(const Model *model, int node) {
  enum { ROOM = sizeof(Evaluation){0}.anded / sizeof(Literal) };
  const Literal *inputs = model->fanin + model->fanin_start[node];
  int count = model->fanin_start[node + 1] - model->fanin_start[node];
  bool source = model->kind[node] > NODE_XOR;
  bool fits = source || (model->kind[node] == NODE_AND && count > 0 && count <= ROOM);
  Evaluation evaluation = {.node = fits ? node : ~node};
  for (int i = 0; fits && i < ROOM; i++)
    evaluation.anded[i] = source ? literal_of(node, 0) : inputs[min_int(i, count - 1)];
  return evaluation;
}

static void schedule_stretch(Model *model, int first, int count) {
  int *rank = MEM_ARRAY(model, int, count); /* twice the level, plus 1 if it is not a short AND */
  int last = 0;
  for (int i = 0; i < count; i++) {
    for (int edge = model->fanin_start[first + i]; edge < model->fanin_start[first + i + 1]; edge++)
      if (literal_node(model->fanin[edge]) >= first)
        rank[i] = max_int(rank[i], rank[literal_node(model->fanin[edge]) - first] / 2 * 2 + 2);
    rank[i] += evaluation_of(model, first + i).node < 0;
    last = max_int(last, rank[i]);
  }
  Groups ranks = order_groups(rank, rank, NULL, count, last + 1);
  for (int i = 0; i < count; i++)
    model->schedule[first + i] = evaluation_of(model, first + ranks.items[i]);
  mem_free(rank);
}

void schedule_nodes(Model *model) {
  model->schedule = MEM_ARRAY(model, Evaluation, model->node_count);
  model->scheduled =
      mem_copy(model, (int[]){0, model->first_size, model->node_count}, 3, sizeof(int));
  for (const int *start = model->scheduled; start < model->scheduled + 2; start++)
    for (int first = start[0]; first < start[1]; first += STRETCH)
      schedule_stretch(model, first, min_int(STRETCH, start[1] - first));
}
