#include "lcpsh/synth.h"

#include "lcpsh/compact.h"
#include "lcpsh/grade.h"
#include "synthesis.h"

/* Those of `targets` (NULL for all) that `patterns` do not detect. */
static IntList *missed_by(void *owner, const Context *context, const Patterns *patterns,
                          const IntList *targets) {
  Grades *grades = grade_faults(owner, context, patterns, targets, 1);
  IntList *missed = grade_select(owner, context->model, grades, targets, false);
  mem_free(grades);
  return missed;
}

/* The targets to save, as synth_safe() describes them. */
static IntList *unsafe_targets(void *owner, const Context *context, const Patterns *safe,
                               const Patterns *unsafe, bool published, uint8_t *verdicts) {
  const Grades *by_safe = grade_faults(owner, context, safe, NULL, 1);
  const IntList *missed = grade_select(owner, context->model, by_safe, NULL, false);
  const Grades *by_unsafe = grade_faults(owner, context, unsafe, missed, 1);
  IntList *targets = MEM_NEW(owner, IntList);
  for (int target = 0; target < context->model->target_count; target++) {
    if (by_safe->count[target] > 0 || by_unsafe->count[target] > 0)
      verdicts[target] = VERDICT_TESTABLE;
    if (by_unsafe->count[target] > 0 ||
        (!published && by_safe->count[target] == 0 && verdicts[target] == VERDICT_TESTABLE))
      LIST_PUSH(targets, *targets, target);
  }
  return targets;
}

static Patterns *generate(void *owner, const Context *context, const IntList *targets,
                          Effort effort, uint8_t *verdicts) {
  AtpgOptions options = {.effort = effort, .compact = true, .detections = 1, .targets = targets};
  AtpgResult result = atpg_generate(owner, context, &options, verdicts);
  if (result.interrupted)
    fail(ERROR_INTERRUPTED, "interrupted");
  return result.patterns;
}

/* Generation goes first because it packs many faults into a pattern, where synthesis spends nearly
 * a pattern on each. Synthesis then has a second, independent try at the faults that are left. */
SynthResult synth_safe(void *owner, const Context *context, const Patterns *patterns,
                       SynthOptions options, uint8_t *verdicts) {
  void *scratch = mem_scope(owner);
  Patterns *safe = grade_by_safety(scratch, context, patterns, true);
  const Patterns *unsafe = grade_by_safety(scratch, context, patterns, false);
  const IntList *targets =
      unsafe_targets(scratch, context, safe, unsafe, options.published, verdicts);
  SynthResult result = {.safe = safe->count};

  Patterns *added = options.published || targets->count == 0
                        ? patterns_create(scratch, patterns->width)
                        : generate(scratch, context, targets, options.effort, verdicts);
  result.generated = added->count;
  Patterns *bases = patterns_copy(scratch, safe);
  patterns_append_all(bases, added);
  Synthesized synthesized =
      synthesize(scratch, context, bases, unsafe, missed_by(scratch, context, added, targets));
  patterns_append_all(added, synthesized.patterns);
  result.tries = synthesized.tries;
  result.successes = synthesized.patterns->count;
  result.care = synthesized.care;
  result.added = added->count;

  const IntList *kept = compact_double_detection(scratch, context, added, targets, REST_BY_POWER);
  for (int i = 0; i < kept->count; i++)
    patterns_append_row(safe, added, kept->items[i]);
  result.kept = kept->count;
  result.patterns = mem_move(safe, owner);
  mem_free(scratch);
  return result;
}
