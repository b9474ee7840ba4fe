/* X-identification, after Miyase and Kajihara, "XID: Don't Care Identification of Test Patterns for
 * Combinational Circuits". */
#ifndef LCPSH_XID_H
#define LCPSH_XID_H

#include "lcpsh/sim/context.h"

typedef struct {
  bool balance;           /* for low power: docs/methods/synthesis.md has the method */
  int detections;         /* keep up to this many detections of each fault; 0 means 1 */
  const IntList *targets; /* the ascending targets to keep, or NULL for all */
  bool scarce_only;       /* faults that many patterns detect are left to chance */
} XidOptions;

/* The same patterns, with X in the bits that their coverage does not need. They may have X bits
 * already. Clock columns stay as they are. */
Patterns *xid_run(void *owner, const Context *context, const Patterns *patterns,
                  XidOptions options);

#endif
