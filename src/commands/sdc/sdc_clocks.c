/* SDC's clocks, their groups and their periods. */
#include "sdc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_GROUP = -1 };

static IntList source_lines(Sdc *sdc, const SdcWords *words, const char *option) {
  SdcObjects objects = sdc_objects_of(sdc, words, option, SDC_PORT);
  IntList lines = {0};
  for (const SdcObject *object = objects.all.items; objects.all.count-- > 0; object++) {
    if (object->kind == SDC_PORT || object->kind == SDC_PIN)
      LIST_PUSH(sdc, lines, object->index);
    else if (object->kind == SDC_NET && sdc->driver[object->index] >= 0)
      LIST_PUSH(sdc, lines, sdc->driver[object->index]);
  }
  return lines;
}

static void define_clock(Sdc *sdc, const SdcWords *words, double period) {
  SdcClock clock = {.period = period, .sources = source_lines(sdc, words, NULL)};
  if (sdc_has(words, NULL) && clock.sources.count == 0)
    fail(ERROR_FORMAT, "the source of this clock is no port, pin or net of %s", sdc->circuit->name);
  Tcl_Obj *name = sdc_value(words, "-name");
  if (!name && clock.sources.count == 0)
    fail(ERROR_FORMAT, "%s needs a source or -name", words->command);
  int index = names_add(sdc->clock_names, name ? text_from_tcl(sdc->call, name)
                                               : sdc->netlist->lines[clock.sources.items[0]].name);
  if (index == sdc->clocks.count)
    LIST_PUSH(sdc, sdc->clocks, clock);
  sdc->clocks.items[index] = clock;
  sdc->clock_definitions++;
}

static void run_create_clock(Sdc *sdc, const SdcWords *words) {
  double period = sdc->time_unit * sdc_number(words, sdc_value(words, "-period"), "-period");
  if (period <= 0)
    fail(ERROR_FORMAT, "a clock's period must be above 0");
  define_clock(sdc, words, period);
}

static bool has_line(const IntList *lines, int line) {
  for (int i = 0; i < lines->count; i++)
    if (lines->items[i] == line)
      return true;
  return false;
}

/* That of the named master; or the longest among the clocks at its source, or that clock that. */
static double master_period(Sdc *sdc, const SdcWords *words) {
  SdcObjects master = sdc_objects_of(sdc, words, "-master_clock", SDC_CLOCK);
  if (master.all.count > 0 && master.all.items[0].kind == SDC_CLOCK)
    return sdc->clocks.items[master.all.items[0].index].period;
  IntList source = source_lines(sdc, words, "-source");
  double period = 0;
  for (int clock = 0; source.count > 0 && clock < sdc->clocks.count; clock++) {
    int line = source.items[0];
    int cell = line < sdc->circuit->bits.count ? -1 : sdc_scan_cell(sdc, sdc->instance_of[line]);
    if (has_line(&sdc->clocks.items[clock].sources, line) ||
        has_line(sdc_clock_cells(sdc, clock), cell))
      period = fmax(period, sdc->clocks.items[clock].period);
  }
  return period;
}

static void run_create_generated_clock(Sdc *sdc, const SdcWords *words) {
  Tcl_Obj *divisor = sdc_value(words, "-divide_by");
  Tcl_Obj *factor = sdc_value(words, "-multiply_by");
  Tcl_Obj *edges = sdc_value(words, "-edges");
  double ratio = divisor ? sdc_number(words, divisor, "-divide_by") : 1;
  if (factor)
    ratio /= sdc_number(words, factor, "-multiply_by");
  int count = 0;
  Tcl_Obj **edge = NULL;
  if (edges && Tcl_ListObjGetElements(NULL, edges, &count, &edge) == TCL_OK && count > 0)
    ratio =
        (sdc_number(words, edge[count - 1], "-edges") - sdc_number(words, edge[0], "-edges")) / 2;
  if (!(ratio > 0 && isfinite(ratio)))
    fail(ERROR_FORMAT, "a generated clock's period must be above 0");
  define_clock(sdc, words, ratio * master_period(sdc, words));
}

