/* Reads STIL: its top-level blocks. */
#include "../patterns/pattern_formats.h"
#include "stil_reader.h"
#include <stdlib.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  StilProgram *program;
  StilSink sink;
  StilMachine *machine; /* NULL until the Signals are known */
  Names *listed;        /* the entries of every PatList */
  Names *defined;       /* the Pattern and PatternBurst blocks */
} Reader;

void stil_warn(const StilProgram *program, const StilTally *tally, const char *what) {
  if (tally->count > 0)
    runtime_say(program->lexer->runtime, "W1", "%s:%ld: %s: %" PRId64, tally->place.path,
                tally->place.line, what, tally->count);
}

/* The settings of a burst, or of an entry in its list. */
static void take_burst_setting(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  if (stil_at(lexer, "Start") || stil_at(lexer, "Stop"))
    file_fail(lexer->file, "E180", "%s is not supported: every pattern is read whole",
              lexer->text.items);
  if (!stil_accept_selection(program))
    stil_skip_statement(lexer);
}

static void parse_burst(const Reader *reader) {
  StilLexer *lexer = reader->program->lexer;
  names_add(reader->defined, stil_take_name(reader->program, lexer));
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    if (!stil_accept(lexer, "PatList")) {
      take_burst_setting(reader->program);
      continue;
    }
    for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
      names_add(reader->listed, stil_take_name(reader->program, lexer));
      if (!stil_accept(lexer, ";"))
        for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");)
          take_burst_setting(reader->program);
    }
  }
}

static void run_pattern(const Reader *reader) {
  StilProgram *program = reader->program;
  StilLexer *lexer = program->lexer;
  StilTally unlisted = {.place = lexer->place};
  const char *name = stil_take_name(program, lexer);
  names_add(reader->defined, name);
  unlisted.count = names_count(reader->listed) > 0 && names_find(reader->listed, name) == NO_NAME;
  stil_warn(program, &unlisted, "Pattern blocks that no PatList names, but which are read too");
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    void *scratch = mem_scope(program);
    StilCode statement = stil_parse_statement(scratch, program);
    stil_machine_run(reader->machine, &statement);
    mem_free(scratch);
  }
}

/* Takes the keyword of a block and its domain, if any. */
static bool accept_block(StilProgram *program, const char *keyword) {
  StilLexer *lexer = program->lexer;
  if (!stil_accept(lexer, keyword))
    return false;
  bool named = lexer->token == STIL_WORD || lexer->token == STIL_STRING;
  program->domain = named ? stil_take_name(program, lexer) : NULL;
  return true;
}

static void parse_header(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  const char *stuck = test_schemes[TEST_STUCK].title;
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}"); stil_skip_statement(lexer))
    if (stil_accept(lexer, "Title")) {
      program->titled_stuck = strncmp(lexer->text.items, stuck, strlen(stuck)) == 0;
      const char *remark = strstr(lexer->text.items, STIL_SEQUENCE_TITLE);
      program->sequence = remark ? strtol(remark + strlen(STIL_SEQUENCE_TITLE), NULL, 10) : 0;
    }
}

static bool skip_other_block(StilProgram *program) {
  static const char *const ignored[] = {"Selector",  "DCLevels",    "DCSets",
                                        "Variables", "Environment", "UserFunctions"};
  StilLexer *lexer = program->lexer;
  bool compresses = lexer->token == STIL_WORD && strstr(lexer->text.items, "Compress");
  if (compresses && !program->outlines && !program->application->codec)
    file_fail(lexer->file, "E181",
              "the file is for scan compression, but %s is not in such a mode: select that, with "
              "read_spf on this file or set_dft_signal -type test_mode",
              program->application->netlist->name);
  if (!program->outlines && stil_accept(lexer, "CompressorStructures")) {
    stil_check_compressors(program);
    return true;
  }
  if (stil_accept(lexer, "UserKeywords")) {
    while (!stil_accept(lexer, ";"))
      names_add(program->user_keywords, stil_take_name(program, lexer));
    return true;
  }
  bool known = compresses || names_find(program->user_keywords, lexer->text.items) != NO_NAME;
  for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++)
    known |= stil_at(lexer, ignored[i]);
  if (known)
    stil_skip_statement(lexer);
  return known;
}

