#include "pattern_formats.h"

static bool needs_escape(char c) {
  return (unsigned char)c <= ' ' || (unsigned char)c >= 0x7f || c == '#' || c == '%';
}

static void write_name(FileWriter *file, const char *before, const char *name) {
  file_puts(file, before);
  while (*name) {
    size_t plain = 0;
    while (!needs_escape(name[plain]))
      plain++;
    file_write(file, name, plain);
    name += plain;
    if (*name)
      file_printf(file, "%%%02X", (unsigned char)*name++);
  }
}

static void write_streams(FileWriter *file, const char *keyword, const Port *ports,
                          const IntList *members, int bits) {
  for (int i = 0; i < members->count; i++) {
    write_name(file, keyword, ports[members->items[i]].name);
    file_printf(file, " %d\n", bits);
  }
}

static void write_columns(FileWriter *file, const Netlist *netlist, const Procedure *procedure) {
  for (int input = 0; input < netlist->input_count; input++) {
    write_name(file, "input ", netlist->inputs[input].name);
    if (procedure->input_mode[input] != INPUT_FREE)
      file_printf(file, " %s", lcp_input_mode_word(procedure->input_mode[input]));
    file_puts(file, "\n");
  }
  for (int output = 0; output < netlist->output_count; output++) {
    write_name(file, "output ", netlist->outputs[output].name);
    file_puts(file, procedure->masked[output] ? " masked\n" : "\n");
  }
  const Codec *codec = procedure->codec;
  if (codec) {
    write_streams(file, "channel ", netlist->inputs, &codec->channels, codec_channel_bits(codec));
    write_streams(file, "scan_output ", netlist->outputs, &codec->scan_outs, codec->shifts);
  }
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    write_name(file, "cell ", netlist->cells[cell].name);
    if (procedure->clock_group_count > 0)
      file_printf(file, " group %d", procedure->clock_group[cell]);
    file_puts(file, procedure->masked[response_of_cell(netlist, cell)] ? " masked\n" : "\n");
  }
}

static void write_chains(FileWriter *file, const Netlist *netlist, const Chains *chains) {
  for (int chain = 0; chain < chains->count; chain++) {
    file_puts(file, "chain");
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
      write_name(file, " ", netlist->cells[chains->cells[at]].name);
    file_puts(file, "\n");
  }
}

static void write_domains(FileWriter *file, const Netlist *netlist, const Domains *domains) {
  for (int domain = 0; domain < domains->count; domain++) {
    file_puts(file, "domain");
    for (int clock = 0; clock < domains->clock_count; clock++)
      if (domains->domain[clock] == domain)
        write_name(file, " ", netlist->inputs[domains->input[clock]].name);
    file_puts(file, "\n");
  }
}

static void write_exception(FileWriter *file, const Netlist *netlist, const Exception *exception) {
  file_puts(file, exception->hold ? "exception hold" : "exception setup");
  for (int set = 0; set < exception->set_count; set++) {
    const IntList *points = &exception->sets[set];
    file_puts(file, set == 0 ? " from" : set < exception->set_count - 1 ? " through" : " to");
    for (int i = 0; i < points->count; i++)
      write_name(file, point_is_cell(points->items[i]) ? " cell:" : " line:",
                 point_name(netlist, points->items[i]));
  }
  file_puts(file, "\n");
}

static void write_rows(FileWriter *file, Runtime *runtime, const TestProgram *contents) {
  const Procedure *procedure = contents->procedure;
  RowPrinter *pattern = pattern_printer_create(file, procedure, COLUMN_KIND_COUNT);
  RowPrinter *response = response_printer_create(file, procedure);
  for (int row = 0; row < contents->patterns->count; row++) {
    runtime_poll(runtime);
    if (row == contents->patterns->count - contents->sequence)
      file_puts(file, "sequence\n");
    file_puts(file, "pattern ");
    row_printer_write(pattern, file, contents->patterns, row);
    if (contents->responses) {
      file_puts(file, " expect ");
      row_printer_write(response, file, contents->responses, row);
    }
    file_puts(file, "\n");
  }
}

void lcp_write(FileWriter *file, Runtime *runtime, const Netlist *netlist,
               const TestProgram *contents) {
  const Procedure *procedure = contents->procedure;
  bool one_at_a_time = contents->chains && contents->chains->one_at_a_time;
  file_printf(file, "lcp %d\n", LCP_VERSION);
  write_name(file, "design ", netlist->name);
  file_printf(file, "\nfault_model %s\npi_changes %d\nobserve_po %d\n",
              test_schemes[procedure->kind].word, procedure->pi_changes, procedure->observe_po);
  if (procedure->clock_group_count > 0)
    file_printf(file, "clock_groups %d\n", procedure->clock_group_count);
  if (procedure->early_cycles > 0)
    file_printf(file, "early_cycles %d\n", procedure->early_cycles);
  if (procedure->allows_contention)
    file_puts(file, "allow_contention\n");
  write_columns(file, netlist, procedure);
  if (contents->chains)
    write_chains(file, netlist, contents->chains);
  if (one_at_a_time)
    file_puts(file, "one_chain_at_a_time\n");
  if (procedure->domains)
    write_domains(file, netlist, procedure->domains);
  for (int i = 0; procedure->exceptions && i < procedure->exceptions->count; i++)
    write_exception(file, netlist, &procedure->exceptions->items[i]);
  write_rows(file, runtime, contents);
  file_printf(file, "end %d\n", contents->patterns->count);
}
