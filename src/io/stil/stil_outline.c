#include "lcpsh/io/stil_outline.h"

#include "stil_lexer.h"

#include <sys/stat.h>

typedef struct {
  StilOutline *outline;
  Runtime *runtime;
  const char *path;
  bool is_stil;
} Reading;

/* With its index, if it has one. */
static const char *take_name(StilOutline *outline, StilLexer *lexer) {
  const char *name = stil_take_name(outline, lexer);
  if (!stil_accept(lexer, "["))
    return name;
  name = mem_join(outline, mem_join(outline, name, "["), stil_take_until(lexer, "]"));
  return mem_join(outline, name, "]");
}

static OutlinedChain take_chain(StilOutline *outline, StilLexer *lexer) {
  OutlinedChain chain = {0};
  stil_advance(lexer);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}"); stil_skip_statement(lexer)) {
    if (stil_accept(lexer, "ScanIn"))
      chain.in = take_name(outline, lexer);
    else if (stil_accept(lexer, "ScanOut"))
      chain.out = take_name(outline, lexer);
    else if (stil_accept(lexer, "ScanEnable") && !stil_at(lexer, "'"))
      names_add(outline->scan_enables, take_name(outline, lexer));
    else if (stil_accept(lexer, "ScanCells"))
      while (!stil_at(lexer, ";") && !stil_at(lexer, "{"))
        if (!stil_accept(lexer, "!"))
          LIST_PUSH(outline, chain.cells, take_name(outline, lexer));
  }
  outline->compressed |= !chain.in || !chain.out;
  return chain;
}

static void read_outline(void *argument) {
  Reading *reading = argument;
  StilOutline *outline = reading->outline;
  FileReader *file = file_open(outline, reading->path);
  StilLexer *lexer = stil_lexer_create(file, reading->runtime, file);
  reading->is_stil = stil_at(lexer, "STIL");
  while (reading->is_stil && lexer->token != STIL_END && !stil_at(lexer, "Pattern")) {
    bool signals = stil_at(lexer, "Signals");
    if (!signals && !stil_at(lexer, "ScanStructures")) {
      stil_skip_statement(lexer);
      continue;
    }
    while (!stil_accept(lexer, "{") && lexer->token != STIL_END)
      stil_advance(lexer);
    while (!stil_accept(lexer, "}")) {
      if (signals)
        names_add(outline->signals, lexer->text.items);
      if (!signals && stil_accept(lexer, "ScanChain"))
        LIST_PUSH(outline, outline->chains, take_chain(outline, lexer));
      else
        stil_skip_statement(lexer);
    }
  }
  mem_free(file);
}

const StilOutline *stil_outline_read(void *owner, Runtime *runtime, const char *path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
    return NULL;
  Reading reading = {MEM_NEW(owner, StilOutline), runtime, .path = path};
  reading.outline->signals = names_create(reading.outline);
  reading.outline->scan_enables = names_create(reading.outline);
  Error error;
  if (!error_guard(&error, read_outline, &reading) && error.kind != ERROR_FORMAT)
    fail_again(&error);
  return reading.is_stil ? reading.outline : NULL;
}
