/* What the commands for the scan structure share. */
#ifndef LCPSH_SCAN_COMMANDS_H
#define LCPSH_SCAN_COMMANDS_H

#include "../report.h"
#include "design_change.h"

extern const Choice role_choices[];
extern const Command check_scan_command, set_memory_command, set_clock_controller_command,
    get_fanin_command, get_fanout_command;

/* The level at which a signal does its job; a clock's is that of its pulse. */
static inline uint8_t active_state(PortRole role, uint8_t shift_value) {
  return shift_value ^ (role == ROLE_CLOCK || role == ROLE_RESET);
}

static inline bool has_level(PortRole role) {
  return role >= ROLE_CLOCK && role <= ROLE_TEST_MODE;
}

/* What get_dft_signals and check_scan call a port's role; NULL if they leave it out. */
static inline const char *role_word(const Port *port) {
  return port->role == ROLE_DATA || port->kind == PORT_PAD_DRIVE ? NULL
         : port->role == ROLE_FAST_CLOCK                         ? "fast_clock"
         : port->kind == PORT_CONTROLLER                         ? "controlled_clock"
                                         : choice_name(role_choices, (int)port->role);
}

extern const Command insert_scan_command;
extern const Command write_scandef_command;
extern const Command write_sdc_command;

#endif
