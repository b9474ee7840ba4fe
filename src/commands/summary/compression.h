/* What commands say of a design's scan compression. */
#ifndef LCPSH_COMPRESSION_H
#define LCPSH_COMPRESSION_H

#include "../command.h"

/* The cycles of a load in bypass, which is taken to have balanced chains on the same pins. */
int compression_bypass_shifts(const Codec *codec);

/* A line on the channels, and on the cycles of a load against bypass and of the whole test; none
 * without a codec. */
void compression_summarise(Call *call);

/* Says which modes tracing found, and which it chose, if it had to. */
void compression_note_modes(const State *state);

/* Why compression cannot be derived, with the cure; NULL if that is not so, or there is no plan.
 */
const char *compression_obstacle(void *owner, const ScanPlan *plan);

/* Fails with that, if it leaves most flip-flops out of the chains. */
void compression_need_derived(const State *state);

/* Fails if the design is compressed. `why` says what the command cannot do with that. */
void compression_refuse(const Call *call, const char *why);

/* The same for one option of a command that otherwise works. */
void compression_refuse_option(const Call *call, const char *option, const char *why);

#endif
