/* What the compiled netlist says of its clock controllers. The user vouches for what one does, but
 * what cannot be so is refused. */
#include "scan_trace.h"

#include <string.h>

/* For each gate of the tracing's logic: does it bear on this one, in any number of cycles? */
static const bool *deep_cone(void *owner, const ScanTrace *trace, int gate) {
  const Netlist *logic = trace->logic;
  bool *inside = MEM_ARRAY(owner, bool, logic->gate_count);
  IntList open = {0};
  LIST_PUSH(inside, open, gate);
  while (open.count > 0) {
    gate = open.items[--open.count];
    if (inside[gate])
      continue;
    inside[gate] = true;
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      LIST_PUSH(inside, open, logic->fanin[pin]);
    int cell = logic->kind[gate] == GATE_STATE ? trace->source[gate] : NO_INDEX;
    if (cell == NO_INDEX || scan_trace_plan(trace, cell)->model == STORAGE_SCAN)
      continue;
    LIST_PUSH(inside, open, logic->cells[cell].data);
    for (Tap tap = TAP_CLOCK; tap < TAP_COUNT; tap++)
      LIST_PUSH(inside, open, scan_trace_tap(trace, cell, tap));
  }
  return inside;
}

int compile_controller_line(const Compilation *compilation, int controller) {
  const Wiring *wiring = compilation->trace->wiring;
  PinOf driver = wiring_driver(wiring, wiring->signals->controllers.items[controller].output, 0);
  return expansion_line(compilation->expansion, wiring->circuit, driver.instance, driver.pin);
}

/* A black box on the way could have any of it. */
static void check_inputs(const Compilation *compilation, const DeclaredController *declared,
                         const ClockController *controller, const bool *inside) {
  const ScanTrace *trace = compilation->trace;
  const Netlist *logic = trace->logic;
  bool started = !compilation->traced;
  for (int gate = 0; gate < logic->gate_count; gate++) {
    if (inside[gate] && logic->kind[gate] == GATE_X)
      return;
    started |= inside[gate] && logic->kind[gate] == GATE_INPUT &&
               trace->inputs[trace->source[gate]].role == ROLE_SCAN_ENABLE;
  }
  const char *missing = !inside[trace->inputs[controller->fast_clock].gate]
                            ? trace->inputs[controller->fast_clock].name
                        : !inside[trace->inputs[controller->shift_clock].gate]
                            ? trace->inputs[controller->shift_clock].name
                            : NULL;
  for (int cell = 0; cell < logic->cell_count; cell++)
    for (int i = 0; !inside[logic->cells[cell].state] && i < declared->enables.count; i++)
      if (strcmp(logic->cells[cell].name, declared->enables.items[i]) == 0)
        missing = declared->enables.items[i];
  if (missing)
    fail(ERROR_STATE, "E494", "%s does not reach the output of the clock controller", missing);
  if (!started)
    fail(ERROR_STATE, "E495",
         "no scan enable reaches the clock controller: name its own with set_dft_signal -type "
         "scan_enable, before insert_scan");
}

/* Its cells run on the fast clock, as they should. */
static void accept_cells(void *scratch, const Compilation *compilation, const bool *inside) {
  const ScanTrace *trace = compilation->trace;
  Names *own = names_create(scratch);
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    if (inside[trace->logic->cells[cell].state] && inside[scan_trace_tap(trace, cell, TAP_CLOCK)]) {
      names_add(own, scan_trace_instance(trace, cell)->name);
      scan_trace_plan(trace, cell)->unruly = 0;
    }
  int kept = 0;
  for (int i = 0; i < trace->plan->violations.count; i++) {
    Violation violation = trace->plan->violations.items[i];
    if (names_find(own, violation.name) == NO_NAME)
      trace->plan->violations.items[kept++] = violation;
  }
  trace->plan->violations.count = kept;
  for (int line = 0; line < trace->logic->line_count; line++)
    compilation->netlist->lines[line].in_controller |= inside[trace->logic->lines[line].gate];
}

static int find_enable(const Netlist *netlist, const char *name) {
  for (int cell = 0; cell < netlist->cell_count; cell++)
    if (strcmp(netlist->cells[cell].name, name) == 0)
      return cell;
  fail(ERROR_STATE, "E462",
       "\"%.200s\" would choose a pulse of the clock controller, but is no scan cell", name);
}

void compile_controllers(void *scratch, const Compilation *compilation) {
  const Wiring *wiring = compilation->trace->wiring;
  Netlist *netlist = compilation->netlist;
  for (int i = 0; i < wiring->signals->controllers.count; i++) {
    const DeclaredController *declared = &wiring->signals->controllers.items[i];
    ClockController controller = {wiring_controller_input(wiring, i),
                                  wiring->ports[declared->fast_clock].input,
                                  wiring->ports[declared->shift_clock].input,
                                  .period = declared->period, .latency = declared->latency};
    int line = compile_controller_line(compilation, i);
    controller.driver = netlist->lines[line].gate;
    for (int enable = 0; enable < declared->enables.count; enable++)
      LIST_PUSH(netlist, controller.enables, find_enable(netlist, declared->enables.items[enable]));
    const ScanTrace *trace = compilation->trace;
    const bool *inside = deep_cone(scratch, trace, trace->logic->lines[line].gate);
    check_inputs(compilation, declared, &controller, inside);
    accept_cells(scratch, compilation, inside);
    LIST_PUSH(netlist, netlist->controllers, controller);
  }
  for (Port *port = netlist->inputs; port < netlist->inputs + netlist->input_count; port++)
    port->rests = netlist->controllers.count > 0 && port->kind != PORT_CONTROLLER &&
                  (port->role == ROLE_CLOCK || port->role == ROLE_SCAN_ENABLE ||
                   port->role == ROLE_FAST_CLOCK);
}
