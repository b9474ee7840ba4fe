/* Setting up one target for the search, and keeping or dropping what it found. */
#include "search_state.h"

#include <assert.h>
#include <string.h>

enum { LASTING_WORDS = 1 << 16, MOST_SUPPOSED = 6 };

static const Reason given = {REASON_NONE, 0};

Search *search_create(void *owner, const Testability *testability, VectorSim *vector) {
  const Model *model = testability->model;
  int variables = model->node_count + 2 * model_fault_size(model);
  Search *search = MEM_NEW(owner, Search);
  search->model = *model;
  search->cost = testability->cost;
  search->vector = vector;
  search->holds = MEM_ARRAY(search, uint8_t, 2 * (int64_t)variables);
  search->assignments = MEM_ARRAY(search, Assignment, variables);
  search->trail = MEM_ARRAY(search, Literal, variables);
  search->conditions = MEM_ARRAY(search, Literal, model_condition_room(model));
  search->cone = cone_create(search, model);
  search->faulty_offset = model->node_count - model_fault_start(model);
  search->carry_offset = search->faulty_offset + model_fault_size(model);
  search->as_faulty = MEM_ARRAY(search, Literal, model->node_count);
  search->feeds_cone = MEM_ARRAY(search, bool, variables);
  memset(search->feeds_cone + model->node_count, true, (size_t)(variables - model->node_count));
  search->path_cost = MEM_ARRAY(search, int, model->node_count);
  search->propagation = propagation_create(search, testability);
  propagation_assume_known(search->propagation);
  search->blame.charges = MEM_ARRAY(search, Charge, variables);
  search->secured = MEM_ARRAY(search, int, model->node_count);
  search->dead_end = MEM_ARRAY(search, int, model->node_count);
  search->path = MEM_ARRAY(search, int, model_fault_size(model));
  search->in_focus = MEM_ARRAY(search, bool, model->node_count);
  search->focus.items = MEM_ARRAY(search, int, model->node_count);
  search->last_sign = MEM_ARRAY(search, uint8_t, variables);
  search->watched = MEM_ARRAY(search, bool, 2 * (int64_t)variables);
  search->seen = MEM_ARRAY(search, bool, variables);
  activity_init(search, variables);
  clause_store_init(search, &search->lasting, variables, REASON_LASTING);
  clause_store_init(search, &search->passing, variables, REASON_PASSING);
  for (int node = 0; node < model->node_count; node++)
    search->as_faulty[node] = literal_of(node, 0);
  return search;
}

/* For what must hold if all the facts are true. */
static void rely_on_facts(const Search *search, bool holds) {
  if (!holds && search->implications.source)
    fail(ERROR_FORMAT, "E413", "%s: the file is damaged: a learned clause is false",
         search->implications.source);
  assert(holds);
}

void search_set_implications(Search *search, const Implications *implications) {
  search_widen(search);
  search_backtrack(search, LEVEL_CONSTANT);
  search->implications = *implications;
  search->firings.items =
      mem_reserve(search, search->firings.items, &search->firings.capacity,
                  WAVE_FIRINGS + implications->longest + IMPLICATION_PADDING, sizeof(Firing));
  for (int i = 0; i < implications->constants.count; i++)
    search_assign(search, implications->constants.items[i], given);
  search->propagated = 0;
  rely_on_facts(search, search_propagate(search));
  search_reset(search);
}

void search_take_facts(Search *search, void *owner, Facts *facts) {
  for (int i = 0; i < search->facts.count; i++)
    LIST_PUSH(owner, *facts, search->facts.items[i]);
  search->facts.count = 0;
}

void search_reset(Search *search) {
  search_backtrack(search, LEVEL_CONSTANT);
  search_open_level(search);
  clause_store_clear(&search->lasting);
  search->pattern_number++;
}

/* Assigns literals that the target needs, without propagating them. */
static bool assume(Search *search, const Literal *literals, int count) {
  for (int i = 0; i < count; i++) {
    LIST_PUSH(search, search->needs, literals[i]);
    if (!search_assign(search, literals[i], given))
      return false;
  }
  return true;
}

/* The cost of carrying the effect through one gate: mostly the side inputs that the vector would
 * have to change, and a little for those that it has but that nothing requires yet. */
static int step_cost(Search *search, int node) {
  const Model *model = &search->model;
  int cost = 0;
  for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++) {
    Literal side = model->fanin[edge];
    search->feeds_cone[literal_node(side)] = true;
    if (search->holds[side] || model->kind[node] != NODE_AND)
      continue;
    if (search->cone->inside[literal_node(side)])
      continue;
    cost = cost_sum(cost, search->vector->holds[side] ? 1 : cost_sum(4, search->cost[side]));
  }
  return cost;
}

