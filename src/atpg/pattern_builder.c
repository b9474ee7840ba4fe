#include "lcpsh/atpg/pattern_builder.h"

enum {
  LEAD_CONFLICTS = 100,
  TOLERATED_RISE = 50, /* behind a decompressor: that part of the limit, for one added fault */
  PART_LEADS = 4,
  /* These many times the budget's overshoots close the pattern. */
  LAST_OVERSHOOT = 7,
  LAST_UNRELIEVED = 2
};

PatternBuilder pattern_start(const Engine *engine, Worker *worker, int patience) {
  return (PatternBuilder){.engine = engine,
                          .worker = worker,
                          .patience = patience,
                          .trials = (engine->budget.packing_laps - (engine->costly_loads != NULL)) *
                                    worker->descent->columns,
                          .open = true};
}

/* A descent goes a little below the limit, to make room for the next few faults. */
static int64_t goal_below(int64_t limit) {
  return limit - limit / 100;
}

bool pattern_add_primary(PatternBuilder *builder, int target) {
  const Engine *engine = builder->engine;
  Worker *worker = builder->worker;
  const Target *fault = &engine->model->targets[target];
  bool found = search_adopt(worker->search, fault) ||
               search_try(worker->search, fault, LEAD_CONFLICTS) == OUTCOME_FOUND;
  if (!found && engine->witness[target] != NO_PATTERN) {
    worker_load_row(worker, engine->witnesses, engine->witness[target]);
    found = search_adopt(worker->search, fault);
  }
  if (!found)
    return false;
  int64_t limit = engine->context->limit;
  collateral_mend(engine, worker, fault, 0, 0);
  bool safe = !engine_limited(engine) ||
              relieve_test(worker, engine->context->meter, fault, limit) == RELIEF_SAFE;
  if (engine_limited(engine))
    descent_notice(worker->descent, 0);
  search_accept(worker->search);
  return safe || descent_greedy(worker->descent, goal_below(limit), NULL) <= limit;
}

static bool may_stay_open(const PatternBuilder *builder) {
  return builder->failures < builder->patience &&
         builder->overshoots < LAST_OVERSHOOT * builder->engine->budget.overshoots &&
         builder->unrelieved < LAST_UNRELIEVED * builder->engine->budget.overshoots;
}

void pattern_enter_part(PatternBuilder *builder) {
  builder->failures = 0;
  builder->leads = PART_LEADS;
  builder->open = may_stay_open(builder);
}

void pattern_keep(PatternBuilder *builder, int target) {
  Search *search = builder->worker->search;
  if (search_adopt(search, &builder->engine->model->targets[target]))
    search_accept(search);
}

static bool detects(Worker *worker, const Target *fault) {
  if (!vector_sim_flips_stem(worker->vector, fault))
    return false;
  int *checked = &worker->checked[fault->stem];
  if (*checked / 2 != worker->pattern_number)
    *checked = 2 * worker->pattern_number + vector_sim_observable(worker->vector, fault->stem);
  return *checked % 2;
}

/* Rejecting a test also undoes the descent that was made for it, so the first time one lap is made
 * again, for the faults that follow. */
static void recover_from_overshoot(PatternBuilder *builder) {
  Descent *descent = builder->worker->descent;
  builder->trials = 0;
  if (builder->overshoots++ == 0 && !builder->engine->costly_loads) {
    descent_greedy(descent, 0, &(int){descent->columns});
    vector_sim_forget(descent->vector);
  }
  descent_restart(descent);
}

/* Brings the test just found within the limit, or else rejects it. The test's changes to the vector
 * start at the entry `from` of the journal. Behind a decompressor, `before` is the power without
 * them, and whole laps of descent are too slow for what they gain. */
static bool fit(PatternBuilder *builder, const Target *fault, int from, int64_t before) {
  Worker *worker = builder->worker;
  int64_t limit = builder->engine->packing_limit;
  int64_t tolerated = before + limit / TOLERATED_RISE;
  collateral_mend(builder->engine, worker, fault, from, tolerated < limit ? tolerated : limit);
  Relief relief = relieve_test(worker, builder->engine->context->meter, fault, limit);
  if (relief != RELIEF_FAILED)
    descent_notice(worker->descent, from);
  if (relief == RELIEF_SAFE ||
      (relief == RELIEF_NO_USE &&
       (descent_repair(worker->descent, goal_below(limit)) <= limit ||
        descent_greedy(worker->descent, goal_below(limit), &builder->trials) <= limit)))
    return true;
  search_reject(worker->search);
  if (relief == RELIEF_FAILED)
    builder->unrelieved++;
  else
    recover_from_overshoot(builder);
  return false;
}

/* A pattern that is at the limit can afford only the faults that it already excites. Behind a
 * decompressor, any change is as likely to lower the power. */
static bool affordable(const PatternBuilder *builder, const Target *fault) {
  const uint8_t *holds = builder->worker->vector->holds;
  return builder->overshoots < builder->engine->budget.overshoots ||
         builder->engine->costly_loads || (holds[fault->condition] && holds[fault->excite]);
}

bool pattern_add_secondary(PatternBuilder *builder, int target, Refusal *refusal) {
  const Budget *budget = &builder->engine->budget;
  Search *search = builder->worker->search;
  const Target *fault = &builder->engine->model->targets[target];
  if (!builder->open)
    return detects(builder->worker, fault);
  if (!affordable(builder, fault) || search_excludes(search, fault, refusal))
    return false;
  int from = builder->worker->vector->journal.count;
  int64_t before = builder->engine->costly_loads
                       ? power_of_vector(builder->engine->context->meter, builder->worker->vector)
                       : 0;
  int conflicts = builder->leads > 0 ? LEAD_CONFLICTS : budget->extra_conflicts;
  builder->leads -= builder->leads > 0;
  Outcome outcome = search_try(search, fault, conflicts);
  if (outcome != OUTCOME_FOUND)
    search_give_way(search, refusal, budget->allowance);
  if (outcome == OUTCOME_FOUND &&
      (!engine_limited(builder->engine) || fit(builder, fault, from, before))) {
    search_accept(search);
    builder->failures = builder->leads = 0;
    return true;
  }
  builder->failures++;
  builder->open = may_stay_open(builder);
  return false;
}
