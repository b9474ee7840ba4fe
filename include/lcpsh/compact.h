/* Static compaction that ignores power. None of it loses a detected fault. */
#ifndef LCPSH_COMPACT_H
#define LCPSH_COMPACT_H

#include "lcpsh/context.h"

/* The order in which double detection takes the patterns that have no essential fault. */
typedef enum { REST_REVERSED, REST_BY_POWER } RestOrder;

/* Double detection (Kajihara et al., "Cost-Effective Generation of Minimal Test Sets for Stuck-at
 * Faults in Combinational Logic Circuits"): the ascending rows to keep, so that every one of
 * `targets` (NULL for all) that was detected still is. */
IntList *compact_double_detection(void *owner, const Context *context, const Patterns *patterns,
                                  const IntList *targets, RestOrder order);

/* Colours the conflict graph of the cubes, and merges the cubes of each colour. */
Patterns *compact_merge_cubes(void *owner, const Context *context, const Patterns *cubes);

/* Repeats X-identification, colouring, fill and double detection until nothing merges. */
Patterns *compact_coloring(void *owner, const Context *context, const Patterns *patterns);

#endif
