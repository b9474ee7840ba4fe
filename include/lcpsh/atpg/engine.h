/* What the phases of test generation share. */
#ifndef LCPSH_ENGINE_H
#define LCPSH_ENGINE_H

#include "lcpsh/atpg/checkpoints.h"
#include "lcpsh/atpg/descent.h"
#include "lcpsh/atpg/effort.h"
#include "lcpsh/atpg/mutation.h"
#include "lcpsh/atpg/search.h"
#include "lcpsh/power/impact.h"
#include "lcpsh/sat/limit_search.h"
#include "lcpsh/sat/miter.h"
#include "lcpsh/sim/grade.h"
#include "lcpsh/sim/justify.h"

/* How hard each step tries. Nothing is measured in seconds, so results are repeatable. */
typedef struct {
  int search_conflicts;  /* for a fault alone, before it goes to MiniSat */
  int64_t sat_conflicts; /* in MiniSat, before it is aborted */
  int64_t proof_work;    /* for each target of the design: the hard ones share the sum */
  int extra_conflicts;   /* for a fault added to a pattern that has others */
  int allowance;       /* of failed work on one value, before a pattern gives it up; see search.h */
  int patience;        /* failed additions in a row, before a pattern is closed */
  int packing_laps;    /* of the power descent, for all the additions to a pattern */
  int overshoots;      /* of the limit, before a pattern takes only faults that it excites */
  int pruning_percent; /* a pass of compaction that gains no more than this is the last */
  int anchor_percent;  /* of the patterns, that such a pass leaves alone */
  int retarget_tests;  /* different tests tried for a fault that will not fit the limit */
  int retarget_laps;  /* of annealing on each, and as many generations of mutation without a gain */
  int64_t quick_work; /* of the first exact search, for a fault that is far above the limit */
  int64_t deep_work;  /* of the last; 0 leaves that out. If there is one, the first is for all. */
  int64_t total_work; /* the faults that are left for the last exact search share this */
} Budget;

/* The tools of one job at a time. A job leaves nothing in them that could change the next job's
 * result. */
typedef struct {
  VectorSim *vector; /* under a limit, a power tracker */
  Search *search;
  int revision;     /* as in Engine, when the search last got them */
  Descent *descent; /* on `vector`, keeping what `search` requires */
  Justifier *justifier;
  Miter *miter; /* these three are made at first use */
  LimitSearch *limit_search;
  Mutator *mutator;
  uint8_t *row; /* scratch for one unpacked pattern */
  int *checked; /* for each stem, 2 * pattern_number + whether the vector observes it */
  int pattern_number;
  IntList denied; /* the nets that relief could not keep steady in this pattern */
} Worker;

typedef struct {
  const Context *context;
  const Model *model;
  Budget budget;
  const Testability *testability;
  Facts facts;
  Implications *implications;
  int revision; /* how often those have been built */
  int facts_shared;
  Grader *grader;
  int worker_count; /* one for each thread, and the spares of a compaction pass */
  void **worker_owners;
  Worker **workers;
  int64_t phases; /* begun so far; each has random streams of its own */

  /* For each target. */
  int *witness;       /* a row of `witnesses` that detects it, or NO_PATTERN */
  int64_t *easiness;  /* the lower, the earlier it is targeted */
  PowerBound *bounds; /* NULL until there is retargeting */
  Patterns *witnesses;

  int64_t packing_limit;    /* no fault is added to a pattern that it would take above this */
  Patterns *quiet;          /* under a limit, low-power vectors for new patterns to start from */
  const bool *costly_loads; /* NULL, or for each node of the head: see collateral.c */
  Checkpoints *checkpoints; /* NULL if there are none */
  const char *resumed_from; /* the checkpoint's path; NULL if the run began afresh */
} Engine;

Engine *engine_create(void *owner, const Context *context, Effort effort);

/* Builds the implications again, with all the facts. Each worker takes them up at its next job. */
void engine_share_facts(Engine *engine);

/* engine_carry.c. For checkpoints: all that the engine keeps from one phase to the next. */
void engine_carry(Archive *archive, Engine *engine);

/* Makes the engine's bounds, unless it has them. */
void engine_need_bounds(Engine *engine);

