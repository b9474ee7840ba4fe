#include "power_figures.h"

#include "lcpsh/module_power.h"
#include "lcpsh/shift_power.h"
#include "tally.h"

#include <stdio.h>

/* The code is a ShiftWays, or 0 for a launch metric. */
static const Choice figure_choices[] = {
    {"wsa", 0, "Weighted switching activity at launch."},
    {"toggles", 0, "The scan cells that toggle at launch."},
    {"glitch", 0, "Every transition at launch, in a unit-delay simulation."},
    {"energy", 0, "The energy of the nets that toggle at launch, in attojoules."},
    {"shift", SHIFT_BOTH, "The weighted transitions of scan-in and scan-out together."},
    {"shift_in", SHIFT_IN, "Those of shifting the pattern in."},
    {"shift_out", SHIFT_OUT, "Those of shifting its response out."},
    {0}};

enum { FIGURE_KINDS = sizeof figure_choices / sizeof *figure_choices - 1, MAX_DEPTH = 1000 };

/* One kind of figure, for all the patterns. */
typedef struct {
  const char *name;
  ShiftWays ways;
  const PowerMetric *metric; /* NULL for shift power */
  const int64_t *power;
  int64_t full_scale;
  int64_t lowest;
  int64_t peak;
  double mean;
} Series;

