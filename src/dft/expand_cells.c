/* The ports and the cells of an expansion. */
#include "expander.h"

#include "pieces.h"

#include <string.h>

enum { OPEN_PINS_SHOWN = 5, INSTANCES_AHEAD = 4 };

Signal expand_function(Expander *expander, Function function, Signal state) {
  static const GateKind kinds[] = {
      [TERM_ZERO] = GATE_ZERO, [TERM_ONE] = GATE_ONE, [TERM_X] = GATE_X,    [TERM_NOT] = GATE_NOT,
      [TERM_AND] = GATE_AND,   [TERM_OR] = GATE_OR,   [TERM_XOR] = GATE_XOR};
  IntList *stack = &expander->stack;
  stack->count = 0;
  for (int i = 0; i < function.count; i++) {
    const Term *term = &function.terms[i];
    Signal signal = state;
    if (term->kind == TERM_PIN) {
      signal = expander->pins.items[term->operand];
    } else if (term->kind != TERM_STATE) {
      int inputs = term->kind > TERM_NOT ? term->operand : term->kind == TERM_NOT;
      stack->count -= inputs;
      signal = builder_gate(expander->builder, kinds[term->kind],
                            inputs > 0 ? stack->items + stack->count : NULL, inputs);
    }
    LIST_PUSH(expander, *stack, signal == NO_SIGNAL ? expand_source(expander, GATE_X) : signal);
  }
  return function.count > 0 ? stack->items[0] : NO_SIGNAL;
}

Signal expand_net(const Expander *expander, int net, Place place) {
  builder_set_path(expander->builder, place.path);
  if (expander->signals[net] == NO_SIGNAL)
    expander->signals[net] =
        builder_net(expander->builder, names_text(expander->circuit->net_names, net), place.line);
  return expander->signals[net];
}

Signal expand_assumed(const Expander *expander, uint8_t level) {
  Signal unknown = expand_source(expander, GATE_X);
  return level == LOGIC_X ? unknown
                          : expand_binary(expander, level ? GATE_OR : GATE_AND, unknown,
                                          expand_source(expander, level ? GATE_ONE : GATE_ZERO));
}

/* Lasts until the next call. */
static const char *pin_name(Expander *expander, const char *instance, const char *pin) {
  expander->text.items = mem_reserve(expander, expander->text.items, &expander->text.capacity,
                                     (int64_t)(strlen(instance) + strlen(pin) + 2), 1);
  stpcpy(stpcpy(stpcpy(expander->text.items, instance), "/"), pin);
  return expander->text.items;
}

/* `owner` is the instance's name, or NULL for a port. */
static Signal add_line(Expander *expander, Signal primitive, const char *owner, const char *name) {
  if (owner && expander->plan->instances)
    name = pin_name(expander, owner, name);
  builder_line(expander->builder, primitive, expander->plan->instances ? name : NULL);
  expander->lines++;
  return primitive;
}

/* The buffer that becomes a line. */
static Signal line_buffer(const Expander *expander, int line, Signal driver) {
  const uint8_t *levels = expander->plan->line_levels;
  if (levels && levels[line] != LINE_AS_DRIVEN)
    driver = expand_assumed(expander, levels[line]);
  return expand_unary(expander, GATE_BUF, driver);
}

static void drive(Expander *expander, Contribution driver, Place place) {
  if (expander->plan->wiring->kind[driver.net] == NET_PLAIN)
    builder_drive(expander->builder, expand_net(expander, driver.net, place), driver.value,
                  place.line);
  else
    LIST_PUSH(expander, expander->contributions, driver);
}

/* Returns the level of the next input. A clock's column says whether it pulses. */
static Signal add_input(Expander *expander, int input, const char *name) {
  Signal column = expand_source(expander, GATE_INPUT);
  builder_port(expander->builder, name, column);
  const Port *port = expander->plan->inputs ? &expander->plan->inputs[input] : NULL;
  if (port && port->role == ROLE_RESET)
    LIST_PUSH(expander, expander->resets, (ResetInput){column, port->shift_value});
  if (port && port->role == ROLE_FAST_CLOCK)
    return expand_unary(expander, GATE_BUF, expand_source(expander, GATE_X));
  return port && port->role == ROLE_CLOCK && port->shift_value
             ? expand_unary(expander, GATE_NOT, column)
             : column;
}

/* A pad is not compared while the tester drives it. */
static Signal add_pad(Expander *expander, const PortBit *bit, int input, Signal seen) {
  Signal value = add_input(expander, input, bit->name);
  Signal enable =
      add_input(expander, input + 1, mem_join(expander->result->names, bit->name, ":drive"));
  LIST_PUSH(expander, expander->contributions, (Contribution){bit->net, value, enable, input});
  return expander->plan->instances ? expand_unknown_while(expander, seen, enable) : seen;
}

