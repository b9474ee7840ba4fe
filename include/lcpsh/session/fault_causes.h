/* Why faults are not detected. It goes by the wiring and the constants, so it says where to look,
 * and proves nothing. docs/reference/faults.md has the rules. */
#ifndef LCPSH_FAULT_CAUSES_H
#define LCPSH_FAULT_CAUSES_H

#include "lcpsh/session/state.h"

typedef enum {
  CAUSE_NONE, /* it is detected or excluded */
  CAUSE_REDUNDANT,
  CAUSE_COMPRESSION,
  CAUSE_SHIFT,
  CAUSE_CLOCK,
  CAUSE_CONTROLLER,
  CAUSE_RESET,
  CAUSE_CONSTRAINT,
  CAUSE_HELD_INPUT,
  CAUSE_MASKED,
  CAUSE_NON_SCAN,
  CAUSE_UNKNOWN,
  CAUSE_SET_UP,
  CAUSE_TIMING,
  CAUSE_CONTENTION,
  CAUSE_PROTOCOL,
  CAUSE_ABORTED,
  CAUSE_UNSAFE,
  CAUSE_NOT_TARGETED,
  CAUSE_COUNT
} Cause;

typedef struct {
  Cause cause;
  const char *culprit; /* the port, instance or net that is most to blame; or NULL */
} FaultCause;

/* For each fault. `status` and `classes` are as in fault_classes.h. */
FaultCause *fault_causes(const State *state, const uint8_t *status, const uint8_t *classes);

const char *cause_word(Cause cause);

/* It follows the word, as in "shift: only shift can exercise them". */
const char *cause_meaning(Cause cause);

/* Do other tools leave such transition faults out of their lists, or credit them untested? */
static inline bool cause_is_off_the_list(Cause cause) {
  return cause == CAUSE_SHIFT || cause == CAUSE_CLOCK || cause == CAUSE_RESET;
}

#endif
