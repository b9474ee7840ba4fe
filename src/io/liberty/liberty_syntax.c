#include "liberty_syntax.h"

#include "lcpsh/base/file.h"
#include "lcpsh/base/input_limits.h"
#include "lcpsh/base/names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST_KEPT = 12, SHOWN_TEXT = 40 };

typedef struct {
  Runtime *runtime;
  FileReader *file;
  const char *rest; /* of the current line; NULL at the end of the file */
  Statement *root;
  Statement *group; /* the innermost that is kept */
  Names *texts;
  int dropped_depth; /* how many open groups are being dropped */
  LIST(char) words;  /* the statement's kind and values, each ending in a NUL */
  int word_count;
  long line; /* where the statement starts */
} Parser;

static void next_line(Parser *parser) {
  parser->rest = file_read_line(parser->file);
  runtime_poll(parser->runtime);
}

static bool is_continuation(const char *text) {
  return *text == '\\' && text[1 + strspn(text + 1, BLANKS)] == '\0';
}

static bool is_comment(const char *text) {
  return text[0] == '/' && (text[1] == '*' || text[1] == '/');
}

static void skip_comment(Parser *parser) {
  long line = file_line_number(parser->file);
  if (parser->rest[1] == '/') {
    parser->rest = "";
    return;
  }
  const char *end = strstr(parser->rest + 2, "*/");
  while (!end) {
    next_line(parser);
    if (!parser->rest)
      fail_at(file_path(parser->file), line, "E135",
              "this comment never ends; is the file truncated?");
    end = strstr(parser->rest, "*/");
  }
  parser->rest = end + 2;
}

/* The next character that means anything, or NUL at the end of the file. */
static char peek(Parser *parser) {
  while (parser->rest) {
    parser->rest += strspn(parser->rest, BLANKS);
    if (is_comment(parser->rest))
      skip_comment(parser);
    else if (!*parser->rest || is_continuation(parser->rest))
      next_line(parser);
    else
      return *parser->rest;
  }
  return '\0';
}

static bool accept(Parser *parser, char wanted) {
  if (peek(parser) != wanted)
    return false;
  parser->rest++;
  return true;
}

static noreturn void expected(Parser *parser, const char *what) {
  if (!peek(parser))
    file_fail(parser->file, "E90", "expected %s, but the file ends; is it truncated?", what);
  file_fail(parser->file, "E91", "expected %s, but found \"%.*s\"", what, SHOWN_TEXT, parser->rest);
}

static void take(Parser *parser, size_t length) {
  parser->words.items = mem_reserve(parser, parser->words.items, &parser->words.capacity,
                                    (int64_t)parser->words.count + (int64_t)length + 1, 1);
  memcpy(parser->words.items + parser->words.count, parser->rest, length);
  parser->words.count += (int)length;
  parser->rest += length;
}

static void end_word(Parser *parser) {
  while (parser->words.count > 0 && parser->words.items[parser->words.count - 1] == ' ')
    parser->words.count--;
  LIST_PUSH(parser, parser->words, '\0');
  parser->word_count++;
}

static void read_string(Parser *parser) {
  long line = file_line_number(parser->file);
  parser->rest++;
  parser->rest += strspn(parser->rest, BLANKS);
  for (take(parser, strcspn(parser->rest, "\"\\")); *parser->rest != '"';
       take(parser, strcspn(parser->rest, "\"\\"))) {
    if (*parser->rest && !is_continuation(parser->rest)) {
      take(parser, 2);
      continue;
    }
    if (!*parser->rest)
      LIST_PUSH(parser, parser->words, ' ');
    next_line(parser);
    if (!parser->rest)
      fail_at(file_path(parser->file), line, "E136",
              "this string never ends; is a quote missing, or the file truncated?");
  }
  parser->rest++;
  end_word(parser);
}

/* Takes text up to one of `stops`, a comment or the end of the line. False if there is none. */
static bool take_until(Parser *parser, const char *stops) {
  size_t length = 0;
  for (const char *at = parser->rest; *at && !strchr(stops, *at); at++, length++)
    if (is_comment(at) || is_continuation(at))
      break;
  take(parser, length);
  return length > 0;
}

