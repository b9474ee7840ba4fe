/* The boundary to CHOLMOD. Its simplicial method calls no BLAS, so it gives the same figures on any
 * number of threads. The matrix has the source as an equation of its own, before the nodes.
 *
 * The nodes are numbered in the order of elimination. Otherwise each solution would permute its
 * currents and voltages, which takes longer than solving once they outgrow the cache. */
#include "conductors.h"

#include <string.h>
#include <suitesparse/cholmod.h>

struct GridFactor {
  cholmod_common common;
  cholmod_factor *lower;
};

struct GridSolver {
  cholmod_common common;
  cholmod_factor *lower; /* shared, and only read */
  size_t rows;
  double *currents;
  bool is_spent[GRID_BATCH]; /* the set still has the currents of a solution */
  cholmod_dense *voltages;
  cholmod_dense *spare[2];
};

static void start(cholmod_common *common) {
  cholmod_start(common);
  common->print = 0;
  common->supernodal = CHOLMOD_SIMPLICIAL;
  common->nmethods = 1;
}

static void need_success(const cholmod_common *common) {
  if (common->status == CHOLMOD_OUT_OF_MEMORY || common->status == CHOLMOD_TOO_LARGE)
    fail(ERROR_MEMORY, "E9", "out of memory");
  if (common->status != CHOLMOD_OK)
    fail(ERROR_FORMAT, "E535", "the grid cannot be solved: check the resistances of its layers");
}

static void release_factor(void *block) {
  GridFactor *factor = block;
  cholmod_free_factor(&factor->lower, &factor->common);
  cholmod_finish(&factor->common);
}

static void add_entry(cholmod_triplet *matrix, int row, int column, double siemens) {
  ((int *)matrix->i)[matrix->nnz] = row + 1;
  ((int *)matrix->j)[matrix->nnz] = column + 1;
  ((double *)matrix->x)[matrix->nnz++] = siemens;
}

static cholmod_sparse *conductances(const Grid *grid, cholmod_common *common) {
  size_t rows = (size_t)grid->node_count + 1;
  cholmod_triplet *matrix = cholmod_allocate_triplet(
      rows, rows, 3 * (size_t)grid->resistors.count + 1, -1, CHOLMOD_REAL, common);
  if (!matrix)
    return NULL;
  add_entry(matrix, GRID_SOURCE, GRID_SOURCE, 1);
  for (int i = 0; i < grid->resistors.count; i++) {
    Resistor resistor = grid->resistors.items[i];
    add_entry(matrix, resistor.a, resistor.a, 1 / resistor.ohms);
    if (resistor.b == GRID_SOURCE)
      continue;
    add_entry(matrix, resistor.b, resistor.b, 1 / resistor.ohms);
    add_entry(matrix, resistor.a, resistor.b, -1 / resistor.ohms);
  }
  cholmod_sparse *sparse = cholmod_triplet_to_sparse(matrix, 0, common);
  cholmod_free_triplet(&matrix, common);
  return sparse;
}

/* Leaves the factor's structure by an ordering of CHOLMOD's, and its values if `has_values`. */
static void analyse(GridFactor *factor, const Grid *grid, int ordering, bool has_values) {
  factor->common.method[0].ordering = ordering;
  factor->common.postorder = ordering != CHOLMOD_NATURAL;
  cholmod_free_factor(&factor->lower, &factor->common);
  cholmod_sparse *matrix = conductances(grid, &factor->common);
  if (!matrix)
    fail(ERROR_MEMORY, "E9", "out of memory");
  factor->lower = cholmod_analyze(matrix, &factor->common);
  if (factor->lower && has_values)
    cholmod_factorize(matrix, factor->lower, &factor->common);
  cholmod_common outcome = factor->common;
  cholmod_free_sparse(&matrix, &factor->common);
  need_success(&outcome);
}

static void renumber(const int *number, int *node) {
  *node = *node < 0 ? *node : number[*node];
}

/* `order` lists the matrix's rows. */
static void renumber_nodes(Grid *grid, int tap_count, const int *order) {
  int *number = MEM_ARRAY(grid, int, grid->node_count);
  bool *was_power = MEM_ARRAY(number, bool, grid->node_count);
  for (int node = 0; node < grid->node_count; node++)
    was_power[node] = grid->is_power[node];
  for (int next = 0; next < grid->node_count; order++) {
    int node = *order - 1;
    if (node == GRID_SOURCE)
      continue;
    grid->is_power[next] = was_power[node];
    number[node] = next++;
  }
  for (int i = 0; i < grid->resistors.count; i++) {
    renumber(number, &grid->resistors.items[i].a);
    renumber(number, &grid->resistors.items[i].b);
  }
  for (int i = 0; i < 2 * tap_count; i++)
    renumber(number, &grid->taps[i / 2].node[i % 2]);
  mem_free(number);
}

GridFactor *grid_factorise(Grid *grid, int tap_count) {
  GridFactor *factor = MEM_NEW(grid, GridFactor);
  start(&factor->common);
  mem_on_free(factor, release_factor);
  analyse(factor, grid, CHOLMOD_AMD, false);
  renumber_nodes(grid, tap_count, factor->lower->Perm);
  analyse(factor, grid, CHOLMOD_NATURAL, true);
  return factor;
}

static void release_solver(void *block) {
  GridSolver *solver = block;
  cholmod_free_dense(&solver->voltages, &solver->common);
  cholmod_free_dense(&solver->spare[0], &solver->common);
  cholmod_free_dense(&solver->spare[1], &solver->common);
  cholmod_finish(&solver->common);
}

GridSolver *grid_solver_create(void *owner, const Grid *grid) {
  GridSolver *solver = MEM_NEW(owner, GridSolver);
  start(&solver->common);
  mem_on_free(solver, release_solver);
  solver->lower = grid->factor->lower;
  solver->rows = (size_t)grid->node_count + 1;
  solver->currents = MEM_ARRAY(solver, double, GRID_BATCH *(int64_t)solver->rows);
  return solver;
}

/* Clearing a set only now leaves it in the cache for the caller. */
double *grid_currents(GridSolver *solver, int set) {
  double *currents = solver->currents + (size_t)set * solver->rows;
  if (solver->is_spent[set])
    memset(currents, 0, solver->rows * sizeof *currents);
  solver->is_spent[set] = false;
  return currents + 1;
}

/* The batch is always whole, since CHOLMOD rounds otherwise for another number of sets. */
void grid_solve(GridSolver *solver, int count) {
  for (int set = 0; set < count; set++) {
    grid_currents(solver, set)[GRID_SOURCE] = 0;
    solver->is_spent[set] = true;
  }
  cholmod_dense currents = {.nrow = solver->rows,
                            .ncol = GRID_BATCH,
                            .nzmax = GRID_BATCH * solver->rows,
                            .d = solver->rows,
                            .x = solver->currents,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE};
  cholmod_solve2(CHOLMOD_LDLt, solver->lower, &currents, NULL, &solver->voltages, NULL,
                 &solver->spare[0], &solver->spare[1], &solver->common);
  need_success(&solver->common);
}

const double *grid_voltages(const GridSolver *solver, int set) {
  return (const double *)solver->voltages->x + (size_t)set * solver->rows + 1;
}
