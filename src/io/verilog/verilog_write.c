#include "lcpsh/io/netlist_writer.h"

#include "lcpsh/base/text.h"
#include "unflatten.h"
#include "verilog_models.h"

#include <stddef.h>
#include <string.h>

enum { FLUSH_AT = 1 << 16 };

typedef struct {
  Runtime *runtime;
  const Unflattened *design;
  const Circuit *circuit;
  const Scopes *scopes;
  FileWriter *file;
  Text text; /* of the module at hand, after its name; the top's is passed on as it grows */
  int scope;
  Names *types;         /* of the cells and the modules, which share a name space */
  const char **modules; /* for each scope that has been written: the name of its module */

  /* By scope. */
  Groups wires, ports, joins, instances, children, bare, extras;
} Writer;

#define EACH(groups, scope, i)                                                                     \
  for (int at_ = (groups).start[scope], i = 0;                                                     \
       at_ < (groups).start[(scope) + 1] && (i = (groups).items[at_], true); at_++)

static void put(Writer *writer, const char *text) {
  text_add(&writer->text, text);
}

static void put_name(Writer *writer, const char *name) {
  bool plain = verilog_name_is_plain(name);
  put(writer, plain ? "" : "\\");
  put(writer, name);
  put(writer, plain ? "" : " ");
}

static void end_statement(Writer *writer) {
  put(writer, ";\n");
  runtime_poll(writer->runtime);
  if (writer->scope == TOP_SCOPE && writer->text.length >= FLUSH_AT) {
    file_puts(writer->file, writer->text.bytes);
    writer->text.length = 0;
  }
}

static int index_at(int left, int right, int offset) {
  return left + (left > right ? -offset : offset);
}

/* `count` bits of one wire. */
static void put_wire_bits(Writer *writer, int bit, int count) {
  int index = writer->design->wire_of[bit];
  const ScopeWire *wire = &writer->scopes->wires.items[index];
  int offset = bit - writer->design->first_bit[index];
  put_name(writer, writer->design->wire_names[index]);
  if (wire->is_bus && count == 1)
    text_printf(&writer->text, "[%d]", index_at(wire->left, wire->right, offset));
  else if (count < scope_wire_width(wire))
    text_printf(&writer->text, "[%d:%d]", index_at(wire->left, wire->right, offset),
                index_at(wire->left, wire->right, offset + count - 1));
}

static void put_reference(Writer *writer, Reference reference) {
  const Unflattened *design = writer->design;
  if (reference >= SCOPE_BIT_FIRST && reference < design->first_extra &&
      design->stand_in[reference])
    reference = design->stand_in[reference];
  const Extra *extra = reference >= design->first_extra
                           ? &design->extras.items[reference - design->first_extra]
                           : NULL;
  if (extra && extra->kind == EXTRA_PORT_BIT) {
    const PortDeclaration *port = &writer->circuit->ports.items[extra->other];
    put_name(writer, port->name);
    if (port->is_bus)
      text_printf(&writer->text, "[%d]", index_at(port->left, port->right, extra->bit));
  } else if (extra) {
    put_name(writer, extra->name);
  } else if (reference >= SCOPE_BIT_FIRST) {
    put_wire_bits(writer, reference, 1);
  } else if (reference != SCOPE_BIT_OPEN) {
    text_printf(&writer->text, "1'b%c", "01xz"[reference]);
  }
}

/* How many of the references are adjacent bits of one wire; at least 1. */
static int run_length(const Unflattened *design, const Reference *bits, int count) {
  int length = 0;
  while (length < count && bits[length] == bits[0] + length && bits[0] >= SCOPE_BIT_FIRST &&
         bits[length] < design->first_extra && !design->stand_in[bits[length]] &&
         design->wire_of[bits[length]] == design->wire_of[bits[0]])
    length++;
  return max_int(length, 1);
}

