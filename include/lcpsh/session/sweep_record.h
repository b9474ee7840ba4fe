/* What the latest sweep_power found, kept for write_report. */
#ifndef LCPSH_SWEEP_RECORD_H
#define LCPSH_SWEEP_RECORD_H

#include "lcpsh/session/state.h"

typedef struct {
  Limit limit;
  int64_t peak;
  int patterns;
  int detected;
  int unsafe_faults;
  double test_coverage;
} SweepRow;

struct SweepRecord {
  TestKind kind;
  const PowerMetric *metric;
  const char *other_limits; /* as state_limits_text(); NULL if an old session does not say */
  int64_t conditions;       /* sweep_conditions() when it was made */
  LIST(SweepRow) rows;      /* the first has no limit on the metric */
};

/* A digest of the protocol, the chains and the exclusions, whatever the fault model. */
int64_t sweep_conditions(const State *state);

/* The state's record, unless those have changed since; or NULL. */
static inline const SweepRecord *sweep_in_force(const State *state) {
  return state->sweep && state->sweep->conditions == sweep_conditions(state) ? state->sweep : NULL;
}

#endif
