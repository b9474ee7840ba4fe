/* The work that an interrupted command kept, as a command that puts it in place again. Only recipes
 * use it, through lcpsh::resume. */
#ifndef LCPSH_RESUME_H
#define LCPSH_RESUME_H

#include "command.h"

extern const Command resume_command;

/* The words that take `before` to the patterns, fault model and verdicts of the call's state.
 * Clears *exact if the protocol, the exclusions or the chains have changed in another way. */
Tcl_Obj *resume_words(Call *call, const State *before, bool *exact);

#endif