static void expand_port_bit(Expander *expander, int index, Place place) {
  const PortBit *bit = &expander->circuit->bits.items[index];
  int input = expander->plan->wiring->ports[index].input;
  if (!bit->is_output) {
    Signal level = add_line(expander, add_input(expander, input, bit->name), NULL, bit->name);
    drive(expander, (Contribution){bit->net, level, NO_SIGNAL, NO_INDEX}, place);
    return;
  }
  Signal seen = line_buffer(expander, index, expand_net(expander, bit->net, place));
  add_line(expander, seen, NULL, bit->name);
  builder_port(expander->builder, bit->name,
               input == NO_INDEX ? seen : add_pad(expander, bit, input, seen));
}

static void expand_ports(Expander *expander, Place anywhere) {
  const Circuit *circuit = expander->circuit;
  const Wiring *wiring = expander->plan->wiring;
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    for (int bit = port->first_bit; bit < port->first_bit + port_signal_count(port); bit++)
      expand_port_bit(expander, bit, port->place);
  }
  for (int i = 0; i < wiring->signals->controllers.count; i++) {
    int net = wiring->signals->controllers.items[i].output;
    Signal level = add_input(expander, wiring_controller_input(wiring, i),
                             names_text(circuit->net_names, net));
    builder_drive(expander->builder, expand_net(expander, net, anywhere), level, anywhere.line);
  }
}

static Signal expand_input(Expander *expander, int index, int pin, int line) {
  const Instance *instance = &expander->circuit->instances.items[index];
  if (instance->nets[pin] != NO_NET)
    return line_buffer(expander, line, expand_net(expander, instance->nets[pin], instance->place));
  Pull pull = instance->type->pins[pin].pull;
  if (pull == PULL_DOWN || pull == PULL_UP)
    return line_buffer(expander, line,
                       expand_source(expander, pull == PULL_UP ? GATE_ONE : GATE_ZERO));
  if (expander->plan->instances && instance->type->kind != CELL_BLACK_BOX &&
      index < expander->plan->plan->first_piece && ++expander->open_pins <= OPEN_PINS_SHOWN)
    runtime_say(expander->runtime, "W20", "%s:%ld: input %s/%s is open; treated as X",
                instance->place.path, instance->place.line, instance->name,
                instance->type->pins[pin].name);
  return line_buffer(expander, line, expand_source(expander, GATE_X));
}

static bool is_read_back(const CellType *type, int pin) {
  for (const CellPin *other = type->pins; other < type->pins + type->pin_count; other++)
    for (int term = 0; term < other->function.count; term++)
      if (other->function.terms[term].kind == TERM_PIN &&
          other->function.terms[term].operand == pin)
        return true;
  return false;
}

/* Fills in `pins`. A pad cell's receiver reads the net of its three-state output. */
static void expand_inputs(Expander *expander, int index) {
  const Instance *instance = &expander->circuit->instances.items[index];
  const CellType *type = instance->type;
  expander->pins.count = 0;
  for (int pin = 0, line = expander->lines; pin < type->pin_count; pin++) {
    Signal signal = NO_SIGNAL;
    if (type->pins[pin].direction == PIN_INPUT)
      signal = expand_input(expander, index, pin, line);
    else if (type->pins[pin].three_state && instance->nets[pin] != NO_NET &&
             is_read_back(type, pin))
      signal = expand_unary(expander, GATE_BUF,
                            expand_net(expander, instance->nets[pin], instance->place));
    if (type->pins[pin].direction == PIN_INPUT && cell_has_pieces(type))
      builder_drive(expander->builder,
                    expand_net(expander, shell_inner_net(instance, pin), instance->place), signal,
                    instance->place.line);
    LIST_PUSH(expander, expander->pins, signal);
    line += type->pins[pin].direction != PIN_POWER;
  }
}

/* The line of a keeper, or of a second pull, is X and leads nowhere. */
static Signal expand_pull(Expander *expander, int net) {
  Pull pull = net == NO_NET ? PULL_NONE : expander->plan->wiring->pull[net];
  if (!expander->pullers)
    expander->pullers = MEM_ARRAY(expander, Puller, expander->circuit->ties.count);
  if ((pull != PULL_UP && pull != PULL_DOWN) || expander->pullers[net].found)
    return line_buffer(expander, expander->lines, expand_source(expander, GATE_X));
  Signal level = expand_source(expander, pull == PULL_UP ? GATE_ONE : GATE_ZERO);
  expander->pullers[net] = (Puller){true, level, line_buffer(expander, expander->lines, level)};
  return expander->pullers[net].output;
}

static Signal expand_output(Expander *expander, int index, int pin, Signal state) {
  const Instance *instance = &expander->circuit->instances.items[index];
  const CellPin *type = &instance->type->pins[pin];
  const Wiring *wiring = expander->plan->wiring;
  if (pin_only_pulls(type) && !cell_has_pieces(instance->type))
    return expand_pull(expander, instance->nets[pin]);
  bool unknown = wiring_pin_is_unknown(wiring, instance->type, type);
  Signal value = cell_has_pieces(instance->type)
                     ? expand_net(expander, shell_inner_net(instance, pin), instance->place)
                 : unknown ? expand_source(expander, GATE_X)
                           : expand_function(expander, type->function, state);
  Signal output = line_buffer(expander, expander->lines, value);
  int net = instance->nets[pin];
  if (net == NO_NET || pin_only_pulls(type))
    return output;
  expander->result->unknown_nets += unknown && wiring_driver(wiring, net, 0).instance == index;
  Signal enable = unknown ? NO_SIGNAL : expand_function(expander, type->enable, state);
  drive(expander, (Contribution){net, output, enable, NO_INDEX}, instance->place);
  return output;
}

