/* The pins of black boxes: from the library, from a module's header, or from their instances. */
#include "elaborator.h"

#include "lcpsh/design/cell_function.h"

#include <stdio.h>

typedef struct {
  const char *name;
  Range range;
  int direction; /* as in Wire */
  bool is_sized; /* or else it is as wide as its widest connection */
} BoxPort;

typedef struct {
  Names *names;
  LIST(BoxPort) ports;
  bool by_position;
} Outline;

static void add_port(Outline *outline, BoxPort port) {
  port.name = names_text(outline->names, names_add(outline->names, port.name));
  LIST_PUSH(outline, outline->ports, port);
}

static void outline_header(Outline *outline, const Source *source, const Module *module) {
  bool is_sized = !module->has_unknown_widths && module->parameters.count == 0;
  for (int index = 0; index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    add_port(outline, (BoxPort){vl_text(source, port->name), port->range, port->direction,
                                is_sized && port->direction != NO_DIRECTION});
  }
}

static void widen(BoxPort *port, const Connection *connection) {
  bool is_plain_number = connection->padding != NO_BIT && connection->width == 32;
  if (!port->is_sized && !is_plain_number && connection->width > range_width(port->range))
    port->range = (Range){true, connection->width - 1, 0};
}

/* Without a header, pins that are connected by position are called P1, P2 and so on. */
static void outline_use(Outline *outline, const Source *source, Use use, bool has_header) {
  for (int index = 0; index < use.item->count; index++) {
    const Connection *connection = &use.module->connections.items[use.item->first + index];
    char position[sizeof "P2147483647"];
    (void)snprintf(position, sizeof position, "P%u", (unsigned)index + 1);
    const char *name = connection->pin == NO_NAME ? position : vl_text(source, connection->pin);
    outline->by_position |= !has_header && connection->pin == NO_NAME;
    if (!has_header && names_find(outline->names, name) == NO_NAME)
      add_port(outline, (BoxPort){.name = name, .direction = NO_DIRECTION});
    int port = has_header && connection->pin == NO_NAME ? index : names_find(outline->names, name);
    if (port != NO_NAME && port < outline->ports.count && !use.item->array.given)
      widen(&outline->ports.items[port], connection);
  }
}

static void add_pins(Master *master, const Outline *outline) {
  CellType *box = master->box;
  LIST(CellPin) pins = {0};
  LIST(bool) undecided = {0};
  NameBuffer name = {0};
  for (int index = 0; index < outline->ports.count; index++) {
    const BoxPort *port = &outline->ports.items[index];
    bool is_plain = port->direction == PORT_INPUT || port->direction == PORT_OUTPUT;
    PinDirection direction = port->direction == PORT_OUTPUT             ? PIN_OUTPUT
                             : !is_plain && vl_is_power_pin(port->name) ? PIN_POWER
                                                                        : PIN_INPUT;
    master->any_width |= !port->is_sized;
    for (int offset = 0; offset < range_width(port->range); offset++) {
      name.count = 0;
      vl_append(master, &name, port->name);
      vl_append_index(master, &name, port->range, offset);
      LIST_PUSH(box, pins, (CellPin){.name = mem_string(box, name.items), .direction = direction});
      LIST_PUSH(master, undecided, !is_plain && direction != PIN_POWER);
    }
  }
  box->pins = pins.items;
  box->pin_count = pins.count;
  master->undecided = undecided.items;
}

static void copy_pins(CellType *box, const CellType *cell) {
  box->pins = MEM_ARRAY(box, CellPin, cell->pin_count);
  box->pin_count = cell->pin_count;
  box->area = cell->area;
  box->voltage = cell->voltage;
  for (int pin = 0; pin < cell->pin_count; pin++)
    box->pins[pin] = (CellPin){.name = cell->pins[pin].name,
                               .direction = cell->pins[pin].direction,
                               .capacitance = cell->pins[pin].capacitance};
}

