#include "unflatten.h"
#include "lcpsh/design/cell_function.h"

#include "lcpsh/base/text.h"
#include "verilog_models.h"

#include <stdio.h>
#include <string.h>

enum { NO_REFERENCE = 0 }; /* in tables, which never hold a constant */

typedef struct {
  Runtime *runtime;
  Unflattened *design;
  bool flat;
  Names *taken;  /* each name of each scope, after the scope's number and a space */
  Names *routed; /* a scope's number and a net's, for each entry of `routes` */
  IntList routes;
  Text key;
  int *numbered; /* for each scope: the wires that have got a number for a name */

  /* For each net. */
  int *driver;     /* the first instance that drives it, or NO_ENTRY */
  Reference *home; /* where it starts, once that is known */
  const char **label;
  Groups bits; /* its own, as it was read */
} Router;

size_t verilog_bus_length(const char *pin) {
  const char *bracket = strrchr(pin, '[');
  return bracket && pin[strlen(pin) - 1] == ']' ? (size_t)(bracket - pin) : 0;
}

bool verilog_pin_needs_net(const CellType *type, int pin) {
  return type->pins[pin].direction != PIN_POWER &&
         (verilog_is_primitive(type) || (type->by_position && type->kind != CELL_BLACK_BOX) ||
          verilog_bus_length(type->pins[pin].name) > 0);
}

static const char *claim(Router *router, int scope, const char *wish) {
  router->key.length = 0;
  text_printf(&router->key, "%d ", scope);
  int skipped = router->key.length;
  text_add(&router->key, wish);
  return names_text(router->taken, names_add_unique(router->taken, router->key.bytes, '_')) +
         skipped;
}

static const char *claim_numbered(Router *router, int scope, const char *stem) {
  char wish[sizeof "unconnected_2147483647"];
  (void)snprintf(wish, sizeof wish, "%s_%d", stem, router->numbered[scope]++);
  return claim(router, scope, wish);
}

static const char *local_name(const Router *router, int scope, const char *name) {
  const char *path = scope_path(router->design->scopes, scope);
  size_t length = strlen(path);
  return strncmp(name, path, length) == 0 && name[length] ? name + length : name;
}

static int scope_of_instance(const Router *router, int index) {
  return router->flat ? TOP_SCOPE : router->design->circuit->instances.items[index].scope;
}

static void name_wires(Router *router, bool are_ports) {
  const Scopes *scopes = router->design->scopes;
  for (int index = 0; index < scopes->wires.count; index++) {
    const ScopeWire *wire = &scopes->wires.items[index];
    runtime_poll(router->runtime);
    if (wire->name != NO_NAME && (wire->direction != NO_ENTRY) == are_ports)
      router->design->wire_names[index] =
          claim(router, wire->scope, names_text(scopes->words, wire->name));
  }
}

/* Where names clash, ports keep theirs first and then instances, as faults are named after them. */
static void choose_names(Router *router) {
  Unflattened *design = router->design;
  const Circuit *circuit = design->circuit;
  const Scopes *scopes = design->scopes;
  design->wire_names = MEM_ARRAY(design, const char *, scopes->wires.count);
  design->instance_names = MEM_ARRAY(design, const char *, circuit->instances.count);
  design->scope_names = MEM_ARRAY(design, const char *, scopes->scopes.count);
  design->bare_names = MEM_ARRAY(design, const char *, scopes->bare.count);
  name_wires(router, true);
  for (int port = 0; port < circuit->ports.count; port++)
    if (port >= scopes->ports.count || scopes->ports.items[port].scope != TOP_SCOPE)
      claim(router, TOP_SCOPE, circuit->ports.items[port].name);
  for (int index = 0; index < circuit->instances.count; index++) {
    int scope = scope_of_instance(router, index);
    runtime_poll(router->runtime);
    design->instance_names[index] =
        claim(router, scope, local_name(router, scope, circuit->instances.items[index].name));
  }
  for (int scope = 1; scope < scopes->scopes.count; scope++) {
    int parent = scopes->scopes.items[scope].parent;
    char *name = mem_string(design, local_name(router, parent, scope_path(scopes, scope)));
    name[strlen(name) - 1] = '\0';
    design->scope_names[scope] = claim(router, parent, name);
    mem_free(name);
  }
  for (int index = 0; index < scopes->bare.count; index++)
    design->bare_names[index] = claim(router, scopes->bare.items[index].scope,
                                      names_text(scopes->words, scopes->bare.items[index].name));
  name_wires(router, false);
}

static int scope_of(const Router *router, Reference reference) {
  const Unflattened *design = router->design;
  return reference >= design->first_extra
             ? design->extras.items[reference - design->first_extra].scope
             : design->scopes->wires.items[design->wire_of[reference]].scope;
}