static void read_block(Reader *reader) {
  StilProgram *program = reader->program;
  StilLexer *lexer = program->lexer;
  if (skip_other_block(program))
    return;
  if (stil_accept(lexer, "Header")) {
    parse_header(program);
  } else if (accept_block(program, "Spec")) {
    stil_parse_spec(program);
  } else if (accept_block(program, "PatternExec")) {
    for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");)
      take_burst_setting(program);
  } else if (!reader->machine) {
    stil_expect(lexer, "Signals");
    program->domain = NULL;
    stil_parse_signals(program);
    reader->machine = stil_machine_create(program, program, reader->sink);
  } else if (accept_block(program, "SignalGroups")) {
    stil_parse_groups(program);
  } else if (accept_block(program, "Timing")) {
    stil_parse_timing(program);
  } else if (accept_block(program, "ScanStructures")) {
    stil_check_scan_structures(program);
  } else if (accept_block(program, "Procedures")) {
    stil_parse_routines(program, &program->procedures);
  } else if (accept_block(program, "MacroDefs")) {
    stil_parse_routines(program, &program->macros);
  } else if (stil_accept(lexer, "PatternBurst")) {
    parse_burst(reader);
  } else if (stil_accept(lexer, "Pattern")) {
    run_pattern(reader);
  } else {
    stil_unexpected(lexer, "a block such as Timing, Procedures or Pattern");
  }
}

static StilProgram *program_create(Runtime *runtime, FileReader *file,
                                   const Application *application) {
  StilProgram *program = MEM_NEW(file, StilProgram);
  program->lexer = stil_lexer_create(program, runtime, file);
  program->selected = names_create(program);
  program->variable_names = names_create(program);
  program->application = application;
  program->group_names = names_create(program);
  program->table_names = names_create(program);
  program->procedures.names = names_create(program);
  program->macros.names = names_create(program);
  program->user_keywords = names_create(program);
  program->chain_names = names_create(program);
  program->chain_group_names = names_create(program);
  LIST_PUSH(program, program->waveforms, (Waveform){.kind = WAVE_UNDEFINED});
  return program;
}

static Reader start_reading(StilProgram *program, StilSink sink) {
  StilLexer *lexer = program->lexer;
  stil_expect(lexer, "STIL");
  stil_expect(lexer, "1.0");
  if (!stil_at(lexer, "{") && !stil_at(lexer, ";"))
    stil_unexpected(lexer, "\";\"");
  stil_skip_statement(lexer);
  return (Reader){program, sink, .listed = names_create(program), .defined = names_create(program)};
}

StilProgram *stil_read_declarations(Runtime *runtime, FileReader *file,
                                    const Application *application, bool outlines) {
  StilProgram *program = program_create(runtime, file, application);
  program->outlines = outlines;
  Reader reader = start_reading(program, (StilSink){0});
  while (!reader.machine ||
         (program->lexer->token != STIL_END && !stil_at(program->lexer, "Pattern")))
    read_block(&reader);
  return program;
}

static const StilTests *read_tests(StilProgram *program, Application *application,
                                   const TesterPorts *tester, const Netlist *design) {
  StilLexer *lexer = program->lexer;
  program->selects_chains = tester->chains != NULL;
  StilScheduler *scheduler =
      tester->chains ? stil_scheduler_create(program, program, tester, design) : NULL;
  StilSequencer *sequencer =
      scheduler ? NULL : stil_sequencer_create(program, program, application);
  Reader reader = start_reading(program, scheduler ? stil_scheduler_sink(scheduler)
                                                   : stil_sequencer_sink(sequencer));
  while (lexer->token != STIL_END || !reader.machine)
    read_block(&reader);
  for (int i = 0; i < names_count(reader.listed); i++)
    if (names_find(reader.defined, names_text(reader.listed, i)) == NO_NAME)
      file_fail(lexer->file, "E183",
                "the file is cut short: its PatList names \"%s\", which never comes",
                names_text(reader.listed, i));
  stil_machine_finish(reader.machine);
  return scheduler ? stil_scheduler_finish(scheduler) : stil_sequencer_finish(sequencer);
}

Patterns *stil_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                    const Netlist *netlist, const Procedure *assumed, const TesterPorts *tester) {
  const TesterPorts own = {.ports = netlist};
  tester = tester ? tester : &own;
  Procedure *procedure = procedure_copy(contents, assumed);
  procedure->clock_group_count = procedure->early_cycles = 0;
  const Procedure *at_ports = procedure;
  if (tester->chains) {
    at_ports = procedure_create_open(file, tester->ports,
                                     procedure_at_speed(procedure) ? TEST_LOC : TEST_STUCK);
    procedure->clock_group_count = tester->chains->count;
    procedure->clock_group = chains_of_cells(procedure, tester->chains);
  }
  Application *application =
      application_create(file, tester->ports, &(TestProgram){.procedure = at_ports}, "STIL");
  StilProgram *program = program_create(runtime, file, application);
  const StilTests *tests = read_tests(program, application, tester, netlist);
  Patterns *patterns = stil_fit(contents, program, tests, netlist, procedure);
  *contents = (TestProgram){procedure, patterns, patterns_copy(contents, tests->responses),
                            .chains = tester->chains  ? tester->chains
                                      : netlist->scan ? netlist->scan->chains
                                                      : NULL};
  if (program->sequence > 0 && program->sequence <= patterns->count)
    contents->sequence = (int)program->sequence;
  return patterns;
}
