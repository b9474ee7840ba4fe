/* What other commands need of clock domains. */
#ifndef LCPSH_CLOCK_COMMANDS_H
#define LCPSH_CLOCK_COMMANDS_H

#include "command.h"

/* Gives a derived design the domains and exceptions of the one before it, by name. */
void timing_carry_over(State *state, const State *old);

/* Adds the table "domains" to a report. */
void report_domain_coverage(Call *call);

#endif