static Series measure(Call *call, const char *name, ShiftWays ways) {
  const State *state = &call->state;
  Series series = {.name = name, .ways = ways, .metric = power_metric_named(name)};
  if (series.metric) {
    series.power = state_power(state, series.metric);
    series.full_scale = power_full_scale(call->scratch, series.metric, state_netlist(state));
  } else {
    Context context = state_context(state);
    series.power = shift_power(call->scratch, &context, state->tests->patterns, ways);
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

static double percentage(double power, double whole) {
  return whole > 0 ? 100 * power / whole : 0;
}

static double of_full_scale(const Series *series, double power) {
  return percentage(power, (double)series->full_scale);
}

static ModulePowers *measure_modules(Call *call, const PowerMetric *metric) {
  Context context = state_context(&call->state);
  context.meter = power_meter_create(call->scratch, context.model, metric);
  return module_power(call->scratch, &context, call->state.tests->patterns,
                      arg_int(call, "-depth"));
}

static void run_get_power(Call *call) {
  state_need_filled(&call->state);
  const Argument *metric = arg(call, "-metric");
  Series series = measure(call, Tcl_GetString(metric->word), (ShiftWays)metric->integer);
  bool percent = arg(call, "-percent")->given;
  for (int row = 0; row < state_pattern_count(&call->state); row++)
    list_add(call->result, percent
                               ? Tcl_NewDoubleObj(of_full_scale(&series, (double)series.power[row]))
                               : Tcl_NewWideIntObj(series.power[row]));
}

static const Option get_power_options[] = {
    {"-metric", OPTION_CHOICE, .choices = figure_choices, .fallback = "wsa",
     .help = "What to measure."},
    {"-percent", OPTION_FLAG,
     .help = "Give percentages: of the launch power if every net toggled once, or of the shift "
             "power if all neighbouring bits differed."},
    {0}};

const Command get_power_command = {
    "get_power",
    COMMAND_QUERY,
    run_get_power,
    .summary = "List each pattern's launch or shift power",
    .details = "It needs patterns without X bits.",
    .returns = "A list, with a figure for each pattern.",
    .options = get_power_options,
    .example = "tcl::mathfunc::max {*}[get_power -metric toggles]",
};

static void run_get_module_power(Call *call) {
  state_need_filled(&call->state);
  const ModulePowers *powers = measure_modules(call, arg_metric(call));
  for (int index = 0; index < powers->count; index++) {
    Tcl_Obj *figures = Tcl_NewObj();
    dict_put_real(figures, "mean", powers->modules[index].mean);
    dict_put_int(figures, "peak", powers->modules[index].peak);
    list_add(call->result, text_to_tcl(powers->modules[index].path));
    list_add(call->result, figures);
  }
}

static const Option get_module_power_options[] = {
    {"-metric", OPTION_CHOICE, .choices = metric_choices, .fallback = "wsa",
     .help = "What to measure."},
    {"-depth", OPTION_INTEGER, .value = "N", .max = MAX_DEPTH, .fallback = "1000",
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

static PowerText figure_text(const Series *series, double power, int decimals) {
  if (series->metric && series->metric->in_attojoules)
    return power_text(series->metric, power);
  PowerText result;
  (void)snprintf(result.text, sizeof result.text, "%.*f", decimals, power);
  return result;
}

static void print_summary(Call *call, const Series *all, int count) {
  for (const Series *series = all; series < all + count; series++) {
    if (series == all || series->ways == SHIFT_BOTH)
      call_print(call, "  %-11s %12s %12s %12s %8s %8s", series->ways ? "Shift" : "Capture",
                 "Lowest", "Mean", "Peak", "Mean %", "Peak %");
    call_print(call, "    %-9s %12s %12s %12s %7.1f%% %7.1f%%", series->name,
               figure_text(series, (double)series->lowest, 0).text,
               figure_text(series, series->mean, 1).text,
               figure_text(series, (double)series->peak, 0).text,
               of_full_scale(series, series->mean), of_full_scale(series, (double)series->peak));
  }
}

/* A weighted transition is one toggle of a scan cell, and one pattern's scan-in shares its cycles
 * with another's scan-out. */
static void print_shift_toggles(Call *call, const Series *shift) {
  const Chains *chains = call->state.chains;
  int cycles = 1;
  for (int chain = 0; chain < chains->count; chain++)
    cycles = max_int(cycles, chains->start[chain + 1] - chains->start[chain]);
  int cells = state_netlist(&call->state)->cell_count;
  double mean = shift->mean / cycles;
  double peak = (double)shift->peak / cycles;
  call_print(call,
             "  Scan cells toggling per shift cycle: %.1f (%.1f%%); in the worst pattern, %.1f "
             "(%.1f%%).",
             mean, percentage(mean, cells), peak, percentage(peak, cells));
}

static void print_limit(Call *call) {
  Limit limit = call->state.limit;
  int unsafe = state_unsafe_count(&call->state);
  if (limit.metric)
    call_print(call, "  The limit is %s %s, and %d pattern%s above it.", limit.metric->name,
               power_text(limit.metric, limit.value).text, unsafe, unsafe == 1 ? " is" : "s are");
}

static void print_modules(Call *call, const Series *series) {
  const ModulePowers *powers = measure_modules(call, series->metric);
  call_print(call, "  %-11s %12s %12s %8s  %s", "By module", "Mean", "Peak", "Share", "Module");
  for (int index = 0; index < powers->count; index++) {
    const ModulePower *module = &powers->modules[index];
    call_print(call, "    %-9s %12s %12s %7.1f%%  %s", series->name,
               figure_text(series, module->mean, 1).text,
               figure_text(series, (double)module->peak, 0).text,
               percentage(module->mean, series->mean), index == 0 ? "(all)" : module->path);
  }
}

/* The row of a pattern, or the headings if `row` is negative. */
static void print_pattern(Call *call, const Series *all, int count, int row) {
  char line[(FIGURE_KINDS + 1) * sizeof(PowerText)] = "";
  size_t length = 0;
  for (const Series *series = all; series < all + count; series++) {
    PowerText figure = figure_text(series, row < 0 ? 0 : (double)series->power[row], 0);
    length += (size_t)snprintf(line + length, sizeof line - length, " %10s",
                               row < 0 ? series->name : figure.text);
    if (series->metric != power_metric_named("toggles"))
      continue;
    length += (size_t)(row < 0 ? snprintf(line + length, sizeof line - length, " %9s", "Of cells")
                               : snprintf(line + length, sizeof line - length, " %8.1f%%",
                                          of_full_scale(series, (double)series->power[row])));
  }
  if (row < 0)
    call_print(call, "  %8s%s", "Pattern", line);
  else
    call_print(call, "  %8d%s%s", row, line, state_is_unsafe(&call->state, row) ? "  unsafe" : "");
}

static void run_report_power(Call *call) {
  const State *state = &call->state;
  state_need_filled(state);
  const Netlist *netlist = state_netlist(state);
  Series all[FIGURE_KINDS];
  int count = 0;
  for (const Choice *kind = figure_choices; kind->name; kind++)
    if (kind->code ? netlist->cell_count > 0
                   : !power_obstacle(power_metric_named(kind->name), netlist))
      all[count++] = measure(call, kind->name, (ShiftWays)kind->code);

  int patterns = state_pattern_count(state);
  call_print(call, "Power of %d pattern%s for %s", patterns, plural(patterns), netlist->name);
  print_summary(call, all, count);
  for (int i = 0; i < count; i++)
    if (all[i].ways == SHIFT_BOTH)
      print_shift_toggles(call, &all[i]);
  print_limit(call);
  for (int i = 0; i < count && netlist->module_count > 1 && arg_int(call, "-depth") > 0; i++)
    if (all[i].metric)
      print_modules(call, &all[i]);
  for (int row = -1; row < patterns && arg(call, "-per_pattern")->given; row++)
    print_pattern(call, all, count, row);
}

static const Option report_power_options[] = {
    {"-per_pattern", OPTION_FLAG, .help = "Add a row for each pattern, numbered from 0."},
    {"-depth", OPTION_INTEGER, .value = "N", .max = MAX_DEPTH, .fallback = "1",
     .help = "Break capture power down to the modules this many levels below the top."},
    {0}};

const Command report_power_command = {
    "report_power",
    COMMAND_REPORT,
    run_report_power,
    .summary = "Report capture and shift power, in all and by module",
    .details = "It shows every metric that the design supports. The percentages are those of "
               "`get_power -percent`. It needs patterns without X bits.",
    .options = report_power_options,
    .example = "report_power -per_pattern > power.rpt",
};
