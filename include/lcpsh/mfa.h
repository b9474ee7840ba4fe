/* The fills of Balatsouka, Tenentes, Kavousianos and Chakrabarty, "Defect Aware X-Filling for
 * Low-Power Scan Testing". Like adjacent fill, they take the inputs as one more chain. A cube that
 * preferred fill cannot bring under the limit gets the lowest power that was seen. */
#ifndef LCPSH_MFA_H
#define LCPSH_MFA_H

#include "lcpsh/context.h"
#include "lcpsh/deviation.h"

typedef struct {
  double random_percent; /* P: the share of each chain, from scan-in, that is filled at random */
  int candidates;        /* N: the most for each cube */
  int surplus;           /* C: each step makes this many times N */
  double divisor;        /* F2: of an output's weight, once a chosen pattern has served it */
  double tolerance;      /* a deviation is maximal within this share of the highest */
  Confidence confidence;
} MfaOptions;

/* MFA+P: modified fill-adjacent, with selection by output deviations. */
Patterns *mfa_published(void *owner, const Context *context, const Patterns *cubes,
                        const MfaOptions *options);

/* FA*: adjacent fill, after as many tenths of preferred fill as the limit asks for. */
Patterns *mfa_adjacent_limited(void *owner, const Context *context, const Patterns *cubes);

/* The paper's selection of one row for each cube, whose candidates are the rows from start[cube] up
 * to start[cube + 1]. Of equals it takes the first. */
int *mfa_select(void *owner, const Context *context, const Patterns *candidates, const int *start,
                int cube_count, const MfaOptions *options);

#endif
