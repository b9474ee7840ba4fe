#include "lcpsh/extension.h"

static int initialise(Tcl_Interp *interp) {
  return Tcl_Init(interp) == TCL_OK ? Lcpsh_Init(interp) : TCL_ERROR;
}

int main(int argc, char **argv) {
  Tcl_Main(argc, argv, initialise);
}
