#include "timed_logic.h"

#include "lcpsh/base/order.h"

static int add_gate(TimedLogic *timed, int kind, int subject, const int *inputs, int count) {
  LIST_PUSH(timed, timed->subject, subject);
  return gate_list_add(timed->gates, kind, inputs, count);
}

int timed_gate(TimedLogic *timed, int kind, const int *inputs, int count) {
  if (count == 1 && (kind == GATE_AND || kind == GATE_OR))
    return inputs[0];
  return add_gate(timed, kind, NEVER, inputs, count);
}

int timed_pair(TimedLogic *timed, GateKind kind, int a, int b) {
  return timed_gate(timed, (int)kind, (int[]){a, b}, 2);
}

int timed_not(TimedLogic *timed, int gate) {
  return timed_gate(timed, GATE_NOT, &gate, 1);
}

int timed_before(TimedLogic *timed, int gate) {
  return gate == NEVER ? NEVER : add_gate(timed, GATE_BEFORE, gate, NULL, 0);
}

int timed_has_changed(TimedLogic *timed, int gate) {
  return timed_pair(timed, GATE_XOR, gate, timed_before(timed, gate));
}

int timed_either(TimedLogic *timed, int a, int b) {
  if (a == NEVER || b == NEVER || a == b)
    return a == NEVER ? b : a;
  return timed_pair(timed, GATE_OR, a, b);
}

/* It reads the sink's driver, since an observed node may feed nothing. */
int timed_next(TimedLogic *timed, int cell) {
  if (timed->next[cell] != NEVER)
    return timed->next[cell];
  const ScanCell *ends = &timed->logic.cells[cell];
  int next = timed->gates->fanin.items[timed->gates->fanin_start.items[ends->data]];
  if (timed->procedure->clock_group_count > 0) {
    int pulsed = add_gate(timed, GATE_PULSED, timed->procedure->clock_group[cell], NULL, 0);
    int kept = timed_pair(timed, GATE_AND, timed_not(timed, pulsed), ends->state);
    next = timed_pair(timed, GATE_OR, timed_pair(timed, GATE_AND, pulsed, next), kept);
  }
  return timed->next[cell] = next;
}

/* Marks the gates before the marked ones. The walk ends at `stops`, which may be NULL. */
static void gather(const TimedLogic *timed, bool *marked, const bool *stops) {
  const Netlist *design = timed->design;
  for (int gate = design->gate_count - 1; gate >= 0; gate--) {
    marked[gate] = marked[gate] && timed->constant[gate] == LOGIC_X && !(stops && stops[gate]);
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
      marked[design->fanin[pin]] |= marked[gate];
  }
}

bool *timed_useful_gates(void *owner, const TimedLogic *timed, bool late) {
  const Netlist *design = timed->design;
  bool *useful = MEM_ARRAY(owner, bool, design->gate_count);
  for (int cell = 0; cell < design->cell_count; cell++)
    useful[design->cells[cell].data] = design->clocking[cell].late == late;
  for (int output = 0; output < design->output_count; output++)
    useful[design->outputs[output].gate] = !late && procedure_observes(timed->procedure, output);
  gather(timed, useful, NULL);
  return useful;
}

/* The gates that a late cell reads at the end of the pulse. Its clock gate has decided by then. */
static bool *find_late_gates(void *owner, const TimedLogic *timed) {
  const Netlist *design = timed->design;
  bool *needed = MEM_ARRAY(owner, bool, design->gate_count);
  bool *clock_pins = MEM_ARRAY(needed, bool, design->gate_count);
  for (int index = 0; index < netlist_storage_count(design); index++) {
    NonScanCell cell = netlist_storage(design, index);
    needed[cell.data] = cell.clock.late;
    if (index >= design->cell_count && cell.clock.pin != NO_CLOCK)
      clock_pins[cell.clock.pin] = true;
  }
  gather(timed, needed, clock_pins);
  return needed;
}

/* Copies the gates between the cells that act at the start of the pulse and the late cells. A line
 * that serves nothing else has its faults on the copy. */
