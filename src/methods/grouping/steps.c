#include "steps.h"

#include "lcpsh/procedure/schedule.h"

#include <string.h>

enum { GRADING_WORK = 4 }; /* for a target and a block of steps, in nodes visited */

static uint64_t *column_set(Steps *steps) {
  return MEM_ARRAY(steps, uint64_t, steps->vectors->words);
}

static size_t set_size(const Steps *steps) {
  return (size_t)steps->vectors->words * sizeof(uint64_t);
}

static uint64_t *ones(const Patterns *rows, int step) {
  return patterns_plane(rows, step, LOGIC_1);
}

static void find_controls(Steps *steps) {
  const Model *model = steps->model;
  steps->off = MEM_ARRAY(steps, uint8_t, model->width);
  for (int column = 0; column < model->width; column++) {
    steps->off[column] = schedule_reset_off(model->netlist, model->procedure, column);
    if (model->column_node[column] == NO_NODE)
      continue;
    if (steps->off[column] != LOGIC_X)
      LIST_PUSH(steps, steps->resets, column);
    if (column < model->netlist->input_count &&
        model->netlist->inputs[column].role == ROLE_SCAN_ENABLE)
      steps->off[column] = !model->netlist->inputs[column].shift_value;
    if (steps->off[column] != LOGIC_X)
      LIST_PUSH(steps, steps->controls, column);
  }
}

Steps *steps_create(void *owner, Engine *engine, const IntList *targets) {
  const Model *model = engine->model;
  Steps *steps = MEM_NEW(owner, Steps);
  *steps = (Steps){.engine = engine,
                   .model = model,
                   .chains = engine->context->chains,
                   .targets = targets,
                   .random = {engine_next_seed(engine)},
                   .vectors = patterns_create(steps, model->width),
                   .needs = patterns_create(steps, model->width),
                   .chain_of = MEM_ARRAY(steps, int, model->width),
                   .worker = engine_worker(engine, 0),
                   .cube = vector_sim_create(steps, model, model_detection_size(model), NULL)};
  steps->cells = column_set(steps);
  steps->linked = column_set(steps);
  steps->shared = column_set(steps);
  steps->fixed = column_set(steps);
  for (int column = 0; column < model->width; column++) {
    int cell = procedure_column_cell(model->procedure, column);
    bool is_cell = cell != NO_CELL;
    steps->chain_of[column] = is_cell ? model->procedure->clock_group[cell] : -1;
    if (is_cell)
      bits_set(steps->cells, column);
  }
  find_controls(steps);
  return steps;
}

static bool resets(const Steps *steps, int step) {
  for (int i = 0; i < steps->resets.count; i++) {
    int column = steps->resets.items[i];
    if (patterns_get(steps->vectors, step, column) != steps->off[column])
      return true;
  }
  return false;
}

bool steps_disturbs(const Steps *steps, int step, int chain) {
  return steps_clocks(steps, step, chain) || resets(steps, step);
}

void steps_switch_clock(const Steps *steps, int chain, uint8_t value) {
  for (Pulse pulse = PULSE_LAUNCH; pulse <= PULSE_CAPTURE; pulse++)
    vector_sim_set(steps->worker->vector, steps_clock_column(steps, chain, pulse), value);
}

int steps_append(Steps *steps, const uint8_t *vector) {
  patterns_resize(steps->needs, steps_count(steps) + 1);
  return patterns_append(steps->vectors, vector);
}

void steps_truncate(Steps *steps, int count) {
  patterns_resize(steps->vectors, count);
  patterns_resize(steps->needs, count);
}

/* Goes from a step through its neighbours on one side, while any chain links them to it. */
typedef struct {
  Steps *steps;
  int from;
  int direction;
  int step;
  int chains; /* that are still linked; their columns are in steps->linked */
} Walk;

static Walk walk_start(Steps *steps, int from, int direction) {
  memcpy(steps->linked, steps->cells, set_size(steps));
  return (Walk){steps, from, direction, from, steps->chains->count};
}

static void unlink_chain(Walk *walk, int chain) {
  const Chains *chains = walk->steps->chains;
  const Procedure *procedure = walk->steps->model->procedure;
  if (!bits_get(walk->steps->linked,
                procedure_cell_column(procedure, chains->cells[chains->start[chain]])))
    return;
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
    bits_clear(walk->steps->linked, procedure_cell_column(procedure, chains->cells[at]));
  walk->chains--;
}

