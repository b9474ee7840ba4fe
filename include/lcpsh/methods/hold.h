/* Makes a method's patterns keep to the limits that its meter only comes close to: the drop on the
 * whole grid, and the worst shift cycle. Without such limits, nothing here changes anything. */
#ifndef LCPSH_HOLD_H
#define LCPSH_HOLD_H

#include "lcpsh/atpg/atpg.h"

/* `patterns` are fully specified, and follow `options->given`. Those that break a limit are mended,
 * moved or dropped. Unless `verdicts` is NULL, tests are then generated for the options' targets
 * that are testable and left, and quiet patterns may come between the others. */
Patterns *hold_tests(void *owner, const Context *context, Patterns *patterns,
                     const AtpgOptions *options, uint8_t *verdicts);

/* Mends the fills of cubes in place. One that cannot be mended becomes its row of `safe`, unless
 * that is NULL. `after` has the patterns that will follow, or is NULL. */
void hold_fills(const Context *context, Patterns *filled, const Patterns *cubes,
                const Patterns *safe, const Patterns *after);

enum { NO_SPACER = -1 };

/* The rows in an order in which every shift cycle keeps to its limits, after the last of `given`,
 * which may be NULL. The order changes little. A row that fits nowhere is left out. The first
 * `settled` are known to keep to them as they are. The last row may be the `spacer`, which comes
 * before and after each row that fits only so, and nowhere else. */
IntList hold_order(void *owner, const Context *context, const Patterns *given,
                   const Patterns *patterns, int settled, int spacer);

/* For each pattern: does its load, or the last one's unload, break a limit on shift cycles? */
bool *hold_find_loud_loads(void *owner, const Context *context, const Patterns *patterns);

#endif
