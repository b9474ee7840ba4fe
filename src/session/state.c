#include "lcpsh/session/state.h"
#include "lcpsh/atpg/deep_faults.h"
#include "lcpsh/atpg/legal_patterns.h"
#include "lcpsh/sim/pattern_sequence.h"

#include "lcpsh/methods/fill.h"

#include <assert.h>

Setup *setup_create(void *owner, const Procedure *procedure, const Exclusions *exclusions) {
  Setup *setup = MEM_NEW(owner, Setup);
  setup->procedure = procedure_copy(setup, procedure);
  setup->exclusions = exclusions_copy(setup, exclusions);
  return setup;
}

void state_set_design(State *state, Design *design) {
  int cells = design->netlist->cell_count;
  const ScanPaths *scan = design->netlist->scan;
  if (state->setup && state->setup->exclusions)
    runtime_say(state->runtime, "N10", "the last design's fault exclusions no longer apply");
  design->untestable_class[DEFECT_TRANSITION] = design->untestable_class[DEFECT_STUCK] = NULL;
  design->deep[DEFECT_TRANSITION] = design->deep[DEFECT_STUCK] = NULL;
  *state = (State){.runtime = state->runtime,
                   .scratch = state->scratch,
                   .library = state->library,
                   .technology = state->technology,
                   .design = design,
                   .setup = setup_create(state->scratch,
                                         procedure_create(state->scratch, design->netlist), NULL),
                   .chains = scan ? chains_copy(state->scratch, scan->chains)
                                  : chains_balanced(state->scratch, cells, min_int(cells, 1)),
                   .timing = design->derived ? state->timing : NULL,
                   .seed = state->seed};
}

/* Stuck-at tests ignore the settings that are for transition tests only. */
static bool same_faults_testable(const Procedure *a, const Procedure *b) {
  Procedure like_a = *b;
  if (!procedure_at_speed(a)) {
    like_a.pi_changes = a->pi_changes;
    like_a.observe_po = a->observe_po;
  }
  return procedure_equal(a, &like_a);
}

void state_set_procedure(State *state, const Procedure *procedure) {
  const Procedure *old = state_procedure(state);
  if (procedure_equal(old, procedure))
    return;
  if (!same_faults_testable(old, procedure)) {
    state->verdicts = NULL;
    state->bounds = NULL;
  }
  state->guard = NULL;
  state->setup = setup_create(state->scratch, procedure, state->setup->exclusions);
  const TestSet *tests = state->tests;
  if (!tests)
    return;
  Patterns *completions = NULL;
  if (tests->completions)
    completions = procedure_convert(state->scratch, old, procedure, tests->completions);
  state_set_patterns(state, procedure_convert(state->scratch, old, procedure, tests->patterns),
                     NULL, completions);
  state_mark_sequence(state, tests->sequence);
}

void state_set_test_kind(State *state, TestKind kind) {
  Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
  procedure_set_kind(procedure, kind, state_netlist(state), state->chains);
  state_set_procedure(state, procedure);
  mem_free(procedure);
}

void state_set_depth(State *state, int depth) {
  Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
  int least = procedure_cycle_count(procedure);
  int most = procedure_most_depth(procedure);
  if (depth == 0)
    depth = procedure_usual_depth(procedure, procedure, state_netlist(state));
  if (depth < least || depth > most)
    fail(ERROR_USAGE, "E466", "-depth must be at %s %d for these tests of this design",
         depth < least ? "least" : "most", depth < least ? least : most);
  procedure->early_cycles = netlist_has_deep_cells(state_netlist(state)) ? depth - least : 0;
  state_set_procedure(state, procedure);
  mem_free(procedure);
}

void state_clear_patterns(State *state) {
  Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
  procedure_restore_clocks(procedure, state_netlist(state));
  state->tests = NULL;
  state_set_procedure(state, procedure);
  state->ungrouped = NULL;
  if (!state->chains->one_at_a_time)
    return;
  const ScanPaths *scan = state_netlist(state)->scan;
  state->chains = chains_copy(state->scratch, scan ? scan->chains : state->chains);
  state->chains->one_at_a_time = false;
  runtime_say(state->runtime, "N11",
              "the schedule of group_chains goes with the patterns that it was made for");
}

bool state_is_cube(const State *state, int row) {
  const Patterns *patterns = state->tests->patterns;
  return patterns_specified(patterns, row) < patterns->width;
}

