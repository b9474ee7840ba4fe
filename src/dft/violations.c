/* What lies behind a broken rule, and what cures it. */
#include "scan_trace.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { SHORTS_SHOWN = 5 };

Violation *scan_trace_report(const ScanTrace *trace, ViolationKind kind, const char *name,
                             const char *format, ...) {
  char cause[ERROR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  ScanPlan *plan = trace->plan;
  name = mem_string(plan, name);
  LIST_PUSH(plan, plan->violations, (Violation){kind, name, mem_string(plan, cause), name, ""});
  return &plan->violations.items[plan->violations.count - 1];
}

const char *scan_trace_net_name(const ScanTrace *trace, int gate) {
  const Netlist *logic = trace->logic;
  for (int output = 0; output < trace->output_count; output++)
    if (trace->outputs[output].gate == gate)
      return trace->outputs[output].name;
  const Net *nearest = NULL;
  bool *after = MEM_ARRAY(trace->plan, bool, logic->gate_count);
  after[gate] = true;
  for (int other = gate; other < logic->gate_count; other++)
    for (int pin = logic->fanin_start[other]; pin < logic->fanin_start[other + 1]; pin++)
      after[other] |= after[logic->fanin[pin]];
  for (const Net *net = logic->nets; net < logic->nets + logic->net_count; net++)
    nearest = after[net->gate] && (!nearest || net->gate < nearest->gate) ? net : nearest;
  mem_free(after);
  return nearest ? nearest->name : trace->circuit->name;
}

struct Blame {
  const ScanTrace *trace;
  /* These are made at first use. */
  int *instance; /* for each gate: the user's instance that it is in, or NO_INDEX */
  const Probe *any_time;
  const bool *clocked;
  uint8_t
      *reset_senses; /* for each gate: bit 0 if its 1 sets or resets a cell, bit 1 if its 0 does */
};

Blame *blame_create(void *owner, const ScanTrace *trace) {
  Blame *blame = MEM_NEW(owner, Blame);
  blame->trace = trace;
  return blame;
}

/* A gate inside a cell belongs to the output pin after it, and so does a bus's logic. */
static void prepare(Blame *blame) {
  const ScanTrace *trace = blame->trace;
  const Netlist *logic = trace->logic;
  if (blame->instance)
    return;
  int *instance = blame->instance = MEM_ARRAY(blame, int, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++)
    instance[gate] = NO_INDEX;
  const int *first_line = trace->expansion->first_line;
  for (int index = 0; index < trace->circuit->instances.count; index++)
    for (int line = first_line[index]; line < first_line[index + 1]; line++)
      instance[logic->lines[line].gate] = scan_plan_whole(trace->plan, index);
  for (int gate = logic->gate_count - 1; gate >= 0; gate--)
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      if (instance[logic->fanin[pin]] == NO_INDEX)
        instance[logic->fanin[pin]] = instance[gate];
  blame->any_time = scan_trace_view(blame, trace, VIEW_ANY_TIME);
  blame->clocked = scan_trace_clocked_gates(blame, trace);
}

/* Goes back from a gate for as long as there is just one way that matters. A constant leads to what
 * decides it. */
static int root_gate(const Blame *blame, int gate) {
  const Netlist *logic = blame->trace->logic;
  const uint8_t *value = blame->any_time->value;
  gate = probe_trace(blame->any_time, gate, NULL).start;
  while (value[gate] != LOGIC_X && netlist_fanin_count(logic, gate) > 0) {
    int pin = logic->fanin_start[gate];
    for (int other = pin; other < logic->fanin_start[gate + 1]; other++)
      pin = value[logic->fanin[other]] == gate_controlling_value(logic->kind[gate]) ? other : pin;
    gate = logic->fanin[pin];
  }
  return gate;
}

static const char *cure_text(const Blame *blame, const char *format, ...) PRINTF_LIKE(2, 3);
static const char *cure_text(const Blame *blame, const char *format, ...) {
  char cure[ERROR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cure, sizeof cure, format, arguments);
  va_end(arguments);
  return mem_string(blame->trace->plan, cure);
}

/* Names the root. Returns it if it is an input, and otherwise NULL. */
static const Port *name_root(const Blame *blame, Violation *violation, int gate) {
  const ScanTrace *trace = blame->trace;
  if (trace->logic->kind[gate] == GATE_INPUT) {
    const Port *input = &trace->inputs[trace->source[gate]];
    violation->root = mem_string(trace->plan, input->name);
    return input;
  }
  if (blame->instance[gate] != NO_INDEX)
    violation->root = trace->circuit->instances.items[blame->instance[gate]].name;
  return NULL;
}

void blame_clock(Blame *blame, Violation *violation, int cell) {
  prepare(blame);
  const ScanTrace *trace = blame->trace;
  int gate = root_gate(blame, scan_trace_tap(trace, cell, TAP_CLOCK));
  const Port *input = name_root(blame, violation, gate);
  if (input && input->role == ROLE_FAST_CLOCK)
    violation->cure = "clock it from the output of the clock controller";
  else if (input && input->role == ROLE_TEST_MODE)
    violation->cure = cure_text(blame, "set_dft_signal -type test_mode -active_state %d {%s}",
                                !input->shift_value, input->name);
  else if (input && input->role != ROLE_CLOCK)
    violation->cure = cure_text(blame, "set_dft_signal -type clock {%s}", input->name);
  else if (blame->clocked[gate] || input)
    violation->cure = "have an input hold that gate open, and name it with set_dft_signal -type "
                      "test_mode PORT; if it is a clock controller, set_clock_controller";
  else
    violation->cure = "have an input switch that clock to a clock input, and name it with "
                      "set_dft_signal -type test_mode PORT";
}

/* Then no level of that gate holds all the sets and resets off. */
static bool resets_at_both_levels(Blame *blame, int gate) {
  const ScanTrace *trace = blame->trace;
  if (!blame->reset_senses) {
    blame->reset_senses = MEM_ARRAY(blame, uint8_t, trace->logic->gate_count);
    for (int i = 0; i < 2 * trace->logic->cell_count; i++) {
      Path path = probe_trace(blame->any_time,
                              scan_trace_tap(trace, i / 2, i % 2 ? TAP_PRESET : TAP_CLEAR), NULL);
      blame->reset_senses[path.start] |= path.inverted ? 2 : 1;
    }
  }
  return blame->reset_senses[gate] == 3;
}

void blame_reset(Blame *blame, Violation *violation, int cell) {
  prepare(blame);
  int clear = scan_trace_tap(blame->trace, cell, TAP_CLEAR);
  int tap = blame->any_time->value[clear] == LOGIC_0
                ? scan_trace_tap(blame->trace, cell, TAP_PRESET)
                : clear;
  Path path = probe_trace(blame->any_time, tap, NULL);
  const Port *input = name_root(blame, violation, root_gate(blame, tap));
  if (input && resets_at_both_levels(blame, input->gate))
    violation->cure = "insert_scan, which adds a test mode that holds it off; each level of that "
                      "input resets some flip-flops";
  else if (input && input->gate == path.start)
    violation->cure = cure_text(blame, "set_dft_signal -type reset -active_state %d {%s}",
                                !path.inverted, input->name);
  else if (input)
    violation->cure = cure_text(blame, "set_dft_signal -type test_mode -active_state %d {%s}",
                                !input->shift_value, input->name);
  else
    violation->cure = "have an input hold that reset off, and name it with set_dft_signal -type "
                      "test_mode PORT";
}

static void report_unsupported(const ScanTrace *trace, const Instance *instance) {
  Violation *violation =
      scan_trace_report(trace, VIOLATION_CELL, instance->name, "%s is not modelled: %s",
                        instance->type->name, instance->type->unsupported);
  violation->root = instance->type->name;
  violation->cure = "set_memory, if it is a memory; or else read_verilog with a model of it";
}

static void report_short(const ScanTrace *trace, int net, bool warns) {
  const char *name = names_text(trace->circuit->net_names, net);
  int count = wiring_driver_count(trace->wiring, net);
  const Instance *last =
      count > 0
          ? &trace->circuit->instances.items[wiring_driver(trace->wiring, net, count - 1).instance]
          : NULL;
  scan_trace_report(trace, VIOLATION_BUS, name,
                    "it has two drivers that are always on, and is X where they differ")
      ->cure = "remove one driver, or make them three-state";
  Place place = last ? last->place : trace->circuit->ports.items[0].place;
  if (warns)
    runtime_say(trace->runtime, "W61",
                "%s:%ld: net \"%s\" has two drivers, and is X where they differ", place.path,
                place.line, name);
}

void violations_of_wiring(const ScanTrace *trace, const LoopCuts *cuts) {
  for (int index = 0; index < trace->plan->first_piece; index++)
    if (trace->circuit->instances.items[index].type->unsupported)
      report_unsupported(trace, &trace->circuit->instances.items[index]);
  Names *reported = names_create(trace->plan);
  for (int i = 0; i < cuts->count; i++) {
    int fresh = names_count(reported);
    if (!cuts->items[i].blocked && names_add(reported, cuts->items[i].net) == fresh)
      scan_trace_report(trace, VIOLATION_LOOP, cuts->items[i].net,
                        "it is on a loop of gates, which is cut here with an X")
          ->cure = "set_dft_signal -type test_mode PORT, if an input can open the loop";
  }
  mem_free(reported);
  for (int net = 0, shorts = 0; net < trace->circuit->ties.count; net++)
    if (trace->wiring->kind[net] == NET_SHORTED)
      report_short(trace, net, shorts++ < SHORTS_SHOWN);
}
