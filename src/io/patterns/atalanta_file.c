/* The test files of Atalanta and FSIM: `NUMBER: INPUTS ?OUTPUTS?`, among comments that start with *
 * and the lists of ports and faults that go with those. */
#include "pattern_formats.h"

#include <string.h>

/* What follows the number and its colon, or NULL. */
static const char *after_number(const char *line) {
  line += strspn(line, BLANKS);
  size_t digits = strspn(line, "0123456789");
  line += digits + strspn(line + digits, BLANKS);
  return digits > 0 && *line == ':' ? line + 1 : NULL;
}

bool atalanta_recognises(const char *line) {
  return *line == '*' || after_number(line);
}

Patterns *atalanta_read(TestProgram *contents, Runtime *runtime, FileReader *file,
                        const Procedure *assumed) {
  Procedure *procedure = procedure_copy(contents, assumed);
  procedure->clock_group_count = 0;
  procedure->kind = TEST_STUCK;
  Patterns *patterns = patterns_create(contents, procedure_width(procedure));
  Patterns *responses = patterns_create(contents, procedure_expected_width(procedure));
  int both = patterns->width + responses->width;
  uint8_t *values = MEM_ARRAY(file, uint8_t, both);
  for (const char *line = NULL; (line = file_read_line(file));) {
    runtime_poll(runtime);
    const char *bits = after_number(line);
    if (!bits)
      continue;
    int count = pattern_text_parse(file, bits, values, both);
    if (count != patterns->width && count != both)
      file_fail(file, "E432",
                "the pattern has %d bits, but the design needs %d, or %d with the response", count,
                patterns->width, both);
    if (count > patterns->width) {
      patterns_resize(responses, patterns->count);
      patterns_append(responses, values + patterns->width);
    }
    patterns_append(patterns, values);
  }
  if (patterns->count == 0)
    file_fail(file, "E433", "the file has no numbered patterns, such as \"1: 0110\"");
  if (responses->count > 0) {
    patterns_resize(responses, patterns->count);
    contents->responses = responses;
  }
  contents->procedure = procedure;
  contents->patterns = patterns;
  return patterns;
}