/* `wish` is NULL if it needs no name, or has one. */
static Reference add_extra(Router *router, Extra extra, const char *wish) {
  Unflattened *design = router->design;
  if (wish)
    extra.name = claim(router, extra.scope, wish);
  design->edited[extra.scope] = true;
  LIST_PUSH(design, design->extras, extra);
  return design->first_extra + design->extras.count - 1;
}

static Reference add_wire(Router *router, int scope, int net) {
  const char *name = names_text(router->design->circuit->net_names, net);
  return add_extra(router, (Extra){EXTRA_WIRE, scope, .net = net}, local_name(router, scope, name));
}

static bool was_output(const Router *router, int origin, int pin) {
  const CellType *type = router->design->circuit->instances.items[origin].type;
  int outputs = router->design->scopes->cells.items[origin].outputs;
  return outputs ? pin < ROW_PINS && outputs >> pin & 1
                 : pin < type->pin_count && type->pins[pin].direction == PIN_OUTPUT;
}

/* The bit that the instance, or the one that it was added beside, had on the net; that of the same
 * pin for choice. An output needs one that was driven, since assignments go one way. SCOPE_BIT_OPEN
 * if there is none. */
static Reference own_bit(const Router *router, int index, int pin, int net, bool drives) {
  const Scopes *scopes = router->design->scopes;
  int origin = router->design->circuit->instances.items[index].origin;
  if (router->flat || origin == NO_ENTRY)
    return SCOPE_BIT_OPEN;
  const ScopeCell *cell = &scopes->cells.items[origin];
  for (int step = 0; step < cell->count; step++) {
    int old = (pin + step) % cell->count;
    int bit = scopes->links.items[cell->first + old];
    if (bit != SCOPE_BIT_OPEN && scopes->nets.items[bit] == net &&
        (!drives || was_output(router, origin, old)))
      return bit;
  }
  return SCOPE_BIT_OPEN;
}

/* One that the net had in the scope, or in any for NO_ENTRY. A port's is the best. */
static Reference bit_in(const Router *router, int scope, int net) {
  const Unflattened *design = router->design;
  Reference found = NO_REFERENCE;
  for (int i = router->bits.start[net]; i < router->bits.start[net + 1]; i++) {
    Reference bit = router->bits.items[i];
    if (bit < SCOPE_BIT_FIRST || (scope != NO_ENTRY && scope_of(router, bit) != scope))
      continue;
    if (design->scopes->wires.items[design->wire_of[bit]].direction == PORT_INPUT ||
        design->stand_in[bit])
      return bit;
    found = found ? found : bit;
  }
  return found;
}

static Reference home_of(Router *router, int net) {
  int driver = router->driver[net];
  Reference *home = &router->home[net];
  int scope = driver == NO_ENTRY ? NO_ENTRY : scope_of_instance(router, driver);
  if (!*home && driver != NO_ENTRY && own_bit(router, driver, 0, net, true) >= SCOPE_BIT_FIRST)
    *home = own_bit(router, driver, 0, net, true);
  *home = *home ? *home : bit_in(router, scope, net);
  return *home = *home ? *home : add_wire(router, max_int(scope, TOP_SCOPE), net);
}

/* The scope just inside `outer` that has `inner` in it, or NO_ENTRY. */
static int child_towards(const Scopes *scopes, int outer, int inner) {
  while (inner > outer && scopes->scopes.items[inner].parent != outer)
    inner = scopes->scopes.items[inner].parent;
  return inner > outer ? inner : NO_ENTRY;
}

/* Where the net is known to be in the scope; the entry lasts until the next call. It may leave a
 * module by a port that it has. A chain does not enter by one, which other instances may lack. */
static Reference *route_entry(Router *router, int scope, int net, bool is_above) {
  router->key.length = 0;
  text_printf(&router->key, "%d %d", scope, net);
  int entry = names_add(router->routed, router->key.bytes);
  if (entry == router->routes.count)
    LIST_PUSH(router, router->routes,
              router->label[net] || is_above ? bit_in(router, scope, net) : NO_REFERENCE);
  return &router->routes.items[entry];
}

/* Takes the net one scope further, from `last`. */
static Reference cross(Router *router, int net, Reference last, int scope) {
  Unflattened *design = router->design;
  const char *label = router->label[net];
  int from = scope_of(router, last);
  if (design->scopes->scopes.items[scope].parent == from)
    return add_extra(router, (Extra){EXTRA_INPUT, scope, net, .other = last},
                     label ? label : "test_si");
  Reference port =
      add_extra(router, (Extra){EXTRA_OUTPUT, from, net, .other = last}, label ? label : "test_so");
  Text name = {.owner = router};
  text_printf(&name, "%s_%s", design->scope_names[from],
              design->extras.items[port - design->first_extra].name);
  Reference wire = add_extra(router, (Extra){EXTRA_WIRE, scope, .net = net}, name.bytes);
  mem_free(name.bytes);
  return design->extras.items[port - design->first_extra].outside = wire;
}

