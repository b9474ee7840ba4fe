#include "lcpsh/procedure/tester_timing.h"

#include "lcpsh/base/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* Two events that are this far apart, in nanoseconds, keep their order when rounded. */
static const double least_gap = 0.001;

/* The pulse is late and short, so that the next inputs follow it closely without racing cells of
 * either edge. */
static const TesterTiming defaults = {.slow = {100, 0.80, 0.85, 0.95, false, false},
                                      .fast = {10, 0.80, 0.85, 0.95, false, false}};

/* A cell that acts at the end of the pulse is timed for half a period after those at its start. */
static const TesterTiming half_period_defaults = {.slow = {100, 0.40, 0.45, 0.95, false, false},
                                                  .fast = {10, 0.40, 0.45, 0.95, false, false}};

const TesterTiming *tester_timing_or_default(const TesterTiming *timing, const Netlist *netlist) {
  if (timing)
    return timing;
  return netlist_has_trailing_cells(netlist) ? &half_period_defaults : &defaults;
}

static void push_step(TesterTiming *timing, int repeats, const SetupDrive *drives, int count) {
  SetupStep step = {.repeats = repeats};
  for (int i = 0; i < count; i++)
    LIST_PUSH(timing, step.drives, drives[i]);
  LIST_PUSH(timing, timing->setup, step);
}

TesterTiming *tester_timing_copy(void *owner, const TesterTiming *timing, const Netlist *netlist) {
  timing = tester_timing_or_default(timing, netlist);
  TesterTiming *copy = MEM_NEW(owner, TesterTiming);
  *copy = (TesterTiming){timing->slow, timing->fast, .setup_cycles = timing->setup_cycles};
  for (int input = 0; input < timing->clocks.count; input++)
    LIST_PUSH(copy, copy->clocks, timing->clocks.items[input]);
  copy->setup = setup_sequence_copy(copy, &timing->setup);
  return copy;
}

ClockTiming tester_timing_clock(const TesterTiming *timing, int input) {
  return input < timing->clocks.count ? timing->clocks.items[input] : (ClockTiming){0};
}

ClockTiming *tester_timing_edit_clock(TesterTiming *timing, int input) {
  while (timing->clocks.count <= input)
    LIST_PUSH(timing, timing->clocks, (ClockTiming){0});
  return &timing->clocks.items[input];
}

void tester_timing_forget_periods(TesterTiming *timing) {
  for (int input = 0; input < timing->clocks.count; input++)
    timing->clocks.items[input].period = 0;
}

double tester_timing_clock_period(const TesterTiming *timing, int input) {
  double own = tester_timing_clock(timing, input).period;
  return own > 0 ? own : timing->fast.period;
}

/* Do the drives pulse what the step pulses, and set no level that it has not? */
static bool repeats_step(const SetupStep *step, const SetupDrive *drives, int count) {
  int matched = 0;
  for (int i = 0; i < step->drives.count; i++) {
    SetupDrive old = step->drives.items[i];
    if (matched < count && drives[matched].input == old.input && drives[matched].drive == old.drive)
      matched++;
    else if (old.drive == DRIVE_PULSE)
      return false;
  }
  return matched == count;
}

bool tester_timing_add_setup(TesterTiming *timing, int repeats, const SetupDrive *drives,
                             int count) {
  if (repeats > SETUP_MAX_CYCLES - timing->setup_cycles)
    return false;
  timing->setup_cycles += repeats;
  int last = timing->setup.count - 1;
  if (last >= 0 && repeats_step(&timing->setup.items[last], drives, count))
    timing->setup.items[last].repeats += repeats;
  else
    push_step(timing, repeats, drives, count);
  return true;
}

static const Error *keep(void *owner, Error flaw) {
  return mem_copy(owner, &flaw, 1, sizeof flaw);
}

static const Error *shape_flaw(void *owner, const CycleShape *shape, double period,
                               const char *cycle) {
  if (!(period >= PERIOD_MIN && period <= PERIOD_MAX))
    return keep(owner,
                error_make(ERROR_USAGE, "E372", "%s period of %g ns is not between %g and %.0f",
                           cycle, period, PERIOD_MIN, PERIOD_MAX));
  double gap = fmin(fmin(shape_reset(shape), shape->pulse - shape->strobe),
                    fmin(shape->pulse_end - shape->pulse, 1 - shape_reset_end(shape)));
  if (gap * period >= least_gap)
    return NULL;
  return keep(
      owner,
      error_make(ERROR_USAGE, "E373",
                 "%s cycle of %g ns would strobe at %g and pulse from %g to %g: these must come in "
                 "that order, inside the cycle",
                 cycle, period, shape->strobe * period, shape->pulse * period,
                 shape->pulse_end * period));
}

static const Error *setup_flaw(void *owner, const SetupStep *step, const Netlist *netlist) {
  for (int i = 0; i < step->drives.count; i++) {
    const Port *port = &netlist->inputs[step->drives.items[i].input];
    if (step->drives.items[i].drive == DRIVE_PULSE && port->role != ROLE_CLOCK &&
        port->role != ROLE_RESET && port->role != ROLE_TEST_MODE && port->role != ROLE_FAST_CLOCK)
      return keep(
          owner,
          error_make(
              ERROR_USAGE, "E374",
              "the set-up sequence pulses %.200s, which is no clock or reset: give it levels, "
              "or see set_dft_signal",
              port->name));
  }
  return NULL;
}

const Error *tester_timing_flaw(void *owner, const TesterTiming *timing, const Netlist *netlist) {
  const Error *found = shape_flaw(owner, &timing->slow, timing->slow.period, "a shift");
  for (int input = 0; !found && input <= timing->clocks.count; input++)
    found =
        shape_flaw(owner, &timing->fast, tester_timing_clock_period(timing, input), "an at-speed");
  for (int i = 0; !found && i < timing->setup.count; i++)
    found = setup_flaw(owner, &timing->setup.items[i], netlist);
  return found;
}
