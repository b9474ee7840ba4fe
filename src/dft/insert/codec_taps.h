/* The wiring of our decompressor and compactor. Each has a shift register on each channel, and each
 * chain has three taps on those. */
#ifndef LCPSH_CODEC_TAPS_H
#define LCPSH_CODEC_TAPS_H

#include "lcpsh/base/runtime.h"

enum { TAPS_PER_CHAIN = 3 };

typedef struct {
  int channel;
  int delay; /* the stages between it and the port */
} CodecTap;

typedef struct {
  int stages; /* of each register */
  CodecTap (*of_chain)[TAPS_PER_CHAIN];
} CodecTaps;

/* Two cells depend on at most one tester bit in common, if that takes few enough stages. */
CodecTaps codec_taps_to_load(void *owner, const Runtime *runtime, int chains, int channels);

/* No two cells reach the same three bits, so an X in one hides no other. That is Mitra and Kim's
 * rule in "X-Compact". Where the outputs are too few for it, the stages make up for them. Each
 * chain has a tap at the far end, and so is seen whatever the registers held. */
CodecTaps codec_taps_to_unload(void *owner, const Runtime *runtime, int chains, int channels);

#endif
