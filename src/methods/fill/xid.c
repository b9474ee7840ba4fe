#include "lcpsh/methods/xid.h"
#include "lcpsh/atpg/legal_patterns.h"

#include "lcpsh/methods/fill.h"
#include "lcpsh/power/impact.h"
#include "lcpsh/power/power.h"
#include "lcpsh/sim/grade.h"
#include "lcpsh/sim/justify.h"
#include "lcpsh/sim/propagation.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* Faults with fewer detections than this have few places to go, so they choose before the rest. */
enum { FEW_DETECTIONS = 4 };

enum {
  SPARED_PERCENT = 30, /* of the cubes: the sparsest take only what no other can */
  MOST_REFUSALS = 8,   /* after which a cube is offered no more under this ceiling */
  MOST_ROUNDS = 3      /* of offers under one ceiling */
};

typedef struct {
  VectorSim *full;
  VectorSim *cube;
  Cone *cone;
  Propagation *propagation;
  Justifier *justifier;
  Literal *conditions;
  uint8_t *row;
  Testability *prices; /* of the loaded pattern's values; NULL unless balancing */
} XidWorker;

typedef struct {
  const Context *context;
  const Patterns *patterns;
  Patterns *cubes;
  const Testability *testability;
  Grader *grader;
  XidWorker **workers;
  Groups duties; /* the targets that each pattern is to keep, in ascending order */

  /* For balancing. */
  const Impacts *impacts; /* NULL without it */
  double *power;          /* for each cube, that expected of its fill */
  double ceiling;         /* no target may take a cube above it */
  bool *changed;          /* for each cube: since its fill was measured */
  bool *full;             /* for each cube: it has refused targets under this ceiling */
} Xid;

static XidWorker *create_worker(Xid *xid) {
  const Model *model = xid->context->model;
  XidWorker *worker = MEM_NEW(xid, XidWorker);
  int size = xid->impacts ? model->node_count : model_detection_size(model);
  worker->full = vector_sim_create(worker, model, size, NULL);
  worker->cube = vector_sim_create(worker, model, size, NULL);
  worker->cone = cone_create(worker, model);
  worker->prices = xid->impacts ? testability_create(worker, model) : NULL;
  worker->propagation =
      propagation_create(worker, xid->impacts ? worker->prices : xid->testability);
  worker->justifier = justifier_create(worker, xid->impacts ? worker->prices : xid->testability);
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
      propagation_explain(worker->propagation, worker->cone, worker->full, worker->cube->holds);
  assert(needed);
  justify_literals(worker->justifier, worker->full, worker->cube, needed->items, needed->count);
}

/* Takes back the changes since `mark` if the cube cannot afford them. Returns whether it can. */
static bool afford(const Xid *xid, VectorSim *cube, int row, VectorMark mark) {
  double rise = impacts_rise(xid->impacts, cube, mark.changes);
  if (rise > 0 && xid->power[row] + rise > xid->ceiling) {
    vector_sim_undo(cube, mark);
    return false;
  }
  xid->power[row] += rise;
  xid->changed[row] |= rise > 0;
  return true;
}

static void keep_duties(void *argument, int row, int worker_number) {
  const Xid *xid = argument;
  XidWorker *worker = xid->workers[worker_number];
  const Model *model = xid->context->model;
  if (xid->duties.start[row] == xid->duties.start[row + 1])
    return;
  patterns_unpack(xid->patterns, row, worker->row);
  vector_sim_load(worker->full, worker->row);
  if (xid->impacts)
    impacts_price(xid->impacts, worker->full, worker->prices);
  patterns_unpack(xid->cubes, row, worker->row);
  vector_sim_move(worker->cube, worker->row);
  int kept_stem = NO_NODE;
  int refusals = 0;
  for (int i = xid->duties.start[row]; i < xid->duties.start[row + 1] && refusals < MOST_REFUSALS;
       i++) {
    const Target *target = &model->targets[xid->duties.items[i]];
    runtime_poll(xid->context->runtime);
    VectorMark mark = vector_sim_mark(worker->cube);
    keep_target(worker, target, target->stem == kept_stem);
    if (!xid->impacts || afford(xid, worker->cube, row, mark))
      kept_stem = target->stem;
    else
      refusals++;
    vector_sim_forget(worker->cube);
  }
  if (refusals > 0)
    xid->full[row] = true;
  patterns_pack(xid->cubes, row, worker->cube->pattern);
}

static void keep_duties_of_all(Xid *xid, Groups duties) {
  xid->duties = duties;
  runtime_parallel_shown(xid->context->runtime, "X bits: pattern", xid->cubes->count, keep_duties,
                         xid);
}

