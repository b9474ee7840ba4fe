/* The real attempt at a test under the limit, for the faults that the quick one could not fit:
 * local search from several different tests, and the exact search before and after it. */
#include "lcpsh/atpg/engine.h"

#include "lcpsh/power/limits.h"

#include <string.h>

enum {
  ROUND_TARGETS = 16,
  FEWEST_JOBS = 4, /* in a round; a few targets get several attempts at once, to fill the threads */
  RETRY_CONFLICTS = 300,
  NEAR_MISS_PERCENT = 4, /* a target that has come this close to the limit gets more tests */
  NEAR_MISS_FACTOR = 5,
  FAR_MISS_PERCENT = 25, /* one that is this far above it may be quick to prove hopeless */
  PRICING_FACTOR = 3,    /* times the total work, if each target took all of its own */
  FEWEST_SHARES = 8      /* of the budget's total work */
};

/* What has been tried for one target. */
typedef struct {
  int attempts;
  int row;        /* in `best` */
  int64_t lowest; /* that row's power, under the context's meter; 0 before any attempt */
  bool solved;    /* in the exact pass under way */
  bool hopeless;  /* proven to have no safe test */
} Record;

typedef struct {
  Engine *engine;
  Patterns *patterns; /* the caller's */
  IntList pending;
  Record *records; /* for each target */
  Patterns *best;  /* the test with the lowest power of each; at first its witness */
  Patterns *saved;

  int exact_passes; /* that have ended */

  /* The pass under way. */
  bool exact_begun;
  int open;                 /* count_open() before it began */
  int test;                 /* which local attempt it is, for each pending target */
  const LimitBudget *exact; /* NULL in a local pass */
  bool far_only;            /* an exact pass takes only the far misses */

  /* The round under way. */
  uint64_t seed;
  int chosen[ROUND_TARGETS];
  int64_t reached[ROUND_TARGETS]; /* the power of each attempt */
  Patterns *tried;                /* its test */
  Patterns *batch;                /* the same if it is safe, and otherwise all X */
} Retargeting;

/* Different starts lead to different tests. Faults that are hard to fit are often alike, so a
 * pattern that saved one is a good start for the others. */
static void load_start(const Retargeting *retargeting, Worker *worker, Random *random) {
  int choice = random_below(random, 3);
  const Patterns *starts = choice == 1 ? retargeting->engine->quiet : retargeting->saved;
  if (choice == 0 || starts->count == 0)
    worker_load_random(worker, random);
  else
    worker_load_row(worker, starts, random_below(random, starts->count));
}

/* One try at a target, on one worker. */
typedef struct {
  const Retargeting *retargeting;
  Worker *worker;
  int target;
  Random random;
} Attempt;

static const Target *fault_of(const Attempt *attempt) {
  return &attempt->retargeting->engine->model->targets[attempt->target];
}

/* Anneals and mutates the test that the worker's search has just found. Writes it to `test` and
 * returns its power; or else INT64_MAX, if it is no test after all. */
static int64_t lower_power(Attempt *attempt, uint8_t *test) {
  const Engine *engine = attempt->retargeting->engine;
  Worker *worker = attempt->worker;
  relieve_test(worker, engine->context->meter, fault_of(attempt), engine->context->limit);
  search_accept(worker->search);
  int laps = engine->budget.retarget_laps;
  int64_t power = descent_anneal(worker->descent, engine->context->limit, laps, &attempt->random);
  memcpy(test, worker->vector->pattern, (size_t)engine->model->width);
  if (!worker->mutator)
    worker->mutator = mutator_create(worker, engine->context);
  power = mutator_improve(worker->mutator, attempt->target, test, power, laps, &attempt->random);
  if (!engine->model->has_x)
    return power;
  /* With X sources, a value that the search derived may not be known in simulation. */
  vector_sim_load(worker->vector, test);
  bool detects = vector_sim_flips_stem(worker->vector, fault_of(attempt)) &&
                 vector_sim_observable(worker->vector, fault_of(attempt)->stem);
  return detects ? power : INT64_MAX;
}

/* It leaves a test in the worker's row and returns its power, or else INT64_MAX. */
static int64_t search_locally(Attempt *attempt) {
  const Engine *engine = attempt->retargeting->engine;
  Worker *worker = attempt->worker;
  load_start(attempt->retargeting, worker, &attempt->random);
  if (search_try(worker->search, fault_of(attempt), RETRY_CONFLICTS) != OUTCOME_FOUND) {
    worker_load_row(worker, engine->witnesses, engine->witness[attempt->target]);
    if (!search_adopt(worker->search, fault_of(attempt)))
      return INT64_MAX;
  }
  return lower_power(attempt, worker->row);
}

