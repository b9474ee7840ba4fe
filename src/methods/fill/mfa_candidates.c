/* The paper's candidates (its Figure 1): fills along the chains, with a tenth more of preferred
 * fill whenever too few of them are under the limit. */
#include "lcpsh/methods/mfa.h"

#include "backtrace.h"
#include "chain_fill.h"
#include "fill_methods.h"
#include "mfa_select.h"
#include "next_state.h"

#include "lcpsh/sim/testability.h"

#include <stdlib.h>
#include <string.h>

enum { PREFERRED_STEPS = 10 };

typedef struct {
  BlockSim *sim;
  VectorSim *cube_sim;
  Chances *chances;
  Patterns *safe; /* the candidates of the cubes that it has taken */
} MfaWorker;

/* Where a cube's candidates are. */
typedef struct {
  int worker;
  int first;
  int count;
} Found;

typedef struct {
  const Context *context;
  const MfaOptions *options; /* NULL for plain adjacent fill */
  const Patterns *cubes;
  int first; /* the number of the first of them */
  const ColumnChains *chains;
  MfaWorker *workers;
  Found *found;
  const int *cost; /* with a codec, for backtrace_load() */
} Generation;

/* The work on one cube. */
typedef struct {
  const Generation *generation;
  MfaWorker *worker;
  Random random;
  uint8_t *cube;    /* with the preferred bits so far */
  Patterns *lowest; /* one row: the fill with the lowest power */
  int64_t lowest_power;
  int wanted; /* the candidates still to find */
} CubeJob;

/* Gives the most biased of the X cells their more probable next state: as many as leaves an equal
 * share for each step to come. Returns false if there are no X cells. */
static bool prefer(CubeJob *job, int steps_left) {
  const Procedure *procedure = job->generation->context->model->procedure;
  VectorSim *sim = job->worker->cube_sim;
  Chances *chances = job->worker->chances;
  vector_sim_load(sim, job->cube);
  chances_restart(chances);
  chances_update(chances, sim);
  int64_t *doubt = MEM_ARRAY(job, int64_t, procedure->cell_count);
  IntList open = {0};
  for (int cell = 0; cell < procedure->cell_count; cell++) {
    doubt[cell] = -abs(chances_bias(chances, cell));
    if (vector_sim_value(sim, model_loaded(sim->model, cell)) == LOGIC_X)
      LIST_PUSH(doubt, open, cell);
  }
  order_by_key(doubt, open.items, open.count, doubt);
  for (int i = 0; i < (open.count + steps_left - 1) / steps_left; i++)
    backtrace_load(sim, job->generation->cost, open.items[i],
                   chances_bias(chances, open.items[i]) > 0 ? LOGIC_1 : LOGIC_0);
  memcpy(job->cube, sim->pattern, (size_t)sim->model->width);
  mem_free(doubt);
  return open.count > 0;
}

static Patterns *make_fills(CubeJob *job, int count) {
  const Generation *generation = job->generation;
  int width = generation->cubes->width;
  Patterns *fills = patterns_create(job, width);
  for (int i = 0; i < count; i++) {
    uint8_t *values = mem_copy(fills, job->cube, width, 1);
    if (generation->options)
      chain_fill_modified(generation->chains, values, generation->options->random_percent,
                          &job->random);
    else
      chain_fill_adjacent(generation->chains, values);
    patterns_append(fills, values);
    mem_free(values);
  }
  fill_hold_inputs(generation->context, fills);
  return fills;
}

/* The fills are independent, so the first safe ones are a random choice among them. */
static void try_fills(CubeJob *job, int count) {
  const Context *context = job->generation->context;
  int64_t power[BLOCK_SIZE];
  for (; count > 0 && job->wanted > 0; count -= BLOCK_SIZE) {
    runtime_poll(context->runtime);
    Patterns *fills = make_fills(job, min_int(count, BLOCK_SIZE));
    block_sim_load(job->worker->sim, fills, 0);
    power_of_block(context->meter, job->worker->sim, power);
    for (int row = 0; row < fills->count && job->wanted > 0; row++) {
      if (power[row] <= context->limit) {
        patterns_append_row(job->worker->safe, fills, row);
        job->wanted--;
      } else if (power[row] < job->lowest_power) {
        patterns_overlay(job->lowest, 0, fills, row);
        job->lowest_power = power[row];
      }
    }
    mem_free(fills);
  }
}

