/* The conductors of the supply nets: their wires, vias and pads, and the cells' own rails. */
#include "conductors.h"

#include "lcpsh/base/order.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  Metal *metal;
  const Layout *layout;
  const SupplySettings *settings;
  Rail *rails; /* for each net */
} Gathering;

static int add_conductor(Metal *metal, Conductor conductor) {
  Box box = conductor.shape.box;
  conductor.is_vertical = box.high.y - box.low.y > box.high.x - box.low.x;
  if (conductor.kind == CONDUCTOR_STRIP && (box.high.x == box.low.x || box.high.y == box.low.y))
    conductor.kind = CONDUCTOR_LANDING;
  LIST_PUSH(metal, metal->conductors, conductor);
  return metal->conductors.count - 1;
}

static int add_of_net(const Gathering *work, int net, Shape shape, ConductorKind kind) {
  return add_conductor(work->metal,
                       (Conductor){shape, kind, work->rails[net] == RAIL_POWER, .net = net});
}

static Contact centre_of(const Metal *metal, int index) {
  const Conductor *conductor = &metal->conductors.items[index];
  return (Contact){index, along_of(conductor, box_centre(conductor->shape.box))};
}

static bool is_overridden(const SupplySettings *settings, int layer) {
  for (int i = 0; i < settings->ohms.count; i++)
    if (settings->ohms.items[i].index == layer)
      return true;
  return false;
}

static double via_ohms(const Gathering *work, const ViaType *type) {
  if (type->ohms > 0 && !is_overridden(work->settings, type->cut_layer))
    return type->ohms;
  double cut = type->cut_layer == NO_LAYER ? 0 : work->metal->layer_ohms[type->cut_layer];
  return (cut > 0 ? cut : USUAL_CUT_OHMS) / (type->cuts > 0 ? type->cuts : 1);
}

static void add_via(const Gathering *work, const Via *via) {
  const ViaType *type = &work->layout->technology.vias.items[via->type];
  if (work->rails[via->net] == RAIL_UNKNOWN || type->landings[0].layer == NO_LAYER)
    return;
  Link link = {.ohms = via_ohms(work, type)};
  for (int side = 0; side < 2; side++) {
    Shape landing = {type->landings[side].layer,
                     box_placed(type->landings[side].box, via->orientation, via->spot)};
    link.ends[side].conductor = add_of_net(work, via->net, landing, CONDUCTOR_LANDING);
  }
  LIST_PUSH(work->metal, work->metal->links, link);
}

/* A narrow cell's rail is taller than it is long. */
static void add_component(const Gathering *work, int index, int rail) {
  Metal *metal = work->metal;
  const Component *component = &work->layout->components.items[index];
  const Macro *macro = &work->layout->technology.macros.items[component->macro];
  Contact *tap = &metal->taps[2 * (ptrdiff_t)index + rail];
  tap->conductor = -1;
  for (int i = 0; component->is_placed && i < macro->supply[rail].count; i++) {
    Shape shape = macro->supply[rail].items[i];
    shape.box = component_box(work->layout, component, shape.box);
    int added = add_conductor(metal, (Conductor){shape, CONDUCTOR_STRIP, rail, .net = NO_NET_NAME});
    if (!macro->is_block)
      metal->conductors.items[added].is_vertical = component->orientation % 2;
    if (i == 0)
      *tap = centre_of(metal, added);
    else if (macro->is_block)
      LIST_PUSH(metal, metal->links, (Link){.ends = {*tap, centre_of(metal, added)}});
  }
}

static bool box_has(Box box, Spot spot) {
  return box.low.x <= spot.x && spot.x <= box.high.x && box.low.y <= spot.y && spot.y <= box.high.y;
}

static void add_named_pad(const Gathering *work, const SupplyPad *pad) {
  const Layout *layout = work->layout;
  int highest = NO_LAYER;
  for (int i = 0; i < layout->wires.count; i++) {
    const Wire *wire = &layout->wires.items[i];
    if (wire->net != pad->net || (pad->layer != NO_LAYER && wire->shape.layer != pad->layer))
      continue;
    if (pad->is_whole_layer)
      add_of_net(work, pad->net, wire->shape, CONDUCTOR_PAD);
    if ((pad->is_whole_layer || box_has(wire->shape.box, pad->spot)) && wire->shape.layer > highest)
      highest = wire->shape.layer;
  }
  const char *net = names_text(layout->net_names, pad->net);
  if (highest == NO_LAYER && pad->is_whole_layer)
    fail(ERROR_USAGE, "E532", "%.200s has no wire on %.200s", net,
         layout->technology.layers.items[pad->layer].name);
  if (highest == NO_LAYER)
    fail(ERROR_USAGE, "E533", "%.200s has no wire at (%g, %g), so it cannot have a pad there", net,
         length_microns(pad->spot.x), length_microns(pad->spot.y));
  if (!pad->is_whole_layer)
    add_of_net(work, pad->net, (Shape){highest, {pad->spot, pad->spot}}, CONDUCTOR_PAD);
}

static void add_pads(const Gathering *work) {
  const Layout *layout = work->layout;
  bool *is_named = MEM_ARRAY(work->rails, bool, layout->rails.count);
  for (int i = 0; i < work->settings->pads.count; i++) {
    const SupplyPad *pad = &work->settings->pads.items[i];
    is_named[pad->net] = true;
    if (work->rails[pad->net] != RAIL_UNKNOWN)
      add_named_pad(work, pad);
  }
  for (int i = 0; i < layout->pads.count; i++) {
    const Wire *pad = &layout->pads.items[i];
    if (work->rails[pad->net] != RAIL_UNKNOWN && !is_named[pad->net])
      add_of_net(work, pad->net, pad->shape, CONDUCTOR_PAD);
  }
}

