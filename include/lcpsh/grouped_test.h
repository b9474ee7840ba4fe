/* Patterns for chains that are clocked one at a time, in terms of the hardware's ports. */
#ifndef LCPSH_GROUPED_TEST_H
#define LCPSH_GROUPED_TEST_H

#include "lcpsh/atpg.h"
#include "lcpsh/chain_select.h"
#include "lcpsh/grade.h"
#include "lcpsh/pattern_file.h"

typedef struct {
  PatternFile file; /* for `hardware->ports`; its timing is left to the caller */

  /* If the design had chains, a cell's scan input now has another neighbour. These are the faults
   * of `hardware->restitched` that needed the old one, but for those that shifting detects. */
  IntList missed;
} GroupedTest;

/* `hardware` was built from the context's design and chains. */
GroupedTest grouped_test_create(void *owner, const Context *context, const Patterns *patterns,
                                const SelectingDesign *hardware);

/* Further stuck-at patterns, within the limit, for the faults that would be missed. The design has
 * chains of its own, and clock group c of its protocol is the context's chain c. */
Patterns *grouped_test_top_up(void *owner, const Context *context, const Patterns *patterns,
                              const SelectingDesign *hardware, Effort effort);

#endif