static void generate_for_cube(void *argument, int row, int worker) {
  const Generation *generation = argument;
  const MfaOptions *options = generation->options;
  MfaWorker *self = &generation->workers[worker];
  CubeJob *job = MEM_NEW(self->sim, CubeJob);
  *job = (CubeJob){.generation = generation,
                   .worker = self,
                   .random = random_stream(generation->context->seed, generation->first + row),
                   .cube = MEM_ARRAY(job, uint8_t, generation->cubes->width),
                   .lowest = patterns_select(job, generation->cubes, &row, 1),
                   .lowest_power = INT64_MAX,
                   .wanted = options ? options->candidates : 1};
  patterns_unpack(generation->cubes, row, job->cube);
  int first = self->safe->count;
  int steps_left = PREFERRED_STEPS;
  do
    try_fills(job, options ? options->candidates * options->surplus : 1);
  while (job->wanted > 0 && steps_left > 0 && prefer(job, steps_left--));
  if (self->safe->count == first)
    patterns_append_row(self->safe, job->lowest, 0);
  generation->found[row] = (Found){worker, first, self->safe->count - first};
  mem_free(job);
}

/* Sets start[cube] to the first of each cube's candidates, and one more entry to their number. */
static Patterns *generate(void *owner, const Context *context, const Patterns *cubes, int first,
                          const MfaOptions *options, int *start) {
  const Model *model = context->model;
  Patterns *candidates = patterns_create(owner, cubes->width);
  void *scratch = mem_scope(candidates);
  Patterns *held = patterns_copy(scratch, cubes);
  procedure_enforce(model->procedure, held);
  fill_hold_inputs(context, held);
  Generation generation = {context,
                           options,
                           held,
                           first,
                           column_chains_create(scratch, context),
                           MEM_ARRAY(scratch, MfaWorker, context->runtime->threads),
                           MEM_ARRAY(scratch, Found, cubes->count),
                           model->procedure->codec ? testability_create(scratch, model)->cost
                                                   : NULL};
  const NextStates *states = next_states_create(scratch, model);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    generation.workers[worker] =
        (MfaWorker){block_sim_create(scratch, model),
                    vector_sim_create(scratch, model, model_first_size(model), NULL),
                    chances_create(scratch, states), patterns_create(scratch, cubes->width)};
  runtime_parallel_shown(context->runtime, "fill: candidates for cube", cubes->count,
                         generate_for_cube, &generation);

  for (int cube = 0; cube < cubes->count; cube++) {
    Found found = generation.found[cube];
    for (int row = found.first; row < found.first + found.count; row++)
      patterns_append_row(candidates, generation.workers[found.worker].safe, row);
    start[cube + 1] = candidates->count;
  }
  mem_free(scratch);
  procedure_enforce(model->procedure, candidates);
  return candidates;
}

MfaResult mfa_run(void *owner, const Context *context, const Patterns *cubes,
                  const MfaOptions *options) {
  MfaResult result = {patterns_create(owner, cubes->width), MEM_ARRAY(owner, int, cubes->count)};
  Selection *selection = selection_create(result.patterns, context, options);
  const int *numbers = order_identity(selection, cubes->count);
  int window = options->window > 0 ? options->window : cubes->count;
  for (int first = 0; first < cubes->count; first += window) {
    int count = min_int(window, cubes->count - first);
    void *scratch = mem_scope(selection);
    int *start = MEM_ARRAY(scratch, int, (int64_t)count + 1);
    int *rows = MEM_ARRAY(scratch, int, count);
    const Patterns *candidates =
        generate(scratch, context, patterns_select(scratch, cubes, numbers + first, count), first,
                 options, start);
    selection_choose(selection, candidates, start, count, rows, result.order + first);
    for (int i = 0; i < count; i++) {
      patterns_append_row(result.patterns, candidates, rows[i]);
      result.order[first + i] += first;
    }
    mem_free(scratch);
  }
  mem_free(selection);
  return result;
}

Patterns *mfa_adjacent_limited(void *owner, const Context *context, const Patterns *cubes) {
  int *start = MEM_ARRAY(owner, int, (int64_t)cubes->count + 1);
  Patterns *filled = generate(owner, context, cubes, 0, NULL, start);
  mem_free(start);
  return filled;
}
