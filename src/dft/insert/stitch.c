/* Makes flip-flops shift, and joins them into chains. */
#include "editor.h"
#include "lcpsh/dft/chain_order.h"

#include "lcpsh/design/built_in.h"
#include "lcpsh/dft/scan_links.h"

/* How the flip-flops of one type are made to shift. */
typedef struct {
  const CellType *type;
  bool is_scan_type;
  CellMatch replacement;
  Forcing forcing;
} Method;

typedef struct {
  Editor *editor;
  const ScanPlan *plan;
  Stitching result;
  int clock; /* the net for flip-flops that had no clock, once there is one */
  LIST(Method) methods;
  bool *scans_itself;    /* for each instance: a bank whose scan enable is now ours */
  const ScanLink *links; /* NULL unless the design has chains already */
  const int *follows;
} Stitcher;

/* `index` is in the plan's circuit. */
static const Instance *instance_at(const Stitcher *stitcher, int index) {
  return index < stitcher->plan->first_piece ? editor_instance(stitcher->editor, index)
                                             : &stitcher->plan->circuit->instances.items[index];
}

static int *net_at(const Stitcher *stitcher, int index, int pin) {
  return editor_net(stitcher->editor, editor_outer_pin(stitcher->editor, index, pin));
}

static GateKit *kit_near(const Stitcher *stitcher, int index, Purpose purpose) {
  GateKit *kit = stitcher->editor->kit;
  gate_kit_work_near(kit, scan_plan_whole(stitcher->plan, index));
  gate_kit_serve(kit, purpose);
  return kit;
}

static void give_clock(Stitcher *stitcher, int index) {
  Editor *editor = stitcher->editor;
  Instance *instance = editor_instance(editor, index);
  CellMatch clocked = {.type = built_in_flip_flop(editor->circuit->own_types, true)};
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    clocked.pins[pin] = cell_find_pin(clocked.type, instance->type->pins[pin].name);
  editor_change_type(editor, instance, &clocked);
  if (stitcher->clock == NO_NET) {
    stitcher->clock = test_port_hookup(editor, test_port_add(editor, "CK", -1, NO_NET));
    gate_kit_label(editor->kit, stitcher->clock, "CK");
  }
  instance->nets[cell_find_pin(clocked.type, "CK")] = stitcher->clock;
}

static Method method_for(Stitcher *stitcher, const Instance *instance) {
  const CellType *type = instance->type;
  for (int known = 0; known < stitcher->methods.count; known++)
    if (stitcher->methods.items[known].type == type)
      return stitcher->methods.items[known];
  if (!cell_fits_rows(type))
    editor_refuse(instance, "it has too many pins");
  Method method = {type, cell_is_scan_type(type), .forcing = forcing_to_load(type)};
  if (!type->built_in)
    method.replacement = gate_kit_match(stitcher->editor->kit, type,
                                        (CellWish){type, .keeps_drive = true, .scans = true});
  LIST_PUSH(stitcher, stitcher->methods, method);
  return method;
}

/* Synthesis may have used a scan flip-flop's multiplexer for the design's own logic. */
static bool scan_pins_are_free(const Stitcher *stitcher, int index) {
  const Editor *editor = stitcher->editor;
  const CellType *type = instance_at(stitcher, index)->type;
  int enable = cell_pin_with_use(type, USE_SCAN_ENABLE);
  int net = *net_at(stitcher, index, enable);
  int level = editor_level(editor, net);
  return level == UNDRIVEN || level == type->pins[enable].active_low ||
         (net == editor->scan_enable->net &&
          editor->scan_enable->level != type->pins[enable].active_low);
}

static void connect_scan_pins(const Stitcher *stitcher, int index, int scan_in) {
  const CellType *type = instance_at(stitcher, index)->type;
  int enable = cell_pin_with_use(type, USE_SCAN_ENABLE);
  if (!scan_plan_chains_inside(stitcher->plan, index))
    *net_at(stitcher, index, cell_pin_with_use(type, USE_SCAN_IN)) = scan_in;
  int on = gate_kit_level(kit_near(stitcher, index, FOR_SCAN_CELLS), stitcher->editor->scan_enable,
                          !type->pins[enable].active_low);
  *net_at(stitcher, index, enable) = on;
}

