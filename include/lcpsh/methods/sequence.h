/* Test generation for chains that are clocked one at a time. docs/methods/chain_disabling.md has
 * the method. */
#ifndef LCPSH_SEQUENCE_H
#define LCPSH_SEQUENCE_H

#include "lcpsh/atpg/atpg.h"

/* In each function, clock group c of the context's procedure is its chain c, and `targets` is
 * ascending. Each returns fully specified patterns within the limit that detect them all, in the
 * order of their schedule. */

/* Makes a test quickly, and adds a deterministic measure of its time to *work. `witnesses` are
 * fully specified, clock the same chains at launch and at capture, and detect every target. Returns
 * NULL if some target has no test that it can bring within the limit. */
Patterns *sequence_draft(void *owner, const Context *context, const Patterns *witnesses,
                         const IntList *targets, Effort effort, int64_t *work);

/* Shortens a draft, for about so much work, and lowers its shift power. */
Patterns *sequence_refine(void *owner, const Context *context, const Patterns *draft,
                          const IntList *targets, Effort effort, int64_t work);

/* One after the other, for a few faults; it fails where the first returns NULL. */
Patterns *sequence_generate(void *owner, const Context *context, const Patterns *witnesses,
                            const IntList *targets, Effort effort);

#endif
