/* What write_verilog, write_testbench and STIL describe: the design as it goes on the tester. */
#ifndef LCPSH_HARDWARE_H
#define LCPSH_HARDWARE_H

#include "../command.h"

#include "lcpsh/atpg.h"
#include "lcpsh/pattern_file.h"

/* The state's circuit, or its .bench design as one. */
const Circuit *state_circuit(void *owner, const State *state);

/* The same, but with the hardware for chains that are clocked one at a time, if the state's are. */
const Circuit *hardware_circuit(const State *state);

typedef struct {
  const Circuit *circuit; /* NULL for a .bench design without such hardware */
  const Netlist *netlist;
  PatternFile tests;
} HardwareTest;

/* The state's patterns with their responses and timing. Needs patterns. */
HardwareTest hardware_test(const State *state);

/* Adds to freshly grouped patterns those that keep their faults on the restitched chains. */
void hardware_top_up(State *state, Effort effort);

#endif
