/* Commands for clock domains and timing exceptions. */
#include "clock_commands.h"

#include "report.h"
#include "scan_commands.h"
#include "sdc.h"
#include "tally.h"

#include "lcpsh/bits.h"
#include "lcpsh/block_sim.h"
#include "lcpsh/clock_gates.h"
#include "lcpsh/domain_faults.h"

#include <math.h>
#include <string.h>

static int exception_count(const Protocol *protocol) {
  return protocol->exceptions ? protocol->exceptions->count : 0;
}

/* Puts the domains and exceptions of `timing` in force, and grades any patterns again. */
static void adopt_timing(Call *call, const Protocol *timing) {
  State *state = &call->state;
  Protocol *protocol = protocol_copy(call->scratch, state_protocol(state));
  protocol_take_timing(protocol, timing, state->tests != NULL);
  State before = *state;
  state_set_protocol(state, protocol);
  dict_put_int(call->result, "domains", protocol_domain_count(protocol));
  if (state->tests != before.tests)
    tally_summarise_change(call, &before);
}

static int find_clock(const Netlist *netlist, const char *name) {
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK && strcmp(netlist->inputs[input].name, name) == 0)
      return input;
  return NO_CLOCK;
}

void timing_carry_over(State *state, const State *old) {
  const Protocol *was = state_protocol(old);
  if (!protocol_has_timing(was))
    return;
  const Netlist *netlist = state_netlist(state);
  Protocol *protocol = protocol_copy(state->scratch, state_protocol(state));
  for (int domain = 0; protocol->domains && was->domains && domain < was->domains->count; domain++)
    for (int clock = 0, first = NO_CLOCK; clock < was->domains->clock_count; clock++) {
      int input = find_clock(netlist, state_netlist(old)->inputs[was->domains->input[clock]].name);
      if (was->domains->domain[clock] != domain || input == NO_CLOCK)
        continue;
      first = first == NO_CLOCK ? protocol->domains->clock[input] : first;
      domains_join(protocol->domains, first, protocol->domains->clock[input]);
    }
  int lost = 0;
  if (was->exceptions)
    protocol->exceptions =
        exceptions_transfer(protocol, was->exceptions, state_netlist(old), netlist, &lost);
  state_set_protocol(state, protocol);
  if (lost > 0 || (was->exceptions && netlist->cell_count > state_netlist(old)->cell_count))
    runtime_say(state->runtime, MESSAGE_WARNING,
                "the timing exceptions do not fit all of the changed design: run read_sdc again");
}

static void adopt_periods(Call *call, Sdc *sdc) {
  State *state = &call->state;
  const Netlist *netlist = state_netlist(state);
  const double *periods = sdc_input_periods(sdc);
  TesterTiming *timing = tester_timing_copy(call->scratch, state->timing, netlist);
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    if (periods[input] >= PERIOD_MIN && periods[input] <= PERIOD_MAX) {
      tester_timing_set_clock_period(timing, input, periods[input]);
      state->timing = timing;
    } else if (periods[input] > 0) {
      runtime_say(state->runtime, MESSAGE_WARNING,
                  "the period of %s, %g ns, is not one that a tester can have, and is not used",
                  port->name, periods[input]);
    } else if (port->role == ROLE_CLOCK && sdc->clocks.count > 0) {
      runtime_say(state->runtime, MESSAGE_NOTE, "the SDC defines no clock on %s", port->name);
    }
  }
}

static void show_ignored(Call *call, const Names *ignored) {
  Tcl_Obj *names = Tcl_NewObj();
  dict_put(call->result, "ignored", names);
  for (int i = 0; i < names_count(ignored); i++)
    list_add(names, Tcl_NewStringObj(names_text(ignored, i), -1));
  if (names_count(ignored) > 0)
    call_print(call, "  ignored: %s", text_from_tcl(call, names));
}

static void run_read_sdc(Call *call) {
  design_need_cells(&call->state);
  Sdc *sdc = sdc_read(call, arg(call, "FILE"), arg(call, "-hold")->given);
  Protocol *timing = protocol_copy(call->scratch, state_protocol(&call->state));
  sdc_apply_groups(sdc, timing->domains);
  if (!timing->exceptions)
    timing->exceptions = exceptions_create(timing);
  if (!exceptions_equal(timing->exceptions, sdc->exceptions))
    for (int i = 0; i < sdc->exceptions->count; i++)
      exceptions_add(timing->exceptions, &sdc->exceptions->items[i]);
  adopt_periods(call, sdc);
  if (sdc->clocks.count == 0 && sdc->exception_commands == 0)
    runtime_say(call->state.runtime, MESSAGE_WARNING, "%s has no clock and no timing exception",
                sdc->path);
  int domains = protocol_domain_count(timing);
  call_print(call, "read_sdc: %d clock%s and %d timing exception%s; the design has %d domain%s",
             sdc->clocks.count, plural(sdc->clocks.count), sdc->exception_commands,
             plural(sdc->exception_commands), domains, plural(domains));
  show_ignored(call, sdc->ignored);
  dict_put_int(call->result, "clocks", sdc->clocks.count);
  dict_put_int(call->result, "exceptions", sdc->exception_commands);
  dict_put_int(call->result, "warnings", sdc->warnings);
  adopt_timing(call, timing);
}

