/* Questions about a netlist in which some sources have known values. */
#ifndef LCPSH_PROBE_H
#define LCPSH_PROBE_H

#include "expand.h"

typedef struct {
  const Netlist *logic;
  /* For each gate: the one whose value it passes on, if it is the state of an open latch; else
   * NO_INDEX. These form no loop. */
  const int *through;
  uint8_t *value; /* for each gate; the caller sets the inputs and the other states */
} Probe;

/* All values start as X. */
Probe *probe_create(void *owner, const Netlist *logic, const int *through);
void probe_evaluate(const Probe *probe);

/* Marks every gate of unknown value that reads a marked one. An open latch passes its mark on only
 * if `past_latches`. */
void probe_spread(const Probe *probe, bool *marked, bool past_latches);

/* Marks every gate of unknown value that a marked one reads, as far as the sources. */
void probe_gather(const Probe *probe, bool *marked);

/* Appends to `cone` the gates of unknown value that `gate` depends on, and then itself, each after
 * those that it reads. It passes open latches, skips the gates that are `listed`, and marks the
 * others so. */
void probe_list_cone(void *owner, const Probe *probe, int gate, bool *listed, IntList *cone);

/* The one way by which an unknown gate's value comes about. */
typedef struct {
  int start; /* a source; or else the gate at which there is no one way, or that is constant */
  bool inverted;
  bool latched; /* it passes an open latch */
} Path;

/* Marks the gates on the way, unless `on_path` is NULL. */
Path probe_trace(const Probe *probe, int gate, bool *on_path);

/* Sets the sources that `gate` cannot have `value` without, as far as single gates show. The gates
 * on the way get their values too, but nothing is evaluated. */
void probe_require(Probe *probe, int gate, uint8_t value);

static inline bool probe_is_source(const Probe *probe, int gate) {
  return probe->logic->kind[gate] <= GATE_STATE && probe->through[gate] == NO_INDEX;
}

/* Ways of giving gates a value by setting sources. */
typedef struct Steering Steering;

/* `price` is for each gate: what it costs to set that source while it is X; 0 if it cannot be. */
Steering *steering_create(void *owner, Probe *probe, const int *price);

const Probe *steering_probe(const Steering *steering);

/* Sets sources so that `gate` has `value`, and evaluates. It takes the cheapest way and tries no
 * other. Returns the sources that it set, in a list that lasts until the next call; or NULL, having
 * changed nothing. */
const IntList *steering_force(Steering *steering, int gate, uint8_t value);

#endif
