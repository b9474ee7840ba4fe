/* A design on its layout: which cells draw what current when each net switches, and the drop that
 * follows. docs/reference/drop.md has the definitions. A model never changes, and threads share it.
 */
#ifndef LCPSH_DROP_MODEL_H
#define LCPSH_DROP_MODEL_H

#include "lcpsh/design/placement.h"
#include "lcpsh/power/grid.h"
#include "lcpsh/power/power.h"

#include <math.h>

typedef struct {
  CellNodes tap;
  int instance;
  float amperes;
} Draw;

/* An instance with signals. */
typedef struct {
  CellNodes tap;
  int instance;
  int gate; /* of a net that it drives, or else that it reads */
} DropCell;

struct DropModel {
  const Circuit *circuit;
  const Placement *placement;
  const Grid *grid;
  double voltage;
  double period;        /* in nanoseconds */
  const char *obstacle; /* as power_obstacle(). If there is one, nothing below is there. */
  /* Source s is netlist_net(s). A toggle, or a clock's pulse, has draws[start[s]] up to
   * draws[start[s + 1]]. */
  int source_count;
  int *start;
  Draw *draws;
  double *coulombs; /* of each draw */
  LIST(DropCell) cells;
  CellNodes *taps; /* those of the cells, in the order of their ground nodes */
};

typedef struct {
  const Circuit *circuit;
  const double *wires;        /* farads for each net */
  double voltage;             /* as in Loading */
  const Placement *placement; /* NULL without a layout; then the last two do not count */
  const Grid *grid;
  double period;
} Physique;

/* A copy of the circuit's netlist with the energies of these wires, and any drop model. It shares
 * the rest, so all must outlive it. */
Netlist *netlist_on_layout(void *owner, const Runtime *runtime, const Netlist *netlist,
                           const Physique *physique);

/* A copy of one with a drop model, in which the same charges flow in another period. Likewise. */
Netlist *netlist_at_period(void *owner, const Netlist *netlist, double period);

static inline int64_t drop_microvolts(double volts) {
  return llround(fmin(volts * 1e6, (double)POWER_MAX));
}

static inline double tap_drop(CellNodes tap, const double *voltages) {
  return voltages[tap.node[0]] + voltages[tap.node[1]];
}

/* The place in `cells` of the first with the highest drop. */
int drop_worst_cell(const DropModel *drop, const double *voltages);

/* That cell's drop, in microvolts. */
int64_t drop_worst(const DropModel *drop, const double *voltages);

/* For each pattern of a block, the set of the sources that switch, in so many words. */
typedef struct {
  uint64_t *sets;
  int words;
} Switching;

Switching drop_switching_of_block(void *owner, const PowerMeter *meter, BlockSim *sim);

/* Solves up to GRID_BATCH of those patterns. grid_voltages() has them in the order of `lanes`. */
void drop_solve_batch(const DropModel *drop, GridSolver *solver, Switching switching,
                      const int *lanes, int count);

/* Calls visit() with the grid's voltages for each pattern that is loaded, in order. `meter` is one
 * of the drop. */
void drop_solve_block(const PowerMeter *meter, BlockSim *sim,
                      void (*visit)(void *argument, int lane, const double *voltages),
                      void *argument);

/* The voltages, until the solver's next use, when the marked sources switch. */
const double *drop_solve(const DropModel *drop, GridSolver *solver, const bool *switches);

/* The same for one ampere at a cell. They are also that cell's drop for an ampere at each node. */
const double *drop_solve_unit(GridSolver *solver, CellNodes tap);

/* What a source adds to the drop of the cell whose unit solution that is, in volts. */
double drop_share(const DropModel *drop, int source, const double *unit);

/* For each source: does it switch at the launch of this pattern? */
bool *drop_switching(void *owner, const PowerMeter *meter, const Patterns *patterns, int row);

/* The amperes of each instance, when the marked sources switch. */
double *drop_currents(void *owner, const DropModel *drop, const bool *switches);

#endif
