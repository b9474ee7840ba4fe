#include "command.h"

const CommandGroup clock_commands = {"Clock domains and timing exceptions",
                                     (const Command *const[]){NULL}};
