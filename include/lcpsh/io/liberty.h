/* Liberty cell libraries. docs/reference/libraries.md says what is read. */
#ifndef LCPSH_LIBERTY_H
#define LCPSH_LIBERTY_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/library.h"

/* A cell that cannot be modelled does not stop the read: it is marked `unsupported`. */
Library *liberty_read(void *owner, Runtime *runtime, const char *path, const Library *earlier);

#endif
