/* The steps from a layout's shapes to a factorised grid. */
#ifndef LCPSH_CONDUCTORS_H
#define LCPSH_CONDUCTORS_H

#include "lcpsh/power/grid.h"

enum { NO_NET_NAME = -1 };

/* A strip has resistance along its length. A landing and a pad are one node each. */
typedef enum { CONDUCTOR_STRIP, CONDUCTOR_LANDING, CONDUCTOR_PAD } ConductorKind;

typedef struct {
  Shape shape;
  ConductorKind kind;
  bool is_power;
  bool is_vertical;
  int net; /* of the layout; NO_NET_NAME for a cell's pin */
} Conductor;

/* A place on a conductor. Along a strip, it is the coordinate that varies. */
typedef struct {
  int conductor;
  Length along;
} Contact;

/* Two contacts with a resistance between them, which may be 0. */
typedef struct {
  Contact ends[2];
  double ohms;
} Link;

/* Strips that continue one another are one. */
typedef struct {
  LIST(Conductor) conductors;
  LIST(Link) links;
  LIST(Link) fed; /* stretches of strips that a pad covers */
  Contact
      *taps; /* two for each component, as in CellNodes; the conductor is negative if it has none */
  double *layer_ohms;
} Metal;

static inline Length along_of(const Conductor *conductor, Spot spot) {
  return conductor->kind != CONDUCTOR_STRIP ? 0 : conductor->is_vertical ? spot.y : spot.x;
}

/* conductors.c */
Metal *metal_gather(void *owner, Runtime *runtime, const Layout *layout,
                    const SupplySettings *settings);

/* overlaps.c. Links the conductors that touch. */
void metal_link_overlaps(Metal *metal, const Runtime *runtime);

/* solver.c. It gives the nodes other numbers, in the grid's `tap_count` taps too. */
GridFactor *grid_factorise(Grid *grid, int tap_count);

#endif
