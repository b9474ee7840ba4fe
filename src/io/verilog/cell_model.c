/* Collapses the simulation model of a library's cell into one cell type. Whatever does not fit
 * makes this give up, and flattening then deals with it, or names the mistake. */
#include "elaborator.h"

#include "lcpsh/design/built_in.h"
#include "lcpsh/design/cell_assemble.h"

#include <string.h>

enum { MOST_BITS = 16 * MAX_MODEL_PARTS };

struct CellModel {
  bool is_tried;
  const CellType *type;
};

typedef struct {
  int parent; /* in a forest; only a root's other fields count */
  int drivers;
  bool is_three_state;
  bool is_settled; /* `value` is final */
  Pull pull;
  Function value; /* of the cell's pins and bits */
  CellPin *port;  /* the first on it, inputs and inouts before outputs */
  bool comes_in;  /* that is an input or an inout */
} ModelNet;

/* A gate, a primitive or an inner cell of at most one bit. */
typedef struct {
  const CellType *type;
  int *nets; /* for each pin */
  Function state;
} Element;

typedef struct {
  Elaborator *elaborator;
  const Module *module;
  CellType *type;
  LIST(ModelNet) nets; /* the module's bits come first */
  LIST(Element) elements;
  int stored_count;
  LIST(Function) inputs; /* of one element */
} Collapser;

static bool has_plain_ports(const Source *source, const Module *module) {
  for (int index = 0; index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    if (port->range.given || strchr(vl_text(source, port->name), '['))
      return false;
  }
  return true;
}

bool vl_is_small_leaf(const Source *source, const Module *module) {
  for (int index = 0; index < module->mentions.count; index++) {
    const Module *inner = vl_find_module(source, module->mentions.items[index]);
    if (!inner || !inner->is_primitive)
      return false;
  }
  return has_plain_ports(source, module);
}

bool vl_is_cell_model(const Source *source, const Module *module) {
  if (module->in_celldefine)
    return true;
  if (!vl_is_small_leaf(source, module))
    return false;
  bool stores = false;
  for (int index = 0; index < module->mentions.count; index++)
    stores |= vl_find_module(source, module->mentions.items[index])->is_sequential;
  return stores || module->has_specify;
}

/* The nets and elements. */

static int add_net(Collapser *collapser) {
  LIST_PUSH(collapser, collapser->nets, (ModelNet){.parent = collapser->nets.count});
  return collapser->nets.count - 1;
}

static ModelNet *net_at(const Collapser *collapser, int index) {
  ModelNet *nets = collapser->nets.items;
  for (; nets[index].parent != index; index = nets[index].parent)
    nets[index].parent = nets[nets[index].parent].parent;
  return &nets[index];
}

static void tie(ModelNet *net, bool value) {
  net->value = function_constant(value);
  net->drivers++;
}

static void add_nets(Collapser *collapser) {
  const Module *module = collapser->module;
  collapser->nets.items =
      mem_reserve(collapser, NULL, &collapser->nets.capacity, module->bit_end, sizeof(ModelNet));
  while (collapser->nets.count < module->bit_end)
    add_net(collapser);
  tie(net_at(collapser, BIT_0), false);
  tie(net_at(collapser, BIT_1), true);
  for (int index = 0; index < module->joins.count; index++) {
    Join join = module->joins.items[index];
    if (join.from >= FIRST_BIT)
      net_at(collapser, join.to)->parent = net_at(collapser, join.from)->parent;
  }
  for (int index = 0; index < module->joins.count; index++) {
    Join join = module->joins.items[index];
    if (join.from == BIT_0 || join.from == BIT_1)
      tie(net_at(collapser, join.to), join.from == BIT_1);
  }
}

static void add_element(Collapser *collapser, Element element) {
  if (element.type->kind != CELL_LOGIC)
    element.state = function_leaf(collapser, TERM_STATE, collapser->stored_count++);
  LIST_PUSH(collapser, collapser->elements, element);
}

static void add_parts(Collapser *collapser, Element bank) {
  int first_inner = collapser->nets.count;
  for (int net = 0; net < bank.type->inner_nets; net++)
    add_net(collapser);
  for (int index = 0; index < bank.type->parts.count; index++) {
    CellPart part = bank.type->parts.items[index];
    int *nets = MEM_ARRAY(collapser, int, part.type->pin_count);
    for (int pin = 0; pin < part.type->pin_count; pin++) {
      int inner = part.joins[pin] - bank.type->pin_count;
      nets[pin] = inner < 0 ? bank.nets[part.joins[pin]] : first_inner + inner;
    }
    add_element(collapser, (Element){.type = part.type, .nets = nets});
  }
}

