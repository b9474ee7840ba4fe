/* What the parts of the testbench's writer share. */
#ifndef LCPSH_TESTBENCH_PARTS_H
#define LCPSH_TESTBENCH_PARTS_H

#include "application.h"
#include "lcpsh/base/file.h"
#include "lcpsh/io/testbench.h"

/* testbench_text.c */
extern const char testbench_variables[];
extern const char testbench_chain_variables[];
extern const char testbench_tasks[];
extern const char testbench_plain_load_task[];
extern const char testbench_plain_tasks[];
extern const char testbench_scheduled_tasks[];
extern const char testbench_ending[];
extern const char testbench_parallel_load_task[];

/* testbench_write.c. `digits` has one for each value. */
void testbench_constant(FileWriter *file, const char *digits, const uint8_t *values, int count);

/* testbench_links.c. What the parallel load needs: the tasks that read, force and release the link
 * into each cell, and the constants that go with them. */
void testbench_links(FileWriter *file, Runtime *runtime, const Application *application,
                     const TestbenchOptions *options);

#endif
