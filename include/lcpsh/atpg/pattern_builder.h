/* Packing faults into one pattern, within the power limit. */
#ifndef LCPSH_PATTERN_BUILDER_H
#define LCPSH_PATTERN_BUILDER_H

#include "lcpsh/atpg/engine.h"

/* The pattern is the worker's vector. While it is open it may change to take more faults. */
typedef struct {
  const Engine *engine;
  Worker *worker;
  int patience; /* failed additions in a row that close it */
  int failures;
  int trials;     /* flips left for lowering the power beyond what a repair does */
  int overshoots; /* tests that were found, but would not fit the limit */
  int unrelieved; /* the same, for those whose drop was too high at one place */
  int leads;      /* additions that may still search as long as a first fault does */
  bool open;
} PatternBuilder;

/* Starts on the vector that the worker has loaded. */
PatternBuilder pattern_start(const Engine *engine, Worker *worker, int patience);

/* Makes `target` the first fault of an empty pattern. If that fails, which only the limit can
 * cause, the vector is arbitrary and must be loaded again. */
bool pattern_add_primary(PatternBuilder *builder, int target);

/* Goes on to another part of the design (see parts.h), where the failures so far do not count. */
void pattern_enter_part(PatternBuilder *builder);

/* Holds on to a target that the vector already detects. */
void pattern_keep(PatternBuilder *builder, int target);

/* Tries to add a target. Once closed, the pattern takes just those that it happens to detect.
 * `refusal`, which may be NULL, is the caller's memory of the target from pattern to pattern. */
bool pattern_add_secondary(PatternBuilder *builder, int target, Refusal *refusal);

#endif
