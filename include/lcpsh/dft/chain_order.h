/* What the order of scan cells in a chain depends on. */
#ifndef LCPSH_CHAIN_ORDER_H
#define LCPSH_CHAIN_ORDER_H

#include "lcpsh/design/placement.h"
#include "lcpsh/dft/scan_plan.h"

/* For each scan cell: where it is. */
Spot *scan_cell_spots(void *owner, const ScanPlan *plan, const Placement *placement);

/* For each: does its clock pass more than buffers, inverters and clock gates? Such a clock, like
 * one that insertion has bypassed, may come late. */
bool *scan_cells_behind_logic(void *owner, const ScanPlan *plan);

#endif
