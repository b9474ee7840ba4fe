#include "lcp_reader.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static void fill_rosters(LcpReader *reader) {
  const Netlist *netlist = reader->netlist;
  reader->inputs = roster_create(reader, "input", netlist->input_count);
  for (int input = netlist->input_count - 1; input >= 0; input--)
    roster_add(&reader->inputs, input, netlist->inputs[input].name);
  reader->outputs = roster_create(reader, "output", netlist->output_count);
  for (int output = netlist->output_count - 1; output >= 0; output--)
    roster_add(&reader->outputs, output, netlist->outputs[output].name);
  reader->cells = roster_create(reader, "scan cell", netlist->cell_count);
  for (int cell = netlist->cell_count - 1; cell >= 0; cell--)
    roster_add(&reader->cells, cell, netlist->cells[cell].name);
  lcp_fill_codec_rosters(reader);
}

static void read_design(LcpReader *reader) {
  reader->from = mem_string(reader, lcp_take_name(reader));
}

static void read_fault_model(LcpReader *reader) {
  static const char kinds[] = "loc, los or stuck";
  const char *word = lcp_take_word(reader, kinds);
  TestKind kind = TEST_LOC;
  while (kind < TEST_KIND_COUNT && strcmp(word, test_schemes[kind].word) != 0)
    kind++;
  if (kind == TEST_KIND_COUNT)
    lcp_reject_word(reader, word, kinds);
  reader->procedure->kind = kind;
}

static void read_pi_changes(LcpReader *reader) {
  reader->procedure->pi_changes = lcp_take_number(reader, "0 or 1", 1);
}

static void read_observe_po(LcpReader *reader) {
  reader->procedure->observe_po = lcp_take_number(reader, "0 or 1", 1);
}

static void read_clock_groups(LcpReader *reader) {
  if (reader->cells.listed > 0)
    file_fail(reader->file, "E115", "\"clock_groups\" must come before the first \"cell\"");
  reader->procedure->clock_group_count =
      lcp_take_number(reader, "a number of groups, at most one for each cell", reader->cells.count);
}

static void read_early_cycles(LcpReader *reader) {
  reader->procedure->early_cycles = lcp_take_number(reader, "a number of cycles", MOST_DEPTH - 1);
}

static void read_allow_contention(LcpReader *reader) {
  reader->procedure->allows_contention = true;
}

/* A file may list a supply as an input. Its column counts for nothing. */
static bool skip_supply(LcpReader *reader) {
  lcp_has_word(reader);
  char *name = mem_string(reader, reader->rest);
  name[strcspn(name, BLANKS)] = '\0';
  bool is_supply = netlist_find_supply(reader->netlist, name) != NULL;
  mem_free(name);
  if (is_supply) {
    reader->inputs.listed++;
    reader->rest += strlen(reader->rest);
  }
  return is_supply;
}

static void read_input(LcpReader *reader) {
  if (skip_supply(reader))
    return;
  int input = lcp_take_item(reader, &reader->inputs);
  const char *word =
      lcp_has_word(reader) ? lcp_take_word(reader, "") : lcp_input_mode_word(INPUT_FREE);
  for (InputMode mode = INPUT_FREE; mode < INPUT_MODE_COUNT; mode++) {
    if (strcmp(word, lcp_input_mode_word(mode)) == 0) {
      const Port *port = &reader->netlist->inputs[input];
      reader->procedure->input_mode[input] = (uint8_t)mode;
      if (port->role != ROLE_DATA && mode == INPUT_FREE)
        LIST_PUSH(reader, reader->free_signals, input);
      return;
    }
  }
  lcp_reject_word(reader, word, "free, held, zero, one, zero_at_speed, one_at_speed or clock");
}

static void take_mask(LcpReader *reader, int response_column) {
  if (!lcp_has_word(reader))
    return;
  const char *word = lcp_take_word(reader, "");
  if (strcmp(word, "masked") != 0)
    lcp_reject_word(reader, word, "\"masked\" or the end of the line");
  reader->procedure->masked[response_column] = true;
}

static void read_output(LcpReader *reader) {
  take_mask(reader, lcp_take_item(reader, &reader->outputs));
}