static void check_pin_count(const Source *source, const Master *master, const Outline *outline) {
  int64_t count = 0;
  for (int index = 0; index < outline->ports.count; index++)
    count += range_width(outline->ports.items[index].range);
  Place place = master->uses.items[0].item->place;
  if (count > MAX_BUS_WIDTH)
    fail_at(place.path, place.line, "E216", "black box \"%s\" is too large: it has over %d pins",
            vl_text(source, master->name), MAX_BUS_WIDTH);
}

void vl_make_black_box(Elaborator *elaborator, Master *master) {
  const Source *source = elaborator->source;
  const CellType *cell = master->type;
  master->box = library_add(elaborator->circuit->own_types, vl_text(source, master->name));
  master->box->kind = CELL_BLACK_BOX;
  master->type = master->box;
  if (cell) {
    copy_pins(master->box, cell);
    return;
  }
  Outline *outline = MEM_NEW(master, Outline);
  outline->names = names_create(outline);
  bool has_header = master->module && master->module->has_header;
  if (has_header)
    outline_header(outline, source, master->module);
  for (int use = 0; use < master->uses.count; use++)
    outline_use(outline, source, master->uses.items[use], has_header);
  master->box->by_position = outline->by_position;
  check_pin_count(source, master, outline);
  add_pins(master, outline);
  mem_free(outline);
}

static bool *find_driven_nets(Elaborator *elaborator) {
  const Circuit *circuit = elaborator->circuit;
  bool *driven = MEM_ARRAY(elaborator, bool, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    driven[net] = circuit->ties.items[net] != LOGIC_X;
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    for (int bit = 0; port->direction == PORT_INPUT && bit < port_width(port); bit++)
      driven[circuit->bits.items[port->first_bit + bit].net] = true;
  }
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->type->pins[pin].direction == PIN_OUTPUT && instance->nets[pin] != NO_NET &&
          !pin_only_pulls(&instance->type->pins[pin]))
        driven[instance->nets[pin]] = true;
  }
  return driven;
}

/* Makes the pin an output if that gives no net of any instance a second driver. */
static void infer_pin(const Circuit *circuit, const Master *master, int pin, bool *driven) {
  int claimed = 0;
  for (; claimed < master->instances.count; claimed++) {
    int net = circuit->instances.items[master->instances.items[claimed]].nets[pin];
    if (net != NO_NET && driven[net])
      break;
    if (net != NO_NET)
      driven[net] = true;
  }
  if (claimed == master->instances.count) {
    master->box->pins[pin].direction = PIN_OUTPUT;
    return;
  }
  while (claimed-- > 0) {
    int net = circuit->instances.items[master->instances.items[claimed]].nets[pin];
    if (net != NO_NET)
      driven[net] = false;
  }
}

/* Of the inout bits on a net that nothing else drives, the input is one that nothing is assigned
 * to. */
static void decide_inouts(Elaborator *elaborator, bool *driven) {
  const Circuit *circuit = elaborator->circuit;
  const Scopes *scopes = circuit->scopes;
  bool *assigned = MEM_ARRAY(elaborator, bool, scopes->nets.count);
  for (int join = 0; join < scopes->joins.count; join++)
    assigned[scopes->joins.items[join].to] |= !scopes->joins.items[join].is_switch;
  for (int late = 0; late < 2; late++)
    for (int index = 0; index < circuit->ports.count; index++) {
      const PortDeclaration *port = &circuit->ports.items[index];
      for (int offset = 0; port->direction == PORT_INOUT && offset < port_width(port); offset++) {
        PortBit *bit = &circuit->bits.items[port->first_bit + offset];
        if (assigned[scopes->links.items[scopes->ports.items[index].first + offset]] != late)
          continue;
        bit->is_output = driven[bit->net];
        driven[bit->net] = true;
      }
    }
}

void vl_infer_directions(Elaborator *elaborator) {
  const Circuit *circuit = elaborator->circuit;
  bool *driven = find_driven_nets(elaborator);
  for (int index = 0; index < elaborator->masters.count; index++) {
    const Master *master = elaborator->masters.items[index];
    for (int pin = 0; master->undecided && pin < master->box->pin_count; pin++) {
      runtime_poll(elaborator->runtime);
      if (master->undecided[pin])
        infer_pin(circuit, master, pin, driven);
    }
  }
  decide_inouts(elaborator, driven);
}
