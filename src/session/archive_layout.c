/* Layouts, wires and energies in an archive. Each carry function describes both the writing and the
 * reading. */
#include "design_archive.h"

#include "lcpsh/base/input_limits.h"

#include <float.h>

/* A shape may reach past the furthest point of its file by a width and an offset. */
#define MOST_REACH (4 * MOST_LENGTH)

void archive_put_energy(Archive *archive, EnergyCurve curve) {
  archive_put(archive, curve.count);
  for (int i = 0; i < curve.count; i++) {
    archive_put_real(archive, curve.points[i].farads);
    archive_put_real(archive, curve.points[i].joules);
  }
}

EnergyCurve archive_get_energy(Archive *archive, void *owner) {
  int count = archive_get_count(archive);
  EnergyPoint *points = count > 0 ? MEM_ARRAY(owner, EnergyPoint, count) : NULL;
  for (int i = 0; i < count; i++) {
    points[i].farads = archive_get_real(archive, -INFINITY, INFINITY);
    points[i].joules = archive_get_real(archive, -INFINITY, INFINITY);
    archive_need(archive, i == 0 || points[i].farads > points[i - 1].farads, "loads do not ascend");
  }
  return (EnergyCurve){points, count};
}

static void carry_names(Archive *archive, void *owner, Names **names, int count) {
  if (archive_is_reading(archive))
    *names = names_create(owner);
  for (int index = 0; index < count; index++)
    if (archive_is_reading(archive))
      archive_need(archive, names_add(*names, archive_get_text(archive)) == index,
                   "a name of the layout comes twice");
    else
      archive_put_text(archive, names_text(*names, index));
}

static void carry_spot(Archive *archive, Spot *spot) {
  archive_carry(archive, &spot->x, -MOST_REACH, MOST_REACH);
  archive_carry(archive, &spot->y, -MOST_REACH, MOST_REACH);
}

static void carry_shape(Archive *archive, const Technology *technology, Shape *shape, int least) {
  archive_carry_int(archive, &shape->layer, least, technology->layers.count - 1);
  carry_spot(archive, &shape->box.low);
  archive_carry(archive, &shape->box.high.x, shape->box.low.x, MOST_REACH);
  archive_carry(archive, &shape->box.high.y, shape->box.low.y, MOST_REACH);
}

static void carry_layers(Archive *archive, void *owner, Technology *technology) {
  ARCHIVE_CARRY_LENGTH(archive, owner, technology->layers);
  archive_need(archive, technology->layers.count <= MAX_LAYERS, "there are too many layers");
  carry_names(archive, owner, &technology->layer_names, technology->layers.count);
  for (int index = 0; index < technology->layers.count; index++) {
    Layer *layer = &technology->layers.items[index];
    int kind = (int)layer->kind;
    archive_carry_int(archive, &kind, LAYER_OTHER, LAYER_CUT);
    layer->kind = (LayerKind)kind;
    layer->name = names_text(technology->layer_names, index);
    double *const figures[] = {&layer->ohms, &layer->width, &layer->area_capacitance,
                               &layer->edge_capacitance};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
      archive_carry_real(archive, figures[i], 0, FLT_MAX);
  }
}

/* Vias and macros need no names once the DEF has been read. */
static void carry_technology(Archive *archive, void *owner, Technology *technology) {
  carry_layers(archive, owner, technology);
  ARCHIVE_CARRY_LENGTH(archive, owner, technology->vias);
  for (int index = 0; index < technology->vias.count; index++) {
    ViaType *via = &technology->vias.items[index];
    carry_shape(archive, technology, &via->landings[0], NO_LAYER);
    carry_shape(archive, technology, &via->landings[1], via->landings[0].layer);
    archive_carry_int(archive, &via->cut_layer, NO_LAYER, technology->layers.count - 1);
    archive_carry_int(archive, &via->cuts, 0, INT32_MAX);
    archive_carry_real(archive, &via->ohms, 0, FLT_MAX);
  }
  ARCHIVE_CARRY_LENGTH(archive, owner, technology->macros);
  for (int index = 0; index < technology->macros.count; index++) {
    Macro *macro = &technology->macros.items[index];
    carry_spot(archive, &macro->size);
    archive_carry_flag(archive, &macro->is_block);
    for (int rail = 0; rail < 2; rail++) {
      ARCHIVE_CARRY_LENGTH(archive, owner, macro->supply[rail]);
      for (int i = 0; i < macro->supply[rail].count; i++)
        carry_shape(archive, technology, &macro->supply[rail].items[i], 0);
    }
  }
}

static void carry_wires(Archive *archive, const Layout *layout, Wire *wires, int count) {
  for (int i = 0; i < count; i++) {
    archive_carry_int(archive, &wires[i].net, 0, layout->rails.count - 1);
    carry_shape(archive, &layout->technology, &wires[i].shape, 0);
  }
}

