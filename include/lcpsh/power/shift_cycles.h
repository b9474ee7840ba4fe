/* The worst cycle of a load, which also unloads what the chains held. docs/drop.md has the
 * definition.
 *
 * A content is a row with a column for each place of the chains, in their order. It has the bit
 * that the scan input gave, or would have to give, to leave that cell's value. With a codec, a
 * load goes on with all the bits of each channel, and a response with the codec's registers. */
#ifndef LCPSH_SHIFT_CYCLES_H
#define LCPSH_SHIFT_CYCLES_H

#include "lcpsh/power/shift_memo.h"

/* For each pattern: its load, and what its last pulse leaves. */
typedef struct {
  Patterns *loads;
  Patterns *responses;
} Contents;

Contents shift_contents(void *owner, const Context *context, const Patterns *patterns);

/* It measures by one metric that has `of_cycle`, on the context's chains. It uses all threads, so
 * no job may use it. */
typedef struct ShiftMeter ShiftMeter;

/* `memo` may be NULL. */
ShiftMeter *shift_meter_create(void *owner, const Context *context, const PowerMetric *metric,
                               ShiftMemo *memo);

/* A row of contents. With NULL for them, a load is the last unload's, of all 0, and what is held is
 * what the chain test leaves. */
typedef struct {
  const Patterns *rows;
  int row;
} Content;

/* Is no cycle above `most`? */
bool shift_meter_keeps(ShiftMeter *meter, Content held, Content load, int64_t most);

/* A quicker look: false only if some cycle is. */
bool shift_meter_may_keep(ShiftMeter *meter, Content held, Content load, int64_t most);

/* For each cycle, the scan cells that toggle. It lasts until the meter is next used. */
const int64_t *shift_meter_toggles(ShiftMeter *meter, Content held, Content load);

/* The worst cycle of the chain test, which is the codec's if there is one. Its first load counts as
 * if the chains had held 0. */
int64_t shift_meter_chain_test(ShiftMeter *meter, ChainTest test);

/* For each pattern, the worst cycle of its load. The first has those of the chain test too, and the
 * last those of its own unload. */
int64_t *shift_meter_run(void *owner, ShiftMeter *meter, const Patterns *patterns, ChainTest test);

/* About the highest density of transitions, from 0 to 1, at which random contents keep to a limit.
 * A codec rests meanwhile. */
double shift_meter_density(ShiftMeter *meter, int64_t limit);

#endif
