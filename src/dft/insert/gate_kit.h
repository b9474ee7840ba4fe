/* Adds small logic to a circuit, from a library's cells. Built-in gates serve only if the library
 * has no gates at all. It fails, with the remedy, if a part cannot be made. */
#ifndef LCPSH_GATE_KIT_H
#define LCPSH_GATE_KIT_H

#include "../cell_match.h"
#include "lcpsh/dft/insertion.h"

typedef struct GateKit GateKit;

GateKit *gate_kit_create(void *owner, Runtime *runtime, Circuit *circuit, const Library *library);

/* The best of the kit's cells that does what `model` does; see match_cell(). Without a cell to be
 * like, it is like the circuit's commonest. */
CellMatch gate_kit_match(const GateKit *kit, const CellType *model, CellWish wish);

/* A buffer, or else an inverter, that suits the load. Its type is NULL if there is neither. */
CellMatch gate_kit_repeater(const GateKit *kit, double load);

/* What is added next is for this purpose. */
void gate_kit_serve(GateKit *kit, Purpose purpose);

/* That of an instance which the kit has added. */
Purpose gate_kit_purpose(const GateKit *kit, int instance);

/* What is added next is beside this instance, and named after it. */
void gate_kit_work_near(GateKit *kit, int instance);

/* Or it is in this scope, and named after `stem`. */
void gate_kit_work_in(GateKit *kit, int scope, const char *stem);

/* The name alone changes. */
void gate_kit_name_after(GateKit *kit, const char *stem);

/* A signal such as scan enable, which is on while `net` is at `level`. */
typedef struct {
  int net;
  bool level;
  const char *label;
  int inverse; /* a net; NO_NET until it is needed */
} Control;

/* `label` names the ports that take it through modules. */
Control *gate_kit_control(GateKit *kit, int net, bool level, const char *label);

void gate_kit_label(const GateKit *kit, int net, const char *label);

/* Each of these returns a net. */

/* A new one, which nothing drives. */
int gate_kit_net(GateKit *kit, const char *suffix);

/* One that is `level` while the control is on, and otherwise its opposite. */
int gate_kit_level(GateKit *kit, Control *control, bool level);

/* One that is `level` while it is on, and otherwise `net`. */
int gate_kit_force(GateKit *kit, Control *control, int net, bool level);

/* One that is `other` while it is on, and otherwise `net`. */
int gate_kit_select(GateKit *kit, Control *control, int net, int other);

int gate_kit_not(GateKit *kit, int net);
int gate_kit_and(GateKit *kit, int a, int b);
int gate_kit_or(GateKit *kit, int a, int b);

/* One that changes whenever just one of the two does. */
int gate_kit_parity(GateKit *kit, int a, int b);

/* The output of a cell that gate_kit_repeater() gave. */
int gate_kit_repeat(GateKit *kit, const CellMatch *repeater, int net);

/* One that follows `net` while `clock` is at the level `open`, and otherwise holds. */
int gate_kit_latch(GateKit *kit, int net, int clock, bool open);

bool gate_kit_has_latch(const GateKit *kit);

/* A flip-flop that keeps its value, until its data pin gets another net. */
typedef struct {
  int instance;
  int data;   /* a pin */
  int output; /* a net */
} AddedFlipFlop;

/* It takes the rising edge. If the library has only flip-flops with a reset, `test_mode` holds that
 * off. */
AddedFlipFlop gate_kit_flip_flop(GateKit *kit, int clock, Control *test_mode);

/* The cell that was added last drives this net instead, which must have no driver now. */
void gate_kit_redirect(const GateKit *kit, int net);

#endif
