/* A library's units, and its cells with their pins. */
#include "lcpsh/io/liberty.h"
#include "liberty_power.h"

#include "lcpsh/base/input_limits.h"
#include "liberty_logic.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_BIT = 1 << 30, INDEX_ROOM = 16 };

typedef struct {
  const char *path;
  const Statement *library;
  double farads; /* in a unit of capacitance; 0 if the library has none */
  double input_capacitance;
  double voltage;
  double time_unit; /* in nanoseconds */
  PowerTables *tables;

  CellType *type; /* the cell being read */
  Names *pin_names;
  LIST(CellPin) pins;
  LIST(PinSource) sources;
} Reader;

static double read_capacitance_unit(const Reader *reader) {
  const Statement *unit = statement_attribute(reader->library, "capacitive_load_unit");
  if (!unit)
    return 0;
  double count = statement_number(reader->path, reader->library, unit->kind, 0);
  if (unit->value_count == 2 && strcasecmp(unit->values[1], "pf") == 0)
    return count * 1e-12;
  if (unit->value_count == 2 && strcasecmp(unit->values[1], "ff") == 0)
    return count * 1e-15;
  fail_at(reader->path, unit->line, "E128", "capacitive_load_unit must be like (1, pf) or (1, ff)");
}

static double read_voltage_unit(const Reader *reader) {
  const Statement *unit = statement_attribute(reader->library, "voltage_unit");
  if (!unit)
    return 1;
  char *name = NULL;
  double count = strtod(unit->values[0], &name);
  name += strspn(name, " ");
  if (count > 0 && count <= 1000 && (strcasecmp(name, "V") == 0 || strcasecmp(name, "mV") == 0))
    return name[1] ? count / 1000 : count;
  fail_at(reader->path, unit->line, "E129", "voltage_unit must be like \"1V\" or \"100mV\"");
}

static double read_time_unit(const Reader *reader) {
  const Statement *unit = statement_attribute(reader->library, "time_unit");
  if (!unit)
    return 1;
  double nanoseconds = time_unit_parse(unit->values[0]);
  if (nanoseconds == 0)
    fail_at(reader->path, unit->line, "E435", "time_unit must be like \"1ns\" or \"10ps\"");
  return nanoseconds;
}

/* NULL if there is none, or if `name` is NULL. */
static const Statement *find_group(const Statement *holder, const char *kind, const char *name) {
  for (const Statement *group = holder->first; group && name; group = group->next)
    if (statement_is_group(group, kind) && strcmp(group->values[0], name) == 0)
      return group;
  return NULL;
}

static void read_units(Reader *reader) {
  const Statement *library = reader->library;
  reader->farads = read_capacitance_unit(reader);
  reader->time_unit = read_time_unit(reader);
  reader->input_capacitance = statement_number(reader->path, library, "default_input_pin_cap", 0);
  const Statement *conditions = find_group(library, "operating_conditions",
                                           statement_text(library, "default_operating_conditions"));
  double fallback = conditions ? statement_number(reader->path, conditions, "voltage", 0) : 0;
  reader->voltage =
      read_voltage_unit(reader) * statement_number(reader->path, library, "nom_voltage", fallback);
}

/* A bus or bundle may leave its direction to any of the pins inside it. */
static const char *read_direction(PinSource source) {
  const char *text = pin_text(source, "direction");
  for (const Statement *pin = source.group->first; pin && !text; pin = pin->next)
    if (statement_is_group(pin, "pin"))
      text = statement_text(pin, "direction");
  return text;
}

/* Does a range such as "D[3:0]" take in a name such as "D[2]"? */
static bool range_has(const char *range, const char *name) {
  size_t stem = strcspn(range, "[") + 1;
  if (!range[stem - 1] || strncmp(range, name, stem) != 0)
    return false;
  char *rest = NULL;
  long from = strtol(range + stem, &rest, 10);
  long to = *rest == ':' ? strtol(rest + 1, NULL, 10) : from;
  long index = strtol(name + stem, NULL, 10);
  return from < to ? from <= index && index <= to : to <= index && index <= from;
}

/* The pin group that a bus or bundle has for one member, or else for a range with it; or NULL. */
static const Statement *find_member(const Statement *group, const char *name) {
  const Statement *found = NULL;
  for (const Statement *pin = group->first; pin; pin = pin->next) {
    for (int value = 0; statement_is_group(pin, "pin") && value < pin->value_count; value++) {
      if (strcmp(pin->values[value], name) == 0)
        return pin;
      if (range_has(pin->values[value], name))
        found = pin;
    }
  }
  return found;
}

/* If only one edge has a capacitance, it stands for both. */
static double capacitance_in(const Reader *reader, const Statement *group, double absent) {
  double rise = statement_number(reader->path, group, "rise_capacitance",
                                 statement_number(reader->path, group, "fall_capacitance", absent));
  double fall = statement_number(reader->path, group, "fall_capacitance", rise);
  return statement_number(reader->path, group, "capacitance", (rise + fall) / 2);
}

