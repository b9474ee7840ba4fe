#include "geometry.h"

#include <math.h>

enum { MOST_CUTS_IN_A_ROW = 10000 };

Length geometry_length(Geometry *geometry) {
  double most = (double)MOST_LENGTH / geometry->unit;
  return llround(words_number(geometry->words, -most, most) * geometry->unit);
}

Spot geometry_point(Geometry *geometry) {
  Words *words = geometry->words;
  bool is_enclosed = words_accept(words, "(");
  if (!words_accept(words, "*"))
    geometry->last.x = geometry_length(geometry);
  if (!words_accept(words, "*"))
    geometry->last.y = geometry_length(geometry);
  if (is_enclosed && words_at_number(words)) /* how far a wire goes past the point */
    words_take(words);
  if (is_enclosed)
    words_expect(words, ")");
  return geometry->last;
}

bool geometry_at_point(const Geometry *geometry) {
  return words_at(geometry->words, "(") || words_at_number(geometry->words);
}

Box geometry_box(Geometry *geometry) {
  if (words_accept(geometry->words, "MASK"))
    words_take(geometry->words);
  Spot first = geometry_point(geometry);
  Box box = box_between(first, geometry_point(geometry));
  while (geometry_at_point(geometry))
    box = box_round_both(box, box_between(first, geometry_point(geometry)));
  return box;
}

int geometry_layer(Geometry *geometry) {
  Words *words = geometry->words;
  const char *name = words_take(words);
  int layer = names_find(geometry->technology->layer_names, name);
  if (layer == NO_NAME)
    fail_at(file_path(words->file), words->line, "E522",
            "no LEF has defined the layer \"%.200s\": read the technology's LEF first", name);
  return layer;
}

ViaDraft via_start(void) {
  return (ViaDraft){
      {{{.layer = NO_LAYER}, {.layer = NO_LAYER}}, .cut_layer = NO_LAYER}, .rows = 1, .columns = 1};
}

void via_add_shape(const Geometry *geometry, ViaDraft *via, Shape shape) {
  ViaType *type = &via->type;
  if (geometry->technology->layers.items[shape.layer].kind == LAYER_CUT) {
    type->cut_layer = shape.layer;
    type->cuts += type->cuts < MOST_CUTS_IN_A_ROW;
    return;
  }
  Shape *landing = &type->landings[type->landings[0].layer != NO_LAYER &&
                                   type->landings[0].layer != shape.layer];
  if (landing->layer == shape.layer)
    shape.box = box_round_both(shape.box, landing->box);
  *landing = shape;
}

bool via_read_parameter(Geometry *geometry, ViaDraft *via) {
  Words *words = geometry->words;
  if (words_accept(words, "LAYERS")) {
    via->is_generated = true;
    via->type.landings[0].layer = geometry_layer(geometry);
    via->type.cut_layer = geometry_layer(geometry);
    via->type.landings[1].layer = geometry_layer(geometry);
  } else if (words_accept(words, "CUTSIZE")) {
    via->cut_size = geometry_point(geometry);
  } else if (words_accept(words, "CUTSPACING")) {
    via->spacing = geometry_point(geometry);
  } else if (words_accept(words, "ORIGIN")) {
    via->origin = geometry_point(geometry);
  } else if (words_at(words, "ENCLOSURE") || words_at(words, "OFFSET")) {
    Spot *pair = words_at(words, "OFFSET") ? via->offsets : via->enclosures;
    words_take(words);
    pair[0] = geometry_point(geometry);
    pair[1] = geometry_point(geometry);
  } else if (words_accept(words, "ROWCOL")) {
    via->rows = (int)words_number(words, 1, MOST_CUTS_IN_A_ROW);
    via->columns = (int)words_number(words, 1, MOST_CUTS_IN_A_ROW);
  } else {
    return false;
  }
  return true;
}

static Length within_reach(Length length) {
  return length > MOST_LENGTH ? MOST_LENGTH : length < -MOST_LENGTH ? -MOST_LENGTH : length;
}

static Box generated_landing(const ViaDraft *via, int side) {
  Spot half = {(via->columns * (via->cut_size.x + via->spacing.x) - via->spacing.x) / 2 +
                   via->enclosures[side].x,
               (via->rows * (via->cut_size.y + via->spacing.y) - via->spacing.y) / 2 +
                   via->enclosures[side].y};
  Spot centre = {via->origin.x + via->offsets[side].x, via->origin.y + via->offsets[side].y};
  return box_between((Spot){within_reach(centre.x - half.x), within_reach(centre.y - half.y)},
                     (Spot){within_reach(centre.x + half.x), within_reach(centre.y + half.y)});
}

void via_finish(Geometry *geometry, const ViaDraft *via, const char *name) {
  ViaType type = via->type;
  for (int side = 0; via->is_generated && side < 2; side++) {
    type.landings[side].box = generated_landing(via, side);
    type.cuts = via->rows * via->columns;
  }
  if (type.landings[0].layer > type.landings[1].layer) {
    Shape higher = type.landings[0];
    type.landings[0] = type.landings[1];
    type.landings[1] = higher;
  }
  Technology *technology = geometry->technology;
  int index = names_add(technology->via_names, name);
  if (index == technology->vias.count)
    LIST_PUSH(geometry->owner, technology->vias, type);
  technology->vias.items[index] = type;
}
