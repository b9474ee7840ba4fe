/* The tokens of STIL. Comments and annotations count as white space. */
#ifndef LCPSH_STIL_LEXER_H
#define LCPSH_STIL_LEXER_H

#include "lcpsh/file.h"
#include "lcpsh/memory.h"
#include "lcpsh/runtime.h"

typedef enum { STIL_END, STIL_WORD, STIL_STRING, STIL_SYMBOL } StilToken;

typedef LIST(char) StilText; /* a NUL follows its items */

typedef struct {
  Runtime *runtime;
  FileReader *file;
  const char *cursor; /* just after the current token; NULL at the end of the file */
  StilToken token;
  StilText text; /* of the current token, without quotes */
  StilText gathered;
  long line;
} StilLexer;

/* It starts on the first token. */
StilLexer *stil_lexer_create(void *owner, Runtime *runtime, FileReader *file);

void stil_advance(StilLexer *lexer);

/* `text` is a keyword or a symbol; a quoted string is never either. */
bool stil_at(const StilLexer *lexer, const char *text);
bool stil_accept(StilLexer *lexer, const char *text);
void stil_expect(StilLexer *lexer, const char *text);

noreturn void stil_unexpected(const StilLexer *lexer, const char *wanted);

/* A name, quoted or not. */
char *stil_take_name(void *owner, StilLexer *lexer);

int stil_take_count(StilLexer *lexer);

/* Joins the tokens up to `end`, and passes that. The text lasts until the next call. */
const char *stil_take_until(StilLexer *lexer, const char *end);

/* Passes everything up to a semicolon, or to the end of a block. */
void stil_skip_statement(StilLexer *lexer);

/* Takes "=", waveform characters and ";". Repeats are expanded, to at most `limit` characters. */
char *stil_take_data(void *owner, StilLexer *lexer, int limit);

#endif
