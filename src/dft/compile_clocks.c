/* What the compiled netlist says of its clocks. */
#include "lcpsh/design/cell_function.h"
#include "scan_trace.h"

#include <math.h>
#include <string.h>

/* Returns the input that the clock at a gate starts from, or NO_INDEX. Marks its way, unless
 * `on_path` is NULL. */
static int follow_clock(const Compilation *compilation, int gate, bool *on_path) {
  const Netlist *logic = compilation->trace->logic;
  for (int ways = compilation->clocked[gate]; ways == 1;) {
    int next = gate;
    if (on_path)
      on_path[gate] = true;
    ways = 0;
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      if (compilation->clocked[logic->fanin[pin]] && logic->kind[logic->fanin[pin]] != GATE_STATE) {
        next = logic->fanin[pin];
        ways++;
      }
    gate = next;
  }
  return logic->kind[gate] == GATE_INPUT ? compilation->trace->source[gate] : NO_INDEX;
}

/* The line of the pin by which the clock enters a cell, or NO_INDEX. */
static int clock_line(const Compilation *compilation, int cell) {
  const ScanTrace *trace = compilation->trace;
  Function clock = scan_trace_instance(trace, cell)->type->clock;
  for (int term = 0; term < clock.count; term++) {
    if (clock.terms[term].kind != TERM_PIN)
      continue;
    int line = expansion_line(trace->expansion, trace->circuit, trace->instance[cell],
                              clock.terms[term].operand);
    if (compilation->clocked[trace->logic->lines[line].gate])
      return line;
  }
  return NO_INDEX;
}

/* Marks the clocked gates before the marked ones. */
static void gather_clocked(const Compilation *compilation, bool *marked) {
  const Netlist *logic = compilation->trace->logic;
  for (int gate = logic->gate_count - 1; gate >= 0; gate--) {
    marked[gate] = marked[gate] && compilation->clocked[gate];
    for (int pin = logic->fanin_start[gate]; marked[gate] && pin < logic->fanin_start[gate + 1];
         pin++)
      marked[logic->fanin[pin]] = true;
  }
}

/* Outputs are strobed, and latches that logic opens are read, while the clocks are idle. So the
 * first line after the clock tree, on the way to those, takes the idle level. */
const uint8_t *compile_clocks_as_data(void *owner, Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  const Netlist *logic = trace->logic;
  bool *as_data = MEM_ARRAY(owner, bool, logic->gate_count);
  bool *pulsed = MEM_ARRAY(owner, bool, logic->gate_count);
  for (int output = 0; output < trace->output_count; output++)
    as_data[trace->outputs[output].gate] = true;
  for (int bus = 0; bus < trace->expansion->buses.count; bus++)
    as_data[trace->expansion->buses.items[bus].fight] = true;
  for (int cell = 0; cell < logic->cell_count; cell++) {
    StorageModel model = scan_trace_plan(trace, cell)->model;
    pulsed[scan_trace_tap(trace, cell, TAP_CLOCK)] =
        model == STORAGE_SCAN || model == STORAGE_NON_SCAN;
    for (Tap tap = TAP_CLOCK; tap < TAP_COUNT; tap++)
      as_data[scan_trace_tap(trace, cell, tap)] = model == STORAGE_OPENABLE;
  }
  for (int input = 0; input < logic->input_count; input++)
    pulsed[logic->inputs[input].gate] = true;
  gather_clocked(compilation, as_data);
  gather_clocked(compilation, pulsed);
  int *line_of = MEM_ARRAY(owner, int, logic->gate_count); /* plus 1 */
  for (int line = 0; line < logic->line_count; line++)
    line_of[logic->lines[line].gate] = line + 1;
  uint8_t *levels = memset(MEM_ARRAY(owner, uint8_t, logic->line_count), LINE_AS_DRIVEN,
                           (size_t)logic->line_count);
  const Probe *idle = scan_trace_view(owner, trace, VIEW_IDLE);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    as_data[gate] = as_data[gate] && !pulsed[gate];
    for (int pin = logic->fanin_start[gate]; as_data[gate] && pin < logic->fanin_start[gate + 1];
         pin++)
      pulsed[gate] |= pulsed[logic->fanin[pin]];
    if (as_data[gate] && line_of[gate] > 0 && (pulsed[gate] || trace->basic_rules)) {
      levels[line_of[gate] - 1] = trace->basic_rules ? LOGIC_X : idle->value[gate];
      pulsed[gate] = false;
    }
  }
  compilation->as_data = as_data;
  return levels;
}

/* Marks the clock's way, unless `on_path` is NULL. */
static CellClock describe_clock(const Compilation *compilation, const Probe *idle, int cell,
                                bool *on_path) {
  const ScanTrace *trace = compilation->trace;
  InstancePlan *plan = scan_trace_plan(trace, cell);
  plan->clock = follow_clock(compilation, scan_trace_tap(trace, cell, TAP_CLOCK), on_path);
  CellClock clock = {.input = plan->clock == NO_INDEX ? NO_CLOCK : plan->clock,
                     .pin = NO_CLOCK,
                     .trailing = plan->trailing,
                     .late = plan->late};
  int line = clock_line(compilation, cell);
  if (line == NO_INDEX)
    return clock;
  clock.pin = compilation->netlist->lines[line].gate;
  clock.idle = idle->value[trace->logic->lines[line].gate];
  clock.gated = plan->gated && clock.idle != LOGIC_X;
  return clock;
}

