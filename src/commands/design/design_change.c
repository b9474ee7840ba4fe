#include "design_change.h"
#include "../summary/compression.h"
#include "lcpsh/io/spf.h"
#include "lcpsh/session/state_layout.h"

#include "../power/power_regions.h"
#include "../summary/tally.h"
#include "lcpsh/session/constraints.h"

#include <string.h>

int netlist_find_input(const Netlist *netlist, const char *name) {
  for (int input = 0; input < netlist->input_count; input++)
    if (strcmp(netlist->inputs[input].name, name) == 0)
      return input;
  return -1;
}

int netlist_find_clock(const Netlist *netlist, const char *name) {
  int input = netlist_find_input(netlist, name);
  return input >= 0 && netlist->inputs[input].role == ROLE_CLOCK ? input : NO_CLOCK;
}

static void carry_domains_over(const State *old, const Netlist *netlist, Domains *domains) {
  const Domains *was = state_procedure(old)->domains;
  for (int domain = 0; domains && was && domain < was->count; domain++)
    for (int clock = 0, first = NO_CLOCK; clock < was->clock_count; clock++) {
      int input = netlist_find_clock(netlist, state_netlist(old)->inputs[was->input[clock]].name);
      if (was->domain[clock] != domain || input == NO_CLOCK)
        continue;
      first = first == NO_CLOCK ? domains->clock[input] : first;
      domains_join(domains, first, domains->clock[input]);
    }
}

/* Gives a derived design the domains and exceptions of the one before it. Those that did not come
 * from the session's SDC go by name. */
static void carry_timing_over(Call *call, const State *old, Procedure *procedure) {
  State *state = &call->state;
  const Netlist *netlist = state_netlist(state);
  const Exceptions *was = state_procedure(old)->exceptions;
  carry_domains_over(old, netlist, procedure->domains);
  if (constraints_carry_over(&call->host, &call->state, old, procedure) || !was)
    return;
  int lost = 0;
  const Exceptions *renewed = procedure->exceptions;
  procedure->exceptions = exceptions_transfer(procedure, was, state_netlist(old), netlist, &lost);
  for (int i = 0; renewed && i < renewed->count; i++)
    exceptions_merge(procedure->exceptions, &renewed->items[i]);
  if (lost > 0 || netlist->cell_count > state_netlist(old)->cell_count)
    runtime_say(state->runtime, "W39",
                "the timing exceptions do not fit all of the changed design: run read_sdc again");
}

/* What the user has said of the ports and cells. An input whose role has changed starts afresh. */
static void carry_protocol_over(const State *old, const Netlist *netlist, Procedure *procedure) {
  const Netlist *before = state_netlist(old);
  const Procedure *was = state_procedure(old);
  if (before->cell_count > 0) {
    procedure->pi_changes = was->pi_changes;
    procedure->observe_po = was->observe_po;
  }
  procedure->allows_contention = was->allows_contention;
  for (int input = 0; input < min_int(before->input_count, netlist->input_count); input++) {
    InputMode mode = was->input_mode[input];
    if (netlist->inputs[input].role == before->inputs[input].role &&
        !netlist->inputs[input].rests && netlist->inputs[input].kind != PORT_CONTROLLER &&
        mode != INPUT_FREE && mode != procedure_default_mode(&before->inputs[input]))
      procedure->input_mode[input] = (uint8_t)mode;
  }
  memcpy(procedure->masked, was->masked, (size_t)before->output_count * sizeof(bool));
  Names *masked = names_create(procedure);
  for (int cell = 0; cell < before->cell_count; cell++)
    if (was->masked[response_of_cell(before, cell)])
      names_add(masked, before->cells[cell].name);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    procedure->masked[response_of_cell(netlist, cell)] =
        old->design->circuit
            ? names_find(masked, netlist->cells[cell].name) != NO_NAME
            : cell < before->cell_count && was->masked[response_of_cell(before, cell)];
  mem_free(masked);
}

