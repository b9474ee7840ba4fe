#include "implications.h"

#include "lcpsh/memory.h"

typedef struct {
  IntList groups;
  IntList items;
} Entries;

static void add(Entries *entries, Literal cause, int kind, int item) {
  LIST_PUSH(entries, entries->groups, IMPLICATION_KINDS * cause + kind);
  LIST_PUSH(entries, entries->items, item);
}

static void add_pair(Entries *entries, Literal a, Literal b) {
  add(entries, a ^ 1, IMPLIES_LITERAL, b);
  add(entries, b ^ 1, IMPLIES_LITERAL, a);
}

static void add_triple(Entries *entries, Literal a, Literal b, Literal c) {
  const Literal clause[] = {a, b, c};
  for (int i = 0; i < 3; i++) {
    add(entries, clause[i] ^ 1, IMPLIES_EITHER, clause[(i + 1) % 3]);
    add(entries, clause[i] ^ 1, IMPLIES_EITHER, clause[(i + 2) % 3]);
  }
}

static void add_gate(Entries *entries, const Model *model, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  int count = model->fanin_start[node + 1] - model->fanin_start[node];
  Literal out = literal_of(node, 0);
  if (model->kind[node] == NODE_XOR) {
    for (int signs = 0; signs < 4; signs++)
      add_triple(entries, input[0] ^ (signs & 1), input[1] ^ (signs >> 1),
                 out ^ (signs == 0 || signs == 3));
    return;
  }
  for (int i = 0; i < count; i++)
    add_pair(entries, out ^ 1, input[i]);
  if (count == 1) {
    add_pair(entries, out, input[0] ^ 1);
  } else if (count == 2) {
    add_triple(entries, out, input[0] ^ 1, input[1] ^ 1);
  } else if (count > 2) {
    add(entries, out ^ 1, IMPLIES_GATE, node);
    for (int i = 0; i < count; i++)
      add(entries, input[i], IMPLIES_GATE, node);
  }
}

Groups implications_build(void *owner, const Model *model) {
  Entries *entries = MEM_NEW(owner, Entries);
  bool *matters = MEM_ARRAY(entries, bool, model->node_count);
  for (int node = model_detection_size(model) - 1; node >= 0; node--) {
    if (model->observed[node] || model->onward.start[node] < model->onward.start[node + 1])
      matters[node] = matters[node - model->fault_frame] = true;
    if (!matters[node])
      continue;
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      matters[literal_node(model->fanin[edge])] = true;
    add_gate(entries, model, node);
  }
  Groups implications =
      order_groups(owner, entries->groups.items, entries->items.items, entries->items.count,
                   IMPLICATION_KINDS * 2 * model->node_count);
  mem_free(entries);
  return implications;
}
