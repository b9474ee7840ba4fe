#include "sweep.h"

#include "packer.h"

#include <limits.h>
#include <sched.h>

enum {
  CHUNK_SIZE = 16,
  QUIET_VECTORS = 16,
  QUIET_LAPS = 8,
  LONGEST_LAG = 32,
  RING_SIZE = 2 * RUNTIME_MAX_THREADS
};

/* A stretch of the list. Only one pattern at a time is in it. */
typedef struct {
  atomic_int count;
  int targets[CHUNK_SIZE];
} Chunk;

/* pattern * (chunk_count + 1) + the chunks that the pattern and all before it have left. */
typedef struct {
  _Alignas(64) atomic_llong position;
} Progress;

typedef struct {
  Patterns *patterns;
  IntList numbers; /* of the turns that made them */
} Output;

typedef struct {
  Engine *engine;
  const SweepPlan *plan;
  uint64_t seed;
  Chunk *chunks;
  int chunk_count;
  int searched_chunks;
  Groups owned;
  /* A remade pattern leaves alone the targets of the next lag - 1, which are thus free to start. */
  int lag;
  Progress *ring;
  atomic_int next_turn;
  atomic_int last_turn;
  atomic_int left; /* targets still on the list, for progress rows */
  Output **outputs;
} Sweep;

/* One pattern's way down the list. */
typedef struct {
  Sweep *sweep;
  int number;
  Worker *worker;
  Packer packer;
  bool loaded;
  bool useful;
  int cleared; /* the previous pattern is known to have left this many chunks */
} Turn;

static bool stopping(const Sweep *sweep) {
  const Runtime *runtime = sweep->engine->context->runtime;
  return runtime_cancelled(runtime) || runtime_failing(runtime);
}

static void publish(const Turn *turn, int chunks) {
  atomic_store_explicit(&turn->sweep->ring[turn->number % RING_SIZE].position,
                        (long long)turn->number * (turn->sweep->chunk_count + 1) + chunks,
                        memory_order_release);
}

/* Waits until an earlier turn has left `chunks` chunks. Returns how many it has left, or -1 if the
 * sweep is stopping. */
static int await(const Sweep *sweep, int number, int chunks) {
  if (number < 0)
    return sweep->chunk_count;
  long long origin = (long long)number * (sweep->chunk_count + 1);
  for (; !stopping(sweep); sched_yield()) {
    long long left =
        atomic_load_explicit(&sweep->ring[number % RING_SIZE].position, memory_order_acquire) -
        origin;
    if (left >= chunks)
      return left < sweep->chunk_count ? (int)left : sweep->chunk_count;
  }
  return -1;
}

static void load_fresh(Turn *turn) {
  const Engine *engine = turn->sweep->engine;
  Random random = random_stream(turn->sweep->seed, turn->number);
  if (engine->quiet)
    worker_load_row(turn->worker, engine->quiet, turn->number % engine->quiet->count);
  else
    worker_load_random(turn->worker, &random);
  turn->packer = packer_start(engine, turn->worker, turn->sweep->plan->patience);
}

static void load_old(Turn *turn) {
  const Sweep *sweep = turn->sweep;
  const SweepPlan *plan = sweep->plan;
  for (int i = sweep->owned.start[turn->number]; i < sweep->owned.start[turn->number + 1]; i++) {
    int target = sweep->owned.items[i];
    if (plan->wanted[target] == 0)
      continue;
    if (!turn->useful) {
      worker_load_row(turn->worker, plan->old, turn->number);
      turn->packer = packer_start(sweep->engine, turn->worker, plan->patience);
    }
    packer_keep(&turn->packer, target);
    plan->wanted[target] = 0;
    turn->useful = true;
  }
}

/* Offers a target to the turn's pattern. Returns whether it stays on the list. */
static bool offer(Turn *turn, int target) {
  const SweepPlan *plan = turn->sweep->plan;
  if (plan->old) {
    if (plan->owner[target] <= turn->number)
      return false;
    if (!turn->useful || plan->owner[target] < turn->number + turn->sweep->lag)
      return true;
  }
  if (turn->useful)
    return !packer_add(&turn->packer, target) || --plan->wanted[target] > 0;
  load_fresh(turn);
  turn->useful = packer_lead(&turn->packer, target);
  turn->packer.open = plan->patience > 0;
  return turn->useful && --plan->wanted[target] > 0;
}

static void visit(Turn *turn, Chunk *chunk) {
  int count = atomic_load_explicit(&chunk->count, memory_order_relaxed);
  int kept = 0;
  for (int i = 0; i < count; i++)
    if (offer(turn, chunk->targets[i]))
      chunk->targets[kept++] = chunk->targets[i];
  if (kept < count) {
    atomic_store_explicit(&chunk->count, kept, memory_order_release);
    atomic_fetch_sub_explicit(&turn->sweep->left, count - kept, memory_order_relaxed);
  }
}

