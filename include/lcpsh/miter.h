/* Test generation on MiniSat, exact under three values. Only the cones of a fault are encoded. The
 * faulty copy is that of its stem, so one solver serves all the faults of a fanout-free region,
 * each as a set of assumptions. One miter serves one thread. */
#ifndef LCPSH_MITER_H
#define LCPSH_MITER_H

#include "lcpsh/context.h"
#include "lcpsh/sat.h"

typedef struct Miter Miter;

/* If `limited`, tests must also keep the meter's toggle sum within the context's limit, which takes
 * an adder tree over the whole design. */
Miter *miter_create(void *owner, const Context *context, bool limited);

/* Drops the solver, so that later answers do not depend on earlier questions. */
void miter_reset(Miter *miter);

/* On success, writes the test over the columns of `pattern` that matter to it. */
Outcome miter_solve(Miter *miter, const Target *target, int64_t conflicts, uint8_t *pattern);

/* Rules out one fully specified pattern, until the miter is reset or moves to another stem. */
void miter_forbid(Miter *miter, const uint8_t *pattern);

#endif
