/* Faults as users write them: a list of a type and a line, such as {str G10} or {sa1 G10}. */
#ifndef LCPSH_FAULT_NAMES_H
#define LCPSH_FAULT_NAMES_H

#include "command.h"

/* "str", "stf", "sa0" or "sa1". */
const char *fault_type_name(const State *state, int fault);

const char *fault_line_name(const State *state, int fault);

Tcl_Obj *fault_to_tcl(const State *state, int fault);

/* The ascending targets of a list of faults of the state's fault model. */
IntList *fault_list_to_targets(Call *call, const Argument *faults);

#endif
