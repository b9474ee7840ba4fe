/* Lays out a copy of each module for each of its instances, joins the bits that are one net, and
 * adds the cells to the circuit. */
#include "flattener.h"

#include <stdio.h>
#include <string.h>

enum { FLAG_0 = 1, FLAG_1 = 2, FLAG_UNNAMED = 4 };

static void append(Flattener *flattener, const char *text) {
  vl_append(flattener, &flattener->name, text);
}

/* Returns where the name within the scope starts. */
static int start_name(Flattener *flattener, const Copy *scope) {
  flattener->name.count = 0;
  append(flattener, flattener->prefixes.items + scope->prefix);
  return flattener->name.count;
}

/* A name that we make up must not take one of the user's. */
static void avoid_words(Flattener *flattener, int start) {
  while (names_find(flattener->source->words, flattener->name.items + start) != NO_NAME)
    append(flattener, "_");
}

static void append_bit_name(Flattener *flattener, const Module *module, int bit) {
  const Wire *wire = vl_wire_of(module, bit);
  if (wire->name == NO_NAME && wire->assigned_to != NO_BIT) {
    bit = wire->assigned_to;
    wire = vl_wire_of(module, bit);
  }
  if (wire->name != NO_NAME) {
    append(flattener, vl_text(flattener->source, wire->name));
    vl_append_index(flattener, &flattener->name, wire->range, bit - wire->first_bit);
    return;
  }
  char text[sizeof "expr_-2147483648"];
  (void)snprintf(text, sizeof text, "expr_%d", (int)(wire - module->wires.items));
  int start = flattener->name.count;
  append(flattener, text);
  avoid_words(flattener, start);
}

static const char *net_name(Flattener *flattener, int root) {
  int low = 0;
  for (int high = flattener->scopes.count; high - low > 1;) {
    int middle = low + (high - low) / 2;
    if (flattener->scopes.items[middle].base + FIRST_BIT <= root)
      low = middle;
    else
      high = middle;
  }
  const Copy *scope = &flattener->scopes.items[low];
  start_name(flattener, scope);
  append_bit_name(flattener, scope->module, root - scope->base);
  return flattener->name.items;
}

static const char *instance_name(Flattener *flattener, const Copy *scope, const Item *item,
                                 int element) {
  static const char *const gate_names[GATE_END] = {[GATE_BUF] = "buf_",
                                                   [GATE_NOT] = "not_",
                                                   [GATE_AND] = "and_",
                                                   [GATE_NAND] = "nand_",
                                                   [GATE_OR] = "or_",
                                                   [GATE_NOR] = "nor_",
                                                   [GATE_XOR] = "xor_",
                                                   [GATE_XNOR] = "xnor_",
                                                   [GATE_MULTIPLEXER] = "mux_",
                                                   [GATE_THREE_STATE] = "bufif_",
                                                   [GATE_PULL_DOWN] = "pulldown_",
                                                   [GATE_PULL_UP] = "pullup_",
                                                   [GATE_KEEPER] = "trireg_"};
  int start = start_name(flattener, scope);
  if (item->name != NO_NAME) {
    append(flattener, vl_text(flattener->source, item->name));
  } else if (item->master == NO_NAME) {
    append(flattener, gate_names[item->gate]);
    append_bit_name(flattener, scope->module, scope->module->bits.items[item->first]);
    avoid_words(flattener, start);
  } else if (item->is_inferred) {
    int bit = scope->module->bits.items[scope->module->connections.items[item->first].first];
    const Wire *wire = vl_wire_of(scope->module, bit);
    append(flattener, vl_text(flattener->source, wire->name));
    append(flattener, "_reg");
    vl_append_index(flattener, &flattener->name, wire->range, bit - wire->first_bit);
    avoid_words(flattener, start);
  } else {
    char text[sizeof "_-2147483648"];
    (void)snprintf(text, sizeof text, "_%d", (int)(item - scope->module->items.items));
    append(flattener, vl_text(flattener->source, item->master));
    append(flattener, text);
    avoid_words(flattener, start);
  }
  vl_append_index(flattener, &flattener->name, item->array, element);
  return flattener->name.items;
}

