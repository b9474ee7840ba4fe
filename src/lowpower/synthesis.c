#include "synthesis.h"

#include "lcpsh/grade.h"
#include "lcpsh/justify.h"

typedef struct {
  const Context *context;
  const Patterns *unsafe;
  const int *source; /* for each target, the first unsafe pattern that detects it */
  Patterns *bases;   /* the safe patterns, by ascending power */
  IntList stems;     /* those of the targets */
  int *stem_index;   /* for each of those nodes, its place in `stems` */
  Lanes *observable; /* for each stem and each block of bases */
  BlockSim **sims;   /* for each worker; the first also tries the candidates */

  Justifier *justifier;
  VectorSim *full;
  VectorSim *traced;
  Literal *conditions;
  uint8_t *values;
  Patterns *cube; /* one row: the excitation cube */
  Patterns *candidates;
  int64_t power[BLOCK_SIZE];
  Lanes detected[SLICE_SIZE];
} Synthesizer;

static Lanes *observable_lanes(const Synthesizer *self, int stem, int block) {
  return self->observable + (ptrdiff_t)self->stem_index[stem] * block_count(self->bases->count) +
         block;
}

static void observe_block(void *argument, int block, int worker) {
  const Synthesizer *self = argument;
  block_sim_load(self->sims[worker], self->bases, block * BLOCK_SIZE);
  for (int i = 0; i < self->stems.count; i++) {
    runtime_poll(self->context->runtime);
    int stem = self->stems.items[i];
    *observable_lanes(self, stem, block) = block_sim_observable(self->sims[worker], stem);
  }
}

static void find_bases(Synthesizer *self, const Patterns *safe, const IntList *targets) {
  const Context *context = self->context;
  int *rows = order_identity(self, safe->count);
  order_by_key(self, rows, safe->count, grade_power(self, context, safe));
  self->bases = patterns_select(self, safe, rows, safe->count);

  self->stem_index = MEM_ARRAY(self, int, context->model->node_count);
  for (int i = 0; i < targets->count; i++) {
    int stem = context->model->targets[targets->items[i]].stem;
    if (i == 0 || stem != self->stems.items[self->stems.count - 1]) {
      self->stem_index[stem] = self->stems.count;
      LIST_PUSH(self, self->stems, stem);
    }
  }
  int blocks = block_count(safe->count);
  self->observable = MEM_ARRAY(self, Lanes, (int64_t)self->stems.count * blocks);
  runtime_parallel(context->runtime, blocks, observe_block, self);
}

static Synthesizer *synthesizer_create(void *owner, const Context *context) {
  const Model *model = context->model;
  Synthesizer *self = MEM_NEW(owner, Synthesizer);
  self->context = context;
  self->sims = MEM_ARRAY(self, BlockSim *, context->runtime->threads);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    self->sims[worker] = block_sim_create(self, model);
  self->justifier = justifier_create(self, testability_create(self, model));
  self->full = vector_sim_create(self, model, model_detection_size(model), NULL);
  self->traced = vector_sim_create(self, model, model_detection_size(model), NULL);
  vector_sim_load(self->traced, NULL);
  self->conditions = MEM_ARRAY(self, Literal, model_condition_room(model));
  self->values = MEM_ARRAY(self, uint8_t, model->width);
  self->cube = patterns_create(self, model->width);
  patterns_resize(self->cube, 1);
  self->candidates = patterns_create(self, model->width);
  return self;
}

/* Traces the target's excitation cube, and returns how many data columns it specifies. */
static int trace_cube(Synthesizer *self, int target) {
  const Model *model = self->context->model;
  patterns_unpack(self->unsafe, self->source[target], self->values);
  vector_sim_load(self->full, self->values);
  VectorMark blank = vector_sim_mark(self->traced);
  int count = model_conditions(model, &model->targets[target], self->conditions);
  justify_literals(self->justifier, self->full, self->traced, self->conditions, count);
  patterns_pack(self->cube, 0, self->traced->pattern);
  int specified = 0;
  for (int column = 0; column < protocol_data_width(model->protocol); column++)
    specified += self->traced->pattern[column] != LOGIC_X;
  vector_sim_undo(self->traced, blank);
  return specified;
}