static void add_gate(Collapser *collapser, const Item *item) {
  const CellType *type =
      vl_gate_type(collapser->elaborator->unused_types, item->gate, item->count - 1);
  int *nets = MEM_ARRAY(collapser, int, type->pin_count);
  const int *bits = collapser->module->bits.items + item->first;
  for (int pin = 0, input = 1; pin < type->pin_count; pin++)
    nets[pin] = bits[type->pins[pin].direction == PIN_OUTPUT ? 0 : input++];
  add_element(collapser, (Element){.type = type, .nets = nets});
}

/* `inner` is the module that gives the order of the pins, or NULL. */
static bool add_instance(Collapser *collapser, const Item *item, const CellType *type,
                         const Module *inner) {
  const Source *source = collapser->elaborator->source;
  int *nets = MEM_ARRAY(collapser, int, type->pin_count);
  for (int pin = 0; pin < type->pin_count; pin++)
    nets[pin] = add_net(collapser);
  for (int index = 0; index < item->count; index++) {
    const Connection *connection = &collapser->module->connections.items[item->first + index];
    if (connection->pin == NO_NAME && item->count != type->pin_count)
      return false;
    int name =
        connection->pin == NO_NAME && inner ? inner->ports.items[index].name : connection->pin;
    int pin = name == NO_NAME ? index : cell_find_pin(type, vl_text(source, name));
    if (pin < 0 || nets[pin] < collapser->module->bit_end ||
        (connection->width > 1 && connection->padding == NO_BIT) ||
        (type->pins[pin].direction == PIN_OUTPUT && !connection->is_drivable))
      return false;
    if (connection->width > 0)
      nets[pin] = collapser->module->bits.items[connection->first + connection->width - 1];
  }
  (type->kind == CELL_BANK ? add_parts : add_element)(collapser,
                                                      (Element){.type = type, .nets = nets});
  return true;
}

/* The inner modules have been tried. */
static bool add_item(Collapser *collapser, const Item *item) {
  const Elaborator *elaborator = collapser->elaborator;
  const Source *source = elaborator->source;
  if (item->master == NO_NAME) {
    add_gate(collapser, item);
    return true;
  }
  if (item->array.given || elaborator->is_black_box[item->master])
    return false;
  const CellType *type =
      built_in_yosys_cell(elaborator->unused_types, vl_text(source, item->master));
  if (type)
    return add_instance(collapser, item, type, NULL);
  const Module *inner = vl_find_module(source, item->master);
  type = inner && !library_find(elaborator->options->library, vl_text(source, item->master))
             ? elaborator->models[source->module_of.items[item->master] - 1].type
             : NULL;
  return type && add_instance(collapser, item, type, inner);
}

/* Returns false if a net is pulled in two ways. Some models drive their own inputs from a table
 * that only hides an X from the timing checks, so one that is unsupported drives nothing. */
static bool count_drivers(const Collapser *collapser, Element element) {
  for (int index = 0; index < element.type->pin_count; index++) {
    const CellPin *pin = &element.type->pins[index];
    ModelNet *net = net_at(collapser, element.nets[index]);
    if (pin->pull != PULL_NONE && net->pull != PULL_NONE && pin->pull != net->pull)
      return false;
    if (pin->pull != PULL_NONE)
      net->pull = pin->pull;
    if (pin->direction != PIN_OUTPUT || pin_only_pulls(pin) ||
        (element.type->unsupported && net->port && net->port->direction == PIN_INPUT))
      continue;
    net->drivers++;
    net->is_three_state |= pin->three_state;
  }
  return true;
}

/* The pins. */

static ModelNet *net_of_port(const Collapser *collapser, const ModulePort *port) {
  return net_at(collapser, collapser->module->bits.items[port->first]);
}

/* As in Liberty, power pins come last. An inout is an output until its net is known. */
static bool add_pins(Collapser *collapser, const ModulePort **ports) {
  const Module *module = collapser->module;
  CellType *type = collapser->type;
  for (int is_power = 0; is_power < 2; is_power++) {
    for (int index = 0; index < module->ports.count; index++) {
      const ModulePort *port = &module->ports.items[index];
      const char *name = vl_text(collapser->elaborator->source, port->name);
      Rail rail = port->direction == PORT_OUTPUT ? RAIL_UNKNOWN : rail_of_name(name);
      if ((rail != RAIL_UNKNOWN) != is_power)
        continue;
      ports[type->pin_count] = port;
      CellPin *pin = &type->pins[type->pin_count++];
      *pin = (CellPin){.name = mem_string(type, name), .rail = rail};
      pin->direction = is_power                        ? PIN_POWER
                       : port->direction == PORT_INPUT ? PIN_INPUT
                                                       : PIN_OUTPUT;
      ModelNet *net = net_of_port(collapser, port);
      if (port->direction == PORT_OUTPUT)
        continue;
      if (net->comes_in)
        return false;
      net->port = pin;
      net->comes_in = true;
    }
  }
  return true;
}

