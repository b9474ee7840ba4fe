/* The work that an interrupted command kept, as a command that puts it in place again. Only recipes
 * use it, through lcpsh::resume. */
#ifndef LCPSH_RESUME_H
#define LCPSH_RESUME_H

#include "../command.h"

extern const Command resume_command;

/* The words that take `before` to the patterns, fault model, verdicts and bounds of the call's
 * state. Clears *exact if the rest of the work, but for the launch limit, has changed too. */
Tcl_Obj *resume_words(Call *call, const State *before, bool *exact);

#endif
