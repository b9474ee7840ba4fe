#include "lcpsh/power.h"

#include <string.h>

static void weigh_nets(const Model *model, int64_t *weight) {
  const Netlist *netlist = model->netlist;
  for (int net = 0; net < netlist->net_count; net++)
    weight[literal_node(model->gate_literal[netlist->nets[net].gate])] +=
        1 + netlist->nets[net].sinks;
}

static void weigh_cells(const Model *model, int64_t *weight) {
  const Netlist *netlist = model->netlist;
  for (int cell = 0; cell < netlist->cell_count; cell++)
    weight[literal_node(model->gate_literal[netlist->cells[cell].state])]++;
}

static void sum_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  block_sim_toggles(sim, meter->weights, power);
}

static int64_t sum_vector(const PowerMeter *meter, const VectorSim *sim) {
  (void)meter;
  return sim->toggles;
}

static const PowerMetric metrics[] = {
    {"wsa", weigh_nets, sum_block, sum_vector},
    {"toggles", weigh_cells, sum_block, sum_vector},
};

const PowerMetric *power_metric_named(const char *name) {
  for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++)
    if (strcmp(metrics[i].name, name) == 0)
      return &metrics[i];
  return NULL;
}

PowerMeter *power_meter_create(void *owner, const Model *model, const PowerMetric *metric) {
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  int64_t *weight = MEM_ARRAY(meter, int64_t, model->frame_size);
  metric->weigh(model, weight);
  *meter = (PowerMeter){metric, model, toggle_weights_create(meter, model, weight)};
  mem_free(weight);
  return meter;
}
