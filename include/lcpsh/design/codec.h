/* Scan compression: a decompressor between the tester's channels and the chains, and a compactor
 * between the chains and the scan outputs. docs/reference/compression.md has the rules.
 *
 * A load takes `shifts` cycles, and unloads the response before it. Its first `lead` bits are 0 on
 * every channel, since they come out of the short chains while the long ones still unload. So a
 * response does not depend on the next pattern. The rest are the pattern's load bits. */
#ifndef LCPSH_CODEC_H
#define LCPSH_CODEC_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/chains.h"
#include "lcpsh/design/logic_graph.h"

enum { NO_REGISTER = -1 };

/* A flip-flop of the decompressor, the compactor or a pipeline. */
typedef struct {
  int non_scan;    /* its place among the netlist's non-scan cells; NO_REGISTER if it is X there */
  uint8_t cleared; /* with `clearing`: what that leaves in it, a LOGIC_ value */
} CodecRegister;

typedef struct {
  const Chains *chains;
  const bool *inverted; /* as in ScanPaths, but false for the first cell of a chain */
  IntList channels;     /* inputs of the netlist, the mode pins among them */
  IntList scan_outs;    /* outputs */
  LIST(CodecRegister) registers;

  /* A decompressor with feedback needs a cycle before each load, which leaves the chains alone.
   * This is a drive of setup_sequence.h for each input, with DRIVE_KEEP for its level between shift
   * pulses; or NULL. */
  const uint8_t *clearing;

  /* One shift cycle. Its inputs are the channels, the registers and the chains' last cells. Its
   * outputs are the scan outputs before the pulse, and the registers and the chains' first cells
   * after it. */
  const LogicGraph *step;

  /* codec_finish() derives the rest. */
  int shifts;
  int lead;
  /* From the load bits, channel after channel, to the scan cells and then the registers. */
  const LogicGraph *load;
  /* From what those hold after the capture, to the `shifts` bits of each scan output in turn. A bit
   * that shows no cell is X. */
  const LogicGraph *unload;

  /* The chain test has a row for each load, with `shifts` bits for each channel or scan output. A
   * row of `test_unloads` is what comes out during the next load. */
  Patterns *test_loads;
  Patterns *test_unloads;
} Codec;

static inline int codec_cell_count(const Codec *codec) {
  return codec->chains->start[codec->chains->count];
}

/* The load bits of one channel. */
static inline int codec_channel_bits(const Codec *codec) {
  return codec->shifts - codec->lead;
}

/* Where the groups of the step's inputs and outputs start. The channels and the scan outputs come
 * first. */
static inline int codec_register_input(const Codec *codec, int index) {
  return codec->channels.count + index;
}

static inline int codec_tail_input(const Codec *codec, int chain) {
  return codec_register_input(codec, codec->registers.count) + chain;
}

static inline int codec_register_output(const Codec *codec, int index) {
  return codec->scan_outs.count + index;
}

static inline int codec_head_output(const Codec *codec, int chain) {
  return codec_register_output(codec, codec->registers.count) + chain;
}

/* The cycles after which the chains' first cells no longer depend on what the registers held
 * before the load; negative if there are none. */
int codec_warm_up(void *scratch, const Codec *codec);

/* The warm-up must not be negative. The codec owns what is added. */
void codec_finish(Codec *codec, const Runtime *runtime);

/* codec_sim.c. The hardware cycle by cycle, in 64 lanes. */
typedef struct {
  const Codec *codec;
  const LogicGraph *step; /* the codec's, or one that does the same */
  Trits *values;          /* of its nodes, in the last cycle */
  Trits *registers;
  Trits *ring; /* see codec_sim_cell() */
  bool *flips; /* for each place of the chains: the links before it invert */
  int cycle;
} CodecSim;

/* Everything starts as X. */
CodecSim *codec_sim_create(void *owner, const Codec *codec, const LogicGraph *step);

/* The cell so many places from a chain's start. */
Trits codec_sim_cell(const CodecSim *sim, int chain, int place);
void codec_sim_set_cell(CodecSim *sim, int chain, int place, Trits value);

/* What comes before each load: the clearing cycle, if there is one. */
void codec_sim_start_load(CodecSim *sim);

/* One cycle, with a value for each channel. */
void codec_sim_shift(CodecSim *sim, const Trits *channels);

/* As the tester saw it in that cycle. */
static inline Trits codec_sim_scan_out(const CodecSim *sim, int index) {
  return wire_value(sim->values, sim->step->outputs.items[index]);
}

/* codec_chain_test.c */

/* Fills in the chain test. It changes one channel at a time, and seldom enough that few cells
 * toggle, if the decompressor allows that. */
void codec_make_chain_test(Codec *codec, const Runtime *runtime);

/* Runs it on a new simulator, and calls `visit` after each cycle. The last unload counts as one
 * more load, of which only the lead is known. */
void codec_run_chain_test(CodecSim *sim, const Runtime *runtime,
                          void (*visit)(void *argument, const CodecSim *sim), void *argument);

#endif
