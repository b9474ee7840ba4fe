#include "pattern_formats.h"

#include "lcpsh/base/memory.h"

#include <string.h>

static noreturn void reject_width(const FileReader *file, const Procedure *procedure, int count) {
  bool second = procedure_has_second_vector(procedure);
  int one_vector = procedure_column(procedure, COLUMN_SECOND_INPUT, 0);
  const char *advice = "";
  if (procedure_columns_of(procedure, COLUMN_SHIFT_IN) > 0)
    advice = "; with -los, a bit for each chain follows the cells";
  else if (second && count == one_vector)
    advice = "; for patterns with one input vector use -stuck or \"set_protocol -pi_changes 0\"";
  else if (count == procedure_column(procedure, COLUMN_SECOND_INPUT, procedure->input_count))
    advice = "; for patterns with two input vectors use -loc and \"set_protocol -pi_changes 1\"";
  file_fail(file, "E101", "the pattern has %d bits, but the design needs %d (%d inputs%s, %d %s)%s",
            count, procedure_width(procedure), procedure->input_count, second ? " twice" : "",
            procedure_columns_of(procedure, procedure->codec ? COLUMN_LOAD_BIT : COLUMN_CELL),
            procedure->codec ? "bits of the compressed mode's channels" : "scan cells", advice);
}

/* A file may have a column for every input port, supplies included. */
static void drop_supplies(const Netlist *netlist, uint8_t *values, int count, int first_column) {
  for (int supply = 0; supply < netlist->supply_count; supply++, count--) {
    int column = first_column + netlist->supplies[supply].inputs_before;
    memmove(values + column, values + column + 1, (size_t)(count - column - 1));
  }
}

/* The first row's length says how many early cycles the patterns have. */
static void fit_depth(FileReader *file, char *line, const Netlist *netlist, Procedure *procedure) {
  int count = line ? pattern_text_parse(file, line, NULL, 0) : 0;
  int most = netlist->non_scan.count > 0 ? procedure_most_depth(procedure) : 0;
  for (procedure->early_cycles = 1; procedure_depth(procedure) <= most; procedure->early_cycles++)
    if (procedure_width(procedure) == count)
      return;
  procedure->early_cycles = 0;
}

Patterns *bits_file_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                         const Netlist *netlist, const Procedure *assumed) {
  Procedure *procedure = procedure_copy(contents, assumed);
  procedure->clock_group_count = 0;
  char *line = pattern_text_next_line(file);
  fit_depth(file, line, netlist, procedure);
  Patterns *patterns = patterns_create(contents, procedure_width(procedure));
  int vectors = procedure_has_second_vector(procedure) ? 2 : 1;
  int with_supplies = patterns->width + vectors * netlist->supply_count;
  uint8_t *values = MEM_ARRAY(file, uint8_t, with_supplies);
  for (; line; line = pattern_text_next_line(file)) {
    runtime_poll(runtime);
    int count = pattern_text_parse(file, line, values, with_supplies);
    if (count != patterns->width && count != with_supplies)
      reject_width(file, procedure, count);
    for (int vector = 0; count > patterns->width; vector++, count -= netlist->supply_count)
      drop_supplies(netlist, values, count, procedure_input_column(procedure, 0, (Pulse)vector));
    patterns_append(patterns, values);
  }
  contents->procedure = procedure;
  contents->patterns = patterns;
  return patterns;
}

static void refuse_clock_schedule(const Procedure *procedure, const Patterns *patterns) {
  for (int row = 0; row < patterns->count; row++)
    for (int column = procedure_data_width(procedure); column < patterns->width; column++)
      if (patterns_get(patterns, row, column) == LOGIC_0)
        fail(ERROR_USAGE, "E102",
             "pattern %d clocks only some of the scan cells, which the bits format cannot say; "
             "write the lcp format instead",
             row);
}

void bits_file_write(FileWriter *file, Runtime *runtime, const TestProgram *contents) {
  const Procedure *procedure = contents->procedure;
  const Patterns *patterns = contents->patterns;
  bool scheduled = contents->chains && contents->chains->one_at_a_time;
  if (scheduled)
    runtime_say(runtime, "W51",
                "the bits format leaves out the schedule: get_chains and get_clocked_chains list "
                "it, and the lcp format keeps it");
  else
    refuse_clock_schedule(procedure, patterns);
  RowPrinter *printer = pattern_printer_create(file, procedure, COLUMN_PULSE);
  for (int row = 0; row < patterns->count; row++) {
    runtime_poll(runtime);
    row_printer_write(printer, file, patterns, row);
    file_puts(file, "\n");
  }
}