static void put_references(Writer *writer, const Reference *bits, int count) {
  bool is_whole = run_length(writer->design, bits, count) == count;
  if (bits[0] == SCOPE_BIT_OPEN)
    return;
  put(writer, is_whole ? "" : "{");
  for (int at = 0, length = 0; at < count; at += length) {
    length = run_length(writer->design, bits + at, count - at);
    put(writer, at > 0 ? ", " : "");
    if (length > 1)
      put_wire_bits(writer, bits[at], length);
    else
      put_reference(writer, bits[at]);
  }
  put(writer, is_whole ? "" : "}");
}

/* `name` is NULL for a connection by position. */
static void put_connection(Writer *writer, int *written, const char *name, const Reference *bits,
                           int count) {
  put(writer, (*written)++ > 0 ? ", " : "");
  if (name) {
    put(writer, ".");
    put_name(writer, name);
    put(writer, "(");
  }
  put_references(writer, bits, count);
  put(writer, name ? ")" : "");
}

static void put_declaration(Writer *writer, const char *name, ScopeWire shape) {
  static const char *const keywords[] = {"  wire ", "  input ", "  output ", "  inout "};
  put(writer, keywords[1 + shape.direction]);
  if (shape.is_bus)
    text_printf(&writer->text, "[%d:%d] ", shape.left, shape.right);
  put_name(writer, name);
  end_statement(writer);
}

/* A port that is no wire of its own name has its bits in the header. */
static void put_header_port(Writer *writer, const ScopePort *port) {
  const Unflattened *design = writer->design;
  const int *bits = writer->scopes->links.items + port->first;
  const char *name = names_text(writer->scopes->words, port->name);
  if (bits[0] >= SCOPE_BIT_FIRST &&
      strcmp(design->wire_names[design->wire_of[bits[0]]], name) == 0 &&
      scope_wire_width(&writer->scopes->wires.items[design->wire_of[bits[0]]]) == port->width)
    put_name(writer, name);
  else
    put_connection(writer, &(int){0}, name, bits, port->width);
}

static bool is_module_port(const Extra *extra) {
  return extra->kind == EXTRA_INPUT || extra->kind == EXTRA_OUTPUT;
}

static void put_header(Writer *writer) {
  const Circuit *circuit = writer->circuit;
  const Extra *extras = writer->design->extras.items;
  int count = 0;
  put(writer, " (");
  EACH(writer->ports, writer->scope, port) {
    put(writer, count++ > 0 ? ",\n    " : "\n    ");
    put_header_port(writer, &writer->scopes->ports.items[port]);
  }
  while (writer->scope == TOP_SCOPE && count < circuit->ports.count) {
    put(writer, count > 0 ? ",\n    " : "\n    ");
    put_name(writer, circuit->ports.items[count++].name);
  }
  EACH(writer->extras, writer->scope, extra) {
    if (!is_module_port(&extras[extra]))
      continue;
    put(writer, count++ > 0 ? ",\n    " : "\n    ");
    put_name(writer, extras[extra].name);
  }
  put(writer, ");\n");
}

static void put_declarations(Writer *writer, bool of_ports) {
  const Unflattened *design = writer->design;
  const Circuit *circuit = writer->circuit;
  EACH(writer->wires, writer->scope, index) {
    const ScopeWire *wire = &writer->scopes->wires.items[index];
    if (design->wire_names[index] && (wire->direction != NO_ENTRY) == of_ports)
      put_declaration(writer, design->wire_names[index], *wire);
  }
  for (int index = writer->ports.start[1];
       of_ports && writer->scope == TOP_SCOPE && index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    put_declaration(
        writer, port->name,
        (ScopeWire){.direction = (int)port->direction, port->is_bus, port->left, port->right});
  }
  EACH(writer->extras, writer->scope, index) {
    const Extra *extra = &design->extras.items[index];
    if (of_ports ? is_module_port(extra) : extra->kind == EXTRA_WIRE)
      put_declaration(writer, extra->name,
                      (ScopeWire){.direction = !of_ports                    ? NO_ENTRY
                                               : extra->kind == EXTRA_INPUT ? PORT_INPUT
                                                                            : PORT_OUTPUT});
  }
}

