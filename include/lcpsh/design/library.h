/* Cell types: what a Liberty library, or the Verilog language, says that each cell does. */
#ifndef LCPSH_LIBRARY_H
#define LCPSH_LIBRARY_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"

#include <stdbool.h>

typedef enum {
  TERM_PIN,   /* the input pin `operand`; an output may also read the net of a three-state pin */
  TERM_STATE, /* the stored value of a flip-flop or latch */
  TERM_ZERO,
  TERM_ONE,
  TERM_X,
  TERM_NOT,
  TERM_AND, /* these three take the last `operand` values, of which there is at least one */
  TERM_OR,
  TERM_XOR
} TermKind;

typedef struct {
  TermKind kind;
  int operand;
} Term;

/* A Boolean function in postfix order. One without terms is absent. */
typedef struct {
  const Term *terms;
  int count;
} Function;

typedef enum { PIN_INPUT, PIN_OUTPUT, PIN_POWER } PinDirection;

typedef enum { RAIL_UNKNOWN, RAIL_GROUND, RAIL_POWER } Rail;

typedef enum {
  USE_ORDINARY,
  USE_SCAN_IN,
  USE_SCAN_ENABLE,
  USE_GATE_TEST /* turns a clock gate on, whatever its enable */
} PinUse;

/* What holds a net weakly, while nothing drives it. */
typedef enum { PULL_NONE, PULL_DOWN, PULL_UP, PULL_KEEPER } Pull;

typedef struct {
  double farads;
  double joules;
} EnergyPoint;

/* What a cell uses inside when a pin makes one transition, by ascending load. */
typedef struct {
  const EnergyPoint *points;
  int count;
} EnergyCurve;

/* Between and beyond the points it is linear. Without any, it is 0. */
double energy_curve_at(EnergyCurve curve, double farads);

typedef struct {
  const char *name;
  PinDirection direction;
  Function function; /* of an output; absent if it is unknown */
  bool three_state;
  Function
      enable; /* of a three-state output: it drives while this is 1. Absent if it is unknown. */
  Pull pull;  /* of any signal pin. A cell that only pulls has an output with the enable 0. */
  PinUse use;
  bool active_low;     /* of a scan enable */
  double capacitance;  /* in farads; 0 if it is not given */
  double min_pulse[2]; /* the least time at each level, in nanoseconds; 0 if it is not given */
  Rail rail;           /* of a power pin */
  double max_load;     /* of an output, in farads; 0 if it is not given */
  double max_fanout;   /* likewise, in pins */
  EnergyCurve internal;
} CellPin;

/* A clock gate is a latch whose output reads its clock pin as well as its state. The last two kinds
 * have no functions of their own. */
typedef enum {
  CELL_LOGIC,
  CELL_FLIP_FLOP,
  CELL_LATCH,
  CELL_BLACK_BOX,
  CELL_BANK,
  CELL_MEMORY
} CellKind;

/* One bit of a multi-bit cell, or some logic in it. */
typedef struct {
  const struct CellType *type; /* it belongs to the bank, and is no bank or memory */
  /* For each pin of that: a pin of the bank, or from its `pin_count` on a net inside it. One part
   * drives each of the bank's outputs and inner nets, and any part may read them. */
  int *joins;
} CellPart;

enum { NO_PIN = -1, MAX_MEMORY_PORTS = 8 };

/* An input of a memory, or NO_PIN if it has no such control. */
typedef struct {
  int pin;
  bool active_low;
} MemoryControl;

/* A port acts at its clock's edge, while it is selected. It writes if it has `data_in` and `write`
 * is on or absent. Otherwise it reads, and `data_out` holds the word until the next edge. A port
 * without a clock only reads, and at once. The lists have pins, from the least significant. */
typedef struct {
  MemoryControl clock;
  MemoryControl select;
  MemoryControl write;
  IntList address;
  IntList data_in; /* one of these two may be empty */
  IntList data_out;
  IntList mask; /* each lets an equal share of the word be written; it may be empty */
  bool mask_active_low;
} MemoryPort;

/* All its ports have addresses of one width, and words of one width. */
typedef struct {
  int64_t words; /* the addresses below this are known to exist */
  int port_count;
  MemoryPort ports[MAX_MEMORY_PORTS];
} Memory;

typedef struct CellType {
  const char *name;
  CellKind kind;
  CellPin *pins; /* in the order of a connection by position */
  int pin_count;
  Function next;   /* the value that a flip-flop or latch takes; it may read TERM_STATE */
  Function clock;  /* a flip-flop takes `next` as this rises, and a latch while it is 1. A flip-flop
                      without one takes every clock cycle. */
  Function clear;  /* while 1, the state is 0 at once */
  Function preset; /* while 1, it is 1 */
  LIST(CellPart) parts; /* of a bank */
  int inner_nets;       /* likewise */
  const Memory *memory; /* of a memory */
  double area;
  double voltage;   /* of its library; 0 if it is not given */
  bool built_in;    /* no library defines it, so a written netlist must */
  bool by_position; /* a black box whose pins have no known names */
  bool dont_use;
  bool is_pad;
  const char *flavour;     /* its threshold voltage group, or else its library; NULL if not known */
  const char *unsupported; /* why its outputs are X, although its library describes it; or NULL */
} CellType;

/* Cell types by name. It never changes once complete, and circuits point into it. */
typedef struct Library {
  const char *name;
  const struct Library *earlier; /* searched after this one; may be NULL */
  Names *names;                  /* type t has name t */
  LIST(CellType *) types;
  double time_unit; /* in nanoseconds; 0 if it is not known */
} Library;

Library *library_create(void *owner, const char *name, const Library *earlier);

/* A new type with only its name filled in, owned by the library. It replaces one of that name. */
CellType *library_add(Library *library, const char *name);

/* NULL if there is none. `library` may be NULL. */
const CellType *library_find(const Library *library, const char *name);

/* The index of a pin, or -1. */
int cell_find_pin(const CellType *type, const char *name);

/* The rail that a name such as VPWR, vssd1 or VDD_CORE stands for. */
Rail rail_of_name(const char *name);

/* The nanoseconds in a unit of time such as "ns" or "10ps"; 0 if the text is none. */
double time_unit_parse(const char *text);

#endif
