/* Power limits, and how several of them stand behind the one meter and the one limit of a Context.
 *
 * The meter is then a combined one. Its figure is above the context's limit exactly when some limit
 * is broken, and falls when the power under any of them does. It has no unit, and is not for
 * people to read. */
#ifndef LCPSH_LIMITS_H
#define LCPSH_LIMITS_H

#include "lcpsh/power/metrics.h"

/* A module or a set of instances. */
typedef struct {
  GateSet gates;
  bool is_module;
  const char *name; /* the module's path, or the user's list of instances */
} Region;

/* The metric of a limit on scan-in power, which is a percentage of shift_power_full_scale(). It has
 * no meter of its own. */
extern const PowerMetric metric_shift;

/* Those of limits on the worst shift cycle. */
extern const PowerMetric metric_shift_drop, metric_shift_toggles;

/* Those of the limits that hold on the whole design beside that on launch power. Session files have
 * them in this order since version 3, so another one needs a new version. */
enum { FURTHER_LIMITS = 3 };
extern const PowerMetric *const further_metrics[FURTHER_LIMITS];

#define LIMIT_MAX 1e12

typedef struct {
  const PowerMetric *metric; /* NULL if there is no limit */
  double value;              /* as the user gave it: it need not be whole */
  double share;              /* of the scan cells, if it was given as one; else 0 */
  const Region *region;      /* NULL for the whole design */
} Limit;

/* The limit on the whole design's launch power comes first, and that on shift power last. A set
 * never changes. NULL stands for the empty one, which is never made. */
typedef struct {
  int count;
  Limit items[];
} Limits;

/* A limit of share * whole, without the product's rounding error: 0.7 of 90 must admit 63. */
Limit limit_of(const PowerMetric *metric, double share, double whole);

/* The highest power that a limit allows. */
int64_t limit_most(Limit limit, const Chains *chains);

static inline int limits_count(const Limits *limits) {
  return limits ? limits->count : 0;
}

Limits *limits_copy(void *owner, const Limits *limits);

/* A new set, with `limit` in place of any on the same thing. A launch limit without a metric, and
 * a shift limit of 100%, only remove that one. The region must outlive the set. */
Limits *limits_with(void *owner, const Limits *limits, Limit limit);

/* Without the one that a limit of this metric on the whole design would replace. */
Limits *limits_without(void *owner, const Limits *limits, const PowerMetric *metric);

/* That on the whole design's launch power, and that on shift power. Either may have no metric. */
Limit limits_launch(const Limits *limits);
Limit limits_shift(const Limits *limits);

/* That of this metric on the whole design. It may have none. */
Limit limits_on(const Limits *limits, const PowerMetric *metric);

static inline bool limits_bound_cycles(const Limits *limits) {
  return limits_on(limits, &metric_shift_drop).metric ||
         limits_on(limits, &metric_shift_toggles).metric;
}

/* Does a meter only come close to some of them? See LimitGuide. */
static inline bool limits_need_guide(const Limits *limits) {
  return limits_on(limits, &metric_drop).metric || limits_bound_cycles(limits);
}

/* Is there any but the first of those? */
static inline bool limits_go_further(const Limits *limits) {
  return limits_count(limits) > (limits_launch(limits).metric != NULL);
}

/* combination.c */

typedef struct DropWatch DropWatch;
typedef struct ShiftMemo ShiftMemo;

/* What stands, in a meter, for the limits that are too slow to follow bit by bit. A pattern that
 * the meter finds safe may break them all the same, so a method's result goes through hold.h. */
typedef struct {
  const DropWatch *watch; /* the cells at which the drop is followed; or NULL */
  double density;  /* the share of a chain's neighbours that may differ, in a load or a response */
  ShiftMemo *memo; /* for the exact figures of shift cycles; or NULL */
} LimitGuide;

/* Gives a context the combined meter and its limit. The regions and the guide's cells must outlive
 * `owner`. */
void context_combine_limits(void *owner, Context *context, const Limits *limits, LimitGuide guide);

/* Those that its meter combines; NULL, and no guide, for a plain one. */
const Limits *context_limits(const Context *context);
LimitGuide context_guide(const Context *context);

/* The same context, with the same limits, on another model of its netlist or on other chains. */
Context context_for(void *owner, const Context *context, const Model *model, const Chains *chains);

/* A scan cell's neighbours in its chain, as the literals that it would equal at no cost. A codec's
 * load bit has those on its channel. */
typedef struct {
  Literal nearer; /* to scan-in; each is NO_LINK at an end, and for any other column */
  Literal further;
} ChainLinks;

enum { NO_LINK = -1 };

/* For each pattern column; NULL unless the meter has a shift limit. */
const ChainLinks *limit_chain_links(const PowerMeter *meter);

/* Is the only limit one on the drop, and do a few nets make much of the worst cell's? */
bool limit_is_local(const PowerMeter *meter);

/* Takes the watched cell that a tracker's pattern has furthest above a limit on the drop. If a few
 * nets make much of its drop, sets `pairs` to at most `room` of those that toggle, the heaviest
 * first. Returns how many. */
int limit_heavy_toggles(const PowerMeter *meter, VectorSim *tracker, LimitPair *pairs, int room);

/* One limit as a weighted sum, for a solver. */
typedef struct {
  int count;
  const LimitPair *pairs;
  int64_t limit; /* the most that they may cost */
  bool exact;    /* otherwise the sum is a lower bound on the power */
  bool whole;    /* it is the limit on the whole design's launch power, which comes first */
  /* If it is not exact: a meter with waveforms, whose `net_count`s count only the limited nets. */
  const PowerMeter *meter;
} LimitSum;

/* These two serve any context: one with a plain limit has one sum, and one without has none. */
int limit_sum_count(const Context *context);
LimitSum limit_sum(void *owner, const Context *context, int index);

#endif
