#include "fault_sim_commands.h"
#include "lcpsh/sim/pattern_sequence.h"

#include "../cluster/shardable.h"
#include "../summary/tally.h"
#include "bridge_options.h"

enum { MODEL_BRIDGING = -1 };

static Tally grade_afresh(State *state, TestKind kind) {
  State other = *state;
  state_set_test_kind(&other, kind);
  if (other.setup != state->setup)
    state = &other;
  const Grades *grades = state_grade(state, true);
  State unlimited = state_without_limits(state);
  return tally_grades(&unlimited, grades, false);
}

int count_detected(State *state, TestKind kind) {
  return grade_afresh(state, kind).detected;
}

static void summarise(Call *call, const char *title, Tally tally) {
  int patterns = state_pattern_count(&call->state);
  double fault_coverage = percent_of(tally.detected, tally.faults);
  call_print(call,
             "fault_sim: %d pattern%s, %d of %d %s faults detected%s: test coverage %.2f%%, fault "
             "coverage %.2f%%",
             patterns, plural(patterns), tally.detected, tally.faults, title,
             excluded_remark(&call->state, tally.excluded),
             coverage_shown(tally_test_coverage(&tally)), coverage_shown(fault_coverage));
  tally_print_remarks(call, &tally);
  dict_put_int(call->result, "faults", tally.faults);
  dict_put_int(call->result, "detected", tally.detected);
  dict_put_int(call->result, "patterns", patterns);
  dict_put_real(call->result, "fault_coverage", fault_coverage);
}

static const BridgeGrades *grade_bridges(Call *call, const Bridges *bridges) {
  Context context = state_grading_context(&call->state);
  return bridges_grade(call->scratch, &context, call->state.tests->patterns, bridges);
}

static void simulate_bridges(Call *call) {
  const Bridges *bridges = arg_bridges(call);
  const BridgeGrades *grades = grade_bridges(call, bridges);
  summarise(call, "bridging",
            (Tally){.detected = grades->detected, .faults = FAULTS_PER_BRIDGE * bridges->count});
  call_print(call, "  %d pair%s; BCE+ %.2f%%", bridges->count, plural(bridges->count),
             100 * grades->estimate);
  dict_put_int(call->result, "pairs", bridges->count);
  dict_put_real(call->result, "bce_plus", 100 * grades->estimate);
}

static int graded_model(const Call *call) {
  return arg(call, "model")->given ? arg_int(call, "model")
                                   : (int)state_procedure(&call->state)->kind;
}

static ShardTask prepare(Call *call, bool splits) {
  state_need_patterns(&call->state);
  int model = graded_model(call);
  if (model == MODEL_BRIDGING && splits)
    fail(ERROR_USAGE, "E394", "bridging faults cannot be split into shards");
  if (model != MODEL_BRIDGING && arg_bridge_option(call))
    fail(ERROR_USAGE, "E288", "%s applies only with -bridging", arg_bridge_option(call));
  return (ShardTask){.kind = model == MODEL_BRIDGING ? TEST_STUCK : (TestKind)model};
}

/* As grade_afresh(), but the shards have done the simulation. */
static Tally tally_found(State *state, TestKind kind, const Findings *findings) {
  State other = *state;
  state_set_test_kind(&other, kind);
  if (other.setup != state->setup)
    state = &other;
  const Model *model = state_model(state);
  uint8_t *verdicts = state_edit_verdicts(state);
  Grades grades = {MEM_ARRAY(state->scratch, int, model->target_count),
                   MEM_ARRAY(state->scratch, int, model->target_count)};
  for (int target = 0; target < model->target_count; target++) {
    bool found = findings->verdicts[target] == VERDICT_TESTABLE;
    grades.first[target] = found ? 0 : NO_PATTERN;
    grades.count[target] = found;
    verdicts[target] = found ? VERDICT_TESTABLE : verdicts[target];
  }
  Context context = state_grading_context(state);
  sequence_grade(state->scratch, &context, state->tests->patterns, state_sequence_start(state),
                 &grades);
  State unlimited = state_without_limits(state);
  return tally_grades(&unlimited, &grades, false);
}

