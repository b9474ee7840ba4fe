#include "fault_commands.h"

#include "fault_classes.h"
#include "fault_names.h"

static const Choice statuses[] = {
    {"detected", STATUS_DETECTED, NULL},
    {"untestable", STATUS_UNTESTABLE, NULL},
    {"aborted", STATUS_ABORTED, NULL},
    {"missed", STATUS_MISSED, NULL},
    {"unsafe", STATUS_UNSAFE, NULL},
    {"undetected", STATUS_UNTESTABLE | STATUS_ABORTED | STATUS_MISSED, NULL},
    {0}};

#define STATUS_OPTION                                                                              \
  {                                                                                                \
    "-status", OPTION_CHOICE,                                                                      \
        .value = "STATUS", .choices = statuses,                                                    \
        .help = "Only these faults. Each is `detected`, `untestable`, `aborted` or `missed`, and " \
                "may be `unsafe` besides. `undetected` is all but `detected`."                     \
  }

#define CLASS_OPTION                                                                               \
  {                                                                                                \
    "-class", OPTION_LIST, .value = "CLASSES",                                                     \
                           .help = "Only the faults of these classes: `DT`, `UD`, `AU` or `ND`."   \
  }

static const Option fault_list_options[] = {
    STATUS_OPTION, CLASS_OPTION, COLLAPSED_OPTION, PATTERN_OPTION, {0}};

typedef struct {
  IntList faults;
  Tally tally;
  const uint8_t *classes; /* NULL unless they were needed */
} Selection;

/* The faults that fault_list_options select. */
static Selection select_faults(Call *call, bool with_classes) {
  State *state = &call->state;
  state_need_design(state);
  const Argument *status = arg(call, "-status");
  bool collapsed = arg(call, "-collapsed")->given;
  unsigned classes = arg_classes(call);
  Selection selection = {.tally = tally_take(state, collapsed)};
  if (with_classes || arg(call, "-class")->given)
    selection.classes = fault_classes(call, &selection.tally);
  const Model *model = state_model(state);
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    if (!state_excludes(state, fault) &&
        (!status->given || (selection.tally.status[target] & status->integer)) &&
        (!selection.classes || (classes >> selection.classes[fault] & 1U)) &&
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
  Tcl_Obj *text = call_hold(
      call, Tcl_ObjPrintf("%d %s fault%s of ", count,
                          fault_model_title(state_protocol(state)->fault_model), plural(count)));
  Tcl_AppendObjToObj(text, call_hold(call, text_to_tcl(state_netlist(state)->name)));
  Tcl_AppendToObj(text, excluded_remark(state, selection->tally.excluded), -1);
  return text_from_tcl(call, text);
}

static void run_get_faults(Call *call) {
  IntList faults = select_faults(call, false).faults;
  for (int i = 0; i < faults.count; i++)
    list_add(call->result, fault_to_tcl(&call->state, faults.items[i]));
}

const Command get_faults_command = {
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
  Selection selection = select_faults(call, false);
  call_print(call, "# %s", describe(call, &selection));
  for (int i = 0; i < selection.faults.count; i++) {
    int fault = selection.faults.items[i];
    int status = selection.tally.status[state_model(state)->fault_target[fault]];
    call_print(call, "%s %s%s%-10s %s%s", fault_type_name(state, fault),
               selection.classes ? fault_class_word(selection.classes[fault]) : "",
               selection.classes ? " " : "", choice_name(statuses, status & ~STATUS_UNSAFE),
               fault_line_name(state, fault), status & STATUS_UNSAFE ? "  unsafe" : "");
  }
}

const Command report_faults_command = {
    "report_faults",
    COMMAND_REPORT,
    run_report_faults,
    .summary = "Report faults, a line for each: type, status and name",
    .details = "With `-class`, each fault's class follows its type.",
    .options = fault_list_options,
    .example = "report_faults -status unsafe",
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

  FaultList list = {.fault_model = model->protocol->fault_model};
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
  const char *path = arg_path(call, "FILE");
  const char *title = describe(call, &selection);
  fault_file_write(call->scratch, state->runtime, path, state_netlist(state), &list, title);
  call_print(call, "write_faults: %s to %s", title, path);
  dict_put_int(call->result, "faults", list.faults.count);
}

static const Option write_faults_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "A name that ends in `.gz` is compressed."},
    STATUS_OPTION,
    CLASS_OPTION,
    COLLAPSED_OPTION,
    PATTERN_OPTION,
    {"-replace", OPTION_FLAG, .help = "Accepted, and not needed: a file is always replaced."},
    {0}};

const Command write_faults_command = {
    "write_faults",
    COMMAND_WORK,
    run_write_faults,
    .summary = "Write a fault list: type, class and name",
    .details = "The class `--` marks a fault as equivalent to the one above it.",
    .returns = "A dict of `faults`: the number written.",
    .options = write_faults_options,
    .example = "write_faults left.faults -class {AU ND}",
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
    runtime_say(state->runtime, MESSAGE_WARNING,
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
    .example = "exclude_faults *->OUTPUT",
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
  FaultModel ours = state_protocol(state)->fault_model;
  if (list->faults.count > 0 && list->fault_model != ours)
    runtime_say(state->runtime, MESSAGE_NOTE,
                "the file has %s faults, and the session's model is still %s: the choice holds for "
                "both",
                fault_model_title(list->fault_model), fault_model_title(ours));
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
    .example = "write_faults all.faults; read_faults all.faults -class {AU ND}",
};
