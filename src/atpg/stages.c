/* The order of the phases of test generation. */
#include "lcpsh/atpg/atpg.h"
#include "lcpsh/power/metrics.h"

#include "dynamic_compaction.h"
#include "lcpsh/atpg/regions.h"

#include <assert.h>
#include <math.h>
#include <string.h>

typedef enum { STAGE_CLASSIFY, STAGE_GENERATE, STAGE_COMPLETE, STAGE_COMPACT, STAGE_DONE } Stage;

enum {
  /* Under a cap on the patterns: how many witnesses each is thought to stand for at most, and how
   * many more are made, in percent, since pruning may bring those under the cap. */
  WITNESSES_PER_PATTERN = 32,
  SPARE_PERCENT = 25,
  MOST_MENDING_PERCENT = 10 /* more patterns, for the faults that an overlay has lost */
};

typedef struct {
  Engine *engine;
  const AtpgOptions *options;
  bool only_finds; /* see atpg_find() */
  uint8_t *verdicts;
  int *wanted;        /* for each target, the detections still to be made */
  Patterns *patterns; /* the best so far, at every moment at which the run can be cancelled */
  const Patterns *given;
  const Patterns *overlay; /* of the findings' packed sets, within the limit; or NULL */
  const IntList *targets;  /* that the given patterns leave */
  int64_t goal;  /* stands for the cap and the coverage goal; 0 if the run does not stop early */
  bool thorough; /* classification may not stop early for `max_patterns` */
  int lower_bound;
  Stage stage;
  IntList aim; /* the stage's targets */
} Run;

static IntList *list_wanted(Run *run) {
  Engine *engine = run->engine;
  const AtpgOptions *options = run->options;
  run->given = options->given ? options->given : patterns_create(engine, engine->model->width);
  if (options->detections > 1)
    run->given = n_detect_distinct(engine, run->given);
  const Grades *grades =
      grader_run(engine, engine->grader, run->given, options->targets, options->detections);
  IntList *targets = MEM_NEW(engine, IntList);
  int count = options->targets ? options->targets->count : engine->model->target_count;
  for (int i = 0; i < count; i++) {
    int target = options->targets ? options->targets->items[i] : i;
    run->wanted[target] = options->detections - grades->count[target];
    if (grades->count[target] > 0)
      run->verdicts[target] = VERDICT_TESTABLE;
    if (run->wanted[target] > 0)
      LIST_PUSH(targets, *targets, target);
  }
  return targets;
}

/* The targets that have a witness in that row or a later one. */
static IntList *list_witnessed(const Run *run, int row) {
  IntList *testable = MEM_NEW(run->engine, IntList);
  for (int i = 0; i < run->targets->count; i++)
    if (run->engine->witness[run->targets->items[i]] >= row)
      LIST_PUSH(testable, *testable, run->targets->items[i]);
  return testable;
}

static IntList *list_testable(const Run *run) {
  return list_witnessed(run, 0);
}

static IntList *select_targets(const Run *run, const IntList *targets, bool detected) {
  Engine *engine = run->engine;
  Grades *grades = grader_run(engine, engine->grader, run->patterns, targets, 1);
  IntList *selected = grade_select(engine, engine->model, grades, targets, detected);
  mem_free(grades);
  return selected;
}

static int64_t weight_of(const Model *model, const IntList *targets) {
  int64_t weight = 0;
  for (int i = 0; i < targets->count; i++)
    weight += model->targets[targets->items[i]].weight;
  return weight;
}

/* Each stage returns the next, and leaves that one's targets in `aim`. */

static void adopt_findings(Run *run, const Findings *findings) {
  Engine *engine = run->engine;
  if (run->overlay)
    patterns_append_all(engine->witnesses, run->overlay);
  patterns_append_all(engine->witnesses, findings->tests);
  Grades *grades = grader_run(engine, engine->grader, engine->witnesses, run->targets, 1);
  if (engine_limited(engine))
    engine_need_bounds(engine);
  for (int i = 0; i < run->targets->count; i++) {
    int target = run->targets->items[i];
    engine->witness[target] = grades->first[target];
    engine->easiness[target] = findings->easiness[target];
    if (engine->bounds)
      engine->bounds[target] = findings->bounds[target];
    if (grades->first[target] != NO_PATTERN)
      run->verdicts[target] = VERDICT_TESTABLE;
    else if (run->verdicts[target] != VERDICT_TESTABLE)
      run->verdicts[target] = findings->verdicts[target];
  }
  mem_free(grades);
}

