/* STIL's signals, groups and scan structures, matched with the design. */
#include "stil_reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A name, or the bits of a bus in a range. */
typedef struct {
  const char *name;
  bool is_bus;
  long first;
  long last;
  Place place;
} NameRange;

static NameRange take_range(StilLexer *lexer, const char *name) {
  NameRange range = {.name = name, .place = lexer->place};
  if (!stil_accept(lexer, "["))
    return range;
  const char *text = stil_take_until(lexer, "]");
  char *end = NULL;
  range.is_bus = true;
  range.first = range.last = strtol(text, &end, 10);
  if (end > text && strncmp(end, "..", 2) == 0) {
    text = end + 2;
    range.last = strtol(text, &end, 10);
  }
  if (end == text || *end || range.first < 0 || range.last < 0 || range.first > MAX_BUS_WIDTH ||
      range.last > MAX_BUS_WIDTH)
    stil_fail(range.place, "E193", "\"%s\" needs an index such as [3] or [7..0]", name);
  return range;
}

static long range_width(const NameRange *range) {
  return labs(range->last - range->first) + 1;
}

static const char *range_name(void *owner, const NameRange *range, long bit) {
  if (!range->is_bus)
    return range->name;
  size_t size = strlen(range->name) + 24;
  char *name = MEM_ARRAY(owner, char, (int64_t)size);
  (void)snprintf(name, size, "%s[%ld]", range->name,
                 range->first + (range->last < range->first ? -bit : bit));
  return name;
}

/* Ends the definition of a signal or a group. */
static StilBase parse_attributes(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  StilBase base = {0};
  if (!stil_accept(lexer, "{")) {
    stil_expect(lexer, ";");
    return base;
  }
  for (; !stil_accept(lexer, "}"); stil_skip_statement(lexer)) {
    if (stil_accept(lexer, "Base")) {
      base.radix = stil_accept(lexer, "Hex") ? 16 : 10;
      if (base.radix == 10)
        stil_expect(lexer, "Dec");
      base.characters = stil_take_name(program, lexer);
    } else if (stil_accept(lexer, "Alignment")) {
      base.alignment = stil_at(lexer, "LSB") ? ALIGN_LSB : ALIGN_MSB;
    } else if (stil_accept(lexer, "DataBitCount")) {
      base.count = stil_take_count(lexer);
    }
  }
  stil_accept(lexer, ";");
  return base;
}

/* The design's ports or cells by name. */
typedef struct {
  Names *names;
  IntList items;
} Directory;

static void directory_add(Directory *directory, const char *name, int item) {
  if (names_add(directory->names, name) == directory->items.count)
    LIST_PUSH(directory->names, directory->items, item);
}

static int directory_find(const Directory *directory, const char *name) {
  int index = names_find(directory->names, name);
  return index == NO_NAME || !directory->items.items ? NO_NAME : directory->items.items[index];
}

static void add_signal(StilProgram *program, const Directory *ports, const char *name,
                       const char *direction, StilBase base, Place place) {
  const Netlist *netlist = program->application->netlist;
  StilSignal signal = {name, NO_PORT, NO_PORT};
  int port = directory_find(ports, name);
  if (strcmp(direction, "Supply") != 0 && strcmp(direction, "Pseudo") != 0 &&
      !netlist_find_supply(netlist, name)) {
    if (port == NO_NAME)
      stil_fail(place, "E195", "%s has no port \"%s\": is the file for another design?",
                netlist->name, name);
    bool is_input = port < netlist->input_count;
    bool is_pad = is_input && netlist->inputs[port].kind == PORT_PAD;
    if (!is_pad && strcmp(direction, is_input ? "In" : "Out") != 0 &&
        strcmp(direction, "InOut") != 0)
      stil_fail(place, "E196", "\"%s\" is declared %s, but is an %s of %s", name, direction,
                is_input ? "input" : "output", netlist->name);
    if (is_input && netlist->inputs[port].role != ROLE_FAST_CLOCK)
      signal.input = port;
    if (!is_input || is_pad)
      signal.output = is_pad ? netlist->inputs[port].twin : port - netlist->input_count;
  }
  if (program->signals.count - netlist->input_count - netlist->output_count >=
      MAX_STIL_OTHER_SIGNALS)
    stil_fail(place, "E411", "there are over %d more signals than %s has ports",
              MAX_STIL_OTHER_SIGNALS, netlist->name);
  IntList alone = {0};
  LIST_PUSH(program, alone, program->signals.count);
  stil_define_group(program, place, name, (StilGroup){alone, base});
  LIST_PUSH(program, program->signals, signal);
}

