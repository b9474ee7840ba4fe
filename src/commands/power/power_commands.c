/* Commands for the limits on power. */
#include "../summary/tally.h"
#include "power_figures.h"
#include "power_regions.h"

#include <string.h>

#define METRIC_CHOICE(word, help) {#word, 0, NULL},
const Choice metric_choices[] = {POWER_METRICS(METRIC_CHOICE){0}};

/* The metric of an option such as -wsa, or NULL. */
static const PowerMetric *metric_of_option(const char *option) {
  return option ? figure_metric(option + 1) : NULL;
}

/* The option of a further limit, such as -drop. */
static const Argument *arg_of_metric(Call *call, const PowerMetric *metric) {
  return arg(call, mem_join(call->scratch, "-", metric->name));
}

static void put_limit(Tcl_Obj *dict, Limit limit) {
  dict_put_text(dict, "metric", limit.metric->name);
  dict_put_real(dict, "limit", limit.value);
}

static void run_get_power_limit(Call *call) {
  const Limits *limits = call->state.limits;
  if (limits_launch(limits).metric)
    put_limit(call->result, limits_launch(limits));
  if (limits_shift(limits).metric)
    dict_put_real(call->result, "shift", limits_shift(limits).value);
  for (int i = 0; i < FURTHER_LIMITS; i++) {
    Limit limit = limits_on(limits, further_metrics[i]);
    if (limit.metric)
      dict_put_real(call->result, limit.metric->name, limit.value);
  }
  Tcl_Obj *parts = NULL;
  for (int i = 0; i < limits_count(limits); i++) {
    const Region *region = limits->items[i].region;
    if (!region)
      continue;
    Tcl_Obj *dict = Tcl_NewObj();
    put_limit(dict, limits->items[i]);
    dict_put_text(dict, region->is_module ? "module" : "instances", region->name);
    parts = parts ? parts : Tcl_NewObj();
    list_add(parts, dict);
  }
  if (parts)
    dict_put(call->result, "parts", parts);
}

static const Command get_power_limit = {
    "get_power_limit",
    COMMAND_QUERY,
    run_get_power_limit,
    .summary = "Get the power limits",
    .returns =
        "A dict with the keys of the limits that are set: `metric` and `limit` for the whole "
        "design's launch power, an energy being in attojoules; `shift`, a percentage; `drop` and "
        "`shift_drop`, in microvolts; `shift_toggles`; and "
        "`parts`, a list of dicts of `metric`, `limit`, and `module` or `instances`.",
    .options = no_options,
    .example = "get_power_limit",
};

/* A number and a unit, which is in the metric's own, or 0 if there is none. */
typedef struct {
  bool is_number;
  double number;
  double unit;
} Quantity;

/* With `whole` above 0, the unit may be a percentage of that. */
static Quantity parse_quantity(Call *call, const PowerMetric *metric, Tcl_Obj *word, double whole) {
  const char *text = Tcl_GetString(word);
  int length = 0;
  Quantity quantity = {.unit = power_unit_of(metric, text, &length)};
  if (whole > 0 && quantity.unit == 0 && length > 0 && text[length - 1] == '%') {
    quantity.unit = whole / 100;
    length--;
  }
  Tcl_Obj *digits = call_hold(call, Tcl_NewStringObj(text, length));
  quantity.is_number = Tcl_GetDoubleFromObj(NULL, digits, &quantity.number) == TCL_OK;
  return quantity;
}

/* A bare number could be in any unit, so a drop must have one, or be a share of the supply. */
static Limit parse_drop(Call *call, const PowerMetric *metric, Tcl_Obj *word) {
  double supply = (double)power_full_scale(call->scratch, metric, state_netlist(&call->state));
  Quantity drop = parse_quantity(call, metric, word, supply);
  if (!drop.is_number || drop.unit == 0 || drop.number < 0 || drop.number * drop.unit > supply)
    fail(ERROR_USAGE, "E539",
         "-%s must be like 50mV or 5%%, and at most the supply of %s, not \"%.200s\"", metric->name,
         power_text(metric, supply).text, text_from_tcl(call, word));
  return limit_of(metric, drop.number, drop.unit);
}

static Limit parse_further_limit(Call *call, const PowerMetric *metric) {
  const Argument *amount = arg_of_metric(call, metric);
  power_need_support(metric, state_netlist(&call->state));
  return metric->unit == UNIT_MICROVOLT ? parse_drop(call, metric, amount->word)
         : amount->percent ? region_share_limit(&call->state, NULL, metric, amount->real / 100)
                           : (Limit){metric, .value = amount->real};
}

