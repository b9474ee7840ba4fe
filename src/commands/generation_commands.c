/* Commands that generate patterns. */
#include "fault_names.h"
#include "fill_command.h"
#include "generation.h"
#include "sweep_record.h"
#include "tally.h"

const Choice effort_choices[] = {
    {"low", EFFORT_LOW, NULL}, {"medium", EFFORT_MEDIUM, NULL}, {"high", EFFORT_HIGH, NULL}, {0}};

static const Choice compactions[] = {{"none", COMPACT_NONE, NULL},
                                     {"static", COMPACT_STATIC, NULL},
                                     {"dynamic", COMPACT_DYNAMIC, NULL},
                                     {0}};

static void apply_fault_model(Call *call, State *state) {
  if (arg(call, "model")->given)
    state_set_fault_model(state, (FaultModel)arg_int(call, "model"));
}

/* Cubes pass if some completion of each is known to be safe. */
static void need_safe_start(const State *state) {
  state_need_safe(state);
  if (!state_limited(state) || state->tests->cubes == 0)
    return;
  const Patterns *rows = state->tests->completions;
  Context context = state_context(state);
  if (grade_by_safety(state->scratch, &context, rows ? rows : state->tests->patterns, false)->count)
    fail(ERROR_STATE, "some cubes may be above the limit: run fill, then synth_safe if need be");
}

static void start_from_patterns(Call *call) {
  State *state = &call->state;
  FaultModel theirs = state_protocol(state)->fault_model;
  apply_fault_model(call, state);
  need_safe_start(state);
  if (state_protocol(state)->fault_model != theirs)
    runtime_say(state->runtime, MESSAGE_NOTE, "the %s patterns now count as %s patterns",
                fault_model_title(theirs), fault_model_title(state_protocol(state)->fault_model));
}

static FlowOptions flow_options(Call *call) {
  FlowOptions options = {
      .atpg = {.effort = (Effort)arg_int(call, "-effort"), .detections = arg_int(call, "-ndetect")},
      .compaction = (Compaction)arg_int(call, "-compact"),
      .max_patterns = arg_int(call, "-max_patterns"),
      .coverage_goal = arg(call, "-coverage")->real / 100};
  if (arg(call, "-faults")->given)
    options.atpg.targets = fault_list_to_targets(call, arg(call, "-faults"));
  int fill = arg_int(call, "-fill");
  if (!arg(call, "-fill")->given) {
    options.finish = FINISH_AS_GENERATED;
  } else if (fill == FILL_CHOICE_NONE) {
    options.finish = FINISH_CUBES;
  } else if (fill == FILL_CHOICE_BEST) {
    options.finish = FINISH_BEST;
  } else if (fill == FILL_CHOICE_MFA) {
    options.finish = FINISH_DEFECT_AWARE;
    options.exclusions = call->state.setup->exclusions;
  } else {
    options.finish = FINISH_FILL;
    options.fill = (FillMethod)fill;
  }
  return options;
}

static void run_atpg(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  if (arg(call, "-append")->given && state->tests) {
    start_from_patterns(call);
  } else {
    state_clear_patterns(state);
    apply_fault_model(call, state);
  }
  FlowResult result = generate_patterns(state, flow_options(call));
  int added = result.patterns->count;
  call->keep_if_interrupted = added > 0;
  if (result.interrupted) {
    call_print(call, "atpg: stopped early, and kept %d new pattern%s", added, plural(added));
    fail(ERROR_INTERRUPTED, "interrupted");
  }
  tally_summarise(call);
  dict_put_int(call->result, "added", added);
}

static const Option atpg_options[] = {
    {"model", OPTION_SWITCH, .choices = fault_model_choices},
    {"-compact", OPTION_CHOICE, .choices = compactions, .fallback = "dynamic",
     .help = "`static` merges compatible cubes, then runs double detection. `dynamic` aims each "
             "pattern at many faults, and gives the smallest sets."},
    {"-fill", OPTION_CHOICE, .value = "METHOD", .choices = fill_choices,
     .help = "A method of `fill`, or `none` to keep the X bits. Without it the fill is random, or "
             "under a limit one that keeps to it. `best` and `mfa` also keep to the limit, and the "
             "cubes "
             "of `none` can; the others report the unsafe patterns that they make."},
    {"-append", OPTION_FLAG,
     .help = "Keep the current patterns, which must be safe, and add to them."},
    EFFORT_OPTION,
    {"-max_patterns", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX,
     .help = "Make at most this many new patterns."},
    {"-coverage", OPTION_REAL, .value = "PERCENT", .min = 1, .max = 100,
     .help = "Keep only the patterns that it takes to detect this share of the testable faults."},
    {"-ndetect", OPTION_INTEGER, .value = "N", .min = 1, .max = 100, .fallback = "1",
     .help = "Detect each fault with this many different patterns, where there are so many."},
    {"-faults", OPTION_LIST, .value = "FAULTS",
     .help = "Aim only at these faults, named as by `get_faults`, less any that are excluded."},
    {0}};

