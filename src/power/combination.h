/* The inside of a combined meter: a term for each limit, in each cycle that it covers. */
#ifndef LCPSH_COMBINATION_H
#define LCPSH_COMBINATION_H

#include "bank.h"

typedef struct {
  LimitSum sum;
  const PowerMeter *meter; /* for blocks; NULL for a limit on shift, or of a bank */
  const Bank *bank;        /* if it is in one; its sum then has no pairs */
  int cell;                /* and its place there */
  double unit;             /* the share of the limit that one unit of power uses */
} LimitTerm;

/* A pair of a term that a tracker follows by events. */
typedef struct {
  LimitPair pair;
  int term;
} Watch;

struct Combination {
  const Limits *limits;
  LimitGuide guide;
  IntList banks; /* the first term of each */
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
