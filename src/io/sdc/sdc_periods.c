/* Where SDC's clocks go, and so at what speed each clock input is tested. */
#include "sdc_state.h"

#include <math.h>
#include <string.h>

/* Periods that differ by less are the same but for rounding. */
static const double tolerance = 1 + 1e-6;

typedef enum { UNREACHED, REACHED, BARRED } Mark;

static void spread_clock(const Netlist *netlist, uint8_t *mark) {
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate];
         mark[gate] == UNREACHED && pin < netlist->fanin_start[gate + 1]; pin++)
      mark[gate] = mark[netlist->fanin[pin]] == REACHED ? REACHED : UNREACHED;
}

/* A controller's capture pulses are those of whichever clock reaches it, but for its shift clock.
 */
static bool pass_controllers(const Netlist *netlist, uint8_t *mark) {
  bool passed = false;
  for (int i = 0; i < netlist->controllers.count; i++) {
    const ClockController *own = &netlist->controllers.items[i];
    bool reaches = mark[own->driver] == REACHED;
    for (int line = 0;
         line < netlist->input_count + netlist->output_count && line < netlist->line_count; line++)
      reaches |= mark[netlist->lines[line].gate] == REACHED &&
                 strcmp(netlist->lines[line].name, netlist->inputs[own->fast_clock].name) == 0;
    if (reaches && mark[netlist->inputs[own->shift_clock].gate] != REACHED) {
      mark[netlist->inputs[own->output].gate] = REACHED;
      passed = true;
    }
  }
  return passed;
}

/* For each gate. Timing analysis stops a clock at a constant, at a disabled pin and at the source
 * of another clock. The tester's pulse stops only at a constant. */
static uint8_t *follow_clock(const Sdc *sdc, const SdcClock *clock, SdcLevels levels) {
  const Netlist *netlist = sdc->netlist;
  runtime_poll(sdc->host->runtime);
  uint8_t *mark = sdc_constants(sdc->scratch, sdc, levels);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    mark[gate] = mark[gate] == LOGIC_X ? UNREACHED : BARRED;
  for (int line = 0; levels != LEVELS_OF_TEST && line < netlist->line_count; line++)
    if (sdc->mode.disabled[line] || sdc->mode.stops_clock[line])
      mark[netlist->lines[line].gate] = BARRED;
  for (int i = 0; i < clock->sources.count; i++) {
    uint8_t *source = &mark[netlist->lines[clock->sources.items[i]].gate];
    *source = *source == BARRED ? BARRED : REACHED;
  }
  for (int other = 0; levels != LEVELS_OF_TEST && other < sdc->clocks.count; other++)
    for (int i = 0; i < sdc->clocks.items[other].sources.count; i++) {
      uint8_t *source = &mark[netlist->lines[sdc->clocks.items[other].sources.items[i]].gate];
      *source = *source == REACHED ? REACHED : BARRED;
    }
  spread_clock(netlist, mark);
  if (pass_controllers(netlist, mark))
    spread_clock(netlist, mark);
  return mark;
}

static IntList cells_reached(void *owner, const Sdc *sdc, const SdcClock *clock, SdcLevels levels) {
  const Netlist *netlist = sdc->netlist;
  uint8_t *mark = follow_clock(sdc, clock, levels);
  IntList cells = {0};
  for (int cell = 0; cell < netlist->cell_count; cell++)
    if (netlist->clocking[cell].pin != NO_CLOCK && mark[netlist->clocking[cell].pin] == REACHED)
      LIST_PUSH(owner, cells, cell);
  mem_free(mark);
  return cells;
}

const IntList *sdc_clock_cells(Sdc *sdc, int clock) {
  SdcClock *own = &sdc->clocks.items[clock];
  if (own->cells_as_of != sdc->revision) {
    IntList cells = cells_reached(sdc, sdc, own, LEVELS_OF_USE);
    mem_free(own->cells.items);
    own->cells = cells;
    own->cells_as_of = sdc->revision;
  }
  return &own->cells;
}

/* The instance of a non-scan cell, unless it is that of the one before. */
static int new_instance(const Sdc *sdc, int cell) {
  const NonScanCell *cells = sdc->netlist->non_scan.items;
  return cell > 0 && cells[cell - 1].name == cells[cell].name &&
                 cells[cell - 1].clock.input == cells[cell].clock.input
             ? NO_NAME
             : names_find(sdc->circuit->instance_names, cells[cell].name);
}

