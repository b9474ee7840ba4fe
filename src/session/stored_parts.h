/* Each part of a state in an archive, for the table of parts.c. */
#ifndef LCPSH_STORED_PARTS_H
#define LCPSH_STORED_PARTS_H

#include "lcpsh/base/archive.h"
#include "lcpsh/session/state.h"

#define STORED_PART(name)                                                                          \
  void name##_put(Archive *archive, const State *state);                                           \
  void name##_get(Archive *archive, State *state)

/* stored_work.c. The set-up comes with the chains. */
STORED_PART(setup);
STORED_PART(tests);
STORED_PART(verdicts);
STORED_PART(bounds);
STORED_PART(guard);
STORED_PART(costs);

/* NULL stands for none. */
void exceptions_put(Archive *archive, const Exceptions *exceptions);
Exceptions *exceptions_get(Archive *archive, void *owner, const Netlist *netlist);

/* stored_design.c */
void design_put(Archive *archive, const State *state);
Design *design_get(Archive *archive, const State *state);
void setup_sequence_put(Archive *archive, const SetupSequence *setup);
SetupSequence setup_sequence_get(Archive *archive, void *owner, int inputs);

/* stored_records.c */
STORED_PART(timing);
STORED_PART(constraints);
STORED_PART(functional);
STORED_PART(sweep);

/* stored_limits.c. A metric must suit the design, and may be NULL unless it is `needed`. */
STORED_PART(limits);
void metric_put(Archive *archive, const PowerMetric *metric);
const PowerMetric *metric_get(Archive *archive, const State *state, bool needed);
void limit_put(Archive *archive, Limit limit);
Limit limit_get(Archive *archive, const State *state);

#endif
