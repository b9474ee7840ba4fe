#include "chain_fill.h"

#include "lcpsh/power/shift_power.h"

/* The columns from `first` on, in the order of the scan chains. */
static void place_cells(ColumnChains *chains, const Context *context, int first) {
  const Chains *cells = context->chains;
  const bool *inverts = shift_inversions(context->model->netlist, cells);
  for (int chain = 0; chain < cells->count; chain++) {
    chains->columns.start[chain + 2] = first + cells->start[chain + 1];
    uint8_t inverted = 0;
    for (int place = cells->start[chain]; place < cells->start[chain + 1]; place++) {
      int column = procedure_cell_column(context->model->procedure, cells->cells[place]);
      inverted ^= inverts && inverts[cells->cells[place]];
      chains->columns.cells[first + place] = column;
      chains->inverted[column] = inverted;
    }
  }
}

static void place_load_bits(ColumnChains *chains, const Procedure *procedure, int first) {
  int bits = codec_channel_bits(procedure->codec);
  for (int channel = 0; channel < procedure->codec->channels.count; channel++) {
    for (int bit = bits - 1; bit >= 0; bit--)
      chains->columns.cells[first++] =
          procedure_column(procedure, COLUMN_LOAD_BIT, channel * bits + bit);
    chains->columns.start[channel + 2] = first;
  }
}

ColumnChains *column_chains_create(void *owner, const Context *context) {
  const Procedure *procedure = context->model->procedure;
  int count = 1 + (procedure->codec ? procedure->codec->channels.count : context->chains->count);
  ColumnChains *chains = MEM_NEW(owner, ColumnChains);
  IntList driven = procedure_driven_columns(chains, procedure);
  chains->columns = (Chains){.count = count,
                             .start = MEM_ARRAY(chains, int, count + 1),
                             .cells = MEM_ARRAY(chains, int, context->model->width)};
  for (int i = 0; i < driven.count; i++)
    chains->columns.cells[i] = driven.items[i];
  chains->inverted = MEM_ARRAY(chains, uint8_t, context->model->width);
  chains->columns.start[CHAIN_OF_INPUTS + 1] = driven.count;
  if (procedure->codec)
    place_load_bits(chains, procedure, driven.count);
  else
    place_cells(chains, context, driven.count);
  return chains;
}

/* Fills the run of X from place `first` up to `end` of a chain. Without `random`, a transition
 * falls as near to scan-in as it can. */
static void fill_run_of_x(const uint8_t *inverted, const int *column, int length, int first,
                          int end, uint8_t *values, Random *random) {
  uint8_t before = LOGIC_0;
  if (first > 0)
    before = values[column[first - 1]] ^ inverted[column[first - 1]];
  uint8_t after = end < length ? values[column[end]] ^ inverted[column[end]] : before;
  int transition = first;
  if (random && first > 0 && before != after)
    transition += random_below(random, end - first + 1);
  for (int place = first; place < end; place++)
    values[column[place]] = (place < transition ? before : after) ^ inverted[column[place]];
}

static void fill_chains(const ColumnChains *chains, uint8_t *values, double percent,
                        Random *random) {
  for (int chain = 0; chain < chains->columns.count; chain++) {
    const int *column = chains->columns.cells + chains->columns.start[chain];
    int length = chains_length(&chains->columns, chain);
    for (int place = 0; random && place < (int)(length * percent / 100); place++)
      if (values[column[place]] == LOGIC_X)
        values[column[place]] = random_bit(random);
    for (int first = 0, end = 0; first < length; first = end + 1) {
      for (end = first; end < length && values[column[end]] == LOGIC_X;)
        end++;
      if (end > first)
        fill_run_of_x(chains->inverted, column, length, first, end, values, random);
    }
  }
}

void chain_fill_adjacent(const ColumnChains *chains, uint8_t *values) {
  fill_chains(chains, values, 0, NULL);
}

void chain_fill_modified(const ColumnChains *chains, uint8_t *values, double percent,
                         Random *random) {
  fill_chains(chains, values, percent, random);
}
