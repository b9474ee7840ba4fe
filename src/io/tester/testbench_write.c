/* The parts of a testbench that depend on the design and its patterns. */
#include "lcpsh/io/testbench.h"

#include "testbench_parts.h"

#include "lcpsh/base/order.h"
#include "lcpsh/io/netlist_writer.h"

#include <assert.h>

/* Simulators limit the length of a token, so a long constant is a concatenation. */
enum { LITERAL_BITS = 512 };

static const char drive_digits[] = "0100";
static const char expect_digits[] = "01x";

typedef struct {
  FileWriter *file;
  const Netlist *netlist;
  Application *application;
  const TestbenchOptions *options;
  uint8_t *bits; /* one for each input */
} Writer;

void testbench_constant(FileWriter *file, const char *digits, const uint8_t *values, int count) {
  char text[LITERAL_BITS];
  if (count > LITERAL_BITS)
    file_puts(file, "{");
  for (int done = 0; done < count; done += LITERAL_BITS) {
    int length = min_int(LITERAL_BITS, count - done);
    for (int i = 0; i < length; i++)
      text[i] = digits[values[done + i]];
    file_printf(file, "%s%d'b%.*s", done > 0 ? ",\n      " : "", length, length, text);
  }
  if (count > LITERAL_BITS)
    file_puts(file, "}");
}

/* Not a parameter: Icarus 11 lets the range of the last one leak into a library's specparams. */
static void write_role_mask(const Writer *writer, const char *name, PortRole role) {
  for (int input = 0; input < writer->netlist->input_count; input++)
    writer->bits[input] = writer->netlist->inputs[input].role == role;
  file_printf(writer->file, "  reg [0:INPUTS-1] %s = ", name);
  testbench_constant(writer->file, drive_digits, writer->bits, writer->netlist->input_count);
  file_puts(writer->file, ";\n");
}

static void write_speed_name(FileWriter *file, int speed) {
  file_puts(file, "AT_SPEED_PERIOD");
  if (speed > 0)
    file_printf(file, "_%d", speed + 1);
}

static void write_shape(FileWriter *file, const char *prefix, const CycleShape *shape) {
  file_printf(file,
              "  localparam real %sSTROBE_AT = %.12g, %sPULSE_AT = %.12g, %sPULSE_END = %.12g;\n",
              prefix, shape->strobe, prefix, shape->pulse, prefix, shape->pulse_end);
}

static void write_timing(const Writer *writer) {
  FileWriter *file = writer->file;
  const Application *application = writer->application;
  file_printf(file, "  parameter real SHIFT_PERIOD = %.12g;\n", application->timing->slow.period);
  for (int speed = 0; speed < application->speeds.count; speed++) {
    file_puts(file, "  parameter real ");
    write_speed_name(file, speed);
    file_printf(file, " = %.12g;\n", application->speeds.items[speed]);
  }
  file_puts(file, "\n");
  write_shape(file, "", &application->timing->slow);
  write_shape(file, "FAST_", &application->timing->fast);
}

static void write_parameters(const Writer *writer, const TestProgram *tests) {
  FileWriter *file = writer->file;
  const Netlist *netlist = writer->netlist;
  const Application *application = writer->application;
  write_timing(writer);
  if (tests->selection)
    file_printf(file, "  localparam FIRST_SELECT = %d;\n", tests->selection->first_select);
  file_printf(file,
              "  localparam INPUTS = %d, OUTPUTS = %d, CELLS = %d, SHIFTS = %d;\n"
              "  localparam SCAN_INS = %d, SCAN_OUTS = %d, LOAD_BITS = %d, UNLOAD_BITS = %d;\n"
              "  localparam PATTERNS = %d, CHAIN_TEST = -1;\n",
              netlist->input_count, netlist->output_count, netlist->cell_count,
              application->shift_count, application->ins.count, application->outs.count,
              application->ins.bits, application->outs.bits,
              writer->options->last + 1 - writer->options->first);
  write_role_mask(writer, "CLOCKS", ROLE_CLOCK);
  write_role_mask(writer, "RESETS", ROLE_RESET);
  file_puts(file, "  reg [0:INPUTS-1] READY = ");
  testbench_constant(file, drive_digits, application->inputs[CYCLE_READY], netlist->input_count);
  file_puts(file, "; // the levels between shift pulses\n\n");
}

