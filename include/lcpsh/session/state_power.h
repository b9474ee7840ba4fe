/* The parts of the state that only the power commands look into. */
#ifndef LCPSH_STATE_POWER_H
#define LCPSH_STATE_POWER_H

#include "lcpsh/power/module_power.h"
#include "lcpsh/session/state.h"

struct FunctionalPower {
  const PowerMetric *metric;
  int64_t cycles;
  const ModulePowers *modules; /* the first is the whole design */
};

/* A context without limits, whose meter gives plain figures. */
Context state_measuring_context(const State *state, const PowerMetric *metric);

/* As state_power() and state_peak(), for a region that the design owns, or NULL. */
const int64_t *state_part_power(const State *state, const PowerMetric *metric,
                                const Region *region);
int64_t state_part_peak(const State *state, const PowerMetric *metric, const Region *region);

/* A pattern's figure for what a limit bounds, to compare with limit_most(). */
int64_t state_limited_power(const State *state, Limit limit, int row);

/* Is that figure final, whatever fills the cubes? */
bool state_is_judged(const State *state, Limit limit, int row);

/* The usual one, unless a limit on shift power needs the quiet one. */
ChainTest state_chain_test(const State *state);

/* Fails, with the figure, if every test has more than a limit allows. */
void state_need_reachable(const State *state, Limit limit);

#endif
