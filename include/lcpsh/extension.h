/* The Tcl extension's entry point. */
#ifndef LCPSH_EXTENSION_H
#define LCPSH_EXTENSION_H

#include <tcl.h>

__attribute__((visibility("default"))) int Lcpsh_Init(Tcl_Interp *interp);

#endif
