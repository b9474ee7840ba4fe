#include "application.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/order.h"

#include <string.h>

static void place_chain(Application *application, int chain) {
  const Chains *chains = application->chains;
  const bool *inverted = application->netlist->scan->inverted;
  int start = chains->start[chain];
  int end = chains->start[chain + 1];
  bool so_far = false;
  for (int at = start; at < end; at++) {
    so_far ^= inverted[chains->cells[at]];
    application->places[start + end - 1 - at] = (StreamPlace){chains->cells[at], so_far, false};
  }
  bool whole = so_far ^ application->ports[chain].out_inverted;
  for (int at = start; at < end; at++)
    application->places[at].unload_inverted = whole ^ application->places[at].load_inverted;

  application->shift_count = max_int(application->shift_count, max_int(end - start, 1));
}

static void describe_shifting(Application *application, const Procedure *procedure) {
  for (int input = 0; input < application->netlist->input_count; input++) {
    const Port *port = &application->netlist->inputs[input];
    uint8_t level = procedure_shift_level(procedure, application->netlist, input);
    bool acts = port->role == ROLE_CLOCK || port->role == ROLE_RESET;
    application->inputs[CYCLE_REST][input] = acts ? level : DRIVE_KEEP;
    application->inputs[CYCLE_READY][input] = level;
    application->inputs[CYCLE_SHIFT][input] = port->role == ROLE_CLOCK ? DRIVE_PULSE : DRIVE_KEEP;
  }
}

static void add_speed(Application *application, double period) {
  int at = 0;
  while (at < application->speeds.count && application->speeds.items[at] > period)
    at++;
  if (at < application->speeds.count && application->speeds.items[at] == period)
    return;
  LIST_PUSH(application, application->speeds, period);
  double *speeds = application->speeds.items;
  memmove(speeds + at + 1, speeds + at,
          (size_t)(application->speeds.count - 1 - at) * sizeof *speeds);
  speeds[at] = period;
}

static void take_timing(Application *application, const TesterTiming *timing) {
  const Netlist *netlist = application->netlist;
  const Error *flaw = tester_timing_flaw(application, timing, netlist);
  if (flaw)
    fail(ERROR_STATE, "E2", "%s", flaw->message);
  application->timing = timing;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK)
      add_speed(application, tester_timing_clock_period(timing, input));
  if (application->speeds.count == 0)
    add_speed(application, timing->fast.period);
}

Application *application_create(void *owner, const Netlist *netlist, const TestProgram *contents,
                                const char *what) {
  const Procedure *procedure = contents->procedure;
  if (netlist->scan ? netlist->scan->chains->count == 0 : netlist->cell_count > 0)
    fail(ERROR_STATE, "E85",
         "%s needs real scan chains, and %s has none: run insert_scan first, or check_scan if it "
         "should have some",
         what, netlist->name);
  if (procedure->clock_group_count > 0)
    fail(ERROR_STATE, "E86",
         "%s cannot apply patterns that pulse groups of cells separately, since no port of %s "
         "selects a group: write the lcp format instead",
         what, netlist->name);
  if (netlist->input_count == 0 || netlist->output_count == 0)
    fail(ERROR_STATE, "E430", "%s needs an input and an output, and %s has not both", what,
         netlist->name);
  Application *application = MEM_NEW(owner, Application);
  application->netlist = netlist;
  application->chains = netlist->scan ? netlist->scan->chains : chains_balanced(application, 0, 0);
  application->ports = netlist->scan ? netlist->scan->ports : MEM_NEW(application, ChainPorts);
  application->chain_test = contents->chain_test;
  application->chain_test_loads = chain_test_loads(contents->chain_test, application->chains);
  application->places = MEM_ARRAY(application, StreamPlace, netlist->cell_count);
  application->load = MEM_ARRAY(application, uint8_t, netlist->cell_count);
  application->unload = MEM_ARRAY(application, uint8_t, netlist->cell_count);
  application->outputs = MEM_ARRAY(application, uint8_t, netlist->output_count);
  for (int kind = 0; kind < CYCLE_KINDS; kind++)
    application->inputs[kind] = MEM_ARRAY(application, uint8_t, netlist->input_count);
  for (int chain = 0; chain < application->chains->count; chain++)
    place_chain(application, chain);
  describe_shifting(application, procedure);
  take_timing(application,
              tester_timing_fit(application, contents->timing, netlist, contents->inputs_change));
  application->selection = contents->selection;
  return application;
}

