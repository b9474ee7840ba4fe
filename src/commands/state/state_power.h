/* The parts of the state that only the power commands look into. */
#ifndef LCPSH_STATE_POWER_H
#define LCPSH_STATE_POWER_H

#include "lcpsh/module_power.h"
#include "state.h"

/* A module or a set of instances. The design owns it, so that its address can be a key of caches.
 */
typedef struct {
  GateSet gates;
  bool is_module;
  const char *name; /* the module's path, or the user's list of instances */
} Region;

typedef struct {
  const Region *region;
  Limit limit;
} PartLimit;

struct FurtherLimits {
  bool limits_shift;
  double shift_percent;
  int count;
  PartLimit parts[];
};

struct FunctionalPower {
  const PowerMetric *metric;
  int64_t cycles;
  const ModulePowers *modules; /* the first is the whole design */
};

/* Puts a limit on a region in place of the last one on the same gates. One without a metric only
 * removes that. */
void state_limit_part(State *state, const Region *region, Limit limit);

/* 100 removes the limit. */
void state_limit_shift(State *state, double percent);

/* A context without limits, whose meter gives plain figures. */
Context state_measuring_context(const State *state, const PowerMetric *metric);

/* As state_power() and state_peak(), for a region that the design owns, or NULL. */
const int64_t *state_part_power(const State *state, const PowerMetric *metric,
                                const Region *region);
int64_t state_part_peak(const State *state, const PowerMetric *metric, const Region *region);

#endif
