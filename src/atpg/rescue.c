/* The real attempt at a test under the limit, for the faults that the quick one could not fit:
 * local search from several different tests, and at high effort the limit inside the SAT problem.
 */
#include "engine.h"

#include <string.h>

enum {
  ROUND_TARGETS = 16,
  FEWEST_JOBS = 4, /* in a round; a few targets get several attempts at once, to fill the threads */
  RETRY_CONFLICTS = 300,
  NEAR_MISS_PERCENT = 4, /* a target that has come this close to the limit gets more tests */
  NEAR_MISS_FACTOR = 5,
  TESTS_BEFORE_SAT = 2 /* its proof that there is no safe test spares the later ones */
};

typedef struct {
  Engine *engine;
  IntList pending;
  int64_t *lowest; /* for each target, the lowest power that a test of it has reached; or 0 */
  int *attempts;   /* for each target */
  bool *hopeless;  /* for each target: proven to have no safe test */
  int test;        /* which attempt this is, for each pending target */
  bool exact;      /* it is the one by SAT */
  Patterns *rescued;
  uint64_t seed;
  int chosen[ROUND_TARGETS];
  int64_t reached[ROUND_TARGETS]; /* the power of each attempt */
  Patterns *batch;                /* a row for each chosen target; all X if the attempt failed */
} Rescue;

/* Different starts lead to different tests. Faults that are hard to fit are often alike, so a
 * pattern that saved one is a good start for the others. */
static void load_start(const Rescue *rescue, Worker *worker, Random *random) {
  int choice = random_below(random, 3);
  const Patterns *starts = choice == 1 ? rescue->engine->quiet : rescue->rescued;
  if (choice == 0 || starts->count == 0)
    worker_load_random(worker, random);
  else
    worker_load_row(worker, starts, random_below(random, starts->count));
}

/* Each attempt leaves a test in the worker's row and returns its power, or else INT64_MAX. */

static int64_t search_locally(const Rescue *rescue, Worker *worker, int target, Random *random) {
  const Engine *engine = rescue->engine;
  const Target *fault = &engine->model->targets[target];
  load_start(rescue, worker, random);
  if (search_try(worker->search, fault, RETRY_CONFLICTS) != OUTCOME_FOUND) {
    worker_load_row(worker, engine->witnesses, engine->witness[target]);
    if (!search_adopt(worker->search, fault))
      return INT64_MAX;
  }
  search_accept(worker->search);
  int laps = engine->budget.rescue_laps;
  int64_t power = descent_anneal(worker->descent, engine->context->limit, laps, random);
  memcpy(worker->row, worker->vector->pattern, (size_t)engine->model->width);
  if (!worker->breeder)
    worker->breeder = breeder_create(worker, engine->context);
  return breeder_improve(worker->breeder, target, worker->row, power, laps, random);
}

static int64_t solve_exactly(const Rescue *rescue, Worker *worker, int target) {
  const Engine *engine = rescue->engine;
  const Context *context = engine->context;
  Miter *miter = miter_create(worker, context, true);
  patterns_unpack(engine->witnesses, engine->witness[target], worker->row);
  Outcome outcome = miter_solve(miter, &engine->model->targets[target],
                                engine->budget.exact_conflicts, worker->row);
  mem_free(miter);
  rescue->hopeless[target] = outcome == OUTCOME_IMPOSSIBLE;
  vector_sim_load(worker->vector, worker->row);
  return outcome == OUTCOME_FOUND ? power_of_vector(context->meter, worker->vector) : INT64_MAX;
}

static void rescue_job(void *argument, int job, int worker_number) {
  Rescue *rescue = argument;
  Engine *engine = rescue->engine;
  Worker *worker = engine_worker(engine, worker_number);
  Random random = random_stream(rescue->seed, job);
  int target = rescue->chosen[job];
  runtime_poll(engine->context->runtime);
  int64_t power = rescue->exact ? solve_exactly(rescue, worker, target)
                                : search_locally(rescue, worker, target, &random);
  if (power <= engine->context->limit)
    patterns_pack(rescue->batch, job, worker->row);
  rescue->reached[job] = power;
}

