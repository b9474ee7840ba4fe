/* Libraries and circuits. The file's codes are the values of the enums in library.h and circuit.h,
 * which the sample session in the tests holds fixed. */
#include "design_archive.h"

#include "lcpsh/base/input_limits.h"
#include "lcpsh/design/built_in.h"
#include "lcpsh/design/cell_assemble.h"
#include "lcpsh/design/memory_ports.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LIBRARIES = 10000, KEY_ROOM = 32 };

typedef enum { TYPE_OF_LIBRARY, TYPE_BUILT_IN, TYPE_OF_CIRCUIT } TypeSource;

static void put_function(Archive *archive, Function function) {
  archive_put(archive, function.count);
  for (int i = 0; i < function.count; i++) {
    Term term = function.terms[i];
    archive_put(archive, term.kind);
    if (term.kind == TERM_PIN || term.kind > TERM_NOT)
      archive_put(archive, term.operand);
  }
}

static Function get_function(Archive *archive, CellType *type, bool of_output) {
  int count = archive_get_int(archive, 0, MAX_FUNCTION_TERMS);
  if (count == 0)
    return (Function){0};
  Term *terms = MEM_ARRAY(type, Term, count);
  int depth = 0;
  for (Term *term = terms; term < terms + count; term++) {
    term->kind = (TermKind)archive_get(archive, TERM_PIN, depth > 0 ? TERM_XOR : TERM_X);
    if (term->kind == TERM_PIN) {
      term->operand = archive_get_int(archive, 0, type->pin_count - 1);
      const CellPin *pin = &type->pins[term->operand];
      archive_need(archive, pin->direction == PIN_INPUT || (of_output && pin->three_state),
                   "a function reads a pin that is no input");
    } else if (term->kind > TERM_NOT) {
      term->operand = archive_get_int(archive, 1, depth);
      depth -= term->operand;
    }
    depth += term->kind != TERM_NOT;
  }
  archive_need(archive, depth == 1, "a function has not just one value");
  return (Function){terms, count};
}

/* All but a bank's parts and a memory's ports. */
static void put_plain_type(Archive *archive, const CellType *type) {
  archive_put_ints(archive, (int[]){(int)type->kind, type->by_position, type->dont_use}, 3);
  archive_put_real(archive, type->area);
  archive_put_real(archive, type->voltage);
  archive_put_text(archive, type->unsupported ? type->unsupported : "");
  archive_put_flag(archive, type->is_pad);
  archive_put_text(archive, type->flavour ? type->flavour : "");
  archive_put(archive, type->pin_count);
  for (int index = 0; index < type->pin_count; index++) {
    const CellPin *pin = &type->pins[index];
    archive_put_text(archive, pin->name);
    archive_put_ints(
        archive, (int[]){(int)pin->direction, pin->three_state, (int)pin->use, pin->active_low}, 4);
    archive_put_real(archive, pin->capacitance);
    archive_put_real(archive, pin->min_pulse[0]);
    archive_put_real(archive, pin->min_pulse[1]);
    archive_put_ints(archive, (int[]){(int)pin->rail, (int)pin->pull}, 2);
    archive_put_real(archive, pin->max_load);
    archive_put_real(archive, pin->max_fanout);
    archive_put_energy(archive, pin->internal);
  }
  for (int pin = 0; pin < type->pin_count; pin++) {
    if (type->pins[pin].direction == PIN_OUTPUT)
      put_function(archive, type->pins[pin].function);
    if (type->pins[pin].three_state)
      put_function(archive, type->pins[pin].enable);
  }
  put_function(archive, type->next);
  put_function(archive, type->clock);
  put_function(archive, type->clear);
  put_function(archive, type->preset);
}

static void get_pin(Archive *archive, CellType *type, CellPin *pin) {
  pin->name = mem_string(type, archive_get_text(archive));
  pin->direction = (PinDirection)archive_get(archive, PIN_INPUT, PIN_POWER);
  pin->three_state = archive_get(archive, false, pin->direction == PIN_OUTPUT);
  pin->use = (PinUse)archive_get(archive, USE_ORDINARY,
                                 pin->direction == PIN_INPUT ? USE_GATE_TEST : USE_ORDINARY);
  pin->active_low = archive_get_flag(archive);
  pin->capacitance = archive_get_real(archive, 0, INFINITY);
  if (archive_version(archive) < 2)
    return;
  pin->min_pulse[0] = archive_get_real(archive, 0, INFINITY);
  pin->min_pulse[1] = archive_get_real(archive, 0, INFINITY);
  pin->rail = (Rail)archive_get(archive, RAIL_UNKNOWN, RAIL_POWER);
  if (archive_version(archive) < 3)
    return;
  pin->pull =
      (Pull)archive_get(archive, PULL_NONE, pin->direction == PIN_POWER ? PULL_NONE : PULL_KEEPER);
  pin->max_load = archive_get_real(archive, 0, INFINITY);
  pin->max_fanout = archive_get_real(archive, 0, INFINITY);
  pin->internal = archive_get_energy(archive, type);
}

