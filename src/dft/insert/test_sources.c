/* The clock and the reset that test logic takes from the tester. It taps a clock's tree at a leaf,
 * so that its own clock is never earlier than that of the cells round it. */
#include "../scan_trace.h"
#include "editor.h"

#include <string.h>

enum { MOST_STEPS = 64 };

/* The clock input that a net repeats, through nothing but buffers; or NO_INDEX. */
static int clock_repeated(const Editor *editor, const Loads *loads, int net, bool *inverts) {
  const Netlist *netlist = editor->plan->netlist;
  *inverts = false;
  for (int step = 0; step < MOST_STEPS && net != NO_NET && net < loads->net_count; step++) {
    int driver = loads->driver[net].instance;
    const Instance *instance = driver >= 0 ? editor_instance(editor, driver) : NULL;
    Repeater repeater = instance ? cell_as_repeater(instance->type) : (Repeater){.input = -1};
    for (int i = 0; i < netlist->controllers.count; i++)
      if (editor->result.signals.controllers.items[i].output == net)
        return netlist->controllers.items[i].output;
    for (int input = 0; loads->on_port[net] & ON_INPUT && input < netlist->input_count; input++)
      if (netlist->inputs[input].role == ROLE_CLOCK && !netlist->inputs[input].rests &&
          names_find(editor->circuit->net_names, netlist->inputs[input].name) == net)
        return input;
    net = repeater.input < 0 ? NO_NET : instance->nets[repeater.input];
    *inverts ^= repeater.inverts;
  }
  return NO_INDEX;
}

/* Its net is NO_NET unless `net` repeats a clock; that input, if `input` is one. */
static Source as_clock(const Editor *editor, const Loads *loads, int net, int input) {
  bool inverts = false;
  int found = clock_repeated(editor, loads, net, &inverts);
  if (found == NO_INDEX || (input != NO_INDEX && found != input))
    return (Source){NO_NET, false};
  gate_kit_label(editor->kit, net, "test_clock");
  return (Source){net, editor->plan->netlist->inputs[found].shift_value != inverts};
}

Source test_clock_behind(const Editor *editor, const Loads *loads, int net) {
  int open[MOST_STEPS] = {net};
  Source source = {NO_NET, false};
  for (int next = 0, count = 1; next < count && source.net == NO_NET; next++) {
    source = as_clock(editor, loads, open[next], NO_INDEX);
    int driver = loads->driver[open[next]].instance;
    const Instance *instance = driver >= 0 ? editor_instance(editor, driver) : NULL;
    for (int pin = 0; instance && pin < instance->type->pin_count && count < MOST_STEPS; pin++)
      if (instance->type->pins[pin].direction == PIN_INPUT && instance->nets[pin] != NO_NET &&
          instance->nets[pin] < loads->net_count &&
          (instance->type->kind == CELL_LOGIC ||
           function_mentions(instance->type->clock, TERM_PIN, pin)))
        open[count++] = instance->nets[pin];
  }
  return source;
}

/* A controller's output, or else a clock that is named like one; of those, that with most cells. */
static int main_clock(const Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  int64_t *merit = MEM_ARRAY(editor->kit, int64_t, netlist->input_count);
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++)
    if (netlist->clocking[cell].input != NO_CLOCK)
      merit[netlist->clocking[cell].input]++;
  int best = NO_INDEX;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    merit[input] += (scan_trace_named_like_clock(port) + 2 * (port->kind == PORT_CONTROLLER)) *
                    (int64_t)(netlist->cell_count + 1);
    if (port->role == ROLE_CLOCK && (best == NO_INDEX || merit[input] > merit[best]))
      best = input;
  }
  mem_free(merit);
  return best;
}

static bool is_unused_clock(const Port *port) {
  return port->role == ROLE_DATA && port->kind == PORT_PIN &&
         (strcasestr(port->name, "clk") || strcasestr(port->name, "clock") ||
          strcasecmp(port->name, "ck") == 0) &&
         !strcasestr(port->name, "en") && !strcasestr(port->name, "sel");
}

static int first_clock(Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  IntList declared = test_ports_declared(editor, ROLE_CLOCK);
  int bit = declared.count > 0 ? declared.items[0] : NO_INDEX;
  for (int input = 0; bit == NO_INDEX && input < netlist->input_count; input++) {
    bit = is_unused_clock(&netlist->inputs[input])
              ? circuit_find_bit(editor->circuit, netlist->inputs[input].name)
              : NO_INDEX;
    bit = bit != NO_INDEX && test_port_is_declared(editor, bit) ? NO_INDEX : bit;
  }
  bit = bit == NO_INDEX ? test_port_add(editor, "test_clock", -1, NO_NET) : bit;
  test_port_declare(editor, (DftSignal){bit, ROLE_CLOCK, LOGIC_0});
  return test_port_hookup(editor, bit);
}

