/* Finding the inputs that make a design shift. */
#include "scan_trace.h"

enum {
  /* An input that is not named like one counts as a scan enable only on strong evidence, since a
   * design's own shift register looks the same. */
  CONVINCING_LENGTH = 8,
  MOST_TRIALS = 32 /* each traces the whole design */
};

static bool has_scan_enable(const ScanTrace *trace) {
  for (int input = 0; input < trace->logic->input_count; input++)
    if (trace->inputs[input].role == ROLE_SCAN_ENABLE)
      return true;
  return false;
}

static void follow_scan_enable_pins(ScanTrace *trace) {
  void *scratch = mem_scope(trace);
  Steering *steering =
      scan_trace_steer_inputs(scratch, trace, VIEW_IDLE | VIEW_SHIFT, ROLE_SCAN_ENABLE);
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    const CellType *type = scan_trace_instance(trace, cell)->type;
    for (int pin = 0; pin < type->pin_count; pin++) {
      if (type->pins[pin].use != USE_SCAN_ENABLE)
        continue;
      int line = expansion_line(trace->expansion, trace->circuit, trace->instance[cell], pin);
      scan_trace_claim_inputs(trace, steering, trace->logic->lines[line].gate,
                              !type->pins[pin].active_low, ROLE_SCAN_ENABLE);
    }
  }
  mem_free(scratch);
}

/* For each gate, the pins that it reaches through buffers and inverters. */
static int *count_loads(void *owner, const Netlist *logic) {
  int *loads = MEM_ARRAY(owner, int, logic->gate_count);
  for (int gate = logic->gate_count - 1; gate >= 0; gate--)
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      loads[logic->fanin[pin]] += netlist_fanin_count(logic, gate) == 1 ? loads[gate] : 1;
  return loads;
}

/* What shifts, with the roles that the inputs now have. */
typedef struct {
  int chains;
  int chained;     /* the cells in those */
  int linked;      /* the cells that take another's state only while shifting */
  int stages;      /* with compression in view: the flip-flops that always take one signal */
  bool named_port; /* some chain has a port that is named like a test signal */
} Evidence;

