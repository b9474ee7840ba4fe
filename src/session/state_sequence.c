#include "lcpsh/session/state_sequence.h"

#include "lcpsh/atpg/sequence_search.h"
#include "lcpsh/sim/pattern_sequence.h"

static Patterns *head_of(const State *state, const Patterns *rows) {
  Patterns *head = state_copy_rows(state, rows);
  if (head)
    patterns_resize(head, state_sequence_start(state));
  return head;
}

Patterns *state_take_sequence(State *state) {
  const TestSet *tests = state->tests;
  if (tests->sequence == 0)
    return NULL;
  Patterns *rows = patterns_create(state->scratch, tests->patterns->width);
  for (int row = state_sequence_start(state); row < tests->patterns->count; row++)
    patterns_append_row(rows, tests->patterns, row);
  state_set_patterns(state, head_of(state, tests->patterns), head_of(state, tests->responses),
                     head_of(state, tests->completions));
  return rows;
}

void state_put_sequence(State *state, Patterns *rows) {
  if (rows && rows->count > 0)
    state_append_tests(state, rows, NULL, NULL, rows->count);
}

/* A sequence cannot be mended, so it ends before its first unsafe pattern. False if it has none. */
static bool cut_unsafe_sequence(State *state) {
  int start = state_sequence_start(state);
  int safe = 0;
  while (safe < state->tests->sequence && !state_is_unsafe(state, start + safe))
    safe++;
  if (safe == state->tests->sequence)
    return false;
  Patterns *rows = state_take_sequence(state);
  patterns_resize(rows, safe);
  state_put_sequence(state, rows);
  return true;
}

static void search_sequence(State *state, const IntList *targets, Effort effort, int wanted) {
  Context context = state_context(state);
  const Patterns *completions = state_completions(state);
  SequenceOptions options = {
      completions ? completions : state->tests->patterns,
      grade_select(state->scratch, context.model, state_grade(state, false), targets, false),
      effort, wanted > 0 ? wanted : INT32_MAX, wanted > 0};
  state_put_sequence(state, sequence_search(state->scratch, &context, &options));
}

void state_add_sequence(State *state, const IntList *targets, Effort effort, int wanted) {
  if (!netlist_has_deep_cells(state_netlist(state)) || netlist_codec(state_netlist(state)))
    return;
  if (wanted != 0)
    search_sequence(state, targets, effort, wanted);
  while (limits_need_guide(state->limits) && cut_unsafe_sequence(state))
    runtime_poll(state->runtime);
}

Patterns *state_responses(const State *state, int first) {
  Context context = state_grading_context(state);
  const Patterns *patterns = state->tests->patterns;
  Patterns *responses = grade_responses(state->scratch, &context, patterns);
  sequence_respond(state->scratch, &context, patterns, max_int(first, state_sequence_start(state)),
                   responses);
  return responses;
}
