/* A design under scan test: a flat array of primitives, and the user's nets and lines on top of
 * them.
 *
 * One cell of the source (a LUT, a multiplexer, a library cell) may expand into several primitives.
 * Names, power weights and fault sites therefore belong to nets and lines, and the primitives
 * inside a cell have none. A cell pin that feeds several primitives enters through a GATE_BUF of
 * its own, so that the pin is still one line. A netlist never changes once built.
 *
 * In a design made of cells, a clock is an input like any other, whose value 1 means "pulsed in
 * this cycle". A scan cell's data is then all that it holds after the cycle, so clock gates and
 * asynchronous pins are plain logic. */
#ifndef LCPSH_NETLIST_H
#define LCPSH_NETLIST_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"
#include "lcpsh/design/codec.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  GATE_INPUT, /* a primary input */
  GATE_STATE, /* a scan cell's output */
  GATE_ZERO,
  GATE_ONE,
  GATE_X, /* always unknown */
  GATE_BUF,
  GATE_NOT,
  GATE_AND, /* from here to GATE_XNOR: one input or more */
  GATE_NAND,
  GATE_OR,
  GATE_NOR,
  GATE_XOR,
  GATE_XNOR,
  GATE_SINK /* a primary output or a scan cell's data pin: one input, and drives nothing */
} GateKind;

/* A net whose switching counts as power. Those of the clock tree are listed apart. */
typedef struct {
  const char *name;
  int gate;       /* its driver, which drives no other net */
  int sinks;      /* the cell pins, flip-flop data pins and output ports that it feeds */
  int module;     /* that of its driver, as an index into the netlist's `modules` */
  int64_t energy; /* of one transition, in attojoules; 0 if the library does not say */
} Net;

/* A net of the clock tree. It is pulsed in a cycle in which its gate lacks the idle level. */
typedef struct {
  Net net;
  uint8_t idle; /* LOGIC_X if that varies: the net then counts as pulsed in every cycle */
} ClockNet;

typedef struct DropModel DropModel; /* in power/drop_model.h */

enum { LINE_STEM = -1, CHAIN_TEST_BOTH = 3 };

/* A place that has two faults: a gate's output, or one of its input pins. */
typedef struct {
  const char *name; /* unique in the design */
  int gate;
  int pin;            /* an index into the gate's fan-in, or LINE_STEM */
  bool on_clock;      /* it carries a clock, so no capture can test it */
  bool in_controller; /* it bears on a clock controller's output */
  uint8_t chain_test; /* bit v is set if the chain test detects the line stuck at v */
  uint8_t upsets;     /* or if that could spoil a value that the set-up or the load leaves, or let
                         another clock through */
  uint8_t holds_open; /* or if that is a latch's clock pin, and is like writing it in every cycle
                         without a reset */
} Line;

typedef enum {
  ROLE_DATA,
  ROLE_CLOCK,
  ROLE_RESET,
  ROLE_SCAN_ENABLE,
  ROLE_TEST_MODE, /* has its shift value throughout the test */
  ROLE_SCAN_IN,
  ROLE_SCAN_OUT,
  ROLE_FAST_CLOCK /* runs freely, for a clock controller; its value is X */
} PortRole;

/* The last two are inputs of the logic, but no pins of the chip. */
typedef enum {
  PORT_PIN,
  PORT_PAD,       /* a bidirectional pin, which is both an input and an output */
  PORT_PAD_DRIVE, /* follows a pad among the inputs: while it is 1, the tester drives the pad */
  PORT_CONTROLLER /* the output of a clock controller */
} PortKind;

typedef struct {
  const char *name;
  int gate; /* a GATE_INPUT or a GATE_SINK */
  PortRole role;
  uint8_t shift_value; /* the level of a reset, scan enable or test mode while the chains shift, and
                          of a clock between its pulses */
  double min_pulse;    /* of a clock: the shortest pulse that its cells take, in nanoseconds */
  double min_gap;      /* and the shortest time between two */
  PortKind kind;
  int twin;     /* of a pad: its number among the outputs if it is an input, and the reverse */
  bool rests;   /* of an input: it is off outside shift, since clock controllers do the work */
  bool clocked; /* of an output: a clock reaches it, so it is compared only in slow cycles */
} Port;

