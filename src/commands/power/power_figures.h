/* The commands that measure and report power, and what they share. power_commands.c lists them in
 * its group. */
#ifndef LCPSH_POWER_FIGURES_H
#define LCPSH_POWER_FIGURES_H

#include "../report.h"
#include "lcpsh/power/shift_power.h"
#include "lcpsh/session/state_power.h"

extern const Command get_power_command, get_module_power_command, report_power_command,
    functional_power_command;

/* The start of an example that needs a layout. */
#define LAYOUT_EXAMPLE                                                                             \
  "read_liberty cells.lib; read_verilog placed.v; read_lef cells.lef; read_def placed.def; "

enum { FIGURE_KINDS = 10, MAX_MODULE_DEPTH = 1000 };

/* The code is a ShiftWays, or 0 for a metric. */
extern const Choice figure_choices[FIGURE_KINDS + 1];

/* One kind of figure, for all the patterns. */
typedef struct {
  const char *name;
  ShiftWays ways;
  const PowerMetric *metric; /* NULL for shift power */
  const int64_t *power;
  int64_t full_scale;
  int64_t lowest;
  int64_t peak;
  double mean;
} Series;

/* The metric of a launch or of the worst shift cycle; NULL for any other name. */
const PowerMetric *figure_metric(const char *name);

/* `name` and `ways` are those of one of `figure_choices`. */
Series series_measure(const State *state, const char *name, ShiftWays ways);

static inline double percentage(double power, double whole) {
  return whole > 0 ? 100 * power / whole : 0;
}

static inline double series_percent(const Series *series, double power) {
  return percentage(power, (double)series->full_scale);
}

/* An energy has its unit, and any other figure `decimals`. `metric` is NULL for shift power. */
Value power_value(const PowerMetric *metric, double power, int decimals);

ModulePowers *measure_modules(Call *call, const PowerMetric *metric, int depth);

/* Fills an empty dict as get_module_power does. */
void module_powers_put(const ModulePowers *powers, Tcl_Obj *dict);

#endif
