/* Finding the chains behind a codec, and its channels, registers and scan outputs, from the logic
 * as it is while shifting. */
#include "codec_trace.h"

enum { MOST_STAGES = 16 }; /* of a pipeline behind the compactor */

static void add_register(Derivation *self, int cell, CodecPart part) {
  self->part[cell] = (uint8_t)part;
  LIST_PUSH(self->traced, self->traced->registers, cell);
}

/* All that the chains' first cells depend on must be channels and registers. */
static bool find_decompressor(Derivation *self) {
  const ScanTrace *trace = self->trace;
  const Netlist *logic = trace->logic;
  bool *listed = MEM_ARRAY(self, bool, logic->gate_count);
  IntList cone = {0};
  for (int chain = 0; chain < self->chains.count; chain++) {
    const ScanCell *head = &logic->cells[derivation_head(self, chain)];
    if (self->shift->value[head->data] != LOGIC_X)
      return derivation_stop(self, head->state,
                             "its cell starts a chain, but shifts in a constant");
    probe_list_cone(self, self->shift, head->data, listed, &cone);
  }
  for (int i = 0; i < cone.count; i++) {
    int gate = cone.items[i];
    int source = trace->source[gate];
    if (logic->kind[gate] == GATE_X ||
        (logic->kind[gate] == GATE_INPUT && !may_be_channel(trace, source)))
      return derivation_stop(self, gate, "a chain loads from it, but the tester cannot choose it");
    if (logic->kind[gate] != GATE_STATE || !probe_is_source(self->shift, gate))
      continue;
    if (self->part[source] != PART_NONE)
      return derivation_stop(self, gate,
                             "it leaves a chain, and passes logic on the way to another");
    if (!self->usable[source])
      return derivation_stop(self, gate, "a chain loads from it, but its cell cannot shift");
    add_register(self, source, PART_DECOMPRESSOR);
    probe_list_cone(self, self->shift, logic->cells[source].data, listed, &cone);
  }
  for (int input = 0; input < logic->input_count; input++)
    if (listed[logic->inputs[input].gate])
      LIST_PUSH(self->traced, self->traced->codec.channels, input);
  return self->traced->codec.channels.count > 0 ||
         derivation_stop(self, logic->cells[derivation_head(self, 0)].state,
                         "its cell starts a chain, which no input reaches");
}

/* For each gate: does it depend on more than the chains' last cells and the pipelines after them?
 */
static const bool *find_foreign(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  bool *own = MEM_ARRAY(self, bool, logic->gate_count);
  bool *foreign = MEM_ARRAY(self, bool, logic->gate_count);
  for (int chain = 0; chain < self->chains.count; chain++)
    own[logic->cells[derivation_tail(self, chain)].state] = true;
  for (int stage = 0, grown = true; grown; stage++) {
    runtime_poll(self->trace->runtime);
    for (int gate = 0; gate < logic->gate_count; gate++)
      foreign[gate] = !own[gate] && self->shift->value[gate] == LOGIC_X &&
                      (probe_is_source(self->shift, gate) || logic->kind[gate] == GATE_X);
    probe_spread(self->shift, foreign, true);
    grown = false;
    for (int cell = 0; stage < MOST_STAGES && cell < logic->cell_count; cell++) {
      const ScanCell *at = &logic->cells[cell];
      if (self->usable[cell] && self->part[cell] == PART_NONE && foreign[at->state] &&
          !foreign[at->data] && self->shift->value[at->data] == LOGIC_X)
        grown = own[at->state] = true;
    }
  }
  return foreign;
}

/* The higher, the more it looks like a scan output. */
static int merit_of(const Derivation *self, int output) {
  const ScanTrace *trace = self->trace;
  const Port *port = &trace->outputs[output];
  int start = probe_trace(self->shift, port->gate, NULL).start;
  return port->role == ROLE_SCAN_OUT       ? 3
         : scan_trace_named_for_test(port) ? 2
                                           : trace->logic->kind[start] != GATE_STATE ||
                                                 self->part[trace->source[start]] != PART_CHAIN;
}

static int first_unseen(const Derivation *self, const bool *listed) {
  int chain = 0;
  while (chain < self->chains.count &&
         listed[self->trace->logic->cells[derivation_tail(self, chain)].state])
    chain++;
  return chain;
}

