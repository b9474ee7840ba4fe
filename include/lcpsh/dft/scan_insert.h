/* Scan insertion. docs/insertion.md describes what it adds. */
#ifndef LCPSH_SCAN_INSERT_H
#define LCPSH_SCAN_INSERT_H

#include "lcpsh/dft/scan_plan.h"

/* A .bench design as built-in cells, with a new clock port if it has flip-flops. `netlist` must
 * outlive the circuit. */
Circuit *circuit_from_netlist(void *owner, const Runtime *runtime, const Netlist *netlist,
                              const char *path);

/* A clock controller to add. */
typedef struct {
  int fast_clock; /* a port bit */
  double period;
} WantedController;

typedef struct {
  int chain_count; /* one of these two is 0; or both, for a chain on each declared scan input */
  int max_length;
  const bool *excluded; /* for each instance; either may be NULL */
  const bool *wrapped;
  bool uses_declared; /* the ports that are named as scan inputs and outputs */
  bool fixes;
  bool mixes_clocks;
  bool keeps_shift_registers;
  bool buffers;
  LIST(WantedController) controllers;
  int shift_clock; /* of those: a port bit, or negative for a new port */
  int pulses;
} InsertionOptions;

/* What a cell was added for. */
typedef enum {
  FOR_SCAN_CELLS,
  FOR_LOCK_UP,
  FOR_CLOCK_GATES,
  FOR_BUSES,
  FOR_CLOCKS,
  FOR_RESETS,
  FOR_LATCHES,
  FOR_CONTROL,
  FOR_WRAPPING,
  FOR_OBSERVING,
  FOR_CONTROLLERS,
  FOR_PORTS,
  FOR_BUFFERING,
  PURPOSE_COUNT
} Purpose;

typedef struct {
  int count; /* of the cells, nets or ports that it serves */
  int cells;
  double area; /* with what replaced cells have gained */
} Addition;

typedef struct {
  Circuit *circuit;
  DftSignals signals; /* those given, and the roles of the ports that scan uses */
  Addition added[PURPOSE_COUNT];
  int replaced;      /* flip-flops that became the library's scan flip-flops */
  int multiplexed;   /* those that got a multiplexer instead */
  int kept;          /* and those that shift already, in a shift register */
  bool has_built_in; /* some added cells are of no library */
} ScanInsertion;

/* A copy of `circuit`, which must outlive it, with scan. `plan` is the circuit's, or NULL, and
 * `library` may be NULL. It fails, with the remedy, if that cannot be done. */
ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const DftSignals *signals, const ScanPlan *plan, const Library *library,
                          const InsertionOptions *options);

/* Is it a cell of which tests know too little, so that it can be wrapped? */
static inline bool cell_is_macro(const CellType *type) {
  return type->kind == CELL_BLACK_BOX || type->kind == CELL_MEMORY || type->unsupported;
}

#endif
