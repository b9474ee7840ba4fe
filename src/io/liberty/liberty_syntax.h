/* The syntax of a Liberty file: nested groups with attributes. */
#ifndef LCPSH_LIBERTY_SYNTAX_H
#define LCPSH_LIBERTY_SYNTAX_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/runtime.h"

/* A group `kind (values) {...}`, or an attribute `kind : value;` or `kind (values);`. */
typedef struct Statement {
  const char *kind;
  const char **values; /* without their quotes; an empty string follows the last */
  int value_count;
  long line;
  bool is_group;
  struct Statement *parent;
  struct Statement *first; /* in a group */
  struct Statement *last;
  struct Statement *previous;
  struct Statement *next;
} Statement;

/* Returns a group that holds the file's `library` groups, of which there is at least one. Groups
 * that say nothing of logic, energy or pulse widths, such as delay tables, are checked and dropped.
 */
const Statement *liberty_parse(void *owner, Runtime *runtime, const char *path);

bool statement_is_group(const Statement *statement, const char *kind);

/* The last attribute of this kind in a group, or NULL. */
const Statement *statement_attribute(const Statement *group, const char *kind);

/* Its first value, or NULL. */
const char *statement_text(const Statement *group, const char *kind);

/* Is it there with this value, in any letter case? */
bool statement_says(const Statement *group, const char *kind, const char *value);

/* Its value, or `absent`. Fails unless that is a number, and not negative. */
double statement_number(const char *path, const Statement *group, const char *kind, double absent);

#endif