static void read_cell(LcpReader *reader) {
  Procedure *procedure = reader->procedure;
  lcp_need_channels(reader);
  int cell = lcp_take_item(reader, &reader->cells);
  if (procedure->clock_group_count > 0) {
    const char *word = lcp_take_word(reader, "its \"group\"");
    if (strcmp(word, "group") != 0)
      lcp_reject_word(reader, word, "\"group\"");
    procedure->clock_group[cell] =
        lcp_take_number(reader, "a group below \"clock_groups\"", procedure->clock_group_count - 1);
  }
  take_mask(reader, response_of_cell(reader->netlist, cell));
}

static void read_chain(LcpReader *reader) {
  if (reader->chain_starts.count >= max_int(1, reader->cells.count))
    file_fail(reader->file, "E116", "there are more chains than scan cells");
  LIST_PUSH(reader, reader->chain_starts, reader->chain_cells.count);
  while (lcp_has_word(reader)) {
    /* Cells' names are unique, and were numbered last to first. */
    int cell = reader->cells.count - 1 - lcp_take_known_name(reader, &reader->cells);
    if (reader->chained[cell])
      file_fail(reader->file, "E117", "scan cell \"%s\" is in the chains twice",
                reader->netlist->cells[cell].name);
    reader->chained[cell] = true;
    LIST_PUSH(reader, reader->chain_cells, cell);
  }
}

static void read_one_at_a_time(LcpReader *reader) {
  reader->one_at_a_time = true;
}

static void read_domain(LcpReader *reader) {
  Domains *domains = reader->procedure->domains;
  int first = NO_CLOCK;
  do {
    /* Inputs' names are unique in a design with clocks, and were numbered last to first. */
    int input = reader->inputs.count - 1 - lcp_take_known_name(reader, &reader->inputs);
    if (!domains || domains->clock[input] == NO_CLOCK)
      file_fail(reader->file, "E342", "input \"%s\" is not one of several clocks of design %s",
                reader->netlist->inputs[input].name, reader->netlist->name);
    first = first == NO_CLOCK ? domains->clock[input] : first;
    domains_join(domains, first, domains->clock[input]);
  } while (lcp_has_word(reader));
}

static Point point_named(const LcpReader *reader, const char *word, bool starts) {
  enum { TAG_LENGTH = 5 };
  bool is_cell = strncmp(word, "cell:", TAG_LENGTH) == 0;
  if (!is_cell && strncmp(word, "line:", TAG_LENGTH) != 0)
    lcp_reject_word(reader, word, "cell:NAME, line:NAME, \"through\" or \"to\"");
  Point point = point_find(&reader->points, is_cell, word + TAG_LENGTH);
  if (point == NO_POINT)
    file_fail(reader->file, "E343", "design %s has no %s \"%.*s\"", reader->netlist->name,
              is_cell ? "scan cell" : "pin or port", SHOWN_WORD, word + TAG_LENGTH);
  if (starts && !point_can_start(reader->netlist, point))
    lcp_reject_word(reader, word, "a scan cell or an input");
  return point;
}

static void read_exception(LcpReader *reader) {
  if (!reader->netlist->clocking)
    file_fail(reader->file, "E344", "a .bench design can have no timing exceptions");
  if (!reader->procedure->exceptions) {
    reader->procedure->exceptions = exceptions_create(reader->procedure);
    reader->points = point_index_create(reader, reader->netlist);
  }
  const char *word = lcp_take_word(reader, "setup or hold");
  bool hold = strcmp(word, "hold") == 0;
  if (!hold && strcmp(word, "setup") != 0)
    lcp_reject_word(reader, word, "setup or hold");
  word = lcp_take_word(reader, "\"from\"");
  if (strcmp(word, "from") != 0)
    lcp_reject_word(reader, word, "\"from\"");
  void *scratch = mem_scope(reader);
  LIST(IntList) sets = {0};
  LIST_PUSH(scratch, sets, (IntList){0});
  for (bool at_end = false; !at_end || lcp_has_word(reader);) {
    if (!lcp_has_word(reader))
      file_fail(reader->file, "E345", "\"exception\" lacks \"to\"");
    word = lcp_take_name(reader);
    if (at_end || (strcmp(word, "to") != 0 && strcmp(word, "through") != 0)) {
      LIST_PUSH(scratch, sets.items[sets.count - 1], point_named(reader, word, sets.count == 1));
      continue;
    }
    if (sets.count > 1 && sets.items[sets.count - 1].count == 0)
      lcp_reject_word(reader, word, "a point after \"through\"");
    at_end = strcmp(word, "to") == 0;
    LIST_PUSH(scratch, sets, (IntList){0});
  }
  exceptions_add(reader->procedure->exceptions, &(Exception){hold, sets.count, sets.items});
  mem_free(scratch);
}

