/* A short path through many spots: along a Hilbert curve, and then with its crossings undone. */
#include "lcpsh/base/order.h"
#include "lcpsh/design/placement.h"

enum { CURVE_BITS = 16, LONGEST_REVERSAL = 100, MOST_PASSES = 8 };

static int64_t place_on_curve(int64_t x, int64_t y) {
  int64_t place = 0;
  for (int64_t half = 1 << (CURVE_BITS - 1); half > 0; half /= 2) {
    bool right = x & half;
    bool upper = y & half;
    place += half * half * (upper ? 1 + right : 3 * right);
    int64_t turned = right ? ~x : x;
    x = upper ? x : right ? ~y : y;
    y = upper ? y : turned;
  }
  return place;
}

/* Reverses stretches where that shortens the path. Returns whether any did. */
static bool improve(const Runtime *runtime, const Spot *spots, int *order, int count) {
  bool improved = false;
  for (int first = 1; first < count; first++) {
    runtime_poll(runtime);
    for (int last = first + 1; last < count - 1 && last < first + LONGEST_REVERSAL; last++) {
      Spot before = spots[order[first - 1]];
      Spot after = spots[order[last + 1]];
      if (spot_distance(before, spots[order[last]]) + spot_distance(spots[order[first]], after) >=
          spot_distance(before, spots[order[first]]) + spot_distance(spots[order[last]], after))
        continue;
      for (int low = first, high = last; low < high; low++, high--) {
        int item = order[low];
        order[low] = order[high];
        order[high] = item;
      }
      improved = true;
    }
  }
  return improved;
}

static int *tour_through(void *owner, const Runtime *runtime, const Spot *spots, int count) {
  int *order = order_identity(owner, count);
  if (count == 0)
    return order;
  Box box = {spots[0], spots[0]};
  for (int i = 1; i < count; i++)
    box = box_round_both(box, (Box){spots[i], spots[i]});
  Spot size = {box.high.x - box.low.x, box.high.y - box.low.y};
  Length side = 1 + (size.x > size.y ? size.x : size.y);
  int64_t *key = MEM_ARRAY(order, int64_t, count);
  for (int i = 0; i < count; i++)
    key[i] = place_on_curve(((spots[i].x - box.low.x) << CURVE_BITS) / side,
                            ((spots[i].y - box.low.y) << CURVE_BITS) / side);
  order_by_key(key, order, count, key);
  mem_free(key);
  for (int pass = 0; pass < MOST_PASSES && improve(runtime, spots, order, count);)
    pass++;
  return order;
}

void tour_runs(void *scratch, const Runtime *runtime, const Spot *spots, const int64_t *key,
               int *items, int count) {
  Spot *own = MEM_ARRAY(scratch, Spot, count);
  const int *given = mem_copy(own, items, count, sizeof(int));
  for (int first = 0, end = 0; first < count; first = end) {
    for (; end < count && key[given[end]] == key[given[first]]; end++)
      own[end] = spots[given[end]];
    const int *tour = tour_through(own, runtime, own + first, end - first);
    for (int i = 0; i < end - first; i++)
      items[first + i] = given[first + tour[i]];
  }
  mem_free(own);
}

Length tour_length(const Spot *spots, const int *items, int count) {
  Length length = 0;
  for (int i = 1; i < count; i++)
    length += spot_distance(spots[items[i - 1]], spots[items[i]]);
  return length;
}
