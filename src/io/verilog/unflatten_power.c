#include "unflatten.h"

/* Macros and pads may have other supplies than the logic round them. */
static bool is_standard_cell(const CellType *type) {
  return !type->is_pad && type->kind != CELL_BLACK_BOX && type->kind != CELL_MEMORY;
}

/* The bit outside a scope that one of its ports joins to `bit`; SCOPE_BIT_OPEN if none does. */
static int bit_outside(const Scopes *scopes, Groups ports, int scope, int bit) {
  for (int i = ports.start[scope]; bit >= SCOPE_BIT_FIRST && i < ports.start[scope + 1]; i++) {
    const ScopePort *port = &scopes->ports.items[ports.items[i]];
    for (int offset = 0; offset < port->width; offset++)
      if (scopes->links.items[port->first + offset] == bit)
        return scopes->links.items[port->first + port->width + offset];
  }
  return bit < SCOPE_BIT_FIRST ? bit : SCOPE_BIT_OPEN;
}

/* For each scope, the power pins of its first standard cell, or else those of a scope inside it. */
static const ScopeCell *usual_supplies(Unflattened *design) {
  const Scopes *scopes = design->scopes;
  ScopeCell *usual = MEM_ARRAY(design, ScopeCell, scopes->scopes.count);
  for (int index = scopes->cells.count - 1; index >= 0; index--) {
    const Instance *instance = &design->circuit->instances.items[index];
    if (scopes->cells.items[index].power_count > 0 && is_standard_cell(instance->type))
      usual[instance->scope] = scopes->cells.items[index];
  }
  int *scope_of_port = MEM_ARRAY(usual, int, scopes->ports.count);
  for (int port = 0; port < scopes->ports.count; port++)
    scope_of_port[port] = scopes->ports.items[port].scope;
  Groups ports =
      order_groups(usual, scope_of_port, NULL, scopes->ports.count, scopes->scopes.count);
  for (int scope = scopes->scopes.count - 1; scope > TOP_SCOPE; scope--) {
    ScopeCell *outer = &usual[scopes->scopes.items[scope].parent];
    if (outer->power_count > 0)
      continue;
    *outer =
        (ScopeCell){.first_power = design->power.count, .power_count = usual[scope].power_count};
    for (int i = 0; i < usual[scope].power_count; i++) {
      PowerPin pin = design->power.items[usual[scope].first_power + i];
      LIST_PUSH(design, design->power,
                (PowerPin){pin.name, bit_outside(scopes, ports, scope, pin.bit)});
    }
  }
  return usual;
}

void unflatten_power(Unflattened *design, bool flat) {
  const Circuit *circuit = design->circuit;
  const Scopes *scopes = design->scopes;
  for (int i = 0; i < scopes->power.count; i++)
    LIST_PUSH(design, design->power, scopes->power.items[i]);
  const ScopeCell *usual = usual_supplies(design);
  design->cells = MEM_ARRAY(design, ScopeCell, circuit->instances.count);
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    int origin = instance->origin;
    ScopeCell *cell = &design->cells[index];
    if (!flat && origin == index) {
      *cell = scopes->cells.items[index];
      continue;
    }
    if (!flat && !instance->type->built_in)
      *cell = origin != NO_ENTRY && scopes->cells.items[origin].power_count > 0 &&
                      is_standard_cell(circuit->instances.items[origin].type)
                  ? scopes->cells.items[origin]
                  : usual[instance->scope];
    cell->parameters = NO_NAME;
  }
}
