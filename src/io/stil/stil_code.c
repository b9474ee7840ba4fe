/* Parses the statements of STIL's procedures, macros and patterns into flat code. */
#include "stil_reader.h"

#include <limits.h>
#include <string.h>

typedef struct {
  void *owner;
  StilProgram *program;
  bool in_routine;
  StilCode code;
  int open[MAX_STIL_NESTING]; /* the loops and shifts that have not ended */
  int depth;
  bool has_shift;
} Parser;

static const struct {
  const char *word;
  StilOp op;
} keywords[] = {{"W", OP_TABLE},       {"WaveformTable", OP_TABLE}, {"V", OP_VECTOR},
                {"Vector", OP_VECTOR}, {"C", OP_CONDITION},         {"Condition", OP_CONDITION},
                {"F", OP_FIXED},       {"Fixed", OP_FIXED},         {"Call", OP_CALL},
                {"Macro", OP_MACRO},   {"Loop", OP_LOOP},           {"Shift", OP_SHIFT},
                {"Stop", OP_STOP}};

static bool is_call(StilOp op) {
  return op == OP_CALL || op == OP_MACRO;
}

/* 0 if the port has no stream. */
static int stream_length(const ScanStreams *streams, int port) {
  int length = 0;
  for (int i = 0; i < streams->count; i++)
    length = streams->items[i].port == port ? streams->items[i].length : length;
  return length;
}

/* The shifts that the streams of these signals take; 0 if they are no scan ports. */
static int scan_length(const StilProgram *program, const IntList *signals) {
  int length = 0;
  for (int i = 0; i < signals->count; i++) {
    const StilSignal *signal = &program->signals.items[signals->items[i]];
    int own = max_int(stream_length(&program->application->ins, signal->input),
                      stream_length(&program->application->outs, signal->output));
    if (own == 0)
      return 0;
    length = max_int(length, own);
  }
  return length;
}

static StilAssignment parse_assignment(const Parser *parser, StilOp op) {
  StilProgram *program = parser->program;
  Place place = program->lexer->place;
  StilGroup group = stil_parse_signal_list(parser->owner, program, NULL);
  StilAssignment assignment = {.signals = group.signals};
  int width = assignment.signals.count;
  int64_t rows =
      MAX_STIL_ROWS + (int64_t)MAX_STIL_ROWS_PER_CELL * program->application->netlist->cell_count;
  int64_t limit = is_call(op) ? rows * width : width;
  if (!is_call(op))
    group.base.count = 0;
  else if (group.base.count == 0 && stil_may_be_numeric(program->lexer, group.base))
    group.base.count = width * scan_length(program, &group.signals);
  assignment.data = stil_take_data(parser->owner, program->lexer, group.base, max_int(width, 1),
                                   limit < INT_MAX / 2 ? (int)limit : INT_MAX / 2);
  int length = (int)strlen(assignment.data);
  assignment.rows = width > 0 ? length / width : 0;
  if (assignment.rows * width != length || (length == 0 && width > 0))
    stil_fail(place, "E156", "the data has %d values, but is for %d signals", length, width);
  if (strpbrk(assignment.data, "#%") && (is_call(op) || !parser->in_routine))
    stil_fail(
        place, "E157",
        "# and %% stand for a call's data, so only a vector of a procedure or macro has them");
  return assignment;
}

static void parse_assignments(const Parser *parser, StilInstruction *instruction) {
  StilLexer *lexer = parser->program->lexer;
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    StilAssignment assignment = parse_assignment(parser, instruction->op);
    LIST_PUSH(parser->owner, instruction->assignments, assignment);
  }
}

