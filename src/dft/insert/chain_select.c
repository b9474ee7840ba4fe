#include "lcpsh/dft/chain_select.h"

#include "editor.h"

#include <string.h>

static const InsertionOptions regrouping = {.buffers = true};

typedef struct {
  Editor *editor;
  const Chains *chains;
  Stitching stitched;

  /* For each idle level and clock net: the gated net, and the cell that last got it. */
  int *gated[2];
  int *gated_for[2];
} Selector;

/* The cells of a chain in one scope share a gate. `at` is a place in the order. */
static void gate_clock(const Selector *selector, int chain, Control *resting, int at) {
  Editor *editor = selector->editor;
  const int *order = selector->stitched.order;
  int index = order[at];
  const Instance instance = *editor_instance(editor, scan_plan_whole(editor->plan, index));
  ClockPin clock = cell_clock_pin(instance.type, editor->plan->instances[index].idle_clock);
  if (clock.pin < 0 || index >= editor->plan->first_piece)
    fail(ERROR_STATE, "E340", "cannot stop the clock of \"%s\": its type %s has no one clock pin",
         instance.name, instance.type->name);
  int net = instance.nets[clock.pin];
  int last = selector->gated_for[clock.idle][net] - 1;
  if (last < selector->chains->start[chain] ||
      editor_instance(editor, order[last])->scope != instance.scope) {
    gate_kit_work_near(editor->kit, index);
    selector->gated[clock.idle][net] = gate_kit_force(editor->kit, resting, net, clock.idle);
  }
  selector->gated_for[clock.idle][net] = 1 + at;
  instance.nets[clock.pin] = selector->gated[clock.idle][net];
  if (selector->stitched.lead_ins[index] == 0)
    return;
  /* The latch must not open before the cell has taken its value. */
  const Instance *latch = editor_instance(editor, selector->stitched.lead_ins[index]);
  for (int pin = 0; pin < latch->type->pin_count; pin++)
    if (latch->nets[pin] == net)
      latch->nets[pin] = instance.nets[clock.pin];
}

/* Returns a net that is the chain's end while it is selected, and otherwise 1. The tester changes
 * the selection only between pulses, so a clock's gate needs no latch. */
static int select_chain(const Selector *selector, int chain) {
  Editor *editor = selector->editor;
  int bit = test_port_add(editor, "test_cs_n", chain, NO_NET);
  const PortBit *port = &editor->circuit->bits.items[bit];
  Control *resting = gate_kit_control(editor->kit, port->net, true, port->name);
  LIST_PUSH(editor, editor->controls, resting);
  gate_kit_serve(editor->kit, FOR_CLOCK_GATES);
  for (int at = selector->chains->start[chain]; at < selector->chains->start[chain + 1]; at++)
    gate_clock(selector, chain, resting, at);
  gate_kit_work_in(editor->kit, TOP_SCOPE, port->name);
  return gate_kit_force(editor->kit, resting, selector->stitched.ends[chain], true);
}

static void add_selection(Selector *selector) {
  Editor *editor = selector->editor;
  for (int idle = 0; idle < 2; idle++) {
    selector->gated[idle] = MEM_ARRAY(editor, int, editor->circuit->ties.count);
    selector->gated_for[idle] = MEM_ARRAY(editor, int, editor->circuit->ties.count);
  }
  int count = selector->chains->count;
  int *ends = MEM_ARRAY(editor, int, 2 * (int64_t)count);
  for (int chain = 0; chain < count; chain++) {
    runtime_poll(editor->runtime);
    ends[chain] = select_chain(selector, chain);
  }
  gate_kit_work_in(editor->kit, TOP_SCOPE, "test_so");
  for (int next = 0; next + 1 < count; next += 2)
    ends[count++] = gate_kit_and(editor->kit, ends[next], ends[next + 1]);
  test_port_add(editor, "test_so", -1, ends[count - 1]);
}

/* Every input of the original keeps its role, but for the old scan inputs. */
static DftSignals declare_signals(void *owner, const Netlist *original, const ScanInsertion *made) {
  const Circuit *circuit = made->circuit;
  DftSignals signals = {0};
  for (int bit = 0, input = 0, output = 0; bit < circuit->bits.count; bit++) {
    const PortBit *port = &circuit->bits.items[bit];
    bool is_pad = port->is_output && output < original->output_count &&
                  original->outputs[output].kind == PORT_PAD;
    output += port->is_output;
    if (port->is_output && !is_pad) {
      if (output > original->output_count)
        LIST_PUSH(owner, signals, (DftSignal){bit, ROLE_SCAN_OUT, LOGIC_0});
    } else if (input < original->input_count) {
      const Port *old = &original->inputs[input];
      input += 1 + is_pad;
      PortRole role = old->role == ROLE_SCAN_IN ? ROLE_DATA : old->role;
      LIST_PUSH(owner, signals, (DftSignal){bit, role, old->shift_value});
    }
  }
  for (int i = 0; i < made->signals.count; i++)
    if (made->signals.items[i].role == ROLE_SCAN_ENABLE ||
        made->signals.items[i].role == ROLE_TEST_MODE)
      dft_signals_declare(owner, &signals, made->signals.items[i]);
  return signals;
}

