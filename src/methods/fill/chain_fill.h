/* Fills along the scan chains, which leave few transitions to shift in. */
#ifndef LCPSH_CHAIN_FILL_H
#define LCPSH_CHAIN_FILL_H

#include "lcpsh/base/random.h"
#include "lcpsh/sim/context.h"

enum { CHAIN_OF_INPUTS = 0 };

/* The scan chains as pattern columns, after the inputs as one more. With a codec its channels stand
 * for the chains, each from its last bit to its first. Threads may share it. */
typedef struct {
  Chains columns;
  uint8_t *inverted; /* for each column: does its bit arrive inverted? */
} ColumnChains;

ColumnChains *column_chains_create(void *owner, const Context *context);

/* Each specifies the chains' columns of an unpacked cube, comparing bits as they travel. */

/* An X copies the nearest specified bit towards scan-out, or failing that towards scan-in. A chain
 * of X is loaded with 0. */
void chain_fill_adjacent(const ColumnChains *chains, uint8_t *values);

/* Modified fill-adjacent: the X bits among the first `percent` of each chain are random, and the
 * transition between two bits that differ falls anywhere in the X bits between them. */
void chain_fill_modified(const ColumnChains *chains, uint8_t *values, double percent,
                         Random *random);

#endif
