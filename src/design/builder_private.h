/* The draft netlist that builder.c collects and builder_finish.c turns into a Netlist. */
#ifndef LCPSH_BUILDER_PRIVATE_H
#define LCPSH_BUILDER_PRIVATE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"
#include "lcpsh/design/builder.h"

enum { NO_INDEX = -1 };

typedef struct {
  int driver; /* a primitive, or NO_INDEX */
  int sinks;
  const char *path;
  long line; /* of its driver, or else of its first mention */
} DraftNet;

typedef struct {
  int fanin_start;
  int fanin_count;
  int cell; /* the net that names its cell or flip-flop, or NO_INDEX for a port */
  int net;  /* the one that it drives, or NO_INDEX */
  GateKind kind;
} DraftGate;

typedef struct {
  int draft;
  int *gate;
} Watch;

struct Builder {
  Runtime *runtime;
  const char *path;
  long line;    /* of the latest mention of a net */
  Names *names; /* net n has name n */
  LIST(DraftNet) nets;
  LIST(DraftGate) gates;
  LIST(Signal) fanin;
  LIST(Port) inputs; /* these three hold draft gates */
  LIST(Port) outputs;
  LIST(ScanCell) cells;
  Names *line_names; /* NULL unless the caller gives the lines */
  LIST(Line) lines;
  LIST(Watch) watches;
  LoopCuts *cuts; /* NULL if a loop is an error */
  const uint8_t *input_levels;
  bool quiet;
  int current_cell;
  int logic_cell_count;
};

static inline bool signal_is_net(Signal signal) {
  return signal % 2 == 0;
}

/* The number of the net or of the primitive. */
static inline int signal_index(Signal signal) {
  return signal / 2;
}

static inline Signal signal_of_net(int net) {
  return 2 * net;
}

static inline Signal signal_of_gate(int gate) {
  return 2 * gate + 1;
}

/* The draft gate that a signal comes from. A net must have its driver. */
static inline int driver_of(const Builder *builder, Signal signal) {
  int index = signal_index(signal);
  return signal_is_net(signal) ? builder->nets.items[index].driver : index;
}

/* builder_loops.c. Leaves the draft without loops. The cuts that it lists hold draft gates. */
void builder_open_loops(Builder *builder);

#endif
