/* The order of the phases of test generation. */
#include "sweep.h"

typedef struct {
  Engine *engine;
  const AtpgOptions *options;
  uint8_t *verdicts;
  int *wanted;        /* for each target, the detections still to be made */
  Patterns *patterns; /* the best so far, at every moment at which the run can be cancelled */
  const Patterns *given;
} Run;

static IntList *list_wanted(Run *run) {
  Engine *engine = run->engine;
  const AtpgOptions *options = run->options;
  run->given = options->given ? options->given : patterns_create(engine, engine->model->width);
  if (options->detections > 1)
    run->given = repeat_distinct(engine, run->given);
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

static void generate(Run *run, const IntList *testable) {
  Engine *engine = run->engine;
  SweepPlan plan = {
      .targets = {mem_copy(engine, testable->items, testable->count, sizeof(int)), testable->count,
                  0},
      .searched = testable->count,
      .patience = run->options->compact ? engine->budget.patience : 0,
      .wanted = run->wanted,
  };
  order_by_key(engine, plan.targets.items, testable->count, engine->easiness);
  if (engine_limited(engine))
    engine_find_quiet_vectors(engine);
  run->patterns = sweep_run(engine, engine, &plan);
  runtime_poll(engine->context->runtime);
}

static IntList *select_targets(const Run *run, const IntList *targets, bool detected) {
  Engine *engine = run->engine;
  Grades *grades = grader_run(engine, engine->grader, run->patterns, targets, 1);
  IntList *selected = grade_select(engine, engine->model, grades, targets, detected);
  mem_free(grades);
  return selected;
}

/* Without a limit, only X sources can leave a target undetected by the sweep. */
static void add_witnesses(Run *run, const IntList *missed) {
  Engine *engine = run->engine;
  bool *added = MEM_ARRAY(engine, bool, engine->witnesses->count);
  for (int i = 0; i < missed->count; i++) {
    int row = engine->witness[missed->items[i]];
    if (!added[row])
      patterns_append_row(run->patterns, engine->witnesses, row);
    added[row] = true;
  }
}

/* It comes after all that a plain run does, so it never loses more faults than one. */
static void settle(Run *run, const IntList *testable) {
  Engine *engine = run->engine;
  const IntList *lost = select_targets(run, testable, false);
  for (int i = 0; run->options->losses && i < lost->count; i++)
    run->options->losses->before_settling += engine->model->targets[lost->items[i]].weight;
  int count = run->patterns->count;
  rescue_settle(engine, run->patterns, lost);
  if (run->options->compact && run->patterns->count > count + count / 100)
    shrink_run(engine, &run->patterns, select_targets(run, testable, true));
}

static void run_phases(void *argument) {
  Run *run = argument;
  Engine *engine = run->engine;
  IntList *targets = list_wanted(run);
  if (!engine_limited(engine))
    run->patterns = engine->witnesses;
  survey_run(engine, targets, run->verdicts);
  if (!engine_limited(engine) && !run->options->compact && run->options->detections == 1)
    return;

  IntList testable = {0};
  for (int i = 0; i < targets->count; i++)
    if (engine->witness[targets->items[i]] != NO_PATTERN)
      LIST_PUSH(engine, testable, targets->items[i]);
  engine_teach(engine);
  generate(run, &testable);
  const IntList *missed = select_targets(run, &testable, false);
  if (engine_limited(engine))
    rescue_run(engine, run->patterns, missed);
  else
    add_witnesses(run, missed);
  if (run->options->detections > 1)
    repeat_run(engine, &run->patterns, run->given, &testable, run->options->detections);
  else if (run->options->compact)
    shrink_run(engine, &run->patterns,
               missed->count > 0 ? select_targets(run, &testable, true) : &testable);
  if (engine_limited(engine) && run->options->settle)
    settle(run, &testable);
}

AtpgResult atpg_generate(void *owner, const Context *context, const AtpgOptions *options,
                         uint8_t *verdicts) {
  Engine *engine = engine_create(owner, context, options->effort);
  Run run = {.engine = engine,
             .options = options,
             .wanted = MEM_ARRAY(engine, int, context->model->target_count),
             .patterns = patterns_create(engine, context->model->width)};
  run.verdicts = verdicts;
  bool finished = runtime_survive_cancel(context->runtime, run_phases, &run);
  AtpgResult result = {mem_move(run.patterns, owner), !finished};
  for (int target = 0; options->losses && target < context->model->target_count; target++)
    options->losses->bounds[target] = engine->bounds ? engine->bounds[target] : UNKNOWN_BOUND;
  mem_free(engine);
  protocol_enforce(context->model->protocol, result.patterns);
  return result;
}

Patterns *atpg_shrink(void *owner, const Context *context, const Patterns *patterns,
                      Effort effort) {
  Engine *engine = engine_create(owner, context, effort);
  Run run = {.engine = engine, .patterns = patterns_copy(engine, patterns)};
  shrink_run(engine, &run.patterns, select_targets(&run, NULL, true));
  mem_move(run.patterns, owner);
  mem_free(engine);
  protocol_enforce(context->model->protocol, run.patterns);
  return run.patterns;
}
