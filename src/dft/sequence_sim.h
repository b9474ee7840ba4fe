/* Three-valued simulation of the tracing's logic, edge by edge, with every flip-flop and latch as
 * its type describes it. Whatever a race or an unknown clock could decide becomes X. */
#ifndef LCPSH_SEQUENCE_SIM_H
#define LCPSH_SEQUENCE_SIM_H

#include "scan_trace.h"

typedef struct {
  const ScanTrace *trace;
  Probe *probe;
  uint8_t *clock; /* for each cell: these two as they were at the last evaluation */
  uint8_t *data;
  int64_t work; /* gates evaluated */

  /* NULL unless it records. */
  uint8_t *seen; /* for each gate: bit v is set if it has had the value v */
  bool *needed;  /* for each entry of the fan-in: it has decided its gate's value */
} SequenceSim;

/* Every cell starts as X. */
SequenceSim *sequence_sim_create(void *owner, const ScanTrace *trace, bool records);

static inline uint8_t sequence_sim_state(const SequenceSim *sim, int cell) {
  return sim->probe->value[sim->trace->logic->cells[cell].state];
}

/* One without records, in the same state. */
SequenceSim *sequence_sim_copy(void *owner, const SequenceSim *sim);

void sequence_sim_set_up(SequenceSim *sim, const SetupSequence *setup);

/* Keeps only what no cycle of the test can change. An input keeps its level if it is a test mode,
 * or has one in `held`, which may be NULL. */
void sequence_sim_forget(SequenceSim *sim, const uint8_t *held);

/* The ready cycle, and then some cycles that shift unknown bits. */
void sequence_sim_load(SequenceSim *sim, int shifts);

#endif
