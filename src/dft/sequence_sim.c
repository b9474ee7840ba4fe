#include "sequence_sim.h"

#include <string.h>

/* After so many rounds of one event, a cell that still changes becomes X. */
enum { MOST_ROUNDS = 32 };

/* Past this, nothing is known of a step that is still changing the state. */
#define MOST_WORK INT64_C(2000000000)

SequenceSim *sequence_sim_create(void *owner, const ScanTrace *trace, bool records) {
  const Netlist *logic = trace->logic;
  SequenceSim *sim = MEM_NEW(owner, SequenceSim);
  int *through = MEM_ARRAY(sim, int, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++)
    through[gate] = NO_INDEX;
  *sim = (SequenceSim){trace, probe_create(sim, logic, through),
                       MEM_ARRAY(sim, uint8_t, logic->cell_count),
                       .data = MEM_ARRAY(sim, uint8_t, logic->cell_count)};
  memset(sim->clock, LOGIC_X, (size_t)logic->cell_count);
  memset(sim->data, LOGIC_X, (size_t)logic->cell_count);
  if (records) {
    sim->seen = MEM_ARRAY(sim, uint8_t, logic->gate_count);
    sim->needed = MEM_ARRAY(sim, bool, logic->fanin_start[logic->gate_count]);
  }
  return sim;
}

SequenceSim *sequence_sim_copy(void *owner, const SequenceSim *sim) {
  const Netlist *logic = sim->trace->logic;
  SequenceSim *copy = sequence_sim_create(owner, sim->trace, false);
  memcpy(copy->probe->value, sim->probe->value, (size_t)logic->gate_count);
  memcpy(copy->clock, sim->clock, (size_t)logic->cell_count);
  memcpy(copy->data, sim->data, (size_t)logic->cell_count);
  return copy;
}

static uint8_t either_of(uint8_t a, uint8_t b) {
  return a == b ? a : LOGIC_X;
}

/* `value`, unless `control` may put `forced` in its place. */
static uint8_t unless(uint8_t value, uint8_t control, uint8_t forced) {
  return control == LOGIC_0 ? value : control == LOGIC_1 ? forced : either_of(value, forced);
}

static uint8_t next_state(SequenceSim *sim, int cell) {
  const ScanTrace *trace = sim->trace;
  const uint8_t *value = sim->probe->value;
  uint8_t clock = value[scan_trace_tap(trace, cell, TAP_CLOCK)];
  uint8_t data = value[trace->logic->cells[cell].data];
  uint8_t state = sequence_sim_state(sim, cell);
  uint8_t was = sim->clock[cell];
  if (scan_trace_instance(trace, cell)->type->kind == CELL_LATCH)
    state = unless(state,
                   was != LOGIC_0 && clock == LOGIC_0 && data != sim->data[cell] ? LOGIC_X : clock,
                   data);
  else if (!scan_trace_has_clock(trace, cell))
    state = LOGIC_X;
  else if (was != LOGIC_1 && clock != LOGIC_0)
    state = unless(state, was == LOGIC_0 ? clock : LOGIC_X, either_of(data, sim->data[cell]));
  sim->clock[cell] = clock;
  sim->data[cell] = data;
  uint8_t clear = value[scan_trace_tap(trace, cell, TAP_CLEAR)];
  uint8_t preset = value[scan_trace_tap(trace, cell, TAP_PRESET)];
  if (clear != LOGIC_0 && preset != LOGIC_0)
    return LOGIC_X;
  return unless(unless(state, preset, LOGIC_1), clear, LOGIC_0);
}

static void record(const SequenceSim *sim) {
  const Netlist *logic = sim->trace->logic;
  const uint8_t *value = sim->probe->value;
  for (int gate = 0; gate < logic->gate_count; gate++) {
    if (value[gate] == LOGIC_X)
      continue;
    sim->seen[gate] |= (uint8_t)(1 << value[gate]);
    int first = logic->fanin_start[gate];
    int end = logic->fanin_start[gate + 1];
    int deciding = gate_is_parity(logic->kind[gate]) ? end : first;
    while (deciding < end &&
           value[logic->fanin[deciding]] != gate_controlling_value(logic->kind[gate]))
      deciding++;
    for (int pin = first; pin < end; pin++)
      sim->needed[pin] |= deciding == end || pin == deciding;
  }
}

