/* The search loop and its decisions: a path for the fault effect, then justification. */
#include "search_state.h"

enum {
  STRUCTURAL_CONFLICTS = 4, /* after so many, the variables of recent conflicts are decided first */
  RESTART_CONFLICTS = 64
};

enum { SOLVED = -1, NEEDS_X = -2, WISH_DENIED = -3 };

static Literal active_decision(Search *search) {
  for (int variable = 0; (variable = activity_take(&search->activity)) >= 0;)
    if (!search_assigned(search, literal_of(variable, 0)))
      return literal_of(variable, search->last_sign[variable]);
  return NO_LITERAL;
}

/* Extends the path that carries the effect by its cheapest open step. Each node of the path gets a
 * good value, and hence a faulty one, which must then be justified. */
static Literal path_decision(Search *search) {
  const Groups *onward = &search->model.onward;
  while (search->cone_active) {
    Literal head = literal_of(search->path_head, 0);
    if (!search_assigned(search, head))
      return head ^ search->vector->holds[head ^ 1];
    if (search->model.observed[search->path_head])
      break;
    int best = NO_NODE;
    for (int i = onward->start[search->path_head]; i < onward->start[search->path_head + 1]; i++) {
      int next = onward->items[i];
      Literal carries = carry_literal(search, next);
      if (!search->cone->inside[next] || search->holds[carries ^ 1])
        continue;
      if (search->holds[carries]) {
        best = next;
        break;
      }
      if (best == NO_NODE || search->path_cost[next] < search->path_cost[best])
        best = next;
    }
    if (search->trusted && search->trusted[best])
      break;
    if (!search->holds[carry_literal(search, best)])
      return carry_literal(search, best);
    search->path_head = best;
  }
  return NO_LITERAL;
}

/* What it takes to make an input of a gate true; `decision` is the same in the search's terms. */
static int effort_of(const Search *search, Literal input, Literal decision) {
  int cost = search->cost[input];
  if (search->vector->holds[input])
    return decision == input ? 0 : 1;
  return cost + 1;
}

/* The decision that brings a gate's value nearer to being justified; NO_LITERAL if it is. */
static Literal gate_decision(const Search *search, int node, bool faulty) {
  const Model *model = &search->model;
  bool parity = model->kind[node] == NODE_XOR;
  Literal best = NO_LITERAL;
  int best_effort = 0;
  for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++) {
    Literal input = model->fanin[edge] ^ 1;
    /* One input of a good XOR gate has to change. A faulty one's may stay as they are. */
    if (parity && search->vector->holds[input] != faulty)
      input ^= 1;
    Literal decision = faulty ? faulty_literal(search, input) : input;
    if (!parity && search->holds[decision])
      return NO_LITERAL;
    if (search_assigned(search, decision))
      continue;
    int effort = effort_of(search, input, decision);
    if (best == NO_LITERAL || effort < best_effort) {
      best = decision;
      best_effort = effort;
    }
  }
  return best;
}

/* A faulty value is always justified gate by gate; a good one only if the vector lacks it. */
static inline void offer(Search *search, Literal literal) {
  const Model *model = &search->model;
  int node = literal_node(literal);
  if (node >= model_fault_start(model) + search->carry_offset)
    return;
  if (node >= model->node_count)
    node -= search->faulty_offset;
  else if (search->vector->holds[literal])
    return;
  if (model->kind[node] != NODE_COLUMN && (model->kind[node] != NODE_AND || (literal & 1)))
    LIST_PUSH(search, search->unjustified, literal);
}

/* Most assigned values are the vector's, in no order that a branch could predict. */
static void offer_trail(Search *search) {
  enum { BATCH = 64 };
  const uint8_t *vector = search->vector->holds;
  Literal last_good = 2 * search->model.node_count - 1;
  Literal lacking[BATCH] = {0};
  while (search->examined < search->trail_count) {
    int count = 0;
    int end = min_int(search->examined + BATCH, search->trail_count);
    for (int i = search->examined; i < end; i++) {
      Literal literal = lacking[count] = search->trail[i];
      count += (literal > last_good) | !vector[min_int(literal, last_good)];
    }
    search->examined = end;
    for (int i = 0; i < count; i++)
      offer(search, lacking[i]);
  }
}

