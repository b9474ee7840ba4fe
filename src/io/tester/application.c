#include "application.h"
#include <math.h>

#include "lcpsh/base/memory.h"
#include "lcpsh/base/order.h"
#include "lcpsh/io/test_length.h"

#include <limits.h>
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
  bool whole =
      so_far ^ (!application->codec && application->netlist->scan->ports[chain].out_inverted);
  for (int at = start; at < end; at++)
    application->places[at].unload_inverted = whole ^ application->places[at].load_inverted;
}

static ScanStreams list_streams(Application *application, bool out) {
  const Codec *codec = application->codec;
  const IntList *ports = !codec ? NULL : out ? &codec->scan_outs : &codec->channels;
  int count = ports ? ports->count : application->chains->count;
  ScanStreams streams = {MEM_ARRAY(application, ScanStream, count), .count = count};
  for (int i = 0; i < count; i++) {
    const ChainPorts *own = ports ? NULL : &application->netlist->scan->ports[i];
    int length = ports ? codec->shifts : application_chain_length(application, i);
    int port = ports ? ports->items[i] : out ? own->scan_out : own->scan_in;
    streams.items[i] = (ScanStream){port, streams.bits, length};
    streams.bits += length;
    application->shift_count = max_int(application->shift_count, max_int(length, 1));
  }
  return streams;
}

static void describe_chains(Application *application, ChainTest test) {
  const Netlist *netlist = application->netlist;
  application->chains = netlist->scan ? netlist->scan->chains : chains_balanced(application, 0, 0);
  application->codec = netlist_codec(netlist);
  application->chain_test = test;
  application->chain_test_loads = application->codec ? application->codec->test_loads->count
                                                     : chain_test_loads(test, application->chains);
  application->places = MEM_ARRAY(application, StreamPlace, netlist->cell_count);
  for (int chain = 0; chain < application->chains->count; chain++)
    place_chain(application, chain);
  application->ins = list_streams(application, false);
  application->outs = list_streams(application, true);
  application->load = MEM_ARRAY(application, uint8_t, application->ins.bits);
  application->unload = MEM_ARRAY(application, uint8_t, application->outs.bits);
}

