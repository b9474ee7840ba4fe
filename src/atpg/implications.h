/* The fault-free circuit's clauses, listed under the literal that sets each off. They never change,
 * so threads share them and propagation moves no watches. */
#ifndef LCPSH_IMPLICATIONS_H
#define LCPSH_IMPLICATIONS_H

#include "lcpsh/model.h"

/* What follows from a literal. */
enum {
  IMPLIES_LITERAL, /* literals that must then hold */
  IMPLIES_EITHER,  /* pairs of literals, of which one must hold */
  IMPLIES_GATE,    /* wide AND gates, whose long clause has lost a literal */
  IMPLICATION_KINDS
};

/* The list of a literal and kind is group IMPLICATION_KINDS * literal + kind. Nodes that no fault's
 * detection depends on are left out. */
Groups implications_build(void *owner, const Model *model);

#endif