static void complete(Call *call, const Findings *findings, int shards) {
  State *state = &call->state;
  if (graded_model(call) == MODEL_BRIDGING) {
    simulate_bridges(call);
    return;
  }
  TestKind model = (TestKind)graded_model(call);
  summarise(call, test_kind_title(model),
            shards > 0 ? tally_found(state, model, findings) : grade_afresh(state, model));
}

const Shardable fault_sim_shardable = {&fault_sim_command, prepare, complete};

static void run_fault_sim(Call *call) {
  shardable_run(call, &fault_sim_shardable);
}

static const Choice graded_models[] = {
    {"loc", TEST_LOC, "Transition faults, under launch-on-capture."},
    {"los", TEST_LOS,
     "Transition faults, under launch-on-shift. Scan enable must switch at speed."},
    {"stuck", TEST_STUCK, "Stuck-at faults."},
    {"bridging", MODEL_BRIDGING,
     "Four faults for each pair of lines: either one forces its 0, or its 1, on the other."},
    {0}};

const Command fault_sim_command = {
    "fault_sim",
    COMMAND_WORK,
    run_fault_sim,
    .summary = "Grade the patterns under a fault model",
    .details = "The session's own model is the default, and does not change. Bridges are graded "
               "with one capture pulse, and only between lines of which neither feeds the other.",
    .returns = "A dict of `faults`, `detected`, `patterns` and `fault_coverage`. With `-bridging`, "
               "also `pairs`, and `bce_plus`: a percentage that estimates the coverage of all "
               "bridges from the stuck-at detections. With `-shards`, also `resubmitted`.",
    .options =
        (const Option[]){
            {"model", OPTION_SWITCH, .choices = graded_models}, SHARDS_OPTION, BRIDGE_OPTIONS, {0}},
    .example = "fault_sim -stuck; fault_sim -los; fault_sim -loc -shards 2\n"
               "fault_sim -bridging -pairs 1000 -seed 2 -branches\n"
               "fault_sim -bridging -bridges [list [lrange [get_cells] 0 1]]\n"
               "set f [open pairs.txt w]; puts $f [join [lrange [get_cells] 0 1]]; close $f; "
               "fault_sim -bridging -file pairs.txt",
};

static void run_get_bridging_faults(Call *call) {
  const Argument *status = arg(call, "-status");
  if (status->given)
    state_need_patterns(&call->state);
  state_need_design(&call->state);
  const Line *lines = state_netlist(&call->state)->lines;
  const Bridges *bridges = arg_bridges(call);
  const BridgeGrades *grades = status->given ? grade_bridges(call, bridges) : NULL;
  for (int fault = 0; fault < FAULTS_PER_BRIDGE * bridges->count; fault++) {
    runtime_poll(call->state.runtime);
    if (grades && grades->is_detected[fault] != status->integer)
      continue;
    call_need_room(call, 0);
    BridgeFault parts = bridge_fault(bridges, fault);
    Tcl_Obj *words[] = {text_to_tcl(lines[parts.aggressor].name),
                        text_to_tcl(lines[parts.victim].name), Tcl_NewIntObj(parts.value)};
    list_add(call->result, Tcl_NewListObj(3, words));
  }
}

static const Option get_bridging_faults_options[] = {
    {"-status", OPTION_CHOICE,
     .choices = (const Choice[]){{"detected", true, NULL}, {"undetected", false, NULL}, {0}},
     .help = "Only the faults that the patterns detect, or only the others."},
    BRIDGE_OPTIONS,
    {0}};

const Command get_bridging_faults_command = {
    "get_bridging_faults",
    COMMAND_QUERY,
    run_get_bridging_faults,
    .summary = "List the faults that `fault_sim -bridging` grades",
    .returns = "A list of faults, each a list of the aggressor, the victim and the value forced.",
    .options = get_bridging_faults_options,
    .example = "get_bridging_faults -status undetected -pairs 10 -seed 2 -branches\n"
               "get_bridging_faults -bridges [list [lrange [get_cells] 0 1]]\n"
               "set f [open pairs.txt w]; puts $f [join [lrange [get_cells] 0 1]]; close $f; "
               "get_bridging_faults -file pairs.txt",
};
