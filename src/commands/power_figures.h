/* The commands that measure and report power. power_commands.c lists them in its group. */
#ifndef LCPSH_POWER_FIGURES_H
#define LCPSH_POWER_FIGURES_H

#include "command.h"

extern const Command get_power_command, get_module_power_command, report_power_command;

#endif
