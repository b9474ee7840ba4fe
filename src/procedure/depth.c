/* How many cycles a pattern may have, and how many a design calls for. */
#include "lcpsh/procedure/procedure.h"

enum { NO_SOURCE = -1, SEVERAL_SOURCES = -2 };

int procedure_most_depth(const Procedure *procedure) {
  if (procedure_cycle(procedure, 0).shifts || procedure->clock_group_count > 0)
    return procedure_cycle_count(procedure);
  int most = MOST_DEPTH;
  for (int i = 0; i < procedure->controller_count; i++)
    most = min_int(most, procedure->controllers[i].enables.count);
  return most;
}

/* Does one non-scan cell feed another? */
static bool has_second_rank(void *scratch, const Netlist *netlist) {
  int *source = MEM_ARRAY(scratch, int, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    source[gate] = NO_SOURCE;
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    source[netlist->non_scan.items[cell].state] =
        netlist->non_scan.items[cell].in_codec ? NO_SOURCE : cell;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      int from = source[netlist->fanin[pin]];
      if (from != NO_SOURCE && from != source[gate])
        source[gate] = source[gate] == NO_SOURCE ? from : SEVERAL_SOURCES;
    }
  bool found = false;
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    int from = source[netlist->non_scan.items[cell].data];
    found |= from != NO_SOURCE && from != cell;
  }
  mem_free(source);
  return found;
}

/* Two cycles can give two cells of a rank different values, as the faults of a decoder need. One
 * more passes those on, as a memory's read does. Each costs as much as the first. */
int procedure_usual_depth(void *scratch, const Procedure *procedure, const Netlist *netlist) {
  int early = !netlist_has_deep_cells(netlist) ? 0 : has_second_rank(scratch, netlist) ? 3 : 2;
  return min_int(procedure_cycle_count(procedure) + early, procedure_most_depth(procedure));
}
