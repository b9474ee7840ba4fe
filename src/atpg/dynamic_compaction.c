#include "dynamic_compaction.h"

#include "lcpsh/atpg/parts.h"
#include "lcpsh/atpg/pattern_builder.h"

#include <limits.h>
#include <sched.h>

enum { CHUNK_SIZE = 16, SHORTEST_LAG = 4, LONGEST_LAG = 32 };

/* For checkpoints, a pass pauses after each of its patterns has been taken this often. */
enum { LAPS_BETWEEN_PAUSES = 16 };

/* A stretch of the list. Only one pattern at a time is in it. */
typedef struct {
  int targets[CHUNK_SIZE];
  Refusal refusals[CHUNK_SIZE];
} Chunk;

typedef struct CompactionPass CompactionPass;

/* One pattern's way down the list. Any thread may take it further. When it ends, its place goes to
 * the pattern that is `open_count` later. */
typedef struct {
  _Alignas(64) atomic_llong progress; /* number * (chunk_count + 1) + the chunks that it has left */
  _Alignas(64) atomic_bool busy;
  CompactionPass *pass;
  int number;
  int chunk;
  int part; /* of the chunk that it last visited */
  Worker *worker;
  PatternBuilder builder;
  bool started;
  bool useful;
  int64_t taken; /* the weight of its targets */
} OpenPattern;

struct CompactionPass {
  Engine *engine;
  const CompactionPlan *plan;
  uint64_t seed;
  Chunk *chunks;
  uint8_t *chunk_sizes;
  int chunk_count;
  int searched_chunks;
  Groups owned;
  /* A remade pattern leaves alone the targets of the next lag - 1, which are thus free to start. */
  int lag;
  OpenPattern *open;
  int open_count;
  Patterns *patterns;
  int64_t taken;                    /* by those */
  _Alignas(64) atomic_int finished; /* patterns; they end in order */
  atomic_int last_pattern;
  int pause;                    /* the first pattern that must not start yet */
  _Alignas(64) atomic_int left; /* targets still on the list, for progress rows */
};

static bool stopping(const CompactionPass *pass) {
  const Runtime *runtime = pass->engine->context->runtime;
  return runtime_cancelled(runtime) || runtime_failing(runtime);
}

static void publish(OpenPattern *pattern) {
  atomic_store_explicit(&pattern->progress,
                        (long long)pattern->number * (pattern->pass->chunk_count + 1) +
                            pattern->chunk,
                        memory_order_release);
}

/* How many chunks the pattern before this one has left. */
static int cleared_chunks(const OpenPattern *pattern) {
  const CompactionPass *pass = pattern->pass;
  if (pattern->number == 0)
    return pass->chunk_count;
  const OpenPattern *before = &pass->open[(pattern->number - 1) % pass->open_count];
  long long left = atomic_load_explicit(&before->progress, memory_order_acquire) -
                   (long long)(pattern->number - 1) * (pass->chunk_count + 1);
  return left < 0 ? 0 : left < pass->chunk_count ? (int)left : pass->chunk_count;
}

static void load_fresh(OpenPattern *pattern, int target) {
  const Engine *engine = pattern->pass->engine;
  Random random = random_stream(pattern->pass->seed, pattern->number);
  if (engine->quiet)
    worker_load_row(pattern->worker, engine->quiet, pattern->number % engine->quiet->count);
  else if (pattern->pass->plan->from_witnesses)
    worker_load_row(pattern->worker, engine->witnesses, engine->witness[target]);
  else
    worker_load_random(pattern->worker, &random);
  pattern->builder = pattern_start(engine, pattern->worker, pattern->pass->plan->patience);
}