void design_adopt(Call *call, Design *design) {
  State *state = &call->state;
  const Netlist *netlist = design->netlist;
  bool had_limit = !design->derived && state_limited(state);
  bool had_patterns = design->derived && state->tests;
  state_set_design(state, design);
  call_print(call, "%s: %s has %d input%s, %d output%s, %d scan cell%s and %d gate%s",
             call->command->name, netlist->name, netlist->input_count, plural(netlist->input_count),
             netlist->output_count, plural(netlist->output_count), netlist->cell_count,
             plural(netlist->cell_count), netlist->logic_cell_count,
             plural(netlist->logic_cell_count));
  if (had_limit)
    runtime_say(state->runtime, "N4", "the last design's power limit no longer applies");
  if (had_patterns)
    runtime_say(state->runtime, "N5", "the design has changed, so its patterns are dropped");
  dict_put_text(call->result, "design", netlist->name);
  dict_put_int(call->result, "inputs", netlist->input_count);
  dict_put_int(call->result, "outputs", netlist->output_count);
  dict_put_int(call->result, "cells", netlist->cell_count);
  dict_put_int(call->result, "gates", netlist->logic_cell_count);
  dict_put_int(call->result, "faults", faults_count(netlist));
}

static void warn_of_violations(const State *state) {
  const ScanPlan *plan = state->design->plan;
  if (compression_obstacle(state->scratch, plan))
    runtime_say(state->runtime, "W16", "%s", compression_obstacle(state->scratch, plan));
  compression_note_modes(state);
  if (plan->violations.count > 0)
    runtime_say(state->runtime, "W9",
                "%d scan rule violation%s, and %d of %d flip-flops are scan cells: see check_scan",
                plan->violations.count, plural(plan->violations.count), plan->netlist->cell_count,
                plan->flip_flops);
  if (plan->unknown_nets > 0)
    runtime_say(state->runtime, "N8",
                "%d net%s X, being driven by black boxes or unsupported cells", plan->unknown_nets,
                plan->unknown_nets == 1 ? " is" : "s are");
  if (!plan->netlist->scan && plan->netlist->cell_count > 0)
    runtime_say(
        state->runtime, "N9",
        "the design has no scan chains, so it is taken as full scan: insert_scan adds them");
}

void design_compile(Call *call, Design *design) {
  State *state = &call->state;
  if (!design->plan)
    design->plan = scan_plan_create(design, state->runtime, design->circuit, &design->signals);
  design_lay_out(design, state->runtime,
                 state->design && state_netlist(state)->drop ? state_netlist(state)->drop->period
                                                             : PERIOD_MAX);
  State old = *state;
  design_adopt(call, design);
  if (design->derived) {
    Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
    carry_protocol_over(&old, design->netlist, procedure);
    carry_timing_over(call, &old, procedure);
    state_set_procedure(state, procedure);
    limits_carry_over(state, &old);
  }
  warn_of_violations(state);
}

Design *design_derive(Call *call) {
  const Design *old = call->state.design;
  Design *design = MEM_NEW(call->scratch, Design);
  *design = (Design){
      .physical = old->physical, .path = old->path, .circuit = old->circuit, .derived = true};
  design->signals = dft_signals_copy(design, &old->signals);
  if (call->state.timing)
    design->signals.setup = setup_sequence_copy(design, &call->state.timing->setup);
  return design;
}

void design_declare(Design *design, DftSignal signal) {
  dft_signals_declare(design, &design->signals, signal);
}

/* For a command whose result is its own. */
static void compile_quietly(Call *call, Design *design) {
  Tcl_Obj *result = call->result;
  call->result = call_hold(call, Tcl_NewObj());
  design_compile(call, design);
  call->result = result;
}

/* Does the outline end a traced chain at another output? */
static int other_scan_output(const State *state, const OutlinedChain *chain) {
  const Netlist *netlist = state_netlist(state);
  const Circuit *circuit = state->design->circuit;
  int bit = chain->in && chain->out ? circuit_find_bit(circuit, chain->out) : -1;
  for (int index = 0; bit >= 0 && index < netlist->scan->chains->count; index++) {
    ChainPorts ports = netlist->scan->ports[index];
    if (strcmp(netlist->inputs[ports.scan_in].name, chain->in) == 0 &&
        strcmp(netlist->outputs[ports.scan_out].name, chain->out) != 0 &&
        circuit->bits.items[bit].is_output)
      return bit;
  }
  return -1;
}

void design_follow_scan_outputs(Call *call, const StilOutline *outline) {
  const State *state = &call->state;
  Design *design = NULL;
  for (int i = 0; outline && state_netlist(state)->scan && !state_netlist(state)->scan->codec &&
                  i < outline->chains.count;
       i++) {
    int bit = other_scan_output(state, &outline->chains.items[i]);
    if (bit < 0)
      continue;
    design = design ? design : design_derive(call);
    design_declare(design, (DftSignal){bit, ROLE_SCAN_OUT, LOGIC_0});
  }
  if (design)
    compile_quietly(call, design);
}

