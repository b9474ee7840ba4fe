#include "command.h"

const CommandGroup defect_commands = {"Comparing fills", (const Command *const[]){NULL}};
