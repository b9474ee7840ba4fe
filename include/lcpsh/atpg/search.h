/* The structural search: it builds one pattern, a fault at a time.
 *
 * It holds a full vector, and the fault-free literals that the faults accepted so far require of
 * it. Those are values of inner nodes, not of pattern bits, so a later fault may have them met in
 * another way. To add a fault it assigns what the fault needs, sensitises a path, and justifies
 * only those values that the vector does not already have, learning a clause from each conflict.
 * One search serves one thread. */
#ifndef LCPSH_SEARCH_H
#define LCPSH_SEARCH_H

#include "lcpsh/atpg/implications.h"
#include "lcpsh/sat/sat.h"
#include "lcpsh/sim/testability.h"
#include "lcpsh/sim/vector_sim.h"

typedef struct Search Search;

/* The search changes `vector` in place; the caller loads it, and may flip bits between calls as
 * long as the required literals still hold. */
Search *search_create(void *owner, const Testability *testability, VectorSim *vector);

/* Resets and widens the search, and gives it clauses that last until the next call. Each
 * call's must include all that the last one did. Needed before first use. */
void search_set_implications(Search *search, const Implications *implications);

/* Forgets all requirements and all that was learned. */
void search_reset(Search *search);

/* For searches that accept nothing. search_narrow() resets the search and puts all logic out of its
 * sight; search_focus_on() must then bring in each target before it is tried. */
void search_narrow(Search *search);
void search_focus_on(Search *search, const Target *target);
void search_widen(Search *search);
bool search_sees(const Search *search, int node); /* is it in focus? */

/* Moves to `facts` the short clauses that a narrowed search has learned of the circuit. */
void search_take_facts(Search *search, void *owner, Facts *facts);

/* Requires literals that the vector has, as if an accepted fault did. */
void search_require(Search *search, const Literal *literals, int count);

/* Requires the fault-free values that every test of a testable target has, whether or not the
 * vector has them. Until the next reset, only search_refutes() may follow, and the list of them
 * lasts. */
IntList search_require_necessary(Search *search, const Target *target);

/* Does implication alone prove that no test of the target meets the requirements? */
bool search_refutes(Search *search, const Target *target);

/* After a search that gave up. A test must work whatever the X sources are, so this supposes them
 * to be the opposite of what the search has needed, and tries to prove that there is then none. */
bool search_refutes_by_x(Search *search, const Target *target, int conflicts);

enum { REFUSAL_SIZE = 6 };

/* Why a target last failed to fit a pattern. It is skipped while that holds in a later one. */
typedef struct {
  Literal blocker; /* a required literal; or, complemented bit by bit, a stem without a path */
  Literal conflict[REFUSAL_SIZE]; /* required literals that together contradict its conditions */
} Refusal;

/* One that never holds. */
Refusal search_no_refusal(const Model *model);

/* A quick look: true if the requirements plainly block the target. It is no proof, because a fault
 * can lift a block by reaching both inputs of a gate. It uses and updates `refusal`, if any. */
bool search_excludes(Search *search, const Target *target, Refusal *refusal);

/* To be called after a try has failed. Notes why, and charges its work to the values that it
 * stumbled on. One that has cost more than `allowance` in this pattern becomes required as the
 * vector has it, so that the next faults there fit at once or are excluded at once. */
void search_give_way(Search *search, Refusal *refusal, int allowance);

/* Looks for a change to the vector that detects `target` as well. OUTCOME_IMPOSSIBLE is a proof
 * under the present requirements. After OUTCOME_FOUND the change and the target's requirements are
 * in place, and the caller must accept or reject them; otherwise nothing has changed. */
Outcome search_try(Search *search, const Target *target, int conflicts);

/* The same for a test in which some further literals hold. They must be in focus. */
Outcome search_try_with(Search *search, const Target *target, const IntList *wishes, int conflicts);

/* The same for a target that the vector detects as it is; false if it does not. */
bool search_adopt(Search *search, const Target *target);

/* For the target just found: looks for a change to the vector after which some further literals
 * hold as well. If there is none, the vector is as it was. The caller may undo the change, or add
 * literals that the vector has to the target's requirements with search_need_too(). */
bool search_try_further(Search *search, const Target *target, IntList wishes, int conflicts);
void search_need_too(Search *search, IntList literals);

void search_accept(Search *search);

/* Also undoes any flips that the caller has made since the target was found. */
void search_reject(Search *search);

/* Drops the target's requirements, but leaves the vector as it is. */
void search_release(Search *search);

/* The literals that the target just found requires. */
const IntList *search_needs(const Search *search);

/* Marks the literals that the vector must keep: the requirements and all that they imply. */
const uint8_t *search_required(const Search *search);

/* A deterministic measure of the work done so far, roughly in nodes visited. */
int64_t search_work(const Search *search);

#endif
