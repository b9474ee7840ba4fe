#include "pattern_formats.h"

#include "lcpsh/memory.h"

#include <string.h>

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* Only STIL has C's comments. Its line must stay whole, since # starts no comment there. */
static bool starts_like_stil(FileReader *file) {
  for (const char *line = file_read_line(file); line; line = file_read_line(file)) {
    line += strspn(line, " \t\f\v");
    if (*line) {
      file_unread_line(file);
      return starts_with(line, "STIL") || starts_with(line, "//") || starts_with(line, "/*");
    }
  }
  return false;
}

/* Leaves the first line to be read again. */
static PatternFormat format_of_content(FileReader *file) {
  if (starts_like_stil(file))
    return PATTERN_FORMAT_STIL;
  const char *line = pattern_text_next_line(file);
  if (!line)
    file_fail(file, "the file is empty: it has no patterns");
  file_unread_line(file);
  if (starts_with(line, "lcp"))
    return PATTERN_FORMAT_LCP;
  if (strchr("01Xx", *line))
    return PATTERN_FORMAT_BITS;
  if (starts_with(line, "STIL"))
    file_fail(file, "this STIL file starts with a # comment: in STIL, comments start with //");
  file_fail(file,
            "this is not a pattern file: the lcp format starts with \"lcp %d\", "
            "STIL with \"STIL 1.0\", and the bits format has only 0, 1 and X",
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
  static const char *const names[] = {
      [PATTERN_FORMAT_LCP] = "lcp", [PATTERN_FORMAT_BITS] = "bits", [PATTERN_FORMAT_STIL] = "STIL"};
  PatternFile *contents = MEM_NEW(owner, PatternFile);
  FileReader *file = file_open(contents, path);
  PatternFormat found = format_of_content(file);
  if (format != PATTERN_FORMAT_AUTO && format != found)
    file_fail(file, "the file is in the %s format, not %s", names[found], names[format]);
  Patterns *patterns = NULL;
  if (found == PATTERN_FORMAT_LCP)
    patterns = lcp_read(contents, runtime, file, netlist);
  else if (found == PATTERN_FORMAT_STIL)
    patterns = stil_read(contents, runtime, file, netlist, assumed);
  else
    patterns = bits_file_read(contents, runtime, file, assumed);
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
