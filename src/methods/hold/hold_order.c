/* The order of patterns under limits on shift cycles. */
#include "lcpsh/methods/hold.h"
#include "lcpsh/power/shift_cycles.h"

#include <string.h>

enum { CYCLE_METRICS = 2, PLACES_TRIED = 6, NO_ROW = -1, NO_PLACE = -1 };

/* The quicker first. */
static const PowerMetric *const cycle_metrics[CYCLE_METRICS] = {&metric_shift_toggles,
                                                                &metric_shift_drop};

typedef struct {
  Runtime *runtime;
  ShiftMeter *meters[CYCLE_METRICS];
  int64_t most[CYCLE_METRICS];
  Contents contents;
  Content start; /* what the chains hold before the first */
  IntList order;
} Ordering;

typedef bool Judge(ShiftMeter *meter, Content held, Content load, int64_t most);

/* NO_ROW stands for the start before a load, and for the last unload after one. */
static bool passes(const Ordering *work, Judge *judge, int before, int row) {
  Content held = before == NO_ROW ? work->start : (Content){work->contents.responses, before};
  Content load = {row == NO_ROW ? NULL : work->contents.loads, row};
  for (int i = 0; i < CYCLE_METRICS; i++)
    if (work->meters[i] && !judge(work->meters[i], held, load, work->most[i]))
      return false;
  return true;
}

static bool may_follow(const Ordering *work, int before, int row) {
  return passes(work, shift_meter_keeps, before, row);
}

/* To pass takes every cycle, and to fail takes few. So the second load gets a look before the first
 * is measured in full. */
static bool fits_between(const Ordering *work, int before, int row, int after) {
  return passes(work, shift_meter_may_keep, row, after) && may_follow(work, before, row) &&
         may_follow(work, row, after);
}

static int row_at(const Ordering *work, int place) {
  return place >= 0 && place < work->order.count ? work->order.items[place] : NO_ROW;
}

static int transitions(const Patterns *rows, int row) {
  int count = 0;
  for (int place = 1; row != NO_ROW && place < rows->width; place++)
    count += patterns_get(rows, row, place - 1) != patterns_get(rows, row, place);
  return count;
}

static void put_at(void *owner, Ordering *work, int place, int row) {
  LIST_PUSH(owner, work->order, row);
  memmove(work->order.items + place + 1, work->order.items + place,
          (size_t)(work->order.count - 1 - place) * sizeof(int));
  work->order.items[place] = row;
}

/* Tries the places between the quietest response and load. `noise` has those of each row. */
static int find_place(Ordering *work, int row, int *const *noise) {
  int count = work->order.count + 1;
  int *places = order_identity(work, count);
  int64_t *key = MEM_ARRAY(places, int64_t, count);
  for (int place = 0; place < count; place++)
    key[place] = noise[0][row_at(work, place - 1)] + noise[1][row_at(work, place)];
  order_by_key(places, places, count, key);
  int found = NO_PLACE;
  for (int i = 0; found == NO_PLACE && i < min_int(count, PLACES_TRIED); i++)
    if (fits_between(work, row_at(work, places[i] - 1), row, row_at(work, places[i])))
      found = places[i];
  mem_free(places);
  return found;
}

/* A response and a load that are too loud together may each keep to the limits beside a quiet
 * pattern. The rows that do go to `place`, where that one fits, with it before and after each. */
static void put_spaced(void *owner, Ordering *work, const IntList *rows, int spacer, int place) {
  for (int i = 0, end = place; i < rows->count; i++) {
    runtime_progress(work->runtime, "shift cycles: spacing pattern %d of %d", i + 1, rows->count);
    if (!fits_between(work, spacer, rows->items[i], spacer))
      continue;
    if (end == place)
      put_at(owner, work, end++, spacer);
    put_at(owner, work, end++, rows->items[i]);
    put_at(owner, work, end++, spacer);
  }
}

static void place_waiting(void *owner, Ordering *work, const IntList *waiting, int spacer,
                          int *const *noise) {
  IntList loud = {0};
  for (int i = 0; i < waiting->count; i++) {
    runtime_progress(work->runtime, "shift cycles: placing pattern %d of %d", i + 1,
                     waiting->count);
    int place = find_place(work, waiting->items[i], noise);
    if (place != NO_PLACE)
      put_at(owner, work, place, waiting->items[i]);
    else
      LIST_PUSH(work, loud, waiting->items[i]);
  }
  int place = loud.count > 0 && spacer != NO_SPACER ? find_place(work, spacer, noise) : NO_PLACE;
  if (place != NO_PLACE)
    put_spaced(owner, work, &loud, spacer, place);
}

static Ordering *ordering_create(void *owner, const Context *context, const Patterns *given,
                                 const Patterns *patterns) {
  const Limits *limits = context_limits(context);
  Ordering *work = MEM_NEW(owner, Ordering);
  work->runtime = context->runtime;
  for (int i = 0; i < CYCLE_METRICS; i++) {
    Limit limit = limits_on(limits, cycle_metrics[i]);
    work->meters[i] =
        limit.metric ? shift_meter_create(work, context, limit.metric, context_guide(context).memo)
                     : NULL;
    work->most[i] = limit_most(limit, context->chains);
  }
  work->contents = shift_contents(work, context, patterns);
  if (given && given->count > 0)
    work->start = (Content){shift_contents(work, context, given).responses, given->count - 1};
  return work;
}

IntList hold_order(void *owner, const Context *context, const Patterns *given,
                   const Patterns *patterns, int settled, int spacer) {
  int count = patterns->count - (spacer != NO_SPACER);
  if (!limits_bound_cycles(context_limits(context)))
    return (IntList){order_identity(owner, count), count, count};
  Ordering *work = ordering_create(owner, context, given, patterns);
  IntList waiting = {0};
  int *noise[2] = {MEM_ARRAY(work, int, patterns->count + 1) + 1,
                   MEM_ARRAY(work, int, patterns->count + 1) + 1};
  for (int row = 0; row < patterns->count; row++) {
    noise[0][row] = transitions(work->contents.responses, row);
    noise[1][row] = transitions(work->contents.loads, row);
  }
  for (int row = 0; row < count; row++) {
    if (row < settled || may_follow(work, row_at(work, work->order.count - 1), row))
      LIST_PUSH(owner, work->order, row);
    else
      LIST_PUSH(work, waiting, row);
  }
  while (work->order.count > settled &&
         !may_follow(work, row_at(work, work->order.count - 1), NO_ROW))
    LIST_PUSH(work, waiting, work->order.items[--work->order.count]);
  place_waiting(owner, work, &waiting, spacer, noise);
  IntList order = work->order;
  mem_free(work);
  return order;
}

bool *hold_find_loud_loads(void *owner, const Context *context, const Patterns *patterns) {
  bool *loud = MEM_ARRAY(owner, bool, patterns->count);
  for (int i = 0; i < CYCLE_METRICS; i++) {
    Limit limit = limits_on(context_limits(context), cycle_metrics[i]);
    if (!limit.metric)
      continue;
    ShiftMeter *meter =
        shift_meter_create(loud, context, limit.metric, context_guide(context).memo);
    const int64_t *worst = shift_meter_run(meter, meter, patterns, CHAIN_TEST_UNIFORM);
    for (int row = 0; row < patterns->count; row++)
      loud[row] |= worst[row] > limit_most(limit, context->chains);
    mem_free(meter);
  }
  return loud;
}
