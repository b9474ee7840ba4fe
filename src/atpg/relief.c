/* Bringing a test under a limit on the drop. Most of a cell's drop comes from a few nets near it,
 * so the search is asked to keep those steady, one after another. */
#include "lcpsh/atpg/engine.h"

enum { MOST_TRIES = 24, CANDIDATES = 16, CONFLICTS = 0 };

static bool is_open(const Worker *worker, LimitPair pair, const IntList *tried) {
  const uint8_t *required = search_required(worker->search);
  return !((required[pair.a] | required[pair.a ^ 1]) &&
           (required[pair.b] | required[pair.b ^ 1])) &&
         !int_list_has(tried, pair.a) && !int_list_has(&worker->denied, pair.a);
}

/* The net keeps the value that it must have in one frame, or else that of the second, where the
 * faults are. */
static void wish_steady(const Worker *worker, LimitPair pair, Literal *wishes) {
  const uint8_t *required = search_required(worker->search);
  Literal kept = required[pair.a] | required[pair.a ^ 1] ? pair.a : pair.b;
  int sign = worker->vector->holds[kept ^ 1];
  wishes[0] = pair.a ^ sign;
  wishes[1] = pair.b ^ sign;
}

Outcome relief_try(Worker *worker, const PowerMeter *meter, const Target *target, IntList wishes,
                   int conflicts, int64_t ceiling) {
  VectorMark mark = vector_sim_mark(worker->vector);
  if (!search_try_further(worker->search, target, wishes, conflicts))
    return OUTCOME_IMPOSSIBLE;
  if (power_of_vector(meter, worker->vector) > ceiling) {
    vector_sim_undo(worker->vector, mark);
    return OUTCOME_GAVE_UP;
  }
  search_need_too(worker->search, wishes);
  return OUTCOME_FOUND;
}

Relief relieve_test(Worker *worker, const PowerMeter *meter, const Target *target, int64_t limit) {
  VectorSim *vector = worker->vector;
  int64_t power = power_of_vector(meter, vector);
  IntList tried = {(int[MOST_TRIES]){0}, 0, MOST_TRIES};
  while (power > limit) {
    LimitPair pairs[CANDIDATES];
    int count = limit_heavy_toggles(meter, vector, pairs, CANDIDATES);
    if (count == 0)
      return RELIEF_NO_USE;
    int at = 0;
    while (at < count && !is_open(worker, pairs[at], &tried))
      at++;
    if (at == count || tried.count == MOST_TRIES)
      return RELIEF_FAILED;
    tried.items[tried.count++] = pairs[at].a;
    IntList wishes = {(Literal[2]){0}, 2, 2};
    wish_steady(worker, pairs[at], wishes.items);
    Outcome outcome = relief_try(worker, meter, target, wishes, CONFLICTS, power - 1);
    if (outcome == OUTCOME_IMPOSSIBLE)
      LIST_PUSH(worker, worker->denied, pairs[at].a);
    else if (outcome == OUTCOME_FOUND)
      power = power_of_vector(meter, vector);
  }
  return RELIEF_SAFE;
}