void stil_parse_signals(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  const Netlist *netlist = program->application->netlist;
  Directory ports = {.names = names_create(program)};
  for (int input = 0; input < netlist->input_count; input++)
    if (port_is_pin(&netlist->inputs[input]))
      directory_add(&ports, netlist->inputs[input].name, input);
  for (int output = 0; output < netlist->output_count; output++)
    directory_add(&ports, netlist->outputs[output].name, netlist->input_count + output);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    NameRange range = take_range(lexer, stil_take_name(program, lexer));
    const char *direction = stil_take_name(program, lexer);
    StilBase base = parse_attributes(program);
    for (long bit = 0; bit < range_width(&range); bit++)
      add_signal(program, &ports, range_name(program, &range, bit), direction, base, range.place);
  }
  StilTally missing = {0};
  for (int input = 0; input < netlist->input_count; input++)
    stil_tally(&missing,
               port_is_pin(&netlist->inputs[input]) &&
                   names_find(program->group_names, netlist->inputs[input].name) == NO_NAME,
               lexer->place);
  if (!program->outlines)
    stil_warn(program, &missing, "inputs of the design that are not among the Signals, and stay X");
}

static StilGroup find_group(const StilProgram *program, const char *name, Place place) {
  int group = names_find(program->group_names, name);
  if (group == NO_NAME)
    stil_fail(place, "E197", "no signal or group is called \"%s\"", name);
  return program->groups.items[group];
}

static void remove_signal(IntList *list, int signal) {
  int kept = 0;
  for (int i = 0; i < list->count; i++)
    if (list->items[i] != signal)
      list->items[kept++] = list->items[i];
  list->count = kept;
}

static void apply_term(void *owner, const StilProgram *program, IntList *list,
                       const NameRange *range, bool subtract) {
  for (long bit = 0; bit < range_width(range); bit++) {
    IntList term = find_group(program, range_name(owner, range, bit), range->place).signals;
    for (int i = 0; i < term.count; i++)
      if (subtract)
        remove_signal(list, term.items[i]);
      else
        LIST_PUSH(owner, *list, term.items[i]);
    if (list->count > program->signals.count)
      stil_fail(range->place, "E198", "the expression names a signal more than once");
  }
}

/* After the opening quote. A minus before parentheses takes away all that is in them. */
static IntList parse_expression(void *owner, StilProgram *program) {
  StilLexer *lexer = program->lexer;
  IntList list = {0};
  bool taken_away[MAX_STIL_NESTING + 1] = {false};
  int depth = 0;
  for (bool first = true; depth > 0 || !stil_accept(lexer, "'"); first = false) {
    bool subtract = !first && stil_accept(lexer, "-");
    if (!first && !subtract)
      stil_expect(lexer, "+");
    subtract ^= taken_away[depth];
    while (depth < MAX_STIL_NESTING && stil_accept(lexer, "("))
      taken_away[++depth] = subtract;
    NameRange range = take_range(lexer, stil_take_name(owner, lexer));
    apply_term(owner, program, &list, &range, subtract);
    while (depth > 0 && stil_accept(lexer, ")"))
      depth--;
  }
  return list;
}

StilGroup stil_parse_signal_list(void *owner, StilProgram *program, const char *name) {
  StilLexer *lexer = program->lexer;
  if (!name && stil_accept(lexer, "'"))
    return (StilGroup){.signals = parse_expression(owner, program)};
  NameRange range = take_range(lexer, name ? name : stil_take_name(owner, lexer));
  StilGroup group = find_group(program, range_name(owner, &range, 0), range.place);
  if (range.is_bus) {
    group.signals = (IntList){0};
    apply_term(owner, program, &group.signals, &range, false);
  }
  return group;
}

void stil_parse_groups(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    Place place = lexer->place;
    const char *name = stil_take_name(program, lexer);
    stil_expect(lexer, "=");
    IntList signals = stil_parse_signal_list(program, program, NULL).signals;
    stil_define_group(program, place, name, (StilGroup){signals, parse_attributes(program)});
  }
}

typedef struct {
  int cell;      /* of the design, or NO_NAME */
  bool inverted; /* between the scan input and it */
  Place place;
} ListedCell;

