/* The classes DT, UD, AU and ND. Telling UD from AU takes a search, so only the commands that show
 * the difference come here; the design keeps what was found. */
#ifndef LCPSH_FAULT_CLASSES_H
#define LCPSH_FAULT_CLASSES_H

#include "tally.h"

#include "lcpsh/fault_file.h"

/* A FaultClass for each fault that is not excluded. `tally` is that of the call's state. */
const uint8_t *fault_classes(Call *call, const Tally *tally);

/* The classes that the option -class lists, as the bits 1 << class; all, if it is not given. */
unsigned arg_classes(Call *call);

#endif
