#include "shift_streams.h"

#include "lcpsh/base/bits.h"
#include "lcpsh/power/shift_power.h"

#include <string.h>

static int count_places(const Chains *chains) {
  return chains->start[chains->count];
}

static Contents contents_create(void *owner, const Chains *chains, const Codec *codec, int loads,
                                int responses) {
  int places = count_places(chains);
  Contents contents = {.loads = patterns_create(
                           owner, places + (codec ? codec->channels.count * codec->shifts : 0))};
  contents.responses =
      patterns_create(contents.loads, places + (codec ? codec->registers.count : 0));
  patterns_resize(contents.loads, loads);
  patterns_resize(contents.responses, responses);
  return contents;
}

static bool *find_inversions(void *owner, const Context *context) {
  const Chains *chains = context->chains;
  const bool *links = shift_inversions(context->model->netlist, chains);
  bool *inverted = MEM_ARRAY(owner, bool, count_places(chains));
  for (int chain = 0; links && chain < chains->count; chain++)
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
      inverted[at] = links[chains->cells[at]] ^ (at > chains->start[chain] && inverted[at - 1]);
  return inverted;
}

static void put_lanes(Patterns *rows, int first, int place, BlockSim *sim, Literal literal) {
  for (int value = LOGIC_0; value <= LOGIC_1; value++) {
    Lanes lanes = block_sim_true(sim, literal ^ !value);
    for (int lane = -1; (lane = bits_next(lanes.word, BLOCK_WORDS, lane + 1)) >= 0;)
      bits_set(patterns_plane(rows, first + lane, value), place);
  }
}

/* The codec's columns, for the block of patterns that `sim` has. */
static void put_codec(Contents contents, const Model *model, const Patterns *patterns, int first,
                      BlockSim *sim) {
  const Codec *codec = model->procedure->codec;
  int places = codec_cell_count(codec);
  for (int i = 0; i < codec->registers.count; i++)
    if (model->register_held[i] != NOT_COMPARED)
      put_lanes(contents.responses, first, places + i, sim, model->register_held[i]);
  for (int row = first; row < first + block_sim_count(sim); row++) {
    int column = procedure_column(model->procedure, COLUMN_LOAD_BIT, 0);
    for (int bit = 0; bit < codec->channels.count * codec->shifts; bit++)
      patterns_set(contents.loads, row, places + bit,
                   bit % codec->shifts < codec->lead ? LOGIC_0
                                                     : patterns_get(patterns, row, column++));
  }
}

Contents shift_contents(void *owner, const Context *context, const Patterns *patterns) {
  const Chains *chains = context->chains;
  const Codec *codec = context->model->procedure->codec;
  Contents contents = contents_create(owner, chains, codec, patterns->count, patterns->count);
  BlockSim *sim = block_sim_create(owner, context->model);
  const bool *inverted = find_inversions(sim, context);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    block_sim_load(sim, patterns, first);
    for (int at = 0; at < count_places(chains); at++) {
      put_lanes(contents.loads, first, at, sim,
                model_loaded(context->model, chains->cells[at]) ^ inverted[at]);
      put_lanes(contents.responses, first, at, sim,
                model_captured(context->model, chains->cells[at]) ^ inverted[at]);
    }
    if (codec)
      put_codec(contents, context->model, patterns, first, sim);
  }
  mem_free(sim);
  return contents;
}

ShiftStreams *shift_streams_create(void *owner, const Context *context) {
  const Chains *chains = context->chains;
  const Codec *codec = context->model->procedure->codec;
  int cycles = procedure_shifts(context->model->procedure, chains);
  ShiftStreams *streams = MEM_NEW(owner, ShiftStreams);
  *streams = (ShiftStreams){chains,
                            codec,
                            cycles,
                            find_inversions(streams, context),
                            .size = count_places(chains) + (ptrdiff_t)chains->count * cycles,
                            .toggles = MEM_ARRAY(streams, int64_t, cycles + 1)};
  if (codec) {
    streams->size += (ptrdiff_t)codec_tail_input(codec, 0) * (cycles + 1);
    streams->sim = codec_sim_create(streams, codec, codec->step);
    streams->channels = MEM_ARRAY(streams, Trits, codec->channels.count);
  }
  streams->bits = MEM_ARRAY(streams, uint8_t, streams->size);
  return streams;
}

static uint8_t bit_of(Content content, int column) {
  return content.rows ? patterns_get(content.rows, content.row, column) : LOGIC_0;
}

static void start_codec(const ShiftStreams *streams, Content held) {
  const Chains *chains = streams->chains;
  for (int chain = 0; chain < chains->count; chain++)
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
      codec_sim_set_cell(streams->sim, chain, at - chains->start[chain],
                         trits_of(logic_invert_if(bit_of(held, at), streams->inverted[at])));
  for (int i = 0; i < streams->codec->registers.count; i++)
    streams->sim->registers[i] = trits_of(bit_of(held, count_places(chains) + i));
  codec_sim_start_load(streams->sim);
}