static Reference route(Router *router, int scope, int net) {
  const Circuit *circuit = router->design->circuit;
  const Scopes *scopes = router->design->scopes;
  if (circuit->ties.items[net] != LOGIC_X &&
      strncmp(names_text(circuit->net_names, net), "1'", 2) == 0)
    return circuit->ties.items[net];
  Reference reached = home_of(router, net);
  int source = scope_of(router, reached);
  IntList way = {0};
  while (scope != source) {
    int child = child_towards(scopes, scope, source);
    Reference known = *route_entry(router, scope, net, child != NO_ENTRY);
    if (known) {
      reached = known;
      break;
    }
    LIST_PUSH(router, way, scope);
    scope = child != NO_ENTRY ? child : scopes->scopes.items[scope].parent;
  }
  while (way.count > 0) {
    scope = way.items[--way.count];
    reached = cross(router, net, reached, scope);
    *route_entry(router, scope, net, false) = reached;
  }
  mem_free(way.items);
  return reached;
}

/* A bit of the top's that is new, or has another net now, is that net's home if it has its name. */
static void place_port_bit(Router *router, int index, int offset, IntList *loose) {
  Unflattened *design = router->design;
  const Circuit *circuit = design->circuit;
  const Scopes *scopes = design->scopes;
  const PortDeclaration *port = &circuit->ports.items[index];
  const PortBit *bit = &port_bits(circuit, port)[offset];
  bool was_read = index < scopes->ports.count && scopes->ports.items[index].scope == TOP_SCOPE;
  int old = was_read ? scopes->links.items[scopes->ports.items[index].first + offset] : 0;
  if (was_read && scopes->nets.items[old] == bit->net)
    return;
  if (was_read)
    design->stand_in[old] = add_wire(router, TOP_SCOPE, scopes->nets.items[old]);
  Reference own = add_extra(
      router, (Extra){EXTRA_PORT_BIT, TOP_SCOPE, bit->net, .bit = offset, .other = index}, NULL);
  int driver = router->driver[bit->net];
  if (!router->home[bit->net] && router->bits.start[bit->net] == router->bits.start[bit->net + 1] &&
      (driver == NO_ENTRY || scope_of_instance(router, driver) == TOP_SCOPE) &&
      (port->is_supply || names_find(circuit->net_names, bit->name) == bit->net))
    router->home[bit->net] = own;
  else if (!port->is_supply)
    LIST_PUSH(router, *loose, own);
}

static void place_ports(Router *router) {
  Unflattened *design = router->design;
  const Circuit *circuit = design->circuit;
  IntList loose = {0};
  for (int index = 0; index < circuit->ports.count; index++)
    for (int offset = 0; offset < port_width(&circuit->ports.items[index]); offset++)
      place_port_bit(router, index, offset, &loose);
  for (int i = 0; i < loose.count; i++) {
    Extra extra = design->extras.items[loose.items[i] - design->first_extra];
    Reference net = route(router, TOP_SCOPE, extra.net);
    bool is_output = port_bits(circuit, &circuit->ports.items[extra.other])[extra.bit].is_output;
    LIST_PUSH(design, design->joins,
              (ScopeJoin){TOP_SCOPE, is_output ? loose.items[i] : net,
                          is_output ? net : loose.items[i], false});
  }
}

/* In a flat circuit, whose constants have no assignments yet. */
static void tie_nets(const Router *router) {
  Unflattened *design = router->design;
  const Circuit *circuit = design->circuit;
  for (int index = 0; index < design->extras.count; index++) {
    const Extra *extra = &design->extras.items[index];
    bool is_supply = extra->kind == EXTRA_PORT_BIT && circuit->ports.items[extra->other].is_supply;
    if (extra->net != NO_NET && circuit->ties.items[extra->net] != LOGIC_X && !is_supply &&
        router->home[extra->net] == design->first_extra + index)
      LIST_PUSH(design, design->joins,
                (ScopeJoin){TOP_SCOPE, design->first_extra + index, circuit->ties.items[extra->net],
                            false});
  }
}

