/* Defect-aware fill, by MFA and then by search: low shift power, at scan-in and at scan-out, with
 * high coverage of the faults that the cubes were not made for. docs/methods/defect_aware_fill.md
 * describes the method.
 */
#ifndef LCPSH_DEFECT_FILL_H
#define LCPSH_DEFECT_FILL_H

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/model/exclusions.h"

enum { DEFECT_FILL_DEFAULT_PERCENT = 20 };

/* The patterns on the way. */
typedef struct {
  Patterns *selected; /* by MFA and output deviations */
  Patterns *lowered;  /* in shift power, and into safety */
} DefectFillStages;

typedef struct {
  double percent; /* how much coverage counts: from 0, for shift power alone, to 100 */
  Effort effort;
  const Exclusions *exclusions; /* may be NULL */
  const Patterns *completions;  /* NULL, or a known completion of each cube */
  DefectFillStages *stages;     /* receives them, with the result's owner; may be NULL */
} DefectFillOptions;

/* The filled patterns, in the same order. A pattern is above the context's limit only if that of
 * fill_best() would be too. */
Patterns *defect_fill(void *owner, const Context *context, const Patterns *cubes,
                      const DefectFillOptions *options);

#endif
