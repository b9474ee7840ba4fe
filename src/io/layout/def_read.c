/* The components, pins and special nets of a DEF file. Its signal nets are passed over. */
#include "geometry.h"
#include "lcpsh/base/input_limits.h"
#include "lcpsh/io/layout_files.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  Geometry geometry;
  Words *words;
  Layout *layout;
  Runtime *runtime;
  const Circuit *circuit;
  bool has_units;
  bool has_left_out; /* a component */
  int net;           /* the special net at hand */
  Shapes port;       /* of the pin at hand */
  long odd_line;     /* of the first shape that is no rectangle; or 0 */
} Reader;

/* At the end of an item, or before its next option? */
static bool at_break(const Words *words) {
  return words_at(words, "+") || words_at(words, ";") || words->at_end;
}

/* Passes what is left of an option. False at the end of the item, which it takes. */
static bool next_option(Words *words) {
  while (!at_break(words))
    words_take(words);
  if (words_accept(words, "+"))
    return true;
  words_expect(words, ";");
  return false;
}

/* 0, for N, if none is next. */
static Orientation accept_orientation(Words *words) {
  static const char *const names[ORIENTATION_COUNT] = {"N", "W", "S", "E", "FN", "FW", "FS", "FE"};
  for (Orientation orientation = 0; orientation < ORIENTATION_COUNT; orientation++)
    if (words_accept(words, names[orientation]))
      return orientation;
  return 0;
}

static bool accept_placement(Words *words) {
  return words_accept(words, "PLACED") || words_accept(words, "FIXED") ||
         words_accept(words, "COVER");
}

static void need_room(const Reader *reader, int64_t more) {
  const Layout *layout = reader->layout;
  if (more + layout->wires.count + layout->pads.count + layout->vias.count > MAX_SHAPES)
    file_fail(reader->words->file, "E523", "there are more than %d %s", MAX_SHAPES, "shapes");
}

/* The mask of a shape comes after its layer, as an option of its own. */
static Shape read_shape(Reader *reader) {
  Words *words = reader->words;
  int layer = geometry_layer(&reader->geometry);
  while (!words_at(words, "(") && !words_at(words, ";"))
    words_take(words);
  return (Shape){layer, geometry_box(&reader->geometry)};
}

static void read_via_type(Reader *reader) {
  Words *words = reader->words;
  char *name = mem_string(reader, words_take(words));
  ViaDraft via = via_start();
  while (next_option(words))
    if (words_accept(words, "RECT") || words_accept(words, "POLYGON"))
      via_add_shape(&reader->geometry, &via, read_shape(reader));
    else
      via_read_parameter(&reader->geometry, &via);
  via_finish(&reader->geometry, &via, name);
  mem_free(name);
}

/* At the unknown macro of a component that draws no current, such as fill from a LEF of its own. */
static void leave_component_out(Reader *reader) {
  Words *words = reader->words;
  const char *macro = words_take(words);
  if (!reader->has_left_out)
    runtime_say(reader->runtime, "W90",
                "%s:%ld: no LEF has defined %.200s, and perhaps others; such cells have no logic "
                "here, so only their rails are left out of the grid",
                file_path(words->file), words->line, macro);
  reader->has_left_out = true;
  words_skip_statement(words);
}

static void read_component(Reader *reader) {
  Words *words = reader->words;
  Layout *layout = reader->layout;
  const char *path = file_path(words->file);
  const char *name = words_name(words);
  int macro = names_find(layout->technology.macro_names, words->word.bytes);
  if (macro == NO_NAME && !at_break(words) &&
      names_find(reader->circuit->instance_names, name) == NO_NAME) {
    leave_component_out(reader);
    return;
  }
  int index = names_add(layout->component_names, name);
  if (index < layout->components.count)
    fail_at(path, words->line, "E525", "\"%.200s\" is placed twice", words->taken.bytes);
  if (index >= MAX_COMPONENTS)
    file_fail(words->file, "E523", "there are more than %d %s", MAX_COMPONENTS, "components");
  words_take(words);
  if (macro == NO_NAME)
    fail_at(path, words->line, "E526",
            "no LEF has defined the macro \"%.200s\": read its LEF first", words->taken.bytes);
  Component component = {.macro = macro};
  while (next_option(words))
    if (accept_placement(words)) {
      component.corner = geometry_point(&reader->geometry);
      component.orientation = accept_orientation(words);
      component.is_placed = true;
    }
  LIST_PUSH(layout, layout->components, component);
}

static int add_net(Layout *layout, const char *name) {
  int net = names_add(layout->net_names, name);
  if (net == layout->rails.count)
    LIST_PUSH(layout, layout->rails, rail_of_name(name));
  return net;
}

/* Some tools mark every pin as a signal, so that says nothing. */
static void read_use(Reader *reader) {
  if (words_at(reader->words, "POWER") || words_at(reader->words, "GROUND"))
    reader->layout->rails.items[reader->net] =
        words_at(reader->words, "POWER") ? RAIL_POWER : RAIL_GROUND;
}