static void get_functions(Archive *archive, CellType *type) {
  int terms = 0;
  for (CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    if (pin->direction == PIN_OUTPUT)
      pin->function = get_function(archive, type, true);
    if (pin->three_state && archive_version(archive) >= 3)
      pin->enable = get_function(archive, type, true);
    terms |= pin->function.count | pin->enable.count;
  }
  Function *const roles[STORED_ROLES] = {&type->next, &type->clock, &type->clear, &type->preset};
  for (int role = 0; role < STORED_ROLES; role++) {
    *roles[role] = get_function(archive, type, false);
    terms |= roles[role]->count;
  }
  archive_need(archive, type->kind < CELL_BANK || (terms == 0 && !type->unsupported),
               "a bank or a memory has functions of its own, or is unsupported");
}

static void get_plain_type(Archive *archive, CellType *type, CellKind last_kind) {
  type->kind = (CellKind)archive_get(archive, CELL_LOGIC, last_kind);
  type->by_position = archive_get_flag(archive);
  type->dont_use = archive_get_flag(archive);
  type->area = archive_get_real(archive, 0, INFINITY);
  type->voltage = archive_get_real(archive, 0, INFINITY);
  const char *unsupported = archive_get_text(archive);
  type->unsupported = *unsupported ? mem_string(type, unsupported) : NULL;
  if (archive_version(archive) >= 3) {
    type->is_pad = archive_get_flag(archive);
    const char *flavour = archive_get_text(archive);
    type->flavour = *flavour ? mem_string(type, flavour) : NULL;
  }
  type->pin_count = archive_get_count(archive);
  type->pins = MEM_ARRAY(type, CellPin, type->pin_count);
  for (int pin = 0; pin < type->pin_count; pin++)
    get_pin(archive, type, &type->pins[pin]);
  get_functions(archive, type);
  bool scans =
      cell_pin_with_use(type, USE_SCAN_IN) >= 0 || cell_pin_with_use(type, USE_SCAN_ENABLE) >= 0;
  archive_need(archive, !scans || (type->kind == CELL_FLIP_FLOP && cell_fits_rows(type)),
               "a cell cannot have those scan pins");
}

static void put_parts(Archive *archive, const CellType *bank) {
  archive_put_ints(archive, (int[]){bank->inner_nets, bank->parts.count}, 2);
  for (int index = 0; index < bank->parts.count; index++) {
    CellPart part = bank->parts.items[index];
    put_plain_type(archive, part.type);
    archive_put_ints(archive, part.joins, part.type->pin_count);
  }
}

static void get_parts(Archive *archive, CellType *bank) {
  bank->inner_nets = archive_get_count(archive);
  int64_t nets = (int64_t)bank->pin_count + bank->inner_nets;
  archive_need(archive, nets <= INT32_MAX, "a bank has too many nets");
  for (int count = archive_get_count(archive); count > 0; count--) {
    CellType *type = MEM_NEW(bank, CellType);
    type->name = bank->name;
    get_plain_type(archive, type, CELL_LATCH);
    int *joins = MEM_ARRAY(type, int, type->pin_count);
    for (int pin = 0; pin < type->pin_count; pin++)
      joins[pin] = archive_get_int(archive, 0, (int)nets - 1);
    LIST_PUSH(bank, bank->parts, (CellPart){type, joins});
  }
  const char *flaw = bank_flaw(archive, bank);
  archive_need(archive, !flaw, flaw);
}

static void carry_pins(Archive *archive, Memory *memory, IntList *pins, int pin_count) {
  if (!archive_is_reading(archive)) {
    archive_put(archive, pins->count);
    archive_put_ints(archive, pins->items, pins->count);
    return;
  }
  for (int count = archive_get_int(archive, 0, pin_count); count > 0; count--)
    LIST_PUSH(memory, *pins, archive_get_int(archive, 0, pin_count - 1));
}

