/* Behind a decompressor, the bits that set one cell change many others, and some of those kept the
 * logic quiet. So the search is asked to put back the cells that cost most. */
#include "lcpsh/atpg/engine.h"

#include <stdlib.h>

enum {
  WORTHWHILE_PERMILLE = 15, /* of the limit: what a cell must be able to save */
  MOST_TRIES = 12,
  CONFLICTS = 3
};

static int64_t worthwhile_gain(const Engine *engine) {
  return engine->context->limit * WORTHWHILE_PERMILLE / 1000 + 1;
}

/* The power that would be saved if a loaded value alone were the other. */
static int64_t gain_of_flip(const PowerMeter *meter, VectorSim *vector, int node, int64_t power) {
  VectorMark mark = vector_sim_mark(vector);
  vector_sim_force(vector, node);
  /* No pattern has these values, so the self-check of power_of_vector() cannot follow. */
  int64_t gain = power - meter->metric->measure_vector(meter, vector);
  vector_sim_undo(vector, mark);
  return gain;
}

void collateral_find_costly_loads(Engine *engine) {
  const Model *model = engine->model;
  if (engine->costly_loads || !engine->quiet || !model->procedure->codec)
    return;
  Worker *worker = engine_worker(engine, 0);
  bool *costly = MEM_ARRAY(engine, bool, model->head_size);
  Random random = random_stream(engine->context->seed, 0);
  for (int row = 0; row < 2 * engine->quiet->count; row++) {
    if (row < engine->quiet->count)
      worker_load_row(worker, engine->quiet, row);
    else
      worker_load_random(worker, &random);
    int64_t power = power_of_vector(engine->context->meter, worker->vector);
    for (int cell = 0; cell < model->procedure->cell_count; cell++) {
      int node = literal_node(model_loaded(model, cell));
      runtime_poll(engine->context->runtime);
      costly[node] = costly[node] || llabs(gain_of_flip(engine->context->meter, worker->vector,
                                                        node, power)) >= worthwhile_gain(engine);
    }
  }
  engine->costly_loads = costly;
}

typedef struct {
  Literal wish;
  int64_t gain;
} Candidate;

typedef LIST(Candidate) Candidates;

/* Adds the costly loads that have changed since an entry of the journal, and are free to return. */
static void list_changes(const Engine *engine, Worker *worker, int from, int64_t power,
                         Candidates *candidates) {
  VectorSim *vector = worker->vector;
  for (int i = from, end = vector->journal.count; i < end; i++) {
    int node = vector->journal.items[i].node;
    if (node < 0 || node >= engine->model->head_size || !engine->costly_loads[node])
      continue;
    Literal wish = literal_of(node, vector->holds[literal_of(node, 0)]);
    int64_t gain = vector->holds[wish ^ 1] && !search_required(worker->search)[wish ^ 1]
                       ? gain_of_flip(engine->context->meter, vector, node, power)
                       : 0;
    if (gain >= worthwhile_gain(engine))
      LIST_PUSH(worker, *candidates, (Candidate){wish, gain});
  }
}

static Candidate take_best(Candidates *candidates) {
  Candidate *best = candidates->items;
  for (Candidate *other = best; other < candidates->items + candidates->count; other++)
    best = other->gain > best->gain ? other : best;
  Candidate taken = *best;
  *best = candidates->items[--candidates->count];
  return taken;
}

/* Putting a cell back changes yet others, so it is kept even at a small loss. */
void collateral_mend(const Engine *engine, Worker *worker, const Target *target, int from,
                     int64_t goal) {
  if (!engine->costly_loads)
    return;
  const PowerMeter *meter = engine->context->meter;
  Candidates candidates = {0};
  int64_t power = power_of_vector(meter, worker->vector);
  for (int tries = 0; power > goal && tries < MOST_TRIES; tries++) {
    list_changes(engine, worker, from, power, &candidates);
    from = worker->vector->journal.count;
    if (candidates.count == 0)
      break;
    Candidate best = take_best(&candidates);
    if (!worker->vector->holds[best.wish] &&
        relief_try(worker, meter, target, (IntList){&best.wish, 1, 1}, CONFLICTS,
                   power + best.gain / 2) == OUTCOME_FOUND)
      power = power_of_vector(meter, worker->vector);
  }
  mem_free(candidates.items);
}
