/* The cycles that put a design into its test mode, before the first load. */
#ifndef LCPSH_SETUP_SEQUENCE_H
#define LCPSH_SETUP_SEQUENCE_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"
#include "lcpsh/design/netlist.h"

enum { SETUP_MAX_CYCLES = 100000 };

/* What an input does in a cycle, besides LOGIC_0, LOGIC_1 and LOGIC_X (either level will do). */
enum { DRIVE_PULSE = LOGIC_X + 1, DRIVE_KEEP };

typedef struct {
  int input;
  uint8_t drive; /* a level, which lasts; or DRIVE_PULSE for a test signal, which does not */
} SetupDrive;

/* Equal slow cycles. The inputs start at the levels that they have between shift pulses. */
typedef struct {
  int repeats;
  LIST(SetupDrive) drives; /* by ascending input */
} SetupStep;

typedef LIST(SetupStep) SetupSequence;

SetupSequence setup_sequence_copy(void *owner, const SetupSequence *sequence);

/* Turns `drives`, which has what each input did in the step before, into what it does in `step`. A
 * reset that is pulsed is on for the whole cycle, and a pad that is named is driven. */
void setup_sequence_advance(const SetupSequence *sequence, int step, const Port *inputs,
                            uint8_t *drives);

#endif
