#include "hardware.h"

#include "lcpsh/grouped_test.h"

const Circuit *state_circuit(void *owner, const State *state) {
  state_need_design(state);
  const Design *design = state->design;
  return design->circuit
             ? design->circuit
             : circuit_from_netlist(owner, state->runtime, design->netlist, design->path);
}

static SelectingDesign build_selection(const State *state) {
  const Circuit *circuit = state_circuit(state->scratch, state);
  const ScanPlan *plan = state->design->plan;
  if (!plan)
    plan = scan_plan_create(state->scratch, state->runtime, circuit, &state->design->signals);
  return chain_select_build(state->scratch, state->runtime, circuit, plan, state->library,
                            state->chains);
}

const Circuit *hardware_circuit(const State *state) {
  state_need_design(state);
  return state->chains->one_at_a_time ? build_selection(state).circuit
                                      : state_circuit(state->scratch, state);
}

HardwareTest hardware_test(const State *state) {
  Context context = state_context(state);
  const Netlist *netlist = state_netlist(state);
  const Patterns *patterns = state->tests->patterns;
  if (!state->chains->one_at_a_time)
    return (HardwareTest){state->design->circuit,
                          netlist,
                          {state_protocol(state), patterns,
                           grade_responses(state->scratch, &context, patterns),
                           .timing = state->timing}};
  SelectingDesign hardware = build_selection(state);
  GroupedTest test = grouped_test_create(state->scratch, &context, patterns, &hardware);
  if (test.missed.count > 0)
    runtime_say(
        state->runtime, MESSAGE_WARNING,
        "faults that the patterns detect with the design's own chains, but not with the new: "
        "%d, the first at %s",
        test.missed.count, hardware.restitched->lines[test.missed.items[0] / 2].name);
  test.file.timing = tester_timing_or_default(state->timing, netlist);
  return (HardwareTest){hardware.circuit, hardware.ports, test.file};
}

void hardware_top_up(State *state, Effort effort) {
  if (!state_netlist(state)->scan || state_protocol(state)->fault_model != FAULTS_STUCK)
    return;
  Context context = state_context(state);
  SelectingDesign hardware = build_selection(state);
  state_append_patterns(
      state,
      grouped_test_top_up(state->scratch, &context, state->tests->patterns, &hardware, effort),
      NULL, NULL);
}