static void place_pins(Router *router, int index) {
  Unflattened *design = router->design;
  const Instance *instance = &design->circuit->instances.items[index];
  int scope = scope_of_instance(router, index);
  design->first_pin[index] = design->pins.count;
  design->edited[scope] |= instance->origin != index;
  for (int pin = 0; pin < instance->type->pin_count; pin++) {
    int net = instance->nets[pin];
    Reference reference =
        net == NO_NET
            ? SCOPE_BIT_OPEN
            : own_bit(router, index, pin, net, instance->type->pins[pin].direction == PIN_OUTPUT);
    design->edited[scope] |= net != NO_NET && reference == SCOPE_BIT_OPEN;
    if (net != NO_NET && reference == SCOPE_BIT_OPEN)
      reference = route(router, scope, net);
    else if (net == NO_NET && verilog_pin_needs_net(instance->type, pin))
      reference = add_extra(
          router,
          (Extra){EXTRA_WIRE, scope, NO_NET, .name = claim_numbered(router, scope, "unconnected")},
          NULL);
    LIST_PUSH(design, design->pins, reference);
  }
}

static void index_nets(Router *router) {
  Unflattened *design = router->design;
  const Circuit *circuit = design->circuit;
  const Scopes *scopes = design->scopes;
  int nets = circuit->ties.count;
  router->driver = MEM_ARRAY(router, int, nets);
  router->home = MEM_ARRAY(router, Reference, nets);
  router->label = MEM_ARRAY(router, const char *, nets);
  router->bits = order_groups(router, scopes->nets.items, NULL, scopes->nets.count, nets);
  for (int net = 0; net < nets; net++)
    router->driver[net] = NO_ENTRY;
  for (int index = circuit->instances.count - 1; index >= 0; index--) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET && instance->type->pins[pin].direction == PIN_OUTPUT)
        router->driver[instance->nets[pin]] = index;
  }
  for (int label = 0; label < circuit->labels.count; label++)
    router->label[circuit->labels.items[label].net] = circuit->labels.items[label].name;
  design->wire_of = MEM_ARRAY(design, int, design->first_extra);
  design->first_bit = MEM_ARRAY(design, int, scopes->wires.count);
  for (int wire = 0, bit = SCOPE_BIT_FIRST; wire < scopes->wires.count; wire++) {
    design->first_bit[wire] = bit;
    for (int offset = 0; offset < scope_wire_width(&scopes->wires.items[wire]); offset++)
      design->wire_of[bit++] = wire;
  }
}

/* Only those are declared that are used: most stand for the bit that they are assigned to. */
static void name_operator_wires(Router *router) {
  Unflattened *design = router->design;
  const Scopes *scopes = design->scopes;
  int64_t links = scopes->links.count;
  for (int64_t at = 0; at < links + 2 * (int64_t)scopes->joins.count; at++) {
    const ScopeJoin *join = at < links ? NULL : &scopes->joins.items[(at - links) / 2];
    int bit = !join ? scopes->links.items[at] : at % 2 ? join->to : join->from;
    if (bit >= SCOPE_BIT_FIRST && !design->wire_names[design->wire_of[bit]])
      design->wire_names[design->wire_of[bit]] =
          claim_numbered(router, scope_of(router, bit), "expr");
  }
}

static const Scopes *empty_scopes(void *owner, const Circuit *circuit) {
  Scopes *scopes = MEM_NEW(owner, Scopes);
  scopes->words = names_create(scopes);
  Scope top = {names_add(scopes->words, circuit->name), .parent = NO_ENTRY};
  top.path = names_add(scopes->words, "");
  LIST_PUSH(scopes, scopes->scopes, top);
  while (scopes->nets.count < SCOPE_BIT_FIRST)
    LIST_PUSH(scopes, scopes->nets, NO_NET);
  return scopes;
}

Unflattened *unflatten(void *owner, Runtime *runtime, const Circuit *circuit, bool flat) {
  Unflattened *design = MEM_NEW(owner, Unflattened);
  flat |= !circuit->scopes;
  const Scopes *scopes = flat ? empty_scopes(design, circuit) : circuit->scopes;
  *design = (Unflattened){circuit,
                          scopes,
                          scopes->nets.count,
                          .stand_in = MEM_ARRAY(design, Reference, scopes->nets.count),
                          .edited = MEM_ARRAY(design, bool, scopes->scopes.count),
                          .first_pin = MEM_ARRAY(design, int, circuit->instances.count)};
  Router *router = MEM_NEW(design, Router);
  *router = (Router){runtime,
                     design,
                     flat,
                     names_create(design),
                     names_create(router),
                     .key = {.owner = router},
                     .numbered = MEM_ARRAY(router, int, scopes->scopes.count)};
  index_nets(router);
  choose_names(router);
  name_operator_wires(router);
  place_ports(router);
  for (int index = 0; index < circuit->instances.count; index++) {
    runtime_poll(runtime);
    place_pins(router, index);
  }
  if (flat)
    tie_nets(router);
  for (int scope = scopes->scopes.count - 1; scope > TOP_SCOPE; scope--)
    design->edited[scopes->scopes.items[scope].parent] |= design->edited[scope];
  mem_free(router);
  unflatten_power(design, flat);
  return design;
}
