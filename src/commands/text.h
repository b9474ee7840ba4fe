/* A growing string. */
#ifndef LCPSH_TEXT_H
#define LCPSH_TEXT_H

#include "lcpsh/error.h"
#include "lcpsh/memory.h"

/* Start it as {owner}; `bytes` is NULL until something is added. */
typedef struct {
  void *owner;
  char *bytes;
  int length;
  int capacity;
} Text;

void text_add_bytes(Text *text, const char *bytes, size_t count);
void text_add(Text *text, const char *more);
void text_printf(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
