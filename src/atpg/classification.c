/* Which faults are testable: random patterns first, then rounds of searches and of mutants. */
#include "classification.h"

enum {
  RANDOM_BATCH = 2 * BLOCK_SIZE,
  /* The random phase ends with a batch that detects fewer targets than this for each layer, or less
   * than this percentage of those that are left. */
  RANDOM_YIELD = 64,
  RANDOM_PERCENT = 1,
  SMALLEST_PROOF_SHARES = 100000 /* a small design has as many as one with so many targets */
};

void classification_start_batch(Classification *classification, int size) {
  const Model *model = classification->engine->model;
  Patterns *batch = classification->batch;
  classification->seed = engine_next_seed(classification->engine);
  Random random = random_stream(classification->seed, 0);
  patterns_resize(batch, size);
  uint64_t *clocks = MEM_ARRAY(batch, uint64_t, batch->words);
  for (int column = 0; column < model->width; column++)
    if (model->is_clock[column])
      bits_set(clocks, column);
  for (int row = 0; row < batch->count; row++)
    for (int word = 0; word < batch->words; word++) {
      uint64_t used = UINT64_MAX >> max_int(64 * (word + 1) - batch->width, 0);
      uint64_t ones = random_next(&random) | clocks[word];
      patterns_plane(batch, row, LOGIC_1)[word] = ones & used;
      patterns_plane(batch, row, LOGIC_0)[word] = ~ones & used;
    }
  for (int row = 0; model->procedure->early_cycles > 0 && row < batch->count; row++)
    procedure_draw_early_cycles(model->procedure, model->netlist, batch, row, &random);
  mem_free(clocks);
}

/* Simulates the batch, keeps the patterns that are first to detect something, and shortens the
 * pending list. Returns how many targets were detected. A target is the easier, the sooner it is
 * detected; or in the first batch, the more often. */
static int drop_detected(Classification *classification) {
  Engine *engine = classification->engine;
  IntList *pending = &classification->pending;
  bool first = classification->simulated == 0;
  Grades *grades = grader_run(classification, engine->grader, classification->batch, pending,
                              first ? RANDOM_BATCH : 1);
  int *kept_as =
      MEM_ARRAY(grades, int, classification->batch->count); /* 1 + the row in `witnesses` */
  int detected = 0;
  int left = 0;
  for (int i = 0; i < pending->count; i++) {
    int target = pending->items[i];
    int row = grades->first[target];
    if (row == NO_PATTERN) {
      if (classification->tier[target] != TIER_PROVEN)
        pending->items[left++] = target;
      continue;
    }
    if (!kept_as[row])
      kept_as[row] = 1 + patterns_append_row(engine->witnesses, classification->batch, row);
    engine->witness[target] = kept_as[row] - 1;
    engine->easiness[target] =
        first ? grades->count[target] - RANDOM_BATCH : -(classification->simulated + row);
    classification->verdicts[target] = VERDICT_TESTABLE;
    detected++;
  }
  pending->count = left;
  classification->simulated += classification->batch->count;
  mem_free(grades);
  return detected;
}

static void show_progress(const Classification *classification, int all) {
  runtime_progress(classification->engine->context->runtime,
                   "testability: %d of %d fault classes left", classification->pending.count, all);
}

static void list_pending(Classification *classification, const IntList *targets) {
  const Model *model = classification->engine->model;
  bool *steady = model_steady_nodes(classification, model);
  bool *hidden = testability_hidden_targets(steady, classification->engine->testability);
  for (int i = 0; i < targets->count; i++) {
    const Target *target = &model->targets[targets->items[i]];
    uint8_t *verdict = &classification->verdicts[targets->items[i]];
    if (hidden[targets->items[i]] || steady[literal_node(target->condition)])
      *verdict = VERDICT_UNTESTABLE;
    if (*verdict != VERDICT_UNTESTABLE &&
        classification->engine->witness[targets->items[i]] == NO_PATTERN)
      LIST_PUSH(classification, classification->pending, targets->items[i]);
  }
  mem_free(steady);
}

static bool has_enough(const Classification *classification) {
  return classification->engine->witnesses->count >= classification->enough;
}

static void try_random_patterns(Classification *classification, const IntList *targets) {
  int fewest = RANDOM_YIELD * search_round_layers(classification->engine->model);
  list_pending(classification, targets);
  for (bool pays = true; pays && !has_enough(classification);) {
    classification_start_batch(classification, RANDOM_BATCH);
    int detected = drop_detected(classification);
    pays = detected >= max_int(fewest, classification->pending.count / 100 * RANDOM_PERCENT);
    show_progress(classification, targets->count);
  }
}

