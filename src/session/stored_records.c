/* The parts of a state that are not its work, in an archive. */
#include "stored_parts.h"

#include "lcpsh/session/constraints.h"
#include "lcpsh/session/state_power.h"
#include "lcpsh/session/sweep_record.h"

#include <math.h>

static void put_shape(Archive *archive, CycleShape shape) {
  archive_put_real(archive, shape.period);
  archive_put_real(archive, shape.strobe);
  archive_put_real(archive, shape.pulse);
  archive_put_real(archive, shape.pulse_end);
  archive_put_ints(archive, (int[]){shape.period_is_given, shape.pulse_is_given}, 2);
}

/* `shape` starts as the default. */
static void get_shape(Archive *archive, CycleShape *shape) {
  const CycleShape usual = *shape;
  shape->period = archive_get_real(archive, PERIOD_MIN, PERIOD_MAX);
  shape->strobe = archive_get_real(archive, 0, 1);
  shape->pulse = archive_get_real(archive, 0, 1);
  shape->pulse_end = archive_get_real(archive, 0, 1);
  bool has_flags = archive_version(archive) >= 2;
  shape->period_is_given = has_flags ? archive_get_flag(archive) : shape->period != usual.period;
  shape->pulse_is_given = has_flags
                              ? archive_get_flag(archive)
                              : shape->pulse != usual.pulse || shape->pulse_end != usual.pulse_end;
}

void timing_put(Archive *archive, const State *state) {
  const TesterTiming *timing = state->timing;
  if (!archive_put_flag(archive, timing))
    return;
  put_shape(archive, timing->slow);
  put_shape(archive, timing->fast);
  archive_put(archive, timing->clocks.count);
  for (int input = 0; input < timing->clocks.count; input++) {
    archive_put_real(archive, timing->clocks.items[input].period);
    archive_put_real(archive, timing->clocks.items[input].duty);
    archive_put_flag(archive, timing->clocks.items[input].duty_is_given);
  }
  setup_sequence_put(archive, &timing->setup);
}

static ClockTiming get_clock(Archive *archive) {
  ClockTiming clock = {.period = archive_get_real(archive, 0, PERIOD_MAX)};
  if (archive_version(archive) >= 2) {
    clock.duty = archive_get_real(archive, 0, 1);
    clock.duty_is_given = archive_get_flag(archive);
  }
  return clock;
}

void constraints_put(Archive *archive, const State *state) {
  const Constraints *constraints = state->constraints;
  if (!archive_put_flag(archive, constraints))
    return;
  archive_put_text(archive, constraints->commands);
  exceptions_put(archive, constraints->exceptions);
  for (int input = 0; input < constraints->input_count; input++)
    archive_put_real(archive, constraints->periods[input]);
}

void constraints_get(Archive *archive, State *state) {
  if (archive_version(archive) < 2 || !archive_get_flag(archive))
    return;
  archive_need(archive, state->design->circuit, "a .bench design has timing constraints");
  Constraints *constraints = MEM_NEW(state->scratch, Constraints);
  constraints->commands = mem_string(constraints, archive_get_text(archive));
  constraints->exceptions = exceptions_get(archive, constraints, state_netlist(state));
  constraints->input_count = state_netlist(state)->input_count;
  constraints->periods = MEM_ARRAY(constraints, double, constraints->input_count);
  for (int input = 0; input < constraints->input_count; input++)
    constraints->periods[input] = archive_get_real(archive, 0, INFINITY);
  state->constraints = constraints;
}

void timing_get(Archive *archive, State *state) {
  if (!archive_get_flag(archive))
    return;
  const Netlist *netlist = state_netlist(state);
  TesterTiming *timing = tester_timing_copy(state->scratch, NULL, netlist);
  get_shape(archive, &timing->slow);
  get_shape(archive, &timing->fast);
  for (int count = archive_get_int(archive, 0, netlist->input_count); count > 0; count--)
    LIST_PUSH(timing, timing->clocks, get_clock(archive));
  archive_need(archive, !tester_timing_flaw(archive, timing, netlist),
               "no tester could follow its timing");
  timing->setup = setup_sequence_get(archive, timing, netlist->input_count);
  for (int step = 0; step < timing->setup.count; step++)
    timing->setup_cycles += timing->setup.items[step].repeats;
  state->timing = timing;
}

