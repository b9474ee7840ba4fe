/* Pattern files. docs/reference/formats.md and docs/reference/stil.md describe the formats. */
#ifndef LCPSH_PATTERN_FILE_H
#define LCPSH_PATTERN_FILE_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/procedure/test_program.h"

typedef enum {
  PATTERN_FORMAT_AUTO,
  PATTERN_FORMAT_LCP,
  PATTERN_FORMAT_BITS,
  PATTERN_FORMAT_STIL,
  PATTERN_FORMAT_ATALANTA /* is only read */
} PatternFormat;

/* Reads patterns for `netlist`, with the procedure enforced. PATTERN_FORMAT_AUTO goes by content.
 * A file that does not state its procedure gets a copy of `assumed` without its clock groups.
 * For STIL, that copy takes the file's fault model and is relaxed as far as its patterns need.
 * `tester` may be NULL. */
TestProgram *pattern_file_read(void *owner, Runtime *runtime, const char *path,
                               PatternFormat format, const Netlist *netlist,
                               const Procedure *assumed, const TesterPorts *tester);

/* Did that fail because the file is for the design as it was traced before codecs were known? */
bool pattern_file_predates_compression(const Error *error);

/* The format that the extension names: `bits` for ".bits", STIL for ".stil", otherwise `lcp`. */
PatternFormat pattern_format_of_path(const char *path);

/* PATTERN_FORMAT_AUTO goes by extension. `bits` leaves out responses and chains, and fails if some
 * pattern leaves a clock group unpulsed. STIL needs responses, and real chains if there are scan
 * cells. */
void pattern_file_write(void *scratch, Runtime *runtime, const char *path, PatternFormat format,
                        const Netlist *netlist, const TestProgram *contents);

#endif