static double read_capacitance(const Reader *reader, PinSource source, PinDirection direction) {
  double units =
      capacitance_in(reader, source.group, direction == PIN_INPUT ? reader->input_capacitance : 0);
  return reader->farads * (source.member ? capacitance_in(reader, source.member, units) : units);
}

/* A table's first value is for the sharpest edges. */
static double first_value(const Statement *table) {
  const char *values = statement_text(table, "values");
  double value = values ? strtod(values, NULL) : 0;
  return isfinite(value) ? value : 0;
}

/* Libraries give it in three ways, and under several conditions. The longest counts. */
static double read_min_pulse(const Reader *reader, const Statement *pin, bool high) {
  double width =
      statement_number(reader->path, pin, high ? "min_pulse_width_high" : "min_pulse_width_low", 0);
  for (const Statement *part = pin->first; part; part = part->next) {
    if (statement_is_group(part, "minimum_pulse_width"))
      width = fmax(width, statement_number(reader->path, part,
                                           high ? "constraint_high" : "constraint_low", 0));
    for (const Statement *table = part->first; table; table = table->next)
      if (statement_is_group(table, high ? "rise_constraint" : "fall_constraint"))
        width = fmax(width, first_value(table));
  }
  return width * reader->time_unit;
}

/* A pin's greatest load gives about its greatest transition, so a lower default lowers the load. */
static void read_limits(const Reader *reader, const Statement *group, CellPin *pin) {
  const char *path = reader->path;
  const Statement *library = reader->library;
  double usual = statement_number(path, library, "default_max_transition", 0);
  double own = statement_number(path, group, "max_transition", usual);
  pin->max_load = reader->farads * (usual > 0 && own > usual ? usual / own : 1) *
                  statement_number(path, group, "max_capacitance",
                                   statement_number(path, library, "default_max_capacitance", 0));
  pin->max_fanout = statement_number(path, group, "max_fanout",
                                     statement_number(path, library, "default_max_fanout", 0)) /
                    fmax(statement_number(path, library, "default_fanout_load", 1), 1);
}

static EnergyCurve read_internal_energy(const Reader *reader, PinSource source) {
  EnergyCurve curve = {0};
  if (source.member)
    curve = power_tables_read(reader->type, reader->tables, source.member);
  return curve.count > 0 ? curve : power_tables_read(reader->type, reader->tables, source.group);
}

/* Libraries disagree on the types of well pins, so those go by their names. */
static Rail read_rail(const Statement *pin, const char *name) {
  const char *type = statement_text(pin, "pg_type");
  if (type && strcasestr(type, "_ground"))
    return RAIL_GROUND;
  return type && strcasestr(type, "_power") ? RAIL_POWER : rail_of_name(name);
}

static void check_name(const Reader *reader, const Statement *group, const char *name) {
  if (strlen(name) > MAX_NAME_LENGTH)
    fail_at(reader->path, group->line, "E410", "a name is longer than %d characters",
            MAX_NAME_LENGTH);
}

static void add_pin(Reader *reader, PinSource source, const char *name) {
  const Statement *group = source.group;
  source.member = find_member(group, name);
  check_name(reader, group, name);
  CellPin pin = {.direction = PIN_POWER};
  if (statement_is_group(group, "pg_pin")) {
    pin.rail = read_rail(group, name);
  } else {
    const char *direction = read_direction(source);
    bool drives = pin_text(source, "function") || pin_text(source, "state_function");
    if (direction && strcasecmp(direction, "internal") == 0)
      return;
    if (!direction || strcasecmp(direction, "inout") == 0)
      pin.direction = drives ? PIN_OUTPUT : PIN_INPUT;
    else if (strcasecmp(direction, "input") == 0)
      pin.direction = PIN_INPUT;
    else if (strcasecmp(direction, "output") == 0)
      pin.direction = PIN_OUTPUT;
    else
      fail_at(reader->path, group->line, "E130",
              "the direction of pin \"%s\" is \"%s\"; expected input, output, inout or internal",
              name, direction);
    pin.three_state = pin.direction == PIN_OUTPUT && pin_text(source, "three_state");
    pin.capacitance = read_capacitance(reader, source, pin.direction);
    if (pin.direction == PIN_OUTPUT)
      read_limits(reader, group, &pin);
    pin.internal = read_internal_energy(reader, source);
    for (int level = 0; level < 2; level++)
      pin.min_pulse[level] = read_min_pulse(reader, group, level);
  }
  if (reader->pins.count == MAX_CELL_PINS)
    fail_at(reader->path, group->line, "E131", "cell \"%s\" has more than %d pins",
            reader->type->name, MAX_CELL_PINS);
  if (names_add(reader->pin_names, name) < reader->pins.count) {
    if (pin.direction != PIN_POWER)
      reader->type->unsupported = "its library declares one of its pins twice";
    return;
  }
  pin.name = mem_string(reader->type, name);
  LIST_PUSH(reader, reader->pins, pin);
  LIST_PUSH(reader, reader->sources, source);
}

static void add_pins(Reader *reader, const Statement *group, const Statement *names) {
  if (!names || !*names->values[0])
    fail_at(reader->path, group->line, "E132", "this %s names no pin", group->kind);
  int width = names == group ? 0 : names->value_count;
  for (int value = 0; value < names->value_count; value++)
    add_pin(reader, (PinSource){group, .position = width ? value : 0, width}, names->values[value]);
}