/* What a ScanChain block says; -1 or NULL where it is silent. */
typedef struct {
  const char *name;
  Place place;
  int length;
  int inversion;
  const StilSignal *in;
  const StilSignal *out;
  LIST(ListedCell) cells;
} ListedChain;

/* Tools write "top.block.cell.pin" for "block/cell", with or without the first and last parts. */
static int find_cell(void *scratch, const Directory *cells, const char *name) {
  for (int form = 0; form < 8; form++) {
    const char *first_dot = strchr(name, '.');
    char *text = mem_string(scratch, (form & 1) && first_dot ? first_dot + 1 : name);
    char *last_dot = strrchr(text, '.');
    if ((form & 2) && last_dot)
      *last_dot = '\0';
    for (char *dot = strchr(text, '.'); (form & 4) && dot; dot = strchr(dot, '.'))
      *dot = '/';
    int cell = directory_find(cells, text);
    mem_free(text);
    if (cell != NO_NAME)
      return cell;
  }
  return NO_NAME;
}

static void parse_cells(void *scratch, StilLexer *lexer, const Directory *cells,
                        ListedChain *chain) {
  for (bool inverted = false; !stil_at(lexer, ";");) {
    if (stil_accept(lexer, "!")) {
      inverted = !inverted;
      continue;
    }
    Place place = lexer->place;
    NameRange range = take_range(lexer, stil_take_name(scratch, lexer));
    for (long bit = 0; bit < range_width(&range); bit++) {
      int cell = find_cell(scratch, cells, range_name(scratch, &range, bit));
      LIST_PUSH(scratch, chain->cells, (ListedCell){cell, inverted, place});
    }
    if (chain->cells.count > cells->items.count)
      stil_fail(place, "E199", "chain \"%s\" lists more cells than the design's %d", chain->name,
                cells->items.count);
  }
}

static const StilSignal *take_signal(void *scratch, StilProgram *program) {
  IntList list = stil_parse_signal_list(scratch, program, NULL).signals;
  if (list.count != 1)
    file_fail(program->lexer->file, "E200", "a chain's end is one signal, not %d", list.count);
  return &program->signals.items[list.items[0]];
}

static ListedChain parse_chain(void *scratch, StilProgram *program, const Directory *cells) {
  StilLexer *lexer = program->lexer;
  ListedChain chain = {.place = lexer->place, .length = -1, .inversion = -1};
  chain.name = stil_take_name(scratch, lexer);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}"); stil_skip_statement(lexer)) {
    if (stil_accept(lexer, "ScanLength"))
      chain.length = stil_take_count(lexer);
    else if (stil_accept(lexer, "ScanInversion"))
      chain.inversion = stil_take_count(lexer);
    else if (stil_accept(lexer, "ScanIn"))
      chain.in = take_signal(scratch, program);
    else if (stil_accept(lexer, "ScanOut"))
      chain.out = take_signal(scratch, program);
    else if (stil_accept(lexer, "ScanCells") && !stil_at(lexer, "{"))
      parse_cells(scratch, lexer, cells, &chain);
  }
  return chain;
}

static int traced_chain(const StilProgram *program, const ListedChain *listed) {
  const Application *application = program->application;
  if (!listed->in || !listed->out)
    stil_fail(listed->place, "E201",
              "chain \"%s\" lacks a ScanIn or a ScanOut port, but %s is not in a compressed mode: "
              "select that, with read_spf on this file or set_dft_signal -type test_mode",
              listed->name, application->netlist->name);
  for (int chain = 0; chain < application->chains->count; chain++)
    if (application->ins.items[chain].port == listed->in->input &&
        application->outs.items[chain].port == listed->out->output &&
        (!program->selects_chains || listed->cells.count == 0 ||
         application->chains->cells[application->chains->start[chain]] ==
             listed->cells.items[0].cell))
      return chain;
  stil_fail(listed->place, "E202",
            "%s has no chain from \"%s\" to \"%s\": see check_scan; if the file is for "
            "another scan mode, select that with read_spf",
            application->netlist->name, listed->in->name, listed->out->name);
}

