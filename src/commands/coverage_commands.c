/* Commands for faults and coverage. */
#include "fault_names.h"
#include "tally.h"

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
  int faults = faults_count(model->netlist);
  int patterns = state_pattern_count(state);
  int detected = 0;
  for (int target = 0; target < model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      detected += model->targets[target].weight;
  call_print(call, "fault_sim: %d pattern%s, %d of %d %s faults detected: fault coverage %.2f%%",
             patterns, plural(patterns), detected, faults,
             fault_model_title(model->protocol->fault_model), percent_of(detected, faults));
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

#define COLLAPSED_OPTION                                                                           \
  { "-collapsed", OPTION_FLAG, .help = "One fault stands for each class of equivalent faults." }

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
               "and `test_coverage` (percentages), and `limit` if one is set.",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "dict get [get_stats] detected",
};

static const Choice statuses[] = {
    {"detected", STATUS_DETECTED, NULL},
    {"untestable", STATUS_UNTESTABLE, NULL},
    {"aborted", STATUS_ABORTED, NULL},
    {"missed", STATUS_MISSED, NULL},
    {"unsafe", STATUS_UNSAFE, NULL},
    {"undetected", STATUS_UNTESTABLE | STATUS_ABORTED | STATUS_MISSED, NULL},
    {0}};

static const Option fault_list_options[] = {
    {"-status", OPTION_CHOICE, .value = "STATUS", .choices = statuses,
     .help = "Only these faults. Each is `detected`, `untestable`, `aborted` or `missed`, and may "
             "be `unsafe` besides. `undetected` is all but `detected`."},
    COLLAPSED_OPTION,
    PATTERN_OPTION,
    {0}};

/* The faults that fault_list_options select. */
static IntList select_faults(Call *call, const Tally *tally) {
  const Model *model = state_model(&call->state);
  const Argument *status = arg(call, "-status");
  bool collapsed = arg(call, "-collapsed")->given;
  IntList faults = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    if ((!status->given || (tally->status[target] & status->integer)) &&
        (!collapsed || model->targets[target].fault == fault) &&
        call_selects(call, fault_line_name(&call->state, fault)))
      LIST_PUSH(call->scratch, faults, fault);
  }
  return faults;
}

static void run_get_faults(Call *call) {
  Tally tally = tally_as_asked(call);
  IntList faults = select_faults(call, &tally);
  for (int i = 0; i < faults.count; i++)
    list_add(call->result, fault_to_tcl(&call->state, faults.items[i]));
}

static const Command get_faults = {
    "get_faults",
    COMMAND_QUERY,
    run_get_faults,
    .summary = "List the faults of the session's model",
    .returns = "A list of faults. Each is a list of a type and a line. The types are `str` and "
               "`stf` (slow to rise and to fall), or `sa0` and `sa1`.",
    .options = fault_list_options,
    .example = "get_faults -status untestable -collapsed",
};

static void run_report_faults(Call *call) {
  const State *state = &call->state;
  Tally tally = tally_as_asked(call);
  IntList faults = select_faults(call, &tally);
  call_print(call, "# %d %s fault%s of %s", faults.count,
             fault_model_title(state_protocol(state)->fault_model), plural(faults.count),
             state_netlist(state)->name);
  for (int i = 0; i < faults.count; i++) {
    int fault = faults.items[i];
    int status = tally.status[state_model(state)->fault_target[fault]];
    call_print(call, "%s %-10s %s%s", fault_type_name(state, fault),
               choice_name(statuses, status & ~STATUS_UNSAFE), fault_line_name(state, fault),
               status & STATUS_UNSAFE ? "  unsafe" : "");
  }
}

static const Command report_faults = {
    "report_faults",
    COMMAND_REPORT,
    run_report_faults,
    .summary = "Report faults, a line for each: type, status and name",
    .options = fault_list_options,
    .example = "report_faults -status unsafe",
};

static void report_percent(Call *call, const char *label, double percent) {
  call_print(call, "  %-24s %9.2f%%", label, percent);
}

static void run_report_coverage(Call *call) {
  const State *state = &call->state;
  Tally tally = tally_as_asked(call);
  call_print(call, "Coverage of the %s%s faults of %s",
             arg(call, "-collapsed")->given ? "collapsed " : "",
             fault_model_title(state_protocol(state)->fault_model), state_netlist(state)->name);
  report_count(call, "Faults", tally.faults);
  report_count(call, "  detected", tally.detected);
  report_count(call, "  untestable", tally.untestable);
  report_count(call, "  aborted", tally.aborted);
  report_count(call, "  missed", tally.faults - tally.detected - tally.untestable - tally.aborted);
  report_percent(call, "Fault coverage", percent_of(tally.detected, tally.faults));
  report_percent(call, "Test coverage", tally_test_coverage(&tally));
  report_percent(call, "ATPG effectiveness",
                 percent_of(tally.detected + tally.untestable, tally.faults));
  report_count(call, "Patterns", tally.patterns);
  if (state->limit.metric) {
    report_count(call, "Unsafe patterns", tally.unsafe_patterns);
    report_count(call, "Unsafe faults", tally.unsafe_faults);
  }
}

static const Command report_coverage = {
    "report_coverage",
    COMMAND_REPORT,
    run_report_coverage,
    .summary = "Report the fault counts and the coverage",
    .options = (const Option[]){COLLAPSED_OPTION, {0}},
    .example = "report_coverage >> run.rpt",
};

const CommandGroup coverage_commands = {
    "Coverage", (const Command *const[]){&fault_sim, &get_stats, &get_faults, &report_coverage,
                                         &report_faults, NULL}};
