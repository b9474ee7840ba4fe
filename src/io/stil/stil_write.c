/* Writes STIL (IEEE 1450-1999), keeping to the names and forms that the strictest readers take. */
#include "../patterns/pattern_formats.h"
#include "stil_writer.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"

#include <stdio.h>
#include <string.h>

enum { NAMES_PER_LINE = 6 };

static const char drive_letters[] = "01NP";
static const char expect_letters[] = "LHX";

static void check_quotable(const char *name) {
  if (strchr(name, '"'))
    fail(ERROR_STATE, "E208", "STIL cannot spell a name with a double quote: rename %s", name);
}

static void check_names(void *scratch, const Netlist *netlist) {
  static const char *const groups[] = {"_pi", "_po", "_si", "_so", "_data", "_io"};
  Names *taken = names_create(scratch);
  for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
    names_add(taken, groups[i]);
  for (int port = 0; port < netlist->input_count + netlist->output_count; port++) {
    int output = port - netlist->input_count;
    const Port *own = output < 0 ? &netlist->inputs[port] : &netlist->outputs[output];
    const char *name = own->name;
    if (own->kind != PORT_PIN && (own->kind != PORT_PAD || output >= 0))
      continue;
    check_quotable(name);
    if (names_find(taken, name) != NO_NAME)
      fail(ERROR_STATE, "E209",
           "in STIL the port %s would share its name with a group or port: rename it", name);
    names_add(taken, name);
  }
  for (int cell = 0; cell < netlist->cell_count; cell++)
    check_quotable(netlist->cells[cell].name);
  for (int supply = 0; supply < netlist->supply_count; supply++)
    check_quotable(netlist->supplies[supply].name);
  check_quotable(netlist->name);
}

static void write_signals(const StilWriter *writer) {
  const Netlist *netlist = writer->netlist;
  const Application *application = writer->application;
  bool *scans_in = MEM_ARRAY(writer->file, bool, netlist->input_count);
  bool *scans_out = MEM_ARRAY(writer->file, bool, netlist->output_count);
  for (int i = 0; i < application->ins.count; i++)
    scans_in[application->ins.items[i].port] = true;
  for (int i = 0; i < application->outs.count; i++)
    scans_out[application->outs.items[i].port] = true;
  file_puts(writer->file, "Signals {\n");
  for (const int *input = writer->inputs.items; input < writer->inputs.items + writer->inputs.count;
       input++)
    file_printf(writer->file, "  \"%s\" In%s\n", netlist->inputs[*input].name,
                scans_in[*input] ? " { ScanIn; }" : ";");
  for (const int *output = writer->outputs.items;
       output < writer->outputs.items + writer->outputs.count; output++)
    file_printf(writer->file, "  \"%s\" Out%s\n", netlist->outputs[*output].name,
                scans_out[*output] ? " { ScanOut; }" : ";");
  for (const int *pad = writer->pads.items; pad < writer->pads.items + writer->pads.count; pad++)
    file_printf(writer->file, "  \"%s\" InOut%s\n", netlist->inputs[*pad].name,
                scans_in[*pad]                          ? " { ScanIn; }"
                : scans_out[netlist->inputs[*pad].twin] ? " { ScanOut; }"
                                                        : ";");
  for (int supply = 0; supply < netlist->supply_count; supply++)
    file_printf(writer->file, "  \"%s\" Supply;\n", netlist->supplies[supply].name);
  file_puts(writer->file, "}\n\n");
}

static void write_member(FileWriter *file, int index, const char *name) {
  if (index > 0)
    file_puts(file, index % NAMES_PER_LINE ? " + " : " +\n    ");
  file_printf(file, "\"%s\"", name);
}

static void write_group(FileWriter *file, const char *name, const Port *ports,
                        const IntList *members) {
  if (members->count == 0)
    return;
  file_printf(file, "  \"%s\" = '", name);
  for (int i = 0; i < members->count; i++)
    write_member(file, i, ports[members->items[i]].name);
  file_puts(file, "';\n");
}

/* Chains that are selected one at a time share their ports. */
static int port_count(const Application *application, const ScanStreams *streams) {
  return application->selection ? 1 : streams->count;
}