static void add_late_view(TimedLogic *timed, const bool *unknown) {
  const Netlist *design = timed->design;
  int *late = timed->late;
  bool *needed = find_late_gates(timed, timed);
  const bool *early = timed_useful_gates(needed, timed, false);
  for (int cell = 0; cell < design->cell_count; cell++)
    if (needed[design->cells[cell].state] && !design->clocking[cell].trailing)
      late[design->cells[cell].state] = timed_next(timed, cell);
  for (int index = 0; index < design->non_scan.count; index++) {
    const NonScanCell *cell = &design->non_scan.items[index];
    if (needed[cell->state] && !cell->clock.trailing && !unknown[index])
      late[cell->state] = cell->data;
  }
  IntList inputs = {0};
  for (int gate = 0; gate < design->gate_count; gate++) {
    bool overtaken = false;
    inputs.count = 0;
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++) {
      LIST_PUSH(needed, inputs, late[design->fanin[pin]]);
      overtaken |= late[design->fanin[pin]] != design->fanin[pin];
    }
    if (overtaken && needed[gate])
      late[gate] = add_gate(timed, design->kind[gate], NEVER, inputs.items, inputs.count);
  }
  for (int cell = 0; cell < design->cell_count; cell++)
    timed->logic.cells[cell].data = late[design->cells[cell].data];
  for (int cell = 0; cell < design->non_scan.count; cell++)
    timed->logic.non_scan.items[cell].data = late[design->non_scan.items[cell].data];
  for (Line *line = timed->logic.lines; line < timed->logic.lines + design->line_count; line++)
    line->gate = early[line->gate] ? line->gate : late[line->gate];
  mem_free(needed);
}

/* Sets of up to 64 late cells, for each gate. */
typedef struct {
  uint64_t *from;     /* their outputs reach it */
  uint64_t *to;       /* it reaches their data */
  uint64_t *meets[2]; /* it reaches an early capture, or a late one, that their outputs do */
} LateReach;

static LateReach find_late_reach(void *owner, const TimedLogic *timed, const int *cells,
                                 int count) {
  const Netlist *design = timed->design;
  uint64_t *room = MEM_ARRAY(owner, uint64_t, 4 * (int64_t)design->gate_count);
  ptrdiff_t size = design->gate_count;
  LateReach reach = {room, room + size, {room + 2 * size, room + 3 * size}};
  for (int i = 0; i < count; i++) {
    NonScanCell cell = netlist_storage(design, cells[i]);
    reach.from[cell.state] = reach.to[cell.data] = UINT64_C(1) << i;
  }
  for (int gate = 0; gate < design->gate_count; gate++)
    for (int pin = design->fanin_start[gate];
         timed->constant[gate] == LOGIC_X && pin < design->fanin_start[gate + 1]; pin++)
      reach.from[gate] |= reach.from[design->fanin[pin]];
  for (int column = 0; column < procedure_response_width(timed->procedure); column++) {
    int cell = cell_of_response(design, column);
    int sink = response_gate(design, column);
    if (procedure_observes(timed->procedure, column))
      reach.meets[cell >= 0 && design->clocking[cell].late][sink] = reach.from[sink];
  }
  for (int gate = design->gate_count - 1; gate >= 0; gate--)
    for (int pin = design->fanin_start[gate];
         timed->constant[gate] == LOGIC_X && pin < design->fanin_start[gate + 1]; pin++) {
      reach.to[design->fanin[pin]] |= reach.to[gate];
      for (int late = 0; late < 2; late++)
        reach.meets[late][design->fanin[pin]] |= reach.meets[late][gate];
    }
  return reach;
}

/* A slow line may already spoil what a late cell takes at launch. The model does not follow that,
 * so it cannot judge a line whose fault that cell's wrong value could hide at capture. */
static void find_unjudged(TimedLogic *timed) {
  const Netlist *design = timed->design;
  bool *early = timed_useful_gates(timed, timed, false);
  bool *from_trailing = MEM_ARRAY(early, bool, design->gate_count);
  IntList cells = {0};
  for (int index = 0; index < netlist_storage_count(design); index++) {
    NonScanCell cell = netlist_storage(design, index);
    from_trailing[cell.state] = cell.clock.trailing;
    if (cell.clock.late)
      LIST_PUSH(early, cells, index);
  }
  for (int gate = 0; gate < design->gate_count; gate++)
    for (int pin = design->fanin_start[gate];
         timed->constant[gate] == LOGIC_X && pin < design->fanin_start[gate + 1]; pin++)
      from_trailing[gate] |= from_trailing[design->fanin[pin]];
  for (int first = 0; first < cells.count; first += 64) {
    LateReach reach =
        find_late_reach(early, timed, cells.items + first, min_int(cells.count - first, 64));
    for (int gate = 0; gate < design->gate_count; gate++)
      timed->unjudged[gate] |= timed->late[gate] != gate && (early[gate] || from_trailing[gate]) &&
                               (reach.to[gate] & reach.meets[!early[gate]][gate]);
    mem_free(reach.from);
  }
  mem_free(early);
}