/* Are the witnesses within the limit, and so the best patterns until some are generated? */
static bool witnesses_are_safe(const Run *run) {
  return !engine_limited(run->engine) || run->options->findings;
}

static bool prunes(const Run *run) {
  return run->options->detections == 1 && run->options->compact;
}

/* So many percent of the cap on the patterns; 0 if there is none that the run can use. */
static int of_cap(const Run *run, int percent) {
  int64_t count = run->goal != 0 ? ((int64_t)run->options->max_patterns * percent + 99) / 100 : 0;
  return count < INT32_MAX / 2 ? (int)count : 0;
}

static Stage classify(Run *run) {
  Engine *engine = run->engine;
  const AtpgOptions *options = run->options;
  if (witnesses_are_safe(run))
    run->patterns = engine->witnesses;
  if (options->findings)
    adopt_findings(run, options->findings);
  else
    run->thorough = classification_run(
        engine, run->targets, options->quiet && !engine_limited(engine),
        run->thorough ? 0 : of_cap(run, 100 * WITNESSES_PER_PATTERN), run->verdicts);
  run->thorough |= options->findings != NULL;
  if (run->patterns == engine->witnesses &&
      (run->only_finds || (!options->compact && options->detections == 1)))
    return STAGE_DONE;
  run->aim = *list_witnessed(run, run->overlay ? run->overlay->count : 0);
  engine_share_facts(engine);
  if (options->findings && options->findings->quiet->count > 0)
    engine->quiet = patterns_copy(engine, options->findings->quiet);
  else if (engine_limited(engine) && !engine->quiet)
    engine_find_quiet_vectors(engine);
  return STAGE_GENERATE;
}

/* What the new patterns must detect for the coverage goal; 0 if there is none. */
static int64_t faults_for_goal(const Run *run) {
  double goal = run->options->coverage_goal;
  if (run->goal == 0 || goal == 0 || goal == 1)
    return 0;
  int64_t faults =
      atpg_faults_for_goal(run->engine->model, run->options, run->verdicts, run->targets);
  return faults > 0 ? faults : 1;
}

static CompactionPlan plan_generation(const Run *run) {
  Engine *engine = run->engine;
  int count = run->aim.count;
  CompactionPlan plan = {
      .targets = {mem_copy(engine, run->aim.items, count, sizeof(int)), count, 0},
      .searched = count,
      .patience = run->options->compact ? engine->budget.patience : 0,
      .from_witnesses = prunes(run),
      .most_patterns = run->overlay ? 2 + run->overlay->count * MOST_MENDING_PERCENT / 100
                                    : of_cap(run, 100 + SPARE_PERCENT),
      .enough_faults = faults_for_goal(run),
      .wanted = run->wanted,
  };
  order_by_key(engine, plan.targets.items, count, engine->easiness);
  return plan;
}

/* Its sets clash so much that packing all the faults again gives fewer patterns. */
static Stage drop_overlay(Run *run) {
  run->overlay = NULL;
  run->aim = *list_testable(run);
  for (int i = 0; i < run->aim.count; i++)
    run->wanted[run->aim.items[i]] = 1;
  return STAGE_GENERATE;
}

static Stage generate(Run *run) {
  Engine *engine = run->engine;
  int count = run->aim.count;
  CompactionPlan plan = plan_generation(run);
  Patterns *patterns = dynamic_compaction_run(engine, engine, &plan);
  if (run->overlay && patterns->count == plan.most_patterns)
    return drop_overlay(run);
  if (run->overlay) {
    Patterns *mending = patterns;
    patterns = patterns_copy(engine, run->overlay);
    patterns_append_all(patterns, mending);
  }
  run->patterns = patterns;
  runtime_poll(engine->context->runtime);
  if (!run->overlay && plan.most_patterns > 0 && patterns->count == plan.most_patterns)
    return STAGE_DONE;
  for (int i = 0; prunes(run) && i < count; i++)
    run->wanted[run->aim.items[i]] = 1;
  if (!run->thorough) {
    run->thorough = true;
    return STAGE_CLASSIFY;
  }
  IntList *detected = select_targets(run, &run->aim, true);
  if (plan.enough_faults > 0 && weight_of(engine->model, detected) >= plan.enough_faults) {
    run->aim = *detected;
    return STAGE_COMPACT;
  }
  run->aim = *select_targets(run, &run->aim, false);
  return STAGE_COMPLETE;
}

