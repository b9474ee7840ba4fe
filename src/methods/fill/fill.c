#include "lcpsh/methods/fill.h"

#include "fill_methods.h"

#include "chain_fill.h"
#include "lcpsh/base/bits.h"
#include "lcpsh/base/random.h"

/* Gives the X bits of one word of a row, among `columns`, their values in `ones`. */
static void fill_word(Patterns *cubes, int row, int word, uint64_t columns, uint64_t ones) {
  uint64_t *is_zero = patterns_plane(cubes, row, LOGIC_0) + word;
  uint64_t *is_one = patterns_plane(cubes, row, LOGIC_1) + word;
  uint64_t unknown = columns & ~(*is_zero | *is_one);
  *is_zero |= unknown & ~ones;
  *is_one |= unknown & ones;
}

/* FILL_RANDOM, FILL_ZERO or FILL_ONE. */
static void fill_blindly(const Context *context, Patterns *cubes, FillMethod method) {
  int width = cubes->width;
  uint64_t constant = method == FILL_ONE ? UINT64_MAX : 0;
  for (int row = 0; row < cubes->count; row++) {
    runtime_poll(context->runtime);
    Random random = random_stream(context->seed, row);
    for (int word = 0; word < bits_words(width); word++) {
      uint64_t columns = UINT64_MAX >> max_int(64 * (word + 1) - width, 0);
      fill_word(cubes, row, word, columns, method == FILL_RANDOM ? random_next(&random) : constant);
    }
  }
}

void fill_hold_inputs(const Context *context, Patterns *cubes) {
  const Procedure *procedure = context->model->procedure;
  if (!procedure_has_second_vector(procedure))
    return;
  for (int row = 0; row < cubes->count; row++) {
    runtime_poll(context->runtime);
    for (int input = 0; input < procedure->input_count; input++) {
      int second = procedure_input_column(procedure, input, PULSE_CAPTURE);
      if (patterns_get(cubes, row, input) == LOGIC_X)
        patterns_set(cubes, row, input, patterns_get(cubes, row, second));
      else if (patterns_get(cubes, row, second) == LOGIC_X)
        patterns_set(cubes, row, second, patterns_get(cubes, row, input));
    }
  }
}

static void fill_adjacent(void *scratch, const Context *context, Patterns *cubes) {
  const ColumnChains *chains = column_chains_create(scratch, context);
  uint8_t *values = MEM_ARRAY(scratch, uint8_t, cubes->width);
  for (int row = 0; row < cubes->count; row++) {
    runtime_poll(context->runtime);
    patterns_unpack(cubes, row, values);
    chain_fill_adjacent(chains, values);
    patterns_pack(cubes, row, values);
  }
}

static void zero_inputs(void *scratch, const Context *context, Patterns *cubes) {
  IntList columns = procedure_driven_columns(scratch, context->model->procedure);
  uint64_t *driven = MEM_ARRAY(scratch, uint64_t, cubes->words);
  for (int i = 0; i < columns.count; i++)
    bits_set(driven, columns.items[i]);
  for (int row = 0; row < cubes->count; row++)
    for (int word = 0; word < cubes->words; word++)
      fill_word(cubes, row, word, driven[word], 0);
}

static void fill_quietly(void *scratch, const Context *context, Patterns *cubes,
                         FillMethod method) {
  fill_hold_inputs(context, cubes);
  if (method == FILL_PREFERRED) {
    zero_inputs(scratch, context, cubes);
    fill_cells_preferred(scratch, context, cubes);
  } else if (method != FILL_ADJACENT) {
    fill_cells_justified(scratch, context, cubes, method == FILL_JP);
    zero_inputs(scratch, context, cubes);
  }
  if (method == FILL_ADJACENT || context->model->procedure->codec)
    fill_adjacent(scratch, context, cubes);
  fill_hold_inputs(context, cubes);
}

Patterns *fill_run(void *owner, const Context *context, const Patterns *cubes, FillMethod method) {
  const Procedure *procedure = context->model->procedure;
  void *scratch = mem_scope(owner);
  Patterns *filled = patterns_copy(owner, cubes);
  procedure_enforce(procedure, filled);
  if (method == FILL_RANDOM || method == FILL_ZERO || method == FILL_ONE)
    fill_blindly(context, filled, method);
  else
    fill_quietly(scratch, context, filled, method);
  procedure_enforce(procedure, filled);
  mem_free(scratch);
  return filled;
}