/* Offers the assigned nodes that the vector has changed, from an entry of its journal on. */
static void offer_changes(Search *search, int from) {
  const VectorSim *vector = search->vector;
  for (int i = from; i < vector->journal.count; i++) {
    Literal lost = literal_of(vector->journal.items[i].node, 0);
    lost ^= search->holds[lost ^ 1];
    if (!(search->holds[lost] & ~search->holds[lost ^ 1] & ~vector->holds[lost]))
      continue;
    offer(search, lost);
    if (search->assignments[literal_node(lost)].level < LEVEL_TARGET)
      LIST_PUSH(search, search->upset, lost);
  }
  search->work += vector->journal.count - from;
}

static void restart_decisions(Search *search) {
  search->path_head = search->stem;
  search->examined = search->applied = search->level_start.items[LEVEL_TARGET - 1];
  search->unjustified.count = 0;
  for (int i = 0; i < search->upset.count; i++)
    offer(search, search->upset.items[i]);
  search->stale = false;
}

/* Writes the assigned columns to the vector. Returns false if it had them all. */
static bool apply_columns(Search *search) {
  VectorSim *vector = search->vector;
  int before = vector->journal.count;
  for (; search->applied < search->trail_count; search->applied++) {
    Literal literal = search->trail[search->applied];
    int node = literal_node(literal);
    if (node < search->model.node_count && !vector->holds[literal] &&
        search->model.kind[node] == NODE_COLUMN)
      vector_sim_set(vector, search->model.node_column[node], !(literal & 1));
  }
  if (vector->journal.count == before)
    return false;
  vector_sim_settle(vector);
  offer_changes(search, before);
  return true;
}

static bool is_supposed(const Search *search, int source) {
  for (int i = 0; i < search->supposed.count; i++)
    if (literal_node(search->supposed.items[i]) == source)
      return true;
  return false;
}

/* Any assigned node that the vector contradicts has an unjustified one behind it. So once none is
 * left and the columns are applied, the vector has every assigned value. */
static Literal justifying_decision(Search *search) {
  const Model *model = &search->model;
  do {
    offer_trail(search);
    while (search->unjustified.count > 0) {
      Literal literal = search->unjustified.items[--search->unjustified.count];
      bool faulty = literal_node(literal) >= model->node_count;
      int node = literal_node(literal) - (faulty ? search->faulty_offset : 0);
      if (model->kind[node] == NODE_X && !is_supposed(search, node)) {
        search->needed_x = literal;
        return NEEDS_X;
      }
      Literal decision = gate_decision(search, node, faulty);
      if (decision != NO_LITERAL)
        return decision;
    }
  } while (apply_columns(search));
  return SOLVED;
}

static Literal next_decision(Search *search, int conflicts) {
  for (int i = 0; i < search->wishes.count; i++)
    if (!search->holds[search->wishes.items[i]])
      return search->holds[search->wishes.items[i] ^ 1] ? WISH_DENIED : search->wishes.items[i];
  Literal decision = conflicts > STRUCTURAL_CONFLICTS ? active_decision(search) : NO_LITERAL;
  if (decision != NO_LITERAL)
    return decision;
  if (search->stale)
    restart_decisions(search);
  decision = path_decision(search);
  return decision != NO_LITERAL ? decision : justifying_decision(search);
}

/* A compactor seldom hides a fault, and going through it takes the values of many other cells. So
 * at first the path stops at a scan cell, and simulation says whether that is enough. */
Outcome search_solve(Search *search, int conflicts) {
  search->trusted = search->cone_active ? search->model.in_compactor : NULL;
  search->stale = true;
  search->upset.count = 0;
  search->needed_x = NO_LITERAL;
  for (int met = 0;;) {
    if (!search_propagate(search)) {
      if (search_level(search) == LEVEL_TARGET) {
        if (!search->narrowed)
          search_learn_refusal(search);
        if (met > 0)
          search->blame.root = NO_LITERAL;
        return OUTCOME_IMPOSSIBLE;
      }
      if (met++ == conflicts)
        return OUTCOME_GAVE_UP;
      search_learn(search);
      if (met % RESTART_CONFLICTS == 0)
        search_backtrack(search, LEVEL_TARGET);
      continue;
    }
    Literal decision = next_decision(search, met);
    if (decision == SOLVED && search->trusted &&
        !vector_sim_observable(search->vector, search->stem)) {
      search->trusted = NULL;
      continue;
    }
    if (decision < 0)
      return decision == SOLVED ? OUTCOME_FOUND : OUTCOME_GAVE_UP;
    search_open_level(search);
    search_assign(search, decision, (Reason){REASON_NONE, 0});
  }
}
