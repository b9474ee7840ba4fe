/* The exact search for a test within the power limits, under any metric. docs/methods/guards.md
 * explains the method. One search serves one thread. */
#ifndef LCPSH_LIMIT_SEARCH_H
#define LCPSH_LIMIT_SEARCH_H

#include "lcpsh/power/power_bounds.h"
#include "lcpsh/sat/sat.h"
#include "lcpsh/sim/context.h"

typedef struct LimitSearch LimitSearch;

/* In the units of sat_work(). */
typedef struct {
  int64_t bounding; /* for a lower bound on the power */
  int64_t adding;   /* if that does not settle it, with an adder tree over the limit */
  int64_t pricing;  /* after a proof by the bound, for the lowest power of any test */
  /* NULL, or what replaces a test that is a little above the limit by one with less power. */
  void (*improve)(void *argument, uint8_t *pattern);
  void *argument;
} LimitBudget;

/* The context must have a limit. */
LimitSearch *limit_search_create(void *owner, const Context *context);

/* The power of an unpacked pattern under the first sum of limits.h; INT64_MAX if it breaks another
 * limit. */
int64_t limit_search_price(LimitSearch *search, const uint8_t *pattern);

/* `pattern` is a test of the target, unpacked and fully specified; a NULL target asks for any
 * pattern. It is replaced by the best that is found, which after OUTCOME_FOUND is within all the
 * limits. OUTCOME_IMPOSSIBLE is a proof that none is. `bound`, which is of the first sum of
 * limits.h, is narrowed. The outcome does not depend on earlier searches. */
Outcome limit_search_run(LimitSearch *search, const Target *target, LimitBudget budget,
                         uint8_t *pattern, PowerBound *bound);

#endif
