/* Finding the clocks, scan enables, resets and test modes among the inputs. */
#include "tracing.h"

enum {
  SEVERAL = -2,
  ORDINARY_PRICE = 4, /* of tying up an input that is not named like a test signal */
  /* An input that is not named like one counts as a scan enable only on strong evidence, since a
   * design's own shift register looks the same. */
  CONVINCING_LENGTH = 8
};

static bool undecided(const Tracing *tracing, int input) {
  return !tracing->declared[input] && tracing->inputs[input].role == ROLE_DATA;
}

/* For each gate: the one undecided input that it depends on, NO_INDEX, or SEVERAL. */
static int *sole_inputs(void *owner, const Tracing *tracing, const Probe *probe) {
  const Netlist *logic = tracing->logic;
  int *sole = MEM_ARRAY(owner, int, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    bool own = logic->kind[gate] == GATE_INPUT && undecided(tracing, tracing->source[gate]);
    sole[gate] = own ? tracing->source[gate] : NO_INDEX;
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++) {
      int input = sole[logic->fanin[pin]];
      if (probe->value[gate] == LOGIC_X && input != NO_INDEX && input != sole[gate])
        sole[gate] = sole[gate] == NO_INDEX ? input : SEVERAL;
    }
  }
  return sole;
}

/* A clock reaches a flip-flop through nothing but buffers and inverters, or else is the only input
 * that reaches it. It idles at the level that makes most of its flip-flops act on the first edge.
 */
static void find_clocks(Tracing *tracing) {
  void *scratch = mem_scope(tracing);
  const Netlist *logic = tracing->logic;
  const Probe *probe = tracing_view(scratch, tracing, VIEW_ANY_TIME);
  int *falling = MEM_ARRAY(scratch, int, logic->input_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    Path path = probe_trace(probe, tracing_tap(tracing, cell, TAP_CLOCK), NULL);
    int input = tracing->source[path.start];
    if (tracing_is_flip_flop(tracing, cell) && logic->kind[path.start] == GATE_INPUT &&
        !tracing->declared[input]) {
      falling[input] += path.inverted ? 1 : -1;
      tracing->inputs[input].role = ROLE_CLOCK;
      tracing->inputs[input].shift_value = falling[input] > 0;
    }
  }
  const bool *clocked = tracing_clocked_gates(scratch, tracing);
  const int *sole = sole_inputs(scratch, tracing, probe);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int tap = tracing_tap(tracing, cell, TAP_CLOCK);
    if (tracing_is_flip_flop(tracing, cell) && !clocked[tap] && sole[tap] >= 0)
      tracing->inputs[sole[tap]].role = ROLE_CLOCK;
  }
  mem_free(scratch);
}