static bool walk_next(Walk *walk) {
  Steps *steps = walk->steps;
  int words = steps->vectors->words;
  walk->step += walk->direction;
  int earlier = walk->direction > 0 ? walk->step - 1 : walk->step;
  if (walk->step < 0 || walk->step >= steps_count(steps) || resets(steps, earlier))
    return false;
  int first_clock = steps_clock_column(steps, 0, PULSE_LAUNCH);
  for (int column = first_clock - 1;
       (column = bits_next(ones(steps->vectors, earlier), words, column + 1)) >= 0;)
    unlink_chain(walk, (column - first_clock) / 2);
  const uint64_t *mine = ones(steps->vectors, walk->from);
  const uint64_t *theirs = ones(steps->vectors, walk->step);
  for (int word = 0; word < words; word++)
    for (uint64_t differ = 0; (differ = (mine[word] ^ theirs[word]) & steps->linked[word]);)
      unlink_chain(walk, steps->chain_of[64 * word + __builtin_ctzll(differ)]);
  steps->work += words;
  return walk->chains > 0;
}

/* Adds to `fixed` and `shared` what the steps on one side have in common with a step. */
static void scan_side(Steps *steps, int step, int direction, uint64_t *fixed) {
  for (Walk walk = walk_start(steps, step, direction); walk_next(&walk);)
    for (int word = 0; word < steps->vectors->words; word++) {
      steps->shared[word] |= steps->linked[word];
      fixed[word] |= steps->linked[word] & ones(steps->needs, walk.step)[word];
    }
}

static void flip_row(const Steps *steps, int step, const uint64_t *flips, const uint64_t *within) {
  for (int value = LOGIC_0; value <= LOGIC_1; value++)
    for (int word = 0; word < steps->vectors->words; word++)
      patterns_plane(steps->vectors, step, value)[word] ^= flips[word] & within[word];
}

/* Flips columns of a step, and of the steps that share them. */
static void flip_columns(Steps *steps, int step, const uint64_t *flips) {
  for (int direction = -1; direction <= 1; direction += 2)
    for (Walk walk = walk_start(steps, step, direction); walk_next(&walk);)
      flip_row(steps, walk.step, flips, steps->linked);
  flip_row(steps, step, flips, flips);
}

static void delete_row(Patterns *rows, int row) {
  memmove(patterns_plane(rows, row, 0), patterns_plane(rows, row + 1, 0),
          (size_t)(rows->count - row - 1) * 2 * (size_t)rows->words * sizeof(uint64_t));
  patterns_resize(rows, rows->count - 1);
}

/* Sets `needed` to what a step, and those on one side of it, need of its cells. */
static void gather_needs(Steps *steps, int step, int direction, uint64_t *needed) {
  memcpy(needed, ones(steps->needs, step), set_size(steps));
  scan_side(steps, step, direction, needed);
}

int steps_remove(Steps *steps, int step, bool dry) {
  uint64_t *before = column_set(steps);
  uint64_t *after = column_set(steps);
  uint64_t *flips[2] = {column_set(steps), column_set(steps)};
  int conflicts = 0;
  if (step > 0 && step + 1 < steps_count(steps)) {
    gather_needs(steps, step - 1, -1, before);
    gather_needs(steps, step + 1, 1, after);
    for (int column = 0; column < steps->model->width; column++) {
      int chain = steps->chain_of[column];
      if (chain < 0 ||
          bits_get(ones(steps->vectors, step - 1), column) ==
              bits_get(ones(steps->vectors, step + 1), column) ||
          !steps_clocks(steps, step, chain) || steps_disturbs(steps, step - 1, chain))
        continue;
      conflicts += bits_get(before, column) && bits_get(after, column);
      bits_set(flips[bits_get(before, column)], column);
    }
    if (!dry) {
      flip_columns(steps, step - 1, flips[0]);
      flip_columns(steps, step + 1, flips[1]);
    }
  }
  if (!dry) {
    delete_row(steps->vectors, step);
    delete_row(steps->needs, step);
  }
  mem_free(before);
  mem_free(after);
  mem_free(flips[0]);
  mem_free(flips[1]);
  return conflicts;
}

static void require_column(Steps *steps, int column) {
  int node = steps->model->column_node[column];
  if (node != NO_NODE)
    LIST_PUSH(steps, steps->literals, literal_of(node, !steps->worker->row[column]));
}

