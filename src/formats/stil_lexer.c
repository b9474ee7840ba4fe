#include "stil_lexer.h"

#include "lcpsh/input_limits.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define ALPHANUMERICS DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

static void append(StilLexer *lexer, StilText *text, const char *bytes, size_t count) {
  text->items =
      mem_reserve(lexer, text->items, &text->capacity, text->count + (int64_t)count + 1, 1);
  memcpy(text->items + text->count, bytes, count);
  text->count += (int)count;
  text->items[text->count] = '\0';
}

static void next_line(StilLexer *lexer) {
  runtime_poll(lexer->runtime);
  lexer->cursor = file_read_line(lexer->file);
}

static bool cursor_at(const StilLexer *lexer, const char *pair) {
  return lexer->cursor && strncmp(lexer->cursor, pair, 2) == 0;
}

/* Passes a two-character opening, and everything up to and including `closing`. */
static void skip_enclosed(StilLexer *lexer, const char *closing, const char *what) {
  long line = file_line_number(lexer->file);
  for (lexer->cursor += 2; lexer->cursor; next_line(lexer)) {
    const char *end = strstr(lexer->cursor, closing);
    if (end) {
      lexer->cursor = end + 2;
      return;
    }
  }
  fail_at(file_path(lexer->file), line, "the file ends inside this %s: \"%s\" is missing", what,
          closing);
}

static void skip_space(StilLexer *lexer) {
  while (lexer->cursor) {
    lexer->cursor += strspn(lexer->cursor, BLANKS);
    if (!*lexer->cursor || cursor_at(lexer, "//"))
      next_line(lexer);
    else if (cursor_at(lexer, "/*"))
      skip_enclosed(lexer, "*/", "comment");
    else
      return;
  }
}

static void read_token(StilLexer *lexer) {
  skip_space(lexer);
  lexer->line = file_line_number(lexer->file);
  lexer->text.count = 0;
  const char *start = lexer->cursor ? lexer->cursor : "";
  size_t length = strspn(start, ALPHANUMERICS "_.");
  if (!lexer->cursor) {
    lexer->token = STIL_END;
  } else if (*start == '"') {
    lexer->token = STIL_STRING;
    length = strcspn(++start, "\"");
    if (!start[length])
      file_fail(lexer->file, "a string has no closing quote on its line");
    lexer->cursor = start + length + 1;
  } else {
    lexer->token = length > 0 ? STIL_WORD : STIL_SYMBOL;
    length += length == 0;
    lexer->cursor = start + length;
  }
  append(lexer, &lexer->text, start, length);
}

void stil_advance(StilLexer *lexer) {
  for (read_token(lexer); stil_at(lexer, "Ann"); read_token(lexer)) {
    skip_space(lexer);
    if (!cursor_at(lexer, "{*"))
      return;
    skip_enclosed(lexer, "*}", "annotation");
  }
}

StilLexer *stil_lexer_create(void *owner, Runtime *runtime, FileReader *file) {
  StilLexer *lexer = MEM_NEW(owner, StilLexer);
  *lexer = (StilLexer){.runtime = runtime, .file = file, .cursor = ""};
  stil_advance(lexer);
  return lexer;
}

bool stil_at(const StilLexer *lexer, const char *text) {
  return lexer->token != STIL_STRING && strcmp(lexer->text.items, text) == 0;
}

bool stil_accept(StilLexer *lexer, const char *text) {
  if (!stil_at(lexer, text))
    return false;
  stil_advance(lexer);
  return true;
}

noreturn void stil_unexpected(const StilLexer *lexer, const char *wanted) {
  const char *path = file_path(lexer->file);
  unsigned char first = (unsigned char)lexer->text.items[0];
  if (lexer->token == STIL_END)
    fail_at(path, lexer->line, "the file is cut short: expected %s", wanted);
  if (lexer->token == STIL_SYMBOL && (first < ' ' || first > '~'))
    fail_at(path, lexer->line, "expected %s, not the byte 0x%02x", wanted, first);
  fail_at(path, lexer->line, "expected %s, not \"%.80s\"", wanted, lexer->text.items);
}