static inline bool port_is_pin(const Port *port) {
  return port->kind <= PORT_PAD;
}

/* A port that the tester ties to a rail. It has no column, no line and no gate. */
typedef struct {
  const char *name;
  uint8_t level;
  int inputs_before; /* in declaration order */
} Supply;

typedef struct {
  const char *name;
  int state; /* a GATE_STATE */
  int data;  /* a GATE_SINK */
} ScanCell;

enum { NO_CLOCK = -1 };

/* How a scan cell of a design of cells is clocked. */
typedef struct {
  int input;     /* NO_CLOCK unless just one clock reaches it */
  int pin;       /* the gate of its clock pin; NO_CLOCK if it has none */
  uint8_t idle;  /* that pin's level between pulses */
  bool gated;    /* a pattern can keep the pulse from it, at a clock gate */
  bool trailing; /* it acts at the end of the pulse, not at its start */
  bool late;     /* and takes data that cells have changed at the start, which `data` ignores */
} CellClock;

/* A flip-flop or latch that is in no chain, or a bit of a memory's model. Whatever does not follow
 * it from cycle to cycle may take it for the X source that its state's gate is. */
typedef struct {
  const char *name; /* of the user's instance */
  int state;        /* a GATE_X */
  int data;         /* a GATE_SINK: what it holds after the cycle */
  CellClock clock;
  uint8_t loaded; /* what it holds after any load; LOGIC_X if that is not known */
  bool is_latch;
  bool in_memory;
  bool in_codec; /* each load writes it, and no pattern needs a further cycle for it */
  /* The lines of its clock pin and of its one output, if it keeps whatever it has once its clock
   * stops; otherwise both are negative. */
  int clock_line;
  int output_line;
} NonScanCell;

/* A net that several drivers share, or a pad. */
typedef struct {
  const char *name;
  int fight;      /* a GATE_SINK that is 1 while two of them drive it with different values */
  bool by_tester; /* the tester is the only other driver of a pad */
} Bus;

/* The pull of a net that drivers can let go. It is too weak to act within a fast cycle. */
typedef struct {
  int level;  /* a GATE_ZERO or a GATE_ONE */
  int driven; /* a GATE_SINK that is 1 while a driver is on */
} WeakPull;

/* Logic on the chip that passes the tester's clock in shift. When scan enable falls, it passes one
 * pulse of the fast clock for each of its enables that holds 1, in consecutive periods. */
typedef struct {
  int output; /* these three are inputs of the netlist; the first is a PORT_CONTROLLER */
  int fast_clock;
  int shift_clock;
  int driver;      /* the gate that really drives its output, which the model ignores */
  IntList enables; /* scan cells, from that of the first pulse */
  double period;   /* of the fast clock, in nanoseconds */
  int latency;     /* the most periods of that which pass before the first pulse's */
} ClockController;

typedef struct {
  int scan_in;       /* an input */
  int scan_out;      /* an output */
  bool out_inverted; /* the path from the last cell's state to the output inverts */
} ChainPorts;

/* The chains that are really in a design. Each cell is in one. A shift cycle pulses every clock. */
typedef struct {
  const Chains *chains;
  ChainPorts *ports;  /* for each chain; NULL with a codec */
  const Codec *codec; /* NULL unless the chains are compressed */
  bool *inverted; /* for each scan cell: the path to its state, from the state of the cell before it
                     or from the scan input, inverts */
  bool *latched;  /* for each scan cell: that path passes a lock-up latch */
} ScanPaths;

typedef struct {
  const char *name;
  int gate_count;   /* primitives; each comes after all that feed it */
  uint8_t *kind;    /* a GateKind for each */
  int *fanin_start; /* gate g reads fanin[fanin_start[g]] up to fanin[fanin_start[g + 1]] */
  int *fanin;
  int logic_cell_count; /* the combinational cells of the source, before expansion */
  int net_count;
  Net *nets;
  LIST(ClockNet) clock_nets;
  const DropModel *drop; /* NULL without a layout */
  int line_count;
  Line *lines;
  int input_count; /* ports and scan cells are in declaration order */
  Port *inputs;
  int output_count;
  Port *outputs;
  int supply_count;
  Supply *supplies;
  int cell_count;
  ScanCell *cells;
  CellClock *clocking;   /* for each scan cell; NULL unless the design is made of cells */
  const ScanPaths *scan; /* NULL if full scan is only assumed */
  LIST(NonScanCell) non_scan;
  LIST(Bus) buses;
  LIST(WeakPull) pulls;
  IntList open_latches; /* with buses: the GATE_BUF of each latch that is open between pulses */
  LIST(ClockController) controllers;
  bool *feeds_unknown;  /* for each gate: it feeds a cell that is not modelled; or NULL */
  int module_count;     /* 0 for a design without hierarchy */
  const char **modules; /* paths such as "core/alu"; the first is "", the top */
} Netlist;