static void add_multiplexer(const Stitcher *stitcher, int index, Forcing forcing, int scan_in) {
  if (!forcing.found)
    editor_refuse(instance_at(stitcher, index), "no levels on its pins make it load one of them");
  GateKit *kit = kit_near(stitcher, index, FOR_SCAN_CELLS);
  shift_guard_pins(stitcher->editor, index, forcing);
  int *data = net_at(stitcher, index, forcing.data);
  *data = gate_kit_select(kit, stitcher->editor->scan_enable,
                          *data == NO_NET ? gate_kit_net(kit, "_open") : *data, scan_in);
}

/* A bank cannot be replaced bit by bit. Its bits share a scan enable, so they use it all or none.
 */
static void make_shift(Stitcher *stitcher, int index, int scan_in) {
  Editor *editor = stitcher->editor;
  if (instance_at(stitcher, index)->type->clock.count == 0)
    give_clock(stitcher, index);
  Method method = method_for(stitcher, instance_at(stitcher, index));
  int whole = scan_plan_whole(stitcher->plan, index);
  editor->result.added[FOR_SCAN_CELLS].count++;
  if (method.is_scan_type &&
      (stitcher->scans_itself[whole] || scan_pins_are_free(stitcher, index))) {
    stitcher->scans_itself[whole] = true;
    connect_scan_pins(stitcher, index, scan_in);
  } else if (method.replacement.type && whole == index) {
    editor_change_type(editor, editor_instance(editor, index), &method.replacement);
    connect_scan_pins(stitcher, index, scan_in);
    editor->result.replaced++;
  } else {
    add_multiplexer(stitcher, index, method.forcing, scan_in);
    editor->result.multiplexed++;
  }
}

/* Returns the net on which the flip-flop passes the chain on. */
static int stitch(Stitcher *stitcher, int index, int before, int scan_in) {
  const ScanLink *link = stitcher->links ? &stitcher->links[index] : NULL;
  if (link && link->cut >= 0) {
    ScanStep step = link->steps.items[link->cut];
    *editor_net(stitcher->editor, (PinOf){step.instance, step.input}) = scan_in;
  } else if (stitcher->follows && before != NO_INDEX && stitcher->follows[index] == 1 + before) {
    stitcher->editor->result.kept++;
  } else {
    make_shift(stitcher, index, scan_in);
  }
  int output = cell_state_output(instance_at(stitcher, index)->type);
  if (output < 0)
    editor_refuse(instance_at(stitcher, index), "no output shows its state");
  int *net = net_at(stitcher, index, output);
  if (*net == NO_NET)
    *net = gate_kit_net(kit_near(stitcher, index, FOR_SCAN_CELLS), "_scan_out");
  return *net;
}

/* `other` is the cell or the hardware on the other side of the latch. */
static void need_latch(const Stitcher *stitcher, int holder, const char *other) {
  if (!gate_kit_has_latch(stitcher->editor->kit))
    fail(
        ERROR_STATE, "E509",
        "\"%.200s\" and \"%.200s\" have different clocks, and the design's libraries have no latch "
        "to put between them: read a library that has, or give insert_scan -separate_clocks",
        instance_at(stitcher, holder)->name, other);
}

/* A latch that holds a net through the pulse of a cell's clock. */
static int hold_through_pulse(Stitcher *stitcher, int holder, const char *other, int net) {
  Editor *editor = stitcher->editor;
  const InstancePlan *plan = &stitcher->plan->instances[holder];
  ClockPin clock = cell_clock_pin(instance_at(stitcher, holder)->type, plan->idle_clock);
  if (plan->clock < 0 || clock.pin < 0)
    return net;
  need_latch(stitcher, holder, other);
  editor_serve(editor, FOR_LOCK_UP);
  return gate_kit_latch(kit_near(stitcher, holder, FOR_LOCK_UP), net,
                        *net_at(stitcher, holder, clock.pin), clock.idle);
}

/* Where a chain changes clocks, a latch holds the old value through the pulse, so that skew between
 * them does no harm. Between cells that act at the end of the pulse it takes the second's
 * clock, and otherwise the first's. Returns the net that `next` shifts from. */
static int lock_up(Stitcher *stitcher, int index, int next, int net) {
  const InstancePlan *plans = stitcher->plan->instances;
  int holder = plans[index].trailing ? next : index;
  if (plans[index].trailing > plans[next].trailing ||
      (plans[index].trailing == plans[next].trailing && plans[index].clock == plans[next].clock))
    return net;
  int first_cell = stitcher->editor->circuit->instances.count;
  int held =
      hold_through_pulse(stitcher, holder, instance_at(stitcher, index + next - holder)->name, net);
  if (holder == next && held != net)
    stitcher->result.lead_ins[next] = first_cell;
  return held;
}