/* Without quotes a value may still be an expression. The semicolon after it is often left out. */
static void read_simple_value(Parser *parser) {
  if (peek(parser) == '"') {
    read_string(parser);
    return;
  }
  if (!parser->rest || !take_until(parser, ";:{}\""))
    expected(parser, "a value");
  while (is_continuation(parser->rest) || strncmp(parser->rest, "/*", 2) == 0) {
    if (is_comment(parser->rest))
      skip_comment(parser);
    else
      next_line(parser);
    if (!parser->rest)
      expected(parser, "\";\"");
    LIST_PUSH(parser, parser->words, ' ');
    take_until(parser, ";:{}\"");
  }
  if (*parser->rest && strchr(":{\"", *parser->rest))
    expected(parser, "\";\"");
  while (strchr(BLANKS, parser->words.items[parser->words.count - 1]) &&
         parser->words.items[parser->words.count - 1])
    parser->words.count--;
  end_word(parser);
}

static void read_value_list(Parser *parser) {
  while (!accept(parser, ')')) {
    if (accept(parser, ','))
      continue;
    if (peek(parser) == '"')
      read_string(parser);
    else if (parser->rest && take_until(parser, BLANKS ",(){};\""))
      end_word(parser);
    else
      expected(parser, "a value or \")\"");
  }
}

static bool is_kept_group(const char *kind) {
  static const char *const kinds[] = {"library",
                                      "cell",
                                      "pin",
                                      "pg_pin",
                                      "bus",
                                      "bundle",
                                      "type",
                                      "ff",
                                      "latch",
                                      "ff_bank",
                                      "latch_bank",
                                      "statetable",
                                      "test_cell",
                                      "memory",
                                      "memory_read",
                                      "memory_write",
                                      "operating_conditions",
                                      "timing",
                                      "rise_constraint",
                                      "fall_constraint",
                                      "minimum_pulse_width",
                                      "power_lut_template",
                                      "internal_power",
                                      "rise_power",
                                      "fall_power",
                                      "power"};
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
    if (strcmp(kind, kinds[i]) == 0)
      return true;
  return false;
}

/* Nothing that we read lies deeper, and freeing the statements recurses. */
static bool is_too_deep(const Statement *group) {
  for (int depth = 0; group && depth < DEEPEST_KEPT; depth++)
    group = group->parent;
  return group;
}

static Statement *keep_statement(Parser *parser) {
  Statement *statement = MEM_NEW(parser->group, Statement);
  const char *word = parser->words.items;
  statement->kind = names_text(parser->texts, names_add(parser->texts, word));
  statement->value_count = parser->word_count - 1;
  statement->values = MEM_ARRAY(statement, const char *, parser->word_count);
  for (int value = 0; value < statement->value_count; value++) {
    word += strlen(word) + 1;
    statement->values[value] = names_text(parser->texts, names_add(parser->texts, word));
  }
  statement->values[statement->value_count] = "";
  statement->line = parser->line;
  Statement *group = statement->parent = parser->group;
  *(group->last ? &group->last->next : &group->first) = statement;
  statement->previous = group->last;
  group->last = statement;
  return statement;
}

/* Timing groups are most of a library. Those on a pulse width stay, and those of a bus, which say
 * how a memory is clocked. */
static void close_group(Parser *parser) {
  Statement *group = parser->group;
  Statement *holder = parser->group = group->parent;
  if (!statement_is_group(group, "timing") || statement_is_group(holder, "bus") ||
      statement_is_group(holder->parent, "bus") ||
      statement_says(group, "timing_type", "min_pulse_width"))
    return;
  holder->last = group->previous;
  *(holder->last ? &holder->last->next : &holder->first) = NULL;
  mem_free(group);
}

static noreturn void reject_outside_library(const Parser *parser, char first) {
  if (parser->root->first)
    fail_at(file_path(parser->file), parser->line, "E137",
            "there is text after the end of the library; is there a \"}\" too many?");
  fail_at(file_path(parser->file), parser->line, "E138",
          "this is %s: it does not start with \"library (NAME) {\"",
          first == '<' ? "an HTML page (perhaps a failed download), not a Liberty library"
                       : "not a Liberty library");
}

