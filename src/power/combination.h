/* The inside of a combined meter: a term for each limit, in each cycle that it covers. */
#ifndef LCPSH_COMBINATION_H
#define LCPSH_COMBINATION_H

#include "lcpsh/power/drop_watch.h"

typedef struct {
  LimitSum sum;
  const PowerMeter *meter;  /* for blocks; NULL for a limit on shift, or of a bank */
  const LimitPair *sources; /* those of its bank, if it is in one */
  int cell;                 /* and its place there */
  double unit;              /* the share of the limit that one unit of power uses */
} LimitTerm;

/* A pair of a term that a tracker follows by events. */
typedef struct {
  LimitPair pair;
  int term;
  const int32_t *weights; /* of a bank's source, for the terms from `term` on; or NULL */
} Watch;

/* The terms of the watched cells' drops in one cycle. They share their pairs, and their sums have
 * none. */
typedef struct {
  int first;
  const LimitPair *sources;
} Bank;

struct Combination {
  const Limits *limits;
  LimitGuide guide;
  int source_count; /* of a bank */
  LIST(Bank) banks;
  int count;
  LimitTerm *terms;
  int summed;        /* the term that is the tracker's own `toggles`, or -1 */
  ChainLinks *links; /* or NULL */
  LIST(Watch) watches;
  Groups node_watches; /* for each node, the watches that read it */
};

/* The limit of every combined meter. */
enum { COMBINED_LIMIT = 1000000000 };

/* combined_meter.c */
extern const PowerMetric combined_metric;

#endif
