/* The drop as a metric. Each figure is a solution of the whole grid. */
#include "lcpsh/base/bits.h"
#include "lcpsh/power/drop_model.h"
#include "lcpsh/power/metrics.h"

static const DropModel *drop_of(const PowerMeter *meter) {
  return meter->model->netlist->drop;
}

int drop_worst_cell(const DropModel *drop, const double *voltages) {
  int worst = 0;
  double highest = -1;
  for (int i = 0; i < drop->cells.count; i++) {
    double volts = tap_drop(drop->cells.items[i].tap, voltages);
    if (volts > highest) {
      highest = volts;
      worst = i;
    }
  }
  return worst;
}

int64_t drop_worst(const DropModel *drop, const double *voltages) {
  double highest = 0;
  for (int i = 0; i < drop->cells.count; i++) {
    double volts = tap_drop(drop->taps[i], voltages);
    highest = volts > highest ? volts : highest;
  }
  return drop_microvolts(highest);
}

static inline void add_source(const DropModel *drop, int source, double *currents) {
  for (const Draw *draw = drop->draws + drop->start[source];
       draw < drop->draws + drop->start[source + 1]; draw++) {
    currents[draw->tap.node[0]] += draw->amperes;
    currents[draw->tap.node[1]] += draw->amperes;
  }
}

Switching drop_switching_of_block(void *owner, const PowerMeter *meter, BlockSim *sim) {
  int words = bits_words(drop_of(meter)->source_count);
  uint64_t *sets = MEM_ARRAY(owner, uint64_t, (int64_t)block_sim_count(sim) * words);
  for (int source = 0; source < drop_of(meter)->source_count; source++) {
    Lanes lanes = pair_lanes(sim, &meter->sources[source]);
    for (int word = 0; word < BLOCK_WORDS; word++)
      for (uint64_t rest = lanes.word[word]; rest; rest &= rest - 1)
        bits_set(sets + (ptrdiff_t)(64 * word + __builtin_ctzll(rest)) * words, source);
  }
  return (Switching){sets, words};
}

void drop_solve_batch(const DropModel *drop, GridSolver *solver, Switching switching,
                      const int *lanes, int count) {
  for (int set = 0; set < count; set++) {
    double *currents = grid_currents(solver, set);
    const uint64_t *sources = switching.sets + (ptrdiff_t)lanes[set] * switching.words;
    for (int word = 0; word < switching.words; word++)
      for (uint64_t rest = sources[word]; rest; rest &= rest - 1)
        add_source(drop, 64 * word + __builtin_ctzll(rest), currents);
  }
  grid_solve(solver, count);
}

void drop_solve_block(const PowerMeter *meter, BlockSim *sim,
                      void (*visit)(void *argument, int lane, const double *voltages),
                      void *argument) {
  const DropModel *drop = drop_of(meter);
  GridSolver *solver = grid_solver_create(sim, drop->grid);
  Switching switching = drop_switching_of_block(solver, meter, sim);
  const int *lanes = order_identity(solver, block_sim_count(sim));
  for (int first = 0; first < block_sim_count(sim); first += GRID_BATCH) {
    int count = min_int(GRID_BATCH, block_sim_count(sim) - first);
    drop_solve_batch(drop, solver, switching, lanes + first, count);
    for (int set = 0; set < count; set++)
      visit(argument, first + set, grid_voltages(solver, set));
  }
  mem_free(solver);
}

const double *drop_solve(const DropModel *drop, GridSolver *solver, const bool *switches) {
  for (int source = 0; source < drop->source_count; source++)
    if (switches[source])
      add_source(drop, source, grid_currents(solver, 0));
  grid_solve(solver, 1);
  return grid_voltages(solver, 0);
}

const double *drop_solve_unit(GridSolver *solver, CellNodes tap) {
  grid_currents(solver, 0)[tap.node[0]] += 1;
  grid_currents(solver, 0)[tap.node[1]] += 1;
  grid_solve(solver, 1);
  return grid_voltages(solver, 0);
}

double drop_share(const DropModel *drop, int source, const double *unit) {
  double volts = 0;
  for (int at = drop->start[source]; at < drop->start[source + 1]; at++)
    volts += drop->draws[at].amperes * tap_drop(drop->draws[at].tap, unit);
  return volts;
}

