#include "lcpsh/power/shift_power.h"

#include "lcpsh/procedure/schedule.h"
#include "lcpsh/sim/lanes.h"

#include <string.h>

const bool *shift_inversions(const Netlist *netlist, const Chains *used) {
  const Chains *real = netlist->scan ? netlist->scan->chains : NULL;
  if (real && !used->one_at_a_time && real->count == used->count &&
      memcmp(real->start, used->start, (size_t)(real->count + 1) * sizeof(int)) == 0 &&
      memcmp(real->cells, used->cells, (size_t)real->start[real->count] * sizeof(int)) == 0)
    return netlist->scan->inverted;
  return NULL;
}

/* Rows that have what each scan cell is loaded with, from column `first` on. */
typedef struct {
  const Patterns *rows;
  int first;
} Loads;

static Loads loads_of(void *owner, const Procedure *procedure, const Patterns *patterns) {
  return procedure->codec ? (Loads){.rows = procedure_loads(owner, procedure, patterns)}
                          : (Loads){patterns, .first = procedure_cell_column(procedure, 0)};
}

static int64_t scan_in(const Chains *chains, int chain, const bool *inverted, Loads loads,
                       int row) {
  const uint64_t *zeros = patterns_plane(loads.rows, row, LOGIC_0);
  const uint64_t *ones = patterns_plane(loads.rows, row, LOGIC_1);
  const int *cell = chains->cells + chains->start[chain];
  int64_t total = 0;
  for (int k = 1; k < chains_length(chains, chain); k++) {
    int near = loads.first + cell[k - 1];
    int far = loads.first + cell[k];
    bool inverts = inverted && inverted[cell[k]];
    bool steady = (bits_get(zeros, near) && bits_get(inverts ? ones : zeros, far)) ||
                  (bits_get(ones, near) && bits_get(inverts ? zeros : ones, far));
    total += steady ? 0 : k;
  }
  return total;
}

int64_t shift_in_power(void *scratch, const Netlist *netlist, const Procedure *procedure,
                       const Chains *chains, const Patterns *patterns, int row) {
  const bool *inverted = shift_inversions(netlist, chains);
  Patterns *alone = procedure->codec ? patterns_select(scratch, patterns, &row, 1) : NULL;
  Loads loads = loads_of(alone, procedure, alone ? alone : patterns);
  int64_t total = 0;
  for (int chain = 0; chain < chains->count; chain++)
    total += scan_in(chains, chain, inverted, loads, alone ? 0 : row);
  mem_free(alone);
  return total;
}

/* At the end of each load, adds a row of what the cells hold. */
static void record_load(void *argument, const CodecSim *sim) {
  Patterns *rows = argument;
  const Chains *chains = sim->codec->chains;
  int row = sim->cycle / sim->codec->shifts - 1;
  if (sim->cycle % sim->codec->shifts != 0 || row == rows->count)
    return;
  for (int chain = 0; chain < chains->count; chain++)
    for (int k = 0; k < chains_length(chains, chain); k++)
      patterns_set(rows, row, chains->cells[chains->start[chain] + k],
                   trits_lane(codec_sim_cell(sim, chain, k), 0));
}

int64_t shift_in_of_codec_test(void *scratch, const Runtime *runtime, const Codec *codec) {
  Patterns *rows = patterns_create(scratch, codec_cell_count(codec));
  patterns_resize(rows, codec->test_loads->count);
  codec_run_chain_test(codec_sim_create(rows, codec, codec->step), runtime, record_load, rows);
  int64_t worst = 0;
  for (int row = 0; row < rows->count; row++) {
    int64_t total = 0;
    for (int chain = 0; chain < codec->chains->count; chain++)
      total += scan_in(codec->chains, chain, codec->inverted, (Loads){.rows = rows}, row);
    worst = total > worst ? total : worst;
  }
  mem_free(rows);
  return worst;
}

