/* MiniSat with a C face. No exception crosses it: each call reports whether memory lasted. */
#ifndef LCPSH_MINISAT_H
#define LCPSH_MINISAT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum MinisatStatus { MINISAT_DONE, MINISAT_UNSATISFIABLE, MINISAT_UNDECIDED, MINISAT_NO_MEMORY };

struct MinisatSolver;

/* NULL if memory ran out. */
struct MinisatSolver *minisat_create(void);
void minisat_destroy(struct MinisatSolver *solver);

/* Both create any variable up to the highest that they are given. */
enum MinisatStatus minisat_add_clause(struct MinisatSolver *solver, const int *literals, int count);
enum MinisatStatus minisat_solve(struct MinisatSolver *solver, const int *assumptions, int count,
                                 int conflicts);

/* See sat_resume(). */
enum MinisatStatus minisat_resume(struct MinisatSolver *solver, const int *assumptions, int count,
                                  int conflicts);

/* After MINISAT_UNSATISFIABLE: the assumptions that cannot hold together. */
int minisat_core_size(const struct MinisatSolver *solver);
int minisat_core_literal(const struct MinisatSolver *solver, int index);

/* Does the literal hold in every solution, as far as the solver has noticed? */
int minisat_fixed(const struct MinisatSolver *solver, int literal);

int64_t minisat_propagations(const struct MinisatSolver *solver);

/* A variable that the solver has never seen is false. */
int minisat_holds(const struct MinisatSolver *solver, int literal);

#ifdef __cplusplus
}
#endif

#endif