typedef enum { ONCE, AT_MOST_ONCE, ANY_NUMBER } Occurrence;

static const struct {
  const char *keyword;
  void (*read)(LcpReader *reader);
  Occurrence occurrence;
} header_statements[] = {
    {"design", read_design, AT_MOST_ONCE},
    {"fault_model", read_fault_model, ONCE},
    {"pi_changes", read_pi_changes, ONCE},
    {"observe_po", read_observe_po, ONCE},
    {"clock_groups", read_clock_groups, AT_MOST_ONCE},
    {"early_cycles", read_early_cycles, AT_MOST_ONCE},
    {"allow_contention", read_allow_contention, AT_MOST_ONCE},
    {"input", read_input, ANY_NUMBER},
    {"output", read_output, ANY_NUMBER},
    {"channel", lcp_read_channel, ANY_NUMBER},
    {"scan_output", lcp_read_scan_output, ANY_NUMBER},
    {"cell", read_cell, ANY_NUMBER},
    {"chain", read_chain, ANY_NUMBER},
    {"one_chain_at_a_time", read_one_at_a_time, AT_MOST_ONCE},
    {"domain", read_domain, ANY_NUMBER},
    {"exception", read_exception, ANY_NUMBER},
};

enum { HEADER_STATEMENT_COUNT = sizeof header_statements / sizeof *header_statements };

static void read_header_statement(LcpReader *reader) {
  for (int i = 0; i < HEADER_STATEMENT_COUNT; i++) {
    if (!lcp_is_statement(reader, header_statements[i].keyword))
      continue;
    if (header_statements[i].occurrence != ANY_NUMBER && reader->stated >> i & 1)
      file_fail(reader->file, "E118", "\"%s\" is given twice", reader->keyword);
    reader->stated |= 1U << i;
    header_statements[i].read(reader);
    lcp_end_statement(reader);
    return;
  }
  file_fail(reader->file, "E119", "unknown statement \"%.*s\"", SHOWN_WORD, reader->keyword);
}

static void check_listed(const LcpReader *reader, const Roster *roster) {
  for (int number = names_count(roster->names) - 1; number >= 0; number--)
    if (roster->unlisted[number] != NO_ITEM)
      file_fail(reader->file, "E120", "the file does not list %s \"%s\" of design %s", roster->noun,
                names_text(roster->names, number), reader->netlist->name);
}

static void read_version(LcpReader *reader) {
  lcp_next_statement(reader);
  if (!lcp_is_statement(reader, "lcp"))
    file_fail(reader->file, "E121",
              "this is not an lcp file, which starts with \"lcp\" and a version");
  int version = reader->version = lcp_take_number(reader, "a version number", INT_MAX);
  if (version > LCP_VERSION)
    file_fail(reader->file, "E122",
              "the file is in lcp version %d, but this lcpsh reads only up to version %d; "
              "use a newer lcpsh",
              version, LCP_VERSION);
  if (version == 0)
    lcp_reject_word(reader, "0", "a version number");
  lcp_end_statement(reader);
}

/* Before version 3 a pad was only an output, so the tester never drove it. */
static void admit_pads(LcpReader *reader) {
  for (int input = 0; input < reader->netlist->input_count; input++) {
    const Port *port = &reader->netlist->inputs[input];
    if (port->kind != PORT_PIN && reader->inputs.position[input] == NO_ITEM && reader->version < 3)
      reader->inputs.unlisted[names_find(reader->inputs.names, port->name)] = NO_ITEM;
  }
}

static bool lacks_cells(const LcpReader *reader) {
  return reader->cells.listed < reader->cells.count;
}

static bool is_among_rows(const LcpReader *reader) {
  return lcp_is_statement(reader, "pattern") || lcp_is_statement(reader, "sequence");
}

