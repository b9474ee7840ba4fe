#include "lcpsh/descent.h"

#include <string.h>

/* Flips a column, unless that loses a kept literal or takes the power above `ceiling`. Returns the
 * power that the flip gives or would give, or -1 if it is not allowed. */
static int64_t try_flip(Descent *descent, int column, int64_t ceiling) {
  VectorSim *vector = descent->vector;
  int node = vector->model->column_node[column];
  if (node == NO_NODE ||
      (descent->keep && descent->keep[literal_of(node, !vector->pattern[column])]))
    return -1;
  VectorMark mark = vector_sim_mark(vector);
  vector_sim_set(vector, column, !vector->pattern[column]);
  int64_t power = vector_sim_settle_keeping(vector, descent->keep)
                      ? power_of_vector(descent->meter, vector)
                      : -1;
  descent->work += vector->journal.count - mark.changes;
  if (power < 0 || power > ceiling)
    vector_sim_undo(vector, mark);
  return power;
}

int64_t descent_greedy(Descent *descent, int *cursor) {
  int64_t power = power_of_vector(descent->meter, descent->vector);
  for (int idle = 0; idle < descent->columns.count && power > descent->goal; idle++) {
    *cursor = (*cursor + 1) % descent->columns.count;
    int64_t flipped = try_flip(descent, descent->columns.items[*cursor], power);
    if (flipped >= 0 && flipped < power) {
      power = flipped;
      idle = 0;
    }
  }
  return power;
}

/* The mean rise of the flips that go uphill, which sets the scale of the steps allowed. */
static int64_t typical_rise(Descent *descent, int64_t power) {
  int64_t total = 0;
  int64_t rises = 0;
  for (int i = 0; i < descent->columns.count; i++) {
    int64_t flipped = try_flip(descent, descent->columns.items[i], -1);
    if (flipped > power) {
      total += flipped - power;
      rises++;
    }
  }
  return rises > 0 ? total / rises + 1 : 0;
}

int64_t descent_anneal(void *scratch, Descent *descent, int laps, Random *random) {
  VectorSim *vector = descent->vector;
  size_t width = (size_t)vector->model->width;
  int cursor = 0;
  int64_t power = descent_greedy(descent, &cursor);
  int64_t lowest = power;
  int64_t scale = power > descent->goal && laps > 0 ? typical_rise(descent, power) : 0;
  uint8_t *best = mem_copy(scratch, vector->pattern, vector->model->width, 1);
  for (int lap = 0; lap < laps && scale > 0 && lowest > descent->goal; lap++) {
    uint64_t allowance = (uint64_t)(scale * 100 / 100 * (laps - lap) / laps + 1);
    for (int i = 0; i < descent->columns.count; i++) {
      int64_t ceiling = power + (int64_t)(random_next(random) % allowance);
      int64_t flipped = try_flip(descent, descent->columns.items[i], ceiling);
      if (flipped >= 0 && flipped <= ceiling)
        power = flipped;
      vector_sim_forget(vector);
      if (power < lowest) {
        lowest = power;
        memcpy(best, vector->pattern, width);
      }
    }
  }
  if (lowest < power)
    vector_sim_load(vector, best);
  mem_free(best);
  power = descent_greedy(descent, &cursor);
  vector_sim_forget(vector);
  return power;
}
