/* A line that is slow to leave the value that it had in the cycle before. */
#include "lcpsh/fault/fault_table.h"

static FaultEntry entry(const FaultTable *table, int fault) {
  int line = fault / 2;
  uint8_t value = fault & 1;
  return (FaultEntry){{line, value, table->cycle}, {line, value, table->cycle - 1}, false, false};
}

static int *collapse(void *owner, const FaultTable *table) {
  return faults_collapse(owner, table->netlist, DEFECT_TRANSITION);
}

FaultTable transition_faults(const Netlist *netlist, int cycle) {
  return (FaultTable){netlist, faults_count(netlist), cycle, .entry = entry, .collapse = collapse};
}
