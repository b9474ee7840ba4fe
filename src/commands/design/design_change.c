#include "design_change.h"

#include "../state/tally.h"

#include <string.h>

int netlist_find_clock(const Netlist *netlist, const char *name) {
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK && strcmp(netlist->inputs[input].name, name) == 0)
      return input;
  return NO_CLOCK;
}

/* Gives a derived design the domains and exceptions of the one before it, by name. */
static void carry_timing_over(State *state, const State *old) {
  const Protocol *was = state_protocol(old);
  if (!protocol_has_timing(was))
    return;
  const Netlist *netlist = state_netlist(state);
  Protocol *protocol = protocol_copy(state->scratch, state_protocol(state));
  for (int domain = 0; protocol->domains && was->domains && domain < was->domains->count; domain++)
    for (int clock = 0, first = NO_CLOCK; clock < was->domains->clock_count; clock++) {
      int input =
          netlist_find_clock(netlist, state_netlist(old)->inputs[was->domains->input[clock]].name);
      if (was->domains->domain[clock] != domain || input == NO_CLOCK)
        continue;
      first = first == NO_CLOCK ? protocol->domains->clock[input] : first;
      domains_join(protocol->domains, first, protocol->domains->clock[input]);
    }
  int lost = 0;
  if (was->exceptions)
    protocol->exceptions =
        exceptions_transfer(protocol, was->exceptions, state_netlist(old), netlist, &lost);
  state_set_protocol(state, protocol);
  if (lost > 0 || (was->exceptions && netlist->cell_count > state_netlist(old)->cell_count))
    runtime_say(state->runtime, MESSAGE_WARNING,
                "the timing exceptions do not fit all of the changed design: run read_sdc again");
}

void design_adopt(Call *call, Design *design) {
  State *state = &call->state;
  const Netlist *netlist = design->netlist;
  bool had_limit = state_limited(state);
  bool had_patterns = design->derived && state->tests;
  state_set_design(state, design);
  call_print(call, "%s: %s has %d input%s, %d output%s, %d scan cell%s and %d gate%s",
             call->command->name, netlist->name, netlist->input_count, plural(netlist->input_count),
             netlist->output_count, plural(netlist->output_count), netlist->cell_count,
             plural(netlist->cell_count), netlist->logic_cell_count,
             plural(netlist->logic_cell_count));
  if (had_limit)
    runtime_say(state->runtime, MESSAGE_NOTE, "the last design's power limit no longer applies");
  if (had_patterns)
    runtime_say(state->runtime, MESSAGE_NOTE,
                "the design has changed, so its patterns are dropped");
  dict_put_text(call->result, "design", netlist->name);
  dict_put_int(call->result, "inputs", netlist->input_count);
  dict_put_int(call->result, "outputs", netlist->output_count);
  dict_put_int(call->result, "cells", netlist->cell_count);
  dict_put_int(call->result, "gates", netlist->logic_cell_count);
  dict_put_int(call->result, "faults", faults_count(netlist));
}

static void warn_of_violations(const State *state) {
  const ScanPlan *plan = state->design->plan;
  for (int i = 0; i < plan->violations.count; i++)
    if (plan->violations.items[i].kind == VIOLATION_COMPRESSION)
      runtime_say(state->runtime, MESSAGE_WARNING, "%s", plan->violations.items[i].cause);
  if (plan->violations.count > 0)
    runtime_say(state->runtime, MESSAGE_WARNING,
                "%d scan rule violation%s, and %d of %d flip-flops are scan cells: see check_scan",
                plan->violations.count, plural(plan->violations.count), plan->netlist->cell_count,
                plan->flip_flops);
  if (plan->unknown_nets > 0)
    runtime_say(state->runtime, MESSAGE_NOTE,
                "%d net%s X, being driven by black boxes, three-state outputs or unsupported cells",
                plan->unknown_nets, plan->unknown_nets == 1 ? " is" : "s are");
  if (!plan->netlist->scan && plan->netlist->cell_count > 0)
    runtime_say(
        state->runtime, MESSAGE_NOTE,
        "the design has no scan chains, so it is taken as full scan: insert_scan adds them");
}

void design_compile(Call *call, Design *design) {
  State *state = &call->state;
  design->plan = scan_plan_create(design, state->runtime, design->circuit, &design->signals);
  design->netlist = design->plan->netlist;
  State old = *state;
  design_adopt(call, design);
  if (design->derived)
    carry_timing_over(state, &old);
  warn_of_violations(state);
}

Design *design_derive(Call *call) {
  const Design *old = call->state.design;
  Design *design = MEM_NEW(call->scratch, Design);
  *design = (Design){.path = old->path, .circuit = old->circuit, .derived = true};
  for (int i = 0; i < old->signals.count; i++)
    LIST_PUSH(design, design->signals, old->signals.items[i]);
  return design;
}

void design_declare(Design *design, DftSignal signal) {
  for (int i = 0; i < design->signals.count; i++)
    if (design->signals.items[i].bit == signal.bit)
      design->signals.items[i--] = design->signals.items[--design->signals.count];
  LIST_PUSH(design, design->signals, signal);
}

int circuit_find_bit(const Circuit *circuit, const char *name) {
  for (int bit = 0; bit < circuit->bits.count; bit++)
    if (strcmp(circuit->bits.items[bit].name, name) == 0)
      return bit;
  return -1;
}

void design_need_cells(const State *state) {
  state_need_design(state);
  if (!state->design->circuit)
    fail(ERROR_STATE, "a .bench design has no clocks or scan signals: run insert_scan first");
}