void application_check_pulses(const Application *application, Runtime *runtime, bool at_speed) {
  const TesterTiming *timing = application->timing;
  for (int fast = 0; fast <= at_speed; fast++) {
    const Port *clock = tester_timing_short_pulse(timing, application->netlist, fast);
    if (clock && (fast ? timing->fast : timing->slow).pulse_is_given)
      runtime_say(runtime, "W57",
                  "the cells on %s need pulses of %g ns with gaps of %g ns, which the given %s "
                  "pulse does not leave",
                  clock->name, clock->min_pulse, clock->min_gap, fast ? "at-speed" : "shift");
    else if (clock)
      fail(ERROR_STATE, "E431",
           "the cells on %s need pulses of %g ns with gaps of %g ns, so a good chip would fail at "
           "this %s period: lengthen it with set_tester_timing",
           clock->name, clock->min_pulse, clock->min_gap, fast ? "at-speed" : "shift");
  }
}

void application_select_setup(Application *application, int step) {
  const Port *ports = application->netlist->inputs;
  const SetupStep *steps = application->timing->setup.items;
  uint8_t *inputs = application->inputs[CYCLE_SETUP];
  if (step == 0)
    memcpy(inputs, application->inputs[CYCLE_READY], (size_t)application->netlist->input_count);
  for (int i = 0; step > 0 && i < steps[step - 1].drives.count; i++) {
    SetupDrive before = steps[step - 1].drives.items[i];
    if (before.drive == DRIVE_PULSE)
      inputs[before.input] = ports[before.input].shift_value;
  }
  for (int i = 0; i < steps[step].drives.count; i++) {
    SetupDrive now = steps[step].drives.items[i];
    bool holds_reset = now.drive == DRIVE_PULSE && ports[now.input].role == ROLE_RESET;
    inputs[now.input] = holds_reset ? !ports[now.input].shift_value : now.drive;
  }
}

static uint8_t shifted_through(const Application *application, int at) {
  const StreamPlace *place = &application->places[at];
  return logic_invert_if(application->load[at], place->load_inverted != place->unload_inverted);
}

void application_select_chain_test(Application *application, int load) {
  for (int chain = 0; chain < application->chains->count; chain++) {
    int length = application_chain_length(application, chain);
    for (int bit = 0; bit < length; bit++) {
      int at = application->chains->start[chain] + bit;
      application->load[at] = chain_test_bit(application->chain_test, length, load, bit);
      application->unload[at] = shifted_through(application, at);
    }
  }
}

static uint8_t drive_of(const Port *port, uint8_t value) {
  if (port->role != ROLE_CLOCK)
    return value;
  return value == LOGIC_0 ? port->shift_value : DRIVE_PULSE;
}

/* A clock that is constrained to pulse may have yielded, which its own column says. */
static uint8_t input_in_cycle(const TestProgram *contents, int row, int input, int cycle) {
  const Procedure *procedure = contents->procedure;
  if (procedure_cycle(procedure, cycle).shifts && procedure_enables_shift(procedure, input))
    return procedure_input_source(procedure, input, cycle).level;
  return patterns_get(
      contents->patterns, row,
      procedure_input_column(procedure, input, procedure_cycle(procedure, cycle).pulse));
}

static uint8_t expected_at(const TestProgram *contents, int row, int column) {
  return procedure_observes(contents->procedure, column)
             ? patterns_get(contents->responses, row, column)
             : LOGIC_X;
}

static int slowest_pulsed(const Application *application) {
  double slowest = 0;
  for (int input = 0; input < application->netlist->input_count; input++) {
    double period = tester_timing_clock_period(application->timing, input);
    if (period > slowest && (application->inputs[CYCLE_LAUNCH][input] == DRIVE_PULSE ||
                             application->inputs[CYCLE_CAPTURE][input] == DRIVE_PULSE))
      slowest = period;
  }
  int speed = application->speeds.count - 1;
  while (speed > 0 && application->speeds.items[speed] != slowest)
    speed--;
  return speed;
}