/* A cell that acts at the end of the pulse would take the new value of one before it that acted at
 * the start, so those come first. `key` has room for each instance. If `net` comes
 * `from_cells`, it may change as the pulse ends. Returns the chain's end. */
static int build_chain(Stitcher *stitcher, int net, int *cells, int count, int64_t *key,
                       bool from_cells) {
  for (int at = 0; at < count; at++)
    key[cells[at]] = !stitcher->plan->instances[cells[at]].trailing;
  order_by_key(stitcher, cells, count, key);
  if (from_cells && stitcher->plan->instances[cells[0]].trailing)
    net = hold_through_pulse(stitcher, cells[0], "the decompressor", net);
  for (int at = 0; at < count; at++) {
    runtime_poll(stitcher->editor->runtime);
    net = at == 0 ? stitch(stitcher, cells[at], NO_INDEX, net)
                  : stitch(stitcher, cells[at], cells[at - 1],
                           lock_up(stitcher, cells[at - 1], cells[at], net));
  }
  return net;
}

static IntList declared_ports(Editor *editor, PortRole role, int chains) {
  IntList bits = editor->options->uses_declared ? test_ports_declared(editor, role) : (IntList){0};
  const char *type = role == ROLE_SCAN_IN ? "scan_in" : "scan_out";
  const char *what = editor->options->channels > 0 ? "channels" : "chains";
  if (bits.count > 0 && bits.count < chains)
    fail(ERROR_STATE, "E510",
         "there are %d %s, but only %d ports of type %s: name more with set_dft_signal, or ask "
         "for fewer %s",
         chains, what, bits.count, type, what);
  for (int i = 0; role == ROLE_SCAN_IN && i < min_int(bits.count, chains); i++)
    if (editor->circuit->bits.items[bits.items[i]].is_output)
      fail(ERROR_STATE, "E511",
           "the design can drive %.200s, so it cannot be a scan input: name a plain input",
           editor->circuit->bits.items[bits.items[i]].name);
  return bits;
}

static int shared_scan_in(const Stitcher *stitcher) {
  const Netlist *netlist = stitcher->plan->netlist;
  return netlist->scan ? circuit_find_bit(stitcher->editor->circuit,
                                          netlist->inputs[netlist->scan->ports[0].scan_in].name)
                       : test_port_add(stitcher->editor, "test_si", -1, NO_NET);
}

/* The clock input of most scan cells; negative if none has one. */
static int main_clock(const Stitcher *stitcher) {
  const Netlist *netlist = stitcher->plan->netlist;
  int *cells = MEM_ARRAY(stitcher->editor, int, netlist->input_count);
  int best = NO_CLOCK;
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    int input = stitcher->plan->instances[stitcher->result.order[cell]].clock;
    if (input >= 0 && ++cells[input] > (best < 0 ? 0 : cells[best]))
      best = input;
  }
  return best;
}

/* For each instance of the plan: its clock passes logic, and so may come late. */
static const bool *find_late_cells(Stitcher *stitcher) {
  const ScanPlan *plan = stitcher->plan;
  bool *late = MEM_ARRAY(stitcher, bool, stitcher->editor->planned.instances);
  const bool *behind = scan_cells_behind_logic(late, plan);
  const int *instances = scan_plan_cells(late, plan);
  for (int cell = 0; cell < plan->netlist->cell_count; cell++)
    late[instances[cell]] = behind[cell];
  return late;
}

/* Builds the chains and their codec, and sets `ends` to its outputs. */
static void build_compressed(Stitcher *stitcher, const Chains *chains, const int *inputs,
                             int64_t *key) {
  Editor *editor = stitcher->editor;
  const InstancePlan *plans = stitcher->plan->instances;
  CodecChain *nets = MEM_ARRAY(stitcher, CodecChain, chains->count);
  const bool *late = find_late_cells(stitcher);
  int clock = main_clock(stitcher);
  for (int chain = 0, end = NO_NET; chain < chains->count; chain++) {
    CodecChain *own = &nets[chain];
    int *cells = stitcher->result.order + chains->start[chain];
    int length = chains_length(chains, chain);
    gate_kit_work_in(editor->kit, TOP_SCOPE, "test_chain");
    own->start = gate_kit_net(editor->kit, "_in");
    int before = end;
    own->end = end = build_chain(stitcher, own->start, cells, length, key, true);
    if (plans[cells[0]].clock != clock)
      need_latch(stitcher, cells[0], "the decompressor");
    if (!plans[cells[length - 1]].trailing && plans[cells[length - 1]].clock != clock)
      own->end = hold_through_pulse(stitcher, cells[length - 1], "the compactor", end);
    if (compression_starts_bypass(chains->count, editor->options->channels, chain))
      continue;
    own->from_before =
        plans[cells[-1]].trailing ? before : lock_up(stitcher, cells[-1], cells[0], before);
    if (own->from_before == before && late[cells[0]] && !plans[cells[-1]].trailing &&
        gate_kit_has_latch(editor->kit))
      own->from_before = hold_through_pulse(stitcher, cells[-1], "the next chain", before);
  }
  Source source = clock < 0 ? (Source){stitcher->clock, false}
                            : (Source){test_input_hookup(editor, clock),
                                       stitcher->plan->netlist->inputs[clock].shift_value};
  compression_add(editor,
                  &(CodecSite){editor->options->channels, inputs, chains->count, nets, source},
                  stitcher->result.ends);
}

