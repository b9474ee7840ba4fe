/* A line that keeps one value. */
#include "lcpsh/fault/fault_table.h"

static FaultEntry entry(const FaultTable *table, int fault) {
  int line = fault / 2;
  uint8_t value = fault & 1;
  return (FaultEntry){{line, value, table->cycle},
                      {line, !value, table->cycle},
                      table->credits_chain_test &&
                          table->netlist->lines[line].chain_test >> value & 1,
                      table->netlist->lines[line].upsets >> value & 1};
}

static int *collapse(void *owner, const FaultTable *table) {
  return faults_collapse(owner, table->netlist, DEFECT_STUCK);
}

FaultTable stuck_faults(const Netlist *netlist, int cycle, bool credits_chain_test) {
  return (FaultTable){netlist, faults_count(netlist), cycle, credits_chain_test, NULL, entry,
                      collapse};
}
