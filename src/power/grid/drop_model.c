#include "lcpsh/power/drop_model.h"

#include "lcpsh/base/text.h"
#include "lcpsh/design/charges.h"

#include <stdlib.h>

static const double seconds_per_nanosecond = 1e-9;

typedef struct {
  DropModel *drop;
  const Netlist *netlist;
  const int *source; /* for each of the circuit's nets, plus 1 */
  IntList sources;   /* for each draw */
  LIST(Draw) draws;
  LIST(double) coulombs;
} Drawing;

static CellNodes tap_of(const DropModel *drop, int instance) {
  return drop->grid->taps[drop->placement->component[instance]];
}

/* The tester charges what an input feeds. A clock that has no buffers yet will get them, so there
 * each load pays for its own pin. */
static void add_draw(void *argument, Charge charge) {
  Drawing *drawing = argument;
  int source = drawing->source[charge.net] - 1;
  bool is_clock = source >= drawing->netlist->net_count;
  int instance = charge.instance == NO_ENTRY && is_clock ? charge.load : charge.instance;
  if (source < 0 || instance == NO_ENTRY || charge.joules <= 0)
    return;
  double coulombs = (is_clock ? 2 : 1) * charge.joules / charge.volts;
  LIST_PUSH(drawing, drawing->sources, source);
  LIST_PUSH(drawing, drawing->draws, (Draw){tap_of(drawing->drop, instance), .instance = instance});
  LIST_PUSH(drawing, drawing->coulombs, coulombs);
}

static void set_currents(DropModel *drop) {
  double seconds = drop->period * seconds_per_nanosecond;
  for (int at = 0; at < drop->start[drop->source_count]; at++)
    drop->draws[at].amperes = (float)fmin(drop->coulombs[at] / seconds, 1e6);
}

/* One draw for each instance of a source. */
static void gather_draws(Drawing *drawing) {
  DropModel *drop = drawing->drop;
  Groups groups = order_groups(drawing, drawing->sources.items, NULL, drawing->sources.count,
                               drop->source_count);
  int *place = MEM_ARRAY(drawing, int, drop->circuit->instances.count); /* of its last, plus 1 */
  drop->start = MEM_ARRAY(drop, int, drop->source_count + 1);
  drop->draws = MEM_ARRAY(drop, Draw, drawing->draws.count);
  drop->coulombs = MEM_ARRAY(drop, double, drawing->draws.count);
  for (int source = 0, count = 0; source < drop->source_count; drop->start[++source] = count)
    for (int at = groups.start[source]; drawing->draws.items && at < groups.start[source + 1];
         at++) {
      Draw draw = drawing->draws.items[groups.items[at]];
      if (place[draw.instance] <= drop->start[source]) {
        drop->draws[count++] = draw;
        place[draw.instance] = count;
      }
      drop->coulombs[place[draw.instance] - 1] += drawing->coulombs.items[groups.items[at]];
    }
  set_currents(drop);
}

static void list_cells(const Drawing *drawing) {
  DropModel *drop = drawing->drop;
  for (int index = 0; index < drop->circuit->instances.count; index++) {
    const Instance *instance = &drop->circuit->instances.items[index];
    int gate = -1;
    for (int pin = 0; pin < instance->type->pin_count; pin++) {
      int source = instance->nets[pin] == NO_NET ? -1 : drawing->source[instance->nets[pin]] - 1;
      if (source >= 0 && (gate < 0 || instance->type->pins[pin].direction == PIN_OUTPUT))
        gate = netlist_net(drawing->netlist, source)->gate;
    }
    if (gate < 0)
      continue;
    LIST_PUSH(drop, drop->cells, (DropCell){tap_of(drop, index), index, gate});
  }
}

/* In this order, a search for the worst drop reads the voltages nearly from first to last. */
static void sort_taps(Drawing *drawing) {
  DropModel *drop = drawing->drop;
  int *keys = MEM_ARRAY(drawing, int, drop->cells.count);
  for (int i = 0; i < drop->cells.count; i++)
    keys[i] = drop->cells.items[i].tap.node[0] - GRID_SOURCE;
  Groups groups = order_groups(drawing, keys, NULL, drop->cells.count, drop->grid->node_count + 1);
  drop->taps = MEM_ARRAY(drop, CellNodes, drop->cells.count);
  for (int i = 0; i < drop->cells.count; i++)
    drop->taps[i] = drop->cells.items[groups.items[i]].tap;
}

