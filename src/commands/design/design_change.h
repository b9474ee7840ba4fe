/* What the commands that replace the design share. */
#ifndef LCPSH_DESIGN_CHANGE_H
#define LCPSH_DESIGN_CHANGE_H

#include "../command.h"

#include "lcpsh/io/stil_outline.h"

/* Makes a new design the state's, and prints and returns its figures. */
void design_adopt(Call *call, Design *design);

/* The same for a design that has only its circuit and signals so far. */
void design_compile(Call *call, Design *design);

/* A new design with the circuit and the signals of the state's. */
Design *design_derive(Call *call);

/* Replaces what was declared of the same port bit. */
void design_declare(Design *design, DftSignal signal);

/* The first input of that name, or -1. */
int netlist_find_input(const Netlist *netlist, const char *name);

/* An input, or NO_CLOCK. */
int netlist_find_clock(const Netlist *netlist, const char *name);

/* Fails, with advice, unless the design is made of cells. */
void design_need_cells(const State *state);

/* Traces the design again if a STIL file ends a chain at another output. `outline` may be NULL. */
void design_follow_scan_outputs(Call *call, const StilOutline *outline);

/* Likewise, if the state's set-up sequence gives it other test signals, chains or known cells. */
void design_follow_setup(Call *call);

/* Likewise, if a protocol file is for another mode of its compression, or if the file's signals
 * and set-up sequence give it more scan cells. Fails if that compression cannot be derived. */
void design_follow_protocol_file(Call *call, const char *path, const StilOutline *outline);

/* Traces it again by the basic rules, which know no compression. */
void design_forget_compression(Call *call);

#define DESIGN_RETURNS "A dict of `design`, `inputs`, `outputs`, `cells`, `gates` and `faults`"

#endif
