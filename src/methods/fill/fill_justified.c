/* LCP fill (Wen et al., "On Low-Capture-Power Test Generation for Scan Testing") and JP fill (Wen
 * et al., "A Novel Scheme to Reduce Power Supply Noise for High-Quality At-Speed Scan Testing").
 *
 * Both try to make each scan cell's loaded value and next state equal. A known next state is copied
 * into an X, and an unknown one is justified to match a known loaded value. They differ in the
 * cells where both are X. Where cells conflict, the one whose toggle would cost more goes first.
 *
 * Behind a decompressor a loaded value must be justified too, so preferred fill is then done here.
 */
#include "backtrace.h"
#include "fill_methods.h"
#include "next_state.h"

#include "lcpsh/power/impact.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* A justification that fails costs only one toggle, so the search is brief. */
enum { BACKTRACK_LIMIT = 4 };

typedef struct {
  VectorMark before;
  Literal literal; /* of a column */
  bool reversed;
} Decision;

/* The scan cells, by falling impact. */
typedef struct {
  int *cell;
  int *rank; /* these two are for each cell */
  double *impact;
} Ranking;

/* One worker's state. */
typedef struct {
  const Runtime *runtime;
  const Procedure *procedure;
  const NextStates *states;
  const int *cost;
  VectorSim *sim;
  Chances *chances;
  uint8_t *values;     /* room for a row */
  Decision *decisions; /* room for one a column */
  const Ranking *ranking;
  NodeQueue waiting; /* the ranks of the cells that may have just one of their two values */
  int loaded_count;
} Filler;

static uint8_t loaded_value(const Filler *filler, int cell) {
  return vector_sim_value(filler->sim, model_loaded(filler->sim->model, cell));
}

static void load_cell(Filler *filler, int cell, uint8_t value) {
  backtrace_load(filler->sim, filler->cost, cell, value);
}

/* The literal that says that the cell's next state is `value`. */
static Literal next_is(const Filler *filler, int cell, uint8_t value) {
  return filler->states->next[cell] ^ (value == LOGIC_0);
}

/* Specifies bits until `goal` holds, and returns how many; or changes nothing and returns -1. */
static int justify(Filler *filler, Literal goal) {
  VectorSim *sim = filler->sim;
  VectorMark start = vector_sim_mark(sim);
  int depth = 0;
  for (int backtracks = 0; !sim->holds[goal];) {
    Literal literal = backtrace_goal(sim, filler->cost, goal);
    if (literal != NO_LITERAL) {
      filler->decisions[depth++] = (Decision){vector_sim_mark(sim), literal, false};
      backtrace_decide(sim, literal);
      continue;
    }
    while (depth > 0 && filler->decisions[depth - 1].reversed)
      depth--;
    if (depth == 0 || ++backtracks > BACKTRACK_LIMIT) {
      vector_sim_undo(sim, start);
      return -1;
    }
    Decision *last = &filler->decisions[depth - 1];
    vector_sim_undo(sim, last->before);
    last->reversed = true;
    backtrace_decide(sim, last->literal ^ 1);
  }
  return depth;
}

static void wake(Filler *filler, int cell) {
  node_queue_add(&filler->waiting, filler->ranking->rank[cell]);
}

/* Makes the changes in the simulator's journal final, and wakes the cells that they concern. */
static void follow_changes(Filler *filler) {
  VectorSim *sim = filler->sim;
  const Groups *cells = &filler->states->cells;
  const Groups *loads = &filler->states->loads;
  vector_sim_settle(sim);
  for (int change = 0; change < sim->journal.count; change++) {
    int node = sim->journal.items[change].node;
    assert(node >= 0 && node < model_first_size(sim->model));
    for (int i = loads->start[node]; i < loads->start[node + 1]; i++) {
      filler->loaded_count++;
      wake(filler, loads->items[i]);
    }
    for (int i = cells->start[node]; i < cells->start[node + 1]; i++)
      wake(filler, cells->items[i]);
  }
  vector_sim_forget(sim);
}

