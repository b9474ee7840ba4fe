#include "lcpsh/methods/repair.h"

#include "lcpsh/methods/compact.h"
#include "lcpsh/methods/missed.h"
#include "lcpsh/power/power.h"
#include "lcpsh/sim/grade.h"
#include "synthesis.h"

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

/* Synthesis spends a pattern on every few faults, so they are packed anew. Those that fit no new
 * pattern keep their synthesised ones. */
static Patterns *generate(void *owner, const Context *context, const IntList *targets,
                          const Patterns *synthesized, Effort effort, uint8_t *verdicts) {
  AtpgOptions options = {.effort = effort,
                         .compact = true,
                         .detections = 1,
                         .targets = targets,
                         .fallback = synthesized};
  AtpgResult result = atpg_generate(owner, context, &options, verdicts);
  if (result.interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  return result.patterns;
}

static int count_faults(const Model *model, const IntList *targets) {
  int faults = 0;
  for (int i = 0; i < targets->count; i++)
    faults += model->targets[targets->items[i]].weight;
  return faults;
}

static Patterns *keep_needed(void *owner, const Context *context, const Patterns *patterns,
                             const IntList *targets) {
  const IntList *kept = compact_double_detection(owner, context, patterns, targets, REST_BY_POWER);
  return patterns_select(owner, patterns, kept->items, kept->count);
}

RepairResult synth_safe(void *owner, const Context *context, const Patterns *patterns,
                        RepairOptions options, uint8_t *verdicts) {
  const Model *model = context->model;
  void *scratch = mem_scope(owner);
  Patterns *safe = grade_by_safety(scratch, context, patterns, true);
  const Patterns *unsafe = grade_by_safety(scratch, context, patterns, false);
  const IntList *targets =
      unsafe_targets(scratch, context, safe, unsafe, options.published, verdicts);
  const IntList *excited = grade_select(
      scratch, model, grade_faults(scratch, context, unsafe, targets, 1), targets, true);
  Synthesized synthesized =
      options.published
          ? synthesize(scratch, context, safe, unsafe, excited)
          : synthesize_in_batches(scratch, context, safe, unsafe, excited, options.effort);
  Patterns *added = synthesized.patterns;
  const IntList *left = missed_by(scratch, context, added, targets);
  RepairResult result = {.safe = safe->count,
                         .targeted = count_faults(model, targets),
                         .tries = synthesized.tries,
                         .successes = added->count,
                         .care = synthesized.care};
  result.by_synthesis = result.targeted - count_faults(model, left);
  if (!options.published && (left->count > 0 || added->count > 1)) {
    const Patterns *generated =
        generate(scratch, context, targets, added, options.effort, verdicts);
    result.generated = generated->count;
    /* If synthesis has saved every fault in fewer patterns, those will do. */
    if (left->count > 0 || generated->count < added->count) {
      added = keep_needed(scratch, context, added, missed_by(scratch, context, generated, targets));
      patterns_append_all(added, generated);
    }
  }
  result.added = result.successes + result.generated;
  added = keep_needed(scratch, context, added, targets);
  result.kept = added->count;
  patterns_append_all(safe, added);
  result.patterns = mem_move(safe, owner);
  mem_free(scratch);
  return result;
}
