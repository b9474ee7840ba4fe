/* The order of the steps that make a plan. */
#include "pieces.h"
#include "scan_trace.h"
#include <string.h>

DftSignals dft_signals_copy(void *owner, const DftSignals *signals) {
  DftSignals copy = {.basic_rules = signals->basic_rules,
                     .awaits_chains = signals->awaits_chains,
                     .before_insertion = signals->before_insertion,
                     .spares_inputs = signals->spares_inputs,
                     .excluded = signals->excluded,
                     .setup = setup_sequence_copy(owner, &signals->setup)};
  for (int i = 0; i < signals->count; i++)
    LIST_PUSH(owner, copy, signals->items[i]);
  for (int i = 0; i < signals->controllers.count; i++) {
    const DeclaredController *given = &signals->controllers.items[i];
    DeclaredController own = {given->output, given->fast_clock, given->shift_clock,
                              .period = given->period, .latency = given->latency};
    for (int enable = 0; enable < given->enables.count; enable++)
      LIST_PUSH(owner, own.enables, mem_string(owner, given->enables.items[enable]));
    LIST_PUSH(owner, copy.controllers, own);
  }
  return copy;
}

void dft_signals_declare(void *owner, DftSignals *signals, DftSignal signal) {
  for (int i = 0; i < signals->count; i++) {
    DftSignal *old = &signals->items[i];
    if (old->bit == signal.bit && (old->role == ROLE_SCAN_OUT) == (signal.role == ROLE_SCAN_OUT)) {
      *old = signal;
      return;
    }
  }
  LIST_PUSH(owner, *signals, signal);
}

static const char *clash_of(const DeclaredController *a, const DeclaredController *b) {
  if (a->fast_clock == b->shift_clock || b->fast_clock == a->shift_clock)
    return "one input cannot be both a fast clock and a shift clock";
  if (a->fast_clock == b->fast_clock && a->period != b->period)
    return "controllers that share a fast clock must give it one period";
  for (int i = 0; i < a->enables.count; i++)
    for (int j = 0; j < (a == b ? i : b->enables.count); j++)
      if (strcmp(a->enables.items[i], b->enables.items[j]) == 0)
        return "a scan cell can choose only one pulse";
  return a != b && a->output == b->output ? "two controllers have one output" : NULL;
}

const char *dft_controllers_flaw(const Circuit *circuit, const DftSignals *signals) {
  const DeclaredController *first = signals->controllers.items;
  for (const DeclaredController *own = first; own < first + signals->controllers.count; own++) {
    if (!circuit_has_one_driver(circuit, own->output))
      return "a controller's output must be a net that one cell drives";
    for (const DeclaredController *other = first; other <= own; other++)
      if (clash_of(own, other))
        return clash_of(own, other);
  }
  return NULL;
}

static void declare(const ScanTrace *trace, int input, PortRole role, uint8_t shift_value) {
  trace->inputs[input].role = role;
  trace->inputs[input].shift_value = shift_value;
  trace->declared[input] = true;
}

static void forget_roles(const ScanTrace *trace) {
  const Wiring *wiring = trace->wiring;
  for (int input = 0; input < trace->logic->input_count; input++) {
    trace->inputs[input] = (Port){trace->inputs[input].name, .gate = trace->inputs[input].gate};
    trace->declared[input] = false;
  }
  for (int bit = 0; bit < trace->circuit->bits.count; bit++) {
    BitPorts ports = wiring->ports[bit];
    if (ports.input == NO_INDEX || ports.output == NO_INDEX)
      continue;
    trace->inputs[ports.input].kind = trace->outputs[ports.output].kind = PORT_PAD;
    trace->inputs[ports.input].twin = ports.output;
    trace->outputs[ports.output].twin = ports.input;
    trace->inputs[ports.input + 1].kind = PORT_PAD_DRIVE;
    trace->declared[ports.input + 1] = true;
  }
}

static void apply_signals(const ScanTrace *trace, const uint8_t *held) {
  const DftSignals *signals = trace->plan->signals;
  const BitPorts *ports = trace->wiring->ports;
  for (const DftSignal *signal = signals->items; signal < signals->items + signals->count;
       signal++) {
    if (signal->role == ROLE_SCAN_OUT)
      trace->outputs[ports[signal->bit].output].role = ROLE_SCAN_OUT;
    else if (ports[signal->bit].input != NO_INDEX)
      declare(trace, ports[signal->bit].input, signal->role, signal->shift_value);
  }
  for (int i = 0; i < trace->assumed.count; i++)
    declare(trace, trace->source[trace->assumed.items[i].gate], trace->assumed.items[i].role,
            trace->assumed.items[i].shift_value);
  for (int input = 0; held && input < trace->logic->input_count; input++)
    if (held[input] != LOGIC_X)
      declare(trace, input, ROLE_TEST_MODE, held[input]);
  for (int i = 0; i < signals->controllers.count; i++) {
    const DeclaredController *controller = &signals->controllers.items[i];
    int output = wiring_controller_input(trace->wiring, i);
    if (ports[controller->fast_clock].input == NO_INDEX ||
        ports[controller->shift_clock].input == NO_INDEX)
      fail(ERROR_STATE, "E486", "the clocks of a clock controller must be inputs");
    declare(trace, ports[controller->fast_clock].input, ROLE_FAST_CLOCK, LOGIC_0);
    declare(trace, ports[controller->shift_clock].input, ROLE_CLOCK, LOGIC_0);
    declare(trace, output, ROLE_CLOCK, LOGIC_0);
    trace->inputs[output].kind = PORT_CONTROLLER;
  }
}

