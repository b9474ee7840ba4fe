/* A heap of the variables that the present target's conflicts have involved. */
#include "search_state.h"

static const float step_growth = 1.0F / 0.9F;
static const float largest_step = 1e20F;

void activity_init(Search *search, int variables) {
  Activity *activity = &search->activity;
  activity->score = MEM_ARRAY(search, float, variables);
  activity->place = MEM_ARRAY(search, int, variables);
  activity->heap.items = MEM_ARRAY(search, int, variables);
  activity->step = 1;
}

static void put(Activity *activity, int index, int variable) {
  activity->heap.items[index] = variable;
  activity->place[variable] = index + 1;
}

static void raise_from(Activity *activity, int index, int variable) {
  for (; index > 0; index = (index - 1) / 2) {
    int parent = activity->heap.items[(index - 1) / 2];
    if (activity->score[parent] >= activity->score[variable])
      break;
    put(activity, index, parent);
  }
  put(activity, index, variable);
}

void activity_bump(Search *search, int variable) {
  Activity *activity = &search->activity;
  if (activity->score[variable] == 0)
    LIST_PUSH(search, activity->bumped, variable);
  activity->score[variable] += activity->step;
  if (activity->place[variable])
    raise_from(activity, activity->place[variable] - 1, variable);
}

void activity_decay(Activity *activity) {
  activity->step *= step_growth;
  if (activity->step < largest_step)
    return;
  /* The small addition keeps every score above zero, which means "never bumped". */
  for (int i = 0; i < activity->bumped.count; i++) {
    float *score = &activity->score[activity->bumped.items[i]];
    *score = (*score + 1) / largest_step;
  }
  activity->step /= largest_step;
}

void activity_restore(Activity *activity, int variable) {
  if (!activity->place[variable])
    raise_from(activity, activity->heap.count++, variable);
}

int activity_take(Activity *activity) {
  if (activity->heap.count == 0)
    return -1;
  const int *heap = activity->heap.items;
  int top = heap[0];
  int count = --activity->heap.count;
  int last = heap[count];
  int index = 0;
  for (int child = 1; child < count; index = child, child = 2 * child + 1) {
    child += child + 1 < count && activity->score[heap[child + 1]] > activity->score[heap[child]];
    if (activity->score[heap[child]] <= activity->score[last])
      break;
    put(activity, index, heap[child]);
  }
  put(activity, index, last);
  activity->place[top] = 0;
  return top;
}

void activity_clear(Activity *activity) {
  for (int i = 0; i < activity->bumped.count; i++) {
    activity->score[activity->bumped.items[i]] = 0;
    activity->place[activity->bumped.items[i]] = 0;
  }
  activity->bumped.count = activity->heap.count = 0;
  activity->step = 1;
}