/* Joins a bit of the design to a scope's bit or constant. An x or a z leaves it undriven. */
static void join(Flattener *flattener, int bit, const Copy *scope, int other, Place place) {
  uint8_t *flags = flattener->flags.items;
  int root = root_of(flattener, bit);
  int ties = other == BIT_0 ? FLAG_0 : other == BIT_1 ? FLAG_1 : 0;
  if (other >= FIRST_BIT) {
    int loser = root_of(flattener, scope->base + other);
    int precedence = (flags[loser] & FLAG_UNNAMED) - (flags[root] & FLAG_UNNAMED);
    if (precedence < 0 || (precedence == 0 && loser < root)) {
      int winner = loser;
      loser = root;
      root = winner;
    }
    flattener->parents.items[loser] = root;
    ties = flags[loser] & (FLAG_0 | FLAG_1);
  }
  flags[root] |= (uint8_t)ties;
  if ((flags[root] & FLAG_0) && (flags[root] & FLAG_1))
    fail_at(place.path, place.line, "E241", "net \"%s\" is tied to both 0 and 1",
            net_name(flattener, root));
}

/* Returns the new scope's base. */
static int add_scope(Flattener *flattener, const Module *module, const char *path) {
  Copy scope = {module, flattener->parents.count - FIRST_BIT, flattener->prefixes.count};
  vl_append(flattener, &flattener->prefixes, path);
  flattener->prefixes.count++;
  LIST_PUSH(flattener, flattener->scopes, scope);
  for (int index = 0; index < module->wires.count; index++) {
    const Wire *wire = &module->wires.items[index];
    for (int offset = 0; offset < range_width(wire->range); offset++) {
      LIST_PUSH(flattener, flattener->parents, flattener->parents.count);
      LIST_PUSH(flattener, flattener->flags, wire->name == NO_NAME ? FLAG_UNNAMED : 0);
    }
  }
  for (int index = 0; index < module->joins.count; index++) {
    const Join *pair = &module->joins.items[index];
    join(flattener, scope.base + pair->to, &scope, pair->from, pair->place);
  }
  return scope.base;
}

static void open_instance(Flattener *flattener, const Copy *outer, const Item *item, int element) {
  const Master *master = flattener->elaborator->master_of[item->master];
  hierarchy_add_block(flattener->circuit->hierarchy, instance_name(flattener, outer, item, element),
                      vl_text(flattener->source, item->master));
  append(flattener, "/");
  int base = add_scope(flattener, master->module, flattener->name.items);
  for (int index = 0; index < item->count; index++) {
    const Connection *connection = &outer->module->connections.items[item->first + index];
    if (connection->terminal == NO_TERMINAL || connection->width == 0)
      continue;
    const Terminal *terminal = &master->terminals.items[connection->terminal];
    for (int offset = 0; offset < terminal->width; offset++)
      join(flattener, base + master->module->bits.items[terminal->first + offset], outer,
           connected_bit(outer->module, item, connection, terminal, element, offset), item->place);
  }
}

static void lay_out_scopes(Flattener *flattener, const Module *top) {
  add_scope(flattener, top, "");
  for (int index = 0; index < flattener->scopes.count; index++) {
    Copy scope = flattener->scopes.items[index];
    for (int at = 0; at < scope.module->items.count; at++) {
      const Item *item = &scope.module->items.items[at];
      if (item->master == NO_NAME ||
          flattener->elaborator->master_of[item->master]->kind != MASTER_MODULE)
        continue;
      for (int element = 0; element < range_width(item->array); element++) {
        runtime_poll(flattener->elaborator->runtime);
        open_instance(flattener, &scope, item, element);
      }
    }
  }
}

/* A net enters the circuit when it is first used, with `name` if that is not NULL. */
static int net_of_bit(Flattener *flattener, int bit, const char *name) {
  int root = root_of(flattener, bit);
  if (flattener->nets[root] == NO_NET) {
    int net = circuit_add_net(flattener->circuit, name ? name : net_name(flattener, root));
    int flags = flattener->flags.items[root];
    flattener->circuit->ties.items[net] = flags & FLAG_0   ? LOGIC_0
                                          : flags & FLAG_1 ? LOGIC_1
                                                           : LOGIC_X;
    flattener->nets[root] = net;
  }
  return flattener->nets[root];
}

