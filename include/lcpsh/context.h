/* What every method is given besides its patterns. */
#ifndef LCPSH_CONTEXT_H
#define LCPSH_CONTEXT_H

#include "lcpsh/chains.h"
#include "lcpsh/power.h"
#include "lcpsh/runtime.h"

#define NO_LIMIT INT64_MAX

typedef struct {
  Runtime *runtime;
  const Model *model;
  const Chains *chains;
  const PowerMeter *meter; /* the limit's metric, WSA if there is none, or see limits.h */
  int64_t limit;           /* the highest safe power, or NO_LIMIT */
  uint64_t seed;
} Context;

/* For work on a model that a method has made for itself. The meter is WSA's. */
static inline Context context_without_limit(void *owner, Runtime *runtime, const Model *model,
                                            const Chains *chains, uint64_t seed) {
  return (Context){runtime,  model,
                   chains,   power_meter_create(owner, model, power_metric_named("wsa")),
                   NO_LIMIT, seed};
}

#endif
