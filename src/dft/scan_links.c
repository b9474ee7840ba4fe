#include "lcpsh/dft/scan_links.h"

#include "scan_trace.h"

typedef struct {
  void *owner;
  const ScanTrace *trace;
  const PinOf *pins;
  const Probe *shift;
  const Probe *capture;
} Follower;

/* The gate's first input of unknown value, or NO_INDEX. On a shift path it is the only one. */
static int shifted_from(const Probe *shift, int gate) {
  const Netlist *logic = shift->logic;
  for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
    if (shift->value[logic->fanin[pin]] == LOGIC_X)
      return logic->fanin[pin];
  return shift->through[gate];
}

static ScanLink follow(const Follower *follower, int end) {
  const Probe *shift = follower->shift;
  ScanLink link = {.source_pin = NO_PIN, .cut = NO_INDEX};
  bool blocked = false;
  bool whole = probe_trace(shift, end, NULL).inverted;
  for (int gate = end; gate != NO_INDEX && shift->value[gate] == LOGIC_X;
       gate = shifted_from(shift, gate)) {
    PinOf pin = follower->pins[gate];
    blocked |= follower->capture->value[gate] != LOGIC_X;
    if (pin.instance == NO_INDEX)
      continue;
    const CellType *type = follower->trace->circuit->instances.items[pin.instance].type;
    if (type->pins[pin.pin].direction == PIN_OUTPUT) {
      link.source_pin = pin.pin;
      continue;
    }
    bool cuts = blocked && link.cut == NO_INDEX && follower->capture->value[gate] == LOGIC_X;
    if (cuts || link.steps.count == 0)
      link.inverted = probe_trace(shift, gate, NULL).inverted != whole;
    link.cut = cuts ? link.steps.count : link.cut;
    LIST_PUSH(follower->owner, link.steps, (ScanStep){pin.instance, pin.pin, link.source_pin});
    link.source_pin = NO_PIN;
  }
  return link;
}

ScanLinks scan_links_find(void *owner, Runtime *runtime, const ScanPlan *plan) {
  const ScanPaths *scan = plan->netlist->scan;
  ScanLinks links = {MEM_ARRAY(owner, ScanLink, plan->circuit->instances.count),
                     MEM_ARRAY(owner, ScanLink, scan->chains->count)};
  void *scratch = mem_scope(owner);
  PinOf *pins = NULL;
  const ScanTrace *trace = scan_trace_reopen(scratch, runtime, plan, &pins);
  Follower follower = {links.cells, trace, pins,
                       scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT),
                       scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_AT_SPEED)};
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    if (scan_trace_plan(trace, cell)->model == STORAGE_SCAN)
      links.cells[trace->instance[cell]] = follow(&follower, trace->logic->cells[cell].data);
  for (int chain = 0; !scan->codec && chain < scan->chains->count; chain++) {
    const Port *output = &trace->outputs[scan->ports[chain].scan_out];
    links.ends[chain] = follow(&follower, output->gate);
    links.ends[chain].is_named = scan_trace_named_for_test(output);
  }
  mem_free(scratch);
  return links;
}
