/* Patterns that a tester may apply: see `legal` in model.h. Each target needs that, so whatever
 * keeps a pattern's faults detected keeps it legal. These are for the patterns that come another
 * way. */
#ifndef LCPSH_LEGAL_PATTERNS_H
#define LCPSH_LEGAL_PATTERNS_H

#include "lcpsh/sim/context.h"

/* The rows that some fill could make illegal, ascending. */
IntList legal_find_breaches(void *owner, const Context *context, const Patterns *patterns);

/* Specifies a few more bits of each such cube, so that none can, wherever that is possible. The
 * bits are those of its row of `completions` if that is legal; the set may be NULL. */
void legal_settle(void *scratch, const Context *context, Patterns *cubes,
                  const Patterns *completions);

/* For each bus: can some state make it fight while the chains shift? */
bool *legal_shift_fights(void *owner, Runtime *runtime, const Netlist *netlist,
                         const Procedure *procedure);

#endif
