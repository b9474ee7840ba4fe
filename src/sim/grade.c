#include "lcpsh/sim/grade.h"

#include <string.h>

typedef struct {
  BlockSim *sim;
  int block;   /* the one loaded, or -1 */
  int *live;   /* the run's targets, each slice's undropped ones first */
  int *counts; /* of the undropped targets of each slice */
  Lanes *detected;
} GradeWorker;

struct Grader {
  const Context *context;
  GradeWorker *workers;

  /* The run under way. */
  const Patterns *patterns;
  const IntList *targets;
  int detections;
  int slices;
  int jobs_per_block;
  atomic_uint *first; /* the grades' own arrays; NO_PATTERN is then above every row */
  atomic_int *count;
};

Grader *grader_create(void *owner, const Context *context) {
  Grader *grader = MEM_NEW(owner, Grader);
  grader->context = context;
  grader->workers = MEM_ARRAY(grader, GradeWorker, context->runtime->threads);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    grader->workers[worker].sim = block_sim_create(grader, context->model);
  return grader;
}

static BlockSim *load_block(Grader *grader, int worker, int block) {
  GradeWorker *self = &grader->workers[worker];
  runtime_poll(grader->context->runtime);
  if (self->block != block)
    block_sim_load(self->sim, grader->patterns, block * BLOCK_SIZE);
  self->block = block;
  return self->sim;
}

static void start_run(Grader *grader, const Patterns *patterns) {
  grader->patterns = patterns;
  for (int worker = 0; worker < grader->context->runtime->threads; worker++) {
    GradeWorker *self = &grader->workers[worker];
    mem_free(self->live);
    *self = (GradeWorker){.sim = self->sim, .block = -1};
  }
}

static void list_live_targets(const Grader *grader, GradeWorker *self) {
  int count = grader->targets->count;
  self->live = mem_copy(self->sim, grader->targets->items, count, sizeof(int));
  self->counts = MEM_ARRAY(self->live, int, grader->slices);
  self->detected = MEM_ARRAY(self->live, Lanes, min_int(count, SLICE_SIZE));
  for (int slice = 0; slice < grader->slices; slice++)
    self->counts[slice] = min_int(SLICE_SIZE, count - slice * SLICE_SIZE);
}

/* Threads take blocks in any order. A target is dropped only once neither its first detection nor
 * its capped count can change, so the results do not depend on that order. */
static bool dropped(const Grader *grader, int target, int first_pattern) {
  return atomic_load_explicit(&grader->count[target], memory_order_relaxed) >= grader->detections &&
         atomic_load_explicit(&grader->first[target], memory_order_relaxed) <
             (unsigned)first_pattern;
}

static void record(const Grader *grader, int target, int first_pattern, const Lanes *detected) {
  int lane = bits_next(detected->word, BLOCK_WORDS, 0);
  if (lane < 0)
    return;
  unsigned row = (unsigned)(first_pattern + lane);
  unsigned known = atomic_load_explicit(&grader->first[target], memory_order_relaxed);
  while (row < known && !atomic_compare_exchange_weak(&grader->first[target], &known, row)) {
  }
  if (grader->detections == 1)
    atomic_store_explicit(&grader->count[target], 1, memory_order_relaxed);
  else
    atomic_fetch_add(&grader->count[target], bits_count(detected->word, BLOCK_WORDS));
}

static void grade_job(void *argument, int job, int worker) {
  Grader *grader = argument;
  GradeWorker *self = &grader->workers[worker];
  int block = job / grader->jobs_per_block;
  if (!self->live)
    list_live_targets(grader, self);
  for (int slice = job % grader->jobs_per_block; slice < grader->slices;
       slice += grader->jobs_per_block) {
    int *live = self->live + (ptrdiff_t)slice * SLICE_SIZE;
    int count = 0;
    for (int i = 0; i < self->counts[slice]; i++)
      if (!dropped(grader, live[i], block * BLOCK_SIZE))
        live[count++] = live[i];
    self->counts[slice] = count;
    if (count == 0)
      continue;
    block_sim_detect(load_block(grader, worker, block), live, count, self->detected);
    for (int i = 0; i < count; i++)
      record(grader, live[i], block * BLOCK_SIZE, &self->detected[i]);
  }
}

Grades *grader_run(void *owner, Grader *grader, const Patterns *patterns, const IntList *targets,
                   int detections) {
  int target_count = grader->context->model->target_count;
  Grades *grades = MEM_NEW(owner, Grades);
  void *scratch = mem_scope(grades);
  IntList all = {targets ? NULL : order_identity(scratch, target_count), target_count, 0};
  start_run(grader, patterns);
  grader->targets = targets ? targets : &all;
  grader->detections = detections;
  grader->slices = (grader->targets->count + SLICE_SIZE - 1) / SLICE_SIZE;
  grades->first = MEM_ARRAY(grades, int, target_count);
  grades->count = MEM_ARRAY(grades, int, target_count);
  memset(grades->first, NO_PATTERN, (size_t)target_count * sizeof(int));
  grader->first = (atomic_uint *)grades->first;
  grader->count = (atomic_int *)grades->count;

  /* Threads share a block, each simulating it again, only when there are too few to go round. */
  Runtime *runtime = grader->context->runtime;
  int blocks = block_count(patterns->count);
  grader->jobs_per_block = blocks >= 8 * runtime->threads ? 1 : max_int(grader->slices, 1);
  runtime_parallel(runtime, blocks * grader->jobs_per_block, grade_job, grader);

  for (int i = 0; detections > 1 && i < grader->targets->count; i++) {
    int *count = &grades->count[grader->targets->items[i]];
    *count = min_int(*count, detections);
  }
  grader->targets = NULL;
  mem_free(scratch);
  return grades;
}

