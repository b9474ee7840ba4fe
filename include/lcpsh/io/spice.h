/* A grid with one pattern's currents, as a SPICE deck. */
#ifndef LCPSH_SPICE_H
#define LCPSH_SPICE_H

#include "lcpsh/power/drop_model.h"

/* `amperes` is for each instance. */
void spice_write(void *scratch, const Runtime *runtime, const char *path, const DropModel *drop,
                 const double *amperes);

#endif
