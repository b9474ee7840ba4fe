/* The `insert_scan` command. */
#include "../summary/chain_wires.h"
#include "../summary/compression.h"
#include "scan_commands.h"

#include "lcpsh/dft/scan_insert.h"
#include "lcpsh/interp/wildcard.h"
#include "lcpsh/session/hardware.h"

#include <string.h>

static const struct {
  const char *key;
  const char *title;
} purposes[PURPOSE_COUNT] = {
    [FOR_SCAN_CELLS] = {"scan_cells", "flip-flops made to shift"},
    [FOR_LOCK_UP] = {"lock_up", "lock-up latches"},
    [FOR_CLOCK_GATES] = {"clock_gates", "clock gates opened in shift"},
    [FOR_BUSES] = {"buses", "buses kept from fighting in shift"},
    [FOR_CLOCKS] = {"clocks", "internal clocks bypassed"},
    [FOR_RESETS] = {"resets", "internal resets bypassed"},
    [FOR_LATCHES] = {"latches", "latch enables held open"},
    [FOR_CONTROL] = {"control", "loops, and clocks as data, cut"},
    [FOR_WRAPPING] = {"wrapping", "outputs of macros controlled"},
    [FOR_OBSERVING] = {"observing", "hidden nets observed"},
    [FOR_CONTROLLERS] = {"controllers", "clock controllers"},
    [FOR_DECOMPRESSOR] = {"decompressor", "chains behind the decompressor"},
    [FOR_COMPACTOR] = {"compactor", "chains into the compactor"},
    [FOR_BYPASS] = {"bypass", "chains joined in bypass"},
    [FOR_PORTS] = {"ports", "ports shared or buffered"},
    [FOR_BUFFERING] = {"buffering", "buffers on test signals"}};

/* A pattern also selects all that is inside a module which it matches. */
static bool selects(void *scratch, const char *pattern, const char *name) {
  char *path = mem_string(scratch, name);
  bool matches = wildcard_matches(pattern, path);
  for (char *slash = strrchr(path, '/'); slash && !matches; slash = strrchr(path, '/')) {
    *slash = '\0';
    matches = wildcard_matches(pattern, path);
  }
  mem_free(path);
  return matches;
}

static bool stores(const CellType *type) {
  return type->kind == CELL_FLIP_FLOP || type->kind == CELL_LATCH || type->kind == CELL_BANK;
}

/* For each instance: is it of the kind, and named by the option? NULL if that names none. */
static const bool *arg_instances(Call *call, const Circuit *circuit, const char *option,
                                 bool (*suits)(const CellType *), const char *kind) {
  const Argument *patterns = arg(call, option);
  bool *chosen =
      patterns->count > 0 ? MEM_ARRAY(call->scratch, bool, circuit->instances.count) : NULL;
  for (int i = 0; i < patterns->count; i++) {
    const char *pattern = text_from_tcl(call, patterns->items[i]);
    int named = wildcard_is_plain(pattern) ? names_find(circuit->instance_names, pattern) : NO_NAME;
    bool matched = false;
    runtime_poll(call->state.runtime);
    for (int index = max_int(named, 0);
         index < (named == NO_NAME ? circuit->instances.count : named + 1); index++) {
      const Instance *instance = &circuit->instances.items[index];
      if (suits(instance->type) && selects(call->scratch, pattern, instance->name))
        matched = chosen[index] = true;
    }
    if (!matched && strcmp(pattern, "*") != 0)
      fail(ERROR_USAGE, "E513", "%s: \"%.200s\" names no %s", option, pattern, kind);
  }
  return chosen;
}

static int arg_input(Call *call, const Circuit *circuit, const char *option, Tcl_Obj *word) {
  const char *name = text_from_tcl(call, word);
  int bit = circuit_find_bit(circuit, name);
  if (bit < 0 || circuit->bits.items[bit].is_output)
    fail(ERROR_USAGE, "E514", "%s takes inputs, and there is none named \"%.200s\"", option, name);
  return bit;
}

