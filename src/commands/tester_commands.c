#include "command.h"

const CommandGroup tester_commands = {"Tester timing", (const Command *const[]){NULL}};
