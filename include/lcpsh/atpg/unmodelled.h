/* Which faults have no test only because the model leaves something out. docs/reference/faults.md
 * has the rules. */
#ifndef LCPSH_UNMODELLED_H
#define LCPSH_UNMODELLED_H

#include "lcpsh/base/memory.h"
#include "lcpsh/model/model.h"

/* Has the design X sources, loads that are not modelled, or cells of both edges? */
bool unmodelled_possible(const Model *model);

/* `faults` have been proven untestable in `model`. Returns, for each of them in order, whether that
 * proof fails for the real design. That may take a search as long as the first. */
bool *unmodelled_find(void *owner, Runtime *runtime, const Model *model, const IntList *faults);

/* For each of the faults, which have no test through the codec: has it one if each cell is loaded
 * and observed directly? */
bool *compression_costs(void *owner, Runtime *runtime, const Model *model, const IntList *faults);

#endif