static void place_port(Reader *reader, const char *name, const Component *place) {
  Layout *layout = reader->layout;
  if (names_add(layout->pin_names, name) == layout->pins.count)
    LIST_PUSH(layout, layout->pins, place->corner);
  need_room(reader, reader->port.count);
  for (int i = 0; i < reader->port.count; i++) {
    Shape shape = reader->port.items[i];
    shape.box = box_placed(shape.box, place->orientation, place->corner);
    LIST_PUSH(layout, layout->pads, (Wire){reader->net, shape});
  }
}

/* A port's shapes may come before its place, or after it. */
static void read_pin(Reader *reader) {
  Words *words = reader->words;
  char *name = mem_string(reader, words_name(words));
  words_expect(words, "+");
  words_expect(words, "NET");
  reader->net = add_net(reader->layout, words_name(words));
  reader->port.count = 0;
  Component place = {0};
  for (bool more = true; more;) {
    more = next_option(words);
    if (!more || words_accept(words, "PORT")) {
      if (place.is_placed)
        place_port(reader, name, &place);
      reader->port.count = 0;
      place.is_placed = false;
    } else if (words_accept(words, "USE")) {
      read_use(reader);
    } else if (words_accept(words, "LAYER") || words_accept(words, "POLYGON")) {
      LIST_PUSH(reader, reader->port, read_shape(reader));
    } else if (accept_placement(words)) {
      place = (Component){.corner = geometry_point(&reader->geometry), .is_placed = true};
      place.orientation = accept_orientation(words);
    }
  }
  mem_free(name);
}

static void add_wire(Reader *reader, Shape shape) {
  need_room(reader, 1);
  LIST_PUSH(reader->layout, reader->layout->wires, (Wire){reader->net, shape});
}

static void note_odd_shape(Reader *reader) {
  reader->odd_line = reader->odd_line ? reader->odd_line : reader->words->line;
}

static void add_segment(Reader *reader, int layer, Length width, Spot from, Spot to) {
  Box box = box_between(from, to);
  Spot half = {from.x == to.x ? width / 2 : 0, from.y == to.y ? width / 2 : 0};
  if (from.x != to.x && from.y != to.y)
    note_odd_shape(reader);
  else if (width > 0 && (from.x != to.x || from.y != to.y))
    add_wire(reader, (Shape){layer,
                             {{box.low.x - half.x, box.low.y - half.y},
                              {box.high.x + half.x, box.high.y + half.y}}});
}

static Via read_via_name(Reader *reader) {
  Words *words = reader->words;
  Via via = {reader->net,
             .type = names_find(reader->layout->technology.via_names, words_take(words))};
  if (via.type == NO_NAME)
    fail_at(file_path(words->file), words->line, "E527",
            "neither this file nor a LEF has defined the via \"%.200s\"", words->taken.bytes);
  via.orientation = accept_orientation(words);
  return via;
}

/* One via at the last point, or an array. Returns the layer on which the wire goes on. */
static int read_vias(Reader *reader, int layer) {
  Words *words = reader->words;
  Via via = read_via_name(reader);
  Spot first = reader->geometry.last;
  int64_t counts[2] = {1, 1};
  Spot step = {0};
  if (words_accept(words, "DO")) {
    counts[0] = (int64_t)words_number(words, 1, MAX_SHAPES);
    words_expect(words, "BY");
    counts[1] = (int64_t)words_number(words, 1, MAX_SHAPES);
    words_expect(words, "STEP");
    step.x = geometry_length(&reader->geometry);
    step.y = geometry_length(&reader->geometry);
  }
  need_room(reader, counts[0] * counts[1]);
  if (llabs(step.x) * (counts[0] - 1) > MOST_LENGTH ||
      llabs(step.y) * (counts[1] - 1) > MOST_LENGTH)
    fail_at(file_path(words->file), words->line, "E528", "this array of vias is over a metre long");
  for (int64_t i = 0; i < counts[0] * counts[1]; i++) {
    via.spot = (Spot){first.x + i % counts[0] * step.x, first.y + i / counts[0] * step.y};
    LIST_PUSH(reader->layout, reader->layout->vias, via);
  }
  const Shape *landings = reader->layout->technology.vias.items[via.type].landings;
  return landings[0].layer == NO_LAYER ? layer : landings[landings[0].layer == layer].layer;
}

static void read_path(Reader *reader) {
  Words *words = reader->words;
  int layer = geometry_layer(&reader->geometry);
  Length width = geometry_length(&reader->geometry);
  while (words_accept(words, "+")) { /* its shape, style or mask */
    words_take(words);
    words_take(words);
  }
  Spot from = geometry_point(&reader->geometry);
  while (!at_break(words) && !words_at(words, "NEW")) {
    if (words_accept(words, "MASK")) {
      words_take(words);
    } else if (words_at(words, "(")) {
      add_segment(reader, layer, width, from, geometry_point(&reader->geometry));
      from = reader->geometry.last;
    } else {
      layer = read_vias(reader, layer);
    }
  }
}

