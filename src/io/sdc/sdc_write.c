#include "lcpsh/io/sdc_writer.h"

#include "lcpsh/base/file.h"
#include "lcpsh/base/text.h"
#include "lcpsh/interp/values.h"

#include <string.h>

typedef LIST(const char *) NameList;

typedef struct {
  SdcOutput of;
  FileWriter *file;
  const TesterTiming *timing; /* as it is applied */
  bool at_speed;
  IntList clocks; /* the inputs that pulse */
} Writer;

/* As a word of Tcl. */
static const char *quoted(const Writer *writer, const char *text) {
  int flags = 0;
  char *word = MEM_ARRAY(writer->file, char, (int64_t)Tcl_ScanElement(text, &flags) + 1);
  Tcl_ConvertElement(text, word, flags);
  return word;
}

/* Writes a space and a query for the names. */
static void put_query(const Writer *writer, const char *query, const NameList *names) {
  Text list = {.owner = writer->file};
  for (int i = 0; i < names->count; i++)
    text_printf(&list, "%s%s", i > 0 ? " " : "",
                strpbrk(names->items[i], "{}\"\\") ? quoted(writer, names->items[i])
                                                   : names->items[i]);
  file_printf(writer->file, " [%s %s]", query, quoted(writer, list.bytes));
}

static void put_one(const Writer *writer, const char *query, const char *name) {
  put_query(writer, query, &(NameList){&name, 1, 1});
}

static const ClockController *controller_of(const Writer *writer, int input) {
  const Netlist *ports = writer->of.ports;
  for (int i = 0; i < ports->controllers.count; i++)
    if (ports->controllers.items[i].fast_clock == input)
      return &ports->controllers.items[i];
  return NULL;
}

/* The level that an input keeps in these cycles; LOGIC_X if it changes or pulses. A controller
 * passes no fast clock in shift. */
static uint8_t level_of(const Writer *writer, int input) {
  const Procedure *procedure = writer->of.procedure;
  const Port *port = &writer->of.ports->inputs[input];
  bool is_own = input < procedure->input_count;
  if (input >= writer->of.first_select || port->role == ROLE_FAST_CLOCK)
    return writer->of.shifts && port->role == ROLE_FAST_CLOCK ? LOGIC_0 : LOGIC_X;
  if (writer->of.shifts)
    return port->role == ROLE_CLOCK || port->role == ROLE_SCAN_IN ? LOGIC_X
           : is_own && port->role == ROLE_DATA
               ? procedure_shift_level(procedure, writer->of.design, input)
           : port->role == ROLE_DATA ? LOGIC_X
                                     : port->shift_value;
  InputMode mode = is_own ? procedure_input_mode(procedure, input) : INPUT_FREE;
  if (port->role == ROLE_CLOCK)
    return port->rests || mode == INPUT_ZERO ? port->shift_value : LOGIC_X;
  if (port->role == ROLE_SCAN_ENABLE && (port->rests || !is_own))
    return !port->shift_value;
  return mode <= INPUT_HELD || procedure_enables_shift(procedure, input) ? LOGIC_X
                                                                         : mode == INPUT_ONE;
}

/* In the library's unit of time, from the start of a cycle. */
static CycleShape shape_of(const Writer *writer, int input) {
  const ClockController *controller = controller_of(writer, input);
  CycleShape shape = writer->at_speed ? writer->timing->fast : writer->timing->slow;
  if (controller) {
    shape = (CycleShape){controller->period, .pulse_end = 0.5};
  } else if (writer->at_speed && input != NO_CLOCK) {
    double own = tester_timing_clock(writer->timing, input).pulse_end;
    shape.period = tester_timing_clock_period(writer->timing, input);
    shape.pulse_end = own > 0 ? own : shape.pulse_end;
  }
  double period = shape.period / writer->of.time_unit;
  return (CycleShape){period, shape.strobe * period, shape.pulse * period,
                      .pulse_end = shape.pulse_end * period};
}

/* Time 0 is the start of the pulse. */
static void put_clock(const Writer *writer, int input) {
  const Port *port = &writer->of.ports->inputs[input];
  CycleShape shape = shape_of(writer, input);
  double width = shape.pulse_end - shape.pulse;
  file_printf(writer->file, "create_clock -name %s -period %.9g -waveform {%.9g %.9g}",
              quoted(writer, port->name), shape.period, port->shift_value ? width : 0,
              port->shift_value ? shape.period : width);
  put_one(writer, "get_ports", port->name);
  file_puts(writer->file, "\n");
}