/* Gives the cone its faulty variables, prices its paths, and asserts that its dominators, which
 * every path passes, carry the effect. */
static void activate_cone(Search *search) {
  const Model *model = &search->model;
  const Cone *cone = search->cone;
  search->cone_active = true;
  for (int place = cone->count - 1; place > 0; place--) {
    int node = cone->nodes[place];
    int onward_cost = model->observed[node] ? 0 : COST_IMPOSSIBLE;
    for (int i = model->onward.start[node]; i < model->onward.start[node + 1]; i++)
      if (cone->inside[model->onward.items[i]])
        onward_cost = min_int(onward_cost, search->path_cost[model->onward.items[i]]);
    search->path_cost[node] = cost_sum(onward_cost, step_cost(search, node));
    search->as_faulty[node] = literal_of(node + search->faulty_offset, 0);
    search->feeds_cone[node] = true;
  }
  search->as_faulty[search->stem] = literal_of(search->stem, 1);

  int furthest = search->stem;
  for (int place = 0; place < cone->count; place++) {
    int node = cone->nodes[place];
    if (node == furthest)
      search_assign(search, carry_literal(search, node), given);
    if (model->observed[node])
      break;
    for (int i = model->onward.start[node]; i < model->onward.start[node + 1]; i++)
      if (cone->inside[model->onward.items[i]])
        furthest = max_int(furthest, model->onward.items[i]);
  }
}

static void deactivate_cone(Search *search) {
  const Model *model = &search->model;
  for (int place = 0; search->cone_active && place < search->cone->count; place++) {
    int node = search->cone->nodes[place];
    search->as_faulty[node] = literal_of(node, 0);
    search->feeds_cone[node] = false;
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      search->feeds_cone[literal_node(model->fanin[edge])] = false;
  }
  search->cone_active = false;
  clause_store_clear(&search->passing);
  activity_clear(&search->activity);
}

static bool stem_secured(const Search *search) {
  return search->secured[search->stem] == search->pattern_number;
}

/* Assumes the target's conditions, and marks its cone if it needs one. */
static bool begin_target(Search *search, const Target *target, const IntList *wishes) {
  search->stem = target->stem;
  search->needs.count = search->blame.variables.count = search->blame.required.count = 0;
  search->blame.since = search->work;
  search->blame.root = NO_LITERAL;
  search->before = vector_sim_mark(search->vector);
  search_open_level(search);
  if (target->stem == NO_NODE ||
      !assume(search, search->conditions,
              model_conditions(&search->model, target, search->conditions)))
    return false;
  if (!search_propagate(search)) {
    search_learn_refusal(search);
    return false;
  }
  if (wishes && !(assume(search, wishes->items, wishes->count) && search_propagate(search)))
    return false;
  if (stem_secured(search))
    return true;
  bool open = cone_mark(search->cone, target->stem, search->holds);
  search->work += search->cone->count;
  return open;
}

/* Requires what makes the vector observe the stem. Fails if it does not, which after a successful
 * search only an X can cause. */
static bool secure_stem(Search *search) {
  if (search->model.has_x && !vector_sim_observable(search->vector, search->stem))
    return false;
  if (stem_secured(search))
    return true;
  const IntList *needed =
      propagation_explain(search->propagation, search->cone, search->vector, search->holds);
  return needed && assume(search, needed->items, needed->count) && search_propagate(search);
}

Outcome search_try(Search *search, const Target *target, int conflicts) {
  return search_try_with(search, target, NULL, conflicts);
}

static Outcome solve_in_cone(Search *search, int conflicts) {
  if (!stem_secured(search))
    activate_cone(search);
  Outcome outcome = search_solve(search, conflicts);
  search_backtrack(search, LEVEL_TARGET);
  const IntList *bumped = &search->activity.bumped;
  for (int i = 0; outcome != OUTCOME_FOUND && !search->narrowed && i < bumped->count; i++)
    LIST_PUSH(search, search->blame.variables, bumped->items[i]);
  deactivate_cone(search);
  return outcome;
}

Outcome search_try_with(Search *search, const Target *target, const IntList *wishes,
                        int conflicts) {
  Outcome outcome = OUTCOME_IMPOSSIBLE;
  if (begin_target(search, target, wishes)) {
    bool detected = !wishes && !search->narrowed && vector_sim_flips_stem(search->vector, target) &&
                    (stem_secured(search) || vector_sim_observable(search->vector, target->stem));
    outcome = detected ? OUTCOME_FOUND : solve_in_cone(search, conflicts);
  }
  if (outcome == OUTCOME_FOUND &&
      !(vector_sim_flips_stem(search->vector, target) && secure_stem(search))) {
    rely_on_facts(search, search->model.has_x);
    outcome = OUTCOME_GAVE_UP;
  }
  if (outcome != OUTCOME_FOUND)
    search_reject(search);
  else if (search_is_checked(search))
    search_check_test(search, target);
  return outcome;
}

