/* Pattern files. docs/formats.md describes the formats. */
#ifndef LCPSH_PATTERN_FILE_H
#define LCPSH_PATTERN_FILE_H

#include "lcpsh/chains.h"
#include "lcpsh/protocol.h"
#include "lcpsh/runtime.h"

typedef enum { PATTERN_FORMAT_AUTO, PATTERN_FORMAT_LCP, PATTERN_FORMAT_BITS } PatternFormat;

/* What a file holds, in the design's own column order. */
typedef struct {
  const Protocol *protocol;
  const Patterns *patterns;
  const Patterns *responses; /* expected, a row for each pattern, X if not compared; or NULL */
  const Chains *chains;      /* or NULL */
} PatternFile;

/* Reads patterns for `netlist`, with the protocol enforced. PATTERN_FORMAT_AUTO goes by content.
 * A file that does not state its protocol gets a copy of `assumed` without its clock groups. */
PatternFile *pattern_file_read(void *owner, Runtime *runtime, const char *path,
                               PatternFormat format, const Netlist *netlist,
                               const Protocol *assumed);

/* The format that the extension names: `bits` for ".bits", and otherwise `lcp`. Fails for that of a
 * format which cannot be written. */
PatternFormat pattern_format_of_path(const char *path);

/* PATTERN_FORMAT_AUTO goes by extension. `bits` leaves out responses and chains, and fails if some
 * pattern leaves a clock group unpulsed. */
void pattern_file_write(void *scratch, Runtime *runtime, const char *path, PatternFormat format,
                        const Netlist *netlist, const PatternFile *contents);

#endif
