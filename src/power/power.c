#include "lcpsh/power/power.h"

#include "lcpsh/base/error.h"
#include "lcpsh/sim/grade.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

const char *power_obstacle(const PowerMetric *metric, const Netlist *netlist) {
  return metric->obstacle ? metric->obstacle(netlist) : NULL;
}

void power_need_support(const PowerMetric *metric, const Netlist *netlist) {
  const char *obstacle = power_obstacle(metric, netlist);
  if (obstacle)
    fail(ERROR_STATE, "E2", "%s", obstacle);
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
  int64_t *weight = MEM_ARRAY(meter, int64_t, model_first_size(model));
  for (int gate = 0; gate < model->netlist->gate_count; gate++)
    weight[literal_node(model->gate_literal[gate])] += meter->gate_weight[gate];
  meter->weights = toggle_weights_create(meter, model, weight);
  mem_free(weight);
  if (metric->prepare_meter)
    metric->prepare_meter(meter);
  return meter;
}

const PowerMeter *power_meter_for_part(void *owner, const PowerMeter *whole, const GateSet *part) {
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  *meter = (PowerMeter){.metric = whole->metric, .model = whole->model};
  whole->metric->confine(meter, whole, part);
  return meter;
}

VectorSim *power_tracker_create(void *owner, const PowerMeter *meter) {
  const Model *model = meter->model;
  VectorSim *tracker = vector_sim_create(owner, model, model->node_count, meter->weights);
  if (meter->metric->prepare_tracker)
    meter->metric->prepare_tracker(meter, tracker);
  return tracker;
}

/* An error in an incremental figure lasts, so a sample of the readings finds it. */
void power_check(const PowerMeter *meter, VectorSim *tracker, int64_t power) {
  enum { READINGS_APART = 64 };
  if (!tracker->pattern || meter->model->node_count > SELF_CHECKED_NODES ||
      tracker->readings++ % READINGS_APART != 0)
    return;
  BlockSim *sim = block_sim_create(tracker, meter->model);
  Patterns *single = patterns_create(sim, meter->model->width);
  patterns_append(single, tracker->pattern);
  block_sim_load(sim, single, 0);
  int64_t plain[BLOCK_SIZE];
  power_of_block(meter, sim, plain);
  assert(plain[0] == power);
  mem_free(sim);
}

typedef struct {
  const PowerMeter *meter;
  int64_t *power;
} PowerRun;

static void measure_block(void *argument, BlockSim *sim, int first) {
  const PowerRun *run = argument;
  power_of_block(run->meter, sim, run->power + first);
}

int64_t *grade_power(void *owner, const Context *context, const Patterns *patterns) {
  int64_t *power = MEM_ARRAY(owner, int64_t, (int64_t)block_count(patterns->count) * BLOCK_SIZE);
  grade_blocks(power, context, patterns, measure_block, &(PowerRun){context->meter, power});
  return power;
}

int64_t *grade_worst_cycle(void *owner, const Context *context, const GateSet *part,
                           const Patterns *patterns) {
  int64_t *worst = MEM_ARRAY(owner, int64_t, patterns->count);
  for (int cycle = 0; cycle >= -context->model->procedure->early_cycles; cycle--) {
    void *scratch = mem_scope(worst);
    Context own = *context;
    if (cycle < 0)
      own.meter = power_meter_create(scratch, model_of_early_cycle(scratch, context->model, cycle),
                                     context->meter->metric);
    if (part)
      own.meter = power_meter_for_part(scratch, own.meter, part);
    const int64_t *power = grade_power(scratch, &own, patterns);
    for (int row = 0; row < patterns->count; row++)
      worst[row] = power[row] > worst[row] ? power[row] : worst[row];
    mem_free(scratch);
  }
  return worst;
}

Patterns *grade_sort_by_power(void *owner, const Context *context, const Patterns *patterns) {
  int *rows = order_identity(owner, patterns->count);
  order_by_key(rows, rows, patterns->count, grade_power(rows, context, patterns));
  Patterns *sorted = patterns_select(owner, patterns, rows, patterns->count);
  mem_free(rows);
  return sorted;
}

Patterns *grade_by_safety(void *owner, const Context *context, const Patterns *patterns,
                          bool safe) {
  Patterns *selected = patterns_create(owner, patterns->width);
  int64_t *power = grade_power(selected, context, patterns);
  for (int row = 0; row < patterns->count; row++)
    if ((power[row] <= context->limit) == safe)
      patterns_append_row(selected, patterns, row);
  mem_free(power);
  return selected;
}