static void load_old(OpenPattern *pattern) {
  const CompactionPass *pass = pattern->pass;
  const CompactionPlan *plan = pass->plan;
  for (int i = pass->owned.start[pattern->number]; i < pass->owned.start[pattern->number + 1];
       i++) {
    int target = pass->owned.items[i];
    if (stopping(pass))
      return;
    if (plan->wanted[target] == 0)
      continue;
    if (!pattern->useful) {
      worker_load_row(pattern->worker, plan->old, pattern->number);
      pattern->builder = pattern_start(pass->engine, pattern->worker, plan->patience);
    }
    pattern_keep(&pattern->builder, target);
    plan->wanted[target] = 0;
    pattern->useful = true;
  }
}

/* Offers a target to the pattern's pattern. Returns whether it stays on the list. */
static bool offer(OpenPattern *pattern, int target, Refusal *refusal) {
  const CompactionPlan *plan = pattern->pass->plan;
  if (plan->old) {
    if (plan->owner[target] <= pattern->number)
      return false;
    if (!pattern->useful || plan->owner[target] < pattern->number + pattern->pass->lag)
      return true;
  }
  if (!pattern->useful) {
    load_fresh(pattern, target);
    pattern->useful = pattern_add_primary(&pattern->builder, target);
    pattern->builder.open = plan->patience > 0;
    if (!pattern->useful)
      return false;
  } else if (!pattern_add_secondary(&pattern->builder, target, refusal)) {
    return true;
  }
  pattern->taken += pattern->pass->engine->model->targets[target].weight;
  return --plan->wanted[target] > 0;
}

static void visit_chunk(OpenPattern *pattern) {
  CompactionPass *pass = pattern->pass;
  int *targets = pass->chunks[pattern->chunk].targets;
  Refusal *refusals = pass->chunks[pattern->chunk].refusals;
  int count = pass->chunk_sizes[pattern->chunk];
  int kept = 0;
  int part = parts_find(pass->engine->model, targets[0]);
  if (pattern->chunk >= pass->searched_chunks)
    pattern->builder.open = false;
  else if (pattern->useful && part != pattern->part)
    pattern_enter_part(&pattern->builder);
  pattern->part = part;
  for (int i = 0; i < count; i++)
    if (offer(pattern, targets[i], &refusals[i]) && kept++ < i) {
      targets[kept - 1] = targets[i];
      refusals[kept - 1] = refusals[i];
    }
  if (kept < count) {
    pass->chunk_sizes[pattern->chunk] = (uint8_t)kept;
    atomic_fetch_sub_explicit(&pass->left, count - kept, memory_order_relaxed);
  }
}

static void finish(OpenPattern *pattern) {
  CompactionPass *pass = pattern->pass;
  const CompactionPlan *plan = pass->plan;
  if (pattern->useful && pattern->number <= atomic_load(&pass->last_pattern))
    patterns_append(pass->patterns, pattern->worker->vector->pattern);
  pass->taken += pattern->taken;
  bool last = !pattern->useful || pattern->number + 1 == plan->most_patterns ||
              (plan->enough_faults > 0 && pass->taken >= plan->enough_faults);
  if (!plan->old && last && pattern->number < atomic_load(&pass->last_pattern))
    atomic_store(&pass->last_pattern, pattern->number);
  pattern->taken = 0;
  pattern->number += pass->open_count;
  pattern->chunk = pattern->part = 0;
  pattern->started = pattern->useful = false;
  atomic_fetch_add(&pass->finished, 1);
}

/* Takes a pattern as far as the one before it allows. Returns false if that is nowhere. */
static bool advance(OpenPattern *pattern) {
  CompactionPass *pass = pattern->pass;
  bool moved = !pattern->started;
  if (!pattern->started) {
    if (pattern->number > atomic_load(&pass->last_pattern) || pattern->number >= pass->pause ||
        (pass->plan->old && pattern->number - pass->lag >= atomic_load(&pass->finished)))
      return false;
    pattern->worker = engine_worker(pass->engine, pattern->number % pass->open_count);
    pattern->started = true;
    if (pass->plan->old)
      load_old(pattern);
  }
  for (int end = 0; pattern->chunk < (end = cleared_chunks(pattern)); publish(pattern))
    for (moved = true; pattern->chunk < end; pattern->chunk++) {
      if (pass->chunk_sizes[pattern->chunk] == 0)
        continue;
      publish(pattern);
      if (stopping(pass))
        return false;
      visit_chunk(pattern);
    }
  if (pattern->chunk < pass->chunk_count || atomic_load(&pass->finished) < pattern->number ||
      stopping(pass))
    return moved;
  finish(pattern);
  return true;
}

