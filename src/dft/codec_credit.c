/* Fault simulation of the chain test on a codec's own gates. It takes 32 gates at a time, with a
 * lane for each value, and simulates only what their faults can reach. */
#include "scan_trace.h"

enum { GROUP = 32 };

typedef struct {
  const Codec *codec;
  const LogicGraph *graph;
  const IntList *origins; /* as in TracedCodec */
  int size;
  int cycles;
  uint8_t *good;  /* for each cycle and node */
  int *feeds;     /* for each node of a register or a chain's end: the wire that it follows */
  int *delay;     /* likewise: by so many cycles */
  Groups readers; /* of each node */

  /* The group at hand. */
  int *lane;       /* for each gate of the tracing: 1 + its place in the group, or 0 */
  bool *reached;   /* for each node */
  IntList nodes;   /* those that are */
  Trits *values;   /* for each node */
  Trits **history; /* for each that is reached and follows a wire: the last `delay` values */
} Grading;

static void record_good(void *argument, const CodecSim *sim) {
  const Grading *self = argument;
  for (int node = 0; node < self->size; node++)
    self->good[(ptrdiff_t)(sim->cycle - 1) * self->size + node] = trits_lane(sim->values[node], 0);
}

static void link_nodes(Grading *self, const bool *flips) {
  const Codec *codec = self->codec;
  const LogicGraph *graph = self->graph;
  for (int i = 0; i < codec->registers.count + codec->chains->count; i++) {
    int node = FIRST_INPUT_NODE + codec_register_input(codec, i);
    int chain = i - codec->registers.count;
    self->feeds[node] = graph->outputs.items[codec_register_output(codec, i)] ^
                        (chain >= 0 && flips[codec->chains->start[chain + 1] - 1]);
    self->delay[node] = chain < 0 ? 1 : chains_length(codec->chains, chain);
  }
  int *drivers = MEM_ARRAY(self, int, 2 * (int64_t)self->size);
  int *readers = MEM_ARRAY(self, int, 2 * (int64_t)self->size);
  for (int end = 0; end < 2 * self->size; end++) {
    int index = end / 2 - logic_graph_first_gate(graph);
    readers[end] = end / 2;
    drivers[end] = index < 0 ? self->feeds[end / 2] / 2
                   : end & 1 ? graph->gates.items[index].b / 2
                             : graph->gates.items[index].a / 2;
  }
  self->readers = order_groups(self, drivers, readers, 2 * self->size, self->size);
}

/* Of a node, as in `lane`. */
static int lane_of(const Grading *self, int node) {
  int index = node - logic_graph_first_gate(self->graph);
  return index >= 0 && self->origins->items[index] != NO_INDEX
             ? self->lane[self->origins->items[index]]
             : 0;
}

/* The nodes that the group's faults can change, in order. */
static void find_reach(void *owner, Grading *self) {
  IntList open = {0};
  for (int node = 0; node < self->size; node++)
    if ((self->reached[node] = lane_of(self, node) > 0))
      LIST_PUSH(owner, open, node);
  while (open.count > 0)
    for (int node = open.items[--open.count], i = self->readers.start[node];
         i < self->readers.start[node + 1]; i++)
      if (!self->reached[self->readers.items[i]]) {
        self->reached[self->readers.items[i]] = true;
        LIST_PUSH(owner, open, self->readers.items[i]);
      }
  self->nodes.count = 0;
  for (int node = 0; node < self->size; node++) {
    if (self->reached[node])
      LIST_PUSH(self, self->nodes, node);
    if (self->reached[node] && self->delay[node] > 0)
      self->history[node] = MEM_ARRAY(owner, Trits, self->delay[node]);
  }
}

static Trits read_wire(const Grading *self, const uint8_t *good, GraphWire wire) {
  return trits_invert_if(
      self->reached[wire / 2] ? self->values[wire / 2] : trits_of(good[wire / 2]), wire & 1);
}

