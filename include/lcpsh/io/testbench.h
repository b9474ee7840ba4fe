/* The self-checking Verilog testbench. docs/reference/stil.md describes it. */
#ifndef LCPSH_TESTBENCH_H
#define LCPSH_TESTBENCH_H

#include "lcpsh/design/circuit.h"
#include "lcpsh/dft/scan_plan.h"
#include "lcpsh/io/pattern_file.h"

typedef struct {
  int first; /* the patterns to apply, of which there may be none */
  int last;
  /* Unless this is NULL, the cells are loaded and read in parallel, and there is no chain test. */
  const ScanPlan *plan;
  bool flat; /* the netlist to simulate is one that verilog_write() made */
} TestbenchOptions;

/* `netlist` was compiled from `circuit`, and `tests` has responses. Fails if the design has scan
 * cells but no real chains (only then may `circuit` be NULL), or the procedure has clock groups. */
void testbench_write(void *scratch, Runtime *runtime, const char *path, const Circuit *circuit,
                     const Netlist *netlist, const TestProgram *tests,
                     const TestbenchOptions *options);

#endif
