/* Adds small logic to a circuit: a library's cells where it has them, and else built-in gates. */
#ifndef LCPSH_GATE_KIT_H
#define LCPSH_GATE_KIT_H

#include "cell_match.h"

typedef struct GateKit GateKit;

/* `enable` is the net of scan enable. */
GateKit *gate_kit_create(void *owner, Runtime *runtime, Circuit *circuit, const Stock *stock,
                         int enable);

/* Names and places what is added next after this instance. */
void gate_kit_work_near(GateKit *kit, int instance);

/* Each of these returns a net. */

/* A new one, which nothing drives. */
int gate_kit_net(GateKit *kit, const char *suffix);

/* One that is `level` while the chains shift, and otherwise its opposite. */
int gate_kit_shift_level(GateKit *kit, bool level);

/* One that is `level` while they shift, and otherwise `net`. */
int gate_kit_force(GateKit *kit, int net, bool level);

/* One that is `shifted` while they shift, and otherwise `net`. */
int gate_kit_select(GateKit *kit, int net, int shifted);

#endif
