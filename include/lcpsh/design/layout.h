/* A placed design and its supply wiring, as LEF and DEF describe them. Neither changes once read.
 */
#ifndef LCPSH_LAYOUT_H
#define LCPSH_LAYOUT_H

#include "lcpsh/design/library.h"

#include <stdint.h>

/* Every unit that DEF allows is a whole number of these. */
typedef int64_t Length;
enum { LENGTHS_PER_MICRON = 80000 };

/* Nothing lies further from the origin: a metre. */
#define MOST_LENGTH (INT64_C(1000000) * LENGTHS_PER_MICRON)

static inline double length_microns(Length length) {
  return (double)length / LENGTHS_PER_MICRON;
}

typedef struct {
  Length x;
  Length y;
} Spot;

typedef struct {
  Spot low;
  Spot high;
} Box;

/* DEF's, in this order: N, W, S, E, and then the same flipped. */
typedef int Orientation;
enum { ORIENTATION_COUNT = 8, NO_LAYER = -1 };

typedef enum { LAYER_OTHER, LAYER_ROUTING, LAYER_CUT } LayerKind;

/* A figure that the LEF does not give is 0. */
typedef struct {
  const char *name;
  LayerKind kind;
  double ohms;             /* of a square, or of one cut */
  double width;            /* of a signal wire, in microns */
  double area_capacitance; /* in farads for a square micron */
  double edge_capacitance; /* and for a micron of one edge */
} Layer;

typedef struct {
  int layer;
  Box box;
} Shape;

typedef struct {
  Shape landings[2]; /* the lower first; its layer is NO_LAYER if the via joins no two */
  int cut_layer;     /* or NO_LAYER */
  int cuts;
  double ohms; /* of the whole via, if its definition says */
} ViaType;

typedef LIST(Shape) Shapes;

/* What a cell has of its supply pins: the rails that cross it, or else all their shapes. Its
 * current enters at the first. */
typedef struct {
  const char *name;
  Spot size;
  Shapes supply[2]; /* of ground, and of power */
  bool is_block;    /* its shapes are no rails, but are joined inside it */
} Macro;

/* The LEF files that have been read. */
typedef struct {
  Names *layer_names; /* in each of these, thing n has name n */
  LIST(Layer) layers;
  Names *via_names;
  LIST(ViaType) vias;
  Names *macro_names;
  LIST(Macro) macros;
} Technology;

typedef struct {
  int macro;
  Spot corner; /* the lower left */
  Orientation orientation;
  bool is_placed;
} Component;

/* A rectangle of a special net, or of a pin. */
typedef struct {
  int net;
  Shape shape;
} Wire;

typedef struct {
  int net;
  int type;
  Spot spot;
  Orientation orientation;
} Via;

typedef struct {
  const char *path;
  Technology technology; /* its own copy, with the DEF's vias too */
  Box die;
  Names *component_names;
  LIST(Component) components;
  Names *pin_names;
  LIST(Spot) pins;
  Names *net_names; /* the special nets, and those of the pins */
  LIST(Rail) rails; /* for each of those, by its USE or else its name */
  LIST(Wire) wires;
  LIST(Wire) pads; /* the shapes of the pins */
  LIST(Via) vias;
} Layout;

/* An ideal source that the user names. */
typedef struct {
  int net;
  int layer; /* NO_LAYER for the highest at the spot */
  bool is_whole_layer;
  Spot spot;
} SupplyPad;

typedef struct {
  int index;
  double value;
} Override;

enum { MOST_VOLTS = 100 };

/* What the user says of the supply, over the library and the layout. */
typedef struct {
  double voltage;       /* or 0 */
  LIST(Override) rails; /* a Rail for a net */
  LIST(Override) ohms;  /* for a layer */
  LIST(SupplyPad) pads; /* in place of the DEF's pins on their nets */
} SupplySettings;

/* Fills in `copy`, whose parts `owner` then owns. `from` may be NULL. */
void technology_copy(void *owner, Technology *copy, const Technology *from);

/* `settings` may be NULL. */
SupplySettings *supply_settings_copy(void *owner, const SupplySettings *settings);

Rail layout_rail(const Layout *layout, const SupplySettings *settings, int net);

/* The capacitance of a micron of signal wire, in farads. */
double layout_wire_capacitance(const Layout *layout);

static inline Spot box_centre(Box box) {
  return (Spot){(box.low.x + box.high.x) / 2, (box.low.y + box.high.y) / 2};
}

/* With two opposite corners. */
Box box_between(Spot a, Spot b);
Box box_round_both(Box a, Box b);

/* Turned about the origin, and then moved. */
Box box_placed(Box box, Orientation orientation, Spot offset);

/* A box of a component's macro, on the die. */
Box component_box(const Layout *layout, const Component *component, Box box);
Spot component_centre(const Layout *layout, const Component *component);

#endif