/* The patterns after whose capture a cell definitely holds `value`. */
static Vector holding(const Model *model, BlockSim *sim, int cell, int value) {
  const Procedure *procedure = model->procedure;
  Literal data = model_captured(model, cell);
  Vector taken = vector_of(block_sim_true(sim, data ^ !value));
  if (procedure->clock_group_count == 0)
    return taken;
  int column = procedure_clock_column(procedure, procedure->clock_group[cell], PULSE_CAPTURE);
  Literal pulse = literal_of(model->column_node[column], 0);
  Literal state = model_gate_at_capture(model, model->netlist->cells[cell].state);
  Vector kept = vector_of(block_sim_true(sim, state ^ !value));
  return either(both(vector_of(block_sim_true(sim, pulse)), taken),
                both(vector_of(block_sim_true(sim, pulse ^ 1)), kept));
}

/* For each chain, the patterns of a block after which it is unloaded. */
static Lanes *find_unloads(void *owner, const Schedule *schedule, int chain_count, int first) {
  Lanes *unloads = MEM_ARRAY(owner, Lanes, chain_count);
  const Groups *shifted = &schedule->shifted;
  for (int row = first; row < min_int(first + BLOCK_SIZE, schedule->pattern_count); row++)
    for (int at = shifted->start[row + 1]; at < shifted->start[row + 2]; at++)
      bits_set(unloads[shifted->items[at]].word, row - first);
  return unloads;
}

static void add_scan_out(const Context *context, BlockSim *sim, const Lanes *unloads,
                         int64_t *power) {
  const Chains *chains = context->chains;
  const bool *inverted = shift_inversions(context->model->netlist, chains);
  for (int chain = 0; chain < chains->count; chain++) {
    const int *cell = chains->cells + chains->start[chain];
    int length = chains->start[chain + 1] - chains->start[chain];
    for (int k = 1; k < length; k++) {
      Vector differing = vector_of(unloads[chain]);
      for (int value = LOGIC_0; value <= LOGIC_1; value++)
        differing = without(differing, both(holding(context->model, sim, cell[k - 1], value),
                                            holding(context->model, sim, cell[k],
                                                    value ^ (inverted && inverted[cell[k]]))));
      add_to_lanes(power, differing, length - k);
    }
  }
}

int64_t *shift_power(void *owner, const Context *context, const Patterns *patterns,
                     ShiftWays ways) {
  int64_t *power = MEM_ARRAY(owner, int64_t, (int64_t)block_count(patterns->count) * BLOCK_SIZE);
  void *scratch = mem_scope(power);
  const Model *model = context->model;
  const Chains *chains = context->chains;
  const bool *inverted = shift_inversions(model->netlist, chains);
  const Schedule *schedule =
      schedule_create(scratch, model->netlist, model->procedure, chains, patterns);
  Loads loads = loads_of(scratch, model->procedure, schedule->applied);
  for (int row = 0; (ways & SHIFT_IN) && row < patterns->count; row++) {
    runtime_poll(context->runtime);
    for (int at = schedule->shifted.start[row]; at < schedule->shifted.start[row + 1]; at++)
      power[row] += scan_in(chains, schedule->shifted.items[at], inverted, loads, row);
  }
  BlockSim *sim = block_sim_create(scratch, model);
  for (int first = 0; (ways & SHIFT_OUT) && first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    block_sim_load(sim, schedule->applied, first);
    Lanes *unloads = find_unloads(scratch, schedule, chains->count, first);
    add_scan_out(context, sim, unloads, power + first);
    mem_free(unloads);
  }
  mem_free(scratch);
  return power;
}

int64_t shift_power_full_scale(const Chains *chains, ShiftWays ways) {
  int64_t total = 0;
  for (int chain = 0; chain < chains->count; chain++) {
    int64_t length = chains->start[chain + 1] - chains->start[chain];
    total += length * (length - 1) / 2;
  }
  return ways == SHIFT_BOTH ? 2 * total : total;
}