Grades *grade_faults(void *owner, const Context *context, const Patterns *patterns,
                     const IntList *targets, int detections) {
  Grader *grader = grader_create(owner, context);
  Grades *grades = grader_run(owner, grader, patterns, targets, detections);
  mem_free(grader);
  return grades;
}

IntList *grade_select(void *owner, const Model *model, const Grades *grades, const IntList *targets,
                      bool detected) {
  IntList *selected = MEM_NEW(owner, IntList);
  int count = targets ? targets->count : model->target_count;
  selected->items = mem_reserve(selected, NULL, &selected->capacity, count, sizeof(int));
  for (int i = 0; i < count; i++) {
    int target = targets ? targets->items[i] : i;
    if ((grades->count[target] > 0) == detected)
      selected->items[selected->count++] = target;
  }
  return selected;
}

Groups grade_by_pattern(void *owner, const Context *context, const Patterns *patterns,
                        const IntList *targets, int detections) {
  void *scratch = mem_scope(owner);
  BlockSim *sim = block_sim_create(scratch, context->model);
  Lanes *detected = MEM_ARRAY(scratch, Lanes, SLICE_SIZE);
  int *found = MEM_ARRAY(scratch, int, context->model->target_count);
  int *live = mem_copy(scratch, targets->items, targets->count, sizeof(int));
  IntList rows = {0};
  IntList duties = {0};
  for (int first = 0, count = targets->count; first < patterns->count; first += BLOCK_SIZE) {
    block_sim_load(sim, patterns, first);
    int left = 0;
    for (int i = 0; i < count; i++) {
      if (i % SLICE_SIZE == 0) {
        runtime_poll(context->runtime);
        block_sim_detect(sim, live + i, min_int(SLICE_SIZE, count - i), detected);
      }
      const uint64_t *lanes = detected[i % SLICE_SIZE].word;
      for (int lane = -1;
           found[live[i]] < detections && (lane = bits_next(lanes, BLOCK_WORDS, lane + 1)) >= 0;
           found[live[i]]++) {
        LIST_PUSH(scratch, rows, first + lane);
        LIST_PUSH(scratch, duties, live[i]);
      }
      if (found[live[i]] < detections)
        live[left++] = live[i];
    }
    count = left;
  }
  Groups groups = order_groups(owner, rows.items, duties.items, rows.count, patterns->count);
  mem_free(scratch);
  return groups;
}

typedef struct {
  Grader *grader;
  void (*visit)(void *argument, BlockSim *sim, int first);
  void *argument;
} BlockRun;

static void block_job(void *argument, int block, int worker) {
  const BlockRun *run = argument;
  run->visit(run->argument, load_block(run->grader, worker, block), block * BLOCK_SIZE);
}

void grade_blocks(void *scratch, const Context *context, const Patterns *patterns,
                  void (*visit)(void *argument, BlockSim *sim, int first), void *argument) {
  BlockRun run = {grader_create(scratch, context), visit, argument};
  start_run(run.grader, patterns);
  runtime_parallel(context->runtime, block_count(patterns->count), block_job, &run);
  mem_free(run.grader);
}

static Lanes surely_captured(const Model *model, BlockSim *sim, int column, int value) {
  Lanes lanes = block_sim_true(sim, model->response[column] ^ !value);
  if (model->unsure[column] == ALWAYS_SURE)
    return lanes;
  Lanes sure = block_sim_true(sim, model->unsure[column] ^ 1);
  for (int word = 0; word < BLOCK_WORDS; word++)
    lanes.word[word] &= sure.word[word];
  return lanes;
}

typedef struct {
  const Model *model;
  const Patterns *patterns;
  Patterns *responses;
} ResponseRun;

static void read_unload(const ResponseRun *run, BlockSim *sim, int first) {
  int outputs = run->model->procedure->output_count;
  for (int bit = 0; bit < run->responses->width - outputs; bit++)
    for (int value = LOGIC_0; value <= LOGIC_1 && run->model->unloaded[bit] != NOT_COMPARED;
         value++) {
      Lanes lanes = block_sim_true(sim, run->model->unloaded[bit] ^ !value);
      for (int lane = -1; (lane = bits_next(lanes.word, BLOCK_WORDS, lane + 1)) >= 0;)
        bits_set(patterns_plane(run->responses, first + lane, value), outputs + bit);
    }
}

static void read_responses(void *argument, BlockSim *sim, int first) {
  const ResponseRun *run = argument;
  const Procedure *procedure = run->model->procedure;
  if (procedure->codec)
    read_unload(run, sim, first);
  for (int column = 0;
       column < (procedure->codec ? procedure->output_count : procedure_response_width(procedure));
       column++) {
    int clock = procedure_capture_column(procedure, cell_of_response(run->model->netlist, column));
    for (int value = LOGIC_0; value <= LOGIC_1 && procedure_observes(procedure, column); value++) {
      Lanes lanes = surely_captured(run->model, sim, column, value);
      for (int lane = -1; (lane = bits_next(lanes.word, BLOCK_WORDS, lane + 1)) >= 0;)
        if (clock == NO_COLUMN || patterns_get(run->patterns, first + lane, clock) == LOGIC_1)
          bits_set(patterns_plane(run->responses, first + lane, value), column);
    }
  }
}

Patterns *grade_responses(void *owner, const Context *context, const Patterns *patterns) {
  Patterns *responses = patterns_create(owner, procedure_expected_width(context->model->procedure));
  patterns_resize(responses, patterns->count);
  grade_blocks(responses, context, patterns, read_responses,
               &(ResponseRun){context->model, patterns, responses});
  return responses;
}