void stil_expect(StilLexer *lexer, const char *text) {
  if (stil_accept(lexer, text))
    return;
  char wanted[32];
  (void)snprintf(wanted, sizeof wanted, "\"%s\"", text);
  stil_unexpected(lexer, wanted);
}

char *stil_take_name(void *owner, StilLexer *lexer) {
  if (lexer->token != STIL_WORD && lexer->token != STIL_STRING)
    stil_unexpected(lexer, "a name");
  if (lexer->text.count > MAX_NAME_LENGTH)
    file_fail(lexer->file, "a name is longer than %d characters", MAX_NAME_LENGTH);
  char *name = mem_string(owner, lexer->text.items);
  stil_advance(lexer);
  return name;
}

int stil_take_count(StilLexer *lexer) {
  const char *text = lexer->text.items;
  long long count = strtoll(text, NULL, 10);
  if (lexer->token != STIL_WORD || text[strspn(text, DIGITS)] || count > INT_MAX)
    stil_unexpected(lexer, "a whole number below 2^31");
  stil_advance(lexer);
  return (int)count;
}

const char *stil_take_until(StilLexer *lexer, const char *end) {
  lexer->gathered.count = 0;
  append(lexer, &lexer->gathered, "", 0);
  for (; !stil_at(lexer, end) && !stil_at(lexer, ";") && lexer->token != STIL_END;
       stil_advance(lexer))
    append(lexer, &lexer->gathered, lexer->text.items, (size_t)lexer->text.count);
  stil_expect(lexer, end);
  return lexer->gathered.items;
}

void stil_skip_statement(StilLexer *lexer) {
  for (int64_t depth = 0;; stil_advance(lexer)) {
    if (lexer->token == STIL_END || (depth == 0 && stil_at(lexer, "}")))
      stil_unexpected(lexer, depth > 0 ? "\"}\"" : "\";\"");
    depth += stil_at(lexer, "{") - stil_at(lexer, "}");
    if (depth == 0 && (stil_at(lexer, ";") || stil_at(lexer, "}")))
      break;
  }
  stil_advance(lexer);
}

/* How often the next run of characters is repeated. */
static long long take_repeat(StilLexer *lexer) {
  if (*lexer->cursor != '\\')
    return 1;
  size_t digits = cursor_at(lexer, "\\r") ? strspn(lexer->cursor + 2, DIGITS) : 0;
  if (digits == 0)
    file_fail(lexer->file,
              "\"%.2s\" is not supported in data: use waveform characters, and \\r with a count",
              lexer->cursor);
  long long count = strtoll(lexer->cursor + 2, NULL, 10);
  lexer->cursor += 2 + digits;
  skip_space(lexer);
  return count;
}

char *stil_take_data(void *owner, StilLexer *lexer, int limit) {
  if (!stil_at(lexer, "="))
    stil_unexpected(lexer, "\"=\"");
  StilText *data = &lexer->gathered;
  data->count = 0;
  append(lexer, data, "", 0);
  for (skip_space(lexer); lexer->cursor && *lexer->cursor != ';'; skip_space(lexer)) {
    long long repeat = take_repeat(lexer);
    size_t length = lexer->cursor ? strspn(lexer->cursor, ALPHANUMERICS "#%") : 0;
    if (length == 0) {
      read_token(lexer);
      stil_unexpected(lexer, "waveform characters or \";\"");
    }
    if (repeat > (limit - data->count) / (long long)length)
      file_fail(lexer->file, "the data is too long: these signals take at most %d values", limit);
    while (repeat-- > 0)
      append(lexer, data, lexer->cursor, length);
    lexer->cursor += length;
  }
  stil_advance(lexer);
  stil_expect(lexer, ";");
  return mem_string(owner, data->items);
}
