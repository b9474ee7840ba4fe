/* The real attempt at a test under the limit, for the faults that the quick one could not fit:
 * annealing on several different tests, and last of all the limit inside the SAT problem. */
#include "engine.h"

enum { ROUND_TARGETS = 16, RETRY_CONFLICTS = 300 };

typedef struct {
  Engine *engine;
  IntList pending;
  int test; /* which attempt this is, for each pending target */
  uint64_t seed;
  int chosen[ROUND_TARGETS];
  Patterns *batch; /* a row for each chosen target; all X if the attempt failed */
} Rescue;

static bool anneal_a_test(Engine *engine, Worker *worker, int target, Random *random) {
  const Target *fault = &engine->model->targets[target];
  if (random_below(random, 100) < 50)
    worker_load_row(worker, engine->quiet, random_below(random, engine->quiet->count));
  else
    worker_load_random(worker, random);
  if (search_try(worker->search, fault, RETRY_CONFLICTS) != OUTCOME_FOUND) {
    worker_load_row(worker, engine->witnesses, engine->witness[target]);
    if (!search_adopt(worker->search, fault))
      return false;
  }
  search_accept(worker->search);
  worker->descent.goal = engine->context->limit;
  int64_t power = descent_anneal(worker, &worker->descent, engine->budget.rescue_laps, random);
  return power <= engine->context->limit;
}

static bool solve_exactly(const Engine *engine, Worker *worker, int target) {
  const Context *context = engine->context;
  Miter *miter = miter_create(worker, context, true);
  patterns_unpack(engine->witnesses, engine->witness[target], worker->row);
  Outcome outcome = miter_solve(miter, &engine->model->targets[target],
                                engine->budget.exact_conflicts, worker->row);
  mem_free(miter);
  vector_sim_load(worker->vector, worker->row);
  return outcome == OUTCOME_FOUND &&
         power_of_vector(context->meter, worker->vector) <= context->limit;
}

static void rescue_job(void *argument, int job, int worker_number) {
  const Rescue *rescue = argument;
  Engine *engine = rescue->engine;
  Worker *worker = engine_worker(engine, worker_number);
  Random random = random_stream(rescue->seed, job);
  runtime_poll(engine->context->runtime);
  if (rescue->test < engine->budget.rescue_tests
          ? anneal_a_test(engine, worker, rescue->chosen[job], &random)
          : solve_exactly(engine, worker, rescue->chosen[job]))
    patterns_pack(rescue->batch, job, worker->vector->pattern);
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
      kept[row] = true;
    }
  }
  rescue->pending.count = left;
  mem_free(grades);
}

/* Gives each pending target one attempt. A round takes targets from all over the list, since
 * neighbours are often rescued by one pattern. */
static void attempt_each(Rescue *rescue, Patterns *patterns, int *attempts) {
  Engine *engine = rescue->engine;
  IntList due = {0};
  for (;;) {
    due.count = 0;
    for (int i = 0; i < rescue->pending.count; i++)
      if (attempts[rescue->pending.items[i]] == rescue->test)
        LIST_PUSH(rescue, due, rescue->pending.items[i]);
    int count = min_int(due.count, ROUND_TARGETS);
    if (count == 0)
      return;
    for (int job = 0; job < count; job++) {
      rescue->chosen[job] = due.items[(int64_t)due.count * job / count];
      attempts[rescue->chosen[job]]++;
    }
    runtime_say(engine->context->runtime, MESSAGE_PROGRESS,
                "power: %d fault classes have no safe test yet, attempt %d", rescue->pending.count,
                rescue->test + 1);
    rescue->seed = engine_next_seed(engine);
    patterns_resize(rescue->batch, 0);
    patterns_resize(rescue->batch, count);
    runtime_parallel(engine->context->runtime, count, rescue_job, rescue);
    drop_rescued(rescue, patterns);
  }
}

void rescue_run(Engine *engine, Patterns *patterns, const IntList *targets) {
  Rescue *rescue = MEM_NEW(engine, Rescue);
  rescue->engine = engine;
  rescue->pending.items = mem_copy(rescue, targets->items, targets->count, sizeof(int));
  rescue->pending.count = targets->count;
  rescue->batch = patterns_create(rescue, patterns->width);
  int *attempts = MEM_ARRAY(rescue, int, engine->model->target_count);
  int tests = engine->budget.rescue_tests + (engine->budget.exact_conflicts > 0);
  for (; rescue->test < tests && rescue->pending.count > 0; rescue->test++) {
    attempt_each(rescue, patterns, attempts);
  }
  mem_free(rescue);
}
