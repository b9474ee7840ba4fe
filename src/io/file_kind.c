#include "lcpsh/io/file_kind.h"

#include "lcpsh/base/file.h"
#include "lcpsh/base/file_watch.h"
#include "lcpsh/base/memory.h"

#include <regex.h>
#include <string.h>
#include <sys/stat.h>

/* Of comments before the first statement, and of STIL before its first pattern. */
enum { MOST_LINES = 2000000, LONGEST_START = 400 };

typedef struct {
  FileKind kind;
  const char *start; /* an extended regular expression, in any letter case */
} Signature;

#define BLANK "[[:space:]]"
#define WORD_END "(" BLANK "|$)"

/* Of the first line of what lcpsh writes in the language of another kind. */
static const Signature headings[] = {{KIND_NO_INPUT, "^// Written by lcpsh\\. Simulate"},
                                     {KIND_NO_INPUT, "^# Test constraints by lcpsh"},
                                     {KIND_GUARD, "^// A power guard, after"},
                                     {KIND_RECIPE, "^# A recipe by lcpsh"},
                                     {KIND_NO_INPUT, "^# Scan chains by lcpsh"},
                                     {KIND_LAYOUT, "^\\*SPEF"},
                                     {KIND_SCRIPT, "^#!"},
                                     {KIND_SESSION, "^lcpsh session [0-9]+$"},
                                     {KIND_CHECKPOINT, "^lcpsh checkpoint [0-9]+$"},
                                     {0}};

/* Of the kinds that may start with nearly anything. These are no regular expressions. */
static const Signature extensions[] = {
    {KIND_SCRIPT, ".tcl"}, {KIND_SCRIPT, ".sdc"}, {KIND_PATTERNS, ".bits"}, {0}};

static const Signature statements[] = {
    {KIND_VERILOG, "^(`[a-z]|\\(\\*|(macro)?module(" BLANK "*$|" BLANK "+[^[:space:]]+" BLANK
                   "*([(;#/]|$))|primitive" BLANK ")"},
    {KIND_BENCH,
     "^((INPUT|OUTPUT)" BLANK "*\\(|[^[:space:]=]+" BLANK "*=" BLANK "*[A-Z]+" BLANK "*\\()"},
    {KIND_LIBERTY, "^library" BLANK "*(\\(|$)"},
    {KIND_LAYOUT, "^(VERSION" BLANK "+[0-9.]+" BLANK "*;|(MACRO|LAYER)" BLANK "+[^[:space:]]+$)"},
    {KIND_PROTOCOL, "^STIL" WORD_END},
    {KIND_PATTERNS, "^(lcp" BLANK "+[0-9]+|[0-9]+:" BLANK "*[01X][01X[:space:]]*$)"},
    {KIND_PATTERNS, "^[X[:space:]]*[01][01X[:space:]]{4,}(#|$)"},
    {KIND_FAULTS,
     "^(sa[01]|st[rf])" BLANK "+(--|[A-Z][A-Z0-9])" BLANK "+[^[:space:]]+" BLANK "*($| [#/[])"},
    {KIND_VCD, "^\\$(date|version|timescale|comment|scope|var)" WORD_END},
    {KIND_SCRIPT,
     "^((set|source|proc|foreach|package|current_design|(create|read|set)_[a-z_]+)" BLANK
     "+[^?]*$|if" BLANK "*\\{)"},
    {0}};

static const char *const titles[] = {[KIND_VERILOG] = "a Verilog design",
                                     [KIND_BENCH] = "a .bench design",
                                     [KIND_LIBERTY] = "a Liberty library",
                                     [KIND_SCRIPT] = "a script or an SDC file",
                                     [KIND_RECIPE] = "a recipe",
                                     [KIND_PROTOCOL] = "a STIL protocol file",
                                     [KIND_PATTERNS] = "a pattern file",
                                     [KIND_FAULTS] = "a fault list",
                                     [KIND_VCD] = "a VCD file",
                                     [KIND_SESSION] = "a saved session",
                                     [KIND_CHECKPOINT] = "a checkpoint",
                                     [KIND_GUARD] = "a power guard",
                                     [KIND_LAYOUT] = "a LEF, DEF or SPEF file"};

/* NULL if none fits. */
static const Signature *match(const Signature *signatures, const char *line) {
  char start[LONGEST_START + 1] = "";
  strncat(start, line, LONGEST_START);
  for (; signatures->start; signatures++) {
    regex_t compiled;
    if (regcomp(&compiled, signatures->start, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
      fail(ERROR_MEMORY, "E9", "out of memory");
    bool found = regexec(&compiled, start, 0, NULL, 0) == 0;
    regfree(&compiled);
    if (found)
      return signatures;
  }
  return NULL;
}

/* Skips the comments of every language that is read. Returns NULL if there is nothing else. */
static const char *first_statement(FileReader *file, const char *line) {
  for (bool inside = false; line && file_line_number(file) < MOST_LINES;) {
    line += strspn(line, BLANKS);
    const char *end = inside ? strstr(line, "*/") : NULL;
    if (end || (!inside && strncmp(line, "/*", 2) == 0)) {
      line = (end ? end : line) + 2;
      inside = !inside;
    } else if (inside || !*line || strchr("#*", *line) || strncmp(line, "//", 2) == 0) {
      line = file_read_line(file);
    } else {
      return line;
    }
  }
  return NULL;
}

static bool has_pattern_block(FileReader *file, const char *line) {
  for (; line && file_line_number(file) < MOST_LINES; line = file_read_line(file))
    for (const char *at = line; (at = strstr(at, "Pattern")); at++)
      if ((at == line || strchr(BLANKS "};", at[-1])) && strchr(BLANKS "\"", at[strlen("Pattern")]))
        return true;
  return false;
}

typedef struct {
  const char *path;
  void *scratch;
  FileKind kind;
} Inspection;

static void inspect(void *argument) {
  Inspection *inspection = argument;
  inspection->scratch = mem_scope(NULL);
  FileReader *file = file_open(inspection->scratch, inspection->path);
  const char *line = file_read_line(file);
  if (!line)
    return;
  const Signature *found = match(headings, line);
  for (const Signature *named = extensions; !found && named->start; named++)
    if (file_has_extension(inspection->path, named->start))
      found = named;
  if (!found && (line = first_statement(file, line)))
    found = match(statements, line);
  if (found)
    inspection->kind =
        found->kind == KIND_PROTOCOL && has_pattern_block(file, line) ? KIND_PATTERNS : found->kind;
}

FileKind file_kind(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
    return KIND_NO_INPUT;
  Inspection inspection = {.path = path};
  const FileWatch *watch = file_watch(NULL); /* a recipe does not depend on this */
  Error error;
  bool readable = error_guard(&error, inspect, &inspection);
  file_watch(watch);
  mem_free(inspection.scratch);
  if (!readable && error.kind == ERROR_MEMORY)
    fail_again(&error);
  return inspection.kind;
}

void file_kind_protect(const char *path, FileKind written) {
  FileKind kind = file_kind(path);
  if (kind != KIND_NO_INPUT && kind != written)
    fail(ERROR_FILE, "E434", "%s is %s, and would be lost: choose another name, or give -replace",
         path, titles[kind]);
}
