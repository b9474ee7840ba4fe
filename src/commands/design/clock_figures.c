#include "clock_figures.h"

#include "../report.h"
#include "../summary/tally.h"
#include "lcpsh/session/fault_classes.h"

#include "lcpsh/atpg/clock_gates.h"
#include "lcpsh/base/bits.h"
#include "lcpsh/procedure/domain_reach.h"
#include "lcpsh/sim/block_sim.h"

#include <math.h>

static int exception_count(const Procedure *procedure) {
  return procedure->exceptions ? procedure->exceptions->count : 0;
}

/* The faults of a domain are those that reach its cells and no others. */
typedef struct {
  Tcl_Obj *clocks;
  double period;
  int cells;
  int trailing_cells;
  int patterns;
  int faults;
  int detected;
  int untestable;
  int undetectable;
} DomainRow;

static void count_domain_faults(State *state, DomainRow *rows) {
  Tally tally = tally_faults(state, false);
  const Netlist *netlist = state_netlist(state);
  const int *domain = domains_of_lines(state->scratch, netlist, state_procedure(state));
  for (int fault = 0; fault < faults_count(netlist); fault++) {
    if (state_excludes(state, fault))
      continue;
    DomainRow *row = &rows[domain[fault / 2]];
    row->faults++;
    row->detected += (tally.status[fault] & STATUS_DETECTED) != 0;
    row->untestable += (tally.status[fault] & STATUS_UNTESTABLE) != 0;
    row->undetectable += tally.classes[fault] == CLASS_UD;
  }
}

static double period_of(const Netlist *netlist, const TesterTiming *timing, int clock) {
  for (int i = 0; i < netlist->controllers.count; i++)
    if (netlist->controllers.items[i].output == clock)
      return netlist->controllers.items[i].period;
  return tester_timing_clock_period(timing, clock);
}

/* A row for each domain, and at DOMAIN_NONE and DOMAIN_SEVERAL. */
static DomainRow *tally_domains(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  const Netlist *netlist = state_netlist(state);
  const Procedure *procedure = state_procedure(state);
  const TesterTiming *timing = tester_timing_or_default(state->timing, netlist);
  int count = procedure_domain_count(procedure);
  DomainRow *rows = MEM_ARRAY(call->scratch, DomainRow, count - DOMAIN_SEVERAL) - DOMAIN_SEVERAL;
  for (int domain = 0; domain < count; domain++) {
    rows[domain].clocks = call_hold(call, Tcl_NewObj());
    for (int row = 0; row < state_pattern_count(state); row++)
      rows[domain].patterns +=
          domain_is_pulsed(netlist, procedure, state->tests->patterns, row, domain);
  }
  for (int input = 0; input < netlist->input_count; input++) {
    if (netlist->inputs[input].role != ROLE_CLOCK)
      continue;
    DomainRow *row = &rows[procedure->domains ? domains_of_input(procedure->domains, input) : 0];
    list_add(row->clocks, text_to_tcl(netlist->inputs[input].name));
    row->period = fmax(row->period, period_of(netlist, timing, input));
  }
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    DomainRow *row = &rows[domain_of_cell(netlist, procedure, cell)];
    row->cells++;
    row->trailing_cells += netlist->clocking && netlist->clocking[cell].trailing;
  }
  count_domain_faults(state, rows);
  return rows;
}

static void run_get_clock_domains(Call *call) {
  const DomainRow *rows = tally_domains(call);
  for (const DomainRow *row = rows;
       row < rows + procedure_domain_count(state_procedure(&call->state)); row++) {
    Tcl_Obj *dict = Tcl_NewObj();
    list_add(call->result, dict);
    dict_put(dict, "clocks", row->clocks);
    dict_put_real(dict, "period", row->period);
    dict_put_int(dict, "cells", row->cells);
    dict_put_int(dict, "falling_cells", row->trailing_cells);
    dict_put_int(dict, "patterns", row->patterns);
    dict_put_int(dict, "faults", row->faults);
    dict_put_int(dict, "detected", row->detected);
    dict_put_int(dict, "untestable", row->untestable);
  }
}