/* A number of attojoules, or a number and a unit. */
static Limit parse_energy(Call *call, const PowerMetric *metric, Tcl_Obj *word) {
  Quantity energy = parse_quantity(call, metric, word, 0);
  Limit limit = limit_of(metric, energy.number, energy.unit > 0 ? energy.unit : 1);
  if (!energy.is_number || limit.value < 0 || limit.value > LIMIT_MAX)
    fail(ERROR_USAGE, "E49",
         "-energy must be from 0 to 1000nJ, in attojoules or with the unit fJ, pJ or nJ, not "
         "\"%.200s\"",
         text_from_tcl(call, word));
  return limit;
}

static Limit multiple_of_functional(const State *state, const Region *region, double factor) {
  const FunctionalPower *functional = state->functional;
  if (!functional)
    fail(ERROR_STATE, "E297", "the power in real use is not known: run functional_power first");
  if (region && !region->is_module)
    fail(ERROR_USAGE, "E298", "-functional goes with -module, but not with -instances");
  const char *path = region ? region->name : "";
  const ModulePower *module = module_power_find(functional->modules, path);
  if (!module)
    fail(ERROR_STATE, "E299",
         "the power of %.200s in real use is not known: run functional_power with a "
         "larger -depth",
         path);
  Limit limit = limit_of(functional->metric, factor, (double)module->peak);
  if (limit.value > LIMIT_MAX)
    fail(ERROR_USAGE, "E300", "-functional %.15g makes a limit above %.15g", factor, LIMIT_MAX);
  return limit;
}

/* What the exclusive option says. -none has no metric. */
static Limit parse_launch_limit(Call *call, const char *option, const Region *region) {
  const Argument *amount = arg(call, option);
  if (strcmp(option, "-functional") == 0)
    return multiple_of_functional(&call->state, region, amount->real);
  const PowerMetric *metric = metric_of_option(option);
  if (!metric)
    return (Limit){0};
  Limit limit = {metric, .value = amount->real};
  if (metric->unit == UNIT_ATTOJOULE)
    limit = parse_energy(call, metric, amount->word);
  else if (amount->percent)
    limit = region_share_limit(&call->state, region, metric, amount->real / 100);
  power_need_support(metric, state_netlist(&call->state));
  return limit;
}

/* The region of a limit that is to last. */
static const Region *lasting_region(Call *call) {
  return mem_move(arg_region(call), call->state.design);
}

static void set_limit(State *state, const Region *region, Limit limit) {
  limit.region = region;
  if (region && limit.metric)
    power_need_parts(limit.metric);
  state_need_reachable(state, limit);
  state_set_limit(state, limit);
}

static void show_limits(Call *call) {
  const State *state = &call->state;
  int unsafe = state_unsafe_count(state);
  if (limits_go_further(state->limits))
    call_print(call, "set_power_limit: at most %s", state_limits_text(state));
  else if (state_limit(state).metric)
    call_print(call, "set_power_limit: %s at most %s", state_limit(state).metric->name,
               power_text(state_limit(state).metric, state_limit(state).value).text);
  else
    call_print(call, "set_power_limit: no limit");
  if (unsafe > 0)
    call_print(call, "  %d of the %d patterns %s above %s", unsafe, state_pattern_count(state),
               unsafe == 1 ? "is" : "are", limits_go_further(state->limits) ? "a limit" : "it");
  run_get_power_limit(call);
}

static void run_set_power_limit(Call *call) {
  State *state = &call->state;
  const char *option = arg_exclusive(call);
  const Argument *shift = arg(call, "-shift");
  bool none = arg(call, "-none")->given;
  bool more = shift->given;
  for (int i = 0; i < FURTHER_LIMITS; i++)
    more |= arg_of_metric(call, further_metrics[i])->given;
  if (!option && !more)
    fail(ERROR_USAGE, "E301",
         "give one of -wsa, -toggles, -glitch, -energy, -drop, -functional, -shift, -shift_drop, "
         "-shift_toggles or -none");
  if (shift->given && !shift->percent)
    fail(ERROR_USAGE, "E302", "-shift must be a percentage, such as 25%%, not \"%.200s\"",
         text_from_tcl(call, shift->word));
  if (!none || more)
    state_need_design(state);
  const Region *region = lasting_region(call);
  if (region && shift->given)
    fail(ERROR_USAGE, "E303",
         "-shift limits all the chains together: set it without -module or -instances");
  if (none && !region)
    state->limits = NULL;
  if (option)
    set_limit(state, region, parse_launch_limit(call, option, region));
  if (shift->given)
    set_limit(state, NULL, (Limit){&metric_shift, .value = shift->real});
  for (int i = 0; i < FURTHER_LIMITS; i++)
    if (arg_of_metric(call, further_metrics[i])->given)
      set_limit(state, region, parse_further_limit(call, further_metrics[i]));
  show_limits(call);
}