/* A lone flip-flop without a scan pin may be one whose data scan enable only happens to gate. */
static bool sees_sure_chains(const Derivation *self, const bool *listed) {
  for (int chain = 0; chain < self->chains.count; chain++) {
    int tail = derivation_tail(self, chain);
    if (!listed[self->trace->logic->cells[tail].state] &&
        (chains_length(&self->chains, chain) > 1 || derivation_has_scan_pin(self, tail)))
      return false;
  }
  return true;
}

/* A lone cell that no output shows is no chain, and nor is a stub of such flip-flops. */
static void drop_unseen_stubs(Derivation *self, const bool *listed) {
  for (int chain = 0; chain < self->chains.count; chain++) {
    int tail = derivation_tail(self, chain);
    int length = chains_length(&self->chains, chain);
    if (listed[self->trace->logic->cells[tail].state] || length > LONGEST_STUB ||
        (length > 1 && derivation_has_scan_pin(self, derivation_head(self, chain))))
      continue;
    for (int at = self->chains.start[chain]; at < self->chains.start[chain + 1]; at++)
      self->part[self->chains.cells[at]] = PART_NONE;
  }
  derivation_list_chains(self);
}

/* Names the likeliest of the outputs that the chain reaches, which is that with most chains behind
 * it; or else the chain's end. */
static bool explain_unseen(Derivation *self, int chain) {
  const Netlist *logic = self->trace->logic;
  int tail = logic->cells[derivation_tail(self, chain)].state;
  bool *listed = MEM_ARRAY(self, bool, logic->gate_count);
  IntList cone = {0};
  int named = tail;
  for (int output = 0, best = 0; output < self->trace->output_count; output++) {
    runtime_poll(self->trace->runtime);
    int merit = merit_of(self, output);
    if (merit > 0)
      derivation_list_sources(self, self->trace->outputs[output].gate, listed, &cone);
    merit *= self->chains.count;
    for (int other = 0; listed[tail] && other < self->chains.count; other++)
      merit += listed[logic->cells[derivation_tail(self, other)].state];
    if (listed[tail] && merit > best) {
      best = merit;
      named = self->trace->outputs[output].gate;
    }
    while (cone.count > 0)
      listed[cone.items[--cone.count]] = false;
  }
  return derivation_stop(self, named,
                         named == tail ? "it ends a chain, but reaches no scan output"
                                       : "it depends on more than the ends of the chains, as "
                                         "behind a mask or a signature register");
}

/* A flip-flop that alone takes a chain's end, on the way to the scan outputs, is that chain's next
 * cell. `cone` is all that those outputs depend on. */
static void extend_chains(Derivation *self, const IntList *cone) {
  const ScanTrace *trace = self->trace;
  const Netlist *logic = trace->logic;
  uint8_t *ways = MEM_ARRAY(self, uint8_t, logic->gate_count); /* to a sink; 2 for several */
  for (int i = cone->count - 1; i >= 0; i--) {
    int gate = cone->items[i];
    ways[gate] = logic->kind[gate] == GATE_SINK && ways[gate] == 0 ? 1 : ways[gate];
    if (trace->through[gate] != NO_INDEX)
      ways[trace->through[gate]] = ways[gate];
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      ways[logic->fanin[pin]] = (uint8_t)min_int(ways[logic->fanin[pin]] + ways[gate], 2);
  }
  for (bool grown = true; grown;) {
    grown = false;
    for (int i = 0; i < cone->count; i++) {
      int cell =
          logic->kind[cone->items[i]] == GATE_STATE ? trace->source[cone->items[i]] : NO_INDEX;
      int before =
          cell == NO_INDEX || !self->usable[cell] ? NO_INDEX : derivation_linked_from(self, cell);
      if (before == NO_INDEX || self->part[cell] != PART_NONE || self->part[before] != PART_CHAIN ||
          ways[logic->cells[before].state] > 1 || chains_race(trace, self->plain, before, cell))
        continue;
      self->part[cell] = PART_CHAIN;
      grown = true;
    }
  }
  derivation_list_chains(self);
}

/* A cell that only seems to follow a chain's end reaches no likely scan output, though the cell
 * before it does. */
static void trim_chains(Derivation *self) {
  const ScanCell *cells = self->trace->logic->cells;
  bool *listed = MEM_ARRAY(self, bool, self->trace->logic->gate_count);
  IntList cone = {0};
  for (int merit = 3; merit > 0 && cone.count == 0; merit--)
    for (int output = 0; output < self->trace->output_count; output++)
      if (merit_of(self, output) == merit)
        derivation_list_sources(self, self->trace->outputs[output].gate, listed, &cone);
  for (int chain = 0; chain < self->chains.count; chain++) {
    int last = self->chains.start[chain + 1] - 1;
    if (last > self->chains.start[chain] && !listed[cells[self->chains.cells[last]].state] &&
        listed[cells[self->chains.cells[last - 1]].state])
      self->part[self->chains.cells[last]] = PART_NONE;
  }
  derivation_list_chains(self);
}

