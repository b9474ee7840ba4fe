/* What is left for a method to test. */
#ifndef LCPSH_MISSED_H
#define LCPSH_MISSED_H

#include "lcpsh/sim/grade.h"

/* Those of `targets` (NULL for all) that `patterns` do not detect. */
static inline IntList *missed_by(void *owner, const Context *context, const Patterns *patterns,
                                 const IntList *targets) {
  Grades *grades = grade_faults(owner, context, patterns, targets, 1);
  IntList *missed = grade_select(owner, context->model, grades, targets, false);
  mem_free(grades);
  return missed;
}

#endif
