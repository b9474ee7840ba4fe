/* The loads and unloads of a STIL file, for its sequencer. */
#ifndef LCPSH_STIL_SCANNER_H
#define LCPSH_STIL_SCANNER_H

#include "stil_codec.h"

enum { NO_STREAM = -1 };

typedef struct {
  const StilProgram *program;
  Application *application;
  StilCodec *codec; /* NULL for plain chains */
  int *stream_from; /* for each input, and */
  int *stream_to;   /* for each output: its stream, or NO_STREAM */

  /* The scan operation under way. */
  bool scanning;
  int64_t call;
  Place place;
  int shifts;
  LIST(uint8_t) shifted_in; /* for each shift, a value for each stream */
  int *given;               /* for each stream, how many of those were not padding */
  uint8_t *unload;

  /* The last load. Only the first two are kept with a codec. */
  int loads;
  Place load_place;
  int odd_chain; /* one whose load is too short or too long, or NO_STREAM */
  int odd_length;
  uint8_t *load;

  StilTally unloaded; /* expected values that no load decides */
} StilScanner;

StilScanner *stil_scanner_create(void *owner, const StilProgram *program, Application *application);

/* Is the vector part of a scan operation? */
bool stil_scanner_takes(const StilScanner *scanner, const StilVector *vector);

/* Would such a vector start another, after the one under way? */
bool stil_scanner_is_done(const StilScanner *scanner, const StilVector *vector);

/* A scan operation is one call of the first, some of the next two, and one of the last. */
void stil_scanner_begin(StilScanner *scanner, Place place);

/* Returns the number of its strobes that are on no scan output. */
int stil_scanner_add(StilScanner *scanner, const StilVector *vector);

/* Of a scan output, after so many shifts. */
void stil_scanner_expect(StilScanner *scanner, const StilStrobe *strobe, int shifts, Place place);
void stil_scanner_end(StilScanner *scanner);

/* The next two are for the last load and the unload after it, before the operation ends. */

/* No capture came between them. Returns whether that settles them, so that they are no pattern. */
bool stil_scanner_check_flush(StilScanner *scanner);

/* Sets their columns of a pattern and of its response. Fails if the load does not fit. */
void stil_scanner_fit_pattern(StilScanner *scanner, const Procedure *layout, uint8_t *pattern,
                              uint8_t *response);

#endif