/* Decides what the pin is, and what reads its net sees if the cell alone does not decide that. */
static bool settle_pin(Collapser *collapser, int index, const ModulePort *port) {
  CellPin *pin = &collapser->type->pins[index];
  ModelNet *net = net_of_port(collapser, port);
  if (net->port && net->port != pin) /* an output that copies another port */
    return net->comes_in || !net->port->three_state;
  net->port = pin;
  if (pin->direction == PIN_POWER) {
    net->value = function_constant(pin->rail == RAIL_POWER);
    return net->is_settled = true;
  }
  if (net->drivers == 0 && port->direction == PORT_INOUT)
    pin->direction = PIN_INPUT;
  if (pin->direction == PIN_OUTPUT && net->drivers == 1 && !net->is_three_state)
    return true;
  net->value = function_leaf(collapser, TERM_PIN, index);
  net->is_settled = true;
  pin->pull = net->pull;
  pin->three_state = net->is_three_state;
  if (pin->direction == PIN_OUTPUT && net->drivers == 0 && net->pull != PULL_NONE)
    pin_make_pull(pin, net->pull);
  return net->drivers <= (pin->direction == PIN_OUTPUT);
}

/* Some libraries, such as sky130, ship their timing checks apart from the models, in which nothing
 * then drives a net such as CLK_delayed. */
static void join_delayed_input(Collapser *collapser, const ModulePort *port) {
  const Source *source = collapser->elaborator->source;
  int name =
      names_find(source->words, mem_join(collapser, vl_text(source, port->name), "_delayed"));
  for (int index = 0; name != NO_NAME && index < collapser->module->wires.count; index++) {
    const Wire *wire = &collapser->module->wires.items[index];
    ModelNet *net = net_at(collapser, wire->first_bit);
    if (wire->name == name && !wire->range.given && net->drivers == 0 && !net->port &&
        net->pull == PULL_NONE)
      net->parent = net_of_port(collapser, port)->parent;
  }
}

/* The functions. */

static bool is_ready(const Collapser *collapser, const Element *element, Function function) {
  for (int at = 0; at < function.count; at++)
    if (function.terms[at].kind == TERM_PIN &&
        !net_at(collapser, element->nets[function.terms[at].operand])->is_settled)
      return false;
  return true;
}

/* One of an element's functions, in terms of the cell. */
static Function lift(Collapser *collapser, const Element *element, Function function) {
  collapser->inputs.count = 0;
  for (int pin = 0; pin < element->type->pin_count; pin++)
    LIST_PUSH(collapser, collapser->inputs, net_at(collapser, element->nets[pin])->value);
  return function_compose(collapser, function, collapser->inputs.items, &element->state);
}

/* Those that no element decides. A net that several things drive, or that may float, is unknown. */
static void settle_sources(const Collapser *collapser) {
  for (ModelNet *net = collapser->nets.items; net < collapser->nets.items + collapser->nets.count;
       net++) {
    if (net->is_settled || (net->drivers == 1 && !net->is_three_state && net->value.count == 0))
      continue;
    net->is_settled = true;
    if (net->drivers > 1)
      net->value = (Function){0};
    else if (net->drivers == 0 && (net->pull == PULL_DOWN || net->pull == PULL_UP))
      net->value = function_constant(net->pull == PULL_UP);
  }
}

/* Returns whether it settled a net. */
static bool settle_outputs(Collapser *collapser, const Element *element) {
  bool progress = false;
  for (int index = 0; index < element->type->pin_count; index++) {
    const CellPin *pin = &element->type->pins[index];
    ModelNet *net = net_at(collapser, element->nets[index]);
    if (pin->direction != PIN_OUTPUT || pin->three_state || net->is_settled ||
        !is_ready(collapser, element, pin->function))
      continue;
    net->value = lift(collapser, element, pin->function);
    net->is_settled = progress = true;
  }
  return progress;
}

/* Gives the cell an element's three-state outputs and its stored bit. */
static void take_element(Collapser *collapser, const Element *element, StoredBits *bits) {
  for (int index = 0; index < element->type->pin_count; index++) {
    const CellPin *pin = &element->type->pins[index];
    CellPin *port = net_at(collapser, element->nets[index])->port;
    if (pin->three_state && !pin_only_pulls(pin) && port && port->three_state) {
      port->function = lift(collapser, element, pin->function);
      port->enable = lift(collapser, element, pin->enable);
    }
  }
  if (element->type->kind == CELL_LOGIC)
    return;
  StoredBit bit = cell_stored_bit(element->type);
  for (int role = 0; role < STORED_ROLES; role++)
    bit.functions[role] = role >= STORED_CLEAR && bit.functions[role].count == 0
                              ? function_constant(false)
                              : lift(collapser, element, bit.functions[role]);
  LIST_PUSH(collapser, *bits, bit);
}

