/* The model of a memory. A pattern cannot rely on a word that it has not written itself, so the
 * model holds no array. Each port remembers what it wrote at its last few edges, and a read takes
 * the latest of those that has its address, or else X. Its size does not grow with the words. */
#include "pieces.h"

#include "lcpsh/design/built_in.h"

enum { REMEMBERED_EDGES = 3 };

/* These are nets. */
typedef struct {
  int *address;
  int *data;
  int *written; /* for each share of the word that the mask can keep out */
} Write;

typedef struct {
  const MemoryPort *port;
  int shares;
  Write now; /* what the next edge would write */
  Write earlier[REMEMBERED_EDGES];
  int forgot; /* it has written more than it remembers; NO_NET if no other port writes */
} WritePort;

typedef struct {
  Splitter *splitter;
  Instance shell;
  int pieces;
  int unknown; /* a net that is X */
  int width;   /* of a word */
  int address_width;
  LIST(WritePort) writers;
} Maker;

static int *add_piece(Maker *maker, const CellType *type, bool starts_at_zero) {
  return splitter_piece(maker->splitter, type,
                        (Piece){.part = maker->pieces++, .starts_at_zero = starts_at_zero});
}

/* An input that is NO_NET is X. */
static int add_gate(Maker *maker, GateKind kind, const int *inputs, int count) {
  int *nets =
      add_piece(maker, built_in_gate(maker->splitter->circuit->own_types, kind, count), false);
  for (int input = 0; input < count; input++)
    nets[1 + input] = inputs[input];
  return nets[0] = splitter_net(maker->splitter);
}

static int pair(Maker *maker, GateKind kind, int a, int b) {
  return add_gate(maker, kind, (int[]){a, b}, 2);
}

static int inverse(Maker *maker, int net) {
  return add_gate(maker, GATE_NOT, &net, 1);
}

static int choose(Maker *maker, int select, int if_1, int if_0) {
  int taken = pair(maker, GATE_AND, select, if_1);
  return pair(maker, GATE_OR, taken, pair(maker, GATE_AND, inverse(maker, select), if_0));
}

/* `net`, or X while `doubt` is not 0. */
static int spoilt(Maker *maker, int net, int doubt) {
  return pair(maker, GATE_XOR, net, pair(maker, GATE_AND, doubt, maker->unknown));
}

static int constant(Maker *maker, bool value) {
  int net = splitter_net(maker->splitter);
  maker->splitter->circuit->ties.items[net] = value;
  return net;
}

static int pin_net(const Maker *maker, int pin) {
  return shell_inner_net(&maker->shell, pin);
}

/* A control that the port lacks is on. */
static int is_on(Maker *maker, MemoryControl control) {
  if (control.pin == NO_PIN)
    return constant(maker, true);
  return control.active_low ? inverse(maker, pin_net(maker, control.pin))
                            : pin_net(maker, control.pin);
}

/* Makes `output` a flip-flop on the port's clock, and returns it. */
static int hold(Maker *maker, const MemoryPort *port, int output, int data, bool starts_at_zero) {
  const CellType *type = built_in_yosys_cell(maker->splitter->circuit->own_types,
                                             port->clock.active_low ? "$_DFF_N_" : "$_DFF_P_");
  int *nets = add_piece(maker, type, starts_at_zero);
  nets[cell_find_pin(type, "C")] = pin_net(maker, port->clock.pin);
  nets[cell_find_pin(type, "D")] = data;
  return nets[cell_find_pin(type, "Q")] = output;
}

static int *delayed(Maker *maker, const MemoryPort *port, const int *nets, int count, bool flags) {
  int *held = MEM_ARRAY(maker, int, count);
  for (int i = 0; i < count; i++)
    held[i] = hold(maker, port, splitter_net(maker->splitter), nets[i], flags);
  return held;
}

static int *pin_nets(Maker *maker, const IntList *pins) {
  int *nets = MEM_ARRAY(maker, int, pins->count);
  for (int i = 0; i < pins->count; i++)
    nets[i] = pin_net(maker, pins->items[i]);
  return nets;
}

/* A write to an address that may not exist could land anywhere, so that address becomes X. */
static int *checked_address(Maker *maker, const MemoryPort *port) {
  int *address = pin_nets(maker, &port->address);
  int64_t last = maker->shell.type->memory->words - 1;
  if (last + 1 >= INT64_C(1) << maker->address_width)
    return address;
  int above = constant(maker, false);
  for (int bit = 0; bit < maker->address_width; bit++)
    above = pair(maker, last >> bit & 1 ? GATE_AND : GATE_OR, address[bit], above);
  for (int bit = 0; bit < maker->address_width; bit++)
    address[bit] = spoilt(maker, address[bit], above);
  return address;
}

static void add_writer(Maker *maker, const MemoryPort *port, bool alone) {
  WritePort writer = {port, port->mask.count > 0 ? port->mask.count : 1, .forgot = NO_NET};
  writer.now = (Write){checked_address(maker, port), pin_nets(maker, &port->data_in),
                       MEM_ARRAY(maker, int, writer.shares)};
  int selected = is_on(maker, port->select);
  int writes = pair(maker, GATE_AND, selected, is_on(maker, port->write));
  for (int share = 0; share < writer.shares; share++) {
    MemoryControl mask = {port->mask.count > 0 ? port->mask.items[share] : NO_PIN,
                          port->mask_active_low};
    writer.now.written[share] = pair(maker, GATE_AND, writes, is_on(maker, mask));
  }
  const Write *newer = &writer.now;
  for (int age = 0; age < REMEMBERED_EDGES; newer = &writer.earlier[age++]) {
    writer.earlier[age].address = delayed(maker, port, newer->address, maker->address_width, false);
    writer.earlier[age].data = delayed(maker, port, newer->data, maker->width, false);
    writer.earlier[age].written = delayed(maker, port, newer->written, writer.shares, true);
  }
  if (!alone) {
    int oldest = add_gate(maker, GATE_OR, newer->written, writer.shares);
    writer.forgot = splitter_net(maker->splitter);
    hold(maker, port, writer.forgot, pair(maker, GATE_OR, writer.forgot, oldest), true);
  }
  LIST_PUSH(maker, maker->writers, writer);
}

