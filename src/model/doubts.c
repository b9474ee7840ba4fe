/* Timing exceptions are followed value by value only between scan cells, and over a launch and a
 * capture. Wherever else one could matter, going by the wiring alone, the value is X. */
#include "exception_paths.h"
#include "unroller.h"

#include <string.h>

typedef struct {
  const Netlist *netlist;
  const uint8_t *constant;
  bool *marked; /* for each gate */
} Sweep;

static void spread(const Sweep *sweep, bool *marked, bool forwards) {
  const Netlist *netlist = sweep->netlist;
  for (int step = 0; step < netlist->gate_count; step++) {
    int gate = forwards ? step : netlist->gate_count - 1 - step;
    for (int pin = netlist->fanin_start[gate];
         sweep->constant[gate] == LOGIC_X && pin < netlist->fanin_start[gate + 1]; pin++)
      if (forwards)
        marked[gate] |= marked[netlist->fanin[pin]];
      else
        marked[netlist->fanin[pin]] |= marked[gate];
  }
}

/* Marks what lies beyond all of an exception's sets, in one direction. */
static void follow(const Sweep *sweep, const Exception *exception, bool forwards) {
  size_t size = (size_t)sweep->netlist->gate_count;
  memset(sweep->marked, true, size);
  for (int step = 0; step < exception->set_count; step++) {
    int index = forwards ? step : exception->set_count - 1 - step;
    const IntList *set = &exception->sets[index];
    IntList passed = {0};
    for (int i = 0; i < set->count; i++) {
      int gate = markers_gate_of_point(sweep->netlist, set->items[i], index == 0);
      if (sweep->marked[gate])
        LIST_PUSH(sweep->marked, passed, gate);
    }
    if (set->count > 0)
      memset(sweep->marked, false, size);
    for (int i = 0; i < passed.count; i++)
      sweep->marked[passed.items[i]] = true;
    spread(sweep, sweep->marked, forwards);
    mem_free(passed.items);
  }
}

/* `ends` and `starts` are for each gate. */
static void follow_exceptions(const Sweep *sweep, const Procedure *procedure, bool *ends,
                              bool *starts) {
  for (int i = 0; procedure->exceptions && i < procedure->exceptions->count; i++) {
    const Exception *exception = &procedure->exceptions->items[i];
    if (!exception->hold && !procedure_bursts(procedure))
      continue;
    for (int forwards = exception->sets[0].count > 0; forwards < 2; forwards++) {
      follow(sweep, exception, forwards);
      for (int gate = 0; gate < sweep->netlist->gate_count; gate++)
        (forwards ? ends : starts)[gate] |= sweep->marked[gate];
    }
  }
}

/* A cell that acts at the end of a pulse races with inputs that change at speed, and a late one
 * takes on the doubt of those that act at its start. */
static void add_trailing_ends(const Sweep *sweep, const Procedure *procedure, bool *ends) {
  const Netlist *netlist = sweep->netlist;
  for (int by_inputs = 0; by_inputs < 2; by_inputs++) {
    memset(sweep->marked, false, (size_t)netlist->gate_count);
    for (int input = 0; by_inputs && input < netlist->input_count; input++)
      sweep->marked[netlist->inputs[input].gate] =
          procedure_input_changes(procedure, netlist, input);
    for (int index = 0; !by_inputs && index < netlist_storage_count(netlist); index++) {
      NonScanCell cell = netlist_storage(netlist, index);
      sweep->marked[cell.state] = !cell.clock.trailing && ends[cell.data];
    }
    spread(sweep, sweep->marked, true);
    for (int index = 0; index < netlist_storage_count(netlist); index++) {
      NonScanCell cell = netlist_storage(netlist, index);
      ends[cell.data] |=
          (by_inputs ? cell.clock.trailing : cell.clock.late) && sweep->marked[cell.data];
    }
  }
}

Doubts doubts_find(void *owner, const Netlist *netlist, const Procedure *procedure) {
  Doubts doubts = {MEM_ARRAY(owner, bool, netlist->non_scan.count),
                   MEM_ARRAY(owner, bool, response_width(netlist)),
                   MEM_ARRAY(owner, bool, response_width(netlist))};
  bool has_short_pulse = procedure_bursts(procedure) && !procedure_at_speed(procedure);
  if (!netlist->clocking ||
      (netlist->non_scan.count == 0 && procedure->early_cycles == 0 && !has_short_pulse))
    return doubts;
  bool *ends = MEM_ARRAY(owner, bool, netlist->gate_count);
  bool *starts = MEM_ARRAY(ends, bool, netlist->gate_count);
  Sweep sweep = {netlist, procedure_constants(ends, procedure, netlist),
                 MEM_ARRAY(ends, bool, netlist->gate_count)};
  follow_exceptions(&sweep, procedure, ends, starts);
  add_trailing_ends(&sweep, procedure, ends);
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    doubts.non_scan[cell] =
        ends[netlist->non_scan.items[cell].data] || starts[netlist->non_scan.items[cell].state];
  for (int column = 0; procedure->early_cycles > 0 && column < response_width(netlist); column++)
    doubts.when_deep[column] = ends[response_gate(netlist, column)];
  for (int cell = 0; has_short_pulse && cell < netlist->cell_count; cell++)
    doubts.always[response_of_cell(netlist, cell)] =
        netlist->clocking[cell].late && ends[netlist->cells[cell].data];
  mem_free(ends);
  return doubts;
}
