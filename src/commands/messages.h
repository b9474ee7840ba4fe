/* The catalogue of errors, warnings and notes, which gives each a stable id.
 *
 * A message is recognised by its text, so the code that raises it says nothing of ids.
 * `make messages` brings messages.def in step with the sources. */
#ifndef LCPSH_MESSAGES_H
#define LCPSH_MESSAGES_H

typedef struct {
  const char *id;     /* E, W or N, and a number */
  const char *kind;   /* that of the errorCode, such as "USAGE"; or "WARNING" or "NOTE" */
  const char *text;   /* without any "path:line: " in front; * stands for whatever varies */
  const char *advice; /* may be empty */
} Message;

extern const Message messages[];
extern const int message_count;

/* The entry that accounts for the most of `text`. Each kind has one that fits any text. */
const Message *message_identify(const char *kind, const char *text);

/* In any letter case; NULL if there is none. */
const Message *message_with_id(const char *id);

#endif
