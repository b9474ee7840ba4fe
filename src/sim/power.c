#include "lcpsh/power.h"

#include "glitch.h"
#include "lcpsh/error.h"
#include "vector.h"

#include <stdio.h>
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
  for (int net = 0; net < netlist->net_count; net++) {
    int64_t energy = netlist->nets[net].energy;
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
}

static int64_t sum_vector(const PowerMeter *meter, VectorSim *tracker) {
  (void)meter;
  return tracker->toggles;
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
}

#define ZERO_DELAY                                                                                 \
  .measure_block = sum_block, .measure_vector = sum_vector, .split_block = split_sum

static const PowerMetric metrics[] = {
    {.name = "wsa", .weigh = weigh_sinks, ZERO_DELAY},
    {.name = "toggles", .weigh = weigh_cells, ZERO_DELAY},
    {.name = "glitch",
     .weigh = weigh_nets,
     .measure_block = glitch_measure_block,
     .measure_vector = glitch_measure_vector,
     .split_block = glitch_split_block,
     .prepare_meter = glitch_prepare_meter,
     .prepare_tracker = glitch_prepare_tracker},
    {.name = "energy",
     .in_attojoules = true,
     .weigh = weigh_energy,
     .obstacle = energy_obstacle,
     ZERO_DELAY},
};

const PowerMetric *power_metric_named(const char *name) {
  for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++)
    if (strcmp(metrics[i].name, name) == 0)
      return &metrics[i];
  return NULL;
}

const char *power_obstacle(const PowerMetric *metric, const Netlist *netlist) {
  return metric->obstacle ? metric->obstacle(netlist) : NULL;
}

void power_need_support(const PowerMetric *metric, const Netlist *netlist) {
  const char *obstacle = power_obstacle(metric, netlist);
  if (obstacle)
    fail(ERROR_STATE, "%s", obstacle);
}

static int64_t *weigh_gates(void *owner, const PowerMetric *metric, const Netlist *netlist) {
  power_need_support(metric, netlist);
  int64_t *weight = MEM_ARRAY(owner, int64_t, netlist->gate_count);
  metric->weigh(netlist, weight);
  return weight;
}

int64_t power_full_scale(void *scratch, const PowerMetric *metric, const Netlist *netlist) {
  int64_t *weight = weigh_gates(scratch, metric, netlist);
  int64_t total = 0;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    total += weight[gate];
  mem_free(weight);
  return total;
}

static const struct {
  const char *name;
  double attojoules;
} units[] = {{"uJ", 1e12}, {"nJ", 1e9}, {"pJ", 1e6}, {"fJ", 1e3}, {"aJ", 1}};

enum { UNIT_COUNT = sizeof units / sizeof *units };

PowerText power_text(const PowerMetric *metric, double power) {
  PowerText result;
  int unit = 0;
  while (unit < UNIT_COUNT - 1 && power < units[unit].attojoules)
    unit++;
  if (metric->in_attojoules)
    (void)snprintf(result.text, sizeof result.text, "%.5g %s", power / units[unit].attojoules,
                   units[unit].name);
  else
    (void)snprintf(result.text, sizeof result.text, "%.15g", power);
  return result;
}

double power_unit_of(const char *text) {
  size_t length = strlen(text);
  for (int unit = 0; unit < UNIT_COUNT && length >= 2; unit++)
    if (strcmp(text + length - 2, units[unit].name) == 0)
      return units[unit].attojoules;
  return 0;
}

PowerMeter *power_meter_create(void *owner, const Model *model, const PowerMetric *metric) {
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  meter->metric = metric;
  meter->model = model;
  meter->gate_weight = weigh_gates(meter, metric, model->netlist);
  int64_t *weight = MEM_ARRAY(meter, int64_t, model->frame_size);
  for (int gate = 0; gate < model->netlist->gate_count; gate++)
    weight[literal_node(model->gate_literal[gate])] += meter->gate_weight[gate];
  meter->weights = toggle_weights_create(meter, model, weight);
  mem_free(weight);
  if (metric->prepare_meter)
    metric->prepare_meter(meter);
  return meter;
}

VectorSim *power_tracker_create(void *owner, const PowerMeter *meter) {
  const Model *model = meter->model;
  VectorSim *tracker = vector_sim_create(owner, model, model->node_count, meter->weights);
  if (meter->metric->prepare_tracker)
    meter->metric->prepare_tracker(meter, tracker);
  return tracker;
}