/* Appends, for each of the targets, the row of `tests` that `first` gives it, if any. */
static void add_tests(Run *run, const IntList *targets, const Patterns *tests, const int *first) {
  bool *added = MEM_ARRAY(run->engine, bool, tests->count);
  for (int i = 0; i < targets->count; i++) {
    int row = first[targets->items[i]];
    if (row == NO_PATTERN || added[row])
      continue;
    patterns_append_row(run->patterns, tests, row);
    added[row] = true;
  }
}

/* Returns the targets that it has no test for. */
static const IntList *add_fallbacks(Run *run, const IntList *missed) {
  Engine *engine = run->engine;
  if (!run->options->fallback)
    return missed;
  const Grades *grades = grader_run(engine, engine->grader, run->options->fallback, missed, 1);
  add_tests(run, missed, run->options->fallback, grades->first);
  return grade_select(engine, engine->model, grades, missed, false);
}

/* Without a limit, only X sources can leave a target undetected by the pass. */
static Stage complete(Run *run) {
  if (witnesses_are_safe(run))
    add_tests(run, &run->aim, run->engine->witnesses, run->engine->witness);
  else
    retargeting_run(run->engine, run->patterns, add_fallbacks(run, &run->aim));
  /* The sets of an overlay were pruned by those who made them. */
  if (run->only_finds || (run->overlay && run->options->effort != EFFORT_HIGH))
    return STAGE_DONE;
  /* A checkpoint may have left out targets that its patterns miss. */
  bool drops_some = prunes(run) && (run->aim.count > 0 || run->engine->resumed_from);
  run->aim = *(drops_some ? select_targets(run, list_testable(run), true) : list_testable(run));
  return STAGE_COMPACT;
}

static Stage compact(Run *run) {
  Engine *engine = run->engine;
  if (run->options->detections > 1)
    n_detect_run(engine, &run->patterns, run->given, &run->aim, run->options->detections);
  else if (prunes(run))
    pruning_run(engine, &run->patterns, &run->aim);
  if (prunes(run) && run->options->effort == EFFORT_HIGH && run->options->region_share == 0) {
    run->lower_bound = independent_faults_count(engine, run->patterns, &run->aim);
    exchange_run(engine, &run->patterns, &run->aim, run->lower_bound);
  }
  return STAGE_DONE;
}

/* It comes after all that a plain run does, so it never loses more faults than one. */
static void settle(Run *run) {
  Engine *engine = run->engine;
  const IntList *testable = list_testable(run);
  const IntList *lost = select_targets(run, testable, false);
  if (run->options->losses)
    run->options->losses->before_settling += (int)weight_of(engine->model, lost);
  int count = run->patterns->count;
  retargeting_settle(engine, run->patterns, lost);
  if (run->options->compact && run->patterns->count > count + count / 100)
    pruning_run(engine, &run->patterns, select_targets(run, testable, true));
}

/* Refuses a checkpoint that does not give its stage what the stage before would have. */
static void check_stage(Archive *archive, const Run *run, const Patterns *patterns) {
  Engine *engine = run->engine;
  bool midway = run->stage != STAGE_CLASSIFY && run->stage != STAGE_DONE;
  bool generated = run->stage == STAGE_COMPLETE || run->stage == STAGE_COMPACT;
  archive_need(archive, engine->quiet || !engine_limited(engine) || !midway,
               "it has no quiet vectors");
  archive_need(archive, patterns != engine->witnesses || (witnesses_are_safe(run) && !generated),
               "its stage has patterns of its own");
  for (int target = 0; target < engine->model->target_count; target++)
    archive_need(archive,
                 engine->witness[target] == NO_PATTERN || run->verdicts[target] == VERDICT_TESTABLE,
                 "a fault that has a test is not marked testable");
  for (int i = 0; i < run->aim.count; i++) {
    archive_need(archive, run->wanted[run->aim.items[i]] > 0, "it is for other faults");
    archive_need(archive, engine->witness[run->aim.items[i]] != NO_PATTERN, "a fault has no test");
  }
  if (witnesses_are_safe(run))
    safe_patterns_need(archive, engine->context, engine->witnesses);
  if (patterns != engine->witnesses)
    safe_patterns_need(archive, engine->context, patterns);
  if (run->stage != STAGE_COMPACT || !prunes(run))
    return;
  const Grades *grades = grader_run(archive, engine->grader, patterns, &run->aim, 1);
  archive_need(archive, grade_select(archive, engine->model, grades, &run->aim, false)->count == 0,
               "its patterns do not detect their faults");
}

