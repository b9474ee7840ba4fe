#include "scan_trace.h"

#include <string.h>

/* Of tying up an input that is not named like a test signal. */
enum { ORDINARY_PRICE = 4 };

ScanTrace *scan_trace_create(void *owner, Runtime *runtime, ScanPlan *plan, const Wiring *wiring,
                             const uint8_t *test_modes) {
  ScanTrace *trace = MEM_NEW(owner, ScanTrace);
  const Circuit *circuit = plan->circuit;
  const Expansion *expansion =
      expand_circuit(trace, runtime, &(ExpansionPlan){plan, wiring, .test_modes = test_modes});
  const Netlist *logic = expansion->netlist;
  *trace = (ScanTrace){.runtime = runtime,
                       .circuit = circuit,
                       .wiring = wiring,
                       .expansion = expansion,
                       .logic = logic,
                       .inputs = logic->inputs,
                       .outputs = logic->outputs,
                       .output_count = logic->output_count - TAP_COUNT * logic->cell_count,
                       .declared = MEM_ARRAY(trace, bool, logic->input_count),
                       .instance = MEM_ARRAY(trace, int, logic->cell_count),
                       .source = MEM_ARRAY(trace, int, logic->gate_count),
                       .through = MEM_ARRAY(trace, int, logic->gate_count),
                       .constant = MEM_ARRAY(trace, uint8_t, logic->cell_count),
                       .basic_rules = wiring->basic_rules,
                       .plan = plan};
  memset(trace->constant, LOGIC_X, (size_t)logic->cell_count);
  for (int gate = 0; gate < logic->gate_count; gate++)
    trace->source[gate] = trace->through[gate] = NO_INDEX;
  for (int input = 0; input < logic->input_count; input++)
    trace->source[logic->inputs[input].gate] = input;
  for (int instance = 0; instance < circuit->instances.count; instance++) {
    int cell = expansion->cell[instance];
    if (cell != NO_INDEX) {
      trace->instance[cell] = instance;
      trace->source[logic->cells[cell].state] = cell;
    }
  }
  return trace;
}

uint8_t scan_trace_level(const Port *input, int view) {
  uint8_t level = input->shift_value;
  switch (input->role) {
  case ROLE_CLOCK:
    return view & VIEW_IDLE ? level : view & VIEW_PULSE ? !level : LOGIC_X;
  case ROLE_RESET:
    return view & (VIEW_SHIFT | VIEW_AT_SPEED) ? level : LOGIC_X;
  case ROLE_SCAN_ENABLE:
    return view & VIEW_SHIFT ? level : view & VIEW_AT_SPEED ? !level : LOGIC_X;
  case ROLE_TEST_MODE:
    return level;
  default:
    return LOGIC_X;
  }
}

Probe *scan_trace_view(void *owner, const ScanTrace *trace, int view) {
  runtime_poll(trace->runtime);
  Probe *probe = probe_create(owner, trace->logic, trace->through);
  for (int input = 0; input < trace->logic->input_count; input++)
    probe->value[trace->inputs[input].gate] = scan_trace_level(&trace->inputs[input], view);
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    probe->value[trace->logic->cells[cell].state] = trace->constant[cell];
  probe_evaluate(probe);
  return probe;
}

bool *scan_trace_clocked_gates(void *owner, const ScanTrace *trace) {
  bool *clocked = MEM_ARRAY(owner, bool, trace->logic->gate_count);
  for (int input = 0; input < trace->logic->input_count; input++)
    clocked[trace->inputs[input].gate] = trace->inputs[input].role == ROLE_CLOCK;
  Probe *probe = scan_trace_view(clocked, trace, VIEW_ANY_TIME);
  probe_spread(probe, clocked, true);
  mem_free(probe);
  return clocked;
}

/* The first input of a gate that a clock reaches; NO_INDEX if there is none. */
static int clocked_input(const Probe *probe, const bool *clocked, int gate) {
  const Netlist *logic = probe->logic;
  for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
    if (clocked[logic->fanin[pin]] && probe->value[logic->fanin[pin]] == LOGIC_X)
      return logic->fanin[pin];
  return NO_INDEX;
}

/* Does the clock at a gate pulse only when that of a latch does? */
static bool pulses_close(const ScanTrace *trace, const Probe *probe, const bool *clocked, int gate,
                         int latch) {
  int own = probe_trace(probe, scan_trace_tap(trace, latch, TAP_CLOCK), NULL).start;
  while (gate != NO_INDEX && (gate = probe_trace(probe, gate, NULL).start) != own)
    gate = clocked_input(probe, clocked, gate);
  return gate != NO_INDEX;
}