static void put_join(Writer *writer, ScopeJoin join) {
  put(writer, join.is_switch ? "  tran (" : "  assign ");
  put_reference(writer, join.to);
  put(writer, join.is_switch ? ", " : " = ");
  put_reference(writer, join.from);
  put(writer, join.is_switch ? ")" : "");
  end_statement(writer);
}

static void put_joins(Writer *writer) {
  const Unflattened *design = writer->design;
  EACH(writer->joins, writer->scope, join) {
    put_join(writer, writer->scopes->joins.items[join]);
  }
  for (int join = 0; writer->scope == TOP_SCOPE && join < design->joins.count; join++)
    put_join(writer, design->joins.items[join]);
  EACH(writer->extras, writer->scope, extra) {
    if (design->extras.items[extra].kind == EXTRA_OUTPUT)
      put_join(writer,
               (ScopeJoin){.to = design->first_extra + extra, design->extras.items[extra].other});
  }
}

static void put_power_pins(Writer *writer, int *written, int first, int count) {
  IntList bits = {0};
  for (int at = first; at < first + count; at++) {
    const PowerPin *pin = &writer->design->power.items[at];
    LIST_PUSH(writer, bits, pin->bit);
    if (at + 1 < first + count && pin[1].name == pin->name)
      continue;
    put_connection(writer, written, names_text(writer->scopes->words, pin->name), bits.items,
                   bits.count);
    bits.count = 0;
  }
  mem_free(bits.items);
}

/* The pin after this one, or after the bus that it starts. */
static int end_of_port(const CellType *type, int first) {
  size_t length = verilog_bus_length(type->pins[first].name);
  int pin = first + 1;
  while (length > 0 && pin < type->pin_count &&
         verilog_bus_length(type->pins[pin].name) == length &&
         strncmp(type->pins[pin].name, type->pins[first].name, length) == 0)
    pin++;
  return pin;
}

static void put_pins(Writer *writer, int index) {
  const Unflattened *design = writer->design;
  const CellType *type = writer->circuit->instances.items[index].type;
  bool by_name = !type->by_position && !(type->built_in && *verilog_type_name(type) != '$');
  int written = 0;
  for (int pin = 0; pin < type->pin_count; pin = end_of_port(type, pin)) {
    const char *name = type->pins[pin].name;
    if (type->pins[pin].direction == PIN_POWER)
      continue;
    char *bus = verilog_bus_length(name) > 0 ? mem_string(writer, name) : NULL;
    if (bus)
      bus[verilog_bus_length(name)] = '\0';
    put_connection(writer, &written,
                   !by_name ? NULL
                   : bus    ? bus
                            : name,
                   design->pins.items + design->first_pin[index] + pin,
                   end_of_port(type, pin) - pin);
    mem_free(bus);
  }
  if (by_name)
    put_power_pins(writer, &written, design->cells[index].first_power,
                   design->cells[index].power_count);
}

/* A keeper is a kind of net, which a switch can join to any other, even to one bit of a port. */
static void put_keeper(Writer *writer, int index) {
  put(writer, "  trireg ");
  put_name(writer, writer->design->instance_names[index]);
  put(writer, ";\n  tran (");
  put_name(writer, writer->design->instance_names[index]);
  put(writer, ", ");
  put_reference(writer, writer->design->pins.items[writer->design->first_pin[index]]);
}

static void start_instance(Writer *writer, const char *type, bool is_keyword, int parameters,
                           const char *name) {
  put(writer, "  ");
  (is_keyword ? put : put_name)(writer, type);
  if (parameters != NO_NAME)
    text_printf(&writer->text, " #%s", names_text(writer->scopes->words, parameters));
  put(writer, " ");
  put_name(writer, name);
  put(writer, " (");
}