static void write_groups(const StilWriter *writer) {
  FileWriter *file = writer->file;
  const Netlist *netlist = writer->netlist;
  const Application *application = writer->application;
  IntList data = {0};
  for (int input = 0; input < netlist->input_count; input++)
    if (port_is_pin(&netlist->inputs[input]) && !stil_has_own_timing(writer, input))
      LIST_PUSH(file, data, input);
  file_puts(file, "SignalGroups {\n");
  write_group(file, "_pi", netlist->inputs, &writer->inputs);
  write_group(file, "_data", netlist->inputs, &data);
  write_group(file, "_po", netlist->outputs, &writer->outputs);
  write_group(file, "_io", netlist->inputs, &writer->pads);
  if (application->chains->count == 0) {
    file_puts(file, "}\n\n");
    return;
  }
  file_puts(file, "  \"_si\" = '");
  for (int i = 0; i < port_count(application, &application->ins); i++)
    write_member(file, i, netlist->inputs[application->ins.items[i].port].name);
  file_puts(file, "' { ScanIn; }\n  \"_so\" = '");
  for (int i = 0; i < port_count(application, &application->outs); i++)
    write_member(file, i, netlist->outputs[application->outs.items[i].port].name);
  file_puts(file, "' { ScanOut; }\n}\n\n");
}

/* The slowest clocks have the usual names, and each faster speed has its number in them. */

static Label procedure_name(CycleKind kind, int speed) {
  Label name;
  const char *stem = kind == CYCLE_LAUNCH ? "launch" : "capture";
  if (kind == CYCLE_SETTLE || kind == CYCLE_WAIT)
    return kind == CYCLE_WAIT ? (Label){"controller_pulses"} : (Label){"settle"};
  if (speed == 0)
    (void)snprintf(name.text, sizeof name.text, "allclock_%s", stem);
  else
    (void)snprintf(name.text, sizeof name.text, "speed%d_%s", speed + 1, stem);
  return name;
}

/* A chain behind a codec has no ports. */
static void write_chain(const StilWriter *writer, int chain) {
  FileWriter *file = writer->file;
  const Netlist *netlist = writer->netlist;
  const Chains *chains = writer->application->chains;
  const ChainPorts *ports = writer->application->codec ? NULL : &netlist->scan->ports[chain];
  file_printf(file, "  ScanChain \"%d\" {\n    ScanLength %d;\n", chain,
              chains_length(chains, chain));
  if (ports)
    file_printf(file, "    ScanIn \"%s\";\n    ScanOut \"%s\";\n",
                netlist->inputs[ports->scan_in].name, netlist->outputs[ports->scan_out].name);
  file_printf(file, "    ScanInversion %d;\n    ScanCells",
              application_chain_inverts(writer->application, chain));
  for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
    file_printf(file, "\n      %s\"%s\"", netlist->scan->inverted[chains->cells[at]] ? "! " : "",
                netlist->cells[chains->cells[at]].name);
  file_puts(file, ports && ports->out_inverted ? " !;\n  }\n" : ";\n  }\n");
}

static void write_scan_structures(const StilWriter *writer) {
  file_puts(writer->file, "ScanStructures {\n");
  for (int chain = 0; chain < writer->application->chains->count; chain++)
    write_chain(writer, chain);
  file_puts(writer->file, "}\n\n");
}

/* STIL allows a token 1024 characters. Long data has lines of its own, so that none is much longer.
 */
/* Writes the first `count` characters of the writer's `text`. */
static void write_text(const StilWriter *writer, const char *target, int count) {
  enum { IN_LINE = 400, PER_LINE = 960 };
  file_printf(writer->file, "\"%s\"=", target);
  for (int done = 0; done < count; done += PER_LINE) {
    if (count > IN_LINE)
      file_puts(writer->file, "\n      ");
    file_write(writer->file, writer->text + done, (size_t)min_int(count - done, PER_LINE));
  }
  file_puts(writer->file, ";");
}

static void write_data(const StilWriter *writer, const char *target, const char *letters,
                       const uint8_t *values, int count) {
  for (int i = 0; i < count; i++)
    writer->text[i] = letters[values[i]];
  write_text(writer, target, count);
}

/* This and the next two write nothing for an empty group, and start with a space. */
static void write_members(const StilWriter *writer, const char *target, const IntList *members,
                          const char *letters, const uint8_t *values) {
  for (int i = 0; i < members->count; i++)
    writer->text[i] = letters[values[members->items[i]]];
  file_puts(writer->file, members->count > 0 ? " " : "");
  if (members->count > 0)
    write_text(writer, target, members->count);
}

