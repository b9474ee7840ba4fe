/* What a STIL file says of its chains, read without a design. It decides how to see the design. */
#ifndef LCPSH_STIL_OUTLINE_H
#define LCPSH_STIL_OUTLINE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"
#include "lcpsh/base/runtime.h"

typedef struct {
  const char *in; /* these two may be NULL */
  const char *out;
  LIST(const char *) cells;
} OutlinedChain;

typedef struct {
  Names *signals;
  Names *scan_enables;
  LIST(OutlinedChain) chains;
  bool compressed; /* some chain lacks a port */
} StilOutline;

/* NULL unless the file is STIL, and can be read again. Whatever is wrong with it is left for that.
 */
const StilOutline *stil_outline_read(void *owner, Runtime *runtime, const char *path);

#endif
