/* The Tcl extension: its entry point, and what a host program such as the shell may ask of it. */
#ifndef LCPSH_EXTENSION_H
#define LCPSH_EXTENSION_H

#include <stdbool.h>
#include <tcl.h>

/* All that the extension knows. Each interpreter has its own, which is deleted with it. */
typedef struct Session Session;

__attribute__((visibility("default"))) int Lcpsh_Init(Tcl_Interp *interp);

/* The interpreter must have been through Lcpsh_Init(). */
Session *session_of(Tcl_Interp *interp);

/* Stops the command that is running, if any. Any thread may call it, but no signal handler. */
void session_cancel(Session *session);

/* Is `result` the dict of a command that has printed it as a summary since the last call? */
bool session_has_summarised(Session *session, const Tcl_Obj *result);

/* A new Tcl value from text in the system's encoding. */
Tcl_Obj *text_to_tcl(const char *text);

#endif
