/* What a tester does, cycle by cycle. It follows from the procedure, the chains and the patterns,
 * and is stored nowhere, so it cannot be stale.
 *
 * A test of n patterns has n + 1 steps. Step s shifts some chains, each by its own length, which
 * unloads them and loads pattern s; then it applies that pattern, in one cycle if it is a stuck-at
 * test and otherwise in two. The last step only unloads. There are no other cycles.
 *
 * Plain chains all shift in every step, together. Chains that are clocked one at a time shift one
 * after another, and only if they must: in the first step, if the pattern before pulsed them or
 * had a reset on, or if they do not hold what the pattern needs. */
#ifndef LCPSH_SCHEDULE_H
#define LCPSH_SCHEDULE_H

#include "lcpsh/base/order.h"
#include "lcpsh/design/chains.h"
#include "lcpsh/procedure/columns.h"

typedef struct {
  int pattern_count;
  Groups shifted;   /* for each step, the chains that it shifts, ascending */
  Groups pulsed[2]; /* for each Pulse and pattern, the chains in which it clocks a cell */
  Groups clocked;   /* for each pattern, those of either pulse */

  /* The patterns as they are applied. A chain that stays in place for several cubes has the bits of
   * all of them in each; any value will do for an X that remains, except that a reset is off. */
  Patterns *applied;

  int64_t loads;  /* of one chain, with the last step's unloads */
  int64_t cycles; /* of the whole test; 0 if there are no patterns */
  int several;    /* the patterns that clock more than one chain */
} Schedule;

Schedule *schedule_create(void *owner, const Netlist *netlist, const Procedure *procedure,
                          const Chains *chains, const Patterns *patterns);

/* The cycles that `pattern_count` patterns take through plain chains of up to `length` cells. */
int64_t schedule_plain_cycles(const Procedure *procedure, int length, int pattern_count);

/* `filled` is a fill of the scheduled cubes. Gives it the bits of `applied`, and each chain that
 * stays in place those of the pattern that loads it, so that the fill adds no load. */
void schedule_share(const Schedule *schedule, const Procedure *procedure, const Chains *chains,
                    Patterns *filled);

/* The value that keeps a pattern's column from resetting cells, clocked or not; LOGIC_X if it is no
 * reset input. */
uint8_t schedule_reset_off(const Netlist *netlist, const Procedure *procedure, int column);

#endif
