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

static inline void add_usage(Usage *usage, const LimitTerm *term, int64_t power) {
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
    add_to_lanes(power, vector_of(pair_lanes(sim, pair)), pair->weight);
}

static void use_bank(const LimitTerm *first, BlockSim *sim, Usage *usage) {
  int32_t *sums = bank_sum_block(sim, first->bank, sim);
  for (ptrdiff_t lane = 0; lane < block_sim_count(sim); lane++)
    for (int cell = 0; cell < first->bank->cells; cell++)
      add_usage(&usage[lane], first + cell, sums[lane * first->bank->stride + cell]);
  mem_free(sums);
}

static void measure_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  const Combination *self = meter->combination;
  int lanes = block_sim_count(sim);
  Usage usage[BLOCK_SIZE] = {0};
  int64_t own[BLOCK_SIZE];
  for (const LimitTerm *term = self->terms; term < self->terms + self->count; term++) {
    if (term->bank && term->cell == 0)
      use_bank(term, sim, usage);
    if (term->bank)
      continue;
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
  BankGauge *banks;
  bool *costs; /* for each watch */
  /* For each term that is no plain sum: a view of the tracker's values, for that term's meter to
   * follow. Such terms are few, so they are listed. */
  VectorSim **views;
  IntList viewed;
} Gauges;

static void prepare_tracker(const PowerMeter *meter, VectorSim *tracker) {
  const Combination *self = meter->combination;
  Gauges *gauges = MEM_NEW(tracker, Gauges);
  gauges->power = MEM_ARRAY(gauges, int64_t, self->count);
  gauges->costs = MEM_ARRAY(gauges, bool, self->watches.count);
  gauges->banks = MEM_ARRAY(gauges, BankGauge, self->banks.count);
  for (int i = 0; i < self->banks.count; i++)
    gauges->banks[i] = bank_gauge_create(gauges, self->terms[self->banks.items[i]].bank);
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
  /* Without a term of its own, the tracker's sum is too weak a bound to be worth its time. */
  if (self->summed < 0)
    tracker->weight = NULL;
  vector_sim_follow(tracker, gauges);
}

static void catch_up(const Combination *self, Gauges *gauges, VectorSim *tracker) {
  const Groups readers = self->node_watches;
  vector_sim_report(tracker);
  for (int node = 0; (node = node_queue_take(&tracker->touched, node)) >= 0;) {
    for (int i = readers.start[node]; i < readers.start[node + 1]; i++) {
      const Watch *watch = &self->watches.items[readers.items[i]];
      bool costs = pair_costs(tracker, &watch->pair);
      gauges->power[watch->term] += watch->pair.weight * (costs - gauges->costs[readers.items[i]]);
      gauges->costs[readers.items[i]] = costs;
    }
    for (int i = 0; i < gauges->viewed.count; i++)
      node_queue_add(&gauges->views[gauges->viewed.items[i]]->touched, node);
    for (int i = 0; i < self->banks.count; i++)
      bank_gauge_notice(&gauges->banks[i], tracker, node);
  }
  for (int i = 0; i < self->banks.count; i++) {
    bank_gauge_sum(&gauges->banks[i]);
    for (int cell = 0; cell < gauges->banks[i].bank->cells; cell++)
      gauges->power[self->banks.items[i] + cell] = gauges->banks[i].sums[cell];
  }
}

static int64_t measure_vector(const PowerMeter *meter, VectorSim *tracker) {
  const Combination *self = meter->combination;
  Gauges *gauges = tracker->follower;
  catch_up(self, gauges, tracker);
  Usage usage = {0};
  for (int term = 0; term < self->count; term++)
    add_usage(&usage, &self->terms[term],
              gauges->views[term]
                  ? power_of_vector(self->terms[term].meter, gauges->views[term])
                  : gauges->power[term] + (term == self->summed ? tracker->toggles : 0));
  return figure_of(&usage, self->count);
}

int limit_heavy_toggles(const PowerMeter *meter, VectorSim *tracker, LimitPair *pairs, int room) {
  const Combination *self = meter->combination;
  if (!self || self->banks.count == 0)
    return 0;
  Gauges *gauges = tracker->follower;
  catch_up(self, gauges, tracker);
  const LimitTerm *worst = NULL;
  int64_t most = 0;
  for (int term = 0; term < self->count; term++)
    if (self->terms[term].bank && gauges->power[term] - self->terms[term].sum.limit > most) {
      worst = &self->terms[term];
      most = gauges->power[term] - worst->sum.limit;
    }
  int count = 0;
  for (int i = 0; worst && i < worst->bank->heaviest[worst->cell].count && count < room; i++) {
    pairs[count] = bank_pair(worst->bank, worst->bank->heaviest[worst->cell].items[i], worst->cell);
    count += pair_costs(tracker, &pairs[count]);
  }
  return count;
}

const PowerMetric combined_metric = {.name = "combined",
                                     .measure_block = measure_block,
                                     .measure_vector = measure_vector,
                                     .prepare_tracker = prepare_tracker};
