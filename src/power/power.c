#include "lcpsh/power/power.h"

#include "lcpsh/base/error.h"
#include "lcpsh/sim/grade.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Lanes pair_lanes(BlockSim *sim, const LimitPair *pair) {
  if (pair->b != TRUE_LITERAL)
    return block_sim_may_differ(sim, pair->a, pair->b);
  Lanes lanes = block_sim_loaded(sim);
  Lanes holding = block_sim_true(sim, pair->a);
  for (int word = 0; word < BLOCK_WORDS; word++)
    lanes.word[word] &= ~holding.word[word];
  return lanes;
}

LimitPair pair_of_net(const Model *model, const Net *net) {
  Literal first = model->gate_literal[net->gate] & ~1;
  return (LimitPair){first, model_later(model, first), net->energy};
}

LimitPair pair_of_pulse(const Model *model, const ClockNet *clock) {
  Literal level = model->gate_literal[clock->net.gate];
  return clock->idle == LOGIC_X
             ? (LimitPair){level, level ^ 1, 2 * clock->net.energy}
             : (LimitPair){level ^ !clock->idle, TRUE_LITERAL, 2 * clock->net.energy};
}

const char *power_obstacle(const PowerMetric *metric, const Netlist *netlist) {
  if (metric->of_cycle && netlist->cell_count == 0)
    return "the design has no scan cells, so nothing shifts";
  metric = metric->of_cycle ? metric->of_cycle : metric;
  return metric->obstacle ? metric->obstacle(netlist) : NULL;
}

void power_need_support(const PowerMetric *metric, const Netlist *netlist) {
  const char *obstacle = power_obstacle(metric, netlist);
  if (obstacle)
    fail(ERROR_STATE, "E2", "%s", obstacle);
}

void power_need_parts(const PowerMetric *metric) {
  if (metric->is_worst || metric->of_cycle)
    fail(ERROR_USAGE, "E536", "%s is for the whole design: leave out -module and -instances",
         metric->name);
}

static int64_t *weigh_gates(void *owner, const PowerMetric *metric, const Netlist *netlist) {
  power_need_support(metric, netlist);
  int64_t *weight = MEM_ARRAY(owner, int64_t, netlist->gate_count);
  if (metric->weigh)
    metric->weigh(netlist, weight);
  return weight;
}

int64_t power_full_scale(void *scratch, const PowerMetric *metric, const Netlist *netlist) {
  metric = metric->of_cycle ? metric->of_cycle : metric;
  int64_t *weight = weigh_gates(scratch, metric, netlist);
  int64_t total = metric->full_scale ? metric->full_scale(netlist) : 0;
  for (int i = 0; metric->has_pulses && i < netlist->clock_nets.count; i++)
    total += 2 * netlist->clock_nets.items[i].net.energy;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    total += weight[gate];
  mem_free(weight);
  return total;
}

typedef struct {
  const char *name;
  double size;
} Multiple;

/* Each list ends with its unit. */
static const Multiple *const multiples[] = {
    [UNIT_ATTOJOULE] =
        (const Multiple[]){{"uJ", 1e12}, {"nJ", 1e9}, {"pJ", 1e6}, {"fJ", 1e3}, {"aJ", 1}},
    [UNIT_MICROVOLT] = (const Multiple[]){{"V", 1e6}, {"mV", 1e3}, {"uV", 1}}};

PowerText power_text(const PowerMetric *metric, double power) {
  PowerText result;
  const Multiple *unit = multiples[metric->unit];
  while (unit && unit->size > 1 && power < unit->size)
    unit++;
  if (unit)
    (void)snprintf(result.text, sizeof result.text, "%.5g %s", power / unit->size, unit->name);
  else
    (void)snprintf(result.text, sizeof result.text, "%.15g", power);
  return result;
}

double power_unit_of(const PowerMetric *metric, const char *text, int *length) {
  double size = 0;
  int whole = *length = (int)strlen(text);
  for (const Multiple *unit = multiples[metric->unit]; unit;
       unit = unit->size > 1 ? unit + 1 : NULL) {
    int rest = whole - (int)strlen(unit->name);
    if (rest >= 0 && strcmp(text + rest, unit->name) == 0) {
      size = unit->size;
      *length = rest;
    }
  }
  return size;
}

static int compare_literals(const void *first, const void *second) {
  const LimitPair *a = first;
  const LimitPair *b = second;
  return a->a != b->a ? a->a - b->a : a->b - b->b;
}

/* The buffers of a tree share one literal, so few pairs are left. */
static void list_pulses(PowerMeter *meter, const GateSet *part) {
  const Netlist *netlist = meter->model->netlist;
  for (int i = 0; meter->metric->has_pulses && i < netlist->clock_nets.count; i++) {
    const ClockNet *clock = &netlist->clock_nets.items[i];
    if (!part ||
        bsearch(&clock->net.gate, part->gates, (size_t)part->count, sizeof(int), compare_ints))
      LIST_PUSH(meter, meter->pulses, pair_of_pulse(meter->model, clock));
  }
  LimitPair *pairs = meter->pulses.items;
  if (!pairs)
    return;
  qsort(pairs, (size_t)meter->pulses.count, sizeof *pairs, compare_literals);
  int kept = 0;
  for (int i = 0; i < meter->pulses.count; i++)
    if (kept > 0 && compare_literals(&pairs[kept - 1], &pairs[i]) == 0)
      pairs[kept - 1].weight += pairs[i].weight;
    else
      pairs[kept++] = pairs[i];
  meter->pulses.count = kept;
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
  list_pulses(meter, NULL);
  if (metric->prepare_meter)
    metric->prepare_meter(meter);
  return meter;
}

const PowerMeter *power_meter_for_part(void *owner, const PowerMeter *whole, const GateSet *part) {
  power_need_parts(whole->metric);
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  *meter = (PowerMeter){.metric = whole->metric, .model = whole->model};
  list_pulses(meter, part);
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