#define CHANGE_RETURNS "if there are patterns, also that of `get_stats`, and `lost_faults`."

static const Command read_sdc = {
    "read_sdc",
    COMMAND_WORK,
    run_read_sdc,
    .summary = "Read clocks, clock groups, and false and multicycle paths",
    .details = "The files are Tcl, and run in turn in one safe interpreter. Each clock's period "
               "becomes its at-speed period, and the clocks of one `-group` become one domain. A "
               "capture that an exception can disturb is masked, and detects nothing. What is read "
               "adds to what was read before, and any patterns are graded again.",
    .returns = "A dict of `clocks`, `domains`, `exceptions`, `warnings` and `ignored` (a list of "
               "commands); " CHANGE_RETURNS,
    .options =
        (const Option[]){
            {"FILE", OPTION_TEXT, .required = true, .repeats = true,
             .help = "One or more SDC files, which may be gzipped."},
            {"-hold", OPTION_FLAG,
             .help = "Take a false path without `-setup` or `-hold` to be possibly too fast, as "
                     "well as too slow. That masks captures in stuck-at tests too."},
            {0}},
    .example = "insert_scan -n 1; set f [open top.sdc w]; puts $f {set_false_path -from count*}; "
               "close $f; read_sdc top.sdc -hold",
};

static void run_remove_sdc(Call *call) {
  state_need_design(&call->state);
  call_print(call, "remove_sdc: there are no timing exceptions, and no clocks are synchronous");
  adopt_timing(call, protocol_create(call->scratch, state_netlist(&call->state)));
}

static const Command remove_sdc = {
    "remove_sdc",
    COMMAND_WORK,
    run_remove_sdc,
    .summary = "Forget the timing exceptions, and which clocks are synchronous",
    .details = "The clocks' periods stay, until `set_tester_timing` changes them.",
    .returns = "A dict of `domains`; " CHANGE_RETURNS,
    .options = no_options,
    .example = "remove_sdc",
};

static void join_named_clocks(Call *call, Domains *domains, Tcl_Obj *list) {
  static const Option group = {"each group", .type = OPTION_LIST};
  Argument clocks = options_parse_value(call, &group, list);
  for (int i = 0, first = NO_CLOCK; i < clocks.count; i++) {
    const char *name = text_from_tcl(call, clocks.items[i]);
    int input = find_clock(state_netlist(&call->state), name);
    if (input == NO_CLOCK)
      fail(ERROR_USAGE, "there is no clock named \"%.200s\": get_dft_signals lists them", name);
    first = first == NO_CLOCK ? input : first;
    if (domains)
      domains_join(domains, domains->clock[first], domains->clock[input]);
  }
}

static void run_set_clock_domains(Call *call) {
  design_need_cells(&call->state);
  Protocol timing = *state_protocol(&call->state);
  timing.domains = domains_create(call->scratch, state_netlist(&call->state));
  const Argument *groups = arg(call, "GROUP");
  for (int i = 0; i < groups->count; i++)
    join_named_clocks(call, timing.domains, groups->items[i]);
  int count = protocol_domain_count(&timing);
  call_print(call, "set_clock_domains: the design has %d domain%s", count, plural(count));
  adopt_timing(call, &timing);
}

static const Command set_clock_domains = {
    "set_clock_domains",
    COMMAND_WORK,
    run_set_clock_domains,
    .summary = "Say which clocks are synchronous, and so may pulse together",
    .details = "A transition pattern pulses one domain. A clock that is in no group is a domain of "
               "its own. The groups replace any earlier ones, also those of an SDC file.",
    .returns = "A dict of `domains`; " CHANGE_RETURNS,
    .options = (const Option[]){{"GROUP", OPTION_TEXT, .repeats = true,
                                 .help = "A list of clock inputs, as in `{clk clk_bus}`."},
                                {0}},
    .example = "insert_scan -n 1; set_clock_domains {CK}",
};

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
} DomainRow;

