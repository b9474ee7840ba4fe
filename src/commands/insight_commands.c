#include "command.h"

const CommandGroup insight_commands = {"Explaining and reporting", (const Command *const[]){NULL}};
