/* The inside of the structural search, shared by its propagation, learning and decisions.
 *
 * Its variables are the model's nodes; then, for the fault frame, each node's faulty value; then
 * whether each node carries the fault effect. The last two kinds count only inside the cone of the
 * present stem, and their clauses are read off the circuit instead of being stored. */
#ifndef LCPSH_SEARCH_STATE_H
#define LCPSH_SEARCH_STATE_H

#include "lcpsh/atpg/search.h"
#include "lcpsh/base/self_checks.h"
#include "lcpsh/sim/propagation.h"

enum {
  LEVEL_CONSTANT, /* true of the circuit */
  LEVEL_PATTERN,  /* follows from the accepted faults */
  LEVEL_TARGET    /* follows from the present fault too; decisions come above this */
};

/* Why a literal holds. If `first` is a literal, it and `second` (unless NO_LITERAL) hold and imply
 * it. Otherwise `first` is a kind of clause, and `second` says which. */
typedef struct {
  int first;
  int second;
} Reason;

enum {
  REASON_NONE = -1,
  REASON_GATE = -2,        /* the long clause of an AND node */
  REASON_FAULTY_GATE = -3, /* that of its faulty copy */
  REASON_ONWARD = -4,      /* a node that carries the effect passes it on */
  REASON_LASTING = -5,     /* a learned clause of each store */
  REASON_PASSING = -6
};

typedef struct {
  Reason reason;
  int level;
} Assignment;

/* A clause of the gates that may have become unit. */
typedef struct {
  int implication;
  Literal cause;
} Firing;

enum { WAVE_FIRINGS = 512 };

/* Learned clauses. Each is its size, a link for each of its two watches, and its literals, of which
 * the first two are watched. Offset 0 ends a list. */
enum { CLAUSE_SIZE, CLAUSE_LINKS, CLAUSE_LITERALS = 3 };

typedef struct {
  IntList words;
  int *watching; /* for each literal, the first clause that watches it */
  int kind;      /* of Reason */
} ClauseStore;

/* The variables of recent conflicts, most active first. */
typedef struct {
  float *score;
  int *place; /* 1 + the index in `heap`, or 0 */
  IntList heap;
  IntList bumped;
  float step;
} Activity;

typedef struct {
  int pattern_number; /* in which `work` was charged */
  int work;
} Charge;

/* What the last try stumbled on. */
typedef struct {
  int64_t since;     /* the search's work when it began */
  IntList variables; /* of its conflicts */
  IntList required;  /* the requirements in its only conflict; none if they may not be all */
  Literal root;      /* the one literal of the target from which that follows, or NO_LITERAL */
  Charge *charges;   /* for each variable */
} Blame;

struct Search {
  Model model;
  const int *cost;
  Implications implications;
  VectorSim *vector;
  int64_t work;
  int64_t checkable; /* tests and clauses so far, in a build with self-checks */

  uint8_t *holds; /* for each literal */
  Assignment *assignments;
  Literal *trail;
  int trail_count;
  int propagated;
  LIST(Firing) firings; /* scratch for a wave of propagation */
  IntList level_start;  /* in the trail, of each level above LEVEL_CONSTANT */
  Literal failed;       /* in a conflict: the literal that could not be assigned */
  Reason failed_reason;

  /* The present target. */
  int stem;
  IntList needs;
  Literal *conditions;
  VectorMark before;
  Cone *cone;
  bool cone_active;
  int faulty_offset;  /* from a node to its faulty variable */
  int carry_offset;   /* and to its carrying variable */
  Literal *as_faulty; /* each node's value under the fault */
  bool *feeds_cone;
  int *path_cost; /* of reaching an observed node from each node of the cone */
  Propagation *propagation;

  int pattern_number;
  int *secured;  /* == pattern_number for the stems that the requirements make observable */
  int *dead_end; /* == pattern_number for the nodes from which they block every path */
  int *path;     /* scratch for the screen */

  Blame blame;

  bool narrowed;
  bool *in_focus;
  IntList focus;

  /* Decisions. */
  IntList wishes; /* the first decisions; see search_try_further() */
  int path_head;
  const bool *trusted; /* NULL, or for each node: the path may stop before it; see search_solve() */
  IntList unjustified; /* literals that may be */
  IntList upset;       /* the requirements that the vector has lost during the try, or had lost */
  int examined;        /* the trail below this has been offered to `unjustified` */
  int applied;         /* and the columns below this have been written to the vector */
  bool stale;          /* a backjump has voided the four fields above */
  Literal needed_x; /* the value of an X source for which the last search gave up, or NO_LITERAL */
  IntList supposed; /* values of X sources that it may rely on */
  Activity activity;
  uint8_t *last_sign; /* of each variable that has been active */

  /* Learning. */
  ClauseStore lasting; /* about the fault-free circuit: kept for the pattern */
  ClauseStore passing; /* the rest: kept for the target */
  bool *watched;       /* for each literal: a clause of either store may watch it */
  IntList units;       /* lasting clauses of one literal, not yet at LEVEL_PATTERN */
  Facts facts;         /* the short lasting clauses of a narrowed search */
  IntList learned;
  IntList causes;
  bool *seen;
};

static inline int search_level(const Search *search) {
  return search->level_start.count;
}

static inline bool search_assigned(const Search *search, Literal literal) {
  return search->holds[literal] | search->holds[literal ^ 1];
}

static inline Literal faulty_literal(const Search *search, Literal literal) {
  return search->as_faulty[literal_node(literal)] ^ (literal & 1);
}

static inline Literal carry_literal(const Search *search, int node) {
  return literal_of(node + search->carry_offset, 0);
}

/* search_target.c. Propagates what has been added at LEVEL_PATTERN. */
void search_end_target(Search *search);

/* propagate.c. Both return false on a conflict, which `failed` then describes. */
bool search_assign(Search *search, Literal literal, Reason reason);
bool search_propagate(Search *search);
void search_open_level(Search *search);
void search_backtrack(Search *search, int level);

/* learn.c. Learns from the conflict, jumps back, and asserts what it learned. */
void search_learn(Search *search);
/* For a conflict at LEVEL_TARGET: fills in `blame`. If it all follows from one fault-free literal,
 * adds the opposite to `units`. */
void search_learn_refusal(Search *search);
void clause_store_init(Search *search, ClauseStore *store, int variables, int kind);
void clause_store_clear(ClauseStore *store);

/* search_check.c. Whether to check the next test or clause: each of a search's first, and then a
 * sample. A checkpoint's facts may be false, which is bad input and no broken invariant. */
static inline bool search_is_checked(Search *search) {
  enum { ALL_CHECKED = 200, CHECKS_APART = 16 };
  return SELF_CHECKS && search->model.node_count <= SELF_CHECKED_NODES &&
         !search->implications.source &&
         (++search->checkable <= ALL_CHECKED || search->checkable % CHECKS_APART == 0);
}

/* A simulation from scratch finds that the vector detects the target. */
void search_check_test(Search *search, const Target *target);

/* MiniSat finds no pattern that meets the requirements and breaks a fault-free clause. */
void search_check_clause(Search *search, const Literal *literals, int count);

/* activity.c */
void activity_init(Search *search, int variables);
void activity_bump(Search *search, int variable);
void activity_decay(Activity *activity);
void activity_restore(Activity *activity, int variable);
int activity_take(Activity *activity); /* -1 if there is none */
void activity_clear(Activity *activity);

/* decide.c. Searches above LEVEL_TARGET until the vector detects the target. */
Outcome search_solve(Search *search, int conflicts);

#endif
