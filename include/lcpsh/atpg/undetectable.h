/* Which untestable faults are undetectable whatever the procedure. docs/reference/faults.md has the
 * rules. */
#ifndef LCPSH_UNDETECTABLE_H
#define LCPSH_UNDETECTABLE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/model/model.h"

/* `faults` have been proven untestable in `model`. Returns, for each of them in order, whether it
 * is proven undetectable too. That may take a search as long as the first. */
bool *undetectable_prove(void *owner, Runtime *runtime, const Model *model, const IntList *faults);

#endif
