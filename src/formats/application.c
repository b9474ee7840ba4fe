#include "application.h"

#include "lcpsh/memory.h"
#include "lcpsh/order.h"

enum { CHAIN_TEST_PERIOD = 4 };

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

  int length = max_int(end - start, 1);
  application->shift_count = max_int(application->shift_count, length);
  application->chain_test_loads =
      max_int(application->chain_test_loads, (CHAIN_TEST_PERIOD + length - 1) / length);
}

static uint8_t level_while_shifting(const Port *port, InputMode mode) {
  if (port->role == ROLE_SCAN_IN)
    return LOGIC_0;
  if (port->role != ROLE_DATA)
    return port->shift_value;
  if (mode == INPUT_ZERO || mode == INPUT_ONE)
    return mode == INPUT_ONE;
  return LOGIC_X;
}

static void describe_shifting(Application *application, const Protocol *protocol) {
  for (int input = 0; input < application->netlist->input_count; input++) {
    const Port *port = &application->netlist->inputs[input];
    uint8_t level = level_while_shifting(port, protocol_input_mode(protocol, input));
    bool acts = port->role == ROLE_CLOCK || port->role == ROLE_RESET;
    application->inputs[CYCLE_REST][input] = acts ? level : DRIVE_KEEP;
    application->inputs[CYCLE_READY][input] = level;
    application->inputs[CYCLE_SHIFT][input] = port->role == ROLE_CLOCK ? DRIVE_PULSE : DRIVE_KEEP;
  }
}

Application *application_create(void *owner, const Netlist *netlist, const Protocol *protocol,
                                const char *what) {
  if (!netlist->scan)
    fail(ERROR_STATE,
         "%s needs real scan chains, and %s has none: run insert_scan first, or check_scan if it "
         "should have some",
         what, netlist->name);
  if (protocol->clock_group_count > 0)
    fail(ERROR_STATE,
         "%s cannot apply patterns that pulse groups of cells separately, since no port of %s "
         "selects a group: write the lcp format instead",
         what, netlist->name);
  Application *application = MEM_NEW(owner, Application);
  application->netlist = netlist;
  application->chains = netlist->scan->chains;
  application->ports = netlist->scan->ports;
  application->places = MEM_ARRAY(application, StreamPlace, netlist->cell_count);
  application->load = MEM_ARRAY(application, uint8_t, netlist->cell_count);
  application->unload = MEM_ARRAY(application, uint8_t, netlist->cell_count);
  application->outputs = MEM_ARRAY(application, uint8_t, netlist->output_count);
  for (int kind = 0; kind < CYCLE_KINDS; kind++)
    application->inputs[kind] = MEM_ARRAY(application, uint8_t, netlist->input_count);
  for (int chain = 0; chain < application->chains->count; chain++)
    place_chain(application, chain);
  describe_shifting(application, protocol);
  return application;
}

void application_select_chain_test(Application *application, int load) {
  for (int chain = 0; chain < application->chains->count; chain++) {
    int length = application_chain_length(application, chain);
    for (int bit = 0; bit < length; bit++) {
      int at = application->chains->start[chain] + bit;
      const StreamPlace *place = &application->places[at];
      application->load[at] = ((int64_t)load * length + bit) % CHAIN_TEST_PERIOD >= 2;
      application->unload[at] =
          logic_invert_if(application->load[at], place->load_inverted != place->unload_inverted);
    }
  }
}

static uint8_t drive_of(const Port *port, uint8_t value) {
  if (port->role != ROLE_CLOCK)
    return value;
  return value == LOGIC_0 ? port->shift_value : DRIVE_PULSE;
}

static uint8_t expected_at(const PatternFile *contents, int row, int column) {
  return protocol_observes(contents->protocol, column)
             ? patterns_get(contents->responses, row, column)
             : LOGIC_X;
}

void application_select_pattern(Application *application, const PatternFile *contents, int row) {
  const Netlist *netlist = application->netlist;
  const Protocol *protocol = contents->protocol;
  for (int at = 0; at < netlist->cell_count; at++) {
    const StreamPlace *place = &application->places[at];
    uint8_t state =
        patterns_get(contents->patterns, row, protocol_cell_column(protocol, place->cell));
    application->load[at] = logic_invert_if(state, place->load_inverted);
    application->unload[at] = logic_invert_if(
        expected_at(contents, row, netlist->output_count + place->cell), place->unload_inverted);
  }
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    int later =
        protocol_has_second_vector(protocol) ? protocol_second_column(protocol, input) : input;
    uint8_t first = drive_of(port, patterns_get(contents->patterns, row, input));
    application->inputs[CYCLE_SETTLE][input] = first == DRIVE_PULSE ? port->shift_value : first;
    application->inputs[CYCLE_LAUNCH][input] = first;
    application->inputs[CYCLE_CAPTURE][input] =
        drive_of(port, patterns_get(contents->patterns, row, later));
  }
  for (int output = 0; output < netlist->output_count; output++)
    application->outputs[output] = expected_at(contents, row, output);
}
