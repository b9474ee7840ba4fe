/* Unrolls the step of a codec into a whole load, and a whole unload. */
#include "lcpsh/design/codec.h"

#include "lcpsh/base/order.h"

#include <string.h>

/* The hardware, cycle by cycle, on wires of a graph. */
typedef struct {
  const Codec *codec;
  LogicGraph *graph;
  GraphWire *inputs; /* of the step */
  GraphWire *outputs;
  GraphWire *cells; /* for each place of the chains */
} Unrolling;

static Unrolling start_unrolling(void *owner, const Codec *codec, int input_count) {
  LogicGraph *graph = logic_graph_create(owner, input_count);
  GraphWire *inputs = MEM_ARRAY(graph, GraphWire, codec->step->input_count);
  Unrolling self = {codec, graph, inputs, MEM_ARRAY(inputs, GraphWire, codec->step->outputs.count),
                    MEM_ARRAY(inputs, GraphWire, codec_cell_count(codec))};
  for (int i = 0; i < codec->registers.count; i++) {
    uint8_t value = codec->clearing ? codec->registers.items[i].cleared : LOGIC_X;
    inputs[codec_register_input(codec, i)] = value == LOGIC_X ? WIRE_X : WIRE_0 + value;
  }
  for (int chain = 0; chain < codec->chains->count; chain++)
    inputs[codec_tail_input(codec, chain)] = WIRE_X;
  return self;
}

static LogicGraph *finish_unrolling(const Unrolling *self) {
  mem_free(self->inputs);
  logic_graph_prune(self->graph);
  return self->graph;
}

/* The channels and the tails must have been set. */
static void take_step(const Unrolling *self) {
  const Codec *codec = self->codec;
  logic_graph_embed(self->graph, codec->step, self->inputs, self->outputs);
  memcpy(self->inputs + codec_register_input(codec, 0),
         self->outputs + codec_register_output(codec, 0),
         (size_t)codec->registers.count * sizeof(GraphWire));
}

/* For each node of the graph: the highest rank among the inputs that it reads. X has `of_x`. */
static int *highest_ranks(void *owner, const LogicGraph *graph, const int *of_input, int of_x) {
  int *rank = MEM_ARRAY(owner, int, logic_graph_size(graph));
  rank[WIRE_X / 2] = of_x;
  if (of_input)
    memcpy(rank + FIRST_INPUT_NODE, of_input, (size_t)graph->input_count * sizeof(int));
  for (int i = 0; i < graph->gates.count; i++)
    rank[logic_graph_first_gate(graph) + i] =
        max_int(rank[graph->gates.items[i].a / 2], rank[graph->gates.items[i].b / 2]);
  return rank;
}

/* Only the wiring counts, so a register that is known needs no wire of its own. */
int codec_warm_up(void *scratch, const Codec *codec) {
  int cycles = 2 * codec->registers.count + 1;
  Unrolling self = start_unrolling(scratch, codec, codec->channels.count);
  for (int channel = 0; channel < codec->channels.count; channel++)
    self.inputs[channel] = logic_graph_input(channel);
  int known = 0;
  bool unknown = true;
  for (int cycle = 0; cycle < cycles && unknown; cycle++) {
    self.graph->gates.count = 0;
    take_step(&self);
    int *has_x = highest_ranks(self.graph, self.graph, NULL, 1);
    for (int chain = 0; chain < codec->chains->count; chain++)
      known = has_x[self.outputs[codec_head_output(codec, chain)] / 2] ? cycle + 1 : known;
    for (int i = 0; i < codec->registers.count; i++) {
      GraphWire *own = &self.inputs[codec_register_input(codec, i)];
      *own = has_x[*own / 2] ? WIRE_X : logic_graph_input(0);
    }
    unknown = cycle < known + codec->registers.count;
    mem_free(has_x);
  }
  mem_free(self.graph);
  return unknown ? -1 : known;
}

static LogicGraph *unroll_load(Codec *codec, const Runtime *runtime, const bool *flips) {
  const Chains *chains = codec->chains;
  int bits = codec_channel_bits(codec);
  Unrolling self = start_unrolling(codec, codec, codec->channels.count * bits);
  for (int cell = 0; cell < codec_cell_count(codec); cell++)
    LIST_PUSH(self.graph, self.graph->outputs, WIRE_X);
  for (int cycle = 0; cycle < codec->shifts; cycle++) {
    runtime_poll(runtime);
    for (int channel = 0; channel < codec->channels.count; channel++)
      self.inputs[channel] =
          cycle < codec->lead ? WIRE_0 : logic_graph_input(channel * bits + cycle - codec->lead);
    take_step(&self);
    for (int chain = 0; chain < chains->count; chain++) {
      int at = chains->start[chain] + codec->shifts - 1 - cycle;
      if (at < chains->start[chain + 1])
        self.graph->outputs.items[chains->cells[at]] =
            self.outputs[codec_head_output(codec, chain)] ^ flips[at];
    }
  }
  for (int i = 0; i < codec->registers.count; i++)
    LIST_PUSH(self.graph, self.graph->outputs, self.inputs[codec_register_input(codec, i)]);
  return finish_unrolling(&self);
}

