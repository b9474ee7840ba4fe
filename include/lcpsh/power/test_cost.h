/* What a test costs in time and power. The power of a clock cycle, shift or capture, is the number
 * of scan cells that toggle in it. The chains start at 0, or as a codec's chain test leaves them,
 * and the last unload shifts in 0. */
#ifndef LCPSH_TEST_COST_H
#define LCPSH_TEST_COST_H

#include "lcpsh/sim/context.h"

typedef struct {
  int patterns;
  int64_t cycles;
  int64_t toggles; /* in all the cycles */
  int peak;        /* the toggles of the worst cycle */
} TestCost;

/* What chain grouping is compared with. */
typedef struct {
  TestCost start;     /* the set that was grouped, on one plain chain */
  TestCost compact;   /* the smallest set found for its faults, likewise */
  TestCost staggered; /* the first, on chains that shift one at a time but capture together */
  TestCost random;    /* the first, with a random fill; the others have that of the grouped test */
} PlainCosts;

/* Of the patterns' schedule through the context's chains. A cell that is X counts as toggling. */
TestCost test_cost(void *scratch, const Context *context, const Patterns *patterns);

static inline double test_cost_mean(const TestCost *cost) {
  return cost->cycles > 0 ? (double)cost->toggles / (double)cost->cycles : 0;
}

#endif
