#include "lcpsh/design/layout.h"

#define COPY_LIST(owner, to, from)                                                                 \
  for (int i = 0; i < (from).count; i++)                                                           \
  LIST_PUSH(owner, to, (from).items[i])

/* That of a lower metal layer, in most processes. */
static const double usual_wire_capacitance = 0.16e-15;

static Macro copy_macro(void *owner, Names *names, const Macro *from) {
  Macro macro = {names_text(names, names_add(names, from->name)), from->size,
                 .is_block = from->is_block};
  for (int rail = 0; rail < 2; rail++)
    COPY_LIST(owner, macro.supply[rail], from->supply[rail]);
  return macro;
}

void technology_copy(void *owner, Technology *copy, const Technology *from) {
  *copy = (Technology){.layer_names = names_create(owner),
                       .via_names = names_create(owner),
                       .macro_names = names_create(owner)};
  if (!from)
    return;
  for (int index = 0; index < from->layers.count; index++) {
    Layer layer = from->layers.items[index];
    layer.name = names_text(copy->layer_names, names_add(copy->layer_names, layer.name));
    LIST_PUSH(owner, copy->layers, layer);
  }
  for (int index = 0; index < from->vias.count; index++)
    names_add(copy->via_names, names_text(from->via_names, index));
  COPY_LIST(owner, copy->vias, from->vias);
  for (int index = 0; index < from->macros.count; index++)
    LIST_PUSH(owner, copy->macros,
              copy_macro(owner, copy->macro_names, &from->macros.items[index]));
}

SupplySettings *supply_settings_copy(void *owner, const SupplySettings *settings) {
  SupplySettings *copy = MEM_NEW(owner, SupplySettings);
  if (!settings)
    return copy;
  copy->voltage = settings->voltage;
  COPY_LIST(copy, copy->rails, settings->rails);
  COPY_LIST(copy, copy->ohms, settings->ohms);
  COPY_LIST(copy, copy->pads, settings->pads);
  return copy;
}

Rail layout_rail(const Layout *layout, const SupplySettings *settings, int net) {
  for (int i = settings->rails.count - 1; i >= 0; i--)
    if (settings->rails.items[i].index == net)
      return (Rail)settings->rails.items[i].value;
  return layout->rails.items[net];
}

/* Most signals run on the second and third routing layers. */
double layout_wire_capacitance(const Layout *layout) {
  double total = 0;
  int counted = 0;
  for (int index = 0, routing = 0; index < layout->technology.layers.count; index++) {
    const Layer *layer = &layout->technology.layers.items[index];
    double farads = layer->width * layer->area_capacitance + 2 * layer->edge_capacitance;
    routing += layer->kind == LAYER_ROUTING;
    if (layer->kind == LAYER_ROUTING && (routing == 2 || routing == 3) &&
        layer->edge_capacitance > 0) {
      total += farads;
      counted++;
    }
  }
  return counted > 0 ? total / counted : usual_wire_capacitance;
}

static Length least(Length a, Length b) {
  return a < b ? a : b;
}

static Length most(Length a, Length b) {
  return a > b ? a : b;
}

Box box_between(Spot a, Spot b) {
  return box_round_both((Box){a, a}, (Box){b, b});
}

Box box_round_both(Box a, Box b) {
  return (Box){{least(a.low.x, b.low.x), least(a.low.y, b.low.y)},
               {most(a.high.x, b.high.x), most(a.high.y, b.high.y)}};
}

/* A flipped orientation is its plain one, mirrored in the y axis. */
static Spot spot_placed(Spot spot, Orientation orientation, Spot offset) {
  for (int turn = 0; turn < orientation % 4; turn++)
    spot = (Spot){-spot.y, spot.x};
  return (Spot){(orientation >= 4 ? -spot.x : spot.x) + offset.x, spot.y + offset.y};
}

Box box_placed(Box box, Orientation orientation, Spot offset) {
  return box_between(spot_placed(box.low, orientation, offset),
                     spot_placed(box.high, orientation, offset));
}

Box component_box(const Layout *layout, const Component *component, Box box) {
  Box outline = {.high = layout->technology.macros.items[component->macro].size};
  Spot turned = box_placed(outline, component->orientation, (Spot){0}).low;
  return box_placed(box, component->orientation,
                    (Spot){component->corner.x - turned.x, component->corner.y - turned.y});
}

Spot component_centre(const Layout *layout, const Component *component) {
  Box outline = {.high = layout->technology.macros.items[component->macro].size};
  return box_centre(component_box(layout, component, outline));
}
