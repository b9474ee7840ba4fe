/* A circuit's cells as primitives. */
#ifndef LCPSH_EXPAND_H
#define LCPSH_EXPAND_H

#include "lcpsh/design/builder.h"
#include "wiring.h"

/* Without instance plans, each flip-flop and latch is cut open for tracing: it is a scan cell whose
 * data is its `next`, and these follow the real outputs, for each such cell in turn. A pad then
 * takes the tester's value whenever the chip leaves it alone. */
typedef enum { TAP_CLOCK, TAP_CLEAR, TAP_PRESET, TAP_COUNT } Tap;

/* Line b is port bit b, and the cells' pins follow. The lines are the same with any plan. */
typedef struct {
  Netlist *netlist;
  int *cell;       /* for each instance, its scan cell or NO_INDEX */
  int *first_line; /* for each instance, and one more: the lines of its pins, less the power pins */
  int *chip_drives; /* for each input that is a pad: a gate that is 1 while the chip drives it */
  LoopCuts *cuts;
  void *names; /* owns those that it makes up; the netlist owns it */
  int unknown_nets;

  /* For the netlist, once their clocks are filled in. */
  LIST(NonScanCell) non_scan;
  LIST(Bus) buses;
  LIST(WeakPull) pulls;
  IntList open_latches;
} Expansion;

/* In `line_levels`, besides LOGIC_0, LOGIC_1 and LOGIC_X. */
enum { LINE_AS_DRIVEN = LOGIC_X + 1 };

/* All but the first two may be NULL, and the last two are unless there are instance plans. */
typedef struct {
  const ScanPlan *plan; /* for its circuit and pieces */
  const Wiring *wiring;
  const uint8_t *test_modes; /* for each input: its constant level, or LOGIC_X */
  const InstancePlan *instances;
  const Port *inputs;         /* with their roles */
  const uint8_t *line_levels; /* for each line: what it has in place of a clock that it carries */
} ExpansionPlan;

/* Only the expansion with instance plans warns, and names its lines. */
Expansion *expand_circuit(void *owner, Runtime *runtime, const ExpansionPlan *plan);

/* The line of a pin that is no power pin. */
int expansion_line(const Expansion *expansion, const Circuit *circuit, int instance, int pin);

static inline bool cell_stores(const CellType *type) {
  return (type->kind == CELL_FLIP_FLOP || type->kind == CELL_LATCH) && !type->unsupported;
}

#endif