static void read_statement(Parser *parser) {
  char first = peek(parser);
  parser->line = file_line_number(parser->file);
  parser->words.count = parser->word_count = 0;
  bool named = take_until(parser, BLANKS ":,(){};\"");
  end_word(parser);
  bool outermost = parser->group == parser->root;
  if (outermost && strcmp(parser->words.items, "library") != 0)
    reject_outside_library(parser, first);
  if (!named)
    expected(parser, "an attribute or a group");

  bool is_group = false;
  if (accept(parser, '(')) {
    read_value_list(parser);
    is_group = accept(parser, '{');
  } else if (accept(parser, ':')) {
    read_simple_value(parser);
  } else {
    expected(parser, "\":\" or \"(\"");
  }
  if (outermost && !is_group)
    expected(parser, "\"{\"");

  const char *kind = parser->words.items;
  if (is_group && strcmp(kind, "cell") == 0 &&
      (parser->dropped_depth > 0 || parser->group->parent != parser->root))
    fail_at(file_path(parser->file), parser->line, "E139",
            "this cell is inside another group; is a \"}\" missing before it?");
  if (parser->dropped_depth > 0 ||
      (is_group && !(is_kept_group(kind) && !is_too_deep(parser->group)))) {
    parser->dropped_depth += is_group;
    return;
  }
  if (strcmp(kind, "include_file") == 0)
    fail_at(file_path(parser->file), parser->line, "E140",
            "include_file is not supported; put that file's text here");
  Statement *statement = keep_statement(parser);
  statement->is_group = is_group;
  if (is_group)
    parser->group = statement;
}

const Statement *liberty_parse(void *owner, Runtime *runtime, const char *path) {
  Statement *root = MEM_NEW(owner, Statement);
  Parser *parser = MEM_NEW(root, Parser);
  FileReader *file = file_open_at_most(parser, path, MAX_DESIGN_FILE_MB);
  *parser = (Parser){runtime, file, "", root, root, .texts = names_create(root)};
  while (peek(parser)) {
    if (accept(parser, ';'))
      continue;
    if (parser->group == root || !accept(parser, '}'))
      read_statement(parser);
    else if (parser->dropped_depth > 0)
      parser->dropped_depth--;
    else
      close_group(parser);
  }
  while (parser->group != root && !*parser->group->values[0] && parser->group->parent != root)
    parser->group = parser->group->parent;
  if (parser->group != root)
    file_fail(parser->file, "E141",
              "the file ends inside %s \"%.*s\" from line %ld; is it truncated?",
              parser->group->kind, SHOWN_TEXT, parser->group->values[0], parser->group->line);
  if (!root->first)
    file_fail(parser->file, "E142", "the file is empty: it has no library");
  mem_free(parser);
  return root;
}

bool statement_is_group(const Statement *statement, const char *kind) {
  return statement->is_group && strcmp(statement->kind, kind) == 0;
}

const Statement *statement_attribute(const Statement *group, const char *kind) {
  const Statement *found = NULL;
  for (const Statement *statement = group->first; statement; statement = statement->next)
    if (!statement->is_group && strcmp(statement->kind, kind) == 0)
      found = statement;
  return found;
}

const char *statement_text(const Statement *group, const char *kind) {
  const Statement *attribute = statement_attribute(group, kind);
  return attribute ? attribute->values[0] : NULL;
}

bool statement_says(const Statement *group, const char *kind, const char *value) {
  const char *text = statement_text(group, kind);
  return text && strcasecmp(text, value) == 0;
}

double statement_number(const char *path, const Statement *group, const char *kind, double absent) {
  const Statement *attribute = statement_attribute(group, kind);
  if (!attribute)
    return absent;
  const char *text = attribute->values[0];
  char *end = NULL;
  double number = strtod(text, &end);
  if (end == text || *end || !isfinite(number) || number < 0)
    fail_at(path, attribute->line, "E143",
            "%s must be a number that is not negative, but is \"%.*s\"", kind, SHOWN_TEXT, text);
  return number;
}