/* For each share of the word: does the write go there? */
static int *hits(Maker *maker, const WritePort *writer, const Write *write, const int *address) {
  int *differs = MEM_ARRAY(maker, int, maker->address_width + 1);
  for (int bit = 0; bit < maker->address_width; bit++)
    differs[bit] = pair(maker, GATE_XOR, address[bit], write->address[bit]);
  differs[maker->address_width] = constant(maker, false);
  int same = add_gate(maker, GATE_NOR, differs, maker->address_width + 1);
  int *hit = MEM_ARRAY(maker, int, writer->shares);
  for (int share = 0; share < writer->shares; share++)
    hit[share] = pair(maker, GATE_AND, same, write->written[share]);
  return hit;
}

/* Lays what one port has written over `word`, and marks that in `found`. The order of two ports'
 * writes is not known, and neither is what a read sees of a write at its own edge. */
static void read_from(Maker *maker, const WritePort *writer, const MemoryPort *reader, int *word,
                      int *found, int *doubt) {
  const int *address = pin_nets(maker, &reader->address);
  int *own = MEM_ARRAY(maker, int, maker->width);
  for (int bit = 0; bit < maker->width; bit++)
    own[bit] = constant(maker, false);
  for (int age = REMEMBERED_EDGES - 1; age >= 0; age--) {
    const int *hit = hits(maker, writer, &writer->earlier[age], address);
    for (int bit = 0; bit < maker->width; bit++) {
      int here = hit[bit / (maker->width / writer->shares)];
      word[bit] = choose(maker, here, writer->earlier[age].data[bit], word[bit]);
      own[bit] = writer->forgot == NO_NET ? own[bit] : pair(maker, GATE_OR, own[bit], here);
    }
  }
  const int *racing = writer->port == reader ? NULL : hits(maker, writer, &writer->now, address);
  for (int bit = 0; bit < maker->width; bit++) {
    if (racing && reader->clock.pin != NO_PIN)
      doubt[bit] = pair(maker, GATE_OR, doubt[bit], racing[bit / (maker->width / writer->shares)]);
    if (writer->forgot == NO_NET)
      continue;
    int twice = pair(maker, GATE_AND, found[bit], own[bit]);
    doubt[bit] = add_gate(maker, GATE_OR, (int[]){doubt[bit], twice, writer->forgot}, 3);
    found[bit] = pair(maker, GATE_OR, found[bit], own[bit]);
  }
}

static void add_reader(Maker *maker, const MemoryPort *port) {
  int idle = inverse(maker, is_on(maker, port->select));
  if (port->data_in.count > 0)
    idle = pair(maker, GATE_OR, idle, is_on(maker, port->write));
  int *word = MEM_ARRAY(maker, int, 3 * (int64_t)maker->width);
  int *found = word + maker->width;
  int *doubt = found + maker->width;
  for (int bit = 0; bit < maker->width; bit++) {
    word[bit] = maker->unknown;
    found[bit] = constant(maker, false);
    doubt[bit] = idle;
  }
  for (int writer = 0; writer < maker->writers.count; writer++)
    read_from(maker, &maker->writers.items[writer], port, word, found, doubt);
  for (int bit = 0; bit < maker->width; bit++) {
    int value = spoilt(maker, word[bit], doubt[bit]);
    int output = pin_net(maker, port->data_out.items[bit]);
    if (port->clock.pin != NO_PIN) {
      hold(maker, port, output, value, false);
      continue;
    }
    int *nets =
        add_piece(maker, built_in_gate(maker->splitter->circuit->own_types, GATE_BUF, 1), false);
    nets[0] = output;
    nets[1] = value;
  }
}

/* Drives X on the outputs that belong to no port. */
static void add_other_outputs(Maker *maker) {
  const CellType *type = maker->shell.type;
  for (int pin = 0; pin < type->pin_count; pin++) {
    bool is_data = false;
    for (int port = 0; port < type->memory->port_count; port++)
      is_data |= int_list_has(&type->memory->ports[port].data_out, pin);
    if (type->pins[pin].direction == PIN_OUTPUT && !is_data)
      add_piece(maker, built_in_gate(maker->splitter->circuit->own_types, GATE_BUF, 1), false)[0] =
          pin_net(maker, pin);
  }
}

void memory_split(Splitter *splitter) {
  Maker *maker = MEM_NEW(splitter, Maker);
  *maker = (Maker){splitter, .shell = splitter->circuit->instances.items[splitter->whole]};
  const Memory *memory = maker->shell.type->memory;
  const MemoryPort *first = memory->ports;
  const MemoryPort *end = first + memory->port_count;
  maker->width = first->data_in.count > 0 ? first->data_in.count : first->data_out.count;
  maker->address_width = first->address.count;
  maker->unknown = add_gate(maker, GATE_BUF, (int[]){NO_NET}, 1);
  int writers = 0;
  for (const MemoryPort *port = first; port < end; port++)
    writers += port->data_in.count > 0;
  for (const MemoryPort *port = first; port < end; port++)
    if (port->data_in.count > 0)
      add_writer(maker, port, writers == 1);
  for (const MemoryPort *port = first; port < end; port++)
    if (port->data_out.count > 0)
      add_reader(maker, port);
  add_other_outputs(maker);
  mem_free(maker);
}
