/* The ports of a memory. A wrong guess would fail good chips, so every input must be certain. */
#include "liberty_logic.h"

#include "lcpsh/design/memory_ports.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define ADVICE "; declare its ports with set_memory"

typedef struct {
  Reading *reading;
  Memory *memory;
  bool *is_known; /* for each pin: it has its job */
} Ports;

static const MemoryControl no_control = {NO_PIN, false};

static void unclear(const Ports *ports, const char *what, const char *name) {
  liberty_give_up(ports->reading, "it is a memory, but %s \"%.80s\" is unclear" ADVICE, what, name);
}

static bool same_control(MemoryControl first, MemoryControl second) {
  return first.pin == second.pin && first.active_low == second.active_low;
}

/* Liberty lists a bus from its most significant bit. */
static IntList take_pins(const Ports *ports, Span span) {
  IntList pins = {0};
  for (int pin = span.first + span.width - 1; pin >= span.first; pin--) {
    LIST_PUSH(ports->memory, pins, pin);
    ports->is_known[pin] = true;
  }
  return pins;
}

static void take_control(const Ports *ports, MemoryControl *slot, MemoryControl control) {
  if (slot->pin != NO_PIN && !same_control(*slot, control))
    unclear(ports, "the job of pin", ports->reading->type->pins[control.pin].name);
  *slot = control;
  ports->is_known[control.pin] = true;
}

/* Timing arcs. */

typedef struct {
  MemoryControl setup;  /* the clock edge that samples the pins */
  MemoryControl launch; /* that after which they change */
  bool follows_address; /* they change with it, without a clock */
  bool is_mixed;        /* the arcs name several edges */
} Arcs;

static void note_arc(const Reading *reading, const Statement *timing, const Statement *address,
                     Arcs *arcs) {
  Span related = liberty_find_pins(reading, statement_text(timing, "related_pin"));
  const char *type = statement_text(timing, "timing_type");
  const char *from = statement_text(timing, "related_bus_pins");
  if (!type || strncmp(type, "combinational", strlen("combinational")) == 0) {
    related = from ? liberty_find_pins(reading, from) : related;
    arcs->follows_address |= related.width > 0 && reading->sources[related.first].group == address;
    return;
  }
  MemoryControl *edge = strncmp(type, "setup_", strlen("setup_")) == 0 ? &arcs->setup
                        : strstr(type, "ing_edge")                     ? &arcs->launch
                                                                       : NULL;
  if (!edge)
    return;
  MemoryControl clock = {related.first, strstr(type, "falling") != NULL};
  arcs->is_mixed |= related.width != 1 || (edge->pin != NO_PIN && !same_control(*edge, clock));
  if (related.width == 1)
    *edge = clock;
}

static Arcs read_arcs(const Reading *reading, const Statement *bus, const Statement *address) {
  Arcs arcs = {no_control, no_control, false, false};
  for (const Statement *part = bus->first; part; part = part->next) {
    if (statement_is_group(part, "timing"))
      note_arc(reading, part, address, &arcs);
    for (const Statement *inner = part->first; inner; inner = inner->next)
      if (statement_is_group(inner, "timing"))
        note_arc(reading, inner, address, &arcs);
  }
  return arcs;
}

/* Ports. */

/* The port with that address and clock, which is made if it is new. NULL after giving up. */
static MemoryPort *port_at(const Ports *ports, Span address, MemoryControl clock) {
  Memory *memory = ports->memory;
  for (MemoryPort *port = memory->ports; port < memory->ports + memory->port_count; port++)
    if (port->address.items[port->address.count - 1] == address.first &&
        same_control(port->clock, clock))
      return port;
  if (memory->port_count == MAX_MEMORY_PORTS) {
    liberty_give_up(ports->reading, "it is a memory with more than %d ports", MAX_MEMORY_PORTS);
    return NULL;
  }
  MemoryPort *port = &memory->ports[memory->port_count++];
  *port = (MemoryPort){clock, no_control, no_control, .address = take_pins(ports, address)};
  if (clock.pin != NO_PIN)
    ports->is_known[clock.pin] = true;
  return port;
}

/* Takes a pin, perhaps inverted, from the start of a function. Its pin is NO_PIN if there is none.
 */
