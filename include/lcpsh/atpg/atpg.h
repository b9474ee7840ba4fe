/* Test generation. docs/methods/engine.md explains the method. */
#ifndef LCPSH_ATPG_H
#define LCPSH_ATPG_H

#include "lcpsh/atpg/checkpoints.h"
#include "lcpsh/atpg/effort.h"
#include "lcpsh/power/power_bounds.h"
#include "lcpsh/sim/context.h"

/* What a run learns of the faults that the limit costs. */
typedef struct {
  PowerBound *bounds;  /* the caller's array, with one for each target */
  int before_settling; /* with `settle`: how many a run without it loses */
} LimitLosses;

/* What searches have found, for another run to make a compact set from. */
typedef struct {
  Patterns *tests; /* fully specified, and within the limit */
  Patterns *cubes; /* if the tests are packed sets, as in RegionSets; otherwise there are none */
  IntList ends;    /* likewise */
  Patterns *quiet; /* the low-power vectors that the searches started from, if they needed any */
  /* For each target. */
  uint8_t *verdicts;
  int64_t *easiness; /* the lower, the harder it was to detect */
  PowerBound *bounds;
} Findings;

/* No tests, and nothing known. */
Findings findings_create(void *owner, const Model *model);

typedef struct {
  Effort effort;
  bool compact;   /* dynamic compaction, and compaction after generation */
  bool quiet;     /* without that or a limit: take some care that costly cells do not toggle */
  int detections; /* different patterns wanted for each fault; at least 1 */
  /* With compaction and one detection, the run may stop when it has made somewhat more patterns
   * than this, or detected this share of the faults that are not untestable. Each is 0 for no such
   * goal. */
  int max_patterns;
  double coverage_goal;
  const IntList *targets;   /* ascending; NULL for all */
  const Patterns *given;    /* patterns whose detections count already; may be NULL */
  const Patterns *fallback; /* safe tests, for targets that fit no new pattern; may be NULL */
  bool settle;         /* at the end, give the exact search each fault that the limit has cost */
  LimitLosses *losses; /* receives them; may be NULL */
  const Findings *findings; /* if not NULL, the run aims only at what their tests detect */
  /* For atpg_find(): 0, or it packs its faults, to be overlaid with the sets of other regions. It
   * then has this share of the power. */
  double region_share;
  const CheckpointOptions *checkpoints; /* may be NULL, and must be with `settle` */
} AtpgOptions;

typedef struct {
  Patterns *patterns; /* new, fully specified, and within the limit */
  int lower_bound;    /* at high effort: no fewer patterns detect what these do; otherwise 0 */
  bool interrupted;   /* the user cancelled: `patterns` holds what was done by then */
} AtpgResult;

/* `verdicts` has a Verdict for each target. It is updated with what the run learns, and targets
 * already proven untestable are skipped. A cancelled run does not fail; the cancel flag is cleared
 * so that the caller can still grade and keep the result. */
AtpgResult atpg_generate(void *owner, const Context *context, const AtpgOptions *options,
                         uint8_t *verdicts);

/* A Verdict for each target, from a run of fixed seed and effort whose patterns are dropped. Those
 * that are not among the ascending `targets`, unless that is NULL, stay unknown. It fails if it is
 * cancelled. */
uint8_t *atpg_classify(void *owner, Runtime *runtime, const Model *model, const IntList *targets);

/* How many faults new patterns must detect for the coverage goal. `open` are the targets that the
 * given patterns leave. */
int64_t atpg_faults_for_goal(const Model *model, const AtpgOptions *options,
                             const uint8_t *verdicts, const IntList *open);

/* The searches of a run, without its compaction unless it has a `region_share`. It fails if it is
 * cancelled. Runs on different targets are independent, and their findings can be joined. `known`
 * has verdicts, or is NULL. */
Findings atpg_find(void *owner, const Context *context, const AtpgOptions *options,
                   const uint8_t *known);

/* Fewer patterns that detect all that `patterns` do, made by moving the essential faults of some
 * into others. `patterns` must be fully specified and within the limit; so is the result. */
Patterns *atpg_prune(void *owner, const Context *context, const Patterns *patterns, Effort effort);

#endif
