/* Nets with several drivers, or with one that can let go.
 *
 * Such a net has the value of the drivers that are on. If none is, it has that of its pull, or else
 * X. A keeper gives X too: data and enables change at one edge, so what it keeps is a matter of
 * delays. While drivers fight, the net is X. With constant enables, one path is left through it. */
#include "expander.h"

#include "lcpsh/base/order.h"

/* Over the drivers so far. Each is NO_SIGNAL for never. */
typedef struct {
  Signal drives[2]; /* one drives this value */
  Signal on;
  Signal fight;
} Tally;

static Signal either(const Expander *expander, Signal a, Signal b) {
  return a == NO_SIGNAL ? b : b == NO_SIGNAL ? a : expand_binary(expander, GATE_OR, a, b);
}

static Signal both(const Expander *expander, Signal a, Signal b) {
  return a == NO_SIGNAL || b == NO_SIGNAL ? NO_SIGNAL : expand_binary(expander, GATE_AND, a, b);
}

static void add_driver(const Expander *expander, Tally *tally, Signal value, Signal enable) {
  Signal own[] = {both(expander, enable, expand_unary(expander, GATE_NOT, value)),
                  both(expander, enable, value)};
  for (int level = 0; level < 2; level++)
    tally->fight =
        either(expander, tally->fight, both(expander, own[level], tally->drives[!level]));
  for (int level = 0; level < 2; level++)
    tally->drives[level] = either(expander, tally->drives[level], own[level]);
  tally->on = either(expander, tally->on, enable);
}

/* `floating` is its value while no driver is on. */
static Signal resolve(const Expander *expander, const Tally *tally, Signal floating) {
  if (tally->on == NO_SIGNAL)
    return floating;
  Signal off = expand_unary(expander, GATE_NOT, tally->on);
  Signal value = either(expander, tally->drives[1], both(expander, off, floating));
  if (tally->fight == NO_SIGNAL)
    return value;
  Signal peace = expand_unary(expander, GATE_NOT, tally->fight);
  return both(expander, value, either(expander, peace, expand_source(expander, GATE_X)));
}

static void list_bus(Expander *expander, int net, Signal fight, bool by_tester) {
  Bus *bus = &expander->result->buses.items[expander->result->buses.count++];
  *bus = (Bus){names_text(expander->circuit->net_names, net), .by_tester = by_tester};
  builder_watch(expander->builder, builder_sink(expander->builder, fight), &bus->fight);
}

static void list_pull(Expander *expander, Signal level, Signal driven) {
  WeakPull *pull = &expander->result->pulls.items[expander->result->pulls.count++];
  builder_watch(expander->builder, level, &pull->level);
  builder_watch(expander->builder, builder_sink(expander->builder, driven), &pull->driven);
}

/* `own` has the places of the net's contributions. Drivers that are always on fight in real use
 * too, so no pattern is made to avoid that. */
static Signal expand_bus(Expander *expander, int net, const int *own, int count) {
  static const GateKind pulled[] = {
      [PULL_NONE] = GATE_X, [PULL_DOWN] = GATE_ZERO, [PULL_UP] = GATE_ONE, [PULL_KEEPER] = GATE_X};
  const Wiring *wiring = expander->plan->wiring;
  Tally tally = {{NO_SIGNAL, NO_SIGNAL}, NO_SIGNAL, NO_SIGNAL};
  const Contribution *tester = NULL;
  for (int i = 0; i < count; i++) {
    const Contribution *driver = &expander->contributions.items[own[i]];
    if (driver->pad != NO_INDEX)
      tester = driver;
    else
      add_driver(expander, &tally, driver->value,
                 driver->enable == NO_SIGNAL ? expand_source(expander, GATE_ONE) : driver->enable);
  }
  const Puller *puller =
      expander->pullers && expander->pullers[net].found ? &expander->pullers[net] : NULL;
  Signal level = puller ? puller->level : expand_source(expander, pulled[wiring->pull[net]]);
  Signal floating = puller ? puller->output : level;
  bool by_tester = tally.fight == NO_SIGNAL;
  if (tester && !expander->plan->instances) {
    Signal on = tally.on == NO_SIGNAL ? expand_source(expander, GATE_ZERO) : tally.on;
    builder_watch(expander->builder, on, &expander->result->chip_drives[tester->pad]);
    floating = tester->value;
  } else if (tester) {
    add_driver(expander, &tally, tester->value, tester->enable);
  }
  if (tally.fight != NO_SIGNAL && wiring->kind[net] == NET_BUS)
    list_bus(expander, net, tally.fight, by_tester);
  if (expander->plan->instances && pulled[wiring->pull[net]] != GATE_X && tally.on != NO_SIGNAL)
    list_pull(expander, level, tally.on);
  return resolve(expander, &tally, floating);
}

void expand_buses(Expander *expander, Place place) {
  const uint8_t *kind = expander->plan->wiring->kind;
  int net_count = expander->circuit->ties.count;
  int *nets = MEM_ARRAY(expander, int, expander->contributions.count);
  for (int i = 0; i < expander->contributions.count; i++)
    nets[i] = expander->contributions.items[i].net;
  Groups by_net = order_groups(expander, nets, NULL, expander->contributions.count, net_count);
  expander->result->buses.items = MEM_ARRAY(expander->result, Bus, expander->contributions.count);
  expander->result->pulls.items =
      MEM_ARRAY(expander->result, WeakPull, expander->contributions.count);
  for (int net = 0; net < net_count; net++) {
    if (kind[net] == NET_PLAIN || kind[net] == NET_CONTROLLED)
      continue;
    const int *own = by_net.items + by_net.start[net];
    Signal value = kind[net] == NET_PARALLEL ? expander->contributions.items[own[0]].value
                   : kind[net] == NET_UNKNOWN
                       ? expand_source(expander, GATE_X)
                       : expand_bus(expander, net, own, by_net.start[net + 1] - by_net.start[net]);
    builder_drive(expander->builder, expand_net(expander, net, place),
                  expand_unary(expander, GATE_BUF, value), place.line);
  }
}
