/* Keeps what the netlist writer needs of the modules. It visits them in the order of flattening. */
#include "flattener.h"
#include "lcpsh/base/order.h"
#include "lcpsh/design/cell_function.h"

#include "lcpsh/base/text.h"

#include <string.h>

enum { SUPPLIES_RECALLED = 4 };

typedef struct {
  const Flattener *flattener;
  Scopes *scopes;
  int scope;
  const Copy *copy;
  ScopeCell recent[SUPPLIES_RECALLED]; /* for their power pins */
  int turn;
  Text name;
} Recorder;

/* An operator's output that is assigned to a bit is that bit. */
static int scope_bit(const Copy *copy, int bit) {
  if (bit < FIRST_BIT)
    return bit;
  const Wire *wire = vl_wire_of(copy->module, bit);
  return SCOPE_BIT_FIRST + copy->base +
         (wire->name == NO_NAME && wire->assigned_to != NO_BIT ? wire->assigned_to : bit);
}

static int bit_at(const Recorder *recorder, int place) {
  return scope_bit(recorder->copy, recorder->copy->module->bits.items[place]);
}

/* `item` is the module's instance in the scope at hand, or NULL for the top. */
static void add_scope(const Recorder *recorder, const Item *item, int element) {
  const Flattener *flattener = recorder->flattener;
  Scopes *scopes = recorder->scopes;
  int scope = scopes->scopes.count;
  const Copy *copy = &flattener->scopes.items[scope];
  const Module *module = copy->module;
  LIST_PUSH(scopes, scopes->scopes,
            (Scope){module->name,
                    names_add(scopes->words, flattener->prefixes.items + copy->prefix),
                    item ? recorder->scope : NO_ENTRY,
                    item && (module->in_celldefine || module->has_specify)});
  int first_port = scopes->ports.count;
  for (int index = 0; index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    int width = range_width(port->range);
    LIST_PUSH(scopes, scopes->ports, (ScopePort){scope, port->name, scopes->links.count, width});
    for (int offset = 0; offset < 2 * width; offset++)
      LIST_PUSH(scopes, scopes->links,
                offset < width ? scope_bit(copy, module->bits.items[port->first + offset])
                               : SCOPE_BIT_OPEN);
  }
  for (int index = 0; item && index < item->count; index++) {
    const Module *outer = recorder->copy->module;
    const Connection *connection = &outer->connections.items[item->first + index];
    if (connection->terminal == NO_TERMINAL || connection->width == 0)
      continue;
    const Terminal *terminal =
        &flattener->elaborator->master_of[item->master]->terminals.items[connection->terminal];
    const ScopePort *port = &scopes->ports.items[first_port + connection->terminal];
    for (int offset = 0; offset < port->width; offset++)
      scopes->links.items[port->first + port->width + offset] = scope_bit(
          recorder->copy, connected_bit(outer, item, connection, terminal, element, offset));
  }
}

/* Most cells of a scope have the same power pins, so they share those of a recent one. */
static void add_power_pins(Recorder *recorder, const Item *item, int element, bool is_bare,
                           ScopeCell *cell) {
  Scopes *scopes = recorder->scopes;
  cell->first_power = scopes->power.count;
  for (int index = 0; index < item->count; index++) {
    const Connection *own = &recorder->copy->module->connections.items[item->first + index];
    bool is_divided = item->array.given && own->width == range_width(item->array);
    int width = own->padding != NO_BIT || is_divided ? 1 : own->width;
    for (int offset = 0; (is_bare || own->terminal == NO_TERMINAL) && offset < width; offset++)
      LIST_PUSH(
          scopes, scopes->power,
          (PowerPin){
              is_bare ? own->pin : own->power_pin,
              bit_at(recorder, own->first + (is_divided ? element : own->width - width + offset))});
  }
  cell->power_count = scopes->power.count - cell->first_power;
  for (const ScopeCell *other = recorder->recent;
       cell->power_count > 0 && other < recorder->recent + SUPPLIES_RECALLED; other++)
    if (other->power_count == cell->power_count &&
        memcmp(scopes->power.items + other->first_power, scopes->power.items + cell->first_power,
               (size_t)cell->power_count * sizeof(PowerPin)) == 0) {
      scopes->power.count = cell->first_power;
      cell->first_power = other->first_power;
      return;
    }
  recorder->recent[recorder->turn++ % SUPPLIES_RECALLED] = *cell;
}

