/* The gates that say when a capture is unsure. */
#include "exception_paths.h"

#include <string.h>

static int marked_at(Pass *pass, int gate) {
  if (pass->marked[gate] == 0) {
    pass->marked[gate] = NEVER;
    for (int i = pass->at_gate.start[gate]; i < pass->at_gate.start[gate + 1]; i++)
      pass->marked[gate] = timed_either(pass->timed, pass->marked[gate], member_at(pass, i)->value);
  }
  return pass->marked[gate];
}

/* Lists in `walk` what must all be 1 for a gate to let a change through. */
static void list_openings(Pass *pass, int gate) {
  const Netlist *design = pass->design;
  GateKind kind = design->kind[gate];
  const int *first = design->fanin + design->fanin_start[gate];
  const int *end = design->fanin + design->fanin_start[gate + 1];
  int with_markers = 0;
  for (const int *input = first; input < end; input++)
    with_markers += has_marker(pass, *input);
  pass->walk.count = 0;
  for (const int *input = first; kind >= GATE_AND && kind <= GATE_NOR && input < end; input++) {
    if (pass->timed->constant[*input] != LOGIC_X || with_markers == has_marker(pass, *input))
      continue;
    int value = pass->late ? pass->timed->late[*input] : *input;
    int open = kind >= GATE_OR ? timed_not(pass->timed, value) : value;
    LIST_PUSH(pass, pass->walk, timed_either(pass->timed, open, marked_at(pass, *input)));
  }
}

/* This adds nothing to a complete marker, but tells a search that the gate is steady if it is 0. */
static int or_transition(Pass *pass, int gate, int marker) {
  TimedLogic *timed = pass->timed;
  int value = timed_gate(timed, GATE_FAULT_FREE, pass->late ? &timed->late[gate] : &gate, 1);
  return timed_either(timed, marker, timed_has_changed(timed, value));
}

static void make_markers_at(Pass *pass, int gate) {
  const Netlist *design = pass->design;
  const int *start = pass->at_gate.start;
  TimedLogic *timed = pass->timed;
  for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
    for (int i = start[design->fanin[pin]]; i < start[design->fanin[pin] + 1]; i++) {
      int *arriving = &pass->arriving[member_at(pass, i)->marker];
      if (*arriving != 0)
        *arriving = timed_either(timed, *arriving, member_at(pass, i)->value);
    }
  list_openings(pass, gate);
  LIST_PUSH(pass, pass->walk, NEVER);
  for (int i = start[gate]; i < start[gate + 1]; i++) {
    Member *member = member_at(pass, i);
    int passed = pass->walk.items[pass->walk.count - 1] = pass->arriving[member->marker];
    if (passed != NEVER)
      passed = timed_gate(timed, GATE_AND, pass->walk.items, pass->walk.count);
    member->value = timed_either(timed, timed_either(timed, passed, member->value),
                                 pass->joining[member->marker]);
    if (design->kind[gate] != GATE_STATE && markers_end_complete(pass, gate, member))
      member->value = or_transition(pass, gate, member->value);
    int joins = member->joins == FINAL ? pass->marker_count : member->joins;
    if (joins != NO_MARKER && pass->arriving[joins] != 0)
      pass->joining[joins] = timed_either(timed, pass->joining[joins], member->value);
  }
}

/* While a gate's markers are made, theirs are the only entries of `arriving` that are not 0. */
static void make_markers(Pass *pass) {
  int gate_count = pass->design->gate_count;
  pass->marked = MEM_ARRAY(pass, int, gate_count);
  pass->arriving = MEM_ARRAY(pass, int, pass->marker_count + 1);
  pass->joining = MEM_ARRAY(pass, int, pass->marker_count + 1);
  const int *start = pass->at_gate.start;
  for (int gate = 0; gate < gate_count; gate++) {
    for (int i = start[gate]; i < start[gate + 1]; i++)
      pass->arriving[member_at(pass, i)->marker] = pass->joining[member_at(pass, i)->marker] =
          NEVER;
    if (has_marker(pass, gate))
      make_markers_at(pass, gate);
    for (int i = start[gate]; i < start[gate + 1]; i++)
      pass->arriving[member_at(pass, i)->marker] = 0;
  }
}

static Pass *start_pass(const Pass *shared, bool late, bool after_launch) {
  const Netlist *design = shared->design;
  Pass *pass = mem_copy(shared->timed, shared, 1, sizeof *shared);
  pass->late = late;
  pass->after_launch = after_launch;
  pass->useful = timed_useful_gates(pass, pass->timed, late);
  pass->wanted = MEM_ARRAY(pass, int, design->gate_count);
  pass->goal = MEM_ARRAY(pass, int, design->gate_count);
  pass->laid = MEM_ARRAY(pass, int, design->gate_count);
  for (int hold = 0; hold < 2; hold++) {
    pass->change[hold] = MEM_ARRAY(pass, int, design->gate_count);
    for (int input = 0; input < design->input_count; input++)
      if (!procedure_input_changes(pass->timed->procedure, design, input))
        pass->change[hold][design->inputs[input].gate] = NEVER;
  }
  return pass;
}

