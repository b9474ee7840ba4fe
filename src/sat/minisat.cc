#include "minisat.h"

#include <minisat/core/Solver.h>

struct MinisatSolver {
  Minisat::Solver core;
  Minisat::vec<Minisat::Lit> literals;
};

namespace {

void take_literals(MinisatSolver *solver, const int *literals, int count) {
  solver->literals.clear();
  for (int i = 0; i < count; i++) {
    while (solver->core.nVars() <= literals[i] / 2)
      solver->core.newVar();
    solver->literals.push(Minisat::toLit(literals[i]));
  }
}

} // namespace

/* MiniSat's own exception for exhausted memory is not a std::exception, hence catch (...). */

MinisatSolver *minisat_create(void) {
  try {
    return new MinisatSolver;
  } catch (...) {
    return nullptr;
  }
}

void minisat_destroy(MinisatSolver *solver) {
  delete solver;
}

MinisatStatus minisat_add_clause(MinisatSolver *solver, const int *literals, int count) {
  try {
    take_literals(solver, literals, count);
    solver->core.addClause_(solver->literals);
    return MINISAT_DONE;
  } catch (...) {
    return MINISAT_NO_MEMORY;
  }
}

MinisatStatus minisat_solve(MinisatSolver *solver, const int *assumptions, int count,
                            int conflicts) {
  try {
    take_literals(solver, assumptions, count);
    solver->core.setConfBudget(conflicts);
    const Minisat::lbool result = solver->core.solveLimited(solver->literals);
    if (result == Minisat::lbool(true))
      return MINISAT_DONE;
    return result == Minisat::lbool(false) ? MINISAT_UNSATISFIABLE : MINISAT_UNDECIDED;
  } catch (...) {
    return MINISAT_NO_MEMORY;
  }
}

int minisat_holds(const MinisatSolver *solver, int literal) {
  if (literal / 2 >= solver->core.model.size())
    return literal % 2;
  return solver->core.modelValue(Minisat::toLit(literal)) == Minisat::lbool(true) ? 1 : 0;
}