static void carry_nets(Archive *archive, Layout *layout) {
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->rails);
  carry_names(archive, layout, &layout->net_names, layout->rails.count);
  for (int net = 0; net < layout->rails.count; net++) {
    int rail = (int)layout->rails.items[net];
    archive_carry_int(archive, &rail, RAIL_UNKNOWN, RAIL_POWER);
    layout->rails.items[net] = (Rail)rail;
  }
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->wires);
  carry_wires(archive, layout, layout->wires.items, layout->wires.count);
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->pads);
  carry_wires(archive, layout, layout->pads.items, layout->pads.count);
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->vias);
  for (int i = 0; i < layout->vias.count; i++) {
    Via *via = &layout->vias.items[i];
    archive_carry_int(archive, &via->net, 0, layout->rails.count - 1);
    archive_carry_int(archive, &via->type, 0, layout->technology.vias.count - 1);
    carry_spot(archive, &via->spot);
    archive_carry_int(archive, &via->orientation, 0, ORIENTATION_COUNT - 1);
  }
}

static void carry_layout(Archive *archive, Layout *layout) {
  carry_technology(archive, layout, &layout->technology);
  carry_spot(archive, &layout->die.low);
  carry_spot(archive, &layout->die.high);
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->components);
  carry_names(archive, layout, &layout->component_names, layout->components.count);
  for (int i = 0; i < layout->components.count; i++) {
    Component *component = &layout->components.items[i];
    archive_carry_int(archive, &component->macro, 0, layout->technology.macros.count - 1);
    carry_spot(archive, &component->corner);
    archive_carry_int(archive, &component->orientation, 0, ORIENTATION_COUNT - 1);
    archive_carry_flag(archive, &component->is_placed);
  }
  ARCHIVE_CARRY_LENGTH(archive, layout, layout->pins);
  carry_names(archive, layout, &layout->pin_names, layout->pins.count);
  for (int i = 0; i < layout->pins.count; i++)
    carry_spot(archive, &layout->pins.items[i]);
  carry_nets(archive, layout);
}

static void carry_supply(Archive *archive, SupplySettings *supply, const Layout *layout) {
  int nets = layout ? layout->rails.count : 0;
  int layers = layout ? layout->technology.layers.count : 0;
  archive_carry_real(archive, &supply->voltage, 0, MOST_VOLTS);
  ARCHIVE_CARRY_LENGTH(archive, supply, supply->rails);
  for (int i = 0; i < supply->rails.count; i++) {
    archive_carry_int(archive, &supply->rails.items[i].index, 0, nets - 1);
    archive_carry_real(archive, &supply->rails.items[i].value, RAIL_GROUND, RAIL_POWER);
  }
  ARCHIVE_CARRY_LENGTH(archive, supply, supply->ohms);
  for (int i = 0; i < supply->ohms.count; i++) {
    archive_carry_int(archive, &supply->ohms.items[i].index, 0, layers - 1);
    archive_carry_real(archive, &supply->ohms.items[i].value, 0, FLT_MAX);
  }
  ARCHIVE_CARRY_LENGTH(archive, supply, supply->pads);
  for (int i = 0; i < supply->pads.count; i++) {
    SupplyPad *pad = &supply->pads.items[i];
    archive_carry_int(archive, &pad->net, 0, nets - 1);
    archive_carry_flag(archive, &pad->is_whole_layer);
    archive_carry_int(archive, &pad->layer, pad->is_whole_layer ? 0 : NO_LAYER, layers - 1);
    carry_spot(archive, &pad->spot);
  }
}

void archive_put_physical(Archive *archive, const Physical *physical) {
  if (archive_put_flag(archive, physical->layout)) {
    Layout layout = *physical->layout;
    archive_put_text(archive, layout.path);
    carry_layout(archive, &layout);
  }
  if (archive_put_flag(archive, physical->supply)) {
    SupplySettings supply = *physical->supply;
    carry_supply(archive, &supply, physical->layout);
  }
  archive_put(archive, physical->wire_count);
  for (int net = 0; net < physical->wire_count; net++)
    archive_put_real(archive, physical->wires[net]);
}

Physical archive_get_physical(Archive *archive, void *owner, const Circuit *circuit) {
  Physical physical = {0};
  if (archive_get_flag(archive)) {
    Layout *layout = MEM_NEW(owner, Layout);
    layout->path = mem_string(layout, archive_get_text(archive));
    carry_layout(archive, layout);
    physical.layout = layout;
  }
  if (archive_get_flag(archive)) {
    SupplySettings *supply = MEM_NEW(owner, SupplySettings);
    carry_supply(archive, supply, physical.layout);
    physical.supply = supply;
  }
  physical.wire_count = archive_get_int(archive, 0, circuit->ties.count);
  double *wires = physical.wire_count > 0 ? MEM_ARRAY(owner, double, physical.wire_count) : NULL;
  for (int net = 0; net < physical.wire_count; net++)
    wires[net] = archive_get_real(archive, -1, FLT_MAX);
  physical.wires = wires;
  return physical;
}