static void read_special_net(Reader *reader) {
  Words *words = reader->words;
  reader->net = add_net(reader->layout, words_name(words));
  while (next_option(words)) {
    bool shields = words_accept(words, "SHIELD");
    if (shields)
      words_take(words);
    if (shields || words_accept(words, "ROUTED") || accept_placement(words)) {
      for (bool more = !at_break(words); more; more = words_accept(words, "NEW"))
        read_path(reader);
    } else if (words_accept(words, "USE")) {
      read_use(reader);
    } else if (words_accept(words, "RECT")) {
      add_wire(reader, read_shape(reader));
    } else if (words_accept(words, "POLYGON")) {
      note_odd_shape(reader);
    } else if (words_accept(words, "VIA")) {
      for (Via via = read_via_name(reader); words_at(words, "(");) {
        via.spot = geometry_point(&reader->geometry);
        need_room(reader, 1);
        LIST_PUSH(reader->layout, reader->layout->vias, via);
      }
    }
  }
}

/* Returns whether a section was next. The count at its head is often wrong, and is ignored. */
static bool read_section(Reader *reader) {
  static const struct {
    const char *keyword;
    void (*read)(Reader *reader);
  } sections[] = {{"VIAS", read_via_type},  {"COMPONENTS", read_component},
                  {"PINS", read_pin},       {"SPECIALNETS", read_special_net},
                  {.keyword = "NETS"},      {.keyword = "PROPERTYDEFINITIONS"},
                  {.keyword = "STYLES"},    {.keyword = "NONDEFAULTRULES"},
                  {.keyword = "REGIONS"},   {.keyword = "PINPROPERTIES"},
                  {.keyword = "BLOCKAGES"}, {.keyword = "SLOTS"},
                  {.keyword = "FILLS"},     {.keyword = "SCANCHAINS"},
                  {.keyword = "GROUPS"}};
  Words *words = reader->words;
  for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
    if (!words_accept(words, sections[i].keyword))
      continue;
    if (!sections[i].read) {
      words_skip_block(words, sections[i].keyword);
      return true;
    }
    if (!reader->has_units)
      fail_at(file_path(words->file), words->line, "E529",
              "UNITS DISTANCE MICRONS must come before any place or length");
    words_skip_statement(words);
    while (words_accept(words, "-"))
      sections[i].read(reader);
    if (!words_accept(words, "END"))
      words_expected(words, "\"-\" or END");
    words_expect(words, sections[i].keyword);
    return true;
  }
  return false;
}

static void read_statement(Reader *reader) {
  Words *words = reader->words;
  if (words_accept(words, "BEGINEXT")) {
    while (!words_accept(words, "ENDEXT"))
      words_take(words);
    return;
  }
  if (words_at(words, "LAYER") || words_at(words, "MACRO") || strchr("<*", *words->word.bytes))
    words_expected(words, words->at_end ? "END DESIGN" : "a statement of DEF");
  if (words_accept(words, "UNITS")) {
    words_expect(words, "DISTANCE");
    words_expect(words, "MICRONS");
    reader->geometry.unit = LENGTHS_PER_MICRON / words_number(words, 1, LENGTHS_PER_MICRON);
    reader->has_units = true;
  } else if (words_accept(words, "DIVIDERCHAR")) {
    words->divider = *words_take(words);
  } else if (words_accept(words, "BUSBITCHARS") && strlen(words->word.bytes) == 2) {
    words->bus_open = words->word.bytes[0];
    words->bus_close = words->word.bytes[1];
  } else if (reader->has_units && words_accept(words, "DIEAREA")) {
    reader->layout->die = geometry_box(&reader->geometry);
  }
  words_skip_statement(words);
}

Layout *def_read(void *owner, Runtime *runtime, const char *path, const Technology *technology,
                 const Circuit *circuit) {
  Layout *layout = MEM_NEW(owner, Layout);
  *layout = (Layout){mem_string(layout, path), .component_names = names_create(layout),
                     .pin_names = names_create(layout), .net_names = names_create(layout)};
  technology_copy(layout, &layout->technology, technology);
  Reader *reader = MEM_NEW(layout, Reader);
  Words *words = words_open(reader, runtime, path, false);
  *reader = (Reader){
      {words, &layout->technology, layout, .unit = 1}, words, layout, runtime, .circuit = circuit};
  while (!words_accept(words, "END"))
    if (!read_section(reader))
      read_statement(reader);
  words_expect(words, "DESIGN");
  if (reader->odd_line)
    runtime_say(runtime, "W85",
                "%s:%ld: polygons and slanting wires are left out of the grid, so the drop may "
                "be too high",
                path, reader->odd_line);
  mem_free(reader);
  return layout;
}
