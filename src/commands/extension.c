#include "lcpsh/extension.h"

int Lcpsh_Init(Tcl_Interp *interp) {
  if (!Tcl_InitStubs(interp, "8.6", 0))
    return TCL_ERROR;
  return Tcl_PkgProvide(interp, "lcpsh", LCPSH_VERSION);
}
