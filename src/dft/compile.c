/* The netlist of a traced circuit, and what tracing adds to it. */
#include "lcpsh/design/charges.h"
#include "pieces.h"
#include "scan_trace.h"

#include <string.h>

enum { NETS_AHEAD = 8, OFF_CLOCK = LOGIC_X + 1 };

/* The tester drives a pad in shift if the chip then does not. That never changes if the pad has a
 * test signal, or if the chip always or never drives it. */
static void settle_pad_drives(void *scratch, const ScanTrace *trace) {
  const Probe *shift = NULL;
  const Probe *any_time = NULL;
  for (int input = 0; input < trace->logic->input_count; input++) {
    Port *pad = &trace->inputs[input];
    if (pad->kind != PORT_PAD)
      continue;
    shift = shift ? shift : scan_trace_view(scratch, trace, VIEW_SHIFT);
    any_time = any_time ? any_time : scan_trace_view(scratch, trace, VIEW_ANY_TIME);
    int chip = trace->expansion->chip_drives[input];
    bool is_signal = pad->role != ROLE_DATA && pad->role != ROLE_SCAN_IN;
    pad[1].shift_value = is_signal || shift->value[chip] == LOGIC_0;
    if (is_signal || any_time->value[chip] != LOGIC_X)
      pad[1].role = ROLE_TEST_MODE;
  }
}

static void describe_ports(const Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  Netlist *netlist = compilation->netlist;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *traced = &trace->inputs[input];
    Port *own = &netlist->inputs[input];
    *own = (Port){
        own->name,           own->gate, traced->role, traced->shift_value, .kind = traced->kind,
        .twin = traced->twin};
  }
  for (int output = 0; output < netlist->output_count; output++) {
    netlist->outputs[output].kind = trace->outputs[output].kind;
    netlist->outputs[output].twin = trace->outputs[output].twin;
    netlist->outputs[output].clocked = compilation->clocked[trace->outputs[output].gate];
  }
}

/* For each gate: it is a constant that keeps another clock from a cell's clock pin. A fault on it
 * may only move the cell's edge, which the model would take for a lost pulse. */
static const bool *find_clock_selects(void *scratch, const Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  const Netlist *logic = trace->logic;
  const uint8_t *value = scan_trace_view(scratch, trace, VIEW_ANY_TIME)->value;
  bool *in_cone = MEM_ARRAY(scratch, bool, logic->gate_count);
  bool *selects = MEM_ARRAY(scratch, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    in_cone[scan_trace_tap(trace, cell, TAP_CLOCK)] = true;
  for (int gate = logic->gate_count - 1; gate >= 0; gate--) {
    const int *first = logic->fanin + logic->fanin_start[gate];
    const int *end = in_cone[gate] ? logic->fanin + logic->fanin_start[gate + 1] : first;
    bool blocks = selects[gate];
    for (const int *input = first; input < end; input++)
      blocks |= value[gate] != LOGIC_X && compilation->clocked[*input];
    for (const int *input = first; input < end; input++) {
      in_cone[*input] |= value[gate] == LOGIC_X || value[*input] != LOGIC_X;
      selects[*input] |= blocks && value[*input] != LOGIC_X;
    }
  }
  return selects;
}

/* The chain test fails if a line on a shift path, or on a scan cell's clock path, is stuck. Those
 * of the second kind are marked in `on_path` already. */
static void mark_lines(void *scratch, const Compilation *compilation, bool *on_path,
                       const uint8_t *upsets) {
  const ScanTrace *trace = compilation->trace;
  const Netlist *logic = trace->logic;
  const Probe *shift = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT);
  uint8_t *detected = MEM_ARRAY(scratch, uint8_t, logic->gate_count);
  if (compilation->traced)
    compile_chain_credit(compilation, shift, on_path, detected);
  const bool *selects = find_clock_selects(scratch, compilation);
  for (int index = 0; index < logic->line_count; index++) {
    int gate = logic->lines[index].gate;
    Line *line = &compilation->netlist->lines[index];
    line->on_clock =
        compilation->clocked[gate] && (!compilation->as_data[gate] || trace->basic_rules);
    line->chain_test = on_path[gate] ? CHAIN_TEST_BOTH : detected[gate];
    line->upsets =
        (uint8_t)((upsets ? upsets[gate] : 0) | (selects[gate] ? 1 << !shift->value[gate] : 0));
  }
}