static void carry_run(Archive *archive, void *state) {
  Run *run = state;
  Engine *engine = run->engine;
  bool reading = archive_is_reading(archive);
  int stage = (int)run->stage;
  archive_carry_int(archive, &stage, STAGE_CLASSIFY, STAGE_DONE);
  run->stage = (Stage)stage;
  archive_carry_flag(archive, &run->thorough);
  bool overlaid = run->overlay;
  archive_carry_flag(archive, &overlaid);
  run->overlay = overlaid ? run->overlay : NULL;
  archive_carry_int(archive, &run->lower_bound, 0, engine->model->target_count);
  engine_carry(archive, engine);
  archive_carry_bytes(archive, run->verdicts, engine->model->target_count, VERDICT_ABORTED);
  archive_carry_ascending(archive, engine, &run->aim, engine->model->target_count);

  /* A cancelled run keeps its patterns, so it gets them only once they are checked. */
  Patterns *patterns = reading ? patterns_create(engine, engine->model->width) : run->patterns;
  bool only_witnesses = patterns == engine->witnesses;
  archive_carry_flag(archive, &only_witnesses);
  if (only_witnesses)
    patterns = engine->witnesses;
  else
    filled_patterns_carry(archive, patterns);
  if (reading)
    check_stage(archive, run, patterns);
  run->patterns = patterns;
}

static const Patterns *overlay_findings(const Run *run) {
  const Findings *findings = run->options->findings;
  const Context *context = run->engine->context;
  if (!findings || findings->ends.count == 0 || !prunes(run))
    return NULL;
  Patterns *overlay =
      regions_overlay(run->engine, context->runtime,
                      &(RegionSets){findings->tests, findings->cubes, findings->ends});
  procedure_enforce(context->model->procedure, overlay);
  return engine_limited(run->engine) ? grade_by_safety(run->engine, context, overlay, true)
                                     : overlay;
}

static void run_stages(void *argument) {
  static Stage (*const stages[])(Run *) = {classify, generate, complete, compact};
  Run *run = argument;
  Engine *engine = run->engine;
  run->targets = list_wanted(run);
  run->overlay = overlay_findings(run);
  if (prunes(run) && !run->overlay)
    run->goal = (int64_t)run->options->max_patterns << 32 |
                (int64_t)(run->options->coverage_goal * UINT32_MAX);
  engine->checkpoints = checkpoints_start(engine, engine->context->runtime,
                                          run->options->checkpoints, &run->goal, carry_run, run);
  while (run->stage != STAGE_DONE) {
    if (run->options->region_share > 0 && engine->quiet)
      engine_share_limit(engine, run->options->region_share);
    run->stage = stages[run->stage](run);
    if (run->stage == STAGE_DONE)
      checkpoints_finish(engine->checkpoints);
    else
      checkpoints_offer(engine->checkpoints, NULL, NULL);
  }
  if (engine_limited(engine) && run->options->settle)
    settle(run);
}

static Run run_start(void *owner, const Context *context, const AtpgOptions *options,
                     uint8_t *verdicts) {
  assert(!options->settle || !options->checkpoints);
  Engine *engine = engine_create(owner, context, options->effort);
  Run run = {.engine = engine,
             .options = options,
             .wanted = MEM_ARRAY(engine, int, context->model->target_count),
             .patterns = patterns_create(engine, context->model->width)};
  run.verdicts = verdicts;
  return run;
}

