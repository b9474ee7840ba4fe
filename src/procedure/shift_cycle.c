#include "lcpsh/procedure/shift_cycle.h"

#include "lcpsh/base/error.h"
#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"

static ShiftCycle *without_signals(void *owner, const Chains *chains, int input_count) {
  ShiftCycle *cycle = MEM_NEW(owner, ShiftCycle);
  *cycle = (ShiftCycle){chains_copy(cycle, chains), input_count,
                        MEM_ARRAY(cycle, uint8_t, input_count), MEM_ARRAY(cycle, int, input_count)};
  for (int input = 0; input < input_count; input++) {
    cycle->level[input] = LOGIC_X;
    cycle->feeds[input] = NO_CHAIN_HERE;
  }
  return cycle;
}

ShiftCycle *shift_cycle_create(void *owner, const Netlist *netlist, const Chains *assumed) {
  const ScanPaths *scan = netlist->scan;
  if (!scan && netlist->clocking && netlist->cell_count > 0)
    fail(ERROR_STATE, "E457",
         "launch-on-shift depends on the order of the chains, and %s has none: run insert_scan "
         "first, or check_scan if it should have some",
         netlist->name);
  ShiftCycle *cycle = without_signals(owner, scan ? scan->chains : assumed, netlist->input_count);
  for (int input = 0; scan && input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_SCAN_ENABLE)
      cycle->level[input] = netlist->inputs[input].shift_value;
  for (int chain = 0; scan && !scan->codec && chain < scan->chains->count; chain++)
    cycle->feeds[scan->ports[chain].scan_in] = chain;
  return cycle;
}

ShiftCycle *shift_cycle_copy(void *owner, const ShiftCycle *cycle, int input_count) {
  if (!cycle)
    return NULL;
  ShiftCycle *copy = without_signals(owner, cycle->chains, input_count);
  for (int input = 0; input < cycle->input_count; input++) {
    copy->level[input] = cycle->level[input];
    copy->feeds[input] = cycle->feeds[input];
  }
  return copy;
}
