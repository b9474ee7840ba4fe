/* Choosing between compression and its bypass, when the user has not. */
#include "scan_trace.h"

#include <string.h>

enum {
  MOST_TRIALS = 4, /* inputs; each level of each traces the whole design */
  MOST_PATHS = 64  /* that are searched for them */
};

/* The input that clears a decompressor must be off in shift, so it takes a second tracing. */
static TracedChains *trace_with_reset(ScanTrace *trace) {
  trace->clears.role = ROLE_DATA;
  TracedChains *traced = known_state_trace(trace);
  if (trace->clears.role != ROLE_RESET)
    return traced;
  LIST_PUSH(trace, trace->assumed, trace->clears);
  traced = known_state_trace(trace);
  if (traced && traced->codec)
    return traced;
  trace->assumed.count--;
  return known_state_trace(trace);
}

/* For each input, a key that is negative if it is undecided and helps to decide a scan path. The
 * lowest is that of the input on most paths, and then goes by the name. */
static int64_t *rank_inputs(void *owner, const ScanTrace *trace, const TracedChains *traced) {
  const Netlist *logic = trace->logic;
  int64_t *key = MEM_ARRAY(owner, int64_t, logic->input_count);
  const Probe *shift = scan_trace_view(key, trace, VIEW_IDLE | VIEW_SHIFT);
  bool *listed = MEM_ARRAY(key, bool, logic->gate_count);
  IntList cone = {0};
  for (int cell = 0, paths = 0; cell < logic->cell_count && paths < MOST_PATHS; cell++) {
    if (!traced->by_scan[cell] || probe_is_source(shift, traced->links[cell].start))
      continue;
    paths++;
    probe_list_cone(key, shift, traced->links[cell].start, listed, &cone);
    while (cone.count > 0) {
      int gate = cone.items[--cone.count];
      listed[gate] = false;
      if (logic->kind[gate] == GATE_INPUT && scan_trace_undecided(trace, trace->source[gate]))
        key[trace->source[gate]] -= 2;
    }
  }
  for (int input = 0; input < logic->input_count; input++)
    key[input] -= key[input] < 0 && (strcasestr(trace->inputs[input].name, "mode") ||
                                     strcasestr(trace->inputs[input].name, "bypass"));
  return key;
}

static bool has_violation(const ScanPlan *plan, ViolationKind kind) {
  for (int i = 0; i < plan->violations.count; i++)
    if (plan->violations.items[i].kind == kind)
      return true;
  return false;
}

/* It has no chains if some are broken. */
static ScanMode try_mode(ScanTrace *trace, Port port) {
  trace->assumed.count = 0;
  LIST_PUSH(trace, trace->assumed, port);
  TracedChains *traced = trace_with_reset(trace);
  ScanMode mode = {mem_string(trace->plan, port.name), port.shift_value,
                   .compressed = traced && traced->codec};
  for (int i = 0;
       traced && !has_violation(trace->plan, VIOLATION_CHAIN) && i < traced->chains.count;
       i++, mode.chains++)
    mode.longest = max_int(mode.longest, traced->chains.items[i].count);
  mem_free(traced);
  return mode;
}

/* Compression is preferred. Plain chains count only if the design looks compressed. */
static bool list_modes(ScanTrace *trace, Port port, bool looks_compressed) {
  ScanPlan *plan = trace->plan;
  port.role = ROLE_TEST_MODE;
  for (port.shift_value = LOGIC_0; port.shift_value <= LOGIC_1; port.shift_value++) {
    ScanMode mode = try_mode(trace, port);
    if (mode.chains > 0)
      LIST_PUSH(plan, plan->modes, mode);
  }
  ScanMode *best = plan->modes.items;
  if (plan->modes.count == 2 &&
      (best[1].compressed > best[0].compressed ||
       (best[1].compressed == best[0].compressed && best[1].longest < best[0].longest)))
    best++;
  trace->assumed.count = 0;
  if (plan->modes.count == 0 || !(best->compressed || looks_compressed)) {
    plan->modes.count = 0;
    return false;
  }
  best->chosen = true;
  port.shift_value = best->level;
  LIST_PUSH(trace, trace->assumed, port);
  return true;
}

TracedChains *codec_modes_trace(ScanTrace *trace) {
  trace->plan->modes.count = 0;
  TracedChains *traced = trace_with_reset(trace);
  bool looks_compressed = has_violation(trace->plan, VIOLATION_COMPRESSION);
  if (!traced || traced->codec || trace->basic_rules ||
      !(looks_compressed || has_violation(trace->plan, VIOLATION_CHAIN)))
    return traced;
  int count = trace->logic->input_count;
  int64_t *key = rank_inputs(trace, trace, traced);
  int *order = order_identity(key, count);
  order_by_key(key, order, count, key);
  int trials = 0;
  while (trials < min_int(count, MOST_TRIALS) && key[order[trials]] < 0 &&
         !list_modes(trace, trace->inputs[order[trials++]], looks_compressed)) {
  }
  mem_free(key);
  return trials > 0 ? trace_with_reset(trace) : traced;
}
