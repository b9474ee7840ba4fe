/* Matching the columns that a file lists by name with those of the design. */
#ifndef LCPSH_ROSTER_H
#define LCPSH_ROSTER_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"

enum { NO_ITEM = -1 };

/* The design's ports or scan cells, as the file lists them. Items that share a name,
 * such as a repeated output, are matched in order. */
typedef struct {
  const char *noun;
  int count;
  int bits; /* the columns of each item; 1 at first */
  Names *names;
  int *unlisted; /* for each name, its first item that the file has yet to list, or NO_ITEM */
  int *namesake; /* for each item, the next with its name, or NO_ITEM */
  int listed;
  int *position; /* of each item in the file's list */
} Roster;

Roster roster_create(void *owner, const char *noun, int count);

/* Items must be added last to first. */
void roster_add(Roster *roster, int item, const char *name);

/* Turns the file's rows into the design's. */
typedef struct {
  const char *noun;
  int width;      /* in the file */
  IntList source; /* for each of the design's columns, the file's; or NO_ITEM */
  uint8_t
      *absent; /* for each of the design's columns: its value if the file lacks it; X at first */
  uint8_t *written;
  uint8_t *values;
} Layout;

void layout_add(void *owner, Layout *layout, const Roster *roster);
void layout_add_unnamed(void *owner, Layout *layout, int count);

/* Any columns that are left, up to `width`, are unnamed. */
void layout_finish(void *owner, Layout *layout, int width);

#endif
