/* Reading SDC. docs/reference/clocks.md says what is taken from it. */
#ifndef LCPSH_SDC_H
#define LCPSH_SDC_H

#include "lcpsh/dft/scan_plan.h"
#include "lcpsh/interp/host.h"
#include "lcpsh/procedure/domains.h"
#include "lcpsh/procedure/exceptions.h"
#include "lcpsh/procedure/tester_timing.h"

typedef struct {
  const Circuit *circuit;
  const ScanPlan *plan;
  const Library *library;     /* the last that was read */
  const TesterTiming *timing; /* may be NULL */

  const char *earlier; /* the `commands` of an earlier reading, which run first; or NULL */
  int file_count;
  Tcl_Obj *const *files;
  bool hold_is_closed; /* the files' plain false paths count for setup only */
} SdcInput;

typedef struct {
  /* All that matter, with their variables and queries worked out: a Tcl list of lists, in Tcl's
   * encoding. */
  const char *commands;
  const Exceptions *exceptions;
  const ClockTiming *clocks; /* for each input */
  bool lost_objects;         /* an earlier command names one that the design no longer has */

  /* Of the files alone. */
  int new_clocks;
  int exception_commands;
  int warnings;
  const Names *ignored; /* commands */
} SdcResult;

/* Also joins the synchronous clocks of `domains`, which may be NULL. The result lasts as long as
 * the host's scratch. */
SdcResult sdc_read(Host *host, const SdcInput *input, Domains *domains);

#endif
