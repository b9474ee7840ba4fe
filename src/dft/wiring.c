#include "wiring.h"

#include "pieces.h"

/* Parallel drivers may be fed by parallel drivers, as in a clock mesh. These bound the search. */
enum { MOST_MESH_LEVELS = 8, MOST_BUFFERS = 64 };

bool wiring_pin_is_unknown(const Wiring *wiring, const CellType *type, const CellPin *pin) {
  if (pin->direction != PIN_OUTPUT || cell_has_pieces(type) || pin_only_pulls(pin))
    return false;
  return type->kind == CELL_BLACK_BOX || type->unsupported || pin->function.count == 0 ||
         (pin->three_state && (pin->enable.count == 0 || wiring->basic_rules));
}

static const Instance *instance_of(const Wiring *wiring, PinOf driver) {
  return &wiring->circuit->instances.items[driver.instance];
}

static const CellPin *pin_of(const Wiring *wiring, PinOf driver) {
  return &instance_of(wiring, driver)->type->pins[driver.pin];
}

static void list_drivers(Wiring *wiring) {
  const Circuit *circuit = wiring->circuit;
  IntList nets = {0};
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int at = 0; at < instance->type->pin_count; at++) {
      const CellPin *pin = &instance->type->pins[at];
      int net = instance->nets[at];
      if (net != NO_NET && pin->pull != PULL_NONE)
        wiring->pull[net] =
            (uint8_t)(wiring->pull[net] == PULL_NONE || wiring->pull[net] == pin->pull
                          ? pin->pull
                          : PULL_KEEPER);
      if (net == NO_NET || pin->direction != PIN_OUTPUT || pin_only_pulls(pin))
        continue;
      LIST_PUSH(wiring, wiring->outputs, (PinOf){index, at});
      LIST_PUSH(wiring, nets, net);
    }
  }
  wiring->drivers = order_groups(wiring, nets.items, NULL, nets.count, circuit->ties.count);
  mem_free(nets.items);
}

/* `others` are the inputs and constants on the net. */
static NetKind kind_of_net(const Wiring *wiring, int net, int others) {
  int count = wiring_driver_count(wiring, net);
  int always_on = others;
  bool unknown = false;
  for (int i = 0; i < count; i++) {
    PinOf driver = wiring_driver(wiring, net, i);
    always_on += !pin_of(wiring, driver)->three_state;
    unknown |=
        wiring_pin_is_unknown(wiring, instance_of(wiring, driver)->type, pin_of(wiring, driver));
  }
  if (unknown)
    return count + others > 1 ? NET_UNKNOWN : NET_PLAIN;
  if (always_on > 1)
    return NET_SHORTED;
  return always_on < count + others || (always_on == 0 && wiring->pull[net] != PULL_NONE)
             ? NET_BUS
             : NET_PLAIN;
}

/* Twice a net, plus 1 if inverted, that an output repeats; or NO_INDEX. */
static int buffered_from(const Wiring *wiring, PinOf driver) {
  Function function = pin_of(wiring, driver)->function;
  if (function.count < 1 || function.count > 2 || function.terms[0].kind != TERM_PIN ||
      (function.count == 2 && function.terms[1].kind != TERM_NOT))
    return NO_INDEX;
  int net = instance_of(wiring, driver)->nets[function.terms[0].operand];
  return net == NO_NET ? NO_INDEX : 2 * net + function.count - 1;
}

/* Follows such a literal back through buffers and inverters. */
static int root_of(const Wiring *wiring, int literal) {
  for (int step = 0; step < MOST_BUFFERS; step++) {
    int net = literal / 2;
    int before = wiring->kind[net] <= NET_PARALLEL && wiring_driver_count(wiring, net) > 0
                     ? buffered_from(wiring, wiring_driver(wiring, net, 0))
                     : NO_INDEX;
    if (before == NO_INDEX)
      break;
    literal = before ^ (literal & 1);
  }
  return literal;
}

