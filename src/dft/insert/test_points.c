/* Test cells are added scan cells. In the test mode they drive nets that would be unknown, and they
 * capture the parity of nets that nothing else would see. */
#include "../scan_trace.h"
#include "editor.h"

#include <stdio.h>

enum {
  CONTROLS_PER_CELL = 4, /* a macro's outputs have a cell each */
  OBSERVED_PER_CELL = 8,
  LEAST_HIDDEN_GATES = 3 /* fewer are not worth a first test cell */
};

static void name_test_cell(const Editor *editor, int number) {
  char name[sizeof "test_cell-2147483648"];
  (void)snprintf(name, sizeof name, "test_cell%d", number);
  gate_kit_name_after(editor->kit, name);
}

/* It is beside what the kit is working on. */
static AddedFlipFlop add_test_cell(Editor *editor, Source clock) {
  name_test_cell(editor, editor->test_cells.count);
  AddedFlipFlop cell = gate_kit_flip_flop(
      editor->kit, clock.level ? gate_kit_not(editor->kit, clock.net) : clock.net,
      editor->test_mode);
  LIST_PUSH(editor, editor->test_cells, cell);
  return cell;
}

typedef struct {
  Editor *editor;
  const Loads *loads;
  Source clock; /* its net is NO_NET until it is needed */
} Controlling;

static void control_pins(Controlling *work, int net, const PinList *pins, Purpose purpose) {
  Editor *editor = work->editor;
  if (pins->count == 0)
    return;
  Control *test_mode = test_mode_of(editor);
  if (work->clock.net == NO_NET)
    work->clock = test_clock_of(editor, work->loads);
  editor_serve(editor, purpose);
  Split split = split_open(editor, work->loads, net, pins);
  LIST_PUSH(editor, editor->hidden, split.before);
  if (work->clock.net == split.after) /* the clock is the very net that is cut */
    work->clock.net = split.before;
  if (purpose == FOR_WRAPPING || editor->controlled++ % CONTROLS_PER_CELL == 0)
    add_test_cell(editor, work->clock);
  int value = editor->test_cells.items[editor->test_cells.count - 1].output;
  split_close(editor, split, gate_kit_select(editor->kit, test_mode, split.before, value),
              "controlled");
}

static void control_net(Controlling *work, int net, Purpose purpose) {
  PinList pins = {0};
  for (int i = 0; i < loads_count(work->loads, net); i++)
    if (*editor_net(work->editor, loads_reader(work->loads, net, i)) == net)
      LIST_PUSH(work->editor, pins, loads_reader(work->loads, net, i));
  control_pins(work, net, &pins, purpose);
  mem_free(pins.items);
}

bool test_points_wrap(Editor *editor) {
  const bool *wrapped = editor->options->wrapped;
  if (!wrapped)
    return false;
  Loads *loads = loads_create(editor, editor->circuit);
  Controlling work = {editor, loads, .clock = {NO_NET, false}};
  for (int index = 0; index < editor->original->instances.count; index++) {
    const Instance macro = *editor_instance(editor, index);
    for (int pin = 0; wrapped[index] && pin < macro.type->pin_count; pin++)
      if (macro.nets[pin] != NO_NET && macro.type->pins[pin].direction == PIN_OUTPUT)
        control_net(&work, macro.nets[pin], FOR_WRAPPING);
  }
  mem_free(loads);
  return work.clock.net != NO_NET;
}

static int line_gate(const ScanTrace *trace, PinOf pin) {
  return trace->logic
      ->lines[expansion_line(trace->expansion, trace->circuit, pin.instance, pin.pin)]
      .gate;
}

/* For each gate: it is a pin by which a clock leaves its tree for the data of a cell. */
static const bool *find_clocks_as_data(void *owner, const ScanTrace *trace, const PinOf *pins) {
  const Netlist *logic = trace->logic;
  const Probe *probe = scan_trace_view(owner, trace, VIEW_ANY_TIME);
  const bool *clocked = scan_trace_clocked_gates(owner, trace);
  bool *tree = MEM_ARRAY(owner, bool, logic->gate_count);
  bool *data = MEM_ARRAY(owner, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    tree[scan_trace_tap(trace, cell, TAP_CLOCK)] = true;
    data[logic->cells[cell].data] = scan_trace_plan(trace, cell)->unruly & UNRULY_DATA ||
                                    trace->through[logic->cells[cell].state] != NO_INDEX;
  }
  probe_gather(probe, tree);
  probe_gather(probe, data);
  bool *leaves = MEM_ARRAY(owner, bool, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    tree[gate] |= logic->kind[gate] == GATE_INPUT;
    if (!clocked[gate] || tree[gate] || netlist_fanin_count(logic, gate) != 1 ||
        !tree[logic->fanin[logic->fanin_start[gate]]])
      continue;
    PinOf pin = pins[gate];
    const CellType *type =
        pin.instance == NO_INDEX ? NULL : trace->circuit->instances.items[pin.instance].type;
    tree[gate] = !type || type->is_pad || type->pins[pin.pin].direction == PIN_OUTPUT;
    leaves[gate] = !tree[gate] && data[gate];
  }
  return leaves;
}

