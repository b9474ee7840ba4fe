/* What write_verilog, write_testbench and STIL describe: the design as it goes on the tester. */
#ifndef LCPSH_HARDWARE_H
#define LCPSH_HARDWARE_H

#include "lcpsh/session/state.h"

#include "lcpsh/io/pattern_file.h"
#include "lcpsh/io/stil_outline.h"
#include "lcpsh/methods/grouped_test.h"

/* The state's circuit, or its .bench design as one. */
const Circuit *state_circuit(void *owner, const State *state);

/* The same, but with the hardware for chains that are clocked one at a time, if the state's are. */
const Circuit *hardware_circuit(const State *state);

/* That hardware, or NULL if they are not. */
const SelectingDesign *hardware_selection(const State *state);

typedef struct {
  const Circuit *circuit; /* NULL for a .bench design that needs chains and has none */
  const Netlist *netlist;
  TestProgram tests;
} HardwareTest;

/* The state's patterns with their responses and timing. Under a limit, cubes are completed; and it
 * fails, saying what to do, if a pattern is above one. Needs patterns. It also fails if the drivers
 * of a bus could fight, unless it `allows_contention`. The tester starts at pattern `first`. */
HardwareTest hardware_test(const State *state, int first, bool allows_contention);

/* Of chains that are clocked one at a time. */
int64_t hardware_chain_test_cycles(const State *state);

/* The ports of the design that a STIL file with this outline was written for; NULL if they are
 * those of the state's netlist. `outline` may be NULL. */
const TesterPorts *hardware_tester_ports(const State *state, const StilOutline *outline);

/* Takes the responses that grouped STIL expects of the hardware, and returns those to expect of the
 * design, with the same mismatches. */
Patterns *hardware_design_responses(const State *state, const Patterns *expected);

/* A Regrouped for each fault; NULL unless the state has stuck-at patterns for regrouped chains. */
const uint8_t *hardware_regrouped_faults(const State *state);

/* Do the regrouped chains miss a fault with the patterns of `after` alone? */
bool hardware_loses_faults(const State *before, const State *after);

/* Adds to freshly grouped patterns those that keep their faults on the restitched chains. */
void hardware_top_up(State *state, Effort effort);

#endif
