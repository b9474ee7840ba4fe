/* A few cells, whose drops a search follows as weighted sums of what switches. */
#ifndef LCPSH_DROP_WATCH_H
#define LCPSH_DROP_WATCH_H

#include "lcpsh/power/drop_model.h"
#include "lcpsh/power/limits.h"

struct DropWatch {
  IntList cells;    /* places among the drop model's */
  int32_t *weights; /* at each of them, for each source. No cell's sum overflows. */
  double unit;      /* of those, in microvolts */
  int margin;       /* in microvolts: how far below the limit the sums must stay */
};

static inline const int32_t *watch_weights(const DropWatch *watch, int source) {
  return watch->weights + (ptrdiff_t)source * watch->cells.count;
}

/* The cells that random patterns show to be at risk under a limit, less those whose drop follows
 * another's. The context's meter is one of the drop. */
DropWatch *drop_watch_create(void *owner, const Context *context, int64_t limit);

/* With more cells. If it has one already, rounding let a pattern by, and the margin grows. */
DropWatch *drop_watch_extend(void *owner, const DropModel *drop, const DropWatch *watch,
                             const IntList *cells);

/* The highest sum that keeps to a limit in microvolts. */
int64_t drop_watch_limit(const DropWatch *watch, int64_t limit);

#endif
