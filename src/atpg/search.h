/* The structural search: it builds one pattern, a fault at a time.
 *
 * It holds a full vector, and the fault-free literals that the faults accepted so far require of
 * it. Those are values of inner nodes, not of pattern bits, so a later fault may have them met in
 * another way. To add a fault it assigns what the fault needs, sensitises a path, and justifies
 * only those values that the vector does not already have, learning a clause from each conflict.
 * One search serves one thread. */
#ifndef LCPSH_SEARCH_H
#define LCPSH_SEARCH_H

#include "lcpsh/sat.h"
#include "lcpsh/testability.h"
#include "lcpsh/vector_sim.h"

typedef struct Search Search;

/* The search changes `vector` in place; the caller loads it, and may flip bits between calls as
 * long as the required literals still hold. */
Search *search_create(void *owner, const Testability *testability, const Groups *implications,
                      VectorSim *vector);

/* Forgets all requirements and all that was learned. */
void search_reset(Search *search);

/* A quick look: true if the requirements plainly leave the target no way to its stem. */
bool search_excludes(Search *search, const Target *target);

/* Looks for a change to the vector that detects `target` as well. OUTCOME_IMPOSSIBLE is a proof
 * under the present requirements. After OUTCOME_FOUND the change and the target's requirements are
 * in place, and the caller must accept or reject them; otherwise nothing has changed. */
Outcome search_try(Search *search, const Target *target, int conflicts);

/* The same for a target that the vector detects as it is; false if it does not. */
bool search_adopt(Search *search, const Target *target);

void search_accept(Search *search);

/* Also undoes any flips that the caller has made since the target was found. */
void search_reject(Search *search);

/* The literals that the target just found requires. */
const IntList *search_needs(const Search *search);

/* Marks the literals that the vector must keep: the requirements and all that they imply. */
const uint8_t *search_required(const Search *search);

/* A deterministic measure of the work done so far, roughly in nodes visited. */
int64_t search_work(const Search *search);

#endif
