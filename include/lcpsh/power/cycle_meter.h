/* The parts from which functional power is measured. A sample is an unpacked row of the inputs and
 * then the scan cells. */
#ifndef LCPSH_CYCLE_METER_H
#define LCPSH_CYCLE_METER_H

#include "lcpsh/power/functional.h"

/* The value of an input in real use: a clock pulses, and test signals and resets are off. LOGIC_X
 * for any other. */
uint8_t mission_value(const Port *input);

/* A model whose patterns say what every input and scan cell holds before a cycle and after it. All
 * clocks pulse. A codec's registers are further sources, after the cells. */
const Model *cycle_model_create(void *owner, const Runtime *runtime, const Netlist *netlist);

/* Writes a source's two values into an unpacked pattern. `procedure` is that model's. */
void cycle_model_put(const Procedure *procedure, const Netlist *netlist, uint8_t *row, int source,
                     uint8_t first, uint8_t second);

/* Measures the cycles between the samples that it is given, a block at a time. A codec's registers
 * rest at 0. */
typedef struct CycleMeter CycleMeter;

CycleMeter *cycle_meter_create(void *owner, const FunctionalJob *job);

/* Adds the sample of the pulse at `time`. A value that is X in it or the last does not toggle. */
void cycle_meter_add(CycleMeter *meter, const uint8_t *sample, int64_t time);

/* The next sample does not follow the last. */
void cycle_meter_break(CycleMeter *meter);

/* Frees the meter. The result belongs to the meter's owner. */
FunctionalResult *cycle_meter_finish(CycleMeter *meter);

/* Replaces the cells of a sample by what they hold after the clocks that are 1 in it have pulsed.
 * A cell that would capture X keeps its value. */
void cycle_meter_step(CycleMeter *meter, uint8_t *sample);

#endif