static void add_bus(Reader *reader, const Statement *bus) {
  const char *type_name = statement_text(bus, "bus_type");
  const Statement *type = find_group(bus->parent, "type", type_name);
  if (!type)
    type = find_group(reader->library, "type", type_name);
  if (!type) {
    reader->type->unsupported = "its library does not give the type of one of its buses";
    add_pins(reader, bus, bus);
    return;
  }
  double width = statement_number(reader->path, type, "bit_width", 1);
  bool downwards = statement_says(type, "downto", "true");
  double from = statement_number(reader->path, type, "bit_from", downwards ? width - 1 : 0);
  double to = statement_number(reader->path, type, "bit_to", downwards ? 0 : from + width - 1);
  if (from < 0 || to < 0 || from > MAX_BIT || to > MAX_BIT ||
      abs((int)from - (int)to) >= MAX_CELL_PINS)
    fail_at(reader->path, type->line, "E133", "the bits of type \"%s\" are out of range",
            type_name);
  size_t room = strlen(bus->values[0]) + INDEX_ROOM;
  char *name = MEM_ARRAY(reader->pin_names, char, (int64_t)room);
  int count = abs((int)from - (int)to) + 1;
  for (int step = 0; step < count; step++) {
    (void)snprintf(name, room, "%s[%d]", bus->values[0], (int)from + (from > to ? -step : step));
    add_pin(reader, (PinSource){bus, .position = step, count}, name);
  }
}

/* Power pins come last, as a connection by position leaves them out. */
static void read_pins(Reader *reader, const Statement *cell) {
  reader->pins.count = reader->sources.count = 0;
  reader->pin_names = names_create(reader);
  for (const Statement *part = cell->first; part; part = part->next) {
    if (statement_is_group(part, "pin"))
      add_pins(reader, part, part);
    else if (statement_is_group(part, "bundle"))
      add_pins(reader, part, statement_attribute(part, "members"));
    else if (statement_is_group(part, "bus"))
      add_bus(reader, part);
  }
  for (const Statement *part = cell->first; part; part = part->next)
    if (statement_is_group(part, "pg_pin"))
      add_pins(reader, part, part);
  mem_free(reader->pin_names);
  CellType *type = reader->type;
  type->pin_count = reader->pins.count;
  type->pins = MEM_ARRAY(type, CellPin, type->pin_count);
  for (int pin = 0; pin < type->pin_count; pin++)
    type->pins[pin] = reader->pins.items[pin];
}

/* Pads and the cells between power domains look like plain gates, but must not be used as such. */
static bool is_for_general_use(const Statement *cell) {
  static const char *const marks[] = {"dont_use", "pad_cell", "is_isolation_cell",
                                      "is_level_shifter", "always_on"};
  for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
    if (statement_says(cell, marks[i], "true"))
      return false;
  return true;
}

static void read_cell(Reader *reader, Runtime *runtime, Library *library, const Statement *cell) {
  if (cell->value_count != 1 || !*cell->values[0])
    fail_at(reader->path, cell->line, "E134", "a cell must have one name");
  check_name(reader, cell, cell->values[0]);
  if (names_find(library->names, cell->values[0]) != NO_NAME)
    runtime_say(runtime, "W27", "%s:%ld: cell \"%s\" is defined again; the last counts",
                reader->path, cell->line, cell->values[0]);
  CellType *type = reader->type = library_add(library, cell->values[0]);
  type->area = statement_number(reader->path, cell, "area", 0);
  type->voltage = reader->voltage;
  type->dont_use = !is_for_general_use(cell);
  type->is_pad = statement_says(cell, "pad_cell", "true");
  const char *flavour = statement_text(cell, "threshold_voltage_group");
  flavour = flavour ? flavour : statement_text(reader->library, "default_threshold_voltage_group");
  type->flavour = mem_string(type, flavour ? flavour : reader->library->values[0]);
  read_pins(reader, cell);
  liberty_read_logic(type, cell, reader->sources.items);
}

Library *liberty_read(void *owner, Runtime *runtime, const char *path, const Library *earlier) {
  Reader *reader = MEM_NEW(owner, Reader);
  reader->path = path;
  const Statement *file = liberty_parse(reader, runtime, path);
  Library *library = library_create(reader, file->first->values[0], earlier);
  for (reader->library = file->first; reader->library; reader->library = reader->library->next) {
    read_units(reader);
    reader->tables = power_tables_create(reader, runtime, path, reader->library, reader->farads,
                                         read_voltage_unit(reader));
    if (reader->library == file->first)
      library->time_unit = reader->time_unit;
    for (const Statement *part = reader->library->first; part; part = part->next) {
      runtime_poll(runtime);
      if (statement_is_group(part, "cell"))
        read_cell(reader, runtime, library, part);
    }
  }
  if (library->types.count == 0)
    runtime_say(runtime, "W28", "%s: the library has no cells", path);
  mem_move(library, owner);
  mem_free(reader);
  return library;
}
