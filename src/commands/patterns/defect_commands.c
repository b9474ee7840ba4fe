/* Commands that judge fills by their power and by the defects that they are likely to catch. */
#include "../faults/bridge_options.h"
#include "../faults/fault_sim_commands.h"
#include "../power/power_figures.h"
#include "../report.h"
#include "../summary/tally.h"
#include "fill_command.h"

enum {
  COLUMN_FILL,
  COLUMN_SHIFT_MEAN,
  COLUMN_SHIFT_PEAK,
  COLUMN_CAPTURE_MEAN,
  COLUMN_CAPTURE_PEAK,
  COLUMN_UNSAFE,
  COLUMN_STUCK,
  COLUMN_TRANSITION,
  COLUMN_BRIDGING,
  COLUMN_BCE,
  COLUMN_COUNT
};

static const Column columns[COLUMN_COUNT + 1] = {{"fill", "Fill", -21},
                                                 {"shift_mean", "Shift mean", 10},
                                                 {"shift_peak", "peak", 9},
                                                 {"capture_mean", "Capture mean", 12},
                                                 {"capture_peak", "peak", 8},
                                                 {"unsafe_patterns", "Unsafe", 6},
                                                 {"stuck_coverage", "Stuck-at", 8},
                                                 {"transition_coverage", "Transition", 10},
                                                 {"bridging_coverage", "Bridging", 8},
                                                 {"bce_plus", "BCE+", 7},
                                                 {0}};

/* A call of `fill`, from one item of -fills: its options, of which the first needs no dash. */
static Call parse_fill(Call *call, Tcl_Obj *item) {
  Tcl_Obj **given = NULL;
  int count = 0;
  if (Tcl_ListObjGetElements(NULL, item, &count, &given) != TCL_OK || count == 0)
    fail(ERROR_USAGE, "E284", "\"%.200s\" is not a fill: write its options, as in {mfa -p 10}",
         text_from_tcl(call, item));
  Tcl_Obj **words = mem_copy(call->scratch, given, count, sizeof(Tcl_Obj *));
  if (Tcl_GetString(words[0])[0] != '-')
    words[0] = call_hold(call, Tcl_ObjPrintf("-%s", Tcl_GetString(words[0])));
  Call fill = *call;
  fill.command = &fill_command;
  fill.redirection = NULL;
  if (!options_parse(&fill, count, words))
    fail(ERROR_USAGE, "E285", "\"%.200s\" is not a fill: see \"help fill\"",
         text_from_tcl(call, item));
  fill_check_options(&fill);
  return fill;
}

/* Sets a mean and the peak after it. */
static void sum_up(Series series, Value *values) {
  values[0] = power_value(series.metric, series.mean, 1);
  values[1] = power_value(series.metric, (double)series.peak, 0);
}

static void measure_fill(State *filled, const Bridges *bridges, Value *row) {
  Context context = state_grading_context(filled);
  const Patterns *patterns = filled->tests->patterns;
  sum_up(series_measure(filled, "shift", SHIFT_BOTH), &row[COLUMN_SHIFT_MEAN]);
  sum_up(series_measure(filled, state_metric(filled)->name, 0), &row[COLUMN_CAPTURE_MEAN]);
  row[COLUMN_UNSAFE] = value_count(state_unsafe_count(filled));
  int faults = state_fault_count(filled);
  row[COLUMN_STUCK] = value_percent(percent_of(count_detected(filled, TEST_STUCK), faults), 2);
  row[COLUMN_TRANSITION] = value_percent(percent_of(count_transitions_detected(filled), faults), 2);
  const BridgeGrades *grades = bridges_grade(filled->scratch, &context, patterns, bridges);
  row[COLUMN_BRIDGING] =
      value_percent(percent_of(grades->detected, (int64_t)FAULTS_PER_BRIDGE * bridges->count), 2);
  row[COLUMN_BCE] = value_percent(100 * grades->estimate, 2);
}

static Tcl_Obj *row_to_dict(const Value *row) {
  Tcl_Obj *dict = Tcl_NewObj();
  for (int column = COLUMN_FILL + 1; column < COLUMN_COUNT; column++)
    if (column == COLUMN_SHIFT_PEAK || column == COLUMN_CAPTURE_PEAK || column == COLUMN_UNSAFE)
      dict_put_int(dict, columns[column].key, (int64_t)row[column].number);
    else
      dict_put_real(dict, columns[column].key, row[column].number);
  return dict;
}