static void list_supplies(Netlist *netlist, const Wiring *wiring) {
  const Circuit *circuit = wiring->circuit;
  netlist->supplies = MEM_ARRAY(netlist, Supply, circuit->supplies.count);
  for (int index = 0, inputs = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    for (const PortBit *bit = port_bits(circuit, port);
         bit < port_bits(circuit, port) + port_width(port); bit++) {
      if (port->is_supply)
        netlist->supplies[netlist->supply_count++] =
            (Supply){bit->name, circuit->ties.items[bit->net], inputs};
      else
        inputs +=
            wiring->ports[bit - circuit->bits.items].input == NO_INDEX ? 0 : 1 + bit->is_output;
    }
  }
}

static bool hides_inputs(const Wiring *wiring, const CellType *type, const InstancePlan *plan) {
  for (int pin = 0; pin < type->pin_count; pin++)
    if (wiring_pin_is_unknown(wiring, type, &type->pins[pin]))
      return true;
  return type->kind != CELL_LOGIC && type->kind != CELL_BANK &&
         (plan->model == STORAGE_TRANSPARENT ? plan->outputs_x
                                             : plan->captures_x || plan->model != STORAGE_SCAN);
}

/* Does the model ignore what the pin drives? */
static bool is_overruled(const Wiring *wiring, int net, int instance) {
  return net != NO_NET &&
         (wiring->kind[net] == NET_CONTROLLED || wiring->kind[net] == NET_UNKNOWN ||
          (wiring->kind[net] == NET_PARALLEL &&
           wiring_driver(wiring, net, 0).instance != instance));
}

static void mark_unmodelled_loads(const Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  Netlist *netlist = compilation->netlist;
  bool *feeds = netlist->feeds_unknown = MEM_ARRAY(netlist, bool, netlist->gate_count);
  for (int bit = 0; trace->basic_rules && bit < trace->circuit->bits.count; bit++)
    feeds[netlist->lines[bit].gate] = compilation->as_data[trace->logic->lines[bit].gate];
  for (int cut = 0; cut < compilation->expansion->cuts->count; cut++)
    feeds[compilation->expansion->cuts->items[cut].gate] = true;
  for (int index = 0; index < trace->circuit->instances.count; index++) {
    const Instance *instance = &trace->circuit->instances.items[index];
    const CellType *type = instance->type;
    bool hides = hides_inputs(trace->wiring, type, &trace->plan->instances[index]);
    for (int pin = 0, line = compilation->expansion->first_line[index]; pin < type->pin_count;
         pin++) {
      if (type->pins[pin].direction == PIN_POWER)
        continue;
      int gate = netlist->lines[line++].gate;
      feeds[gate] |= type->pins[pin].direction == PIN_INPUT ? hides
                     : pin_only_pulls(&type->pins[pin])
                         ? netlist->kind[netlist->fanin[netlist->fanin_start[gate]]] == GATE_X
                         : is_overruled(trace->wiring, instance->nets[pin], index);
    }
  }
}

/* The module of a hierarchical name. The modules round it are added first. */
static int add_modules(Names *modules, const char *name) {
  char *path = mem_string(modules, name);
  int module = 0;
  for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    module = names_add(modules, path);
    *slash = '/';
  }
  mem_free(path);
  return module;
}

/* The gate of the pin that stands for a net's drivers. */
static int behind_parallel(const Netlist *netlist, NetKind kind, int gate) {
  return kind == NET_PARALLEL ? netlist->fanin[netlist->fanin_start[gate]] : gate;
}

/* For each gate of a line or an input: its level between pulses, or OFF_CLOCK. */
static const uint8_t *find_idle_levels(void *scratch, const Compilation *compilation) {
  const Netlist *netlist = compilation->netlist;
  const Probe *idle = scan_trace_view(scratch, compilation->trace, VIEW_IDLE);
  uint8_t *levels = memset(MEM_ARRAY(scratch, uint8_t, netlist->gate_count), OFF_CLOCK,
                           (size_t)netlist->gate_count);
  for (int line = 0; line < netlist->line_count; line++) {
    int traced = compilation->trace->logic->lines[line].gate;
    levels[netlist->lines[line].gate] =
        compilation->clocked[traced] ? idle->value[traced] : OFF_CLOCK;
  }
  for (const Port *port = netlist->inputs; port < netlist->inputs + netlist->input_count; port++)
    if (port->role == ROLE_CLOCK && levels[port->gate] == OFF_CLOCK)
      levels[port->gate] = LOGIC_0;
  return levels;
}

