#include "lcpsh/session/fault_bounds.h"

#include "lcpsh/base/random.h"
#include "lcpsh/power/limits.h"

#include <string.h>

static void digest_add(uint64_t *digest, int64_t number) {
  *digest = random_stream(*digest, number).state;
}

static uint64_t digest_terms(const State *state) {
  const PowerMetric *metric = state_limit(state).metric;
  uint64_t digest = 0;
  for (const char *letter = metric ? metric->name : ""; *letter; letter++)
    digest_add(&digest, *letter);
  Limit drop = state_limit_on(state, &metric_drop);
  if (drop.metric)
    digest_add(&digest, limit_most(drop, state->chains));
  Context context = state_context(state);
  for (int index = metric ? 1 : 0; index < limit_sum_count(&context); index++) {
    void *scope = mem_scope(state->scratch);
    LimitSum sum = limit_sum(scope, &context, index);
    digest_add(&digest, sum.exact ? sum.limit : ~sum.limit);
    for (const LimitPair *pair = sum.pairs; pair < sum.pairs + sum.count; pair++) {
      digest_add(&digest, (int64_t)pair->a << 32 | pair->b);
      digest_add(&digest, pair->weight);
    }
    mem_free(scope);
  }
  return digest;
}

const PowerBounds *bounds_in_force(const State *state) {
  bool holds = state->bounds && state_limited(state) && state->bounds->terms == digest_terms(state);
  return holds ? state->bounds : NULL;
}

PowerBound bounds_find(const PowerBounds *bounds, int fault) {
  for (int low = 0, end = bounds ? bounds->count : 0; low < end;) {
    int middle = low + (end - low) / 2;
    if (bounds->of[middle].fault == fault)
      return bounds->of[middle].bound;
    if (bounds->of[middle].fault < fault)
      low = middle + 1;
    else
      end = middle;
  }
  return UNKNOWN_BOUND;
}

PowerBound bound_combine(PowerBound a, PowerBound b) {
  return (PowerBound){a.least > b.least ? a.least : b.least,
                      a.lowest < b.lowest ? a.lowest : b.lowest};
}

bool bound_proves_unsafe(const State *state, PowerBound bound) {
  if (limits_bound_cycles(state->limits))
    return false;
  if (state_limit(state).metric)
    return (double)bound.least > state_limit(state).value;
  Context context = state_context(state);
  return bound.least > 0 && bound.least > limit_sum(state->scratch, &context, 0).limit;
}

/* The search keeps to more than a limit on shift cycles asks, so it proves nothing under one. */
void bounds_record(State *state, const PowerBound *of_target) {
  if (limits_bound_cycles(state->limits))
    return;
  const Model *model = state_model(state);
  const PowerBounds *old = bounds_in_force(state);
  LIST(FaultBound) known = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    int target = model->fault_target[fault];
    PowerBound bound = bounds_find(old, fault);
    if (target < model->target_count)
      bound = bound_combine(bound, of_target[target]);
    if (bound.least > 0 || bound.lowest < INT64_MAX)
      LIST_PUSH(state->scratch, known, (FaultBound){fault, bound});
  }
  PowerBounds *bounds =
      mem_alloc(state->scratch, 1, sizeof *bounds + (size_t)known.count * sizeof(FaultBound));
  bounds->terms = digest_terms(state);
  bounds->count = known.count;
  if (known.items)
    memcpy(bounds->of, known.items, (size_t)known.count * sizeof(FaultBound));
  state->bounds = bounds;
}
