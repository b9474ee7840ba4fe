/* The non-scan cells that keep their values while the chains shift. */
#ifndef LCPSH_HOLDING_H
#define LCPSH_HOLDING_H

#include "lcpsh/procedure/procedure.h"

typedef struct {
  IntList cells;   /* ascending */
  uint8_t *upsets; /* for each gate: bit v is set if one may not hold with it stuck at v */
} Holding;

Holding holding_find(void *owner, const Netlist *netlist, const Procedure *procedure);

/* Could the line, stuck at that value, keep a cell from holding? */
bool holding_is_upset(const Holding *holding, const Netlist *netlist, int line, uint8_t value);

#endif
