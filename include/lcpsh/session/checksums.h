/* Checksums of the state, by which a recipe knows that it has come to the same result. They are the
 * same on every machine. */
#ifndef LCPSH_CHECKSUMS_H
#define LCPSH_CHECKSUMS_H

#include "lcpsh/base/file_watch.h"
#include "lcpsh/interp/values.h"
#include "lcpsh/session/state.h"

/* Of the fault model and every bit of every pattern, clocks included. */
uint32_t checksum_of_patterns(const State *state);

uint32_t checksum_of_chains(const State *state);

/* Of the names of the fault sites, in order. */
uint32_t checksum_of_lines(const State *state);

/* Eight hexadecimal digits. */
Tcl_Obj *checksum_to_tcl(uint32_t checksum);

/* The words with which check_file accepts a file, but for its size. */
Tcl_Obj *checksums_of_file(FileChecksum file);

/* The options with which check_result accepts this state; none if it has no design. */
Tcl_Obj *checksums_of_state(const State *state);

#endif