static bool advance_oldest(CompactionPass *pass) {
  int oldest = atomic_load(&pass->finished);
  for (int number = oldest; number < oldest + pass->open_count; number++) {
    OpenPattern *pattern = &pass->open[number % pass->open_count];
    if (atomic_load_explicit(&pattern->busy, memory_order_relaxed) ||
        atomic_exchange(&pattern->busy, true))
      continue;
    bool moved = advance(pattern);
    atomic_store(&pattern->busy, false);
    if (moved)
      return true;
  }
  return false;
}

static void show_progress(CompactionPass *pass) {
  int all = pass->plan->targets.count;
  int left = atomic_load(&pass->left);
  runtime_progress(pass->engine->context->runtime,
                   "%s: %d patterns, %d of %d fault classes left, %.1f%% covered",
                   pass->plan->old ? "compaction" : "generation", atomic_load(&pass->finished),
                   left, all, all > 0 ? 100.0 * (all - left) / all : 100);
}

static bool unfinished(CompactionPass *pass) {
  return atomic_load(&pass->finished) <= atomic_load(&pass->last_pattern) && !stopping(pass);
}

static void work(void *argument, int job, int thread) {
  (void)job;
  CompactionPass *pass = argument;
  while (unfinished(pass) && atomic_load(&pass->finished) < pass->pause) {
    if (!advance_oldest(pass))
      sched_yield();
    else if (thread == 0)
      show_progress(pass);
  }
}

static void lay_out_list(CompactionPass *pass) {
  const CompactionPlan *plan = pass->plan;
  pass->chunk_count = (plan->targets.count + CHUNK_SIZE - 1) / CHUNK_SIZE;
  pass->searched_chunks = (plan->searched + CHUNK_SIZE - 1) / CHUNK_SIZE;
  pass->chunks = MEM_ARRAY(pass, Chunk, pass->chunk_count);
  pass->chunk_sizes = MEM_ARRAY(pass, uint8_t, pass->chunk_count);
  int *targets = mem_copy(pass, plan->targets.items, plan->targets.count, sizeof(int));
  parts_order(pass, pass->engine->model, targets, plan->searched);
  for (int i = 0; i < plan->targets.count; i++) {
    pass->chunks[i / CHUNK_SIZE].targets[i % CHUNK_SIZE] = targets[i];
    pass->chunks[i / CHUNK_SIZE].refusals[i % CHUNK_SIZE] = search_no_refusal(pass->engine->model);
    pass->chunk_sizes[i / CHUNK_SIZE]++;
  }
  mem_free(targets);
  atomic_init(&pass->left, plan->targets.count);
  atomic_init(&pass->last_pattern, plan->old ? plan->old->count - 1 : INT_MAX);
  if (plan->old) {
    pass->owned =
        order_groups(pass, plan->owner, NULL, pass->engine->model->target_count, plan->old->count);
    pass->lag = min_int(SHORTEST_LAG + plan->old->count / 128, LONGEST_LAG);
  }
}

static void carry_refusal(Archive *archive, const Model *model, Refusal *refusal) {
  Literal last = search_no_refusal(model).blocker;
  archive_carry_int(archive, &refusal->blocker, -model->node_count, last);
  for (int at = 0; at < REFUSAL_SIZE; at++)
    archive_carry_int(archive, &refusal->conflict[at], 0, last);
}