void application_select_pattern(Application *application, const TestProgram *contents, int row) {
  const Netlist *netlist = application->netlist;
  const Procedure *procedure = contents->procedure;
  for (int at = 0; at < netlist->cell_count; at++) {
    const StreamPlace *place = &application->places[at];
    uint8_t state =
        patterns_get(contents->patterns, row, procedure_cell_column(procedure, place->cell));
    application->load[at] = logic_invert_if(state, place->load_inverted);
    application->unload[at] = logic_invert_if(
        expected_at(contents, row, response_of_cell(netlist, place->cell)), place->unload_inverted);
  }
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    uint8_t first = drive_of(port, input_in_cycle(contents, row, input, 0));
    application->inputs[CYCLE_SETTLE][input] = first == DRIVE_PULSE ? port->shift_value : first;
    application->inputs[CYCLE_LAUNCH][input] = first;
    application->inputs[CYCLE_CAPTURE][input] =
        drive_of(port, input_in_cycle(contents, row, input, procedure_cycle_count(procedure) - 1));
  }
  for (int output = 0; output < netlist->output_count; output++)
    application->outputs[output] = expected_at(contents, row, output);
  application->speed = slowest_pulsed(application);
}

/* A chain that rests should still hold its load, which tests its clock's gate. The chain test has
 * no rests. */
static void note_shift(Application *application, int chain, int row) {
  for (int at = application->chains->start[chain]; at < application->chains->start[chain + 1]; at++)
    application->held[at] =
        row != CHAIN_TEST && application->selection->unsteady[application->places[at].cell]
            ? LOGIC_X
            : shifted_through(application, at);
  application->holder[chain] = row;
}

/* Leaves the chain's part of `load` as it was. */
static void test_chain(Application *application, ScheduleWriter writer, int chain) {
  int length = application_chain_length(application, chain);
  uint8_t *bits = application->load + application->chains->start[chain];
  uint8_t *kept = mem_copy(application, bits, length, sizeof *bits);
  for (int load = 0; load < application->chain_test_loads; load++) {
    for (int bit = 0; bit < length; bit++)
      bits[bit] = chain_test_bit(application->chain_test, length, load, bit);
    writer.shift(writer.writer, chain);
    note_shift(application, chain, CHAIN_TEST);
  }
  memcpy(bits, kept, (size_t)length);
  mem_free(kept);
}

static bool resets_cells(const Application *application) {
  for (int input = 0; input < application->netlist->input_count; input++) {
    const Port *port = &application->netlist->inputs[input];
    if (port->role == ROLE_RESET &&
        (application->inputs[CYCLE_LAUNCH][input] != port->shift_value ||
         application->inputs[CYCLE_CAPTURE][input] != port->shift_value))
      return true;
  }
  return false;
}

static void note_pattern(Application *application, int row) {
  const Groups *clocked = &application->selection->schedule->clocked;
  if (resets_cells(application))
    memset(application->held, LOGIC_X, (size_t)application->netlist->cell_count);
  for (int i = clocked->start[row]; i < clocked->start[row + 1]; i++) {
    int chain = clocked->items[i];
    int start = application->chains->start[chain];
    memcpy(application->held + start, application->unload + start,
           (size_t)application_chain_length(application, chain));
    application->holder[chain] = row;
  }
}

void application_follow_schedule(Application *application, Runtime *runtime,
                                 const TestProgram *contents, ScheduleWriter writer) {
  const Schedule *schedule = application->selection->schedule;
  int cells = application->netlist->cell_count;
  application->held = memset(MEM_ARRAY(application, uint8_t, cells), LOGIC_X, (size_t)cells);
  application->holder = MEM_ARRAY(application, int, application->chains->count);
  for (int row = 0; row <= schedule->pattern_count; row++) {
    runtime_poll(runtime);
    if (row < schedule->pattern_count)
      application_select_pattern(application, contents, row);
    else
      memset(application->load, LOGIC_0, (size_t)cells);
    int first = schedule->shifted.start[row];
    int count = row == 0 ? application->chains->count : schedule->shifted.start[row + 1] - first;
    for (int i = 0; i < count; i++) {
      int chain = row == 0 ? i : schedule->shifted.items[first + i];
      if (row == 0)
        test_chain(application, writer, chain);
      writer.shift(writer.writer, chain);
      note_shift(application, chain, row);
    }
    if (row < schedule->pattern_count) {
      writer.apply(writer.writer, row);
      note_pattern(application, row);
    }
  }
}
