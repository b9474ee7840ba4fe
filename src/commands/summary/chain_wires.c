#include "chain_wires.h"

#include "lcpsh/dft/chain_order.h"

double chain_wires_microns(const State *state, const Chains *chains) {
  Spot *spots =
      scan_cell_spots(state->scratch, state->design->plan, state_netlist(state)->drop->placement);
  Length length = 0;
  for (int chain = 0; chain < chains->count; chain++)
    length +=
        tour_length(spots, chains->cells + chains->start[chain], chains_length(chains, chain));
  mem_free(spots);
  return length_microns(length);
}

void chain_wires_summarise(Call *call) {
  double microns = chain_wires_microns(&call->state, call->state.chains);
  call_print(call,
             "  the chains follow the placement, with %.0f microns of wire between their cells",
             microns);
  dict_put_real(call->result, "wire_length", microns);
}
