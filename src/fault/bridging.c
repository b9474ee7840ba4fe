/* A line that takes a value from another line, whenever that one has it. */
#include "lcpsh/fault/fault_table.h"

static FaultEntry entry(const FaultTable *table, int fault) {
  BridgeFault parts = bridge_fault(table->bridges, fault);
  uint8_t value = (uint8_t)parts.value;
  return (FaultEntry){
      {parts.victim, value, table->cycle}, {parts.aggressor, value, table->cycle}, false, false};
}

static int *collapse(void *owner, const FaultTable *table) {
  return order_identity(owner, table->count);
}

FaultTable bridging_faults(const Netlist *netlist, int cycle, const Bridges *bridges) {
  return (FaultTable){netlist, FAULTS_PER_BRIDGE * bridges->count, cycle, false, bridges, entry,
                      collapse};
}