/* Gives the nets their modules and energies, and sets those of the clock tree apart. */
static void describe_nets(void *scratch, const Compilation *compilation, int user_nets) {
  const Circuit *circuit = compilation->trace->circuit;
  Netlist *netlist = compilation->netlist;
  Names *modules = names_create(netlist);
  names_add(modules, "");
  int *module = MEM_ARRAY(scratch, int, circuit->ties.count);
  const int64_t *energy =
      charges_sum(scratch, compilation->trace->runtime, (Loading){.circuit = circuit});
  for (int index = 0; index < compilation->trace->plan->first_piece; index++) {
    const Instance *instance = &circuit->instances.items[index];
    const CellType *type = instance->type;
    runtime_poll(compilation->trace->runtime);
    netlist->logic_cell_count += type->kind != CELL_FLIP_FLOP && !cell_has_pieces(type);
    for (int pin = 0; pin < type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET && type->pins[pin].direction == PIN_OUTPUT)
        module[instance->nets[pin]] = add_modules(modules, instance->name);
  }
  const uint8_t *idle = find_idle_levels(scratch, compilation);
  int kept = 0;
  for (int i = 0; i < netlist->net_count; i++) {
    Net net = netlist->nets[i];
    runtime_poll(compilation->trace->runtime);
    if (i + NETS_AHEAD < netlist->net_count)
      names_expect(circuit->net_names, netlist->nets[i + NETS_AHEAD].name);
    int index = names_find(circuit->net_names, net.name);
    net.module = module[index];
    net.energy = energy[index];
    uint8_t level =
        idle[behind_parallel(netlist, compilation->trace->wiring->kind[index], net.gate)];
    if (index < user_nets && level == OFF_CLOCK)
      netlist->nets[kept++] = net;
    else if (index < user_nets)
      LIST_PUSH(netlist, netlist->clock_nets, (ClockNet){net, level});
  }
  netlist->net_count = kept;
  netlist->module_count = names_count(modules) > 1 ? names_count(modules) : 0;
  netlist->modules = MEM_ARRAY(netlist, const char *, netlist->module_count);
  for (int index = 0; index < netlist->module_count; index++)
    netlist->modules[index] = names_text(modules, index);
}

Netlist *scan_trace_compile(ScanTrace *trace, const TracedChains *traced, int user_nets) {
  ScanPlan *plan = trace->plan;
  settle_pad_drives(trace, trace);
  const uint8_t *upsets = known_state_load(trace, trace, traced);
  Compilation compilation = {trace, traced, .clocked = scan_trace_clocked_gates(trace, trace)};
  const uint8_t *line_levels = compile_clocks_as_data(trace, &compilation);
  const Expansion *expansion = compilation.expansion =
      expand_circuit(trace, trace->runtime,
                     &(ExpansionPlan){plan, trace->wiring, scan_trace_test_modes(trace, trace),
                                      plan->instances, trace->inputs, line_levels});
  Netlist *netlist = compilation.netlist = expansion->netlist;
  describe_ports(&compilation);
  bool *on_path = MEM_ARRAY(trace, bool, trace->logic->gate_count);
  compile_clocks(trace, &compilation, on_path);
  netlist->scan = traced ? compile_chains(&compilation) : NULL;
  compile_controllers(trace, &compilation);
  mark_lines(trace, &compilation, on_path, upsets);
  list_supplies(netlist, trace->wiring);
  mark_unmodelled_loads(&compilation);
  describe_nets(trace, &compilation, user_nets);
  for (int bus = 0; bus < expansion->buses.count; bus++)
    LIST_PUSH(netlist, netlist->buses, expansion->buses.items[bus]);
  for (int pull = 0; pull < expansion->pulls.count; pull++)
    LIST_PUSH(netlist, netlist->pulls, expansion->pulls.items[pull]);
  for (int i = 0; netlist->buses.count > 0 && i < expansion->open_latches.count; i++)
    LIST_PUSH(netlist, netlist->open_latches, expansion->open_latches.items[i]);
  netlist->line_count = expansion->first_line[plan->first_piece];
  plan->unknown_nets = expansion->unknown_nets;
  violations_of_wiring(trace, expansion->cuts);
  return netlist;
}