void steps_open(Steps *steps, int step, const bool *released) {
  Worker *worker = steps->worker;
  runtime_poll(steps->engine->context->runtime);
  memset(steps->shared, 0, set_size(steps));
  memset(steps->fixed, 0, set_size(steps));
  scan_side(steps, step, -1, steps->fixed);
  scan_side(steps, step, 1, steps->fixed);
  worker_load_row(worker, steps->vectors, step);

  steps->literals.count = 0;
  for (int column = -1; (column = bits_next(steps->fixed, steps->vectors->words, column + 1)) >= 0;)
    if (!released || !released[steps->chain_of[column]])
      require_column(steps, column);
  for (int i = 0; i < steps->controls.count; i++)
    require_column(steps, steps->controls.items[i]);
  for (int column = steps_clock_column(steps, 0, PULSE_LAUNCH); column < steps->model->width;
       column++)
    require_column(steps, column);
  search_require(worker->search, steps->literals.items, steps->literals.count);

  steps->literals.count = 0;
  steps->open = step;
  steps->builder = pattern_start(steps->engine, worker, steps->engine->budget.patience);
  steps->work += worker->vector->size;
}

static void note_needs(Steps *steps) {
  const IntList *needs = search_needs(steps->worker->search);
  for (int i = 0; i < needs->count; i++)
    LIST_PUSH(steps, steps->literals, needs->items[i]);
}

bool steps_keep(Steps *steps, int target) {
  Search *search = steps->worker->search;
  if (!search_adopt(search, &steps->model->targets[target]))
    return false;
  note_needs(steps);
  search_accept(search);
  return true;
}

bool steps_add(Steps *steps, int target) {
  if (!steps->builder.open || !pattern_add_secondary(&steps->builder, target, NULL))
    return false;
  note_needs(steps);
  return true;
}

/* Of the ways to justify the step's faults, it takes one that fixes few more of the shared bits. */
static void record_needs(Steps *steps) {
  const Worker *worker = steps->worker;
  VectorSim *cube = steps->cube;
  IntList *literals = &steps->literals;
  for (int column = 0; column < steps->model->width; column++)
    cube->pattern[column] = bits_get(steps->shared, column) && !bits_get(steps->fixed, column)
                                ? LOGIC_X
                                : worker->vector->pattern[column];
  vector_sim_load(cube, cube->pattern);

  /* With X sources, a value that the search derived may not be known in simulation. A net
   * that it kept steady for the drop's sake may lie beyond the nodes that detection needs. */
  int known = 0;
  for (int i = 0; i < literals->count; i++)
    if (literal_node(literals->items[i]) < cube->size && worker->vector->holds[literals->items[i]])
      literals->items[known++] = literals->items[i];
  justify_literals(worker->justifier, worker->vector, cube, literals->items, known);
  const IntList *columns = justify_columns(worker->justifier, cube, NULL, literals->items, known);
  memset(ones(steps->needs, steps->open), 0, set_size(steps));
  for (int i = 0; i < columns->count; i++)
    bits_set(ones(steps->needs, steps->open), columns->items[i]);
  steps->work += cube->size;
}

void steps_close(Steps *steps) {
  record_needs(steps);
  uint64_t *flips = column_set(steps);
  const uint64_t *old = ones(steps->vectors, steps->open);
  for (int column = 0; column < steps->model->width; column++)
    if (steps->worker->vector->pattern[column] != bits_get(old, column))
      bits_set(flips, column);
  flip_columns(steps, steps->open, flips);
  mem_free(flips);
}

Grades *steps_grade(void *owner, Steps *steps) {
  Engine *engine = steps->engine;
  steps->work += (int64_t)GRADING_WORK * steps->targets->count * block_count(steps_count(steps));
  if (!engine_limited(engine))
    return grader_run(owner, engine->grader, steps->vectors, steps->targets, 2);

  void *scratch = mem_scope(steps);
  const int64_t *power = grade_power(scratch, engine->context, steps->vectors);
  IntList safe = {0};
  for (int step = 0; step < steps_count(steps); step++)
    if (power[step] <= engine->context->limit)
      LIST_PUSH(scratch, safe, step);
  Grades *grades = grader_run(owner, engine->grader,
                              patterns_select(scratch, steps->vectors, safe.items, safe.count),
                              steps->targets, 2);
  for (int target = 0; safe.count > 0 && target < steps->model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      grades->first[target] = safe.items[grades->first[target]];
  mem_free(scratch);
  return grades;
}