/* Outputs are taken a whole grade of merit at a time, until every sure chain is seen. Those of the
 * lowest grade, which show one cell, are taken only where they add a chain. */
static bool find_compactor(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  trim_chains(self);
  const bool *foreign = find_foreign(self);
  bool *listed = MEM_ARRAY(self, bool, logic->gate_count);
  bool *taken = MEM_ARRAY(self, bool, self->trace->output_count);
  IntList cone = {0};
  for (int merit = 3; merit >= 0 && (cone.count == 0 || !sees_sure_chains(self, listed)); merit--)
    for (int output = 0; output < self->trace->output_count; output++) {
      int gate = self->trace->outputs[output].gate;
      if (foreign[gate] || self->shift->value[gate] != LOGIC_X || merit_of(self, output) != merit ||
          (merit == 0 && listed[probe_trace(self->shift, gate, NULL).start]))
        continue;
      taken[output] = true;
      derivation_list_sources(self, self->trace->outputs[output].gate, listed, &cone);
    }
  drop_unseen_stubs(self, listed);
  if (first_unseen(self, listed) < self->chains.count)
    return explain_unseen(self, first_unseen(self, listed));
  extend_chains(self, &cone);
  for (int output = 0; output < self->trace->output_count; output++)
    if (taken[output])
      LIST_PUSH(self->traced, self->traced->codec.scan_outs, output);
  for (int cell = 0; cell < logic->cell_count; cell++)
    if (listed[logic->cells[cell].state] && self->usable[cell] && self->part[cell] == PART_NONE)
      add_register(self, cell, PART_COMPACTOR);
  return true;
}

static void adopt_chains(const Derivation *self, TracedChains *traced) {
  const Chains *chains = &self->chains;
  traced->chains.count = 0;
  while (traced->order.count > 0)
    traced->chained[traced->order.items[--traced->order.count]] = false;
  for (int chain = 0; chain < chains->count; chain++)
    LIST_PUSH(traced, traced->chains,
              (TracedChain){chains->start[chain], .count = chains_length(chains, chain)});
  for (int at = 0; at < chains->start[chains->count]; at++) {
    LIST_PUSH(traced, traced->order, chains->cells[at]);
    traced->chained[chains->cells[at]] = true;
  }
  traced->codec = mem_move(self->traced, traced);
  traced->codec->codec.chains = NULL;
}

static bool has_unchained_path(const ScanTrace *trace, const TracedChains *traced,
                               const bool *usable) {
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    if (usable[cell] && traced->by_scan[cell] && !traced->chained[cell])
      return true;
  return false;
}

static bool shares_ports(const Derivation *self) {
  const Codec *codec = &self->traced->codec;
  return self->chains.count > min_int(codec->channels.count, codec->scan_outs.count);
}

static bool suits_controllers(Derivation *self) {
  return self->trace->plan->signals->controllers.count == 0 ||
         derivation_stop(self,
                         self->trace->inputs[wiring_controller_input(self->trace->wiring, 0)].gate,
                         "a clock controller drives it, and compressed chains cannot load that");
}

Obstacle codec_trace(ScanTrace *trace, TracedChains *traced, const bool *usable) {
  if (trace->basic_rules || !has_unchained_path(trace, traced, usable))
    return (Obstacle){0};
  Derivation *self = MEM_NEW(trace, Derivation);
  *self = (Derivation){trace,
                       traced,
                       usable,
                       scan_trace_view(self, trace, VIEW_IDLE | VIEW_SHIFT),
                       MEM_ARRAY(self, uint8_t, trace->logic->cell_count),
                       .traced = MEM_NEW(self, TracedCodec)};
  self->traced->codec.chains = &self->chains;
  if (derivation_find_chains(self) && find_compactor(self) && self->chains.count > 1 &&
      find_decompressor(self) && shares_ports(self) && suits_controllers(self) &&
      derivation_make_step(self) && derivation_find_clearing(self))
    adopt_chains(self, traced);
  Obstacle obstacle = self->obstacle;
  mem_free(self);
  return obstacle;
}
