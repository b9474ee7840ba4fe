#include "lcpsh/methods/flow.h"
#include "lcpsh/methods/hold.h"

#include "lcpsh/atpg/clock_gates.h"
#include "lcpsh/atpg/descent.h"
#include "lcpsh/methods/compact.h"
#include "lcpsh/methods/defect_fill.h"
#include "lcpsh/methods/xid.h"
#include "lcpsh/sim/grade.h"

enum { RANKING_ROUNDS = 4, MERGE_ATTEMPTS = 8 };

typedef struct {
  void *scratch;
  const Context *context;
  const FlowOptions *options;
  uint8_t *verdicts;
  const IntList *targets; /* those that the given patterns leave to the new ones */
  FlowResult result;
} Flow;

static Patterns *make_cubes(const Flow *flow, const Patterns *patterns) {
  XidOptions options = {.detections = flow->options->atpg.detections, .targets = flow->targets};
  return xid_run(flow->scratch, flow->context, patterns, options);
}

static Patterns *drop_redundant(const Flow *flow, const Patterns *patterns) {
  return compact_drop_redundant(flow->scratch, flow->context, patterns, flow->targets);
}

/* First-fit merging, in which each group of cubes always has a safe completion. */
static Patterns *merge_under_limit(const Flow *flow, const Patterns *cubes, const Patterns *full) {
  const Context *context = flow->context;
  Patterns *groups = patterns_create(flow->scratch, cubes->width);
  Patterns *safe = patterns_create(flow->scratch, cubes->width);
  Patterns *merged = patterns_create(flow->scratch, cubes->width);
  Descent *descent = descent_create(flow->scratch, context,
                                    power_tracker_create(flow->scratch, context->meter), NULL);
  for (int cube = cubes->count - 1; cube >= 0; cube--) {
    int attempts = 0;
    bool placed = false;
    runtime_poll(context->runtime);
    for (int group = 0; group < groups->count && attempts < MERGE_ATTEMPTS && !placed; group++) {
      if (!patterns_compatible(groups, group, cubes, cube))
        continue;
      attempts++;
      patterns_resize(merged, 0);
      patterns_overlay(merged, patterns_append_row(merged, groups, group), cubes, cube);
      descent_load(descent, safe, group, merged, 0);
      placed = descent_greedy(descent, context->limit, NULL) <= context->limit;
      if (placed) {
        patterns_overlay(groups, group, cubes, cube);
        patterns_pack(safe, group, descent->vector->pattern);
      }
    }
    if (!placed) {
      patterns_append_row(groups, cubes, cube);
      patterns_append_row(safe, full, cube);
    }
  }
  return safe;
}

static Patterns *compact_statically(const Flow *flow, const Patterns *generated) {
  const Patterns *full = drop_redundant(flow, generated);
  const Patterns *cubes = make_cubes(flow, full);
  if (flow->context->limit != NO_LIMIT)
    return drop_redundant(flow, merge_under_limit(flow, cubes, full));
  cubes = compact_merge_cubes(flow->scratch, flow->context, cubes);
  return drop_redundant(flow, fill_run(flow->scratch, flow->context, cubes, FILL_RANDOM));
}

