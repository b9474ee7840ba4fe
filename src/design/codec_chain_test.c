#include "lcpsh/design/codec.h"

#include "lcpsh/base/order.h"
#include "lcpsh/base/random.h"

enum {
  CHANGES_PER_CHANNEL = 8,
  FEWEST_CHANGES = 32,
  LONGEST_GAP = 32,
  QUIET_SHARE = 8 /* one in so many of the bits that enter the chains may differ from the last */
};

static int count_changes(const Codec *codec) {
  return max_int(CHANGES_PER_CHANNEL * codec->channels.count, FEWEST_CHANGES);
}

/* A channel changes every `gap` cycles, until there is just time to shift that out. Each is taken
 * twice in a row at first, so that none is missed. */
static Patterns *draw_loads(Codec *codec, int gap) {
  int channels = codec->channels.count;
  int changes = count_changes(codec);
  int after = codec->shifts - chains_longest(codec->chains);
  Patterns *loads = patterns_create(codec, channels * codec->shifts);
  patterns_resize(loads, ((changes + 1) * gap + 2 * after) / codec->shifts + 1);
  uint8_t *levels = MEM_ARRAY(loads, uint8_t, channels);
  Random random = random_stream(0, 0);
  for (int cycle = 0, done = 0; cycle < loads->count * codec->shifts; cycle++) {
    if (cycle > after && (cycle - after) % gap == 0 && done++ < changes)
      levels[done <= 2 * channels ? (done - 1) / 2 : random_below(&random, channels)] ^= 1;
    for (int channel = 0; channel < channels; channel++)
      patterns_set(loads, cycle / codec->shifts, channel * codec->shifts + cycle % codec->shifts,
                   levels[channel]);
  }
  mem_free(levels);
  return loads;
}

void codec_run_chain_test(CodecSim *sim, const Runtime *runtime,
                          void (*visit)(void *argument, const CodecSim *sim), void *argument) {
  const Codec *codec = sim->codec;
  Trits *channels = MEM_ARRAY(sim, Trits, codec->channels.count);
  for (int load = 0; load <= codec->test_loads->count; load++) {
    codec_sim_start_load(sim);
    for (int shift = 0; shift < codec->shifts; shift++) {
      runtime_poll(runtime);
      for (int channel = 0; channel < codec->channels.count; channel++)
        channels[channel] =
            trits_of(load < codec->test_loads->count
                         ? patterns_get(codec->test_loads, load, channel * codec->shifts + shift)
                     : shift < codec->lead ? LOGIC_0
                                           : LOGIC_X);
      codec_sim_shift(sim, channels);
      visit(argument, sim);
    }
  }
  mem_free(channels);
}

typedef struct {
  Patterns *unloads;
  uint8_t *heads; /* in the cycle before */
  int64_t toggles;
} Record;

static void record_cycle(void *argument, const CodecSim *sim) {
  Record *record = argument;
  const Codec *codec = sim->codec;
  int load = (sim->cycle - 1) / codec->shifts;
  for (int out = 0; load > 0 && out < codec->scan_outs.count; out++)
    patterns_set(record->unloads, load - 1, out * codec->shifts + (sim->cycle - 1) % codec->shifts,
                 trits_lane(codec_sim_scan_out(sim, out), 0));
  for (int chain = 0; chain < codec->chains->count; chain++) {
    uint8_t head = trits_lane(codec_sim_cell(sim, chain, 0), 0);
    record->toggles += (head ^ record->heads[chain]) == 1;
    record->heads[chain] = head;
  }
}

/* Returns whether few cells toggle. */
static bool try_gap(Codec *codec, const Runtime *runtime, int gap) {
  mem_free(codec->test_loads);
  mem_free(codec->test_unloads);
  codec->test_loads = draw_loads(codec, gap);
  CodecSim *sim = codec_sim_create(codec, codec, codec->step);
  Record record = {patterns_create(codec, codec->scan_outs.count * codec->shifts),
                   .heads = MEM_ARRAY(sim, uint8_t, codec->chains->count)};
  patterns_resize(record.unloads, codec->test_loads->count);
  codec_run_chain_test(sim, runtime, record_cycle, &record);
  codec->test_unloads = record.unloads;
  mem_free(sim);
  return record.toggles * QUIET_SHARE <= (int64_t)count_changes(codec) * gap * codec->chains->count;
}

void codec_make_chain_test(Codec *codec, const Runtime *runtime) {
  for (int gap = 1; gap <= LONGEST_GAP; gap *= 2)
    if (try_gap(codec, runtime, gap))
      return;
  try_gap(codec, runtime, 1);
}