static int net_of(Flattener *flattener, const Copy *scope, int bit) {
  static const char *const names[] = {"1'b0", "1'b1", "1'bx"};
  if (bit >= FIRST_BIT)
    return net_of_bit(flattener, scope->base + bit, NULL);
  if (bit == NO_BIT)
    return NO_NET;
  int value = bit == BIT_Z ? BIT_X : bit;
  if (flattener->constant_nets[value] == NO_NET) {
    start_name(flattener, &flattener->scopes.items[0]);
    append(flattener, names[value]);
    avoid_words(flattener, 0);
    int net = circuit_add_net(flattener->circuit, flattener->name.items);
    flattener->circuit->ties.items[net] = (uint8_t)value;
    flattener->constant_nets[value] = net;
  }
  return flattener->constant_nets[value];
}

/* Names the nets of the ports that have one direction. */
static void name_port_nets(Flattener *flattener, PortDirection direction, Names *bit_names) {
  const Copy *scope = &flattener->scopes.items[0];
  const Module *top = scope->module;
  for (int index = 0; index < top->ports.count; index++) {
    const ModulePort *port = &top->ports.items[index];
    for (int offset = 0; port->direction == (int)direction && offset < range_width(port->range);
         offset++) {
      runtime_poll(flattener->elaborator->runtime);
      start_name(flattener, scope);
      append(flattener, vl_text(flattener->source, port->name));
      vl_append_index(flattener, &flattener->name, port->range, offset);
      int fresh = names_count(bit_names);
      if (names_add(bit_names, flattener->name.items) != fresh)
        fail_at(port->place.path, port->place.line, "E242",
                "\"%s\" is both an escaped port and a bit of a bus port; rename one",
                flattener->name.items);
      net_of_bit(flattener, scope->base + top->bits.items[port->first + offset],
                 flattener->name.items);
    }
  }
}

static void add_ports(Flattener *flattener) {
  Names *bit_names = names_create(flattener);
  name_port_nets(flattener, PORT_INPUT, bit_names);
  name_port_nets(flattener, PORT_INOUT, bit_names);
  name_port_nets(flattener, PORT_OUTPUT, bit_names);
  const Copy *scope = &flattener->scopes.items[0];
  IntList nets = {0};
  for (int index = 0; index < scope->module->ports.count; index++) {
    const ModulePort *port = &scope->module->ports.items[index];
    nets.count = 0;
    for (int offset = 0; offset < range_width(port->range); offset++)
      LIST_PUSH(flattener, nets,
                net_of(flattener, scope, scope->module->bits.items[port->first + offset]));
    circuit_add_port(flattener->circuit,
                     (PortDeclaration){vl_text(flattener->source, port->name),
                                       (PortDirection)port->direction, port->range.given,
                                       port->range.left, port->range.right, .place = port->place},
                     nets.items);
  }
}

/* Returns the instance's nets. */
static int *add_instance(Flattener *flattener, const Copy *scope, const Item *item, int element,
                         const CellType *type) {
  runtime_poll(flattener->elaborator->runtime);
  int index = circuit_add_instance(
      flattener->circuit, instance_name(flattener, scope, item, element), type, item->place);
  return flattener->circuit->instances.items[index].nets;
}

static const CellType *gate_type(Flattener *flattener, int gate, int inputs) {
  Library *library = flattener->circuit->own_types;
  if (inputs >= SMALL_GATE)
    return vl_gate_type(library, gate, inputs);
  const CellType **type = &flattener->small_gates[gate][inputs];
  if (!*type)
    *type = vl_gate_type(library, gate, inputs);
  return *type;
}

static void add_gate(Flattener *flattener, const Copy *scope, const Item *item) {
  const CellType *type = gate_type(flattener, item->gate, item->count - 1);
  int *nets = add_instance(flattener, scope, item, 0, type);
  const int *bits = scope->module->bits.items + item->first;
  for (int pin = 0, input = 1; pin < type->pin_count; pin++)
    nets[pin] =
        net_of(flattener, scope, bits[type->pins[pin].direction == PIN_OUTPUT ? 0 : input++]);
}

