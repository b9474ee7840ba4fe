/* The tester's periods and waveforms, and the cycles that set the design up for test. They change
 * no pattern and no coverage, only how STIL and the testbench apply the patterns. */
#ifndef LCPSH_TESTER_TIMING_H
#define LCPSH_TESTER_TIMING_H

#include "lcpsh/memory.h"
#include "lcpsh/netlist.h"
#include "lcpsh/patterns.h"

/* In nanoseconds. Both files resolve a picosecond. */
#define PERIOD_MIN 0.1
#define PERIOD_MAX 1e6

enum { SETUP_MAX_CYCLES = 100000 };

/* What an input does in a cycle, besides LOGIC_0, LOGIC_1 and LOGIC_X (either level will do). */
enum { DRIVE_PULSE = LOGIC_X + 1, DRIVE_KEEP };

/* Inputs change as a cycle begins. These follow in order, each as a share of the period. */
typedef struct {
  double period;
  double strobe;
  double pulse;
  double pulse_end;
} CycleShape;

/* Resets change after the other inputs, so that the logic which gates a reset cannot glitch. */
static inline double shape_reset(const CycleShape *shape) {
  return shape->strobe / 8;
}

/* When a reset goes off, if it must within its own cycle. */
static inline double shape_reset_end(const CycleShape *shape) {
  return (shape->pulse_end + 1) / 2;
}

typedef struct {
  int input;
  uint8_t drive; /* a level, which lasts; or DRIVE_PULSE for a clock or reset, which does not */
} SetupDrive;

/* Equal slow cycles. The inputs start at the levels that they have between shift pulses. */
typedef struct {
  int repeats;
  LIST(SetupDrive) drives; /* by ascending input */
} SetupStep;

typedef struct {
  CycleShape slow;
  CycleShape fast;            /* its period is that of each clock without its own */
  LIST(double) clock_periods; /* at speed, for the first inputs; 0 if there is none */
  LIST(SetupStep) setup;
  int setup_cycles;
} TesterTiming;

/* `timing` itself, or the design's defaults for NULL. */
const TesterTiming *tester_timing_or_default(const TesterTiming *timing, const Netlist *netlist);

/* `timing` may be NULL. */
TesterTiming *tester_timing_copy(void *owner, const TesterTiming *timing, const Netlist *netlist);

/* `period` is from PERIOD_MIN to PERIOD_MAX. */
void tester_timing_set_clock_period(TesterTiming *timing, int input, double period);
double tester_timing_clock_period(const TesterTiming *timing, int input);

/* Appends set-up cycles with a copy of the drives, joining them to a last step that does the same.
 * Returns false, and changes nothing, if there would be more than SETUP_MAX_CYCLES. */
bool tester_timing_add_setup(TesterTiming *timing, int repeats, const SetupDrive *drives,
                             int count);

/* Why no tester could follow this timing on this design, or NULL if one can. */
const char *tester_timing_flaw(void *owner, const TesterTiming *timing, const Netlist *netlist);

#endif