static void carry_memory(Archive *archive, Memory *memory, int pin_count) {
  archive_carry(archive, &memory->words, 1, INT64_C(1) << MAX_ADDRESS_BITS);
  archive_carry_int(archive, &memory->port_count, 1, MAX_MEMORY_PORTS);
  for (MemoryPort *port = memory->ports; port < memory->ports + memory->port_count; port++) {
    MemoryControl *const controls[] = {&port->clock, &port->select, &port->write};
    for (int control = 0; control < 3; control++) {
      archive_carry_int(archive, &controls[control]->pin, NO_PIN, pin_count - 1);
      archive_carry_flag(archive, &controls[control]->active_low);
    }
    IntList *const lists[] = {&port->address, &port->data_in, &port->data_out, &port->mask};
    for (int list = 0; list < 4; list++)
      carry_pins(archive, memory, lists[list], pin_count);
    archive_carry_flag(archive, &port->mask_active_low);
  }
}

static void put_type(Archive *archive, const CellType *type) {
  put_plain_type(archive, type);
  if (type->kind == CELL_BANK)
    put_parts(archive, type);
  if (type->kind == CELL_MEMORY) {
    Memory memory = *type->memory;
    carry_memory(archive, &memory, type->pin_count);
  }
}

static void get_type(Archive *archive, CellType *type) {
  get_plain_type(archive, type, archive_version(archive) >= 3 ? CELL_MEMORY : CELL_BLACK_BOX);
  if (type->kind == CELL_BANK)
    get_parts(archive, type);
  if (type->kind == CELL_MEMORY) {
    Memory *memory = MEM_NEW(type, Memory);
    carry_memory(archive, memory, type->pin_count);
    const char *flaw = memory_flaw(type, memory);
    archive_need(archive, !flaw, flaw);
    type->memory = memory;
  }
}

/* The last first. */
void archive_put_libraries(Archive *archive, const Library *last) {
  for (; archive_put_flag(archive, last); last = last->earlier) {
    archive_put_text(archive, last->name);
    archive_put_real(archive, last->time_unit);
    archive_put(archive, last->types.count);
    for (int type = 0; type < last->types.count; type++) {
      archive_put_text(archive, last->types.items[type]->name);
      put_type(archive, last->types.items[type]);
    }
  }
}

Library *archive_get_libraries(Archive *archive, void *owner) {
  Library *last = NULL;
  Library *later = NULL;
  for (int count = 0; archive_get_flag(archive); count++) {
    archive_need(archive, count < MOST_LIBRARIES, "there are more than 10000 libraries");
    Library *library = library_create(last ? last : owner, archive_get_text(archive), NULL);
    if (archive_version(archive) >= 2)
      library->time_unit = archive_get_real(archive, 0, INFINITY);
    for (int types = archive_get_count(archive); types > 0; types--)
      get_type(archive, library_add(library, archive_get_name(archive)));
    if (later)
      later->earlier = library;
    else
      last = library;
    later = library;
  }
  return last;
}

/* Types and paths are numbered as they first come, and are spelt out just then. */
typedef struct {
  Archive *archive;
  const Library *libraries;
  Names *paths;
  Names *addresses; /* of the types, when writing */
  Circuit *circuit; /* these three are for reading */
  Library *boxes;
  LIST(const CellType *) types;
} Tables;

static void put_type_source(Archive *archive, const Library *library, const CellType *type) {
  int depth = 0;
  for (; library; library = library->earlier, depth++) {
    int index = names_find(library->names, type->name);
    if (index != NO_NAME && library->types.items[index] == type)
      break;
  }
  archive_put(archive, library          ? TYPE_OF_LIBRARY
                       : type->built_in ? TYPE_BUILT_IN
                                        : TYPE_OF_CIRCUIT);
  archive_put_text(archive, type->name);
  if (library || type->built_in)
    archive_put(archive, library ? depth : type->pin_count);
  else
    put_type(archive, type);
}

static const CellType *make_built_in(Library *own, const char *name, int pins) {
  for (GateKind kind = GATE_BUF; kind <= GATE_XNOR; kind++)
    if (strcmp(name, gate_keyword(kind)) == 0 && (kind >= GATE_AND ? pins >= 2 : pins == 2))
      return built_in_gate(own, kind, pins - 1);
  if (built_in_pull_named(name) != PULL_NONE)
    return built_in_pull(own, built_in_pull_named(name));
  return strcmp(name, "dff") == 0 ? built_in_flip_flop(own, pins == 3)
                                  : built_in_yosys_cell(own, name);
}

