/* Commands for coverage. */
#include "fault_classes.h"
#include "fault_commands.h"

static void run_fault_sim(Call *call) {
  state_need_patterns(&call->state);
  State *state = &call->state;
  State other = *state;
  if (arg(call, "model")->given)
    state_set_fault_model(&other, (FaultModel)arg_int(call, "model"));
  if (other.setup != state->setup)
    state = &other;

  const Grades *grades = state_grade(state, true);
  const Model *model = state_model(state);
  int faults = state_fault_count(state);
  int patterns = state_pattern_count(state);
  int detected = 0;
  for (int target = 0; target < model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      detected += model->targets[target].weight;
  call_print(
      call, "fault_sim: %d pattern%s, %d of %d %s faults detected%s: fault coverage %.2f%%",
      patterns, plural(patterns), detected, faults, fault_model_title(model->protocol->fault_model),
      excluded_remark(state, faults_count(model->netlist) - faults), percent_of(detected, faults));
  dict_put_int(call->result, "faults", faults);
  dict_put_int(call->result, "detected", detected);
  dict_put_int(call->result, "patterns", patterns);
  dict_put_real(call->result, "fault_coverage", percent_of(detected, faults));
}

static const Command fault_sim = {
    "fault_sim",
    COMMAND_WORK,
    run_fault_sim,
    .summary = "Grade the patterns under a fault model",
    .details = "The session's own model is the default, and does not change.",
    .returns = "A dict of `faults`, `detected`, `patterns` and `fault_coverage`.",
    .options = (const Option[]){{"model", OPTION_SWITCH, .choices = fault_model_choices}, {0}},
    .example = "fault_sim -stuck",
};

static Tally tally_as_asked(Call *call) {
  state_need_design(&call->state);
  return tally_take(&call->state, arg(call, "-collapsed")->given);
}

static void run_get_stats(Call *call) {
  Tally tally = tally_as_asked(call);
  tally_put(&tally, &call->state, call->result);
}

static const Command get_stats = {
    "get_stats",
    COMMAND_QUERY,
    run_get_stats,
    .summary = "Get the coverage and power figures of the patterns",
    .details = "A cube, which is a pattern with X bits, does not count as unsafe, because that "
               "depends on its fill. While there are cubes, `peak_wsa` is only a bound that no "
               "fill can exceed.",
    .returns = "A dict of `faults`, `detected`, `untestable`, `aborted`, `patterns`, `x_ratio` (0 "
               "to 1), `peak_wsa`, `unsafe_patterns`, `unsafe_faults`, `cubes`, `fault_coverage` "
               "and `testable_coverage` (the percentages detected of all faults, and of those that "
               "are not untestable), `excluded`, and `limit` if one is set.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "dict get [get_stats] detected",
};

typedef struct {
  Tally tally;
  int of_class[CLASS_COUNT];
  int by_chain_test; /* of the DT faults */
  int unsafe;        /* of the ND faults, as is the next */
  int not_targeted;
  double test_coverage;
  double fault_coverage;
  double effectiveness;
} Coverage;

static Coverage measure_coverage(Call *call) {
  Coverage coverage = {.tally = tally_as_asked(call)};
  const Tally *tally = &coverage.tally;
  const Model *model = state_model(&call->state);
  const uint8_t *classes = fault_classes(call, tally);
  bool collapsed = arg(call, "-collapsed")->given;
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    if (state_excludes(&call->state, fault) || (collapsed && model->targets[target].fault != fault))
      continue;
    coverage.of_class[classes[fault]]++;
    coverage.by_chain_test += classes[fault] == CLASS_DT && model->targets[target].by_chain_test;
    coverage.unsafe += tally->status[target] == (STATUS_MISSED | STATUS_UNSAFE);
    coverage.not_targeted += tally->status[target] == STATUS_MISSED;
  }
  coverage.test_coverage = percent_of(tally->detected, tally->faults - coverage.of_class[CLASS_UD]);
  coverage.fault_coverage = percent_of(tally->detected, tally->faults);
  coverage.effectiveness = percent_of(tally->detected + tally->untestable, tally->faults);
  return coverage;
}

