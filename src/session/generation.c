#include "lcpsh/session/generation.h"

#include "lcpsh/session/fault_bounds.h"

/* A proof or a detection is for good; a search that gave up says least. */
static void recall_verdicts(uint8_t *verdicts, const Verdicts *known) {
  for (int target = 0; known && target < known->count; target++)
    if (verdicts[target] == VERDICT_UNKNOWN ||
        (verdicts[target] == VERDICT_ABORTED && known->of[target] != VERDICT_UNKNOWN))
      verdicts[target] = known->of[target];
}

/* A run that starts from no patterns is told no verdicts, so that its patterns depend on the inputs
 * and the seed alone, and not on the commands before it. */
/* New patterns go before a sequence, and their shift cycles depend on the one that they follow. */
static const Patterns *given_patterns(const State *state) {
  if (!limits_bound_cycles(state->limits))
    return state->tests->patterns;
  Patterns *head = state_copy_rows(state, state->tests->patterns);
  patterns_resize(head, state_sequence_start(state));
  return head;
}

FlowResult generate_patterns(State *state, FlowOptions options) {
  const Verdicts *known = state->verdicts;
  if (state->tests)
    options.atpg.given = given_patterns(state);
  else
    state->verdicts = NULL;
  Context context = state_context(state);
  LimitLosses own = {0};
  if (!options.atpg.losses && state_limited(state))
    options.atpg.losses = &own;
  LimitLosses *losses = options.atpg.losses;
  if (losses)
    losses->bounds = MEM_ARRAY(state->scratch, PowerBound, context.model->target_count);
  uint8_t *verdicts = state_edit_verdicts(state);
  FlowResult result = flow_atpg(state->scratch, &context, &options, verdicts);
  recall_verdicts(verdicts, known);
  if (losses)
    bounds_record(state, losses->bounds);
  state_append_patterns(state, result.patterns, NULL, result.completions);
  return result;
}
