/* Commands for the test signals and the checks of the scan structure. */
#include "../report.h"
#include "../summary/tally.h"
#include "design_change.h"

static const Choice roles[] = {{"clock", ROLE_CLOCK, NULL},
                               {"reset", ROLE_RESET, NULL},
                               {"scan_enable", ROLE_SCAN_ENABLE, NULL},
                               {"test_mode", ROLE_TEST_MODE, NULL},
                               {"scan_in", ROLE_SCAN_IN, NULL},
                               {"scan_out", ROLE_SCAN_OUT, NULL},
                               {"data", ROLE_DATA, NULL},
                               {0}};

static const Choice violation_kinds[] = {{"chain", VIOLATION_CHAIN, NULL},
                                         {"clock", VIOLATION_CLOCK, NULL},
                                         {"reset", VIOLATION_RESET, NULL},
                                         {"unchained", VIOLATION_UNCHAINED, NULL},
                                         {"capture", VIOLATION_CAPTURE, NULL},
                                         {"latch", VIOLATION_LATCH, NULL},
                                         {"cell", VIOLATION_CELL, NULL},
                                         {"compression", VIOLATION_COMPRESSION, NULL},
                                         {"loop", VIOLATION_LOOP, NULL},
                                         {"bus", VIOLATION_BUS, NULL},
                                         {0}};

/* The level at which a signal does its job; a clock's is that of its pulse. */
static uint8_t active_state(PortRole role, uint8_t shift_value) {
  return shift_value ^ (role == ROLE_CLOCK || role == ROLE_RESET);
}

static bool has_level(PortRole role) {
  return role >= ROLE_CLOCK && role <= ROLE_TEST_MODE;
}

static void run_set_dft_signal(Call *call) {
  design_need_cells(&call->state);
  Design *design = design_derive(call);
  PortRole role = (PortRole)arg_int(call, "-type");
  const Argument *ports = arg(call, "PORTS");
  const Argument *level = arg(call, "-active_state");
  if (level->given && !has_level(role))
    fail(ERROR_USAGE, "E61", "-active_state does not apply to %s", choice_name(roles, (int)role));
  if (!level->given && role == ROLE_RESET)
    fail(ERROR_USAGE, "E62", "a reset needs -active_state, the level at which it resets");
  if (ports->count == 0)
    fail(ERROR_USAGE, "E63", "name at least one port");
  for (int i = 0; i < ports->count; i++) {
    const char *name = text_from_tcl(call, ports->items[i]);
    int bit = circuit_find_bit(design->circuit, name);
    if (bit < 0)
      fail(ERROR_USAGE, "E64", "there is no port named \"%.200s\": get_ports lists them", name);
    if (design->circuit->bits.items[bit].is_output != (role == ROLE_SCAN_OUT))
      fail(ERROR_USAGE, "E65", "\"%.200s\" is an %s, so it cannot be of type %s", name,
           role == ROLE_SCAN_OUT ? "input" : "output", choice_name(roles, (int)role));
    uint8_t active = level->given ? (uint8_t)level->integer : LOGIC_1;
    design_declare(design, (DftSignal){bit, role, active_state(role, active)});
  }
  design_compile(call, design);
}

