#include "fault_commands.h"
#include "lcpsh/session/fault_causes.h"

#include "../report.h"
#include "../summary/tally.h"
#include "fault_names.h"
#include "lcpsh/session/fault_bounds.h"
#include "lcpsh/session/fault_classes.h"

#include <stdio.h>

unsigned arg_classes(Call *call) {
  static const Choice choices[] = {{"DT", CLASS_DT, NULL},
                                   {"UD", CLASS_UD, NULL},
                                   {"AU", CLASS_AU, NULL},
                                   {"ND", CLASS_ND, NULL},
                                   {0}};
  static const Option one_class = {"each class", OPTION_CHOICE, .choices = choices};
  const Argument *list = arg(call, "-class");
  if (!list->given)
    return (1U << CLASS_COUNT) - 1;
  if (list->count == 0)
    fail(ERROR_USAGE, "E21", "-class needs a class or several, as in -class {AU ND}");
  unsigned classes = 0;
  for (int i = 0; i < list->count; i++)
    classes |= 1U << options_parse_value(call, &one_class, list->items[i]).integer;
  return classes;
}

/* An unsafe fault is one of these. They lie beyond the bits of a tally's status. */
enum { STATUS_PROVEN = 1 << 8, STATUS_UNRESOLVED = 1 << 9 };

static const Choice statuses[] = {
    {"detected", STATUS_DETECTED, NULL},
    {"untestable", STATUS_UNTESTABLE, NULL},
    {"unmodelled", STATUS_UNMODELLED, NULL},
    {"aborted", STATUS_ABORTED, NULL},
    {"missed", STATUS_MISSED, NULL},
    {"unsafe", STATUS_UNSAFE, NULL},
    {"proven_unsafe", STATUS_PROVEN, NULL},
    {"unresolved", STATUS_UNRESOLVED, NULL},
    {"undetected", STATUS_UNTESTABLE | STATUS_UNMODELLED | STATUS_ABORTED | STATUS_MISSED, NULL},
    {0}};

#define STATUS_OPTION                                                                              \
  {                                                                                                \
    "-status", OPTION_CHOICE,                                                                      \
        .value = "STATUS", .choices = statuses,                                                    \
        .help = "Only these faults. Each is `detected`, `untestable`, `unmodelled`, `aborted` or " \
                "`missed`, and "                                                                   \
                "may be `unsafe` besides: `proven_unsafe` if it has no safe test, and otherwise "  \
                "`unresolved`. `undetected` is all but `detected`."                                \
  }

#define CLASS_OPTION                                                                               \
  {                                                                                                \
    "-class", OPTION_LIST, .value = "CLASSES",                                                     \
                           .help = "Only the faults of these classes: `DT`, `UD`, `AU` or `ND`."   \
  }

#define CAUSE_OPTION                                                                               \
  {                                                                                                \
    "-cause", OPTION_TEXT,                                                                         \
        .value = "CAUSE",                                                                          \
        .help = "Only the undetected faults of this cause, as `report_coverage` names it."         \
  }

static const Option fault_list_options[] = {STATUS_OPTION,    CLASS_OPTION,   CAUSE_OPTION,
                                            COLLAPSED_OPTION, PATTERN_OPTION, {0}};

typedef struct {
  IntList faults;
  Tally tally;
  const uint8_t *classes; /* NULL unless they were asked for */
  const PowerBounds *bounds;
} Selection;

static int status_of(const State *state, const Selection *selection, int fault) {
  int status = selection->tally.status[fault] & ~(STATUS_UNUSED | STATUS_IMPLIED);
  if (!(status & STATUS_UNSAFE))
    return status;
  bool proven = bound_proves_unsafe(state, bounds_find(selection->bounds, fault));
  return status | (proven ? STATUS_PROVEN : STATUS_UNRESOLVED);
}

/* Unknown unless the fault is unsafe, and there is a limit on the whole design's launch power. */
static PowerBound launch_bound(const State *state, const Selection *selection, int fault) {
  return state_limit(state).metric && status_of(state, selection, fault) & STATUS_UNSAFE
             ? bounds_find(selection->bounds, fault)
             : UNKNOWN_BOUND;
}