/* Leaves of LEVEL_TARGET only its fault-free values, as given ones of `level`. Their reasons may
 * lie in the cone, which is no longer active. */
static void keep_good_values(Search *search, int level) {
  int kept = search->level_start.items[LEVEL_TARGET - 1];
  for (int i = kept; i < search->trail_count; i++) {
    Literal literal = search->trail[i];
    if (literal_node(literal) < search->model.node_count) {
      search->assignments[literal_node(literal)] = (Assignment){given, level};
      search->trail[kept++] = literal;
    } else {
      search->holds[literal] = 0;
    }
  }
  search->trail_count = search->propagated = kept;
}

bool search_try_further(Search *search, const Target *target, IntList wishes, int conflicts) {
  VectorSim *vector = search->vector;
  VectorMark mark = vector_sim_mark(vector);
  keep_good_values(search, LEVEL_TARGET);
  search->wishes = wishes;
  bool found = search_solve(search, conflicts) == OUTCOME_FOUND;
  search->wishes.count = 0;
  search_backtrack(search, LEVEL_TARGET);
  deactivate_cone(search);
  for (int i = 0; i < wishes.count; i++)
    found = found && vector->holds[wishes.items[i]];
  if (found && search->model.has_x)
    found = vector_sim_flips_stem(vector, target) && vector_sim_observable(vector, target->stem);
  if (!found)
    vector_sim_undo(vector, mark);
  else if (search_is_checked(search))
    search_check_test(search, target);
  return found;
}

void search_need_too(Search *search, IntList literals) {
  rely_on_facts(search, assume(search, literals.items, literals.count) && search_propagate(search));
}

bool search_refutes_by_x(Search *search, const Target *target, int conflicts) {
  Outcome outcome = OUTCOME_GAVE_UP;
  while (outcome == OUTCOME_GAVE_UP && search->needed_x != NO_LITERAL &&
         search->supposed.count < MOST_SUPPOSED) {
    LIST_PUSH(search, search->supposed, search->needed_x ^ 1);
    outcome = begin_target(search, target, &search->supposed) ? solve_in_cone(search, conflicts)
                                                              : OUTCOME_IMPOSSIBLE;
    search_reject(search);
  }
  search->supposed.count = 0;
  return outcome == OUTCOME_IMPOSSIBLE;
}

bool search_adopt(Search *search, const Target *target) {
  if (!vector_sim_flips_stem(search->vector, target))
    return false;
  if (begin_target(search, target, NULL) && secure_stem(search))
    return true;
  search_reject(search);
  return false;
}

void search_end_target(Search *search) {
  while (search->units.count > 0)
    search_assign(search, search->units.items[--search->units.count], given);
  rely_on_facts(search, search_propagate(search));
  if (search->lasting.words.count > LASTING_WORDS)
    clause_store_clear(&search->lasting);
}

void search_require(Search *search, const Literal *literals, int count) {
  for (int i = 0; i < count; i++)
    search_assign(search, literals[i], given);
  search_end_target(search);
}

/* The fault-free values of LEVEL_TARGET hold in every test of the target, so they stay. */
static void keep_target_level(Search *search) {
  keep_good_values(search, LEVEL_PATTERN);
  search->level_start.count--;
}

void search_accept(Search *search) {
  keep_target_level(search);
  search->secured[search->stem] = search->pattern_number;
  vector_sim_forget(search->vector);
  search_end_target(search);
}

/* Assigns what all the target's tests have in common; false on a conflict. */
static bool imply_necessary(Search *search, const Target *target) {
  if (!begin_target(search, target, NULL))
    return false;
  activate_cone(search);
  bool consistent = search_propagate(search);
  deactivate_cone(search);
  return consistent;
}

IntList search_require_necessary(Search *search, const Target *target) {
  int first = search->trail_count;
  rely_on_facts(search, imply_necessary(search, target));
  keep_target_level(search);
  return (IntList){search->trail + first, search->trail_count - first, 0};
}

bool search_refutes(Search *search, const Target *target) {
  bool possible = imply_necessary(search, target);
  search_release(search);
  return !possible;
}

void search_release(Search *search) {
  search_backtrack(search, LEVEL_PATTERN);
  search_end_target(search);
}

void search_reject(Search *search) {
  vector_sim_undo(search->vector, search->before);
  search_release(search);
}

const IntList *search_needs(const Search *search) {
  return &search->needs;
}

const uint8_t *search_required(const Search *search) {
  return search->holds;
}

int64_t search_work(const Search *search) {
  return search->work;
}
