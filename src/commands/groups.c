/* The list of all commands. Each group is defined beside its commands. */
#include "command.h"

extern const CommandGroup netlist_commands, design_commands, scan_commands, protocol_commands,
    clock_commands, generation_commands, power_commands, grid_commands, rework_commands,
    defect_commands, guard_commands, grouping_commands, coverage_commands, pattern_commands,
    tester_commands, insight_commands, session_commands, saving_commands, cluster_commands,
    script_commands, help_commands;

const CommandGroup *const command_groups[] = {&netlist_commands,  &design_commands,
                                              &scan_commands,     &protocol_commands,
                                              &clock_commands,    &generation_commands,
                                              &power_commands,    &grid_commands,
                                              &rework_commands,   &defect_commands,
                                              &guard_commands,    &grouping_commands,
                                              &coverage_commands, &pattern_commands,
                                              &tester_commands,   &insight_commands,
                                              &session_commands,  &saving_commands,
                                              &cluster_commands,  &script_commands,
                                              &help_commands,     NULL};
