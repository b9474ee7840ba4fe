#include "lcpsh/design/placement.h"

#include "lcpsh/base/text.h"

#include <math.h>

enum { NAMED_CELLS = 5, MOST_SWEEPS = 64 };

static bool has_signals(const Instance *instance) {
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    if (instance->nets[pin] != NO_NET)
      return true;
  return false;
}

static void refuse_missing(const Placement *placement, const Circuit *circuit, bool added_too) {
  Text names = {.owner = (void *)placement};
  int missing = 0;
  for (int index = 0; index < placement->count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    bool is_added = circuit->edited && instance->origin != index;
    if (placement->component[index] == NO_COMPONENT && has_signals(instance) &&
        (added_too || !is_added) && missing++ < NAMED_CELLS)
      text_printf(&names, "%s%.200s", missing > 1 ? ", " : "", instance->name);
  }
  if (missing > 0)
    fail(ERROR_FORMAT, "E519",
         "%s does not place %d cell%s of the netlist: %s%s; read the netlist that was laid out",
         placement->layout->path, missing, plural(missing), names.bytes,
         missing > NAMED_CELLS ? " and more" : "");
}

/* An added cell goes beside the one that it was added for, or else beside one of its loads or
 * drivers. Returns whether any has found a place. */
static bool borrow_places(Placement *placement, const Circuit *circuit) {
  int *near = MEM_ARRAY(placement, int, circuit->ties.count); /* 1 + a component on each net */
  for (int index = 0; index < placement->count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET && placement->component[index] != NO_COMPONENT)
        near[instance->nets[pin]] = 1 + placement->component[index];
  }
  int before = placement->borrowed;
  for (int index = 0; index < placement->count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    int *own = &placement->component[index];
    if (*own != NO_COMPONENT)
      continue;
    if (instance->origin >= 0 && instance->origin < placement->count)
      *own = placement->component[instance->origin];
    for (int pin = instance->type->pin_count - 1; *own == NO_COMPONENT && pin >= 0; pin--)
      if (instance->nets[pin] != NO_NET)
        *own = near[instance->nets[pin]] - 1;
    placement->borrowed += *own != NO_COMPONENT;
  }
  mem_free(near);
  return placement->borrowed > before;
}

Placement *placement_create(void *owner, const Runtime *runtime, const Circuit *circuit,
                            const Layout *layout) {
  Placement *placement = MEM_NEW(owner, Placement);
  *placement = (Placement){layout, circuit->instances.count,
                           .component = MEM_ARRAY(placement, int, circuit->instances.count)};
  for (int index = 0; index < placement->count; index++) {
    runtime_poll(runtime);
    int component = names_find(layout->component_names, circuit->instances.items[index].name);
    placement->component[index] =
        component != NO_NAME && layout->components.items[component].is_placed ? component
                                                                              : NO_COMPONENT;
  }
  refuse_missing(placement, circuit, false);
  for (int sweep = 0; circuit->edited && sweep < MOST_SWEEPS && borrow_places(placement, circuit);)
    sweep++;
  refuse_missing(placement, circuit, true);
  return placement;
}

Spot placement_spot(const Placement *placement, int instance) {
  return component_centre(placement->layout,
                          &placement->layout->components.items[placement->component[instance]]);
}

bool placement_port_spot(const Placement *placement, const PortBit *bit, Spot *spot) {
  int pin = names_find(placement->layout->pin_names, bit->name);
  if (pin != NO_NAME)
    *spot = placement->layout->pins.items[pin];
  return pin != NO_NAME;
}

typedef struct {
  Box box;
  int pins;
} Span;

static void span_add(Span *span, Spot spot) {
  span->box = span->pins++ > 0 ? box_round_both(span->box, (Box){spot, spot}) : (Box){spot, spot};
}

/* Half the perimeter is exact for three pins. A tree over many grows as the root of their number.
 */
static double span_microns(const Span *span) {
  static const double tree_factor = 0.7;
  double width = length_microns(span->box.high.x - span->box.low.x);
  double height = length_microns(span->box.high.y - span->box.low.y);
  return fmax(width + height, span->pins > 3 ? tree_factor * sqrt(span->pins * width * height) +
                                                   (width + height) / 2
                                             : 0);
}

double *placement_wires(void *owner, const Placement *placement, const Circuit *circuit) {
  double *farads = MEM_ARRAY(owner, double, circuit->ties.count);
  Span *spans = MEM_ARRAY(farads, Span, circuit->ties.count);
  for (int index = 0; index < placement->count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET)
        span_add(&spans[instance->nets[pin]], placement_spot(placement, index));
  }
  Spot spot;
  for (int bit = 0; bit < circuit->bits.count; bit++)
    if (placement_port_spot(placement, &circuit->bits.items[bit], &spot))
      span_add(&spans[circuit->bits.items[bit].net], spot);
  double per_micron = layout_wire_capacitance(placement->layout);
  for (int net = 0; net < circuit->ties.count; net++)
    farads[net] = per_micron * span_microns(&spans[net]);
  mem_free(spans);
  return farads;
}