static Cause arg_cause(Call *call) {
  Choice choices[CAUSE_COUNT] = {{0}};
  for (Cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
    choices[cause - 1] = (Choice){cause_word(cause), (int)cause, NULL};
  const Option option = {"-cause", OPTION_CHOICE, .choices = choices};
  const Argument *given = arg(call, "-cause");
  return given->given ? (Cause)options_parse_value(call, &option, given->word).integer : CAUSE_NONE;
}

/* The faults that fault_list_options select. */
static Selection select_faults(Call *call, bool with_classes) {
  State *state = &call->state;
  state_need_design(state);
  const Argument *status = arg(call, "-status");
  bool collapsed = arg(call, "-collapsed")->given;
  unsigned classes = arg_classes(call);
  Cause cause = arg_cause(call);
  Selection selection = {.tally = tally_faults(state, collapsed), .bounds = bounds_in_force(state)};
  if (with_classes || arg(call, "-class")->given)
    selection.classes = selection.tally.classes;
  const FaultCause *causes =
      cause == CAUSE_NONE ? NULL
                          : fault_causes(state, selection.tally.status, selection.tally.classes);
  const Model *model = state_model(state);
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    if (!state_excludes(state, fault) &&
        (!status->given || (status_of(state, &selection, fault) & status->integer)) &&
        (!selection.classes || (classes >> selection.classes[fault] & 1U)) &&
        (!causes || causes[fault].cause == cause) &&
        (!collapsed || model->targets[target].fault == fault) &&
        call_selects(call, fault_line_name(state, fault)))
      LIST_PUSH(call->scratch, selection.faults, fault);
  }
  return selection;
}

/* Such as "12 stuck-at faults of alu (3 excluded)". */
static const char *describe(Call *call, const Selection *selection) {
  const State *state = &call->state;
  int count = selection->faults.count;
  Tcl_Obj *text =
      call_hold(call, Tcl_ObjPrintf("%d %s fault%s of ", count,
                                    test_kind_title(state_procedure(state)->kind), plural(count)));
  Tcl_AppendObjToObj(text, call_hold(call, text_to_tcl(state_netlist(state)->name)));
  Tcl_AppendToObj(text, excluded_remark(state, selection->tally.excluded), -1);
  return text_from_tcl(call, text);
}

static void run_get_faults(Call *call) {
  Selection selection = select_faults(call, false);
  bool with_power = arg(call, "-power")->given;
  for (int i = 0; i < selection.faults.count; i++) {
    call_need_room(call, 0);
    Tcl_Obj *fault = fault_to_tcl(&call->state, selection.faults.items[i]);
    if (with_power) {
      PowerBound bound = launch_bound(&call->state, &selection, selection.faults.items[i]);
      Tcl_Obj *known = Tcl_NewObj();
      if (bound.lowest < INT64_MAX)
        dict_put_int(known, "lowest", bound.lowest);
      if (bound.least > 0 && bound.least < INT64_MAX)
        dict_put_int(known, "at_least", bound.least);
      list_add(fault, known);
    }
    list_add(call->result, fault);
  }
}

static const Option get_faults_options[] = {
    STATUS_OPTION,
    CLASS_OPTION,
    CAUSE_OPTION,
    COLLAPSED_OPTION,
    {"-power", OPTION_FLAG,
     .help = "Add a dict to each fault. For an unsafe one it has, where they are known, `lowest`: "
             "the power of the best test found, and `at_least`: what any test is proven to need."},
    PATTERN_OPTION,
    {0}};

const Command get_faults_command = {
    "get_faults",
    COMMAND_QUERY,
    run_get_faults,
    .summary = "List the faults of the session's model",
    .returns = "A list of faults. Each is a list of a type and a line. The types are `str` and "
               "`stf` (slow to rise and to fall), or `sa0` and `sa1`.",
    .options = get_faults_options,
    .example = "get_faults -status untestable -class {UD AU} -cause redundant -collapsed *\n"
               "power_guard -ratio 0.5; get_faults -status unsafe -power",
};

/* Such as "  unsafe (proven), lowest wsa 35", or "" for a fault that is not unsafe. */
static void describe_safety(const State *state, int status, PowerBound bound, char *text,
                            size_t room) {
  const PowerMetric *metric = state_limit(state).metric;
  int used = snprintf(text, room, "%s%s", status & STATUS_UNSAFE ? "  unsafe" : "",
                      status & STATUS_PROVEN ? " (proven)" : "");
  if (bound.lowest == INT64_MAX)
    return;
  used += snprintf(text + used, room - (size_t)used, ", lowest %s %s", metric->name,
                   power_text(metric, (double)bound.lowest).text);
  if (bound.least < bound.lowest)
    used += snprintf(text + used, room - (size_t)used, " found");
  if (bound.least < bound.lowest && bound.least > 0)
    (void)snprintf(text + used, room - (size_t)used, ", at least %s",
                   power_text(metric, (double)bound.least).text);
}

