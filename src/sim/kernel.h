/* The block simulator's state, and its inner loops, which are built once for each instruction set.
 */
#ifndef LCPSH_KERNEL_H
#define LCPSH_KERNEL_H

#include "lcpsh/base/node_queue.h"
#include "lcpsh/sim/lanes.h"

typedef struct {
  const char *name;
  void (*load_columns)(BlockSim *sim, const Patterns *patterns, int first);
  void (*simulate)(BlockSim *sim, int end);
  void (*detect)(BlockSim *sim, const int *targets, int count, Lanes *detected);
  void (*observe)(BlockSim *sim, int stem, Lanes *observable);
  void (*toggles)(const BlockSim *sim, const ToggleWeights *weights, int64_t *sums);
  bool (*shows_delay)(BlockSim *sim, const IntList *nodes, const bool *ignored,
                      const Lanes *usable);
} Kernel;

/* A region's nodes lie close together, so a few entries serve a design of any size. */
enum { TRACE_SLOTS = 2048 };

struct BlockSim {
  Vector loaded; /* the lanes that hold a pattern */
  int count;
  const Model *model;
  const Kernel *kernel;

  /* Two-valued: value[node] is where the node is 1. Three-valued: value[literal] is where the
   * literal is definitely true. */
  bool ternary;
  int planes; /* vectors allocated for each node */
  Vector *value;
  int simulated; /* the nodes below this are up to date */

  /* Fault simulation; allocated at first use. */
  Vector *reaches_stem; /* a cache, by a node's low bits: where flipping the node flips its stem */
  int64_t *traced;      /* the block and node of each of its entries */
  int block;
  int *nodes;    /* a stack: a path within a region, or the nodes that a fault has changed */
  Vector *saved; /* the good values of the changed nodes */
  NodeQueue queue;
};

extern const Kernel kernel_portable;
extern const Kernel kernel_avx2;

#endif
