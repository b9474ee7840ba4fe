/* What the phases of test generation share. */
#ifndef LCPSH_ENGINE_H
#define LCPSH_ENGINE_H

#include "breed.h"
#include "lcpsh/atpg.h"
#include "lcpsh/descent.h"
#include "lcpsh/grade.h"
#include "lcpsh/justify.h"
#include "lcpsh/miter.h"
#include "search.h"

/* How hard each step tries. Nothing is measured in seconds, so results are repeatable. */
typedef struct {
  int search_conflicts;  /* for a fault alone, before it goes to MiniSat */
  int64_t sat_conflicts; /* in MiniSat, before it is aborted */
  int extra_conflicts;   /* for a fault added to a pattern that has others */
  int patience;          /* failed additions in a row, before a pattern is closed */
  int packing_laps;      /* of the power descent, for all the additions to a pattern */
  int overshoots;        /* of the limit, before a pattern takes only faults that it excites */
  int shrink_percent;    /* a pass of compaction that gains no more than this is the last */
  int rescue_tests;      /* different tests tried for a fault that will not fit the limit */
  int rescue_laps; /* of annealing on each, and as many generations of breeding without a gain */
  int64_t exact_conflicts; /* then with the limit inside the SAT problem; 0 to leave that out */
} Budget;

/* The tools of one job at a time. A job leaves nothing in them that could change the next job's
 * result. */
typedef struct {
  VectorSim *vector; /* under a limit, a power tracker */
  Search *search;
  int teachings;    /* as in Engine, when the search was last taught */
  Descent *descent; /* on `vector`, keeping what `search` requires */
  Justifier *justifier;
  Miter *miter; /* these two are made at first use */
  Breeder *breeder;
  uint8_t *row; /* scratch for one unpacked pattern */
  int *checked; /* for each stem, 2 * pattern_number + whether the vector observes it */
  int pattern_number;
} Worker;

typedef struct {
  const Context *context;
  const Model *model;
  Budget budget;
  const Testability *testability;
  Facts facts;
  Implications *implications;
  int teachings; /* how often those have been built */
  Grader *grader;
  int worker_count; /* one for each thread, and the spares of a sweep */
  void **worker_owners;
  Worker **workers;
  int64_t phases; /* begun so far; each has random streams of its own */

  /* For each target. */
  int *witness;      /* a row of `witnesses` that detects it, or NO_PATTERN */
  int64_t *easiness; /* the lower, the earlier it is targeted */
  Patterns *witnesses;

  Patterns *quiet; /* under a limit, low-power vectors for new patterns to start from */
} Engine;

Engine *engine_create(void *owner, const Context *context, Effort effort);

/* Builds the implications again, with all the facts. Each worker takes them up at its next job. */
void engine_teach(Engine *engine);

/* For use by that worker's own jobs. */
Worker *engine_worker(Engine *engine, int number);

static inline bool engine_limited(const Engine *engine) {
  return engine->context->limit != NO_LIMIT;
}

void engine_find_quiet_vectors(Engine *engine);

/* A seed for the random streams of a new phase. */
uint64_t engine_next_seed(Engine *engine);

/* Each loads the worker's vector and resets and widens its search. */
void worker_load_random(Worker *worker, Random *random);
void worker_load_row(Worker *worker, const Patterns *patterns, int row);

/* The phases. Their target lists are ascending. If one is cancelled it fails, but what it has
 * written through its arguments is whole. */

/* survey.c. Settles which targets are testable, ignoring power. Fills in their verdicts, and the
 * engine's witnesses and easiness. */
void survey_run(Engine *engine, const IntList *targets, uint8_t *verdicts);

/* rescue.c. Appends patterns within the limit for as many as possible of the targets, which have
 * witnesses but did not fit in a sweep. */
void rescue_run(Engine *engine, Patterns *patterns, const IntList *targets);

/* repeat.c. Replaces *patterns by a set in which, with `given`, each detected target has as many
 * different patterns as it can, up to `detections`. */
void repeat_run(Engine *engine, Patterns **patterns, const Patterns *given, const IntList *targets,
                int detections);
Patterns *repeat_distinct(void *owner, const Patterns *patterns);

/* shrink.c. Replaces *patterns, which detect all the targets, by fewer that the engine owns. */
void shrink_run(Engine *engine, Patterns **patterns, const IntList *targets);

#endif