static void run_compare_fills(Call *call) {
  const State *state = &call->state;
  state_need_patterns(state);
  if (state->tests->cubes == 0)
    fail(ERROR_STATE, "E286", "there are no X bits to fill: run xid, or atpg -fill none, first");
  const Argument *items = arg(call, "-fills");
  Call *fills = MEM_ARRAY(call->scratch, Call, items->count);
  for (int i = 0; i < items->count; i++)
    fills[i] = parse_fill(call, items->items[i]);
  const Bridges *bridges = arg_bridges(call);

  /* All are measured first, so that no progress line lands inside the table. */
  Value(*rows)[COLUMN_COUNT] = mem_alloc(call->scratch, items->count, sizeof *rows);
  for (int i = 0; i < items->count; i++) {
    State *trial = &fills[i].state;
    trial->scratch = mem_scope(call->scratch);
    state_set_patterns(trial, fill_as_asked(&fills[i]), NULL, NULL);
    rows[i][COLUMN_FILL] = value_text(text_from_tcl(call, items->items[i]));
    measure_fill(trial, bridges, rows[i]);
    mem_free(trial->scratch);
  }

  int cubes = state_pattern_count(state);
  report_title(call, "Fills of %d cube%s of %s, with capture power as %s and %d bridge%s", cubes,
               plural(cubes), state_netlist(state)->name, state_metric(state)->name, bridges->count,
               plural(bridges->count));
  report_table(call, "fills", columns);
  for (int i = 0; i < items->count; i++) {
    report_row(call, rows[i]);
    dict_put(call->result, Tcl_GetString(items->items[i]), row_to_dict(rows[i]));
  }
}

static const Option compare_fills_options[] = {
    {"-fills", OPTION_LIST, .value = "LIST",
     .fallback = "random zero one adjacent {adjacent -limited} preferred lcp jp best "
                 "{mfa -published} {mfa -p 20 -published} mfa",
     .help = "The fills to compare, each as the options of `fill`. The first needs no dash."},
    BRIDGE_OPTIONS,
    {0}};

static const Command compare_fills = {
    "compare_fills",
    COMMAND_REPORT,
    run_compare_fills,
    .summary = "Compare the power and the defect coverage of fills of the current cubes",
    .details = "The patterns stay as they are. Shift power is that of `get_power -metric shift`, "
               "capture power is in the limit's metric or else in WSA, and coverages are those of "
               "`fault_sim`.",
    .returns = "A dict from each fill to a dict of `shift_mean`, `shift_peak`, `capture_mean`, "
               "`capture_peak`, `unsafe_patterns`, and the percentages `stuck_coverage`, "
               "`transition_coverage`, `bridging_coverage` and `bce_plus`.",
    .options = compare_fills_options,
    .example = "set_power_limit -toggles 50%; atpg -stuck -fill none; compare_fills\n"
               "xid; compare_fills -fills {random {mfa -p 5}} -pairs 1000 -seed 2 -branches\n"
               "xid; compare_fills -fills mfa -bridges [list [lrange [get_cells] 0 1]]\n"
               "set f [open pairs.txt w]; puts $f [join [lrange [get_cells] 0 1]]; close $f; "
               "xid; compare_fills -fills mfa -file pairs.txt",
};

static Tcl_Obj *list_deviations(const OutputDeviation *outputs, int count, int lane) {
  Tcl_Obj *list = Tcl_NewObj();
  for (int output = 0; output < count; output++)
    list_add(list, outputs[output].value[lane] == LOGIC_X
                       ? Tcl_NewStringObj("X", 1)
                       : Tcl_NewDoubleObj(outputs[output].deviation[lane]));
  return list;
}

static void run_get_deviations(Call *call) {
  const State *state = &call->state;
  state_need_patterns(state);
  const Patterns *patterns = state->tests->patterns;
  int width = procedure_response_width(state_procedure(state));
  const DeviationModel *model = deviation_model_create(call->scratch, state->runtime,
                                                       state_model(state), arg_confidence(call));
  DeviationSim *sim = deviation_sim_create(call->scratch, model);
  for (int first = 0; first < patterns->count; first += DEVIATION_LANES) {
    runtime_poll(state->runtime);
    const OutputDeviation *outputs = deviation_sim_run(sim, patterns, first);
    for (int lane = 0; lane < min_int(DEVIATION_LANES, patterns->count - first); lane++) {
      call_need_room(call, (int64_t)width * RESPONSE_COUNT * (int64_t)sizeof(Tcl_Obj));
      Tcl_Obj *responses[] = {list_deviations(outputs, width, lane),
                              list_deviations(outputs + width, width, lane)};
      list_add(call->result, Tcl_NewListObj(RESPONSE_COUNT, responses));
    }
  }
}

static const Command get_deviations = {
    "get_deviations",
    COMMAND_QUERY,
    run_get_deviations,
    .summary = "List the output deviations by which `fill -mfa -published` chooses",
    .details = "A deviation is the probability that an output is wrong, if every gate may err.",
    .returns = "For each pattern, a list for its response as a stuck-at test and one for that as a "
               "transition test. Each has the outputs and then the scan cells, with X for those "
               "that are unknown or not observed.",
    .options = (const Option[]){CONFIDENCE_OPTIONS, {0}},
    .example = "lindex [get_deviations -confidence 0.9 -masked_confidence 0.95] 0",
};

const CommandGroup defect_commands = {
    "Comparing fills", (const Command *const[]){&compare_fills, &get_deviations, NULL}};
