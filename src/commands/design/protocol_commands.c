/* Commands for the test protocol. */
#include "../summary/design_names.h"
#include "../summary/tally.h"

const Choice test_kind_choices[] = {
    {"loc", TEST_LOC, "Transition faults, under launch-on-capture."},
    {"los", TEST_LOS,
     "Transition faults, under launch-on-shift. Scan enable must switch at speed."},
    {"stuck", TEST_STUCK, "Stuck-at faults."},
    {0}};

static int parse_level(Call *call, Tcl_Obj *word) {
  static const Option level = {"a constrained input", OPTION_INTEGER, .max = 1};
  return (int)options_parse_value(call, &level, word).integer;
}

/* Is the item a supply, which is always held? Under a stride of 2, its level must follow. */
static bool is_supply(Call *call, Tcl_Obj *const *item, int stride) {
  const Supply *supply =
      netlist_find_supply(state_netlist(&call->state), text_from_tcl(call, item[0]));
  if (supply && stride == 2 && parse_level(call, item[1]) != supply->level)
    fail(ERROR_USAGE, "E450", "%.200s is a supply, and stays at %d", supply->name, supply->level);
  return supply != NULL;
}

/* For each part of a kind, the item of `list` that names it, or NULL. Every `stride`th item must
 * name one. An output that is declared twice has one name for both parts. */
static Tcl_Obj *const **find_parts(Call *call, NameKind kind, const Argument *list, int stride) {
  NameIndex index = name_index(call, kind);
  Tcl_Obj *const **item_of = MEM_ARRAY(call->scratch, Tcl_Obj *const *, index.number.count);
  for (int item = 0; item < list->count; item += stride)
    if (kind != NAMES_INPUTS || !is_supply(call, &list->items[item], stride))
      item_of[index.number.items[name_index_need(call, &index, list->items[item])]] =
          &list->items[item];
  /* No name's number is above that of its parts, so this can be done in place. */
  for (int part = index.number.count - 1; part >= 0; part--)
    item_of[part] = item_of[index.number.items[part]];
  return item_of;
}

static void release_inputs(const Netlist *netlist, Procedure *procedure, InputMode mode) {
  for (int input = 0; input < procedure->input_count; input++)
    if (procedure->input_mode[input] == mode)
      procedure->input_mode[input] = (uint8_t)procedure_default_mode(&netlist->inputs[input]);
}

/* Free, unless the user has asked for more than the input's role does. */
static InputMode chosen_mode(const State *state, int input) {
  InputMode mode = state_procedure(state)->input_mode[input];
  return mode == procedure_default_mode(&state_netlist(state)->inputs[input]) ? INPUT_FREE : mode;
}

static InputMode constraint(Call *call, const Port *input, Tcl_Obj *word) {
  InputMode mode = parse_level(call, word) ? INPUT_ONE : INPUT_ZERO;
  if (input->role == ROLE_TEST_MODE && mode != procedure_default_mode(input))
    fail(ERROR_USAGE, "E51", "%.200s is a test mode, held at %d: set_dft_signal changes that",
         input->name, input->shift_value);
  if ((input->rests && mode != procedure_default_mode(input)) || input->kind == PORT_CONTROLLER)
    fail(ERROR_USAGE, "E479",
         "the clock controller decides what %.200s does: see set_clock_controller", input->name);
  return mode;
}

static void restrict_inputs(Call *call, Procedure *procedure) {
  const Netlist *netlist = state_netlist(&call->state);
  const Argument *hold = arg(call, "-hold");
  const Argument *constrain = arg(call, "-constrain");
  if (constrain->count % 2 != 0)
    fail(ERROR_USAGE, "E52", "-constrain needs a value after each name, as in {reset 0 mode 1}");
  if (hold->given)
    release_inputs(netlist, procedure, INPUT_HELD);
  if (constrain->given) {
    release_inputs(netlist, procedure, INPUT_ZERO);
    release_inputs(netlist, procedure, INPUT_ONE);
  }
  Tcl_Obj *const **held = find_parts(call, NAMES_INPUTS, hold, 1);
  Tcl_Obj *const **constrained = find_parts(call, NAMES_INPUTS, constrain, 2);
  for (int input = 0; input < procedure->input_count; input++) {
    if (constrained[input])
      procedure->input_mode[input] =
          (uint8_t)constraint(call, &netlist->inputs[input], constrained[input][1]);
    else if (held[input] && procedure->input_mode[input] == INPUT_FREE)
      procedure->input_mode[input] = INPUT_HELD;
  }
}

static void mask_parts(Call *call, NameKind kind, const Argument *list, bool *masked) {
  if (!list->given)
    return;
  Tcl_Obj *const **named = find_parts(call, kind, list, 1);
  for (int part = 0; design_name(state_netlist(&call->state), kind, part); part++)
    masked[part] = named[part] != NULL;
}

static Tcl_Obj *masked_names(const Netlist *netlist, NameKind kind, const bool *masked) {
  Tcl_Obj *names = Tcl_NewObj();
  for (int part = 0; design_name(netlist, kind, part); part++)
    if (masked[part])
      list_add(names, text_to_tcl(design_name(netlist, kind, part)));
  return names;
}

