/* explain_pattern: where a pattern's power goes, and which faults only it detects. */
#include "../power/power_figures.h"
#include "insight_commands.h"

#include "lcpsh/atpg/explain.h"
#include "lcpsh/power/module_power.h"
#include "lcpsh/power/shift_power.h"
#include "lcpsh/session/state_power.h"

/* One pattern, under the metric that was asked for. */
typedef struct {
  int row;
  const Patterns *alone;
  Context context;
  const PowerMetric *metric;
  int64_t power;
} Subject;

static Value share_of(const Subject *subject, int64_t part) {
  return value_percent(subject->power > 0 ? percent_of(part, subject->power) : 0, 1);
}

static void show_totals(Call *call, const Subject *subject) {
  const State *state = &call->state;
  const int64_t *power = state_power(state, subject->metric);
  int rank = 1;
  for (int row = 0; row < state_pattern_count(state); row++)
    rank += power[row] > subject->power;
  report_figure(call, "pattern", NULL, value_count(subject->row));
  report_figure(call, "metric", NULL, value_text(subject->metric->name));
  report_figure(call, "power", mem_join(call->scratch, "Launch power, ", subject->metric->name),
                value_power(subject->metric, (double)subject->power));
  report_figure(call, "rank", "  rank, 1 the highest", value_count(rank));
  Limit limit = state_limit_on(state, subject->metric);
  if (limit.metric)
    report_figure(call, "limit", NULL, value_power(subject->metric, limit.value));
  report_figure(call, "unsafe", NULL, value_truth(state_is_unsafe(state, subject->row), ""));
  if (state_netlist(state)->cell_count == 0)
    return;
  report_figure(call, "toggles", "Scan cells that toggle",
                value_count(state_power(state, &metric_toggles)[subject->row]));
  report_figure(
      call, "shift_in", "Shift transitions, in",
      value_count(*shift_power(call->scratch, &subject->context, subject->alone, SHIFT_IN)));
  report_figure(
      call, "shift_out", "Shift transitions, out",
      value_count(*shift_power(call->scratch, &subject->context, subject->alone, SHIFT_OUT)));
}

static void add_share(Call *call, const Subject *subject, int64_t power, const char *name) {
  report_row(call, (Value[]){value_power(subject->metric, (double)power), share_of(subject, power),
                             value_text(name)});
}

/* A table of the named parts that take any power, the greatest first. */
static void show_ranking(Call *call, const Subject *subject, const char *const *names,
                         const int64_t *power, int count) {
  IntList parts = {0};
  int64_t *key = MEM_ARRAY(call->scratch, int64_t, count);
  for (int part = 0; part < count; part++) {
    key[part] = -power[part];
    if (power[part] > 0)
      LIST_PUSH(call->scratch, parts, part);
  }
  order_by_key(call->scratch, parts.items, parts.count, key);
  for (int i = 0; i < rows_to_show(call, parts.count); i++)
    add_share(call, subject, power[parts.items[i]], names[parts.items[i]]);
  note_rows_left(call, parts.count);
}

/* Marks the gates inside flip-flops, up to the nets that they drive. */
static const bool *mark_flip_flops(void *owner, const Netlist *netlist) {
  bool *is_net = MEM_ARRAY(owner, bool, netlist->gate_count);
  for (int net = 0; net < netlist->net_count; net++)
    is_net[netlist->nets[net].gate] = true;
  bool *inside = MEM_ARRAY(owner, bool, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++) {
    inside[gate] = netlist->kind[gate] == GATE_STATE;
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      inside[gate] |= inside[netlist->fanin[pin]] && !is_net[netlist->fanin[pin]];
  }
  return inside;
}

static void show_drivers(Call *call, const Subject *subject, const int64_t *gate_power) {
  static const Column columns[] = {
      {"power", "Power", 10}, {"share", "Share", 7}, {"driver", "Driven by", 0}, {0}};
  const Netlist *netlist = state_netlist(&call->state);
  const bool *in_flip_flop = mark_flip_flops(call->scratch, netlist);
  int64_t inputs = 0;
  int64_t cells = 0;
  for (int gate = 0; gate < netlist->gate_count; gate++) {
    inputs += netlist->kind[gate] == GATE_INPUT ? gate_power[gate] : 0;
    cells += in_flip_flop[gate] ? gate_power[gate] : 0;
  }
  int64_t clocks = 0;
  for (int i = 0; i < netlist->clock_nets.count; i++) {
    int gate = netlist->clock_nets.items[i].net.gate;
    clocks += gate_power[gate];
    inputs -= netlist->kind[gate] == GATE_INPUT ? gate_power[gate] : 0;
    cells -= in_flip_flop[gate] ? gate_power[gate] : 0;
  }
  start_table(call, "drivers", columns);
  if (clocks > 0)
    add_share(call, subject, clocks, "clock tree");
  add_share(call, subject, inputs, "inputs");
  add_share(call, subject, cells, "scan cells");
  add_share(call, subject, subject->power - clocks - inputs - cells, "logic");
}

static void show_modules(Call *call, const Subject *subject) {
  static const Column columns[] = {
      {"power", "Power", 10}, {"share", "Share", 7}, {"module", "Module", 0}, {0}};
  const ModulePowers *powers =
      module_power(call->scratch, &subject->context, subject->alone, MAX_MODULE_DEPTH);
  const char **names = MEM_ARRAY(call->scratch, const char *, powers->count);
  int64_t *power = MEM_ARRAY(call->scratch, int64_t, powers->count);
  for (int module = 1; module < powers->count; module++) {
    names[module] = powers->modules[module].path;
    power[module] = powers->modules[module].peak;
  }
  start_table(call, "modules", columns);
  show_ranking(call, subject, names, power, powers->count);
}