/* Makes cube rows[i] detect targets[i], for each i whose row is not negative. */
static void keep_all(Xid *xid, const int *rows, const IntList *targets) {
  void *scratch = mem_scope(xid);
  keep_duties_of_all(
      xid, order_groups(scratch, rows, targets->items, targets->count, xid->cubes->count));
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

/* Replaces the estimates of the cubes that have changed by the power of their JP fill. */
static void measure_fills(Xid *xid) {
  void *scratch = mem_scope(xid);
  IntList rows = {0};
  for (int row = 0; row < xid->cubes->count; row++)
    if (xid->changed[row])
      LIST_PUSH(scratch, rows, row);
  const Patterns *cubes = patterns_select(scratch, xid->cubes, rows.items, rows.count);
  const int64_t *power =
      grade_power(scratch, xid->context, fill_run(scratch, xid->context, cubes, FILL_JP));
  for (int i = 0; i < rows.count; i++) {
    xid->power[rows.items[i]] = (double)power[i];
    xid->changed[rows.items[i]] = false;
  }
  mem_free(scratch);
}

static double median_power(Xid *xid) {
  int count = xid->cubes->count;
  int *order = order_identity(xid, count);
  int64_t *key = MEM_ARRAY(order, int64_t, count);
  for (int row = 0; row < count; row++)
    key[row] = llround(xid->power[row]);
  order_by_key(order, order, count, key);
  return xid->power[order[count / 2]];
}

/* Offers each target to the fullest cube with room whose pattern detects it, so that quiet cubes
 * stay quiet. Returns whether there was any. */
static bool offer_best_fit(Xid *xid, const IntList *targets) {
  void *scratch = mem_scope(xid);
  IntList roomy = {MEM_ARRAY(scratch, int, 1), 0, 1};
  int64_t *key = MEM_ARRAY(scratch, int64_t, xid->cubes->count);
  for (int row = 0; row < xid->cubes->count; row++) {
    key[row] = -llround(xid->power[row]);
    if (!xid->full[row] && xid->power[row] < xid->ceiling)
      LIST_PUSH(scratch, roomy, row);
  }
  order_by_key(scratch, roomy.items, roomy.count, key);
  const Patterns *patterns = patterns_select(scratch, xid->patterns, roomy.items, roomy.count);
  const Grades *grades = grader_run(scratch, xid->grader, patterns, targets, 1);
  int *rows = MEM_ARRAY(scratch, int, targets->count);
  bool offered = false;
  for (int i = 0; i < targets->count; i++) {
    int first = grades->first[targets->items[i]];
    rows[i] = first == NO_PATTERN ? NO_PATTERN : roomy.items[first];
    offered |= first != NO_PATTERN;
  }
  keep_all(xid, rows, targets);
  mem_free(scratch);
  return offered;
}

/* Packs the targets into the cubes that are not `spared`, under a ceiling on their power, which
 * rises until all fit. */
static void pack(Xid *xid, IntList *targets, const bool *spared) {
  for (bool first = true; targets->count > 0; first = false) {
    measure_fills(xid);
    xid->ceiling = first ? median_power(xid) : xid->ceiling * 4 / 3 + xid->impacts->of_bit;
    memcpy(xid->full, spared, (size_t)xid->cubes->count);
    for (int round = 0; round < MOST_ROUNDS && offer_best_fit(xid, targets); round++)
      targets = still_missed(xid, targets);
  }
}

/* Even cubes would leave synthesis no quiet base, and compaction nothing to merge. So the sparsest
 * are spared. */
static void keep_balanced(Xid *xid, const IntList *targets) {
  int count = xid->cubes->count;
  int *order = order_identity(xid, count);
  int64_t *bits = MEM_ARRAY(xid, int64_t, count);
  for (int row = 0; row < count; row++) {
    bits[row] = patterns_specified(xid->cubes, row);
    xid->changed[row] = true;
  }
  order_by_key(xid, order, count, bits);
  int sparsest = (int)((int64_t)count * SPARED_PERCENT / 100);
  const Patterns *others = patterns_select(xid, xid->patterns, order + sparsest, count - sparsest);
  const Grades *grades = grader_run(xid, xid->grader, others, targets, 1);
  bool *spared = MEM_ARRAY(xid, bool, count);
  pack(xid, grade_select(xid, xid->context->model, grades, targets, false), spared);
  for (int i = 0; i < sparsest; i++)
    spared[order[i]] = true;
  pack(xid, still_missed(xid, targets), spared);
}

static Xid *create_xid(Patterns *cubes, const Context *context, const Patterns *patterns,
                       bool balance) {
  Xid *xid = MEM_NEW(cubes, Xid);
  *xid = (Xid){.context = context, .patterns = patterns, .cubes = cubes, .ceiling = INFINITY};
  if (balance) {
    xid->impacts = impacts_create(xid, context->model, context->meter->weights);
    xid->power = MEM_ARRAY(xid, double, cubes->count);
    xid->changed = MEM_ARRAY(xid, bool, cubes->count);
    xid->full = MEM_ARRAY(xid, bool, cubes->count);
  } else {
    xid->testability = testability_create(xid, context->model);
  }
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

  Xid *xid = create_xid(cubes, context, patterns, options.balance && options.detections <= 1);
  const Grades *grades = grader_run(xid, xid->grader, patterns, options.targets, FEW_DETECTIONS);
  IntList *missed = grade_select(xid, model, grades, options.targets, true);
  if (options.detections > 1) {
    keep_duties_of_all(xid, grade_by_pattern(xid, context, patterns, missed, options.detections));
  } else if (options.balance) {
    keep_balanced(xid, keep_scarce(xid, grades, missed, 1));
  } else if (options.scarce_only) {
    keep_scarce(xid, grades, missed, FEW_DETECTIONS - 1);
  } else {
    missed = keep_scarce(xid, grades, missed, 1);
    missed = keep_scarce(xid, grades, missed, FEW_DETECTIONS - 1);
    missed = keep_scarce(xid, grades, missed, FEW_DETECTIONS);
    assert(missed->count == 0);
  }
  mem_free(xid);
  legal_settle(cubes, context, cubes, patterns);
  procedure_enforce(model->procedure, cubes);
  return cubes;
}
