/* A cell whose scan enable is stuck off takes its data where it should shift. The chain test shows
 * that if the two differ in one of its cycles, so a sample of those cycles is simulated. */
#include "scan_trace.h"

enum { LANES = 64 };

typedef struct {
  const ScanTrace *trace;
  const TracedChains *traced;
  const Probe *off; /* the design between pulses, with scan enable off */
  Trits *values;    /* for each gate */
  Trits *shifted;   /* for each cell: what should arrive at it */
  int shifts;       /* in each load */
} Trial;

static Trits evaluate(const Netlist *logic, const Trits *values, int gate) {
  GateKind kind = logic->kind[gate];
  bool sign = gate_controlling_value(kind);
  Trits result = trits_invert_if(values[logic->fanin[logic->fanin_start[gate]]], sign);
  for (int pin = logic->fanin_start[gate] + 1; pin < logic->fanin_start[gate + 1]; pin++)
    result = (gate_is_parity(kind) ? trits_xor : trits_and)(
        result, trits_invert_if(values[logic->fanin[pin]], sign));
  return trits_invert_if(result, sign ^ gate_inverts(kind));
}

/* What enters a chain in each lane's cycle, less `delay`. A short chain's padding is not known. */
static Trits stream(const Trial *trial, ChainTest test, int loads, int length, int delay,
                    bool inverted) {
  Trits lanes = {{0}};
  int64_t cycles = (int64_t)loads * trial->shifts;
  for (int lane = 0; lane < LANES; lane++) {
    int64_t cycle = test == CHAIN_TEST_0011 ? cycles + LANES / 4 - lane
                    : cycles <= LANES       ? lane + 1
                                      : trial->shifts + lane * (int64_t)trial->shifts / (LANES / 2);
    cycle -= delay;
    int bit = (int)(cycle % trial->shifts) - (trial->shifts - length);
    if (cycle >= 0 && cycle < cycles && bit >= 0)
      lanes.at[chain_test_bit(test, length, (int)(cycle / trial->shifts), bit) != inverted] |=
          UINT64_C(1) << lane;
  }
  return lanes;
}

static void load_chains(const Trial *trial, ChainTest test, int loads) {
  const ScanTrace *trace = trial->trace;
  for (int index = 0; index < trial->traced->chains.count; index++) {
    const TracedChain *chain = &trial->traced->chains.items[index];
    trial->values[trace->inputs[chain->ports.scan_in].gate] =
        stream(trial, test, loads, chain->count, 0, false);
    bool inverted = false;
    for (int depth = 0; depth < chain->count; depth++) {
      int cell = trial->traced->order.items[chain->first + depth];
      inverted ^= trial->traced->links[cell].inverted;
      trial->shifted[cell] = stream(trial, test, loads, chain->count, depth, inverted);
      trial->values[trace->logic->cells[cell].state] =
          stream(trial, test, loads, chain->count, depth + 1, inverted);
    }
  }
}

/* Clears `shows` for each cell whose data never differs, with the other inputs at `level`. */
static void simulate(const Trial *trial, ChainTest test, int loads, int level, bool *shows) {
  const Netlist *logic = trial->trace->logic;
  runtime_poll(trial->trace->runtime);
  for (int gate = 0; gate < logic->gate_count; gate++) {
    int value = trial->off->value[gate];
    trial->values[gate] = (Trits){{0}};
    if (value != LOGIC_X || logic->kind[gate] == GATE_INPUT)
      trial->values[gate].at[value == LOGIC_X ? level : value] = UINT64_MAX;
  }
  load_chains(trial, test, loads);
  for (int gate = 0; gate < logic->gate_count; gate++)
    if (netlist_fanin_count(logic, gate) > 0)
      trial->values[gate] = evaluate(logic, trial->values, gate);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    const uint64_t *data = trial->values[logic->cells[cell].data].at;
    const uint64_t *shifted = trial->shifted[cell].at;
    shows[cell] &= ((data[0] & shifted[1]) | (data[1] & shifted[0])) != 0;
  }
}

/* Marks the buffers and inverters from a scan enable to `gate`, if that is how it comes about. */
static void mark_branch(const ScanTrace *trace, const Probe *shift, int gate, uint8_t *detected) {
  const Netlist *logic = trace->logic;
  int root = gate;
  while (netlist_fanin_count(logic, root) == 1)
    root = logic->fanin[logic->fanin_start[root]];
  if (logic->kind[root] != GATE_INPUT ||
      trace->inputs[trace->source[root]].role != ROLE_SCAN_ENABLE)
    return;
  for (;; gate = logic->fanin[logic->fanin_start[gate]]) {
    detected[gate] |= (uint8_t)(1 << !shift->value[gate]);
    if (gate == root)
      return;
  }
}

/* The scan enable holds side inputs of the gates on a cell's shift path. */
static void mark_path(const ScanTrace *trace, const Probe *shift, int gate, uint8_t *detected) {
  const Netlist *logic = trace->logic;
  while (netlist_fanin_count(logic, gate) > 0) {
    int next = gate;
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++) {
      if (shift->value[logic->fanin[pin]] == LOGIC_X)
        next = logic->fanin[pin];
      else
        mark_branch(trace, shift, logic->fanin[pin], detected);
    }
    gate = next;
  }
}

/* Which chain test is written depends on the limits, and the other inputs' levels on the procedure,
 * so a cell counts only if it shows under all of them. */
void chain_credit_scan_enables(const ScanTrace *trace, const TracedChains *traced,
                               const Chains *chains, uint8_t *detected) {
  const Netlist *logic = trace->logic;
  void *scratch = mem_scope(trace->plan);
  Trial trial = {trace,
                 traced,
                 scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_AT_SPEED),
                 MEM_ARRAY(scratch, Trits, logic->gate_count),
                 MEM_ARRAY(scratch, Trits, logic->cell_count),
                 chains_longest(chains)};
  bool *shows = MEM_ARRAY(scratch, bool, logic->cell_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    shows[cell] = traced->chained[cell] && !scan_trace_plan(trace, cell)->late &&
                  !scan_trace_plan(trace, cell)->captures_x;
  for (ChainTest test = CHAIN_TEST_0011; test <= CHAIN_TEST_UNIFORM; test++)
    for (int level = 0; level < 2; level++)
      simulate(&trial, test, chain_test_loads(test, chains), level, shows);
  const Probe *shift = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT);
  for (int cell = 0; cell < logic->cell_count; cell++)
    if (shows[cell])
      mark_path(trace, shift, logic->cells[cell].data, detected);
  mem_free(scratch);
}
