/* What the commands say of the wires between the scan cells of a design with a placement. */
#ifndef LCPSH_CHAIN_WIRES_H
#define LCPSH_CHAIN_WIRES_H

#include "../command.h"

/* For any chains of the state's design, from each cell's centre to the next one's. */
double chain_wires_microns(const State *state, const Chains *chains);

/* Prints that of the state's own, and adds it to the result. */
void chain_wires_summarise(Call *call);

#endif