static bool is_complete(const CellType *type, const StoredBits *bits) {
  bool complete = bits->count <= MAX_BANK_BITS;
  for (int index = 0; index < type->pin_count; index++) {
    const CellPin *pin = &type->pins[index];
    complete &= pin->direction != PIN_OUTPUT ||
                (pin->function.count > 0 && pin->three_state == (pin->enable.count > 0) &&
                 !function_mentions(pin->function, TERM_PIN, index) &&
                 !function_mentions(pin->enable, TERM_PIN, index));
  }
  for (int bit = 0; bit < bits->count; bit++)
    for (int role = 0; role < STORED_ROLES; role++)
      complete &= bits->items[bit].functions[role].count > 0;
  return complete;
}

static bool find_functions(Collapser *collapser, const ModulePort **ports) {
  CellType *type = collapser->type;
  settle_sources(collapser);
  for (bool progress = true; progress;) {
    runtime_poll(collapser->elaborator->runtime);
    progress = false;
    for (int index = 0; index < collapser->elements.count; index++)
      progress |= settle_outputs(collapser, &collapser->elements.items[index]);
  }
  StoredBits bits = {0};
  for (int index = 0; index < collapser->elements.count; index++)
    take_element(collapser, &collapser->elements.items[index], &bits);
  for (int pin = 0; pin < type->pin_count; pin++)
    if (type->pins[pin].direction == PIN_OUTPUT && !type->pins[pin].three_state)
      type->pins[pin].function = net_of_port(collapser, ports[pin])->value;
  stored_bits_simplify(collapser, type, &bits);
  if (!is_complete(type, &bits))
    return false;
  cell_assemble(type, &bits);
  cell_find_gate_test(type);
  return true;
}

static bool collapse(Collapser *collapser) {
  const Module *module = collapser->module;
  add_nets(collapser);
  for (int index = 0; index < module->items.count; index++)
    if (!add_item(collapser, &module->items.items[index]) ||
        collapser->elements.count > MAX_MODEL_PARTS || collapser->nets.count > MOST_BITS)
      return false;
  const ModulePort **ports = MEM_ARRAY(collapser, const ModulePort *, module->ports.count);
  collapser->type->pins = MEM_ARRAY(collapser->type, CellPin, module->ports.count);
  bool fits = add_pins(collapser, ports);
  for (int index = 0; fits && index < collapser->elements.count; index++)
    fits = count_drivers(collapser, collapser->elements.items[index]);
  for (int pin = 0; fits && pin < collapser->type->pin_count; pin++)
    fits = settle_pin(collapser, pin, ports[pin]);
  for (int pin = 0; fits && pin < collapser->type->pin_count; pin++)
    if (collapser->type->pins[pin].direction == PIN_INPUT)
      join_delayed_input(collapser, ports[pin]);
  return fits && find_functions(collapser, ports);
}

static bool may_collapse(const Source *source, const Module *module) {
  return module->parameters.count == 0 && module->ports.count <= MAX_MODEL_PORTS &&
         module->items.count <= MAX_MODEL_PARTS && module->bit_end <= MOST_BITS &&
         module->bits.count <= MOST_BITS && has_plain_ports(source, module);
}

/* NOLINTNEXTLINE(misc-no-recursion): MAX_MODEL_NESTING bounds it */
static const CellType *try_model(Elaborator *elaborator, const Module *module, int depth) {
  const Source *source = elaborator->source;
  struct CellModel *model = &elaborator->models[source->module_of.items[module->name] - 1];
  if (model->is_tried || depth > MAX_MODEL_NESTING || module->problem ||
      module->redefined_at.path || (!module->is_primitive && !may_collapse(source, module)))
    return model->type;
  model->is_tried = true;
  for (int index = 0; index < module->mentions.count; index++) {
    const Module *inner = vl_find_module(source, module->mentions.items[index]);
    if (inner)
      (void)try_model(elaborator, inner, depth + 1);
  }
  Collapser *collapser = MEM_NEW(elaborator, Collapser);
  CellType *type = MEM_NEW(collapser, CellType);
  type->name = mem_string(type, vl_text(source, module->name));
  *collapser = (Collapser){.elaborator = elaborator, .module = module, .type = type};
  if (module->is_primitive)
    vl_read_table(elaborator, module, type);
  if (module->is_primitive || collapse(collapser))
    model->type = mem_move(type, elaborator->circuit->own_types);
  mem_free(collapser);
  return model->type;
}

const CellType *vl_model_type(Elaborator *elaborator, const Module *module) {
  if (!elaborator->models)
    elaborator->models = MEM_ARRAY(elaborator, struct CellModel, elaborator->source->modules.count);
  return try_model(elaborator, module, 1);
}
