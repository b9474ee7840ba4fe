/* Fitting the tester's pulses to the design. */
#include "lcpsh/procedure/tester_timing.h"

#include <math.h>

/* Both files round each edge to this, in nanoseconds. */
static const double resolution = 0.001;

/* A library's least width is for the sharpest edges, which no clock tree has. */
static const double slew_margin = 2;

/* Of a cycle: the widest pulse that leaves room for the other events, and the strobe's lead. */
static const double widest = 0.9;
static const double strobe_lead = 0.05;

/* The share nearest to `wanted` that the clock's cells take. */
static double within_cells(const Port *clock, double period, double wanted) {
  double least = clock->min_pulse > 0 ? (clock->min_pulse + resolution) / period : 0;
  double most = fmin(1 - (clock->min_gap + resolution) / period, widest);
  return least > most ? 0.5 : fmin(fmax(wanted, least), most);
}

static double with_margin(const Port *clock, double period, double wanted) {
  return within_cells(clock, period,
                      fmax(wanted, fmin(slew_margin * clock->min_pulse / period, 0.5)));
}

/* The pulse keeps its end, and starts earlier or later. */
static void set_width(CycleShape *shape, double width) {
  if (width == 0 || fabs(width - (shape->pulse_end - shape->pulse)) < 1e-9)
    return;
  shape->pulse = shape->pulse_end - width;
  shape->strobe = fmin(shape->strobe, fmax(shape->pulse - strobe_lead, shape->pulse / 2));
}

static bool has_late_cells(const Netlist *netlist) {
  for (int index = 0; netlist->clocking && index < netlist_storage_count(netlist); index++)
    if (netlist_storage(netlist, index).clock.late)
      return true;
  return false;
}

/* What was timed at a long period must have settled by a slow cycle's strobe. It needs as long
 * within the pulse, if a latch or a flip-flop takes it at the pulse's end. */
static void fit_slow(TesterTiming *timing, const Netlist *netlist) {
  CycleShape *slow = &timing->slow;
  if (!slow->pulse_is_given && has_late_cells(netlist))
    set_width(slow, 0.5);
  double usual = slow->pulse_end - slow->pulse;
  double width = 0;
  for (int input = 0; input < netlist->input_count && !slow->period_is_given; input++) {
    ClockTiming clock = tester_timing_clock(timing, input);
    const Port *port = &netlist->inputs[input];
    double needed = fmax(clock.duty > 0 ? clock.period / slow->strobe : 0,
                         slew_margin * (port->min_pulse + port->min_gap));
    if (port->role == ROLE_CLOCK)
      slow->period = fmin(fmax(slow->period, ceil(needed)), PERIOD_MAX);
  }
  for (int input = 0; input < netlist->input_count && !slow->pulse_is_given; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK)
      width = fmax(width, with_margin(&netlist->inputs[input], slow->period, usual));
  set_width(slow, width);
}

/* A chip was signed off with its own waveform. But inputs change between two pulses, so they are
 * served best by a late and short one, if nothing else depends on its width. */
static double width_at_speed(const TesterTiming *timing, const Port *port, int input,
                             bool may_be_short) {
  ClockTiming clock = tester_timing_clock(timing, input);
  double period = tester_timing_clock_period(timing, input);
  if (clock.duty > 0 && (clock.duty_is_given || !may_be_short))
    return within_cells(port, period, port->shift_value ? 1 - clock.duty : clock.duty);
  return with_margin(port, period, timing->fast.pulse_end - timing->fast.pulse);
}

bool tester_timing_divides(double fast_period, double slow_period) {
  double pulses = round(slow_period / fast_period);
  return pulses >= 1 && pulses <= MOST_FAST_PULSES &&
         fabs(pulses * fast_period - slow_period) < 1e-6;
}

/* The shortest slow period, no shorter than the present one, that all the fast clocks divide. */
static void fit_fast_clocks(CycleShape *slow, const Netlist *netlist) {
  const ClockController *first = netlist->controllers.items;
  for (int pulses = 1;
       netlist->controllers.count > 0 && !slow->period_is_given && pulses <= MOST_FAST_PULSES;
       pulses++) {
    bool fits = pulses * first->period > slow->period - 1e-6;
    for (int i = 1; i < netlist->controllers.count; i++)
      fits = fits && tester_timing_divides(first[i].period, pulses * first->period);
    if (fits) {
      slow->period = pulses * first->period;
      return;
    }
  }
}

TesterTiming *tester_timing_fit(void *owner, const TesterTiming *timing, const Netlist *netlist,
                                bool inputs_change) {
  TesterTiming *fitted = tester_timing_copy(owner, timing, netlist);
  fit_slow(fitted, netlist);
  fit_fast_clocks(&fitted->slow, netlist);
  bool may_be_short = inputs_change && !netlist_has_trailing_cells(netlist);
  const TesterTiming before = *fitted;
  double *widths = MEM_ARRAY(fitted, double, netlist->input_count);
  double longest = 0;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK && !before.fast.pulse_is_given) {
      widths[input] = width_at_speed(&before, &netlist->inputs[input], input, may_be_short);
      longest = fmax(longest, widths[input]);
    }
  set_width(&fitted->fast, longest);
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK)
      tester_timing_edit_clock(fitted, input)->pulse_end =
          fitted->fast.pulse_end - (longest - widths[input]);
  return fitted;
}

static bool is_too_short(const Port *clock, double period, double width) {
  return width * period < clock->min_pulse || (1 - width) * period < clock->min_gap;
}

const Port *tester_timing_short_pulse(const TesterTiming *fitted, const Netlist *netlist,
                                      bool at_speed) {
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    if (port->role == ROLE_CLOCK &&
        (at_speed ? is_too_short(port, tester_timing_clock_period(fitted, input),
                                 tester_timing_clock(fitted, input).pulse_end - fitted->fast.pulse)
                  : is_too_short(port, fitted->slow.period,
                                 fitted->slow.pulse_end - fitted->slow.pulse)))
      return port;
  }
  return NULL;
}
