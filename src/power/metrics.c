#include "lcpsh/power/metrics.h"

#include "glitch.h"
#include "lcpsh/sim/lanes.h"

#include <string.h>

static void weigh_sinks(const Netlist *netlist, int64_t *weight) {
  for (int net = 0; net < netlist->net_count; net++)
    weight[netlist->nets[net].gate] = 1 + netlist->nets[net].sinks;
}

static void weigh_cells(const Netlist *netlist, int64_t *weight) {
  for (int cell = 0; cell < netlist->cell_count; cell++)
    weight[netlist->cells[cell].state] = 1;
}

static void weigh_nets(const Netlist *netlist, int64_t *weight) {
  for (int net = 0; net < netlist->net_count; net++)
    weight[netlist->nets[net].gate] = 1;
}

static void weigh_energy(const Netlist *netlist, int64_t *weight) {
  for (int net = 0; net < netlist->net_count; net++)
    weight[netlist->nets[net].gate] = netlist->nets[net].energy;
}

static const char *energy_obstacle(const Netlist *netlist) {
  int64_t total = 0;
  for (int net = 0; net < netlist_net_total(netlist); net++) {
    int64_t energy = netlist_net(netlist, net)->energy * (net < netlist->net_count ? 1 : 2);
    if (energy < 0 || energy > POWER_MAX - total)
      return "the nets' energies are negative or add up to more than 1 uJ: check the library's "
             "capacitances, capacitive_load_unit and nom_voltage";
    total += energy;
  }
  return total > 0 ? NULL
                   : "no net has an energy: use read_liberty and read_verilog, with a library "
                     "that gives pin capacitances and a voltage";
}

static void sum_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  block_sim_toggles(sim, meter->weights, power);
  for (int i = 0; i < meter->pulses.count; i++)
    add_to_lanes(power, vector_of(pair_lanes(sim, &meter->pulses.items[i])),
                 meter->pulses.items[i].weight);
}

static int64_t sum_vector(const PowerMeter *meter, VectorSim *tracker) {
  int64_t power = tracker->toggles;
  for (int i = 0; i < meter->pulses.count; i++)
    power += pair_costs(tracker, &meter->pulses.items[i]) ? meter->pulses.items[i].weight : 0;
  return power;
}

static void split_sum(const PowerMeter *meter, BlockSim *sim, const int *part, int64_t *power) {
  const Model *model = meter->model;
  for (int gate = 0; gate < model->netlist->gate_count; gate++) {
    if (meter->gate_weight[gate] == 0)
      continue;
    Literal first = model->gate_literal[gate];
    add_to_lanes(power + (ptrdiff_t)part[gate] * BLOCK_SIZE,
                 vector_of(block_sim_may_differ(sim, first, model_later(model, first))),
                 meter->gate_weight[gate]);
  }
  for (int i = 0; meter->metric->has_pulses && i < model->netlist->clock_nets.count; i++) {
    const ClockNet *clock = &model->netlist->clock_nets.items[i];
    LimitPair pulse = pair_of_pulse(model, clock);
    add_to_lanes(power + (ptrdiff_t)part[clock->net.gate] * BLOCK_SIZE,
                 vector_of(pair_lanes(sim, &pulse)), pulse.weight);
  }
}

static void split_vector_sum(const PowerMeter *meter, VectorSim *tracker, int64_t *power) {
  const Model *model = meter->model;
  for (int gate = 0; gate < model->netlist->gate_count; gate++) {
    Literal first = model->gate_literal[gate];
    if (vector_sim_may_differ(tracker, first, model_later(model, first)))
      power[gate] = meter->gate_weight[gate];
  }
  for (int i = 0; meter->metric->has_pulses && i < model->netlist->clock_nets.count; i++) {
    const ClockNet *clock = &model->netlist->clock_nets.items[i];
    LimitPair pulse = pair_of_pulse(model, clock);
    power[clock->net.gate] = pair_costs(tracker, &pulse) ? pulse.weight : 0;
  }
}

/* A weight for every node of the model would cost each part as much as the whole design. */
static void confine_sum(PowerMeter *meter, const PowerMeter *whole, const GateSet *part) {
  int *nodes = MEM_ARRAY(meter, int, part->count);
  int64_t *weight = MEM_ARRAY(meter, int64_t, part->count);
  for (int i = 0; i < part->count; i++) {
    nodes[i] = literal_node(whole->model->gate_literal[part->gates[i]]);
    weight[i] = whole->gate_weight[part->gates[i]];
  }
  meter->weights = toggle_weights_for_blocks(meter, nodes, weight, part->count);
  mem_free(nodes);
  mem_free(weight);
}

#define ZERO_DELAY                                                                                 \
  .measure_block = sum_block, .measure_vector = sum_vector, .split_block = split_sum,              \
  .split_vector = split_vector_sum, .confine = confine_sum

const PowerMetric metric_wsa = {"wsa", .weigh = weigh_sinks, ZERO_DELAY};

const PowerMetric metric_toggles = {"toggles", .weigh = weigh_cells, ZERO_DELAY};

const PowerMetric metric_glitch = {"glitch",
                                   .weigh = weigh_nets,
                                   .measure_block = glitch_measure_block,
                                   .measure_vector = glitch_measure_vector,
                                   .split_block = glitch_split_block,
                                   .split_vector = glitch_split_vector,
                                   .confine = glitch_confine,
                                   .prepare_meter = glitch_prepare_meter,
                                   .prepare_tracker = glitch_prepare_tracker};

const PowerMetric metric_energy = {"energy",
                                   UNIT_ATTOJOULE,
                                   .has_pulses = true,
                                   .weigh = weigh_energy,
                                   .obstacle = energy_obstacle,
                                   ZERO_DELAY};

const PowerMetric *power_metric_named(const char *name) {
#define ADDRESS(word, help) &metric_##word,
  static const PowerMetric *const metrics[] = {POWER_METRICS(ADDRESS) NULL};
  const PowerMetric *const *metric = metrics;
  while (*metric && strcmp((*metric)->name, name) != 0)
    metric++;
  return *metric;
}