static void end_instance(Writer *writer) {
  put(writer, ")");
  end_statement(writer);
}

static void put_instance(Writer *writer, int index) {
  const CellType *type = writer->circuit->instances.items[index].type;
  if (type->built_in && type->pins->pull == PULL_KEEPER) {
    put_keeper(writer, index);
  } else {
    start_instance(writer, verilog_type_name(type), verilog_is_primitive(type),
                   writer->design->cells[index].parameters, writer->design->instance_names[index]);
    put_pins(writer, index);
  }
  end_instance(writer);
}

static void put_child(Writer *writer, int child) {
  const Scopes *scopes = writer->scopes;
  int written = 0;
  start_instance(writer, writer->modules[child], false, NO_NAME,
                 writer->design->scope_names[child]);
  EACH(writer->ports, child, index) {
    const ScopePort *port = &scopes->ports.items[index];
    put_connection(writer, &written, names_text(scopes->words, port->name),
                   scopes->links.items + port->first + port->width, port->width);
  }
  EACH(writer->extras, child, index) {
    const Extra *extra = &writer->design->extras.items[index];
    if (is_module_port(extra))
      put_connection(writer, &written, extra->name,
                     extra->kind == EXTRA_INPUT ? &extra->other : &extra->outside, 1);
  }
  end_instance(writer);
}

static void put_module(Writer *writer, int scope) {
  writer->scope = scope;
  put_header(writer);
  put_declarations(writer, true);
  put_declarations(writer, false);
  put_joins(writer);
  EACH(writer->instances, scope, index) {
    put_instance(writer, index);
  }
  EACH(writer->children, scope, child) {
    put_child(writer, child);
  }
  EACH(writer->bare, scope, index) {
    const BareCell *cell = &writer->scopes->bare.items[index];
    start_instance(writer, names_text(writer->scopes->words, cell->type), false, NO_NAME,
                   writer->design->bare_names[index]);
    put_power_pins(writer, &(int){0}, cell->first_power, cell->power_count);
    end_instance(writer);
  }
  put(writer, "endmodule\n");
}

static const char *module_read(const Writer *writer, int scope) {
  return names_text(writer->scopes->words, writer->scopes->scopes.items[scope].module);
}

static void start_module(const Writer *writer, const char *name) {
  file_puts(writer->file, "module ");
  verilog_write_name(writer->file, name);
}

/* Instances of a module share it as long as their texts agree. The first keeps its name, unless
 * that is a model's, which stays as its library has it. */
/* `names` has a place among the writer's types for each of `texts`. */
static void write_inner_module(Writer *writer, int scope, Names *texts, int *names, bool *is_used) {
  int module = writer->scopes->scopes.items[scope].module;
  writer->text.length = 0;
  put(writer, module_read(writer, scope));
  int skipped = writer->text.length;
  put_module(writer, scope);
  int known = names_count(texts);
  int variant = names_add(texts, writer->text.bytes);
  if (variant == known) {
    bool keeps_name = !is_used[module] && !writer->scopes->scopes.items[scope].is_model;
    is_used[module] = true;
    names[variant] = keeps_name ? names_add(writer->types, module_read(writer, scope))
                                : names_add_unique(writer->types, module_read(writer, scope), '_');
    start_module(writer, names_text(writer->types, names[variant]));
    file_puts(writer->file, writer->text.bytes + skipped);
    file_puts(writer->file, "\n");
  }
  writer->modules[scope] = names_text(writer->types, names[variant]);
}