static void run_set_clock_groups(Sdc *sdc, const SdcWords *words) {
  SdcGrouping grouping = {MEM_ARRAY(sdc, int, sdc->clocks.count), sdc->clocks.count, 0};
  for (int clock = 0; clock < sdc->clocks.count; clock++)
    grouping.group[clock] = NO_GROUP;
  for (int i = 0; i < words->all.count; i++) {
    SdcWords one = {words->command, .all = {&words->all.items[i], 1, 1}};
    if (!sdc_has(&one, "-group"))
      continue;
    SdcObjects clocks = sdc_objects_of(sdc, &one, "-group", SDC_CLOCK);
    for (const SdcObject *clock = clocks.all.items; clocks.all.count-- > 0; clock++) {
      if (clock->kind != SDC_CLOCK)
        fail(ERROR_FORMAT, "set_clock_groups -group takes clocks, which create_clock defines");
      grouping.group[clock->index] = grouping.group_count;
    }
    grouping.group_count++;
  }
  if (grouping.group_count == 0)
    fail(ERROR_FORMAT, "set_clock_groups needs -group");
  LIST_PUSH(sdc, sdc->groupings, grouping);
}

/* The delay does not matter, but an exception that names the clock covers these ports. */
static void run_set_port_delay(Sdc *sdc, const SdcWords *words) {
  names_add(sdc->ignored, words->command);
  if (!sdc_has(words, "-clock") || !sdc_has(words, NULL))
    return;
  SdcObjects clock = sdc_resolve(sdc, sdc_value(words, "-clock"), SDC_CLOCK, true);
  for (int i = 0; i < words->all.count; i++) {
    const SdcWord *word = &words->all.items[i];
    if (word->option || Tcl_GetDoubleFromObj(NULL, word->value, &(double){0}) == TCL_OK ||
        clock.all.count == 0 || clock.all.items[0].kind != SDC_CLOCK)
      continue;
    SdcObjects ports = sdc_resolve(sdc, word->value, SDC_PORT, true);
    for (const SdcObject *port = ports.all.items; ports.all.count-- > 0; port++)
      if (port->kind == SDC_PORT)
        LIST_PUSH(sdc, sdc->clocks.items[clock.all.items[0].index].ports, port->index);
  }
}

static void run_set_units(Sdc *sdc, const SdcWords *words) {
  static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
  if (!sdc_has(words, "-time"))
    return;
  const char *text = Tcl_GetString(sdc_value(words, "-time"));
  char *suffix = NULL;
  double scale = strtod(text, &suffix);
  scale = suffix == text ? 1 : scale;
  for (int unit = 0; unit < (int)(sizeof units / sizeof *units); unit++)
    if (strcmp(suffix, units[unit]) == 0 && scale > 0 && isfinite(scale)) {
      sdc->time_unit = scale * pow(1000, unit - 2);
      return;
    }
  fail(ERROR_FORMAT, "set_units -time takes a unit such as ns or 10ps, not \"%.100s\"", text);
}

/* These two would change what names mean. */
static void run_change_naming(Sdc *sdc, const SdcWords *words) {
  const char *text = sdc_has(words, NULL) ? Tcl_GetString(sdc_value(words, NULL)) : "/";
  if (strcmp(text, "/") != 0 && strcmp(text, ".") != (words->command[0] == 's'))
    fail(ERROR_FORMAT, "%s is not supported: name objects from the top, with / between levels",
         words->command);
  names_add(sdc->ignored, words->command);
}

static void run_set_case_analysis(Sdc *sdc, const SdcWords *words) {
  if (names_find(sdc->ignored, words->command) == NO_NAME)
    sdc_warn(sdc, "set_case_analysis is not applied, so patterns may use the paths that it hides: "
                  "hold such inputs with set_protocol -constrain");
  names_add(sdc->ignored, words->command);
}

#define PORT_DELAY_OPTIONS                                                                         \
  " -clock= -reference_pin= -clock_fall -level_sensitive -rise -fall -max -min -add_delay "        \
  "-network_latency_included -source_latency_included "

