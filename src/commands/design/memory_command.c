/* The `set_memory` command. */
#include "scan_commands.h"

#include "lcpsh/design/memory_ports.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  Call *call;
  CellType *type; /* the new one */
  Memory *memory;
} Declaration;

/* The index of a pin of this bus, or -1. */
static long bit_of_bus(const char *pin, const char *bus) {
  size_t length = strlen(bus);
  return strncmp(pin, bus, length) == 0 && pin[length] == '[' ? strtol(pin + length + 1, NULL, 10)
                                                              : -1;
}

/* Appends a pin, or the pins of a bus by ascending index. */
static void add_pins(const Declaration *declaration, const char *name, IntList *pins) {
  CellType *type = declaration->type;
  int first = pins->count;
  int64_t *index = MEM_ARRAY(declaration->call->scratch, int64_t, type->pin_count);
  for (int pin = 0; pin < type->pin_count; pin++) {
    index[pin] = bit_of_bus(type->pins[pin].name, name);
    if (index[pin] >= 0 || strcmp(type->pins[pin].name, name) == 0)
      LIST_PUSH(type, *pins, pin);
  }
  if (pins->count == first)
    fail(ERROR_USAGE, "E487", "%s has no pin or bus named \"%.200s\"", type->name, name);
  order_by_key(index, pins->items + first, pins->count - first, index);
}

/* Returns whether the first name starts with a "!". */
static bool take_pins(const Declaration *declaration, Tcl_Obj *word, IntList *pins) {
  static const Option list = {"a memory's pins", .type = OPTION_LIST};
  Argument names = options_parse_value(declaration->call, &list, word);
  bool active_low = false;
  for (int i = 0; i < names.count; i++) {
    const char *name = text_from_tcl(declaration->call, names.items[i]);
    active_low |= i == 0 && *name == '!';
    add_pins(declaration, name + (*name == '!'), pins);
  }
  return active_low;
}

static void take_role(const Declaration *declaration, MemoryPort *port, const char *key,
                      Tcl_Obj *word) {
  MemoryControl *control = strcmp(key, "clock") == 0    ? &port->clock
                           : strcmp(key, "select") == 0 ? &port->select
                           : strcmp(key, "write") == 0  ? &port->write
                                                        : NULL;
  IntList *list = strcmp(key, "address") == 0    ? &port->address
                  : strcmp(key, "data_in") == 0  ? &port->data_in
                  : strcmp(key, "data_out") == 0 ? &port->data_out
                  : strcmp(key, "mask") == 0     ? &port->mask
                                                 : NULL;
  if (!control && !list)
    fail(ERROR_USAGE, "E488",
         "a port has clock, select, write, address, data_in, data_out and mask, but no \"%.200s\"",
         key);
  IntList pins = {0};
  bool active_low = take_pins(declaration, word, &pins);
  if ((control && pins.count != 1) || (list && list != &port->mask && active_low))
    fail(ERROR_USAGE, "E489", "%s takes %s", key, control ? "one pin" : "no \"!\"");
  if (control)
    *control = (MemoryControl){pins.items[0], active_low};
  else
    *list = pins;
  port->mask_active_low |= list == &port->mask && active_low;
  for (int i = 0; declaration->type->kind == CELL_BLACK_BOX && i < pins.count; i++)
    declaration->type->pins[pins.items[i]].direction =
        list == &port->data_out ? PIN_OUTPUT : PIN_INPUT;
}

static void take_port(const Declaration *declaration, Tcl_Obj *word) {
  static const Option dict = {"a port", .type = OPTION_LIST};
  Argument items = options_parse_value(declaration->call, &dict, word);
  if (items.count % 2 != 0 || declaration->memory->port_count == MAX_MEMORY_PORTS)
    fail(ERROR_USAGE, "E490",
         "give at most %d ports, each a dict such as {clock CK address A data_out Q}",
         MAX_MEMORY_PORTS);
  MemoryPort *port = &declaration->memory->ports[declaration->memory->port_count++];
  port->clock.pin = port->select.pin = port->write.pin = NO_PIN;
  for (int i = 0; i < items.count; i += 2)
    take_role(declaration, port, text_from_tcl(declaration->call, items.items[i]),
              items.items[i + 1]);
}

static const CellType *find_type(const Circuit *circuit, const char *name) {
  for (int index = 0; index < circuit->instances.count; index++) {
    const CellType *type = circuit->instances.items[index].type;
    if (strcmp(type->name, name) == 0 && !type->built_in)
      return type;
  }
  fail(ERROR_USAGE, "E491",
       "the design has no library cell or black box named \"%.200s\": read_verilog -black_box "
       "makes one of a module",
       name);
}

/* It keeps nothing of the old type but its pins. */
static CellType *declare_type(Call *call, void *owner, const CellType *old) {
  CellType *type = MEM_NEW(owner, CellType);
  *type = (CellType){old->name,
                     old->kind,
                     mem_copy(type, old->pins, old->pin_count, sizeof(CellPin)),
                     old->pin_count,
                     .area = old->area,
                     .voltage = old->voltage,
                     .by_position = old->by_position,
                     .dont_use = true};
  for (CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    pin->function = pin->enable = (Function){0};
    pin->three_state = false;
    pin->use = USE_ORDINARY;
  }
  Declaration declaration = {call, type, MEM_NEW(type, Memory)};
  for (int i = 0; i < arg(call, "PORT")->count; i++)
    take_port(&declaration, arg(call, "PORT")->items[i]);
  declaration.memory->words = arg_int(call, "-words");
  type->kind = CELL_MEMORY;
  type->memory = declaration.memory;
  const char *flaw = memory_flaw(type, type->memory);
  if (flaw)
    fail(ERROR_USAGE, "E492", "%s cannot be such a memory: %s", type->name, flaw);
  return type;
}

static void run_set_memory(Call *call) {
  design_need_cells(&call->state);
  Design *design = design_derive(call);
  const CellType *old = find_type(design->circuit, text_from_tcl(call, arg(call, "CELL")->word));
  Circuit *circuit = circuit_copy(design, call->state.runtime, design->circuit);
  const CellType *type = declare_type(call, circuit, old);
  for (int index = 0; index < circuit->instances.count; index++)
    if (circuit->instances.items[index].type == old)
      circuit->instances.items[index].type = type;
  design->circuit = circuit;
  design_compile(call, design);
}

static const Option options[] = {
    {"CELL", OPTION_TEXT, .required = true, .help = "A library cell or a black box."},
    {"PORT", OPTION_TEXT, .value = "PORT...", .required = true, .repeats = true,
     .help = "A dict of `clock`, `select`, `write`, `address`, `data_in`, `data_out` and `mask`, "
             "each with a pin, a bus, or a list of pins from the least significant. A `!` marks a "
             "control that is active at 0. Leave out what the port lacks."},
    {"-words", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX, .required = true,
     .help = "The addresses below this exist."},
    {0}};

const Command set_memory_command = {
    "set_memory",
    COMMAND_WORK,
    run_set_memory,
    .summary = "Declare the ports of a memory, so that patterns write and read it",
    .details = "It holds for every instance of the cell. The design is traced again, as by "
               "`set_dft_signal`.",
    .returns = "The dict of `read_verilog`.",
    .options = options,
    .example = "read_liberty cells.lib; read_verilog buffered.v -black_box RAM; "
               "set_memory RAM -words 4 {clock CK write !WEB address A data_in D data_out Q}",
};