static void run_get_protocol(Call *call) {
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  const Procedure *procedure = state_procedure(&call->state);
  Tcl_Obj *held = Tcl_NewObj();
  Tcl_Obj *constrained = Tcl_NewObj();
  for (int input = 0; input < procedure->input_count; input++) {
    InputMode mode = chosen_mode(&call->state, input);
    if (mode != INPUT_FREE && mode <= INPUT_ONE)
      list_add(mode == INPUT_HELD ? held : constrained, text_to_tcl(netlist->inputs[input].name));
    if (mode == INPUT_ZERO || mode == INPUT_ONE)
      list_add(constrained, Tcl_NewIntObj(mode == INPUT_ONE));
  }
  Tcl_Obj *dict = call->result;
  dict_put_text(dict, "model", choice_name(test_kind_choices, (int)procedure->kind));
  dict_put_int(dict, "pi_changes", procedure->pi_changes);
  dict_put_int(dict, "observe_po", procedure->observe_po);
  dict_put_int(dict, "allow_contention", procedure->allows_contention);
  dict_put_int(dict, "depth", procedure_depth(procedure));
  dict_put(dict, "hold", held);
  dict_put(dict, "constrain", constrained);
  dict_put(dict, "mask_outputs", masked_names(netlist, NAMES_OUTPUTS, procedure->masked));
  dict_put(dict, "mask_cells",
           masked_names(netlist, NAMES_CELLS, procedure_masked_cells(procedure)));
}

static const Command get_protocol = {
    "get_protocol",
    COMMAND_QUERY,
    run_get_protocol,
    .summary = "Get the fault model and the protocol",
    .returns = "A dict of `model` (`loc`, `los` or `stuck`), of `depth` (the most capture cycles "
               "of a pattern), and of each option of `set_protocol`.",
    .options = no_options,
    .example = "dict get [get_protocol] model",
};

static void print_protocol(Call *call, const Procedure *procedure) {
  int modes[INPUT_MODE_COUNT] = {0};
  int masked = 0;
  for (int input = 0; input < procedure->input_count; input++)
    modes[chosen_mode(&call->state, input)]++;
  for (int column = 0; column < procedure_response_width(procedure); column++)
    masked += procedure->masked[column];
  call_print(call, "set_protocol: in transition tests, inputs %s and outputs are %s",
             procedure->pi_changes ? "may change" : "are held",
             procedure->observe_po ? "observed" : "not observed");
  if (masked > 0 || modes[INPUT_FREE] < procedure->input_count)
    call_print(call, "  by name: %d held, %d constrained, %d masked", modes[INPUT_HELD],
               modes[INPUT_ZERO] + modes[INPUT_ONE], masked);
}

static void run_set_protocol(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  Procedure *procedure = procedure_copy(call->scratch, state_procedure(state));
  if (arg(call, "-pi_changes")->given)
    procedure->pi_changes = arg_int(call, "-pi_changes");
  if (arg(call, "-observe_po")->given)
    procedure->observe_po = arg_int(call, "-observe_po");
  if (arg(call, "-allow_contention")->given)
    procedure->allows_contention = arg_int(call, "-allow_contention");
  restrict_inputs(call, procedure);
  mask_parts(call, NAMES_OUTPUTS, arg(call, "-mask_outputs"), procedure->masked);
  mask_parts(call, NAMES_CELLS, arg(call, "-mask_cells"), procedure_masked_cells(procedure));

  State before = *state;
  state_set_procedure(state, procedure);
  print_protocol(call, procedure);
  run_get_protocol(call);
  if (state->tests != before.tests)
    tally_summarise_change(call, &before);
}

static const Option set_protocol_options[] = {
    {"-pi_changes", OPTION_BOOLEAN, .value = "BOOL",
     .help = "Whether inputs may change at launch, in transition tests."},
    {"-observe_po", OPTION_BOOLEAN, .value = "BOOL",
     .help = "Whether transition tests observe the outputs. Stuck-at tests always do."},
    {"-allow_contention", OPTION_BOOLEAN, .value = "BOOL",
     .help = "Whether patterns may make the drivers of a bus fight, which may harm a chip."},
    {"-hold", OPTION_LIST, .value = "INPUTS",
     .help = "Inputs that do not change at launch, even if the others may."},
    {"-constrain", OPTION_LIST, .value = "DICT",
     .help = "Inputs that have one value throughout, as in `{reset 0 mode 1}`. A constraint "
             "overrides `-hold`. A clock constrained to 0 is never pulsed."},
    {"-mask_outputs", OPTION_LIST, .value = "OUTPUTS", .help = "Outputs that are never compared."},
    {"-mask_cells", OPTION_LIST, .value = "CELLS",
     .help = "Scan cells whose captured value is never compared."},
    {0}};

static const Command set_protocol = {
    "set_protocol",
    COMMAND_WORK,
    run_set_protocol,
    .summary = "Say what the tester may drive and observe",
    .details = "`-pi_changes` and `-observe_po` start off, or on for a design without flip-flops. "
               "An option that is left out keeps its setting, and a list replaces the last one. "
               "Patterns are converted to the new protocol and graded again. Proofs that faults "
               "are untestable held for the old protocol, and are dropped.",
    .returns = "The dict of `get_protocol`; if patterns were converted, also that of `get_stats`, "
               "and `lost_faults`.",
    .options = set_protocol_options,
    .example = "set_protocol -pi_changes on -observe_po on -allow_contention on\n"
               "set_protocol -hold enable -mask_cells {count[0]}\n"
               "set_protocol -constrain {enable 1} -mask_outputs [get_ports -outputs]",
};

const CommandGroup protocol_commands = {
    "Protocol", (const Command *const[]){&set_protocol, &get_protocol, NULL}};

void apply_test_kind(Call *call, State *state) {
  if (arg(call, "model")->given)
    state_set_test_kind(state, (TestKind)arg_int(call, "model"));
}
