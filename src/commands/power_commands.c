/* Commands for launch power and its limit. */
#include "tally.h"

#include <inttypes.h>

const Choice metric_choices[] = {{"wsa", 0, NULL}, {"toggles", 0, NULL}, {0}};

/* The metric of an option such as -wsa, or NULL. */
static const PowerMetric *metric_of_option(const char *option) {
  return option ? power_metric_named(option + 1) : NULL;
}

static void run_get_power_limit(Call *call) {
  Limit limit = call->state.limit;
  if (!limit.metric)
    return;
  dict_put_text(call->result, "metric", limit.metric->name);
  dict_put_real(call->result, "limit", limit.value);
}

static const Command get_power_limit = {
    "get_power_limit",
    COMMAND_QUERY,
    run_get_power_limit,
    .summary = "Get the power limit",
    .returns = "A dict of `metric` and `limit`; an empty one if there is no limit.",
    .options = no_options,
    .example = "get_power_limit",
};

static void run_set_power_limit(Call *call) {
  State *state = &call->state;
  const PowerMetric *metric = metric_of_option(arg_exclusive(call));
  if (!metric) {
    state->limit = (Limit){0};
    call_print(call, "set_power_limit: no limit");
    return;
  }
  state_need_design(state);
  const Argument *amount = arg(call, arg_exclusive(call));
  int cells = state_netlist(state)->cell_count;
  state->limit =
      amount->percent ? limit_of(metric, amount->real / 100, cells) : (Limit){metric, amount->real};
  int unsafe = state_unsafe_count(state);
  call_print(call, "set_power_limit: %s at most %.15g", metric->name, state->limit.value);
  if (unsafe > 0)
    call_print(call, "  %d of the %d patterns %s above it", unsafe, state_pattern_count(state),
               unsafe == 1 ? "is" : "are");
  run_get_power_limit(call);
}

static const Option set_power_limit_options[] = {
    {"-wsa", OPTION_REAL, .value = "N", .max = LIMIT_MAX, .exclusive = true, .required = true,
     .help = "The most weighted switching activity."},
    {"-toggles", OPTION_AMOUNT, .value = "N|N%", .max = LIMIT_MAX, .exclusive = true,
     .required = true, .help = "The most scan cells that toggle, as a number or a percentage."},
    {"-none", OPTION_FLAG, .exclusive = true, .required = true, .help = "Remove the limit."},
    {0}};

static const Command set_power_limit = {
    "set_power_limit",
    COMMAND_WORK,
    run_set_power_limit,
    .summary = "Set an absolute limit on launch power",
    .details = "A pattern is unsafe if its power is strictly above the limit. The limit replaces "
               "the last one, and stays the same number when the patterns change.",
    .returns = "The dict of `get_power_limit`.",
    .options = set_power_limit_options,
    .example = "set_power_limit -toggles 30%",
};

static void run_mark_unsafe(Call *call) {
  State *state = &call->state;
  state_need_filled(state);
  const PowerMetric *metric = metric_of_option(arg_exclusive(call));
  if (metric)
    state->limit =
        limit_of(metric, arg(call, arg_exclusive(call))->real, (double)state_peak(state, metric));
  state_need_limit(state);
  tally_summarise(call);
}

static const Option mark_unsafe_options[] = {
    {"-wsa", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "First set the limit to this share of the patterns' peak WSA."},
    {"-toggles", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "The same for the scan cells that toggle."},
    {0}};

static const Command mark_unsafe = {
    "mark_unsafe",
    COMMAND_WORK,
    run_mark_unsafe,
    .summary = "Count the unsafe patterns and faults",
    .details = "Without an option it uses the limit in force. It needs patterns without X bits.",
    .returns = "The dict of `get_stats`.",
    .options = mark_unsafe_options,
    .example = "mark_unsafe -wsa 0.7",
};

static void run_get_power(Call *call) {
  state_need_filled(&call->state);
  const int64_t *power = state_power(&call->state, arg_metric(call));
  for (int row = 0; row < state_pattern_count(&call->state); row++)
    list_add(call->result, Tcl_NewWideIntObj(power[row]));
}

static const Option get_power_options[] = {
    {"-metric", OPTION_CHOICE, .choices = metric_choices, .fallback = "wsa",
     .help = "Weighted switching activity, or the scan cells that toggle."},
    {0}};

static const Command get_power = {
    "get_power",
    COMMAND_QUERY,
    run_get_power,
    .summary = "List each pattern's launch power",
    .details = "It needs patterns without X bits.",
    .returns = "A list, with a figure for each pattern.",
    .options = get_power_options,
    .example = "tcl::mathfunc::max {*}[get_power -metric toggles]",
};

static void print_metric(Call *call, const PowerMetric *metric) {
  const State *state = &call->state;
  const int64_t *power = state_power(state, metric);
  int count = state_pattern_count(state);
  int64_t peak = state_peak(state, metric);
  int64_t lowest = peak;
  double sum = 0;
  for (int row = 0; row < count; row++) {
    lowest = power[row] < lowest ? power[row] : lowest;
    sum += (double)power[row];
  }
  call_print(call, "  %-8s %10" PRId64 " %12.1f %10" PRId64, metric->name, lowest,
             sum / max_int(count, 1), peak);
}

static void print_each_pattern(Call *call) {
  const State *state = &call->state;
  const int64_t *wsa = state_power(state, power_metric_named("wsa"));
  const int64_t *toggles = state_power(state, power_metric_named("toggles"));
  int cells = max_int(state_netlist(state)->cell_count, 1);
  call_print(call, "  %8s %10s %10s %9s", "Pattern", "WSA", "Toggles", "Of cells");
  for (int row = 0; row < state_pattern_count(state); row++)
    call_print(call, "  %8d %10" PRId64 " %10" PRId64 " %8.1f%%%s", row, wsa[row], toggles[row],
               percent_of(toggles[row], cells), state_is_unsafe(state, row) ? "  unsafe" : "");
}

static void run_report_power(Call *call) {
  const State *state = &call->state;
  state_need_filled(state);
  int count = state_pattern_count(state);
  int cells = state_netlist(state)->cell_count;
  call_print(call, "Launch power of %d pattern%s for %s", count, plural(count),
             state_netlist(state)->name);
  call_print(call, "  %-8s %10s %12s %10s", "Metric", "Lowest", "Mean", "Peak");
  for (const Choice *metric = metric_choices; metric->name; metric++)
    print_metric(call, power_metric_named(metric->name));
  if (cells > 0)
    call_print(call, "  At most %.1f%% of the scan cells toggle.",
               percent_of(state_peak(state, power_metric_named("toggles")), cells));
  int unsafe = state_unsafe_count(state);
  if (state->limit.metric)
    call_print(call, "  The limit is %s %.15g, and %d pattern%s above it.",
               state->limit.metric->name, state->limit.value, unsafe,
               unsafe == 1 ? " is" : "s are");
  if (arg(call, "-per_pattern")->given)
    print_each_pattern(call);
}

static const Option report_power_options[] = {
    {"-per_pattern", OPTION_FLAG, .help = "Add a row for each pattern, numbered from 0."}, {0}};

static const Command report_power = {
    "report_power",
    COMMAND_REPORT,
    run_report_power,
    .summary = "Report launch power against the limit",
    .details = "It needs patterns without X bits.",
    .options = report_power_options,
    .example = "report_power -per_pattern > power.rpt",
};

const CommandGroup power_commands = {
    "Power", (const Command *const[]){&set_power_limit, &mark_unsafe, &get_power, &get_power_limit,
                                      &report_power, NULL}};
