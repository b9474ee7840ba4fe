/* What scan insertion is asked for, and what it has added. */
#ifndef LCPSH_INSERTION_H
#define LCPSH_INSERTION_H

#include "lcpsh/design/placement.h"
#include "lcpsh/dft/scan_plan.h"

/* A clock controller to add. */
typedef struct {
  int fast_clock; /* a port bit */
  double period;
} WantedController;

typedef struct {
  int chain_count; /* one of these two is 0; or both, for a chain on each declared scan input */
  int max_length;
  int channels; /* of a codec; 0 for none */
  int bypass;   /* with one: the port bit that selects its bypass, or negative for a new port */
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
  const Layout *layout; /* if not NULL, the chains take short paths in it */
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
  FOR_DECOMPRESSOR,
  FOR_COMPACTOR,
  FOR_BYPASS,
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

/* Is it a cell of which tests know too little, so that it can be wrapped? */
static inline bool cell_is_macro(const CellType *type) {
  return type->kind == CELL_BLACK_BOX || type->kind == CELL_MEMORY || type->unsupported;
}

#endif