static MemoryControl take_literal(Function *function) {
  if (function->count == 0 || function->terms->kind != TERM_PIN)
    return no_control;
  MemoryControl literal = {function->terms->operand,
                           function->count > 1 && function->terms[1].kind == TERM_NOT};
  function->terms += 1 + literal.active_low;
  function->count -= 1 + literal.active_low;
  return literal;
}

/* It is a write pin, a select, or the AND of the two. Names only say which is which. */
static void read_enable(const Ports *ports, MemoryPort *port, const Statement *group) {
  Function enable = liberty_function(ports->reading, group, "enable");
  int taken = 0;
  for (MemoryControl pin; (pin = take_literal(&enable)).pin != NO_PIN; taken++) {
    bool writes = strcasestr(ports->reading->type->pins[pin.pin].name, "w") != NULL;
    take_control(ports, writes ? &port->write : &port->select, pin);
  }
  if (enable.count != (taken > 1) || (taken > 1 && enable.terms->kind != TERM_AND))
    unclear(ports, "the write enable", statement_text(group, "enable"));
}

/* Its pin is NO_PIN if that is unclear. */
static MemoryControl write_clock(Reading *reading, const Statement *group, Arcs address) {
  Function function = liberty_function(reading, group, "clocked_on");
  MemoryControl clock = take_literal(&function);
  bool agrees = address.setup.pin == NO_PIN || same_control(address.setup, clock);
  return function.count == 0 && agrees && !address.is_mixed ? clock : no_control;
}

/* The edge that samples the address counts: OpenRAM gives the data half a cycle later. */
static MemoryControl read_clock(Arcs data, Arcs address) {
  MemoryControl clock = address.setup.pin != NO_PIN ? address.setup : data.launch;
  bool agrees = clock.pin == data.launch.pin && !data.follows_address;
  return agrees && !data.is_mixed && !address.is_mixed ? clock : no_control;
}

static void read_access(const Ports *ports, const Statement *bus, const Statement *group,
                        bool writes) {
  Reading *reading = ports->reading;
  Span address = liberty_find_pins(reading, statement_text(group, "address"));
  if (address.width == 0) {
    unclear(ports, "the address of", bus->values[0]);
    return;
  }
  const Statement *address_bus = reading->sources[address.first].group;
  Arcs sampled = read_arcs(reading, address_bus, NULL);
  Arcs data = read_arcs(reading, bus, address_bus);
  MemoryControl clock = writes ? write_clock(reading, group, sampled) : read_clock(data, sampled);
  if (clock.pin == NO_PIN && (writes || !data.follows_address || data.launch.pin != NO_PIN)) {
    unclear(ports, "the clock of", bus->values[0]);
    return;
  }
  MemoryPort *port = port_at(ports, address, clock);
  if (!port)
    return;
  IntList *pins = writes ? &port->data_in : &port->data_out;
  if (pins->count > 0 || (!writes && statement_attribute(group, "enable")))
    unclear(ports, "the job of", bus->values[0]);
  *pins = take_pins(ports, liberty_find_pins(reading, bus->values[0]));
  if (writes)
    read_enable(ports, port, group);
}

/* Pins that are known by name. */

typedef enum { JOB_SELECT, JOB_WRITE, JOB_MASK } Job;

/* WEN and CEN are not here: they are active high at some vendors, and low at others. */
static const struct {
  const char *name;
  Job job;
  bool active_low;
} usual_pins[] = {
    {"cs", JOB_SELECT, false},  {"ce", JOB_SELECT, false},  {"csb", JOB_SELECT, true},
    {"ceb", JOB_SELECT, true},  {"cs_n", JOB_SELECT, true}, {"ce_n", JOB_SELECT, true},
    {"we", JOB_WRITE, false},   {"web", JOB_WRITE, true},   {"we_n", JOB_WRITE, true},
    {"wmask", JOB_MASK, false}, {"bweb", JOB_MASK, true},
};

/* The digits that end a name. */
static const char *number_of(const char *name) {
  const char *end = name + strlen(name);
  while (end > name && isdigit((unsigned char)end[-1]))
    end--;
  return end;
}

static const Statement *address_of(const Ports *ports, int port) {
  return ports->reading->sources[ports->memory->ports[port].address.items[0]].group;
}

