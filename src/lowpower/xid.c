#include "lcpsh/xid.h"

#include "lcpsh/grade.h"
#include "lcpsh/justify.h"
#include "lcpsh/tracer.h"

#include <assert.h>
#include <limits.h>

/* Faults with fewer detections than this have few places to go, so they choose before the rest. */
enum { FEW_DETECTIONS = 4 };

typedef struct {
  VectorSim *full;
  VectorSim *cube;
  Cone *cone;
  Tracer *tracer;
  Justifier *justifier;
  Literal *conditions;
  uint8_t *row;
} XidWorker;

typedef struct {
  const Context *context;
  const Patterns *patterns;
  Patterns *cubes;
  const Testability *testability;
  Grader *grader;
  XidWorker **workers;
  Groups duties; /* the targets that each pattern is to keep, in ascending order */
  int ceiling;   /* a cube with this many specified bits takes no more */
} Xid;

static XidWorker *create_worker(Xid *xid) {
  const Model *model = xid->context->model;
  XidWorker *worker = MEM_NEW(xid, XidWorker);
  worker->full = vector_sim_create(worker, model, model_detection_size(model), NULL);
  worker->cube = vector_sim_create(worker, model, model_detection_size(model), NULL);
  worker->cone = cone_create(worker, model);
  worker->tracer = tracer_create(worker, xid->testability);
  worker->justifier = justifier_create(worker, xid->testability);
  worker->conditions = MEM_ARRAY(worker, Literal, model_condition_room(model));
  worker->row = MEM_ARRAY(worker, uint8_t, model->width);
  vector_sim_load(worker->cube, NULL);
  return worker;
}

static void keep_target(XidWorker *worker, const Target *target, bool stem_kept) {
  int count = model_conditions(worker->full->model, target, worker->conditions);
  justify_literals(worker->justifier, worker->full, worker->cube, worker->conditions, count);
  if (stem_kept || vector_sim_observable(worker->cube, target->stem))
    return;
  cone_mark(worker->cone, target->stem, worker->cube->holds);
  const IntList *needed =
      tracer_explain(worker->tracer, worker->cone, worker->full, worker->cube->holds);
  assert(needed);
  justify_literals(worker->justifier, worker->full, worker->cube, needed->items, needed->count);
}

static void keep_duties(void *argument, int row, int worker_number) {
  const Xid *xid = argument;
  XidWorker *worker = xid->workers[worker_number];
  const Model *model = xid->context->model;
  int specified = patterns_specified(xid->cubes, row);
  if (xid->duties.start[row] == xid->duties.start[row + 1] || specified >= xid->ceiling)
    return;
  patterns_unpack(xid->patterns, row, worker->row);
  vector_sim_load(worker->full, worker->row);
  patterns_unpack(xid->cubes, row, worker->row);
  vector_sim_move(worker->cube, worker->row);
  int kept_stem = NO_NODE;
  for (int i = xid->duties.start[row]; i < xid->duties.start[row + 1] && specified < xid->ceiling;
       i++) {
    const Target *target = &model->targets[xid->duties.items[i]];
    runtime_poll(xid->context->runtime);
    keep_target(worker, target, target->stem == kept_stem);
    kept_stem = target->stem;
    for (int change = 0; change < worker->cube->journal.count; change++)
      specified += model->kind[worker->cube->journal.items[change].node] == NODE_COLUMN;
    vector_sim_forget(worker->cube);
  }
  patterns_pack(xid->cubes, row, worker->cube->pattern);
}

/* Makes cube rows[i] detect targets[i], for each i whose row is not negative. */
static void keep_all(Xid *xid, const int *rows, const IntList *targets) {
  void *scratch = mem_scope(xid);
  xid->duties = order_groups(scratch, rows, targets->items, targets->count, xid->cubes->count);
  runtime_parallel_shown(xid->context->runtime, "X bits: pattern", xid->cubes->count, keep_duties,
                         xid);
  mem_free(scratch);
}

static IntList *still_missed(Xid *xid, const IntList *targets) {
  Grades *grades = grader_run(xid, xid->grader, xid->cubes, targets, 1);
  IntList *missed = grade_select(xid, xid->context->model, grades, targets, false);
  mem_free(grades);
  return missed;
}

/* Gives each target with at most `detections` detections to the first pattern that has it. */
static IntList *keep_scarce(Xid *xid, const Grades *grades, const IntList *targets,
                            int detections) {
  int *rows = MEM_ARRAY(xid, int, targets->count);
  for (int i = 0; i < targets->count; i++) {
    int target = targets->items[i];
    rows[i] = grades->count[target] <= detections ? grades->first[target] : NO_PATTERN;
  }
  keep_all(xid, rows, targets);
  return still_missed(xid, targets);
}

