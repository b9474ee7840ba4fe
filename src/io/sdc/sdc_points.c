/* From the objects of a timing exception to the points of the model. */
#include "sdc_rule.h"

static void add_point(const Sdc *sdc, IntList *set, Point point) {
  LIST_PUSH(sdc->scratch, *set, point);
}

void sdc_add_pins(const Sdc *sdc, IntList *set, int instance, PinDirection direction) {
  const CellType *type = sdc->circuit->instances.items[instance].type;
  for (int pin = 0, line = sdc->first_line[instance]; pin < type->pin_count; pin++) {
    if (type->pins[pin].direction == direction)
      add_point(sdc, set, point_of_line(line));
    line += type->pins[pin].direction != PIN_POWER;
  }
}

/* The edge at the clock's input on which a cell acts; either, if that is not known. */
static bool acts_on(const Netlist *netlist, int cell, Edge edge) {
  const CellClock *clock = &netlist->clocking[cell];
  return edge == EDGE_ANY || clock->input == NO_CLOCK ||
         (clock->trailing != netlist->inputs[clock->input].shift_value) == (edge == EDGE_FALL);
}

/* A path from a non-scan cell passes its outputs, which go into `inner`. */
static void add_clock(Sdc *sdc, IntList *set, IntList *inner, int clock, Edge edge, bool starts) {
  IntList non_scan = sdc_clock_non_scan(sdc, clock);
  for (int i = 0; i < non_scan.count; i++)
    sdc_add_pins(sdc, starts ? inner : set, non_scan.items[i], starts ? PIN_OUTPUT : PIN_INPUT);
  const IntList *cells = sdc_clock_cells(sdc, clock);
  const SdcClock *own = &sdc->clocks.items[clock];
  bool at_port = own->sources.count == 1 && own->sources.items[0] < sdc->circuit->bits.count;
  for (int i = 0; i < cells->count; i++)
    if (!at_port || acts_on(sdc->netlist, cells->items[i], edge))
      add_point(sdc, set, point_of_cell(cells->items[i]));
  for (int i = 0; i < own->ports.count; i++)
    if (sdc->circuit->bits.items[own->ports.items[i]].is_output != starts)
      add_point(sdc, set, point_of_line(own->ports.items[i]));
}

static bool stores(const Sdc *sdc, int instance) {
  CellKind kind = sdc->circuit->instances.items[instance].type->kind;
  return kind != CELL_LOGIC && kind != CELL_BLACK_BOX;
}

static void add_end_object(Sdc *sdc, RuleEnd *end, SdcObject object, bool starts) {
  int line = sdc_line_of(sdc, object);
  int instance = object.kind == SDC_CELL  ? object.index
                 : object.kind == SDC_PIN ? sdc->instance_of[line]
                                          : -1;
  int cell = instance < 0 ? -1 : sdc_scan_cell(sdc, instance);
  if (cell >= 0 &&
      (starts || line < 0 || sdc->netlist->lines[line].gate == sdc->netlist->clocking[cell].pin))
    add_point(sdc, &end->points, point_of_cell(cell));
  else if (cell < 0 && instance >= 0 && stores(sdc, instance) && (starts || line < 0))
    sdc_add_pins(sdc, starts ? &end->inner : &end->points, instance,
                 starts ? PIN_OUTPUT : PIN_INPUT);
  else if (line >= 0)
    add_point(sdc,
              starts && !point_can_start(sdc->netlist, point_of_line(line)) ? &end->inner
                                                                            : &end->points,
              point_of_line(line));
}

static void find_end(Sdc *sdc, RuleEnd *end, bool starts) {
  end->only_clocks = true;
  for (Edge edge = EDGE_ANY; edge < EDGE_COUNT; edge++)
    for (int i = 0; i < end->objects[edge].all.count; i++) {
      SdcObject object = end->objects[edge].all.items[i];
      end->only_clocks &= object.kind == SDC_CLOCK;
      if (object.kind == SDC_CLOCK)
        add_clock(sdc, &end->points, &end->inner, object.index, edge, starts);
      else
        add_end_object(sdc, end, object, starts);
    }
}

/* A path starts at a register's clock pin, so what passes that pin passes the outputs. */
static IntList find_through(const Sdc *sdc, SdcObjects objects) {
  IntList set = {0};
  for (const SdcObject *object = objects.all.items; objects.all.count-- > 0; object++) {
    int line = sdc_line_of(sdc, *object);
    if (object->kind == SDC_CELL)
      sdc_add_pins(sdc, &set, object->index, PIN_OUTPUT);
    else if (object->kind == SDC_PIN && *sdc_property(sdc, *object, "is_clock_pin").text == 't')
      sdc_add_pins(sdc, &set, sdc->instance_of[line], PIN_OUTPUT);
    else if (line >= 0)
      add_point(sdc, &set, point_of_line(line));
  }
  return set;
}

