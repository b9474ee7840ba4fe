#include "lcpsh/power/test_cost.h"

#include "lcpsh/power/shift_cycles.h"
#include "lcpsh/power/shift_power.h"
#include "lcpsh/procedure/schedule.h"

#include <string.h>

typedef struct {
  const Context *context;
  const Schedule *schedule;
  const bool *inverted; /* or NULL */
  BlockSim *sim;
  Lanes *after[2][2]; /* for each Pulse and value: for each cell, where it then has that value */
  uint8_t *state;     /* of each cell */
  uint8_t *pattern;
  int *toggles; /* for each cycle of a shift */
  TestCost cost;

  ShiftMeter *coded; /* NULL without a codec; the other two go with it */
  Contents contents;
  const Patterns *loads;
} Meter;

static bool may_differ(uint8_t a, uint8_t b, bool inverted) {
  return a == LOGIC_X || b == LOGIC_X || (a ^ b) != inverted;
}

static void count_cycle(Meter *meter, int toggles) {
  meter->cost.toggles += toggles;
  meter->cost.peak = max_int(meter->cost.peak, toggles);
}

static bool inverts(const Meter *meter, int cell) {
  return meter->inverted && meter->inverted[cell];
}

/* A cell toggles as a difference between two neighbouring bits passes into it. `load` has the new
 * value of each cell, or is NULL for a scan input held at 0. */
static void shift_chain(Meter *meter, int chain, const uint8_t *load) {
  const Chains *chains = meter->context->chains;
  const int *cell = chains->cells + chains->start[chain];
  int length = chains_length(chains, chain);
  const uint8_t *old = meter->state;
  bool through = false;
  int moving = 0;
  for (int k = 1; k < length; k++) {
    moving += may_differ(old[cell[k - 1]], old[cell[k]], inverts(meter, cell[k]));
    through ^= inverts(meter, cell[k]);
  }
  for (int cycle = 0; cycle < length; cycle++) {
    int k = length - cycle;
    if (cycle == 0)
      moving += load ? may_differ(load[cell[k - 1]], old[cell[0]], through)
                     : may_differ(LOGIC_0, old[cell[0]], inverts(meter, cell[0]));
    else
      moving += (load && may_differ(load[cell[k - 1]], load[cell[k]], inverts(meter, cell[k]))) -
                may_differ(old[cell[k - 1]], old[cell[k]], inverts(meter, cell[k]));
    meter->toggles[cycle] += moving;
  }
  for (int k = 0; load && k < length; k++)
    meter->state[cell[k]] = load[cell[k]];
}

static void count_shift(Meter *meter, int cycles) {
  for (int cycle = 0; cycle < cycles; cycle++)
    count_cycle(meter, meter->toggles[cycle]);
  memset(meter->toggles, 0, (size_t)cycles * sizeof(int));
}

static void shift_through_codec(Meter *meter, int step) {
  const Procedure *procedure = meter->context->model->procedure;
  bool loads = step < meter->loads->count;
  const int64_t *toggles = shift_meter_toggles(
      meter->coded, (Content){step > 0 ? meter->contents.responses : NULL, step - 1},
      (Content){loads ? meter->contents.loads : NULL, step});
  for (int cycle = 0; meter->loads->count > 0 && cycle < procedure->codec->shifts; cycle++)
    count_cycle(meter, (int)toggles[cycle]);
  for (int cell = 0; loads && cell < procedure->cell_count; cell++)
    meter->state[cell] = patterns_get(meter->loads, step, cell);
}

/* `pattern` is NULL for the last unload. */
static void shift(Meter *meter, int step, uint8_t *pattern) {
  if (meter->coded) {
    shift_through_codec(meter, step);
    return;
  }
  const uint8_t *load = pattern ? procedure_cells(meter->context->model->procedure, pattern) : NULL;
  const Chains *chains = meter->context->chains;
  const Groups *shifted = &meter->schedule->shifted;
  for (int at = shifted->start[step]; at < shifted->start[step + 1]; at++) {
    shift_chain(meter, shifted->items[at], load);
    if (chains->one_at_a_time)
      count_shift(meter, chains_length(chains, shifted->items[at]));
  }
  if (!chains->one_at_a_time)
    count_shift(meter, chains_longest(chains));
}

static void simulate_block(Meter *meter, int first) {
  const Model *model = meter->context->model;
  block_sim_load(meter->sim, meter->schedule->applied, first);
  for (int cell = 0; cell < model->netlist->cell_count; cell++) {
    Literal launched = model_later(model, model->gate_literal[model->netlist->cells[cell].state]);
    Literal captured = model_captured(model, cell);
    for (int value = LOGIC_0; value <= LOGIC_1; value++) {
      meter->after[PULSE_LAUNCH][value][cell] = block_sim_true(meter->sim, launched ^ !value);
      meter->after[PULSE_CAPTURE][value][cell] = block_sim_true(meter->sim, captured ^ !value);
    }
  }
}

static void pulse_cells(Meter *meter, Pulse pulse, int lane) {
  const Procedure *procedure = meter->context->model->procedure;
  int toggles = 0;
  for (int cell = 0; cell < procedure->cell_count; cell++) {
    if (procedure->clock_group_count > 0 &&
        meter->pattern[procedure_clock_column(procedure, procedure->clock_group[cell], pulse)] ==
            LOGIC_0)
      continue;
    uint8_t value = bits_get(meter->after[pulse][LOGIC_1][cell].word, lane)   ? LOGIC_1
                    : bits_get(meter->after[pulse][LOGIC_0][cell].word, lane) ? LOGIC_0
                                                                              : LOGIC_X;
    toggles += may_differ(meter->state[cell], value, false);
    meter->state[cell] = value;
  }
  count_cycle(meter, toggles);
}

TestCost test_cost(void *scratch, const Context *context, const Patterns *patterns) {
  const Model *model = context->model;
  int cells = model->procedure->cell_count;
  Meter *meter = MEM_NEW(scratch, Meter);
  *meter = (Meter){.context = context,
                   .schedule = schedule_create(meter, model->netlist, model->procedure,
                                               context->chains, patterns),
                   .inverted = shift_inversions(model->netlist, context->chains),
                   .sim = block_sim_create(meter, model),
                   .state = MEM_ARRAY(meter, uint8_t, cells),
                   .pattern = MEM_ARRAY(meter, uint8_t, patterns->width),
                   .toggles = MEM_ARRAY(meter, int, cells)};
  for (int i = 0; i < 4; i++)
    meter->after[i / 2][i % 2] = MEM_ARRAY(meter, Lanes, cells);
  if (model->procedure->codec) {
    meter->coded = shift_meter_create(meter, context, &metric_shift_toggles, NULL);
    meter->contents = shift_contents(meter, context, patterns);
    meter->loads = procedure_loads(meter, model->procedure, patterns);
  }
  for (int row = 0; row < patterns->count; row++) {
    runtime_poll(context->runtime);
    if (row % BLOCK_SIZE == 0)
      simulate_block(meter, row);
    patterns_unpack(meter->schedule->applied, row, meter->pattern);
    shift(meter, row, meter->pattern);
    for (int cycle = 0; cycle < procedure_cycle_count(model->procedure); cycle++)
      pulse_cells(meter, procedure_cycle(model->procedure, cycle).pulse, row % BLOCK_SIZE);
  }
  shift(meter, patterns->count, NULL);
  TestCost cost = meter->cost;
  cost.patterns = patterns->count;
  cost.cycles = meter->schedule->cycles;
  mem_free(meter);
  return cost;
}
