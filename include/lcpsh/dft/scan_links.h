/* Where a design's own chains can be cut. */
#ifndef LCPSH_SCAN_LINKS_H
#define LCPSH_SCAN_LINKS_H

#include "lcpsh/dft/scan_plan.h"

/* An input pin of one of the user's instances; `instance` is negative if there is none. */
typedef struct {
  int instance;
  int pin;
  bool inverted; /* the cell takes its inverse */
} ScanLink;

/* For each instance of the plan's circuit that is a scan cell: the nearest pin from which it
 * shifts, and which matters only while scan enable is on. That is its own scan input, or one of its
 * multiplexer. */
ScanLink *scan_links_find(void *owner, Runtime *runtime, const ScanPlan *plan);

#endif
