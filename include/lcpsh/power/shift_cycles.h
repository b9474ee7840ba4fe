/* The worst cycle of a load, which also unloads what the chains held. docs/drop.md has the
 * definition.
 *
 * A content is a row with a column for each place of the chains, in their order. It has the bit
 * that the scan input gave, or would have to give, to leave that cell's value. */
#ifndef LCPSH_SHIFT_CYCLES_H
#define LCPSH_SHIFT_CYCLES_H

#include "lcpsh/power/limits.h"

/* For each pattern: its load, and what its last pulse leaves. */
typedef struct {
  Patterns *loads;
  Patterns *responses;
} Contents;

Contents shift_contents(void *owner, const Context *context, const Patterns *patterns);

/* It measures by one metric that has `of_cycle`, on the context's chains. */
typedef struct ShiftMeter ShiftMeter;

ShiftMeter *shift_meter_create(void *owner, const Context *context, const PowerMetric *metric);

/* A row of contents. With NULL for them, it is all 0, as the last unload leaves the chains. */
typedef struct {
  const Patterns *rows;
  int row;
} Content;

int64_t shift_meter_worst(ShiftMeter *meter, Content held, Content load);

/* The worst cycle of the chain test. Its first load counts as if the chains had held 0. */
int64_t shift_meter_chain_test(ShiftMeter *meter, ChainTest test);

/* For each pattern, the worst cycle of its load. The first has those of the chain test too, and the
 * last those of its own unload. */
int64_t *shift_meter_run(void *owner, ShiftMeter *meter, const Patterns *patterns, ChainTest test);

/* About the highest density of transitions, from 0 to 1, at which random contents keep to a limit.
 */
double shift_meter_density(ShiftMeter *meter, int64_t limit);

#endif
