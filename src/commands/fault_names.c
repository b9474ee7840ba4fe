#include "fault_names.h"

#include <string.h>

const char *fault_type_name(const State *state, int fault) {
  static const char *const types[][2] = {
      [FAULTS_LOC] = {"str", "stf"}, [FAULTS_STUCK] = {"sa0", "sa1"}};
  return types[state_protocol(state)->fault_model][fault % 2];
}

const char *fault_line_name(const State *state, int fault) {
  return state_netlist(state)->lines[fault / 2].name;
}

Tcl_Obj *fault_to_tcl(const State *state, int fault) {
  Tcl_Obj *parts[] = {Tcl_NewStringObj(fault_type_name(state, fault), -1),
                      text_to_tcl(fault_line_name(state, fault))};
  return Tcl_NewListObj(2, parts);
}

static int fault_from_tcl(Call *call, const Names *lines, Tcl_Obj *name) {
  const State *state = &call->state;
  Tcl_Obj **parts = NULL;
  int count = 0;
  if (Tcl_ListObjGetElements(NULL, name, &count, &parts) == TCL_OK && count == 2) {
    int line = names_find(lines, Tcl_GetString(parts[1]));
    for (int value = 0; line != NO_NAME && value < 2; value++)
      if (strcmp(Tcl_GetString(parts[0]), fault_type_name(state, value)) == 0)
        return 2 * line + value;
  }
  fail(ERROR_USAGE, "\"%.200s\" is not a fault: write {%s LINE} or {%s LINE}, as get_faults does",
       text_from_tcl(call, name), fault_type_name(state, 0), fault_type_name(state, 1));
}

IntList *fault_list_to_targets(Call *call, const Argument *faults) {
  const Netlist *netlist = state_netlist(&call->state);
  const Model *model = state_model(&call->state);
  Names *lines = names_create(call->scratch);
  for (int line = 0; line < netlist->line_count; line++)
    names_add_as_tcl(call, lines, netlist->lines[line].name);
  bool *named = MEM_ARRAY(call->scratch, bool, model->target_count);
  for (int item = 0; item < faults->count; item++)
    named[model->fault_target[fault_from_tcl(call, lines, faults->items[item])]] = true;
  IntList *targets = MEM_NEW(call->scratch, IntList);
  for (int target = 0; target < model->target_count; target++)
    if (named[target])
      LIST_PUSH(targets, *targets, target);
  return targets;
}
