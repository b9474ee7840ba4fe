/* The power that no pattern can save. */
#ifndef LCPSH_CLOCK_TREE_H
#define LCPSH_CLOCK_TREE_H

#include "lcpsh/power/power.h"

/* What the clock tree causes alone, by a metric that counts it: the most for any one clock, with
 * every clock gate closed that a pattern can close. */
int64_t power_of_clock_tree(void *scratch, const PowerMeter *meter);

#endif