static const Option set_dft_signal_options[] = {
    {"-type", OPTION_CHOICE, .value = "TYPE", .choices = roles, .required = true,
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
    if (port->role == ROLE_DATA)
      continue;
    Tcl_Obj *signal = Tcl_NewObj();
    dict_put_text(signal, "type", choice_name(roles, (int)port->role));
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

static void report_signals(Call *call, const Netlist *netlist) {
  static const Column columns[] = {{.key = "type"}, {.key = "port"}, {.key = "active_state"}, {0}};
  report_table(call, "signals", columns);
  for (const Port *port = netlist->inputs; port < netlist->inputs + netlist->input_count; port++) {
    if (!has_level(port->role))
      continue;
    const char *type = choice_name(roles, (int)port->role);
    int active = active_state(port->role, port->shift_value);
    report_row(call, (Value[]){value_text(type), value_text(port->name), value_count(active)});
    if (report_is_text(call))
      call_print(call, "  %-12s %s, active at %d", type, port->name, active);
  }
}

static void report_real_chains(Call *call, const Netlist *netlist) {
  static const Column columns[] = {
      {.key = "chain"}, {.key = "scan_in"}, {.key = "scan_out"}, {.key = "cells"}, {0}};
  const ScanPaths *scan = netlist->scan;
  report_table(call, "chain_ports", columns);
  for (int chain = 0; scan && chain < scan->chains->count; chain++) {
    int length = chains_length(scan->chains, chain);
    const char *in = netlist->inputs[scan->ports[chain].scan_in].name;
    const char *out = netlist->outputs[scan->ports[chain].scan_out].name;
    report_row(call,
               (Value[]){value_count(chain), value_text(in), value_text(out), value_count(length)});
    if (report_is_text(call))
      call_print(call, "  chain %-6d %s to %s, %d cell%s", chain, in, out, length, plural(length));
  }
}

/* All clocks pulse together in shift, so skew between two domains can let a bit pass two cells. */
static void note_shift_races(Call *call, const Netlist *netlist, const Domains *domains) {
  const Chains *chains = netlist->scan->chains;
  for (int chain = 0; chain < chains->count; chain++)
    for (int at = chains->start[chain] + 1; at < chains->start[chain + 1]; at++) {
      int cell = chains->cells[at];
      const CellClock *from = &netlist->clocking[chains->cells[at - 1]];
      const CellClock *to = &netlist->clocking[cell];
      if (from->trailing == to->trailing && !netlist->scan->latched[cell] &&
          domains_of_input(domains, from->input) != domains_of_input(domains, to->input))
        call_print(call,
                   "  %s shifts from another domain without a lock-up latch, so skew can "
                   "break chain %d",
                   netlist->cells[cell].name, chain);
    }
}

static void report_violations(Call *call, const ScanPlan *plan, const Choice *kind) {
  Tcl_Obj *names = Tcl_NewObj();
  dict_put(call->result, kind->name, names);
  int count = 0;
  int most = arg(call, "-all")->given ? INT32_MAX : 10;
  for (int i = 0; plan && i < plan->violations.count; i++) {
    const Violation *violation = &plan->violations.items[i];
    if ((int)violation->kind != kind->code)
      continue;
    list_add(names, text_to_tcl(violation->name));
    report_row(call, (Value[]){value_text(kind->name), value_text(violation->name),
                               value_text(violation->cause)});
    if (report_is_text(call) && count++ < most)
      call_print(call, "  %s: %s: %s", kind->name, violation->name, violation->cause);
  }
  if (count > most)
    call_print(call, "  %s: %d more, which -all shows", kind->name, count - most);
}

static void give_count(Call *call, const char *key, int count) {
  dict_put_int(call->result, key, count);
  report_figure(call, key, NULL, value_count(count));
}

static void run_check_scan(Call *call) {
  static const Column columns[] = {{.key = "kind"}, {.key = "name"}, {.key = "cause"}, {0}};
  state_need_design(&call->state);
  const ScanPlan *plan = call->state.design->plan;
  const Netlist *netlist = state_netlist(&call->state);
  const Domains *domains = state_procedure(&call->state)->domains;
  int violations = plan ? plan->violations.count : 0;
  int flip_flops = plan ? plan->flip_flops : netlist->cell_count;
  report_title(call, "check_scan: %d of %d flip-flops are scan cells; %d violation%s",
               netlist->cell_count, flip_flops, violations, plural(violations));
  report_prefer_table(call, "broken_rules");
  give_count(call, "violations", violations);
  give_count(call, "flip_flops", flip_flops);
  give_count(call, "cells", netlist->cell_count);
  give_count(call, "chains", netlist->scan ? netlist->scan->chains->count : 0);
  report_signals(call, netlist);
  report_real_chains(call, netlist);
  if (!netlist->scan && netlist->cell_count > 0)
    call_print(call, "  no chains: the design is taken as full scan, and insert_scan adds them");
  if (netlist->scan && domains)
    note_shift_races(call, netlist, domains);
  report_table(call, "broken_rules", columns);
  for (const Choice *kind = violation_kinds; kind->name; kind++)
    report_violations(call, plan, kind);
}

static const Command check_scan = {
    "check_scan",
    COMMAND_REPORT,
    run_check_scan,
    .summary = "Show the test signals and chains, and what breaks the scan rules",
    .details = "What breaks a rule is X in every pattern, so it costs coverage, but the patterns "
               "stay right.",
    .returns = "A dict of `violations`, `flip_flops`, `cells` and `chains` (the real ones), and of "
               "the names under each kind of violation: `chain`, `clock`, `reset`, `unchained`, "
               "`capture`, `latch`, `cell` and `compression`.",
    .options =
        (const Option[]){{"-all", OPTION_FLAG, .help = "Show more than ten of each kind."}, {0}},
    .example = "dict get [check_scan -all] violations\n"
               "check_scan -format csv -table signals",
};

const CommandGroup scan_commands = {
    "Scan", (const Command *const[]){&check_scan, &set_dft_signal, &get_dft_signals, NULL}};