static void report_fault(Call *call, const Selection *selection, int fault) {
  const State *state = &call->state;
  int status = status_of(state, selection, fault);
  PowerBound bound = launch_bound(state, selection, fault);
  const char *class = selection->classes ? fault_class_word(selection->classes[fault]) : NULL;
  const char *word =
      choice_name(statuses, status & ~(STATUS_UNSAFE | STATUS_PROVEN | STATUS_UNRESOLVED));
  if (report_is_text(call)) {
    char safety[160];
    describe_safety(state, status, bound, safety, sizeof safety);
    call_print(call, "%s %s%s%-10s %s%s", fault_type_name(state, fault), class ? class : "",
               class ? " " : "", word, fault_line_name(state, fault), safety);
    return;
  }
  report_row(call, (Value[]){value_text(fault_type_name(state, fault)),
                             value_text(fault_line_name(state, fault)), value_text(word),
                             class ? value_text(class) : value_none(),
                             value_truth(status & STATUS_UNSAFE, ""),
                             value_truth(status & STATUS_PROVEN, ""),
                             bound.lowest < INT64_MAX ? value_count(bound.lowest) : value_none(),
                             bound.least > 0 && bound.least < INT64_MAX ? value_count(bound.least)
                                                                        : value_none()});
}

static void run_report_faults(Call *call) {
  static const Column columns[] = {{.key = "type"},   {.key = "line"},     {.key = "status"},
                                   {.key = "class"},  {.key = "unsafe"},   {.key = "proven_unsafe"},
                                   {.key = "lowest"}, {.key = "at_least"}, {0}};
  Selection selection = select_faults(call, false);
  report_title(call, report_is_text(call) ? "# %s" : "%s", describe(call, &selection));
  report_table(call, "faults", columns);
  for (int i = 0; i < selection.faults.count; i++)
    report_fault(call, &selection, selection.faults.items[i]);
}

const Command report_faults_command = {
    "report_faults",
    COMMAND_REPORT,
    run_report_faults,
    .summary = "Report faults, a line for each: type, status and name",
    .details = "With `-class`, each fault's class follows its type. An unsafe fault has the lowest "
               "power at which it can be tested, as far as `atpg` and `power_guard` have found it.",
    .options = fault_list_options,
    .example =
        "report_faults -status unsafe\nreport_faults -class {AU ND} -cause redundant -collapsed *",
};

/* Equivalent faults go together, their representative first. */
static FaultList list_by_equivalence(Call *call, const Selection *selection) {
  const Model *model = state_model(&call->state);
  const IntList *faults = &selection->faults;
  int64_t *place = MEM_ARRAY(call->scratch, int64_t, faults_count(model->netlist));
  for (int i = 0; i < faults->count; i++) {
    int fault = faults->items[i];
    int representative = model->targets[model->fault_target[fault]].fault;
    place[fault] = 2 * (int64_t)representative + (fault != representative);
  }
  int *order = mem_copy(call->scratch, faults->items, faults->count, sizeof(int));
  order_by_key(call->scratch, order, faults->count, place);

  FaultList list = {.defect = procedure_defect(model->procedure)};
  for (int i = 0; i < faults->count; i++) {
    int fault = order[i];
    bool equivalent = i > 0 && model->fault_target[order[i - 1]] == model->fault_target[fault] &&
                      selection->classes[order[i - 1]] == selection->classes[fault];
    LIST_PUSH(call->scratch, list.faults,
              (ListedFault){fault, selection->classes[fault], equivalent});
  }
  return list;
}

static void run_write_faults(Call *call) {
  const State *state = &call->state;
  Selection selection = select_faults(call, true);
  FaultList list = list_by_equivalence(call, &selection);
  const char *path = arg_output(call, "FILE", KIND_FAULTS);
  const char *title = describe(call, &selection);
  fault_file_write(call->scratch, state->runtime, path, state_netlist(state), &list, title);
  call_print(call, "write_faults: %s to %s", title, path);
  dict_put_int(call->result, "faults", list.faults.count);
}

static const Option write_faults_options[] = {
    OUTPUT_FILE_OPTION, STATUS_OPTION,  CLASS_OPTION,   CAUSE_OPTION,
    COLLAPSED_OPTION,   PATTERN_OPTION, REPLACE_OPTION, {0}};

const Command write_faults_command = {
    "write_faults",
    COMMAND_WORK,
    run_write_faults,
    .summary = "Write a fault list: type, class and name",
    .details = "The class `--` marks a fault as equivalent to the one above it.",
    .returns = "A dict of `faults`: the number written.",
    .options = write_faults_options,
    .example =
        "write_faults left.faults -class {AU ND} -cause aborted\nwrite_faults found.faults -status "
        "detected -collapsed *",
};