double *drop_currents(void *owner, const DropModel *drop, const bool *switches) {
  double *amperes = MEM_ARRAY(owner, double, drop->circuit->instances.count);
  for (int source = 0; source < drop->source_count; source++)
    for (int at = drop->start[source]; switches[source] && at < drop->start[source + 1]; at++)
      amperes[drop->draws[at].instance] += drop->draws[at].amperes;
  return amperes;
}

static bool *switching_of(void *owner, const PowerMeter *meter, const VectorSim *vector) {
  bool *switches = MEM_ARRAY(owner, bool, drop_of(meter)->source_count);
  for (int source = 0; source < drop_of(meter)->source_count; source++)
    switches[source] = pair_costs(vector, &meter->sources[source]);
  return switches;
}

bool *drop_switching(void *owner, const PowerMeter *meter, const Patterns *patterns, int row) {
  VectorSim *vector = power_tracker_create(owner, meter);
  patterns_unpack(patterns, row, vector->pattern);
  vector_sim_load(vector, vector->pattern);
  bool *switches = switching_of(owner, meter, vector);
  mem_free(vector);
  return switches;
}

typedef struct {
  const DropModel *drop;
  const int *part;
  int64_t *power;
} Reading;

static void read_worst(void *argument, int lane, const double *voltages) {
  const Reading *reading = argument;
  reading->power[lane] = drop_worst(reading->drop, voltages);
}

static void measure_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  Reading reading = {.drop = drop_of(meter)};
  reading.power = power;
  drop_solve_block(meter, sim, read_worst, &reading);
}

static void read_parts(void *argument, int lane, const double *voltages) {
  const Reading *reading = argument;
  for (int i = 0; i < reading->drop->cells.count; i++) {
    const DropCell *cell = &reading->drop->cells.items[i];
    int64_t *own = &reading->power[(ptrdiff_t)reading->part[cell->gate] * BLOCK_SIZE + lane];
    int64_t microvolts = drop_microvolts(tap_drop(cell->tap, voltages));
    *own = microvolts > *own ? microvolts : *own;
  }
}

static void split_block(const PowerMeter *meter, BlockSim *sim, const int *part, int64_t *power) {
  Reading reading = {drop_of(meter), .part = part};
  reading.power = power;
  drop_solve_block(meter, sim, read_parts, &reading);
}

static int64_t measure_vector(const PowerMeter *meter, VectorSim *tracker) {
  const DropModel *drop = drop_of(meter);
  GridSolver *solver = grid_solver_create(tracker, drop->grid);
  int64_t power = drop_worst(drop, drop_solve(drop, solver, switching_of(solver, meter, tracker)));
  mem_free(solver);
  return power;
}

/* What each net adds to the drop of the worst cell. */
static void split_vector(const PowerMeter *meter, VectorSim *tracker, int64_t *power) {
  const DropModel *drop = drop_of(meter);
  GridSolver *solver = grid_solver_create(tracker, drop->grid);
  const bool *switches = switching_of(solver, meter, tracker);
  int worst = drop_worst_cell(drop, drop_solve(drop, solver, switches));
  const double *unit = drop_solve_unit(solver, drop->cells.items[worst].tap);
  for (int source = 0; source < drop->source_count; source++)
    if (switches[source])
      power[netlist_net(meter->model->netlist, source)->gate] =
          drop_microvolts(drop_share(drop, source, unit));
  mem_free(solver);
}

static const char *obstacle(const Netlist *netlist) {
  return netlist->drop ? netlist->drop->obstacle
                       : "the voltage drop needs a layout: run read_lef and read_def first";
}

static int64_t supply_voltage(const Netlist *netlist) {
  return drop_microvolts(netlist->drop->voltage);
}

static void prepare_meter(PowerMeter *meter) {
  const Netlist *netlist = meter->model->netlist;
  LimitPair *pairs = MEM_ARRAY(meter, LimitPair, netlist_net_total(netlist));
  for (int net = 0; net < netlist->net_count; net++)
    pairs[net] = pair_of_net(meter->model, &netlist->nets[net]);
  for (int i = 0; i < netlist->clock_nets.count; i++)
    pairs[netlist->net_count + i] = pair_of_pulse(meter->model, &netlist->clock_nets.items[i]);
  meter->sources = pairs;
}

const PowerMetric metric_drop = {"drop",
                                 UNIT_MICROVOLT,
                                 .is_worst = true,
                                 .measure_block = measure_block,
                                 .measure_vector = measure_vector,
                                 .split_block = split_block,
                                 .split_vector = split_vector,
                                 .obstacle = obstacle,
                                 .full_scale = supply_voltage,
                                 .prepare_meter = prepare_meter};
