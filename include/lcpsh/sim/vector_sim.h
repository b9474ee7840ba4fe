/* One pattern's three-valued node values, kept up to date by events as its bits change, with undo.
 * Searches and fills use it where the block simulator would recompute everything. One serves one
 * thread. */
#ifndef LCPSH_VECTOR_SIM_H
#define LCPSH_VECTOR_SIM_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/node_queue.h"
#include "lcpsh/sim/block_sim.h"

typedef struct {
  int node;    /* or, for a column without a node, -1 - column */
  uint8_t was; /* for undo */
} ValueChange;

typedef struct {
  const Model *model;
  int size;              /* the nodes simulated are those below this */
  const int64_t *weight; /* for each node, or NULL */
  int64_t toggles;       /* the weighted toggle sum, in which X counts as toggling */
  uint8_t *pattern;      /* the unpacked pattern */
  uint8_t *holds;        /* for each literal: 1 if it is definitely true */
  LIST(ValueChange) journal;
  NodeQueue queue;
  unsigned readings; /* of its power, for the self-checks */

  /* See vector_sim_follow(). */
  void *follower;
  NodeQueue touched;
  int reported; /* the journal's entries below this have been put in `touched` */
} VectorSim;

/* A state to return to. Marking and undoing both need a settled simulator. */
typedef struct {
  int changes;
  int64_t toggles;
} VectorMark;

/* Simulates the nodes below `size`: whole frames. `weights` may be NULL, and needs them all.
 * Load a pattern before anything else. */
VectorSim *vector_sim_create(void *owner, const Model *model, int size,
                             const ToggleWeights *weights);

/* Simulates an unpacked pattern, or an all-X one if NULL, from scratch. Voids all marks. */
void vector_sim_load(VectorSim *sim, const uint8_t *pattern);

/* The same as a load, for a simulator that is loaded and settled, and a pattern other than its own.
 * It goes by events if few bits differ, as between sparse cubes. */
void vector_sim_move(VectorSim *sim, const uint8_t *pattern);

/* Changes one bit. Other nodes follow at the next vector_sim_settle(). */
void vector_sim_set(VectorSim *sim, int column, uint8_t value);
void vector_sim_settle(VectorSim *sim);

/* Inverts a node whose value is known, whatever its inputs say, and settles. The caller must undo.
 */
void vector_sim_force(VectorSim *sim, int node);

/* Settles, unless a literal marked in `keep` would stop holding: then it returns false at once,
 * and the caller must undo. */
bool vector_sim_settle_keeping(VectorSim *sim, const uint8_t *keep);

static inline VectorMark vector_sim_mark(const VectorSim *sim) {
  return (VectorMark){sim->journal.count, sim->toggles};
}

void vector_sim_undo(VectorSim *sim, VectorMark mark);

/* Does flipping `stem` definitely change an observed node? Leaves the values as they were. */
bool vector_sim_observable(VectorSim *sim, int stem);

/* Appends the observed nodes that it changes to `seen`, which `owner` owns. */
void vector_sim_observers(VectorSim *sim, int stem, void *owner, IntList *seen);

/* Does the pattern launch and excite the target, and carry it to its stem? */
bool vector_sim_flips_stem(const VectorSim *sim, const Target *target);

/* Attaches state that is derived from the values, and that catches up only when it is asked. */
void vector_sim_follow(VectorSim *sim, void *follower);

/* Adds to `touched` the nodes that may have changed since the last call, by settling, undoing or
 * loading. The follower takes them out. */
void vector_sim_report(VectorSim *sim);

/* Voids all marks, and frees the journal for reuse. */
static inline void vector_sim_forget(VectorSim *sim) {
  if (sim->follower)
    vector_sim_report(sim);
  sim->journal.count = sim->reported = 0;
}

/* LOGIC_0, LOGIC_1 or LOGIC_X. */
static inline uint8_t vector_sim_value(const VectorSim *sim, Literal literal) {
  return sim->holds[literal] ? LOGIC_1 : sim->holds[literal ^ 1] ? LOGIC_0 : LOGIC_X;
}

/* Do two literals differ, or is either X? */
static inline bool vector_sim_may_differ(const VectorSim *sim, Literal a, Literal b) {
  const uint8_t *holds = sim->holds;
  return !((holds[a] & holds[b]) | (holds[a ^ 1] & holds[b ^ 1]));
}

#endif
