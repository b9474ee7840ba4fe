/* Commands for coverage. */
#include "../design/clock_figures.h"
#include "../report.h"
#include "../summary/schedule_report.h"
#include "../summary/tally.h"
#include "cause_report.h"
#include "fault_commands.h"
#include "fault_sim_commands.h"
#include "lcpsh/session/fault_classes.h"

static Tally tally_as_asked(Call *call) {
  state_need_design(&call->state);
  return tally_take(&call->state, arg(call, "-collapsed")->given);
}

static void run_get_stats(Call *call) {
  Tally tally = tally_as_asked(call);
  tally_put(&tally, &call->state, call->result);
  dict_put_int(call->result, "cycles", schedule_tester_cycles(&call->state));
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
               "are not untestable), `excluded`, `unmodelled`, `test_coverage`, `limit` if one "
               "is set, and `sequence`, the length of any that ends the patterns. Only this "
               "command adds `cycles`: the vectors of the STIL file, or the schedule's cycles if "
               "the chains are only assumed or are clocked one at a time.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "dict get [get_stats] detected\nget_stats -collapsed",
};

typedef struct {
  Tally tally;
  int of_class[CLASS_COUNT];
  CauseTally causes;
  int by_chain_test; /* of the DT faults, as is the next */
  int by_implication;
  int unsafe; /* of the ND faults, as is the next */
  int not_targeted;
  double test_coverage;
  double fault_coverage;
  double effectiveness;
} Coverage;

static Coverage measure_coverage(Call *call) {
  Coverage coverage = {.tally = tally_as_asked(call)};
  const Tally *tally = &coverage.tally;
  const Model *model = state_model(&call->state);
  const uint8_t *classes = tally->classes;
  bool collapsed = arg(call, "-collapsed")->given;
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    if (state_excludes(&call->state, fault) || (collapsed && model->targets[target].fault != fault))
      continue;
    coverage.of_class[classes[fault]]++;
    coverage.by_chain_test += classes[fault] == CLASS_DT && model->targets[target].by_chain_test;
    coverage.by_implication += (tally->status[fault] & STATUS_IMPLIED) != 0;
    coverage.unsafe += tally->status[fault] == (STATUS_MISSED | STATUS_UNSAFE);
    coverage.not_targeted += tally->status[fault] == STATUS_MISSED;
  }
  coverage.causes = cause_tally(&call->state, tally, collapsed);
  coverage.test_coverage = tally_test_coverage(tally);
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
  dict_put_int(dict, "assumed", coverage.tally.assumed);
  dict_put_int(dict, "unmodelled", coverage.tally.unmodelled);
  dict_put_int(dict, "aborted", coverage.tally.aborted);
  dict_put_int(dict, "unsafe", coverage.unsafe);
  dict_put_int(dict, "not_targeted", coverage.not_targeted);
  dict_put_int(dict, "excluded", coverage.tally.excluded);
  dict_put_real(dict, "test_coverage", coverage.test_coverage);
  dict_put_real(dict, "fault_coverage", coverage.fault_coverage);
  dict_put_real(dict, "atpg_effectiveness", coverage.effectiveness);
  dict_put_int(dict, "clock_credit", coverage.by_implication);
  dict_put_real(dict, "comparable_coverage", coverage.causes.comparable_coverage);
  dict_put(dict, "causes", cause_dict(&coverage.causes));
}

static const Command get_coverage = {
    "get_coverage",
    COMMAND_QUERY,
    run_get_coverage,
    .summary = "Get the fault classes and the figures of coverage",
    .returns = "A dict of `faults`, `DT`, `UD`, `AU`, `ND`, `by_chain_test` (part of DT), "
               "`assumed` (the same, if the design has no chains), `unmodelled` (part of AU), "
               "`aborted`, `unsafe` and `not_targeted` (the parts of ND), `excluded`, and the "
               "percentages `test_coverage`, `fault_coverage` and `atpg_effectiveness`. It also "
               "has `clock_credit` (part of DT), `comparable_coverage`, and `causes`: a dict of "
               "the undetected faults by cause.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "dict get [get_coverage] test_coverage\nget_coverage -collapsed",
};

