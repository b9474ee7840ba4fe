/* Patterns with all that a tester needs to apply them. */
#ifndef LCPSH_TEST_PROGRAM_H
#define LCPSH_TEST_PROGRAM_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/chains.h"
#include "lcpsh/procedure/columns.h"
#include "lcpsh/procedure/schedule.h"
#include "lcpsh/procedure/tester_timing.h"

/* Chains that are clocked one at a time, through one scan input and one scan output. */
typedef struct {
  const Schedule *schedule;
  int first_select;     /* chain c takes the clocks while input first_select + c is 0 */
  const bool *unsteady; /* for each scan cell: it may lose its value while its chain rests */
} ChainSelection;

/* In the design's own column order. */
typedef struct {
  const Procedure *procedure;
  const Patterns *patterns;
  const Patterns *responses; /* expected, a row for each pattern, X if not compared; or NULL */
  const Chains *chains;      /* or NULL */
  int sequence; /* so many of the last patterns rely on what those before them leave in cells */

  /* Only for writing STIL and the testbench. */
  const TesterTiming *timing;      /* NULL for the defaults */
  const ChainSelection *selection; /* NULL for plain chains; see grouped_test.h */
  ChainTest chain_test;
  bool drives_all_in_shift; /* an input that does not matter is 0, so that the power is known */
  bool inputs_change;       /* as the user's procedure says: it bears on the pulse */
} TestProgram;

/* The ports that a STIL file names, where they are not the design's own. Those of the design come
 * first, with their numbers. */
typedef struct {
  const Netlist *ports;
  const Chains *chains; /* NULL unless they are selected one at a time */
  int first_select;
} TesterPorts;

#endif