static void show_nets(Call *call, const Subject *subject, const int64_t *gate_power) {
  static const Column columns[] = {
      {"power", "Power", 10}, {"share", "Share", 7}, {"net", "Net", 0}, {0}};
  const Netlist *netlist = state_netlist(&call->state);
  const char **names = MEM_ARRAY(call->scratch, const char *, netlist->gate_count);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    names[netlist->cells[cell].state] = netlist->cells[cell].name;
  for (int net = 0; net < netlist_net_total(netlist); net++)
    names[netlist_net(netlist, net)->gate] = netlist_net(netlist, net)->name;
  start_table(call, "nets", columns);
  show_ranking(call, subject, names, gate_power, netlist->gate_count);
}

/* The worst cell of the launch, and the cells whose currents make its drop. */
static void show_worst_cell(Call *call, const Subject *subject) {
  static const Column columns[] = {
      {"power", "Adds", 10}, {"share", "Share", 7}, {"cell", "Cell that pulls it down", 0}, {0}};
  const DropModel *drop = state_netlist(&call->state)->drop;
  const Circuit *circuit = drop->circuit;
  GridSolver *solver = grid_solver_create(call->scratch, drop->grid);
  const bool *switches = drop_switching(solver, subject->context.meter, subject->alone, 0);
  const DropCell *worst =
      &drop->cells.items[drop_worst_cell(drop, drop_solve(drop, solver, switches))];
  Spot spot = placement_spot(drop->placement, worst->instance);
  report_figure(call, "worst_cell", "Worst cell",
                value_text(circuit->instances.items[worst->instance].name));
  report_figure(call, "x", "  x, in microns", value_real(length_microns(spot.x), 2));
  report_figure(call, "y", "  y", value_real(length_microns(spot.y), 2));
  const double *unit = drop_solve_unit(solver, worst->tap);
  const double *amperes = drop_currents(solver, drop, switches);
  const char **names = MEM_ARRAY(solver, const char *, drop->cells.count);
  int64_t *power = MEM_ARRAY(solver, int64_t, drop->cells.count);
  for (int i = 0; i < drop->cells.count; i++) {
    const DropCell *cell = &drop->cells.items[i];
    names[i] = circuit->instances.items[cell->instance].name;
    power[i] = drop_microvolts(amperes[cell->instance] * tap_drop(cell->tap, unit));
  }
  start_table(call, "cells", columns);
  show_ranking(call, subject, names, power, drop->cells.count);
}

/* Shows the counts, and returns the faults that only this pattern detects. */
static IntList count_faults(Call *call, int row) {
  const State *state = &call->state;
  Context context = state_grading_context(state);
  const Model *model = context.model;
  int detected = 0;
  IntList targets =
      explain_essential(call->scratch, &context, state->tests->patterns, row, &detected);
  bool *essential = MEM_ARRAY(call->scratch, bool, model->target_count);
  for (int i = 0; i < targets.count; i++)
    essential[targets.items[i]] = true;
  IntList faults = {0};
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (!state_excludes(state, fault) && essential[model->fault_target[fault]])
      LIST_PUSH(call->scratch, faults, fault);
  report_figure(call, "detected", "Faults that it detects", value_count(detected));
  report_figure(call, "essential", "  and no other does", value_count(faults.count));
  return faults;
}

static void run_explain_pattern(Call *call) {
  const State *state = &call->state;
  state_need_row(state, arg_int(call, "N"));
  Subject subject = {arg_int(call, "N"),
                     .context = state_measuring_context(state, arg_metric(call)),
                     .metric = arg_metric(call)};
  subject.alone = patterns_select(call->scratch, state->tests->patterns, &subject.row, 1);
  subject.power = state_power(state, subject.metric)[subject.row];

  report_title(call, "Pattern %d of %s%s", subject.row, state_netlist(state)->name,
               state_is_unsafe(state, subject.row) ? ", which is unsafe" : "");
  report_prefer_table(call, "nets");
  show_totals(call, &subject);
  IntList essential = count_faults(call, subject.row);
  if (state_limited(state))
    call_print(call, "  The limits in force: %s.", state_limits_text(state));
  if (state_is_cube(state, subject.row))
    call_print(call, "  It has X bits, so its power is a bound that no fill exceeds.");
  if (subject.metric == &metric_drop)
    show_worst_cell(call, &subject);
  const int64_t *gate_power = explain_gate_power(call->scratch, &subject.context, subject.alone);
  show_drivers(call, &subject, gate_power);
  if (state_netlist(state)->module_count > 1)
    show_modules(call, &subject);
  show_nets(call, &subject, gate_power);
  show_fault_table(call, "essential", "Only it detects", &essential);
}

static const Option explain_pattern_options[] = {
    {"N", OPTION_INTEGER, .max = INT32_MAX, .required = true, .help = "The pattern, from 0."},
    {"-metric", OPTION_CHOICE, .choices = metric_choices,
     .help = "What to measure. Without it, the metric of the limit in force, or else `wsa`."},
    MAX_ROWS_OPTION,
    {0}};

const Command explain_pattern_command = {
    "explain_pattern",
    COMMAND_REPORT,
    run_explain_pattern,
    .summary = "Say where a pattern's power goes, and which faults only it detects",
    .details = "It breaks the launch power down by kind of driver, by module and by net. For the "
               "drop, it names the worst cell and the cells that pull it down.",
    .options = explain_pattern_options,
    .example = "explain_pattern 0 -metric glitch -max 5",
};
