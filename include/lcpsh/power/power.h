/* Launch-power metrics, behind one interface, so that every method works with every metric.
 * Power is a whole number of the metric's units. docs/reference/power.md has the definitions. */
#ifndef LCPSH_POWER_H
#define LCPSH_POWER_H

#include "lcpsh/base/self_checks.h"
#include "lcpsh/sim/context.h"

/* The most that a design's weights may add up to. It leaves the methods room to sum and scale
 * figures, and keeps each exact as a double. */
#define POWER_MAX INT64_C(1000000000000)

typedef struct GlitchPlan GlitchPlan;
typedef struct Combination Combination;

/* Some of a netlist's gates, in ascending order. */
typedef struct {
  int count;
  int *gates;
} GateSet;

/* In place of a pair's second literal. */
enum { TRUE_LITERAL = -1 };

/* It costs its weight if its two literals differ, or either is X. */
typedef struct {
  Literal a;
  Literal b;
  int64_t weight;
} LimitPair;

static inline bool pair_costs(const VectorSim *vector, const LimitPair *pair) {
  return pair->b == TRUE_LITERAL ? !vector->holds[pair->a]
                                 : vector_sim_may_differ(vector, pair->a, pair->b);
}

/* The loaded patterns in which it does. */
Lanes pair_lanes(BlockSim *sim, const LimitPair *pair);

/* That which costs when a net toggles at launch, or when a clock net is pulsed. */
LimitPair pair_of_net(const Model *model, const Net *net);
LimitPair pair_of_pulse(const Model *model, const ClockNet *clock);

typedef enum { UNIT_NONE, UNIT_ATTOJOULE, UNIT_MICROVOLT } PowerUnit;

typedef struct PowerMetric {
  const char *name;
  PowerUnit unit;
  bool has_pulses; /* a pulse of a clock net costs twice that net's energy */
  /* Its figure is that of the worst cell, so the parts of a design do not add up to it, and it
   * cannot be confined. */
  bool is_worst;
  /* Of a metric that has no meter: it is the worst shift cycle by this one. See shift_cycles.h. */
  const struct PowerMetric *of_cycle;
  /* Sets weight[g] to what one toggle of gate g costs. The sum of these over the gates that differ
   * between the frames must never exceed the metric: proofs rely on it. */
  void (*weigh)(const Netlist *netlist, int64_t *weight);
  void (*measure_block)(const PowerMeter *meter, BlockSim *sim, int64_t *power);
  int64_t (*measure_vector)(const PowerMeter *meter, VectorSim *tracker);
  /* Adds what each gate g costs in each loaded pattern to power[part[g] * BLOCK_SIZE + lane]. */
  void (*split_block)(const PowerMeter *meter, BlockSim *sim, const int *part, int64_t *power);
  /* Sets power[g] to what gate g costs in the tracker's pattern, if that is not 0. */
  void (*split_vector)(const PowerMeter *meter, VectorSim *tracker, int64_t *power);
  /* Makes a new meter measure blocks as `whole` does, but only in a part of the design. */
  void (*confine)(PowerMeter *meter, const PowerMeter *whole, const GateSet *part);

  /* These may be NULL. */
  const char *(*obstacle)(const Netlist *netlist); /* see power_obstacle() */
  int64_t (*full_scale)(const Netlist *netlist);   /* of one that has no weights */
  void (*prepare_meter)(PowerMeter *meter);
  void (*prepare_tracker)(const PowerMeter *meter, VectorSim *tracker);
} PowerMetric;

/* A metric applied to a model. Threads may share it. */
struct PowerMeter {
  const PowerMetric *metric;
  const Model *model;
  const int64_t *gate_weight;
  const ToggleWeights *weights;   /* the same, on the model's nodes */
  LIST(LimitPair) pulses;         /* what it counts of the clock tree */
  const LimitPair *sources;       /* of the drop: a pair for each of its sources */
  const GlitchPlan *waveforms;    /* what it counts besides toggles; NULL if nothing */
  const Combination *combination; /* of a combined meter only: see limits.h */
};

/* Why a design cannot be measured by a metric, and what to do about it; NULL if it can. */
const char *power_obstacle(const PowerMetric *metric, const Netlist *netlist);

/* Fails if there is such an obstacle. */
void power_need_support(const PowerMetric *metric, const Netlist *netlist);

/* Fails unless it can be measured in a part of a design. */
void power_need_parts(const PowerMetric *metric);

/* The power if every net and scan cell toggled once; for a drop, the supply voltage. The design
 * must support the metric. */
int64_t power_full_scale(void *scratch, const PowerMetric *metric, const Netlist *netlist);

/* A figure for people to read: an energy gets a unit that suits it, as in "12.35 pJ". */
typedef struct {
  char text[32];
} PowerText;

PowerText power_text(const PowerMetric *metric, double power);

/* The metric's units in the one that `text` ends with, such as "pJ" or "mV"; 0 if it ends with
 * none. Sets *length to that of the rest. */
double power_unit_of(const PowerMetric *metric, const char *text, int *length);

/* Fails if the design does not support the metric. */
PowerMeter *power_meter_create(void *owner, const Model *model, const PowerMetric *metric);

/* A meter for a part of the design alone. It measures blocks only. */
const PowerMeter *power_meter_for_part(void *owner, const PowerMeter *whole, const GateSet *part);

/* The power of each pattern loaded in `sim`; `power` needs room for a block. */
static inline void power_of_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  meter->metric->measure_block(meter, sim, power);
}

/* A vector simulator whose power can be read again cheaply after flipping a bit. Its `toggles` is
 * a lower bound on the power. */
VectorSim *power_tracker_create(void *owner, const PowerMeter *meter);

/* A self-check: now and then, asserts that the block simulator gives a tracker's pattern this
 * power. */
void power_check(const PowerMeter *meter, VectorSim *tracker, int64_t power);

/* `tracker` must be settled. */
static inline int64_t power_of_vector(const PowerMeter *meter, VectorSim *tracker) {
  int64_t power = meter->metric->measure_vector(meter, tracker);
  if (SELF_CHECKS)
    power_check(meter, tracker, power);
  return power;
}

/* Each pattern's power under the context's meter. An X bit counts as toggling all that it makes
 * unknown, so a cube's figure is only an upper bound. */
int64_t *grade_power(void *owner, const Context *context, const Patterns *patterns);

/* The same under a plain meter, for the worst of a pattern's launch and its early cycles, in a part
 * of the design or, for NULL, in all of it. */
int64_t *grade_worst_cycle(void *owner, const Context *context, const GateSet *part,
                           const Patterns *patterns);

/* The patterns by ascending power. */
Patterns *grade_sort_by_power(void *owner, const Context *context, const Patterns *patterns);

/* The patterns whose power is within the context's limit if `safe`, or above it if not. */
Patterns *grade_by_safety(void *owner, const Context *context, const Patterns *patterns, bool safe);

#endif
