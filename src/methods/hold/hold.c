#include "lcpsh/methods/hold.h"

#include "lcpsh/atpg/descent.h"
#include "lcpsh/atpg/legal_patterns.h"
#include "lcpsh/methods/fill.h"
#include "lcpsh/methods/missed.h"
#include "lcpsh/methods/xid.h"
#include "lcpsh/power/drop_watch.h"
#include "lcpsh/sim/grade.h"

#include <string.h>

enum { MENDING_ROUNDS = 8, ANNEALING_LAPS = 3, SPACERS_TRIED = 8, NO_BREACH = -1 };

/* Each round of generation scales the guide's density by one of these. Those up to 1 are for faults
 * whose patterns fitted nowhere, and higher ones for those that the guide itself shut out too. A
 * pattern for fewer faults is often quiet enough, and a lower density is far slower to meet. */
static const double density_scales[] = {1, 1, 0.85, 0.65, 0.4, 1.25, 1.7, 100};

typedef struct {
  void *scratch;
  Context context;        /* its guide grows */
  void *meter;            /* owns that, once it has */
  const Patterns *spacer; /* one quiet pattern; NULL if there is none */
} Holding;

static void take_guide(Holding *work, const IntList *cells, double density) {
  void *owner = mem_scope(work->scratch);
  LimitGuide guide = context_guide(&work->context);
  guide.density = density;
  if (guide.watch)
    guide.watch = drop_watch_extend(owner, work->context.model->netlist->drop, guide.watch, cells);
  context_combine_limits(owner, &work->context, context_limits(&work->context), guide);
  mem_free(work->meter);
  work->meter = owner;
}

typedef struct {
  const PowerMeter *meter;
  int64_t limit;
  int *worst; /* for each pattern: a cell above the limit, or NO_BREACH */
} Check;

static void check_lane(void *argument, int lane, const double *voltages) {
  const Check *check = argument;
  const DropModel *drop = check->meter->model->netlist->drop;
  int cell = drop_worst_cell(drop, voltages);
  if (drop_microvolts(tap_drop(drop->cells.items[cell].tap, voltages)) > check->limit)
    check->worst[lane] = cell;
}

static void check_block(void *argument, BlockSim *sim, int first) {
  Check check = *(const Check *)argument;
  check.worst += first;
  drop_solve_block(check.meter, sim, check_lane, &check);
}

/* Keeps those of `rows` that break the limit on the whole grid, and watches their worst cells. */
static void keep_breaches(Holding *work, const Patterns *patterns, IntList *rows) {
  Limit limit = limits_on(context_limits(&work->context), &metric_drop);
  if (!limit.metric || rows->count == 0) {
    rows->count = 0;
    return;
  }
  Patterns *chosen = patterns_select(work->scratch, patterns, rows->items, rows->count);
  int *worst =
      memset(MEM_ARRAY(chosen, int, rows->count), NO_BREACH, (size_t)rows->count * sizeof(int));
  for (int cycle = 0; cycle >= -work->context.model->procedure->early_cycles; cycle--) {
    Context own = work->context;
    own.model = cycle < 0 ? model_of_early_cycle(chosen, own.model, cycle) : own.model;
    Check check = {power_meter_create(chosen, own.model, &metric_drop),
                   limit_most(limit, own.chains), worst};
    grade_blocks(chosen, &own, chosen, check_block, &check);
  }
  rows->count = 0;
  for (int i = 0; i < chosen->count; i++)
    if (worst[i] != NO_BREACH) {
      worst[rows->count] = worst[i];
      rows->items[rows->count++] = rows->items[i];
    }
  if (rows->count > 0)
    take_guide(work, &(IntList){worst, .count = rows->count},
               context_guide(&work->context).density);
  mem_free(chosen);
}

typedef struct {
  const Context *context;
  Patterns *patterns;
  const Patterns *cubes;
  const IntList *rows;
  bool *failed;
  Descent **descents;
} Mending;

static void mend_row(void *argument, int index, int worker) {
  const Mending *mending = argument;
  const Context *context = mending->context;
  Descent *descent = mending->descents[worker];
  int row = mending->rows->items[index];
  Random random = random_stream(context->seed, row);
  descent_load(descent, mending->patterns, row, mending->cubes, row);
  mending->failed[index] =
      descent_anneal(descent, context->limit, ANNEALING_LAPS, &random) > context->limit;
  runtime_poll(context->runtime);
  if (!mending->failed[index])
    patterns_pack(mending->patterns, row, descent->vector->pattern);
}

/* Changes the free bits of the `rows`, which break the limit. Returns for each pattern whether it
 * still does. */