void rule_find_points(Sdc *sdc, SdcRule *rule) {
  find_end(sdc, &rule->from, true);
  find_end(sdc, &rule->to, false);
  for (int i = 0; i < rule->through.count; i++)
    LIST_PUSH(rule, rule->through_points, find_through(sdc, rule->through.items[i]));
}

bool rule_covers_paths(const SdcRule *rule) {
  for (int i = 0; i < rule->through_points.count; i++)
    if (rule->through_points.items[i].count == 0)
      return false;
  return (!rule->from.given || rule->from.points.count + rule->from.inner.count > 0) &&
         (!rule->to.given || rule->to.points.count > 0);
}

static bool names_clock(const RuleEnd *end, int clock) {
  for (Edge edge = EDGE_ANY; edge < EDGE_COUNT; edge++)
    for (int i = 0; i < end->objects[edge].all.count; i++)
      if (end->objects[edge].all.items[i].index == clock)
        return true;
  return false;
}

static bool is_between_other_clocks(const Sdc *sdc, const SdcRule *rule) {
  if (!rule->from.given || !rule->to.given || !rule->from.only_clocks || !rule->to.only_clocks)
    return false;
  for (int clock = 0; clock < sdc->clocks.count; clock++)
    if (names_clock(&rule->from, clock) && names_clock(&rule->to, clock))
      return false;
  return true;
}

/* The points of `set` that are no cells of `other`. */
static IntList without_cells_of(const Sdc *sdc, IntList set, IntList other) {
  bool *is_common = MEM_ARRAY(sdc->scratch, bool, sdc->netlist->cell_count);
  for (int i = 0; i < other.count; i++)
    if (point_is_cell(other.items[i]))
      is_common[point_index(other.items[i])] = true;
  IntList rest = {0};
  for (int i = 0; i < set.count; i++)
    if (!point_is_cell(set.items[i]) || !is_common[point_index(set.items[i])])
      add_point(sdc, &rest, set.items[i]);
  mem_free(is_common);
  return rest;
}

/* Two clocks on one port are two modes. The paths between them are not those inside either. */
static bool drop_common_cells(const Sdc *sdc, IntList *from, IntList *to) {
  IntList starts = without_cells_of(sdc, *from, *to);
  *to = without_cells_of(sdc, *to, *from);
  *from = starts;
  return from->count > 0 && to->count > 0;
}

void sdc_separate_clocks(Sdc *sdc, int from, int to) {
  IntList sets[2] = {{0}};
  IntList inner = {0};
  add_clock(sdc, &sets[0], &inner, from, EDGE_ANY, true);
  add_clock(sdc, &sets[1], NULL, to, EDGE_ANY, false);
  bool joins_cells = drop_common_cells(sdc, &sets[0], &sets[1]);
  for (int hold = 0; hold < 2; hold++) {
    if (joins_cells)
      exceptions_merge(sdc->exceptions, &(Exception){hold, 2, sets});
    if (inner.count > 0 && sets[1].count > 0)
      exceptions_merge(sdc->exceptions, &(Exception){hold, 3, (IntList[]){{0}, inner, sets[1]}});
  }
}

void rule_add_exception(Sdc *sdc, const SdcRule *rule, bool hold) {
  IntList from = rule->from.points;
  IntList to = rule->to.points;
  if (is_between_other_clocks(sdc, rule) && !drop_common_cells(sdc, &from, &to) &&
      (rule->from.inner.count == 0 || to.count == 0))
    return;
  LIST(IntList) sets = {0};
  LIST_PUSH(sdc->scratch, sets, (IntList){0});
  LIST_PUSH(sdc->scratch, sets, rule->from.inner);
  for (int i = 0; i < rule->through_points.count; i++)
    LIST_PUSH(sdc->scratch, sets, rule->through_points.items[i]);
  LIST_PUSH(sdc->scratch, sets, to);
  if (rule->from.inner.count > 0)
    exceptions_merge(sdc->exceptions, &(Exception){hold, sets.count, sets.items});
  sets.items[1] = from;
  if (from.count > 0 || !rule->from.given)
    exceptions_merge(sdc->exceptions, &(Exception){hold, sets.count - 1, sets.items + 1});
  mem_free(sets.items);
}
