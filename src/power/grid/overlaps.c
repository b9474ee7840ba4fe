/* Finds the conductors that touch, by sorting each layer's into square bins. */
#include "conductors.h"

#include "lcpsh/base/order.h"

#include <math.h>

/* Real wiring makes a few comparisons for each conductor. */
enum { MOST_BINS_ACROSS = 2048, WORK_PER_CONDUCTOR = 4000, LEAST_WORK = 10000000 };

typedef struct {
  Metal *metal;
  const Runtime *runtime;
  int64_t work; /* that is left */
  Spot origin;
  Length side;
  int across;
} Binning;

static void spend(Binning *binning, int64_t work) {
  runtime_poll(binning->runtime);
  binning->work -= work;
  if (binning->work < 0)
    fail(ERROR_FORMAT, "E534", "too many shapes of the supply nets lie on top of one another");
}

static Spot bin_at(const Binning *binning, Spot spot) {
  return (Spot){(spot.x - binning->origin.x) / binning->side,
                (spot.y - binning->origin.y) / binning->side};
}

static Contact contact_at(const Metal *metal, int index, Spot spot) {
  return (Contact){index, along_of(&metal->conductors.items[index], spot)};
}

/* Strips that are staggered meet at both ends of what they share. */
static void link_side_by_side(Metal *metal, int a, int b, Box shared) {
  Link ends = {.ends = {contact_at(metal, a, shared.low), contact_at(metal, b, shared.low)}};
  LIST_PUSH(metal, metal->links, ends);
  ends = (Link){.ends = {contact_at(metal, a, shared.high), contact_at(metal, b, shared.high)}};
  LIST_PUSH(metal, metal->links, ends);
}

static Spot nearest_in(Box box, Spot spot) {
  return box_between(box_between(spot, box.low).high, box.high).low;
}

/* A via's current enters at its centre, or as near to that as the strip goes. */
static void link_pair(Metal *metal, int a, int b, Box shared) {
  const Conductor *first = &metal->conductors.items[a];
  const Conductor *second = &metal->conductors.items[b];
  Spot spot = second->kind == CONDUCTOR_LANDING ? nearest_in(shared, box_centre(second->shape.box))
                                                : box_centre(shared);
  if (first->kind == CONDUCTOR_STRIP && second->kind == CONDUCTOR_PAD)
    LIST_PUSH(
        metal, metal->fed,
        (Link){.ends = {contact_at(metal, a, shared.low), contact_at(metal, a, shared.high)}});
  else if (second->kind == CONDUCTOR_STRIP && first->is_vertical == second->is_vertical)
    link_side_by_side(metal, a, b, shared);
  else
    LIST_PUSH(metal, metal->links,
              (Link){.ends = {contact_at(metal, a, spot), contact_at(metal, b, spot)}});
}

/* Each pair is linked in the bin that has the lower left corner of what they share. */
static void compare(const Binning *binning, int a, int b, int bin) {
  const Conductor *all = binning->metal->conductors.items;
  Box one = all[a].shape.box;
  Box other = all[b].shape.box;
  Box shared = {box_between(one.low, other.low).high, box_between(one.high, other.high).low};
  if (shared.low.x > shared.high.x || shared.low.y > shared.high.y)
    return;
  Spot home = bin_at(binning, shared.low);
  if (home.y * binning->across + home.x == bin)
    link_pair(binning->metal, all[a].kind <= all[b].kind ? a : b,
              all[a].kind <= all[b].kind ? b : a, shared);
}

static void link_layer(Binning *binning, const int *members, int count) {
  const Conductor *all = binning->metal->conductors.items;
  Box extent = all[members[0]].shape.box;
  for (int i = 1; i < count; i++)
    extent = box_round_both(extent, all[members[i]].shape.box);
  Spot size = {extent.high.x - extent.low.x, extent.high.y - extent.low.y};
  binning->origin = extent.low;
  binning->across = min_int((int)sqrt(count) + 1, MOST_BINS_ACROSS);
  binning->side = (size.x > size.y ? size.x : size.y) / binning->across + 1;
  void *scratch = mem_scope(binning->metal);
  IntList bins = {0};
  IntList entries = {0};
  for (int i = 0; i < count; i++) {
    Spot low = bin_at(binning, all[members[i]].shape.box.low);
    Spot high = bin_at(binning, all[members[i]].shape.box.high);
    spend(binning, (high.x - low.x + 1) * (high.y - low.y + 1));
    for (Length y = low.y; y <= high.y; y++)
      for (Length x = low.x; x <= high.x; x++) {
        LIST_PUSH(scratch, bins, (int)(y * binning->across + x));
        LIST_PUSH(scratch, entries, members[i]);
      }
  }
  int bin_count = binning->across * binning->across;
  Groups groups = order_groups(scratch, bins.items, entries.items, bins.count, bin_count);
  for (int bin = 0; bin < bin_count; bin++)
    for (int at = groups.start[bin]; at < groups.start[bin + 1]; at++) {
      spend(binning, at - groups.start[bin]);
      for (int before = groups.start[bin]; before < at; before++)
        compare(binning, groups.items[before], groups.items[at], bin);
    }
  mem_free(scratch);
}

void metal_link_overlaps(Metal *metal, const Runtime *runtime) {
  int count = metal->conductors.count;
  int *plane = MEM_ARRAY(metal, int, count);
  int planes = 0;
  for (int i = 0; i < count; i++) {
    plane[i] = 2 * metal->conductors.items[i].shape.layer + metal->conductors.items[i].is_power;
    planes = max_int(planes, plane[i] + 1);
  }
  Groups groups = order_groups(plane, plane, NULL, count, planes);
  Binning binning = {metal, runtime, .work = LEAST_WORK + (int64_t)WORK_PER_CONDUCTOR * count};
  for (int i = 0; i < planes; i++)
    if (groups.start[i] < groups.start[i + 1])
      link_layer(&binning, groups.items + groups.start[i], groups.start[i + 1] - groups.start[i]);
  mem_free(plane);
}
