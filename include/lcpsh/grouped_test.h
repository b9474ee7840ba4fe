/* Patterns for chains that are clocked one at a time, in terms of the hardware's ports. */
#ifndef LCPSH_GROUPED_TEST_H
#define LCPSH_GROUPED_TEST_H

#include "lcpsh/chain_select.h"
#include "lcpsh/grade.h"
#include "lcpsh/pattern_file.h"

typedef struct {
  PatternFile file; /* for `hardware->ports`; its timing is left to the caller */

  /* A pattern that has scan enable on captures from the new neighbours, and may miss what it
   * detected with the old. These are such faults, but for those that shifting detects. */
  IntList missed;
} GroupedTest;

/* `hardware` was built from the context's design and chains. */
GroupedTest grouped_test_create(void *owner, const Context *context, const Patterns *patterns,
                                const SelectingDesign *hardware);

#endif
