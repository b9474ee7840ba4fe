/* Following the scan chains, and saying why a flip-flop is in none. */
#include "scan_trace.h"

enum { UNREACHED = 0 };

/* Each cell has at most one cell before it, so the cells that an input reaches form a tree. */
typedef struct {
  int *before;  /* for each cell; NO_INDEX if no usable cell shifts into it */
  int *root;    /* the input at the root of its tree */
  int *depth;   /* from 1, or UNREACHED */
  bool *scan;   /* some link from the root to it exists only while shifting */
  bool *skewed; /* one is the design's own path between two clocks, which skew can break */
} Forest;

static int start_of(const ScanTrace *trace, Path path, GateKind kind) {
  return trace->logic->kind[path.start] == kind ? trace->source[path.start] : NO_INDEX;
}

bool chains_race(const ScanTrace *trace, const TracedChains *traced, int before, int cell) {
  return !scan_trace_plan(trace, before)->trailing && scan_trace_plan(trace, cell)->trailing &&
         !traced->links[cell].latched;
}

static bool crosses_clocks(const ScanTrace *trace, const Probe *clocks, int before, int cell) {
  return probe_trace(clocks, scan_trace_tap(trace, before, TAP_CLOCK), NULL).start !=
         probe_trace(clocks, scan_trace_tap(trace, cell, TAP_CLOCK), NULL).start;
}

static Forest grow_forest(void *owner, const ScanTrace *trace, const TracedChains *traced,
                          const bool *usable) {
  int count = trace->logic->cell_count;
  Forest forest = {MEM_ARRAY(owner, int, count), MEM_ARRAY(owner, int, count),
                   MEM_ARRAY(owner, int, count), MEM_ARRAY(owner, bool, count),
                   MEM_ARRAY(owner, bool, count)};
  const Probe *clocks = NULL;
  IntList reached = {0};
  for (int cell = 0; cell < count; cell++) {
    int before = start_of(trace, traced->links[cell], GATE_STATE);
    int input = start_of(trace, traced->links[cell], GATE_INPUT);
    bool linked = usable[cell] && before != NO_INDEX && usable[before] &&
                  !chains_race(trace, traced, before, cell);
    forest.before[cell] = linked ? before : NO_INDEX;
    forest.scan[cell] = traced->by_scan[cell];
    if (usable[cell] && input != NO_INDEX &&
        (trace->inputs[input].role == ROLE_SCAN_IN ||
         (trace->inputs[input].role == ROLE_DATA && !trace->declared[input]))) {
      forest.root[cell] = input;
      forest.depth[cell] = 1;
      LIST_PUSH(owner, reached, cell);
    }
  }
  Groups after = order_groups(owner, forest.before, NULL, count, count);
  for (int next = 0; next < reached.count; next++)
    for (int cell = reached.items[next], i = after.start[cell]; i < after.start[cell + 1]; i++) {
      int follower = after.items[i];
      forest.root[follower] = forest.root[cell];
      forest.depth[follower] = forest.depth[cell] + 1;
      forest.scan[follower] |= forest.scan[cell];
      forest.skewed[follower] = forest.skewed[cell];
      if (!trace->basic_rules && !traced->by_scan[follower] && !traced->links[follower].latched) {
        clocks = clocks ? clocks : scan_trace_view(owner, trace, VIEW_SHIFT);
        forest.skewed[follower] |= crosses_clocks(trace, clocks, cell, follower);
      }
      LIST_PUSH(owner, reached, follower);
    }
  return forest;
}

typedef struct {
  int64_t merit; /* 0 if there is none */
  int output;
  Path path;
} ChainEnd;

/* For each input, the output that ends its chain: one that the user names, or else the deepest that
 * is safe from skew. Of those, one that the scan enable switches to the chain was meant for it. */
static ChainEnd *choose_ends(void *owner, const ScanTrace *trace, const Probe *shift,
                             const Probe *capture, const Forest *forest) {
  ChainEnd *ends = MEM_ARRAY(owner, ChainEnd, trace->logic->input_count);
  for (int output = 0; output < trace->output_count; output++) {
    const Port *port = &trace->outputs[output];
    Path path = probe_trace(shift, port->gate, NULL);
    int last = start_of(trace, path, GATE_STATE);
    if (last == NO_INDEX || forest->depth[last] == UNREACHED || !forest->scan[last])
      continue;
    bool switched =
        !trace->basic_rules && probe_trace(capture, port->gate, NULL).start != path.start;
    int64_t merit = (port->role == ROLE_SCAN_OUT ? INT64_C(1) << 40 : 0) +
                    (forest->skewed[last] ? 0 : INT64_C(1) << 36) +
                    4 * (int64_t)forest->depth[last] + (scan_trace_named_for_test(port) ? 2 : 0) +
                    switched;
    if (merit >= ends[forest->root[last]].merit)
      ends[forest->root[last]] = (ChainEnd){merit, output, path};
  }
  return ends;
}