/* Merging. */

enum { KEY_WIDTH = 3, KEY_START, KEY_FIELDS, MOST_COVERS = 256 };

/* Strips with one centre line are adjacent in this order: the widest first, and of those the
 * lowest. */
typedef struct {
  Length line[KEY_FIELDS];
  int conductor;
} StripKey;

static int compare_keys(const void *first, const void *second) {
  const StripKey *a = first;
  const StripKey *b = second;
  for (int i = 0; i < KEY_FIELDS; i++)
    if (a->line[i] != b->line[i])
      return a->line[i] < b->line[i] ? -1 : 1;
  return a->conductor - b->conductor;
}

static StripKey key_of(const Conductor *strip, int index) {
  Box box = strip->shape.box;
  Length low = strip->is_vertical ? box.low.x : box.low.y;
  Length high = strip->is_vertical ? box.high.x : box.high.y;
  return (StripKey){{strip->shape.layer, 2 * strip->is_power + strip->is_vertical, low + high,
                     low - high, along_of(strip, box.low)},
                    index};
}

static bool agree(const StripKey *a, const StripKey *b, int fields) {
  return memcmp(a->line, b->line, (size_t)fields * sizeof(Length)) == 0;
}

static Length end_of(const Conductor *strip) {
  return along_of(strip, strip->shape.box.high);
}

/* A strip that lies within a wider one, as a cell's rail may, adds no metal. `kept` are the strips
 * of its line so far. */
static int find_cover(const Conductor *all, const StripKey *kept, int count, const StripKey *key) {
  for (int i = 0; i < count && i < MOST_COVERS; i++)
    if (kept[i].line[KEY_START] <= key->line[KEY_START] &&
        end_of(&all[key->conductor]) <= end_of(&all[kept[i].conductor]))
      return kept[i].conductor;
  return key->conductor;
}

/* For each conductor, the first of the strips that it is one with. That grows to cover them. */
static int *merge_strips(Metal *metal) {
  Conductor *all = metal->conductors.items;
  int *into = MEM_ARRAY(metal, int, metal->conductors.count);
  StripKey *keys = MEM_ARRAY(into, StripKey, metal->conductors.count);
  int count = 0;
  for (int index = 0; index < metal->conductors.count; index++) {
    into[index] = index;
    if (all[index].kind == CONDUCTOR_STRIP)
      keys[count++] = key_of(&all[index], index);
  }
  qsort(keys, (size_t)count, sizeof *keys, compare_keys);
  for (int line = 0, kept = 0, next = 0; next < count; next++) {
    StripKey key = keys[next];
    const StripKey *last = kept > 0 ? &keys[kept - 1] : NULL;
    line = last && agree(last, &key, KEY_WIDTH) ? line : kept;
    int host = find_cover(all, keys + line, kept - line, &key);
    if (host == key.conductor && last && agree(last, &key, KEY_START) &&
        key.line[KEY_START] <= end_of(&all[last->conductor]))
      host = last->conductor;
    all[host].shape.box = box_round_both(all[host].shape.box, all[key.conductor].shape.box);
    all[host].net = max_int(all[host].net, all[key.conductor].net);
    into[key.conductor] = host;
    if (host == key.conductor)
      keys[kept++] = key;
  }
  mem_free(keys);
  return into;
}

static void drop_merged(Metal *metal, int *into, int components) {
  int *place = MEM_ARRAY(into, int, metal->conductors.count);
  int kept = 0;
  for (int index = 0; index < metal->conductors.count; index++)
    if (into[index] == index) {
      place[index] = kept;
      metal->conductors.items[kept++] = metal->conductors.items[index];
    }
  metal->conductors.count = kept;
  for (int i = 0; i < 2 * metal->links.count; i++) {
    Contact *end = &metal->links.items[i / 2].ends[i % 2];
    end->conductor = place[into[end->conductor]];
  }
  for (Contact *tap = metal->taps; tap < metal->taps + 2 * (ptrdiff_t)components; tap++)
    tap->conductor = tap->conductor < 0 ? -1 : place[into[tap->conductor]];
  mem_free(into);
}

Metal *metal_gather(void *owner, Runtime *runtime, const Layout *layout,
                    const SupplySettings *settings) {
  Metal *metal = MEM_NEW(owner, Metal);
  Gathering work = {metal, layout, settings, MEM_ARRAY(metal, Rail, layout->rails.count)};
  for (int net = 0; net < layout->rails.count; net++)
    work.rails[net] = layout_rail(layout, settings, net);
  metal->layer_ohms = MEM_ARRAY(metal, double, layout->technology.layers.count);
  for (int layer = 0; layer < layout->technology.layers.count; layer++)
    metal->layer_ohms[layer] = layout->technology.layers.items[layer].ohms;
  for (int i = 0; i < settings->ohms.count; i++)
    metal->layer_ohms[settings->ohms.items[i].index] = settings->ohms.items[i].value;
  for (int i = 0; i < layout->wires.count; i++)
    if (work.rails[layout->wires.items[i].net] != RAIL_UNKNOWN)
      add_of_net(&work, layout->wires.items[i].net, layout->wires.items[i].shape, CONDUCTOR_STRIP);
  for (int i = 0; i < layout->vias.count; i++)
    add_via(&work, &layout->vias.items[i]);
  metal->taps = MEM_ARRAY(metal, Contact, 2 * (int64_t)layout->components.count);
  for (int i = 0; i < 2 * layout->components.count; i++) {
    runtime_poll(runtime);
    add_component(&work, i / 2, i % 2);
  }
  add_pads(&work);
  drop_merged(metal, merge_strips(metal), layout->components.count);
  return metal;
}
