/* Finding the clocks, resets and test modes among the inputs. */
#include "scan_trace.h"

enum { SEVERAL = -2 };

/* For each gate: the one undecided input that it depends on, NO_INDEX, or SEVERAL. */
static int *sole_inputs(void *owner, const ScanTrace *trace, const Probe *probe) {
  const Netlist *logic = trace->logic;
  int *sole = MEM_ARRAY(owner, int, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    bool own = logic->kind[gate] == GATE_INPUT && scan_trace_undecided(trace, trace->source[gate]);
    sole[gate] = own ? trace->source[gate] : NO_INDEX;
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++) {
      int input = sole[logic->fanin[pin]];
      if (probe->value[gate] == LOGIC_X && input != NO_INDEX && input != sole[gate])
        sole[gate] = sole[gate] == NO_INDEX ? input : SEVERAL;
    }
  }
  return sole;
}

/* A clock gate works only if its latch is open between pulses. */
static void rest_for_clock_gates(void *scratch, ScanTrace *trace, const Probe *probe) {
  const Netlist *logic = trace->logic;
  bool *feeds_clock = MEM_ARRAY(scratch, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    feeds_clock[scan_trace_tap(trace, cell, TAP_CLOCK)] |= scan_trace_is_flip_flop(trace, cell);
  probe_gather(probe, feeds_clock);
  int *open_high = MEM_ARRAY(scratch, int, logic->input_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    Path path = probe_trace(probe, scan_trace_tap(trace, cell, TAP_CLOCK), NULL);
    if (scan_trace_is_latch(trace, cell) && feeds_clock[logic->cells[cell].state] &&
        logic->kind[path.start] == GATE_INPUT)
      open_high[trace->source[path.start]] += path.inverted ? -1 : 1;
  }
  for (int input = 0; input < logic->input_count; input++)
    if (trace->inputs[input].role == ROLE_CLOCK && !trace->declared[input] && open_high[input] != 0)
      trace->inputs[input].shift_value = open_high[input] > 0;
}

/* A clock reaches a flip-flop through nothing but buffers and inverters, or else is the only input
 * that reaches it. It idles at the level that its clock gates need, or else at that which makes
 * most of its flip-flops act on the first edge. */
static void find_clocks(ScanTrace *trace) {
  void *scratch = mem_scope(trace);
  const Netlist *logic = trace->logic;
  const Probe *probe = scan_trace_view(scratch, trace, VIEW_ANY_TIME);
  int *falling = MEM_ARRAY(scratch, int, logic->input_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    Path path = probe_trace(probe, scan_trace_tap(trace, cell, TAP_CLOCK), NULL);
    int input = trace->source[path.start];
    if (scan_trace_is_flip_flop(trace, cell) && logic->kind[path.start] == GATE_INPUT &&
        !trace->declared[input]) {
      falling[input] += path.inverted ? 1 : -1;
      trace->inputs[input].role = ROLE_CLOCK;
      trace->inputs[input].shift_value = falling[input] > 0;
    }
  }
  if (!trace->basic_rules)
    rest_for_clock_gates(scratch, trace, probe);
  const bool *clocked = scan_trace_clocked_gates(scratch, trace);
  const int *sole = sole_inputs(scratch, trace, probe);
  bool *gated_by_state = MEM_ARRAY(scratch, bool, logic->gate_count); /* and so to be bypassed */
  for (int cell = 0; trace->plan->signals->spares_inputs && cell < logic->cell_count; cell++)
    gated_by_state[logic->cells[cell].state] = scan_trace_is_flip_flop(trace, cell);
  if (trace->plan->signals->spares_inputs)
    probe_spread(probe, gated_by_state, false);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
    if (scan_trace_is_flip_flop(trace, cell) && !clocked[tap] && sole[tap] >= 0 &&
        (!gated_by_state[tap] || scan_trace_named_like_clock(&trace->inputs[sole[tap]])))
      trace->inputs[sole[tap]].role = ROLE_CLOCK;
  }
  mem_free(scratch);
}

