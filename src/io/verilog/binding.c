/* Matches the connections of each instance to the pins or ports of its master. */
#include "elaborator.h"

#include <stdlib.h>
#include <string.h>

static int compare_keys(const void *first, const void *second) {
  return ((const TerminalKey *)first)->name - ((const TerminalKey *)second)->name;
}

static int find_terminal(const Master *master, int name) {
  const TerminalKey *key = master->keys.count == 0
                               ? NULL
                               : bsearch(&(TerminalKey){name, 0}, master->keys.items,
                                         (size_t)master->keys.count, sizeof *key, compare_keys);
  return key ? key->terminal : NO_TERMINAL;
}

static void add_terminal(Master *master, Terminal terminal, bool has_position) {
  if (has_position)
    LIST_PUSH(master, master->order, master->terminals.count);
  if (terminal.name != NO_NAME)
    LIST_PUSH(master, master->keys, (TerminalKey){terminal.name, master->terminals.count});
  LIST_PUSH(master, master->terminals, terminal);
}

/* The length of the bus's name in "D[3]"; 0 for a pin that is in no bus. */
static size_t bus_name_length(const char *pin) {
  const char *bracket = strrchr(pin, '[');
  return bracket && pin[strlen(pin) - 1] == ']' ? (size_t)(bracket - pin) : 0;
}

/* A pin of a bus is connected as a part of the bus, or alone under its escaped name. */
static void add_pin_terminals(const Source *source, Master *master) {
  const CellType *type = master->type;
  for (int pin = 0, bus_end = 0; pin < type->pin_count; pin++) {
    const char *name = type->pins[pin].name;
    Terminal terminal = {names_find(source->words, name), pin, 1,
                         .is_output = type->pins[pin].direction == PIN_OUTPUT,
                         .is_power = type->pins[pin].direction == PIN_POWER};
    if (master->is_dff)
      terminal.name = master->pin_names[pin + 3 - type->pin_count];
    size_t length = bus_name_length(name);
    add_terminal(master, terminal, length == 0 && !terminal.is_power);
    if (length == 0 || pin < bus_end)
      continue;
    for (bus_end = pin + 1; bus_end < type->pin_count; bus_end++)
      if (bus_name_length(type->pins[bus_end].name) != length ||
          strncmp(type->pins[bus_end].name, name, length) != 0)
        break;
    char *bus = mem_string(master, name);
    bus[length] = '\0';
    terminal.name = names_find(source->words, bus);
    terminal.width = bus_end - pin;
    add_terminal(master, terminal, true);
    mem_free(bus);
  }
}

static void make_terminals(const Source *source, Master *master) {
  const Module *module = master->module;
  if (master->type)
    add_pin_terminals(source, master);
  for (int index = 0; !master->type && index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    add_terminal(master,
                 (Terminal){port->name, port->first, range_width(port->range),
                            .is_output = port->direction == PORT_OUTPUT},
                 true);
  }
  if (master->keys.count > 0)
    qsort(master->keys.items, (size_t)master->keys.count, sizeof(TerminalKey), compare_keys);
  if (!master->type)
    return;
  if (module && module->has_header) {
    master->order.count = 0;
    for (int index = 0; index < module->ports.count; index++)
      LIST_PUSH(master, master->order, find_terminal(master, module->ports.items[index].name));
  } else {
    master->order_is_guessed = !master->type->built_in && !master->undecided;
  }
}

static const char *noun_for(const Master *master) {
  return master->kind == MASTER_MODULE ? "module" : "cell";
}

static const char *terminal_name(const Source *source, const Master *master,
                                 const Terminal *terminal) {
  return terminal->name != NO_NAME ? vl_text(source, terminal->name)
                                   : master->type->pins[terminal->first].name;
}

static const char *list_terminals(const Source *source, const Master *master, NameList *list) {
  for (int index = 0; index < master->order.count; index++)
    if (master->order.items[index] != NO_TERMINAL)
      vl_list_add(list, terminal_name(source, master,
                                      &master->terminals.items[master->order.items[index]]));
  return list->count > 0 ? vl_list_text(list) : "none";
}

