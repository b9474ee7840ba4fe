/* The options by which power commands name a part of the design. */
#ifndef LCPSH_POWER_REGIONS_H
#define LCPSH_POWER_REGIONS_H

#include "../command.h"
#include "lcpsh/session/state_power.h"

#define REGION_OPTIONS                                                                             \
  {"-module", OPTION_TEXT, .value = "PATH",                                                        \
   .help = "Only the launch power of this module, with those inside it."},                         \
  {                                                                                                \
    "-instances", OPTION_LIST,                                                                     \
        .value = "INSTANCES",                                                                      \
        .help = "Only that of these cells and modules. `*` and `?` are wildcards. In a .bench "    \
                "design, a gate has the name of its net."                                          \
  }

/* The start of an example that needs modules. */
#define HIERARCHY_EXAMPLE "read_liberty cells.lib; read_verilog design.v top.v; "

/* What those options name, made under the call's scratch; NULL if neither is given. */
Region *arg_region(Call *call);

/* The scan cells in a region, or in the design if it is NULL. */
int region_cell_count(const State *state, const Region *region);

/* A limit of a share of those. */
Limit region_share_limit(const State *state, const Region *region, const PowerMetric *metric,
                         double share);

/* Gives a state the limits of the one whose design its own is derived from. Fails if either has a
 * codec, and the new chain test cannot keep to them. */
void limits_carry_over(State *state, const State *old);

#endif
