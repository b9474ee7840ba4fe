/* What flattening and the record of the scopes share. */
#ifndef LCPSH_VERILOG_FLATTENER_H
#define LCPSH_VERILOG_FLATTENER_H

#include "elaborator.h"

/* One copy of a module. Scopes, and so their bits, come after the scopes that contain them. */
typedef struct {
  const Module *module;
  int base;   /* the module's bit b is the design's bit base + b */
  int prefix; /* where its path, such as "core/alu/", starts in `prefixes` */
} Copy;

enum { SMALL_GATE = 8 };

typedef struct {
  Elaborator *elaborator;
  const Source *source;
  Circuit *circuit;
  LIST(Copy) scopes;
  NameBuffer prefixes;
  IntList parents; /* a forest over the design's bits, in which a net's root gives its name */
  LIST(uint8_t) flags;
  int *nets; /* for each root */
  int constant_nets[BIT_X + 1];
  const CellType *small_gates[GATE_END][SMALL_GATE];
  NameBuffer name;
} Flattener;

static inline int root_of(const Flattener *flattener, int bit) {
  int *parents = flattener->parents.items;
  for (; parents[bit] != bit; bit = parents[bit])
    parents[bit] = parents[parents[bit]];
  return bit;
}

/* What a connection gives one bit of its terminal, in one element of an array; or NO_BIT. */
static inline int connected_bit(const Module *module, const Item *item,
                                const Connection *connection, const Terminal *terminal, int element,
                                int offset) {
  bool is_divided = connection->width == (int64_t)terminal->width * range_width(item->array);
  int at = offset + (is_divided ? element * terminal->width : connection->width - terminal->width);
  return at < 0 ? connection->padding : module->bits.items[connection->first + at];
}

/* record_scopes.c. Gives the flattened circuit its scopes, which take over the source's words. */
void vl_record_scopes(const Flattener *flattener);

#endif
