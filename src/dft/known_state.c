/* The values that cells outside the chains are known to have: for good, once the set-up sequence
 * has run, or after each load. */
#include "sequence_sim.h"

#include <string.h>

enum { MOST_TRIALS = 32 }; /* each traces the whole design */

typedef struct {
  ScanTrace *trace;
  SequenceSim *set_up; /* as the sequence leaves the design */
  Port *declared;      /* for each input: the role that the user has given it, if any */
  uint8_t *resets;     /* for each input: the level that holds it off, or LOGIC_X */
  uint8_t *last;       /* likewise: that at which the sequence leaves it */
  uint8_t *held;       /* the trial at hand */
  uint8_t *best;
  int most_chained;
} Search;

static int chained_cells(const TracedChains *traced) {
  return traced ? traced->order.count : 0;
}

static bool has_unchained(const ScanTrace *trace, const TracedChains *traced) {
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    if (!(traced && traced->chained[cell]) &&
        scan_trace_plan(trace, cell)->model != STORAGE_TRANSPARENT)
      return true;
  return false;
}

/* Copies the cells that are known, and returns how many. */
static int take_constants(ScanTrace *trace, const SequenceSim *sim) {
  int count = 0;
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    trace->constant[cell] =
        scan_trace_in_memory(trace, cell) ? LOGIC_X : sequence_sim_state(sim, cell);
    count += trace->constant[cell] != LOGIC_X;
  }
  return count;
}

/* Sets the constants that the held inputs keep, besides the declared test modes. */
static int keep_constants(const Search *search, const uint8_t *held) {
  ScanTrace *trace = search->trace;
  memcpy(trace->inputs, search->declared, (size_t)trace->logic->input_count * sizeof(Port));
  SequenceSim *sim = sequence_sim_copy(trace, search->set_up);
  sequence_sim_forget(sim, held);
  int count = take_constants(trace, sim);
  mem_free(sim);
  return count;
}

/* Keeps the trial if more cells are then chained, or with `ties` as many. */
static bool try_held(Search *search, bool ties) {
  ScanTrace *trace = search->trace;
  if (keep_constants(search, search->held) == 0)
    return false;
  TracedChains *traced = scan_trace_run(trace, search->held);
  bool better = chained_cells(traced) + ties > search->most_chained;
  if (better) {
    search->most_chained = chained_cells(traced);
    memcpy(search->best, search->held, (size_t)trace->logic->input_count);
  }
  mem_free(traced);
  return better;
}

static void list_levels(Search *search, const SetupSequence *setup) {
  const ScanTrace *trace = search->trace;
  for (int input = 0; input < trace->logic->input_count; input++) {
    if (trace->inputs[input].role == ROLE_RESET)
      search->resets[input] = trace->inputs[input].shift_value;
    if (!trace->declared[input])
      search->declared[input].role = ROLE_DATA;
  }
  for (const SetupStep *step = setup->items; step < setup->items + setup->count; step++)
    for (int i = 0; i < step->drives.count; i++) {
      const Port *port = &trace->inputs[step->drives.items[i].input];
      uint8_t drive = step->drives.items[i].drive;
      if (port->role != ROLE_SCAN_ENABLE && port->role != ROLE_SCAN_IN)
        search->last[port - trace->inputs] = drive == DRIVE_PULSE ? port->shift_value : drive;
    }
}

/* A register keeps its value if its clock stops, or if the input that selects it does. So each
 * input of the sequence is tried alone, and then all, with the resets off. What is not needed is
 * let go. */
static void find_inputs_to_hold(Search *search) {
  int count = search->trace->logic->input_count;
  bool found = false;
  for (int input = 0, trials = 0; input <= count; input++) {
    if (input < count && (search->last[input] == LOGIC_X || trials++ >= MOST_TRIALS))
      continue;
    for (int other = 0; other < count; other++) {
      bool tried = search->last[other] != LOGIC_X && (other == input || input == count);
      search->held[other] = tried ? search->last[other] : search->resets[other];
    }
    found |= try_held(search, false);
  }
  for (int input = 0, trials = 0; found && input < count && trials < MOST_TRIALS; input++) {
    memcpy(search->held, search->best, (size_t)count);
    search->held[input] = LOGIC_X;
    if (search->best[input] != LOGIC_X && ++trials)
      try_held(search, true);
  }
}

static uint8_t *no_levels(void *owner, int count) {
  return memset(MEM_ARRAY(owner, uint8_t, count), LOGIC_X, (size_t)count);
}

/* The inputs' roles decide where the sequence starts from, so the constants must follow from the
 * roles that they lead to. */
