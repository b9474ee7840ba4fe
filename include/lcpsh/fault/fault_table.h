/* The fault table: for each fault, where and when it acts, and under what condition. The model
 * makes its targets from a table, and knows nothing of the defect behind it. */
#ifndef LCPSH_FAULT_TABLE_H
#define LCPSH_FAULT_TABLE_H

#include "lcpsh/fault/bridge_list.h"
#include "lcpsh/fault/faults.h"

/* A line's value in one cycle of the test. */
typedef struct {
  int line;
  uint8_t value;
  int cycle;
} LineValue;

typedef struct {
  LineValue forced;    /* what the fault makes of its site */
  LineValue condition; /* it acts only if the good circuit has this */
  bool by_chain_test;  /* that detects it, whatever the patterns */
  bool upsets;         /* it may spoil what a pattern starts from, so no capture counts */
} FaultEntry;

typedef struct FaultTable FaultTable;

/* A table has no rows of its own, so it can be copied. What it points to must outlive it. */
struct FaultTable {
  const Netlist *netlist;
  int count;
  int cycle; /* that of every `forced` */
  bool credits_chain_test;
  const Bridges *bridges; /* of a table of bridging faults */
  FaultEntry (*entry)(const FaultTable *table, int fault);
  /* For each fault, the one that represents its equivalence class. */
  int *(*collapse)(void *owner, const FaultTable *table);
};

/* The two tables of line faults, numbered as in faults.h. */
FaultTable stuck_faults(const Netlist *netlist, int cycle, bool credits_chain_test);
FaultTable transition_faults(const Netlist *netlist, int cycle);

/* Numbered as in bridge_list.h. */
FaultTable bridging_faults(const Netlist *netlist, int cycle, const Bridges *bridges);

/* The line faults that a procedure is for. */
static inline FaultTable fault_table_of(const Netlist *netlist, const Procedure *procedure) {
  int last = procedure_cycle_count(procedure) - 1;
  return procedure_defect(procedure) == DEFECT_STUCK ? stuck_faults(netlist, last, true)
                                                     : transition_faults(netlist, last);
}

#endif
