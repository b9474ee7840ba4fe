/* The cell types that need no library. Each is added to `library` when it is first asked for. */
#ifndef LCPSH_BUILT_IN_H
#define LCPSH_BUILT_IN_H

#include "lcpsh/design/library.h"
#include "lcpsh/design/netlist.h"

/* A Verilog gate primitive, from GATE_BUF to GATE_XNOR. Its pins are Y, then A1 up to A<inputs>. */
const CellType *built_in_gate(Library *library, GateKind kind, int inputs);

/* A rising-edge flip-flop with the pins CK, Q and D, or without a clock just Q and D. */
const CellType *built_in_flip_flop(Library *library, bool has_clock);

/* "pulldown", "pullup" or the keeper "trireg", with the one pin Y. */
const CellType *built_in_pull(Library *library, Pull pull);

/* The Pull of the cell that is called so, or PULL_NONE. */
Pull built_in_pull_named(const char *name);

/* One of Yosys's own cells, such as "$_MUX_", "$_DFFE_PN0P_", "$_DLATCH_N_" or "$_TBUF_"; NULL if
 * `name` is none. */
const CellType *built_in_yosys_cell(Library *library, const char *name);

#endif
