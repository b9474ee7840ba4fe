/* Several power limits at once, behind the one meter and the one limit of a Context.
 *
 * The meter is then a combined one. Its figure is above the context's limit exactly when some limit
 * is broken, and falls when the power under any of them does. It has no unit, and is not for
 * people to read. */
#ifndef LCPSH_LIMITS_H
#define LCPSH_LIMITS_H

#include "lcpsh/context.h"

/* Some of a netlist's gates, in ascending order. */
typedef struct {
  int count;
  int *gates;
} GateSet;

typedef struct {
  const PowerMetric *metric;
  const GateSet *part; /* NULL for the whole design */
  int64_t most;
} LaunchLimit;

typedef struct {
  int launch_count;
  const LaunchLimit *launch;
  bool limits_shift;
  double shift_percent; /* of shift_power_full_scale(), at scan-in */
} LimitSet;

/* Gives a context the combined meter and its limit. The gate sets must outlive `owner`. */
void context_combine_limits(void *owner, Context *context, const LimitSet *limits);

/* The same context, with the same limits, on another model of its netlist or on other chains. */
Context context_for(void *owner, const Context *context, const Model *model, const Chains *chains);

/* The most scan-in power that a percentage allows. */
int64_t limit_on_shift(const Chains *chains, double percent);

/* A scan cell's neighbours in its chain, as the literals that it would equal at no cost. */
typedef struct {
  Literal nearer; /* to scan-in; each is NO_LINK at an end, and for a column that is no cell */
  Literal further;
} ChainLinks;

enum { NO_LINK = -1 };

/* For each pattern column; NULL unless the meter has a shift limit. */
const ChainLinks *limit_chain_links(const PowerMeter *meter);

/* A meter for a part of the design alone. It measures blocks only. */
const PowerMeter *limit_part_meter(void *owner, const PowerMeter *whole, const GateSet *part);

/* It costs its weight if its two literals differ, or either is X. */
typedef struct {
  Literal a;
  Literal b;
  int64_t weight;
} LimitPair;

/* One limit as a weighted sum, for a solver. */
typedef struct {
  int count;
  const LimitPair *pairs;
  int64_t limit; /* the most that they may cost */
  bool exact;    /* otherwise the sum is a lower bound on the power */
  bool whole;    /* it is the limit on the whole design's launch power, which comes first */
  /* If it is not exact: a glitch meter, whose plan's `net_count`s count only the limited nets. */
  const PowerMeter *meter;
} LimitSum;

/* These two serve any context: one with a plain limit has one sum, and one without has none. */
int limit_sum_count(const Context *context);
LimitSum limit_sum(void *owner, const Context *context, int index);

#endif
