/* Reading gate-level Verilog. docs/reference/verilog.md says what is read. */
#ifndef LCPSH_VERILOG_H
#define LCPSH_VERILOG_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/circuit.h"

typedef struct {
  const char *const *paths;
  int path_count;
  const char *top;                /* NULL for the one module that no other instantiates */
  const Library *library;         /* may be NULL; must outlive the circuit */
  const char *const *black_boxes; /* names of cells or modules whose outputs are X */
  int black_box_count;
} VerilogOptions;

/* Whether each net has one driver is left to the compiler (scan_plan.h). */
Circuit *verilog_read(void *owner, Runtime *runtime, const VerilogOptions *options);

#endif
