/* A lower bound on a weighted sum, from unsatisfiable cores. This is the OLL method of Andres,
 * Kaufmann, Matheis and Schaub, as Morgado, Dodaro and Marques-Silva apply it to MaxSAT.
 *
 * The solver is asked to avoid every term. Where it cannot, the terms that conflict raise the bound
 * by their least weight, and give way to new terms for two of them holding, three, and so on. */
#ifndef LCPSH_CORES_H
#define LCPSH_CORES_H

#include "sums.h"

typedef struct Cores Cores;

Cores *cores_create(void *owner, Sat *sat, const Runtime *runtime);

void cores_add(Cores *cores, Term term);

/* No solution has a lower sum; INT64_MAX if there is no solution. */
int64_t cores_bound(const Cores *cores);

/* Raises the bound until the solver finds a solution, which gives OUTCOME_FOUND; or the bound is
 * above `goal`, which gives OUTCOME_IMPOSSIBLE; or the solver's work is above `most_work`. */
Outcome cores_solve(Cores *cores, int64_t goal, int64_t most_work);

/* Call after each solution. Brings in the terms that were held back. Returns false if there are
 * none: the solution's sum was then the bound. */
bool cores_tighten(Cores *cores);

/* What the bound leaves out. Limiting these terms to some figure less the bound loses no solution
 * whose sum is within that figure. */
const Terms *cores_remainder(const Cores *cores);

#endif