static void add_cell(Flattener *flattener, const Copy *scope, const Item *item, int element) {
  Master *master = flattener->elaborator->master_of[item->master];
  if (master->undecided)
    LIST_PUSH(master, master->instances, flattener->circuit->instances.count);
  int *nets = add_instance(flattener, scope, item, element, master->type);
  for (int index = 0; index < item->count; index++) {
    const Connection *connection = &scope->module->connections.items[item->first + index];
    if (connection->terminal == NO_TERMINAL || connection->width == 0)
      continue;
    const Terminal *terminal = &master->terminals.items[connection->terminal];
    for (int offset = 0; offset < terminal->width; offset++)
      nets[terminal->first + offset] =
          net_of(flattener, scope,
                 connected_bit(scope->module, item, connection, terminal, element, offset));
  }
}

/* Only the ports have nets so far. */
static void count_power_pins(Flattener *flattener) {
  int *balance = flattener->elaborator->power_pins =
      MEM_ARRAY(flattener->elaborator, int, flattener->circuit->ties.count);
  for (int index = 0; index < flattener->scopes.count; index++) {
    const Copy *scope = &flattener->scopes.items[index];
    for (int at = 0; at < scope->module->connections.count; at++) {
      const Connection *connection = &scope->module->connections.items[at];
      for (int offset = 0; connection->rail != RAIL_UNKNOWN && offset < connection->width;
           offset++) {
        int bit = scope->module->bits.items[connection->first + offset];
        int net = bit < FIRST_BIT ? NO_NET : flattener->nets[root_of(flattener, scope->base + bit)];
        if (net != NO_NET)
          balance[net] += connection->rail == RAIL_POWER ? 1 : -1;
      }
    }
  }
}

/* Keeps the name in the buffer for a bit's net, if that is in use. */
static void add_alias(Flattener *flattener, int bit, AliasKind kind) {
  int net = flattener->nets[root_of(flattener, bit)];
  if (net != NO_NET &&
      (kind != ALIAS_WIRE ||
       strcmp(flattener->name.items, names_text(flattener->circuit->net_names, net)) != 0))
    hierarchy_add_alias(flattener->circuit->hierarchy, flattener->name.items, (Alias){net, kind});
}

static void add_aliases(Flattener *flattener, const Copy *scope) {
  const Module *module = scope->module;
  runtime_poll(flattener->elaborator->runtime);
  for (int index = 0; scope != flattener->scopes.items && index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    for (int offset = 0; offset < range_width(port->range); offset++) {
      start_name(flattener, scope);
      append(flattener, vl_text(flattener->source, port->name));
      vl_append_index(flattener, &flattener->name, port->range, offset);
      add_alias(flattener, scope->base + module->bits.items[port->first + offset],
                port->direction == PORT_INPUT ? ALIAS_INPUT : ALIAS_OUTPUT);
    }
  }
  for (int index = 0; index < module->joins.count; index++) {
    const int ends[] = {module->joins.items[index].to, module->joins.items[index].from};
    for (int end = 0; end < 2; end++) {
      if (ends[end] < FIRST_BIT || vl_wire_of(module, ends[end])->name == NO_NAME)
        continue;
      start_name(flattener, scope);
      append_bit_name(flattener, module, ends[end]);
      add_alias(flattener, scope->base + ends[end], ALIAS_WIRE);
    }
  }
}

void vl_flatten(Elaborator *elaborator, const Master *top) {
  Flattener *flattener = MEM_NEW(elaborator, Flattener);
  *flattener = (Flattener){elaborator, elaborator->source, elaborator->circuit,
                           .constant_nets = {NO_NET, NO_NET, NO_NET}};
  lay_out_scopes(flattener, top->module);
  flattener->nets = MEM_ARRAY(flattener, int, flattener->parents.count);
  for (int bit = 0; bit < flattener->parents.count; bit++)
    flattener->nets[bit] = NO_NET;
  add_ports(flattener);
  count_power_pins(flattener);
  for (int index = 0; index < flattener->scopes.count; index++) {
    const Copy *scope = &flattener->scopes.items[index];
    for (int at = 0; at < scope->module->items.count; at++) {
      const Item *item = &scope->module->items.items[at];
      if (item->master == NO_NAME)
        add_gate(flattener, scope, item);
      else if (elaborator->master_of[item->master]->type)
        for (int element = 0; element < range_width(item->array); element++)
          add_cell(flattener, scope, item, element);
    }
  }
  for (int index = 0; index < flattener->scopes.count; index++)
    add_aliases(flattener, &flattener->scopes.items[index]);
  vl_record_scopes(flattener);
  mem_free(flattener);
}
