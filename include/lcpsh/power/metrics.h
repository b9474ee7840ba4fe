/* The metrics of launch power. docs/reference/power.md has the definitions. */
#ifndef LCPSH_METRICS_H
#define LCPSH_METRICS_H

#include "lcpsh/power/power.h"

/* The one list of them: each has a `metric_NAME`, and is offered by every command that takes one.
 */
#define POWER_METRICS(METRIC)                                                                      \
  METRIC(wsa, "Weighted switching activity at launch.")                                            \
  METRIC(toggles, "The scan cells that toggle at launch.")                                         \
  METRIC(glitch, "Every transition at launch, in a unit-delay simulation.")                        \
  METRIC(energy, "The energy of the launch, with its clock pulse, in attojoules.")                 \
  METRIC(drop, "The voltage drop of the worst cell at launch, in microvolts.")

#define DECLARE_METRIC(word, help) extern const PowerMetric metric_##word;
POWER_METRICS(DECLARE_METRIC)

/* NULL if there is none of that name. */
const PowerMetric *power_metric_named(const char *name);

/* For work on a model that a method has made for itself. The meter is WSA's. */
static inline Context context_without_limit(void *owner, Runtime *runtime, const Model *model,
                                            const Chains *chains, uint64_t seed) {
  return (Context){runtime,  model, chains, power_meter_create(owner, model, &metric_wsa),
                   NO_LIMIT, seed};
}

#endif
