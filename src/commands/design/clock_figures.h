/* The coverage of each clock domain. clock_commands.c lists these commands in its group. */
#ifndef LCPSH_CLOCK_FIGURES_H
#define LCPSH_CLOCK_FIGURES_H

#include "../command.h"

extern const Command get_clock_domains_command, report_clocks_command;

/* Adds the table "domains" to a report. */
void report_domain_coverage(Call *call);

#endif
