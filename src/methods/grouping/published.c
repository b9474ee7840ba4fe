/* The published procedure: the tabu search over groupings (the paper's 5.1), and the last two steps
 * of its test flow. */
#include "captures.h"

#include "lcpsh/methods/fill.h"
#include "lcpsh/procedure/schedule.h"
#include "lcpsh/sim/grade.h"

#include <limits.h>
#include <string.h>

enum { RANDOM_GROUPINGS = 10, DRAWS_FOR_A_SWAP = 8 };

typedef struct {
  int unit;
  int other;
  int64_t cycles;
} Swap;

typedef struct {
  const Context *context;
  const Units *units;
  const Captures *captures;
  const Patterns *cubes;
  Random random;
  int *current;
  uint64_t digest;     /* of the current grouping */
  LIST(uint64_t) tabu; /* the digests of all that have been current */
  LIST(Swap) swaps;    /* that this iteration tries */
  uint64_t seed;       /* of this iteration's random streams */
  int **trials;        /* a grouping for each thread, which also owns its allocations */
  int *best;
  Subsets *best_subsets;
} Tabu;

int64_t grouping_formula(int cell_count, int chain_count, int patterns, int subsets) {
  int64_t length = (cell_count + chain_count - 1) / chain_count;
  return subsets * length * (chain_count - 1) + (patterns + 1) * (length + 1) - 1;
}

static int64_t cycles_of(const Tabu *tabu, const Subsets *subsets) {
  return grouping_formula(tabu->context->model->procedure->cell_count, tabu->units->chain_count,
                          subsets->plays.count, subsets->count);
}

static Subsets *schedule_cubes(void *owner, const Tabu *tabu, const int *grouping, Random *random) {
  runtime_poll(tabu->context->runtime);
  return subsets_find(owner, tabu->context->model->procedure, tabu->captures, tabu->cubes, grouping,
                      random);
}

/* Returns whether the current grouping is the best so far. */
static bool judge_current(Tabu *tabu, Random *random) {
  Subsets *subsets = schedule_cubes(tabu, tabu, tabu->current, random);
  bool better =
      !tabu->best_subsets || cycles_of(tabu, subsets) < cycles_of(tabu, tabu->best_subsets);
  mem_free(better ? tabu->best_subsets : subsets);
  if (better) {
    tabu->best_subsets = subsets;
    memcpy(tabu->best, tabu->current, (size_t)tabu->units->count * sizeof(int));
  }
  return better;
}

static uint64_t placing(int unit, int chain) {
  return random_stream((uint64_t)unit, chain).state;
}

static uint64_t digest_after(const Tabu *tabu, Swap swap) {
  int from = tabu->current[swap.unit];
  int to = tabu->current[swap.other];
  return tabu->digest ^ placing(swap.unit, from) ^ placing(swap.unit, to) ^
         placing(swap.other, from) ^ placing(swap.other, to);
}

static void offer_swap(Tabu *tabu, Swap swap) {
  if (tabu->current[swap.unit] == tabu->current[swap.other] ||
      unit_size(tabu->units, swap.unit) != unit_size(tabu->units, swap.other))
    return;
  uint64_t digest = digest_after(tabu, swap);
  for (int i = 0; i < tabu->tabu.count; i++)
    if (tabu->tabu.items[i] == digest)
      return;
  LIST_PUSH(tabu, tabu->swaps, swap);
}

static void list_swaps(Tabu *tabu, int most) {
  int count = tabu->units->count;
  int chains = tabu->units->chain_count;
  tabu->swaps.count = 0;
  if (most > 0 && (int64_t)count * count / 2 * (chains - 1) / chains > most) {
    for (int64_t draw = 0; draw < (int64_t)DRAWS_FOR_A_SWAP * most && tabu->swaps.count < most;
         draw++) {
      int unit = random_below(&tabu->random, count);
      offer_swap(tabu, (Swap){unit, random_below(&tabu->random, count), 0});
    }
    return;
  }
  for (int unit = 0; unit < count; unit++) {
    runtime_poll(tabu->context->runtime);
    for (int other = unit + 1; other < count; other++)
      offer_swap(tabu, (Swap){unit, other, 0});
  }
}

static void apply(int *grouping, Swap swap) {
  int chain = grouping[swap.unit];
  grouping[swap.unit] = grouping[swap.other];
  grouping[swap.other] = chain;
}

static void try_swap(void *argument, int index, int worker) {
  const Tabu *tabu = argument;
  int *trial = tabu->trials[worker];
  Random random = random_stream(tabu->seed, index);
  memcpy(trial, tabu->current, (size_t)tabu->units->count * sizeof(int));
  apply(trial, tabu->swaps.items[index]);
  Subsets *subsets = schedule_cubes(trial, tabu, trial, &random);
  tabu->swaps.items[index].cycles = cycles_of(tabu, subsets);
  mem_free(subsets);
  if (worker == 0)
    runtime_progress(tabu->context->runtime,
                     "tabu search: iteration %d, the best has %d patterns in %d subsets",
                     tabu->tabu.count, tabu->best_subsets->plays.count, tabu->best_subsets->count);
}

