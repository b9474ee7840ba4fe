/* The first step of building a model: the netlist's gates as a frame of nodes for each cycle. */
#ifndef LCPSH_UNROLL_H
#define LCPSH_UNROLL_H

#include "lcpsh/model/model.h"

/* Where a fault acts, as in Target. `node` is NO_NODE on a buffer that drives nothing. */
typedef struct {
  int node;
  int edge;
} Site;

/* The site, in the fault frame, of each gate's output and of each entry of the netlist's fan-in. */
typedef struct {
  Site *of_output;
  Site *of_pin;
  int chain_test; /* an observed constant 1, if the chain test detects any fault; or NO_NODE */
  const Netlist *logic;     /* whose gates and lines those are: the netlist, or its timed logic */
  IntList fault_free;       /* the nodes that no fault's effect enters */
  const bool *out_of_reach; /* for each line: timing leaves it no transition test; or NULL */
} Sites;

/* Fills in the model's nodes, fan-in, columns, observed nodes, gate literals and responses.
 * `deep` is as for model_build_deep(). */
Sites unroll(void *scratch, const Runtime *runtime, Model *model, const bool *deep);

/* schedule.c. Fills in the model's schedule. */
void schedule_nodes(Model *model);

#endif