/* Offers each target to the sparsest cube whose pattern detects it, under a rising ceiling. */
static void keep_balanced(Xid *xid, IntList *targets) {
  int count = xid->cubes->count;
  int64_t *density = MEM_ARRAY(xid, int64_t, count);
  int *order = order_identity(xid, count);
  for (xid->ceiling = 0; targets->count > 0; targets = still_missed(xid, targets)) {
    void *scratch = mem_scope(xid);
    for (int row = 0; row < count; row++)
      density[row] = patterns_specified(xid->cubes, row);
    order_by_key(scratch, order, count, density);
    xid->ceiling = max_int(xid->ceiling + xid->ceiling / 3, (int)density[order[count / 2]]) + 4;
    const Patterns *sorted = patterns_select(scratch, xid->patterns, order, count);
    const Grades *grades = grader_run(scratch, xid->grader, sorted, targets, 1);
    int *rows = MEM_ARRAY(scratch, int, targets->count);
    for (int i = 0; i < targets->count; i++)
      rows[i] = order[grades->first[targets->items[i]]];
    keep_all(xid, rows, targets);
    mem_free(scratch);
  }
}

/* Each target stays with the first `detections` patterns that detect it. */
static void keep_several(Xid *xid, IntList *targets, int detections) {
  BlockSim *sim = block_sim_create(xid, xid->context->model);
  Lanes *detected = MEM_ARRAY(xid, Lanes, targets->count);
  int *kept = MEM_ARRAY(xid, int, xid->context->model->target_count);
  IntList rows = {0};
  IntList duties = {0};
  for (int first = 0; first < xid->patterns->count; first += BLOCK_SIZE) {
    runtime_poll(xid->context->runtime);
    block_sim_load(sim, xid->patterns, first);
    block_sim_detect(sim, targets->items, targets->count, detected);
    int left = 0;
    for (int i = 0; i < targets->count; i++) {
      int target = targets->items[i];
      int lane = bits_next(detected[i].word, BLOCK_WORDS, 0);
      for (; lane >= 0 && kept[target] < detections; kept[target]++) {
        LIST_PUSH(xid, rows, first + lane);
        LIST_PUSH(xid, duties, target);
        lane = bits_next(detected[i].word, BLOCK_WORDS, lane + 1);
      }
      if (kept[target] < detections)
        targets->items[left++] = target;
    }
    targets->count = left;
  }
  keep_all(xid, rows.items, &duties);
}

static Xid *create_xid(Patterns *cubes, const Context *context, const Patterns *patterns) {
  Xid *xid = MEM_NEW(cubes, Xid);
  *xid = (Xid){.context = context, .patterns = patterns, .cubes = cubes, .ceiling = INT_MAX};
  xid->testability = testability_create(xid, context->model);
  xid->grader = grader_create(xid, context);
  xid->workers = MEM_ARRAY(xid, XidWorker *, context->runtime->threads);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    xid->workers[worker] = create_worker(xid);
  return xid;
}

Patterns *xid_run(void *owner, const Context *context, const Patterns *patterns,
                  XidOptions options) {
  const Model *model = context->model;
  Patterns *cubes = patterns_create(owner, patterns->width);
  patterns_resize(cubes, patterns->count);
  for (int row = 0; row < cubes->count; row++)
    for (int column = 0; column < cubes->width; column++)
      if (model->is_clock[column])
        patterns_set(cubes, row, column, patterns_get(patterns, row, column));

  Xid *xid = create_xid(cubes, context, patterns);
  const Grades *grades = grader_run(xid, xid->grader, patterns, options.targets, FEW_DETECTIONS);
  IntList *missed = grade_select(xid, model, grades, options.targets, true);
  if (options.detections > 1) {
    keep_several(xid, missed, options.detections);
  } else if (options.balance) {
    keep_balanced(xid, keep_scarce(xid, grades, missed, 1));
  } else {
    missed = keep_scarce(xid, grades, missed, 1);
    missed = keep_scarce(xid, grades, missed, FEW_DETECTIONS - 1);
    missed = keep_scarce(xid, grades, missed, FEW_DETECTIONS);
    assert(missed->count == 0);
  }
  mem_free(xid);
  protocol_enforce(model->protocol, cubes);
  return cubes;
}
