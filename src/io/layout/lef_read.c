/* The layers, vias and macros of a LEF file. */
#include "geometry.h"
#include "lcpsh/base/input_limits.h"
#include "lcpsh/io/layout_files.h"

#include <stdlib.h>
#include <string.h>

static const double farads_per_picofarad = 1e-12;
static const double most_figure = 1e9;

/* True at the END of a block, which it takes with the name. */
static bool block_ends(Words *words, const char *name) {
  if (!words_accept(words, "END"))
    return false;
  words_expect(words, name);
  return true;
}

/* A figure that is a table instead stays as it was. */
static double figure_or(Words *words, double unit, double otherwise) {
  return words_at_number(words) ? unit * words_number(words, 0, most_figure) : otherwise;
}

static void read_layer(Geometry *geometry, const char *name) {
  Words *words = geometry->words;
  Technology *technology = geometry->technology;
  int index = names_add(technology->layer_names, name);
  if (index >= MAX_LAYERS)
    file_fail(words->file, "E523", "there are more than %d %s", MAX_LAYERS, "layers");
  if (index == technology->layers.count)
    LIST_PUSH(technology, technology->layers,
              (Layer){.name = names_text(technology->layer_names, index)});
  Layer *layer = &technology->layers.items[index];
  for (bool has_width = false; !block_ends(words, name); words_skip_statement(words)) {
    if (words_accept(words, "TYPE")) {
      layer->kind = words_at(words, "ROUTING") ? LAYER_ROUTING
                    : words_at(words, "CUT")   ? LAYER_CUT
                                               : LAYER_OTHER;
    } else if (!has_width && words_accept(words, "WIDTH")) { /* later ones head tables */
      layer->width = figure_or(words, 1, 0);
      has_width = true;
    } else if (words_accept(words, "RESISTANCE")) {
      words_accept(words, "RPERSQ");
      layer->ohms = figure_or(words, 1, layer->ohms);
    } else if (words_accept(words, "CAPACITANCE") && words_accept(words, "CPERSQDIST")) {
      layer->area_capacitance = figure_or(words, farads_per_picofarad, 0);
    } else if (words_accept(words, "EDGECAPACITANCE")) {
      layer->edge_capacitance = figure_or(words, farads_per_picofarad, 0);
    }
  }
}

static bool accept_shape(Words *words) {
  if (!words_accept(words, "RECT") && !words_accept(words, "POLYGON"))
    return false;
  words_accept(words, "ITERATE");
  return true;
}

static void read_via(Geometry *geometry, const char *name) {
  Words *words = geometry->words;
  ViaDraft via = via_start();
  while (words_accept(words, "DEFAULT") || words_accept(words, "GENERATED") ||
         words_accept(words, "TOPOFSTACKONLY"))
    ;
  for (int layer = NO_LAYER; !block_ends(words, name); words_skip_statement(words)) {
    if (words_accept(words, "LAYER"))
      layer = geometry_layer(geometry);
    else if (layer != NO_LAYER && accept_shape(words))
      via_add_shape(geometry, &via, (Shape){layer, geometry_box(geometry)});
    else if (words_accept(words, "RESISTANCE"))
      via.type.ohms = figure_or(words, 1, 0);
    else
      via_read_parameter(geometry, &via);
  }
  via_finish(geometry, &via, name);
}

/* A macro that is being read. */
typedef struct {
  Geometry *geometry;
  Spot size;
  Spot origin;
  bool is_core;
  Shapes supply[2];
  Shapes pin;
} MacroDraft;

/* Cell libraries draw on layers, such as wells, that a technology's LEF need not have. */
static void read_port(MacroDraft *macro) {
  Words *words = macro->geometry->words;
  const Technology *technology = macro->geometry->technology;
  for (int layer = NO_NAME; !words_accept(words, "END"); words_skip_statement(words)) {
    if (words_accept(words, "LAYER"))
      layer = technology->layers.count > 0 ? names_find(technology->layer_names, words_take(words))
                                           : geometry_layer(macro->geometry);
    else if (layer != NO_NAME && technology->layers.items[layer].kind == LAYER_ROUTING &&
             accept_shape(words))
      LIST_PUSH(macro, macro->pin, (Shape){layer, geometry_box(macro->geometry)});
  }
}

static void read_pin(MacroDraft *macro, const char *name) {
  Words *words = macro->geometry->words;
  Rail rail = rail_of_name(name);
  macro->pin.count = 0;
  while (!block_ends(words, name)) {
    if (words_accept(words, "PORT")) {
      read_port(macro);
      continue;
    }
    if (words_accept(words, "USE"))
      rail = words_at(words, "POWER")    ? RAIL_POWER
             : words_at(words, "GROUND") ? RAIL_GROUND
                                         : RAIL_UNKNOWN;
    words_skip_statement(words);
  }
  for (int i = 0; rail != RAIL_UNKNOWN && i < macro->pin.count; i++)
    LIST_PUSH(macro, macro->supply[rail == RAIL_POWER], macro->pin.items[i]);
}

