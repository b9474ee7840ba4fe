/* Commands that follow the wiring from a pin. */
#include "scan_commands.h"

#include <string.h>

/* What a gate carries. The first two are as LOGIC_0 and LOGIC_1. */
enum { ALWAYS_X = LOGIC_X, VARIES, PULSES };

static uint8_t carried_by(const Netlist *netlist, const uint8_t *value, const uint8_t *carried,
                          int gate) {
  bool all_x = true;
  bool any_x = false;
  bool pulses = false;
  for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
    uint8_t input = carried[netlist->fanin[pin]];
    all_x &= input <= ALWAYS_X;
    any_x |= input == ALWAYS_X;
    pulses |= input == PULSES;
  }
  return value[gate] != LOGIC_X                                    ? value[gate]
         : all_x || (any_x && gate_is_parity(netlist->kind[gate])) ? ALWAYS_X
         : pulses                                                  ? PULSES
                                                                   : VARIES;
}

/* For each gate, while the chains shift or else at capture. */
static uint8_t *find_carried(const State *state, bool shifting) {
  const Netlist *netlist = state_netlist(state);
  const Procedure *procedure = state_procedure(state);
  uint8_t *value = memset(MEM_ARRAY(state->scratch, uint8_t, netlist->gate_count), LOGIC_X,
                          (size_t)netlist->gate_count);
  uint8_t *carried = MEM_ARRAY(state->scratch, uint8_t, netlist->gate_count);
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    InputSource source =
        procedure_input_source(procedure, input, procedure_cycle_count(procedure) - 1);
    uint8_t level = source.column == NO_COLUMN ? source.level : LOGIC_X;
    if (shifting)
      level =
          port->role == ROLE_SCAN_IN ? LOGIC_X : procedure_shift_level(procedure, netlist, input);
    bool pulses = port->role == ROLE_CLOCK && (shifting || level != LOGIC_0);
    value[port->gate] = pulses ? LOGIC_X : level;
    carried[port->gate] = pulses ? PULSES : level == LOGIC_X ? VARIES : level;
  }
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    carried[netlist->non_scan.items[cell].state] = VARIES;
  for (int gate = 0; gate < netlist->gate_count; gate++) {
    GateKind kind = netlist->kind[gate];
    if (kind == GATE_INPUT || kind == GATE_STATE || carried[gate] == VARIES) {
      carried[gate] = kind == GATE_INPUT ? carried[gate] : VARIES;
      continue;
    }
    value[gate] = gate_value(kind, netlist->fanin + netlist->fanin_start[gate],
                             netlist_fanin_count(netlist, gate), value);
    carried[gate] = carried_by(netlist, value, carried, gate);
  }
  return carried;
}

/* A place is a gate's output, or after those an entry of the fan-in. */
typedef struct {
  const Netlist *netlist;
  int *line; /* for each place, or -1 */
  Groups next;
} Graph;

static int place_of_line(const Netlist *netlist, int index) {
  const Line *line = &netlist->lines[index];
  return line->pin == LINE_STEM
             ? line->gate
             : netlist->gate_count + netlist->fanin_start[line->gate] + line->pin;
}

static Graph graph_create(void *owner, const Netlist *netlist, bool forwards) {
  int pins = netlist->fanin_start[netlist->gate_count];
  int places = netlist->gate_count + pins;
  Graph graph = {netlist,
                 .line = memset(MEM_ARRAY(owner, int, places), 0xff, (size_t)places * sizeof(int))};
  for (int line = 0; line < netlist->line_count; line++)
    graph.line[place_of_line(netlist, line)] = line;
  int *from = MEM_ARRAY(owner, int, 2 * (int64_t)pins);
  int *to = MEM_ARRAY(owner, int, 2 * (int64_t)pins);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      from[pin] = netlist->fanin[pin];
      to[pin] = from[pins + pin] = netlist->gate_count + pin;
      to[pins + pin] = gate;
    }
  graph.next = order_groups(owner, forwards ? from : to, forwards ? to : from, 2 * pins, places);
  return graph;
}