/* ScanTrace checks the new chains, and finds their inversions. */
static const ScanPlan *trace_chains(void *owner, Runtime *runtime, const ScanPlan *plan,
                                    const ScanInsertion *apart, const int *order,
                                    const Chains *chains) {
  const Netlist *original = plan->netlist;
  DftSignals signals = declare_signals(owner, original, apart);
  signals.setup = plan->signals->setup;
  const ScanPlan *traced = scan_plan_create(owner, runtime, apart->circuit, &signals);
  const Netlist *netlist = traced->netlist;
  bool whole = netlist->scan && netlist->cell_count == original->cell_count &&
               netlist->scan->chains->count == chains->count;
  for (int at = 0; whole && at < original->cell_count; at++)
    whole = strcmp(netlist->cells[netlist->scan->chains->cells[at]].name,
                   apart->circuit->instances.items[order[at]].name) == 0;
  if (!whole)
    fail(ERROR_STATE, "E341", "the regrouped chains of %s would not shift: see check_scan",
         original->name);
  /* What a cell takes with its scan enable off is known only if all chains shift together. */
  for (Line *line = netlist->lines; line < netlist->lines + netlist->line_count; line++)
    line->chain_test = line->chain_test == CHAIN_TEST_BOTH ? CHAIN_TEST_BOTH : 0;
  return traced;
}

static void list_ports(Netlist *ports, const Circuit *circuit, const Netlist *restitched) {
  Names *known = names_create(ports);
  for (int input = 0; input < restitched->input_count; input++)
    names_add(known, restitched->inputs[input].name);
  ports->inputs = MEM_ARRAY(ports, Port, 2 * (int64_t)circuit->bits.count);
  ports->outputs = MEM_ARRAY(ports, Port, circuit->bits.count);
  for (int bit = 0; bit < circuit->bits.count; bit++) {
    const char *name = circuit->bits.items[bit].name;
    int input = names_find(known, name);
    if (input != NO_NAME && restitched->inputs[input].kind == PORT_PAD) {
      ports->outputs[ports->output_count++] = restitched->outputs[restitched->inputs[input].twin];
      ports->inputs[ports->input_count++] = restitched->inputs[input];
      ports->inputs[ports->input_count++] = restitched->inputs[input + 1];
    } else if (circuit->bits.items[bit].is_output)
      ports->outputs[ports->output_count++] = (Port){.name = name};
    else
      ports->inputs[ports->input_count++] =
          input == NO_NAME ? (Port){.name = name} : restitched->inputs[input];
  }
  mem_free(known);
}

static const Netlist *describe_ports(void *owner, const Circuit *circuit, int scan_in_bit,
                                     const Netlist *restitched) {
  Netlist *ports = MEM_NEW(owner, Netlist);
  *ports = (Netlist){.name = restitched->name,
                     .supply_count = restitched->supply_count,
                     .supplies = restitched->supplies,
                     .cell_count = restitched->cell_count,
                     .cells = restitched->cells};
  list_ports(ports, circuit, restitched);
  int scan_in = 0;
  while (strcmp(ports->inputs[scan_in].name, circuit->bits.items[scan_in_bit].name) != 0)
    scan_in++;
  ports->inputs[scan_in].role = ROLE_SCAN_IN;
  ScanPaths *scan = mem_copy(ports, restitched->scan, 1, sizeof *scan);
  scan->ports = MEM_ARRAY(scan, ChainPorts, scan->chains->count);
  for (int chain = 0; chain < scan->chains->count; chain++) {
    Port *select = &ports->inputs[ports->input_count - 1 - chain];
    select->role = ROLE_SCAN_ENABLE;
    select->shift_value = LOGIC_1;
    scan->ports[chain] =
        (ChainPorts){scan_in, ports->output_count - 1, restitched->scan->ports[chain].out_inverted};
  }
  ports->scan = scan;
  return ports;
}

static Editor *start_editor(void *owner, Runtime *runtime, const Circuit *circuit,
                            const ScanPlan *plan, const Library *library) {
  Editor *editor = editor_create(owner, runtime, circuit, plan->signals, library, &regrouping);
  editor->plan = plan;
  return editor;
}

SelectingDesign chain_select_build(void *owner, Runtime *runtime, const Circuit *circuit,
                                   const ScanPlan *plan, const Library *library,
                                   const Chains *chains) {
  Editor *editor = start_editor(owner, runtime, circuit, plan, library);
  const int *order = chains_stitch(editor, chains, NULL, false).order;
  ScanInsertion apart = editor_finish(editor);
  const ScanPlan *traced = trace_chains(owner, runtime, plan, &apart, order, chains);
  bool *unsteady = MEM_ARRAY(owner, bool, plan->netlist->cell_count);
  for (int at = 0; at < plan->netlist->cell_count; at++)
    unsteady[traced->netlist->scan->chains->cells[at]] = traced->instances[order[at]].captures_x;

  editor = start_editor(owner, runtime, circuit, plan, library);
  Selector selector = {editor, chains, .stitched = chains_stitch(editor, chains, NULL, true)};
  add_selection(&selector);
  const Circuit *selecting = editor_finish(editor).circuit;
  const Netlist *ports =
      describe_ports(owner, selecting, selector.stitched.scan_in, traced->netlist);
  return (SelectingDesign){selecting, ports,           ports->input_count - chains->count,
                           unsteady,  traced->netlist, apart.circuit};
}