static bool always_agree(const Wiring *wiring, PinOf a, PinOf b) {
  Function first = pin_of(wiring, a)->function;
  Function second = pin_of(wiring, b)->function;
  if (pin_of(wiring, a)->three_state || pin_of(wiring, b)->three_state || first.count == 0)
    return false;
  if (buffered_from(wiring, a) != NO_INDEX && buffered_from(wiring, b) != NO_INDEX)
    return root_of(wiring, buffered_from(wiring, a)) == root_of(wiring, buffered_from(wiring, b));
  bool agree = first.count == second.count;
  for (int i = 0; agree && i < first.count; i++) {
    Term one = first.terms[i];
    Term other = second.terms[i];
    agree = one.kind == other.kind && one.kind != TERM_STATE &&
            (one.kind == TERM_PIN || one.operand == other.operand);
    if (!agree || one.kind != TERM_PIN)
      continue;
    int nets[] = {instance_of(wiring, a)->nets[one.operand],
                  instance_of(wiring, b)->nets[other.operand]};
    agree = nets[0] != NO_NET && nets[1] != NO_NET &&
            root_of(wiring, 2 * nets[0]) == root_of(wiring, 2 * nets[1]);
  }
  return agree;
}

static void find_parallel(Wiring *wiring, const int *others) {
  bool found = true;
  for (int level = 0; found && level < MOST_MESH_LEVELS; level++) {
    found = false;
    for (int net = 0; net < wiring->circuit->ties.count; net++) {
      bool agree = wiring->kind[net] == NET_SHORTED && others[net] == 0;
      for (int i = 1; agree && i < wiring_driver_count(wiring, net); i++)
        agree = always_agree(wiring, wiring_driver(wiring, net, 0), wiring_driver(wiring, net, i));
      if (agree)
        wiring->kind[net] = NET_PARALLEL;
      found |= agree;
    }
  }
}

/* An inout bit is a pad if the chip can leave its net alone. `taken` is for each net. */
static bool is_pad(const Wiring *wiring, const PortDeclaration *port, int net, int *taken) {
  bool releases = port->direction == PORT_INOUT && wiring->kind[net] == NET_BUS && !taken[net] &&
                  !wiring->basic_rules;
  for (int i = 0; releases && i < wiring_driver_count(wiring, net); i++)
    releases = pin_of(wiring, wiring_driver(wiring, net, i))->three_state;
  taken[net] |= releases;
  return releases;
}

static void number_ports(Wiring *wiring, int *others) {
  const Circuit *circuit = wiring->circuit;
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    for (int at = port->first_bit; at < port->first_bit + port_signal_count(port); at++) {
      const PortBit *bit = &circuit->bits.items[at];
      int inputs = !bit->is_output ? 1 : 2 * is_pad(wiring, port, bit->net, others);
      wiring->ports[at] = (BitPorts){inputs > 0 ? wiring->input_count : NO_INDEX,
                                     bit->is_output ? wiring->output_count++ : NO_INDEX};
      wiring->input_count += inputs;
    }
  }
  wiring->input_count += wiring->signals->controllers.count;
}

Wiring *wiring_create(void *owner, const Circuit *circuit, const DftSignals *signals) {
  Wiring *wiring = MEM_NEW(owner, Wiring);
  int nets = circuit->ties.count;
  *wiring = (Wiring){circuit,
                     signals->basic_rules,
                     MEM_ARRAY(wiring, uint8_t, nets),
                     MEM_ARRAY(wiring, uint8_t, nets),
                     .ports = MEM_ARRAY(wiring, BitPorts, circuit->bits.count),
                     .signals = signals};
  list_drivers(wiring);
  int *others = MEM_ARRAY(wiring, int, nets);
  for (int bit = 0; bit < circuit->bits.count; bit++)
    others[circuit->bits.items[bit].net] += !circuit->bits.items[bit].is_output;
  for (int net = 0; net < nets; net++) {
    others[net] += circuit->ties.items[net] != LOGIC_X;
    wiring->kind[net] = (uint8_t)kind_of_net(wiring, net, others[net]);
  }
  for (int i = 0; i < signals->controllers.count; i++)
    wiring->kind[signals->controllers.items[i].output] = NET_CONTROLLED;
  find_parallel(wiring, others);
  number_ports(wiring, others);
  mem_free(others);
  return wiring;
}