/* Opens the latches that are transparent between pulses, but for those that would close a loop. */
static void open_latches(Tracing *tracing) {
  const Netlist *logic = tracing->logic;
  Probe *idle = tracing_view(tracing, tracing, VIEW_IDLE);
  bool *waiting = MEM_ARRAY(idle, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    waiting[logic->cells[cell].state] =
        !tracing_is_flip_flop(tracing, cell) &&
        tracing->through[logic->cells[cell].state] == NO_INDEX &&
        idle->value[tracing_tap(tracing, cell, TAP_CLOCK)] == LOGIC_1 &&
        idle->value[tracing_tap(tracing, cell, TAP_CLEAR)] == LOGIC_0 &&
        idle->value[tracing_tap(tracing, cell, TAP_PRESET)] == LOGIC_0;
  for (bool opened = true; opened;) {
    opened = false;
    for (int gate = 0; gate < logic->gate_count; gate++)
      for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
        waiting[gate] =
            waiting[logic->fanin[pin]] || (pin > logic->fanin_start[gate] && waiting[gate]);
    for (const ScanCell *cell = logic->cells; cell < logic->cells + logic->cell_count; cell++)
      if (waiting[cell->state] && !waiting[cell->data]) {
        tracing->through[cell->state] = cell->data;
        waiting[cell->state] = false;
        opened = true;
      }
  }
  mem_free(idle);
}

/* Steers by the undecided inputs. */
static Steering *steer_inputs(void *owner, const Tracing *tracing, int view) {
  int *price = MEM_ARRAY(owner, int, tracing->logic->gate_count);
  for (int input = 0; input < tracing->logic->input_count; input++)
    if (undecided(tracing, input))
      price[tracing->inputs[input].gate] =
          tracing_named_for_test(&tracing->inputs[input]) ? 1 : ORDINARY_PRICE;
  return steering_create(owner, tracing_view(owner, tracing, view), price);
}

/* The inputs that it takes to give a gate a value get `role`. */
static void claim_inputs(const Tracing *tracing, Steering *steering, int gate, uint8_t value,
                         PortRole role) {
  const IntList *set = steering_force(steering, gate, value);
  for (int i = 0; set && i < set->count; i++) {
    Port *input = &tracing->inputs[tracing->source[set->items[i]]];
    input->role = role;
    input->shift_value = steering_probe(steering)->value[input->gate];
  }
}

static bool has_scan_enable(const Tracing *tracing) {
  for (int input = 0; input < tracing->logic->input_count; input++)
    if (tracing->inputs[input].role == ROLE_SCAN_ENABLE)
      return true;
  return false;
}

static void follow_scan_enable_pins(Tracing *tracing) {
  void *scratch = mem_scope(tracing);
  Steering *steering = steer_inputs(scratch, tracing, VIEW_IDLE | VIEW_SHIFT);
  for (int cell = 0; cell < tracing->logic->cell_count; cell++) {
    const CellType *type = tracing_instance(tracing, cell)->type;
    for (int pin = 0; pin < type->pin_count; pin++) {
      if (type->pins[pin].use != USE_SCAN_ENABLE)
        continue;
      int line = expansion_line(tracing->expansion, tracing->circuit, tracing->instance[cell], pin);
      claim_inputs(tracing, steering, tracing->logic->lines[line].gate, !type->pins[pin].active_low,
                   ROLE_SCAN_ENABLE);
    }
  }
  mem_free(scratch);
}

/* For each gate, the pins that it reaches through buffers and inverters. */
static int *count_loads(void *owner, const Netlist *logic) {
  int *loads = MEM_ARRAY(owner, int, logic->gate_count);
  for (int gate = logic->gate_count - 1; gate >= 0; gate--)
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      loads[logic->fanin[pin]] += netlist_fanin_count(logic, gate) == 1 ? loads[gate] : 1;
  return loads;
}

/* How good a scan enable the input makes, in the role that it now has; 0 if it is none. One that
 * is named like it need not give whole chains, so that check_scan can say where they break. */
static int judge_scan_enable(const Tracing *tracing, const Port *input, const bool *flip_flops) {
  TracedChains *traced = chains_trace(tracing->plan, tracing, flip_flops);
  int all = tracing->plan->flip_flops;
  int chained = traced->order.count;
  int linked = 0;
  for (int cell = 0; cell < tracing->logic->cell_count; cell++)
    linked +=
        traced->by_scan[cell] && tracing->logic->kind[traced->links[cell].start] == GATE_STATE;
  bool convincing = tracing_named_for_test(input)
                        ? 2 * max_int(chained, linked) > all
                        : chained == all && chained >= CONVINCING_LENGTH * traced->chains.count;
  mem_free(traced);
  return convincing ? chained + linked + tracing_named_for_test(input) : 0;
}

/* Where scan is built from multiplexers, no pin is marked, so each likely input is tried. */
static void guess_scan_enable(Tracing *tracing) {
  int *loads = count_loads(tracing, tracing->logic);
  bool *flip_flops = MEM_ARRAY(loads, bool, tracing->logic->cell_count);
  for (int cell = 0; cell < tracing->logic->cell_count; cell++)
    flip_flops[cell] = tracing_is_flip_flop(tracing, cell);
  int best_merit = 0;
  Port best = {0};
  for (int index = 0; index < tracing->logic->input_count && tracing->plan->flip_flops > 0;
       index++) {
    Port *input = &tracing->inputs[index];
    Port plain = *input;
    if (!undecided(tracing, index) || 2 * (int64_t)loads[input->gate] < tracing->plan->flip_flops)
      continue;
    input->role = ROLE_SCAN_ENABLE;
    for (input->shift_value = 0; input->shift_value < 2; input->shift_value++) {
      int merit = judge_scan_enable(tracing, input, flip_flops);
      if (merit > best_merit)
        best = *input;
      best_merit = max_int(merit, best_merit);
    }
    *input = plain;
  }
  if (best_merit > 0)
    tracing->inputs[tracing->source[best.gate]] = best;
  mem_free(loads);
}

/* A reset may be asserted in a pattern only if nothing restless can then reach the pin. Otherwise
 * it becomes a test mode, which holds the pin off for good. */
static void pin_down_resets(Tracing *tracing, bool only_test_signals) {
  void *scratch = mem_scope(tracing);
  const bool *restless = tracing_restless_gates(scratch, tracing, true);
  bool *suspect = MEM_ARRAY(scratch, bool, tracing->logic->gate_count);
  for (int cell = 0; cell < tracing->logic->cell_count; cell++)
    for (Tap tap = TAP_CLEAR; tap <= TAP_PRESET && tracing_is_flip_flop(tracing, cell); tap++)
      suspect[tracing_tap(tracing, cell, tap)] = restless[tracing_tap(tracing, cell, tap)];
  probe_gather(tracing_view(scratch, tracing, VIEW_ANY_TIME), suspect);
  for (int index = 0; index < tracing->logic->input_count; index++) {
    Port *input = &tracing->inputs[index];
    if (input->role == ROLE_RESET && !tracing->declared[index] && suspect[input->gate] &&
        (!only_test_signals || tracing_named_for_test(input)))
      input->role = ROLE_TEST_MODE;
  }
  mem_free(scratch);
}

static void find_resets(Tracing *tracing) {
  void *scratch = mem_scope(tracing);
  Steering *steering = steer_inputs(scratch, tracing, VIEW_IDLE | VIEW_SHIFT);
  for (int cell = 0; cell < tracing->logic->cell_count; cell++)
    for (Tap tap = TAP_CLEAR; tap <= TAP_PRESET && tracing_is_flip_flop(tracing, cell); tap++)
      claim_inputs(tracing, steering, tracing_tap(tracing, cell, tap), LOGIC_0, ROLE_RESET);
  mem_free(scratch);
  pin_down_resets(tracing, true);
  pin_down_resets(tracing, false);
}

/* A shifting cell needs its clock let through. So does any cell whose gate has no latch. */
static void open_clock_gates(Tracing *tracing, bool has_scan) {
  void *scratch = mem_scope(tracing);
  const Probe *idle = tracing_view(scratch, tracing, VIEW_IDLE | VIEW_SHIFT);
  const Probe *unshifted = tracing_view(scratch, tracing, VIEW_IDLE);
  const bool *restless = tracing_restless_gates(scratch, tracing, false);
  Steering *steering = steer_inputs(scratch, tracing, VIEW_PULSE | VIEW_SHIFT);
  for (int cell = 0; cell < tracing->logic->cell_count; cell++) {
    int tap = tracing_tap(tracing, cell, TAP_CLOCK);
    int data = tracing->logic->cells[cell].data;
    bool shifts =
        has_scan && probe_trace(idle, data, NULL).start != probe_trace(unshifted, data, NULL).start;
    if (tracing_is_flip_flop(tracing, cell) && idle->value[tap] != LOGIC_X &&
        (shifts || restless[tap]))
      claim_inputs(tracing, steering, tap, !idle->value[tap], ROLE_TEST_MODE);
  }
  mem_free(scratch);
}

bool signals_find(Tracing *tracing) {
  find_clocks(tracing);
  open_latches(tracing);
  follow_scan_enable_pins(tracing);
  if (!has_scan_enable(tracing))
    guess_scan_enable(tracing);
  find_resets(tracing);
  open_clock_gates(tracing, has_scan_enable(tracing));
  return has_scan_enable(tracing);
}
