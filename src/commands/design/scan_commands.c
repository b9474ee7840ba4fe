/* Commands for the test signals and the checks of the scan structure. */
#include "scan_commands.h"
#include "../report.h"
#include "../summary/tally.h"
#include "design_change.h"

const Choice role_choices[] = {{"clock", ROLE_CLOCK, NULL},
                               {"reset", ROLE_RESET, NULL},
                               {"scan_enable", ROLE_SCAN_ENABLE, NULL},
                               {"test_mode", ROLE_TEST_MODE, NULL},
                               {"scan_in", ROLE_SCAN_IN, NULL},
                               {"scan_out", ROLE_SCAN_OUT, NULL},
                               {"data", ROLE_DATA, NULL},
                               {0}};

static void run_set_dft_signal(Call *call) {
  design_need_cells(&call->state);
  Design *design = design_derive(call);
  PortRole role = (PortRole)arg_int(call, "-type");
  const Argument *ports = arg(call, "PORTS");
  const Argument *level = arg(call, "-active_state");
  if (level->given && !has_level(role))
    fail(ERROR_USAGE, "E61", "-active_state does not apply to %s",
         choice_name(role_choices, (int)role));
  if (!level->given && role == ROLE_RESET)
    fail(ERROR_USAGE, "E62", "a reset needs -active_state, the level at which it resets");
  if (ports->count == 0)
    fail(ERROR_USAGE, "E63", "name at least one port");
  for (int i = 0; i < ports->count; i++) {
    const char *name = text_from_tcl(call, ports->items[i]);
    int bit = circuit_find_bit(design->circuit, name);
    if (bit < 0)
      fail(ERROR_USAGE, "E64", "there is no port named \"%.200s\": get_ports lists them", name);
    if (role == ROLE_SCAN_OUT ? !design->circuit->bits.items[bit].is_output
                              : netlist_find_input(state_netlist(&call->state), name) < 0)
      fail(ERROR_USAGE, "E65", "\"%.200s\" is an %s, so it cannot be of type %s", name,
           role == ROLE_SCAN_OUT ? "input" : "output", choice_name(role_choices, (int)role));
    uint8_t active = level->given ? (uint8_t)level->integer : LOGIC_1;
    design_declare(design, (DftSignal){bit, role, active_state(role, active)});
  }
  design->signals.awaits_chains |= !state_netlist(&call->state)->scan;
  design_compile(call, design);
}

static const Option set_dft_signal_options[] = {
    {"-type", OPTION_CHOICE, .value = "TYPE", .choices = role_choices, .required = true,
     .help = "A `test_mode` is held at its active state throughout. `data` says that an input is "
             "no test signal."},
    {"-active_state", OPTION_INTEGER, .value = "0|1", .max = 1,
     .help = "The level at which the signal acts; for a clock, that of its pulse. A reset needs "
             "it, and for the others it is 1 unless given."},
    {"PORTS", OPTION_LIST, .required = true, .help = "One port or a list of them."},
    {0}};

static const Command set_dft_signal = {
    "set_dft_signal",
    COMMAND_WORK,
    run_set_dft_signal,
    .summary = "Give ports a role in the test, over what tracing found",
    .details = "The design is traced again. Its patterns are dropped, and its limits, protocol and "
               "timing stay.",
    .returns = "The dict of `read_verilog`.",
    .options = set_dft_signal_options,
    .example = "insert_scan -n 2; set_dft_signal -type scan_enable -active_state 1 test_se",
};

static void add_signals(Call *call, const Port *ports, int count) {
  for (const Port *port = ports; port < ports + count; port++) {
    if (!role_word(port))
      continue;
    Tcl_Obj *signal = Tcl_NewObj();
    dict_put_text(signal, "type", role_word(port));
    if (has_level(port->role))
      dict_put_int(signal, "active_state", active_state(port->role, port->shift_value));
    list_add(call->result, text_to_tcl(port->name));
    list_add(call->result, signal);
  }
}

static void run_get_dft_signals(Call *call) {
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  add_signals(call, netlist->inputs, netlist->input_count);
  add_signals(call, netlist->outputs, netlist->output_count);
}

static const Command get_dft_signals = {
    "get_dft_signals",
    COMMAND_QUERY,
    run_get_dft_signals,
    .summary = "Get the test signals, found or given",
    .returns = "A dict from port names to dicts of `type` and, where it applies, `active_state`.",
    .options = no_options,
    .example = "insert_scan -n 2; dict get [get_dft_signals] test_se type",
};

const CommandGroup scan_commands = {
    "Scan", (const Command *const[]){&check_scan_command, &set_dft_signal, &get_dft_signals,
                                     &set_memory_command, &set_clock_controller_command,
                                     &get_fanin_command, &get_fanout_command, NULL}};
