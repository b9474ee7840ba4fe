/* The bit-parallel simulator: logic values, fault detection and toggle sums for a block of
 * patterns at a time. It is two-valued when the block and the model have no X, and three-valued
 * otherwise. It uses AVX2 where the processor has it, unless LCPSH_SIMD=portable is in the
 * environment; the results are the same. One simulator serves one thread. */
#ifndef LCPSH_BLOCK_SIM_H
#define LCPSH_BLOCK_SIM_H

#include "lcpsh/sim/block.h"

BlockSim *block_sim_create(void *owner, const Model *model);

/* "avx2" or "portable". */
const char *block_sim_instruction_set(void);

static inline int block_count(int patterns) {
  return (patterns + BLOCK_SIZE - 1) / BLOCK_SIZE;
}

/* Simulates the patterns from row `first`, as many as a block holds; returns how many. Lanes past
 * them are clear in every result. */
int block_sim_load(BlockSim *sim, const Patterns *patterns, int first);

/* Of the patterns that are loaded: how many there are, their lanes, and whether any value is X. */
int block_sim_count(const BlockSim *sim);
Lanes block_sim_loaded(const BlockSim *sim);
bool block_sim_is_ternary(const BlockSim *sim);

/* The patterns in which a literal is definitely true. */
Lanes block_sim_true(BlockSim *sim, Literal literal);

/* The patterns in which two literals differ, or either is X. */
Lanes block_sim_may_differ(BlockSim *sim, Literal a, Literal b);

/* Callers with many targets take them in slices of this size, which bound the time between polls
 * and the memory for results. */
enum { SLICE_SIZE = 2048 };

/* Sets detected[i] to the patterns that detect targets[i]. Each fanout-free region is propagated
 * once, provided that its targets are adjacent, as they are in ascending order. */
void block_sim_detect(BlockSim *sim, const int *targets, int count, Lanes *detected);

/* The patterns in which flipping `stem` definitely changes an observed node. */
Lanes block_sim_observable(BlockSim *sim, int stem);

/* If these nodes of the second frame, of which none reads another, kept their values of the first,
 * would one of the `usable` patterns definitely show it? Observed nodes that are marked in
 * `ignored` do not count. */
bool block_sim_shows_delay(BlockSim *sim, const IntList *nodes, const bool *ignored, Lanes usable);

/* `weight` has one entry for each node of the first frame. */
ToggleWeights *toggle_weights_create(void *owner, const Model *model, const int64_t *weight);

/* The weights of `count` first-frame nodes, or of the first `count` if `nodes` is NULL. They serve
 * block_sim_toggles() alone, and so take no memory for the other nodes. */
ToggleWeights *toggle_weights_for_blocks(void *owner, const int *nodes, const int64_t *weight,
                                         int count);

/* For each loaded pattern, the sum of the weights of the nodes that differ between the frames, or
 * are X in either. */
void block_sim_toggles(BlockSim *sim, const ToggleWeights *weights, int64_t *sums);

#endif
