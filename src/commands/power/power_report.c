/* report_power. */
#include "../report.h"
#include "../summary/tally.h"
#include "power_figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { BAR_WIDTH = 40 };

static int count_above(const State *state, const int64_t *power, double limit) {
  int count = 0;
  for (int row = 0; row < state_pattern_count(state); row++)
    count += (double)power[row] > limit;
  return count;
}

static const Series *find_series(const Series *all, int count, const char *name) {
  for (const Series *series = all; series < all + count; series++)
    if (strcmp(series->name, name) == 0)
      return series;
  return NULL;
}

static void report_summary(Call *call, const Series *all, int count) {
  static const Column columns[] = {{.key = "metric"},
                                   {.key = "lowest"},
                                   {.key = "mean"},
                                   {.key = "peak"},
                                   {.key = "mean_percent"},
                                   {.key = "peak_percent"},
                                   {0}};
  report_table(call, "summary", columns);
  for (const Series *series = all; series < all + count; series++) {
    Value row[] = {value_text(series->name),
                   power_value(series->metric, (double)series->lowest, 0),
                   power_value(series->metric, series->mean, 1),
                   power_value(series->metric, (double)series->peak, 0),
                   value_percent(series_percent(series, series->mean), 1),
                   value_percent(series_percent(series, (double)series->peak), 1)};
    report_row(call, row);
    if (!report_is_text(call))
      continue;
    if (series == all || series->ways == SHIFT_BOTH)
      call_print(call, "  %-11s %12s %12s %12s %8s %8s", series->ways ? "Shift" : "Capture",
                 "Lowest", "Mean", "Peak", "Mean %", "Peak %");
    call_print(call, "    %-*s %*s %12s %12s %8s %8s", 9, series->name,
               21 - max_int((int)strlen(series->name), 9), row[1].shown, row[2].shown, row[3].shown,
               row[4].shown, row[5].shown);
  }
}

/* A weighted transition is one toggle of a scan cell, and one pattern's scan-in shares its cycles
 * with another's scan-out. */
static void report_shift_toggles(Call *call, const Series *shift) {
  int cycles = max_int(chains_longest(call->state.chains), 1);
  int cells = state_netlist(&call->state)->cell_count;
  double mean = shift->mean / cycles;
  double peak = (double)shift->peak / cycles;
  report_figure(call, "mean_shift_toggles", NULL, value_real(mean, 1));
  report_figure(call, "peak_shift_toggles", NULL, value_real(peak, 1));
  call_print(call,
             "  Scan cells toggling per shift cycle: %.1f (%.1f%%); in the worst pattern, %.1f "
             "(%.1f%%).",
             mean, percentage(mean, cells), peak, percentage(peak, cells));
}

/* A shift limit counts every chain, whether or not a schedule loads it. */
static void report_limit(Call *call, Limit limit) {
  const State *state = &call->state;
  int64_t most = limit_most(limit, state->chains);
  int64_t peak = 0;
  int above = 0;
  for (int row = 0; row < state_pattern_count(state); row++) {
    int64_t power = state_limited_power(state, limit, row);
    peak = power > peak ? power : peak;
    above += power > most;
  }
  Value part = value_text(limit.region ? limit.region->name : "(all)");
  double whole = (double)shift_power_full_scale(state->chains, SHIFT_IN);
  if (limit.metric == &metric_shift)
    report_row(call, (Value[]){value_text("shift_in %"), value_percent(limit.value, 2),
                               value_percent(percentage((double)peak, whole), 2),
                               value_count(above), part});
  else
    report_row(call,
               (Value[]){value_text(limit.metric->name),
                         value_shown(limit.value, power_text(limit.metric, limit.value).text),
                         power_value(limit.metric, (double)peak, 0), value_count(above), part});
}

static void report_limits(Call *call) {
  static const Column columns[] = {{"metric", "Limit on", -13}, {"limit", "Limit", 12},
                                   {"peak", "Peak", 11},        {"above", "Above", 7},
                                   {"part", "Part", 0},         {0}};
  const State *state = &call->state;
  int unsafe = state_unsafe_count(state);
  const char *are = unsafe == 1 ? " is" : "s are";
  report_figure(call, "unsafe_patterns", NULL, value_count(unsafe));
  if (!limits_go_further(state->limits) && report_is_text(call)) {
    call_print(call, "  The limit is %s, and %d pattern%s above it.", state_limits_text(state),
               unsafe, are);
    return;
  }
  report_table(call, "limits", columns);
  for (int i = 0; i < limits_count(state->limits); i++)
    report_limit(call, state->limits->items[i]);
  call_print(call, "  %d pattern%s above a limit.", unsafe, are);
}