static void write_repeated(const StilWriter *writer, const char *target, const IntList *members,
                           char letter) {
  if (members->count > 0)
    file_printf(writer->file, " \"%s\"=\\r%d %c;", target, members->count, letter);
}

/* With `rests`, a second row follows, in which the pads keep their drive and are not compared. */
static void write_pads(const StilWriter *writer, const uint8_t *inputs, const uint8_t *outputs,
                       bool rests) {
  int count = writer->pads.count;
  for (int i = 0; i < count; i++) {
    int pad = writer->pads.items[i];
    uint8_t rest = writer->application->inputs[CYCLE_REST][pad];
    bool drives = inputs[pad + 1] == LOGIC_1;
    if (drives) {
      writer->text[i] = drive_letters[inputs[pad]];
      writer->text[count + i] = drive_letters[rest == DRIVE_KEEP ? inputs[pad] : rest];
    } else {
      writer->text[i] = expect_letters[outputs[writer->netlist->inputs[pad].twin]];
      writer->text[count + i] = 'X';
    }
  }
  file_puts(writer->file, count > 0 ? " " : "");
  if (count > 0)
    write_text(writer, "_io", (1 + rests) * count);
}

static void write_drives(const StilWriter *writer, const uint8_t *inputs) {
  write_members(writer, "_pi", &writer->inputs, drive_letters, inputs);
  write_pads(writer, inputs, writer->application->no_outputs, false);
}

static bool has_rest(const StilWriter *writer, CycleKind kind) {
  return kind == CYCLE_CAPTURE && !writer->application->selection && writer->netlist->scan;
}

/* The inputs that a cycle does not keep as they were. */
static void write_changes(const StilWriter *writer, CycleKind kind) {
  const uint8_t *drives = writer->application->inputs[kind];
  for (int input = 0, count = 0; input < writer->netlist->input_count; input++)
    if (drives[input] != DRIVE_KEEP &&
        (writer->netlist->inputs[input].kind == PORT_PIN ||
         (writer->netlist->inputs[input].kind == PORT_PAD && kind != CYCLE_REST)))
      file_printf(writer->file, "%s\"%s\"=%c;", ++count % NAMES_PER_LINE ? " " : "\n        ",
                  writer->netlist->inputs[input].name, drive_letters[drives[input]]);
}

static void write_unstrobed(const StilWriter *writer, CycleKind kind) {
  write_drives(writer, writer->application->inputs[kind]);
  write_repeated(writer, "_po", &writer->outputs, 'X');
}

/* Levels do not outlast a procedure, so the rest cycle is in that of the capture. */
static void write_capture_procedure(const StilWriter *writer, CycleKind kind, int speed) {
  FileWriter *file = writer->file;
  file_printf(file, "  \"%s\" {\n    W \"%s\";\n    V {", procedure_name(kind, speed).text,
              stil_table_for(writer, kind, speed).text);
  write_repeated(writer, "_pi", &writer->inputs, '#');
  write_repeated(writer, "_po", &writer->outputs, kind == CYCLE_CAPTURE ? '#' : 'X');
  write_repeated(writer, "_io", &writer->pads, '#');
  file_puts(file, " }\n");
  if (kind == CYCLE_WAIT && writer->application->wait_cycles > 1)
    file_printf(file, "    Loop %d { V { } }\n", writer->application->wait_cycles - 1);
  if (has_rest(writer, kind)) {
    file_puts(file, "    W \"_default_WFT_\";\n    V {");
    write_changes(writer, CYCLE_REST);
    write_repeated(writer, "_po", &writer->outputs, 'X');
    write_repeated(writer, "_io", &writer->pads, '#');
    file_puts(file, " }\n");
  }
  file_puts(file, "  }\n");
}