static void run_get_coverage(Call *call) {
  Coverage coverage = measure_coverage(call);
  Tcl_Obj *dict = call->result;
  dict_put_int(dict, "faults", coverage.tally.faults);
  for (FaultClass fault_class = 0; fault_class < CLASS_COUNT; fault_class++)
    dict_put_int(dict, fault_class_word(fault_class), coverage.of_class[fault_class]);
  dict_put_int(dict, "by_chain_test", coverage.by_chain_test);
  dict_put_int(dict, "aborted", coverage.tally.aborted);
  dict_put_int(dict, "unsafe", coverage.unsafe);
  dict_put_int(dict, "not_targeted", coverage.not_targeted);
  dict_put_int(dict, "excluded", coverage.tally.excluded);
  dict_put_real(dict, "test_coverage", coverage.test_coverage);
  dict_put_real(dict, "fault_coverage", coverage.fault_coverage);
  dict_put_real(dict, "atpg_effectiveness", coverage.effectiveness);
}

static const Command get_coverage = {
    "get_coverage",
    COMMAND_QUERY,
    run_get_coverage,
    .summary = "Get the fault classes and the three coverage figures",
    .details = "The first call after `atpg` searches again, to tell the undetectable faults (UD) "
               "from those that only this protocol cannot test (AU).",
    .returns = "A dict of `faults`, `DT`, `UD`, `AU`, `ND`, `by_chain_test` (part of DT), "
               "`aborted`, `unsafe` and `not_targeted` (the parts of ND), `excluded`, and the "
               "percentages `test_coverage`, `fault_coverage` and `atpg_effectiveness`.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "dict get [get_coverage] test_coverage",
};

static void report_percent(Call *call, const char *label, double percent) {
  call_print(call, "  %-24s %9.2f%%", label, percent);
}

static void run_report_coverage(Call *call) {
  const State *state = &call->state;
  Coverage coverage = measure_coverage(call);
  const Tally *tally = &coverage.tally;
  call_print(call, "Coverage of the %s%s faults of %s",
             arg(call, "-collapsed")->given ? "collapsed " : "",
             fault_model_title(state_protocol(state)->fault_model), state_netlist(state)->name);
  report_count(call, "Faults", tally->faults);
  report_count(call, "  DT detected", coverage.of_class[CLASS_DT]);
  if (coverage.by_chain_test > 0)
    report_count(call, "       by the chain test", coverage.by_chain_test);
  report_count(call, "  UD undetectable", coverage.of_class[CLASS_UD]);
  report_count(call, "  AU ATPG untestable", coverage.of_class[CLASS_AU]);
  report_count(call, "  ND not detected", coverage.of_class[CLASS_ND]);
  if (coverage.of_class[CLASS_ND] > 0) {
    report_count(call, "       aborted", tally->aborted);
    report_count(call, "       unsafe", coverage.unsafe);
    report_count(call, "       not targeted", coverage.not_targeted);
  }
  if (tally->excluded > 0)
    report_count(call, "Excluded faults", tally->excluded);
  report_percent(call, "Test coverage", coverage.test_coverage);
  report_percent(call, "Fault coverage", coverage.fault_coverage);
  report_percent(call, "ATPG effectiveness", coverage.effectiveness);
  report_count(call, "Patterns", tally->patterns);
  if (state->limit.metric) {
    report_count(call, "Unsafe patterns", tally->unsafe_patterns);
    report_count(call, "Unsafe faults", tally->unsafe_faults);
  }
}

static const Command report_coverage = {
    "report_coverage",
    COMMAND_REPORT,
    run_report_coverage,
    .summary = "Report the fault classes and the three coverage figures",
    .details = "Test coverage is DT / (faults - UD), fault coverage is DT / faults, and ATPG "
               "effectiveness is (DT + UD + AU) / faults.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "report_coverage >> run.rpt",
};

const CommandGroup coverage_commands = {
    "Faults and coverage",
    (const Command *const[]){&fault_sim, &get_stats, &get_coverage, &get_faults_command,
                             &report_coverage, &report_faults_command, &exclude_faults_command,
                             &read_faults_command, &write_faults_command, NULL}};