static bool constants_hold(const ScanTrace *trace, const SetupSequence *setup) {
  SequenceSim *sim = sequence_sim_create(trace->plan, trace, false);
  sequence_sim_set_up(sim, setup);
  sequence_sim_forget(sim, NULL);
  bool hold = true;
  for (int cell = 0; cell < trace->logic->cell_count; cell++)
    hold &=
        trace->constant[cell] == LOGIC_X || trace->constant[cell] == sequence_sim_state(sim, cell);
  mem_free(sim);
  return hold;
}

TracedChains *known_state_trace(ScanTrace *trace) {
  const SetupSequence *setup = &trace->plan->signals->setup;
  TracedChains *traced = scan_trace_run(trace, NULL);
  if (setup->count == 0 || trace->basic_rules || !has_unchained(trace, traced))
    return traced;
  int inputs = trace->logic->input_count;
  int plain = chained_cells(traced);
  Search *search = MEM_NEW(trace, Search);
  *search = (Search){trace,
                     sequence_sim_create(search, trace, false),
                     mem_copy(search, trace->inputs, inputs, sizeof(Port)),
                     no_levels(search, inputs),
                     no_levels(search, inputs),
                     no_levels(search, inputs),
                     no_levels(search, inputs),
                     plain};
  sequence_sim_set_up(search->set_up, setup);
  list_levels(search, setup);
  try_held(search, false);
  find_inputs_to_hold(search);
  keep_constants(search, search->best);
  traced = scan_trace_run(trace, search->best);
  if (chained_cells(traced) < max_int(plain, 1) || !constants_hold(trace, setup)) {
    memset(trace->constant, LOGIC_X, (size_t)trace->logic->cell_count);
    traced = scan_trace_run(trace, NULL);
  }
  mem_free(search);
  return traced;
}

/* A line that was X throughout can spoil nothing, whatever it is stuck at. Scan cells end the walk:
 * the chain test vouches for them. */
static uint8_t *find_upsets(void *owner, const SequenceSim *sim, IntList *walk) {
  const ScanTrace *trace = sim->trace;
  const Netlist *logic = trace->logic;
  uint8_t *upsets = MEM_ARRAY(owner, uint8_t, logic->gate_count);
  while (walk->count > 0) {
    int gate = walk->items[--walk->count];
    if (upsets[gate] || !sim->seen[gate])
      continue;
    upsets[gate] = (uint8_t)((sim->seen[gate] >> 1) | (sim->seen[gate] & 1) << 1);
    for (int pin = logic->fanin_start[gate]; pin < logic->fanin_start[gate + 1]; pin++)
      if (sim->needed[pin])
        LIST_PUSH(upsets, *walk, logic->fanin[pin]);
    int cell = trace->source[gate];
    if (logic->kind[gate] != GATE_STATE || scan_trace_plan(trace, cell)->model == STORAGE_SCAN)
      continue;
    LIST_PUSH(upsets, *walk, logic->cells[cell].data);
    for (Tap tap = TAP_CLOCK; tap < TAP_COUNT; tap++)
      LIST_PUSH(upsets, *walk, scan_trace_tap(trace, cell, tap));
  }
  return upsets;
}

uint8_t *known_state_load(void *owner, const ScanTrace *trace, const TracedChains *traced) {
  const ScanPlan *plan = trace->plan;
  int longest = 0;
  for (int chain = 0; traced && chain < traced->chains.count; chain++)
    longest = max_int(longest, traced->chains.items[chain].count);
  SequenceSim *sim = NULL;
  if (longest > 0 && !trace->basic_rules && has_unchained(trace, traced)) {
    sim = sequence_sim_create(owner, trace, true);
    sequence_sim_set_up(sim, &plan->signals->setup);
    sequence_sim_forget(sim, NULL);
    sequence_sim_load(sim, min_int(longest, MOST_SIMULATED_SHIFTS));
  }
  IntList known = {0};
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    InstancePlan *own = scan_trace_plan(trace, cell);
    if (scan_trace_in_memory(trace, cell)) {
      bool at_zero = plan->pieces[trace->instance[cell] - plan->first_piece].starts_at_zero;
      own->value = at_zero ? LOGIC_0 : LOGIC_X;
      continue;
    }
    if (sim && own->model == STORAGE_NON_SCAN)
      own->value = sequence_sim_state(sim, cell);
    if (own->value != LOGIC_X)
      LIST_PUSH(owner, known, trace->logic->cells[cell].state);
  }
  return sim && known.count > 0 ? find_upsets(owner, sim, &known) : NULL;
}
