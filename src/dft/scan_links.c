#include "lcpsh/dft/scan_links.h"

#include "scan_trace.h"

/* For each gate, the input pin whose line it is. */
static ScanLink *pins_of_gates(ScanTrace *trace) {
  const Circuit *circuit = trace->circuit;
  ScanLink *pins = MEM_ARRAY(trace, ScanLink, trace->logic->gate_count);
  for (int gate = 0; gate < trace->logic->gate_count; gate++)
    pins[gate].instance = NO_INDEX;
  for (int index = 0; index < trace->plan->first_piece; index++) {
    const CellType *type = circuit->instances.items[index].type;
    for (int pin = 0, line = trace->expansion->first_line[index]; pin < type->pin_count; pin++) {
      if (type->pins[pin].direction == PIN_INPUT)
        pins[trace->logic->lines[line].gate] = (ScanLink){index, pin, false};
      line += type->pins[pin].direction != PIN_POWER;
    }
  }
  return pins;
}

/* The gate's first input of unknown value, or NO_INDEX. On a shift path it is the only one. */
static int shifted_from(const Probe *shift, int gate) {
  const Netlist *logic = shift->logic;
  for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
    if (shift->value[logic->fanin[pin]] == LOGIC_X)
      return logic->fanin[pin];
  return NO_INDEX;
}

ScanLink *scan_links_find(void *owner, Runtime *runtime, const ScanPlan *plan) {
  ScanLink *links = MEM_ARRAY(owner, ScanLink, plan->circuit->instances.count);
  ScanPlan *copy = mem_copy(links, plan, 1, sizeof *plan);
  ScanTrace *trace = scan_trace_create(copy, runtime, copy,
                                       wiring_create(copy, plan->circuit, plan->signals), NULL);
  for (int input = 0; input < trace->logic->input_count; input++) {
    trace->inputs[input].role = plan->netlist->inputs[input].role;
    trace->inputs[input].shift_value = plan->netlist->inputs[input].shift_value;
  }
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    if (scan_trace_plan(trace, cell)->model == STORAGE_CONSTANT)
      trace->constant[cell] = scan_trace_plan(trace, cell)->value;
  const ScanLink *pins = pins_of_gates(trace);
  const Probe *shift = scan_trace_view(trace, trace, VIEW_IDLE | VIEW_SHIFT);
  const Probe *capture = scan_trace_view(trace, trace, VIEW_IDLE | VIEW_AT_SPEED);
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    ScanLink *link = &links[trace->instance[cell]];
    link->instance = NO_INDEX;
    bool blocked = false;
    for (int gate = trace->logic->cells[cell].data;
         gate != NO_INDEX && link->instance < 0 && shift->value[gate] == LOGIC_X;
         gate = shifted_from(shift, gate)) {
      if (capture->value[gate] != LOGIC_X)
        blocked = true;
      else if (blocked)
        *link = pins[gate];
      if (link->instance >= 0)
        link->inverted = probe_trace(shift, gate, NULL).inverted !=
                         probe_trace(shift, trace->logic->cells[cell].data, NULL).inverted;
    }
  }
  mem_free(copy);
  return links;
}