static void add_scan_output(Editor *editor, int number, int end) {
  test_port_declare(editor, (DftSignal){test_port_add_output(editor, "test_so", number, end),
                                        ROLE_SCAN_OUT, LOGIC_0});
}

static void build_chains(Stitcher *stitcher, const Chains *chains, bool shared) {
  Editor *editor = stitcher->editor;
  Stitching *result = &stitcher->result;
  int channels = editor->options->channels;
  int ports = channels > 0 ? channels : chains->count;
  int64_t *key = MEM_ARRAY(stitcher, int64_t, editor->planned.instances);
  int *starts = MEM_ARRAY(stitcher, int, ports);
  IntList inputs = declared_ports(editor, ROLE_SCAN_IN, ports);
  IntList outputs = declared_ports(editor, ROLE_SCAN_OUT, ports);
  result->scan_in = shared ? shared_scan_in(stitcher) : NO_INDEX;
  for (int port = 0; port < ports; port++) {
    int in = shared             ? result->scan_in
             : inputs.count > 0 ? inputs.items[port]
                                : test_port_add(editor, "test_si", port, NO_NET);
    starts[port] = test_port_hookup(editor, in);
    if (channels > 0)
      continue;
    result->ends[port] = build_chain(stitcher, starts[port], result->order + chains->start[port],
                                     chains_length(chains, port), key, false);
    if (!shared && outputs.count == 0)
      add_scan_output(editor, port, result->ends[port]);
  }
  if (channels > 0)
    build_compressed(stitcher, chains, starts, key);
  for (int port = 0; outputs.count == 0 && port < channels; port++)
    add_scan_output(editor, port, result->ends[port]);
  const Loads *loads = outputs.count > 0 ? loads_create(stitcher, editor->circuit) : NULL;
  for (int port = 0; loads && port < ports; port++)
    test_port_show(editor, loads, outputs.items[port], result->ends[port],
                   scan_plan_whole(stitcher->plan, result->order[chains->start[port + 1] - 1]));
}

Stitching chains_stitch(Editor *editor, const Chains *chains, const int *follows, bool shared) {
  const ScanPlan *plan = editor->plan;
  const Circuit *planned = plan->circuit;
  editor->planned.instances = planned->instances.count;
  editor->planned.nets = planned->ties.count;
  editor->planned.bits = planned->bits.count;
  Stitcher *stitcher = MEM_NEW(editor, Stitcher);
  *stitcher = (Stitcher){editor,
                         plan,
                         {MEM_ARRAY(editor->circuit, int, plan->netlist->cell_count),
                          MEM_ARRAY(editor->circuit, int, chains->count),
                          .lead_ins = MEM_ARRAY(editor, int, planned->instances.count)},
                         NO_NET,
                         .scans_itself = MEM_ARRAY(stitcher, bool, plan->first_piece),
                         .follows = follows};
  const int *instances = scan_plan_cells(stitcher, plan);
  for (int at = 0; at < plan->netlist->cell_count; at++)
    stitcher->result.order[at] = instances[chains->cells[at]];
  const Wiring *wiring =
      plan->netlist->scan ? NULL : wiring_create(stitcher, planned, plan->signals);
  if (plan->netlist->scan)
    stitcher->links = scan_links_find(stitcher, editor->runtime, plan).cells;
  scan_enable_of(editor);
  build_chains(stitcher, chains, shared);
  if (wiring)
    shift_guards_add(editor, wiring);
  Stitching result = stitcher->result;
  mem_free(stitcher);
  return result;
}
