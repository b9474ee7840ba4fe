/* The logic that says when a capture is unsure.
 *
 * A rail runs beside the gates of an exception's paths, from one of its sets to the next. It is 1
 * where a change that the pattern really makes may be under way at the wrong time. A gate stops it
 * with a controlling value on an input that no rail marks. Past an exception's last set it joins
 * the final rail, which runs on to the captures, and which also starts at each unsure cell. */
#include "timed_logic.h"

#include "lcpsh/order.h"

/* A rail at one gate of the design. */
typedef struct {
  int rail;
  int joins; /* the rail that takes it up here, or NO_RAIL */
  int value; /* a gate, or NEVER; at first, only what starts here */
} Member;

/* No new gate has the number 0, so that can stand for "not yet". */
enum { NO_CELL = -1, NO_RAIL = -1, FINAL = -2 };

/* The captures of one edge of one pulse. */
typedef struct {
  TimedLogic *timed;
  const Netlist *design;
  const Groups *fanout;
  const bool *feeds_net; /* for each gate: it is not just inside a flip-flop */
  bool late;
  bool after_launch; /* it is the capture pulse of a transition test */
  const bool *useful;
  int *cell_of;   /* for each gate: its cell if it is a state, or NO_CELL */
  int *change[2]; /* for each source, what starts a setup rail and a hold rail; 0 until asked */

  /* Laying a rail. Each gate is marked with the last rail that it was found for. */
  int rail_count;
  int *wanted;
  int *goal;
  int *laid;
  IntList walk;
  IntList starts;
  IntList finals; /* where the final rail starts */
  IntList gates;  /* of each member */
  LIST(Member) members;

  /* Making the gates. */
  Groups at_gate;
  int *marked;   /* for each gate: some rail is 1 there; 0 until asked */
  int *arriving; /* for each rail: from the gate's inputs */
  int *joining;  /* for each rail: from the rail before it */
} Pass;

static bool input_changes(const TimedLogic *timed, int input) {
  return protocol_has_second_vector(timed->protocol) &&
         protocol_input_mode(timed->protocol, input) == INPUT_FREE &&
         timed->design->inputs[input].role != ROLE_CLOCK;
}

static int has_changed(TimedLogic *timed, int source) {
  return timed_pair(timed, GATE_XOR, source, timed_before(timed, source));
}

static int will_change(TimedLogic *timed, int cell) {
  return timed_pair(timed, GATE_XOR, timed->design->cells[cell].state, timed_next(timed, cell));
}

/* A slow path matters if its source changed at an earlier edge, and a fast one at this edge. */
static int change_at(Pass *pass, int source, bool hold) {
  int *change = &pass->change[hold][source];
  if (*change != 0)
    return *change;
  int cell = pass->cell_of[source];
  bool leading = cell != NO_CELL && !pass->design->clocking[cell].trailing;
  if (hold)
    return *change =
               cell == NO_CELL || (pass->late && leading) ? NEVER : will_change(pass->timed, cell);
  int earlier = pass->after_launch ? has_changed(pass->timed, source) : NEVER;
  return *change = timed_either(pass->timed, earlier,
                                pass->late && leading ? will_change(pass->timed, cell) : NEVER);
}

static int gate_of_point(const Netlist *design, Point point, bool as_start) {
  if (!point_is_cell(point))
    return design->lines[point_index(point)].gate;
  return as_start ? design->cells[point_index(point)].state
                  : design->cells[point_index(point)].data;
}

/* Marks a set's gates as the rail's goals, and lists in `walk` all that lead to them. */
static void want_goals(Pass *pass, const IntList *set, int rail) {
  const Netlist *design = pass->design;
  pass->walk.count = 0;
  for (int i = 0; i < set->count; i++) {
    int gate = gate_of_point(design, set->items[i], false);
    if (pass->useful[gate] && pass->goal[gate] != rail) {
      pass->goal[gate] = pass->wanted[gate] = rail;
      LIST_PUSH(pass, pass->walk, gate);
    }
  }
  for (int i = 0; i < pass->walk.count; i++) {
    int gate = pass->walk.items[i];
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++) {
      int input = design->fanin[pin];
      if (pass->useful[input] && pass->wanted[input] != rail) {
        pass->wanted[input] = rail;
        LIST_PUSH(pass, pass->walk, input);
      }
    }
  }
}