/* The outputs are for `cycles` cycles. If `driven`, a further input stands for the channels in each
 * cycle; otherwise they are 0. */
static LogicGraph *unroll_unload(Codec *codec, const Runtime *runtime, const bool *flips,
                                 int cycles, bool driven) {
  const Chains *chains = codec->chains;
  int held = codec_cell_count(codec) + codec->registers.count;
  Unrolling self = start_unrolling(codec, codec, held + (driven ? cycles : 0));
  for (int i = 0; !codec->clearing && i < codec->registers.count; i++)
    if (codec->registers.items[i].non_scan != NO_REGISTER)
      self.inputs[codec_register_input(codec, i)] = logic_graph_input(codec_cell_count(codec) + i);
  for (int at = 0; at < codec_cell_count(codec); at++)
    self.cells[at] = logic_graph_input(chains->cells[at]) ^ flips[at];
  for (int bit = 0; bit < codec->scan_outs.count * cycles; bit++)
    LIST_PUSH(self.graph, self.graph->outputs, WIRE_X);
  for (int cycle = 0; cycle < cycles; cycle++) {
    runtime_poll(runtime);
    for (int channel = 0; channel < codec->channels.count; channel++)
      self.inputs[channel] = driven ? logic_graph_input(held + cycle) : WIRE_0;
    for (int chain = 0; chain < chains->count; chain++) {
      int last = chains->start[chain + 1] - 1;
      self.inputs[codec_tail_input(codec, chain)] =
          self.cells[last - cycle % chains_length(chains, chain)] ^ flips[last];
    }
    take_step(&self);
    for (int chain = 0; chain < chains->count; chain++)
      self.cells[chains->start[chain + 1] - 1 - cycle % chains_length(chains, chain)] =
          self.outputs[codec_head_output(codec, chain)];
    for (int out = 0; out < codec->scan_outs.count; out++)
      self.graph->outputs.items[out * cycles + cycle] = self.outputs[out];
  }
  return finish_unrolling(&self);
}

/* For each node of an unload: does it read a scan cell? */
static int *find_showing(void *owner, const Codec *codec, const LogicGraph *unload) {
  int *is_cell = MEM_ARRAY(owner, int, unload->input_count);
  for (int cell = 0; cell < codec_cell_count(codec); cell++)
    is_cell[cell] = true;
  return highest_ranks(owner, unload, is_cell, 0);
}

/* Sets the lead, and returns the cycles in which the scan outputs show cells. */
static int measure_unload(Codec *codec, const Runtime *runtime, const bool *flips) {
  int cycles = chains_longest(codec->chains) + codec->registers.count;
  LogicGraph *unload = unroll_unload(codec, runtime, flips, cycles, true);
  int *of_input = MEM_ARRAY(unload, int, unload->input_count);
  for (int cycle = 0; cycle < cycles; cycle++)
    of_input[unload->input_count - cycles + cycle] = cycle + 1;
  const int *needs = highest_ranks(unload, unload, of_input, 0);
  const int *shows = find_showing(unload, codec, unload);
  int showing = 0;
  for (int bit = 0; bit < unload->outputs.count; bit++)
    if (shows[unload->outputs.items[bit] / 2]) {
      codec->lead = max_int(codec->lead, needs[unload->outputs.items[bit] / 2]);
      showing = max_int(showing, bit % cycles + 1);
    }
  mem_free(unload);
  return showing;
}

void codec_finish(Codec *codec, const Runtime *runtime) {
  CodecSim *sim = codec_sim_create(codec, codec, codec->step);
  int warm_up = codec_warm_up(sim, codec);
  if (codec->clearing) /* the first cells to be loaded then have as many bits behind them as any */
    warm_up = max_int(warm_up,
                      (codec->registers.count + codec->channels.count - 1) / codec->channels.count);
  int showing = measure_unload(codec, runtime, sim->flips);
  codec->shifts = max_int(showing, codec->lead + warm_up + chains_longest(codec->chains));
  codec->load = unroll_load(codec, runtime, sim->flips);
  LogicGraph *unload = unroll_unload(codec, runtime, sim->flips, codec->shifts, false);
  const int *shows = find_showing(sim, codec, unload);
  for (int bit = 0; bit < unload->outputs.count; bit++)
    if (!shows[unload->outputs.items[bit] / 2])
      unload->outputs.items[bit] = WIRE_X;
  logic_graph_prune(unload);
  codec->unload = unload;
  mem_free(sim);
  codec_make_chain_test(codec, runtime);
}
