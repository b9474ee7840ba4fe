/* The ISCAS `.bench` netlist format, with ABC's extensions. docs/reference/formats.md describes it.
 */
#ifndef LCPSH_BENCH_H
#define LCPSH_BENCH_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/netlist.h"

/* The pins of a MUX, where a is taken when s is 0 and b when it is 1. */
typedef enum { MUX_ORDER_SAB, MUX_ORDER_SBA, MUX_ORDER_ABS, MUX_ORDER_BAS } MuxOrder;

/* Zeroed, these are the defaults. */
typedef struct {
  MuxOrder mux_order;
} BenchOptions;

/* Reads a design as full scan, named after its file. Notes and warnings go to `runtime`. */
Netlist *bench_read(void *owner, Runtime *runtime, const char *path, BenchOptions options);

#endif
