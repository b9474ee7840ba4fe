/* Test vector synthesis: Fig. 5 of the paper in synth.h, under the loop of its Fig. 4. */
#ifndef LCPSH_SYNTHESIS_H
#define LCPSH_SYNTHESIS_H

#include "lcpsh/synth.h"

typedef struct {
  Patterns *patterns; /* one for each success */
  int tries;
  CareRatio care;
} Synthesized;

/* Tries each of the ascending `targets` that an `unsafe` pattern detects, unless an earlier success
 * does too. The bases come from `safe`. Both sets must be fully specified. */
Synthesized synthesize(void *owner, const Context *context, const Patterns *safe,
                       const Patterns *unsafe, const IntList *targets);

#endif