void state_set_patterns(State *state, Patterns *patterns, Patterns *responses,
                        Patterns *completions) {
  assert(patterns->width == procedure_width(state_procedure(state)));
  TestSet *tests = state->tests = MEM_NEW(state->scratch, TestSet);
  procedure_enforce(state_procedure(state), patterns);
  tests->patterns = mem_move(patterns, tests);
  tests->responses = mem_move(responses, tests);
  for (int row = 0; row < patterns->count; row++)
    tests->cubes += state_is_cube(state, row);
  if (completions && tests->cubes > 0) {
    procedure_enforce(state_procedure(state), completions);
    tests->completions = mem_move(completions, tests);
  }
}

void state_mark_sequence(State *state, int count) {
  TestSet *tests = state->tests;
  while (tests->sequence < min_int(count, tests->patterns->count) &&
         procedure_first_cycle(state_procedure(state), tests->patterns,
                               state_sequence_start(state) - 1) == 0)
    tests->sequence++;
}

const Patterns *state_completions(const State *state) {
  return state->tests->cubes > 0 ? state->tests->completions : state->tests->patterns;
}

/* Patterns without expected responses get rows of X, which are not compared. */
static void add_responses(Patterns *all, const TestSet *tests) {
  if (tests->responses)
    patterns_append_all(all, tests->responses);
  else
    patterns_resize(all, all->count + tests->patterns->count);
}

static void add_completions(Patterns *all, const State *part) {
  const Patterns *completions = state_completions(part);
  if (!completions) {
    Context context = state_context(part);
    completions = fill_run(part->scratch, &context, part->tests->patterns, FILL_PREFERRED);
  }
  patterns_append_all(all, completions);
}

/* `rows` are those of `head` and then those of `tail`; the first's sequence goes before the
 * second's. */
static Patterns *gather_sequences(Patterns *rows, const State *head, const State *tail) {
  if (!rows || head->tests->sequence == 0)
    return rows;
  int between = state_sequence_start(tail);
  int start = state_sequence_start(head);
  int count = head->tests->sequence;
  int *order = MEM_ARRAY(rows, int, rows->count);
  for (int row = 0; row < rows->count; row++)
    order[row] = row < start || row >= start + between + count ? row
                 : row < start + between                       ? row + count
                                                               : row - between;
  return patterns_select(tail->scratch, rows, order, rows->count);
}

void state_append_patterns(State *state, Patterns *patterns, Patterns *responses,
                           Patterns *completions) {
  state_append_tests(state, patterns, responses, completions, 0);
}

void state_append_tests(State *state, Patterns *patterns, Patterns *responses,
                        Patterns *completions, int sequence) {
  const State head = *state;
  state_set_patterns(state, patterns, responses, completions);
  state_mark_sequence(state, sequence);
  if (!head.tests)
    return;
  Patterns *all = patterns_copy(state->scratch, head.tests->patterns);
  patterns_append_all(all, patterns);
  Patterns *all_responses = NULL;
  if (head.tests->responses || responses) {
    all_responses =
        patterns_create(state->scratch, procedure_expected_width(state_procedure(state)));
    add_responses(all_responses, head.tests);
    add_responses(all_responses, state->tests);
  }
  Patterns *all_completions = NULL;
  if (head.tests->completions || state->tests->completions) {
    all_completions = patterns_create(state->scratch, all->width);
    add_completions(all_completions, &head);
    add_completions(all_completions, state);
  }
  const State tail = *state;
  state_set_patterns(state, gather_sequences(all, &head, &tail),
                     gather_sequences(all_responses, &head, &tail),
                     gather_sequences(all_completions, &head, &tail));
  state_mark_sequence(state, head.tests->sequence + tail.tests->sequence);
}

Patterns *state_copy_rows(const State *state, const Patterns *rows) {
  return rows ? patterns_copy(state->scratch, rows) : NULL;
}

void state_copy_tests(State *state, const TestSet *tests) {
  state->tests = NULL;
  if (tests)
    state_append_tests(state, state_copy_rows(state, tests->patterns),
                       state_copy_rows(state, tests->responses),
                       state_copy_rows(state, tests->completions), tests->sequence);
}

void state_carry_verdicts(State *state, const State *old) {
  const int *old_target = state_model(old)->fault_target;
  const int *new_target = state_model(state)->fault_target;
  uint8_t *verdicts = state_edit_verdicts(state);
  for (int fault = 0; fault < faults_count(state_netlist(state)); fault++)
    verdicts[new_target[fault]] = old->verdicts->of[old_target[fault]];
}

void state_set_exclusions(State *state, const Exclusions *exclusions) {
  if (exclusions_equal(state->setup->exclusions, exclusions))
    return;
  const State old = *state;
  state->setup = setup_create(state->scratch, state_procedure(state), exclusions);
  state_copy_tests(state, old.tests);
  if (old.verdicts)
    state_carry_verdicts(state, &old);
}

