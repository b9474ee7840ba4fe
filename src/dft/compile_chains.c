/* The netlist's chains and codec, and what their test detects. */
#include "scan_trace.h"

static IntList take_ports(Codec *codec, const IntList *numbers, Port *ports, PortRole role) {
  IntList own = {0};
  for (int i = 0; i < numbers->count; i++) {
    LIST_PUSH(codec, own, numbers->items[i]);
    ports[numbers->items[i]].role = role;
  }
  return own;
}

static void take_registers(const Compilation *compilation, Codec *codec) {
  const ScanTrace *trace = compilation->trace;
  const TracedCodec *traced = compilation->traced->codec;
  int *place = MEM_ARRAY(codec, int, trace->logic->cell_count);
  for (int cell = 0, count = 0; cell < trace->logic->cell_count; cell++)
    place[cell] = scan_trace_plan(trace, cell)->model == STORAGE_NON_SCAN ? count++ : NO_REGISTER;
  for (int i = 0; i < traced->registers.count; i++) {
    CodecRegister own = {place[traced->registers.items[i]],
                         traced->codec.registers.items[i].cleared};
    LIST_PUSH(codec, codec->registers, own);
    if (own.non_scan != NO_REGISTER)
      compilation->netlist->non_scan.items[own.non_scan].in_codec = true;
  }
  mem_free(place);
}

static const Codec *compile_codec(const Compilation *compilation, ScanPaths *scan) {
  Netlist *netlist = compilation->netlist;
  const Codec *traced = &compilation->traced->codec->codec;
  Codec *codec = MEM_NEW(scan, Codec);
  for (int chain = 0; chain < scan->chains->count; chain++)
    scan->inverted[scan->chains->cells[scan->chains->start[chain]]] = false;
  *codec =
      (Codec){scan->chains, scan->inverted,
              take_ports(codec, &traced->channels, netlist->inputs, ROLE_SCAN_IN),
              .scan_outs = take_ports(codec, &traced->scan_outs, netlist->outputs, ROLE_SCAN_OUT)};
  take_registers(compilation, codec);
  if (traced->clearing)
    codec->clearing = mem_copy(codec, traced->clearing, netlist->input_count, sizeof(uint8_t));
  codec->step = logic_graph_simplify(codec, traced->step);
  codec_finish(codec, compilation->trace->runtime);
  return codec;
}

const ScanPaths *compile_chains(const Compilation *compilation) {
  const TracedChains *traced = compilation->traced;
  Netlist *netlist = compilation->netlist;
  ScanPaths *scan = MEM_NEW(netlist, ScanPaths);
  Chains *chains = chains_balanced(scan, traced->order.count, traced->chains.count);
  scan->chains = chains;
  scan->ports = traced->codec ? NULL : MEM_ARRAY(scan, ChainPorts, chains->count);
  scan->inverted = MEM_ARRAY(scan, bool, netlist->cell_count);
  scan->latched = MEM_ARRAY(scan, bool, netlist->cell_count);
  for (int chain = 0; chain < chains->count; chain++) {
    const TracedChain *found = &traced->chains.items[chain];
    chains->start[chain + 1] = found->first + found->count;
    if (traced->codec)
      continue;
    scan->ports[chain] = found->ports;
    netlist->inputs[found->ports.scan_in].role = ROLE_SCAN_IN;
    netlist->outputs[found->ports.scan_out].role = ROLE_SCAN_OUT;
  }
  for (int i = 0; i < traced->order.count; i++) {
    int cell = traced->order.items[i];
    chains->cells[i] = compilation->expansion->cell[compilation->trace->instance[cell]];
    scan->inverted[chains->cells[i]] = traced->links[cell].inverted;
    scan->latched[chains->cells[i]] = traced->links[cell].latched;
  }
  scan->codec = traced->codec ? compile_codec(compilation, scan) : NULL;
  return scan;
}

/* Behind a compactor, a chain's links count only if a fault at its end shows. */
void compile_chain_credit(const Compilation *compilation, const Probe *shift, bool *on_path,
                          uint8_t *detected) {
  const ScanTrace *trace = compilation->trace;
  const TracedChains *traced = compilation->traced;
  const ScanPaths *scan = compilation->netlist->scan;
  const ScanCell *cells = trace->logic->cells;
  if (scan->codec)
    codec_credit(trace, traced->codec, scan->codec, detected);
  else if (traced->chains.count > 0)
    chain_credit_scan_enables(trace, traced, scan->chains, detected);
  for (int index = 0; index < traced->chains.count; index++) {
    const TracedChain *chain = &traced->chains.items[index];
    const int *order = traced->order.items + chain->first;
    if (scan->codec && detected[cells[order[chain->count - 1]].state] != CHAIN_TEST_BOTH)
      continue;
    for (int at = scan->codec != NULL; at < chain->count; at++)
      probe_trace(shift, cells[order[at]].data, on_path);
    if (!scan->codec)
      probe_trace(shift, trace->outputs[chain->ports.scan_out].gate, on_path);
  }
}