/* Returns the iterations made. */
static int search(Tabu *tabu, TabuOptions options) {
  Runtime *runtime = tabu->context->runtime;
  tabu->trials = MEM_ARRAY(tabu, int *, runtime->threads);
  for (int worker = 0; worker < runtime->threads; worker++)
    tabu->trials[worker] = MEM_ARRAY(tabu, int, tabu->units->count);
  tabu->current = relation_grouping(tabu, tabu->context, tabu->captures);
  judge_current(tabu, NULL);
  int iteration = 0;
  for (int idle = 0; iteration < options.iterations && idle < options.patience; iteration++) {
    LIST_PUSH(tabu, tabu->tabu, tabu->digest);
    list_swaps(tabu, options.swaps);
    if (tabu->swaps.count == 0)
      break;
    tabu->seed = random_next(&tabu->random);
    runtime_parallel(runtime, tabu->swaps.count, try_swap, tabu);
    int best = 0;
    for (int i = 1; i < tabu->swaps.count; i++)
      if (tabu->swaps.items[i].cycles < tabu->swaps.items[best].cycles)
        best = i;
    tabu->digest = digest_after(tabu, tabu->swaps.items[best]);
    apply(tabu->current, tabu->swaps.items[best]);
    Random again = random_stream(tabu->seed, best);
    idle = judge_current(tabu, &again) ? 0 : idle + 1;
  }
  return iteration;
}

/* The plays, a subset after another, filled at random. */
static Patterns *write_plays(Tabu *tabu, const Procedure *grouped) {
  const Subsets *subsets = tabu->best_subsets;
  const Model *model = tabu->context->model;
  int chains = tabu->units->chain_count;
  Groups plays = order_groups(tabu, subsets->subset_of, subsets->plays.items, subsets->plays.count,
                              subsets->count);
  const Patterns *held = fill_run(tabu, tabu->context, subsets->held, FILL_RANDOM);
  Patterns *patterns = patterns_create(tabu, procedure_width(grouped));
  uint8_t *row = MEM_ARRAY(tabu, uint8_t, patterns->width);
  for (int subset = 0; subset < subsets->count; subset++)
    for (int at = plays.start[subset]; at < plays.start[subset + 1]; at++) {
      int active = plays.items[at] % chains;
      patterns_unpack(tabu->cubes, plays.items[at] / chains, row);
      for (int column = 0; column < model->width; column++) {
        int cell = procedure_column_cell(grouped, column);
        if (cell >= 0 && grouped->clock_group[cell] != active)
          row[column] = patterns_get(held, subset, column);
        if (row[column] == LOGIC_X)
          row[column] = schedule_reset_off(model->netlist, grouped, column);
        if (row[column] == LOGIC_X)
          row[column] = model->is_clock[column] || random_bit(&tabu->random);
      }
      for (int column = model->width; column < patterns->width; column++)
        row[column] = (column - model->width) / 2 == active;
      patterns_append(patterns, row);
    }
  return patterns;
}

static Patterns *drop_useless(void *owner, Tabu *tabu, const Procedure *grouped,
                              const Patterns *patterns) {
  Runtime *runtime = tabu->context->runtime;
  Context context = {.runtime = runtime,
                     .model = model_build(tabu, runtime, tabu->context->model->netlist, grouped)};
  const Grades *grades = grade_faults(tabu, &context, patterns, NULL, 1);
  bool *useful = MEM_ARRAY(tabu, bool, patterns->count);
  for (int target = 0; target < context.model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      useful[grades->first[target]] = true;
  Patterns *kept = patterns_create(owner, patterns->width);
  for (int row = 0; row < patterns->count; row++)
    if (useful[row])
      patterns_append_row(kept, patterns, row);
  return kept;
}

static CapturePairs pairs_by_cell(void *owner, const Units *units, const CapturePairs *pairs) {
  CapturePairs named = {0};
  for (int i = 0; i < pairs->count; i++)
    LIST_PUSH(owner, named,
              (CapturePair){pairs->items[i].cube,
                            units->cells.items[units->cells.start[pairs->items[i].cell]]});
  return named;
}

PublishedGrouping grouping_published(void *owner, const Context *context, const Units *units,
                                     const Patterns *cubes, TabuOptions options) {
  if ((int64_t)cubes->count * units->chain_count > INT_MAX)
    fail(ERROR_USAGE, "E370", "%d cubes on %d chains are too many for -published", cubes->count,
         units->chain_count);
  Tabu *tabu = MEM_NEW(owner, Tabu);
  *tabu = (Tabu){.context = context,
                 .units = units,
                 .captures = captures_find(tabu, context, units, cubes),
                 .cubes = cubes,
                 .random = random_stream(context->seed, -1),
                 .best = MEM_ARRAY(tabu, int, units->count)};
  PublishedGrouping result = {.iterations = options.random ? 0 : search(tabu, options)};
  for (int attempt = 0; options.random && attempt < RANDOM_GROUPINGS; attempt++) {
    tabu->current = grouping_random(tabu, units, &tabu->random);
    judge_current(tabu, NULL);
  }
  result.grouped.chains = grouping_chains(owner, context->runtime, units, tabu->best);
  const Procedure *grouped =
      grouping_protocol(tabu, context->model->procedure, result.grouped.chains);
  result.grouped.patterns = drop_useless(owner, tabu, grouped, write_plays(tabu, grouped));
  result.mandatory = pairs_by_cell(owner, units, &tabu->captures->mandatory);
  result.temporary = pairs_by_cell(owner, units, &tabu->captures->temporary);
  result.subsets = tabu->best_subsets->count;
  result.repeats = tabu->best_subsets->plays.count - cubes->count;
  mem_free(tabu);
  return result;
}