/* The exact search meets tests that are unlike any from which a local search starts. */
static void improve_solution(void *argument, uint8_t *pattern) {
  Attempt *attempt = argument;
  Worker *worker = attempt->worker;
  size_t width = (size_t)worker->vector->model->width;
  memcpy(worker->row, pattern, width);
  worker_load(worker);
  if (search_adopt(worker->search, fault_of(attempt)) &&
      lower_power(attempt, worker->row) < INT64_MAX)
    memcpy(pattern, worker->row, width);
}

static LimitSearch *limit_search_of(const Engine *engine, Worker *worker) {
  if (!worker->limit_search)
    worker->limit_search = limit_search_create(worker, engine->context);
  return worker->limit_search;
}

/* The same as search_locally(), but there is always a test. */
static int64_t solve_exactly(Attempt *attempt) {
  const Retargeting *retargeting = attempt->retargeting;
  const Engine *engine = retargeting->engine;
  Worker *worker = attempt->worker;
  Record *record = &retargeting->records[attempt->target];
  LimitBudget budget = *retargeting->exact;
  budget.argument = attempt;
  uint8_t *test = MEM_ARRAY(worker, uint8_t, engine->model->width);
  patterns_unpack(retargeting->best, record->row, test);
  record->hopeless = limit_search_run(limit_search_of(engine, worker), fault_of(attempt), budget,
                                      test, &engine->bounds[attempt->target]) == OUTCOME_IMPOSSIBLE;
  memcpy(worker->row, test, (size_t)engine->model->width);
  mem_free(test);
  worker_load(worker);
  return power_of_vector(engine->context->meter, worker->vector);
}

static void retargeting_job(void *argument, int job, int worker_number) {
  Retargeting *retargeting = argument;
  Engine *engine = retargeting->engine;
  Worker *worker = engine_worker(engine, worker_number);
  Attempt attempt = {retargeting, worker, retargeting->chosen[job],
                     random_stream(retargeting->seed, job)};
  runtime_poll(engine->context->runtime);
  int64_t power = retargeting->exact ? solve_exactly(&attempt) : search_locally(&attempt);
  patterns_pack(retargeting->tried, job, worker->row);
  if (power <= engine->context->limit)
    patterns_pack(retargeting->batch, job, worker->row);
  retargeting->reached[job] = power;
}

/* Keeps the round's patterns that are first to detect a pending target. */
static void drop_saved(Retargeting *retargeting) {
  Engine *engine = retargeting->engine;
  Patterns *patterns = retargeting->patterns;
  Grades *grades =
      grader_run(retargeting, engine->grader, retargeting->batch, &retargeting->pending, 1);
  bool kept[ROUND_TARGETS] = {false};
  int left = 0;
  for (int i = 0; i < retargeting->pending.count; i++) {
    int row = grades->first[retargeting->pending.items[i]];
    if (row == NO_PATTERN || patterns_specified(retargeting->batch, row) < patterns->width) {
      retargeting->pending.items[left++] = retargeting->pending.items[i];
    } else if (!kept[row]) {
      patterns_append_row(patterns, retargeting->batch, row);
      patterns_append_row(retargeting->saved, retargeting->batch, row);
      kept[row] = true;
    }
  }
  retargeting->pending.count = left;
  mem_free(grades);
}

static bool is_due(const Retargeting *retargeting, int target) {
  const Record *record = &retargeting->records[target];
  int64_t limit = retargeting->engine->context->limit;
  int64_t excess = record->lowest - limit;
  if (record->hopeless)
    return false;
  if (retargeting->exact)
    return !record->solved && (!retargeting->far_only || excess > limit * FAR_MISS_PERCENT / 100);
  return record->attempts <= retargeting->test &&
         (retargeting->test < retargeting->engine->budget.retarget_tests ||
          excess <= limit * NEAR_MISS_PERCENT / 100);
}

static void run_round(Retargeting *retargeting, int count) {
  Engine *engine = retargeting->engine;
  runtime_progress(engine->context->runtime,
                   "power: %d fault classes have no safe test yet, %s search",
                   retargeting->pending.count, retargeting->exact ? "exact" : "local");
  if (!retargeting->exact || retargeting->exact->improve)
    retargeting->seed = engine_next_seed(engine);
  patterns_resize(retargeting->batch, 0);
  patterns_resize(retargeting->batch, count);
  runtime_parallel(engine->context->runtime, count, retargeting_job, retargeting);
  for (int job = 0; job < count; job++) {
    Record *record = &retargeting->records[retargeting->chosen[job]];
    if (record->lowest > 0 && record->lowest <= retargeting->reached[job])
      continue;
    record->lowest = retargeting->reached[job];
    if (record->lowest < INT64_MAX)
      patterns_overlay(retargeting->best, record->row, retargeting->tried, job);
  }
  drop_saved(retargeting);
}