/* Stops at the first row, or at "end". */
static void read_header(LcpReader *reader) {
  read_version(reader);
  for (lcp_next_statement(reader); !is_among_rows(reader) && !lcp_is_statement(reader, "end");
       lcp_next_statement(reader))
    read_header_statement(reader);
  for (int i = 0; i < HEADER_STATEMENT_COUNT; i++)
    if (header_statements[i].occurrence == ONCE && !(reader->stated >> i & 1))
      file_fail(reader->file, "E123", "\"%s\" is missing before this line",
                header_statements[i].keyword);
  admit_pads(reader);
  check_listed(reader, &reader->inputs);
  if (procedure_depth(reader->procedure) > procedure_most_depth(reader->procedure) ||
      (reader->procedure->early_cycles > 0 && !reader->netlist->clocking))
    file_fail(reader->file, "E472",
              "patterns of this kind cannot have %d capture cycles in design %s",
              procedure_depth(reader->procedure), reader->netlist->name);
  check_listed(reader, &reader->outputs);
  lcp_need_channels(reader);
  check_listed(reader, &reader->channels);
  check_listed(reader, &reader->scan_outs);
  if (reader->procedure->codec &&
      (reader->one_at_a_time || reader->procedure->clock_group_count > 0))
    lcp_reject_word(reader, reader->one_at_a_time ? "one_chain_at_a_time" : "clock_groups",
                    "compressed chains that are clocked together");
  if (!lacks_cells(reader) || reader->procedure->codec || !reader->netlist->clocking ||
      !reader->from || strcmp(reader->from, reader->netlist->name) != 0 ||
      lcp_is_statement(reader, "end"))
    check_listed(reader, &reader->cells);
}

/* The file comes from a tracing of this design that found fewer scan cells. They were X to its
 * patterns, and the signals that make them scan cells were data. */
static void admit_new_cells(LcpReader *reader, Runtime *runtime) {
  runtime_say(runtime, "W58",
              "%s lists only %d of the %d scan cells, so the others are X in its patterns",
              file_path(reader->file), reader->cells.listed, reader->cells.count);
  for (int i = 0; i < reader->free_signals.count; i++) {
    const Port *port = &reader->netlist->inputs[reader->free_signals.items[i]];
    if (port->role == ROLE_TEST_MODE)
      reader->procedure->input_mode[reader->free_signals.items[i]] =
          (uint8_t)procedure_default_mode(port);
  }
  reader->chain_starts.count = 0;
}

static Chains *finish_chains(void *owner, LcpReader *reader) {
  if (reader->chain_starts.count == 0)
    return NULL;
  for (int cell = 0; cell < reader->cells.count; cell++)
    if (!reader->chained[cell])
      file_fail(reader->file, "E124", "scan cell \"%s\" is in no chain",
                reader->netlist->cells[cell].name);
  Chains *chains = MEM_NEW(owner, Chains);
  chains->one_at_a_time = reader->one_at_a_time;
  chains->count = reader->chain_starts.count;
  LIST_PUSH(reader, reader->chain_starts, reader->chain_cells.count);
  chains->start = mem_move(reader->chain_starts.items, chains);
  chains->cells = mem_copy(chains, reader->chain_cells.items, reader->cells.count, sizeof(int));
  return chains;
}

/* What the patterns detect depends on the chains. Without any, there is one, in the cells' order.
 */
static void take_shifted_chains(const LcpReader *reader, TestProgram *contents) {
  const Netlist *netlist = reader->netlist;
  if (!contents->chains)
    contents->chains = netlist->scan ? netlist->scan->chains
                                     : chains_balanced(contents, netlist->cell_count,
                                                       min_int(netlist->cell_count, 1));
  if (contents->chains->one_at_a_time || reader->procedure->clock_group_count > 0 ||
      (netlist->scan && !chains_equal(contents->chains, netlist->scan->chains)))
    file_fail(reader->file, "E459",
              "these launch-on-shift patterns are for other chains than those of design %s",
              netlist->name);
  procedure_set_kind(reader->procedure, reader->procedure->kind, netlist, contents->chains);
}