/* Sets `unsure` for the response columns that capture on one edge, and frees the pass. */
static void run_pass(Pass *pass, const int *unsure_state, int *unsure) {
  const Netlist *design = pass->design;
  const Procedure *procedure = pass->timed->procedure;
  markers_lay(pass, unsure_state);
  make_markers(pass);
  for (int column = 0; column < procedure_response_width(procedure); column++) {
    int cell = cell_of_response(design, column);
    int sink = response_gate(design, column);
    if (pass->late != (cell >= 0 && design->clocking[cell].late))
      continue;
    const Member *last =
        has_marker(pass, sink) ? member_at(pass, pass->at_gate.start[sink + 1] - 1) : NULL;
    unsure[column] = last && last->marker == pass->marker_count ? last->value : NEVER;
  }
  mem_free(pass);
}

static void spread_doubt(const Pass *shared, bool *reached) {
  const Netlist *design = shared->design;
  for (int gate = 0; gate < design->gate_count; gate++)
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
      reached[gate] |= reached[design->fanin[pin]] && shared->timed->constant[gate] == LOGIC_X;
}

/* Extends `reached` from the exceptions' ends to all that a doubt can reach by the last edge. */
static void follow_doubt(const Pass *shared, bool *reached) {
  const Netlist *design = shared->design;
  const Procedure *procedure = shared->timed->procedure;
  int edges =
      (procedure_at_speed(procedure) ? 2 : 1) * (netlist_has_trailing_cells(design) ? 2 : 1);
  spread_doubt(shared, reached);
  while (--edges > 0) {
    for (int cell = 0; cell < design->cell_count; cell++)
      reached[design->cells[cell].state] |=
          reached[design->cells[cell].data] ||
          (design->clocking[cell].trailing && procedure_changes_inputs(procedure));
    spread_doubt(shared, reached);
  }
}

/* For each cell: may its capture be unsure, and a too-fast path start at it? NULL if none's. */
static bool *find_relays(void *owner, const Pass *shared) {
  const Netlist *design = shared->design;
  const Exceptions *exceptions = shared->timed->procedure->exceptions;
  bool at_speed = procedure_at_speed(shared->timed->procedure);
  bool *reached = MEM_ARRAY(owner, bool, design->gate_count);
  bool *starts = MEM_ARRAY(reached, bool, design->gate_count);
  bool any = false;
  for (int i = 0; exceptions && i < exceptions->count; i++) {
    const Exception *exception = &exceptions->items[i];
    int first = 0;
    int last = exception->set_count - 1;
    first += exception->sets[first].count == 0;
    last -= exception->sets[last].count == 0;
    any |= exception->hold && first > last;
    if (first > last && at_speed)
      memset(reached, true, (size_t)design->gate_count);
    for (int at = 0; exception->hold && at < exception->sets[first].count; at++)
      starts[markers_gate_of_point(design, exception->sets[first].items[at], first == 0)] = true;
    for (int at = 0; (exception->hold || at_speed) && at < exception->sets[last].count; at++)
      reached[markers_gate_of_point(design, exception->sets[last].items[at], last == 0)] = true;
  }
  follow_doubt(shared, reached);
  for (int gate = design->gate_count - 1; gate >= 0; gate--)
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
      starts[design->fanin[pin]] |= starts[gate] && shared->timed->constant[gate] == LOGIC_X;
  bool *relays = MEM_ARRAY(owner, bool, design->cell_count);
  bool found = false;
  for (int cell = 0; cell < design->cell_count; cell++)
    found |= relays[cell] =
        any || (reached[design->cells[cell].data] && starts[design->cells[cell].state]);
  mem_free(reached);
  return found ? relays : NULL;
}

/* A cell whose capture is unsure may change when it should not, and so start a race. A first pass
 * takes it that every such cell does, which bounds where any can. */
static void run_edge(const Pass *shared, bool late, bool after_launch, const int *unsure_state,
                     int *unsure) {
  const Netlist *design = shared->design;
  int *racing = NULL;
  if (shared->relays) {
    int always = timed_gate(shared->timed, GATE_ONE, NULL, 0);
    racing = MEM_ARRAY(shared->timed, int, design->cell_count);
    for (int cell = 0; cell < design->cell_count; cell++)
      racing[cell] = shared->relays[cell] && design->clocking[cell].late == late ? always : NEVER;
    Pass *first = start_pass(shared, late, after_launch);
    first->racing = racing;
    run_pass(first, unsure_state, unsure);
    for (int cell = 0; cell < design->cell_count; cell++)
      racing[cell] = racing[cell] == NEVER ? NEVER : unsure[response_of_cell(design, cell)];
  }
  Pass *pass = start_pass(shared, late, after_launch);
  pass->racing = racing;
  run_pass(pass, unsure_state, unsure);
  mem_free(racing);
}