/* Targets only ever leave the pending list. */
static void carry_pending(Archive *archive, Retargeting *retargeting) {
  IntList before = retargeting->pending;
  archive_carry_ascending(archive, retargeting, &retargeting->pending,
                          retargeting->engine->model->target_count);
  int found = 0;
  for (int i = 0; i < before.count && found < retargeting->pending.count; i++)
    found += before.items[i] == retargeting->pending.items[found];
  archive_need(archive, found == retargeting->pending.count, "it is for other faults");
}

/* Between rounds. The best tests are only starting points: what they detect is always simulated. */
static void carry_retargeting(Archive *archive, void *state) {
  Retargeting *retargeting = state;
  int rows = retargeting->best->count;
  carry_pending(archive, retargeting);
  for (int i = 0; i < retargeting->pending.count; i++) {
    Record *record = &retargeting->records[retargeting->pending.items[i]];
    archive_carry_int(archive, &record->attempts, 0, INT16_MAX);
    archive_carry(archive, &record->lowest, 0, INT64_MAX);
    archive_carry_flag(archive, &record->solved);
    archive_carry_flag(archive, &record->hopeless);
  }
  filled_patterns_carry(archive, retargeting->best);
  archive_need(archive, retargeting->best->count == rows, "it is for other faults");
  filled_patterns_carry(archive, retargeting->saved);
  archive_carry_int(archive, &retargeting->exact_passes, 0, 1);
  archive_carry_flag(archive, &retargeting->exact_begun);
  archive_carry_int(archive, &retargeting->open, 0, rows);
  archive_carry_int(archive, &retargeting->test, 0, INT16_MAX);
  int64_t seed = (int64_t)retargeting->seed;
  archive_carry(archive, &seed, INT64_MIN, INT64_MAX);
  retargeting->seed = (uint64_t)seed;
}

/* Gives each target that is due one attempt. A round takes targets from all over the list, since
 * neighbours are often saved by one pattern. */
static void attempt_each(Retargeting *retargeting) {
  IntList due = {0};
  for (;;) {
    due.count = 0;
    for (int i = 0; i < retargeting->pending.count; i++)
      if (is_due(retargeting, retargeting->pending.items[i]))
        LIST_PUSH(retargeting, due, retargeting->pending.items[i]);
    int count = min_int(due.count, ROUND_TARGETS);
    if (count == 0)
      break;
    checkpoints_offer(retargeting->engine->checkpoints, carry_retargeting, retargeting);
    if (!retargeting->exact)
      count = max_int(count, FEWEST_JOBS);
    for (int job = 0; job < count; job++) {
      retargeting->chosen[job] = due.items[(int64_t)due.count * job / count];
      Record *record = &retargeting->records[retargeting->chosen[job]];
      record->solved = true;
      if (!retargeting->exact)
        record->attempts = 1 + max_int(record->attempts, retargeting->test);
    }
    run_round(retargeting, count);
  }
  mem_free(due.items);
}

static void pass_locally(Retargeting *retargeting, int end) {
  for (; retargeting->test < end; retargeting->test++)
    attempt_each(retargeting);
}

static void pass_exactly(Retargeting *retargeting, LimitBudget budget, bool far_only) {
  for (int i = 0; !retargeting->exact_begun && i < retargeting->pending.count; i++)
    retargeting->records[retargeting->pending.items[i]].solved = false;
  retargeting->exact_begun = true;
  retargeting->exact = &budget;
  retargeting->far_only = far_only;
  attempt_each(retargeting);
  retargeting->exact = NULL;
  retargeting->exact_begun = false;
  retargeting->exact_passes++;
}

/* The pending targets that are not hopeless. */
static int count_open(const Retargeting *retargeting) {
  int count = 0;
  for (int i = 0; i < retargeting->pending.count; i++)
    count += !retargeting->records[retargeting->pending.items[i]].hopeless;
  return count;
}