const Command get_clock_domains_command = {
    "get_clock_domains",
    COMMAND_QUERY,
    run_get_clock_domains,
    .summary = "Get the clock domains, and the coverage of each",
    .returns = "A list with a dict for each domain: `clocks`, `period` (at speed, in ns), `cells`, "
               "`falling_cells`, `patterns` (that pulse it), and its `faults`, `detected` and "
               "`untestable`.",
    .options = no_options,
    .example = "dict get [lindex [get_clock_domains] 0] detected",
};

static void report_domain(Call *call, const char *name, const DomainRow *row) {
  bool real = row->clocks != NULL;
  if (!real && row->faults == 0)
    return;
  report_row(
      call, (Value[]){value_text(name), row->period > 0 ? value_real(row->period, 2) : value_none(),
                      real ? value_count(row->cells) : value_none(),
                      real ? value_count(row->patterns) : value_none(), value_count(row->faults),
                      value_count(row->detected), value_count(row->untestable),
                      value_percent(percent_of(row->detected, row->faults - row->undetectable), 2),
                      value_percent(percent_of(row->detected, row->faults), 2),
                      value_percent(percent_of(row->detected, row->faults - row->untestable), 2)});
}

void report_domain_coverage(Call *call) {
  static const Column columns[] = {{"clocks", "Domain", -16},
                                   {"period", "Period", 7},
                                   {"cells", "Cells", 7},
                                   {"patterns", "Patterns", 8},
                                   {"faults", "Faults", 8},
                                   {"detected", "Detected", 8},
                                   {"untestable", "Untestable", 10},
                                   {"test_coverage", "Test coverage", 13},
                                   {"fault_coverage", "Of all", 8},
                                   {"testable_coverage", "Of testable", 11},
                                   {0}};
  const DomainRow *rows = tally_domains(call);
  report_table(call, "domains", columns);
  for (int domain = 0; domain < procedure_domain_count(state_procedure(&call->state)); domain++) {
    const char *clocks = text_from_tcl(call, rows[domain].clocks);
    report_domain(call, *clocks ? clocks : "(the clock)", &rows[domain]);
  }
  report_domain(call, "(several)", &rows[DOMAIN_SEVERAL]);
  report_domain(call, "(no cell)", &rows[DOMAIN_NONE]);
}

/* Over all patterns, how many of the literals are not definitely false. */
static int64_t count_possible(const State *state, const IntList *literals) {
  BlockSim *sim = block_sim_create(state->scratch, state_model(state));
  int64_t count = 0;
  for (int first = 0; first < state_pattern_count(state); first += BLOCK_SIZE) {
    runtime_poll(state->runtime);
    int loaded = block_sim_load(sim, state->tests->patterns, first);
    for (int i = 0; i < literals->count; i++)
      count += loaded - bits_count(block_sim_true(sim, literals->items[i] ^ 1).word, BLOCK_WORDS);
  }
  mem_free(sim);
  return count;
}

static void run_report_clocks(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  const Model *model = state_model(state);
  const Procedure *procedure = model->procedure;
  report_title(call, "Clocks of %s, in %s tests", model->netlist->name,
               test_kind_title(procedure->kind));
  report_domain_coverage(call);
  IntList unsure = {0};
  for (int column = 0; column < procedure_response_width(procedure); column++)
    if (model->unsure[column] != ALWAYS_SURE && procedure_observes(procedure, column))
      LIST_PUSH(call->scratch, unsure, model->unsure[column]);
  IntList gates = clock_gates_list(call->scratch, model);
  int64_t chances = (int64_t)gates.count * state_pattern_count(state);
  report_figure(call, "exceptions", "Timing exceptions", value_count(exception_count(procedure)));
  report_figure(call, "maskable", "Cells they reach", value_count(unsure.count));
  report_figure(call, "masked", "Captures masked", value_count(count_possible(state, &unsure)));
  report_figure(call, "clock_gates", "Clock gates", value_count(gates.count));
  report_figure(call, "gates_open", "Open at launch",
                chances > 0 ? value_percent(percent_of(count_possible(state, &gates), chances), 1)
                            : value_none());
}

const Command report_clocks_command = {
    "report_clocks",
    COMMAND_REPORT,
    run_report_clocks,
    .summary = "Show each clock domain's coverage, the masked captures and the clock gates",
    .details = "A fault belongs to the domain whose cells it reaches. Those that reach several "
               "domains, or only outputs, have rows of their own.",
    .options = no_options,
    .example = "report_clocks",
};
