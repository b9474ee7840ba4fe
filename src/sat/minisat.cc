#include "minisat.h"

#include <minisat/core/Solver.h>

namespace {

/* MiniSat's own solve() undoes its assumptions before it returns. Where thousands of them hardly
 * change from one call to the next, making them again is most of the work. */
class Solver : public Minisat::Solver {
public:
  void undo() {
    cancelUntil(0);
  }

  bool fixed(Minisat::Lit literal) const {
    return value(literal) == Minisat::lbool(true) && level(Minisat::var(literal)) == 0;
  }

  /* Searches until the first restart, from the assumptions that are shared with the last call. */
  Minisat::lbool resume(const Minisat::vec<Minisat::Lit> &wanted, int most_conflicts) {
    int shared = 0;
    while (shared < decisionLevel() && shared < wanted.size() && shared < assumptions.size() &&
           wanted[shared] == assumptions[shared])
      shared++;
    cancelUntil(shared);
    wanted.copyTo(assumptions);
    conflict.clear();
    if (!ok)
      return Minisat::lbool(false);
    budgetOff();
    max_learnts = nClauses() * learntsize_factor;
    learntsize_adjust_confl = learntsize_adjust_cnt = learntsize_adjust_start_confl;
    const Minisat::lbool result = search(most_conflicts);
    if (result == Minisat::lbool(true))
      assigns.copyTo(model);
    else if (result == Minisat::lbool(false) && conflict.size() == 0)
      ok = false;
    return result;
  }
};

} // namespace

struct MinisatSolver {
  Solver core;
  Minisat::vec<Minisat::Lit> literals;
};

namespace {

MinisatStatus status_of(Minisat::lbool result) {
  if (result == Minisat::lbool(true))
    return MINISAT_DONE;
  return result == Minisat::lbool(false) ? MINISAT_UNSATISFIABLE : MINISAT_UNDECIDED;
}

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
    solver->core.undo();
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
    solver->core.undo();
    solver->core.setConfBudget(conflicts);
    return status_of(solver->core.solveLimited(solver->literals));
  } catch (...) {
    return MINISAT_NO_MEMORY;
  }
}

MinisatStatus minisat_resume(MinisatSolver *solver, const int *assumptions, int count,
                             int conflicts) {
  try {
    take_literals(solver, assumptions, count);
    return status_of(solver->core.resume(solver->literals, conflicts));
  } catch (...) {
    return MINISAT_NO_MEMORY;
  }
}

int minisat_holds(const MinisatSolver *solver, int literal) {
  if (literal / 2 >= solver->core.model.size())
    return literal % 2;
  return solver->core.modelValue(Minisat::toLit(literal)) == Minisat::lbool(true) ? 1 : 0;
}

int minisat_core_size(const MinisatSolver *solver) {
  return solver->core.conflict.size();
}

int minisat_core_literal(const MinisatSolver *solver, int index) {
  return Minisat::toInt(~solver->core.conflict[index]);
}

int minisat_fixed(const MinisatSolver *solver, int literal) {
  if (literal / 2 >= solver->core.nVars())
    return 0;
  return solver->core.fixed(Minisat::toLit(literal)) ? 1 : 0;
}

int64_t minisat_propagations(const MinisatSolver *solver) {
  return static_cast<int64_t>(solver->core.propagations);
}
