#include "lcpsh/power/drop_watch.h"

#include "lcpsh/procedure/columns.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 128, MOST_AT_FIRST = 128, WEIGHT_ROOM = 1 << 30 };

/* A cell is at risk if its mean and so many deviations reach the limit. It follows another if no
 * sample has it higher by more than this share of the limit. */
static const double deviations = 3;
static const double tolerance = 0.05;
static const double finest_unit = 1e-4;

typedef struct {
  const DropModel *drop;
  float *volts; /* SAMPLES for each cell */
} Sampling;

static void keep_sample(void *argument, int lane, const double *voltages) {
  const Sampling *sampling = argument;
  for (int cell = 0; cell < sampling->drop->cells.count; cell++)
    sampling->volts[(ptrdiff_t)cell * SAMPLES + lane] =
        (float)tap_drop(sampling->drop->cells.items[cell].tap, voltages);
}

/* The seed is not the user's, since the choice is kept from one command to the next. */
static const float *sample(void *owner, const Context *context) {
  const Model *model = context->model;
  Sampling sampling = {.drop = model->netlist->drop};
  sampling.volts = MEM_ARRAY(owner, float, (int64_t)sampling.drop->cells.count *SAMPLES);
  Patterns *patterns = patterns_create(owner, model->width);
  patterns_resize(patterns, SAMPLES);
  Random random = random_stream(0, 0);
  for (int row = 0; row < SAMPLES; row++)
    for (int column = 0; column < model->width; column++)
      patterns_set(patterns, row, column,
                   random_bit(&random) || (model->is_clock[column] && row % 2));
  procedure_enforce(model->procedure, patterns);
  BlockSim *sim = block_sim_create(patterns, model);
  block_sim_load(sim, patterns, 0);
  drop_solve_block(context->meter, sim, keep_sample, &sampling);
  mem_free(patterns);
  return sampling.volts;
}

static int64_t risk_of(const float *volts) {
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < SAMPLES; i++) {
    sum += volts[i];
    squares += (double)volts[i] * volts[i];
  }
  double mean = sum / SAMPLES;
  return drop_microvolts(mean + deviations * sqrt(fmax(squares / SAMPLES - mean * mean, 0)));
}

static bool follows_any(const float *volts, const IntList *chosen, int cell, double slack) {
  const float *own = volts + (ptrdiff_t)cell * SAMPLES;
  for (int i = 0; i < chosen->count; i++) {
    const float *other = volts + (ptrdiff_t)chosen->items[i] * SAMPLES;
    int at = 0;
    while (at < SAMPLES && own[at] - other[at] <= slack)
      at++;
    if (at == SAMPLES)
      return true;
  }
  return false;
}

/* No cell's drop is above that with every source switching. */
static double unit_for(void *scratch, const DropModel *drop) {
  GridSolver *solver = grid_solver_create(scratch, drop->grid);
  bool *all = memset(MEM_ARRAY(solver, bool, drop->source_count), true, (size_t)drop->source_count);
  const double *voltages = drop_solve(drop, solver, all);
  double most = 1e6 * tap_drop(drop->cells.items[drop_worst_cell(drop, voltages)].tap, voltages);
  mem_free(solver);
  return fmax(most / WEIGHT_ROOM, finest_unit);
}

DropWatch *drop_watch_create(void *owner, const Context *context, int64_t limit) {
  const DropModel *drop = context->model->netlist->drop;
  void *scratch = mem_scope(owner);
  const float *volts = sample(scratch, context);
  int64_t *key = MEM_ARRAY(scratch, int64_t, drop->cells.count);
  for (int cell = 0; cell < drop->cells.count; cell++)
    key[cell] = -risk_of(volts + (ptrdiff_t)cell * SAMPLES);
  int *order = order_identity(scratch, drop->cells.count);
  order_by_key(scratch, order, drop->cells.count, key);
  IntList chosen = {0};
  for (int i = 0;
       i < drop->cells.count && chosen.count < MOST_AT_FIRST && (i == 0 || -key[order[i]] > limit);
       i++) {
    runtime_poll(context->runtime);
    if (!follows_any(volts, &chosen, order[i], tolerance * 1e-6 * (double)limit))
      LIST_PUSH(scratch, chosen, order[i]);
  }
  DropWatch *watch =
      drop_watch_extend(owner, drop, &(DropWatch){.unit = unit_for(scratch, drop)}, &chosen);
  mem_free(scratch);
  return watch;
}

DropWatch *drop_watch_extend(void *owner, const DropModel *drop, const DropWatch *watch,
                             const IntList *cells) {
  DropWatch *wider = MEM_NEW(owner, DropWatch);
  *wider = (DropWatch){.unit = watch->unit, .margin = watch->margin};
  for (int i = 0; i < watch->cells.count; i++)
    LIST_PUSH(wider, wider->cells, watch->cells.items[i]);
  for (int i = 0; i < cells->count; i++)
    if (int_list_has(&watch->cells, cells->items[i]))
      wider->margin = watch->margin + 1;
    else if (!int_list_has(&wider->cells, cells->items[i]))
      LIST_PUSH(wider, wider->cells, cells->items[i]);
  wider->weights = MEM_ARRAY(wider, int32_t, (int64_t)drop->source_count * wider->cells.count);
  for (ptrdiff_t source = 0; watch->weights && source < drop->source_count; source++)
    memcpy(wider->weights + source * wider->cells.count,
           watch->weights + source * watch->cells.count,
           (size_t)watch->cells.count * sizeof(int32_t));
  GridSolver *solver = grid_solver_create(wider, drop->grid);
  for (int i = watch->cells.count; i < wider->cells.count; i++) {
    const double *unit = drop_solve_unit(solver, drop->cells.items[wider->cells.items[i]].tap);
    for (int source = 0; source < drop->source_count; source++)
      wider->weights[(ptrdiff_t)source * wider->cells.count + i] =
          (int32_t)(fmax(drop_share(drop, source, unit), 0) * 1e6 / wider->unit + 0.5);
  }
  mem_free(solver);
  return wider;
}

/* A drop is rounded to the nearest microvolt. */
int64_t drop_watch_limit(const DropWatch *watch, int64_t limit) {
  return (int64_t)fmin(fmax((double)(limit - watch->margin) + 0.5, 0) / watch->unit, INT32_MAX);
}
