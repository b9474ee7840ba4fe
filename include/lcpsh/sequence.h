/* Test generation for chains that are clocked one at a time. docs/grouping.md has the method. */
#ifndef LCPSH_SEQUENCE_H
#define LCPSH_SEQUENCE_H

#include "lcpsh/atpg.h"

/* Fully specified patterns within the limit that detect the ascending `targets`, in the order that
 * gives the shortest schedule found. Clock group c of the context's protocol is its chain c.
 *
 * `witnesses` are fully specified, clock the same chains at launch and at capture, and detect every
 * target. It fails if some target has no test that it can bring within the limit. */
Patterns *sequence_generate(void *owner, const Context *context, const Patterns *witnesses,
                            const IntList *targets, Effort effort);

#endif