/* Opens the latches that are transparent between pulses, but for those that would close a loop. */
static void open_latches(ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  Probe *idle = scan_trace_view(trace, trace, VIEW_IDLE);
  bool *waiting = MEM_ARRAY(idle, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    waiting[logic->cells[cell].state] =
        scan_trace_is_latch(trace, cell) && trace->through[logic->cells[cell].state] == NO_INDEX &&
        idle->value[scan_trace_tap(trace, cell, TAP_CLOCK)] == LOGIC_1 &&
        idle->value[scan_trace_tap(trace, cell, TAP_CLEAR)] == LOGIC_0 &&
        idle->value[scan_trace_tap(trace, cell, TAP_PRESET)] == LOGIC_0;
  for (bool opened = true; opened;) {
    opened = false;
    for (int gate = 0; gate < logic->gate_count; gate++)
      for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
        waiting[gate] =
            waiting[logic->fanin[pin]] || (pin > logic->fanin_start[gate] && waiting[gate]);
    for (const ScanCell *cell = logic->cells; cell < logic->cells + logic->cell_count; cell++)
      if (waiting[cell->state] && !waiting[cell->data]) {
        trace->through[cell->state] = cell->data;
        waiting[cell->state] = false;
        opened = true;
      }
  }
  mem_free(idle);
}

/* A reset may be asserted in a pattern only if nothing restless can then reach the pin. Otherwise
 * it becomes a test mode, which holds the pin off for good. */
static void pin_down_resets(ScanTrace *trace, bool only_test_signals) {
  void *scratch = mem_scope(trace);
  const bool *restless = scan_trace_restless_gates(scratch, trace, true);
  bool *suspect = MEM_ARRAY(scratch, bool, trace->logic->gate_count);
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    for (Tap tap = TAP_CLEAR; tap <= TAP_PRESET && scan_trace_is_flip_flop(trace, cell); tap++)
      suspect[scan_trace_tap(trace, cell, tap)] = restless[scan_trace_tap(trace, cell, tap)];
  probe_gather(scan_trace_view(scratch, trace, VIEW_ANY_TIME), suspect);
  for (int index = 0; index < trace->logic->input_count; index++) {
    Port *input = &trace->inputs[index];
    if (input->role == ROLE_RESET && !trace->declared[index] && suspect[input->gate] &&
        scan_trace_may_hold(trace, input) &&
        (!only_test_signals || scan_trace_named_for_test(input)))
      input->role = ROLE_TEST_MODE;
  }
  mem_free(scratch);
}

static void find_resets(ScanTrace *trace) {
  void *scratch = mem_scope(trace);
  Steering *steering = scan_trace_steer_inputs(scratch, trace, VIEW_IDLE | VIEW_SHIFT, ROLE_RESET);
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    for (Tap tap = TAP_CLEAR; tap <= TAP_PRESET && scan_trace_is_flip_flop(trace, cell); tap++)
      scan_trace_claim_inputs(trace, steering, scan_trace_tap(trace, cell, tap), LOGIC_0,
                              ROLE_RESET);
  mem_free(scratch);
  pin_down_resets(trace, true);
  pin_down_resets(trace, false);
}

/* A shifting cell needs its clock let through. So does any cell whose gate has no latch. */
static void open_clock_gates(ScanTrace *trace, bool has_scan) {
  void *scratch = mem_scope(trace);
  const Probe *idle = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT);
  const Probe *unshifted = scan_trace_view(scratch, trace, VIEW_IDLE);
  const bool *restless = scan_trace_restless_gates(scratch, trace, false);
  Steering *steering =
      scan_trace_steer_inputs(scratch, trace, VIEW_PULSE | VIEW_SHIFT, ROLE_TEST_MODE);
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
    int data = trace->logic->cells[cell].data;
    bool shifts =
        has_scan && probe_trace(idle, data, NULL).start != probe_trace(unshifted, data, NULL).start;
    if (scan_trace_is_flip_flop(trace, cell) && idle->value[tap] != LOGIC_X &&
        (shifts || restless[tap]))
      scan_trace_claim_inputs(trace, steering, tap, !idle->value[tap], ROLE_TEST_MODE);
  }
  mem_free(scratch);
}

bool signals_find(ScanTrace *trace) {
  find_clocks(trace);
  open_latches(trace);
  bool has_scan = scan_enables_find(trace);
  while (!trace->basic_rules && clock_bypasses_find(trace)) {
    find_clocks(trace);
    open_latches(trace);
    has_scan = has_scan || scan_enables_find(trace);
  }
  find_resets(trace);
  open_clock_gates(trace, has_scan);
  return has_scan;
}