TracedChains *scan_trace_run(ScanTrace *trace, const uint8_t *held) {
  ScanPlan *plan = trace->plan;
  for (int gate = 0; gate < trace->logic->gate_count; gate++)
    trace->through[gate] = NO_INDEX;
  for (int index = 0; index < trace->circuit->instances.count; index++)
    plan->instances[index] =
        (InstancePlan){.clock = NO_INDEX, .opens_clock = LOGIC_X, .value = LOGIC_X};
  plan->violations.count = plan->flip_flops = 0;
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    plan->flip_flops += scan_trace_is_flip_flop(trace, cell) && !scan_trace_in_memory(trace, cell);
  forget_roles(trace);
  apply_signals(trace, held);
  bool has_scan = signals_find(trace);
  runtime_poll(trace->runtime);
  return storage_decide(trace, has_scan);
}

uint8_t *scan_trace_test_modes(void *owner, const ScanTrace *trace) {
  uint8_t *levels = MEM_ARRAY(owner, uint8_t, trace->logic->input_count);
  for (int input = 0; input < trace->logic->input_count; input++)
    levels[input] = scan_trace_level(&trace->inputs[input], VIEW_ANY_TIME);
  return levels;
}

static void recommend_insertion(ScanPlan *plan) {
  for (int i = 0; !plan->netlist->scan && i < plan->violations.count; i++) {
    Violation *violation = &plan->violations.items[i];
    if (violation->cure &&
        (violation->kind == VIOLATION_LOOP || strncmp(violation->cure, "have ", 5) == 0))
      violation->cure = mem_join(plan, "insert_scan; or ", violation->cure);
  }
}

/* Where a loop is best cut depends on the test modes, so a design with loops is traced twice. */
ScanPlan *scan_plan_create(void *owner, Runtime *runtime, const Circuit *circuit,
                           const DftSignals *signals) {
  ScanPlan *plan = MEM_NEW(owner, ScanPlan);
  DftSignals own = dft_signals_copy(plan, signals);
  plan->signals = mem_copy(plan, &own, 1, sizeof own);
  pieces_add(plan, runtime, circuit);
  plan->instances = MEM_ARRAY(plan, InstancePlan, plan->circuit->instances.count);
  Wiring *wiring = wiring_create(plan, plan->circuit, plan->signals);
  for (const SetupStep *step = own.setup.items; step < own.setup.items + own.setup.count; step++)
    if (step->drives.count > 0 &&
        step->drives.items[step->drives.count - 1].input >= wiring->input_count)
      fail(ERROR_STATE, "E493", "the set-up sequence drives an input that the design lacks");
  ScanTrace *trace = scan_trace_create(wiring, runtime, plan, wiring, NULL);
  const TracedChains *traced = codec_modes_trace(trace);
  if (trace->expansion->cuts->count > 0) {
    trace = scan_trace_create(wiring, runtime, plan, wiring, scan_trace_test_modes(wiring, trace));
    traced = codec_modes_trace(trace);
  }
  plan->netlist = mem_move(scan_trace_compile(trace, traced, circuit->ties.count), plan);
  mem_free(wiring);
  recommend_insertion(plan);
  return plan;
}

bool scan_plans_agree(const ScanPlan *a, const ScanPlan *b) {
  bool agree = a->netlist->input_count == b->netlist->input_count;
  for (int input = 0; agree && input < a->netlist->input_count; input++)
    agree = a->netlist->inputs[input].role == b->netlist->inputs[input].role &&
            a->netlist->inputs[input].shift_value == b->netlist->inputs[input].shift_value;
  for (int output = 0; agree && output < a->netlist->output_count; output++)
    agree = a->netlist->outputs[output].role == b->netlist->outputs[output].role;
  for (int index = 0; agree && index < a->circuit->instances.count; index++)
    agree = a->instances[index].model == b->instances[index].model &&
            a->instances[index].value == b->instances[index].value;
  return agree;
}

int *scan_plan_cells(void *owner, const ScanPlan *plan) {
  int *instances = MEM_ARRAY(owner, int, plan->netlist->cell_count);
  for (int index = 0, cell = 0; cell < plan->netlist->cell_count; index++)
    if (plan->instances[index].model == STORAGE_SCAN)
      instances[cell++] = index;
  return instances;
}
