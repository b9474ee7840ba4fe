#include "lcpsh/io/netlist_writer.h"

#include "verilog_models.h"

#include <string.h>

enum { NO_BIT = -1 };

typedef struct {
  Runtime *runtime;
  const Circuit *circuit;
  FileWriter *file;
  Names *names;        /* ports, instances and wires share one name space */
  int *instance_names; /* indices into `names` */
  int *wire_names;     /* likewise for each net; NO_NAME if it is written as a port or a constant */
  int *net_bits;       /* for each net: the port bit of the same name, or NO_BIT */
  int *bit_ports;
  const PortDeclaration **supply_of; /* for each net: the supply port that it is in, or NULL */
  int open_wire; /* for open pins where Verilog needs a net: a bus, in `names` */
  int open_count;
} Writer;

static void write_own_name(const Writer *writer, int name) {
  verilog_write_name(writer->file, names_text(writer->names, name));
}

/* The length of NAME in a pin's name "NAME[INDEX]", or 0 if it is no bit of a bus. */
static size_t bus_length(const char *name) {
  const char *bracket = strrchr(name, '[');
  return bracket && name[strlen(name) - 1] == ']' ? (size_t)(bracket - name) : 0;
}

/* Does an open pin have to be connected to something? */
static bool needs_net(const CellType *type, int pin) {
  return verilog_is_primitive(type) || (type->by_position && type->kind != CELL_BLACK_BOX) ||
         bus_length(type->pins[pin].name) > 0;
}

/* Where names clash, ports keep theirs first and then instances, as faults are named after them. */
static void choose_names(Writer *writer) {
  const Circuit *circuit = writer->circuit;
  int net_count = circuit->ties.count;
  writer->net_bits = MEM_ARRAY(writer, int, net_count);
  for (int net = 0; net < net_count; net++)
    writer->net_bits[net] = NO_BIT;
  writer->bit_ports = MEM_ARRAY(writer, int, circuit->bits.count);
  writer->supply_of = MEM_ARRAY(writer, const PortDeclaration *, net_count);
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    names_add(writer->names, port->name);
    for (int bit = 0; port->is_supply && bit < port_width(port); bit++)
      writer->supply_of[port_bits(circuit, port)[bit].net] = port;
    for (int bit = port->first_bit; bit < port->first_bit + port_signal_count(port); bit++) {
      const PortBit *port_bit = &circuit->bits.items[bit];
      writer->bit_ports[bit] = index;
      if (port_bit->net != NO_NET &&
          names_find(circuit->net_names, port_bit->name) == port_bit->net)
        writer->net_bits[port_bit->net] = bit;
    }
  }
  writer->instance_names = MEM_ARRAY(writer, int, circuit->instances.count);
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    runtime_poll(writer->runtime);
    writer->instance_names[index] = names_add_unique(writer->names, instance->name, '_');
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      writer->open_count += instance->nets[pin] == NO_NET && needs_net(instance->type, pin);
  }
  writer->wire_names = MEM_ARRAY(writer, int, net_count);
  for (int net = 0; net < net_count; net++) {
    const char *name = names_text(circuit->net_names, net);
    runtime_poll(writer->runtime);
    bool is_literal = circuit->ties.items[net] != LOGIC_X && strncmp(name, "1'", 2) == 0;
    writer->wire_names[net] =
        writer->net_bits[net] != NO_BIT || writer->supply_of[net] || is_literal
            ? NO_NAME
            : names_add_unique(writer->names, name, '_');
  }
  writer->open_wire = names_add_unique(writer->names, "unconnected", '_');
}

static void write_port_bit(const Writer *writer, const PortDeclaration *port, int step) {
  verilog_write_name(writer->file, port->name);
  if (port->is_bus)
    file_printf(writer->file, "[%d]", port->left + (port->left > port->right ? -step : step));
}

static void write_bit(const Writer *writer, int bit) {
  const PortDeclaration *port = &writer->circuit->ports.items[writer->bit_ports[bit]];
  write_port_bit(writer, port, bit - port->first_bit);
}

static void write_net(Writer *writer, int net) {
  if (net == NO_NET) {
    write_own_name(writer, writer->open_wire);
    file_printf(writer->file, "[%d]", --writer->open_count);
  } else if (writer->supply_of[net]) {
    int step = 0;
    while (port_bits(writer->circuit, writer->supply_of[net])[step].net != net)
      step++;
    write_port_bit(writer, writer->supply_of[net], step);
  } else if (writer->net_bits[net] != NO_BIT) {
    write_bit(writer, writer->net_bits[net]);
  } else if (writer->wire_names[net] != NO_NAME) {
    write_own_name(writer, writer->wire_names[net]);
  } else {
    file_printf(writer->file, "1'b%d", writer->circuit->ties.items[net]);
  }
}

