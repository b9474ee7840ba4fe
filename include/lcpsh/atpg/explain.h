/* What lies behind one fault's status, and behind one pattern's power. */
#ifndef LCPSH_EXPLAIN_H
#define LCPSH_EXPLAIN_H

#include "lcpsh/sim/context.h"

/* How far the patterns get with a fault that is not excluded. */
typedef struct {
  int initialised;   /* give its line the value to start from; all do, for a stuck-at fault */
  int excited;       /* of those, the ones that then give it the value that the fault denies */
  IntList detecting; /* rows, ascending */
} FaultProgress;

FaultProgress explain_progress(void *owner, const Context *context, const Patterns *patterns,
                               int fault);

/* Calls visit() for each of the patterns in order, with the columns of what the tester expects in
 * which it shows the target. Every one of them must detect it. */
void explain_sightings(void *scratch, const Context *context, const Patterns *patterns, int target,
                       void (*visit)(void *argument, int row, const IntList *columns),
                       void *argument);

/* The first thing that stands in the way of every test. */
typedef enum {
  OBSTACLE_ON_CLOCK,
  OBSTACLE_UNOBSERVED,    /* no path leads to anything that is observed */
  OBSTACLE_NO_START,      /* the line cannot have the value that the transition starts from */
  OBSTACLE_NO_VALUE,      /* nor the one that the fault denies */
  OBSTACLE_NO_TRANSITION, /* it can have each, but not one after the other */
  OBSTACLE_BLOCKED,       /* the fault can be excited, but its effect never gets through */
  OBSTACLE_UNDECIDED      /* the search gave up before it could tell these apart */
} Obstacle;

/* The fault must be untestable, and not excluded. */
Obstacle explain_obstacle(void *scratch, const Context *context, int fault);

/* The ascending targets that the pattern in `row` detects and no other does, without those of the
 * chain test. Sets *detected to the number of faults that it detects. */
IntList explain_essential(void *owner, const Context *context, const Patterns *patterns, int row,
                          int *detected);

/* What each gate adds to the power of a set of one pattern, under the context's meter. */
int64_t *explain_gate_power(void *owner, const Context *context, const Patterns *single);

#endif