static Value ratio_value(double test, double use) {
  return use > 0 ? value_real(test / use, 2) : value_none();
}

static void report_functional(Call *call, const FunctionalPower *use) {
  static const Column columns[] = {{"metric", "Real use", -10},
                                   {"mean", "Mean", 12},
                                   {"peak", "Peak", 11},
                                   {"mean_ratio", "Test/mean", 11},
                                   {"peak_ratio", "Test/peak", 9},
                                   {"module", "Module", 0},
                                   {0}};
  const ModulePowers *tests = measure_modules(call, use->metric, arg_int(call, "-depth"));
  report_table(call, "functional", columns);
  for (const ModulePower *test = tests->modules; test < tests->modules + tests->count; test++) {
    const ModulePower *real = module_power_find(use->modules, test->path);
    if (real)
      report_row(call,
                 (Value[]){value_text(use->metric->name), power_value(use->metric, real->mean, 1),
                           power_value(use->metric, (double)real->peak, 0),
                           ratio_value(test->mean, real->mean),
                           ratio_value((double)test->peak, (double)real->peak),
                           value_text(*test->path ? test->path : "(all)")});
  }
  int above = count_above(&call->state, state_power(&call->state, use->metric),
                          (double)use->modules->modules->peak);
  report_figure(call, "above_functional", NULL, value_count(above));
  call_print(call, "  %d pattern%s above the peak of %lld cycles of real use.", above,
             above == 1 ? " is" : "s are", (long long)use->cycles);
}

/* The most that the whole design may have of a figure, or NO_LIMIT. */
static int64_t limit_on_series(const State *state, const Series *series) {
  bool shift = series->ways == SHIFT_IN;
  Limit limit = shift ? limits_shift(state->limits) : state_limit_on(state, series->metric);
  return limit.metric ? limit_most(limit, state->chains) : NO_LIMIT;
}

/* Bins of equal width, placed so that none has both safe and unsafe patterns. */
static void report_histogram(Call *call, const Series *series, int most_bins) {
  static const Column columns[] = {
      {.key = "metric"}, {.key = "from"}, {.key = "to"}, {.key = "patterns"}, {0}};
  int64_t limit = limit_on_series(&call->state, series);
  bool splits = series->lowest <= limit && limit < series->peak;
  int64_t width = (series->peak - series->lowest) / max_int(most_bins - splits, 1) + 1;
  int64_t start = series->lowest - (splits ? width - 1 - (limit - series->lowest) % width : 0);
  int bins = (int)((series->peak - start) / width) + 1;
  int *counts = MEM_ARRAY(call->scratch, int, bins);
  int tallest = 1;
  for (int row = 0; row < state_pattern_count(&call->state); row++)
    tallest = max_int(tallest, ++counts[(series->power[row] - start) / width]);

  report_table(call, "histogram", columns);
  if (report_is_text(call))
    call_print(call, "  Patterns by %s", series->name);
  for (int bin = 0; bin < bins; bin++) {
    int64_t from = start + bin * width;
    Value row[] = {value_text(series->name), power_value(series->metric, fmax((double)from, 0), 0),
                   power_value(series->metric, (double)(from + width - 1), 0),
                   value_count(counts[bin])};
    report_row(call, row);
    char bar[BAR_WIDTH + 2] = "";
    memset(bar, from > limit ? '!' : '#',
           (size_t)(((int64_t)counts[bin] * BAR_WIDTH + tallest - 1) / tallest) + 1);
    bar[0] = counts[bin] > 0 ? ' ' : '\0';
    if (report_is_text(call))
      call_print(call, "    %9s to %9s %7d%s", row[1].shown, row[2].shown, counts[bin], bar);
  }
}

static void report_modules(Call *call, const Series *all, int count) {
  static const Column columns[] = {{.key = "metric"}, {.key = "mean"},   {.key = "peak"},
                                   {.key = "share"},  {.key = "module"}, {0}};
  report_table(call, "modules", columns);
  for (const Series *series = all; series < all + count && series->metric; series++) {
    const ModulePowers *powers = measure_modules(call, series->metric, arg_int(call, "-depth"));
    if (report_is_text(call))
      call_print(call, "  %-11s %12s %12s %8s  %s", "By module", "Mean", "Peak", "Share", "Module");
    for (int index = 0; index < powers->count; index++) {
      const ModulePower *module = &powers->modules[index];
      Value row[] = {value_text(series->name), power_value(series->metric, module->mean, 1),
                     power_value(series->metric, (double)module->peak, 0),
                     value_percent(percentage(module->mean, series->mean), 1),
                     value_text(index == 0 ? "(all)" : module->path)};
      report_row(call, row);
      if (report_is_text(call))
        call_print(call, "    %-9s %12s %12s %8s  %s", series->name, row[1].shown, row[2].shown,
                   row[3].shown, row[4].text);
    }
  }
}

