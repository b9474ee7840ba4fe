#include "pattern_formats.h"

#include "lcpsh/memory.h"

#include <string.h>

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* Leaves the first line to be read again. */
static PatternFormat format_of_content(FileReader *file) {
  const char *line = pattern_text_next_line(file);
  if (!line)
    file_fail(file, "the file is empty: it has no patterns");
  file_unread_line(file);
  if (starts_with(line, "lcp"))
    return PATTERN_FORMAT_LCP;
  if (strchr("01Xx", *line))
    return PATTERN_FORMAT_BITS;
  if (starts_with(line, "STIL"))
    file_fail(file, "this is a STIL file; only the lcp and bits formats can be read");
  file_fail(file,
            "this is not a pattern file: the lcp format starts with \"lcp %d\", "
            "and the bits format has only 0, 1 and X",
            LCP_VERSION);
}

static bool has_constraints(const Protocol *protocol) {
  for (int input = 0; input < protocol->input_count; input++)
    if (protocol->input_mode[input] != INPUT_FREE)
      return true;
  return false;
}

static void enforce_with_warning(Runtime *runtime, FileReader *file, const Protocol *protocol,
                                 Patterns *patterns) {
  Patterns *written = has_constraints(protocol) ? patterns_copy(file, patterns) : NULL;
  protocol_enforce(protocol, patterns);
  int overridden = 0;
  for (int row = 0; written && row < patterns->count; row++)
    overridden += !patterns_compatible(patterns, row, written, row);
  if (overridden > 0)
    runtime_say(runtime, MESSAGE_WARNING,
                "%s: %d of %d patterns contradict a held or constrained input, and were changed",
                file_path(file), overridden, patterns->count);
}

PatternFile *pattern_file_read(void *owner, Runtime *runtime, const char *path,
                               PatternFormat format, const Netlist *netlist,
                               const Protocol *assumed) {
  PatternFile *contents = MEM_NEW(owner, PatternFile);
  FileReader *file = file_open(contents, path);
  PatternFormat found = format_of_content(file);
  if (format != PATTERN_FORMAT_AUTO && format != found)
    file_fail(file, "the file is in the %s",
              found == PATTERN_FORMAT_LCP ? "lcp format, not bits" : "bits format, not lcp");
  Patterns *patterns = found == PATTERN_FORMAT_LCP
                           ? lcp_read(contents, runtime, file, netlist)
                           : bits_file_read(contents, runtime, file, assumed);
  enforce_with_warning(runtime, file, contents->protocol, patterns);
  mem_free(file);
  return contents;
}

PatternFormat pattern_format_of_path(const char *path) {
  if (file_has_extension(path, ".stil"))
    return PATTERN_FORMAT_STIL;
  return file_has_extension(path, ".bits") ? PATTERN_FORMAT_BITS : PATTERN_FORMAT_LCP;
}

void pattern_file_write(void *scratch, Runtime *runtime, const char *path, PatternFormat format,
                        const Netlist *netlist, const PatternFile *contents) {
  if (format == PATTERN_FORMAT_AUTO)
    format = pattern_format_of_path(path);
  FileWriter *file = file_create(scratch, path, FILE_REPLACE);
  if (format == PATTERN_FORMAT_LCP)
    lcp_write(file, runtime, netlist, contents);
  else if (format == PATTERN_FORMAT_STIL)
    stil_write(file, runtime, netlist, contents);
  else
    bits_file_write(file, runtime, contents);
  file_commit(file);
  mem_free(file);
}
