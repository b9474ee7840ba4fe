/* Steps of the fills. Each works in place, on cubes whose procedure is enforced. */
#ifndef LCPSH_FILL_METHODS_H
#define LCPSH_FILL_METHODS_H

#include "lcpsh/power/power.h"

/* Where just one of an input's two values is X, copies the other into it. */
void fill_hold_inputs(const Context *context, Patterns *cubes);

/* Those below look at next states. They specify every scan cell; inputs may stay X, and so
 * may a codec's load bits that no cell needs. */

/* A row's fill depends on that row alone. */
void fill_cells_preferred(void *scratch, const Context *context, Patterns *cubes);

/* What that does with a codec. */
void fill_loads_preferred(void *scratch, const Context *context, Patterns *cubes);

/* JP fill if `by_probability`, and otherwise LCP. */
void fill_cells_justified(void *scratch, const Context *context, Patterns *cubes,
                          bool by_probability);

#endif