/* The chip's side of the inputs. A fast clock runs by itself, and a pad is driven only at times. */
static void write_pins(const Writer *writer) {
  const Netlist *netlist = writer->netlist;
  file_puts(writer->file, "  wire [0:INPUTS-1] pi = drive;\n");
  for (int input = 0; input < netlist->input_count; input++) {
    int pulses = application_fast_pulses(writer->application, input);
    if (pulses > 0)
      file_printf(writer->file,
                  "  reg running_%d = 0;\n  wire fast_%d = running_%d;\n"
                  "  always #(SHIFT_PERIOD / %d) running_%d = !running_%d;\n",
                  input, input, input, 2 * pulses, input, input);
    if (netlist->inputs[input].kind == PORT_PAD)
      file_printf(writer->file,
                  "  wire pad_%d = pi[%d] ? %s%d%s : 1'bz;\n  assign po[%d] = pad_%d;\n", input,
                  input + 1, pulses > 0 ? "fast_" : "pi[", input, pulses > 0 ? "" : "]",
                  netlist->inputs[input].twin, input);
  }
  file_puts(writer->file, "\n");
}

/* Every bit is joined to a net, which suits an inout port whichever way it is used. */
static void write_bit(const Writer *writer, const PortBit *bit, int *inputs, int *outputs) {
  if (bit->is_output && writer->netlist->outputs[(*outputs)++].kind == PORT_PAD) {
    file_printf(writer->file, "pad_%d", *inputs);
    *inputs += 2;
  } else if (bit->is_output) {
    file_printf(writer->file, "po[%d]", *outputs - 1);
  } else {
    bool runs = writer->netlist->inputs[*inputs].role == ROLE_FAST_CLOCK;
    file_printf(writer->file, runs ? "fast_%d" : "pi[%d]", (*inputs)++);
  }
}

static void write_instance(const Writer *writer, const Circuit *circuit) {
  FileWriter *file = writer->file;
  int inputs = 0;
  int outputs = 0;
  if (circuit->supplies.count > 0)
    file_puts(file, "  supply1 power;\n  supply0 ground;\n\n");
  file_puts(file, "  ");
  verilog_write_name(file, circuit->name);
  file_puts(file, " dut (");
  for (int index = 0; index < circuit->ports.count; index++) {
    const PortDeclaration *port = &circuit->ports.items[index];
    file_puts(file, index > 0 ? ",\n    ." : "\n    .");
    verilog_write_name(file, port->name);
    file_puts(file, port->is_bus ? "({" : "(");
    for (int at = 0; at < port_width(port); at++) {
      const PortBit *bit = &port_bits(circuit, port)[at];
      if (at > 0)
        file_puts(file, at % 8 ? ", " : ",\n      ");
      if (port->is_supply)
        file_puts(file, circuit->ties.items[bit->net] ? "power" : "ground");
      else
        write_bit(writer, bit, &inputs, &outputs);
    }
    file_puts(file, port->is_bus ? "})" : ")");
  }
  file_puts(file, ");\n\n");
  assert(inputs + writer->netlist->controllers.count == writer->netlist->input_count &&
         outputs == writer->netlist->output_count);
}

/* Each clock has its own waveform at speed. */
static void write_pulse_ends(const Writer *writer) {
  const TesterTiming *timing = writer->application->timing;
  file_puts(writer->file,
            "  task end_short_pulses(input [0:INPUTS-1] levels, input real lead, period);\n"
            "    fork\n");
  for (int input = 0; input < timing->clocks.count; input++) {
    double end = timing->clocks.items[input].pulse_end;
    if (end > 0 && end < timing->fast.pulse_end)
      file_printf(writer->file, "      #(lead + period * %.12g) drive[%d] = levels[%d];\n", end,
                  input, input);
  }
  file_puts(writer->file, "    join\n  endtask\n\n");
}

