/* From modules to a circuit: what each cell name means, the hierarchy under the top, and its
 * flattening. */
#ifndef LCPSH_VERILOG_ELABORATOR_H
#define LCPSH_VERILOG_ELABORATOR_H

#include "source.h"

/* What one connection of an instance joins: a port, a pin or a bus of pins. */
typedef struct {
  int name;  /* NO_NAME if the source never has the word */
  int first; /* a pin of the cell, or a place in the module's `bits` */
  int width;
  bool is_output;
  bool is_power;
  const Item *last_user;
} Terminal;

typedef struct {
  int name;
  int terminal;
} TerminalKey;

typedef enum { MASTER_CELL, MASTER_BLACK_BOX, MASTER_MODULE, MASTER_UNKNOWN } MasterKind;

typedef struct {
  const Module *module;
  const Item *item;
} Use;

/* The size of a module once flattened. */
typedef struct {
  double instances;
  double bits;
  double name_bytes;
} Extent;

/* What a name that is instantiated stands for. */
typedef struct {
  int name;
  MasterKind kind;
  const CellType *type; /* of a cell, and in time of a black box */
  Module *module;       /* any of that name: for a cell, it gives the order of the pins */
  int pin_names[3];     /* of a dff that the files define: the words for CK, Q and D */
  bool is_dff;
  bool is_model; /* its type comes from its module */
  LIST(Terminal) terminals;
  LIST(TerminalKey) keys; /* sorted */
  IntList order;          /* the terminal, or NO_TERMINAL, for each position */
  bool order_is_guessed;
  LIST(Use) uses; /* of a black box or an unknown cell */

  CellType *box;     /* a black box's `type` */
  bool *undecided;   /* for each of its pins: the direction is to be inferred */
  IntList instances; /* its own, in the circuit */
  bool any_width;    /* its buses are as wide as their widest connections */

  bool is_open; /* the walk is inside this module */
  bool is_walked;
  Extent extent;
} Master;

typedef struct {
  Runtime *runtime;
  const VerilogOptions *options;
  const Source *source;
  Circuit *circuit;
  Library *unused_types;    /* built-in types that are only asked about */
  bool *is_black_box;       /* for each word */
  struct CellModel *models; /* for each module; see cell_model.c */
  Master **master_of;       /* for each word; NULL until it is first instantiated */
  LIST(Master *) masters;
  LIST(Master *) modules;   /* those under the top, each after all that it instantiates */
  int *power_pins;          /* for each net of a port: the power pins on it, less the ground pins */
  bool top_is_instantiated; /* it was chosen only in the hope of finding a recursion */
} Elaborator;

enum { LIST_ROOM = ERROR_MESSAGE_SIZE - 500 };

/* Names for a message, as many as leave room for the advice after them. Empty when zeroed. */
typedef struct {
  char text[LIST_ROOM + sizeof " and 2147483647 more"];
  size_t length;
  int shown;
  int count;
  Place place; /* of the first */
} NameList;

/* elaborator.c */

void vl_list_add(NameList *list, const char *name);
const char *vl_list_text(NameList *list);

/* masters.c */

/* Does this module give way to a cell or a black box of its name? */
bool vl_is_shadowed(const Elaborator *elaborator, const Module *module);

/* Resolves a name when it is first met, in `use`. */
Master *vl_master(Elaborator *elaborator, Use use);

Master *vl_top_master(Elaborator *elaborator, Module *top);

/* Fails if any cell with pins is unknown, and says which are dropped. */
void vl_check_unknown_cells(const Elaborator *elaborator);

bool vl_is_power_pin(const char *name);

/* The built-in type of an Item's gate. */
const CellType *vl_gate_type(Library *library, int gate, int inputs);

/* Says which modules became cells without being marked as such. */
void vl_note_cell_models(const Elaborator *elaborator);

/* dff.c. Is this module one of the ISCAS flip-flops? If so, gives the words for its ports CK (or
 * NO_NAME), Q and D. */
bool vl_recognise_dff(const Source *source, const Module *module, int *pin_names);

/* cell_model.c */

/* Does the module look like the simulation model of a library's cell? */
bool vl_is_cell_model(const Source *source, const Module *module);

/* Has it only single-bit ports, and no instances but of primitives? */
bool vl_is_small_leaf(const Source *source, const Module *module);

/* The one cell type that a primitive or a module comes to, which the circuit owns; or NULL. */
const CellType *vl_model_type(Elaborator *elaborator, const Module *module);

/* table_logic.c. Gives a type its pins, and what the primitive's table says, or else why not. */
void vl_read_table(const Elaborator *elaborator, const Module *primitive, CellType *type);

/* hierarchy.c */

Module *vl_find_top(Elaborator *elaborator);

/* Fills in `modules`, and fails on one that cannot be flattened. */
void vl_walk(Elaborator *elaborator, Master *top);

/* Fails if the flattened design would be absurdly large. The cells must have their types. */
void vl_check_size(const Elaborator *elaborator);

/* black_box.c */

void vl_make_black_box(Elaborator *elaborator, Master *master);

/* Decides the pins of black boxes that nothing declares, and the bits of inout ports. */
void vl_infer_directions(Elaborator *elaborator);

/* binding.c. Checks every connection under the top, and sets its `terminal`. */
void vl_bind(Elaborator *elaborator);

/* supplies.c. Takes the supply ports out of the circuit's bits, and ties their nets. */
void vl_find_supplies(Elaborator *elaborator);

/* flatten.c */
void vl_flatten(Elaborator *elaborator, const Master *top);

#endif
