/* MiniSat with a C face. No exception crosses it: each call reports whether memory lasted. */
#ifndef LCPSH_MINISAT_H
#define LCPSH_MINISAT_H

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

/* A variable that the solver has never seen is false. */
int minisat_holds(const struct MinisatSolver *solver, int literal);

#ifdef __cplusplus
}
#endif

#endif
