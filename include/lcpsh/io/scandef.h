/* The scan chains, for a placer that reorders them. docs/reference/insertion.md describes the file.
 */
#ifndef LCPSH_SCANDEF_H
#define LCPSH_SCANDEF_H

#include "lcpsh/dft/scan_plan.h"

typedef struct {
  int segments; /* the chains of the file */
  int free;     /* the scan cells that may move */
} ScandefSummary;

/* The plan must have chains. */
ScandefSummary scandef_write(void *scratch, Runtime *runtime, const char *path,
                             const ScanPlan *plan);

#endif
