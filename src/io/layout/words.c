#include "words.h"

#include "lcpsh/base/input_limits.h"
#include "lcpsh/base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void next_line(Words *words) {
  runtime_poll(words->runtime);
  words->rest = file_read_line(words->file);
}

/* Goes past `end`, on this line or a later one. Keeps the text before it, as far as a name goes. */
static void pass(Words *words, const char *end, const char *what) {
  long line = file_line_number(words->file);
  const char *found = NULL;
  while (!(found = strstr(words->rest, end))) {
    next_line(words);
    if (!words->rest)
      fail_at(file_path(words->file), line, "E520", "this %s never ends; is the file truncated?",
              what);
  }
  if (*end == '"' && found - words->rest <= MAX_NAME_LENGTH)
    text_add_bytes(&words->word, words->rest, (size_t)(found - words->rest));
  words->rest = found + strlen(end);
}

static void skip_blanks(Words *words) {
  while (words->rest) {
    words->rest += strspn(words->rest, BLANKS);
    if (!*words->rest ||
        (words->is_spef ? strncmp(words->rest, "//", 2) == 0 : *words->rest == '#')) {
      next_line(words);
    } else if (words->is_spef && strncmp(words->rest, "/*", 2) == 0) {
      words->rest += 2;
      pass(words, "*/", "comment");
    } else {
      return;
    }
  }
}

/* A semicolon should stand alone, but people leave out the space before it. */
static void read_word(Words *words) {
  skip_blanks(words);
  words->word.length = 0;
  text_add(&words->word, "");
  words->at_end = !words->rest;
  words->is_quoted = words->rest && *words->rest == '"';
  if (words->is_quoted) {
    words->rest++;
    pass(words, "\"", "string");
  } else if (words->rest) {
    size_t length = strcspn(words->rest, BLANKS);
    if (length > MAX_NAME_LENGTH)
      file_fail(words->file, "E410", "a name is longer than %d characters", MAX_NAME_LENGTH);
    length -= !words->is_spef && length > 1 && words->rest[length - 1] == ';' &&
              words->rest[length - 2] != '\\';
    text_add_bytes(&words->word, words->rest, length);
    words->rest += length;
  }
}

Words *words_open(void *owner, Runtime *runtime, const char *path, bool is_spef) {
  Words *words = MEM_NEW(owner, Words);
  *words = (Words){runtime,
                   file_open_at_most(words, path, MAX_LAYOUT_FILE_MB),
                   is_spef,
                   "",
                   {.owner = words},
                   .line = 1,
                   .taken = {.owner = words},
                   .divider = '/',
                   .bus_open = '[',
                   .bus_close = ']'};
  read_word(words);
  return words;
}

bool words_at(const Words *words, const char *keyword) {
  return !words->is_quoted && strcasecmp(words->word.bytes, keyword) == 0;
}

noreturn void words_expected(const Words *words, const char *what) {
  if (words->at_end)
    file_fail(words->file, "E90", "expected %s, but the file ends; is it truncated?", what);
  file_fail(words->file, "E91", "expected %s, but found \"%.*s\"", what, 40, words->word.bytes);
}

const char *words_take(Words *words) {
  if (words->at_end)
    words_expected(words, "more");
  Text word = words->word;
  words->word = words->taken;
  words->taken = word;
  words->line = file_line_number(words->file);
  read_word(words);
  return words->taken.bytes;
}

bool words_accept(Words *words, const char *keyword) {
  bool found = words_at(words, keyword);
  if (found)
    words_take(words);
  return found;
}

void words_expect(Words *words, const char *keyword) {
  if (!words_accept(words, keyword))
    words_expected(words, mem_join(words, mem_join(words, "\"", keyword), "\""));
}

bool words_at_number(const Words *words) {
  char *end = NULL;
  (void)strtod(words->word.bytes, &end);
  return end > words->word.bytes && !*end && strchr("+-.0123456789", *words->word.bytes);
}

double words_number(Words *words, double least, double most) {
  if (!words_at_number(words))
    words_expected(words, "a number");
  double number = strtod(words->word.bytes, NULL);
  if (!(number >= least && number <= most))
    file_fail(words->file, "E521", "%.40s is out of range: it must be from %g to %g",
              words->word.bytes, least, most);
  words_take(words);
  return number;
}

const char *words_name(Words *words) {
  if (words_at(words, ";") || !*words->word.bytes)
    words_expected(words, "a name");
  words_take(words);
  char *to = words->taken.bytes;
  for (const char *from = to; *from; from++) {
    bool is_escaped = *from == '\\' && from[1];
    from += is_escaped;
    *to++ = (char)(is_escaped                  ? *from
                   : *from == words->divider   ? '/'
                   : *from == words->bus_open  ? '['
                   : *from == words->bus_close ? ']'
                                               : *from);
  }
  *to = '\0';
  return words->taken.bytes;
}

void words_skip_statement(Words *words) {
  while (!words_accept(words, ";")) {
    if (words->at_end)
      words_expected(words, "\";\"");
    words_take(words);
  }
}

void words_skip_block(Words *words, const char *name) {
  char *own = mem_string(words, name);
  while (!(words_accept(words, "END") && words_accept(words, own))) {
    if (words->at_end)
      words_expected(words, mem_join(words, "END ", own));
    if (!words_at(words, "END"))
      words_take(words);
  }
  mem_free(own);
}
