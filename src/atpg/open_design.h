/* A design with nothing left unknown, for proofs that must hold for the real chip. */
#ifndef LCPSH_OPEN_DESIGN_H
#define LCPSH_OPEN_DESIGN_H

#include "lcpsh/design/netlist.h"

/* Each X source is a further input, and each pin of what is not modelled a further output. Gates,
 * ports and lines keep their numbers. An `ideal` one also forgets all that holds only under test:
 * assumed levels are inputs, clock lines are outputs, and every cell acts at one edge. */
Netlist *open_design_create(void *owner, const Netlist *design, bool ideal);

#endif
