/* The modules of the files as the parser leaves them: every net and expression is already single
 * bits and gates, but no cell name is resolved. Every name is a number in the source's `words`. */
#ifndef LCPSH_VERILOG_SOURCE_H
#define LCPSH_VERILOG_SOURCE_H

#include "lcpsh/base/input_limits.h"
#include "lcpsh/design/circuit.h"
#include "lcpsh/design/netlist.h"
#include "lcpsh/io/verilog.h"

/* A module numbers its bits from FIRST_BIT. Bits are always listed from left to right. */
enum { NO_BIT = -1, BIT_0 = LOGIC_0, BIT_1 = LOGIC_1, BIT_X = LOGIC_X, BIT_Z, FIRST_BIT };

typedef struct {
  bool given; /* if not, both ends are 0 */
  int left;
  int right;
} Range;

static inline int range_width(Range range) {
  return 1 + (range.left > range.right ? range.left - range.right : range.right - range.left);
}

/* The index that is `offset` places from the left. */
static inline int range_index(Range range, int offset) {
  return range.left + (range.left > range.right ? -offset : offset);
}

enum { NO_DIRECTION = -1 };

typedef struct {
  int name; /* NO_NAME for the output of an operator */
  Range range;
  int first_bit;
  int direction;   /* a PortDirection, or NO_DIRECTION */
  int assigned_to; /* of an operator's output: a bit that it is assigned to, or NO_BIT */
  bool is_signed;
} Wire;

typedef struct {
  int name;
  int direction; /* as in Wire; NO_DIRECTION only in a module that has a problem */
  Range range;
  int first; /* in the module's `bits` */
  Place place;
} ModulePort;

enum { NO_TERMINAL = -1 };

typedef struct {
  int pin;      /* NO_NAME if it is by position */
  int first;    /* in the module's `bits` */
  int width;    /* 0 if it is empty */
  int padding;  /* of a number, which fits any width: the bit that extends it; otherwise NO_BIT */
  int terminal; /* set by binding: the master's, or NO_TERMINAL if it is ignored */
  bool is_drivable; /* it has no constant or operator */
  uint8_t rail;     /* set by binding: the Rail of a power pin */
  int power_pin;    /* and its name */
} Connection;

/* After the GateKinds. The inputs are (if 0, if 1, select), (data, enable), and for a pull none. */
enum {
  GATE_MULTIPLEXER = GATE_SINK + 1,
  GATE_THREE_STATE,
  GATE_PULL_DOWN, /* these three are in the order of Pull */
  GATE_PULL_UP,
  GATE_KEEPER,
  GATE_END
};

/* A gate, or an instance of a named cell or module. */
typedef struct {
  int master; /* NO_NAME for a gate */
  int name;   /* may be NO_NAME */
  int first;  /* in the module's `connections`; for a gate, in its `bits`, the output first */
  int count;
  Range array;
  uint8_t gate;
  bool sets_parameters;
  int parameters;   /* 1 + the word for their text, if they are literals; or 0 */
  bool is_inferred; /* from an always block; its first connections are Q, D and the clock */
  Place place;
} Item;

/* Two bits that are one net. Only `from` may be a constant. */
typedef struct {
  int to;
  int from;
  Place place;
  bool is_switch;
} Join;

/* A row of a primitive's table that can apply to 0s and 1s. In its sets, bit p is port p. */
typedef struct {
  uint16_t fixed; /* the inputs that must be as in `values`, after any edge */
  uint16_t values;
  uint16_t edge;  /* the input that changes; 0 for a row of levels */
  uint8_t states; /* bit s: it applies in the state s */
  char output;    /* 0, 1, x or - */
} TableRow;

typedef struct {
  int name;
  Place place;
  LIST(ModulePort) ports;
  bool has_header; /* `ports` is complete */
  bool has_unknown_widths;
  LIST(Wire) wires; /* in the order of their bits */
  int bit_end;
  IntList bits;
  LIST(Connection) connections;
  LIST(Item) items;
  LIST(Join) joins;
  IntList parameters; /* those that it uses, and that an instance could change */

  bool is_primitive; /* it has `rows` in place of items */
  bool is_sequential;
  LIST(TableRow) rows;
  bool in_celldefine;
  bool has_specify;
  bool has_always;

  const char *problem; /* why it cannot be flattened; or NULL */
  const char *problem_id;
  Place problem_place;
  bool behavioural;   /* the problem is no mistake: it is just not made of gates */
  IntList mentions;   /* the names that it instantiates, or after a problem seems to */
  IntList words;      /* its text after the header; kept only if it is called dff */
  uint64_t digest;    /* of its text */
  Place redefined_at; /* with another text; its path is NULL if it is not */
} Module;

typedef struct {
  Names *words;
  LIST(Module *) modules;
  IntList module_of; /* see vl_find_module() */
  Names *defparams;  /* the parameters that any defparam sets */
} Source;

/* The paths in its places belong to `path_owner`. */
Source *vl_parse(void *owner, Runtime *runtime, const VerilogOptions *options, void *path_owner);

static inline const char *vl_text(const Source *source, int word) {
  return names_text(source->words, word);
}

/* NULL if there is none. */
static inline Module *vl_find_module(const Source *source, int name) {
  int number = name >= 0 && name < source->module_of.count ? source->module_of.items[name] : 0;
  return number > 0 ? source->modules.items[number - 1] : NULL;
}

static inline bool vl_module_is_empty(const Module *module) {
  return !module->problem && !module->is_primitive && module->items.count == 0 &&
         module->joins.count == 0;
}

/* The word for a name that the user gives, with or without its escape; or NO_NAME. */
int vl_find_word(const Source *source, const char *name);

/* The wire that holds a bit. */
Wire *vl_wire_of(const Module *module, int bit);

/* A name being put together. It is terminated once anything has been appended. */
typedef LIST(char) NameBuffer;

void vl_append(void *owner, NameBuffer *buffer, const char *text);

/* Appends "[3]" for the bit that is `offset` places from the left, if the range is given. */
void vl_append_index(void *owner, NameBuffer *buffer, Range range, int offset);

#endif
