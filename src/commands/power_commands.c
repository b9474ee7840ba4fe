/* Commands for the limit on launch power. */
#include "power_figures.h"
#include "tally.h"

const Choice metric_choices[] = {
    {"wsa", 0, NULL}, {"toggles", 0, NULL}, {"glitch", 0, NULL}, {"energy", 0, NULL}, {0}};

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
    .returns = "A dict of `metric` and `limit`, an energy being in attojoules; an empty one if "
               "there is no limit.",
    .options = no_options,
    .example = "get_power_limit",
};

/* A number of attojoules, or a number and a unit. */
static Limit parse_energy(Call *call, const PowerMetric *metric, Tcl_Obj *word) {
  int length = 0;
  const char *text = Tcl_GetStringFromObj(word, &length);
  double unit = power_unit_of(text);
  Tcl_Obj *digits = call_hold(call, Tcl_NewStringObj(text, unit > 0 ? length - 2 : length));
  double number = 0;
  bool is_number = Tcl_GetDoubleFromObj(NULL, digits, &number) == TCL_OK;
  Limit limit = limit_of(metric, number, unit > 0 ? unit : 1);
  if (!is_number || limit.value < 0 || limit.value > LIMIT_MAX)
    fail(ERROR_USAGE,
         "-energy must be from 0 to 1000nJ, in attojoules or with the unit fJ, pJ or nJ, not "
         "\"%.200s\"",
         text_from_tcl(call, word));
  return limit;
}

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
  if (metric->in_attojoules)
    state->limit = parse_energy(call, metric, amount->word);
  else if (amount->percent)
    state->limit = limit_of(metric, amount->real / 100, cells);
  else
    state->limit = (Limit){metric, amount->real};
  power_need_support(metric, state_netlist(state));
  int unsafe = state_unsafe_count(state);
  call_print(call, "set_power_limit: %s at most %s", metric->name,
             power_text(metric, state->limit.value).text);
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
    {"-glitch", OPTION_REAL, .value = "N", .max = LIMIT_MAX, .exclusive = true, .required = true,
     .help = "The most transitions in a unit-delay simulation."},
    {"-energy", OPTION_TEXT, .value = "E", .exclusive = true, .required = true,
     .help = "The most switching energy: attojoules, or a number and fJ, pJ or nJ, as in `2.5pJ`."},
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
    {"-glitch", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "The same for the transitions in a unit-delay simulation."},
    {"-energy", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "The same for the switching energy."},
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

const CommandGroup power_commands = {
    "Power", (const Command *const[]){&set_power_limit, &mark_unsafe, &get_power_command,
                                      &get_module_power_command, &get_power_limit,
                                      &report_power_command, NULL}};