static void control_clocks_as_data(Controlling *work) {
  Editor *editor = work->editor;
  const Loads *loads = work->loads;
  void *scratch = mem_scope(editor);
  PinOf *pins = NULL;
  const ScanTrace *trace = scan_trace_reopen(scratch, editor->runtime, editor->plan, &pins);
  const bool *leaves = find_clocks_as_data(scratch, trace, pins);
  PinList *of_net = MEM_ARRAY(scratch, PinList, loads->net_count);
  for (int entry = 0; entry < loads->pins.count; entry++) {
    PinOf pin = loads->pins.items[entry];
    if (leaves[line_gate(trace, pin)])
      LIST_PUSH(scratch, of_net[*editor_net(editor, pin)], pin);
  }
  for (int net = 0; net < loads->net_count; net++)
    control_pins(work, net, &of_net[net], FOR_CONTROL);
  mem_free(scratch);
}

bool test_points_control(Editor *editor) {
  const ScanPlan *plan = editor->plan;
  bool has_clocked_data = false;
  IntList loops = {0};
  for (int index = 0; index < plan->circuit->instances.count; index++)
    has_clocked_data |= plan->instances[index].unruly & UNRULY_DATA;
  for (int i = 0; i < plan->violations.count; i++) {
    int net = plan->violations.items[i].kind == VIOLATION_LOOP
                  ? names_find(editor->circuit->net_names, plan->violations.items[i].name)
                  : NO_NAME;
    if (net != NO_NAME)
      LIST_PUSH(editor, loops, net);
  }
  if (!has_clocked_data && loops.count == 0)
    return false;
  Loads *loads = loads_create(editor, editor->circuit);
  Controlling work = {editor, loads, .clock = {NO_NET, false}};
  for (int i = 0; i < loops.count; i++)
    control_net(&work, loops.items[i], FOR_CONTROL);
  if (work.clock.net == NO_NET)
    control_clocks_as_data(&work);
  mem_free(loads);
  return work.clock.net != NO_NET;
}

/* Observing. */

typedef struct {
  Editor *editor;
  const ScanTrace *trace;
  const Loads *loads;
  const uint8_t *value; /* for each gate, in the test mode */
  bool *seen;           /* it reaches a cell's data or an output */
  bool *doubtful;       /* a clock or an unknown reaches it */
  bool *visited;        /* for each net */
  IntList found;        /* nets to observe */
  int gates;            /* that those bring into view, besides buffers */
} Observing;

static void view_logic(Observing *work, void *scratch) {
  const ScanTrace *trace = work->trace;
  const Netlist *logic = trace->logic;
  const Probe *probe = scan_trace_view(scratch, trace, VIEW_ANY_TIME);
  const bool *wrapped = work->editor->options->wrapped;
  work->value = probe->value;
  work->seen = MEM_ARRAY(scratch, bool, logic->gate_count);
  work->doubtful = scan_trace_clocked_gates(scratch, trace);
  for (int gate = 0; gate < logic->gate_count; gate++)
    work->doubtful[gate] |= logic->kind[gate] == GATE_X;
  for (int output = 0; output < trace->output_count; output++)
    work->seen[trace->outputs[output].gate] = !work->doubtful[trace->outputs[output].gate];
  for (int cell = 0; cell < logic->cell_count; cell++) {
    StorageModel model = scan_trace_plan(trace, cell)->model;
    int whole = scan_plan_whole(trace->plan, trace->instance[cell]);
    bool is_open = probe->value[scan_trace_tap(trace, cell, TAP_CLOCK)] == LOGIC_1;
    work->seen[logic->cells[cell].data] =
        !(wrapped && whole < work->editor->original->instances.count && wrapped[whole]);
    work->doubtful[logic->cells[cell].state] |=
        model != STORAGE_SCAN && model != STORAGE_TRANSPARENT && !is_open;
  }
  probe_gather(probe, work->seen);
  probe_spread(probe, work->doubtful, true);
}

