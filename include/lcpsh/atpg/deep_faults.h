/* Which faults get deep targets (see model.h). Those cost far more than ordinary ones, so they are
 * kept for the faults that need them. */
#ifndef LCPSH_DEEP_FAULTS_H
#define LCPSH_DEEP_FAULTS_H

#include "lcpsh/model/model.h"

/* For each fault: a search finds no test of it without early cycles, and does not prove that they
 * cannot help. The answer depends on no seed. */
bool *deep_faults_find(void *owner, Runtime *runtime, const Netlist *netlist,
                       const Procedure *procedure);

#endif
