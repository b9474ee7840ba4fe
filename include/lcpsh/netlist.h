/* A full-scan design: a flat array of primitives, and the user's nets and lines on top of them.
 *
 * One cell of the source (a LUT, a multiplexer, a library cell) may expand into several primitives.
 * Names, power weights and fault sites therefore belong to nets and lines, and the primitives
 * inside a cell have none. A cell pin that feeds several primitives enters through a GATE_BUF of
 * its own, so that the pin is still one line. A netlist never changes once built. */
#ifndef LCPSH_NETLIST_H
#define LCPSH_NETLIST_H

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

typedef struct {
  const char *name;
  int gate;  /* its driver */
  int sinks; /* the cell pins, flip-flop data pins and output ports that it feeds */
} Net;

enum { LINE_STEM = -1 };

/* A place that has two faults: a gate's output, or one of its input pins. */
typedef struct {
  const char *name; /* unique in the design */
  int gate;
  int pin; /* an index into the gate's fan-in, or LINE_STEM */
} Line;

typedef struct {
  const char *name;
  int gate; /* a GATE_INPUT or a GATE_SINK */
} Port;

typedef struct {
  const char *name;
  int state; /* a GATE_STATE */
  int data;  /* a GATE_SINK */
} ScanCell;

typedef struct {
  const char *name;
  int gate_count;   /* primitives; each comes after all that feed it */
  uint8_t *kind;    /* a GateKind for each */
  int *fanin_start; /* gate g reads fanin[fanin_start[g]] up to fanin[fanin_start[g + 1]] */
  int *fanin;
  int logic_cell_count; /* the combinational cells of the source, before expansion */
  int net_count;
  Net *nets;
  int line_count;
  Line *lines;
  int input_count; /* ports and scan cells are in declaration order */
  Port *inputs;
  int output_count;
  Port *outputs;
  int cell_count;
  ScanCell *cells;
} Netlist;

static inline int netlist_fanin_count(const Netlist *netlist, int gate) {
  return netlist->fanin_start[gate + 1] - netlist->fanin_start[gate];
}

#endif