/* From the deepest level up, since a module names those inside it. */
static void write_inner_modules(Writer *writer) {
  const Scopes *scopes = writer->scopes;
  int count = scopes->scopes.count;
  int64_t *height = MEM_ARRAY(writer, int64_t, count);
  bool *is_given = MEM_ARRAY(writer, bool, count);
  for (int scope = 0; scope < count; scope++) {
    const Scope *own = &scopes->scopes.items[scope];
    names_add(writer->types, writer->modules[scope] = module_read(writer, scope));
    height[scope] = scope == TOP_SCOPE ? 0 : height[own->parent] - 1;
    is_given[scope] = scope != TOP_SCOPE &&
                      (is_given[own->parent] || (own->is_model && !writer->design->edited[scope]));
  }
  int *order = order_identity(writer, count);
  order_by_key(writer, order, count, height);
  Names *texts = names_create(writer);
  int *names = MEM_ARRAY(writer, int, count);
  bool *is_used = MEM_ARRAY(writer, bool, names_count(scopes->words));
  for (int i = 0; i < count - 1; i++)
    if (!is_given[order[i]])
      write_inner_module(writer, order[i], texts, names, is_used);
}

static void write_models(Writer *writer) {
  const Circuit *circuit = writer->circuit;
  Names *written = names_create(writer);
  for (int index = 0; index < circuit->instances.count; index++) {
    const CellType *type = circuit->instances.items[index].type;
    int count = names_count(written);
    if (verilog_needs_model(type) && names_add(written, verilog_type_name(type)) == count)
      verilog_write_model(writer, writer->file, type);
  }
  if (names_find(written, circuit->name) != NO_NAME)
    fail(ERROR_FORMAT, "E211",
         "the design is called \"%s\", as one of its cell types is; rename it", circuit->name);
}

/* `records` have a scope at `offset`. */
static Groups by_scope(Writer *writer, const void *records, int count, size_t size, size_t offset) {
  int *scope = MEM_ARRAY(writer, int, count);
  for (int i = 0; writer->scopes->scopes.count > 1 && i < count; i++)
    memcpy(&scope[i], (const char *)records + (size_t)i * size + offset, sizeof *scope);
  Groups groups = order_groups(writer, scope, NULL, count, writer->scopes->scopes.count);
  mem_free(scope);
  return groups;
}

#define BY_SCOPE(writer, list, Type, field)                                                        \
  by_scope(writer, (list).items, (list).count, sizeof(Type), offsetof(Type, field))

void verilog_write(void *scratch, Runtime *runtime, const char *path, const Circuit *circuit,
                   bool flat) {
  Writer *writer = MEM_NEW(scratch, Writer);
  const Unflattened *design = unflatten(writer, runtime, circuit, flat);
  const Scopes *scopes = design->scopes;
  *writer = (Writer){runtime,
                     design,
                     circuit,
                     scopes,
                     file_create(writer, path, FILE_REPLACE),
                     {.owner = writer},
                     .types = names_create(writer),
                     .modules = MEM_ARRAY(writer, const char *, scopes->scopes.count)};
  writer->wires = BY_SCOPE(writer, scopes->wires, ScopeWire, scope);
  writer->ports = BY_SCOPE(writer, scopes->ports, ScopePort, scope);
  writer->joins = BY_SCOPE(writer, scopes->joins, ScopeJoin, scope);
  writer->instances = BY_SCOPE(writer, circuit->instances, Instance, scope);
  writer->bare = BY_SCOPE(writer, scopes->bare, BareCell, scope);
  writer->extras = BY_SCOPE(writer, design->extras, Extra, scope);
  writer->children =
      by_scope(writer, scopes->scopes.items, scopes->scopes.count > 1 ? scopes->scopes.count : 0,
               sizeof(Scope), offsetof(Scope, parent));
  for (int index = 0; scopes->scopes.count > 1 && index < circuit->instances.count; index++)
    names_add(writer->types, circuit->instances.items[index].type->name);
  write_inner_modules(writer);
  start_module(writer, circuit->name);
  writer->text.length = 0;
  put_module(writer, TOP_SCOPE);
  file_puts(writer->file, writer->text.bytes);
  write_models(writer);
  file_commit(writer->file);
  mem_free(writer);
}
