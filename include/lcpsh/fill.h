/* X-filling: ways to specify every bit of a cube. No fill changes a specified bit, so none loses a
 * fault. */
#ifndef LCPSH_FILL_H
#define LCPSH_FILL_H

#include "lcpsh/context.h"

typedef enum {
  FILL_RANDOM,
  FILL_ZERO,
  FILL_ONE,
  FILL_ADJACENT,
  FILL_PREFERRED,
  FILL_LCP,
  FILL_JP,
  FILL_METHOD_COUNT
} FillMethod;

/* The filled patterns, in the same order, with the protocol enforced; so an X clock pulses.
 *
 * Random, zero and one treat all other columns alike. The rest hold an input whose first or second
 * value is X. Adjacent fill copies the nearest specified bit towards scan-out, or failing that
 * towards scan-in, through the chain's inversions. It takes the inputs as one more chain, and loads
 * a chain of X with 0. Preferred, LCP and JP fill aim at next states that equal the loaded values,
 * and give 0 to the inputs that they do not choose. Only random fill depends on the seed, or on a
 * cube's place in the set. */
Patterns *fill_run(void *owner, const Context *context, const Patterns *cubes, FillMethod method);

/* The lowest power that we can find for each cube under the context's meter: never above any
 * FillMethod's, nor above `completions`, which is NULL or has a known completion of each cube. */
Patterns *fill_best(void *owner, const Context *context, const Patterns *cubes,
                    const Patterns *completions);

#endif
