/* The highest drop in a block of patterns, where the others' do not matter. */
#ifndef LCPSH_DROP_PEAK_H
#define LCPSH_DROP_PEAK_H

#include "lcpsh/power/drop_model.h"

typedef struct DropPeak DropPeak;

/* `meter` is one of the drop. */
DropPeak *drop_peak_create(void *owner, Runtime *runtime, const PowerMeter *meter);

/* For a job of a parallel run, on its own thread alone. */
int64_t drop_peak_in_job(DropPeak *peak, BlockSim *sim, int worker);

/* On all threads. If the peak is above `most`, the result may be any pattern's drop that is. */
int64_t drop_peak_up_to(DropPeak *peak, BlockSim *sim, int64_t most);

/* At most the peak: the highest of the few patterns that are likeliest to have it. */
int64_t drop_peak_guess(DropPeak *peak, BlockSim *sim);

#endif
