/* Adds small logic to a circuit: a library's cells where it has them, and else built-in gates. */
#ifndef LCPSH_GATE_KIT_H
#define LCPSH_GATE_KIT_H

#include "cell_match.h"

typedef struct GateKit GateKit;

GateKit *gate_kit_create(void *owner, Runtime *runtime, Circuit *circuit, const Stock *stock);

/* Sets the kit's control, such as scan enable, which is on while `net` is at `level`. What is added
 * next is named after it. */
void gate_kit_follow(GateKit *kit, int net, bool level);

/* `stem` must last while it is in use. */
void gate_kit_name_after(GateKit *kit, const char *stem);

/* Names and places what is added next after this instance. */
void gate_kit_work_near(GateKit *kit, int instance);

/* Each of these returns a net. */

/* A new one, which nothing drives. */
int gate_kit_net(GateKit *kit, const char *suffix);

/* One that is `level` while the control is on, and otherwise its opposite. */
int gate_kit_shift_level(GateKit *kit, bool level);

/* One that is `level` while it is on, and otherwise `net`. */
int gate_kit_force(GateKit *kit, int net, bool level);

/* One that is `shifted` while it is on, and otherwise `net`. */
int gate_kit_select(GateKit *kit, int net, int shifted);

int gate_kit_and(GateKit *kit, int a, int b);

/* One that follows `net` while `clock` is at the level `open`, and otherwise holds. */
int gate_kit_latch(GateKit *kit, int net, int clock, bool open);

/* The names of a circuit's ports, for test_port_add() to keep up. */
Names *test_port_names(void *owner, const Circuit *circuit);

/* Adds an output on `output_net`, or for NO_NET an input, and returns its net. It is called `stem`
 * and then `number`, unless that is negative, and more if the name is taken. */
int test_port_add(Circuit *circuit, Names *port_names, const char *stem, int number,
                  int output_net);

#endif