static void write_name_case(FileWriter *file, int index, const char *name) {
  file_printf(file, "      %d: $write(\"", index);
  for (; *name; name++) {
    unsigned char byte = (unsigned char)*name;
    if (byte == '%')
      file_puts(file, "%%");
    else if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\' || byte == '`')
      file_printf(file, "\\%03o", byte);
    else
      file_write(file, name, 1);
  }
  file_puts(file, "\");\n");
}

static void write_name_tasks(const Writer *writer) {
  FileWriter *file = writer->file;
  const Netlist *netlist = writer->netlist;
  file_puts(file, "  task write_output_name(input integer port);\n    case (port)\n");
  for (int output = 0; output < netlist->output_count; output++)
    write_name_case(file, output, netlist->outputs[output].name);
  file_puts(file, "    endcase\n  endtask\n\n"
                  "  task write_place(input integer port, chain, place);\n    begin\n");
  if (writer->application->codec) {
    file_puts(file, "    $write(\"scan output \");\n    write_output_name(port);\n"
                    "    $write(\", shift %0d\", place - first[chain]);\n");
  } else {
    file_puts(file, "    $write(\"chain %0d, cell \", chain);\n    case (place)\n");
    for (int at = 0; at < netlist->cell_count; at++)
      write_name_case(file, at, netlist->cells[writer->application->places[at].cell].name);
    file_puts(file, "      default: ;\n    endcase\n");
  }
  file_puts(file, "    end\n  endtask\n\n");
}

static void write_stream_table(const Writer *writer) {
  const ScanStreams *ins = &writer->application->ins;
  const ScanStreams *outs = &writer->application->outs;
  for (int i = 0; i < ins->count; i++)
    file_printf(writer->file, "    first_in[%d] = %d; scan_in[%d] = %d;\n", i, ins->items[i].start,
                i, ins->items[i].port);
  for (int i = 0; i < outs->count; i++)
    file_printf(writer->file, "    first[%d] = %d; scan_out[%d] = %d;\n", i, outs->items[i].start,
                i, outs->items[i].port);
  file_puts(writer->file, "    first_in[SCAN_INS] = LOAD_BITS; first[SCAN_OUTS] = UNLOAD_BITS;\n");
}

/* Ends a call of load_unload. */
static void write_streams(const Writer *writer) {
  const Application *application = writer->application;
  testbench_constant(writer->file, drive_digits, application->load, application->ins.bits);
  file_puts(writer->file, ",\n      ");
  testbench_constant(writer->file, expect_digits, application->unload, application->outs.bits);
  file_puts(writer->file, ");\n");
}

static void write_inputs(const Writer *writer, const uint8_t *drives) {
  for (int input = 0; input < writer->netlist->input_count; input++)
    writer->bits[input] = writer->netlist->inputs[input].role == ROLE_CLOCK
                              ? drives[input] == DRIVE_PULSE
                              : drives[input];
  testbench_constant(writer->file, drive_digits, writer->bits, writer->netlist->input_count);
}

static void write_clearing_task(const Writer *writer) {
  file_puts(writer->file, "  task clear_decompressor;\n    ");
  if (application_clears(writer->application)) {
    file_puts(writer->file, "cycle(");
    write_inputs(writer, writer->application->inputs[CYCLE_CLEAR]);
    file_puts(writer->file, ", 0, 0, 0, 0)");
  }
  file_puts(writer->file, ";\n  endtask\n\n");
}

static void write_setup(const Writer *writer) {
  Application *application = writer->application;
  const uint8_t *drives = application->inputs[CYCLE_SETUP];
  int inputs = writer->netlist->input_count;
  for (int step = 0; step < application->timing->setup.count; step++) {
    application_select_setup(application, step);
    file_printf(writer->file, "    set_up(%d, ", application->timing->setup.items[step].repeats);
    for (int input = 0; input < inputs; input++)
      writer->bits[input] =
          drives[input] == DRIVE_PULSE ? writer->netlist->inputs[input].shift_value : drives[input];
    testbench_constant(writer->file, drive_digits, writer->bits, inputs);
    file_puts(writer->file, ", ");
    for (int input = 0; input < inputs; input++)
      writer->bits[input] = drives[input] == DRIVE_PULSE;
    testbench_constant(writer->file, drive_digits, writer->bits, inputs);
    file_puts(writer->file, ");\n");
  }
}

static void write_cycle(const Writer *writer, const PatternCycle *cycle) {
  FileWriter *file = writer->file;
  const Application *application = writer->application;
  if (cycle->kind == CYCLE_SETTLE || cycle->kind == CYCLE_WAIT) {
    file_printf(file, "    settle(%d", cycle->kind == CYCLE_WAIT ? application->wait_cycles : 1);
  } else {
    file_puts(file, cycle->kind == CYCLE_LAUNCH ? "    launch(" : "    capture(");
    if (application->at_speed)
      write_speed_name(file, application->speed);
    else
      file_puts(file, "0");
  }
  file_puts(file, ", ");
  write_inputs(writer, cycle->inputs);
  if (cycle->kind == CYCLE_CAPTURE) {
    file_puts(file, ", ");
    testbench_constant(file, expect_digits, cycle->outputs, writer->netlist->output_count);
  }
  file_puts(file, ");\n");
}

static void write_pattern_cycles(const Writer *writer) {
  for (int i = 0; i < writer->application->cycles.count; i++)
    write_cycle(writer, &writer->application->cycles.items[i]);
}

static void write_shift_call(const void *context, int chain) {
  const Writer *writer = context;
  const Application *application = writer->application;
  int start = application->chains->start[chain];
  int length = application_chain_length(application, chain);
  file_printf(writer->file, "    load_unload(%d, %d, ", chain, application->holder[chain]);
  testbench_constant(writer->file, drive_digits, application->load + start, length);
  file_puts(writer->file, ",\n      ");
  testbench_constant(writer->file, expect_digits, application->held + start, length);
  file_puts(writer->file, ");\n");
}

static void write_scheduled_pattern(const void *context, int row) {
  const Writer *writer = context;
  file_printf(writer->file, "    pattern = %d;\n", row);
  write_pattern_cycles(writer);
}

static void write_plain_test(const Writer *writer, Runtime *runtime, const TestProgram *tests) {
  for (int load = 0; !writer->options->plan && load < writer->application->chain_test_loads;
       load++) {
    application_select_chain_test(writer->application, load);
    file_puts(writer->file, "    load_unload(CHAIN_TEST, ");
    write_streams(writer);
  }
  for (int row = writer->options->first; row <= writer->options->last; row++) {
    runtime_poll(runtime);
    application_select_pattern(writer->application, tests, row);
    if (!writer->netlist->scan) {
      write_scheduled_pattern(writer, row);
      continue;
    }
    file_printf(writer->file, "    load_unload(%d, ", row);
    write_streams(writer);
    write_pattern_cycles(writer);
  }
  if (writer->netlist->scan)
    file_puts(writer->file, "    load_unload(PATTERNS, 0, 0);\n");
}

void testbench_write(void *scratch, Runtime *runtime, const char *path, const Circuit *circuit,
                     const Netlist *netlist, const TestProgram *tests,
                     const TestbenchOptions *options) {
  Application *application = application_create(scratch, netlist, tests, "a testbench");
  application_check_pulses(application, runtime);
  FileWriter *file = file_create(application, path, FILE_REPLACE);
  Writer writer = {file, netlist, application, options,
                   MEM_ARRAY(file, uint8_t, netlist->input_count)};
  file_puts(file, "// Written by lcpsh. Simulate it with the netlist and the models of its cells.\n"
                  "`timescale 1ns / 1ps\n\nmodule lcpsh_testbench;\n");
  write_parameters(&writer, tests);
  file_puts(file, testbench_variables);
  if (netlist->scan)
    file_puts(file, testbench_chain_variables);
  write_pins(&writer);
  write_instance(&writer, circuit);
  write_pulse_ends(&writer);
  file_puts(file, testbench_tasks);
  if (netlist->scan && options->plan)
    testbench_links(file, runtime, application, options);
  if (netlist->scan && !tests->selection) {
    write_clearing_task(&writer);
    file_puts(file, options->plan ? testbench_parallel_load_task : testbench_plain_load_task);
  }
  file_puts(file, tests->selection ? testbench_scheduled_tasks : testbench_plain_tasks);
  write_name_tasks(&writer);
  file_puts(file, "  initial begin\n");
  if (netlist->scan)
    write_stream_table(&writer);
  write_setup(&writer);
  if (tests->selection)
    application_follow_schedule(
        application, runtime, tests,
        (ScheduleWriter){write_shift_call, write_scheduled_pattern, &writer});
  else
    write_plain_test(&writer, runtime, tests);
  file_puts(file, testbench_ending);
  file_commit(file);
  mem_free(application);
}
