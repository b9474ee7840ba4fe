/* What the commands say of a test's time and power. */
#ifndef LCPSH_SCHEDULE_REPORT_H
#define LCPSH_SCHEDULE_REPORT_H

#include "../command.h"
#include "lcpsh/session/state_schedule.h"

/* For a summary, once the chains are clocked one at a time: prints the schedule's figures and adds
 * them to the result. */
void schedule_summarise(Call *call);

/* Warns if a change to the patterns has made the schedule longer, or clock more chains at once. */
void schedule_summarise_change(Call *call, const State *before);

/* The tester's cycles for the whole test, as STIL applies it; or those of the schedule, if the
 * chains are only assumed or are clocked one at a time. 0 without patterns. */
int64_t schedule_tester_cycles(const State *state);

/* For the summary of group_chains. */
void schedule_summarise_savings(Call *call);

/* For report_chains, if there are patterns. */
void schedule_report(Call *call);

#endif
