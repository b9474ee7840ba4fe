/* The drops of the watched cells in one cycle, as sums over the same pairs. */
#ifndef LCPSH_BANK_H
#define LCPSH_BANK_H

#include "lcpsh/power/drop_watch.h"

/* The sources that switch together are one row. */
typedef struct {
  int cells;
  int stride; /* of a row, and of an array of sums */
  int rows;
  Literal (*pairs)[2];
  int32_t *weights;
  Groups node_rows;
  /* For each cell, the rows of the toggles that weigh most there, the heaviest first. It is empty
   * where the drop comes from too many for a few to matter. */
  IntList *heaviest;
} Bank;

Bank *bank_create(void *owner, const Model *model, const DropWatch *watch);

static inline LimitPair bank_pair(const Bank *bank, int row, int cell) {
  return (LimitPair){bank->pairs[row][0], bank->pairs[row][1],
                     bank->weights[(ptrdiff_t)row * bank->stride + cell]};
}

/* The sums of each loaded pattern, `stride` apart. */
int32_t *bank_sum_block(void *owner, const Bank *bank, BlockSim *sim);

/* The sums of a tracker's pattern. */
typedef struct {
  const Bank *bank;
  int32_t *sums;
  bool *costs;     /* for each row */
  int *changed[2]; /* the rows that have ceased to cost, and those that have begun */
  int changes[2];
} BankGauge;

BankGauge bank_gauge_create(void *owner, const Bank *bank);

/* Call this once for each node that may have changed, and then bank_gauge_sum(). */
static inline void bank_gauge_notice(BankGauge *gauge, const VectorSim *tracker, int node) {
  const Bank *bank = gauge->bank;
  for (int i = bank->node_rows.start[node]; i < bank->node_rows.start[node + 1]; i++) {
    int row = bank->node_rows.items[i];
    bool costs = pair_costs(tracker, &(LimitPair){bank->pairs[row][0], .b = bank->pairs[row][1]});
    gauge->changed[costs][gauge->changes[costs]] = row;
    gauge->changes[costs] += costs != gauge->costs[row];
    gauge->costs[row] = costs;
  }
}

void bank_gauge_sum(BankGauge *gauge);

#endif
