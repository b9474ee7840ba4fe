/* STIL protocol files. docs/reference/stil.md says what is taken from one. */
#ifndef LCPSH_SPF_H
#define LCPSH_SPF_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/io/stil_outline.h"
#include "lcpsh/procedure/procedure.h"
#include "lcpsh/procedure/tester_timing.h"

/* What tracing needs of the file. */
typedef struct {
  const Port *inputs; /* the netlist's, with the roles that the file gives them */
  SetupSequence setup;
} SpfSignals;

/* It needs no chains. `outline` is the file's, or NULL. */
SpfSignals spf_read_signals(void *owner, Runtime *runtime, const char *path, const Netlist *design,
                            const StilOutline *outline);

/* The file's timing and set-up sequence. If it has no at-speed timing, that of `before` stays,
 * which may be NULL. Any Pattern blocks are left unread. Needs a design with real chains.
 * `procedure` gains a constraint for each free input that the file holds in all its captures. */
TesterTiming *spf_read(void *owner, Runtime *runtime, const char *path, const Netlist *netlist,
                       Procedure *procedure, const TesterTiming *before);

#endif
