/* The worst cycle of a load, which also unloads what the chains held. docs/reference/drop.md has
 * the definition. */
#ifndef LCPSH_SHIFT_CYCLES_H
#define LCPSH_SHIFT_CYCLES_H

#include "lcpsh/power/shift_contents.h"
#include "lcpsh/power/shift_memo.h"

/* It measures by one metric that has `of_cycle`, on the context's chains. It uses all threads, so
 * no job may use it. */
typedef struct ShiftMeter ShiftMeter;

/* `memo` may be NULL. */
ShiftMeter *shift_meter_create(void *owner, const Context *context, const PowerMetric *metric,
                               ShiftMemo *memo);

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
