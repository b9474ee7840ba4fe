/* The figure of a combined meter, for a block and for a tracked vector. */
#include "combination.h"
#include "lcpsh/base/bits.h"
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

typedef int32_t Weights __attribute__((vector_size(4 * sizeof(int32_t)), aligned(4), may_alias));

static inline void add_weights(int32_t *sums, const int32_t *weights, int stride, bool adds) {
  Weights *to = (Weights *)sums;
  const Weights *from = (const Weights *)weights;
  for (int i = 0; adds && i < stride / 4; i += 2) {
    to[i] += from[i];
    to[i + 1] += from[i + 1];
  }
  for (int i = 0; !adds && i < stride / 4; i += 2) {
    to[i] -= from[i];
    to[i + 1] -= from[i + 1];
  }
}

/* The patterns of a block are often mutants of one, so each is summed as its difference from what
 * most of them do. That has the last row. */
static void use_bank(const Combination *self, const Bank *bank, BlockSim *sim, Usage *usage) {
  const DropWatch *watch = self->guide.watch;
  int lanes = block_sim_count(sim);
  int32_t *sums = MEM_ARRAY(sim, int32_t, (int64_t)(lanes + 1) * watch->stride);
  int32_t *common = sums + (ptrdiff_t)lanes * watch->stride;
  Lanes loaded = block_sim_loaded(sim);
  for (int source = 0; source < self->source_count; source++) {
    Lanes costing = pair_lanes(sim, &bank->sources[source]);
    bool usual = 2 * bits_count(costing.word, BLOCK_WORDS) > lanes;
    if (usual)
      add_weights(common, watch_weights(watch, source), watch->stride, true);
    for (int word = 0; word < BLOCK_WORDS; word++)
      for (uint64_t rest = costing.word[word] ^ (usual ? loaded.word[word] : 0); rest;
           rest &= rest - 1)
        add_weights(sums + (ptrdiff_t)(64 * word + __builtin_ctzll(rest)) * watch->stride,
                    watch_weights(watch, source), watch->stride, !usual);
  }
  for (int lane = 0; lane < lanes; lane++)
    for (int cell = 0; cell < watch->cells.count; cell++)
      add_usage(&usage[lane], &self->terms[bank->first + cell],
                sums[(ptrdiff_t)lane * watch->stride + cell] + common[cell]);
  mem_free(sums);
}

static void measure_block(const PowerMeter *meter, BlockSim *sim, int64_t *power) {
  const Combination *self = meter->combination;
  int lanes = block_sim_count(sim);
  Usage usage[BLOCK_SIZE] = {0};
  int64_t own[BLOCK_SIZE];
  const Bank *bank = self->banks.items;
  for (const LimitTerm *term = self->terms; term < self->terms + self->count; term++) {
    if (term->sources && term->cell == 0)
      use_bank(self, bank++, sim, usage);
    if (term->sources)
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
  int32_t *drops; /* likewise, for those of banks */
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
  gauges->costs = MEM_ARRAY(gauges, bool, self->watches.count);
  gauges->drops = MEM_ARRAY(gauges, int32_t, self->count + WATCH_STEP);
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
      const Watch *watch = &self->watches.items[readers.items[i]];
      bool costs = pair_costs(tracker, &watch->pair);
      if (!watch->weights)
        gauges->power[watch->term] +=
            watch->pair.weight * (costs - gauges->costs[readers.items[i]]);
      else if (costs != gauges->costs[readers.items[i]])
        add_weights(gauges->drops + watch->term, watch->weights, self->guide.watch->stride, costs);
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
  Usage usage = {0};
  for (int term = 0; term < self->count; term++)
    add_usage(&usage, &self->terms[term],
              gauges->views[term] ? power_of_vector(self->terms[term].meter, gauges->views[term])
                                  : gauges->power[term] + gauges->drops[term] +
                                        (term == self->summed ? tracker->toggles : 0));
  return figure_of(&usage, self->count);
}

const PowerMetric combined_metric = {.name = "combined",
                                     .measure_block = measure_block,
                                     .measure_vector = measure_vector,
                                     .prepare_tracker = prepare_tracker};