/* A latch shuts nothing out if a clock that it gates can pulse while it stays open. */
static void mark_unclosed_latches(const ScanTrace *trace, const Probe *probe, bool *restless) {
  const Netlist *logic = trace->logic;
  bool *clocked = scan_trace_clocked_gates(restless, trace);
  int *seen_for = MEM_ARRAY(clocked, int, logic->gate_count); /* 1 + a gate */
  IntList open = {0};
  for (int gate = 0; gate < logic->gate_count; gate++) {
    if (!clocked[gate] || restless[gate] || probe->value[gate] != LOGIC_X)
      continue;
    LIST_PUSH(clocked, open, gate);
    while (open.count > 0) {
      int at = open.items[--open.count];
      if (at != gate && trace->through[at] != NO_INDEX)
        restless[at] |= !pulses_close(trace, probe, clocked, gate, trace->source[at]);
      for (int pin = logic->fanin_start[at]; pin < logic->fanin_start[at + 1]; pin++) {
        int input = logic->fanin[pin];
        if (!clocked[input] && probe->value[input] == LOGIC_X && seen_for[input] != 1 + gate)
          LIST_PUSH(clocked, open, input);
        seen_for[input] = 1 + gate;
      }
    }
  }
  mem_free(clocked);
}

bool *scan_trace_restless_gates(void *owner, const ScanTrace *trace, bool past_latches) {
  const Netlist *logic = trace->logic;
  bool *restless = MEM_ARRAY(owner, bool, logic->gate_count);
  Probe *probe = scan_trace_view(restless, trace, VIEW_ANY_TIME);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    int source = trace->source[gate];
    if (logic->kind[gate] == GATE_INPUT)
      restless[gate] =
          trace->inputs[source].role == ROLE_DATA || trace->inputs[source].role >= ROLE_SCAN_IN;
    else if (logic->kind[gate] == GATE_STATE) /* a latch that never closes shuts nothing out */
      restless[gate] = probe->value[gate] == LOGIC_X &&
                       (trace->through[gate] == NO_INDEX ||
                        probe->value[scan_trace_tap(trace, source, TAP_CLOCK)] == LOGIC_1);
    else
      restless[gate] = logic->kind[gate] == GATE_X;
  }
  probe_spread(probe, restless, past_latches);
  if (!past_latches && !trace->basic_rules) {
    mark_unclosed_latches(trace, probe, restless);
    probe_spread(probe, restless, false);
  }
  mem_free(probe);
  return restless;
}

static Edges either_way(Edges edges) {
  return (Edges){edges.rises | edges.falls, edges.rises | edges.falls};
}

static Edges edges_at(const ScanTrace *trace, const Probe *probe, const Edges *edges, int gate) {
  const Netlist *logic = trace->logic;
  GateKind kind = logic->kind[gate];
  if (trace->through[gate] != NO_INDEX) {
    int cell = trace->source[gate];
    bool closes = probe->value[scan_trace_tap(trace, cell, TAP_CLOCK)] != LOGIC_1;
    return closes ? either_way(edges[trace->through[gate]]) : edges[trace->through[gate]];
  }
  Edges found = {0};
  int unknown = 0;
  bool inverts = gate_inverts(kind);
  for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++) {
    found.rises |= edges[logic->fanin[pin]].rises;
    found.falls |= edges[logic->fanin[pin]].falls;
    unknown += probe->value[logic->fanin[pin]] == LOGIC_X;
    inverts ^= gate_is_parity(kind) && probe->value[logic->fanin[pin]] == LOGIC_1;
  }
  if (gate_is_parity(kind) && unknown > 1)
    return either_way(found);
  return inverts ? (Edges){found.falls, found.rises} : found;
}

