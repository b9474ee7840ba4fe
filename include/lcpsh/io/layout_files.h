/* The readers of LEF, DEF and SPEF. docs/reference/drop.md says what they take from each. */
#ifndef LCPSH_LAYOUT_FILES_H
#define LCPSH_LAYOUT_FILES_H

#include "lcpsh/design/circuit.h"
#include "lcpsh/design/layout.h"

/* Adds to `technology`, which owns its parts. A thing that comes again replaces the earlier one. */
void lef_read(Technology *technology, Runtime *runtime, const char *path);

/* Only the components that are cells of the circuit must have a macro. */
Layout *def_read(void *owner, Runtime *runtime, const char *path, const Technology *technology,
                 const Circuit *circuit);

/* For each net of the circuit, the capacitance of its wires in farads; negative if the file does
 * not have it. */
double *spef_read(void *owner, Runtime *runtime, const char *path, const Circuit *circuit);

#endif
