/* The ways along which a design's own chains shift, and where they can be cut. */
#ifndef LCPSH_SCAN_LINKS_H
#define LCPSH_SCAN_LINKS_H

#include "lcpsh/dft/scan_plan.h"

/* One of the user's instances on a shift path, with the pins by which that enters and leaves it. */
typedef struct {
  int instance;
  int input;
  int output; /* NO_PIN for the cell at which the path ends */
} ScanStep;

/* The path that ends at a scan cell or a scan output. It starts at an output of the scan cell
 * before, or at the scan input. */
typedef struct {
  LIST(ScanStep) steps; /* from its end back */
  int source_pin;       /* that output; NO_PIN if it starts at a port, or inside a bank */
  /* The nearest step whose input matters only while scan enable is on: a cell's own scan input, or
   * one of a multiplexer. Negative if the path is also a functional one. */
  int cut;
  bool inverted; /* the end takes the inverse of that input, or else of the first step's */
  bool is_named; /* the end is an output that is named like a test signal */
} ScanLink;

typedef struct {
  ScanLink *cells; /* for each instance of the plan's circuit that is a scan cell */
  ScanLink *ends;  /* for each chain; empty with a codec */
} ScanLinks;

ScanLinks scan_links_find(void *owner, Runtime *runtime, const ScanPlan *plan);

#endif