/* A chunk only ever loses targets, so a checkpoint says which it still has. */
static void carry_list(Archive *archive, CompactionPass *pass) {
  int count = pass->engine->model->target_count;
  bool reading = archive_is_reading(archive);
  uint8_t *listed = MEM_ARRAY(archive, uint8_t, count);
  for (int chunk = 0; !reading && chunk < pass->chunk_count; chunk++)
    for (int i = 0; i < pass->chunk_sizes[chunk]; i++)
      listed[pass->chunks[chunk].targets[i]] = true;
  archive_carry_bytes(archive, listed, count, true);
  for (int chunk = 0; reading && chunk < pass->chunk_count; chunk++) {
    int *targets = pass->chunks[chunk].targets;
    int kept = 0;
    for (int i = 0; i < pass->chunk_sizes[chunk]; i++)
      if (listed[targets[i]]) {
        archive_need(archive, pass->plan->wanted[targets[i]] > 0, "a listed fault needs no test");
        targets[kept++] = targets[i];
      }
    atomic_fetch_sub(&pass->left, pass->chunk_sizes[chunk] - kept);
    pass->chunk_sizes[chunk] = (uint8_t)kept;
  }
  for (int chunk = 0; chunk < pass->chunk_count; chunk++)
    for (int i = 0; i < pass->chunk_sizes[chunk]; i++)
      carry_refusal(archive, pass->engine->model, &pass->chunks[chunk].refusals[i]);
}

/* At a pause, when no pattern is under way. */
static void carry_pass(Archive *archive, void *state) {
  CompactionPass *pass = state;
  int64_t seed = (int64_t)pass->seed;
  archive_carry(archive, &seed, INT64_MIN, INT64_MAX);
  pass->seed = (uint64_t)seed;
  archive_carry(archive, &pass->taken, 0, INT64_MAX / 2);
  filled_patterns_carry(archive, pass->patterns);
  safe_patterns_need(archive, pass->engine->context, pass->patterns);
  int finished = atomic_load(&pass->finished);
  archive_carry_int(archive, &finished, 0,
                    pass->plan->old ? pass->plan->old->count : pass->patterns->count);
  atomic_store(&pass->finished, finished);
  int *wanted = pass->plan->wanted;
  for (int target = 0; target < pass->engine->model->target_count; target++)
    archive_carry_int(archive, &wanted[target], 0, wanted[target]);
  carry_list(archive, pass);
}

static void line_up_patterns(CompactionPass *pass) {
  int first = atomic_load(&pass->finished);
  pass->open_count = pass->engine->worker_count;
  pass->open = MEM_ARRAY(pass, OpenPattern, pass->open_count);
  for (int number = first; number < first + pass->open_count; number++) {
    OpenPattern *pattern = &pass->open[number % pass->open_count];
    pattern->pass = pass;
    pattern->number = number;
    atomic_init(&pattern->progress, (long long)first * (pass->chunk_count + 1) - 1);
  }
}

Patterns *dynamic_compaction_run(void *owner, Engine *engine, const CompactionPlan *plan) {
  Runtime *runtime = engine->context->runtime;
  Patterns *patterns = patterns_create(owner, engine->model->width);
  CompactionPass *pass = MEM_NEW(engine, CompactionPass);
  pass->engine = engine;
  pass->plan = plan;
  pass->patterns = patterns;
  collateral_find_costly_loads(engine);
  lay_out_list(pass);
  if (!checkpoints_resume(engine->checkpoints, carry_pass, pass))
    pass->seed = engine_next_seed(engine);
  line_up_patterns(pass);
  while (unfinished(pass)) {
    checkpoints_offer(engine->checkpoints, carry_pass, pass);
    pass->pause = engine->checkpoints
                      ? atomic_load(&pass->finished) + LAPS_BETWEEN_PAUSES * pass->open_count
                      : INT_MAX;
    runtime_parallel(runtime, runtime->threads, work, pass);
  }
  mem_free(pass);
  return patterns;
}