static bool *mend(Holding *work, Patterns *patterns, const Patterns *cubes, IntList *rows) {
  bool *unsafe = MEM_ARRAY(work->scratch, bool, patterns->count);
  const Context *context = &work->context;
  for (int round = 0; round < MENDING_ROUNDS && rows->count > 0; round++) {
    Mending mending = {context, patterns, cubes, rows,
                       .failed = MEM_ARRAY(work->scratch, bool, rows->count)};
    mending.descents = MEM_ARRAY(mending.failed, Descent *, context->runtime->threads);
    for (int worker = 0; worker < context->runtime->threads; worker++)
      mending.descents[worker] = descent_create(
          mending.failed, context, power_tracker_create(mending.failed, context->meter), NULL);
    runtime_parallel(context->runtime, rows->count, mend_row, &mending);
    int count = rows->count;
    rows->count = 0;
    for (int i = 0; i < count; i++)
      if (!(unsafe[rows->items[i]] = mending.failed[i]))
        rows->items[rows->count++] = rows->items[i];
    mem_free(mending.failed);
    keep_breaches(work, patterns, rows);
  }
  for (int i = 0; i < rows->count; i++)
    unsafe[rows->items[i]] = true;
  procedure_enforce(context->model->procedure, patterns);
  return unsafe;
}

static IntList find_breaches(Holding *work, const Patterns *patterns) {
  IntList rows = {order_identity(work->scratch, patterns->count), .count = patterns->count};
  keep_breaches(work, patterns, &rows);
  return rows;
}

static Patterns *without_rows(void *owner, const Patterns *patterns, const bool *gone) {
  Patterns *rest = patterns_create(owner, patterns->width);
  for (int row = 0; row < patterns->count; row++)
    if (!gone[row])
      patterns_append_row(rest, patterns, row);
  return rest;
}

/* A pattern that breaks the limit need keep only the faults that the others miss. */
static Patterns *hold_drop(Holding *work, Patterns *patterns, const AtpgOptions *options) {
  IntList rows = find_breaches(work, patterns);
  if (rows.count == 0)
    return patterns;
  Patterns *cubes = NULL;
  if (options->detections > 1) {
    cubes = xid_run(work->scratch, &work->context, patterns,
                    (XidOptions){.detections = options->detections, .targets = options->targets});
  } else {
    bool *breaks = MEM_ARRAY(work->scratch, bool, patterns->count);
    for (int i = 0; i < rows.count; i++)
      breaks[rows.items[i]] = true;
    const IntList *open = options->given
                              ? missed_by(breaks, &work->context, options->given, options->targets)
                              : options->targets;
    XidOptions own = {
        .targets = missed_by(breaks, &work->context, without_rows(breaks, patterns, breaks), open)};
    const Patterns *needed = xid_run(
        breaks, &work->context, patterns_select(breaks, patterns, rows.items, rows.count), own);
    cubes = patterns_create(work->scratch, patterns->width);
    patterns_resize(cubes, patterns->count);
    for (int i = 0; i < rows.count; i++)
      patterns_overlay(cubes, rows.items[i], needed, i);
  }
  return without_rows(work->scratch, patterns, mend(work, patterns, cubes, &rows));
}

/* The quietest pattern by the guide that a tester may apply under the limits. */
static const Patterns *find_spacer(Holding *work) {
  const Context *context = &work->context;
  Patterns *cubes = patterns_create(work->scratch, context->model->width);
  patterns_resize(cubes, SPACERS_TRIED);
  legal_settle(cubes, context, cubes, NULL);
  const Patterns *quiet = grade_sort_by_power(
      cubes, context,
      grade_by_safety(cubes, context, fill_best(cubes, context, cubes, NULL), true));
  IntList illegal = legal_find_breaches(cubes, context, quiet);
  IntList breaches = find_breaches(work, quiet);
  for (int row = 0; row < quiet->count; row++)
    if (!int_list_has(&illegal, row) && !int_list_has(&breaches, row))
      return patterns_select(cubes, quiet, &row, 1);
  return NULL;
}

/* Adds those that can stay to `all`, anywhere after the patterns that were given. */
static void add_held(Holding *work, Patterns *all, const Patterns *given, const Patterns *held) {
  int first = given ? given->count : 0;
  int settled = all->count - first;
  Patterns *own = patterns_select(work->scratch, all,
                                  order_identity(work->scratch, all->count) + first, settled);
  patterns_append_all(own, held);
  int spacer = work->spacer ? patterns_append_row(own, work->spacer, 0) : NO_SPACER;
  IntList order = hold_order(own, &work->context, given, own, settled, spacer);
  patterns_resize(all, first);
  for (int i = 0; i < order.count; i++)
    patterns_append_row(all, own, order.items[i]);
  mem_free(own);
}

