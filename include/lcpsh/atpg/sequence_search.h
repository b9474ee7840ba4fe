/* Generation of a sequence (see pattern_sequence.h), by simulation. */
#ifndef LCPSH_SEQUENCE_SEARCH_H
#define LCPSH_SEQUENCE_SEARCH_H

#include "lcpsh/atpg/atpg.h"

typedef struct {
  const Patterns *given;  /* it starts from one of these that is safe */
  const IntList *targets; /* those that they leave undetected */
  Effort effort;
  int most;     /* patterns */
  bool insists; /* it tries that many, however little they gain */
} SequenceOptions;

/* Every pattern is legal and within the limit. There may be none. */
Patterns *sequence_search(void *owner, const Context *context, const SequenceOptions *options);

#endif