static bool crosses(const MacroDraft *macro, Shape shape) {
  return macro->is_core && shape.box.low.x <= 0 && shape.box.high.x >= macro->size.x;
}

/* A cell with a second supply has its main rails on its edges. */
static bool is_better_rail(const MacroDraft *macro, Shape shape, Shape best) {
  return shape.layer != best.layer ? shape.layer > best.layer
                                   : llabs(2 * box_centre(shape.box).y - macro->size.y) >
                                         llabs(2 * box_centre(best.box).y - macro->size.y);
}

static void choose_shapes(MacroDraft *draft, int rail, Macro *macro) {
  Technology *technology = draft->geometry->technology;
  const Shapes *all = &draft->supply[rail];
  int best = -1;
  for (int i = 0; i < all->count; i++) {
    all->items[i].box = box_placed(all->items[i].box, 0, draft->origin);
    if (crosses(draft, all->items[i]) &&
        (best < 0 || is_better_rail(draft, all->items[i], all->items[best])))
      best = i;
  }
  macro->is_block |= best < 0 && all->count > 0;
  if (best >= 0)
    LIST_PUSH(technology, macro->supply[rail], all->items[best]);
  for (int i = 0; i < all->count; i++)
    if (best < 0 || (i != best && crosses(draft, all->items[i]) &&
                     all->items[i].layer == all->items[best].layer))
      LIST_PUSH(technology, macro->supply[rail], all->items[i]);
}

static void read_macro(Geometry *geometry, const char *name) {
  Words *words = geometry->words;
  MacroDraft *draft = MEM_NEW(words, MacroDraft);
  *draft = (MacroDraft){geometry, .is_core = true};
  while (!block_ends(words, name)) {
    if (words_accept(words, "PIN")) {
      read_pin(draft, mem_string(draft, words_take(words)));
      continue;
    }
    if (words_accept(words, "OBS") || words_accept(words, "DENSITY")) {
      while (!words_accept(words, "END"))
        words_skip_statement(words);
      continue;
    }
    if (words_accept(words, "TIMING")) {
      words_skip_block(words, "TIMING");
      continue;
    }
    if (words_accept(words, "CLASS")) {
      draft->is_core = words_at(words, "CORE") || words_at(words, "ENDCAP");
    } else if (words_accept(words, "ORIGIN")) {
      draft->origin = geometry_point(geometry);
    } else if (words_accept(words, "SIZE")) {
      draft->size.x = geometry_length(geometry);
      words_expect(words, "BY");
      draft->size.y = geometry_length(geometry);
    }
    words_skip_statement(words);
  }
  Technology *technology = geometry->technology;
  int index = names_add(technology->macro_names, name);
  Macro macro = {names_text(technology->macro_names, index), .size = draft->size};
  for (int rail = 0; rail < 2; rail++)
    choose_shapes(draft, rail, &macro);
  if (index == technology->macros.count)
    LIST_PUSH(technology, technology->macros, macro);
  technology->macros.items[index] = macro;
  mem_free(draft);
}

static void skip_named(Geometry *geometry, const char *name) {
  words_skip_block(geometry->words, name);
}

/* Returns whether a block with a name was next. */
static bool read_named_block(Geometry *geometry) {
  static const struct {
    const char *keyword;
    void (*read)(Geometry *geometry, const char *name);
  } blocks[] = {{"LAYER", read_layer},   {"VIA", read_via},    {"MACRO", read_macro},
                {"VIARULE", skip_named}, {"SITE", skip_named}, {"NONDEFAULTRULE", skip_named},
                {"ARRAY", skip_named}};
  for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
    if (words_accept(geometry->words, blocks[i].keyword)) {
      char *name = mem_string(geometry->words, words_take(geometry->words));
      blocks[i].read(geometry, name);
      mem_free(name);
      return true;
    }
  return false;
}

static void skip_other(Words *words) {
  static const char *const blocks[] = {"UNITS",      "PROPERTYDEFINITIONS", "SPACING",
                                       "NOISETABLE", "CORRECTIONTABLE",     "IRDROP"};
  for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
    if (words_accept(words, blocks[i])) {
      words_skip_block(words, blocks[i]);
      return;
    }
  if (words_at(words, "DESIGN") || words_at(words, "END") || *words->word.bytes == '<' ||
      *words->word.bytes == '*')
    words_expected(words, "a statement of LEF");
  if (!words_accept(words, "BEGINEXT"))
    words_skip_statement(words);
  else
    while (!words_accept(words, "ENDEXT"))
      words_take(words);
}

void lef_read(Technology *technology, Runtime *runtime, const char *path) {
  Words *words = words_open(technology, runtime, path, false);
  Geometry geometry = {words, technology, technology, .unit = LENGTHS_PER_MICRON};
  bool has_blocks = false;
  while (!words->at_end) {
    if (block_ends(words, "LIBRARY"))
      continue; /* files are often joined end to end */
    if (read_named_block(&geometry))
      has_blocks = true;
    else
      skip_other(words);
  }
  if (!has_blocks)
    file_fail(words->file, "E524", "this is no LEF file: it defines no layer, via or macro");
  mem_free(words);
}
