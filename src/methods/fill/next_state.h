/* What the fills for capture power know of a model: each scan cell's next state, and how probable
 * its values are. */
#ifndef LCPSH_NEXT_STATE_H
#define LCPSH_NEXT_STATE_H

#include "lcpsh/sim/vector_sim.h"

/* Threads may share it. */
typedef struct {
  const Model *model;
  Literal *next; /* for each scan cell, the first-frame literal that it takes */
  Groups cells;  /* for each first-frame node, the scan cells whose next state it is */
  Groups loads;  /* and those whose loaded value it is */
  IntList cone;  /* the ascending nodes on which some next state depends */
} NextStates;

NextStates *next_states_create(void *owner, const Model *model);

/* Probabilities are in fixed point, so that every platform makes the same choices. */
enum { CHANCE_BITS = 24, CHANCE_CERTAIN = 1 << CHANCE_BITS, CHANCE_EVEN = CHANCE_CERTAIN / 2 };

/* Signal probabilities, taking X bits as fair coins and a gate's inputs as independent. */
typedef struct {
  const NextStates *states;
  int *chance; /* for each literal of the cone, that it is true */
  int *open;   /* the nodes of the cone that were X at the last update */
  int open_count;
} Chances;

Chances *chances_create(void *owner, const NextStates *states);

/* Call before the first update for a cube. */
void chances_restart(Chances *chances);

/* `sim` must be settled, and since the last update it may only have gained bits. */
void chances_update(Chances *chances, const VectorSim *sim);

/* Above 0 if the cell's next state is more probably 1, and below 0 if it is more probably 0. */
static inline int chances_bias(const Chances *chances, int cell) {
  return chances->chance[chances->states->next[cell]] - CHANCE_EVEN;
}

#endif
