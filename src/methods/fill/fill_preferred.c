/* Preferred fill (Remersaro et al., "Preferred Fill: A Scalable Method to Reduce Capture Power for
 * Scan Based Designs"). An X cell takes its next state where the cube decides that, and otherwise
 * the value that is more probable over all patterns. One simulation serves a block of cubes. */
#include "fill_methods.h"
#include "next_state.h"

typedef struct {
  const Context *context;
  const NextStates *states;
  const Patterns *preferred; /* one row, X outside the scan cells */
  Patterns *cubes;
  BlockSim **sims; /* for each worker */
} PreferredFill;

static Patterns *preferred_values(void *owner, const NextStates *states) {
  const Model *model = states->model;
  Patterns *preferred = patterns_create(owner, model->width);
  void *scratch = mem_scope(owner);
  Patterns *blank = patterns_create(scratch, model->width);
  patterns_resize(blank, 1);
  procedure_enforce(model->procedure, blank);
  uint8_t *values = MEM_ARRAY(scratch, uint8_t, model->width);
  patterns_unpack(blank, 0, values);
  VectorSim *sim = vector_sim_create(scratch, model, model_first_size(model), NULL);
  vector_sim_load(sim, values);
  Chances *chances = chances_create(scratch, states);
  chances_restart(chances);
  chances_update(chances, sim);

  patterns_resize(preferred, 1);
  for (int cell = 0; cell < model->procedure->cell_count; cell++)
    patterns_set(preferred, 0, procedure_cell_column(model->procedure, cell),
                 chances_bias(chances, cell) > 0 ? LOGIC_1 : LOGIC_0);
  mem_free(scratch);
  return preferred;
}

/* Gives the cell its other value in the cubes that leave it X and decide that next state. */
static void fill_exceptions(const PreferredFill *fill, BlockSim *sim, int first, int cell) {
  const Model *model = fill->context->model;
  int column = procedure_cell_column(model->procedure, cell);
  uint8_t usual = patterns_get(fill->preferred, 0, column);
  Literal loaded = model_loaded(model, cell);
  Lanes unusual = block_sim_true(sim, fill->states->next[cell] ^ usual);
  Lanes one = block_sim_true(sim, loaded);
  Lanes zero = block_sim_true(sim, loaded ^ 1);
  for (int word = 0; word < BLOCK_WORDS; word++)
    for (uint64_t lanes = unusual.word[word] & ~(one.word[word] | zero.word[word]); lanes;
         lanes &= lanes - 1)
      bits_set(patterns_plane(fill->cubes, first + 64 * word + __builtin_ctzll(lanes), !usual),
               column);
}

static void fill_block(void *argument, int block, int worker) {
  const PreferredFill *fill = argument;
  runtime_poll(fill->context->runtime);
  int first = block * BLOCK_SIZE;
  int count = block_sim_load(fill->sims[worker], fill->cubes, first);
  for (int cell = 0; cell < fill->context->model->procedure->cell_count; cell++)
    fill_exceptions(fill, fill->sims[worker], first, cell);
  for (int row = first; row < first + count; row++) {
    uint64_t *zeros = patterns_plane(fill->cubes, row, LOGIC_0);
    uint64_t *ones = patterns_plane(fill->cubes, row, LOGIC_1);
    for (int word = 0; word < fill->cubes->words; word++) {
      uint64_t unknown = ~(zeros[word] | ones[word]);
      zeros[word] |= unknown & patterns_plane(fill->preferred, 0, LOGIC_0)[word];
      ones[word] |= unknown & patterns_plane(fill->preferred, 0, LOGIC_1)[word];
    }
  }
}

void fill_cells_preferred(void *scratch, const Context *context, Patterns *cubes) {
  if (context->model->procedure->codec) {
    fill_loads_preferred(scratch, context, cubes);
    return;
  }
  int blocks = block_count(cubes->count);
  int workers = min_int(context->runtime->threads, blocks);
  PreferredFill fill = {.context = context, .cubes = cubes};
  fill.states = next_states_create(scratch, context->model);
  fill.preferred = preferred_values(scratch, fill.states);
  fill.sims = MEM_ARRAY(scratch, BlockSim *, workers);
  for (int worker = 0; worker < workers; worker++)
    fill.sims[worker] = block_sim_create(scratch, context->model);
  runtime_parallel(context->runtime, blocks, fill_block, &fill);
}