IntList sdc_clock_non_scan(const Sdc *sdc, int clock) {
  IntList instances = {0};
  const Netlist *netlist = sdc->netlist;
  uint8_t *mark = netlist->non_scan.count > 0
                      ? follow_clock(sdc, &sdc->clocks.items[clock], LEVELS_OF_USE)
                      : NULL;
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    int pin = netlist->non_scan.items[cell].clock.pin;
    if (pin != NO_CLOCK && mark[pin] == REACHED && new_instance(sdc, cell) != NO_NAME)
      LIST_PUSH(sdc->scratch, instances, new_instance(sdc, cell));
  }
  mem_free(mark);
  return instances;
}

int sdc_clock_input(const Sdc *sdc, int line) {
  const Netlist *netlist = sdc->netlist;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK &&
        strcmp(netlist->inputs[input].name, netlist->lines[line].name) == 0)
      return input;
  return NO_CLOCK;
}

/* That of the named master; or the longest among the clocks at its source. */
static double master_period(const Sdc *sdc, const SdcClock *generated, uint8_t *const *marks) {
  if (generated->master != NO_MASTER)
    return sdc->clocks.items[generated->master].timing.period;
  double period = 0;
  for (int clock = 0; generated->master_line >= 0 && clock < sdc->clocks.count; clock++)
    if (&sdc->clocks.items[clock] != generated &&
        marks[clock][sdc->netlist->lines[generated->master_line].gate] == REACHED)
      period = fmax(period, sdc->clocks.items[clock].timing.period);
  return period;
}

/* A master may be defined later, or be generated itself. */
static void find_generated_periods(const Sdc *sdc) {
  uint8_t **marks = MEM_ARRAY(sdc->scratch, uint8_t *, sdc->clocks.count);
  int generated = 0;
  for (int clock = 0; clock < sdc->clocks.count; clock++)
    generated += sdc->clocks.items[clock].ratio > 0;
  for (int clock = 0; generated > 0 && clock < sdc->clocks.count; clock++)
    marks[clock] = mem_move(follow_clock(sdc, &sdc->clocks.items[clock], LEVELS_OF_USE), marks);
  for (int round = 0; round < generated; round++) {
    runtime_poll(sdc->host->runtime);
    for (SdcClock *own = sdc->clocks.items; own < sdc->clocks.items + sdc->clocks.count; own++)
      if (own->ratio > 0)
        own->timing.period = own->ratio * master_period(sdc, own, marks);
  }
  mem_free(marks);
}

static void offer(ClockTiming *best, ClockTiming timing) {
  if (timing.period > best->period)
    *best = timing;
}

/* An input runs at the longest period among the first of these that it has. */
enum { AT_ITS_PORT, ON_ITS_WAY, AT_ITS_CELLS, CLAIM_COUNT };

static void find_input_clocks(Sdc *sdc) {
  const Netlist *netlist = sdc->netlist;
  ClockTiming(*claims)[CLAIM_COUNT] = mem_alloc(sdc->scratch, netlist->input_count, sizeof *claims);
  for (int clock = 0; clock < sdc->clocks.count; clock++) {
    const SdcClock *own = &sdc->clocks.items[clock];
    for (int i = 0; i < own->sources.count; i++) {
      int input = sdc_clock_input(sdc, own->sources.items[i]);
      if (input != NO_CLOCK)
        offer(&claims[input][AT_ITS_PORT], own->timing);
    }
    const IntList lists[] = {cells_reached(sdc->scratch, sdc, own, LEVELS_OF_TEST),
                             *sdc_clock_cells(sdc, clock)};
    for (int list = 0; list < 2; list++)
      for (int i = 0; i < lists[list].count; i++) {
        int input = netlist->clocking[lists[list].items[i]].input;
        if (input != NO_CLOCK)
          offer(&claims[input][ON_ITS_WAY + list], own->timing);
      }
  }
  sdc->input_clocks = MEM_ARRAY(sdc, ClockTiming, netlist->input_count);
  for (int input = 0; input < netlist->input_count; input++)
    for (int claim = 0; claim < CLAIM_COUNT && sdc->input_clocks[input].period == 0; claim++)
      sdc->input_clocks[input] = claims[input][claim];
}

