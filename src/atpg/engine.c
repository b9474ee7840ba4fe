#include "lcpsh/atpg/engine.h"

enum { SPARE_WORKERS = 4, QUIET_VECTORS = 16, QUIET_LAPS = 8 };

static const Budget budgets[] = {
    [EFFORT_LOW] = {.search_conflicts = 300,
                    .sat_conflicts = 30000,
                    .proof_work = 300,
                    .extra_conflicts = 5,
                    .allowance = 1000,
                    .patience = 30,
                    .packing_laps = 1,
                    .overshoots = 1,
                    .pruning_percent = 25,
                    .anchor_percent = 60,
                    .retarget_tests = 2,
                    .retarget_laps = 4,
                    .quick_work = 100000,
                    .total_work = 10000000},
    [EFFORT_MEDIUM] = {.search_conflicts = 2000,
                       .sat_conflicts = 300000,
                       .proof_work = 4000,
                       .extra_conflicts = 20,
                       .allowance = 6000,
                       .patience = 200,
                       .packing_laps = 1,
                       .overshoots = 5,
                       .pruning_percent = 8,
                       .anchor_percent = 40,
                       .retarget_tests = 8,
                       .retarget_laps = 8,
                       .quick_work = 300000,
                       .total_work = 100000000},
    [EFFORT_HIGH] = {.search_conflicts = 2000,
                     .sat_conflicts = 3000000,
                     .proof_work = 1000000,
                     .extra_conflicts = 100,
                     .allowance = 1000000,
                     .patience = 2000,
                     .packing_laps = 10,
                     .overshoots = 100,
                     .pruning_percent = 0,
                     .retarget_tests = 48,
                     .retarget_laps = 30,
                     .quick_work = 1000000,
                     .deep_work = 3000000,
                     .total_work = 1000000000},
};

void engine_share_facts(Engine *engine) {
  Implications *implications = implications_build(engine, engine->model, &engine->facts);
  implications->source = engine->resumed_from;
  mem_free(engine->implications);
  engine->implications = implications;
  engine->revision++;
  engine->facts_shared = engine->facts.count;
}

void engine_need_bounds(Engine *engine) {
  if (engine->bounds)
    return;
  engine->bounds = MEM_ARRAY(engine, PowerBound, engine->model->target_count);
  for (int target = 0; target < engine->model->target_count; target++)
    engine->bounds[target] = UNKNOWN_BOUND;
}

Engine *engine_create(void *owner, const Context *context, Effort effort) {
  const Model *model = context->model;
  int threads = context->runtime->threads;
  Engine *engine = MEM_NEW(owner, Engine);
  engine->context = context;
  engine->model = model;
  engine->budget = budgets[effort];
  engine->packing_limit = context->limit;
  engine->testability = testability_create(engine, model);
  engine_share_facts(engine);
  engine->grader = grader_create(engine, context);
  engine->worker_count = threads > 1 ? threads + min_int(threads, SPARE_WORKERS) : 1;
  engine->workers = MEM_ARRAY(engine, Worker *, engine->worker_count);
  engine->worker_owners = MEM_ARRAY(engine, void *, engine->worker_count);
  for (int number = 0; number < engine->worker_count; number++)
    engine->worker_owners[number] = mem_scope(engine);
  engine->witness = MEM_ARRAY(engine, int, model->target_count);
  for (int target = 0; target < model->target_count; target++)
    engine->witness[target] = NO_PATTERN;
  engine->easiness = MEM_ARRAY(engine, int64_t, model->target_count);
  engine->witnesses = patterns_create(engine, model->width);
  return engine;
}

static Worker *create_worker(void *owner, const Engine *engine) {
  const Model *model = engine->model;
  Worker *worker = MEM_NEW(owner, Worker);
  worker->vector = engine_limited(engine)
                       ? power_tracker_create(worker, engine->context->meter)
                       : vector_sim_create(worker, model, model_detection_size(model), NULL);
  worker->search = search_create(worker, engine->testability, worker->vector);
  worker->descent =
      descent_create(worker, engine->context, worker->vector, search_required(worker->search));
  worker->justifier = justifier_create(worker, engine->testability);
  worker->row = MEM_ARRAY(worker, uint8_t, model->width);
  worker->checked = MEM_ARRAY(worker, int, model->node_count);
  return worker;
}

Worker *engine_worker(Engine *engine, int number) {
  if (!engine->workers[number])
    engine->workers[number] = create_worker(engine->worker_owners[number], engine);
  Worker *worker = engine->workers[number];
  if (worker->revision != engine->revision)
    search_set_implications(worker->search, engine->implications);
  worker->revision = engine->revision;
  return worker;
}

uint64_t engine_next_seed(Engine *engine) {
  return random_stream(engine->context->seed, engine->phases++).state;
}

void worker_load(Worker *worker) {
  vector_sim_load(worker->vector, worker->row);
  search_widen(worker->search);
  descent_restart(worker->descent);
  worker->denied.count = 0;
  worker->pattern_number++;
}

void worker_load_random(Worker *worker, Random *random) {
  const Model *model = worker->vector->model;
  for (int column = 0; column < model->width; column++)
    worker->row[column] = model->is_clock[column] ? LOGIC_1 : random_bit(random);
  worker_load(worker);
}

void worker_load_row(Worker *worker, const Patterns *patterns, int row) {
  patterns_unpack(patterns, row, worker->row);
  worker_load(worker);
}

/* Where relief does the work, a quieter start gains nothing. */
static void quiet_job(void *argument, int row, int worker_number) {
  Engine *engine = argument;
  Worker *worker = engine_worker(engine, worker_number);
  Random random = random_stream(engine->context->seed, -1 - row);
  runtime_poll(engine->context->runtime);
  worker_load_random(worker, &random);
  if (limit_is_local(engine->context->meter))
    descent_greedy(worker->descent, 0, &(int){worker->descent->columns});
  else
    descent_anneal(worker->descent, 0, QUIET_LAPS, &random);
  patterns_pack(engine->quiet, row, worker->vector->pattern);
}

void engine_find_quiet_vectors(Engine *engine) {
  engine->quiet = patterns_create(engine, engine->model->width);
  patterns_resize(engine->quiet, QUIET_VECTORS);
  runtime_parallel(engine->context->runtime, QUIET_VECTORS, quiet_job, engine);
}

/* A tenth is held back, since the regions' powers do not quite add up. */
void engine_share_limit(Engine *engine, double share) {
  int64_t limit = engine->context->limit;
  int64_t *power = grade_power(engine, engine->context, engine->quiet);
  int64_t quietest = limit;
  for (int row = 0; row < engine->quiet->count; row++)
    quietest = power[row] < quietest ? power[row] : quietest;
  engine->packing_limit = quietest + (int64_t)((double)(limit - quietest) * 0.9 * share);
  mem_free(power);
}