/* Both edges of a pulse. A late cell may not pass on what a masked cell has just captured: that
 * would credit faults that act on both copies of its logic. */
static void run_pulse(const Pass *shared, Pulse pulse, int *unsure_state, int *unsure) {
  const Netlist *design = shared->design;
  const Procedure *procedure = shared->timed->procedure;
  bool after_launch = pulse == PULSE_CAPTURE && procedure_at_speed(procedure);
  run_edge(shared, false, after_launch, unsure_state, unsure);
  int always = timed_gate(shared->timed, GATE_ONE, NULL, 0);
  for (int cell = 0; cell < design->cell_count; cell++) {
    int column = response_of_cell(design, cell);
    if (!design->clocking[cell].trailing)
      unsure_state[cell] =
          pulse == PULSE_CAPTURE && procedure->masked[column] ? always : unsure[column];
  }
  run_edge(shared, true, after_launch, unsure_state, unsure);
}

/* A change of inputs follows the launch pulse so closely that it races the pulse's end. */
static void add_input_races(TimedLogic *timed, int *unsure_state) {
  const Netlist *design = timed->design;
  bool *needed = MEM_ARRAY(timed, bool, design->gate_count);
  int *changed = MEM_ARRAY(needed, int, design->gate_count);
  for (int cell = 0; cell < design->cell_count; cell++)
    needed[design->cells[cell].data] = design->clocking[cell].trailing;
  for (int gate = design->gate_count - 1; gate >= 0; gate--) {
    changed[gate] = NEVER;
    needed[gate] = needed[gate] && timed->constant[gate] == LOGIC_X;
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
      needed[design->fanin[pin]] |= needed[gate];
  }
  for (int input = 0; input < design->input_count; input++)
    if (needed[design->inputs[input].gate] &&
        procedure_input_changes(timed->procedure, design, input))
      changed[design->inputs[input].gate] = timed_has_changed(timed, design->inputs[input].gate);
  for (int gate = 0; gate < design->gate_count; gate++)
    for (int pin = design->fanin_start[gate]; needed[gate] && pin < design->fanin_start[gate + 1];
         pin++)
      changed[gate] = timed_either(timed, changed[gate], changed[design->fanin[pin]]);
  for (int cell = 0; cell < design->cell_count; cell++) {
    int race = changed[design->cells[cell].data];
    int clock = design->clocking[cell].input;
    if (race != NEVER && clock != NO_CLOCK)
      race = timed_pair(timed, GATE_AND, race, timed_before(timed, design->inputs[clock].gate));
    unsure_state[cell] = timed_either(timed, unsure_state[cell], race);
  }
  mem_free(needed);
}

static Pass *describe_design(TimedLogic *timed) {
  const Netlist *design = timed->design;
  Pass *shared = MEM_NEW(timed, Pass);
  int pin_count = design->fanin_start[design->gate_count];
  int *reader = MEM_ARRAY(shared, int, pin_count);
  bool *feeds_net = MEM_ARRAY(shared, bool, design->gate_count);
  int *cell_of = MEM_ARRAY(shared, int, design->gate_count);
  for (int net = 0; net < design->net_count; net++)
    feeds_net[design->nets[net].gate] = true;
  for (int gate = design->gate_count - 1; gate >= 0; gate--) {
    cell_of[gate] = NO_CELL;
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++) {
      reader[pin] = gate;
      feeds_net[design->fanin[pin]] |= feeds_net[gate];
    }
  }
  for (int cell = 0; cell < design->cell_count; cell++)
    cell_of[design->cells[cell].state] = cell;
  Groups *fanout = MEM_NEW(shared, Groups);
  *fanout = order_groups(shared, design->fanin, reader, pin_count, design->gate_count);
  *shared = (Pass){timed,
                   design,
                   fanout,
                   feeds_net,
                   .reach = domain_reach(shared, design, timed->procedure),
                   .cell_of = cell_of};
  shared->relays = find_relays(shared, shared);
  return shared;
}

void disturbance_add(TimedLogic *timed) {
  const Netlist *design = timed->design;
  Pass *shared = describe_design(timed);
  int *unsure_state = MEM_ARRAY(shared, int, design->cell_count);
  for (int cell = 0; cell < design->cell_count; cell++)
    unsure_state[cell] = NEVER;
  if (procedure_at_speed(timed->procedure)) {
    run_pulse(shared, PULSE_LAUNCH, unsure_state, timed->unsure);
    memcpy(timed->unsure_launch, timed->unsure, (size_t)response_width(design) * sizeof(int));
    for (int cell = 0; cell < design->cell_count; cell++)
      unsure_state[cell] = timed_before(timed, timed->unsure[response_of_cell(design, cell)]);
    add_input_races(timed, unsure_state);
  }
  run_pulse(shared, PULSE_CAPTURE, unsure_state, timed->unsure);
  mem_free(shared);
}
