/* Test generation on a state, for the commands that generate patterns. */
#ifndef LCPSH_GENERATION_H
#define LCPSH_GENERATION_H

#include "../command.h"

#include "lcpsh/flow.h"

extern const Command atpg_command;

/* Gives a state the fault model of the call's option `model`, if that was given. */
void apply_fault_model(Call *call, State *state);

/* Appends new patterns to the state's, and keeps what the run learns of each fault. If the options
 * ask for losses, it makes their array. */
FlowResult generate_patterns(State *state, FlowOptions options);

#endif
