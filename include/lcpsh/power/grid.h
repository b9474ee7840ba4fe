/* The supply and ground wiring of a layout, as one network of resistors. docs/reference/drop.md has
 * the model.
 *
 * A node's voltage is how far it is from its source: down on a supply, and up on ground. So a
 * cell's current enters both its nodes with the same sign, and its drop is their sum. */
#ifndef LCPSH_GRID_H
#define LCPSH_GRID_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/layout.h"

/* In place of a node. */
enum { GRID_SOURCE = -1, GRID_CUT_OFF = -2 };

typedef struct {
  int a;
  int b; /* may be GRID_SOURCE */
  double ohms;
} Resistor;

/* Where a cell's current enters: on ground, and on the supply. */
typedef struct {
  int node[2];
} CellNodes;

typedef struct GridFactor GridFactor;

typedef struct {
  int node_count;
  bool *is_power; /* for each node */
  LIST(Resistor) resistors;
  CellNodes *taps;    /* for each component */
  bool has_source[2]; /* as in CellNodes */
  /* For people: a piece of wiring that no source reaches; and a layer without a resistance, in
   * which case there is no network. Each may be NULL. */
  const char *floating;
  const char *unknown_layer;
  const GridFactor *factor;
} Grid;

/* The resistance of a via's cut, if neither its layer nor its definition has one. */
#define USUAL_CUT_OHMS 5.0

Grid *grid_create(void *owner, Runtime *runtime, const Layout *layout,
                  const SupplySettings *settings);

/* Solves a grid for several sets of currents at once. One serves one thread. */
typedef struct GridSolver GridSolver;
enum { GRID_BATCH = 4 };

GridSolver *grid_solver_create(void *owner, const Grid *grid);

/* The currents of one of the batch, in amperes for each node. They start at 0. Entry GRID_SOURCE
 * may be written too. */
double *grid_currents(GridSolver *solver, int set);

/* Solves the first `count` sets, after which grid_currents() gives 0 for them again. */
void grid_solve(GridSolver *solver, int count);

/* For each node and for GRID_SOURCE, until the next solution. */
const double *grid_voltages(const GridSolver *solver, int set);

#endif
