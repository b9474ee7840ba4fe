/* A sequence is a run of patterns without early cycles, each of which starts from what the one
 * before it left in the cells that hold through shift. It is simulated a pattern at a time, in
 * three values, on a block of machines. */
#ifndef LCPSH_PATTERN_SEQUENCE_H
#define LCPSH_PATTERN_SEQUENCE_H

#include "lcpsh/procedure/holding.h"
#include "lcpsh/sim/block.h"
#include "lcpsh/sim/grade.h"

typedef struct {
  const Model *whole; /* whose patterns and targets the callers have */
  const Model *model; /* the same without early cycles, which is simulated */
  Holding holding;
  IntList nodes;    /* for each cell that is followed: its X source */
  IntList next;     /* and the literal of what it holds after the pattern */
  IntList observed; /* nodes */
} SequenceModel;

/* NULL if no cell holds, or if the procedure has what a sequence is not simulated through: timing
 * exceptions, late captures, clock controllers, clock groups or launch-on-shift. */
const SequenceModel *sequence_model_create(void *owner, const Runtime *runtime, const Model *whole);

/* A fault in one machine. While `condition` holds, `literal` is false at the site. */
typedef struct {
  int node;
  int edge;
  Literal literal;
  Literal condition; /* or ALWAYS_ACTS */
  int lane;
  int target; /* of the whole model */
} Injection;

enum { ALWAYS_ACTS = -1 };

/* A block of machines is an array with the lanes in which each literal is definitely true. Their
 * state is another, with the same for the two literals of each followed cell. Both start as X. */
Lanes *machines_create(void *owner, const SequenceModel *sequence);
Lanes *machines_create_state(void *owner, const SequenceModel *sequence);

/* Gives every machine this pattern, which has the columns of `sequence->model`. */
void machines_load(const SequenceModel *sequence, Lanes *truth, const Patterns *patterns, int row);

/* Applies the pattern that is loaded, and advances the state. `faults` ascend by node. */
void machines_step(const SequenceModel *sequence, Lanes *truth, Lanes *state,
                   const Injection *faults, int count);

static inline bool lanes_have(const Lanes *lanes, int lane) {
  return lanes->word[lane >> 6] >> (lane & 63) & 1;
}

static inline void lanes_put(Lanes *lanes, int lane, bool on) {
  uint64_t bit = UINT64_C(1) << (lane & 63);
  lanes->word[lane >> 6] = on ? lanes->word[lane >> 6] | bit : lanes->word[lane >> 6] & ~bit;
}

static inline Lanes lanes_uniform(bool on) {
  Lanes lanes;
  for (int word = 0; word < BLOCK_WORDS; word++)
    lanes.word[word] = on ? UINT64_MAX : 0;
  return lanes;
}

/* Fault simulation of a sequence that grows. */
typedef struct SequenceGrader SequenceGrader;

/* `targets` are the whole model's. */
SequenceGrader *sequence_grader_create(void *owner, Runtime *runtime, const SequenceModel *sequence,
                                       const IntList *targets);

/* Goes on with these rows, which have the columns of `sequence->model`. Sets first[target] to the
 * row that detects it. Returns the faults that they detect. */
int sequence_grader_run(SequenceGrader *grader, const Patterns *patterns, int begin, int end,
                        int *first);

/* The blocks of machines that it still simulates. */
int sequence_grader_blocks(const SequenceGrader *grader);

/* These two take the whole model's patterns, of which those from `start` on are a sequence. The
 * first adds to the grades the undetected targets that it detects. The second specifies
 * what more is known of the responses. */
void sequence_grade(void *scratch, const Context *context, const Patterns *patterns, int start,
                    Grades *grades);
void sequence_respond(void *scratch, const Context *context, const Patterns *patterns, int start,
                      Patterns *responses);

#endif
