/* The words of an lcp file's statements. */
#include "lcp_reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

bool lcp_has_word(LcpReader *reader) {
  reader->rest += strspn(reader->rest, BLANKS);
  return *reader->rest != '\0';
}

char *lcp_take_word(LcpReader *reader, const char *what) {
  if (!lcp_has_word(reader))
    file_fail(reader->file, "E111", "\"%s\" lacks %s", reader->keyword, what);
  char *word = reader->rest;
  reader->rest += strcspn(word, BLANKS);
  if (*reader->rest)
    *reader->rest++ = '\0';
  return word;
}

noreturn void lcp_reject_word(const LcpReader *reader, const char *word, const char *what) {
  file_fail(reader->file, "E91", "expected %s, but found \"%.*s\"", what, SHOWN_WORD, word);
}

void lcp_end_statement(LcpReader *reader) {
  if (lcp_has_word(reader))
    lcp_reject_word(reader, reader->rest, "the end of the line");
}

void lcp_next_statement(LcpReader *reader) {
  reader->rest = pattern_text_next_line(reader->file);
  if (!reader->rest)
    file_fail(reader->file, "E112", "the file is truncated: it has no \"end\" line");
  reader->keyword = lcp_take_word(reader, "");
}

bool lcp_is_statement(const LcpReader *reader, const char *keyword) {
  return strcmp(reader->keyword, keyword) == 0;
}

int lcp_take_number(LcpReader *reader, const char *what, int most) {
  const char *word = lcp_take_word(reader, what);
  long number = strtol(word, NULL, 10);
  if (word[strspn(word, "0123456789")] || number > most)
    lcp_reject_word(reader, word, what);
  return (int)number;
}

const char *lcp_take_name(LcpReader *reader) {
  char *name = lcp_take_word(reader, "a name");
  char *out = name;
  for (const char *in = name; *in; in++) {
    char character = *in;
    if (character == '%') {
      if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2]) ||
          strncmp(in, "%00", 3) == 0)
        lcp_reject_word(reader, in, "an escape from %01 to %FF");
      character = (char)strtol((char[]){in[1], in[2], '\0'}, NULL, 16);
      in += 2;
    }
    *out++ = character;
  }
  *out = '\0';
  return name;
}

int lcp_take_known_name(LcpReader *reader, const Roster *roster) {
  const char *name = lcp_take_name(reader);
  int number = names_find(roster->names, name);
  if (number != NO_NAME)
    return number;
  bool other = reader->from && strcmp(reader->from, reader->netlist->name) != 0;
  file_fail(reader->file, "E113", "design %s has no %s \"%.*s\"%s%s", reader->netlist->name,
            roster->noun, SHOWN_WORD, name, other ? "; the patterns are for design " : "",
            other ? reader->from : "");
}

int lcp_take_item(LcpReader *reader, Roster *roster) {
  int number = lcp_take_known_name(reader, roster);
  int item = roster->unlisted[number];
  if (item == NO_ITEM)
    file_fail(reader->file, "E114", "%s \"%s\" is listed more often than the design has it",
              roster->noun, names_text(roster->names, number));
  roster->unlisted[number] = roster->namesake[item];
  roster->position[item] = roster->listed++;
  return item;
}