static void check_chain(const StilProgram *program, const ListedChain *listed, int chain) {
  const Application *application = program->application;
  const ScanCell *cells = application->netlist->cells;
  int length = application_chain_length(application, chain);
  int claimed = listed->length >= 0 && listed->length != length ? listed->length
                : listed->cells.count > 0                       ? listed->cells.count
                                                                : length;
  if (claimed != length)
    stil_fail(listed->place, "E203", "chain \"%s\" has %d cells here, but %d in the design",
              listed->name, claimed, length);
  const StreamPlace *places = &application->places[application->chains->start[chain]];
  bool inverts = application_chain_inverts(application, chain);
  if (listed->inversion >= 0 && listed->inversion != inverts)
    stil_fail(listed->place, "E204", "chain \"%s\" has ScanInversion %d here, but %d in the design",
              listed->name, listed->inversion, inverts);
  StilTally inversions = {0};
  for (int i = 0; i < listed->cells.count; i++) {
    const ListedCell *cell = &listed->cells.items[i];
    const StreamPlace *place = &places[length - 1 - i];
    if (cell->cell == NO_NAME)
      continue;
    if (cell->cell != place->cell)
      stil_fail(cell->place, "E205", "cell %d of chain \"%s\" is %s here, but %s in the design", i,
                listed->name, cells[cell->cell].name, cells[place->cell].name);
    stil_tally(&inversions, cell->inverted != place->load_inverted, cell->place);
  }
  stil_warn(program, &inversions,
            "cells whose inversion (!) differs from the design's, which is the one used");
}

/* A chain with a port only names that. One without is known by its first cell, or else by its
 * length. */
static void check_coded_chain(StilProgram *program, const ListedChain *listed) {
  const Netlist *netlist = program->application->netlist;
  const Codec *codec = program->application->codec;
  StilChain ends = {listed->place, listed->length, listed->in ? listed->in->input : NO_PORT,
                    .output = listed->out ? listed->out->output : NO_PORT};
  bool odd_input = listed->in && !int_list_has(&codec->channels, ends.input);
  if (odd_input || (listed->out && !int_list_has(&codec->scan_outs, ends.output)))
    stil_fail(listed->place, "E582",
              "\"%s\" is no scan %s of the compression of %s: see check_scan; if the file is for "
              "the bypass mode, select that with read_spf",
              (odd_input ? listed->in : listed->out)->name, odd_input ? "input" : "output",
              netlist->name);
  if (names_add(program->chain_names, listed->name) == program->chains.count)
    LIST_PUSH(program, program->chains, ends);
  int first = listed->cells.count > 0 ? listed->cells.items[0].cell : NO_NAME;
  bool fits = listed->in || listed->out;
  for (int chain = 0; !fits && chain < codec->chains->count; chain++) {
    fits = first == NO_NAME
               ? listed->length < 0 || listed->length == chains_length(codec->chains, chain)
               : first == codec->chains->cells[codec->chains->start[chain]];
    if (fits && first != NO_NAME)
      check_chain(program, listed, chain);
  }
  if (!fits)
    stil_fail(listed->place, "E583", "%s has no compressed chain with the %s of \"%s\"",
              netlist->name, first == NO_NAME ? "length" : "first cell", listed->name);
}

/* Some tools list each channel as a chain between two ports, but those do not hold every cell. */
static void refuse_plain_chains(const StilProgram *program) {
  const Netlist *netlist = program->application->netlist;
  int64_t cells = 0;
  for (int i = 0; i < program->chains.count; i++)
    if (program->chains.items[i].input != NO_PORT && program->chains.items[i].output != NO_PORT)
      cells += program->chains.items[i].length;
  if (cells >= netlist->cell_count)
    stil_fail(program->chains.items[0].place, "E584",
              "the file is for plain chains, but those of %s are compressed: select the bypass "
              "mode, with read_spf on this file or set_dft_signal -type test_mode",
              netlist->name);
}

void stil_check_scan_structures(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  const Netlist *netlist = program->application->netlist;
  bool coded = program->application->codec != NULL;
  void *scratch = mem_scope(program);
  Directory cells = {.names = names_create(scratch)};
  for (int cell = 0; cell < netlist->cell_count; cell++)
    directory_add(&cells, netlist->cells[cell].name, cell);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    if (!program->outlines && stil_accept(lexer, "ScanChain")) {
      ListedChain chain = parse_chain(scratch, program, &cells);
      if (coded)
        check_coded_chain(program, &chain);
      else
        check_chain(program, &chain, traced_chain(program, &chain));
    } else if (coded && stil_accept(lexer, "ScanChainGroups")) {
      stil_parse_chain_groups(program);
    } else {
      stil_skip_statement(lexer);
    }
  }
  if (coded)
    refuse_plain_chains(program);
  mem_free(scratch);
}
