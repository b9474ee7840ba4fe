/* What kind of input a file is, so that a slip of the hand does not replace it with another. */
#ifndef LCPSH_FILE_KIND_H
#define LCPSH_FILE_KIND_H

typedef enum {
  KIND_NO_INPUT, /* missing, a device, or nothing that a command reads: a report, a log */
  KIND_VERILOG,
  KIND_BENCH,
  KIND_LIBERTY,
  KIND_SCRIPT, /* SDC too */
  KIND_RECIPE,
  KIND_PROTOCOL,
  KIND_PATTERNS,
  KIND_FAULTS,
  KIND_VCD,
  KIND_SESSION,
  KIND_CHECKPOINT,
  KIND_GUARD,
  KIND_LAYOUT
} FileKind;

/* Judged from its first statement, and for a script from its name as well. */
FileKind file_kind(const char *path);

/* Fails if the file is an input of another kind than the one that is about to be written there. */
void file_kind_protect(const char *path, FileKind written);

#endif