static Trits faulty_value(const Grading *self, const uint8_t *good, int node, int cycle) {
  const Codec *codec = self->codec;
  int index = node - logic_graph_first_gate(self->graph);
  if (index < 0) {
    bool is_cleared = codec->clearing && cycle % codec->shifts == 0 &&
                      node < FIRST_INPUT_NODE + codec_tail_input(codec, 0);
    return is_cleared ? trits_of(good[node]) : self->history[node][cycle % self->delay[node]];
  }
  GraphGate gate = self->graph->gates.items[index];
  Trits value = (gate.is_xor ? trits_xor : trits_and)(read_wire(self, good, gate.a),
                                                      read_wire(self, good, gate.b));
  int lane = lane_of(self, node) - 1;
  for (int stuck = 0; lane >= 0 && stuck < 2; stuck++) {
    value.at[stuck] |= UINT64_C(1) << (2 * lane + stuck);
    value.at[!stuck] &= ~(UINT64_C(1) << (2 * lane + stuck));
  }
  return value;
}

/* Returns the lanes in which the test fails, or as many as are `wanted`. */
static uint64_t simulate_group(Grading *self, uint64_t wanted) {
  void *scratch = mem_scope(self);
  find_reach(scratch, self);
  uint64_t failing = 0;
  for (int cycle = 0; cycle < self->cycles && failing != wanted; cycle++) {
    const uint8_t *good = self->good + (ptrdiff_t)cycle * self->size;
    for (int i = 0; i < self->nodes.count; i++)
      self->values[self->nodes.items[i]] = faulty_value(self, good, self->nodes.items[i], cycle);
    for (int i = 0; i < self->nodes.count && self->delay[self->nodes.items[i]] > 0; i++) {
      int node = self->nodes.items[i];
      self->history[node][cycle % self->delay[node]] = read_wire(self, good, self->feeds[node]);
    }
    for (int out = 0; cycle >= self->codec->shifts && out < self->codec->scan_outs.count; out++) {
      int node = self->graph->outputs.items[out] / 2;
      if (self->reached[node] && good[node] != LOGIC_X)
        failing |= self->values[node].at[!good[node]];
    }
  }
  mem_free(scratch);
  return failing;
}

void codec_credit(const ScanTrace *trace, const TracedCodec *traced, const Codec *codec,
                  uint8_t *detected) {
  Grading *self = MEM_NEW(trace->plan, Grading);
  int size = logic_graph_size(traced->wiring);
  int cycles = (codec->test_loads->count + 1) * codec->shifts;
  *self = (Grading){codec,
                    traced->wiring,
                    &traced->gates,
                    size,
                    cycles,
                    MEM_ARRAY(self, uint8_t, (int64_t)cycles * size),
                    MEM_ARRAY(self, int, size),
                    MEM_ARRAY(self, int, size),
                    .lane = MEM_ARRAY(self, int, trace->logic->gate_count),
                    .reached = MEM_ARRAY(self, bool, size),
                    .values = MEM_ARRAY(self, Trits, size),
                    .history = MEM_ARRAY(self, Trits *, size)};
  CodecSim *sim = codec_sim_create(self, codec, traced->wiring);
  codec_run_chain_test(sim, trace->runtime, record_good, self);
  link_nodes(self, sim->flips);
  for (int next = 0; next < traced->gates.count;) {
    int group[GROUP];
    int count = 0;
    for (; count < GROUP && next < traced->gates.count; next++) {
      int gate = traced->gates.items[next];
      if (gate == NO_INDEX || self->lane[gate] > 0)
        continue;
      group[count] = gate;
      self->lane[gate] = ++count;
    }
    runtime_poll(trace->runtime);
    uint64_t failing = count > 0 ? simulate_group(self, UINT64_MAX >> (64 - 2 * count)) : 0;
    for (int i = 0; i < count; i++) {
      detected[group[i]] = failing >> 2 * i & CHAIN_TEST_BOTH;
      self->lane[group[i]] = 0;
    }
  }
  mem_free(self);
}