/* For use by that worker's own jobs. */
Worker *engine_worker(Engine *engine, int number);

static inline bool engine_limited(const Engine *engine) {
  return engine->context->limit != NO_LIMIT;
}

void engine_find_quiet_vectors(Engine *engine);

/* Lowers the packing limit to a share of the room above the quiet vectors. */
void engine_share_limit(Engine *engine, double share);

/* A seed for the random streams of a new phase. */
uint64_t engine_next_seed(Engine *engine);

/* Each loads the worker's vector and resets and widens its search. */
void worker_load(Worker *worker); /* with its own row */
void worker_load_random(Worker *worker, Random *random);
void worker_load_row(Worker *worker, const Patterns *patterns, int row);

/* steady.c. Changes the test that the worker's search has just found, so that fewer costly cells
 * toggle. Returns false, with the search released, if an X has made it lose the test. */
bool steady_test(Worker *worker, const Impacts *impacts, const Target *target);

typedef enum {
  RELIEF_SAFE,
  RELIEF_FAILED, /* flipping free bits would hardly do better */
  RELIEF_NO_USE  /* what is above the limit is not the drop that a few nets cause */
} Relief;

/* relief.c. Changes the test that the worker's search has just found, until the power is at most
 * `limit`. The nets that it keeps steady for that join the test's requirements. */
Relief relieve_test(Worker *worker, const PowerMeter *meter, const Target *target, int64_t limit);

/* One step of that: the wishes join the requirements if the power is then at most `ceiling`. It
 * returns OUTCOME_GAVE_UP if it is not, and OUTCOME_IMPOSSIBLE if the search did not meet them. */
Outcome relief_try(Worker *worker, const PowerMeter *meter, const Target *target, IntList wishes,
                   int conflicts, int64_t ceiling);

/* collateral.c. Both do nothing without a codec and a limit. */

/* Marks the loaded values that make much difference to the power, in quiet or random vectors. */
void collateral_find_costly_loads(Engine *engine);

/* For the test just found, whose changes start at the entry `from` of the journal: puts back such
 * values, until the power is at most `goal`. */
void collateral_mend(const Engine *engine, Worker *worker, const Target *target, int from,
                     int64_t goal);

/* The phases. Their target lists are ascending. If one is cancelled it fails, but what it has
 * written through its arguments is whole. After a checkpoint, a phase is called with the same
 * arguments again, but for the patterns that it had added to them. */

/* classification.c. Settles which targets are testable, ignoring power. Fills in their verdicts,
 * and the engine's witnesses and easiness. `quiet` is as in AtpgOptions. It stops and returns false
 * once there are `enough` witnesses, unless that is 0; a second call then goes on. */
bool classification_run(Engine *engine, const IntList *targets, bool quiet, int enough,
                        uint8_t *verdicts);

/* retargeting.c. Appends patterns within the limit for as many as possible of the targets, which
 * have witnesses but did not fit in a compaction pass. Fills in the engine's bounds for the others.
 */
void retargeting_run(Engine *engine, Patterns *patterns, const IntList *targets);

/* The same for targets that retargeting has left, with the exact search at any effort. It also
 * looks for the lowest power of those that have no safe test. */
void retargeting_settle(Engine *engine, Patterns *patterns, const IntList *targets);

/* n_detect.c. Replaces *patterns by a set in which, with `given`, each detected target has as many
 * different patterns as it can, up to `detections`. */
void n_detect_run(Engine *engine, Patterns **patterns, const Patterns *given,
                  const IntList *targets, int detections);
Patterns *n_detect_distinct(void *owner, const Patterns *patterns);

/* independent_faults.c. No fewer patterns than this can detect all the targets, as `patterns` do.
 */
int independent_faults_count(Engine *engine, const Patterns *patterns, const IntList *targets);

/* exchange.c. The same as pruning_run(), by a far longer search, which stops at `fewest`. */
void exchange_run(Engine *engine, Patterns **patterns, const IntList *targets, int fewest);

/* pruning.c. Replaces *patterns, which detect all the targets, by fewer that the engine owns. */
void pruning_run(Engine *engine, Patterns **patterns, const IntList *targets);

#endif
