#include "lcpsh/session/fault_classes.h"
#include "lcpsh/sim/clock_credit.h"

#include "lcpsh/atpg/undetectable.h"
#include "lcpsh/atpg/unmodelled.h"

enum { UNCLASSIFIED = CLASS_DT }; /* in the design's record, which starts as zeros */

typedef enum { PROOF_UNCHECKED, PROOF_HOLDS, PROOF_FAILS } Proof;

/* A cell whose clock is stuck keeps what it had at first. Either way its output is then stuck. */
static void credit_stopped_cells(const Netlist *netlist, uint8_t *status) {
  for (const NonScanCell *cell = netlist->non_scan.items;
       cell < netlist->non_scan.items + netlist->non_scan.count; cell++) {
    if (cell->clock_line < 0 || !(status[2 * (ptrdiff_t)cell->output_line] &
                                  status[2 * cell->output_line + 1] & STATUS_DETECTED))
      continue;
    for (int value = 0; value < 2; value++) {
      uint8_t *own = &status[2 * cell->clock_line + value];
      if (*own && !(*own & STATUS_DETECTED) && (!cell->is_latch || value == cell->clock.idle))
        *own = STATUS_DETECTED | STATUS_IMPLIED;
    }
  }
}

static const uint8_t *clock_credit(const State *state) {
  TestSet *tests = state->tests;
  if (tests && tests->clock_credit)
    return tests->clock_credit;
  Context context = state_grading_context(state);
  uint8_t *graded = clock_credit_grade(state->scratch, &context, tests ? tests->patterns : NULL);
  return tests ? (tests->clock_credit = mem_move(graded, tests)) : graded;
}

IntList fault_classes_rows_to_keep(const State *before, const State *after) {
  const Model *model = state_model(after);
  IntList lost = {0};
  if (!procedure_at_speed(model->procedure) || !model->netlist->clocking)
    return lost;
  const uint8_t *was = clock_credit(before);
  const uint8_t *now = clock_credit(after);
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (was[fault] == CLOCK_SHOWN && now[fault] != CLOCK_SHOWN && !state_excludes(after, fault))
      LIST_PUSH(after->scratch, lost, model->targets[model->fault_target[fault]].fault);
  Context context = state_grading_context(after);
  return lost.count == 0
             ? lost
             : clock_credit_rows(after->scratch, &context, before->tests->patterns, &lost);
}

void fault_classes_credit_clocks(const State *state, uint8_t *status) {
  const Netlist *netlist = state_netlist(state);
  if (!procedure_at_speed(state_procedure(state)))
    credit_stopped_cells(netlist, status);
  if (!procedure_at_speed(state_procedure(state)) || !netlist->clocking)
    return;
  const uint8_t *credit = clock_credit(state);
  for (int fault = 0; fault < faults_count(netlist); fault++)
    if (status[fault] && credit[fault] == CLOCK_SHOWN)
      status[fault] = STATUS_DETECTED | STATUS_IMPLIED;
    else if (status[fault] == STATUS_UNTESTABLE && credit[fault] == CLOCK_NOT_SHOWN)
      status[fault] = STATUS_UNMODELLED;
}

void fault_classes_find_unmodelled(const State *state, uint8_t *status) {
  const Model *model = state_model(state);
  Setup *setup = state->setup;
  if (!unmodelled_possible(model))
    return;
  if (!setup->proof_holds)
    setup->proof_holds = MEM_ARRAY(setup, uint8_t, faults_count(model->netlist));
  IntList fresh = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (status[fault] == STATUS_UNTESTABLE && setup->proof_holds[fault] == PROOF_UNCHECKED)
      LIST_PUSH(state->scratch, fresh, fault);
  const bool *fails =
      fresh.count > 0 ? unmodelled_find(state->scratch, state->runtime, model, &fresh) : NULL;
  for (int i = 0; i < fresh.count; i++)
    setup->proof_holds[fresh.items[i]] = fails[i] ? PROOF_FAILS : PROOF_HOLDS;
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (status[fault] == STATUS_UNTESTABLE && setup->proof_holds[fault] == PROOF_FAILS)
      status[fault] = STATUS_UNMODELLED;
}

/* Returns the design's record, with every untestable fault classified. */
static const uint8_t *classify_untestable(const State *state, const uint8_t *status) {
  const Model *model = state_model(state);
  uint8_t **record = &state->design->untestable_class[procedure_defect(model->procedure)];
  if (!*record)
    *record = MEM_ARRAY(state->design, uint8_t, faults_count(model->netlist));
  IntList fresh = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if ((*record)[fault] == UNCLASSIFIED && status[fault] == STATUS_UNTESTABLE)
      LIST_PUSH(state->scratch, fresh, fault);
  const bool *undetectable = undetectable_prove(state->scratch, state->runtime, model, &fresh);
  for (int i = 0; i < fresh.count; i++)
    (*record)[fresh.items[i]] = undetectable[i] ? CLASS_UD : CLASS_AU;
  return *record;
}

uint8_t *fault_classes(const State *state, const uint8_t *status) {
  int count = faults_count(state_netlist(state));
  const uint8_t *untestable = classify_untestable(state, status);
  uint8_t *classes = MEM_ARRAY(state->scratch, uint8_t, count);
  for (int fault = 0; fault < count; fault++)
    classes[fault] = status[fault] & STATUS_DETECTED     ? CLASS_DT
                     : status[fault] & STATUS_UNUSED     ? CLASS_UD
                     : status[fault] & STATUS_UNTESTABLE ? untestable[fault]
                     : status[fault] & STATUS_UNMODELLED ? CLASS_AU
                                                         : CLASS_ND;
  return classes;
}
