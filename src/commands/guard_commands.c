#include "command.h"

const CommandGroup guard_commands = {"Power guards", (const Command *const[]){NULL}};
