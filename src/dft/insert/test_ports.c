/* The ports that scan uses: the user's, which may have other work too, or new ones. */
#include "../scan_trace.h"
#include "editor.h"

#include <stdio.h>
#include <string.h>

enum { NAME_ROOM = 48 };

int test_port_add(Editor *editor, const char *stem, int number, int output_net) {
  Circuit *circuit = editor->circuit;
  char wish[NAME_ROOM];
  (void)snprintf(wish, sizeof wish, number < 0 ? "%s" : "%s%d", stem, number);
  const char *name = NULL;
  do
    name = names_text(editor->port_names, names_add_unique(editor->port_names, wish, '_'));
  while (names_find(circuit->net_names, name) != NO_NAME ||
         names_find(circuit->instance_names, name) != NO_NAME ||
         names_find(circuit->hierarchy->block_names, name) != NO_NAME ||
         (circuit->scopes && scopes_have_top_wire(circuit->scopes, name)));
  int net = output_net == NO_NET ? circuit_add_net(circuit, name) : output_net;
  PortDeclaration port = {name, output_net == NO_NET ? PORT_INPUT : PORT_OUTPUT,
                          .place = circuit->instances.items[0].place};
  circuit_add_port(circuit, port, &net);
  return circuit->bits.count - 1;
}

void test_port_declare(Editor *editor, DftSignal signal) {
  dft_signals_declare(editor->circuit, &editor->result.signals, signal);
}

bool test_port_is_declared(const Editor *editor, int bit) {
  for (int i = 0; i < editor->result.signals.count; i++)
    if (editor->result.signals.items[i].bit == bit)
      return true;
  return false;
}

IntList test_ports_declared(Editor *editor, PortRole role) {
  IntList bits = {0};
  for (int i = 0; i < editor->result.signals.count; i++)
    if (editor->result.signals.items[i].role == role)
      LIST_PUSH(editor, bits, editor->result.signals.items[i].bit);
  return bits;
}

/* The output of a pad cell that shows the net, which may be open; or NULL. */
static int *receiver_of(const Instance *pad, int net) {
  const CellType *type = pad->type;
  for (int pin = 0; type->is_pad && pin < type->pin_count; pin++)
    for (int other = 0; pad->nets[pin] == net && other < type->pin_count; other++)
      if (other != pin && type->pins[other].direction == PIN_OUTPUT &&
          function_mentions(type->pins[other].function, TERM_PIN, pin) &&
          !function_mentions(type->pins[other].function, TERM_NOT, 0))
        return &pad->nets[other];
  return NULL;
}

int test_port_hookup(const Editor *editor, int bit) {
  const PortBit *port = &editor->circuit->bits.items[bit];
  for (int index = 0;
       bit < editor->original->bits.count && index < editor->original->instances.count; index++) {
    int *inner = receiver_of(editor_instance(editor, index), port->net);
    if (inner && *inner == NO_NET)
      *inner = circuit_add_net(
          editor->circuit, mem_join(editor->kit, editor_instance(editor, index)->name, "_core"));
    if (inner)
      return *inner;
  }
  return port->net;
}

int test_input_hookup(const Editor *editor, int input) {
  const Netlist *netlist = editor->plan->netlist;
  for (int i = 0; i < netlist->controllers.count; i++)
    if (netlist->controllers.items[i].output == input)
      return editor->result.signals.controllers.items[i].output;
  return test_port_hookup(editor, circuit_find_bit(editor->circuit, netlist->inputs[input].name));
}

void test_port_move(Editor *editor, int bit, int net) {
  LIST_PUSH(editor, editor->moved, bit);
  LIST_PUSH(editor, editor->moved, editor->circuit->bits.items[bit].net);
  editor->circuit->bits.items[bit].net = net;
}