static void check_positions(const Elaborator *elaborator, Master *master, const Item *item) {
  if (item->count == master->order.count && !master->order_is_guessed)
    return;
  const char *name = vl_text(elaborator->source, master->name);
  NameList list = {0};
  const char *pins = list_terminals(elaborator->source, master, &list);
  if (item->count != master->order.count)
    fail_at(item->place.path, item->place.line, "E212",
            "this instance has %d connection%s, but %s \"%s\" takes %d: %s", item->count,
            item->count == 1 ? "" : "s", noun_for(master), name, master->order.count, pins);
  master->order_is_guessed = false;
  runtime_say(elaborator->runtime, "W32",
              "%s:%ld: cell \"%s\" is connected by position, which is read in the library's order "
              "(%s); read the cell's Verilog model too if its order differs",
              item->place.path, item->place.line, name, pins);
}

static void check_connection(const Source *source, const Master *master, const Item *item,
                             const Connection *connection) {
  Terminal *terminal = &master->terminals.items[connection->terminal];
  int copies = range_width(item->array);
  bool fits = connection->width == terminal->width ||
              connection->width == (int64_t)terminal->width * copies ||
              connection->padding != NO_BIT || (master->any_width && copies == 1);
  const char *fault = terminal->last_user == item ? "is connected twice"
                      : terminal->is_output && !connection->is_drivable
                          ? "is an output, but is connected to a constant or an expression"
                          : NULL;
  terminal->last_user = item;
  if (fault)
    fail_at(item->place.path, item->place.line, "E213", "pin %s of %s \"%s\" %s",
            terminal_name(source, master, terminal), noun_for(master),
            vl_text(source, master->name), fault);
  if (connection->width > 0 && !fits)
    fail_at(item->place.path, item->place.line, "E214",
            "pin %s of %s \"%s\" has %d bit%s, but is connected to %d",
            terminal_name(source, master, terminal), noun_for(master),
            vl_text(source, master->name), terminal->width, terminal->width == 1 ? "" : "s",
            connection->width);
}

static void bind_instance(const Elaborator *elaborator, const Module *module, const Item *item) {
  const Source *source = elaborator->source;
  Master *master = elaborator->master_of[item->master];
  for (int index = 0; index < item->count; index++) {
    Connection *connection = &module->connections.items[item->first + index];
    int pin = connection->pin;
    if (pin == NO_NAME && index == 0)
      check_positions(elaborator, master, item);
    int terminal = pin == NO_NAME ? master->order.items[index] : find_terminal(master, pin);
    if (terminal == NO_TERMINAL) {
      const char *name =
          vl_text(source, pin == NO_NAME ? master->module->ports.items[index].name : pin);
      if (!vl_is_power_pin(name))
        fail_at(item->place.path, item->place.line, "E215",
                "%s \"%s\" has no pin \"%s\"; it has %s", noun_for(master),
                vl_text(source, master->name), name,
                list_terminals(source, master, &(NameList){0}));
      connection->rail = (uint8_t)rail_of_name(name);
    } else if (master->terminals.items[terminal].is_power) {
      const CellPin *power = &master->type->pins[master->terminals.items[terminal].first];
      connection->rail = (uint8_t)(power->rail ? power->rail : rail_of_name(power->name));
    }
    bool ignored = terminal == NO_TERMINAL || master->terminals.items[terminal].is_power;
    connection->terminal = ignored ? NO_TERMINAL : terminal;
    if (ignored)
      connection->power_pin = pin == NO_NAME ? master->module->ports.items[index].name : pin;
    if (!ignored)
      check_connection(source, master, item, connection);
  }
}

void vl_bind(Elaborator *elaborator) {
  for (int index = 0; index < elaborator->masters.count; index++) {
    Master *master = elaborator->masters.items[index];
    if (master->kind == MASTER_BLACK_BOX)
      vl_make_black_box(elaborator, master);
    if (master->kind != MASTER_UNKNOWN)
      make_terminals(elaborator->source, master);
  }
  for (int index = 0; index < elaborator->modules.count; index++) {
    const Module *module = elaborator->modules.items[index]->module;
    for (int at = 0; at < module->items.count; at++) {
      runtime_poll(elaborator->runtime);
      const Item *item = &module->items.items[at];
      if (item->master != NO_NAME && elaborator->master_of[item->master]->kind != MASTER_UNKNOWN)
        bind_instance(elaborator, module, item);
    }
  }
}