static void describe_shifting(Application *application, const TestProgram *contents) {
  for (int input = 0; input < application->netlist->input_count; input++) {
    const Port *port = &application->netlist->inputs[input];
    uint8_t level = procedure_shift_level(contents->procedure, application->netlist, input);
    level = level == LOGIC_X && contents->drives_all_in_shift ? LOGIC_0 : level;
    bool acts = port->role == ROLE_CLOCK || port->role == ROLE_RESET;
    application->inputs[CYCLE_REST][input] = acts ? level : DRIVE_KEEP;
    application->inputs[CYCLE_READY][input] = port->role == ROLE_FAST_CLOCK ? DRIVE_PULSE : level;
    application->inputs[CYCLE_SHIFT][input] = port->role == ROLE_CLOCK ? DRIVE_PULSE : DRIVE_KEEP;
    uint8_t clear =
        application_clears(application) ? application->codec->clearing[input] : DRIVE_KEEP;
    application->inputs[CYCLE_CLEAR][input] =
        clear == DRIVE_KEEP ? application->inputs[CYCLE_READY][input] : clear;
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

int application_fast_pulses(const Application *application, int input) {
  for (int i = 0; i < application->netlist->controllers.count; i++) {
    const ClockController *controller = &application->netlist->controllers.items[i];
    if (controller->fast_clock == input)
      return (int)lround(application->timing->slow.period / controller->period);
  }
  return 0;
}

static int count_wait_cycles(const Netlist *netlist, double slow) {
  int cycles = 0;
  for (int i = 0; i < netlist->controllers.count; i++) {
    const ClockController *controller = &netlist->controllers.items[i];
    double burst = (controller->latency + controller->enables.count + 1) * controller->period;
    cycles = max_int(cycles, (int)fmin(ceil(burst / slow), INT_MAX));
  }
  return cycles;
}

static void fit_controllers(Application *application, const Procedure *procedure) {
  const Netlist *netlist = application->netlist;
  double slow = application->timing->slow.period;
  for (int i = 0; i < netlist->controllers.count; i++) {
    const ClockController *controller = &netlist->controllers.items[i];
    if (!tester_timing_divides(controller->period, slow))
      fail(ERROR_STATE, "E468",
           "%s runs freely, so the shift period must be from 1 to %d times its %g ns: see "
           "set_tester_timing",
           netlist->inputs[controller->fast_clock].name, MOST_FAST_PULSES, controller->period);
  }
  application->wait_cycles = count_wait_cycles(netlist, slow);
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    if ((port->rests || port->kind == PORT_CONTROLLER) && procedure->controller_count > 0 &&
        procedure->input_mode[input] != procedure_default_mode(port))
      fail(ERROR_STATE, "E469",
           "these patterns drive %s in a way that the clock controller does not allow", port->name);
  }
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
  describe_chains(application, contents->chain_test);
  application->outputs = MEM_ARRAY(application, uint8_t, netlist->output_count);
  for (int kind = 0; kind < CYCLE_KINDS; kind++)
    application->inputs[kind] = MEM_ARRAY(application, uint8_t, netlist->input_count);
  describe_shifting(application, contents);
  take_timing(application,
              tester_timing_fit(application, contents->timing, netlist, contents->inputs_change));
  application->selection = contents->selection;
  application->at_speed = procedure_at_speed(procedure) && netlist->controllers.count == 0;
  application->no_outputs = memset(MEM_ARRAY(application, uint8_t, netlist->output_count), LOGIC_X,
                                   (size_t)netlist->output_count);
  application->early =
      MEM_ARRAY(application, uint8_t, (int64_t)procedure->early_cycles * netlist->input_count);
  fit_controllers(application, procedure);
  return application;
}

int64_t test_length(void *scratch, const Netlist *netlist, const TestProgram *contents) {
  const Procedure *procedure = contents->procedure;
  Application *application = MEM_NEW(scratch, Application);
  application->netlist = netlist;
  describe_chains(application, contents->chain_test);
  const TesterTiming *timing =
      tester_timing_fit(application, contents->timing, netlist, contents->inputs_change);
  int64_t waits = count_wait_cycles(netlist, timing->slow.period);
  int capture = netlist->scan ? 2 : 1; /* with its rest */
  int64_t cycles = max_int(timing->setup_cycles, 1);
  if (netlist->scan)
    cycles += (application->chain_test_loads + (int64_t)contents->patterns->count + 1) *
              (application_clears(application) + 1 + application->shift_count);
  for (int row = 0; row < contents->patterns->count; row++) {
    int early = -procedure_first_cycle(procedure, contents->patterns, row);
    cycles += capture + (waits > 0                       ? 1 + waits
                         : procedure_at_speed(procedure) ? 2 + early
                                                         : capture * early);
  }
  mem_free(application);
  return cycles;
}

void application_check_pulses(const Application *application, Runtime *runtime) {
  const TesterTiming *timing = application->timing;
  for (int fast = 0; fast <= application->at_speed; fast++) {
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
  uint8_t *inputs = application->inputs[CYCLE_SETUP];
  if (step == 0)
    memcpy(inputs, application->inputs[CYCLE_READY], (size_t)application->netlist->input_count);
  setup_sequence_advance(&application->timing->setup, step, application->netlist->inputs, inputs);
  for (int i = 0; i < application->netlist->controllers.count; i++)
    inputs[application->netlist->controllers.items[i].fast_clock] = DRIVE_PULSE;
}

static uint8_t shifted_through(const Application *application, int at) {
  const StreamPlace *place = &application->places[at];
  return logic_invert_if(application->load[at], place->load_inverted != place->unload_inverted);
}

void application_select_chain_test(Application *application, int load) {
  if (application->codec) {
    patterns_unpack(application->codec->test_loads, load, application->load);
    patterns_unpack(application->codec->test_unloads, load, application->unload);
    return;
  }
  for (int chain = 0; chain < application->chains->count; chain++) {
    int length = application_chain_length(application, chain);
    for (int bit = 0; bit < length; bit++) {
      int at = application->chains->start[chain] + bit;
      application->load[at] = chain_test_bit(application->chain_test, length, load, bit);
      application->unload[at] = shifted_through(application, at);
    }
  }
}

void application_select_last_unload(Application *application) {
  memset(application->load, LOGIC_0, (size_t)application->ins.bits);
}

static uint8_t drive_of(const Port *port, uint8_t value) {
  if (port->role == ROLE_FAST_CLOCK)
    return DRIVE_PULSE;
  if (port->role != ROLE_CLOCK)
    return port->kind == PORT_PAD_DRIVE && value == LOGIC_X ? LOGIC_0 : value;
  return value == LOGIC_0 ? port->shift_value : DRIVE_PULSE;
}

/* A clock that is constrained to pulse may have yielded, which its own column says. */
static uint8_t input_in_cycle(const TestProgram *contents, int row, int input, int cycle) {
  const Procedure *procedure = contents->procedure;
  if (procedure_cycle(procedure, cycle).shifts && procedure_enables_shift(procedure, input))
    return procedure_input_source(procedure, input, cycle).level;
  return patterns_get(contents->patterns, row, procedure_cycle_column(procedure, input, cycle));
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
    for (int i = 0; period > slowest && i < application->cycles.count; i++)
      if (application->cycles.items[i].inputs[input] == DRIVE_PULSE)
        slowest = period;
  }
  int speed = application->speeds.count - 1;
  while (speed > 0 && application->speeds.items[speed] != slowest)
    speed--;
  return speed;
}

static void add_cycle(Application *application, CycleKind kind, const uint8_t *inputs) {
  LIST_PUSH(application, application->cycles,
            (PatternCycle){kind, inputs, application->no_outputs});
}

/* The controllers start when scan enable falls, so the other inputs come first. A pad waits for it
 * if the chip drives that in shift. */
static void list_controlled_cycles(Application *application) {
  uint8_t *settle = application->inputs[CYCLE_SETTLE];
  for (int input = 0; input < application->netlist->input_count; input++) {
    const Port *port = &application->netlist->inputs[input];
    settle[input] = application->inputs[CYCLE_CAPTURE][input];
    if (port->role == ROLE_SCAN_ENABLE || (port->kind == PORT_PAD_DRIVE && !port->shift_value))
      settle[input] = port->shift_value;
  }
  add_cycle(application, CYCLE_SETTLE, settle);
  add_cycle(application, CYCLE_WAIT, application->inputs[CYCLE_CAPTURE]);
}

static void list_pulsed_cycles(Application *application, const TestProgram *contents, int row) {
  const Netlist *netlist = application->netlist;
  uint8_t *settle = application->inputs[CYCLE_SETTLE];
  int first = procedure_first_cycle(contents->procedure, contents->patterns, row);
  if (application->at_speed && !application->selection)
    add_cycle(application, CYCLE_SETTLE, settle);
  for (int cycle = first; cycle < 0; cycle++) {
    uint8_t *inputs = application->early + (ptrdiff_t)(cycle - first) * netlist->input_count;
    for (int input = 0; input < netlist->input_count; input++)
      inputs[input] =
          drive_of(&netlist->inputs[input], input_in_cycle(contents, row, input, cycle));
    add_cycle(application, application->at_speed ? CYCLE_LAUNCH : CYCLE_CAPTURE, inputs);
  }
  if (application->at_speed)
    add_cycle(application, CYCLE_LAUNCH, application->inputs[CYCLE_LAUNCH]);
  const uint8_t *opening = first < 0 ? application->early : application->inputs[CYCLE_LAUNCH];
  for (int input = 0; input < netlist->input_count; input++)
    settle[input] =
        opening[input] == DRIVE_PULSE ? netlist->inputs[input].shift_value : opening[input];
}

static void select_coded_streams(Application *application, const TestProgram *contents, int row) {
  const Codec *codec = application->codec;
  int column = procedure_column(contents->procedure, COLUMN_LOAD_BIT, 0);
  for (int at = 0; at < application->ins.bits; at++)
    application->load[at] = at % codec->shifts < codec->lead
                                ? LOGIC_0
                                : patterns_get(contents->patterns, row, column++);
  for (int at = 0; at < application->outs.bits; at++)
    application->unload[at] =
        patterns_get(contents->responses, row, expected_of_unload(application->netlist, at));
}

static void select_plain_streams(Application *application, const TestProgram *contents, int row) {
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
}

void application_select_pattern(Application *application, const TestProgram *contents, int row) {
  const Netlist *netlist = application->netlist;
  const Procedure *procedure = contents->procedure;
  (application->codec ? select_coded_streams : select_plain_streams)(application, contents, row);
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    application->inputs[CYCLE_LAUNCH][input] =
        drive_of(port, input_in_cycle(contents, row, input, 0));
    application->inputs[CYCLE_CAPTURE][input] =
        drive_of(port, input_in_cycle(contents, row, input, procedure_cycle_count(procedure) - 1));
  }
  for (int output = 0; output < netlist->output_count; output++)
    application->outputs[output] = expected_at(contents, row, output);
  application->cycles.count = 0;
  if (application->wait_cycles > 0)
    list_controlled_cycles(application);
  else
    list_pulsed_cycles(application, contents, row);
  LIST_PUSH(
      application, application->cycles,
      (PatternCycle){CYCLE_CAPTURE, application->inputs[CYCLE_CAPTURE], application->outputs});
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
      application_select_last_unload(application);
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