const SdcCommand sdc_clock_commands[] = {
    {"create_clock", run_create_clock, " -name= -period= -waveform= -add -comment= ", false},
    {"create_generated_clock", run_create_generated_clock,
     " -name= -source= -master_clock= -divide_by= -multiply_by= -edges= -edge_shift= -duty_cycle= "
     "-invert -preinvert -combinational -add -comment= ",
     false},
    {"set_clock_groups", run_set_clock_groups,
     " -group= -asynchronous -logically_exclusive -physically_exclusive -exclusive -allow_paths "
     "-name= -comment= ",
     false},
    {"set_input_delay", run_set_port_delay, PORT_DELAY_OPTIONS, true},
    {"set_output_delay", run_set_port_delay, PORT_DELAY_OPTIONS, true},
    {"set_units", run_set_units,
     " -time= -capacitance= -resistance= -voltage= -current= -power= ", false},
    {"set_hierarchy_separator", run_change_naming, " ", false},
    {"current_instance", run_change_naming, " ", false},
    {"set_case_analysis", run_set_case_analysis, " ", false},
    {0}};

typedef enum { UNSTATED, TOGETHER, APART } Relation;

/* A lone group is apart from all other clocks. */
static Relation relation_of(const Sdc *sdc, int a, int b) {
  Relation relation = UNSTATED;
  for (int i = 0; i < sdc->groupings.count; i++) {
    const SdcGrouping *grouping = &sdc->groupings.items[i];
    int of_a = a < grouping->clock_count ? grouping->group[a] : NO_GROUP;
    int of_b = b < grouping->clock_count ? grouping->group[b] : NO_GROUP;
    if (of_a != of_b && (grouping->group_count == 1 || (of_a != NO_GROUP && of_b != NO_GROUP)))
      return APART;
    if (of_a == of_b && of_a != NO_GROUP)
      relation = TOGETHER;
  }
  return relation;
}

/* The clock input whose port a line is, or NO_CLOCK. */
static int clock_input(const Sdc *sdc, int line) {
  const Netlist *netlist = sdc->netlist;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK &&
        strcmp(netlist->inputs[input].name, netlist->lines[line].name) == 0)
      return input;
  return NO_CLOCK;
}

static void join_sources(const Sdc *sdc, Domains *domains, const IntList *a, const IntList *b) {
  for (int i = 0; i < a->count; i++)
    for (int j = 0; j < b->count; j++) {
      int first = clock_input(sdc, a->items[i]);
      int second = clock_input(sdc, b->items[j]);
      if (first != NO_CLOCK && second != NO_CLOCK)
        domains_join(domains, domains->clock[first], domains->clock[second]);
    }
}

/* A bit for each domain that pulses a cell of the clock; domains 64 apart share one. */
static uint64_t domains_reached(Sdc *sdc, const Domains *domains, int clock) {
  const IntList *cells = sdc_clock_cells(sdc, clock);
  uint64_t reached = 0;
  for (int i = 0; i < cells->count; i++)
    reached |= domains_bit(domains, sdc->netlist->clocking[cells->items[i]].input);
  return reached;
}

void sdc_apply_groups(Sdc *sdc, Domains *domains) {
  const SdcClock *clocks = sdc->clocks.items;
  int count = sdc->clocks.count;
  for (int a = 0; domains && a < count; a++)
    for (int b = 0; b <= a; b++)
      if (a == b || relation_of(sdc, a, b) == TOGETHER)
        join_sources(sdc, domains, &clocks[a].sources, &clocks[b].sources);
  uint64_t *reached = MEM_ARRAY(sdc->scratch, uint64_t, count);
  for (int clock = 0; clock < count; clock++) {
    runtime_poll(sdc->call->state.runtime);
    reached[clock] = domains_reached(sdc, domains, clock);
  }
  for (int a = 0; a < count; a++)
    for (int b = 0; b < count; b++)
      if ((reached[a] & reached[b]) && relation_of(sdc, a, b) == APART)
        sdc_separate_clocks(sdc, a, b);
}

double *sdc_input_periods(Sdc *sdc) {
  double *periods = MEM_ARRAY(sdc, double, sdc->netlist->input_count);
  for (int clock = 0; clock < sdc->clocks.count; clock++) {
    const IntList *cells = sdc_clock_cells(sdc, clock);
    const SdcClock *own = &sdc->clocks.items[clock];
    for (int i = 0; i < cells->count + own->sources.count; i++) {
      int input = i < cells->count ? sdc->netlist->clocking[cells->items[i]].input
                                   : clock_input(sdc, own->sources.items[i - cells->count]);
      if (input != NO_CLOCK)
        periods[input] = fmax(periods[input], own->period);
    }
  }
  return periods;
}
