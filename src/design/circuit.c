#include "lcpsh/design/circuit.h"

#include <stdio.h>
#include <string.h>

enum { NUMBER_ROOM = 16 };

Circuit *circuit_create(void *owner, const char *name) {
  Circuit *circuit = MEM_NEW(owner, Circuit);
  circuit->name = mem_string(circuit, name);
  circuit->own_types = library_create(circuit, name, NULL);
  circuit->net_names = names_create(circuit);
  circuit->instance_names = names_create(circuit);
  circuit->hierarchy = MEM_NEW(circuit, Hierarchy);
  circuit->hierarchy->alias_names = names_create(circuit->hierarchy);
  circuit->hierarchy->block_names = names_create(circuit->hierarchy);
  return circuit;
}

void hierarchy_add_alias(Hierarchy *hierarchy, const char *name, Alias alias) {
  if (names_add(hierarchy->alias_names, name) == hierarchy->aliases.count)
    LIST_PUSH(hierarchy, hierarchy->aliases, alias);
}

void hierarchy_add_block(Hierarchy *hierarchy, const char *path, const char *module) {
  if (names_add(hierarchy->block_names, path) == hierarchy->modules.count)
    LIST_PUSH(hierarchy, hierarchy->modules, mem_string(hierarchy, module));
}

int circuit_add_net(Circuit *circuit, const char *name) {
  LIST_PUSH(circuit, circuit->ties, LOGIC_X);
  return names_add_unique(circuit->net_names, name, '_');
}

int circuit_add_instance(Circuit *circuit, const char *name, const CellType *type, Place place) {
  int index = names_add_unique(circuit->instance_names, name, '_');
  Instance instance = {names_text(circuit->instance_names, index),
                       type,
                       MEM_ARRAY(circuit, int, type->pin_count),
                       place,
                       TOP_SCOPE,
                       NO_ENTRY};
  for (int pin = 0; pin < type->pin_count; pin++)
    instance.nets[pin] = NO_NET;
  LIST_PUSH(circuit, circuit->instances, instance);
  return index;
}

void circuit_add_port(Circuit *circuit, PortDeclaration port, const int *nets) {
  port.name = mem_string(circuit, port.name);
  port.first_bit = port.is_supply ? circuit->supplies.count : circuit->bits.count;
  for (int bit = 0; bit < port_width(&port); bit++) {
    const char *name = port.name;
    if (port.is_bus) {
      size_t room = strlen(port.name) + NUMBER_ROOM;
      char *text = MEM_ARRAY(circuit, char, (int64_t)room);
      (void)snprintf(text, room, "%s[%d]", port.name,
                     port.left + (port.left > port.right ? -bit : bit));
      name = text;
    }
    PortBit end = {name, port.direction == PORT_OUTPUT, nets[bit]};
    if (port.is_supply)
      LIST_PUSH(circuit, circuit->supplies, end);
    else
      LIST_PUSH(circuit, circuit->bits, end);
  }
  LIST_PUSH(circuit, circuit->ports, port);
}

int circuit_find_bit(const Circuit *circuit, const char *name) {
  for (int bit = 0; bit < circuit->bits.count; bit++)
    if (strcmp(circuit->bits.items[bit].name, name) == 0)
      return bit;
  return -1;
}

bool circuit_has_one_driver(const Circuit *circuit, int net) {
  int drivers = 0;
  for (const Instance *instance = circuit->instances.items;
       instance < circuit->instances.items + circuit->instances.count; instance++)
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] == net && instance->type->pins[pin].direction == PIN_OUTPUT)
        drivers += 1 + instance->type->pins[pin].three_state;
  for (int bit = 0; bit < circuit->bits.count; bit++)
    drivers += circuit->bits.items[bit].net == net && !circuit->bits.items[bit].is_output ? 2 : 0;
  return drivers == 1 && circuit->ties.items[net] == LOGIC_X;
}

Circuit *circuit_copy(void *owner, const Runtime *runtime, const Circuit *circuit) {
  Circuit *copy = circuit_create(owner, circuit->name);
  copy->own_types->earlier = circuit->own_types;
  for (int net = 0; net < circuit->ties.count; net++) {
    runtime_poll(runtime);
    circuit_add_net(copy, names_text(circuit->net_names, net));
    copy->ties.items[net] = circuit->ties.items[net];
  }
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    runtime_poll(runtime);
    circuit_add_instance(copy, instance->name, instance->type, instance->place);
    copy->instances.items[index].scope = instance->scope;
    copy->instances.items[index].origin = instance->origin;
    memcpy(copy->instances.items[index].nets, instance->nets,
           (size_t)instance->type->pin_count * sizeof(int));
  }
  for (int bit = 0; bit < circuit->bits.count; bit++)
    LIST_PUSH(copy, copy->bits, circuit->bits.items[bit]);
  for (int supply = 0; supply < circuit->supplies.count; supply++)
    LIST_PUSH(copy, copy->supplies, circuit->supplies.items[supply]);
  copy->hierarchy = circuit->hierarchy;
  copy->scopes = circuit->scopes;
  for (int label = 0; label < circuit->labels.count; label++)
    LIST_PUSH(copy, copy->labels, circuit->labels.items[label]);
  copy->edited = circuit->edited;
  for (int port = 0; port < circuit->ports.count; port++)
    LIST_PUSH(copy, copy->ports, circuit->ports.items[port]);
  return copy;
}

/* As in OpenSTA; but a session may also hold libraries of other designs. */
double circuit_time_unit(const Circuit *circuit, const Library *last) {
  double unit = 0;
  for (const Library *library = last; library; library = library->earlier)
    for (int index = 0; index < circuit->instances.count; index++) {
      const char *name = circuit->instances.items[index].type->name;
      int type = names_find(library->names, name);
      if (type != NO_NAME && library->types.items[type] == library_find(last, name)) {
        unit = library->time_unit;
        break;
      }
    }
  return unit > 0 ? unit : 1;
}
