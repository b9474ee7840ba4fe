/* The formats behind pattern_file.h, and the text of a row, which they share. */
#ifndef LCPSH_PATTERN_FORMATS_H
#define LCPSH_PATTERN_FORMATS_H

#include "lcpsh/base/file.h"
#include "lcpsh/procedure/test_program.h"

enum { LCP_VERSION = 3 };

/* Each fills in `contents`, which is the owner, and returns the patterns, still writable. */
Patterns *bits_file_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                         const Netlist *netlist, const Procedure *assumed);
Patterns *lcp_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                   const Netlist *netlist);
Patterns *stil_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                    const Netlist *netlist, const Procedure *assumed, const TesterPorts *tester);
Patterns *atalanta_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                        const Procedure *assumed);

/* Is it a line of Atalanta's, a comment or a numbered pattern? */
bool atalanta_recognises(const char *line);

void bits_file_write(FileWriter *file, Runtime *runtime, const TestProgram *contents);
void lcp_write(FileWriter *file, Runtime *runtime, const Netlist *netlist,
               const TestProgram *contents);
void stil_write(FileWriter *file, Runtime *runtime, const Netlist *netlist,
                const TestProgram *contents);

/* The next line that is not blank, without its comment and leading space; or NULL. */
char *pattern_text_next_line(FileReader *file);

/* Returns how many logic values `text` has, and stores the first `room` of them. Fails on anything
 * but 0, 1, X and white space. */
int pattern_text_parse(const FileReader *file, const char *text, uint8_t *values, int room);

/* Writes rows as groups of 0, 1 and X, with a space between the groups that are not empty. */
typedef struct RowPrinter RowPrinter;

/* A pattern has a group for each kind of column before `end`. */
RowPrinter *pattern_printer_create(void *owner, const Procedure *procedure, ColumnKind end);
RowPrinter *response_printer_create(void *owner, const Procedure *procedure);
void row_printer_write(RowPrinter *printer, FileWriter *file, const Patterns *set, int row);

/* How the `lcp` format spells a mode. */
static inline const char *lcp_input_mode_word(InputMode mode) {
  static const char *const words[] = {"free",          "held",         "zero", "one",
                                      "zero_at_speed", "one_at_speed", "clock"};
  return words[mode];
}

/* In the title of STIL, a number of patterns follows this. */
#define STIL_SEQUENCE_TITLE ", which end in an unbroken sequence of "

#endif