/* Returns false if the sweep is stopping. */
static bool take_turn(Turn *turn) {
  Sweep *sweep = turn->sweep;
  if (sweep->plan->old) {
    if (await(sweep, turn->number - sweep->lag, sweep->chunk_count) < 0)
      return false;
    load_old(turn);
  }
  for (int chunk = 0; chunk < sweep->chunk_count; chunk++) {
    if (atomic_load_explicit(&sweep->chunks[chunk].count, memory_order_acquire) == 0)
      continue;
    if (turn->cleared <= chunk)
      turn->cleared = await(sweep, turn->number - 1, chunk + 1);
    if (turn->cleared < 0 || stopping(sweep))
      return false;
    if (chunk >= sweep->searched_chunks)
      turn->packer.open = false;
    visit(turn, &sweep->chunks[chunk]);
    publish(turn, chunk + 1);
  }
  if (await(sweep, turn->number - 1, sweep->chunk_count) < 0)
    return false;
  publish(turn, sweep->chunk_count);
  return true;
}

static void work(void *argument, int job, int worker_number) {
  (void)job;
  Sweep *sweep = argument;
  Output *output = sweep->outputs[worker_number];
  Worker *worker = engine_worker(sweep->engine, worker_number);
  while (atomic_load(&sweep->next_turn) <= atomic_load(&sweep->last_turn)) {
    Turn turn = {
        .sweep = sweep, .number = atomic_fetch_add(&sweep->next_turn, 1), .worker = worker};
    if ((sweep->plan->old && turn.number > sweep->last_turn) || !take_turn(&turn))
      return;
    if (turn.useful) {
      patterns_append(output->patterns, worker->vector->pattern);
      LIST_PUSH(output, output->numbers, turn.number);
    } else if (!sweep->plan->old) {
      atomic_store(&sweep->last_turn, -1);
    }
    if (worker_number == 0)
      runtime_say(sweep->engine->context->runtime, MESSAGE_PROGRESS,
                  "%s: %d patterns, %d of %d fault classes left",
                  sweep->plan->old ? "compaction" : "generation", turn.number + 1,
                  atomic_load(&sweep->left), sweep->plan->targets.count);
  }
}

static void quiet_job(void *argument, int row, int worker_number) {
  const Sweep *sweep = argument;
  Engine *engine = sweep->engine;
  Worker *worker = engine_worker(engine, worker_number);
  Random random = random_stream(sweep->seed, -1 - row);
  worker_load_random(worker, &random);
  descent_anneal(worker->descent, 0, QUIET_LAPS, &random);
  patterns_pack(engine->quiet, row, worker->vector->pattern);
}

static void prepare_quiet_vectors(Sweep *sweep) {
  Engine *engine = sweep->engine;
  engine->quiet = patterns_create(engine, engine->model->width);
  patterns_resize(engine->quiet, QUIET_VECTORS);
  runtime_parallel(engine->context->runtime, QUIET_VECTORS, quiet_job, sweep);
}

static void lay_out_list(Sweep *sweep) {
  const SweepPlan *plan = sweep->plan;
  sweep->chunk_count = (plan->targets.count + CHUNK_SIZE - 1) / CHUNK_SIZE;
  sweep->searched_chunks = (plan->searched + CHUNK_SIZE - 1) / CHUNK_SIZE;
  sweep->chunks = MEM_ARRAY(sweep, Chunk, sweep->chunk_count);
  for (int i = 0; i < plan->targets.count; i++) {
    sweep->chunks[i / CHUNK_SIZE].targets[i % CHUNK_SIZE] = plan->targets.items[i];
    atomic_init(&sweep->chunks[i / CHUNK_SIZE].count, i % CHUNK_SIZE + 1);
  }
  atomic_init(&sweep->left, plan->targets.count);
  atomic_init(&sweep->last_turn, plan->old ? plan->old->count - 1 : INT_MAX);
  if (plan->old) {
    sweep->owned = order_groups(sweep, plan->owner, NULL, sweep->engine->model->target_count,
                                plan->old->count);
    sweep->lag = min_int(2 + plan->old->count / 128, LONGEST_LAG);
  }
}

/* Each worker's patterns are in turn order, so this is a merge. */
static void gather(const Sweep *sweep, int threads, Patterns *patterns) {
  int taken[RUNTIME_MAX_THREADS] = {0};
  for (int number = 0; number < sweep->next_turn; number++)
    for (int worker = 0; worker < threads; worker++) {
      const Output *output = sweep->outputs[worker];
      if (taken[worker] < output->numbers.count && output->numbers.items[taken[worker]] == number)
        patterns_append_row(patterns, output->patterns, taken[worker]++);
    }
}

Patterns *sweep_run(void *owner, Engine *engine, const SweepPlan *plan) {
  Runtime *runtime = engine->context->runtime;
  Patterns *patterns = patterns_create(owner, engine->model->width);
  Sweep *sweep = MEM_NEW(patterns, Sweep);
  sweep->engine = engine;
  sweep->plan = plan;
  sweep->seed = engine_next_seed(engine);
  sweep->ring = MEM_ARRAY(sweep, Progress, RING_SIZE);
  sweep->outputs = MEM_ARRAY(sweep, Output *, runtime->threads);
  for (int worker = 0; worker < runtime->threads; worker++) {
    Output *output = sweep->outputs[worker] = MEM_NEW(sweep, Output);
    output->patterns = patterns_create(output, patterns->width);
  }
  lay_out_list(sweep);
  if (engine_limited(engine) && !plan->old && !engine->quiet)
    prepare_quiet_vectors(sweep);
  runtime_parallel(runtime, runtime->threads, work, sweep);
  gather(sweep, runtime->threads, patterns);
  mem_free(sweep);
  return patterns;
}