/* For each pattern, minus the faults that it is the first to detect. */
static int64_t *losses_in_order(const Flow *flow, const Patterns *patterns) {
  const Grades *grades = grade_faults(flow->scratch, flow->context, patterns, flow->targets, 1);
  int64_t *loss = MEM_ARRAY(flow->scratch, int64_t, patterns->count);
  for (int target = 0; target < flow->context->model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      loss[grades->first[target]] -= flow->context->model->targets[target].weight;
  return loss;
}

/* Puts the patterns that add most first, and cuts the set at the cap or the goal. */
static Patterns *truncate_set(const Flow *flow, const Patterns *patterns) {
  const int64_t *loss = losses_in_order(flow, patterns);
  for (int round = 0; round < RANKING_ROUNDS; round++) {
    int *order = order_identity(flow->scratch, patterns->count);
    order_by_key(flow->scratch, order, patterns->count, loss);
    patterns = patterns_select(flow->scratch, patterns, order, patterns->count);
    loss = losses_in_order(flow, patterns);
  }
  int cap =
      flow->options->atpg.max_patterns > 0 ? flow->options->atpg.max_patterns : patterns->count;
  int64_t missing = flow->options->atpg.coverage_goal > 0
                        ? atpg_faults_for_goal(flow->context->model, &flow->options->atpg,
                                               flow->verdicts, flow->targets)
                        : INT64_MAX;
  int count = 0;
  for (; count < min_int(cap, patterns->count) && missing > 0; count++)
    missing += loss[count];
  return patterns_select(flow->scratch, patterns, order_identity(flow->scratch, count), count);
}

static const IntList *open_targets(const Flow *flow) {
  const AtpgOptions *options = &flow->options->atpg;
  const Patterns *given = options->given && options->detections == 1
                              ? options->given
                              : patterns_create(flow->scratch, flow->context->model->width);
  const Grades *grades = grade_faults(flow->scratch, flow->context, given, options->targets, 1);
  return grade_select(flow->scratch, flow->context->model, grades, options->targets, false);
}

/* A set that is cut at a cap or a goal gets no more patterns. */
static Patterns *hold(const Flow *flow, Patterns *patterns) {
  AtpgOptions options = flow->options->atpg;
  options.compact = flow->options->compaction != COMPACT_NONE;
  return hold_tests(flow->scratch, flow->context, patterns, &options,
                    options.max_patterns > 0 || options.coverage_goal > 0 ? NULL : flow->verdicts);
}

/* Everything after generation. The result is replaced only at the end. */
static void finish(void *argument) {
  Flow *flow = argument;
  const FlowOptions *options = flow->options;
  Patterns *patterns = flow->result.patterns;
  flow->targets = open_targets(flow);
  if (options->compaction == COMPACT_STATIC && options->atpg.detections == 1)
    patterns = compact_statically(flow, patterns);
  if (options->atpg.coverage_goal > 0 ||
      (options->atpg.max_patterns > 0 && options->atpg.max_patterns < patterns->count))
    patterns = truncate_set(flow, patterns);
  if (patterns->count < flow->result.patterns->count)
    flow->result.lower_bound = 0; /* it counted faults that are now given up */
  if (flow->context->limit != NO_LIMIT && options->atpg.detections == 1)
    patterns = clock_gates_close(flow->scratch, flow->context, patterns, flow->targets);
  Patterns *held = hold(flow, patterns);
  flow->result.lower_bound = held == patterns ? flow->result.lower_bound : 0;
  patterns = held;
  if (options->fill == FILL_AS_GENERATED) {
    flow->result.patterns = patterns;
    return;
  }
  Patterns *cubes = make_cubes(flow, patterns);
  if (options->fill == FILL_NONE)
    flow->result = (FlowResult){cubes, patterns, flow->result.lower_bound, false};
  else if (options->fill == FILL_BEST)
    flow->result.patterns = fill_best(flow->scratch, flow->context, cubes, patterns);
  else if (options->fill == FILL_DEFECT_AWARE)
    flow->result.patterns =
        defect_fill(flow->scratch, flow->context, cubes,
                    &(DefectFillOptions){DEFECT_FILL_DEFAULT_PERCENT, options->atpg.effort,
                                         options->exclusions, patterns, NULL});
  else
    flow->result.patterns = fill_run(flow->scratch, flow->context, cubes, options->fill);
  if (options->fill == FILL_BEST || options->fill == FILL_DEFECT_AWARE)
    hold_fills(flow->context, flow->result.patterns, cubes, patterns, NULL);
}

FlowResult flow_atpg(void *owner, const Context *context, const FlowOptions *options,
                     uint8_t *verdicts) {
  Flow flow = {mem_scope(owner), context, options, verdicts, NULL, {0}};
  AtpgOptions generation = options->atpg;
  generation.compact = options->compaction == COMPACT_DYNAMIC;
  generation.quiet = options->compaction == COMPACT_NONE;
  AtpgResult generated = atpg_generate(flow.scratch, context, &generation, verdicts);
  flow.result =
      (FlowResult){generated.patterns, NULL, generated.lower_bound, generated.interrupted};
  if (!flow.result.interrupted)
    flow.result.interrupted = !runtime_survive_cancel(context->runtime, finish, &flow);
  procedure_enforce(context->model->procedure, flow.result.patterns);
  if (flow.result.completions)
    procedure_enforce(context->model->procedure, flow.result.completions);
  mem_move(flow.result.patterns, owner);
  mem_move(flow.result.completions, owner);
  mem_free(flow.scratch);
  return flow.result;
}
