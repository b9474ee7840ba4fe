/* The sequence (see pattern_sequence.h) that may end the state's patterns. The methods know only
 * patterns that stand alone, so a command sets it aside while they run. */
#ifndef LCPSH_STATE_SEQUENCE_H
#define LCPSH_STATE_SEQUENCE_H

#include "lcpsh/session/state.h"

#include "lcpsh/atpg/atpg.h"

/* Takes it out of the patterns, and returns its rows; NULL if there is none. */
Patterns *state_take_sequence(State *state);

/* Puts such rows, which may be NULL, back at the end. */
void state_put_sequence(State *state, Patterns *rows);

enum { SEQUENCE_AS_IT_PAYS = -1 };

/* Adds one for those of the `targets`, or for NULL of all, that the patterns leave undetected.
 * Unless `wanted` is SEQUENCE_AS_IT_PAYS, that many patterns are tried. Under limits on the drop or
 * on shift cycles, the whole sequence then ends before its first unsafe pattern. */
void state_add_sequence(State *state, const IntList *targets, Effort effort, int wanted);

/* The fault-free responses, to a tester that starts at pattern `first`. */
Patterns *state_responses(const State *state, int first);

#endif
