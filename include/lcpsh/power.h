/* Launch-power metrics, behind one interface, so that every method works with every metric.
 * Power is a whole number of the metric's units. */
#ifndef LCPSH_POWER_H
#define LCPSH_POWER_H

#include "lcpsh/vector_sim.h"

typedef struct PowerMeter PowerMeter;

typedef struct {
  const char *name;
  /* Adds to weight[n] what one toggle of first-frame node n costs. The sum of these over the nodes
   * that differ between the frames must never exceed the metric: proofs rely on it. */
  void (*weigh)(const Model *model, int64_t *weight);
  void (*measure_block)(const PowerMeter *meter, BlockSim *sim, int64_t *power);
  int64_t (*measure_vector)(const PowerMeter *meter, const VectorSim *sim);
} PowerMetric;

/* A metric applied to a model. Threads may share it. */
struct PowerMeter {
  const PowerMetric *metric;
  const Model *model;
  const ToggleWeights *weights;
};

/* "wsa" or "toggles"; NULL for any other name. */
const PowerMetric *power_metric_named(const char *name);

PowerMeter *power_meter_create(void *owner, const Model *model, const PowerMetric *metric);

/* The power of each pattern loaded in `sim`; `power` needs room for a block. */
static inline void power_of_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  meter->metric->measure_block(meter, sim, power);
}

/* A vector simulator whose power can be read again cheaply after flipping a bit. */
static inline VectorSim *power_tracker_create(void *owner, const PowerMeter *meter) {
  return vector_sim_create(owner, meter->model, meter->model->node_count, meter->weights);
}

/* `tracker` must be settled. */
static inline int64_t power_of_vector(const PowerMeter *meter, const VectorSim *tracker) {
  return meter->metric->measure_vector(meter, tracker);
}

#endif