static void take_controllers(Call *call, const Circuit *circuit, InsertionOptions *options) {
  static const Option period = {"-period", OPTION_REAL, .min = PERIOD_MIN, .max = PERIOD_MAX};
  const Argument *clocks = arg(call, "-fast_clock");
  const Argument *periods = arg(call, "-period");
  const Argument *shift = arg(call, "-shift_clock");
  if (periods->count != clocks->count ||
      (clocks->count == 0 && (shift->given || arg(call, "-pulses")->given)))
    fail(ERROR_USAGE, "E515", "a clock controller needs a -fast_clock, and a -period for each");
  options->shift_clock = shift->given ? arg_input(call, circuit, "-shift_clock", shift->word) : -1;
  options->pulses = arg_int(call, "-pulses");
  for (int i = 0; i < clocks->count; i++) {
    WantedController wanted = {arg_input(call, circuit, "-fast_clock", clocks->items[i]),
                               options_parse_value(call, &period, periods->items[i]).real};
    const char *name = circuit->bits.items[wanted.fast_clock].name;
    int input = netlist_find_input(state_netlist(&call->state), name);
    bool is_taken =
        wanted.fast_clock == options->shift_clock ||
        (input >= 0 && state_netlist(&call->state)->inputs[input].role == ROLE_FAST_CLOCK);
    for (int other = 0; other < i; other++)
      is_taken |= options->controllers.items[other].fast_clock == wanted.fast_clock;
    if (is_taken)
      fail(ERROR_USAGE, "E516", "%.200s is the clock of a controller already: name it once", name);
    LIST_PUSH(call->scratch, options->controllers, wanted);
  }
}

static int take_bypass(Call *call, const Circuit *circuit) {
  const Argument *port = arg(call, "-bypass");
  if (port->given && !arg(call, "-channels")->given)
    fail(ERROR_USAGE, "E548", "-bypass is for compression, which needs -channels");
  if (arg(call, "-channels")->given &&
      (arg(call, "-fast_clock")->count > 0 || state_netlist(&call->state)->controllers.count > 0))
    fail(
        ERROR_USAGE, "E549",
        "compressed chains cannot load a clock controller: leave out -channels, or the controller");
  int bit = port->given ? arg_input(call, circuit, "-bypass", port->word) : -1;
  int input =
      bit < 0 ? -1 : netlist_find_input(state_netlist(&call->state), circuit->bits.items[bit].name);
  if (input >= 0 && state_netlist(&call->state)->inputs[input].role != ROLE_DATA)
    fail(ERROR_USAGE, "E550", "-bypass needs an input that is no other test signal, as %.200s is",
         circuit->bits.items[bit].name);
  return bit;
}

static InsertionOptions take_options(Call *call, const Circuit *circuit) {
  InsertionOptions options = {
      arg_int(call, "-n"),
      arg_int(call, "-max_length"),
      arg_int(call, "-channels"),
      take_bypass(call, circuit),
      arg_instances(call, circuit, "-exclude", stores, "flip-flop or latch"),
      arg_instances(call, circuit, "-wrap", cell_is_macro, "black box, memory or unsupported cell"),
      .uses_declared = true,
      .fixes = !arg(call, "-no_fix")->given,
      .mixes_clocks = !arg(call, "-separate_clocks")->given,
      .keeps_shift_registers = arg(call, "-keep_shift_registers")->given,
      .buffers = !arg(call, "-no_buffers")->given};
  take_controllers(call, circuit, &options);
  return options;
}

/* An input that is named as a scan enable may also select in the design's own logic, and so make a
 * few short chains. */
static bool has_scan(const State *state) {
  const Netlist *netlist = state_netlist(state);
  if (!netlist->scan || netlist->scan->codec || !state->design->signals.awaits_chains)
    return netlist->scan;
  const Circuit *circuit = state->design->plan->circuit;
  const DftSignals *signals = &state->design->signals;
  int named = 0;
  for (int i = 0; i < signals->count; i++)
    named += signals->items[i].role == ROLE_SCAN_IN;
  for (int chain = 0; named > 0 && chain < netlist->scan->chains->count; chain++)
    for (int i = 0; i < signals->count; i++)
      named -= signals->items[i].role == ROLE_SCAN_IN &&
               strcmp(circuit->bits.items[signals->items[i].bit].name,
                      netlist->inputs[netlist->scan->ports[chain].scan_in].name) == 0;
  return named == 0 && netlist->cell_count == state->design->plan->flip_flops;
}

