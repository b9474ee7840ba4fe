/* Steps of the fills. Each works in place, on cubes whose procedure is enforced. */
#ifndef LCPSH_FILL_METHODS_H
#define LCPSH_FILL_METHODS_H

#include "lcpsh/methods/fill.h"
#include "lcpsh/power/power.h"

/* Where just one of an input's two values is X, copies the other into it. */
void fill_hold_inputs(const Context *context, Patterns *cubes);

/* The two below look at next states. They specify every scan cell; inputs may stay X, and so
 * may a codec's load bits that no cell needs. */

/* A row's fill depends on that row alone. Not with a codec. */
void fill_cells_preferred(void *scratch, const Context *context, Patterns *cubes);

/* JP or LCP fill, or with a codec preferred fill too. */
void fill_cells_justified(void *scratch, const Context *context, Patterns *cubes,
                          FillMethod method);

#endif
