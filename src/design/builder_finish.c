#include "builder_private.h"

#include <stdio.h>
#include <string.h>

enum { MAX_UNDRIVEN_WARNINGS = 10, MAX_LOOP_NETS = 12, MAX_SHOWN_NAME = 100 };

static void tie_undriven_nets(Builder *builder) {
  int undriven = 0;
  builder->current_cell = NO_INDEX;
  for (int net = 0; net < builder->nets.count; net++) {
    DraftNet draft = builder->nets.items[net];
    if (draft.driver != NO_INDEX)
      continue;
    if (!builder->quiet && ++undriven <= MAX_UNDRIVEN_WARNINGS)
      runtime_say(builder->runtime, "W36", "%s:%ld: net \"%s\" is undriven; treated as X",
                  draft.path, draft.line, names_text(builder->names, net));
    builder_drive(builder, signal_of_net(net), builder_gate(builder, GATE_X, NULL, 0), draft.line);
  }
  if (undriven > MAX_UNDRIVEN_WARNINGS)
    runtime_say(builder->runtime, "W37", "%s: %d nets in all are undriven", builder->path,
                undriven);
}

static Signal input_of(const Builder *builder, const DraftGate *gate, int pin) {
  return builder->fanin.items[gate->fanin_start + pin];
}

/* A depth-first walk towards the inputs, which keeps each cone together in memory. */

enum { UNSEEN = -1, ON_PATH = -2 };

typedef struct {
  int gate;
  int next_pin;
} Step;

typedef struct {
  int *place; /* each draft gate's final number */
  int *order; /* the inverse */
  int count;
  LIST(Step) path;
  bool met_loop; /* and so stopped */
} Ordering;

/* `gate` is on the path and feeds its last step, so the signal flows from the last step back. */
static noreturn void report_loop(const Builder *builder, const Ordering *ordering, int gate) {
  char text[(MAX_LOOP_NETS + 1) * (MAX_SHOWN_NAME + 8)] = "";
  int length = 0;
  int net_count = 0;
  int first_net = NO_INDEX;
  for (int step = ordering->path.count - 1, at = NO_INDEX; at != gate; step--) {
    at = ordering->path.items[step].gate;
    int net = builder->gates.items[at].net;
    if (net == NO_INDEX)
      continue;
    if (++net_count == 1)
      first_net = net;
    if (net_count <= MAX_LOOP_NETS)
      length += snprintf(text + length, sizeof text - (size_t)length, "%.*s -> ", MAX_SHOWN_NAME,
                         names_text(builder->names, net));
  }
  if (net_count > MAX_LOOP_NETS)
    (void)snprintf(text + length, sizeof text - (size_t)length, "(%d more) -> ",
                   net_count - MAX_LOOP_NETS);
  fail_at(builder->nets.items[first_net].path, builder->nets.items[first_net].line, "E274",
          "combinational loop: %s%.*s", text, MAX_SHOWN_NAME,
          names_text(builder->names, first_net));
}

static void enter(Ordering *ordering, int gate) {
  ordering->place[gate] = ON_PATH;
  LIST_PUSH(ordering, ordering->path, (Step){.gate = gate});
}

static void place_cone(const Builder *builder, Ordering *ordering, int root) {
  runtime_poll(builder->runtime);
  if (ordering->place[root] == UNSEEN && !ordering->met_loop)
    enter(ordering, root);
  while (ordering->path.count > 0 && !ordering->met_loop) {
    Step *step = &ordering->path.items[ordering->path.count - 1];
    const DraftGate *gate = &builder->gates.items[step->gate];
    if (step->next_pin == gate->fanin_count) {
      ordering->place[step->gate] = ordering->count;
      ordering->order[ordering->count++] = step->gate;
      ordering->path.count--;
      continue;
    }
    int driver = driver_of(builder, input_of(builder, gate, step->next_pin++));
    ordering->met_loop = ordering->place[driver] == ON_PATH;
    if (ordering->met_loop && !builder->cuts)
      report_loop(builder, ordering, driver);
    if (ordering->place[driver] == UNSEEN)
      enter(ordering, driver);
  }
}