static void report_each_pattern(Call *call, const Series *all, int count) {
  const Series *toggles = find_series(all, count, "toggles");
  Column *columns = MEM_ARRAY(call->scratch, Column, count + 4);
  Column *column = columns;
  *column++ = (Column){"pattern", "Pattern", 8};
  for (const Series *series = all; series < all + count; series++) {
    *column++ = (Column){series->name, series->name, 9};
    if (series == toggles)
      *column++ = (Column){"toggles_percent", "Of cells", 8};
  }
  *column = (Column){"unsafe", "", 0};
  report_table(call, "patterns", columns);
  for (int row = 0; row < state_pattern_count(&call->state); row++) {
    Value values[FIGURE_KINDS + 3];
    Value *value = values;
    *value++ = value_count(row);
    for (const Series *series = all; series < all + count; series++) {
      *value++ = power_value(series->metric, (double)series->power[row], 0);
      if (series == toggles)
        *value++ = value_percent(series_percent(series, (double)series->power[row]), 1);
    }
    *value = value_truth(state_is_unsafe(&call->state, row), "unsafe");
    report_row(call, values);
  }
}

static Series series_to_draw(Call *call, const Series *all, int count) {
  const Argument *metric = arg(call, "-metric");
  const char *name = metric->given ? Tcl_GetString(metric->word) : state_metric(&call->state)->name;
  const Series *known = find_series(all, count, name);
  return known ? *known : series_measure(&call->state, name, (ShiftWays)metric->integer);
}

/* The worst shift cycle can take long to find, so it is there only if it is limited. */
static bool is_reported(const State *state, const Choice *kind) {
  const PowerMetric *metric = figure_metric(kind->name);
  return !metric            ? state_netlist(state)->cell_count > 0
         : metric->of_cycle ? state_limit_on(state, metric).metric != NULL
                            : !power_obstacle(metric, state_netlist(state));
}

static void run_report_power(Call *call) {
  const State *state = &call->state;
  state_need_filled(state);
  const Netlist *netlist = state_netlist(state);
  Series all[FIGURE_KINDS];
  int count = 0;
  for (const Choice *kind = figure_choices; kind->name; kind++)
    if (is_reported(state, kind))
      all[count++] = series_measure(&call->state, kind->name, (ShiftWays)kind->code);
  Series drawn = series_to_draw(call, all, count);

  int patterns = state_pattern_count(state);
  bool per_pattern = arg(call, "-per_pattern")->given;
  report_title(call, "Power of %d pattern%s for %s", patterns, plural(patterns), netlist->name);
  report_prefer_table(call, per_pattern ? "patterns" : "summary");
  report_figure(call, "patterns", NULL, value_count(patterns));
  report_summary(call, all, count);
  if (netlist->cell_count > 0)
    report_shift_toggles(call, find_series(all, count, "shift"));
  if (state_limited(state))
    report_limits(call);
  if (state->functional)
    report_functional(call, state->functional);
  if (arg_int(call, "-bins") > 0 && patterns > 0)
    report_histogram(call, &drawn, arg_int(call, "-bins"));
  if (netlist->module_count > 1 && arg_int(call, "-depth") > 0)
    report_modules(call, all, count);
  if (per_pattern)
    report_each_pattern(call, all, count);
}

static const Option report_power_options[] = {
    {"-per_pattern", OPTION_FLAG, .help = "Add a row for each pattern, numbered from 0."},
    {"-depth", OPTION_INTEGER, .value = "N", .max = MAX_MODULE_DEPTH, .fallback = "1",
     .help = "Break capture power down to the modules this many levels below the top."},
    {"-metric", OPTION_CHOICE, .value = "METRIC", .choices = figure_choices,
     .help = "What the histogram shows. The default is the launch limit's metric, or else `wsa`."},
    {"-bins", OPTION_INTEGER, .value = "N", .max = 1000, .fallback = "10",
     .help = "The most bars in the histogram; 0 leaves it out. Those above the limit are of `!`."},
    {0}};

const Command report_power_command = {
    "report_power",
    COMMAND_REPORT,
    run_report_power,
    .summary = "Report capture and shift power, against the limits and real use",
    .details = "It shows every metric that the design supports, in all and by module, and draws a "
               "histogram. The percentages are those of `get_power -percent`. It needs patterns "
               "without X bits.",
    .options = report_power_options,
    .example = "report_power -per_pattern > power.rpt\n"
               "report_power -metric shift_in -bins 20 -depth 2",
};
