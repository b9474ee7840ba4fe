#include "schedule_report.h"

#include "../report.h"

#include "lcpsh/io/test_length.h"
#include "lcpsh/methods/fill.h"
#include "lcpsh/procedure/schedule.h"
#include "lcpsh/session/state_power.h"

#include <inttypes.h>

void schedule_summarise(Call *call) {
  const State *state = &call->state;
  if (!state_is_scheduled(state))
    return;
  const Schedule *schedule = state_schedule(state);
  call_print(call,
             "  %d chain%s clocked one at a time: %" PRId64 " cycles, %" PRId64
             " loads; %d pattern%s several chains",
             state->chains->count, plural(state->chains->count), schedule->cycles, schedule->loads,
             schedule->several, schedule->several == 1 ? " clocks" : "s clock");
  dict_put_int(call->result, "cycles", schedule->cycles);
  dict_put_int(call->result, "loads", schedule->loads);
  dict_put_int(call->result, "several_chains", schedule->several);
}

void schedule_summarise_change(Call *call, const State *before) {
  if (!state_is_scheduled(&call->state) || !state_is_scheduled(before) ||
      call->state.chains != before->chains)
    return;
  const Schedule *old = state_schedule(before);
  const Schedule *now = state_schedule(&call->state);
  if (now->cycles > old->cycles || now->several > old->several)
    call_print(call,
               "  the schedule had %" PRId64 " cycles, and %d such pattern%s: group_chains makes "
               "a new one",
               old->cycles, old->several, plural(old->several));
}

int64_t schedule_tester_cycles(const State *state) {
  const Netlist *netlist = state_netlist(state);
  const Procedure *procedure = state_procedure(state);
  if (!state->tests)
    return 0;
  if (state_is_scheduled(state))
    return state_schedule(state)->cycles;
  if (!netlist->scan && netlist->cell_count > 0)
    return schedule_plain_cycles(procedure, chains_longest(state->chains),
                                 state_pattern_count(state));
  return test_length(
      state->scratch, netlist,
      &(TestProgram){procedure, state->tests->patterns, .timing = state->timing,
                     .chain_test = state_chain_test(state),
                     .inputs_change = procedure->pi_changes || procedure_shift(procedure)});
}

/* Cubes are taken with a random fill. */
static TestCost cost_of(const State *state) {
  Context context = state_grading_context(state);
  const Patterns *patterns = state->tests->patterns;
  if (state->tests->cubes > 0) {
    Patterns *filled = fill_run(state->scratch, &context, patterns, FILL_RANDOM);
    schedule_share(state_schedule(state), state_procedure(state), state->chains, filled);
    patterns = filled;
  }
  return test_cost(state->scratch, &context, patterns);
}

static double saved(double cost, double plain) {
  return plain > 0 ? 100 * (1 - cost / plain) : 0;
}

typedef struct {
  double time;
  double mean;
  double peak;
} Savings;

static Savings savings(const TestCost *cost, const TestCost *plain) {
  return (Savings){saved((double)cost->cycles, (double)plain->cycles),
                   saved(test_cost_mean(cost), test_cost_mean(plain)),
                   saved(cost->peak, plain->peak)};
}

void schedule_summarise_savings(Call *call) {
  const PlainCosts *plain = call->state.ungrouped;
  TestCost cost = cost_of(&call->state);
  Savings gain = savings(&cost, &plain->start);
  call_print(call,
             "  saved against one plain chain with the same fill: %.1f%% of the time, %.1f%% of "
             "the mean power, "
             "%.1f%% of the peak",
             gain.time, gain.mean, gain.peak);
  dict_put_real(call->result, "mean_toggles", test_cost_mean(&cost));
  dict_put_int(call->result, "peak_toggles", cost.peak);
  dict_put_real(call->result, "time_saved", gain.time);
  dict_put_real(call->result, "mean_saved", gain.mean);
  dict_put_real(call->result, "peak_saved", gain.peak);
}

static const Column comparison_columns[] = {{"test", "Compared with", -28},
                                            {"patterns", "Patterns", 8},
                                            {"cycles", "Cycles", 10},
                                            {"mean_toggles", "Mean", 8},
                                            {"peak_toggles", "Peak", 6},
                                            {"time_saved", "Time saved", 11},
                                            {"mean_saved", "Mean saved", 11},
                                            {"peak_saved", "Peak saved", 11},
                                            {0}};

static void compare(Call *call, const char *name, const TestCost *cost, const TestCost *plain) {
  Savings gain = savings(cost, plain);
  report_row(call, (Value[]){value_text(name), value_count(plain->patterns),
                             value_count(plain->cycles), value_real(test_cost_mean(plain), 1),
                             value_count(plain->peak), value_percent(gain.time, 1),
                             value_percent(gain.mean, 1), value_percent(gain.peak, 1)});
}

void schedule_report(Call *call) {
  const State *state = &call->state;
  TestCost cost = cost_of(state);
  report_figure(call, "patterns", "Patterns", value_count(cost.patterns));
  report_figure(call, "cycles", "Cycles", value_count(cost.cycles));
  if (state_is_scheduled(state)) {
    const Schedule *schedule = state_schedule(state);
    report_figure(call, "loads", "Loads of one chain", value_count(schedule->loads));
    report_figure(call, "several_chains", "Clocking several chains",
                  value_count(schedule->several));
  }
  report_figure(call, "mean_toggles", "Mean toggles in a cycle",
                value_real(test_cost_mean(&cost), 1));
  report_figure(call, "peak_toggles", "Peak toggles in a cycle", value_count(cost.peak));
  if (state->tests->cubes > 0)
    call_print(call, "  The toggles are those of a random fill of the X bits.");
  if (!state_is_scheduled(state))
    return;
  if (!state->ungrouped) {
    call_print(call, "  The set that these patterns were grouped from is not known.");
    return;
  }
  report_table(call, "comparison", comparison_columns);
  compare(call, "starting set, one chain", &cost, &state->ungrouped->start);
  compare(call, "compacted set, one chain", &cost, &state->ungrouped->compact);
  compare(call, "starting set, all capturing", &cost, &state->ungrouped->staggered);
  if (state->ungrouped->random.cycles > 0)
    compare(call, "starting set, random fill", &cost, &state->ungrouped->random);
}