static void append_row(const LcpReader *reader, const Layout *layout, const char *text,
                       Patterns *set) {
  int count = pattern_text_parse(reader->file, text, layout->written, layout->width);
  if (count != layout->width) {
    check_listed(reader, &reader->cells);
    file_fail(reader->file, "E125", "the %s has %d bits, but the header calls for %d%s",
              layout->noun, count, layout->width,
              count < layout->width ? "; is the file truncated?" : "");
  }
  for (int column = 0; column < layout->source.count; column++) {
    int source = layout->source.items[column];
    layout->values[column] = source == NO_ITEM ? layout->absent[column] : layout->written[source];
  }
  patterns_append(set, layout->values);
}

/* Returns the length of the sequence. */
static int read_rows(LcpReader *reader, Runtime *runtime, Patterns *patterns, Patterns *responses) {
  const Procedure *procedure = reader->procedure;
  Layout pattern = {.noun = "pattern"};
  layout_add(reader, &pattern, &reader->inputs);
  layout_add(reader, &pattern, procedure->codec ? &reader->channels : &reader->cells);
  layout_add_unnamed(reader, &pattern, procedure_columns_of(procedure, COLUMN_SHIFT_IN));
  if (procedure_has_second_vector(procedure))
    layout_add(reader, &pattern, &reader->inputs);
  for (int cycle = 0; cycle < procedure->early_cycles; cycle++) {
    layout_add_unnamed(reader, &pattern, 1);
    layout_add(reader, &pattern, &reader->inputs);
  }
  layout_finish(reader, &pattern, patterns->width);
  for (int column = 0; column < patterns->width; column++)
    if (procedure_column_port(procedure, reader->netlist, column))
      pattern.absent[column] = LOGIC_0;
  Layout response = {.noun = "response"};
  layout_add(reader, &response, &reader->outputs);
  layout_add(reader, &response, procedure->codec ? &reader->scan_outs : &reader->cells);
  layout_finish(reader, &response, responses->width);

  int start = INT_MAX;
  for (; is_among_rows(reader); lcp_next_statement(reader)) {
    runtime_poll(runtime);
    if (lcp_is_statement(reader, "sequence")) {
      lcp_end_statement(reader);
      start = min_int(start, patterns->count);
      continue;
    }
    char *expect = strstr(reader->rest, "expect");
    if (expect) {
      *expect = '\0';
      patterns_resize(responses, patterns->count);
      append_row(reader, &response, expect + strlen("expect"), responses);
    }
    append_row(reader, &pattern, reader->rest, patterns);
  }
  return max_int(patterns->count - start, 0);
}

static void read_end(LcpReader *reader, int pattern_count) {
  if (!lcp_is_statement(reader, "end"))
    lcp_reject_word(reader, reader->keyword, "\"pattern\" or \"end\"");
  int count = lcp_take_number(reader, "the number of patterns", INT_MAX);
  lcp_end_statement(reader);
  if (count != pattern_count)
    file_fail(reader->file, "E126", "\"end\" counts %d patterns, but the file has %d", count,
              pattern_count);
  if (pattern_text_next_line(reader->file))
    file_fail(reader->file, "E127",
              "there is text after \"end\"; to join files, read each with -append");
}

Patterns *lcp_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                   const Netlist *netlist) {
  LcpReader *reader = MEM_NEW(file, LcpReader);
  reader->file = file;
  reader->netlist = netlist;
  reader->procedure = procedure_create(contents, netlist);
  reader->chained = MEM_ARRAY(reader, bool, netlist->cell_count);
  fill_rosters(reader);
  read_header(reader);
  if (lacks_cells(reader))
    admit_new_cells(reader, runtime);
  contents->procedure = reader->procedure;
  contents->chains = finish_chains(contents, reader);
  if (procedure_cycle(reader->procedure, 0).shifts)
    take_shifted_chains(reader, contents);

  Patterns *patterns = patterns_create(contents, procedure_width(reader->procedure));
  Patterns *responses = patterns_create(contents, procedure_expected_width(reader->procedure));
  contents->sequence = read_rows(reader, runtime, patterns, responses);
  read_end(reader, patterns->count);
  contents->patterns = patterns;
  if (responses->count > 0) {
    patterns_resize(responses, patterns->count);
    contents->responses = responses;
  }
  return patterns;
}
