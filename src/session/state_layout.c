#include "lcpsh/session/state_layout.h"
#include "lcpsh/session/sweep_record.h"

#include "lcpsh/session/state_power.h"

const Netlist *physical_netlist(void *owner, const Runtime *runtime, const Physical *known,
                                const Circuit *circuit, const Netlist *netlist, double period) {
  if (!known->supply)
    return netlist;
  Physique physique = {circuit, .voltage = known->supply->voltage, .grid = known->grid,
                       .period = period};
  if (known->layout)
    physique.placement = placement_create(owner, runtime, circuit, known->layout);
  double *wires = known->layout ? placement_wires(owner, physique.placement, circuit)
                                : MEM_ARRAY(owner, double, circuit->ties.count);
  for (int net = 0; net < known->wire_count; net++)
    wires[net] = known->wires[net] >= 0 ? known->wires[net] : wires[net];
  physique.wires = wires;
  netlist = netlist_on_layout(owner, runtime, netlist, &physique);
  mem_free(wires);
  return netlist;
}

void design_lay_out(Design *design, Runtime *runtime, double period) {
  Physical *known = &design->physical;
  if (!known->supply && (known->layout || known->wires))
    known->supply = supply_settings_copy(design, NULL);
  if (known->layout && !known->grid)
    known->grid = grid_create(design, runtime, known->layout, known->supply);
  design->netlist =
      physical_netlist(design, runtime, known, design->circuit, design->plan->netlist, period);
}

double state_period(const State *state, const Netlist *netlist) {
  const TesterTiming *timing = tester_timing_or_default(state->timing, netlist);
  double period = INFINITY;
  for (int i = 0; i < netlist->controllers.count; i++)
    period = fmin(period, netlist->controllers.items[i].period);
  for (int input = 0; netlist->controllers.count == 0 && input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK)
      period = fmin(period, tester_timing_clock_period(timing, input));
  return isinf(period) ? timing->fast.period : period;
}

Design *design_to_lay_out(const State *state) {
  Design *design = mem_copy(state->scratch, state->design, 1, sizeof *design);
  design->derived = true;
  design->deep[DEFECT_TRANSITION] = design->deep[DEFECT_STUCK] = NULL;
  return design;
}

static void take_design(State *state, Design *design) {
  const State old = *state;
  state->design = design;
  state->setup = setup_create(state->scratch, state_procedure(&old), old.setup->exclusions);
  state_copy_tests(state, old.tests);
  for (int i = 0; i < limits_count(state->limits); i++)
    power_need_support(state->limits->items[i].metric, design->netlist);
  state->bounds = NULL;
  state->guard = NULL;
  if (state->functional && state->functional->metric->unit != UNIT_NONE)
    state->functional = NULL;
  if (state->sweep && state->sweep->metric->unit != UNIT_NONE)
    state->sweep = NULL;
}

void state_lay_out(State *state, Design *design) {
  design_lay_out(design, state->runtime, state_period(state, design->netlist));
  take_design(state, design);
}

void state_follow_period(State *state) {
  const DropModel *drop = state->design ? state_netlist(state)->drop : NULL;
  if (!drop || drop->period == state_period(state, state_netlist(state)))
    return;
  Design *design = design_to_lay_out(state);
  design->netlist =
      netlist_at_period(design, design->netlist, state_period(state, design->netlist));
  take_design(state, design);
}