/* Sets the codec's streams, and what enters the chains. */
static void run_codec(const ShiftStreams *streams, Content held, Content load) {
  const Chains *chains = streams->chains;
  const Codec *codec = streams->codec;
  start_codec(streams, held);
  for (int cycle = 0;; cycle++) {
    int column = count_places(chains) + min_int(cycle, codec->shifts - 1);
    for (int channel = 0; channel < codec->channels.count; channel++, column += codec->shifts)
      streams->channels[channel] =
          trits_of(stream_of_codec(streams, channel)[cycle] = bit_of(load, column));
    for (int i = 0; i < codec->registers.count; i++)
      stream_of_codec(streams, codec_register_input(codec, i))[cycle] =
          trits_lane(streams->sim->registers[i], 0);
    if (cycle == codec->shifts)
      return;
    codec_sim_shift(streams->sim, streams->channels);
    for (int chain = 0; chain < chains->count; chain++)
      stream_of_chain(streams, chain)[chains_length(chains, chain) + cycle] =
          logic_invert_if(trits_lane(codec_sim_cell(streams->sim, chain, 0), 0),
                          streams->inverted[chains->start[chain]]);
  }
}

/* Without a codec, a short chain takes 0 before its load. */
void shift_streams_lay(ShiftStreams *streams, Content held, Content load) {
  const Chains *chains = streams->chains;
  memset(streams->bits, LOGIC_0, (size_t)streams->size);
  for (int chain = 0; chain < chains->count; chain++) {
    uint8_t *stream = stream_of_chain(streams, chain);
    int length = chains_length(chains, chain);
    for (int k = 0; k < length; k++) {
      stream[length - 1 - k] = bit_of(held, chains->start[chain] + k);
      stream[length + streams->cycles - 1 - k] = bit_of(load, chains->start[chain] + k);
    }
  }
  if (streams->codec && !(load.rows && load.rows->width == count_places(chains)))
    run_codec(streams, held, load);
}

/* A difference between entries e and e + 1 toggles a cell in each cycle from e - length + 1 to e.
 */
const int64_t *shift_streams_toggles(ShiftStreams *streams) {
  const Chains *chains = streams->chains;
  int cycles = streams->cycles;
  int64_t *changes = memset(streams->toggles, 0, (size_t)(cycles + 1) * sizeof *changes);
  for (int chain = 0; chain < chains->count; chain++) {
    const uint8_t *stream = stream_of_chain(streams, chain);
    int length = chains_length(chains, chain);
    for (int entry = 0; length > 0 && entry < length + cycles - 1; entry++)
      if (stream[entry] != stream[entry + 1] || stream[entry] == LOGIC_X) {
        changes[max_int(entry - length + 1, 0)]++;
        changes[min_int(entry + 1, cycles)]--;
      }
  }
  for (int cycle = 1; cycle < cycles; cycle++)
    changes[cycle] += changes[cycle - 1];
  return changes;
}

static void put_test_load(const ShiftStreams *streams, ChainTest test, Patterns *loads, int row) {
  const Chains *chains = streams->chains;
  const Codec *codec = streams->codec;
  for (int bit = 0; codec && bit < codec->test_loads->width; bit++)
    patterns_set(loads, row, count_places(chains) + bit, patterns_get(codec->test_loads, row, bit));
  for (int chain = 0; !codec && chain < chains->count; chain++)
    for (int length = chains_length(chains, chain), bit = 0; bit < length; bit++)
      patterns_set(loads, row, chains->start[chain + 1] - 1 - bit,
                   chain_test_bit(test, length, row, bit));
}

/* What the streams leave in the cells and the registers. */
static void put_end(const ShiftStreams *streams, Patterns *held, int row) {
  const Chains *chains = streams->chains;
  const Codec *codec = streams->codec;
  for (int chain = 0; chain < chains->count; chain++)
    for (int bit = 0; bit < chains_length(chains, chain); bit++)
      patterns_set(held, row, chains->start[chain + 1] - 1 - bit,
                   stream_of_chain(streams, chain)[streams->cycles + bit]);
  for (int i = 0; codec && i < codec->registers.count; i++)
    patterns_set(held, row, count_places(chains) + i,
                 stream_of_codec(streams, codec_register_input(codec, i))[streams->cycles]);
}

Contents shift_streams_chain_test(void *owner, ShiftStreams *streams, ChainTest test) {
  const Codec *codec = streams->codec;
  int loads = codec ? codec->test_loads->count : chain_test_loads(test, streams->chains);
  Contents contents = contents_create(owner, streams->chains, codec, loads, loads + 1);
  for (int column = 0; column < contents.responses->width; column++)
    patterns_set(contents.responses, 0, column, LOGIC_0);
  for (int row = 0; row < loads; row++) {
    put_test_load(streams, test, contents.loads, row);
    shift_streams_lay(streams, (Content){contents.responses, row}, (Content){contents.loads, row});
    put_end(streams, contents.responses, row + 1);
  }
  return contents;
}