/* The nearest net before a leaf that is the clock itself, ungated, and rises as a pulse starts. If
 * none rises, as when the clock rests high, it is the nearest that falls. */
static Source plain_clock_behind(const Editor *editor, const Loads *loads, int net, int input) {
  const Source nearest = test_clock_behind(editor, loads, net);
  Source source = nearest;
  for (int step = 0; step < MOST_STEPS && source.net != NO_NET && source.level; step++) {
    int driver = loads->driver[source.net].instance;
    const Instance *instance = driver >= 0 ? editor_instance(editor, driver) : NULL;
    int pin = instance ? cell_as_repeater(instance->type).input : -1;
    source = as_clock(editor, loads, pin < 0 ? NO_NET : instance->nets[pin], input);
  }
  return as_clock(editor, loads, source.net == NO_NET ? nearest.net : source.net, input);
}

static int buffers_before(const Editor *editor, const Loads *loads, int net) {
  int count = 0;
  for (; count < MOST_STEPS && net != NO_NET && net < loads->net_count; count++) {
    int driver = loads->driver[net].instance;
    const Instance *instance = driver >= 0 ? editor_instance(editor, driver) : NULL;
    int pin = instance ? cell_as_repeater(instance->type).input : -1;
    if (pin < 0)
      break;
    net = instance->nets[pin];
  }
  return count;
}

/* The leaf with the most cells, and then with the fewest buffers before it, is the least likely to
 * be skewed on purpose. NO_NET if there is none. */
static int fullest_leaf(const Editor *editor, const Loads *loads, int input) {
  const ScanPlan *plan = editor->plan;
  int *cells = MEM_ARRAY(editor->kit, int, loads->net_count);
  int best = NO_NET;
  int planned =
      plan->circuit == editor->circuit ? plan->first_piece : plan->circuit->instances.count;
  for (int index = 0; index < planned; index++) {
    const InstancePlan *own = &plan->instances[index];
    if (own->model != STORAGE_SCAN || own->clock != input || own->unruly & UNRULY_CLOCK)
      continue;
    const Instance *instance = &plan->circuit->instances.items[index];
    int pin = cell_clock_pin(instance->type, false).pin;
    int net = pin < 0 ? NO_NET : instance->nets[pin];
    if (net == NO_NET || net >= loads->net_count)
      continue;
    cells[net]++;
    if (best == NO_NET || cells[net] > cells[best] ||
        (cells[net] == cells[best] &&
         buffers_before(editor, loads, net) < buffers_before(editor, loads, best)))
      best = net;
  }
  mem_free(cells);
  return best;
}

Source test_clock_of(Editor *editor, const Loads *loads) {
  const ScanPlan *plan = editor->plan;
  int input = main_clock(editor);
  int leaf = input == NO_INDEX ? NO_NET : fullest_leaf(editor, loads, input);
  Source near =
      leaf == NO_NET ? (Source){NO_NET, false} : plain_clock_behind(editor, loads, leaf, input);
  if (near.net != NO_NET)
    return near;
  Source root = input == NO_INDEX ? (Source){first_clock(editor), false}
                                  : (Source){test_input_hookup(editor, input),
                                             plan->netlist->inputs[input].shift_value};
  gate_kit_label(editor->kit, root.net, "test_clock");
  return root;
}

static bool named_like_reset(const char *name) {
  return strcasestr(name, "rst") || strcasestr(name, "reset") || strcasecmp(name, "rn") == 0 ||
         (strncasecmp(name, "por", 3) == 0 && strlen(name) <= strlen("por_n") &&
          !strcasestr(name, "port"));
}

/* A reset that the user names, or else an input that is named like one. Tracing takes any input
 * that can hold a reset off for one, and misses one that only logic reads. */
int test_reset_choose(Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  int chosen = NO_INDEX;
  for (int input = 0, best = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    bool is_reset = port->role == ROLE_RESET;
    if (port->kind != PORT_PIN ||
        (!is_reset && (port->role != ROLE_DATA || !named_like_reset(port->name))))
      continue;
    int merit = test_port_is_declared(editor, circuit_find_bit(editor->circuit, port->name))
                    ? 3 * is_reset
                    : named_like_reset(port->name) * (1 + is_reset);
    chosen = merit > best ? input : chosen;
    best = max_int(best, merit);
  }
  return chosen;
}

/* Either level would do as the one at which a new reset is off. */
Source test_reset_take(Editor *editor, int input) {
  const Port *port = &editor->plan->netlist->inputs[input];
  Source source = {test_input_hookup(editor, input), port->shift_value};
  if (port->role != ROLE_RESET)
    source.level = strchr("nNbB", port->name[strlen(port->name) - 1]) ||
                   strchr("nN", *port->name) || strcasestr(port->name, "_n");
  gate_kit_label(editor->kit, source.net, "test_reset");
  test_port_declare(
      editor, (DftSignal){circuit_find_bit(editor->circuit, port->name), ROLE_RESET, source.level});
  return source;
}
