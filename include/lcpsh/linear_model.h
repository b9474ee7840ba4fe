/* Gulve and Singh's estimate of launch power: a constant, plus a coefficient for each input of the
 * combinational logic that changes. Those are the primary inputs and then the scan cells. */
#ifndef LCPSH_LINEAR_MODEL_H
#define LCPSH_LINEAR_MODEL_H

#include "lcpsh/context.h"

/* One block without pointers but the metric. It holds for one protocol. The terms are whole
 * multiples of `unit`, so that an adder computes just what the model says. */
typedef struct {
  const PowerMetric *metric;
  int samples; /* the vector pairs that it was fitted to */
  /* Its error on as many other pairs, in percent of their mean power. */
  double rms_error;
  double worst_error;
  double unit; /* a power of two */
  int64_t constant;
  int count;
  int64_t coefficient[];
} LinearModel;

static inline size_t linear_model_size(const LinearModel *model) {
  return sizeof *model + (size_t)model->count * sizeof *model->coefficient;
}

/* Fits the power under the context's meter, by recursive least squares on random vector pairs.
 * With `samples` 0 their number suits the design. */
LinearModel *linear_model_fit(void *owner, const Context *context, int samples);

/* The most that the coefficients of the changing inputs may add up to, for an estimate within
 * `limit`. It may be negative. */
int64_t linear_model_allowance(const LinearModel *model, double limit);

#endif