static void add_entry(Call *call, const char *name, int driver, int level,
                      uint8_t *const carried[2]) {
  static const char *const words[] = {"0", "1", "X", "-", "P"};
  Tcl_Obj *pin = Tcl_NewObj();
  dict_put_int(pin, "level", level);
  dict_put_text(pin, "capture", words[carried[0][driver]]);
  dict_put_text(pin, "shift", words[carried[1][driver]]);
  list_add(call->result, text_to_tcl(name));
  list_add(call->result, pin);
}

static int gate_of_net(const Netlist *netlist, const char *name) {
  for (int net = 0; net < netlist_net_total(netlist); net++)
    if (strcmp(netlist_net(netlist, net)->name, name) == 0)
      return netlist_net(netlist, net)->gate;
  fail(ERROR_USAGE, "E480",
       "there is no pin, port or net named \"%.200s\": a pin is named as in u1/A", name);
}

static void follow(Call *call, bool forwards) {
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  const char *name = text_from_tcl(call, arg(call, "PIN")->word);
  int start = names_find(netlist_line_names(call->scratch, netlist), name);
  int driver = start == NO_NAME ? gate_of_net(netlist, name) : line_driver(netlist, start);
  Graph graph = graph_create(call->scratch, netlist, forwards);
  uint8_t *carried[] = {find_carried(&call->state, false), find_carried(&call->state, true)};
  bool *seen = MEM_ARRAY(call->scratch, bool,
                         netlist->gate_count + netlist->fanin_start[netlist->gate_count]);
  IntList frontier = {0};
  LIST_PUSH(call->scratch, frontier, start == NO_NAME ? driver : place_of_line(netlist, start));
  add_entry(call, name, driver, 0, carried);
  for (int level = 1; frontier.count > 0 && level <= arg_int(call, "-levels"); level++) {
    IntList walk = frontier;
    frontier = (IntList){0};
    for (int done = 0; done < walk.count; done++)
      for (int i = graph.next.start[walk.items[done]]; i < graph.next.start[walk.items[done] + 1];
           i++) {
        int place = graph.next.items[i];
        if (seen[place])
          continue;
        seen[place] = true;
        IntList *list = graph.line[place] < 0 ? &walk : &frontier;
        LIST_PUSH(call->scratch, *list, place);
        if (graph.line[place] >= 0)
          add_entry(call, netlist->lines[graph.line[place]].name,
                    line_driver(netlist, graph.line[place]), level, carried);
      }
  }
}

static void run_get_fanin(Call *call) {
  follow(call, false);
}

static void run_get_fanout(Call *call) {
  follow(call, true);
}

static const Option cone_options[] = {
    {"PIN", OPTION_TEXT, .required = true,
     .help = "A pin, a port or another line; or a net, which stands for the pin that drives it."},
    {"-levels", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX, .fallback = "2",
     .help = "Go this many pins away. A net is one step, and a cell another."},
    {0}};

#define CONE_DETAILS                                                                               \
  "It stops at ports, flip-flops and latches that hold. A value is `0` or `1` if the test modes "  \
  "and constraints make it so, `X` if it is always unknown, `P` if it carries a clock, and "       \
  "otherwise `-`."
#define CONE_RETURNS                                                                               \
  "A dict from names, the given one and then the nearest first, to dicts of `level` and of the "   \
  "values `capture` and `shift`."

const Command get_fanin_command = {
    "get_fanin",
    COMMAND_QUERY,
    run_get_fanin,
    .summary = "Get the pins that drive a pin, with their values in test mode",
    .details = CONE_DETAILS,
    .returns = CONE_RETURNS,
    .options = cone_options,
    .example = "insert_scan -n 2; get_fanin test_so0 -levels 4",
};

const Command get_fanout_command = {
    "get_fanout",
    COMMAND_QUERY,
    run_get_fanout,
    .summary = "Get the pins that a pin drives, with their values in test mode",
    .details = CONE_DETAILS,
    .returns = CONE_RETURNS,
    .options = cone_options,
    .example = "insert_scan -n 2; get_fanout test_se -levels 1",
};