int state_fault_count(const State *state) {
  return faults_count(state_netlist(state)) - exclusions_count(state->setup->exclusions);
}

void state_need_design(const State *state) {
  if (!state->design)
    fail(ERROR_STATE, "E72", "there is no design: run read_bench or read_verilog first");
}

void state_need_patterns(const State *state) {
  state_need_design(state);
  if (!state->tests)
    fail(ERROR_STATE, "E73", "there are no patterns: run atpg or read_patterns first");
}

void state_need_row(const State *state, int row) {
  state_need_patterns(state);
  if (row >= state_pattern_count(state))
    fail(ERROR_USAGE, "E287", "there is no pattern %d: the set has %d, numbered from 0", row,
         state_pattern_count(state));
}

void state_need_filled(const State *state) {
  state_need_patterns(state);
  if (state->tests->cubes > 0)
    fail(ERROR_STATE, "E74",
         "the patterns have X bits, so their power is not one number: run fill first");
}

/* NULL without early cycles. Which faults need those does not depend on how many there are. */
static const bool *deep_faults(const State *state) {
  Procedure shallow = *state_procedure(state);
  if (shallow.early_cycles == 0)
    return NULL;
  shallow.early_cycles = 0;
  DeepFaults **known = &state->design->deep[procedure_defect(&shallow)];
  if (!*known || !same_faults_testable((*known)->procedure, &shallow)) {
    DeepFaults *found = MEM_NEW(state->scratch, DeepFaults);
    found->procedure = procedure_copy(found, &shallow);
    found->of = deep_faults_find(found, state->runtime, state_netlist(state), &shallow);
    mem_free(*known);
    *known = mem_move(found, state->design);
  }
  return (*known)->of;
}

/* What goes into a cache is built under a scope that joins the cache only when it is whole. */
const Model *state_model(const State *state) {
  Setup *setup = state->setup;
  if (!setup->model) {
    void *scope = mem_scope(state->scratch);
    Model *model = model_build_deep(scope, state->runtime, state_netlist(state), setup->procedure,
                                    deep_faults(state));
    setup->all_targets = model->target_count;
    exclusions_apply(setup->exclusions, model);
    setup->model = model;
    mem_move(scope, setup);
  }
  return setup->model;
}

uint8_t *state_edit_verdicts(State *state) {
  if (state->verdicts) {
    state->verdicts = mem_copy(state->scratch, state->verdicts, 1, verdicts_size(state->verdicts));
  } else {
    state_model(state);
    int count = state->setup->all_targets;
    state->verdicts = mem_alloc(state->scratch, 1, sizeof(Verdicts) + (size_t)count);
    state->verdicts->count = count;
  }
  return state->verdicts->of;
}

void state_settle_cubes(State *state) {
  const TestSet *tests = state->tests;
  if (tests->cubes == 0 || state_model(state)->legal == ALWAYS_LEGAL)
    return;
  Context context = state_grading_context(state);
  if (legal_find_breaches(state->scratch, &context, tests->patterns).count == 0)
    return;
  Patterns *cubes = state_copy_rows(state, tests->patterns);
  legal_settle(state->scratch, &context, cubes, NULL);
  state_set_patterns(state, cubes, state_copy_rows(state, tests->responses), NULL);
  state_mark_sequence(state, tests->sequence);
}

const Grades *state_grade(State *state, bool afresh) {
  TestSet *tests = state->tests;
  const Grades *grades = tests->grades;
  if (afresh || !grades) {
    Context context = state_grading_context(state);
    void *scope = mem_scope(state->scratch);
    Grades *fresh = grade_faults(scope, &context, tests->patterns, NULL, 1);
    sequence_grade(scope, &context, tests->patterns, state_sequence_start(state), fresh);
    grades = fresh;
    if (!tests->grades) {
      tests->grades = grades;
      mem_move(scope, tests);
    }
  }
  uint8_t *verdicts = state_edit_verdicts(state);
  for (int target = 0; target < state_model(state)->target_count; target++)
    if (grades->first[target] != NO_PATTERN &&
        grades->first[target] < state_sequence_start(state)) {
      if (verdicts[target] == VERDICT_UNTESTABLE)
        fail(ERROR_STATE, "E385",
             "a pattern detects a fault that is recorded as untestable: if the record "
             "came from a file, that was altered; atpg makes it afresh");
      verdicts[target] = VERDICT_TESTABLE;
    }
  return grades;
}