static void write_declarations(const Writer *writer) {
  static const char *const directions[] = {"input", "output", "inout"};
  const Circuit *circuit = writer->circuit;
  FileWriter *file = writer->file;
  file_puts(file, "module ");
  verilog_write_name(file, circuit->name);
  file_puts(file, " (");
  for (int port = 0; port < circuit->ports.count; port++) {
    file_puts(file, port == 0 ? "\n    " : ",\n    ");
    verilog_write_name(file, circuit->ports.items[port].name);
  }
  file_puts(file, ");\n");
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    file_printf(file, "  %s ", directions[port->direction]);
    if (port->is_bus)
      file_printf(file, "[%d:%d] ", port->left, port->right);
    verilog_write_name(file, port->name);
    file_puts(file, ";\n");
  }
  for (int net = 0; net < circuit->ties.count; net++) {
    runtime_poll(writer->runtime);
    if (writer->wire_names[net] == NO_NAME)
      continue;
    file_puts(file, "  wire ");
    write_own_name(writer, writer->wire_names[net]);
    file_puts(file, ";\n");
  }
  if (writer->open_count > 0)
    file_printf(file, "  wire [%d:0] %s;\n", writer->open_count - 1,
                names_text(writer->names, writer->open_wire));
}

static void write_assignments(Writer *writer) {
  const Circuit *circuit = writer->circuit;
  FileWriter *file = writer->file;
  for (int net = 0; net < circuit->ties.count; net++) {
    if (circuit->ties.items[net] == LOGIC_X || writer->supply_of[net] ||
        (writer->wire_names[net] == NO_NAME && writer->net_bits[net] == NO_BIT))
      continue;
    file_puts(file, "  assign ");
    write_net(writer, net);
    file_printf(file, " = 1'b%d;\n", circuit->ties.items[net]);
  }
  for (int bit = 0; bit < circuit->bits.count; bit++) {
    const PortBit *port_bit = &circuit->bits.items[bit];
    if (port_bit->net == NO_NET || writer->net_bits[port_bit->net] == bit)
      continue;
    file_puts(file, "  assign ");
    if (port_bit->is_output) {
      write_bit(writer, bit);
      file_puts(file, " = ");
      write_net(writer, port_bit->net);
    } else {
      write_net(writer, port_bit->net);
      file_puts(file, " = ");
      write_bit(writer, bit);
    }
    file_puts(file, ";\n");
  }
}

/* The pin after this one, or after the bus that it starts. */
static int end_of_port(const CellType *type, int first) {
  size_t length = bus_length(type->pins[first].name);
  int pin = first + 1;
  while (length > 0 && pin < type->pin_count && bus_length(type->pins[pin].name) == length &&
         strncmp(type->pins[pin].name, type->pins[first].name, length) == 0)
    pin++;
  return pin;
}

static void write_connection(Writer *writer, const Instance *instance, int first, int end) {
  const CellType *type = instance->type;
  FileWriter *file = writer->file;
  size_t length = bus_length(type->pins[first].name);
  bool by_name = !type->by_position && !(type->built_in && *verilog_type_name(type) != '$');
  if (by_name) {
    char *port = mem_string(writer, type->pins[first].name);
    if (length > 0)
      port[length] = '\0';
    file_puts(file, ".");
    verilog_write_name(file, port);
    file_puts(file, "(");
    mem_free(port);
  }
  for (int pin = first; pin < end; pin++) {
    if (length > 0)
      file_puts(file, pin == first ? "{" : ", ");
    if (instance->nets[pin] != NO_NET || needs_net(type, pin))
      write_net(writer, instance->nets[pin]);
  }
  file_printf(file, "%s%s", length > 0 ? "}" : "", by_name ? ")" : "");
}

/* A keeper is a kind of net, which a switch can join to any other, even to one bit of a port. */
static void write_keeper(Writer *writer, int index) {
  file_puts(writer->file, "  trireg ");
  write_own_name(writer, writer->instance_names[index]);
  file_puts(writer->file, ";\n  tran (");
  write_own_name(writer, writer->instance_names[index]);
  file_puts(writer->file, ", ");
  write_net(writer, writer->circuit->instances.items[index].nets[0]);
  file_puts(writer->file, ");\n");
}

static void write_instance(Writer *writer, int index) {
  const Instance *instance = &writer->circuit->instances.items[index];
  const CellType *type = instance->type;
  FileWriter *file = writer->file;
  if (type->built_in && type->pins->pull == PULL_KEEPER) {
    write_keeper(writer, index);
    return;
  }
  file_puts(file, "  ");
  if (verilog_is_primitive(type))
    file_puts(file, type->name);
  else
    verilog_write_name(file, verilog_type_name(type));
  file_puts(file, " ");
  write_own_name(writer, writer->instance_names[index]);
  file_puts(file, " (");
  for (int pin = 0, written = 0; pin < type->pin_count; pin = end_of_port(type, pin)) {
    if (type->pins[pin].direction == PIN_POWER)
      continue;
    file_puts(file, written++ ? ", " : "");
    write_connection(writer, instance, pin, end_of_port(type, pin));
  }
  file_puts(file, ");\n");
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

void verilog_write(void *scratch, Runtime *runtime, const char *path, const Circuit *circuit) {
  Writer *writer = MEM_NEW(scratch, Writer);
  *writer = (Writer){runtime, circuit, file_create(writer, path, FILE_REPLACE),
                     .names = names_create(writer)};
  choose_names(writer);
  write_declarations(writer);
  write_assignments(writer);
  for (int index = 0; index < circuit->instances.count; index++) {
    runtime_poll(runtime);
    write_instance(writer, index);
  }
  file_puts(writer->file, "endmodule\n");
  write_models(writer);
  file_commit(writer->file);
  mem_free(writer);
}