static const Option set_power_limit_options[] = {
    {"-wsa", OPTION_REAL, .value = "N", .max = LIMIT_MAX, .exclusive = true,
     .help = "The most weighted switching activity."},
    {"-toggles", OPTION_AMOUNT, .value = "N|N%", .max = LIMIT_MAX, .exclusive = true,
     .help = "The most scan cells that toggle, as a number or a percentage."},
    {"-glitch", OPTION_REAL, .value = "N", .max = LIMIT_MAX, .exclusive = true,
     .help = "The most transitions in a unit-delay simulation."},
    {"-energy", OPTION_TEXT, .value = "E", .exclusive = true,
     .help = "The most switching energy: attojoules, or a number and fJ, pJ or nJ, as in `2.5pJ`."},
    {"-functional", OPTION_REAL, .value = "FACTOR", .max = 1000, .exclusive = true,
     .help = "This multiple of the peak that `functional_power` last found, in its metric."},
    {"-none", OPTION_FLAG, .exclusive = true,
     .help = "Remove all limits; with `-module` or `-instances`, only that part's."},
    {"-shift", OPTION_AMOUNT, .value = "N%", .max = 100,
     .help = "The most weighted transitions at scan-in, as a share of those of an alternating "
             "pattern. Random bits have 50%, and 100% removes this limit."},
    {"-drop", OPTION_TEXT, .value = "D",
     .help = "The most voltage drop at any cell at launch, as in `50mV`, or as in `5%` of the "
             "supply. It needs a layout."},
    {"-shift_drop", OPTION_TEXT, .value = "D", .help = "The same in any shift cycle."},
    {"-shift_toggles", OPTION_AMOUNT, .value = "N|N%", .max = LIMIT_MAX,
     .help = "The most scan cells that toggle in any shift cycle."},
    REGION_OPTIONS,
    {0}};

static const Command set_power_limit = {
    "set_power_limit",
    COMMAND_WORK,
    run_set_power_limit,
    .summary = "Set an absolute limit on launch or shift power",
    .details =
        "The design has one limit on launch power, one on the drop, one of each kind on "
        "shift power, and one for each "
        "part that is named. All hold at once, and a new one replaces only its own kind. A "
        "pattern is unsafe if its power is strictly above any. A limit stays the same "
        "number when the patterns change. A percentage of the scan cells follows their number.",
    .returns = "The dict of `get_power_limit`.",
    .options = set_power_limit_options,
    .example = "set_power_limit -toggles 30% -shift 25%\n"
               "functional_power -reset {reset 1}; set_power_limit -functional 1.2\n"
               "set_power_limit -glitch 20; set_power_limit -wsa 12 -instances "
               "{count[*]}\n" HIERARCHY_EXAMPLE "set_power_limit -energy 20fJ -module u0\n"
               "set_power_limit -none -shift 30% -shift_toggles 50%\n" LAYOUT_EXAMPLE
               "set_power_limit -drop 50mV -shift_drop 5%",
};

static void run_mark_unsafe(Call *call) {
  State *state = &call->state;
  state_need_filled(state);
  const PowerMetric *metric = metric_of_option(arg_exclusive(call));
  const Region *region = lasting_region(call);
  if (region && !metric)
    fail(ERROR_USAGE, "E304", "a part needs a ratio, as in -wsa 0.7");
  if (metric)
    set_limit(state, region,
              limit_of(metric, arg(call, arg_exclusive(call))->real,
                       (double)state_part_peak(state, metric, region)));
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
    {"-drop", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "The same for the voltage drop at launch."},
    {"-shift_drop", OPTION_REAL, .value = "RATIO", .max = 1, .exclusive = true,
     .help = "The same for that in the worst shift cycle."},
    REGION_OPTIONS,
    {0}};

static const Command mark_unsafe = {
    "mark_unsafe",
    COMMAND_WORK,
    run_mark_unsafe,
    .summary = "Count the unsafe patterns and faults",
    .details = "Without an option it uses the limits in force. It needs patterns without X bits.",
    .returns = "The dict of `get_stats`.",
    .options = mark_unsafe_options,
    .example = "mark_unsafe -wsa 0.7\n"
               "mark_unsafe -glitch 0.8; mark_unsafe -toggles 0.5 -instances "
               "{count[*]}\n" HIERARCHY_EXAMPLE
               "atpg -loc; mark_unsafe -energy 0.7 -module u1\n" LAYOUT_EXAMPLE
               "atpg -loc; mark_unsafe -drop 0.9; mark_unsafe -shift_drop 0.95",
};

const CommandGroup power_commands = {
    "Power", (const Command *const[]){&functional_power_command, &set_power_limit, &mark_unsafe,
                                      &get_power_command, &get_module_power_command,
                                      &get_power_limit, &report_power_command, NULL}};
