#include "power_figures.h"

#include "power_regions.h"

#include <string.h>

#define FIGURE_CHOICE(word, help) {#word, 0, help},
const Choice figure_choices[] = {
    POWER_METRICS(FIGURE_CHOICE){"shift", SHIFT_BOTH,
                                 "The weighted transitions of scan-in and scan-out together."},
    {"shift_in", SHIFT_IN, "Those of shifting the pattern in."},
    {"shift_out", SHIFT_OUT, "Those of shifting its response out."},
    {"shift_toggles", 0, "The scan cells that toggle in the worst cycle of its load."},
    {"shift_drop", 0, "The voltage drop in that worst cycle, in microvolts."},
    {0}};

const PowerMetric *figure_metric(const char *name) {
  return strcmp(name, metric_shift_toggles.name) == 0 ? &metric_shift_toggles
         : strcmp(name, metric_shift_drop.name) == 0  ? &metric_shift_drop
                                                      : power_metric_named(name);
}

Series series_measure(const State *state, const char *name, ShiftWays ways) {
  Series series = {.name = name, .ways = ways, .metric = figure_metric(name)};
  if (series.metric) {
    series.power = state_power(state, series.metric);
    series.full_scale = power_full_scale(state->scratch, series.metric, state_netlist(state));
  } else {
    Context context = state_measuring_context(state, state_metric(state));
    series.power = shift_power(state->scratch, &context, state->tests->patterns, ways);
    series.full_scale = shift_power_full_scale(state->chains, ways);
  }
  int count = state_pattern_count(state);
  for (int row = 0; row < count; row++) {
    int64_t power = series.power[row];
    series.lowest = row == 0 || power < series.lowest ? power : series.lowest;
    series.peak = power > series.peak ? power : series.peak;
    series.mean += (double)power;
  }
  series.mean /= max_int(count, 1);
  return series;
}

Value power_value(const PowerMetric *metric, double power, int decimals) {
  return metric && metric->unit != UNIT_NONE ? value_shown(power, power_text(metric, power).text)
                                             : value_real(power, decimals);
}

ModulePowers *measure_modules(Call *call, const PowerMetric *metric, int depth) {
  Context context = state_measuring_context(&call->state, metric);
  return module_power(call->scratch, &context, call->state.tests->patterns, depth);
}

/* Only the power and the full scale. */
static Series measure_region(Call *call, const char *name, const Region *region) {
  Series series = {.metric = power_metric_named(name)};
  if (!series.metric)
    fail(ERROR_USAGE, "E305", "shift power is not measured for a part of the design");
  Context context = state_measuring_context(&call->state, series.metric);
  for (int i = 0; i < region->gates.count; i++)
    series.full_scale += context.meter->gate_weight[region->gates.gates[i]];
  context.meter = power_meter_for_part(call->scratch, context.meter, &region->gates);
  for (int i = 0; i < context.meter->pulses.count; i++)
    series.full_scale += context.meter->pulses.items[i].weight;
  series.power = grade_power(call->scratch, &context, call->state.tests->patterns);
  return series;
}

static void run_get_power(Call *call) {
  state_need_filled(&call->state);
  const Argument *metric = arg(call, "-metric");
  const char *name = Tcl_GetString(metric->word);
  const Region *region = arg_region(call);
  Series series = region ? measure_region(call, name, region)
                         : series_measure(&call->state, name, (ShiftWays)metric->integer);
  bool percent = arg(call, "-percent")->given;
  for (int row = 0; row < state_pattern_count(&call->state); row++) {
    call_need_room(call, 0);
    list_add(call->result,
             percent ? Tcl_NewDoubleObj(series_percent(&series, (double)series.power[row]))
                     : Tcl_NewWideIntObj(series.power[row]));
  }
}

static const Option get_power_options[] = {
    {"-metric", OPTION_CHOICE, .value = "METRIC", .choices = figure_choices, .fallback = "wsa",
     .help = "What to measure."},
    {"-percent", OPTION_FLAG,
     .help = "Give percentages: of the launch power if every net toggled once, of the supply "
             "voltage, or of the shift "
             "power if all neighbouring bits differed."},
    REGION_OPTIONS,
    {0}};

const Command get_power_command = {
    "get_power",
    COMMAND_QUERY,
    run_get_power,
    .summary = "List each pattern's launch or shift power",
    .details = "It needs patterns without X bits.",
    .returns = "A list, with a figure for each pattern.",
    .options = get_power_options,
    .example = "tcl::mathfunc::max {*}[get_power -metric toggles]\n"
               "get_power -percent -instances {count[*]}\n" HIERARCHY_EXAMPLE
               "atpg -loc; get_power -module u0",
};

void module_powers_put(const ModulePowers *powers, Tcl_Obj *dict) {
  for (int index = 0; index < powers->count; index++) {
    Tcl_Obj *figures = Tcl_NewObj();
    dict_put_real(figures, "mean", powers->modules[index].mean);
    dict_put_int(figures, "peak", powers->modules[index].peak);
    list_add(dict, text_to_tcl(powers->modules[index].path));
    list_add(dict, figures);
  }
}

static void run_get_module_power(Call *call) {
  state_need_filled(&call->state);
  module_powers_put(measure_modules(call, arg_metric(call), arg_int(call, "-depth")), call->result);
}

static const Option get_module_power_options[] = {
    {"-metric", OPTION_CHOICE, .choices = metric_choices, .fallback = "wsa",
     .help = "What to measure."},
    {"-depth", OPTION_INTEGER, .value = "N", .max = MAX_MODULE_DEPTH, .fallback = "1000",
     .help = "Only the modules at most this many levels below the top."},
    {0}};

const Command get_module_power_command = {
    "get_module_power",
    COMMAND_QUERY,
    run_get_module_power,
    .summary = "Get each module's launch power",
    .details = "A net belongs to the module of its driver, and a module includes those inside it. "
               "It needs patterns without X bits.",
    .returns = "A dict from each module's path to a dict of `mean` and `peak`, over the patterns. "
               "The top's path is empty.",
    .options = get_module_power_options,
    .example = "dict get [get_module_power -metric glitch -depth 1] {} peak",
};
