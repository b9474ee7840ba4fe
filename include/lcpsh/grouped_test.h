/* The hardware that clocks chains one at a time, and a scheduled test in terms of its ports.
 * docs/hardware.md describes both. */
#ifndef LCPSH_GROUPED_TEST_H
#define LCPSH_GROUPED_TEST_H

#include "lcpsh/schedule.h"

/* All chains share one scan input and one scan output. */
typedef struct ChainSelection {
  const Schedule *schedule;
  int first_select;     /* chain c takes the clocks while input first_select + c is 0 */
  const bool *unsteady; /* for each scan cell: it may lose its value while its chain rests */
} ChainSelection;

#endif