/* `chain` matters only if chains are selected. */
static void write_load_procedure(const StilWriter *writer, int chain) {
  FileWriter *file = writer->file;
  const Application *application = writer->application;
  const ChainSelection *selection = application->selection;
  file_puts(file, "  \"load_unload");
  if (selection)
    file_printf(file, "_%d", chain);
  file_puts(file, "\" {\n    W \"_default_WFT_\";\n");
  if (application_clears(application)) {
    file_puts(file, "    V {");
    write_unstrobed(writer, CYCLE_CLEAR);
    file_puts(file, " }\n");
  }
  file_printf(file, "    %c {", selection ? 'C' : 'V');
  write_unstrobed(writer, CYCLE_READY);
  file_puts(file, " }\n    Shift {\n      V {");
  if (selection)
    file_printf(file, " \"%s\"=0;", writer->netlist->inputs[selection->first_select + chain].name);
  write_changes(writer, CYCLE_SHIFT);
  file_printf(file, " \"_si\"=\\r%d #; \"_so\"=\\r%d #; }\n    }\n  }\n",
              port_count(application, &application->ins),
              port_count(application, &application->outs));
}

static void write_procedures(const StilWriter *writer) {
  const Application *application = writer->application;
  file_puts(writer->file, "Procedures {\n");
  for (int chain = 0; chain < application->chains->count && (chain == 0 || application->selection);
       chain++)
    write_load_procedure(writer, chain);
  if ((application->at_speed && !application->selection) || application->wait_cycles > 0)
    write_capture_procedure(writer, CYCLE_SETTLE, 0);
  if (application->wait_cycles > 0)
    write_capture_procedure(writer, CYCLE_WAIT, 0);
  for (int speed = 0; speed < (writer->application->at_speed ? application->speeds.count : 1);
       speed++) {
    if (writer->application->at_speed)
      write_capture_procedure(writer, CYCLE_LAUNCH, speed);
    write_capture_procedure(writer, CYCLE_CAPTURE, speed);
  }
  file_puts(writer->file, "}\n\n");
}

static void write_setup(const StilWriter *writer) {
  FileWriter *file = writer->file;
  Application *application = writer->application;
  const TesterTiming *timing = application->timing;
  file_printf(file, "MacroDefs {\n  \"test_setup\" {\n    W \"_default_WFT_\";\n    %c {",
              timing->setup.count > 0 || application->selection ? 'C' : 'V');
  write_unstrobed(writer, CYCLE_READY);
  file_puts(file, " }\n");
  for (int step = 0; step < timing->setup.count; step++) {
    int repeats = timing->setup.items[step].repeats;
    application_select_setup(application, step);
    file_puts(file, "    ");
    if (repeats > 1)
      file_printf(file, "Loop %d { ", repeats);
    file_puts(file, "V {");
    write_drives(writer, application->inputs[CYCLE_SETUP]);
    file_puts(file, repeats > 1 ? " } }\n" : " }\n");
  }
  file_puts(file, "  }\n}\n\n");
}

static void write_stream(const StilWriter *writer, const ScanStream *stream, const Port *ports,
                         const char *letters, const uint8_t *bits) {
  file_puts(writer->file, "\n    ");
  write_data(writer, ports[stream->port].name, letters, bits + stream->start, stream->length);
}

static void write_load_unload(const StilWriter *writer, bool unloads, bool loads) {
  const Application *application = writer->application;
  file_puts(writer->file, "Call \"load_unload\" {");
  for (int i = 0; i < max_int(application->ins.count, application->outs.count); i++) {
    if (unloads && i < application->outs.count)
      write_stream(writer, &application->outs.items[i], writer->netlist->outputs, expect_letters,
                   writer->expected);
    if (loads && i < application->ins.count)
      write_stream(writer, &application->ins.items[i], writer->netlist->inputs, drive_letters,
                   application->load);
  }
  file_puts(writer->file, " }\n");
  memcpy(writer->expected, application->unload, (size_t)application->outs.bits);
}

/* The first follows a label, unless `indented`. */
static void write_cycle_calls(const StilWriter *writer, bool indented) {
  const Application *application = writer->application;
  for (const PatternCycle *cycle = application->cycles.items;
       cycle < application->cycles.items + application->cycles.count; cycle++, indented = true) {
    file_printf(writer->file, "%sCall \"%s\" {", indented ? "  " : "",
                procedure_name(cycle->kind, application->at_speed ? application->speed : 0).text);
    write_members(writer, "_pi", &writer->inputs, drive_letters, cycle->inputs);
    if (cycle->kind == CYCLE_CAPTURE)
      write_members(writer, "_po", &writer->outputs, expect_letters, cycle->outputs);
    write_pads(writer, cycle->inputs, cycle->outputs, has_rest(writer, cycle->kind));
    file_puts(writer->file, " }\n");
  }
}

