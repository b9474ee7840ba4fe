/* Scan insertion. */
#ifndef LCPSH_SCAN_INSERT_H
#define LCPSH_SCAN_INSERT_H

#include "lcpsh/scan_plan.h"

/* A .bench design as built-in cells, with a new clock port if it has flip-flops. `netlist` must
 * outlive the circuit. */
Circuit *circuit_from_netlist(void *owner, const Netlist *netlist, const char *path);

typedef struct {
  Circuit *circuit;
  const char *scan_enable; /* the new port; 1 shifts */
  int replaced;            /* flip-flops that became the library's scan flip-flops */
  int multiplexed;         /* those that got a multiplexer instead */
  int opened_gates;        /* clock gates that scan enable now turns on */
} ScanInsertion;

/* A copy of `circuit`, which must outlive it and have no chains, with the plan's scan cells in
 * `chain_count` balanced chains, of which none may be empty. `library` may be NULL. */
ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const ScanPlan *plan, const Library *library, int chain_count);

#endif
