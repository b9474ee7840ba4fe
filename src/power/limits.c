#include "lcpsh/power/limits.h"

#include "lcpsh/power/shift_power.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const PowerMetric metric_shift = {.name = "shift"};
const PowerMetric metric_shift_drop = {"shift_drop", UNIT_MICROVOLT, .of_cycle = &metric_drop};
const PowerMetric metric_shift_toggles = {"shift_toggles", .of_cycle = &metric_toggles};
const PowerMetric *const further_metrics[FURTHER_LIMITS] = {&metric_drop, &metric_shift_drop,
                                                            &metric_shift_toggles};

Limit limit_of(const PowerMetric *metric, double share, double whole) {
  char digits[32];
  (void)snprintf(digits, sizeof digits, "%.14g", share * whole);
  return (Limit){metric, .value = strtod(digits, NULL)};
}

int64_t limit_most(Limit limit, const Chains *chains) {
  if (limit.metric != &metric_shift)
    return (int64_t)floor(limit.value);
  double most = limit.value * (double)shift_power_full_scale(chains, SHIFT_IN) / 100;
  return (int64_t)floor(most * (1 + 1e-14)); /* the product's rounding must not cost a unit */
}

Limits *limits_copy(void *owner, const Limits *limits) {
  return limits ? mem_copy(owner, limits, 1, sizeof *limits + (size_t)limits->count * sizeof(Limit))
                : NULL;
}

typedef enum { ON_LAUNCH, ON_DROP, ON_PART, ON_SHIFT_DROP, ON_SHIFT_TOGGLES, ON_SHIFT } Subject;

static Subject subject_of(Limit limit) {
  return limit.metric == &metric_shift           ? ON_SHIFT
         : limit.metric == &metric_shift_toggles ? ON_SHIFT_TOGGLES
         : limit.metric == &metric_shift_drop    ? ON_SHIFT_DROP
         : limit.region                          ? ON_PART
         : limit.metric == &metric_drop          ? ON_DROP
                                                 : ON_LAUNCH;
}

static bool same_gates(const GateSet *a, const GateSet *b) {
  return a->count == b->count && memcmp(a->gates, b->gates, (size_t)a->count * sizeof(int)) == 0;
}

static bool replaces(Limit limit, Limit old) {
  return subject_of(limit) == subject_of(old) &&
         (!limit.region || same_gates(&limit.region->gates, &old.region->gates));
}

Limits *limits_with(void *owner, const Limits *limits, Limit limit) {
  int count = limits_count(limits);
  Limits *with = mem_alloc(owner, 1, sizeof *with + (size_t)(count + 1) * sizeof(Limit));
  bool due = limit.metric && (limit.metric != &metric_shift || limit.value < 100);
  for (int i = 0; i <= count; i++) {
    if (due && (i == count || subject_of(limits->items[i]) > subject_of(limit))) {
      with->items[with->count++] = limit;
      due = false;
    }
    if (i < count && !replaces(limit, limits->items[i]))
      with->items[with->count++] = limits->items[i];
  }
  return with->count > 0 ? with : NULL;
}

Limit limits_launch(const Limits *limits) {
  return limits && subject_of(limits->items[0]) == ON_LAUNCH ? limits->items[0] : (Limit){0};
}

Limit limits_shift(const Limits *limits) {
  Limit last = limits ? limits->items[limits->count - 1] : (Limit){0};
  return subject_of(last) == ON_SHIFT ? last : (Limit){0};
}

Limit limits_on(const Limits *limits, const PowerMetric *metric) {
  for (int i = 0; i < limits_count(limits); i++)
    if (limits->items[i].metric == metric && !limits->items[i].region)
      return limits->items[i];
  return (Limit){0};
}

Limits *limits_without(void *owner, const Limits *limits, const PowerMetric *metric) {
  Limits *fewer = NULL;
  for (int i = 0; i < limits_count(limits); i++)
    if (!replaces((Limit){.metric = metric}, limits->items[i]))
      fewer = limits_with(owner, fewer, limits->items[i]);
  return fewer;
}
