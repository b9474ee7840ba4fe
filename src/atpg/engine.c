#include "engine.h"

#include "implications.h"

static const Budget budgets[] = {
    [EFFORT_LOW] = {300, 20000, 1, 50, 0, 2, 4, 0},
    [EFFORT_MEDIUM] = {2000, 300000, 5, 300, 2, 8, 10, 0},
    [EFFORT_HIGH] = {2000, 3000000, 20, 2000, 10, 48, 30, 20000},
};

Engine *engine_create(void *owner, const Context *context, Effort effort) {
  const Model *model = context->model;
  int threads = context->runtime->threads;
  Engine *engine = MEM_NEW(owner, Engine);
  engine->context = context;
  engine->model = model;
  engine->budget = budgets[effort];
  engine->testability = testability_create(engine, model);
  engine->implications = implications_build(engine, model);
  engine->grader = grader_create(engine, context);
  engine->workers = MEM_ARRAY(engine, Worker *, threads);
  engine->worker_owners = MEM_ARRAY(engine, void *, threads);
  for (int number = 0; number < threads; number++)
    engine->worker_owners[number] = mem_scope(engine);
  engine->witness = MEM_ARRAY(engine, int, model->target_count);
  for (int target = 0; target < model->target_count; target++)
    engine->witness[target] = NO_PATTERN;
  engine->easiness = MEM_ARRAY(engine, int64_t, model->target_count);
  engine->witnesses = patterns_create(engine, model->width);
  return engine;
}

Worker *engine_worker(Engine *engine, int number) {
  if (engine->workers[number])
    return engine->workers[number];
  const Model *model = engine->model;
  Worker *worker = MEM_NEW(engine->worker_owners[number], Worker);
  worker->vector = engine_limited(engine)
                       ? power_tracker_create(worker, engine->context->meter)
                       : vector_sim_create(worker, model, model_detection_size(model), NULL);
  worker->search =
      search_create(worker, engine->testability, &engine->implications, worker->vector);
  worker->descent = (Descent){
      .meter = engine->context->meter,
      .vector = worker->vector,
      .keep = search_required(worker->search),
      .columns = {order_identity(worker, model->width), protocol_data_width(model->protocol), 0},
  };
  worker->justifier = justifier_create(worker, engine->testability);
  worker->row = MEM_ARRAY(worker, uint8_t, model->width);
  worker->checked = MEM_ARRAY(worker, int, model->node_count);
  return engine->workers[number] = worker;
}

uint64_t engine_next_seed(Engine *engine) {
  return random_stream(engine->context->seed, engine->phases++).state;
}

static void load(Worker *worker) {
  vector_sim_load(worker->vector, worker->row);
  search_reset(worker->search);
  worker->pattern_number++;
}

void worker_load_random(Worker *worker, Random *random) {
  const Model *model = worker->vector->model;
  int data_width = protocol_data_width(model->protocol);
  for (int column = 0; column < model->width; column++)
    worker->row[column] = column < data_width ? random_bit(random) : LOGIC_1;
  load(worker);
}

void worker_load_row(Worker *worker, const Patterns *patterns, int row) {
  patterns_unpack(patterns, row, worker->row);
  load(worker);
}