static void write_shift_call(const void *context, int chain) {
  const StilWriter *writer = context;
  const Application *application = writer->application;
  file_printf(writer->file, "  Call \"load_unload_%d\" {", chain);
  write_stream(writer, &application->outs.items[chain], writer->netlist->outputs, expect_letters,
               application->held);
  write_stream(writer, &application->ins.items[chain], writer->netlist->inputs, drive_letters,
               application->load);
  file_puts(writer->file, " }\n");
}

static void write_scheduled_pattern(const void *context, int row) {
  const StilWriter *writer = context;
  file_printf(writer->file, "  \"pattern %d\": ", row);
  write_cycle_calls(writer, false);
}

static void write_patterns(const StilWriter *writer, Runtime *runtime,
                           const TestProgram *contents) {
  FileWriter *file = writer->file;
  bool loads = writer->netlist->scan != NULL;

  for (int load = 0; load < writer->application->chain_test_loads; load++) {
    application_select_chain_test(writer->application, load);
    file_printf(file, "  \"chain test %d\": ", load);
    write_load_unload(writer, load > 0, true);
  }
  for (int row = 0; row < contents->patterns->count; row++) {
    runtime_poll(runtime);
    application_select_pattern(writer->application, contents, row);
    file_printf(file, "  \"pattern %d\": ", row);
    if (loads)
      write_load_unload(writer, true, true);
    write_cycle_calls(writer, loads);
  }
  if (!loads)
    return;
  file_puts(file, "  \"last unload\": ");
  application_select_last_unload(writer->application);
  write_load_unload(writer, true, writer->application->codec != NULL);
}

static void write_header(FileWriter *file, const Netlist *netlist, const TestProgram *contents) {
  const Procedure *procedure = contents->procedure;
  file_printf(file, "STIL 1.0;\n\nHeader {\n  Title \"%s patterns for %s",
              test_schemes[procedure->kind].title, netlist->name);
  if (contents->sequence > 0)
    file_printf(file, STIL_SEQUENCE_TITLE "%d", contents->sequence);
  file_puts(file, "\";\n  Source \"lcpsh\";\n");
  if (procedure_shift(procedure))
    file_puts(file,
              "  Ann {* Scan enable goes off between the launch and the capture. It must reach\n"
              "         every scan cell and clock gate at speed, or a good chip fails. *}\n");
  file_puts(file, "}\n\n");
}

void stil_write(FileWriter *file, Runtime *runtime, const Netlist *netlist,
                const TestProgram *contents) {
  Application *application = application_create(file, netlist, contents, "STIL");
  int longest =
      max_int(max_int(netlist->input_count, netlist->output_count), application->shift_count);
  StilWriter writer = {.file = file,
                       .netlist = netlist,
                       .application = application,
                       .text = MEM_ARRAY(file, char, longest),
                       .expected = MEM_ARRAY(file, uint8_t, application->outs.bits)};
  check_names(file, netlist);
  for (int input = 0; input < netlist->input_count; input++) {
    IntList *group = netlist->inputs[input].kind == PORT_PAD ? &writer.pads : &writer.inputs;
    if (port_is_pin(&netlist->inputs[input]))
      LIST_PUSH(file, *group, input);
  }
  for (int output = 0; output < netlist->output_count; output++)
    if (netlist->outputs[output].kind == PORT_PIN)
      LIST_PUSH(file, writer.outputs, output);
  application_check_pulses(writer.application, runtime);
  write_header(file, netlist, contents);
  write_signals(&writer);
  write_groups(&writer);
  stil_write_timing(&writer);
  if (netlist->scan)
    write_scan_structures(&writer);
  file_puts(file, "PatternBurst \"_burst_\" {\n  PatList { \"_pattern_\"; }\n}\n\n"
                  "PatternExec {\n  PatternBurst \"_burst_\";\n}\n\n");
  write_procedures(&writer);
  write_setup(&writer);
  file_puts(file, "Pattern \"_pattern_\" {\n  W \"_default_WFT_\";\n  Macro \"test_setup\";\n");
  if (contents->selection)
    application_follow_schedule(
        writer.application, runtime, contents,
        (ScheduleWriter){write_shift_call, write_scheduled_pattern, &writer});
  else
    write_patterns(&writer, runtime, contents);
  file_puts(file, "}\n");
}
