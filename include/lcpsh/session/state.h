/* What the commands know and change: the design, the procedure, the patterns and the limit.
 *
 * A command works on a copy of the session's State, and changes it only by pointing at new parts,
 * made under `scratch`. The copy becomes the session's if the command succeeds, so one that fails
 * changes nothing. What is derived from a part is cached inside it, and so is never stale. */
#ifndef LCPSH_STATE_H
#define LCPSH_STATE_H

#include "lcpsh/dft/scan_plan.h"
#include "lcpsh/methods/linear_model.h"
#include "lcpsh/model/exclusions.h"
#include "lcpsh/power/drop_model.h"
#include "lcpsh/power/limits.h"
#include "lcpsh/power/power_bounds.h"
#include "lcpsh/power/test_cost.h"
#include "lcpsh/procedure/tester_timing.h"
#include "lcpsh/sim/grade.h"

typedef struct Constraints Constraints;
typedef struct Snapshot Snapshot;
typedef struct FunctionalPower FunctionalPower; /* in state_power.h */
typedef struct SweepRecord SweepRecord;

/* The last answer of deep_faults_find() for a defect, which takes a search. */
typedef struct {
  const Procedure *procedure;
  const bool *of; /* for each fault */
} DeepFaults;

/* What is known of a design's layout. Each may be NULL; see state_layout.h. */
typedef struct {
  const Layout *layout;
  const SupplySettings *supply;
  const double *wires; /* from SPEF, for the first `wire_count` nets, as spef_read() gives them */
  int wire_count;
  const Grid *grid; /* of the first two */
} Physical;

typedef struct {
  const Netlist *netlist; /* the plan's, or a copy that knows the layout */
  Physical physical;
  const char *path;       /* of its first file */
  const Circuit *circuit; /* these two are NULL for a .bench design */
  const ScanPlan *plan;
  DftSignals signals;
  Snapshot *snapshots;
  uint8_t *untestable_class[DEFECT_COUNT]; /* see fault_classes.c */
  DeepFaults *deep[DEFECT_COUNT];
  bool derived; /* from the design before it, which it then owns */
} Design;

/* What a guide depends on. */
typedef struct {
  int64_t shifting;                     /* a checksum of the chains */
  int64_t least_unsafe[FURTHER_LIMITS]; /* 0 without that limit */
} GuideKey;

/* A procedure and a fault list, and what has been compiled from them. */
typedef struct {
  const Procedure *procedure;
  const Exclusions *exclusions; /* NULL if there are none */
  const Model *model;
  int all_targets; /* the model's, with those that the exclusions hide */
  LIST(const PowerMeter *) meters;
  LimitGuide guide; /* the last that was made */
  GuideKey guided;
  ShiftMemo *shift_memo;
  uint8_t *proof_holds; /* for each untestable fault: see fault_classes.c */
} Setup;

typedef struct {
  const PowerMetric *metric;
  const GateSet *part; /* NULL for the whole design */
  const int64_t *power;
  int64_t shifting; /* of shift cycles: a checksum of the chains, and their test */
  ChainTest test;
} Measurement;

/* Patterns under one procedure, and what simulating them has shown. */
typedef struct {
  const Patterns *patterns;
  const Patterns *responses;   /* those that the patterns' file expects, or NULL */
  const Patterns *completions; /* a fully specified pattern for each cube, or NULL */
  int cubes;                   /* the patterns that have X bits */
  int sequence;                /* so many of the last patterns are one: see pattern_sequence.h */
  const Grades *grades;
  LIST(Measurement) measurements;
  const uint8_t *clock_credit; /* see fault_classes_credit_clocks() */
  const uint8_t *regrouped;    /* see hardware_regrouped_faults() */
} TestSet;

/* They hold for one procedure. */
typedef struct {
  int count;
  uint8_t of[]; /* a Verdict for each target, hidden ones included */
} Verdicts;

static inline size_t verdicts_size(const Verdicts *verdicts) {
  return sizeof *verdicts + (size_t)verdicts->count;
}

/* Each part after `design` has a row in parts.c. */
typedef struct {
  Runtime *runtime;
  void *scratch;
  Library *library; /* the last one read, or NULL; it and those before it last for the session */
  Technology *technology; /* NULL until a LEF is read. No session file keeps it. */
  Design *design;         /* NULL until one is read; `setup` and `chains` come with it */
  Setup *setup;
  Chains *chains;
  TestSet *tests;              /* NULL until patterns are generated or read */
  Verdicts *verdicts;          /* NULL if nothing is known */
  PowerBounds *bounds;         /* likewise */
  LinearModel *guard;          /* NULL until one is fitted under this procedure */
  SweepRecord *sweep;          /* NULL until one is run on this design */
  TesterTiming *timing;        /* NULL for the defaults; it carries over to a derived design */
  Constraints *constraints;    /* NULL until an SDC file is read */
  PlainCosts *ungrouped;       /* what group_chains found; NULL unless the patterns come from it */
  Limits *limits;              /* NULL if there are none; the design owns their regions */
  FunctionalPower *functional; /* NULL until it is measured */
  uint64_t seed;
} State;

/* Starts afresh with a design that was made under `scratch`. The design that it replaces is freed,
 * unless the new one's circuit is that one's or a copy of it. */