/* Copies and justifies until only the cells with two X values are left to do. */
static void match_known_values(Filler *filler) {
  follow_changes(filler);
  for (int rank = 0; (rank = node_queue_take(&filler->waiting, 0)) >= 0; follow_changes(filler)) {
    runtime_poll(filler->runtime);
    int cell = filler->ranking->cell[rank];
    uint8_t next = vector_sim_value(filler->sim, filler->states->next[cell]);
    if (loaded_value(filler, cell) != LOGIC_X)
      justify(filler, next_is(filler, cell, loaded_value(filler, cell)));
    else if (next != LOGIC_X)
      load_cell(filler, cell, next);
  }
}

static void start_matching(Filler *filler) {
  filler->loaded_count = 0;
  for (int cell = 0; cell < filler->procedure->cell_count; cell++) {
    filler->loaded_count += loaded_value(filler, cell) != LOGIC_X;
    wake(filler, cell);
  }
  match_known_values(filler);
}

/* Loads the cell and justifies its next state to match; returns as justify() does. */
static int try_steady(Filler *filler, int cell, uint8_t value) {
  load_cell(filler, cell, value);
  vector_sim_settle(filler->sim);
  return justify(filler, next_is(filler, cell, value));
}

/* Each open cell in turn takes the steady value that needs fewer bits. */
static void load_by_lcp(Filler *filler) {
  start_matching(filler);
  for (int cell = 0; cell < filler->procedure->cell_count; cell++) {
    if (loaded_value(filler, cell) != LOGIC_X)
      continue;
    VectorMark before = vector_sim_mark(filler->sim);
    int for_one = try_steady(filler, cell, LOGIC_1);
    vector_sim_undo(filler->sim, before);
    int for_zero = try_steady(filler, cell, LOGIC_0);
    if (for_one >= 0 && (for_zero < 0 || for_one < for_zero)) {
      vector_sim_undo(filler->sim, before);
      try_steady(filler, cell, LOGIC_1);
    }
    match_known_values(filler);
  }
}

/* Loads the value, unless only the other can be justified. */
static void load_steady(Filler *filler, int cell, uint8_t value) {
  VectorMark before = vector_sim_mark(filler->sim);
  for (int turn = 0; turn < 2; turn++) {
    if (try_steady(filler, cell, (uint8_t)(value ^ turn)) >= 0)
      return;
    vector_sim_undo(filler->sim, before);
  }
  load_cell(filler, cell, value);
}

/* A cell's bias, weighed by what is at stake. Even an unbiased one gains by going early. */
static double urgency(const Filler *filler, int cell) {
  return (abs(chances_bias(filler->chances, cell)) + CHANCE_EVEN / 4.0) *
         filler->ranking->impact[cell];
}

/* In each pass, the open cells that are at least as urgent as their mean take their more probable
 * next state, which is justified. */
static void load_by_jp(Filler *filler) {
  int cell_count = filler->procedure->cell_count;
  start_matching(filler);
  chances_restart(filler->chances);
  while (filler->loaded_count < cell_count) {
    chances_update(filler->chances, filler->sim);
    double total = 0;
    double most = 0;
    for (int cell = 0; cell < cell_count; cell++)
      if (loaded_value(filler, cell) == LOGIC_X) {
        total += urgency(filler, cell);
        most = fmax(most, urgency(filler, cell));
      }
    double threshold = fmin(total / (cell_count - filler->loaded_count), most);
    for (int rank = 0; rank < cell_count; rank++) {
      int cell = filler->ranking->cell[rank];
      if (loaded_value(filler, cell) == LOGIC_X && urgency(filler, cell) >= threshold) {
        load_steady(filler, cell, chances_bias(filler->chances, cell) > 0 ? LOGIC_1 : LOGIC_0);
        match_known_values(filler);
      }
    }
  }
}

