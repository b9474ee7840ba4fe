#include "lcpsh/procedure/schedule.h"

#include "lcpsh/base/memory.h"

typedef struct {
  const Netlist *netlist;
  const Procedure *procedure;
  const Chains *chains;
  Schedule *schedule;
  uint8_t *held;   /* for each cell, what the patterns since its chain's last load ask of it */
  int *loaded_at;  /* for each chain, the step of that load */
  bool *disturbed; /* for each chain: has it been clocked since? */
} Tester;

static bool pulses(const Procedure *procedure, const Chains *chains, const uint8_t *pattern,
                   int chain, Pulse pulse) {
  if (pulse == PULSE_LAUNCH && !procedure_at_speed(procedure))
    return false;
  if (procedure->clock_group_count == 0)
    return true;
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++) {
    int group = procedure->clock_group[chains->cells[at]];
    if (pattern[procedure_clock_column(procedure, group, pulse)] != LOGIC_0)
      return true;
  }
  return false;
}

static void list_pulses(Schedule *schedule, const Procedure *procedure, const Chains *chains) {
  Groups *groups[] = {&schedule->pulsed[PULSE_LAUNCH], &schedule->pulsed[PULSE_CAPTURE],
                      &schedule->clocked};
  uint8_t *pattern = MEM_ARRAY(schedule, uint8_t, schedule->applied->width);
  for (int kind = 0; kind < 3; kind++) {
    IntList list = {0};
    groups[kind]->start = MEM_ARRAY(schedule, int, schedule->pattern_count + 1);
    for (int row = 0; row < schedule->pattern_count; row++) {
      patterns_unpack(schedule->applied, row, pattern);
      for (int chain = 0; chain < chains->count; chain++)
        if ((kind != PULSE_CAPTURE && pulses(procedure, chains, pattern, chain, PULSE_LAUNCH)) ||
            (kind != PULSE_LAUNCH && pulses(procedure, chains, pattern, chain, PULSE_CAPTURE)))
          LIST_PUSH(schedule, list, chain);
      groups[kind]->start[row + 1] = list.count;
    }
    groups[kind]->items = list.items;
  }
  mem_free(pattern);
}

uint8_t schedule_reset_off(const Netlist *netlist, const Procedure *procedure, int column) {
  const Port *port = procedure_column_port(procedure, netlist, column);
  return port && port->role == ROLE_RESET ? port->shift_value : LOGIC_X;
}

/* Turns off the resets that a pattern leaves open. Returns whether any is on. */
static bool settle_resets(const Tester *tester, int row, const uint8_t *pattern) {
  bool on = false;
  for (int column = 0; column < procedure_data_width(tester->procedure); column++) {
    uint8_t off = schedule_reset_off(tester->netlist, tester->procedure, column);
    if (off != LOGIC_X && pattern[column] == LOGIC_X)
      patterns_set(tester->schedule->applied, row, column, off);
    on |= (off ^ pattern[column]) == 1;
  }
  return on;
}

static bool conflicts(const Tester *tester, int chain, const uint8_t *cells) {
  const Chains *chains = tester->chains;
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
    if ((tester->held[chains->cells[at]] ^ cells[chains->cells[at]]) == 1)
      return true;
  return false;
}

static void hold(const Tester *tester, int chain, const uint8_t *cells) {
  const Chains *chains = tester->chains;
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
    if (cells[chains->cells[at]] != LOGIC_X)
      tester->held[chains->cells[at]] = cells[chains->cells[at]];
}

/* Gives what a chain has held to each pattern since its last load, and forgets it. */
static void release(const Tester *tester, int chain, int step) {
  const Chains *chains = tester->chains;
  int first = tester->loaded_at[chain];
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++) {
    int cell = chains->cells[at];
    for (int row = first; step - first > 1 && row < step; row++)
      patterns_set(tester->schedule->applied, row, procedure_cell_column(tester->procedure, cell),
                   tester->held[cell]);
    tester->held[cell] = LOGIC_X;
  }
  tester->loaded_at[chain] = step;
}