/* A copy of the state's exclusions, to add to. */
static Exclusions *edit_exclusions(const State *state) {
  Exclusions *copy = exclusions_copy(state->scratch, state->setup->exclusions);
  return copy ? copy : exclusions_create(state->scratch, state_netlist(state));
}

static void set_exclusions(Call *call, const Exclusions *exclusions) {
  State *state = &call->state;
  state_set_exclusions(state, exclusions);
  int left = state_fault_count(state);
  int excluded = exclusions_count(exclusions);
  call_print(call, "%s: %d fault%s in the list, %d excluded", call->command->name, left,
             plural(left), excluded);
  if (left == 0 && excluded > 0)
    runtime_say(state->runtime, "W2",
                "every fault is excluded: exclude_faults -none brings them back");
  dict_put_int(call->result, "faults", left);
  dict_put_int(call->result, "excluded", excluded);
}

static void run_exclude_faults(Call *call) {
  state_need_design(&call->state);
  if (arg(call, "-none")->given) {
    set_exclusions(call, NULL);
    return;
  }
  Exclusions *exclusions = edit_exclusions(&call->state);
  if (arg(call, "-faults")->given)
    fault_mark_named(call, arg(call, "-faults"), exclusions->of);
  else
    fault_mark_matching(call, arg(call, "PATTERN"), exclusions->of);
  set_exclusions(call, exclusions);
}

static const Option exclude_faults_options[] = {
    {"PATTERN", OPTION_TEXT, .value = "PATTERN...", .repeats = true, .exclusive = true,
     .required = true,
     .help = "Both faults of each line that matches. `*` and `?` are wildcards; brackets are not. "
             "A pattern that matches no line is an error."},
    {"-faults", OPTION_LIST, .value = "FAULTS", .exclusive = true, .required = true,
     .help = "These faults, named as by `get_faults`."},
    {"-none", OPTION_FLAG, .exclusive = true, .required = true, .help = "Bring every fault back."},
    {0}};

const Command exclude_faults_command = {
    "exclude_faults",
    COMMAND_WORK,
    run_exclude_faults,
    .summary = "Take faults out of every count, list and search",
    .details = "It adds to those excluded already. The choice holds for both fault models: `sa0` "
               "goes with `str`, and `sa1` with `stf`.",
    .returns = "A dict of `faults` (those left) and `excluded`.",
    .options = exclude_faults_options,
    .example = "exclude_faults *->OUTPUT\nexclude_faults -faults [get_faults -status "
               "untestable]\nexclude_faults -none",
};

static void run_read_faults(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  unsigned classes = arg_classes(call);
  bool exclude = arg(call, "-exclude")->given;
  const char *path = arg_path(call, "FILE");
  const FaultList *list =
      fault_file_read(call->scratch, state->runtime, path, state_netlist(state));
  Exclusions *exclusions = edit_exclusions(state);
  for (int fault = 0; !exclude && fault < exclusions->fault_count; fault++)
    exclusions->of[fault] = true;
  for (int i = 0; i < list->faults.count; i++)
    if (classes >> list->faults.items[i].fault_class & 1U)
      exclusions->of[list->faults.items[i].fault] = exclude;
  set_exclusions(call, exclusions);
  Defect ours = procedure_defect(state_procedure(state));
  if (list->faults.count > 0 && list->defect != ours)
    runtime_say(state->runtime, "N2",
                "the file has %s faults, and the session's model is still %s: the choice holds for "
                "both",
                defect_title(list->defect), defect_title(ours));
}

static const Option read_faults_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "It may be compressed with gzip."},
    {"-class", OPTION_LIST, .value = "CLASSES",
     .help = "Only the faults that the file gives these classes: `DT`, `UD`, `AU` or `ND`."},
    {"-exclude", OPTION_FLAG,
     .help = "Exclude the file's faults instead, as `exclude_faults` does."},
    {0}};

const Command read_faults_command = {
    "read_faults",
    COMMAND_WORK,
    run_read_faults,
    .summary = "Make a file's faults the fault list, and exclude all others",
    .details = "The file's classes only select. No fault counts as detected or untestable until "
               "simulation or `atpg` has shown it.",
    .returns = "The dict of `exclude_faults`.",
    .options = read_faults_options,
    .example = "write_faults all.faults; read_faults all.faults -class {AU ND}\nwrite_faults "
               "au.faults -class AU; read_faults au.faults -exclude",
};