static void show_additions(Call *call, const ScanInsertion *made, const Circuit *original) {
  Tcl_Obj *all = Tcl_NewObj();
  dict_put(call->result, "added", all);
  double before = 0;
  Addition total = {0};
  for (int index = 0; index < original->instances.count; index++)
    before += original->instances.items[index].type->area;
  call_print(call, "  %-36s %8s %10s %12s", "Added for", "Count", "New cells", "Area");
  for (int purpose = 0; purpose < PURPOSE_COUNT; purpose++) {
    Addition added = made->added[purpose];
    if (added.count == 0 && added.cells == 0)
      continue;
    call_print(call, "  %-36s %8d %10d %12.1f", purposes[purpose].title, added.count, added.cells,
               added.area);
    Tcl_Obj *figures = Tcl_NewObj();
    dict_put(all, purposes[purpose].key, figures);
    dict_put_int(figures, "count", added.count);
    dict_put_int(figures, "cells", added.cells);
    dict_put_real(figures, "area", added.area);
    total = (Addition){.cells = total.cells + added.cells, total.area + added.area};
  }
  Text share = {.owner = call->scratch};
  text_printf(&share, before > 0 ? "in all, %.1f%% more area" : "in all",
              before > 0 ? 100 * total.area / before : 0);
  call_print(call, "  %-36s %8s %10d %12.1f", share.bytes, "", total.cells, total.area);
  dict_put_real(call->result, "area", total.area);
}

static void show_ports(Call *call, const Circuit *circuit, const Circuit *original, bool named) {
  enum { SHOWN = 8 };
  Tcl_Obj *ports = Tcl_NewObj();
  dict_put(call->result, "new_ports", ports);
  Text names = {.owner = call->scratch};
  int count = circuit->ports.count - original->ports.count;
  for (int i = 0; i < count; i++) {
    const char *name = circuit->ports.items[original->ports.count + i].name;
    list_add(ports, text_to_tcl(name));
    if (i <= SHOWN)
      text_printf(&names, " %s", i < SHOWN ? name : "and more");
  }
  call_print(call, "  new ports:%s", count > 0 ? names.bytes : " none");
  if (count > 0 && named)
    runtime_say(
        call->state.runtime, "W83",
        "scan needs more ports than set_dft_signal names, so it has added%s: if the pins are "
        "fixed, name one for each",
        names.bytes);
}

static void show_insertion(Call *call, const ScanInsertion *made) {
  const Chains *chains = call->state.chains;
  int longest = chains_longest(chains);
  call_print(call, "  %d chain%s of up to %d cell%s: %d scan flip-flop%s, %d multiplexer%s",
             chains->count, plural(chains->count), longest, plural(longest), made->replaced,
             plural(made->replaced), made->multiplexed, plural(made->multiplexed));
  if (made->kept > 0)
    call_print(call, "  %d flip-flop%s of shift registers stay%s as before", made->kept,
               plural(made->kept), made->kept == 1 ? "s" : "");
  dict_put_int(call->result, "chains", chains->count);
  dict_put_int(call->result, "replaced", made->replaced);
  dict_put_int(call->result, "multiplexed", made->multiplexed);
  dict_put_int(call->result, "kept", made->kept);
  dict_put_int(call->result, "opened_gates", made->added[FOR_CLOCK_GATES].count);
  dict_put_int(call->result, "guarded_buses", made->added[FOR_BUSES].count);
}

static void show_wire_length(Call *call) {
  const Placement *placement = state_netlist(&call->state)->drop->placement;
  chain_wires_summarise(call);
  if (placement->borrowed > 0)
    runtime_say(call->state.runtime, "N34",
                "%d new cell%s counted at a neighbour's place, until the new layout is read",
                placement->borrowed, placement->borrowed == 1 ? " is" : "s are");
}