static Evidence gather_evidence(ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  bool *flip_flops = MEM_ARRAY(trace->plan, bool, logic->cell_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    flip_flops[cell] = scan_trace_is_flip_flop(trace, cell);
  TracedChains *traced = chains_trace(flip_flops, trace, flip_flops);
  trace->clears.role = ROLE_DATA;
  Obstacle obstacle = codec_trace(trace, traced, flip_flops);
  Evidence evidence = {.chains = traced->chains.count, .chained = traced->order.count};
  /* A codec that only lacks its reset vouches for all its scan paths. */
  for (int cell = 0; cell < logic->cell_count; cell++)
    evidence.linked +=
        traced->by_scan[cell] && (trace->clears.role == ROLE_RESET ||
                                  (logic->kind[traced->links[cell].start] == GATE_STATE &&
                                   traced->links[cell].start != logic->cells[cell].state));
  for (int cell = 0;
       (traced->codec || obstacle.reason) && evidence.linked > 1 && cell < logic->cell_count;
       cell++)
    evidence.stages += flip_flops[cell] && !traced->by_scan[cell] && !traced->chained[cell] &&
                       logic->kind[traced->links[cell].start] <= GATE_STATE;
  for (int chain = 0; !traced->codec && chain < traced->chains.count; chain++) {
    ChainPorts ports = traced->chains.items[chain].ports;
    evidence.named_port |= scan_trace_named_for_test(&trace->inputs[ports.scan_in]) ||
                           scan_trace_named_for_test(&trace->outputs[ports.scan_out]);
  }
  mem_free(flip_flops);
  return evidence;
}

static bool covers_most(const ScanTrace *trace, Evidence evidence) {
  return 2 * max_int(evidence.chained, evidence.linked) > trace->plan->flip_flops - evidence.stages;
}

static bool is_doubtful(const ScanTrace *trace, int input) {
  return trace->inputs[input].role == ROLE_SCAN_ENABLE && !trace->declared[input] &&
         !scan_trace_named_for_test(&trace->inputs[input]);
}

/* Synthesis may use a scan flip-flop as a flip-flop with a multiplexer. The input that selects is
 * then no scan enable: the design has no scan to speak of, or shifts as well without it. */
static void release_logic_selects(ScanTrace *trace) {
  int doubtful = 0;
  int all = 0;
  for (int input = 0; input < trace->logic->input_count; input++) {
    doubtful += is_doubtful(trace, input);
    all += trace->inputs[input].role == ROLE_SCAN_ENABLE;
  }
  if (doubtful == 0)
    return;
  Evidence with = gather_evidence(trace);
  bool has_scan = doubtful < all || covers_most(trace, with) || with.named_port ||
                  (with.chains > 0 && with.chained >= CONVINCING_LENGTH * with.chains);
  for (int input = 0, trials = 0; input < trace->logic->input_count; input++) {
    if (!is_doubtful(trace, input) || (has_scan && (all == 1 || trials++ >= MOST_TRIALS)))
      continue;
    Port claimed = trace->inputs[input];
    trace->inputs[input].role = ROLE_DATA;
    trace->inputs[input].shift_value = LOGIC_0;
    if (has_scan && gather_evidence(trace).chained < max_int(with.chained, 1))
      trace->inputs[input] = claimed;
  }
}

/* How good a scan enable the input makes, in the role that it now has; 0 if it is none. One that
 * is named like it need not give whole chains, so that check_scan can say where they break. */
static int judge_scan_enable(ScanTrace *trace, const Port *input) {
  Evidence found = gather_evidence(trace);
  bool convincing = scan_trace_named_for_test(input)
                        ? covers_most(trace, found)
                        : found.chained == trace->plan->flip_flops &&
                              found.chained >= CONVINCING_LENGTH * found.chains;
  return convincing ? found.chained + found.linked + scan_trace_named_for_test(input) : 0;
}

/* Where scan is built from multiplexers, no pin is marked, so each likely input is tried. */
static void guess_scan_enable(ScanTrace *trace) {
  int *loads = count_loads(trace, trace->logic);
  int best_merit = 0;
  Port best = {0};
  for (int index = 0; index < trace->logic->input_count && trace->plan->flip_flops > 0; index++) {
    Port *input = &trace->inputs[index];
    Port plain = *input;
    if (!scan_trace_undecided(trace, index) ||
        2 * (int64_t)loads[input->gate] < trace->plan->flip_flops)
      continue;
    input->role = ROLE_SCAN_ENABLE;
    for (input->shift_value = 0; input->shift_value < 2; input->shift_value++) {
      int merit = judge_scan_enable(trace, input);
      if (merit > best_merit)
        best = *input;
      best_merit = max_int(merit, best_merit);
    }
    *input = plain;
  }
  if (best_merit > 0)
    trace->inputs[trace->source[best.gate]] = best;
  mem_free(loads);
}

static bool drives_scan_pins(const ScanTrace *trace) {
  Probe *probe = scan_trace_view(trace->plan, trace, VIEW_ANY_TIME);
  bool drives = false;
  for (int cell = 0; cell < trace->logic->cell_count && !drives; cell++) {
    const Instance *instance = scan_trace_instance(trace, cell);
    int pin = cell_pin_with_use(instance->type, USE_SCAN_ENABLE);
    int line = pin < 0 || instance->nets[pin] == NO_NET
                   ? NO_INDEX
                   : expansion_line(trace->expansion, trace->circuit, trace->instance[cell], pin);
    drives = line != NO_INDEX && probe->value[trace->logic->lines[line].gate] == LOGIC_X;
  }
  mem_free(probe);
  return drives;
}

bool scan_enables_find(ScanTrace *trace) {
  const DftSignals *signals = trace->plan->signals;
  if (signals->before_insertion)
    return false;
  follow_scan_enable_pins(trace);
  if (!trace->basic_rules)
    release_logic_selects(trace);
  if (!has_scan_enable(trace))
    guess_scan_enable(trace);
  if (!has_scan_enable(trace) || (signals->controllers.count == 0 && !signals->awaits_chains))
    return has_scan_enable(trace);
  Evidence found = gather_evidence(trace);
  return found.chained > 0 || (signals->controllers.count == 0 && drives_scan_pins(trace)) ||
         (signals->controllers.count > 0 ? found.linked > 0 : covers_most(trace, found));
}