/* Frees the engine, and returns the patterns. */
static Patterns *run_end(void *owner, const Run *run) {
  const Model *model = run->engine->model;
  const PowerBound *bounds = run->engine->bounds;
  LimitLosses *losses = run->options->losses;
  for (int target = 0; losses && target < model->target_count; target++)
    losses->bounds[target] = bounds ? bounds[target] : UNKNOWN_BOUND;
  mem_move(run->patterns, owner);
  mem_free(run->engine);
  procedure_enforce(model->procedure, run->patterns);
  return run->patterns;
}

AtpgResult atpg_generate(void *owner, const Context *context, const AtpgOptions *options,
                         uint8_t *verdicts) {
  Run run = run_start(owner, context, options, verdicts);
  bool finished = runtime_survive_cancel(context->runtime, run_stages, &run);
  return (AtpgResult){run_end(owner, &run), run.lower_bound, !finished};
}

int64_t atpg_faults_for_goal(const Model *model, const AtpgOptions *options,
                             const uint8_t *verdicts, const IntList *open) {
  const IntList *targeted = options->targets;
  int64_t possible = 0;
  int64_t left = 0;
  for (int i = 0; i < (targeted ? targeted->count : model->target_count); i++) {
    int target = targeted ? targeted->items[i] : i;
    possible += verdicts[target] == VERDICT_UNTESTABLE ? 0 : model->targets[target].weight;
  }
  for (int i = 0; i < open->count; i++)
    left +=
        verdicts[open->items[i]] == VERDICT_UNTESTABLE ? 0 : model->targets[open->items[i]].weight;
  return (int64_t)ceil(options->coverage_goal * (double)possible) - (possible - left);
}

Findings findings_create(void *owner, const Model *model) {
  Findings findings = {.tests = patterns_create(owner, model->width),
                       .cubes = patterns_create(owner, model->width),
                       .quiet = patterns_create(owner, model->width),
                       .verdicts = MEM_ARRAY(owner, uint8_t, model->target_count),
                       .easiness = MEM_ARRAY(owner, int64_t, model->target_count),
                       .bounds = MEM_ARRAY(owner, PowerBound, model->target_count)};
  for (int target = 0; target < model->target_count; target++)
    findings.bounds[target] = UNKNOWN_BOUND;
  return findings;
}

Findings atpg_find(void *owner, const Context *context, const AtpgOptions *options,
                   const uint8_t *known) {
  size_t count = (size_t)context->model->target_count;
  Findings findings = findings_create(owner, context->model);
  if (known)
    memcpy(findings.verdicts, known, count);
  AtpgOptions own = *options;
  own.losses = &(LimitLosses){.bounds = findings.bounds};
  Run run = run_start(owner, context, &own, findings.verdicts);
  run.only_finds = options->region_share == 0;
  run_stages(&run);
  memcpy(findings.easiness, run.engine->easiness, count * sizeof *findings.easiness);
  if (run.engine->quiet)
    findings.quiet = mem_move(run.engine->quiet, owner);
  findings.tests = run_end(owner, &run);
  return findings;
}

Patterns *atpg_prune(void *owner, const Context *context, const Patterns *patterns, Effort effort) {
  Engine *engine = engine_create(owner, context, effort);
  /* Here it is all that is asked for. */
  engine->budget.pruning_percent /= 2;
  engine->budget.anchor_percent = 0;
  Run run = {.engine = engine, .patterns = patterns_copy(engine, patterns)};
  pruning_run(engine, &run.patterns, select_targets(&run, NULL, true));
  mem_move(run.patterns, owner);
  mem_free(engine);
  procedure_enforce(context->model->procedure, run.patterns);
  return run.patterns;
}

uint8_t *atpg_classify(void *owner, Runtime *runtime, const Model *model, const IntList *targets) {
  enum { FIXED_SEED = 1 };
  uint8_t *verdicts = MEM_ARRAY(owner, uint8_t, model->target_count);
  void *scratch = mem_scope(verdicts);
  Context context = context_without_limit(scratch, runtime, model, NULL, FIXED_SEED);
  AtpgOptions options = {.effort = EFFORT_MEDIUM, .detections = 1, .targets = targets};
  if (atpg_generate(scratch, &context, &options, verdicts).interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  mem_free(scratch);
  return verdicts;
}
