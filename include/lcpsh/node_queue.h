/* A set of nodes that yields its lowest member first, which is topological order. Two levels of
 * bit sets keep it quick when a few members are far apart. */
#ifndef LCPSH_NODE_QUEUE_H
#define LCPSH_NODE_QUEUE_H

#include "lcpsh/bits.h"
#include "lcpsh/memory.h"

typedef struct {
  uint64_t *members;
  uint64_t *occupied; /* the words of `members` that are not zero */
  int occupied_words;
} NodeQueue;

static inline NodeQueue node_queue_create(void *owner, int node_count) {
  int words = bits_words(node_count + 1);
  return (NodeQueue){MEM_ARRAY(owner, uint64_t, words),
                     MEM_ARRAY(owner, uint64_t, bits_words(words)), bits_words(words)};
}

static inline void node_queue_add(const NodeQueue *queue, int node) {
  bits_set(queue->members, node);
  bits_set(queue->occupied, node >> 6);
}

/* Removes and returns the lowest member, or -1. No member may be below `floor`. */
static inline int node_queue_take(const NodeQueue *queue, int floor) {
  for (int group = floor >> 12; group < queue->occupied_words; group++) {
    uint64_t occupied = queue->occupied[group];
    if (!occupied)
      continue;
    int word = group * 64 + __builtin_ctzll(occupied);
    uint64_t members = queue->members[word];
    uint64_t rest = members & (members - 1);
    queue->members[word] = rest;
    queue->occupied[group] = rest ? occupied : occupied & (occupied - 1);
    return word * 64 + __builtin_ctzll(members);
  }
  return -1;
}

static inline void node_queue_clear(const NodeQueue *queue) {
  for (int group = 0; group < queue->occupied_words; group++) {
    for (uint64_t occupied = queue->occupied[group]; occupied; occupied &= occupied - 1)
      queue->members[group * 64 + __builtin_ctzll(occupied)] = 0;
    queue->occupied[group] = 0;
  }
}

#endif
