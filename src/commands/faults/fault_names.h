/* Faults as users write them: a list of a type and a line, such as {str G10} or {sa1 G10}. */
#ifndef LCPSH_FAULT_NAMES_H
#define LCPSH_FAULT_NAMES_H

#include "../command.h"

/* "str", "stf", "sa0" or "sa1". */
const char *fault_type_name(const State *state, int fault);

const char *fault_line_name(const State *state, int fault);

Tcl_Obj *fault_to_tcl(const State *state, int fault);

/* `marked` has an entry for each fault. One sets those of a list of faults of the state's fault
 * model, and the other both of each line that a list of wildcard patterns matches. They fail on an
 * item that names nothing. */
void fault_mark_named(Call *call, const Argument *faults, bool *marked);
void fault_mark_matching(Call *call, const Argument *patterns, bool *marked);

/* The ascending targets of a list of faults, with a warning if some are excluded. */
IntList *fault_list_to_targets(Call *call, const Argument *faults);

#endif