static void run_insert_scan(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  if (has_scan(state))
    fail(ERROR_STATE, "E30",
         "the design has scan already, as check_scan shows: start from the netlist without it; or "
         "if its scan enable is an "
         "ordinary input, say so with set_dft_signal -type data");
  Design *design = design_derive(call);
  const Circuit *circuit = state_circuit(design, state);
  InsertionOptions options = take_options(call, circuit);
  options.layout = design->physical.layout;
  bool names_ports = false;
  for (int i = 0; i < design->signals.count; i++)
    names_ports |= design->signals.items[i].role >= ROLE_SCAN_IN;
  ScanInsertion made = scan_insert(design, state->runtime, circuit, &design->signals,
                                   state->design->plan, state->library, &options);
  design->circuit = made.circuit;
  design->signals = dft_signals_copy(design, &made.signals);
  design_compile(call, design);
  show_insertion(call, &made);
  compression_summarise(call);
  show_additions(call, &made, circuit);
  show_ports(call, made.circuit, circuit, names_ports);
  if (options.layout)
    show_wire_length(call);
  if (made.has_built_in && state->library && circuit->scopes)
    runtime_say(state->runtime, "N32",
                "no library that the design uses has the cells, so some test logic is of built-in "
                "ones: map those before layout");
}

static const Option options[] = {
    {"-n", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX, .exclusive = true,
     .help =
         "The number of chains. The default is one for each `scan_in` that `set_dft_signal` has "
         "named, or else 1."},
    {"-max_length", OPTION_INTEGER, .value = "L", .min = 1, .max = INT32_MAX, .exclusive = true,
     .help = "Make as few chains as keep to this length."},
    {"-channels", OPTION_INTEGER, .value = "C", .min = 1, .max = INT32_MAX,
     .help = "Compress: put the chains behind this many scan inputs and outputs."},
    {"-bypass", OPTION_TEXT, .value = "PORT",
     .help = "The input that bypasses the compression at 1. The default is a new one."},
    {"-exclude", OPTION_LIST, .value = "CELLS",
     .help = "Leave these flip-flops and latches as they are. `*` and `?` are wildcards, and the "
             "instance of a module stands for all in it."},
    {"-wrap", OPTION_LIST, .value = "INSTANCES",
     .help =
         "Have test cells capture the inputs of these macros, and stand for their outputs. They "
         "are named as for `-exclude`."},
    {"-no_fix", OPTION_FLAG, .help = "Leave internal clocks and resets, latches and loops alone."},
    {"-separate_clocks", OPTION_FLAG, .help = "Put only the cells of one clock in a chain."},
    {"-keep_shift_registers", OPTION_FLAG,
     .help = "Shift through the design's shift registers as they are, after their first stages."},
    {"-no_buffers", OPTION_FLAG, .help = "Leave the buffering of the test signals to layout."},
    {"-fast_clock", OPTION_LIST, .value = "PORTS",
     .help = "Add a clock controller on each of these clock inputs, which then run freely."},
    {"-period", OPTION_LIST, .value = "NS", .help = "The period of each."},
    {"-shift_clock", OPTION_TEXT, .value = "PORT",
     .help = "The input for the tester's clock. The default is a new one."},
    {"-pulses", OPTION_INTEGER, .value = "N", .min = 2, .max = MOST_DEPTH, .fallback = "2",
     .help = "The most pulses that a controller can give in a pattern."},
    {0}};

const Command insert_scan_command = {
    "insert_scan",
    COMMAND_WORK,
    run_insert_scan,
    .summary = "Stitch real scan chains into the design",
    .details =
        "It uses the ports that `set_dft_signal` has named, and adds the others. What breaks "
        "the scan rules is bypassed in a test mode. The design's patterns are dropped, and its "
        "limits, protocol and timing stay. A `.bench` design also gains a clock, and its faults "
        "move to the cells' pins.",
    .returns = DESIGN_RETURNS
    ", and of `chains`, `replaced` (by scan flip-flops), `multiplexed`, `kept` (in shift "
    "registers), "
    "`opened_gates`, `guarded_buses`, `new_ports`, `area` (that was added), and `added`: for each "
    "purpose, a dict of `count`, `cells` and `area`. With a layout, also `wire_length`, in "
    "microns.",
    .options = options,
    .example =
        "insert_scan -n 2\n"
        "insert_scan -n 3 -channels 1 -bypass [lindex [get_ports -inputs] 0]\n"
        "insert_scan -max_length 4 -separate_clocks -keep_shift_registers -no_buffers -no_fix\n"
        "insert_scan -exclude [lindex [get_cells] 0]* -wrap *\n"
        "insert_scan -fast_clock CK -period 5 -pulses 3 -shift_clock [lindex [get_ports -inputs] "
        "0]",
};
