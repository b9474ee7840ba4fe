/* The fills that look at next states. Each specifies every scan cell, in place, of cubes whose
 * protocol is enforced; inputs may stay X. */
#ifndef LCPSH_FILL_METHODS_H
#define LCPSH_FILL_METHODS_H

#include "lcpsh/fill.h"

/* A row's fill depends on that row alone. */
void fill_cells_preferred(void *scratch, const Context *context, Patterns *cubes);

/* `method` is FILL_LCP or FILL_JP. */
void fill_cells_justified(void *scratch, const Context *context, Patterns *cubes,
                          FillMethod method);

#endif