/* Its patterns are lost if it is replaced, so a design that is whole, or would be no better, stays.
 */
static void retrace(Call *call, Design *design, int fewest_cells) {
  const Design *old = call->state.design;

  design->plan = scan_plan_create(design, call->state.runtime, design->circuit, &design->signals);

  if (design->plan->netlist->cell_count >= fewest_cells &&
      !scan_plans_agree(old->plan, design->plan))
    compile_quietly(call, design);
}

void design_follow_setup(Call *call) {
  const Design *old = call->state.design;
  if (old->plan &&
      (old->plan->violations.count > 0 || !old->netlist->scan || old->signals.setup.count > 0))
    retrace(call, design_derive(call), 0);
}

static void declare_by_name(Design *design, const char *name, PortRole role, uint8_t shift_value) {
  int bit = name ? circuit_find_bit(design->circuit, name) : -1;
  if (bit >= 0 && (role != ROLE_SCAN_OUT || design->circuit->bits.items[bit].is_output))
    design_declare(design, (DftSignal){bit, role, shift_value});
}

static bool has_compression(void *scratch, const ScanPlan *plan) {
  return netlist_codec(plan->netlist) || compression_obstacle(scratch, plan);
}

/* A test mode at another level is followed only if it turns compression on or off. */
static void follow_scan_mode(Call *call, const char *path, const StilOutline *outline) {
  const Design *old = call->state.design;
  const Netlist *netlist = old->netlist;
  Design *design = design_derive(call);
  SpfSignals file = spf_read_signals(design, call->state.runtime, path, netlist, outline);
  bool other_mode = outline->compressed != has_compression(call->scratch, old->plan);
  bool changed = outline->compressed && design->signals.basic_rules;
  design->signals.basic_rules &= !outline->compressed;
  design->signals.setup = file.setup;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &file.inputs[input];
    const Port *own = &netlist->inputs[input];
    if (port->role == ROLE_TEST_MODE &&
        (own->role == ROLE_TEST_MODE ? port->shift_value != own->shift_value : other_mode)) {
      declare_by_name(design, port->name, port->role, port->shift_value);
      changed = true;
    }
  }
  if (!changed)
    return;
  design->plan = scan_plan_create(design, call->state.runtime, design->circuit, &design->signals);
  if (design->plan->netlist->scan
          ? has_compression(call->scratch, old->plan) ||
                has_compression(call->scratch, design->plan)
          : outline->compressed && has_compression(call->scratch, design->plan))
    compile_quietly(call, design);
}

static void follow_signals(Call *call, const char *path, const StilOutline *outline) {
  const State *state = &call->state;
  const Netlist *netlist = state_netlist(state);
  Design *design = design_derive(call);
  SpfSignals file = spf_read_signals(design, state->runtime, path, netlist, outline);
  design->signals.setup = file.setup;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &file.inputs[input];
    if (port->role != netlist->inputs[input].role ||
        port->shift_value != netlist->inputs[input].shift_value)
      declare_by_name(design, port->name, port->role, port->shift_value);
  }
  for (int chain = 0; chain < outline->chains.count; chain++) {
    declare_by_name(design, outline->chains.items[chain].in, ROLE_SCAN_IN, LOGIC_0);
    declare_by_name(design, outline->chains.items[chain].out, ROLE_SCAN_OUT, LOGIC_0);
  }
  retrace(call, design, netlist->scan ? netlist->cell_count + 1 : 1);
}

void design_follow_protocol_file(Call *call, const char *path, const StilOutline *outline) {
  const State *state = &call->state;
  if (!outline || !state->design->plan || state->design->plan->flip_flops == 0)
    return;
  if (outline->compressed || has_compression(call->scratch, state->design->plan))
    follow_scan_mode(call, path, outline);
  if (!state_netlist(state)->scan || state->design->plan->violations.count > 0)
    follow_signals(call, path, outline);
  const char *obstacle = compression_obstacle(call->scratch, state->design->plan);
  if (outline->compressed && obstacle)
    fail(ERROR_STATE, "E570", "%s is for compressed chains, but %s", path, obstacle);
}

void design_forget_compression(Call *call) {
  Design *design = design_derive(call);
  design->signals.basic_rules = true;
  compile_quietly(call, design);
}

void design_need_cells(const State *state) {
  state_need_design(state);
  if (!state->design->circuit)
    fail(ERROR_STATE, "E60",
         "a .bench design has no clocks or scan signals: run insert_scan first");
}