static void add_member(Pass *pass, int gate, int rail, int start) {
  if (!pass->useful[gate] || pass->laid[gate] == rail)
    return;
  pass->laid[gate] = rail;
  LIST_PUSH(pass, pass->gates, gate);
  LIST_PUSH(pass, pass->members, (Member){rail, NO_RAIL, start});
}

/* Extends the rail from its members, which start at `first`. What a cell holds on to is no timing
 * path, so only the final rail goes from a state to anything but its outputs. */
static void extend_rail(Pass *pass, int rail, int first, bool has_goals, bool final) {
  const Groups *fanout = pass->fanout;
  for (int member = first; member < pass->members.count; member++) {
    int gate = pass->gates.items[member];
    bool only_outputs = !final && pass->cell_of[gate] != NO_CELL;
    for (int i = fanout->start[gate]; i < fanout->start[gate + 1]; i++) {
      int reader = fanout->items[i];
      if ((!has_goals || pass->wanted[reader] == rail) &&
          (!only_outputs || pass->feeds_net[reader]))
        add_member(pass, reader, rail, NEVER);
    }
  }
}

static uint64_t domain_bit(const Pass *pass, int cell) {
  return domains_bit(pass->timed->protocol->domains,
                     cell == NO_CELL ? NO_CLOCK : pass->design->clocking[cell].input);
}

/* Starts a rail at the sources that can change in a pattern that one of its ends captures. */
static void start_at_sources(Pass *pass, const Exception *exception, int rail, bool has_goals) {
  const IntList *from = &exception->sets[0];
  const IntList *to = &exception->sets[exception->set_count - 1];
  uint64_t domains = to->count > 0 ? 0 : UINT64_MAX;
  for (int i = 0; i < to->count; i++)
    if (pass->useful[gate_of_point(pass->design, to->items[i], false)])
      domains |=
          domain_bit(pass, point_is_cell(to->items[i]) ? point_index(to->items[i]) : NO_CELL);
  int count = from->count > 0 ? from->count
              : has_goals     ? pass->walk.count
                              : pass->design->gate_count;
  for (int i = 0; i < count; i++) {
    int gate = from->count > 0 ? gate_of_point(pass->design, from->items[i], true)
               : has_goals     ? pass->walk.items[i]
                               : i;
    if (pass->design->kind[gate] > GATE_STATE || !pass->useful[gate] ||
        (has_goals && pass->wanted[gate] != rail) ||
        !(domain_bit(pass, pass->cell_of[gate]) & domains))
      continue;
    int change = change_at(pass, gate, exception->hold);
    if (change != NEVER)
      add_member(pass, gate, rail, change);
  }
}

static void lay_exception(Pass *pass, const Exception *exception) {
  int last = exception->set_count - 1;
  if (last > 1 && exception->sets[last].count == 0)
    last--;
  for (int set = 1; set <= last; set++) {
    int rail = ++pass->rail_count;
    int first = pass->members.count;
    bool has_goals = exception->sets[set].count > 0;
    want_goals(pass, &exception->sets[set], rail);
    if (set == 1)
      start_at_sources(pass, exception, rail, has_goals);
    for (int i = 0; set > 1 && i < pass->starts.count; i++)
      if (pass->wanted[pass->starts.items[i]] == rail)
        add_member(pass, pass->starts.items[i], rail, NEVER);
    extend_rail(pass, rail, first, has_goals, false);

    pass->starts.count = 0;
    for (int member = first; member < pass->members.count; member++) {
      int gate = pass->gates.items[member];
      if (has_goals ? pass->goal[gate] != rail : pass->design->kind[gate] != GATE_SINK)
        continue;
      pass->members.items[member].joins = set < last ? rail + 1 : FINAL;
      LIST_PUSH(pass, *(set < last ? &pass->starts : &pass->finals), gate);
    }
  }
}