static void add_chain(TracedChains *traced, const Forest *forest, int input, int last,
                      const ChainEnd *end) {
  TracedChain chain = {
      traced->order.count, forest->depth[last], {input, end->output, end->path.inverted}};
  for (int i = 0; i < chain.count; i++)
    LIST_PUSH(traced, traced->order, NO_INDEX);
  for (int cell = last; cell != NO_INDEX; cell = forest->before[cell]) {
    traced->order.items[chain.first + forest->depth[cell] - 1] = cell;
    traced->chained[cell] = true;
  }
  LIST_PUSH(traced, traced->chains, chain);
}

TracedChains *chains_trace(void *owner, const ScanTrace *trace, const bool *usable) {
  const Netlist *logic = trace->logic;
  TracedChains *traced = MEM_NEW(owner, TracedChains);
  traced->links = MEM_ARRAY(traced, Path, logic->cell_count);
  traced->by_scan = MEM_ARRAY(traced, bool, logic->cell_count);
  traced->chained = MEM_ARRAY(traced, bool, logic->cell_count);
  void *scratch = mem_scope(traced);
  const Probe *shift = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT);
  const Probe *capture = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_AT_SPEED);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    Path link = traced->links[cell] = probe_trace(shift, logic->cells[cell].data, NULL);
    traced->by_scan[cell] = link.start != logic->cells[cell].state &&
                            link.start != probe_trace(capture, logic->cells[cell].data, NULL).start;
    for (int pin = 0; pin < scan_trace_instance(trace, cell)->type->pin_count; pin++)
      traced->by_scan[cell] |=
          scan_trace_instance(trace, cell)->type->pins[pin].use == USE_SCAN_IN &&
          probe_is_source(shift, link.start);
  }
  Forest forest = grow_forest(scratch, trace, traced, usable);
  const ChainEnd *ends = choose_ends(scratch, trace, shift, capture, &forest);
  for (int input = 0; input < logic->input_count; input++)
    if (ends[input].merit > 0)
      add_chain(traced, &forest, input, trace->source[ends[input].path.start], &ends[input]);
  mem_free(scratch);
  return traced;
}

/* Why nothing shifts into a cell that has a scan path. */
static void explain_head(const ScanTrace *trace, const TracedChains *traced, const bool *usable,
                         const Probe *shift, int cell) {
  const char *name = scan_trace_instance(trace, cell)->name;
  int start = traced->links[cell].start;
  int before = start_of(trace, traced->links[cell], GATE_STATE);
  if (before != NO_INDEX && usable[before])
    scan_trace_report(trace, VIOLATION_CHAIN, name,
                      "it shifts at the end of the pulse, after %s has: put it first in its chain",
                      scan_trace_instance(trace, before)->name);
  else if (before != NO_INDEX)
    scan_trace_report(trace, VIOLATION_CHAIN, name,
                      "its scan input comes from %s, which cannot shift",
                      scan_trace_instance(trace, before)->name);
  else if (shift->value[start] != LOGIC_X)
    scan_trace_report(trace, VIOLATION_CHAIN, name, "its scan input is constant while shifting");
  else if (trace->logic->kind[start] == GATE_X)
    scan_trace_report(trace, VIOLATION_CHAIN, name, "its scan input is open or unknown");
  else if (trace->logic->kind[start] == GATE_INPUT)
    scan_trace_report(trace, VIOLATION_CHAIN, name, "its scan input is %s, which has another role",
                      trace->inputs[trace->source[start]].name);
  else
    scan_trace_report(trace, VIOLATION_CHAIN, name,
                      "its scan input depends on more than one signal while shifting");
}

/* For each gate: does it reach an output through a tree of XOR gates, as in a compactor? */
static bool *find_compacted(void *owner, const ScanTrace *trace, const Probe *shift) {
  const Netlist *logic = trace->logic;
  bool *compacted = MEM_ARRAY(owner, bool, logic->gate_count);
  for (int output = 0; output < trace->output_count; output++) {
    int start = probe_trace(shift, trace->outputs[output].gate, NULL).start;
    compacted[start] |= !probe_is_source(shift, start);
  }
  for (int gate = logic->gate_count - 1; gate >= 0; gate--)
    for (int pin = logic->fanin_start[gate]; compacted[gate] && pin < logic->fanin_start[gate + 1];
         pin++)
      compacted[probe_trace(shift, logic->fanin[pin], NULL).start] = true;
  return compacted;
}