/* The one port that the pin can belong to: among several, that whose address has its number. */
static MemoryPort *port_of(const Ports *ports, const char *name, Job job) {
  Memory *memory = ports->memory;
  MemoryPort *found = NULL;
  int count = 0;
  bool is_single = true;
  for (int index = 0; index < memory->port_count; index++)
    is_single &= address_of(ports, index) == address_of(ports, 0);
  for (int index = 0; index < memory->port_count; index++) {
    MemoryPort *port = &memory->ports[index];
    const char *number = number_of(address_of(ports, index)->values[0]);
    if ((job == JOB_SELECT || port->data_in.count > 0) &&
        (is_single || (*number && strcmp(number, number_of(name)) == 0))) {
      found = port;
      count++;
    }
  }
  return count == 1 ? found : NULL;
}

static void read_by_name(const Ports *ports, const char *name) {
  Span pins = liberty_find_pins(ports->reading, name);
  size_t length = (size_t)(number_of(name) - name);
  for (size_t i = 0; i < sizeof usual_pins / sizeof *usual_pins; i++) {
    if (strlen(usual_pins[i].name) != length || strncasecmp(name, usual_pins[i].name, length) != 0)
      continue;
    Job job = usual_pins[i].job;
    MemoryPort *port = port_of(ports, name, job);
    if (port && job == JOB_MASK && port->mask.count == 0) {
      port->mask = take_pins(ports, pins);
      port->mask_active_low = usual_pins[i].active_low;
    } else if (port && job != JOB_MASK && pins.width == 1) {
      take_control(ports, job == JOB_SELECT ? &port->select : &port->write,
                   (MemoryControl){pins.first, usual_pins[i].active_low});
    }
  }
}

static void read_other_pins(const Ports *ports) {
  const Reading *reading = ports->reading;
  for (int pin = 0; pin < reading->type->pin_count && !reading->type->unsupported; pin++) {
    const CellPin *own = &reading->type->pins[pin];
    PinSource source = reading->sources[pin];
    const char *name = source.width > 0 ? source.group->values[0] : own->name;
    if (own->direction == PIN_INPUT && !ports->is_known[pin])
      read_by_name(ports, name);
    if ((own->direction == PIN_INPUT && !ports->is_known[pin]) || own->three_state)
      unclear(ports, "the job or the polarity of pin", name);
  }
}

static void check_ports(const Ports *ports, const Statement *group) {
  Memory *memory = ports->memory;
  int bits = memory->ports->address.count;
  memory->words = bits > 0 && bits <= MAX_ADDRESS_BITS ? (INT64_C(1) << (bits - 1)) + 1 : 0;
  const char *flaw = memory_flaw(ports->reading->type, memory);
  const char *stated = statement_text(group, "address_width");
  if (!flaw && stated && strtol(stated, NULL, 10) != bits)
    flaw = "its address_width is not that of its address";
  bool writes = false;
  for (const MemoryPort *port = memory->ports; port < memory->ports + memory->port_count; port++) {
    writes |= port->data_in.count > 0;
    if (!flaw && port->data_in.count > 0 && port->data_out.count > 0 && port->write.pin == NO_PIN)
      flaw = "no pin says whether a port reads or writes";
  }
  if (!writes)
    flaw = "no memory_write group says how it is written";
  if (flaw)
    liberty_give_up(ports->reading, "it is a memory, but %s" ADVICE, flaw);
}

void liberty_read_memory(Reading *reading, const Statement *group) {
  CellType *type = reading->type;
  liberty_name_pins(reading, PIN_OUTPUT);
  if (statement_says(group, "type", "rom"))
    liberty_give_up(reading, "it is a read-only memory, whose contents are not known");
  Ports ports = {reading, MEM_NEW(reading, Memory),
                 .is_known = MEM_ARRAY(reading, bool, type->pin_count)};
  for (const Statement *bus = reading->cell->first; bus; bus = bus->next) {
    for (const Statement *part = bus->first; part && !type->unsupported; part = part->next) {
      bool writes = statement_is_group(part, "memory_write");
      if (writes || statement_is_group(part, "memory_read"))
        read_access(&ports, bus, part, writes);
    }
  }
  if (ports.memory->port_count > 0)
    read_other_pins(&ports);
  check_ports(&ports, group);
  if (type->unsupported)
    return;
  type->kind = CELL_MEMORY;
  type->memory = mem_move(ports.memory, type);
}