/* `unsure_state` is for each cell. */
static void lay_final_rail(Pass *pass, const int *unsure_state) {
  int rail = ++pass->rail_count;
  int first = pass->members.count;
  for (int cell = 0; cell < pass->design->cell_count; cell++)
    if (unsure_state[cell] != NEVER)
      add_member(pass, pass->design->cells[cell].state, rail, unsure_state[cell]);
  for (int i = 0; i < pass->finals.count; i++)
    add_member(pass, pass->finals.items[i], rail, NEVER);
  extend_rail(pass, rail, first, false, true);
}

static Member *member_at(const Pass *pass, int place) {
  return &pass->members.items[pass->at_gate.items[place]];
}

static int marked_at(Pass *pass, int gate) {
  if (pass->marked[gate] == 0) {
    pass->marked[gate] = NEVER;
    for (int i = pass->at_gate.start[gate]; i < pass->at_gate.start[gate + 1]; i++)
      pass->marked[gate] = timed_either(pass->timed, pass->marked[gate], member_at(pass, i)->value);
  }
  return pass->marked[gate];
}

static bool has_rail(const Pass *pass, int gate) {
  return pass->at_gate.start[gate] < pass->at_gate.start[gate + 1];
}

/* Lists in `walk` what must all be 1 for a gate to let a change through. */
static void list_openings(Pass *pass, int gate) {
  const Netlist *design = pass->design;
  GateKind kind = design->kind[gate];
  const int *first = design->fanin + design->fanin_start[gate];
  const int *end = design->fanin + design->fanin_start[gate + 1];
  int with_rails = 0;
  for (const int *input = first; input < end; input++)
    with_rails += has_rail(pass, *input);
  pass->walk.count = 0;
  for (const int *input = first; kind >= GATE_AND && kind <= GATE_NOR && input < end; input++) {
    if (pass->timed->constant[*input] != LOGIC_X || with_rails == has_rail(pass, *input))
      continue;
    int value = pass->late ? pass->timed->late[*input] : *input;
    int open = kind >= GATE_OR ? timed_not(pass->timed, value) : value;
    LIST_PUSH(pass, pass->walk, timed_either(pass->timed, open, marked_at(pass, *input)));
  }
}

static void make_rails_at(Pass *pass, int gate) {
  const Netlist *design = pass->design;
  const int *start = pass->at_gate.start;
  TimedLogic *timed = pass->timed;
  for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
    for (int i = start[design->fanin[pin]]; i < start[design->fanin[pin] + 1]; i++) {
      int *arriving = &pass->arriving[member_at(pass, i)->rail];
      if (*arriving != 0)
        *arriving = timed_either(timed, *arriving, member_at(pass, i)->value);
    }
  list_openings(pass, gate);
  LIST_PUSH(pass, pass->walk, NEVER);
  for (int i = start[gate]; i < start[gate + 1]; i++) {
    Member *member = member_at(pass, i);
    int passed = pass->walk.items[pass->walk.count - 1] = pass->arriving[member->rail];
    if (passed != NEVER)
      passed = timed_gate(timed, GATE_AND, pass->walk.items, pass->walk.count);
    member->value = timed_either(timed, timed_either(timed, passed, member->value),
                                 pass->joining[member->rail]);
    int joins = member->joins == FINAL ? pass->rail_count : member->joins;
    if (joins != NO_RAIL && pass->arriving[joins] != 0)
      pass->joining[joins] = timed_either(timed, pass->joining[joins], member->value);
  }
}

