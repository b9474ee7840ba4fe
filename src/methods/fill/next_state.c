#include "next_state.h"

#include <string.h>

static void collect_cone(NextStates *states) {
  const Model *model = states->model;
  bool *needed = MEM_ARRAY(states, bool, model_first_size(model));
  for (int cell = 0; cell < model->procedure->cell_count; cell++)
    needed[literal_node(states->next[cell])] = true;
  for (int node = model_first_size(model) - 1; node >= 0; node--)
    for (int edge = model->fanin_start[node]; needed[node] && edge < model->fanin_start[node + 1];
         edge++)
      needed[literal_node(model->fanin[edge])] = true;
  states->cone.items = MEM_ARRAY(states, int, model_first_size(model));
  states->cone.capacity = model_first_size(model);
  for (int node = 0; node < model_first_size(model); node++)
    if (needed[node])
      states->cone.items[states->cone.count++] = node;
  mem_free(needed);
}

NextStates *next_states_create(void *owner, const Model *model) {
  int cell_count = model->procedure->cell_count;
  NextStates *states = MEM_NEW(owner, NextStates);
  states->model = model;
  states->next = MEM_ARRAY(states, Literal, cell_count);
  int *nodes = MEM_ARRAY(states, int, cell_count);
  for (int cell = 0; cell < cell_count; cell++) {
    states->next[cell] = model_next_state(model, cell);
    nodes[cell] = literal_node(states->next[cell]);
  }
  states->cells = order_groups(states, nodes, NULL, cell_count, model_first_size(model));
  for (int cell = 0; cell < cell_count; cell++)
    nodes[cell] = literal_node(model_loaded(model, cell));
  states->loads = order_groups(states, nodes, NULL, cell_count, model_first_size(model));
  mem_free(nodes);
  collect_cone(states);
  return states;
}

Chances *chances_create(void *owner, const NextStates *states) {
  Chances *chances = MEM_NEW(owner, Chances);
  chances->states = states;
  chances->chance = MEM_ARRAY(chances, int, 2 * (int64_t)model_first_size(states->model));
  chances->open = MEM_ARRAY(chances, int, states->cone.count);
  return chances;
}

void chances_restart(Chances *chances) {
  const IntList *cone = &chances->states->cone;
  memcpy(chances->open, cone->items, (size_t)cone->count * sizeof(int));
  chances->open_count = cone->count;
}

static int chance_of_both(int a, int b) {
  return (int)(((int64_t)a * b) >> CHANCE_BITS);
}

static int chance_of_node(const Model *model, const int *chance, int node) {
  const Literal *pin = model->fanin + model->fanin_start[node];
  if (model->kind[node] == NODE_XOR)
    return chance_of_both(chance[pin[0]], chance[pin[1] ^ 1]) +
           chance_of_both(chance[pin[0] ^ 1], chance[pin[1]]);
  if (model->kind[node] != NODE_AND)
    return CHANCE_EVEN;
  int product = CHANCE_CERTAIN;
  for (const Literal *end = model->fanin + model->fanin_start[node + 1]; pin < end; pin++)
    product = chance_of_both(product, chance[*pin]);
  return product;
}

void chances_update(Chances *chances, const VectorSim *sim) {
  int still_open = 0;
  for (int i = 0; i < chances->open_count; i++) {
    int node = chances->open[i];
    uint8_t value = vector_sim_value(sim, literal_of(node, 0));
    int chance = value == LOGIC_1 ? CHANCE_CERTAIN : 0;
    if (value == LOGIC_X) {
      chance = chance_of_node(sim->model, chances->chance, node);
      chances->open[still_open++] = node;
    }
    chances->chance[literal_of(node, 0)] = chance;
    chances->chance[literal_of(node, 1)] = CHANCE_CERTAIN - chance;
  }
  chances->open_count = still_open;
}
