/* The worst drop at each place of the die, over the launches of some patterns. */
#ifndef LCPSH_DROP_MAP_H
#define LCPSH_DROP_MAP_H

#include "lcpsh/power/drop_model.h"

/* Square tiles over the cells, row by row from the lower left. */
typedef struct {
  Spot origin;
  Length step;
  int columns;
  int rows;
  int64_t *microvolts; /* -1 for a tile without cells */
} DropMap;

/* `meter` is one of the drop, and the map has at most `side` tiles each way. */
DropMap *drop_map_create(void *owner, const Runtime *runtime, const PowerMeter *meter,
                         const Patterns *patterns, int side);

#endif
