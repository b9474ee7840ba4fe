/* Keeps a design's netlist in step with its layout, its wires and the at-speed period. */
#ifndef LCPSH_STATE_LAYOUT_H
#define LCPSH_STATE_LAYOUT_H

#include "lcpsh/session/state.h"

/* Gives a new design the netlist of its plan and its `physical`, and that a grid if it lacks one.
 * `period` is in nanoseconds. */
void design_lay_out(Design *design, Runtime *runtime, double period);

/* The netlist of a circuit as what is known of a design that has been laid out makes it. The
 * circuit is that design's, or an edited copy. */
const Netlist *physical_netlist(void *owner, const Runtime *runtime, const Physical *known,
                                const Circuit *circuit, const Netlist *netlist, double period);

/* The shortest period at which a clock of the design is pulsed. */
double state_period(const State *state, const Netlist *netlist);

/* The same design, to which the caller adds the parts of `physical` that are new. */
Design *design_to_lay_out(const State *state);

/* Takes it. The patterns, the limits and all else stay, but what was measured of power lapses. */
void state_lay_out(State *state, Design *design);

/* Likewise renews the currents, if the period has changed since the design was laid out. */
void state_follow_period(State *state);

#endif
