/* The waveform tables of a STIL file. */
#include "stil_writer.h"

#include <math.h>
#include <stdio.h>

static Label table_name(const char *stem, int speed) {
  Label name;
  if (speed == 0)
    (void)snprintf(name.text, sizeof name.text, "_%s_WFT_", stem);
  else
    (void)snprintf(name.text, sizeof name.text, "_%s_%d_WFT_", stem, speed + 1);
  return name;
}

Label stil_table_for(const StilWriter *writer, CycleKind kind, int speed) {
  if (writer->application->selection && (kind == CYCLE_LAUNCH || !writer->application->at_speed))
    return table_name(kind == CYCLE_LAUNCH ? "launch" : "capture", speed);
  return writer->application->at_speed && kind != CYCLE_SETTLE ? table_name("at_speed", speed)
                                                               : table_name("default", 0);
}

typedef struct {
  Label name;
  CycleShape shape;
  double lead;     /* it starts with this wait, after the inputs change */
  double tail;     /* and ends with this one */
  bool at_speed;   /* clocks that are too slow for it have no pulse */
  bool ends_reset; /* resets go off before it ends */
} Table;

static double time_in(const Table *table, double share) {
  return round((table->lead + share * table->shape.period) * 1e3) / 1e3;
}

static void write_reset(FileWriter *file, const Table *table, const Port *port) {
  file_printf(file, "      \"%s\" { 01N { '%.12gns' D/U/N;", port->name,
              time_in(table, shape_reset(&table->shape)));
  if (table->ends_reset)
    file_printf(
        file, " '%.12gns' %c;",
        time_in(table, shape_reset_end(&table->shape) + table->tail / table->shape.period / 2),
        "DU"[port->shift_value]);
  file_puts(file, " } }\n");
}

static void write_clock(const StilWriter *writer, const Table *table, int input) {
  const Port *port = &writer->netlist->inputs[input];
  char idle = "DU"[port->shift_value];
  double end = table->at_speed && port->role == ROLE_CLOCK
                   ? tester_timing_clock(writer->application->timing, input).pulse_end
                   : table->shape.pulse_end;
  file_printf(writer->file, "      \"%s\" { 01 { '0ns' D/U; }", port->name);
  if (!table->at_speed ||
      tester_timing_clock_period(writer->application->timing, input) <= table->shape.period)
    file_printf(writer->file, " P { '0ns' %c; '%.12gns' %c; '%.12gns' %c; }", idle,
                time_in(table, table->shape.pulse), "UD"[port->shift_value], time_in(table, end),
                idle);
  file_puts(writer->file, " }\n");
}

/* It rises in the middle of each of its periods. */
static void write_fast_clock(const StilWriter *writer, const Table *table, int input) {
  enum { EDGES_PER_LINE = 6 };
  int edges = 2 * application_fast_pulses(writer->application, input);
  file_printf(writer->file, "      \"%s\" { P {", writer->netlist->inputs[input].name);
  for (int edge = 0; edge < edges; edge++)
    file_printf(writer->file, "%s'%.12gns' %c;", edge % EDGES_PER_LINE ? " " : "\n        ",
                time_in(table, (double)edge / edges), "DU"[edge % 2]);
  file_puts(writer->file, " } }\n");
}

static void write_table(const StilWriter *writer, const Table *table) {
  FileWriter *file = writer->file;
  file_printf(file, "  WaveformTable \"%s\" {\n    Period '%.12gns';\n    Waveforms {\n",
              table->name.text, time_in(table, 1 + table->tail / table->shape.period));
  file_puts(file, "      \"_data\" { 01N { '0ns' D/U/N; } }\n");
  for (int input = 0; input < writer->netlist->input_count; input++) {
    const Port *port = &writer->netlist->inputs[input];
    if (port->role == ROLE_RESET)
      write_reset(file, table, port);
    else if (port->role == ROLE_FAST_CLOCK)
      write_fast_clock(writer, table, input);
    else if (stil_has_own_timing(writer, input))
      write_clock(writer, table, input);
  }
  double strobe = time_in(table, table->shape.strobe);
  if (writer->outputs.count > 0)
    file_printf(file, "      \"_po\" { LHX { '0ns' X; '%.12gns' L/H/X; } }\n", strobe);
  if (writer->pads.count > 0)
    file_printf(file, "      \"_io\" { LHX { '0ns' Z; '%.12gns' L/H/X; } }\n", strobe);
  file_puts(file, "    }\n  }\n");
}

/* A test mode has if the set-up sequence pulses it. */
bool stil_has_own_timing(const StilWriter *writer, int input) {
  const Port *port = &writer->netlist->inputs[input];
  const SetupSequence *setup = &writer->application->timing->setup;
  bool pulsed =
      port->role == ROLE_CLOCK || port->role == ROLE_RESET || port->role == ROLE_FAST_CLOCK;
  for (int step = 0; port->role == ROLE_TEST_MODE && !pulsed && step < setup->count; step++)
    for (int i = 0; i < setup->items[step].drives.count; i++)
      pulsed |= setup->items[step].drives.items[i].input == input &&
                setup->items[step].drives.items[i].drive == DRIVE_PULSE;
  return pulsed && port_is_pin(port);
}

void stil_write_timing(const StilWriter *writer) {
  const Application *application = writer->application;
  const TesterTiming *timing = application->timing;
  bool selects = application->selection != NULL;
  file_puts(writer->file, "Timing {\n");
  write_table(writer, &(Table){table_name("default", 0), .shape = timing->slow});
  if (selects && !writer->application->at_speed)
    write_table(writer, &(Table){stil_table_for(writer, CYCLE_CAPTURE, 0), timing->slow,
                                 .ends_reset = true});
  for (int speed = 0; writer->application->at_speed && speed < application->speeds.count; speed++) {
    CycleShape shape = timing->fast;
    shape.period = application->speeds.items[speed];
    double wait = selects ? application_wait(application, shape.period) : 0;
    if (selects)
      write_table(writer, &(Table){stil_table_for(writer, CYCLE_LAUNCH, speed), shape, wait,
                                   .at_speed = true});
    write_table(writer, &(Table){stil_table_for(writer, CYCLE_CAPTURE, speed), shape, 0, wait, true,
                                 selects});
  }
  file_puts(writer->file, "}\n\n");
}
