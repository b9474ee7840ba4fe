/* The rule that decides which clocks pulse, so that any row of bits is a valid pattern.
 *
 * Each clock makes a request in each input vector. A request is granted unless one before it that
 * has been granted clashes with it (see domains.h). The first vector's come first, and within a
 * vector those of the clocks that are constrained to pulse.
 *
 * Early cycles and clock controllers have no such rule. There a pattern that makes clocks clash is
 * not legal: see model.h. */
#ifndef LCPSH_PULSES_H
#define LCPSH_PULSES_H

#include "lcpsh/procedure/procedure.h"

typedef struct {
  const Procedure *procedure;
  int clock_count; /* 0 if no two clocks clash */
  int count;       /* of the requests; request r is of vector r / clock_count */
  int *clock;      /* for each */
} PulseRequests;

PulseRequests pulse_requests(void *owner, const Procedure *procedure);

static inline int pulse_request_input(const PulseRequests *requests, int request) {
  return requests->procedure->domains->input[requests->clock[request]];
}

/* Lists the earlier requests that a request yields to. */
void pulse_rivals(const PulseRequests *requests, int request, void *owner, IntList *rivals);

/* Makes each request's bit say whether it is granted. An X asks after all the 1s. */
void pulses_settle(const Procedure *procedure, Patterns *patterns);

#endif
