/* How a fill chooses the bits that give a node a value. `cost` is that of a Testability. */
#ifndef LCPSH_BACKTRACE_H
#define LCPSH_BACKTRACE_H

#include "lcpsh/sim/vector_sim.h"

enum { NO_LITERAL = -1 };

/* A column's literal that works towards `goal`; NO_LITERAL if that is false or the trace ends at an
 * X source. */
Literal backtrace_goal(const VectorSim *sim, const int *cost, Literal goal);

/* Makes a column's literal true, and settles. */
void backtrace_decide(VectorSim *sim, Literal literal);

/* Loads a cell, unless another has decided it. Through a decompressor, which alone needs `cost`,
 * that may load other cells too, and this one may come out with the other value. The simulator is
 * then settled. */
void backtrace_load(VectorSim *sim, const int *cost, int cell, uint8_t value);

#endif
