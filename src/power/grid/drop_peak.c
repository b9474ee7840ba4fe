#include "drop_peak.h"

#include <string.h>

typedef struct {
  void *owner;
  GridSolver *solver; /* made at first use */
} Worker;

struct DropPeak {
  Runtime *runtime;
  const PowerMeter *meter;
  const DropModel *drop;
  float *shares; /* of each source, in the drop of the cell that is worst when all switch */
  Worker *workers;
};

static GridSolver *solver_of(const DropPeak *peak, int worker) {
  Worker *own = &peak->workers[worker];
  if (!own->solver)
    own->solver = grid_solver_create(own->owner, peak->drop->grid);
  return own->solver;
}

static void find_shares(DropPeak *peak) {
  const DropModel *drop = peak->drop;
  GridSolver *solver = solver_of(peak, 0);
  bool *all = memset(MEM_ARRAY(peak, bool, drop->source_count), true, (size_t)drop->source_count);
  int worst = drop_worst_cell(drop, drop_solve(drop, solver, all));
  const double *unit = drop_solve_unit(solver, drop->cells.items[worst].tap);
  peak->shares = MEM_ARRAY(peak, float, drop->source_count);
  for (int source = 0; source < drop->source_count; source++)
    peak->shares[source] = (float)drop_share(drop, source, unit);
  mem_free(all);
}

DropPeak *drop_peak_create(void *owner, Runtime *runtime, const PowerMeter *meter) {
  DropPeak *peak = MEM_NEW(owner, DropPeak);
  *peak = (DropPeak){runtime, meter, meter->model->netlist->drop,
                     .workers = MEM_ARRAY(peak, Worker, runtime->threads)};
  for (int worker = 0; worker < runtime->threads; worker++)
    peak->workers[worker].owner = mem_scope(peak);
  find_shares(peak);
  return peak;
}

typedef struct {
  const DropPeak *peak;
  Switching switching;
  int count;
  int *lanes; /* in the order in which they are solved */
  int64_t most;
  atomic_bool above;
  int64_t highest[BLOCK_SIZE / GRID_BATCH]; /* of each batch; 0 if it was not solved */
} Search;

static Search *search_create(const DropPeak *peak, BlockSim *sim, int64_t most) {
  Search *search = MEM_NEW(sim, Search);
  search->peak = peak;
  search->switching = drop_switching_of_block(search, peak->meter, sim);
  search->count = block_sim_count(sim);
  search->lanes = order_identity(search, search->count);
  search->most = most;
  return search;
}

static void put_likeliest_first(Search *search) {
  int64_t *key = MEM_ARRAY(search, int64_t, search->count);
  const uint64_t *set = search->switching.sets;
  for (int lane = 0; lane < search->count; lane++) {
    double volts = 0;
    for (int word = 0; word < search->switching.words; word++)
      for (uint64_t rest = *set++; rest; rest &= rest - 1)
        volts += search->peak->shares[64 * word + __builtin_ctzll(rest)];
    key[lane] = -drop_microvolts(volts);
  }
  order_by_key(search, search->lanes, search->count, key);
}

static int batch_count(const Search *search) {
  return (search->count + GRID_BATCH - 1) / GRID_BATCH;
}

static void solve_batch(void *argument, int batch, int worker) {
  Search *search = argument;
  if (atomic_load_explicit(&search->above, memory_order_relaxed))
    return;
  runtime_poll(search->peak->runtime);
  const DropModel *drop = search->peak->drop;
  GridSolver *solver = solver_of(search->peak, worker);
  int first = batch * GRID_BATCH;
  int count = min_int(GRID_BATCH, search->count - first);
  drop_solve_batch(drop, solver, search->switching, search->lanes + first, count);
  for (int set = 0; set < count; set++) {
    int64_t own = drop_worst(drop, grid_voltages(solver, set));
    search->highest[batch] = own > search->highest[batch] ? own : search->highest[batch];
  }
  if (search->highest[batch] > search->most)
    atomic_store_explicit(&search->above, true, memory_order_relaxed);
}

static int64_t search_finish(Search *search) {
  int64_t highest = 0;
  for (int batch = 0; batch < batch_count(search); batch++)
    highest = search->highest[batch] > highest ? search->highest[batch] : highest;
  mem_free(search);
  return highest;
}

int64_t drop_peak_in_job(DropPeak *peak, BlockSim *sim, int worker) {
  Search *search = search_create(peak, sim, NO_LIMIT);
  for (int batch = 0; batch < batch_count(search); batch++)
    solve_batch(search, batch, worker);
  return search_finish(search);
}

int64_t drop_peak_up_to(DropPeak *peak, BlockSim *sim, int64_t most) {
  Search *search = search_create(peak, sim, most);
  if (most != NO_LIMIT)
    put_likeliest_first(search);
  runtime_parallel(peak->runtime, batch_count(search), solve_batch, search);
  return search_finish(search);
}

int64_t drop_peak_guess(DropPeak *peak, BlockSim *sim) {
  Search *search = search_create(peak, sim, NO_LIMIT);
  put_likeliest_first(search);
  solve_batch(search, 0, 0);
  return search_finish(search);
}