/* Inputs, scan cells, the cone of each data pin and output, and then whatever drives nothing. */
static Ordering *order_gates(Builder *builder) {
  Ordering *ordering = MEM_NEW(builder, Ordering);
  ordering->place = MEM_ARRAY(ordering, int, builder->gates.count);
  ordering->order = MEM_ARRAY(ordering, int, builder->gates.count);
  for (int gate = 0; gate < builder->gates.count; gate++)
    ordering->place[gate] = UNSEEN;
  for (int input = 0; input < builder->inputs.count; input++)
    place_cone(builder, ordering, builder->inputs.items[input].gate);
  for (int cell = 0; cell < builder->cells.count; cell++)
    place_cone(builder, ordering, builder->cells.items[cell].state);
  for (int cell = 0; cell < builder->cells.count; cell++)
    place_cone(builder, ordering, builder->cells.items[cell].data);
  for (int output = 0; output < builder->outputs.count; output++)
    place_cone(builder, ordering, builder->outputs.items[output].gate);
  for (int gate = 0; gate < builder->gates.count; gate++)
    place_cone(builder, ordering, gate);
  return ordering;
}

static void copy_gates(Netlist *netlist, const Builder *builder, const Ordering *ordering) {
  netlist->gate_count = ordering->count;
  netlist->kind = MEM_ARRAY(netlist, uint8_t, ordering->count);
  netlist->fanin_start = MEM_ARRAY(netlist, int, ordering->count + 1);
  netlist->fanin = MEM_ARRAY(netlist, int, builder->fanin.count);
  netlist->nets = MEM_ARRAY(netlist, Net, builder->nets.count);
  int edge = 0;
  for (int gate = 0; gate < ordering->count; gate++) {
    const DraftGate *draft = &builder->gates.items[ordering->order[gate]];
    netlist->kind[gate] = (uint8_t)draft->kind;
    for (int pin = 0; pin < draft->fanin_count; pin++)
      netlist->fanin[edge++] = ordering->place[driver_of(builder, input_of(builder, draft, pin))];
    netlist->fanin_start[gate + 1] = edge;
    if (draft->net != NO_INDEX)
      netlist->nets[netlist->net_count++] = (Net){.name = names_text(builder->names, draft->net),
                                                  .gate = gate,
                                                  .sinks = builder->nets.items[draft->net].sinks};
  }
}

static Port *copy_ports(Netlist *netlist, const Port *drafts, int count, const int *place) {
  Port *ports = MEM_ARRAY(netlist, Port, count);
  for (int port = 0; port < count; port++)
    ports[port] = (Port){.name = drafts[port].name, .gate = place[drafts[port].gate]};
  return ports;
}

static void copy_boundary(Netlist *netlist, const Builder *builder, const int *place) {
  netlist->input_count = builder->inputs.count;
  netlist->inputs = copy_ports(netlist, builder->inputs.items, builder->inputs.count, place);
  netlist->output_count = builder->outputs.count;
  netlist->outputs = copy_ports(netlist, builder->outputs.items, builder->outputs.count, place);
  netlist->cell_count = builder->cells.count;
  netlist->cells = MEM_ARRAY(netlist, ScanCell, builder->cells.count);
  for (int cell = 0; cell < builder->cells.count; cell++) {
    ScanCell draft = builder->cells.items[cell];
    netlist->cells[cell] = (ScanCell){draft.name, place[draft.state], place[draft.data]};
  }
}

enum { WAITING_BRANCHES = 32, DECORATION_ROOM = 32 };

/* Branch names join the nets' in one set, which keeps them all apart. A few wait at a time, while
 * their places in the set are fetched. */
typedef struct {
  Names *names;
  int *repeats;          /* for each name, the suffixes that have been tried on it */
  const char **branches; /* the result */
  int waiting;
  struct {
    LIST(char) text;
    int edge;
  } queue[WAITING_BRANCHES];
} BranchNamer;

static void name_waiting_branches(BranchNamer *namer) {
  Names *names = namer->names;
  for (int i = 0; i < namer->waiting; i++) {
    char *text = namer->queue[i].text.items;
    char *end = text + namer->queue[i].text.count;
    int fresh = names_count(names);
    int plain = names_add(names, text);
    while (names_count(names) == fresh) {
      (void)snprintf(end, DECORATION_ROOM / 2, "#%d", ++namer->repeats[plain] + 1);
      names_add(names, text);
    }
    namer->branches[namer->queue[i].edge] = names_text(names, fresh);
  }
  namer->waiting = 0;
}

