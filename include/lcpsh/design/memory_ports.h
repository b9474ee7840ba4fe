/* The contract of a memory's ports, which library.h states. */
#ifndef LCPSH_MEMORY_PORTS_H
#define LCPSH_MEMORY_PORTS_H

#include "lcpsh/design/library.h"

enum { MAX_ADDRESS_BITS = 32 };

/* NULL if `memory` can describe a cell with the pins of `type`. Otherwise a literal that says why
 * not, such as "its ports have words of different widths". Any numbers may stand for the pins. */
const char *memory_flaw(const CellType *type, const Memory *memory);

#endif
