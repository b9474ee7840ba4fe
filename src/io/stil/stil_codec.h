/* The scan operations of a STIL file, through the design's codec.
 *
 * Another tool's load need not have the codec's length, nor 0 in its lead. Simulating the hardware
 * then tells what a pattern can keep of it, and of the unload that goes with it. */
#ifndef LCPSH_STIL_CODEC_H
#define LCPSH_STIL_CODEC_H

#include "stil_reader.h"

typedef struct {
  Place place;
  int shifts;
  const uint8_t *levels; /* for each shift, one for each channel */
  uint8_t *expected;     /* an unload of the application */
} StilScan;

typedef struct StilCodec StilCodec;

StilCodec *stil_codec_create(void *owner, const StilProgram *program);

/* Takes each vector outside shift. Returns whether it only clears the decompressor, and so is no
 * capture cycle. */
bool stil_codec_take_vector(StilCodec *self, const StilVector *vector);

/* For each scan operation, at most one of the next two is called, and then stil_codec_end_scan().
 * They count in `dropped` the expected values that they cannot judge. */

/* No capture came since the last load. Fails if a good chip would not give what is expected. */
void stil_codec_check_flush(StilCodec *self, const StilScan *scan, StilTally *dropped);

/* Sets the load bits of the pattern that was loaded last, and makes X of what its response cannot
 * hold. Fails if no load bits have the effect of that load. */
void stil_codec_fit_pattern(StilCodec *self, const StilScan *scan, uint8_t *load_bits,
                            StilTally *dropped);

void stil_codec_end_scan(StilCodec *self, const StilScan *scan);

/* Gives its warnings. */
void stil_codec_finish(const StilCodec *self);

#endif