static const IntList *left_to_test(const Holding *work, const Patterns *all, const IntList *targets,
                                   const uint8_t *verdicts) {
  IntList *left = missed_by(work->scratch, &work->context, all, targets);
  int count = left->count;
  left->count = 0;
  for (int i = 0; i < count; i++)
    if (verdicts[left->items[i]] == VERDICT_TESTABLE)
      left->items[left->count++] = left->items[i];
  return left;
}

static const IntList *detected_by(const Holding *work, const Patterns *patterns,
                                  const IntList *targets) {
  return grade_select(work->scratch, work->context.model,
                      grade_faults(work->scratch, &work->context, patterns, targets, 1), targets,
                      true);
}

static Patterns *generate_again(Holding *work, const AtpgOptions *options, uint8_t *verdicts) {
  AtpgResult result = atpg_generate(work->scratch, &work->context, options, verdicts);
  if (result.interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  procedure_enforce(work->context.model->procedure, result.patterns);
  return result.patterns;
}

/* Under a limit on the drop alone, only the faults of dropped patterns are worth another try. A
 * density below the guide's own gets less effort, since failing to meet it proves nothing. */
Patterns *hold_tests(void *owner, const Context *context, Patterns *patterns,
                     const AtpgOptions *options, uint8_t *verdicts) {
  if (!limits_need_guide(context_limits(context)))
    return patterns;
  Holding work = {mem_scope(owner), .context = *context};
  bool shifts = limits_bound_cycles(context_limits(context));
  Patterns *all = options->given ? patterns_copy(work.scratch, options->given)
                                 : patterns_create(work.scratch, patterns->width);
  int first = all->count;
  work.spacer = shifts && verdicts ? find_spacer(&work) : NULL;
  AtpgOptions again = {options->effort, options->compact, .detections = options->detections,
                       .targets = options->targets, .given = all};
  const IntList *left = options->targets;
  for (size_t round = 0;; round++) {
    if (!shifts)
      left = again.targets = detected_by(&work, patterns, left);
    add_held(&work, all, options->given,
             hold_drop(&work, patterns_copy(work.scratch, patterns), &again));
    if (!verdicts || round == sizeof density_scales / sizeof *density_scales)
      break;
    left = left_to_test(&work, all, left, verdicts);
    if (left->count == 0)
      break;
    double scale = shifts ? density_scales[round] : 1;
    if (shifts)
      take_guide(&work, &(IntList){0}, context_guide(context).density * scale);
    again.targets = scale > 1 ? left : detected_by(&work, patterns, left);
    again.effort =
        scale < 1 && options->effort > EFFORT_LOW ? options->effort - 1 : options->effort;
    again.detections = 1;
    patterns = again.targets->count > 0 ? generate_again(&work, &again, verdicts)
                                        : patterns_create(work.scratch, patterns->width);
  }
  Patterns *held =
      patterns_select(owner, all, order_identity(all, all->count) + first, all->count - first);
  mem_free(work.scratch);
  return held;
}

/* A fill lowers the meter's figure, and so may break a real limit to come closer to the guide. */
static void mark_breaches_of_others(const Holding *work, const Patterns *patterns, bool *unsafe) {
  Context exact = work->context;
  const Limits *limits = limits_without(work->scratch, context_limits(&exact), &metric_drop);
  if (!limits)
    return;
  context_combine_limits(work->scratch, &exact, limits, (LimitGuide){.density = 1});
  const int64_t *power = grade_power(work->scratch, &exact, patterns);
  for (int row = 0; row < patterns->count; row++)
    unsafe[row] |= power[row] > exact.limit;
}

/* A load's cycles depend on the pattern before it too, so that falls back as well. */
void hold_fills(const Context *context, Patterns *filled, const Patterns *cubes,
                const Patterns *safe, const Patterns *after) {
  if (!limits_need_guide(context_limits(context)))
    return;
  Holding work = {mem_scope(filled), .context = *context};
  IntList rows = find_breaches(&work, filled);
  bool *unsafe = mend(&work, filled, cubes, &rows);
  mark_breaches_of_others(&work, filled, unsafe);
  bool *fell_back = MEM_ARRAY(work.scratch, bool, filled->count);
  int total = filled->count + (after ? after->count : 0);
  for (int round = 0; safe; round++) {
    int changed = round == 0;
    for (int row = 0; row < filled->count; row++)
      if (!fell_back[row] && (unsafe[row] || (round > 0 && row + 1 < total && unsafe[row + 1]))) {
        patterns_overlay(filled, row, safe, row);
        fell_back[row] = true;
        changed++;
      }
    if (changed == 0)
      break;
    Patterns *test = patterns_copy(work.scratch, filled);
    if (after)
      patterns_append_all(test, after);
    unsafe = hold_find_loud_loads(work.scratch, context, test);
    mem_free(test);
  }
  mem_free(work.scratch);
}
