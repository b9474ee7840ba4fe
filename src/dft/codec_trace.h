/* What the steps of deriving a codec share. */
#ifndef LCPSH_CODEC_TRACE_H
#define LCPSH_CODEC_TRACE_H

#include "scan_trace.h"

/* Cells that only look like a chain, because scan enable gates their data. */
enum { LONGEST_STUB = 2 };

typedef enum { PART_NONE, PART_CHAIN, PART_DECOMPRESSOR, PART_COMPACTOR } CodecPart;

typedef struct {
  ScanTrace *trace;
  const TracedChains *plain; /* for its links */
  const bool *usable;
  const Probe *shift;
  uint8_t *part; /* a CodecPart for each cell */
  Chains chains; /* of the tracing's cells */
  TracedCodec *traced;
  Obstacle obstacle; /* the first */
} Derivation;

/* Returns false, for the caller to return. */
static inline bool derivation_stop(Derivation *self, int gate, const char *reason) {
  if (!self->obstacle.reason)
    self->obstacle = (Obstacle){gate, reason};
  return false;
}

static inline bool may_be_channel(const ScanTrace *trace, int input) {
  return trace->inputs[input].kind == PORT_PIN &&
         (trace->inputs[input].role == ROLE_SCAN_IN || scan_trace_undecided(trace, input));
}

static inline bool derivation_has_scan_pin(const Derivation *self, int cell) {
  return cell_pin_with_use(scan_trace_instance(self->trace, cell)->type, USE_SCAN_IN) >= 0;
}

static inline int derivation_head(const Derivation *self, int chain) {
  return self->chains.cells[self->chains.start[chain]];
}

static inline int derivation_tail(const Derivation *self, int chain) {
  return self->chains.cells[self->chains.start[chain + 1] - 1];
}

/* codec_chains.c. The first two return false unless there are several chains. */
bool derivation_find_chains(Derivation *self);
bool derivation_list_chains(Derivation *self); /* again, from `part` */

/* The usable cell whose state a cell takes while shifting, or NO_INDEX. */
int derivation_linked_from(const Derivation *self, int cell);

/* As probe_list_cone() while shifting, but on through the cells that have no part yet. */
void derivation_list_sources(Derivation *self, int sink, bool *listed, IntList *cone);

/* codec_step.c. Makes the step, once the channels, registers and scan outputs are known. */
bool derivation_make_step(Derivation *self);

/* codec_clearing.c. Makes sure that a load does not depend on what the registers held. It may
 * instead set the tracing's `clears`, and fail. */
bool derivation_find_clearing(Derivation *self);

#endif
