/* The tester's periods and waveforms, and the cycles that set the design up for test. They change
 * no pattern and no coverage, only how STIL and the testbench apply the patterns. */
#ifndef LCPSH_TESTER_TIMING_H
#define LCPSH_TESTER_TIMING_H

#include "lcpsh/base/error.h"
#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"
#include "lcpsh/design/setup_sequence.h"

/* In nanoseconds. Both files resolve a picosecond. */
#define PERIOD_MIN 0.1
#define PERIOD_MAX 1e6

/* Inputs change as a cycle begins. These follow in order, each as a share of the period. */
typedef struct {
  double period;
  double strobe;
  double pulse;
  double pulse_end;
  bool period_is_given; /* by the user, so that tester_timing_fit() leaves it */
  bool pulse_is_given;
} CycleShape;

/* One clock input at speed. Zeros stand for what is not known. */
typedef struct {
  double period;
  double duty;        /* the share of the period for which timing analysis has it high */
  bool duty_is_given; /* by a waveform, not by default */
  double pulse_end;   /* only in a fitted timing: as in CycleShape, and no later than that */
} ClockTiming;

/* Resets change after the other inputs, so that the logic which gates a reset cannot glitch. */
static inline double shape_reset(const CycleShape *shape) {
  return shape->strobe / 8;
}

/* When a reset goes off, if it must within its own cycle. */
static inline double shape_reset_end(const CycleShape *shape) {
  return (shape->pulse_end + 1) / 2;
}

typedef struct {
  CycleShape slow;
  CycleShape fast;          /* its period is that of each clock without its own */
  LIST(ClockTiming) clocks; /* for the first inputs */
  SetupSequence setup;
  int setup_cycles;
} TesterTiming;

/* `timing` itself, or the design's defaults for NULL. */
const TesterTiming *tester_timing_or_default(const TesterTiming *timing, const Netlist *netlist);

/* `timing` may be NULL. */
TesterTiming *tester_timing_copy(void *owner, const TesterTiming *timing, const Netlist *netlist);

/* The timing that is applied. What the user has not given suits the clocks' waveforms and periods,
 * and the least pulse widths of their cells. `timing` may be NULL. */
TesterTiming *tester_timing_fit(void *owner, const TesterTiming *timing, const Netlist *netlist,
                                bool inputs_change);

/* A tester makes a free-running clock by repeating its pulse within each slow cycle. */
enum { MOST_FAST_PULSES = 1000 };
bool tester_timing_divides(double fast_period, double slow_period);

/* The first clock whose pulses, or the gaps between them, are too short for its cells; or NULL. */
const Port *tester_timing_short_pulse(const TesterTiming *fitted, const Netlist *netlist,
                                      bool at_speed);

ClockTiming tester_timing_clock(const TesterTiming *timing, int input);
ClockTiming *tester_timing_edit_clock(TesterTiming *timing, int input);
void tester_timing_forget_periods(TesterTiming *timing);

/* Its own, or else the common one. */
double tester_timing_clock_period(const TesterTiming *timing, int input);

/* Appends set-up cycles with a copy of the drives, joining them to a last step that does the same.
 * Returns false, and changes nothing, if there would be more than SETUP_MAX_CYCLES. */
bool tester_timing_add_setup(TesterTiming *timing, int repeats, const SetupDrive *drives,
                             int count);

/* Why no tester could follow this timing on this design, or NULL if one can. */
const Error *tester_timing_flaw(void *owner, const TesterTiming *timing, const Netlist *netlist);

#endif