/* Goes back past what cannot be captured, and on through what will be seen, to count it. */
static void look_behind(Observing *work, int first) {
  Editor *editor = work->editor;
  IntList open = {0};
  LIST_PUSH(editor, open, 2 * first);
  while (open.count > 0) {
    int net = open.items[--open.count] / 2;
    bool is_covered = open.items[open.count] % 2;
    if (work->visited[net] || loads_count(work->loads, net) == 0)
      continue;
    work->visited[net] = true;
    int reader = line_gate(work->trace, loads_reader(work->loads, net, 0));
    int gate = work->trace->logic->fanin[work->trace->logic->fanin_start[reader]];
    int driver = work->loads->driver[net].instance;
    const Instance *instance = driver >= 0 ? editor_instance(editor, driver) : NULL;
    if (work->value[gate] != LOGIC_X || work->seen[gate] ||
        (instance && instance->type->kind == CELL_FLIP_FLOP))
      continue;
    if (!is_covered && !work->doubtful[gate])
      LIST_PUSH(editor, work->found, net);
    if (!instance || instance->type->kind != CELL_LOGIC)
      continue;
    work->gates += !work->doubtful[gate] && cell_as_repeater(instance->type).input < 0;
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->type->pins[pin].direction == PIN_INPUT && instance->nets[pin] != NO_NET)
        LIST_PUSH(editor, open, 2 * instance->nets[pin] + !work->doubtful[gate]);
  }
  mem_free(open.items);
}

/* The cell then captures the parity of `nets`, which it overwrites. */
static void capture_parity(Editor *editor, int number, int *nets, int count) {
  AddedFlipFlop cell = editor->test_cells.items[number];
  gate_kit_work_near(editor->kit, cell.instance);
  name_test_cell(editor, number);
  for (; count > 1; count = (count + 1) / 2)
    for (int at = 0; at < count; at += 2)
      nets[at / 2] =
          at + 1 < count ? gate_kit_parity(editor->kit, nets[at], nets[at + 1]) : nets[at];
  if (count > 0)
    *editor_net(editor, (PinOf){cell.instance, cell.data}) = nets[0];
}

static void observe_found(Observing *work) {
  Editor *editor = work->editor;
  int count = work->found.count;
  int cells =
      max_int(editor->test_cells.count, (count + OBSERVED_PER_CELL - 1) / OBSERVED_PER_CELL);
  Source clock =
      cells > editor->test_cells.count ? test_clock_of(editor, work->loads) : (Source){0};
  test_mode_of(editor);
  gate_kit_serve(editor->kit, FOR_OBSERVING);
  editor->result.added[FOR_OBSERVING].count = count;
  for (int i = 0; i < count; i++)
    gate_kit_label(editor->kit, work->found.items[i], "observed");
  for (int cell = 0; cell < cells; cell++) {
    int first = (int)((int64_t)count * cell / cells);
    if (cell == editor->test_cells.count) {
      gate_kit_work_near(editor->kit,
                         loads_reader(work->loads, work->found.items[first], 0).instance);
      add_test_cell(editor, clock);
    }
    capture_parity(editor, cell, work->found.items + first,
                   (int)((int64_t)count * (cell + 1) / cells) - first);
  }
}

bool test_points_observe(Editor *editor) {
  const bool *wrapped = editor->options->wrapped;
  for (int index = 0; wrapped && index < editor->original->instances.count; index++) {
    const Instance *macro = editor_instance(editor, index);
    for (int pin = 0; wrapped[index] && pin < macro->type->pin_count; pin++)
      if (macro->nets[pin] != NO_NET && macro->type->pins[pin].direction == PIN_INPUT)
        LIST_PUSH(editor, editor->hidden, macro->nets[pin]);
  }
  if (editor->hidden.count == 0)
    return false;
  void *scratch = mem_scope(editor);
  PinOf *pins = NULL;
  Observing work = {editor, scan_trace_reopen(scratch, editor->runtime, editor->plan, &pins),
                    loads_create(scratch, editor->circuit),
                    .visited = MEM_ARRAY(scratch, bool, editor->circuit->ties.count)};
  view_logic(&work, scratch);
  for (int i = 0; i < editor->hidden.count; i++)
    look_behind(&work, editor->hidden.items[i]);
  bool observes = work.found.count > 0 &&
                  (wrapped || editor->test_cells.count > 0 || work.gates >= LEAST_HIDDEN_GATES);
  if (observes)
    observe_found(&work);
  mem_free(scratch);
  return observes;
}