/* While a gate's rails are made, theirs are the only entries of `arriving` that are not 0. */
static void make_rails(Pass *pass) {
  int gate_count = pass->design->gate_count;
  pass->at_gate = order_groups(pass, pass->gates.items, NULL, pass->gates.count, gate_count);
  pass->marked = MEM_ARRAY(pass, int, gate_count);
  pass->arriving = MEM_ARRAY(pass, int, pass->rail_count + 1);
  pass->joining = MEM_ARRAY(pass, int, pass->rail_count + 1);
  const int *start = pass->at_gate.start;
  for (int gate = 0; gate < gate_count; gate++) {
    for (int i = start[gate]; i < start[gate + 1]; i++)
      pass->arriving[member_at(pass, i)->rail] = pass->joining[member_at(pass, i)->rail] = NEVER;
    if (has_rail(pass, gate))
      make_rails_at(pass, gate);
    for (int i = start[gate]; i < start[gate + 1]; i++)
      pass->arriving[member_at(pass, i)->rail] = 0;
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
      if (!input_changes(pass->timed, input))
        pass->change[hold][design->inputs[input].gate] = NEVER;
  }
  return pass;
}

/* Sets `unsure` for the response columns that capture on one edge, and frees the pass. */
static void run_pass(Pass *pass, const int *unsure_state, int *unsure) {
  const Netlist *design = pass->design;
  const Protocol *protocol = pass->timed->protocol;
  bool at_speed = protocol->fault_model == FAULTS_LOC;
  for (int i = 0; protocol->exceptions && i < protocol->exceptions->count; i++)
    if (protocol->exceptions->items[i].hold || (at_speed && (pass->after_launch || pass->late)))
      lay_exception(pass, &protocol->exceptions->items[i]);
  lay_final_rail(pass, unsure_state);
  make_rails(pass);
  for (int column = 0; column < protocol_response_width(protocol); column++) {
    int cell = column - design->output_count;
    int sink = cell < 0 ? design->outputs[column].gate : design->cells[cell].data;
    if (pass->late != (cell >= 0 && design->clocking[cell].late))
      continue;
    const Member *last =
        has_rail(pass, sink) ? member_at(pass, pass->at_gate.start[sink + 1] - 1) : NULL;
    unsure[column] = last && last->rail == pass->rail_count ? last->value : NEVER;
  }
  mem_free(pass);
}

/* Both edges of a pulse. A late cell may not pass on what a masked cell has just captured: that
 * would credit faults that act on both copies of its logic. */
static void run_pulse(const Pass *shared, Pulse pulse, int *unsure_state, int *unsure) {
  const Netlist *design = shared->design;
  const Protocol *protocol = shared->timed->protocol;
  bool after_launch = pulse == PULSE_CAPTURE && protocol->fault_model == FAULTS_LOC;
  run_pass(start_pass(shared, false, after_launch), unsure_state, unsure);
  int always = timed_gate(shared->timed, GATE_ONE, NULL, 0);
  for (int cell = 0; cell < design->cell_count; cell++) {
    int column = design->output_count + cell;
    if (!design->clocking[cell].trailing)
      unsure_state[cell] =
          pulse == PULSE_CAPTURE && protocol->masked[column] ? always : unsure[column];
  }
  run_pass(start_pass(shared, true, after_launch), unsure_state, unsure);
}

/* The second input vector follows the launch pulse so closely that it races the pulse's end. */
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
    if (needed[design->inputs[input].gate] && input_changes(timed, input))
      changed[design->inputs[input].gate] = has_changed(timed, design->inputs[input].gate);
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
  *shared = (Pass){timed, design, fanout, feeds_net, .cell_of = cell_of};
  return shared;
}

void disturbance_add(TimedLogic *timed) {
  const Netlist *design = timed->design;
  Pass *shared = describe_design(timed);
  int *unsure_state = MEM_ARRAY(shared, int, design->cell_count);
  for (int cell = 0; cell < design->cell_count; cell++)
    unsure_state[cell] = NEVER;
  if (timed->protocol->fault_model == FAULTS_LOC) {
    run_pulse(shared, PULSE_LAUNCH, unsure_state, timed->unsure);
    for (int cell = 0; cell < design->cell_count; cell++)
      unsure_state[cell] = timed_before(timed, timed->unsure[design->output_count + cell]);
    add_input_races(timed, unsure_state);
  }
  run_pulse(shared, PULSE_CAPTURE, unsure_state, timed->unsure);
  mem_free(shared);
}
