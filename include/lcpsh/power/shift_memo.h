/* The figures of the loads that have been measured, by a digest of all that they depend on. */
#ifndef LCPSH_SHIFT_MEMO_H
#define LCPSH_SHIFT_MEMO_H

#include "lcpsh/power/limits.h"

/* It keeps the drops of loads from one meter to the next, since each takes a solution of the grid
 * for every cycle. It serves one netlist, on any chains. */
ShiftMemo *shift_memo_create(void *owner);

/* With 128 bits, no two loads will meet. */
typedef struct {
  uint64_t half[2];
} LoadKey;

LoadKey load_key_add(LoadKey key, const void *bytes, size_t size);

typedef struct {
  int64_t least; /* that its worst cycle has */
  bool exact;
} KnownLoad;

/* A NULL memo knows nothing, and learns nothing. */
KnownLoad shift_memo_get(const ShiftMemo *memo, LoadKey key);
void shift_memo_put(ShiftMemo *memo, LoadKey key, KnownLoad known);

#endif
