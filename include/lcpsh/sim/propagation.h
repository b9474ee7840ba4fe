/* Why a pattern observes a stem: a few fault-free literals that guarantee it. */
#ifndef LCPSH_PROPAGATION_H
#define LCPSH_PROPAGATION_H

#include "lcpsh/sim/cone.h"
#include "lcpsh/sim/testability.h"
#include "lcpsh/sim/vector_sim.h"

typedef struct Propagation Propagation;

Propagation *propagation_create(void *owner, const Testability *testability);

/* From now on the explanations are for full patterns, in which whatever no X source reaches is
 * known. An XOR gate of a compactor then passes a change whatever its other input is. */
void propagation_assume_known(Propagation *propagation);

/* Literals that hold in `full` and that, with those that the cone was marked under, make flipping
 * the cone's stem change an observed node. Literals marked in `known` are preferred, as free.
 * Returns NULL if `full` does not observe the stem. The list lasts until the next call. */
const IntList *propagation_explain(Propagation *propagation, const Cone *cone,
                                   const VectorSim *full, const uint8_t *known);

#endif
