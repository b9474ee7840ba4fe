/* Chain grouping: which scan cells form each of the chains that are clocked one at a time. After
 * You, Iwagaki, Inoue and Fujiwara, "A Low Power Deterministic Test Using Scan Chain Disable
 * Technique". sequence.h makes our own test for such chains. */
#ifndef LCPSH_GROUPING_H
#define LCPSH_GROUPING_H

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/base/random.h"
#include "lcpsh/design/placement.h"

/* What is shared out. A unit is a scan cell, or a sub-chain of cells that stay together. A grouping
 * is an array with the chain of each unit. */
typedef struct {
  int chain_count; /* at most `count` */
  int count;
  Groups cells; /* of each unit, from scan-in to scan-out */
  int *of_cell;
  /* For each cell, or NULL without a placement. Within a chain, neighbouring units whose first
   * cells are of one kind are then ordered for short wires. */
  const Spot *spots;
  const int64_t *kind;
} Units;

/* `ties` has `tie_count` sub-chains, no cell twice. Units are in the order of their first cells in
 * `order`, which lists every cell, and keep that order within a chain. They have no spots. */
Units *units_create(void *owner, int chain_count, int cell_count, const int *order,
                    const Groups *ties, int tie_count);

static inline int unit_size(const Units *units, int unit) {
  return units->cells.start[unit + 1] - units->cells.start[unit];
}

/* Puts each unit whose chain is negative in the shortest chain, the largest first, and equal ones
 * in random order. */
void grouping_complete(void *scratch, const Units *units, int *grouping, Random *random);

/* A balanced grouping at random. */
int *grouping_random(void *owner, const Units *units, Random *random);

Chains *grouping_chains(void *owner, const Runtime *runtime, const Units *units,
                        const int *grouping);

/* The same groups, with the units in their own order whatever their spots. */
Chains *grouping_unordered(void *owner, const Units *units, const Chains *chains);

/* The procedure with a clock group for each chain. */
Procedure *grouping_protocol(void *owner, const Procedure *procedure, const Chains *chains);

/* For each node of a model, the response column that it is observed for, or -1. */
int *grouping_observers(void *owner, const Model *model);

/* Which cells each hard test uses. */
typedef struct Locality Locality;

/* `patterns` is a compact, fully specified set. The context has no clock groups. */
Locality *locality_create(void *owner, const Context *context, const Units *units,
                          const Patterns *patterns);

/* A balanced grouping in which those tests span few chains. Attempt 0 is by tabu search. The others
 * are by annealing, and each weighs the tests differently.
 */
int *locality_grouping(void *owner, const Locality *locality, int attempt);

typedef struct {
  Chains *chains;
  Patterns *patterns; /* fully specified, under grouping_protocol() */
} Grouped;

typedef struct {
  const Patterns *patterns; /* the test to be replaced, whose faults are kept */
  const Patterns *complete; /* a safe completion of each */
  const Locality *locality; /* NULL to group the cells at random */
  Effort effort;
} GroupingStart;

/* The cycles of the test on the way; 0 for a draft that could not keep to the limit. */
typedef struct {
  int64_t first_draft;
  int64_t best_draft;
  int drafts;
} GroupingStages;

/* Our method: the shortest test found, over several groupings. */
Grouped grouping_generate(void *owner, const Context *context, const Units *units,
                          const GroupingStart *start, GroupingStages *stages);

typedef struct {
  int cube;
  int cell; /* that captures its response; the first cell of a sub-chain stands for all of it */
} CapturePair;

typedef LIST(CapturePair) CapturePairs;

typedef struct {
  int iterations; /* the most that the tabu search makes */
  int patience;   /* the most in a row without a new best */
  int swaps;      /* the most tried in one of them, chosen at random; 0 for all */
  bool random;    /* instead of all that, the best of ten random groupings */
} TabuOptions;

typedef struct {
  Grouped grouped;
  CapturePairs mandatory;
  CapturePairs temporary;
  int iterations;
  int subsets; /* these two count what was scheduled, before fault simulation drops any */
  int repeats;
} PublishedGrouping;

/* The paper's procedure, on stuck-at cubes. The context has no clock groups. */
PublishedGrouping grouping_published(void *owner, const Context *context, const Units *units,
                                     const Patterns *cubes, TabuOptions options);

/* The paper's Theorem 1, for `patterns` in `subsets` D-compatible subsets. */
int64_t grouping_formula(int cell_count, int chain_count, int patterns, int subsets);

#endif