/* In shift all clocks pulse together. In a capture, unrelated ones take turns. */
static void put_clock_groups(const Writer *writer) {
  const Domains *domains = writer->of.procedure->domains;
  int count = writer->clocks.count;
  bool *listed = MEM_ARRAY(writer->file, bool, count);
  LIST(NameList) groups = {0};
  for (int first = 0; !writer->of.shifts && first < count; first++) {
    NameList names = {0};
    for (int other = listed[first] ? count : first; other < count; other++) {
      int a = writer->clocks.items[first];
      int b = writer->clocks.items[other];
      bool are_related = a == b || (domains && b < domains->input_count &&
                                    domains_of_input(domains, a) != NO_CLOCK &&
                                    domains_of_input(domains, a) == domains_of_input(domains, b));
      if (are_related)
        LIST_PUSH(listed, names, writer->of.ports->inputs[b].name);
      listed[other] |= are_related;
    }
    if (names.count > 0)
      LIST_PUSH(listed, groups, names);
  }
  for (int group = 0; groups.count > 1 && group < groups.count; group++) {
    file_puts(writer->file, group == 0 ? "set_clock_groups -asynchronous -group" : " -group");
    put_query(writer, "get_clocks", &groups.items[group]);
    file_puts(writer->file, group + 1 == groups.count ? "\n" : "");
  }
}

/* `loose` ports have all the time that they need. */
static void put_port_timing(const Writer *writer, bool of_inputs, const NameList *timed,
                            const NameList *loose) {
  for (int i = 0; timed->count > 0 && i < max_int(writer->clocks.count, 1); i++) {
    int input = writer->clocks.count > 0 ? writer->clocks.items[i] : NO_CLOCK;
    const Port *clock =
        input == NO_CLOCK ? &(Port){.name = "tester"} : &writer->of.ports->inputs[input];
    CycleShape shape = shape_of(writer, input);
    file_printf(writer->file, "set_%s_delay %.9g -clock %s%s%s", of_inputs ? "input" : "output",
                of_inputs ? shape.period - shape.pulse : shape.pulse - shape.strobe,
                quoted(writer, clock->name), clock->shift_value ? " -clock_fall" : "",
                i > 0 ? " -add_delay" : "");
    put_query(writer, "get_ports", timed);
    file_puts(writer->file, "\n");
  }
  if (loose->count == 0)
    return;
  file_puts(writer->file, of_inputs ? "set_false_path -from" : "set_false_path -to");
  put_query(writer, "get_ports", loose);
  file_puts(writer->file, "\n");
}

static void put_inputs(const Writer *writer) {
  const Procedure *procedure = writer->of.procedure;
  const Netlist *ports = writer->of.ports;
  NameList lists[2] = {{0}};
  for (int input = 0; input < ports->input_count; input++) {
    const Port *port = &ports->inputs[input];
    uint8_t level = port_is_pin(port) ? level_of(writer, input) : LOGIC_X;
    if (level != LOGIC_X) {
      file_printf(writer->file, "set_case_analysis %d", level);
      put_one(writer, "get_ports", port->name);
      file_puts(writer->file, "\n");
    } else if (port_is_pin(port) && port->role != ROLE_CLOCK && port->role != ROLE_FAST_CLOCK) {
      bool is_timed =
          writer->of.shifts   ? port->role == ROLE_SCAN_IN || input >= writer->of.first_select
          : !writer->at_speed ? true
                              : input < procedure->input_count &&
                                    procedure_input_changes(procedure, writer->of.design, input);
      LIST_PUSH(writer->file, lists[is_timed], port->name);
    }
  }
  put_port_timing(writer, true, &lists[true], &lists[false]);
}

