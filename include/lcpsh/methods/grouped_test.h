/* Patterns for chains that are clocked one at a time, in terms of the hardware's ports.
 *
 * If the design had chains, a cell's scan input now has another neighbour. So a pattern with scan
 * enable on has another response and another power than in the design, and the chain test takes
 * another way. */
#ifndef LCPSH_GROUPED_TEST_H
#define LCPSH_GROUPED_TEST_H

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/dft/chain_select.h"
#include "lcpsh/power/limits.h"
#include "lcpsh/procedure/test_program.h"
#include "lcpsh/sim/grade.h"

typedef struct {
  const Context *context;
  const SelectingDesign *hardware; /* built from the context's design and chains */
  Limit limit;                     /* the whole design's; its metric may be NULL */
  Limit drop;                      /* likewise */
} GroupedDesign;

typedef struct {
  TestProgram file;          /* for `hardware->ports`; its timing is left to the caller */
  const Patterns *responses; /* the same, in the design's columns */
  int unsafe;                /* the patterns that only the new neighbours put above a limit */
  int fighting;              /* the patterns under which drivers of a bus then could fight */
} GroupedTest;

GroupedTest grouped_test_create(void *owner, const GroupedDesign *design, const Patterns *patterns);

/* What the hardware makes of a fault that stuck-at patterns detect in a design with chains. */
typedef enum {
  REGROUPED_SAME,
  REGROUPED_MISSED,
  REGROUPED_UNUSED /* its line served only the old chains */
} Regrouped;

/* A Regrouped for each fault. */
uint8_t *grouped_test_grade(void *owner, const GroupedDesign *design, const Patterns *patterns);

/* The stuck-at patterns that stay within the limit, and further such for the faults that would be
 * missed. The design has chains, and clock group c of its procedure is the context's chain c. */
Patterns *grouped_test_top_up(void *owner, const GroupedDesign *design, const Patterns *patterns,
                              Effort effort);

#endif