/* The cube's own next states are certain, and so are among the more probable. */
static void load_preferred(Filler *filler) {
  chances_restart(filler->chances);
  chances_update(filler->chances, filler->sim);
  for (int rank = 0; rank < filler->procedure->cell_count; rank++) {
    int cell = filler->ranking->cell[rank];
    if (loaded_value(filler, cell) == LOGIC_X)
      load_cell(filler, cell, chances_bias(filler->chances, cell) > 0 ? LOGIC_1 : LOGIC_0);
    vector_sim_forget(filler->sim);
  }
}

typedef struct {
  Patterns *cubes;
  void (*load_cells)(Filler *filler);
  Filler **fillers; /* for each worker */
} JustifiedFill;

static void fill_row(void *argument, int row, int worker) {
  const JustifiedFill *fill = argument;
  Filler *filler = fill->fillers[worker];
  runtime_poll(filler->runtime);
  patterns_unpack(fill->cubes, row, filler->values);
  vector_sim_load(filler->sim, filler->values);
  fill->load_cells(filler);
  patterns_pack(fill->cubes, row, filler->sim->pattern);
}

static Ranking *rank_cells(void *owner, const Context *context) {
  const Model *model = context->model;
  int count = model->procedure->cell_count;
  Ranking *ranking = MEM_NEW(owner, Ranking);
  *ranking = (Ranking){order_identity(ranking, count), MEM_ARRAY(ranking, int, count),
                       MEM_ARRAY(ranking, double, count)};
  Impacts *impacts = impacts_create(ranking, model, context->meter->weights);
  int64_t *key = MEM_ARRAY(impacts, int64_t, count);
  for (int cell = 0; cell < count; cell++) {
    Literal state = model->gate_literal[model->netlist->cells[cell].state];
    ranking->impact[cell] = impacts->of_node[literal_node(state)];
    key[cell] = -llround(ranking->impact[cell]);
  }
  order_by_key(impacts, ranking->cell, count, key);
  for (int rank = 0; rank < count; rank++)
    ranking->rank[ranking->cell[rank]] = rank;
  mem_free(impacts);
  return ranking;
}

static Filler *filler_create(void *owner, const Context *context, const NextStates *states,
                             const Testability *testability, const Ranking *ranking) {
  const Model *model = context->model;
  Filler *filler = MEM_NEW(owner, Filler);
  filler->runtime = context->runtime;
  filler->procedure = model->procedure;
  filler->states = states;
  filler->cost = testability->cost;
  filler->sim = vector_sim_create(filler, model, model_first_size(model), NULL);
  filler->chances = chances_create(filler, states);
  filler->values = MEM_ARRAY(filler, uint8_t, model->width);
  filler->decisions = MEM_ARRAY(filler, Decision, model->width);
  filler->ranking = ranking;
  filler->waiting = node_queue_create(filler, model->procedure->cell_count);
  return filler;
}

static void fill_rows(void *scratch, const Context *context, Patterns *cubes,
                      void (*load_cells)(Filler *filler)) {
  const NextStates *states = next_states_create(scratch, context->model);
  const Testability *testability = testability_create(scratch, context->model);
  const Ranking *ranking = rank_cells(scratch, context);
  int workers = min_int(context->runtime->threads, cubes->count);
  JustifiedFill fill = {cubes, load_cells, MEM_ARRAY(scratch, Filler *, workers)};
  for (int worker = 0; worker < workers; worker++)
    fill.fillers[worker] = filler_create(scratch, context, states, testability, ranking);
  runtime_parallel_shown(context->runtime, "fill: justifying cube", cubes->count, fill_row, &fill);
}

void fill_cells_justified(void *scratch, const Context *context, Patterns *cubes,
                          bool by_probability) {
  fill_rows(scratch, context, cubes, by_probability ? load_by_jp : load_by_lcp);
}

void fill_loads_preferred(void *scratch, const Context *context, Patterns *cubes) {
  fill_rows(scratch, context, cubes, load_preferred);
}
