/* A clock's own tree is found by simulating a cube that only pulses that clock. The nets that are
 * pulsed whatever the other bits are lie behind buffers, and behind what the test mode holds open.
 */
#include "lcpsh/power/clock_tree.h"

#include "lcpsh/power/drop_model.h"
#include "lcpsh/procedure/columns.h"

static Patterns *cube_for_clock(void *owner, const Model *model, int clock) {
  Patterns *cube = patterns_create(owner, model->width);
  patterns_resize(cube, 1);
  for (int column = 0; column < model->width; column++)
    if (model->is_clock[column])
      patterns_set(cube, 0, column, column == clock);
  procedure_enforce(model->procedure, cube);
  return cube;
}

/* Of the nets that the loaded cube certainly pulses. */
static int64_t power_of_pulses(const PowerMeter *meter, BlockSim *sim) {
  const Netlist *netlist = meter->model->netlist;
  bool *switches = MEM_ARRAY(sim, bool, netlist_net_total(netlist));
  int64_t power = 0;
  for (int i = 0; i < netlist->clock_nets.count; i++) {
    LimitPair pulse = pair_of_pulse(meter->model, &netlist->clock_nets.items[i]);
    bool is_pulsed = pulse.b != TRUE_LITERAL || block_sim_true(sim, pulse.a ^ 1).word[0] != 0;
    switches[netlist->net_count + i] = is_pulsed;
    power += meter->metric->has_pulses && is_pulsed ? pulse.weight : 0;
  }
  if (meter->sources) {
    GridSolver *solver = grid_solver_create(switches, netlist->drop->grid);
    power = drop_worst(netlist->drop, drop_solve(netlist->drop, solver, switches));
  }
  mem_free(switches);
  return power;
}

int64_t power_of_clock_tree(void *scratch, const PowerMeter *meter) {
  const Model *model = meter->model;
  BlockSim *sim = block_sim_create(scratch, model);
  int64_t most = 0;
  for (int column = 0; column < model->width; column++) {
    if (!model->is_clock[column])
      continue;
    block_sim_load(sim, cube_for_clock(sim, model, column), 0);
    int64_t power = power_of_pulses(meter, sim);
    most = power > most ? power : most;
  }
  mem_free(sim);
  return most;
}