/* Leaves the first candidate that is safe and detects the target loaded in the first simulator,
 * and returns its row; or returns -1. The bases are tried a block at a time. */
static int find_candidate(Synthesizer *self, int target) {
  const Context *context = self->context;
  const Lanes *usable = observable_lanes(self, context->model->targets[target].stem, 0);
  for (int base = 0; base < self->bases->count;) {
    runtime_poll(context->runtime);
    patterns_resize(self->candidates, 0);
    for (; base < self->bases->count && self->candidates->count < BLOCK_SIZE; base++)
      if (bits_get(usable[base / BLOCK_SIZE].word, base % BLOCK_SIZE))
        patterns_overlay(self->candidates, patterns_append_row(self->candidates, self->bases, base),
                         self->cube, 0);
    if (self->candidates->count == 0)
      break;
    block_sim_load(self->sims[0], self->candidates, 0);
    block_sim_detect(self->sims[0], &target, 1, self->detected);
    power_of_block(context->meter, self->sims[0], self->power);
    for (int row = 0; row < self->candidates->count; row++)
      if (bits_get(self->detected[0].word, row) && self->power[row] <= context->limit)
        return row;
  }
  return -1;
}

/* Removes those of `targets` that the loaded candidate detects, and returns how many are left. */
static int drop_detected(Synthesizer *self, int candidate, int *targets, int count) {
  int left = 0;
  for (int first = 0; first < count; first += SLICE_SIZE) {
    runtime_poll(self->context->runtime);
    int size = min_int(SLICE_SIZE, count - first);
    block_sim_detect(self->sims[0], targets + first, size, self->detected);
    for (int i = 0; i < size; i++)
      if (!bits_get(self->detected[i].word, candidate))
        targets[left++] = targets[first + i];
  }
  return left;
}

/* cubes[n] is the number of cubes with n of `width` bits specified. */
static CareRatio care_ratio(const int *cubes, int width) {
  int64_t total = 0;
  int count = 0;
  int least = 0;
  int most = 0;
  int mode = 0;
  for (int bits = 0; bits <= width; bits++) {
    if (cubes[bits] == 0)
      continue;
    least = count == 0 ? bits : least;
    most = bits;
    mode = cubes[bits] > cubes[mode] ? bits : mode;
    total += (int64_t)bits * cubes[bits];
    count += cubes[bits];
  }
  if (total == 0)
    return (CareRatio){0};
  double scale = width;
  return (CareRatio){(double)total / count / scale, least / scale, most / scale, mode / scale};
}

Synthesized synthesize(void *owner, const Context *context, const Patterns *safe,
                       const Patterns *unsafe, const IntList *targets) {
  const Model *model = context->model;
  Synthesized result = {.patterns = patterns_create(owner, model->width)};
  Synthesizer *self = synthesizer_create(owner, context);
  const Grades *by_unsafe = grade_faults(self, context, unsafe, targets, 1);
  IntList *waiting = grade_select(self, model, by_unsafe, targets, true);
  self->unsafe = unsafe;
  self->source = by_unsafe->first;
  find_bases(self, safe, waiting);

  int width = protocol_data_width(model->protocol);
  int *cubes_by_bits = MEM_ARRAY(self, int, width + 1);
  for (int *next = waiting->items, left = waiting->count; left > 0; result.tries++) {
    runtime_say(context->runtime, MESSAGE_PROGRESS, "synthesis: %d faults to try", left);
    runtime_poll(context->runtime);
    int target = *next++;
    left--;
    cubes_by_bits[trace_cube(self, target)]++;
    int candidate = find_candidate(self, target);
    if (candidate >= 0) {
      patterns_append_row(result.patterns, self->candidates, candidate);
      left = drop_detected(self, candidate, next, left);
    }
  }
  protocol_enforce(model->protocol, result.patterns);
  result.care = care_ratio(cubes_by_bits, width);
  mem_free(self);
  return result;
}