/* A gate that is 0 without a fault. A fault makes it 1 by changing a capture that is sure both with
 * the fault and without, so that no credit rests on a path that the fault itself opens. */
static int add_seen(TimedLogic *timed, int captured, int unsure) {
  int inputs[] = {
      timed_pair(timed, GATE_XNOR, captured, timed_gate(timed, GATE_FAULT_FREE, &captured, 1)),
      unsure, timed_gate(timed, GATE_FAULT_FREE, &unsure, 1)};
  return timed_gate(timed, GATE_NOR, inputs, 3);
}

static bool is_needed(const Netlist *netlist, const Procedure *procedure) {
  bool at_speed = procedure_at_speed(procedure);
  for (int i = 0; procedure->exceptions && i < procedure->exceptions->count; i++)
    if (at_speed || procedure->exceptions->items[i].hold)
      return true;
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++)
    if (netlist->clocking[cell].late ||
        (netlist->clocking[cell].trailing && procedure_changes_inputs(procedure)))
      return true;
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    if (netlist->non_scan.items[cell].clock.late)
      return true;
  return false;
}

static int *filled_with_never(void *owner, int count) {
  int *gates = MEM_ARRAY(owner, int, count);
  for (int i = 0; i < count; i++)
    gates[i] = NEVER;
  return gates;
}

static TimedLogic *copy_design(void *owner, const Netlist *netlist, const Procedure *procedure) {
  TimedLogic *timed = MEM_NEW(owner, TimedLogic);
  *timed =
      (TimedLogic){.design = netlist,
                   .procedure = procedure,
                   .logic = *netlist,
                   .gates = gate_list_create(timed),
                   .unsure = filled_with_never(timed, procedure_response_width(procedure)),
                   .unsure_launch = filled_with_never(timed, procedure_response_width(procedure)),
                   .seen = filled_with_never(timed, procedure_response_width(procedure)),
                   .visible = MEM_ARRAY(timed, bool, netlist->gate_count),
                   .unjudged = MEM_ARRAY(timed, bool, netlist->gate_count),
                   .constant = procedure_constants(timed, procedure, netlist),
                   .late = order_identity(timed, netlist->gate_count),
                   .next = filled_with_never(timed, netlist->cell_count)};
  timed->logic.cells = mem_copy(timed, netlist->cells, netlist->cell_count, sizeof(ScanCell));
  timed->logic.non_scan.items =
      mem_copy(timed, netlist->non_scan.items, netlist->non_scan.count, sizeof(NonScanCell));
  timed->logic.lines = mem_copy(timed, netlist->lines, netlist->line_count, sizeof(Line));
  for (int gate = 0; gate < netlist->gate_count; gate++)
    add_gate(timed, netlist->kind[gate], NEVER, netlist->fanin + netlist->fanin_start[gate],
             netlist_fanin_count(netlist, gate));
  return timed;
}

TimedLogic *timed_logic_create(void *owner, const Netlist *netlist, const Procedure *procedure,
                               const bool *unknown) {
  if (!is_needed(netlist, procedure))
    return NULL;
  TimedLogic *timed = copy_design(owner, netlist, procedure);
  Netlist *logic = &timed->logic;
  add_late_view(timed, unknown);
  if (procedure_at_speed(procedure))
    find_unjudged(timed);
  disturbance_add(timed);
  for (int column = 0; column < procedure_response_width(procedure); column++)
    if (timed->unsure[column] != NEVER)
      timed->seen[column] = add_seen(timed, response_gate(logic, column), timed->unsure[column]);
  gate_list_install(timed->gates, logic);
  return timed;
}