static const CellType *get_type_source(const Tables *tables) {
  Archive *archive = tables->archive;
  TypeSource source = (TypeSource)archive_get(archive, TYPE_OF_LIBRARY, TYPE_OF_CIRCUIT);
  const char *name = archive_get_name(archive);
  if (source == TYPE_BUILT_IN)
    return make_built_in(tables->circuit->own_types, name, archive_get_count(archive));
  if (source == TYPE_OF_CIRCUIT) {
    CellType *type = library_add(tables->boxes, name);
    get_type(archive, type);
    return type;
  }
  const Library *library = tables->libraries;
  for (int depth = archive_get_int(archive, 0, MOST_LIBRARIES); library && depth > 0; depth--)
    library = library->earlier;
  return library_find(library, name);
}

/* Returns whether the key is new. */
static bool put_number_of(Archive *archive, Names *table, const char *key) {
  int fresh = names_count(table);
  int number = names_add(table, key);
  archive_put(archive, number);
  return number == fresh;
}

static void put_place(const Tables *tables, Place place) {
  if (put_number_of(tables->archive, tables->paths, place.path))
    archive_put_text(tables->archive, place.path);
  archive_put(tables->archive, place.line);
}

static Place get_place(const Tables *tables) {
  int path = archive_get_int(tables->archive, 0, names_count(tables->paths));
  if (path == names_count(tables->paths))
    path = names_add(tables->paths, archive_get_text(tables->archive));
  return (Place){names_text(tables->paths, path), archive_get(tables->archive, 0, INT32_MAX)};
}

static void put_instance(const Tables *tables, const Instance *instance) {
  char key[KEY_ROOM];
  (void)snprintf(key, sizeof key, "%p", (const void *)instance->type);
  if (put_number_of(tables->archive, tables->addresses, key))
    put_type_source(tables->archive, tables->libraries, instance->type);
  archive_put_text(tables->archive, instance->name);
  put_place(tables, instance->place);
  archive_put_ints(tables->archive, instance->nets, instance->type->pin_count);
}

static void get_instance(Tables *tables) {
  Archive *archive = tables->archive;
  Circuit *circuit = tables->circuit;
  int number = archive_get_int(archive, 0, tables->types.count);
  bool known = number < tables->types.count;
  const CellType *type = known ? tables->types.items[number] : get_type_source(tables);
  if (!known)
    LIST_PUSH(archive, tables->types, type);
  archive_need(archive, type, "an instance is of an unknown cell");
  const char *name = archive_get_name(archive);
  archive_need(archive, names_find(circuit->instance_names, name) == NO_NAME,
               "two instances have one name");
  int index = circuit_add_instance(circuit, name, type, get_place(tables));
  for (int pin = 0; pin < type->pin_count; pin++)
    circuit->instances.items[index].nets[pin] = archive_get_int(
        archive, NO_NET, type->pins[pin].direction == PIN_POWER ? NO_NET : circuit->ties.count - 1);
}

static void put_port(const Tables *tables, const PortDeclaration *port, const PortBit *bits) {
  Archive *archive = tables->archive;
  archive_put_text(archive, port->name);
  archive_put_ints(
      archive,
      (int[]){(int)port->direction, port_width(port), port->is_bus, port->left, port->right}, 5);
  put_place(tables, port->place);
  archive_put_flag(archive, port->is_supply);
  for (int bit = 0; bit < port_width(port); bit++)
    archive_put(archive, bits[bit].net);
  for (int bit = 0; port->direction == PORT_INOUT && bit < port_signal_count(port); bit++)
    archive_put_flag(archive, bits[bit].is_output);
}

