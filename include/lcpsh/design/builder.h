/* Builds a Netlist from what a reader finds, in any order.
 *
 * Nets and primitives are both signals, and either can feed a primitive. A cell is described by
 * builder_begin_cell(), then its pins and primitives, then builder_drive() for each output. `line`
 * is the place in the source that errors and warnings name.
 *
 * A net's stem is a line with the net's name. If the net has several sinks, each branch is a line
 * too: "net->cell", "net->cell/D" for a flip-flop, "net->OUTPUT" for a port. Where that is taken,
 * as when a net feeds a cell twice, "#2", "#3" and so on are added. An undriven net's stem is
 * no line, being the output of nothing. */
#ifndef LCPSH_BUILDER_H
#define LCPSH_BUILDER_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/netlist.h"

typedef struct Builder Builder;
typedef int Signal;

enum { NO_SIGNAL = -1 };

Builder *builder_create(void *owner, Runtime *runtime, const char *path);

/* The net of this name, created at its first mention. */
Signal builder_net(Builder *builder, const char *name, long line);

/* The net of this name, or NO_SIGNAL. */
Signal builder_find_net(const Builder *builder, const char *name);

bool builder_is_driven(const Builder *builder, Signal net);

/* Ports and scan cells take their nets' names. An output may be declared more than once. */
void builder_input(Builder *builder, Signal net, long line);
void builder_output(Builder *builder, Signal net);

/* `data` is a net, or a primitive of the current cell if the flip-flop has logic inside. */
void builder_flip_flop(Builder *builder, Signal state, Signal data, long line);

/* Starts a cell, whose name is that of the net `name`. */
void builder_begin_cell(Builder *builder, Signal name);

/* A primitive of the current cell, from GATE_ZERO to GATE_XNOR. Each input that is a net is a pin
 * of the cell, and so a sink of that net. */
Signal builder_gate(Builder *builder, GateKind kind, const Signal *inputs, int count);

/* One pin of the current cell, as a signal that any number of its primitives may read. */
Signal builder_pin(Builder *builder, Signal net);

/* Makes a primitive the driver of a net. It must drive no other, and no primitive may read it
 * directly. Fails if the net has a driver. */
void builder_drive(Builder *builder, Signal net, Signal primitive, long line);

/* A design of library cells names its own ports, scan cells and lines, with the functions below. It
 * makes GATE_INPUT and GATE_STATE primitives with builder_gate(). `quiet` drops the warnings. */
void builder_use_own_lines(Builder *builder, bool quiet);

/* The file that later lines are in. It must outlive the builder. */
void builder_set_path(Builder *builder, const char *path);

/* An input if `primitive` is a GATE_INPUT; otherwise an output that reads it. The names given to
 * these two must outlive the netlist. */
void builder_port(Builder *builder, const char *name, Signal primitive);
void builder_scan_cell(Builder *builder, const char *name, Signal state, Signal data);

/* Makes a primitive's output the next line. `name` is copied, with "#2" and so on added if it is
 * taken; it may be NULL. */
void builder_line(Builder *builder, Signal primitive, const char *name);

/* A GATE_SINK on a signal, which belongs to no port and no scan cell. */
Signal builder_sink(Builder *builder, Signal signal);

/* builder_finish() sets *gate to the primitive's number in the netlist. */
void builder_watch(Builder *builder, Signal primitive, int *gate);

/* Where a combinational loop was cut: one pin reads X in place of `gate`. */
typedef struct {
  int gate;
  const char *net; /* one on the loop; it lasts as long as the netlist */
  bool blocked;    /* a constant on another pin keeps the X out, so the loop is open anyway */
} LoopCut;

typedef LIST(LoopCut) LoopCuts;

/* Makes builder_finish() cut loops, and list the cuts in `cuts`, which is a block of its own.
 * `levels` has the constant of each input, or LOGIC_X; it may be NULL. */
void builder_cut_loops(Builder *builder, const uint8_t *levels, LoopCuts *cuts);

/* Hints that a net or a line of this name comes soon: see names_expect(). */
void builder_expect_net(const Builder *builder, const char *name);
void builder_expect_line(const Builder *builder, const char *name);

/* Fails on a loop that it may not cut; warns of undriven nets, which become X. Frees the builder.
 */
Netlist *builder_finish(void *owner, Builder *builder, const char *design_name);

#endif