/* Does the design use the input for anything but scan? */
static bool is_shared(Editor *editor, int bit) {
  const Circuit *circuit = editor->original;
  if (bit >= circuit->bits.count)
    return false;
  Loads *loads = loads_create(editor, circuit);
  bool *seen = MEM_ARRAY(loads, bool, loads->net_count);
  IntList open = {0};
  LIST_PUSH(loads, open, circuit->bits.items[bit].net);
  bool shared = false;
  while (open.count > 0 && !shared) {
    int net = open.items[--open.count];
    shared = loads->on_port[net] & ON_OUTPUT;
    for (int i = 0; !seen[net] && i < loads_count(loads, net); i++) {
      PinOf reader = loads_reader(loads, net, i);
      const Instance *instance = &circuit->instances.items[reader.instance];
      Repeater repeater = cell_as_repeater(instance->type);
      if (repeater.input >= 0)
        LIST_PUSH(loads, open, instance->nets[repeater.output]);
      else
        shared |= instance->type->pins[reader.pin].use < USE_SCAN_ENABLE;
    }
    seen[net] = true;
  }
  mem_free(loads);
  return shared;
}

static bool is_named_for_test(const Editor *editor, int bit) {
  return scan_trace_named_for_test(&(Port){.name = editor->circuit->bits.items[bit].name});
}

static Control *add_control(Editor *editor, int net, bool level, const char *label) {
  Control *control = gate_kit_control(editor->kit, net, level, label);
  LIST_PUSH(editor, editor->controls, control);
  return control;
}

static DftSignal signal_of_input(const Editor *editor, const Port *input) {
  return (DftSignal){circuit_find_bit(editor->circuit, input->name), input->role,
                     input->shift_value};
}

/* A test mode is also how a user holds a functional input, which may be at that level in normal
 * use. So one with other work is taken only by its name, or if the user names scan ports too. */
static int merit_as_test_mode(Editor *editor, const Port *input) {
  if (input->role != ROLE_TEST_MODE || !port_is_pin(input))
    return 0;
  int bit = signal_of_input(editor, input).bit;
  bool pins_are_fixed = test_ports_declared(editor, ROLE_SCAN_IN).count > 0;
  return !test_port_is_declared(editor, bit) ? 0
         : !is_shared(editor, bit)           ? 3
         : is_named_for_test(editor, bit)    ? 2
                                             : pins_are_fixed;
}

Control *test_mode_of(Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  if (editor->test_mode)
    return editor->test_mode;
  DftSignal signal = {NO_INDEX, ROLE_TEST_MODE, LOGIC_1};
  for (int input = 0, best = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    int merit = port->role == ROLE_TEST_MODE && strcasestr(port->name, "mode") &&
                        scan_trace_named_for_test(port) && port_is_pin(port)
                    ? 4
                    : merit_as_test_mode(editor, port);
    signal = merit > best ? signal_of_input(editor, port) : signal;
    best = max_int(best, merit);
  }
  if (signal.bit == NO_INDEX)
    signal.bit = test_port_add(editor, "test_mode", -1, NO_NET);
  test_port_declare(editor, signal);
  return editor->test_mode = add_control(editor, test_port_hookup(editor, signal.bit),
                                         signal.shift_value, "test_mode");
}

/* A pin with other work must not shift in normal use. */
static Control *gate_scan_enable(Editor *editor, int net, bool level) {
  Control *test_mode = test_mode_of(editor);
  editor_serve(editor, FOR_PORTS);
  gate_kit_work_in(editor->kit, TOP_SCOPE, "test_se");
  int on = gate_kit_level(editor->kit, test_mode, level);
  return add_control(editor, (level ? gate_kit_and : gate_kit_or)(editor->kit, net, on), level,
                     "test_se");
}

Control *scan_enable_of(Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  if (editor->scan_enable)
    return editor->scan_enable;
  int input = 0;
  while (input < netlist->input_count && netlist->inputs[input].role != ROLE_SCAN_ENABLE)
    input++;
  DftSignal signal =
      input < netlist->input_count
          ? signal_of_input(editor, &netlist->inputs[input])
          : (DftSignal){test_port_add(editor, "test_se", -1, NO_NET), ROLE_SCAN_ENABLE, LOGIC_1};
  test_port_declare(editor, signal);
  int net = test_port_hookup(editor, signal.bit);
  bool is_own = netlist->scan || netlist->controllers.count > 0 ||
                is_named_for_test(editor, signal.bit) || !is_shared(editor, signal.bit);
  return editor->scan_enable = is_own ? add_control(editor, net, signal.shift_value, "test_se")
                                      : gate_scan_enable(editor, net, signal.shift_value);
}