/* Returns the links of the circuit's next instance, which are open. */
static int *add_instance(const Recorder *recorder, ScopeCell cell) {
  Scopes *scopes = recorder->scopes;
  Instance *instance = &recorder->flattener->circuit->instances.items[scopes->cells.count];
  instance->scope = recorder->scope;
  instance->origin = scopes->cells.count;
  cell.first = scopes->links.count;
  cell.count = instance->type->pin_count;
  for (int pin = 0; instance->type->kind == CELL_FLIP_FLOP && pin < min_int(cell.count, ROW_PINS);
       pin++)
    cell.outputs |= (instance->type->pins[pin].direction == PIN_OUTPUT) << pin;
  LIST_PUSH(scopes, scopes->cells, cell);
  for (int pin = 0; pin < cell.count; pin++)
    LIST_PUSH(scopes, scopes->links, SCOPE_BIT_OPEN);
  return scopes->links.items + cell.first;
}

static void add_gate(const Recorder *recorder, const Item *item) {
  const CellType *type =
      recorder->flattener->circuit->instances.items[recorder->scopes->cells.count].type;
  int *links = add_instance(recorder, (ScopeCell){.parameters = NO_NAME});
  for (int pin = 0, input = 1; pin < type->pin_count; pin++)
    links[pin] =
        bit_at(recorder, item->first + (type->pins[pin].direction == PIN_OUTPUT ? 0 : input++));
}

static void add_cell(Recorder *recorder, const Item *item, int element, const Master *master) {
  const Module *module = recorder->copy->module;
  ScopeCell cell = {.parameters = master->type->built_in ? NO_NAME : item->parameters - 1};
  if (!master->type->built_in)
    add_power_pins(recorder, item, element, false, &cell);
  int *links = add_instance(recorder, cell);
  for (int index = 0; index < item->count; index++) {
    const Connection *connection = &module->connections.items[item->first + index];
    if (connection->terminal == NO_TERMINAL || connection->width == 0)
      continue;
    const Terminal *terminal = &master->terminals.items[connection->terminal];
    for (int offset = 0; offset < terminal->width; offset++)
      links[terminal->first + offset] = scope_bit(
          recorder->copy, connected_bit(module, item, connection, terminal, element, offset));
  }
}

static void add_bare_cell(Recorder *recorder, const Item *item, int element) {
  Scopes *scopes = recorder->scopes;
  ScopeCell cell = {0};
  add_power_pins(recorder, item, element, true, &cell);
  int name = item->name == NO_NAME ? item->master : item->name;
  if (item->array.given) {
    recorder->name.length = 0;
    text_printf(&recorder->name, "%s[%d]", names_text(scopes->words, name),
                range_index(item->array, element));
    name = names_add(scopes->words, recorder->name.bytes);
  }
  LIST_PUSH(scopes, scopes->bare,
            (BareCell){recorder->scope, item->master, name, cell.first_power, cell.power_count});
}

static void add_contents(Recorder *recorder) {
  const Elaborator *elaborator = recorder->flattener->elaborator;
  const Module *module = recorder->copy->module;
  Scopes *scopes = recorder->scopes;
  for (int index = 0; index < module->wires.count; index++) {
    const Wire *wire = &module->wires.items[index];
    LIST_PUSH(scopes, scopes->wires,
              (ScopeWire){recorder->scope, wire->name, wire->direction, wire->range.given,
                          wire->range.left, wire->range.right});
  }
  for (int index = 0; index < module->joins.count; index++) {
    const Join *own = &module->joins.items[index];
    ScopeJoin join = {recorder->scope, scope_bit(recorder->copy, own->to),
                      scope_bit(recorder->copy, own->from), own->is_switch};
    if (join.to != join.from)
      LIST_PUSH(scopes, scopes->joins, join);
  }
  for (int index = 0; index < module->items.count; index++) {
    const Item *item = &module->items.items[index];
    const Master *master = item->master == NO_NAME ? NULL : elaborator->master_of[item->master];
    if (!master)
      add_gate(recorder, item);
    for (int element = 0; master && element < range_width(item->array); element++) {
      runtime_poll(elaborator->runtime);
      if (master->kind == MASTER_MODULE)
        add_scope(recorder, item, element);
      else if (master->type)
        add_cell(recorder, item, element, master);
      else
        add_bare_cell(recorder, item, element);
    }
  }
}

void vl_record_scopes(const Flattener *flattener) {
  Scopes *scopes = MEM_NEW(flattener->circuit, Scopes);
  scopes->words = mem_move(flattener->source->words, scopes);
  Recorder recorder = {flattener, scopes, .name = {.owner = flattener->elaborator}};
  add_scope(&recorder, NULL, 0);
  for (; recorder.scope < flattener->scopes.count; recorder.scope++) {
    recorder.copy = &flattener->scopes.items[recorder.scope];
    add_contents(&recorder);
  }
  for (int constant = BIT_0; constant < FIRST_BIT; constant++)
    LIST_PUSH(scopes, scopes->nets, flattener->constant_nets[constant == BIT_Z ? BIT_X : constant]);
  for (int bit = 0; bit < flattener->parents.count; bit++)
    LIST_PUSH(scopes, scopes->nets, flattener->nets[root_of(flattener, bit)]);
  flattener->circuit->scopes = scopes;
}