/* Gives the inputs these levels, and lets the cells settle. */
static void apply(SequenceSim *sim, const uint8_t *levels) {
  const Netlist *logic = sim->trace->logic;
  uint8_t *value = sim->probe->value;
  uint8_t *next = MEM_ARRAY(sim, uint8_t, logic->cell_count);
  for (int input = 0; input < logic->input_count; input++)
    value[logic->inputs[input].gate] = levels[input];
  for (int round = 0, changes = 1; changes > 0; round++) {
    runtime_poll(sim->trace->runtime);
    probe_evaluate(sim->probe);
    sim->work += logic->gate_count;
    if (sim->seen)
      record(sim);
    for (int cell = 0; cell < logic->cell_count; cell++)
      next[cell] = next_state(sim, cell);
    changes = 0;
    for (int cell = 0; cell < logic->cell_count; cell++) {
      uint8_t *state = &value[logic->cells[cell].state];
      uint8_t settled = round < MOST_ROUNDS ? next[cell] : either_of(next[cell], *state);
      changes += settled != *state;
      *state = settled;
    }
  }
  mem_free(next);
}

/* `drives` has a level or DRIVE_PULSE for each input. Returns whether any cell changed. */
static bool run_cycle(SequenceSim *sim, const uint8_t *drives) {
  const ScanTrace *trace = sim->trace;
  const Netlist *logic = trace->logic;
  uint8_t *levels = MEM_ARRAY(sim, uint8_t, logic->input_count);
  uint8_t *before = MEM_ARRAY(levels, uint8_t, logic->cell_count);
  for (int cell = 0; cell < logic->cell_count; cell++)
    before[cell] = sequence_sim_state(sim, cell);
  for (int phase = 0; phase < 3; phase++) {
    for (int input = 0; input < logic->input_count; input++)
      levels[input] = drives[input] == DRIVE_PULSE ? trace->inputs[input].shift_value ^ (phase == 1)
                                                   : drives[input];
    apply(sim, levels);
  }
  bool changed = false;
  for (int cell = 0; cell < logic->cell_count; cell++)
    changed |= before[cell] != sequence_sim_state(sim, cell);
  mem_free(levels);
  return changed;
}

static uint8_t *levels_in_view(SequenceSim *sim, int view) {
  uint8_t *levels = MEM_ARRAY(sim, uint8_t, sim->trace->logic->input_count);
  for (int input = 0; input < sim->trace->logic->input_count; input++)
    levels[input] = scan_trace_level(&sim->trace->inputs[input], view);
  return levels;
}

void sequence_sim_set_up(SequenceSim *sim, const SetupSequence *setup) {
  const Netlist *logic = sim->trace->logic;
  uint8_t *drives = levels_in_view(sim, VIEW_IDLE | VIEW_SHIFT);
  for (int input = 0; input < logic->input_count; input++)
    if (sim->trace->inputs[input].kind == PORT_CONTROLLER)
      drives[input] = LOGIC_X;
  for (int step = 0; step < setup->count; step++) {
    setup_sequence_advance(setup, step, sim->trace->inputs, drives);
    int repeats = setup->items[step].repeats;
    for (int done = 0; done < repeats && (run_cycle(sim, drives) || done == 0); done++)
      for (int cell = 0; sim->work > MOST_WORK && cell < logic->cell_count; cell++, repeats = 0)
        sim->probe->value[logic->cells[cell].state] = LOGIC_X;
  }
  mem_free(drives);
}

void sequence_sim_forget(SequenceSim *sim, const uint8_t *held) {
  uint8_t *levels = levels_in_view(sim, VIEW_ANY_TIME);
  for (int input = 0; held && input < sim->trace->logic->input_count; input++)
    levels[input] = held[input] == LOGIC_X ? levels[input] : held[input];
  apply(sim, levels);
  mem_free(levels);
}

void sequence_sim_load(SequenceSim *sim, int shifts) {
  uint8_t *drives = levels_in_view(sim, VIEW_IDLE | VIEW_SHIFT);
  apply(sim, drives);
  for (int input = 0; input < sim->trace->logic->input_count; input++)
    if (sim->trace->inputs[input].role == ROLE_CLOCK)
      drives[input] = DRIVE_PULSE;
  while (shifts-- > 0 && run_cycle(sim, drives)) {
  }
  mem_free(drives);
}
