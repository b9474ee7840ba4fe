#include "command.h"

const CommandGroup grouping_commands = {"Chain grouping", (const Command *const[]){NULL}};
