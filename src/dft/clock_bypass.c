/* Finding the test modes that switch flip-flops to a clock input. Each likely input is tried at
 * each level, on the logic before the clock pins that are not steady between pulses. */
#include "scan_trace.h"

#include <string.h>

/* What a gate of unknown value follows, besides one input. */
enum { LATCHED = -1, UNSTEADY = -2 };

enum { MOST_SINGLES = 64, MOST_PAIRED = 12, PER_FLIP_FLOP = 64 };

typedef struct {
  const ScanTrace *trace;
  IntList taps;       /* of the flip-flops that have no clock */
  IntList resets;     /* the asynchronous pins of unknown value */
  IntList cone;       /* the gates before those, in order */
  IntList candidates; /* 2 * input + level */
  uint8_t *value;     /* for each gate, in the trial at hand */
  int *follows;
} Search;

static bool named_active_low(const Port *port) {
  const char *ending = strrchr(port->name, '_');
  return ending && (strcasecmp(ending, "_n") == 0 || strcasecmp(ending, "_b") == 0);
}

/* A latch's state only enables a clock, as in a clock gate. */
static int follows_at(const Search *search, int gate) {
  const ScanTrace *trace = search->trace;
  const Netlist *logic = trace->logic;
  int source = trace->source[gate];
  if (logic->kind[gate] == GATE_INPUT)
    return trace->inputs[source].role == ROLE_CLOCK || scan_trace_undecided(trace, source)
               ? source
               : UNSTEADY;
  if (logic->kind[gate] == GATE_STATE)
    return scan_trace_is_flip_flop(trace, source) ? UNSTEADY : LATCHED;
  int found = logic->kind[gate] == GATE_X ? UNSTEADY : LATCHED;
  for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++) {
    int input = logic->fanin[pin];
    if (search->value[input] == LOGIC_X && search->follows[input] != LATCHED)
      found = found == LATCHED ? search->follows[input] : UNSTEADY;
  }
  return found;
}

static bool holds_a_reset_on(const Search *search) {
  for (int i = 0; i < search->resets.count; i++)
    if (search->value[search->resets.items[i]] == LOGIC_1)
      return true;
  return false;
}

/* The flip-flops that get a clock count most. Names break ties. Only an input that is named for
 * test may keep a flip-flop reset. */
static int64_t try_levels(const Search *search, const int *held, int count) {
  const ScanTrace *trace = search->trace;
  const Netlist *logic = trace->logic;
  runtime_poll(trace->runtime);
  int64_t names = 0;
  bool for_test = true;
  for (int i = 0; i < count; i++) {
    const Port *input = &trace->inputs[held[i] / 2];
    search->value[input->gate] = (uint8_t)(held[i] % 2);
    for_test &= scan_trace_named_for_test(input);
    names +=
        2 * !scan_trace_named_like_clock(input) +
        (scan_trace_named_for_test(input) ? 4 + 8 * (held[i] % 2 != named_active_low(input)) : 0);
  }
  for (const int *gate = search->cone.items; gate < search->cone.items + search->cone.count;
       gate++) {
    if (logic->kind[*gate] > GATE_STATE)
      search->value[*gate] =
          gate_value(logic->kind[*gate], logic->fanin + logic->fanin_start[*gate],
                     netlist_fanin_count(logic, *gate), search->value);
    search->follows[*gate] = follows_at(search, *gate);
  }
  int64_t clocked = 0;
  int clock_merit = 0;
  for (int i = 0; i < search->taps.count; i++) {
    int input = search->follows[search->taps.items[i]];
    if (search->value[search->taps.items[i]] != LOGIC_X || input < 0)
      continue;
    const Port *clock = &trace->inputs[input];
    if (clock->role != ROLE_CLOCK && !scan_trace_named_like_clock(clock))
      continue;
    clocked++;
    clock_merit =
        max_int(clock_merit, 16 * (clock->role == ROLE_CLOCK) + scan_trace_named_for_test(clock));
  }
  for (int i = 0; i < count; i++)
    search->value[trace->inputs[held[i] / 2].gate] = LOGIC_X;
  return clocked > 0 && (for_test || !holds_a_reset_on(search))
             ? PER_FLIP_FLOP * clocked + clock_merit + names
             : 0;
}

/* `in_cone` has the logic before the clock pins, and gains that before the asynchronous pins. */
static void list_cone(Search *search, const Probe *probe, bool *in_cone) {
  const ScanTrace *trace = search->trace;
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    for (Tap reset = TAP_CLEAR; reset <= TAP_PRESET; reset++) {
      int tap = scan_trace_tap(trace, cell, reset);
      in_cone[tap] = scan_trace_is_flip_flop(trace, cell) && probe->value[tap] == LOGIC_X;
      if (in_cone[tap])
        LIST_PUSH(search, search->resets, tap);
    }
  probe_gather(probe, in_cone);
  for (int gate = 0; gate < trace->logic->gate_count; gate++)
    if (in_cone[gate])
      LIST_PUSH(search, search->cone, gate);
}

static Search *start_search(const ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  Search *search = MEM_NEW(trace->plan, Search);
  const Probe *idle = scan_trace_view(search, trace, VIEW_IDLE);
  const Probe *probe = scan_trace_view(search, trace, VIEW_ANY_TIME);
  *search =
      (Search){trace, .value = probe->value, .follows = MEM_ARRAY(search, int, logic->gate_count)};
  bool *in_cone = MEM_ARRAY(search, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
    in_cone[tap] = scan_trace_is_flip_flop(trace, cell) && idle->value[tap] == LOGIC_X;
    if (in_cone[tap])
      LIST_PUSH(search, search->taps, tap);
  }
  probe_gather(probe, in_cone);
  for (int named = 1; named >= 0; named--)
    for (int entry = 0; entry < 2 * logic->input_count; entry++)
      if (in_cone[trace->inputs[entry / 2].gate] && scan_trace_undecided(trace, entry / 2) &&
          scan_trace_may_hold(trace, &trace->inputs[entry / 2]) &&
          scan_trace_named_for_test(&trace->inputs[entry / 2]) == named)
        LIST_PUSH(search, search->candidates, entry);
  if (search->candidates.count > 0)
    list_cone(search, probe, in_cone);
  return search;
}

/* Two inputs together are tried only if no one will do. Returns how many it puts in `best`. */
static int choose_levels(const Search *search, int best[2]) {
  const int *candidates = search->candidates.items;
  int64_t best_merit = 0;
  for (int count = 1; count <= 2; count++) {
    int end = min_int(search->candidates.count, 2 * (count == 1 ? MOST_SINGLES : MOST_PAIRED));
    for (int first = 0; first < end; first++)
      for (int second = 0; second < (count == 1 ? 1 : first / 2 * 2); second++) {
        int held[] = {candidates[first], candidates[second]};
        int64_t merit = try_levels(search, held, count);
        if (merit > best_merit) {
          best_merit = merit;
          memcpy(best, held, sizeof held);
        }
      }
    if (best_merit > 0)
      return count;
  }
  return 0;
}

bool clock_bypasses_find(ScanTrace *trace) {
  Search *search = start_search(trace);
  int best[2] = {0};
  int count = choose_levels(search, best);
  mem_free(search);
  for (int i = 0; i < count; i++) {
    trace->inputs[best[i] / 2].role = ROLE_TEST_MODE;
    trace->inputs[best[i] / 2].shift_value = (uint8_t)(best[i] % 2);
  }
  return count > 0;
}