/* A pin whose clock or idle level is not certain asks its longer time of all that it could be. */
static void require_pulse(const Compilation *compilation, const Probe *idle, int gate,
                          const CellPin *pin) {
  Netlist *netlist = compilation->netlist;
  int clock = follow_clock(compilation, gate, NULL);
  uint8_t level = idle->value[gate];
  double longer = fmax(pin->min_pulse[0], pin->min_pulse[1]);
  for (int input = max_int(clock, 0);
       input < (clock == NO_INDEX ? netlist->input_count : clock + 1); input++) {
    Port *port = &netlist->inputs[input];
    port->min_pulse = fmax(port->min_pulse, level == LOGIC_X ? longer : pin->min_pulse[!level]);
    port->min_gap = fmax(port->min_gap, level == LOGIC_X ? longer : pin->min_pulse[level]);
  }
}

static void find_pulse_widths(void *scratch, const Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  const Probe *idle = scan_trace_view(scratch, trace, VIEW_IDLE);
  for (int index = 0; index < trace->circuit->instances.count; index++) {
    const CellType *type = trace->circuit->instances.items[index].type;
    int line = trace->expansion->first_line[index];
    for (const CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
      if (pin->min_pulse[0] + pin->min_pulse[1] > 0 && pin->direction == PIN_INPUT &&
          compilation->clocked[trace->logic->lines[line].gate])
        require_pulse(compilation, idle, trace->logic->lines[line].gate, pin);
      line += pin->direction != PIN_POWER;
    }
  }
}

/* A cell with an asynchronous pin, or with two outputs in use, is not like one stuck line. */
static void find_stopping_lines(const Compilation *compilation, int cell, NonScanCell *own) {
  const ScanTrace *trace = compilation->trace;
  const Instance *instance = scan_trace_instance(trace, cell);
  int outputs = 0;
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    if (instance->type->pins[pin].direction == PIN_OUTPUT && instance->nets[pin] != NO_NET) {
      const CellPin *output = &instance->type->pins[pin];
      own->output_line =
          expansion_line(trace->expansion, trace->circuit, trace->instance[cell], pin);
      outputs += cell_fits_rows(instance->type) && !output->three_state &&
                         function_variables(output->function) == ROW_STATE
                     ? 1
                     : 2;
    }
  own->clock_line = clock_line(compilation, cell);
  if (outputs != 1 || own->clock_line == NO_INDEX ||
      instance->type->clear.count + instance->type->preset.count > 0 ||
      trace->instance[cell] >= trace->plan->first_piece ||
      __builtin_popcount(function_variables(instance->type->clock)) != 1)
    own->clock_line = own->output_line = NO_INDEX;
}

/* For each gate: can it change other than as a pulse starts, while the resets are off? */
static const bool *find_unsteady(void *owner, const ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  bool *unsteady = MEM_ARRAY(owner, bool, logic->gate_count);
  const Probe *probe = scan_trace_view(owner, trace, VIEW_ANY_TIME);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    const InstancePlan *plan =
        logic->kind[gate] == GATE_STATE ? scan_trace_plan(trace, trace->source[gate]) : NULL;
    bool leads = plan && (plan->model == STORAGE_SCAN || plan->model == STORAGE_NON_SCAN) &&
                 !plan->trailing && !plan->outputs_x;
    unsteady[gate] =
        netlist_fanin_count(logic, gate) == 0 && probe->value[gate] == LOGIC_X && !leads;
  }
  probe_spread(probe, unsteady, false);
  return unsteady;
}

/* A latch that is stuck open follows its data. If that is steady between pulses, it is as if each
 * cycle wrote it. */
static void mark_open_latches(void *scratch, const Compilation *compilation) {
  const ScanTrace *trace = compilation->trace;
  const bool *unsteady = NULL;
  for (int cell = 0, index = 0; cell < trace->logic->cell_count; cell++) {
    if (scan_trace_plan(trace, cell)->model != STORAGE_NON_SCAN)
      continue;
    const NonScanCell *own = &compilation->netlist->non_scan.items[index++];
    if (!own->is_latch || own->clock_line == NO_INDEX)
      continue;
    unsteady = unsteady ? unsteady : find_unsteady(scratch, trace);
    if (!unsteady[trace->logic->cells[cell].data])
      compilation->netlist->lines[own->clock_line].holds_open = (uint8_t)(1 << !own->clock.idle);
  }
}

void compile_clocks(void *scratch, const Compilation *compilation, bool *on_path) {
  const ScanTrace *trace = compilation->trace;
  Netlist *netlist = compilation->netlist;
  const Probe *shift = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT);
  netlist->clocking = MEM_ARRAY(netlist, CellClock, netlist->cell_count);
  for (int cell = 0, scan = 0; cell < trace->logic->cell_count; cell++) {
    StorageModel model = scan_trace_plan(trace, cell)->model;
    if (model == STORAGE_SCAN)
      netlist->clocking[scan++] = describe_clock(compilation, shift, cell, on_path);
    if (model != STORAGE_NON_SCAN)
      continue;
    NonScanCell own = compilation->expansion->non_scan.items[netlist->non_scan.count];
    own.clock = describe_clock(compilation, shift, cell, NULL);
    find_stopping_lines(compilation, cell, &own);
    LIST_PUSH(netlist, netlist->non_scan, own);
  }
  for (int i = 0; i < trace->plan->signals->controllers.count; i++) {
    int output = wiring_controller_input(trace->wiring, i);
    if (on_path[trace->inputs[output].gate])
      follow_clock(compilation, trace->logic->lines[compile_controller_line(compilation, i)].gate,
                   on_path);
  }
  mark_open_latches(scratch, compilation);
  find_pulse_widths(scratch, compilation);
}