/* A net that is `end` in shift, and otherwise `net`. A constant needs no multiplexer. */
static int show_in_shift(const Editor *editor, int net, int end) {
  uint8_t tie = editor->circuit->ties.items[net];
  if (tie == LOGIC_X)
    return gate_kit_select(editor->kit, editor->scan_enable, net, end);
  int gate = gate_kit_level(editor->kit, editor->scan_enable, !tie);
  return (tie ? gate_kit_or : gate_kit_and)(editor->kit, end, gate);
}

/* Layout wants a cell of its own on each port. */
static int buffered(const Editor *editor, int net) {
  CellMatch buffer = gate_kit_repeater(editor->kit, 0);
  return editor->options->buffers && buffer.type && !cell_as_repeater(buffer.type).inverts
             ? gate_kit_repeat(editor->kit, &buffer, net)
             : net;
}

/* The input of a buffer or pad that only drives the port; -1 if the driver is none. */
static int port_driver_input(const Editor *editor, const Loads *loads, int bit) {
  const Circuit *circuit = editor->circuit;
  int net = circuit->bits.items[bit].net;
  PinOf driver = loads->driver[net];
  if (driver.instance < 0)
    return -1;
  const CellType *type = editor_instance(editor, driver.instance)->type;
  Row pins = cell_fits_rows(type) ? function_variables(type->pins[driver.pin].function) : 0;
  bool is_sole = loads_count(loads, net) == 0 || type->pins[driver.pin].three_state;
  for (int other = 0; other < circuit->bits.count; other++)
    is_sole &= other == bit || circuit->bits.items[other].net != net;
  return is_sole && type->kind == CELL_LOGIC && __builtin_popcount(pins) == 1 ? __builtin_ctz(pins)
                                                                              : -1;
}

void test_port_show(Editor *editor, const Loads *loads, int bit, int end, int last) {
  const PortBit port = editor->circuit->bits.items[bit];
  PinOf driver = loads->driver[port.net];
  int input = port_driver_input(editor, loads, bit);
  if (port.net == end)
    return;
  const CellType *type =
      driver.instance >= 0 ? editor_instance(editor, driver.instance)->type : NULL;
  if (driver.instance == SEVERAL_DRIVERS ||
      (type && input < 0 && (type->is_pad || type->pins[driver.pin].three_state)))
    fail(ERROR_STATE, "E506",
         "the chain that ends at \"%.200s\" cannot reach %.200s, which has no plain buffer or pad "
         "as "
         "its one driver: name another scan output",
         editor_instance(editor, last)->name, port.name);
  editor_serve(editor, FOR_PORTS);
  if (type && input >= 0) {
    if (type->pins[driver.pin].three_state)
      shift_guard_pins(editor, driver.instance, forcing_of_enable(&type->pins[driver.pin], true));
    gate_kit_work_near(editor->kit, driver.instance);
    int *data = editor_net(editor, (PinOf){driver.instance, input});
    *data = *data == end || *data == NO_NET ? end : show_in_shift(editor, *data, end);
    return;
  }
  bool is_idle = !type && !(loads->on_port[port.net] & ON_INPUT) &&
                 editor->circuit->ties.items[port.net] == LOGIC_X;
  gate_kit_work_in(editor->kit, TOP_SCOPE, "test_so");
  test_port_move(editor, bit,
                 is_idle ? buffered(editor, end) : show_in_shift(editor, port.net, end));
}

int test_port_add_output(Editor *editor, const char *stem, int number, int end) {
  Circuit *circuit = editor->circuit;
  int bit = test_port_add(editor, stem, number, end);
  gate_kit_serve(editor->kit, FOR_PORTS);
  gate_kit_work_in(editor->kit, TOP_SCOPE, circuit->bits.items[bit].name);
  if (buffered(editor, end) != end) {
    editor->result.added[FOR_PORTS].count++;
    circuit->bits.items[bit].net = circuit_add_net(circuit, circuit->bits.items[bit].name);
    gate_kit_redirect(editor->kit, circuit->bits.items[bit].net);
  }
  return bit;
}
