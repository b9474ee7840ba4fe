#include "backtrace.h"

/* The X input to work on for an X gate to give `goal`, as the literal to make true: the hardest
 * where all are needed, and the easiest where one is enough. */
static Literal choose_input(const VectorSim *sim, const int *cost, Literal goal) {
  const Model *model = sim->model;
  int node = literal_node(goal);
  int inverted = goal & 1;
  const Literal *pin = model->fanin + model->fanin_start[node];
  if (model->kind[node] == NODE_XOR) {
    int open = vector_sim_value(sim, pin[0]) != LOGIC_X;
    uint8_t other = vector_sim_value(sim, pin[!open]);
    if (other != LOGIC_X)
      return pin[open] ^ other ^ inverted;
    return pin[open] ^ (cost[pin[open] ^ 1] < cost[pin[open]]);
  }
  Literal best = NO_LITERAL;
  for (const Literal *end = model->fanin + model->fanin_start[node + 1]; pin < end; pin++) {
    Literal wanted = *pin ^ inverted;
    if (vector_sim_value(sim, wanted) == LOGIC_X &&
        (best == NO_LITERAL || (inverted ? cost[wanted] < cost[best] : cost[wanted] > cost[best])))
      best = wanted;
  }
  return best;
}

Literal backtrace_goal(const VectorSim *sim, const int *cost, Literal goal) {
  const uint8_t *kind = sim->model->kind;
  if (sim->holds[goal ^ 1])
    return NO_LITERAL;
  while (kind[literal_node(goal)] == NODE_AND || kind[literal_node(goal)] == NODE_XOR)
    goal = choose_input(sim, cost, goal);
  return kind[literal_node(goal)] == NODE_COLUMN ? goal : NO_LITERAL;
}

void backtrace_decide(VectorSim *sim, Literal literal) {
  vector_sim_set(sim, sim->model->node_column[literal_node(literal)],
                 literal & 1 ? LOGIC_0 : LOGIC_1);
  vector_sim_settle(sim);
}

/* A load follows from its bits alone, so each trace ends at one. */
void backtrace_load(VectorSim *sim, const int *cost, int cell, uint8_t value) {
  const Procedure *procedure = sim->model->procedure;
  if (!procedure->codec) {
    vector_sim_set(sim, procedure_cell_column(procedure, cell), value);
    return;
  }
  Literal goal = model_loaded(sim->model, cell) ^ (value == LOGIC_0);
  while (vector_sim_value(sim, goal) == LOGIC_X)
    backtrace_decide(sim, backtrace_goal(sim, cost, goal));
}
