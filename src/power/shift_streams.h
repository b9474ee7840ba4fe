/* The bits that pass through the chains, and through a codec, in one load. */
#ifndef LCPSH_SHIFT_STREAMS_H
#define LCPSH_SHIFT_STREAMS_H

#include "lcpsh/power/shift_contents.h"

/* One serves one thread. */
typedef struct {
  const Chains *chains;
  const Codec *codec; /* or NULL */
  int cycles;
  const bool *inverted; /* for each place: its cell has the inverse of the bit that went in */
  uint8_t *bits;        /* all the streams */
  ptrdiff_t size;
  int64_t *toggles;
  CodecSim *sim; /* these two go with the codec */
  Trits *channels;
} ShiftStreams;

ShiftStreams *shift_streams_create(void *owner, const Context *context);

/* What a chain held, from its far end, and then what goes in. After t cycles, the cell k places
 * from its start has entry length - 1 - k + t. */
static inline uint8_t *stream_of_chain(const ShiftStreams *streams, int chain) {
  return streams->bits + streams->chains->start[chain] + (ptrdiff_t)chain * streams->cycles;
}

/* Entry t is what one of the step's first inputs, a channel or a register, has after t cycles. A
 * channel keeps its last bit. */
static inline uint8_t *stream_of_codec(const ShiftStreams *streams, int input) {
  return stream_of_chain(streams, streams->chains->count) +
         (ptrdiff_t)input * (streams->cycles + 1);
}

/* A `held` without rows is all 0. A load that has only the places bypasses the codec, which rests.
 */
void shift_streams_lay(ShiftStreams *streams, Content held, Content load);

/* For each cycle, the scan cells that toggle. It lasts until the next call. */
const int64_t *shift_streams_toggles(ShiftStreams *streams);

/* The chain test. Row r of the responses is what the chains hold before load r, and one more row
 * has what the test leaves. The loads own them. It lays the streams. */
Contents shift_streams_chain_test(void *owner, ShiftStreams *streams, ChainTest test);

#endif
