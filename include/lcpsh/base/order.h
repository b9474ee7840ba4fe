/* Orders of indices. */
#ifndef LCPSH_ORDER_H
#define LCPSH_ORDER_H

#include <stdint.h>

static inline int min_int(int a, int b) {
  return a < b ? a : b;
}

static inline int max_int(int a, int b) {
  return a > b ? a : b;
}

/* For qsort() and bsearch(). */
int compare_ints(const void *first, const void *second);

/* 0, 1, ... count - 1. */
int *order_identity(void *owner, int count);

/* Sorts `items` by ascending key[item], keeping the order of equals. */
void order_by_key(void *scratch, int *items, int count, const int64_t *key);

/* Items gathered by group: group g is items[start[g]] up to items[start[g + 1]]. */
typedef struct {
  int *start;
  int *items;
} Groups;

/* Gathers items[i] (or i, if `items` is NULL) under group[i], in order. Leaves out those whose
 * group is negative. */
Groups order_groups(void *owner, const int *group, const int *items, int count, int group_count);

#endif