/* The last exact search. Each target gets an equal share of the total work, or else `least`. */
static void pass_deeply(Retargeting *retargeting, int64_t least, int64_t pricing) {
  if (!retargeting->exact_begun)
    retargeting->open = count_open(retargeting);
  int64_t share =
      retargeting->engine->budget.total_work / max_int(retargeting->open, FEWEST_SHARES);
  int64_t work = share > least ? share : least;
  int64_t adding = work / 4;
  pass_exactly(retargeting,
               (LimitBudget){work - adding, adding, pricing, .improve = improve_solution}, false);
}

static Retargeting *retargeting_start(Engine *engine, Patterns *patterns, const IntList *targets) {
  int target_count = engine->model->target_count;
  engine_need_bounds(engine);
  Retargeting *retargeting = MEM_NEW(engine, Retargeting);
  *retargeting =
      (Retargeting){.engine = engine,
                    .patterns = patterns,
                    .pending = {mem_copy(retargeting, targets->items, targets->count, sizeof(int)),
                                targets->count, 0},
                    .records = MEM_ARRAY(retargeting, Record, target_count),
                    .best = patterns_create(retargeting, patterns->width),
                    .saved = patterns_create(retargeting, patterns->width),
                    .tried = patterns_create(retargeting, patterns->width),
                    .batch = patterns_create(retargeting, patterns->width)};
  patterns_resize(retargeting->tried, ROUND_TARGETS);
  for (int i = 0; i < targets->count; i++) {
    int target = targets->items[i];
    retargeting->records[target].row =
        patterns_append_row(retargeting->best, engine->witnesses, engine->witness[target]);
  }
  return retargeting;
}

/* A lost target's lowest power is that of the cheapest test to detect it, whomever that was for.
 * The test becomes its witness. */
static void retargeting_finish(Retargeting *retargeting) {
  Engine *engine = retargeting->engine;
  const IntList *lost = &retargeting->pending;
  Worker *worker = engine_worker(engine, 0);
  int *rows = MEM_ARRAY(retargeting, int, lost->count);
  int64_t *price = MEM_ARRAY(retargeting, int64_t, retargeting->best->count);
  for (int i = 0; i < lost->count; i++) {
    runtime_poll(engine->context->runtime);
    rows[i] = retargeting->records[lost->items[i]].row;
    patterns_unpack(retargeting->best, rows[i], worker->row);
    price[rows[i]] = limit_search_price(limit_search_of(engine, worker), worker->row);
  }
  order_by_key(retargeting, rows, lost->count, price);
  const Patterns *ranked = patterns_select(retargeting, retargeting->best, rows, lost->count);
  const Grades *grades = grader_run(retargeting, engine->grader, ranked, lost, 1);
  for (int i = 0; i < lost->count; i++) {
    int target = lost->items[i];
    int row = grades->first[target];
    if (row != NO_PATTERN && price[rows[row]] <= engine->bounds[target].lowest) {
      engine->bounds[target].lowest = price[rows[row]];
      engine->witness[target] = patterns_append_row(engine->witnesses, ranked, row);
    }
  }
  mem_free(retargeting);
}

void retargeting_run(Engine *engine, Patterns *patterns, const IntList *targets) {
  const Budget *budget = &engine->budget;
  Retargeting *retargeting = retargeting_start(engine, patterns, targets);
  checkpoints_resume(engine->checkpoints, carry_retargeting, retargeting);
  pass_locally(retargeting, budget->deep_work > 0 ? 0 : 1);
  if (retargeting->exact_passes == 0)
    pass_exactly(retargeting, (LimitBudget){.bounding = budget->quick_work},
                 budget->deep_work == 0);
  pass_locally(retargeting, NEAR_MISS_FACTOR * budget->retarget_tests);
  if (budget->deep_work > 0)
    pass_deeply(retargeting, budget->deep_work, 0);
  retargeting_finish(retargeting);
}

/* Pricing solves again the targets that are already proven, so it is left out where they are many.
 */
void retargeting_settle(Engine *engine, Patterns *patterns, const IntList *targets) {
  int64_t quick = engine->budget.quick_work;
  int64_t pricing =
      targets->count * quick <= PRICING_FACTOR * engine->budget.total_work ? quick : 0;
  Retargeting *retargeting = retargeting_start(engine, patterns, targets);
  int64_t limit = limit_sum(retargeting, engine->context, 0).limit;
  for (int i = 0; i < targets->count; i++) {
    int target = targets->items[i];
    retargeting->records[target].hopeless = pricing == 0 && engine->bounds[target].least > limit;
  }
  pass_exactly(retargeting, (LimitBudget){.bounding = quick, .pricing = pricing}, false);
  pass_deeply(retargeting, 2 * quick, pricing);
  retargeting_finish(retargeting);
}
