/* Local search for lower power, by flipping the free bits of a pattern. */
#ifndef LCPSH_DESCENT_H
#define LCPSH_DESCENT_H

#include "lcpsh/power.h"
#include "lcpsh/random.h"

typedef struct {
  const PowerMeter *meter;
  VectorSim *vector;   /* a power tracker with a fully specified pattern */
  const uint8_t *keep; /* marks literals that must go on holding; may be NULL */
  IntList columns;     /* those that may flip */
  int64_t goal;        /* low enough: the search stops here */
  int64_t work;        /* grows by the nodes visited */
} Descent;

/* Takes the columns in turn, from *cursor on, and keeps each flip that does not raise the power,
 * until a whole lap gains nothing. Earlier marks of the vector stay valid. Returns the power. */
int64_t descent_greedy(Descent *descent, int *cursor);

/* Also takes some flips uphill, fewer as the laps go by, and ends on the best pattern seen. Voids
 * the vector's marks. Returns the power. */
int64_t descent_anneal(void *scratch, Descent *descent, int laps, Random *random);

#endif
