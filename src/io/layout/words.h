/* The words of a LEF, DEF or SPEF file, one at a time. */
#ifndef LCPSH_LAYOUT_WORDS_H
#define LCPSH_LAYOUT_WORDS_H

#include "lcpsh/base/file.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/base/text.h"

typedef struct {
  Runtime *runtime;
  FileReader *file;
  bool is_spef;     /* it has the comments of C, and no semicolons */
  const char *rest; /* of the line; NULL at the end of the file */
  Text word;        /* the next one, without any quotes */
  bool at_end;
  bool is_quoted;
  long line; /* of the word that was taken last */
  Text taken;
  char divider; /* these three are the file's own, for names */
  char bus_open;
  char bus_close;
} Words;

Words *words_open(void *owner, Runtime *runtime, const char *path, bool is_spef);

/* Is the next word this keyword, in any letter case? */
bool words_at(const Words *words, const char *keyword);

/* Takes it if so. */
bool words_accept(Words *words, const char *keyword);
void words_expect(Words *words, const char *keyword);

/* Each of these fails at the end of the file. A word lasts until the next is taken. */
const char *words_take(Words *words);
double words_number(Words *words, double least, double most);
bool words_at_number(const Words *words);

/* A name as a Circuit spells it: without escapes, and with "/" and square brackets. */
const char *words_name(Words *words);

/* Takes the words up to a semicolon, and that. */
void words_skip_statement(Words *words);

/* Takes the words up to END and this name, and those. */
void words_skip_block(Words *words, const char *name);

noreturn void words_expected(const Words *words, const char *what);

#endif
