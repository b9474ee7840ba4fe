/* A chain is a ring, in which each bit stays where it was written. */
#include "lcpsh/design/codec.h"

#include <string.h>

CodecSim *codec_sim_create(void *owner, const Codec *codec, const LogicGraph *step) {
  const Chains *chains = codec->chains;
  CodecSim *sim = MEM_NEW(owner, CodecSim);
  *sim = (CodecSim){codec,
                    step,
                    MEM_ARRAY(sim, Trits, logic_graph_size(step)),
                    MEM_ARRAY(sim, Trits, codec->registers.count),
                    MEM_ARRAY(sim, Trits, codec_cell_count(codec)),
                    .flips = MEM_ARRAY(sim, bool, codec_cell_count(codec))};
  for (int chain = 0; chain < chains->count; chain++)
    for (int at = chains->start[chain] + 1; at < chains->start[chain + 1]; at++)
      sim->flips[at] = sim->flips[at - 1] ^ codec->inverted[chains->cells[at]];
  return sim;
}

static Trits *slot_of(const CodecSim *sim, int chain, int place) {
  const Chains *chains = sim->codec->chains;
  int length = chains_length(chains, chain);
  return &sim->ring[chains->start[chain] + (sim->cycle % length + length - 1 - place) % length];
}

Trits codec_sim_cell(const CodecSim *sim, int chain, int place) {
  return trits_invert_if(*slot_of(sim, chain, place),
                         sim->flips[sim->codec->chains->start[chain] + place]);
}

void codec_sim_set_cell(CodecSim *sim, int chain, int place, Trits value) {
  *slot_of(sim, chain, place) =
      trits_invert_if(value, sim->flips[sim->codec->chains->start[chain] + place]);
}

void codec_sim_start_load(CodecSim *sim) {
  for (int i = 0; sim->codec->clearing && i < sim->codec->registers.count; i++)
    sim->registers[i] = trits_of(sim->codec->registers.items[i].cleared);
}

void codec_sim_shift(CodecSim *sim, const Trits *channels) {
  const Codec *codec = sim->codec;
  const GraphWire *outputs = sim->step->outputs.items;
  Trits *inputs = sim->values + FIRST_INPUT_NODE;
  memcpy(inputs, channels, (size_t)codec->channels.count * sizeof *inputs);
  for (int i = 0; i < codec->registers.count; i++)
    inputs[codec_register_input(codec, i)] = sim->registers[i];
  for (int chain = 0; chain < codec->chains->count; chain++)
    inputs[codec_tail_input(codec, chain)] =
        codec_sim_cell(sim, chain, chains_length(codec->chains, chain) - 1);
  logic_graph_evaluate(sim->step, sim->values);
  for (int i = 0; i < codec->registers.count; i++)
    sim->registers[i] = wire_value(sim->values, outputs[codec_register_output(codec, i)]);
  sim->cycle++;
  for (int chain = 0; chain < codec->chains->count; chain++)
    codec_sim_set_cell(sim, chain, 0,
                       wire_value(sim->values, outputs[codec_head_output(codec, chain)]));
}