static void count_domain_faults(State *state, DomainRow *rows) {
  Tally tally = tally_take(state, false);
  const Netlist *netlist = state_netlist(state);
  const int *domain = domains_of_lines(state->scratch, netlist, state_protocol(state));
  const int *target = state_model(state)->fault_target;
  for (int fault = 0; fault < faults_count(netlist); fault++) {
    if (state_excludes(state, fault))
      continue;
    DomainRow *row = &rows[domain[fault / 2]];
    row->faults++;
    row->detected += (tally.status[target[fault]] & STATUS_DETECTED) != 0;
    row->untestable += (tally.status[target[fault]] & STATUS_UNTESTABLE) != 0;
  }
}

/* A row for each domain, and at DOMAIN_NONE and DOMAIN_SEVERAL. */
static DomainRow *tally_domains(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  const Netlist *netlist = state_netlist(state);
  const Protocol *protocol = state_protocol(state);
  const TesterTiming *timing = tester_timing_or_default(state->timing, netlist);
  int count = protocol_domain_count(protocol);
  DomainRow *rows = MEM_ARRAY(call->scratch, DomainRow, count - DOMAIN_SEVERAL) - DOMAIN_SEVERAL;
  for (int domain = 0; domain < count; domain++) {
    rows[domain].clocks = call_hold(call, Tcl_NewObj());
    for (int row = 0; row < state_pattern_count(state); row++)
      rows[domain].patterns +=
          domain_is_pulsed(netlist, protocol, state->tests->patterns, row, domain);
  }
  for (int input = 0; input < netlist->input_count; input++) {
    if (netlist->inputs[input].role != ROLE_CLOCK)
      continue;
    DomainRow *row = &rows[protocol->domains ? domains_of_input(protocol->domains, input) : 0];
    list_add(row->clocks, text_to_tcl(netlist->inputs[input].name));
    row->period = fmax(row->period, tester_timing_clock_period(timing, input));
  }
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    DomainRow *row = &rows[domain_of_cell(netlist, protocol, cell)];
    row->cells++;
    row->trailing_cells += netlist->clocking && netlist->clocking[cell].trailing;
  }
  count_domain_faults(state, rows);
  return rows;
}

static void run_get_clock_domains(Call *call) {
  const DomainRow *rows = tally_domains(call);
  for (const DomainRow *row = rows;
       row < rows + protocol_domain_count(state_protocol(&call->state)); row++) {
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

static const Command get_clock_domains = {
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
                                   {"fault_coverage", "Of all", 8},
                                   {"testable_coverage", "Of testable", 11},
                                   {0}};
  const DomainRow *rows = tally_domains(call);
  report_table(call, "domains", columns);
  for (int domain = 0; domain < protocol_domain_count(state_protocol(&call->state)); domain++) {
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
  const Protocol *protocol = model->protocol;
  report_title(call, "Clocks of %s, in %s tests", model->netlist->name,
               fault_model_title(protocol->fault_model));
  report_domain_coverage(call);
  IntList unsure = {0};
  for (int column = 0; column < protocol_response_width(protocol); column++)
    if (model->unsure[column] != ALWAYS_SURE && protocol_observes(protocol, column))
      LIST_PUSH(call->scratch, unsure, model->unsure[column]);
  IntList gates = clock_gates_list(call->scratch, model);
  int64_t chances = (int64_t)gates.count * state_pattern_count(state);
  report_figure(call, "exceptions", "Timing exceptions", value_count(exception_count(protocol)));
  report_figure(call, "maskable", "Cells they reach", value_count(unsure.count));
  report_figure(call, "masked", "Captures masked", value_count(count_possible(state, &unsure)));
  report_figure(call, "clock_gates", "Clock gates", value_count(gates.count));
  report_figure(call, "gates_open", "Open at launch",
                chances > 0 ? value_percent(percent_of(count_possible(state, &gates), chances), 1)
                            : value_none());
}

static const Command report_clocks = {
    "report_clocks",
    COMMAND_REPORT,
    run_report_clocks,
    .summary = "Show each clock domain's coverage, the masked captures and the clock gates",
    .details = "A fault belongs to the domain whose cells it reaches. Those that reach several "
               "domains, or only outputs, have rows of their own.",
    .options = no_options,
    .example = "report_clocks",
};

const CommandGroup clock_commands = {
    "Clock domains and timing exceptions",
    (const Command *const[]){&read_sdc, &remove_sdc, &set_clock_domains, &get_clock_domains,
                             &report_clocks, NULL}};
