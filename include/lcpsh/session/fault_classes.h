/* The classes DT, UD, AU and ND, and the faults that are unmodelled. Both take a second search
 * among the faults that the model has no test for; the state keeps what was found. */
#ifndef LCPSH_FAULT_CLASSES_H
#define LCPSH_FAULT_CLASSES_H

#include "lcpsh/session/state.h"

#include "lcpsh/io/fault_file.h"

/* A fault that is not excluded has exactly one of the first five. */
typedef enum {
  STATUS_DETECTED = 1,
  STATUS_UNTESTABLE = 2,
  STATUS_ABORTED = 4,
  STATUS_MISSED = 8,      /* testable, or never searched for */
  STATUS_UNMODELLED = 16, /* the model has no test, but the real design may */
  STATUS_UNSAFE =
      32, /* besides: known to be testable, but no pattern within the limit detects it */
  STATUS_UNUSED = 64,  /* besides untestable: its line served only chains that were regrouped */
  STATUS_IMPLIED = 128 /* besides detected: not by a target of its own */
} FaultStatus;

/* `status` has a FaultStatus for each fault, from its target. This adds what no target shows of the
 * faults on clock lines: a late launch, and a non-scan cell that keeps one value. */
void fault_classes_credit_clocks(const State *state, uint8_t *status);

/* Turns STATUS_UNTESTABLE into STATUS_UNMODELLED where
 * the proof does not hold for the real design. */
void fault_classes_find_unmodelled(const State *state, uint8_t *status);

/* A FaultClass for each fault that is not excluded. */
uint8_t *fault_classes(const State *state, const uint8_t *status);

/* Patterns of `before` that show the faults on clock lines which `after`, under the same procedure,
 * has lost. */
IntList fault_classes_rows_to_keep(const State *before, const State *after);

#endif
