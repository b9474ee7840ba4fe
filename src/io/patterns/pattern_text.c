#include "pattern_formats.h"

#include "lcpsh/base/memory.h"

#include <assert.h>
#include <string.h>

char *pattern_text_next_line(FileReader *file) {
  for (char *line = file_read_line(file); line; line = file_read_line(file)) {
    char *comment = strchr(line, '#');
    if (comment)
      *comment = '\0';
    line += strspn(line, BLANKS);
    if (*line)
      return line;
  }
  return NULL;
}

static noreturn void reject_character(const FileReader *file, unsigned char character) {
  if (character > ' ' && character < 0x7f)
    file_fail(file, "E148", "unexpected \"%c\"; a pattern has only 0, 1 and X", character);
  file_fail(file, "E149", "unexpected byte 0x%02x; a pattern has only 0, 1 and X", character);
}

int pattern_text_parse(const FileReader *file, const char *text, uint8_t *values, int room) {
  enum { OTHER, BLANK, VALUE };
  static const uint8_t meaning[256] = {
      ['0'] = VALUE + LOGIC_0, ['1'] = VALUE + LOGIC_1, ['X'] = VALUE + LOGIC_X,
      ['x'] = VALUE + LOGIC_X, [' '] = BLANK,           ['\t'] = BLANK,
      ['\f'] = BLANK,          ['\v'] = BLANK};
  int count = 0;
  for (; *text; text++) {
    uint8_t code = meaning[(unsigned char)*text];
    if (code >= VALUE) {
      if (count < room)
        values[count] = (uint8_t)(code - VALUE);
      count++;
    } else if (code == OTHER) {
      reject_character(file, (unsigned char)*text);
    }
  }
  return count;
}

struct RowPrinter {
  int width;
  int group_count;
  const int *group_widths;
  uint8_t *values;
  char *text;
};

/* The groups may leave out the last of a row's `width` columns. */
static RowPrinter *row_printer_create(void *owner, int width, const int *group_widths,
                                      int group_count) {
  RowPrinter *printer = MEM_NEW(owner, RowPrinter);
  printer->width = width;
  printer->group_count = group_count;
  printer->group_widths = mem_copy(printer, group_widths, group_count, sizeof(int));
  printer->values = MEM_ARRAY(printer, uint8_t, width);
  printer->text = MEM_ARRAY(printer, char, width + group_count);
  return printer;
}

RowPrinter *pattern_printer_create(void *owner, const Procedure *procedure, ColumnKind end) {
  int *groups = MEM_ARRAY(owner, int, COLUMN_KIND_COUNT);
  for (ColumnKind kind = COLUMN_INPUT; kind < end; kind++)
    groups[kind] = procedure_columns_of(procedure, kind);
  return row_printer_create(owner, procedure_width(procedure), groups, (int)end);
}

RowPrinter *response_printer_create(void *owner, const Procedure *procedure) {
  int width = procedure_expected_width(procedure);
  int groups[] = {procedure->output_count, width - procedure->output_count};
  return row_printer_create(owner, width, groups, 2);
}

void row_printer_write(RowPrinter *printer, FileWriter *file, const Patterns *set, int row) {
  assert(set->width == printer->width);
  patterns_unpack(set, row, printer->values);
  const uint8_t *value = printer->values;
  char *out = printer->text;
  for (int group = 0; group < printer->group_count; group++) {
    const uint8_t *end = value + printer->group_widths[group];
    if (value < end && out > printer->text)
      *out++ = ' ';
    while (value < end)
      *out++ = "01X"[*value++];
  }
  file_write(file, printer->text, (size_t)(out - printer->text));
}