void functional_put(Archive *archive, const State *state) {
  const FunctionalPower *use = state->functional;
  if (!archive_put_flag(archive, use))
    return;
  metric_put(archive, use->metric);
  archive_put(archive, use->cycles);
  archive_put(archive, use->modules->count);
  for (int i = 0; i < use->modules->count; i++) {
    archive_put_text(archive, use->modules->modules[i].path);
    archive_put_real(archive, use->modules->modules[i].mean);
    archive_put(archive, use->modules->modules[i].peak);
  }
}

void functional_get(Archive *archive, State *state) {
  if (!archive_get_flag(archive))
    return;
  FunctionalPower *use = MEM_NEW(state->scratch, FunctionalPower);
  use->metric = metric_get(archive, state, true);
  use->cycles = archive_get(archive, 0, INT64_MAX);
  ModulePowers *powers = MEM_NEW(use, ModulePowers);
  use->modules = powers;
  powers->count = archive_get_count(archive);
  powers->modules = MEM_ARRAY(use, ModulePower, powers->count);
  for (ModulePower *module = powers->modules; module < powers->modules + powers->count; module++) {
    module->path = mem_string(use, archive_get_text(archive));
    module->mean = archive_get_real(archive, 0, 1e3 * POWER_MAX);
    module->peak = archive_get(archive, 0, 1000 * POWER_MAX);
  }
  archive_need(archive, powers->count > 0 && !*powers->modules->path,
               "the functional power is not that of the whole design");
  state->functional = use;
}

void sweep_put(Archive *archive, const State *state) {
  const SweepRecord *sweep = sweep_in_force(state);
  if (!archive_put_flag(archive, sweep))
    return;
  archive_put(archive, sweep->kind);
  metric_put(archive, sweep->metric);
  if (archive_put_flag(archive, sweep->other_limits))
    archive_put_text(archive, sweep->other_limits);
  archive_put(archive, sweep->rows.count);
  for (int i = 0; i < sweep->rows.count; i++) {
    const SweepRow *row = &sweep->rows.items[i];
    limit_put(archive, row->limit);
    archive_put(archive, row->peak);
    archive_put_ints(archive, (int[]){row->patterns, row->detected, row->unsafe_faults}, 3);
    archive_put_real(archive, row->test_coverage);
  }
}

void sweep_get(Archive *archive, State *state) {
  if (!archive_get_flag(archive))
    return;
  SweepRecord *sweep = MEM_NEW(state->scratch, SweepRecord);
  sweep->kind = (TestKind)archive_get(archive, 0, TEST_KIND_COUNT - 1);
  sweep->metric = metric_get(archive, state, true);
  if (archive_version(archive) >= 3 && archive_get_flag(archive))
    sweep->other_limits = mem_string(sweep, archive_get_text(archive));
  sweep->conditions = sweep_conditions(state);
  for (int count = archive_get_int(archive, 1, INT32_MAX); count > 0; count--) {
    SweepRow row = {.limit = limit_get(archive, state)};
    row.peak = archive_get(archive, 0, INT64_MAX);
    row.patterns = archive_get_int(archive, 0, INT32_MAX);
    row.detected = archive_get_int(archive, 0, INT32_MAX);
    row.unsafe_faults = archive_get_int(archive, 0, INT32_MAX);
    row.test_coverage = archive_get_real(archive, 0, 100);
    /* Version 1 left out every untestable fault, and did not say how many are undetectable. */
    if (archive_version(archive) < 2)
      row.test_coverage =
          fmin(row.test_coverage, 100.0 * row.detected / max_int(state_fault_count(state), 1));
    LIST_PUSH(sweep, sweep->rows, row);
  }
  state->sweep = sweep;
}
