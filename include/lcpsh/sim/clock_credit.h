/* Transition faults on clock lines. A line that is slow on the edge at which cells launch makes
 * them launch late. They also capture late, so only what other cells and the outputs see of it
 * counts. No search aims at these faults; the patterns earn them or do not. */
#ifndef LCPSH_CLOCK_CREDIT_H
#define LCPSH_CLOCK_CREDIT_H

#include "lcpsh/sim/context.h"

typedef enum {
  CLOCK_NO_LAUNCH, /* it delays no launch that anything else could see; also any other fault */
  CLOCK_NOT_SHOWN,
  CLOCK_SHOWN
} ClockCredit;

/* A ClockCredit for each fault of a transition model. `patterns` may be NULL. */
uint8_t *clock_credit_grade(void *owner, const Context *context, const Patterns *patterns);

/* In ascending order, the first pattern that shows each of these faults. */
IntList clock_credit_rows(void *owner, const Context *context, const Patterns *patterns,
                          const IntList *faults);

#endif
