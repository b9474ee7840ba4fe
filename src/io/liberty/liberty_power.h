/* The internal energy of a cell's pins, from Liberty's power tables. */
#ifndef LCPSH_LIBERTY_POWER_H
#define LCPSH_LIBERTY_POWER_H

#include "lcpsh/design/library.h"
#include "liberty_syntax.h"

typedef struct PowerTables PowerTables;

/* `farads` and `volts` are the library's units. */
PowerTables *power_tables_create(void *owner, Runtime *runtime, const char *path,
                                 const Statement *library, double farads, double volts);

/* The mean over the `internal_power` groups of a pin or a bus, and over rising and falling, at the
 * middle transition time of each table. A table that is malformed is left out, with a warning. */
EnergyCurve power_tables_read(void *owner, PowerTables *tables, const Statement *pin);

#endif
