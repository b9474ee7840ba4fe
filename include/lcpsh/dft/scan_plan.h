/* From cells to primitives: finds a circuit's clocks, resets and chains by tracing, decides how
 * each flip-flop and latch is modelled, and compiles the Netlist. See docs/reference/scan.md. */
#ifndef LCPSH_SCAN_PLAN_H
#define LCPSH_SCAN_PLAN_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/circuit.h"
#include "lcpsh/design/setup_sequence.h"

/* What the user says of a port bit, over what tracing would find. */
typedef struct {
  int bit;
  PortRole role;
  uint8_t shift_value; /* as in Port */
} DftSignal;

enum { MOST_LATENCY = 100000 };

/* A clock controller, as the user declares it. The fields are those of ClockController. */
typedef struct {
  int output;     /* a net */
  int fast_clock; /* these two are port bits */
  int shift_clock;
  LIST(const char *) enables;
  double period;
  int latency;
} DeclaredController;

/* All that tracing is told, besides the circuit. */
typedef struct {
  DftSignal *items;
  int count;
  int capacity;
  /* A session file of version 1 has work for the scan cells that its release found, and does not
   * name them. So its design is traced without the rules that find others. */
  bool basic_rules;
  /* The design had no scan when its test signals were named, so they may be for chains to come. */
  bool awaits_chains;
  SetupSequence setup;
  LIST(DeclaredController) controllers;

  /* Only for planning an insertion. */
  bool before_insertion; /* nothing counts as scan */
  bool spares_inputs;    /* an input is a test mode only if it is declared, or named like one */
  const bool *excluded;  /* for each instance: it is to be no scan cell; may be NULL */
} DftSignals;

/* What is wrong with the declared controllers, which tracing must not be given; or NULL. */
const char *dft_controllers_flaw(const Circuit *circuit, const DftSignals *signals);

/* Adds a signal, in place of any role that its bit had as an input, or as an output. */
void dft_signals_declare(void *owner, DftSignals *signals, DftSignal signal);

DftSignals dft_signals_copy(void *owner, const DftSignals *signals);

typedef enum {
  STORAGE_UNKNOWN,     /* its state is X; also what is no flip-flop or latch */
  STORAGE_SCAN,        /* a scan cell */
  STORAGE_TRANSPARENT, /* a latch that is open between clock pulses, and so acts as a buffer */
  STORAGE_NON_SCAN,    /* it is in no chain, but clock pulses write it and nothing else does */
  STORAGE_OPENABLE,    /* a latch that logic opens: a buffer while it is open, and otherwise X */
  STORAGE_CONSTANT     /* the set-up sequence gives it a value that nothing changes afterwards */
} StorageModel;

/* What a tester cannot control of a flip-flop or latch, and test logic could. */
enum {
  UNRULY_CLOCK = 1,
  UNRULY_CLEAR = 2,
  UNRULY_PRESET = 4,
  UNRULY_DATA = 8 /* a clock reaches it */
};

/* Of the inputs with one role: those that can make a signal rise as they go on, and fall. */
typedef struct {
  uint8_t rises;
  uint8_t falls;
} Edges;

/* That of the input with this place among them. Past eight, inputs share the bits. */
static inline uint8_t edges_bit(int number) {
  return (uint8_t)(1 << number % 8);
}

/* Can the signal glitch? */
static inline bool edges_race(Edges edges) {
  return edges.rises && edges.falls;
}

/* The fields from `clock` to `idle_clock` are for scan cells and non-scan cells. */
typedef struct {
  StorageModel model;
  int clock;     /* the input that clocks it, or -1 if there is not just one */
  bool trailing; /* it acts at the end of the pulse, not at its start */
  bool late;     /* as in CellClock */
  bool gated;    /* likewise */
  bool captures_x;
  bool outputs_x;      /* also of a transparent latch */
  bool may_clash;      /* clear and preset can be on together */
  Edges racing_resets; /* one of each, on together, can make its clear or preset glitch */
  uint8_t idle_clock;  /* a flip-flop's clock function between pulses; a latch's is 0 */
  uint8_t opens_clock; /* of a latch in a clock gate: the state that lets the clock through;
                          LOGIC_X for any other instance */
  uint8_t value;       /* of a constant; and of a non-scan cell after a load, or else LOGIC_X */
  uint8_t unruly;      /* UNRULY_ flags */
} InstancePlan;

typedef enum {
  VIOLATION_CHAIN,
  VIOLATION_CLOCK,
  VIOLATION_RESET,
  VIOLATION_UNCHAINED,
  VIOLATION_CAPTURE,
  VIOLATION_LATCH,
  VIOLATION_CELL,
  VIOLATION_COMPRESSION,
  VIOLATION_LOOP,
  VIOLATION_BUS
} ViolationKind;

typedef struct {
  ViolationKind kind;
  const char *name; /* of the instance, port or net */
  const char *cause;
  const char *root; /* the instance or port at fault, which many may share; it may be `name` */
  const char *cure; /* a command, where one will do */
} Violation;

/* An instance that stands for a piece of a bank or a memory. */
typedef struct {
  int whole;           /* the user's instance */
  int part;            /* of a bank: an index into its type's `parts` */
  bool starts_at_zero; /* of a memory: it notes that nothing has been written yet */
} Piece;

/* A way of shifting that one level of an input selects. */
typedef struct {
  const char *input;
  uint8_t level;
  int chains;
  int longest;
  bool compressed;
  bool chosen;
} ScanMode;

typedef struct {
  const Netlist *netlist;
  /* The user's circuit, or a copy in which the pieces and their nets follow the user's own. */
  const Circuit *circuit;
  const DftSignals *signals; /* its own copy */
  int first_piece;
  const Piece *pieces;
  InstancePlan *instances; /* for each instance of that circuit */
  LIST(Violation) violations;
  LIST(ScanMode) modes; /* empty unless tracing had to choose */
  int flip_flops;
  int unknown_nets; /* driven by black boxes or unsupported cells */
} ScanPlan;

/* The circuit must outlive the plan. */
ScanPlan *scan_plan_create(void *owner, Runtime *runtime, const Circuit *circuit,
                           const DftSignals *signals);

/* The user's instance that an instance of the plan's circuit is, or is a piece of. */
static inline int scan_plan_whole(const ScanPlan *plan, int instance) {
  return instance < plan->first_piece ? instance : plan->pieces[instance - plan->first_piece].whole;
}

/* For each scan cell, its instance. */
int *scan_plan_cells(void *owner, const ScanPlan *plan);

/* Does the scan cell shift from the bit before it, inside their bank? */
bool scan_plan_chains_inside(const ScanPlan *plan, int instance);

/* What a load leaves in non-scan cells follows from its last shifts; more seldom add anything. */
enum { MOST_SIMULATED_SHIFTS = 16 };

/* Do two plans of one circuit give every input the same role, and every cell the same model? */
bool scan_plans_agree(const ScanPlan *a, const ScanPlan *b);

#endif