/* Compression shows as several scan paths that share their inputs, or that end in shared logic. */
static bool looks_compressed(const ScanTrace *trace, const TracedChains *traced, const Probe *shift,
                             const Forest *forest, const bool *followed) {
  const Netlist *logic = trace->logic;
  bool *compacted = find_compacted(trace->plan, trace, shift);
  int *heads_on = MEM_ARRAY(compacted, int, logic->gate_count);
  int shared_heads = 0;
  int merged_tails = 0;
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int start = traced->links[cell].start;
    if (!traced->by_scan[cell])
      continue;
    if (forest->before[cell] == NO_INDEX && followed[cell])
      shared_heads += gate_is_parity(logic->kind[start]) ||
                      (logic->kind[start] == GATE_INPUT && heads_on[start]++ > 0);
    merged_tails +=
        !followed[cell] && !traced->chained[cell] && compacted[logic->cells[cell].state];
  }
  mem_free(compacted);
  return shared_heads > 0 || merged_tails > 1;
}

/* Gives the cells of a broken chain the root of its break: its head if nothing shifts into that,
 * and otherwise its end. `violation` is for each cell, and NO_INDEX for one that has none. */
static void blame_breaks(const ScanTrace *trace, const Forest *forest, const int *violation) {
  Violation *all = trace->plan->violations.items;
  int count = trace->logic->cell_count;
  Groups after = order_groups(trace->plan, forest->before, NULL, count, count);
  bool *done = MEM_ARRAY(after.start, bool, count);
  for (int cell = 0; cell < count; cell++) {
    if (violation[cell] == NO_INDEX || all[violation[cell]].kind != VIOLATION_CHAIN)
      continue;
    Violation *root = &all[violation[cell]];
    bool is_head = forest->depth[cell] == UNREACHED;
    root->cure = is_head ? "connect its scan input, or set_dft_signal -type scan_in PORT"
                         : "connect it to an output, or set_dft_signal -type test_mode PORT if an "
                           "input selects the scan output";
    for (int at = cell; at != NO_INDEX && !done[at] && violation[at] != NO_INDEX;) {
      done[at] = true;
      all[violation[at]].root = root->name;
      all[violation[at]].cure = root->cure;
      at = !is_head                                ? forest->before[at]
           : after.start[at] < after.start[at + 1] ? after.items[after.start[at]]
                                                   : NO_INDEX;
    }
  }
  mem_free(after.start);
  mem_free(after.items);
}

static void explain_cell(const ScanTrace *trace, const TracedChains *traced, const Forest *forest,
                         bool followed, int cell) {
  const char *name = scan_trace_instance(trace, cell)->name;
  if (!traced->by_scan[cell]) {
    Violation *violation =
        scan_trace_report(trace, VIOLATION_UNCHAINED, name, "it has no scan path");
    violation->root = scan_trace_whole(trace, cell)->type->name;
    violation->cure = "put it in a chain; until then, atpg -depth N says for how many cycles it is "
                      "followed";
  } else if (forest->depth[cell] != UNREACHED && !followed) {
    scan_trace_report(trace, VIOLATION_CHAIN, name,
                      "the chain from %s ends here, after %d cells, and reaches no scan output",
                      trace->inputs[forest->root[cell]].name, forest->depth[cell]);
  } else {
    scan_trace_report(trace, VIOLATION_UNCHAINED, name, "its chain is broken")->cure =
        "mend its chain";
  }
}

void chains_explain(const ScanTrace *trace, const TracedChains *traced, const bool *usable,
                    Obstacle obstacle) {
  const Netlist *logic = trace->logic;
  Probe *shift = scan_trace_view(trace->plan, trace, VIEW_IDLE | VIEW_SHIFT);
  Forest forest = grow_forest(shift, trace, traced, usable);
  bool *followed = MEM_ARRAY(shift, bool, logic->cell_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int before = start_of(trace, traced->links[cell], GATE_STATE);
    if (before != NO_INDEX && traced->by_scan[cell])
      followed[before] = true;
  }
  if (obstacle.reason && looks_compressed(trace, traced, shift, &forest, followed))
    scan_trace_report(trace, VIOLATION_COMPRESSION, scan_trace_net_name(trace, obstacle.gate), "%s",
                      obstacle.reason)
        ->cure = "select its bypass mode, with read_spf or set_dft_signal -type test_mode PORT";
  int *violation = MEM_ARRAY(shift, int, logic->cell_count);
  bool *placed = mem_copy(shift, traced->chained, logic->cell_count, sizeof(bool));
  for (int i = 0; traced->codec && i < traced->codec->registers.count; i++)
    placed[traced->codec->registers.items[i]] = true;
  for (int cell = 0; cell < logic->cell_count; cell++) {
    violation[cell] = !usable[cell] || placed[cell] ? NO_INDEX : trace->plan->violations.count;
    if (violation[cell] == NO_INDEX)
      continue;
    if (traced->by_scan[cell] && forest.depth[cell] == UNREACHED && forest.before[cell] == NO_INDEX)
      explain_head(trace, traced, usable, shift, cell);
    else
      explain_cell(trace, traced, &forest, followed[cell], cell);
  }
  blame_breaks(trace, &forest, violation);
  mem_free(shift);
}
