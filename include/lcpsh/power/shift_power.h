/* Shift power, as weighted transitions: neighbouring bits that differ make a transition in every
 * cell that they pass. Between positions k and k + 1 of a chain of L cells, counted from 1 at
 * scan-in, that is k on the way in and L - k on the way out. A pair with an X counts. In the
 * netlist's own chains, bits are compared as they travel, through the inversions. */
#ifndef LCPSH_SHIFT_POWER_H
#define LCPSH_SHIFT_POWER_H

#include "lcpsh/sim/context.h"

typedef enum { SHIFT_IN = 1, SHIFT_OUT = 2, SHIFT_BOTH = SHIFT_IN | SHIFT_OUT } ShiftWays;

/* For each pattern, over the chains that its schedule shifts. What is shifted out is what the cells
 * hold after capture, whether or not it is compared. SHIFT_IN alone simulates nothing. */
int64_t *shift_power(void *owner, const Context *context, const Patterns *patterns, ShiftWays ways);

/* SHIFT_IN for one pattern, if every chain is loaded for it. */
int64_t shift_in_power(void *scratch, const Netlist *netlist, const Procedure *procedure,
                       const Chains *chains, const Patterns *patterns, int row);

/* The highest SHIFT_IN among the loads of a codec's chain test. */
int64_t shift_in_of_codec_test(void *scratch, const Runtime *runtime, const Codec *codec);

/* For each scan cell: does the path to it invert? NULL unless the chains are the netlist's own. */
const bool *shift_inversions(const Netlist *netlist, const Chains *used);

/* The figure if every pair differed, by which the normalised figure divides: L(L - 1)/2 for each
 * chain and way. */
int64_t shift_power_full_scale(const Chains *chains, ShiftWays ways);

#endif