/* A figure that is not `shown` is left out of the text only. */
static void report_number(Call *call, const char *key, const char *label, int count, bool shown) {
  report_figure(call, key, shown ? label : NULL, value_count(count));
}

static void report_classes(Call *call, const Coverage *coverage) {
  const int *of_class = coverage->of_class;
  bool incomplete = of_class[CLASS_ND] > 0;
  report_number(call, "DT", "  DT detected", of_class[CLASS_DT], true);
  report_number(call, "by_chain_test",
                coverage->tally.assumed > 0 ? "       by an assumed chain test"
                                            : "       by the chain test",
                coverage->by_chain_test, coverage->by_chain_test > 0);
  report_number(call, "clock_credit", "       on clock lines", coverage->by_implication,
                coverage->by_implication > 0);
  report_number(call, "UD", "  UD undetectable", of_class[CLASS_UD], true);
  report_number(call, "AU", "  AU ATPG untestable", of_class[CLASS_AU], true);
  report_number(call, "unmodelled", "       unmodelled", coverage->tally.unmodelled,
                coverage->tally.unmodelled > 0);
  report_number(call, "ND", "  ND not detected", of_class[CLASS_ND], true);
  report_number(call, "aborted", "       aborted", coverage->tally.aborted, incomplete);
  report_number(call, "unsafe", "       unsafe", coverage->unsafe, incomplete);
  report_number(call, "not_targeted", "       not targeted", coverage->not_targeted, incomplete);
}

static void run_report_coverage(Call *call) {
  const State *state = &call->state;
  Coverage coverage = measure_coverage(call);
  const Tally *tally = &coverage.tally;
  bool limited = state_limited(state);
  report_title(call, "Coverage of the %s%s faults of %s",
               arg(call, "-collapsed")->given ? "collapsed " : "",
               test_kind_title(state_procedure(state)->kind), state_netlist(state)->name);
  report_prefer_table(call, "figures");
  report_number(call, "faults", "Faults", tally->faults, true);
  report_classes(call, &coverage);
  report_number(call, "excluded", "Excluded faults", tally->excluded, tally->excluded > 0);
  report_figure(call, "test_coverage", "Test coverage", value_percent(coverage.test_coverage, 2));
  report_figure(
      call, "comparable_coverage",
      coverage.causes.comparable_coverage != coverage.test_coverage ? "Comparable coverage" : NULL,
      value_percent(coverage.causes.comparable_coverage, 2));
  report_figure(call, "fault_coverage", "Fault coverage",
                value_percent(coverage.fault_coverage, 2));
  report_figure(call, "atpg_effectiveness", "ATPG effectiveness",
                value_percent(coverage.effectiveness, 2));
  report_number(call, "patterns", "Patterns", tally->patterns, true);
  report_number(call, "unsafe_patterns", "Unsafe patterns", tally->unsafe_patterns, limited);
  report_number(call, "unsafe_faults", "Unsafe faults", tally->unsafe_faults, limited);
  cause_report(call, &coverage.causes);
  if (procedure_domain_count(state_procedure(state)) > 1 && !arg(call, "-collapsed")->given)
    report_domain_coverage(call);
}

static const Command report_coverage = {
    "report_coverage",
    COMMAND_REPORT,
    run_report_coverage,
    .summary = "Report the fault classes and the figures of coverage",
    .details = "Test coverage is DT / (faults - UD), fault coverage is DT / faults, and ATPG "
               "effectiveness is (DT + UD + AU - unmodelled) / faults. Comparable coverage is test "
               "coverage without the transition faults of scan, clock and reset pins, which other "
               "tools leave out too. Undetected faults are divided by cause. A design with several "
               "clock domains also gets a row for each, unless the faults are collapsed.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "report_coverage >> run.rpt\nreport_coverage -collapsed",
};

const CommandGroup coverage_commands = {
    "Faults and coverage",
    (const Command *const[]){&fault_sim_command, &get_stats, &get_coverage, &get_faults_command,
                             &get_bridging_faults_command, &report_coverage, &report_faults_command,
                             &exclude_faults_command, &read_faults_command, &write_faults_command,
                             NULL}};