static void open_block(Parser *parser, StilInstruction instruction) {
  StilLexer *lexer = parser->program->lexer;
  if (instruction.op == OP_SHIFT && (!parser->in_routine || parser->has_shift || parser->depth > 0))
    stil_fail(instruction.place, "E158",
              "Shift belongs in a procedure or macro, once, and outside any loop");
  parser->has_shift |= instruction.op == OP_SHIFT;
  if (parser->depth == MAX_STIL_NESTING)
    file_fail(lexer->file, "E159", "loops are nested more than %d deep", MAX_STIL_NESTING);
  stil_expect(lexer, "{");
  parser->open[parser->depth++] = parser->code.count;
  LIST_PUSH(parser->owner, parser->code, instruction);
}

static void close_block(Parser *parser) {
  int start = parser->open[--parser->depth];
  StilInstruction end = {.op = OP_END, .place = parser->program->lexer->place, .partner = start};
  LIST_PUSH(parser->owner, parser->code, end);
  parser->code.items[start].partner = parser->code.count - 1;
}

static void parse_operands(Parser *parser, StilOp op, Place place) {
  StilLexer *lexer = parser->program->lexer;
  StilInstruction instruction = {.op = op, .place = place};
  if (op == OP_TABLE || is_call(op))
    instruction.name = stil_take_name(parser->owner, lexer);
  if (op == OP_LOOP || op == OP_SHIFT) {
    instruction.count = op == OP_LOOP ? stil_take_count(lexer) : 0;
    open_block(parser, instruction);
    return;
  }
  if (op == OP_TABLE || op == OP_STOP || (is_call(op) && !stil_at(lexer, "{")))
    stil_expect(lexer, ";");
  else
    parse_assignments(parser, &instruction);
  LIST_PUSH(parser->owner, parser->code, instruction);
}

static bool has_no_effect(const StilProgram *program, const char *word) {
  return strcmp(word, "IddqTestPoint") == 0 || strcmp(word, "ScanChain") == 0 ||
         strcmp(word, "ActiveScanChains") == 0 || strcmp(word, "TimeUnit") == 0 ||
         strcmp(word, "BreakPoint") == 0 || names_find(program->user_keywords, word) != NO_NAME;
}

/* A label, a simple statement, or either end of a block. */
static void parse_piece(Parser *parser) {
  StilLexer *lexer = parser->program->lexer;
  Place place = lexer->place;
  if (parser->depth > 0 && stil_accept(lexer, "}")) {
    close_block(parser);
    return;
  }
  if (lexer->token != STIL_WORD && lexer->token != STIL_STRING)
    stil_unexpected(lexer, "a statement or \"}\"");
  const char *word = stil_take_name(parser->owner, lexer);
  if (stil_accept(lexer, ":"))
    return;
  for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
    if (strcmp(word, keywords[i].word) == 0) {
      parse_operands(parser, keywords[i].op, place);
      return;
    }
  if (strcmp(word, "BreakPoint") == 0 && stil_at(lexer, "{")) {
    open_block(parser, (StilInstruction){.op = OP_LOOP, .place = place, .count = 1});
    return;
  }
  if (lexer->token != STIL_END && !has_no_effect(parser->program, word))
    stil_fail(place, "E160",
              "the statement \"%.80s\" is not supported: only W, V, C, F, Call, Macro, Loop, "
              "Shift, BreakPoint and Stop are",
              word);
  stil_skip_statement(lexer);
}

StilCode stil_parse_statement(void *owner, StilProgram *program) {
  Parser parser = {.owner = owner, .program = program};
  do
    parse_piece(&parser);
  while (parser.depth > 0);
  return parser.code;
}

void stil_parse_routines(StilProgram *program, StilRoutines *routines) {
  StilLexer *lexer = program->lexer;
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    Place place = lexer->place;
    const char *name = stil_take_name(program, lexer);
    Parser parser = {.owner = program, .program = program, .in_routine = true};
    for (stil_expect(lexer, "{"); parser.depth > 0 || !stil_accept(lexer, "}");)
      parse_piece(&parser);
    stil_define_routine(program, routines, place, name, parser.code);
  }
}
