/* Commands that generate patterns. */
#include "../cluster/shardable.h"
#include "../summary/tally.h"
#include "lcpsh/session/generation.h"
#include "lcpsh/session/sweep_record.h"

const Choice effort_choices[] = {
    {"low", EFFORT_LOW, NULL}, {"medium", EFFORT_MEDIUM, NULL}, {"high", EFFORT_HIGH, NULL}, {0}};

/* The limits or ratios to try: the list itself, or with -steps the range between its two items. */
static const double *sweep_points(Call *call, int *count) {
  static const Option limit = {"each limit", OPTION_REAL, .max = LIMIT_MAX};
  static const Option ratio = {"each ratio", OPTION_REAL, .max = 1};
  bool absolute = arg(call, "-limits")->given;
  const Argument *list = arg(call, absolute ? "-limits" : "-ratios");
  int steps = arg_int(call, "-steps");
  if (list->count == 0)
    fail(ERROR_USAGE, "E25", "the list to sweep is empty");
  if (steps > 0 && list->count != 2)
    fail(ERROR_USAGE, "E26",
         "-steps needs the two ends of a range, as in -ratios {0.5 0.9} -steps 5");
  *count = max_int(steps, list->count);
  double *points = MEM_ARRAY(call->scratch, double, *count);
  for (int i = 0; i < list->count; i++)
    points[i] = options_parse_value(call, absolute ? &limit : &ratio, list->items[i]).real;
  double span = steps > 0 ? points[1] - points[0] : 0;
  for (int i = 1; i < steps; i++)
    points[i] = points[0] + span * i / (steps - 1);
  return points;
}

/* What `atpg` would make of `start` under a limit. It leaves `start` as it is. */
static State trial_run(Call *call, const State *start, void *scratch, Limit limit) {
  State trial = *start;
  trial.scratch = scratch;
  if (limit.metric)
    state_set_limit(&trial, limit);
  FlowOptions options = {.atpg = {.effort = (Effort)arg_int(call, "-effort"), .detections = 1},
                         .compaction = COMPACT_DYNAMIC};
  if (generate_patterns(&trial, options).interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  return trial;
}

/* Prints a row of the sweep, and adds its figures to `dict` and to the record. */
static void show_trial(Call *call, State *trial, int64_t unlimited_peak, Tcl_Obj *dict) {
  Tally tally = tally_take(trial, false);
  int64_t peak = state_peak(trial, arg_metric(call));
  Limit limit = state_limit_on(trial, arg_metric(call));
  double ratio = limit.metric && unlimited_peak > 0 ? limit.value / (double)unlimited_peak : 1;
  PowerText label = power_text(arg_metric(call), limit.value);
  call_print(call, "%12s %6.2f %9s %9d %9d %13.2f%% %14d", limit.metric ? label.text : "none",
             ratio, power_text(arg_metric(call), (double)peak).text, tally.patterns, tally.detected,
             coverage_shown(tally_test_coverage(&tally)), tally.unsafe_faults);
  channel_flush(TCL_STDOUT);
  SweepRecord *sweep = call->state.sweep;
  LIST_PUSH(sweep, sweep->rows,
            (SweepRow){limit, peak, tally.patterns, tally.detected, tally.unsafe_faults,
                       tally_test_coverage(&tally)});
  tally_put(&tally, trial, dict);
  dict_put_real(dict, "ratio", ratio);
  dict_put_int(dict, "peak", peak);
}

static void run_sweep_power(Call *call) {
  state_need_design(&call->state);
  int count = 0;
  const double *points = sweep_points(call, &count);
  const PowerMetric *metric = arg_metric(call);
  power_need_support(metric, state_netlist(&call->state));
  State start = call->state;
  state_clear_patterns(&start);
  apply_test_kind(call, &start);
  start.limits = limits_without(call->scratch, start.limits, metric);
  SweepRecord *sweep = call->state.sweep = MEM_NEW(call->scratch, SweepRecord);
  *sweep = (SweepRecord){state_procedure(&start)->kind, metric,
                         mem_string(sweep, state_limits_text(&start)),
                         .conditions = sweep_conditions(&call->state)};
  call_print(call, "sweep_power: %s patterns under limits on %s%s%s%s",
             test_kind_title(state_procedure(&start)->kind), metric->name,
             state_limited(&start) ? ", and under " : "", sweep->other_limits,
             excluded_remark(&start, exclusions_count(start.setup->exclusions)));
  call_print(call, "%12s %6s %9s %9s %9s %14s %14s", "Limit", "Ratio", "Peak", "Patterns",
             "Detected", "Test coverage", "Unsafe faults");

  Tcl_Obj *unlimited_row = Tcl_NewObj();
  Tcl_Obj *rows = Tcl_NewObj();
  dict_put_text(call->result, "metric", metric->name);
  dict_put(call->result, "unlimited", unlimited_row);
  dict_put(call->result, "rows", rows);
  State unlimited = trial_run(call, &start, call->scratch, (Limit){0});
  int64_t peak = state_peak(&unlimited, metric);
  show_trial(call, &unlimited, peak, unlimited_row);
  start.verdicts = unlimited.verdicts;

  double unit = arg(call, "-limits")->given ? 1 : (double)peak;
  for (int i = 0; i < count; i++) {
    Tcl_Obj *row = Tcl_NewObj();
    list_add(rows, row);
    State trial =
        trial_run(call, &start, mem_scope(call->scratch), limit_of(metric, points[i], unit));
    show_trial(call, &trial, peak, row);
    mem_free(trial.scratch);
  }
}

static const Option sweep_power_options[] = {
    {"model", OPTION_SWITCH, .choices = test_kind_choices},
    {"-ratios", OPTION_LIST, .value = "LIST", .exclusive = true, .fallback = "0.9 0.8 0.7 0.6 0.5",
     .help = "Limits as shares, from 0 to 1, of the peak of the patterns made without a limit."},
    {"-limits", OPTION_LIST, .value = "LIST", .exclusive = true, .help = "Absolute limits."},
    {"-steps", OPTION_INTEGER, .value = "N", .min = 2, .max = 1000,
     .help = "The list holds the two ends of a range: try this many evenly spaced limits."},
    {"-metric", OPTION_CHOICE, .choices = metric_choices,
     .help = "The metric to limit. Without it, that of the limit in force, or else `wsa`."},
    EFFORT_OPTION,
    {0}};

static const Command sweep_power = {
    "sweep_power",
    COMMAND_WORK,
    run_sweep_power,
    .summary = "Show what each of several limits costs in patterns and coverage",
    .details =
        "It runs `atpg` without a limit on the metric, then under each. Any other limits hold "
        "in every run. The patterns, the limit and the "
        "fault model stay as they were.",
    .returns = "A dict of `metric`, `unlimited` (one row) and `rows` (one for each limit). A row "
               "is the dict of `get_stats`, and `ratio` and `peak`.",
    .options = sweep_power_options,
    .example = "sweep_power -loc -ratios {0.5 0.9} -steps 3\n"
               "sweep_power -los -ratios 0.7\n"
               "sweep_power -stuck -metric toggles -limits {2 4} -effort low",
};

const CommandGroup generation_commands = {
    "Generation", (const Command *const[]){&atpg_command, &sweep_power, NULL}};
