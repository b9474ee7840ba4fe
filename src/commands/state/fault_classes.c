#include "fault_classes.h"

#include "lcpsh/undetectable.h"

#include <math.h>

enum { UNCLASSIFIED = CLASS_DT }; /* in the design's record, which starts as zeros */

/* Returns the design's record, with every untestable fault classified. */
static const uint8_t *classify_untestable(Call *call, const Tally *tally) {
  const State *state = &call->state;
  const Model *model = state_model(state);
  uint8_t **record = &state->design->untestable_class[model->protocol->fault_model];
  if (!*record)
    *record = MEM_ARRAY(state->design, uint8_t, faults_count(model->netlist));
  IntList fresh = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (!state_excludes(state, fault) && (*record)[fault] == UNCLASSIFIED &&
        tally->status[model->fault_target[fault]] & STATUS_UNTESTABLE)
      LIST_PUSH(call->scratch, fresh, fault);
  if (call->command->kind == COMMAND_QUERY)
    state->runtime->last_progress = INFINITY; /* a query prints nothing, however long it takes */
  const bool *undetectable = undetectable_prove(call->scratch, state->runtime, model, &fresh);
  for (int i = 0; i < fresh.count; i++)
    (*record)[fresh.items[i]] = undetectable[i] ? CLASS_UD : CLASS_AU;
  return *record;
}

const uint8_t *fault_classes(Call *call, const Tally *tally) {
  const Model *model = state_model(&call->state);
  const uint8_t *untestable = classify_untestable(call, tally);
  uint8_t *classes = MEM_ARRAY(call->scratch, uint8_t, faults_count(model->netlist));
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    if (state_excludes(&call->state, fault))
      continue;
    int status = tally->status[model->fault_target[fault]];
    classes[fault] = status & STATUS_DETECTED     ? CLASS_DT
                     : status & STATUS_UNTESTABLE ? untestable[fault]
                                                  : CLASS_ND;
  }
  return classes;
}

unsigned arg_classes(Call *call) {
  static const Choice choices[] = {{"DT", CLASS_DT, NULL},
                                   {"UD", CLASS_UD, NULL},
                                   {"AU", CLASS_AU, NULL},
                                   {"ND", CLASS_ND, NULL},
                                   {0}};
  static const Option one_class = {"each class", OPTION_CHOICE, .choices = choices};
  const Argument *list = arg(call, "-class");
  if (!list->given)
    return (1U << CLASS_COUNT) - 1;
  if (list->count == 0)
    fail(ERROR_USAGE, "-class needs a class or several, as in -class {AU ND}");
  unsigned classes = 0;
  for (int i = 0; i < list->count; i++)
    classes |= 1U << options_parse_value(call, &one_class, list->items[i]).integer;
  return classes;
}
