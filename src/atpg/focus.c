/* Keeping implications inside the logic that the targets depend on. Without this, one control
 * signal sets off thousands of implications in logic that has nothing to do with the fault.
 *
 * A node out of focus has both of its literals marked as holding. That satisfies every clause that
 * it is in, so propagation needs no test of its own. */
#include "search_state.h"

static void blur(Search *search, int node) {
  Literal one = literal_of(node, 0);
  search->in_focus[node] = false;
  if (!search_assigned(search, one))
    search->holds[one] = search->holds[one ^ 1] = 1;
}

static inline void sharpen(Search *search, int node) {
  Literal one = literal_of(node, 0);
  if (search->in_focus[node])
    return;
  search->in_focus[node] = true;
  search->focus.items[search->focus.count++] = node;
  if (search->holds[one] && search->holds[one ^ 1])
    search->holds[one] = search->holds[one ^ 1] = 0;
}

void search_narrow(Search *search) {
  search_reset(search);
  for (int node = 0; !search->narrowed && node < search->model.node_count; node++)
    blur(search, node);
  while (search->focus.count > 0)
    blur(search, search->focus.items[--search->focus.count]);
  search->narrowed = true;
}

void search_focus_on(Search *search, const Target *target) {
  const Model *model = &search->model;
  int next = search->focus.count;
  if (next == 0 || target->stem != search->stem) {
    cone_mark(search->cone, target->stem, NULL);
    for (int place = 0; place < search->cone->count; place++)
      sharpen(search, search->cone->nodes[place]);
  }
  sharpen(search, literal_node(target->condition));
  sharpen(search, literal_node(target->needs));
  for (; next < search->focus.count; next++) {
    int node = search->focus.items[next];
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      sharpen(search, literal_node(model->fanin[edge]));
  }
}

void search_widen(Search *search) {
  search_reset(search);
  for (int node = 0; search->narrowed && node < search->model.node_count; node++)
    sharpen(search, node);
  search->focus.count = 0;
  search->narrowed = false;
}

bool search_sees(const Search *search, int node) {
  return !search->narrowed || search->in_focus[node];
}
