/* Writing designs. */
#ifndef LCPSH_NETLIST_WRITER_H
#define LCPSH_NETLIST_WRITER_H

#include "lcpsh/base/file.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/design/circuit.h"
#include "lcpsh/design/netlist.h"

/* The modules that the circuit was read from, as it now is, with whatever its built-in cells need
 * to be simulated. If `flat`, there is one module, of the logic alone. */
void verilog_write(void *scratch, Runtime *runtime, const char *path, const Circuit *circuit,
                   bool flat);

/* Does the name need no escape? It fails if Verilog cannot spell it at all. */
bool verilog_name_is_plain(const char *name);

/* Writes a name as a Verilog identifier: escaped, with its closing space, if it must be. */
void verilog_write_name(FileWriter *file, const char *name);

/* The logic that the tests see, with every clock pulsing. */
void bench_write(void *scratch, Runtime *runtime, const char *path, const Netlist *netlist);

#endif