static const char *grid_obstacle(DropModel *drop) {
  const Grid *grid = drop->grid;
  Text text = {.owner = drop};
  if (grid->unknown_layer)
    text_printf(&text, "the LEF gives %.200s no resistance: give set_supply -resistance",
                grid->unknown_layer);
  else if (!grid->has_source[0] || !grid->has_source[1])
    text_printf(&text,
                "no source reaches the %s grid of %s: name its pads, or its net, with set_supply",
                grid->has_source[1] ? "ground" : "supply", drop->placement->layout->path);
  return text.bytes;
}

static const char *cells_obstacle(DropModel *drop, const Physique *physique) {
  Text text = {.owner = drop};
  for (int i = 0; i < drop->cells.count && !text.bytes; i++) {
    const DropCell *cell = &drop->cells.items[i];
    const Instance *instance = &drop->circuit->instances.items[cell->instance];
    Spot spot = placement_spot(drop->placement, cell->instance);
    drop->voltage =
        physique->voltage > 0 ? physique->voltage : fmax(drop->voltage, instance->type->voltage);
    if (cell->tap.node[0] == GRID_CUT_OFF || cell->tap.node[1] == GRID_CUT_OFF)
      text_printf(&text,
                  "no source reaches the %s pin of %.200s at (%g, %g): its grid floats, or its LEF "
                  "has no such pin",
                  cell->tap.node[1] == GRID_CUT_OFF ? "supply" : "ground", instance->name,
                  length_microns(spot.x), length_microns(spot.y));
  }
  return text.bytes               ? text.bytes
         : drop->cells.count == 0 ? "the design has no cells that switch"
         : drop->voltage == 0     ? "the library gives no voltage: give set_supply -voltage"
                                  : NULL;
}

static const DropModel *drop_model_create(Netlist *netlist, const Runtime *runtime,
                                          const Physique *physique, const int *source) {
  DropModel *drop = MEM_NEW(netlist, DropModel);
  *drop = (DropModel){physique->circuit, physique->placement, physique->grid,
                      .period = physique->period, .source_count = netlist_net_total(netlist)};
  if ((drop->obstacle = grid_obstacle(drop)))
    return drop;
  Drawing *drawing = MEM_NEW(drop, Drawing);
  *drawing = (Drawing){drop, netlist, .source = source};
  list_cells(drawing);
  if (!(drop->obstacle = cells_obstacle(drop, physique))) {
    charges_visit(drawing, runtime,
                  (Loading){physique->circuit, physique->wires, physique->voltage}, add_draw,
                  drawing);
    gather_draws(drawing);
    sort_taps(drawing);
  }
  mem_free(drawing);
  return drop;
}

Netlist *netlist_on_layout(void *owner, const Runtime *runtime, const Netlist *netlist,
                           const Physique *physique) {
  const Circuit *circuit = physique->circuit;
  Netlist *copy = mem_copy(owner, netlist, 1, sizeof *copy);
  copy->nets = mem_copy(copy, netlist->nets, netlist->net_count, sizeof(Net));
  if (netlist->clock_nets.count > 0)
    copy->clock_nets.items =
        mem_copy(copy, netlist->clock_nets.items, netlist->clock_nets.count, sizeof(ClockNet));
  int *source = MEM_ARRAY(copy, int, circuit->ties.count);
  const int64_t *energy =
      charges_sum(source, runtime, (Loading){circuit, physique->wires, physique->voltage});
  for (int index = 0; index < netlist_net_total(copy); index++) {
    Net *net = (Net *)netlist_net(copy, index);
    int own = names_find(circuit->net_names, net->name);
    net->energy = energy[own];
    source[own] = 1 + index;
  }
  copy->drop = physique->placement ? drop_model_create(copy, runtime, physique, source) : NULL;
  mem_free(source);
  return copy;
}

Netlist *netlist_at_period(void *owner, const Netlist *netlist, double period) {
  Netlist *copy = mem_copy(owner, netlist, 1, sizeof *copy);
  DropModel *drop = mem_copy(copy, netlist->drop, 1, sizeof *drop);
  copy->drop = drop;
  drop->period = period;
  if (!drop->obstacle) {
    drop->draws = mem_copy(drop, drop->draws, drop->start[drop->source_count], sizeof(Draw));
    set_currents(drop);
  }
  return copy;
}