static inline const Codec *netlist_codec(const Netlist *netlist) {
  return netlist->scan ? netlist->scan->codec : NULL;
}

/* Has it cells that only further capture cycles can set and show? */
bool netlist_has_deep_cells(const Netlist *netlist);

static inline int netlist_fanin_count(const Netlist *netlist, int gate) {
  return netlist->fanin_start[gate + 1] - netlist->fanin_start[gate];
}

/* The nets, and then those of the clock tree. */
static inline int netlist_net_total(const Netlist *netlist) {
  return netlist->net_count + netlist->clock_nets.count;
}

static inline const Net *netlist_net(const Netlist *netlist, int index) {
  return index < netlist->net_count ? &netlist->nets[index]
                                    : &netlist->clock_nets.items[index - netlist->net_count].net;
}

/* The sources of the logic are its inputs, and then its scan cells. */
static inline int netlist_source_count(const Netlist *netlist) {
  return netlist->input_count + netlist->cell_count;
}

static inline int netlist_cell_source(const Netlist *netlist, int cell) {
  return netlist->input_count + cell;
}

/* The scan cells and then the non-scan cells, of a design of cells. */
static inline int netlist_storage_count(const Netlist *netlist) {
  return netlist->cell_count + netlist->non_scan.count;
}

static inline NonScanCell netlist_storage(const Netlist *netlist, int index) {
  if (index >= netlist->cell_count)
    return netlist->non_scan.items[index - netlist->cell_count];
  const ScanCell *cell = &netlist->cells[index];
  return (NonScanCell){cell->name, cell->state, cell->data, .clock = netlist->clocking[index]};
}

/* The gate whose output a line carries. */
static inline int line_driver(const Netlist *netlist, int line) {
  const Line *at = &netlist->lines[line];
  return at->pin == LINE_STEM ? at->gate : netlist->fanin[netlist->fanin_start[at->gate] + at->pin];
}

/* A level that holds only under the test's conditions is a gate of an X source and then a constant
 * that overrules it. No logic of the user's has that form, since each pin has a buffer. */
static inline bool gate_is_assumed(const Netlist *netlist, int gate) {
  const int *input = netlist->fanin + netlist->fanin_start[gate];
  return netlist->clocking && netlist_fanin_count(netlist, gate) == 2 &&
         netlist->kind[input[0]] == GATE_X &&
         (netlist->kind[input[1]] == GATE_ZERO || netlist->kind[input[1]] == GATE_ONE);
}

/* NULL if there is none of that name. */
const Supply *netlist_find_supply(const Netlist *netlist, const char *name);

bool netlist_has_trailing_cells(const Netlist *netlist);

/* For finding lines by name: line n has name n. */
Names *netlist_line_names(void *owner, const Netlist *netlist);

/* The design's name with "_" for any white space, which the name of its file may have given it. */
char *netlist_module_name(void *owner, const Netlist *netlist);

/* The Verilog primitive, such as "nand", for a kind from GATE_BUF to GATE_XNOR. */
const char *gate_keyword(GateKind kind);

static inline bool gate_inverts(GateKind kind) {
  return kind == GATE_NOT || kind == GATE_NAND || kind == GATE_NOR || kind == GATE_XNOR;
}

static inline bool gate_is_parity(GateKind kind) {
  return kind == GATE_XOR || kind == GATE_XNOR;
}

/* The input value that decides any other gate; either, for one with a single input. */
static inline uint8_t gate_controlling_value(GateKind kind) {
  return kind == GATE_OR || kind == GATE_NOR;
}

/* The LOGIC_ value of a gate that is no source, from `values`, which are for each gate. */
uint8_t gate_value(GateKind kind, const int *inputs, int count, const uint8_t *values);

#endif