static void put_outputs(const Writer *writer) {
  const Procedure *procedure = writer->of.procedure;
  const Netlist *ports = writer->of.ports;
  bool *is_timed = MEM_ARRAY(writer->file, bool, ports->output_count);
  const Codec *codec = netlist_codec(ports);
  int scan_outs = !writer->of.shifts ? 0
                  : codec            ? codec->scan_outs.count
                                     : ports->scan->chains->count;
  for (int i = 0; i < scan_outs; i++)
    is_timed[codec ? codec->scan_outs.items[i] : ports->scan->ports[i].scan_out] = true;
  NameList lists[2] = {{0}};
  for (int output = 0; output < ports->output_count; output++) {
    is_timed[output] |= !writer->of.shifts && output < procedure->output_count &&
                        procedure->controller_count == 0 && procedure_observes(procedure, output);
    LIST_PUSH(writer->file, lists[is_timed[output]], ports->outputs[output].name);
  }
  put_port_timing(writer, false, &lists[true], &lists[false]);
}

/* A bit of a multi-bit cell stands for that cell. */
static void put_points(const Writer *writer, const IntList *points) {
  static const char *const queries[] = {"get_cells", "get_pins", "get_ports"};
  const Circuit *circuit = writer->of.circuit;
  NameList lists[3] = {{0}};
  for (int i = 0; i < points->count; i++) {
    Point point = points->items[i];
    char *name = mem_string(writer->file, point_name(writer->of.design, point));
    if (point_is_cell(point) && names_find(circuit->instance_names, name) == NO_NAME &&
        strrchr(name, '/'))
      *strrchr(name, '/') = '\0';
    int kind = point_is_cell(point) ? 0 : circuit_find_bit(circuit, name) < 0 ? 1 : 2;
    LIST_PUSH(writer->file, lists[kind], name);
  }
  int kinds = (lists[0].count > 0) + (lists[1].count > 0) + (lists[2].count > 0);
  file_puts(writer->file, kinds > 1 ? " [concat" : "");
  for (int kind = 0; kind < 3; kind++)
    if (lists[kind].count > 0)
      put_query(writer, queries[kind], &lists[kind]);
  file_puts(writer->file, kinds > 1 ? "]" : "");
}

/* The patterns mask what these paths reach. A slow capture needs them all but for hold. */
static void put_exceptions(const Writer *writer) {
  const Exceptions *exceptions = writer->of.procedure->exceptions;
  for (int i = 0; exceptions && !writer->of.shifts && i < exceptions->count; i++) {
    const Exception *exception = &exceptions->items[i];
    if (!exception->hold && !writer->at_speed)
      continue;
    file_puts(writer->file, exception->hold ? "set_false_path -hold" : "set_false_path -setup");
    int given = 0;
    for (int set = 0; set < exception->set_count; set++) {
      if (exception->sets[set].count == 0)
        continue;
      given++;
      file_puts(writer->file, set == 0                         ? " -from"
                              : set + 1 < exception->set_count ? " -through"
                                                               : " -to");
      put_points(writer, &exception->sets[set]);
    }
    file_puts(writer->file, given > 0 ? "\n" : " -from [all_clocks]\n");
  }
}

int sdc_write(void *scratch, const char *path, const SdcOutput *output) {
  const Procedure *procedure = output->procedure;
  const Netlist *ports = output->ports;
  Writer writer = {*output, file_create(scratch, path, FILE_REPLACE),
                   tester_timing_fit(scratch, output->timing, ports,
                                     procedure->pi_changes || procedure_shift(procedure)),
                   .at_speed = !output->shifts && procedure_bursts(procedure)};
  if (output->shifts)
    file_puts(writer.file, "# Test constraints by lcpsh, for shift.\n");
  else
    file_printf(writer.file, "# Test constraints by lcpsh, for capture: %s tests.\n",
                test_schemes[procedure->kind].title);
  for (int input = 0; input < ports->input_count; input++)
    if ((ports->inputs[input].role == ROLE_CLOCK || ports->inputs[input].role == ROLE_FAST_CLOCK) &&
        port_is_pin(&ports->inputs[input]) && level_of(&writer, input) == LOGIC_X) {
      LIST_PUSH(scratch, writer.clocks, input);
      put_clock(&writer, input);
    }
  if (writer.clocks.count == 0)
    file_printf(writer.file, "create_clock -name tester -period %.9g\n",
                shape_of(&writer, NO_CLOCK).period);
  put_clock_groups(&writer);
  put_inputs(&writer);
  put_outputs(&writer);
  put_exceptions(&writer);
  file_commit(writer.file);
  return writer.clocks.count;
}
