/* What a report says, from which its text, its JSON and its CSV all come.
 *
 * A report is a title, labelled figures, tables and notes, in any order. Whatever it gives to
 * call_print() is a note. A key is lower_case, and names one figure, table or column for scripts.
 * Rows are written as they come, so a table may be of any length. */
#ifndef LCPSH_REPORT_H
#define LCPSH_REPORT_H

#include "command.h"

typedef enum { VALUE_NONE, VALUE_TEXT, VALUE_TRUTH, VALUE_NUMBER } ValueKind;

/* A figure, or a cell of a table. JSON and CSV have the full number; text has `shown`. */
typedef struct {
  ValueKind kind;
  double number;
  const char *text;
  char shown[40];
} Value;

Value value_none(void); /* "-" in text, null in JSON, and empty in CSV */
Value value_text(const char *text);
Value value_truth(bool truth, const char *shown_if_true);
Value value_count(int64_t count);
Value value_real(double number, int decimals);
Value value_percent(double percent, int decimals);
Value value_shown(double number, const char *shown); /* such as 1200 and "1.2 fJ" */

/* An array of these ends with a NULL key. */
typedef struct {
  const char *key;
  const char *heading; /* NULL leaves the column out of the text */
  int width;           /* in text; a negative one aligns to the left, and 0 does not pad */
} Column;

void report_title(Call *call, const char *format, ...) PRINTF_LIKE(2, 3);

/* A NULL label leaves the figure out of the text. */
void report_figure(Call *call, const char *key, const char *label, Value value);

/* Starts a table. `columns` must last until its last row. If no column has a heading, the text has
 * none of it, and the report can lay the same facts out in its own way under report_is_text(). */
void report_table(Call *call, const char *key, const Column *columns);

/* Adds a row, with a value for each column, to the latest table. */
void report_row(Call *call, const Value *values);

/* For what only people read, such as a histogram or a blank line. */
bool report_is_text(const Call *call);

/* A CSV file holds one table: the one that -table names, or else the first, or else the figures.
 * Before any table, this names a better default, which may be "figures". */
void report_prefer_table(Call *call, const char *key);

/* For the plumbing. */

/* The options that every report takes, after its own. */
extern const Option report_options[];

/* The command, with those options if it is a report. */
const Command *report_extend(void *owner, const Command *command);

/* Runs a command, whose options have been parsed, in the format that they ask for. */
void report_run(Call *call);

/* Takes a line of call_print(), while `call->report` is set. */
void report_note(Call *call, const char *line);

#endif
