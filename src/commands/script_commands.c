#include "command.h"

const CommandGroup script_commands = {"Scripts and recipes", (const Command *const[]){NULL}};