Edges *scan_trace_edges(void *owner, const ScanTrace *trace, int view, PortRole role) {
  const Netlist *logic = trace->logic;
  Edges *edges = MEM_ARRAY(owner, Edges, logic->gate_count);
  Probe *probe = scan_trace_view(edges, trace, view);
  int number = 0;
  for (const Port *input = trace->inputs; input < trace->inputs + logic->input_count; input++) {
    if (input->role != role)
      continue;
    uint8_t bit = edges_bit(number++);
    edges[input->gate] = input->shift_value ? (Edges){.falls = bit} : (Edges){.rises = bit};
  }
  for (bool again = number > 0; again;) {
    for (int gate = 0; gate < logic->gate_count; gate++)
      if (probe->value[gate] == LOGIC_X && !probe_is_source(probe, gate))
        edges[gate] = edges_at(trace, probe, edges, gate);
    again = false;
    for (const ScanCell *cell = logic->cells; cell < logic->cells + logic->cell_count; cell++) {
      Edges now = edges_at(trace, probe, edges, cell->state);
      again |= probe->value[cell->state] == LOGIC_X &&
               (edges[cell->state].rises != now.rises || edges[cell->state].falls != now.falls);
    }
  }
  mem_free(probe);
  return edges;
}

Steering *scan_trace_steer_inputs(void *owner, const ScanTrace *trace, int view, PortRole role) {
  int *price = MEM_ARRAY(owner, int, trace->logic->gate_count);
  for (int input = 0; input < trace->logic->input_count; input++)
    if (scan_trace_undecided(trace, input) &&
        (role != ROLE_TEST_MODE || scan_trace_may_hold(trace, &trace->inputs[input])))
      price[trace->inputs[input].gate] =
          scan_trace_named_for_test(&trace->inputs[input]) ? 1 : ORDINARY_PRICE;
  return steering_create(owner, scan_trace_view(owner, trace, view), price);
}

void scan_trace_claim_inputs(const ScanTrace *trace, Steering *steering, int gate, uint8_t value,
                             PortRole role) {
  const IntList *set = steering_force(steering, gate, value);
  for (int i = 0; set && i < set->count; i++) {
    Port *input = &trace->inputs[trace->source[set->items[i]]];
    input->role = role;
    input->shift_value = steering_probe(steering)->value[input->gate];
  }
}

bool scan_trace_named_for_test(const Port *port) {
  static const char *const words[] = {"se", "sen", "si", "so", "te", "tm"};
  for (size_t i = 0; i < sizeof words / sizeof *words; i++)
    if (strcasecmp(port->name, words[i]) == 0)
      return true;
  return strcasestr(port->name, "scan") || strcasestr(port->name, "test");
}

bool scan_trace_named_like_clock(const Port *port) {
  return strcasestr(port->name, "ck") || strcasestr(port->name, "clk");
}

static PinOf *pins_of_gates(ScanTrace *trace) {
  PinOf *pins = MEM_ARRAY(trace, PinOf, trace->logic->gate_count);
  for (int gate = 0; gate < trace->logic->gate_count; gate++)
    pins[gate].instance = NO_INDEX;
  for (int index = 0; index < trace->plan->first_piece; index++) {
    const CellType *type = trace->circuit->instances.items[index].type;
    for (int pin = 0, line = trace->expansion->first_line[index]; pin < type->pin_count; pin++)
      if (type->pins[pin].direction != PIN_POWER)
        pins[trace->logic->lines[line++].gate] = (PinOf){index, pin};
  }
  return pins;
}

ScanTrace *scan_trace_reopen(void *owner, Runtime *runtime, const ScanPlan *plan, PinOf **pins) {
  ScanPlan *copy = mem_copy(owner, plan, 1, sizeof *plan);
  uint8_t *test_modes = MEM_ARRAY(copy, uint8_t, plan->netlist->input_count);
  for (int input = 0; input < plan->netlist->input_count; input++)
    test_modes[input] = scan_trace_level(&plan->netlist->inputs[input], VIEW_ANY_TIME);
  ScanTrace *trace = scan_trace_create(
      copy, runtime, copy, wiring_create(copy, plan->circuit, plan->signals), test_modes);
  for (int input = 0; input < trace->logic->input_count; input++) {
    trace->inputs[input].role = plan->netlist->inputs[input].role;
    trace->inputs[input].shift_value = plan->netlist->inputs[input].shift_value;
  }
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    const ScanCell *own = &trace->logic->cells[cell];
    if (scan_trace_plan(trace, cell)->model == STORAGE_CONSTANT)
      trace->constant[cell] = scan_trace_plan(trace, cell)->value;
    if (scan_trace_plan(trace, cell)->model == STORAGE_TRANSPARENT)
      trace->through[own->state] = own->data;
  }
  *pins = pins_of_gates(trace);
  return trace;
}
