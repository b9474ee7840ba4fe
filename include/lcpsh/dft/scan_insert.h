/* Scan insertion. */
#ifndef LCPSH_SCAN_INSERT_H
#define LCPSH_SCAN_INSERT_H

#include "lcpsh/dft/scan_plan.h"

/* A .bench design as built-in cells, with a new clock port if it has flip-flops. `netlist` must
 * outlive the circuit. */
Circuit *circuit_from_netlist(void *owner, const Runtime *runtime, const Netlist *netlist,
                              const char *path);

typedef struct {
  Circuit *circuit;
  const char *scan_enable; /* the new port, on which 1 shifts; NULL if the design had one */
  const char *scan_in;     /* the port that all chains share, or NULL */
  int *order;              /* the scan cells' instances in the plan's circuit, chain after chain */
  int *ends;               /* for each chain, the net that leaves it */
  int *lead_ins; /* for each scan cell's instance: the first cell of a lock-up latch that shares its
                    clock and feeds it; or 0 */
  int replaced;  /* flip-flops that became the library's scan flip-flops */
  int multiplexed;   /* those that got a multiplexer instead */
  int opened_gates;  /* clock gates that scan enable now turns on */
  int guarded_buses; /* those on which scan enable now leaves one driver at most */
} ScanInsertion;

/* A copy of `circuit`, which must outlive it and have no chains, with the plan's scan cells in
 * `chain_count` balanced chains, of which none may be empty. `library` may be NULL. */
ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const ScanPlan *plan, const Library *library, int chain_count);

/* The same with the given chains, for a circuit that may have others. Within a chain, cells that
 * act at the end of the pulse move to the front. If `shared`, the chains start at one port, which
 * is the first old scan input if there is one, and reach no output. */
ScanInsertion scan_restitch(void *owner, Runtime *runtime, const Circuit *circuit,
                            const ScanPlan *plan, const Library *library, const Chains *chains,
                            bool shared);

#endif
