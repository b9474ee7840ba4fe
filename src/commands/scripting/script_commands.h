/* The commands of the group "Scripts and recipes" that have files of their own. */
#ifndef LCPSH_SCRIPT_COMMANDS_H
#define LCPSH_SCRIPT_COMMANDS_H

#include "../command.h"

extern const Command set_patterns_command;
extern const Command write_recipe_command, get_checksum_command, check_file_command,
    check_result_command;

#endif
