/* How long a test takes on a tester. */
#ifndef LCPSH_TEST_LENGTH_H
#define LCPSH_TEST_LENGTH_H

#include "lcpsh/procedure/test_program.h"

/* The vectors of the STIL file, even if that would be refused. `contents` needs no responses. Any
 * scan cells must be in real chains, which are clocked together. */
int64_t test_length(void *scratch, const Netlist *netlist, const TestProgram *contents);

#endif
