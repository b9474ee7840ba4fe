#include "lcpsh/design/setup_sequence.h"

SetupSequence setup_sequence_copy(void *owner, const SetupSequence *sequence) {
  SetupSequence copy = {0};
  for (int index = 0; index < sequence->count; index++) {
    const SetupStep *step = &sequence->items[index];
    SetupStep own = {.repeats = step->repeats};
    for (int i = 0; i < step->drives.count; i++)
      LIST_PUSH(owner, own.drives, step->drives.items[i]);
    LIST_PUSH(owner, copy, own);
  }
  return copy;
}

void setup_sequence_advance(const SetupSequence *sequence, int step, const Port *inputs,
                            uint8_t *drives) {
  const SetupStep *steps = sequence->items;
  for (int i = 0; step > 0 && i < steps[step - 1].drives.count; i++) {
    SetupDrive before = steps[step - 1].drives.items[i];
    if (before.drive == DRIVE_PULSE)
      drives[before.input] = inputs[before.input].shift_value;
  }
  for (int i = 0; i < steps[step].drives.count; i++) {
    SetupDrive now = steps[step].drives.items[i];
    const Port *port = &inputs[now.input];
    bool holds_reset = now.drive == DRIVE_PULSE && port->role == ROLE_RESET;
    drives[now.input] = holds_reset ? !port->shift_value : now.drive;
    if (port->kind == PORT_PAD)
      drives[now.input + 1] = LOGIC_1;
  }
}