static void queue_branch(BranchNamer *namer, int net, const DraftGate *sink, int pin) {
  const char *from = names_text(namer->names, net);
  const char *to = sink->cell == NO_INDEX ? "OUTPUT" : names_text(namer->names, sink->cell);
  int place = namer->waiting++;
  char *text = namer->queue[place].text.items =
      mem_reserve(namer, namer->queue[place].text.items, &namer->queue[place].text.capacity,
                  (int64_t)(strlen(from) + strlen(to) + DECORATION_ROOM), 1);
  char *end = stpcpy(stpcpy(stpcpy(text, from), "->"), to);
  if (sink->kind == GATE_SINK && sink->cell != NO_INDEX)
    end = stpcpy(end, "/D");
  namer->queue[place].text.count = (int)(end - text);
  namer->queue[place].edge = sink->fanin_start + pin;
  names_expect(namer->names, text);
  if (namer->waiting == WAITING_BRANCHES)
    name_waiting_branches(namer);
}

static int most_lines(const Builder *builder) {
  int count = builder->nets.count;
  for (int net = 0; net < builder->nets.count; net++)
    if (builder->nets.items[net].sinks > 1)
      count += builder->nets.items[net].sinks;
  return count;
}

/* For each entry of the draft's fan-in, the name of its branch, or NULL if it is none. Suffixes
 * follow the order of the source. */
static const char **name_branches(Builder *builder) {
  const char **branches = MEM_ARRAY(builder, const char *, builder->fanin.count);
  BranchNamer *namer = MEM_NEW(builder, BranchNamer);
  namer->names = builder->names;
  namer->branches = branches;
  namer->repeats = MEM_ARRAY(namer, int, most_lines(builder));
  for (int gate = 0; gate < builder->gates.count; gate++) {
    runtime_poll(builder->runtime);
    const DraftGate *draft = &builder->gates.items[gate];
    for (int pin = 0; pin < draft->fanin_count; pin++) {
      Signal input = input_of(builder, draft, pin);
      if (signal_is_net(input) && builder->nets.items[signal_index(input)].sinks > 1)
        queue_branch(namer, signal_index(input), draft, pin);
    }
  }
  name_waiting_branches(namer);
  mem_free(namer);
  return branches;
}

static void list_lines(Netlist *netlist, Builder *builder, const Ordering *ordering) {
  const char **branches = name_branches(builder);
  netlist->lines = MEM_ARRAY(netlist, Line, most_lines(builder));
  for (int gate = 0; gate < ordering->count; gate++) {
    const DraftGate *draft = &builder->gates.items[ordering->order[gate]];
    for (int pin = 0; pin < draft->fanin_count; pin++)
      if (branches[draft->fanin_start + pin])
        netlist->lines[netlist->line_count++] =
            (Line){.name = branches[draft->fanin_start + pin], .gate = gate, .pin = pin};
    bool undriven = draft->kind == GATE_X && draft->cell == NO_INDEX;
    if (draft->net != NO_INDEX && !undriven)
      netlist->lines[netlist->line_count++] =
          (Line){.name = names_text(builder->names, draft->net), .gate = gate, .pin = LINE_STEM};
  }
}

static void copy_own_lines(Netlist *netlist, Builder *builder, const int *place) {
  netlist->line_count = builder->lines.count;
  netlist->lines = mem_copy(netlist, builder->lines.items, builder->lines.count, sizeof(Line));
  for (int line = 0; line < netlist->line_count; line++)
    netlist->lines[line].gate = place[netlist->lines[line].gate];
  names_freeze(mem_move(builder->line_names, netlist));
}

Netlist *builder_finish(void *owner, Builder *builder, const char *design_name) {
  tie_undriven_nets(builder);
  const Ordering *ordering = order_gates(builder);
  if (ordering->met_loop) {
    builder_open_loops(builder);
    ordering = order_gates(builder);
    for (int cut = 0; cut < builder->cuts->count; cut++)
      builder->cuts->items[cut].gate = ordering->place[builder->cuts->items[cut].gate];
  }
  for (int i = 0; i < builder->watches.count; i++)
    *builder->watches.items[i].gate = ordering->place[builder->watches.items[i].draft];
  Netlist *netlist = MEM_NEW(builder, Netlist);
  netlist->name = mem_string(netlist, design_name);
  netlist->logic_cell_count = builder->logic_cell_count;
  copy_gates(netlist, builder, ordering);
  runtime_poll(builder->runtime);
  copy_boundary(netlist, builder, ordering->place);
  if (builder->line_names)
    copy_own_lines(netlist, builder, ordering->place);
  else
    list_lines(netlist, builder, ordering);
  names_freeze(mem_move(builder->names, netlist));
  mem_move(netlist, owner);
  mem_free(builder);
  return netlist;
}
