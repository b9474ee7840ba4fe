/* The figure of a combined meter, for a block and for a tracked vector. */
#include "combination.h"
#include "lcpsh/sim/lanes.h"

#include <string.h>

/* How much of their limits the terms use, each as a share. */
typedef struct {
  double highest;
  double squares;
  double excess;
  bool broken;
} Usage;

static inline void add_usage(Usage *usage, const Term *term, int64_t power) {
  double share = (double)power * term->unit;
  usage->highest = share > usage->highest ? share : usage->highest;
  usage->squares += share * share;
  if (power > term->sum.limit) {
    usage->excess += (double)(power - term->sum.limit) * term->unit;
    usage->broken = true;
  }
}

/* The tightest limit leads a safe figure, and the excess an unsafe one. Every term is
 * blended in, so that a descent keeps room under the limits that do not yet bind. */
static inline int64_t figure_of(const Usage *usage, int terms) {
  double blend = __builtin_sqrt(usage->squares / terms);
  if (!usage->broken) {
    int64_t figure = (int64_t)(COMBINED_LIMIT * (usage->highest + blend) / 2);
    return figure < COMBINED_LIMIT ? figure : COMBINED_LIMIT;
  }
  double figure = COMBINED_LIMIT * (1 + usage->excess + blend / 2) + 1;
  return figure < (double)POWER_MAX ? (int64_t)figure : POWER_MAX;
}

static void sum_pairs(const LimitSum *sum, BlockSim *sim, int64_t *power) {
  memset(power, 0, BLOCK_SIZE * sizeof *power);
  for (const LimitPair *pair = sum->pairs; pair < sum->pairs + sum->count; pair++)
    add_to_lanes(power, vector_of(block_sim_may_differ(sim, pair->a, pair->b)), pair->weight);
}

static void measure_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  const Combination *self = meter->combination;
  int lanes = block_sim_count(sim);
  Usage usage[BLOCK_SIZE] = {0};
  int64_t own[BLOCK_SIZE];
  for (const Term *term = self->terms; term < self->terms + self->count; term++) {
    if (term->meter)
      power_of_block(term->meter, sim, own);
    else
      sum_pairs(&term->sum, sim, own);
    for (int lane = 0; lane < lanes; lane++)
      add_usage(&usage[lane], term, own[lane]);
  }
  for (int lane = 0; lane < lanes; lane++)
    power[lane] = figure_of(&usage[lane], self->count);
}

/* What follows a tracker. */
typedef struct {
  int64_t *power; /* for each term */
  bool *costs;    /* for each watch */
  /* For each term that is no plain sum: a view of the tracker's values, for that term's meter to
   * follow. Such terms are few, so they are listed. */
  VectorSim **views;
  IntList viewed;
} Gauges;

static void prepare_tracker(const PowerMeter *meter, VectorSim *tracker) {
  const Combination *self = meter->combination;
  Gauges *gauges = MEM_NEW(tracker, Gauges);
  gauges->power = MEM_ARRAY(gauges, int64_t, self->count);
  gauges->costs = MEM_ARRAY(gauges, bool, self->watch_count);
  gauges->views = MEM_ARRAY(gauges, VectorSim *, self->count);
  for (int term = 0; term < self->count; term++) {
    if (self->terms[term].sum.exact)
      continue;
    VectorSim *view = gauges->views[term] = MEM_NEW(gauges, VectorSim);
    *view = (VectorSim){
        .model = self->terms[term].meter->model, .size = tracker->size, .holds = tracker->holds};
    self->terms[term].meter->metric->prepare_tracker(self->terms[term].meter, view);
    LIST_PUSH(gauges, gauges->viewed, term);
  }
  vector_sim_follow(tracker, gauges);
}

static void catch_up(const Combination *self, Gauges *gauges, VectorSim *tracker) {
  const Groups readers = self->node_watches;
  vector_sim_report(tracker);
  for (int node = 0; (node = node_queue_take(&tracker->touched, node)) >= 0;) {
    for (int i = readers.start[node]; i < readers.start[node + 1]; i++) {
      const Watch *watch = &self->watches[readers.items[i]];
      bool costs = vector_sim_may_differ(tracker, watch->pair.a, watch->pair.b);
      gauges->power[watch->term] += watch->pair.weight * (costs - gauges->costs[readers.items[i]]);
      gauges->costs[readers.items[i]] = costs;
    }
    for (int i = 0; i < gauges->viewed.count; i++)
      node_queue_add(&gauges->views[gauges->viewed.items[i]]->touched, node);
  }
}

static int64_t measure_vector(const PowerMeter *meter, VectorSim *tracker) {
  const Combination *self = meter->combination;
  Gauges *gauges = tracker->follower;
  catch_up(self, gauges, tracker);
  if (self->summed >= 0)
    gauges->power[self->summed] = tracker->toggles;
  Usage usage = {0};
  for (int term = 0; term < self->count; term++)
    add_usage(&usage, &self->terms[term],
              gauges->views[term] ? power_of_vector(self->terms[term].meter, gauges->views[term])
                                  : gauges->power[term]);
  return figure_of(&usage, self->count);
}

const PowerMetric combined_metric = {.name = "combined",
                                     .measure_block = measure_block,
                                     .measure_vector = measure_vector,
                                     .prepare_tracker = prepare_tracker};
