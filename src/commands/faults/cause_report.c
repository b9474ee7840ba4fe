#include "cause_report.h"

#include "../insight/insight_commands.h"

#include <stdlib.h>
#include <string.h>

enum { CULPRITS_SHOWN = 8 };

static int by_cost(const void *first, const void *second) {
  const Culprit *a = first;
  const Culprit *b = second;
  int order =
      a->faults != b->faults ? b->faults - a->faults : strcmp(a->blame.culprit, b->blame.culprit);
  return order != 0 ? order : (int)a->blame.cause - (int)b->blame.cause;
}

CauseTally cause_tally(const State *state, const Tally *tally, bool collapsed) {
  const Model *model = state_model(state);
  const FaultCause *causes = fault_causes(state, tally->status, tally->classes);
  CauseTally result = {.culprits = {MEM_ARRAY(state->scratch, Culprit, 1), 0, 1}};
  Names *keys = names_create(state->scratch);
  int off_the_list = 0;
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    FaultCause own = causes[fault];
    if (own.cause == CAUSE_NONE ||
        (collapsed && model->targets[model->fault_target[fault]].fault != fault))
      continue;
    result.of[own.cause]++;
    off_the_list += cause_is_off_the_list(own.cause) && procedure_at_speed(model->procedure);
    if (!own.culprit)
      continue;
    char *key = mem_join(keys, (char[]){(char)('a' + own.cause), '\0'}, own.culprit);
    int index = names_add(keys, key);
    mem_free(key);
    if (index >= result.culprits.count)
      LIST_PUSH(state->scratch, result.culprits, (Culprit){own, 0});
    result.culprits.items[index].faults++;
  }
  qsort(result.culprits.items, (size_t)result.culprits.count, sizeof(Culprit), by_cost);
  result.comparable_coverage =
      percent_of(tally->detected, tally->faults - tally->undetectable - off_the_list);
  return result;
}

Tcl_Obj *cause_dict(const CauseTally *causes) {
  Tcl_Obj *dict = Tcl_NewObj();
  for (Cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
    if (causes->of[cause] > 0)
      dict_put_int(dict, cause_word(cause), causes->of[cause]);
  return dict;
}

void cause_report(Call *call, const CauseTally *causes) {
  static const Column by_cause[] = {
      {"cause", "Undetected", -13}, {"faults", "Faults", 9}, {"meaning", "", 0}, {0}};
  static const Column by_culprit[] = {
      {"cause", "Most costly", -13}, {"faults", "Faults", 9}, {"culprit", "", 0}, {0}};
  int undetected = 0;
  for (Cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
    undetected += causes->of[cause];
  if (undetected > 0 || !report_is_text(call))
    start_table(call, "causes", by_cause);
  for (Cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
    if (causes->of[cause] > 0)
      report_row(call, (Value[]){value_text(cause_word(cause)), value_count(causes->of[cause]),
                                 value_text(cause_meaning(cause))});
  if (causes->culprits.count > 0 || !report_is_text(call))
    start_table(call, "culprits", by_culprit);
  for (int i = 0; i < min_int(causes->culprits.count, CULPRITS_SHOWN); i++) {
    const Culprit *culprit = &causes->culprits.items[i];
    report_row(call, (Value[]){value_text(cause_word(culprit->blame.cause)),
                               value_count(culprit->faults), value_text(culprit->blame.culprit)});
  }
}