static void expand_instance(Expander *expander, int index) {
  const Instance *instance = &expander->circuit->instances.items[index];
  const CellType *type = instance->type;
  expand_inputs(expander, index);
  Signal state = expand_storage(expander, index);
  for (int pin = 0; pin < type->pin_count; pin++)
    if (type->pins[pin].direction != PIN_POWER)
      add_line(expander,
               type->pins[pin].direction == PIN_INPUT ? expander->pins.items[pin]
                                                      : expand_output(expander, index, pin, state),
               instance->name, type->pins[pin].name);
}

static void expect_names(Expander *expander, const Instance *instance) {
  for (int pin = 0; pin < instance->type->pin_count; pin++) {
    const CellPin *type = &instance->type->pins[pin];
    if (type->direction == PIN_OUTPUT && instance->nets[pin] != NO_NET)
      builder_expect_net(expander->builder,
                         names_text(expander->circuit->net_names, instance->nets[pin]));
    if (type->direction != PIN_POWER && expander->plan->instances)
      builder_expect_line(expander->builder, pin_name(expander, instance->name, type->name));
  }
}

static Place first_place(const Circuit *circuit) {
  if (circuit->ports.count > 0)
    return circuit->ports.items[0].place;
  return circuit->instances.count > 0 ? circuit->instances.items[0].place
                                      : (Place){circuit->name, 1};
}

static Expansion *expansion_create(void *owner, const ExpansionPlan *plan) {
  const Circuit *circuit = plan->plan->circuit;
  Expansion *result = MEM_NEW(owner, Expansion);
  int non_scan = 0;
  for (int index = 0; plan->instances && index < circuit->instances.count; index++)
    non_scan += plan->instances[index].model == STORAGE_NON_SCAN;
  *result = (Expansion){.cell = MEM_ARRAY(result, int, circuit->instances.count),
                        .first_line = MEM_ARRAY(result, int, circuit->instances.count + 1),
                        .chip_drives = MEM_ARRAY(result, int, plan->wiring->input_count),
                        .cuts = MEM_NEW(result, LoopCuts),
                        .names = mem_scope(result),
                        .non_scan.items = MEM_ARRAY(result, NonScanCell, non_scan)};
  return result;
}

static void expand_ties(Expander *expander, Place anywhere) {
  const Circuit *circuit = expander->circuit;
  for (int net = 0; net < circuit->ties.count; net++)
    expander->signals[net] = NO_SIGNAL;
  for (int net = 0; net < circuit->ties.count; net++) {
    if (circuit->ties.items[net] == LOGIC_X)
      continue;
    Signal level = expand_source(expander, circuit->ties.items[net] ? GATE_ONE : GATE_ZERO);
    drive(expander, (Contribution){net, level, NO_SIGNAL, NO_INDEX}, anywhere);
  }
}

Expansion *expand_circuit(void *owner, Runtime *runtime, const ExpansionPlan *plan) {
  const Circuit *circuit = plan->plan->circuit;
  Place anywhere = first_place(circuit);
  Expansion *result = expansion_create(owner, plan);
  Expander *expander = MEM_NEW(result, Expander);
  *expander = (Expander){.runtime = runtime,
                         .plan = plan,
                         .circuit = circuit,
                         .builder = builder_create(expander, runtime, anywhere.path),
                         .result = result,
                         .signals = MEM_ARRAY(expander, Signal, circuit->ties.count)};
  builder_use_own_lines(expander->builder, !plan->instances);
  builder_cut_loops(expander->builder, plan->test_modes, result->cuts);
  expand_ties(expander, anywhere);
  expand_ports(expander, anywhere);
  for (int index = 0; index < circuit->instances.count; index++) {
    runtime_poll(runtime);
    if (index + INSTANCES_AHEAD < circuit->instances.count)
      expect_names(expander, &circuit->instances.items[index + INSTANCES_AHEAD]);
    result->first_line[index] = expander->lines;
    expand_instance(expander, index);
  }
  result->first_line[circuit->instances.count] = expander->lines;
  expand_buses(expander, anywhere);
  for (int tap = 0; tap < expander->taps.count; tap++)
    builder_port(expander->builder, "",
                 expand_unary(expander, GATE_BUF, expander->taps.items[tap]));
  if (expander->open_pins > OPEN_PINS_SHOWN)
    runtime_say(runtime, "W21", "%d inputs in all are open", expander->open_pins);
  result->netlist = builder_finish(result, expander->builder, circuit->name);
  mem_move(result->names, result->netlist);
  mem_free(expander);
  return result;
}

int expansion_line(const Expansion *expansion, const Circuit *circuit, int instance, int pin) {
  int line = expansion->first_line[instance];
  while (pin-- > 0)
    line += circuit->instances.items[instance].type->pins[pin].direction != PIN_POWER;
  return line;
}