/* Copies of recent witnesses, each with an eighth to a thirty-second of its bits drawn again. */
static int try_mutants(Classification *classification, int first_parent) {
  const Patterns *parents = classification->engine->witnesses;
  Patterns *batch = classification->batch;
  classification_start_batch(classification, RANDOM_BATCH);
  Random random = random_stream(classification->seed, 1);
  for (int row = 0; row < batch->count; row++) {
    int parent = first_parent + random_below(&random, parents->count - first_parent);
    for (int word = 0; word < batch->words; word++) {
      uint64_t drawn = UINT64_MAX;
      for (int halvings = 3 + row % 3; halvings > 0; halvings--)
        drawn &= random_next(&random);
      for (int value = LOGIC_0; value <= LOGIC_1; value++) {
        uint64_t *bits = &patterns_plane(batch, row, value)[word];
        *bits = (*bits & drawn) | (patterns_plane(parents, parent, value)[word] & ~drawn);
      }
    }
  }
  return drop_detected(classification);
}

/* That of the batch, roughly, in the search's units of work. */
static double simulation_work(const Classification *classification) {
  return block_count(classification->batch->count) *
         (1.5 * classification->pending.count + classification->engine->model->node_count / 6.0);
}

/* A test that sets up some rare state is worth mutating, for as long as that detects more faults
 * for the work than searching has. */
static void search_and_mutate(Classification *classification, const IntList *due) {
  int first_parent = classification->engine->witnesses->count;
  double work = (double)search_round_run(classification, due) + simulation_work(classification);
  int found = drop_detected(classification);
  for (bool pays = found > 0 && !classification->impacts; pays && classification->pending.count;)
    pays =
        try_mutants(classification, first_parent) * work > found * simulation_work(classification);
}

/* The pending targets of the lowest tier; none if that is beyond the effort or the budget. */
static void list_due(Classification *classification, IntList *due) {
  const IntList *pending = &classification->pending;
  int lowest = TIER_PROVEN;
  for (int i = 0; i < pending->count; i++)
    lowest = min_int(lowest, classification->tier[pending->items[i]]);
  due->count = 0;
  for (int i = 0; i < pending->count && search_round_conflicts(classification, lowest) > 0; i++)
    if (classification->tier[pending->items[i]] == lowest)
      LIST_PUSH(classification, *due, pending->items[i]);
}

static void carry_classification(Archive *archive, void *state) {
  Classification *classification = state;
  const Model *model = classification->engine->model;
  archive_carry_ascending(archive, classification, &classification->pending, model->target_count);
  for (int i = 0; i < classification->pending.count; i++)
    archive_need(archive, model->targets[classification->pending.items[i]].stem != NO_NODE,
                 "it searches for a fault that nothing observes");
  archive_carry_bytes(archive, classification->tier, model->target_count, TIER_PROVEN);
  archive_carry_int(archive, &classification->simulated, 1, INT32_MAX / 2);
  archive_carry(archive, &classification->unshared_work, 0, INT64_MAX / 2);
  archive_carry(archive, &classification->proof_work, 0, classification->proof_work);
}

bool classification_run(Engine *engine, const IntList *targets, bool quiet, int enough,
                        uint8_t *verdicts) {
  const Model *model = engine->model;
  Classification *classification = MEM_NEW(engine, Classification);
  *classification = (Classification){
      .engine = engine,
      .tier = MEM_ARRAY(classification, uint8_t, model->target_count),
      .proof_work = engine->budget.proof_work * max_int(model->target_count, SMALLEST_PROOF_SHARES),
      .enough = enough > 0 ? enough : INT32_MAX,
      .loaded_at = MEM_ARRAY(classification, int, engine->context->runtime->threads),
      .batch = patterns_create(classification, model->width)};
  classification->verdicts = verdicts;
  if (quiet && procedure_at_speed(model->procedure))
    classification->impacts =
        impacts_create(classification, model, engine->context->meter->weights);
  if (!checkpoints_resume(engine->checkpoints, carry_classification, classification))
    try_random_patterns(classification, targets);
  IntList due = {0};
  for (list_due(classification, &due); due.count > 0 && !has_enough(classification);
       list_due(classification, &due)) {
    checkpoints_offer(engine->checkpoints, carry_classification, classification);
    show_progress(classification, targets->count);
    search_and_mutate(classification, &due);
  }
  for (int i = 0; due.count == 0 && i < classification->pending.count; i++)
    if (verdicts[classification->pending.items[i]] != VERDICT_TESTABLE)
      verdicts[classification->pending.items[i]] = VERDICT_ABORTED;
  mem_free(classification);
  return due.count == 0;
}