static void add_between(const Sdc *sdc, bool hold, IntList from, IntList to) {
  exceptions_merge(sdc->exceptions, &(Exception){hold, 2, (IntList[]){from, to}});
}

/* The period at which a cell is tested; 0 if the SDC does not say. */
static double tested_period(const Sdc *sdc, int cell) {
  int input = sdc->netlist->clocking[cell].input;
  return input == NO_CLOCK ? 0 : sdc->input_clocks[input].period;
}

/* Such as those behind a divider that the test bypasses. A path that has a fast clock at both ends,
 * or only such at one, is timed at the fast period. */
static void except_slow_cells(Sdc *sdc) {
  enum { FAST = 1, SLOW = 2 };
  uint8_t *clocks = MEM_ARRAY(sdc->scratch, uint8_t, sdc->netlist->cell_count);
  for (int clock = 0; clock < sdc->clocks.count; clock++) {
    const IntList *cells = sdc_clock_cells(sdc, clock);
    for (int i = 0; i < cells->count; i++)
      clocks[cells->items[i]] |=
          sdc->clocks.items[clock].timing.period > tolerance * tested_period(sdc, cells->items[i])
              ? SLOW
              : FAST;
  }
  IntList only_slow = {0};
  IntList also_slow = {0};
  for (int cell = 0; cell < sdc->netlist->cell_count; cell++) {
    if (clocks[cell] == SLOW && tested_period(sdc, cell) > 0)
      LIST_PUSH(sdc->scratch, only_slow, point_of_cell(cell));
    if (clocks[cell] & SLOW)
      LIST_PUSH(sdc->scratch, also_slow, point_of_cell(cell));
  }
  if (only_slow.count == 0)
    return;
  add_between(sdc, false, only_slow, also_slow);
  add_between(sdc, false, also_slow, only_slow);
}

static void except_unclocked_cells(const Sdc *sdc, bool hold) {
  bool *clocked = MEM_ARRAY(sdc->scratch, bool, sdc->netlist->cell_count);
  for (const SdcClock *own = sdc->clocks.items; own < sdc->clocks.items + sdc->clocks.count;
       own++) {
    IntList cells = cells_reached(clocked, sdc, own, hold ? LEVELS_OF_DATA : LEVELS_OF_USE);
    for (int i = 0; i < cells.count; i++)
      clocked[cells.items[i]] = true;
  }
  IntList points = {0};
  for (int cell = 0; cell < sdc->netlist->cell_count; cell++)
    if (!clocked[cell] && tested_period(sdc, cell) > 0)
      LIST_PUSH(sdc->scratch, points, point_of_cell(cell));
  if (points.count == 0)
    return;
  add_between(sdc, hold, points, (IntList){0});
  add_between(sdc, hold, (IntList){0}, points);
}

/* Likewise for a non-scan cell that is not timed at the period of its test alone. */
static void except_non_scan_cells(const Sdc *sdc) {
  const Netlist *netlist = sdc->netlist;
  double *slowest = MEM_ARRAY(sdc->scratch, double, sdc->circuit->instances.count);
  for (int clock = 0; netlist->non_scan.count > 0 && clock < sdc->clocks.count; clock++) {
    IntList instances = sdc_clock_non_scan(sdc, clock);
    for (int i = 0; i < instances.count; i++)
      slowest[instances.items[i]] =
          fmax(slowest[instances.items[i]], sdc->clocks.items[clock].timing.period);
  }
  IntList sets[3] = {{0}};
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    int input = netlist->non_scan.items[cell].clock.input;
    int instance = new_instance(sdc, cell);
    double tested = input == NO_CLOCK ? 0 : sdc->input_clocks[input].period;
    if (instance != NO_NAME && tested > 0 &&
        (slowest[instance] == 0 || slowest[instance] > tolerance * tested))
      sdc_add_pins(sdc, &sets[1], instance, PIN_OUTPUT);
  }
  for (int hold = 0; sets[1].count > 0 && hold < 2; hold++)
    exceptions_merge(sdc->exceptions, &(Exception){hold, 3, sets});
}

void sdc_apply_periods(Sdc *sdc) {
  find_generated_periods(sdc);
  find_input_clocks(sdc);
  except_slow_cells(sdc);
  except_unclocked_cells(sdc, false);
  except_unclocked_cells(sdc, true);
  except_non_scan_cells(sdc);
}