static const Command atpg = {
    "atpg",
    COMMAND_WORK,
    run_atpg,
    .summary = "Generate patterns, within the power limit if one is set",
    .details = "The fault model becomes the session's, which is `-loc` at first. The new patterns "
               "replace the current ones. Under a limit, each turns off the clock gates that it "
               "does not need. Ctrl-C keeps those made so far.",
    .returns = "The dict of `get_stats`, and `added`: the number of new patterns.",
    .options = atpg_options,
    .example = "set_power_limit -toggles 50%; atpg -loc\n"
               "atpg -stuck -compact static -fill adjacent -effort high -coverage 95\n"
               "atpg -append -ndetect 2 -max_patterns 10 -faults [lrange [get_faults] 0 9]",
};

/* The limits or ratios to try: the list itself, or with -steps the range between its two items. */
static const double *sweep_points(Call *call, int *count) {
  static const Option limit = {"each limit", OPTION_REAL, .max = LIMIT_MAX};
  static const Option ratio = {"each ratio", OPTION_REAL, .max = 1};
  bool absolute = arg(call, "-limits")->given;
  const Argument *list = arg(call, absolute ? "-limits" : "-ratios");
  int steps = arg_int(call, "-steps");
  if (list->count == 0)
    fail(ERROR_USAGE, "the list to sweep is empty");
  if (steps > 0 && list->count != 2)
    fail(ERROR_USAGE, "-steps needs the two ends of a range, as in -ratios {0.5 0.9} -steps 5");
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
  trial.limit = limit;
  FlowOptions options = {.atpg = {.effort = (Effort)arg_int(call, "-effort"), .detections = 1},
                         .compaction = COMPACT_DYNAMIC};
  if (generate_patterns(&trial, options).interrupted)
    fail(ERROR_INTERRUPTED, "interrupted");
  return trial;
}

/* Prints a row of the sweep, and adds its figures to `dict` and to the record. */
static void show_trial(Call *call, State *trial, int64_t unlimited_peak, Tcl_Obj *dict) {
  Tally tally = tally_take(trial, false);
  int64_t peak = state_peak(trial, arg_metric(call));
  Limit limit = trial->limit;
  double ratio = limit.metric && unlimited_peak > 0 ? limit.value / (double)unlimited_peak : 1;
  PowerText label = power_text(arg_metric(call), limit.value);
  call_print(call, "%12s %6.2f %9s %9d %9d %21.2f%% %14d", limit.metric ? label.text : "none",
             ratio, power_text(arg_metric(call), (double)peak).text, tally.patterns, tally.detected,
             tally_testable_coverage(&tally), tally.unsafe_faults);
  channel_flush(TCL_STDOUT);
  SweepRecord *sweep = call->state.sweep;
  LIST_PUSH(sweep, sweep->rows,
            (SweepRow){limit, peak, tally.patterns, tally.detected, tally.unsafe_faults,
                       tally_testable_coverage(&tally)});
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
  apply_fault_model(call, &start);
  call->state.sweep = MEM_NEW(call->scratch, SweepRecord);
  *call->state.sweep = (SweepRecord){state_protocol(&start)->fault_model, .metric = metric};
  call_print(call, "sweep_power: %s patterns under limits on %s%s",
             fault_model_title(state_protocol(&start)->fault_model), metric->name,
             excluded_remark(&start, exclusions_count(start.setup->exclusions)));
  call_print(call, "%12s %6s %9s %9s %9s %22s %14s", "Limit", "Ratio", "Peak", "Patterns",
             "Detected", "Of the testable faults", "Unsafe faults");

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
    {"model", OPTION_SWITCH, .choices = fault_model_choices},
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
    .details = "It runs `atpg` without a limit, then under each. The patterns, the limit and the "
               "fault model stay as they were.",
    .returns = "A dict of `metric`, `unlimited` (one row) and `rows` (one for each limit). A row "
               "is the dict of `get_stats`, and `ratio` and `peak`.",
    .options = sweep_power_options,
    .example = "sweep_power -loc -ratios {0.5 0.9} -steps 3\n"
               "sweep_power -stuck -metric toggles -limits {2 4} -effort low",
};

const CommandGroup generation_commands = {"Generation",
                                          (const Command *const[]){&atpg, &sweep_power, NULL}};