static void get_port(const Tables *tables) {
  Archive *archive = tables->archive;
  Circuit *circuit = tables->circuit;
  PortDeclaration port = {.name = archive_get_name(archive)};
  port.direction = (PortDirection)archive_get(archive, PORT_INPUT, PORT_INOUT);
  int width = archive_get_count(archive);
  port.is_bus = archive_get_flag(archive);
  port.left = archive_get_int(archive, INT32_MIN, INT32_MAX);
  port.right = archive_get_int(archive, INT32_MIN, INT32_MAX);
  int64_t span = (int64_t)port.left - port.right;
  archive_need(archive, (span < 0 ? -span : span) + 1 == width && (port.is_bus || width == 1),
               "a port's width is not that of its range");
  port.place = get_place(tables);
  port.is_supply = archive_version(archive) >= 2 && archive_get_flag(archive);
  int *nets = MEM_ARRAY(archive, int, width);
  for (int bit = 0; bit < width; bit++) {
    nets[bit] = archive_get_int(archive, 0, circuit->ties.count - 1);
    archive_need(archive, !port.is_supply || circuit->ties.items[nets[bit]] != LOGIC_X,
                 "a supply is on no rail");
  }
  circuit_add_port(circuit, port, nets);
  mem_free(nets);
  for (int bit = -port_signal_count(&port); port.direction == PORT_INOUT && bit < 0; bit++)
    circuit->bits.items[circuit->bits.count + bit].is_output = archive_get_flag(archive);
}

static void put_hierarchy(Archive *archive, const Hierarchy *hierarchy) {
  archive_put(archive, hierarchy->modules.count);
  for (int block = 0; block < hierarchy->modules.count; block++) {
    archive_put_text(archive, names_text(hierarchy->block_names, block));
    archive_put_text(archive, hierarchy->modules.items[block]);
  }
  archive_put(archive, hierarchy->aliases.count);
  for (int index = 0; index < hierarchy->aliases.count; index++) {
    Alias alias = hierarchy->aliases.items[index];
    archive_put_text(archive, names_text(hierarchy->alias_names, index));
    archive_put_ints(archive, (int[]){alias.net, (int)alias.kind}, 2);
  }
}

static void get_hierarchy(Archive *archive, Circuit *circuit) {
  for (int count = archive_get_count(archive); count > 0; count--) {
    const char *path = archive_get_name(archive);
    hierarchy_add_block(circuit->hierarchy, path, archive_get_name(archive));
  }
  for (int count = archive_get_count(archive); count > 0; count--) {
    const char *name = archive_get_name(archive);
    Alias alias = {.net = archive_get_int(archive, 0, circuit->ties.count - 1)};
    alias.kind = (AliasKind)archive_get(archive, ALIAS_WIRE, ALIAS_OUTPUT);
    hierarchy_add_alias(circuit->hierarchy, name, alias);
  }
}

void archive_put_circuit(Archive *archive, const Circuit *circuit, const Library *libraries) {
  Tables tables = {archive, libraries, names_create(archive), .addresses = names_create(archive)};
  archive_put_text(archive, circuit->name);
  archive_put(archive, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++) {
    archive_put_text(archive, names_text(circuit->net_names, net));
    archive_put(archive, circuit->ties.items[net]);
  }
  archive_put(archive, circuit->ports.count);
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    put_port(&tables, port, port_bits(circuit, port));
  }
  archive_put(archive, circuit->instances.count);
  for (int index = 0; index < circuit->instances.count; index++)
    put_instance(&tables, &circuit->instances.items[index]);
  put_hierarchy(archive, circuit->hierarchy);
  archive_put_scopes(archive, circuit);
}

Circuit *archive_get_circuit(Archive *archive, void *owner, const Library *libraries) {
  Circuit *circuit = circuit_create(owner, archive_get_text(archive));
  Tables tables = {archive, libraries, names_create(circuit), .circuit = circuit,
                   .boxes = library_create(circuit, circuit->name, NULL)};
  for (int net = 0, count = archive_get_count(archive); net < count; net++) {
    const char *name = archive_get_name(archive);
    archive_need(archive, names_find(circuit->net_names, name) == NO_NAME,
                 "two nets have one name");
    circuit_add_net(circuit, name);
    circuit->ties.items[net] = (uint8_t)archive_get(archive, LOGIC_0, LOGIC_X);
  }
  for (int ports = archive_get_count(archive); ports > 0; ports--)
    get_port(&tables);
  tables.types.items = mem_reserve(archive, NULL, &tables.types.capacity, 1, sizeof(CellType *));
  for (int instances = archive_get_count(archive); instances > 0; instances--)
    get_instance(&tables);
  if (archive_version(archive) >= 2)
    get_hierarchy(archive, circuit);
  if (archive_version(archive) >= 3)
    archive_get_scopes(archive, circuit);
  return circuit;
}