void state_set_design(State *state, Design *design);

/* Copies both; `exclusions` may be NULL. */
Setup *setup_create(void *owner, const Procedure *procedure, const Exclusions *exclusions);

/* Copies the procedure. Patterns are converted to it, and verdicts that it voids are dropped. */
void state_set_procedure(State *state, const Procedure *procedure);
void state_set_test_kind(State *state, TestKind kind);

/* The most cycles of a pattern; 0 for the number that suits the design. */
void state_set_depth(State *state, int depth);

/* Copies the exclusions, which may be NULL. What is known of each fault is kept. */
void state_set_exclusions(State *state, const Exclusions *exclusions);

/* Forgets the patterns, and the schedule and the freedom not to pulse a clock that came with them.
 */
void state_clear_patterns(State *state);

/* Each takes the sets that it is given, which must be new. The last two may be NULL. Appended
 * patterns go before a sequence. */
void state_set_patterns(State *state, Patterns *patterns, Patterns *responses,
                        Patterns *completions);
void state_append_patterns(State *state, Patterns *patterns, Patterns *responses,
                           Patterns *completions);

/* The same, for patterns of which the last `sequence` are one. It goes after the state's own. */
void state_append_tests(State *state, Patterns *patterns, Patterns *responses,
                        Patterns *completions, int sequence);

/* Makes a sequence of the last patterns that have just been set: of `count`, or of those after the
 * last that has early cycles. */
void state_mark_sequence(State *state, int count);

/* Puts a copy of the tests, which may be NULL, in place. It has nothing cached. */
void state_copy_tests(State *state, const TestSet *tests);

/* A copy for one of those two to take; NULL for NULL. */
Patterns *state_copy_rows(const State *state, const Patterns *rows);

/* Each fails, saying what to do, unless the state has what it names. */
void state_need_design(const State *state);
void state_need_patterns(const State *state);
void state_need_row(const State *state, int row); /* the pattern of that number */
void state_need_filled(const State *state);
void state_need_limit(const State *state);
void state_need_safe(const State *state); /* patterns, none of them unsafe */

static inline const Netlist *state_netlist(const State *state) {
  return state->design->netlist;
}

static inline const Procedure *state_procedure(const State *state) {
  return state->setup->procedure;
}

static inline bool state_excludes(const State *state, int fault) {
  return exclusions_have(state->setup->exclusions, fault);
}

/* The faults that are not excluded. */
int state_fault_count(const State *state);

static inline int state_pattern_count(const State *state) {
  return state->tests ? state->tests->patterns->count : 0;
}

/* The number of patterns if there is no sequence. */
static inline int state_sequence_start(const State *state) {
  return state->tests ? state->tests->patterns->count - state->tests->sequence : 0;
}

const Model *state_model(const State *state);

/* Is there a limit of any kind? */
static inline bool state_limited(const State *state) {
  return state->limits;
}

/* That on the whole design's launch power. It may have no metric. */
static inline Limit state_limit(const State *state) {
  return limits_launch(state->limits);
}

/* That of a metric on the whole design. Likewise. */
static inline Limit state_limit_on(const State *state, const PowerMetric *metric) {
  return limits_on(state->limits, metric);
}

/* As limits_with(). */
static inline void state_set_limit(State *state, Limit limit) {
  state->limits = limits_with(state->scratch, state->limits, limit);
}

static inline State state_without_limits(const State *state) {
  State copy = *state;
  copy.limits = NULL;
  return copy;
}

/* All the limits, for people to read: "wsa 1111.6, shift 25%". */
const char *state_limits_text(const State *state);

/* A plain meter for the whole design, whatever the limits. */
const PowerMeter *state_meter(const State *state, const PowerMetric *metric);

/* The launch limit's metric, or else the drop if that is limited, or else WSA. */
const PowerMetric *state_metric(const State *state);

/* With a meter for all the limits, which can take some solutions of the grid to make. */
Context state_context(const State *state);

/* Without the limits, for work that only simulates. */
Context state_grading_context(const State *state);

/* Replaces the verdicts by a copy that the caller may change. */
uint8_t *state_edit_verdicts(State *state);

/* Takes the verdicts of a state on the same design, whose targets may be numbered otherwise. */
void state_carry_verdicts(State *state, const State *old);

/* The functions below need patterns. */

/* Fully specified patterns that the current ones are part of, or NULL if none are known. */
const Patterns *state_completions(const State *state);

/* Specifies what bits of the cubes it takes for no fill to make them illegal (see model.h). */
void state_settle_cubes(State *state);

/* Fault-simulates the patterns, unless that has been done and `afresh` is false. Whatever they
 * detect before a sequence is known to be testable from then on. */
const Grades *state_grade(State *state, bool afresh);

/* Each pattern's power; for a cube, an upper bound. */
const int64_t *state_power(const State *state, const PowerMetric *metric);
int64_t state_peak(const State *state, const PowerMetric *metric);

bool state_is_cube(const State *state, int row);

/* Is the pattern above any limit? A cube is not, since that depends on its fill. So do the shift
 * cycles of the pattern after one. */
bool state_is_unsafe(const State *state, int row);

/* How many patterns are. */
int state_unsafe_count(const State *state);

#endif