/* Keeps the round's patterns that are first to detect a pending target. */
static void drop_rescued(Rescue *rescue, Patterns *patterns) {
  Engine *engine = rescue->engine;
  Grades *grades = grader_run(rescue, engine->grader, rescue->batch, &rescue->pending, 1);
  bool kept[ROUND_TARGETS] = {false};
  int left = 0;
  for (int i = 0; i < rescue->pending.count; i++) {
    int row = grades->first[rescue->pending.items[i]];
    if (row == NO_PATTERN || patterns_specified(rescue->batch, row) < patterns->width) {
      rescue->pending.items[left++] = rescue->pending.items[i];
    } else if (!kept[row]) {
      patterns_append_row(patterns, rescue->batch, row);
      patterns_append_row(rescue->rescued, rescue->batch, row);
      kept[row] = true;
    }
  }
  rescue->pending.count = left;
  mem_free(grades);
}

static bool is_due(const Rescue *rescue, int target) {
  int64_t limit = rescue->engine->context->limit;
  return rescue->attempts[target] <= rescue->test && !rescue->hopeless[target] &&
         (rescue->test < rescue->engine->budget.rescue_tests ||
          rescue->lowest[target] - limit <= limit * NEAR_MISS_PERCENT / 100);
}

/* Gives each pending target one attempt. A round takes targets from all over the list, since
 * neighbours are often rescued by one pattern. */
static void attempt_each(Rescue *rescue, Patterns *patterns) {
  Engine *engine = rescue->engine;
  IntList due = {0};
  for (;;) {
    due.count = 0;
    for (int i = 0; i < rescue->pending.count; i++)
      if (is_due(rescue, rescue->pending.items[i]))
        LIST_PUSH(rescue, due, rescue->pending.items[i]);
    int count = min_int(due.count, ROUND_TARGETS);
    if (count == 0)
      return;
    if (!rescue->exact)
      count = max_int(count, FEWEST_JOBS);
    for (int job = 0; job < count; job++) {
      rescue->chosen[job] = due.items[(int64_t)due.count * job / count];
      rescue->attempts[rescue->chosen[job]] =
          1 + max_int(rescue->attempts[rescue->chosen[job]], rescue->test);
    }
    runtime_say(engine->context->runtime, MESSAGE_PROGRESS,
                "power: %d fault classes have no safe test yet, attempt %d", rescue->pending.count,
                rescue->test + 1);
    rescue->seed = engine_next_seed(engine);
    patterns_resize(rescue->batch, 0);
    patterns_resize(rescue->batch, count);
    runtime_parallel(engine->context->runtime, count, rescue_job, rescue);
    for (int job = 0; job < count; job++) {
      int64_t *lowest = &rescue->lowest[rescue->chosen[job]];
      if (*lowest == 0 || rescue->reached[job] < *lowest)
        *lowest = rescue->reached[job];
    }
    drop_rescued(rescue, patterns);
  }
}

void rescue_run(Engine *engine, Patterns *patterns, const IntList *targets) {
  Rescue *rescue = MEM_NEW(engine, Rescue);
  rescue->engine = engine;
  rescue->pending.items = mem_copy(rescue, targets->items, targets->count, sizeof(int));
  rescue->pending.count = targets->count;
  rescue->batch = patterns_create(rescue, patterns->width);
  rescue->rescued = patterns_create(rescue, patterns->width);
  rescue->attempts = MEM_ARRAY(rescue, int, engine->model->target_count);
  rescue->lowest = MEM_ARRAY(rescue, int64_t, engine->model->target_count);
  rescue->hopeless = MEM_ARRAY(rescue, bool, engine->model->target_count);
  for (; rescue->test < NEAR_MISS_FACTOR * engine->budget.rescue_tests; rescue->test++) {
    rescue->exact = engine->budget.exact_conflicts > 0 && rescue->test == TESTS_BEFORE_SAT;
    for (int i = 0; rescue->exact && i < rescue->pending.count; i++)
      rescue->attempts[rescue->pending.items[i]] = rescue->test;
    attempt_each(rescue, patterns);
  }
  mem_free(rescue);
}
