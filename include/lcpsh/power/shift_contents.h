/* A content is a row with a column for each place of the chains, in their order. It has the bit
 * that the scan input gave, or would have to give, to leave that cell's value. With a codec, a load
 * goes on with all the bits of each channel, and a response with the codec's registers. */
#ifndef LCPSH_SHIFT_CONTENTS_H
#define LCPSH_SHIFT_CONTENTS_H

#include "lcpsh/sim/context.h"

/* For each pattern: its load, and what its last pulse leaves. */
typedef struct {
  Patterns *loads;
  Patterns *responses;
} Contents;

/* shift_streams.c */
Contents shift_contents(void *owner, const Context *context, const Patterns *patterns);

/* A row of contents. With NULL for them, a load is the last unload's, of all 0, and what is held is
 * what the chain test leaves. */
typedef struct {
  const Patterns *rows;
  int row;
} Content;

#endif
