/* Where a circuit's cells are in a layout, and how long its wires are likely to be. */
#ifndef LCPSH_PLACEMENT_H
#define LCPSH_PLACEMENT_H

#include "lcpsh/design/circuit.h"
#include "lcpsh/design/layout.h"

#include <stdlib.h>

enum { NO_COMPONENT = -1 };

typedef struct {
  const Layout *layout;
  int count; /* of the instances that it covers */
  /* For each instance. One that was added since layout takes that of a neighbour, and one without
   * signals may have none. */
  int *component;
  int borrowed; /* the instances that take a neighbour's */
} Placement;

/* Fails, naming them, if the layout lacks any other cells. */
Placement *placement_create(void *owner, const Runtime *runtime, const Circuit *circuit,
                            const Layout *layout);

/* Of an instance that has a component. */
Spot placement_spot(const Placement *placement, int instance);

/* False if the layout has no pin for that port bit. */
bool placement_port_spot(const Placement *placement, const PortBit *bit, Spot *spot);

/* The distance along the axes, as a wire goes. */
static inline Length spot_distance(Spot a, Spot b) {
  return llabs(a.x - b.x) + llabs(a.y - b.y);
}

/* Reorders each run of items that have one key, for a short path through their spots. An item
 * indexes both `spots` and `key`. In tour.c, like the next. */
void tour_runs(void *scratch, const Runtime *runtime, const Spot *spots, const int64_t *key,
               int *items, int count);

Length tour_length(const Spot *spots, const int *items, int count);

/* For each net, the capacitance of a wire between its pins, in farads. */
double *placement_wires(void *owner, const Placement *placement, const Circuit *circuit);

#endif