static void list_shifts(const Tester *tester, uint8_t *pattern) {
  Schedule *schedule = tester->schedule;
  const Chains *chains = tester->chains;
  const uint8_t *cells = chains->one_at_a_time ? procedure_cells(tester->procedure, pattern) : NULL;
  IntList shifted = {0};
  bool was_reset = false;
  for (int step = 0; step <= schedule->pattern_count; step++) {
    bool last = step == schedule->pattern_count;
    if (!last)
      patterns_unpack(schedule->applied, step, pattern);
    for (int chain = 0; chain < chains->count; chain++) {
      bool shifts = step == 0 || !chains->one_at_a_time || tester->disturbed[chain] ||
                    (!last && (was_reset || conflicts(tester, chain, cells)));
      if (shifts)
        LIST_PUSH(schedule, shifted, chain);
      if (cells && (shifts || last))
        release(tester, chain, step);
      if (cells)
        hold(tester, chain, cells);
      tester->disturbed[chain] = false;
    }
    schedule->shifted.start[step + 1] = shifted.count;
    was_reset = !last && chains->one_at_a_time && settle_resets(tester, step, pattern);
    for (int at = schedule->clocked.start[step]; !last && at < schedule->clocked.start[step + 1];
         at++)
      tester->disturbed[schedule->clocked.items[at]] = true;
  }
  schedule->shifted.items = shifted.items;
  schedule->loads = shifted.count;
}

int64_t schedule_plain_cycles(const Procedure *procedure, int length, int pattern_count) {
  if (pattern_count == 0)
    return 0;
  return ((int64_t)length + procedure_cycle_count(procedure)) * pattern_count + length;
}

Schedule *schedule_create(void *owner, const Netlist *netlist, const Procedure *procedure,
                          const Chains *chains, const Patterns *patterns) {
  Schedule *schedule = MEM_NEW(owner, Schedule);
  int count = schedule->pattern_count = patterns->count;
  schedule->applied = patterns_copy(schedule, patterns);
  schedule->shifted.start = MEM_ARRAY(schedule, int, (int64_t)count + 2);
  list_pulses(schedule, procedure, chains);
  if (count == 0)
    return schedule;

  void *scratch = mem_scope(schedule);
  Tester tester = {netlist,
                   procedure,
                   chains,
                   schedule,
                   MEM_ARRAY(scratch, uint8_t, procedure->cell_count),
                   MEM_ARRAY(scratch, int, chains->count),
                   MEM_ARRAY(scratch, bool, chains->count)};
  list_shifts(&tester, MEM_ARRAY(scratch, uint8_t, patterns->width));
  mem_free(scratch);

  for (int row = 0; row < count; row++)
    schedule->several += schedule->clocked.start[row + 1] - schedule->clocked.start[row] > 1;
  schedule->cycles = schedule_plain_cycles(
      procedure, chains->one_at_a_time ? 0 : procedure_shifts(procedure, chains), count);
  for (int at = 0; chains->one_at_a_time && at < schedule->loads; at++)
    schedule->cycles += chains_length(chains, schedule->shifted.items[at]);
  return schedule;
}

void schedule_share(const Schedule *schedule, const Procedure *procedure, const Chains *chains,
                    Patterns *filled) {
  const Groups *shifted = &schedule->shifted;
  for (int row = 0; row < filled->count; row++)
    patterns_overlay(filled, row, schedule->applied, row);
  for (int row = 1; row < filled->count; row++)
    for (int chain = 0, next = shifted->start[row]; chain < chains->count; chain++) {
      bool loaded = next < shifted->start[row + 1] && shifted->items[next] == chain;
      next += loaded;
      for (int at = chains->start[chain]; !loaded && at < chains->start[chain + 1]; at++) {
        int column = procedure_cell_column(procedure, chains->cells[at]);
        patterns_set(filled, row, column, patterns_get(filled, row - 1, column));
      }
    }
}
