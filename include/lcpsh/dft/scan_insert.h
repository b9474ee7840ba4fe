/* Scan insertion. docs/reference/insertion.md describes what it adds. */
#ifndef LCPSH_SCAN_INSERT_H
#define LCPSH_SCAN_INSERT_H

#include "lcpsh/dft/insertion.h"

/* A .bench design as built-in cells, with a new clock port if it has flip-flops. `netlist` must
 * outlive the circuit. */
Circuit *circuit_from_netlist(void *owner, const Runtime *runtime, const Netlist *netlist,
                              const char *path);

/* A copy of `circuit`, which must outlive it, with scan. `plan` is the circuit's, or NULL, and
 * `library` may be NULL. It fails, with the remedy, if that cannot be done. */
ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const DftSignals *signals, const ScanPlan *plan, const Library *library,
                          const InsertionOptions *options);

#endif
