/* The boundary to MiniSat. Running out of memory inside it fails like any allocation. */
#ifndef LCPSH_SAT_H
#define LCPSH_SAT_H

#include "lcpsh/runtime.h"

#include <stdint.h>

/* 2 * variable, plus 1 if negated. Variable 0 is the constant true. */
typedef int SatLiteral;
enum { SAT_TRUE = 0, SAT_FALSE = 1 };

/* How any search for a test ends. */
typedef enum { OUTCOME_FOUND, OUTCOME_IMPOSSIBLE, OUTCOME_GAVE_UP } Outcome;

typedef struct Sat Sat;

Sat *sat_create(void *owner);
SatLiteral sat_variable(Sat *sat);
void sat_clause(Sat *sat, const SatLiteral *literals, int count);

#define SAT_CLAUSE(sat, ...)                                                                       \
  sat_clause(sat, (const SatLiteral[]){__VA_ARGS__},                                               \
             (int)(sizeof(const SatLiteral[]){__VA_ARGS__} / sizeof(SatLiteral)))

/* Gives up after `conflicts` conflicts, or when the user cancels. Clauses may be added afterwards,
 * and what was learned is kept. */
Outcome sat_solve(Sat *sat, const Runtime *runtime, const SatLiteral *assumptions, int count,
                  int64_t conflicts);

/* In the solution just found. */
bool sat_holds(const Sat *sat, SatLiteral literal);

#endif
