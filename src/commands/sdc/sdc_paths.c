/* SDC's timing exceptions. Where the model is coarser than SDC, it takes more paths, never fewer.
 */
#include "sdc.h"

#include <string.h>

typedef enum { EDGE_ANY, EDGE_RISE, EDGE_FALL } Edge;

/* The points of one end of a path, or of one -through. */
typedef struct {
  bool given;
  bool only_clocks;
  IntList points;
  IntList inner; /* of -from: lines that start no path, and so count as a first -through */
} End;

static void add_point(const Sdc *sdc, IntList *set, Point point) {
  LIST_PUSH(sdc->scratch, *set, point);
}

static void add_pins(const Sdc *sdc, IntList *set, int instance, PinDirection direction) {
  const CellType *type = sdc->circuit->instances.items[instance].type;
  for (int pin = 0, line = sdc->first_line[instance]; pin < type->pin_count; pin++) {
    if (type->pins[pin].direction == direction)
      add_point(sdc, set, point_of_line(line));
    line += type->pins[pin].direction != PIN_POWER;
  }
}

/* The line of a port, pin or net; -1 if there is none. */
static int line_of(const Sdc *sdc, SdcObject object) {
  if (object.kind == SDC_NET)
    return sdc->driver[object.index];
  return object.kind == SDC_PORT || object.kind == SDC_PIN ? object.index : -1;
}

/* The edge at the clock's input on which a cell acts; either, if that is not known. */
static bool acts_on(const Netlist *netlist, int cell, Edge edge) {
  const CellClock *clock = &netlist->clocking[cell];
  return edge == EDGE_ANY || clock->input == NO_CLOCK ||
         (clock->trailing != netlist->inputs[clock->input].shift_value) == (edge == EDGE_FALL);
}

static void add_clock(Sdc *sdc, IntList *set, int clock, Edge edge, bool starts) {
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

static void add_end_object(Sdc *sdc, End *end, SdcObject object, bool starts) {
  int line = line_of(sdc, object);
  int instance = object.kind == SDC_CELL  ? object.index
                 : object.kind == SDC_PIN ? sdc->instance_of[line]
                                          : -1;
  int cell = instance < 0 ? -1 : sdc_scan_cell(sdc, instance);
  if (cell >= 0 &&
      (starts || line < 0 || sdc->netlist->lines[line].gate == sdc->netlist->clocking[cell].pin))
    add_point(sdc, &end->points, point_of_cell(cell));
  else if (line >= 0)
    add_point(sdc,
              starts && !point_can_start(sdc->netlist, point_of_line(line)) ? &end->inner
                                                                            : &end->points,
              point_of_line(line));
  else if (instance >= 0 && sdc->circuit->instances.items[instance].type->kind == CELL_LATCH)
    add_pins(sdc, starts ? &end->inner : &end->points, instance, starts ? PIN_OUTPUT : PIN_INPUT);
}

static End find_end(Sdc *sdc, const SdcWords *words, bool starts) {
  static const char *const options[2][3] = {{"-to", "-rise_to", "-fall_to"},
                                            {"-from", "-rise_from", "-fall_from"}};
  End end = {.only_clocks = true};
  for (Edge edge = EDGE_ANY; edge <= EDGE_FALL; edge++) {
    end.given |= sdc_has(words, options[starts][edge]);
    SdcObjects objects = sdc_objects_of(sdc, words, options[starts][edge], SDC_CLOCK);
    for (const SdcObject *object = objects.all.items; objects.all.count-- > 0; object++) {
      end.only_clocks &= object->kind == SDC_CLOCK;
      if (object->kind == SDC_CLOCK)
        add_clock(sdc, &end.points, object->index, edge, starts);
      else
        add_end_object(sdc, &end, *object, starts);
    }
  }
  return end;
}

static IntList find_through(Sdc *sdc, const SdcWords *words, const char *option) {
  SdcObjects objects = sdc_objects_of(sdc, words, option, SDC_PORT);
  IntList set = {0};
  for (const SdcObject *object = objects.all.items; objects.all.count-- > 0; object++) {
    if (object->kind == SDC_CELL)
      add_pins(sdc, &set, object->index, PIN_OUTPUT);
    else if (line_of(sdc, *object) >= 0)
      add_point(sdc, &set, point_of_line(line_of(sdc, *object)));
  }
  return set;
}

static bool share_a_clock(Sdc *sdc, const SdcWords *words) {
  SdcObjects from = sdc_objects_of(sdc, words, "-from", SDC_CLOCK);
  SdcObjects to = sdc_objects_of(sdc, words, "-to", SDC_CLOCK);
  bool shared = from.all.count == 0 || to.all.count == 0;
  for (int i = 0; i < from.all.count; i++)
    for (int j = 0; j < to.all.count; j++)
      shared |= from.all.items[i].index == to.all.items[j].index;
  return shared;
}

/* Two clocks on one port are two modes. The paths between them are not those inside either. */
static void drop_common_cells(const Sdc *sdc, IntList *from, IntList *to) {
  IntList *sets[] = {from, to};
  uint8_t *in_sets = MEM_ARRAY(sdc->scratch, uint8_t, sdc->netlist->cell_count);
  for (int set = 0; set < 2; set++)
    for (int i = 0; i < sets[set]->count; i++)
      if (point_is_cell(sets[set]->items[i]))
        in_sets[point_index(sets[set]->items[i])] |= (uint8_t)(1 << set);
  for (int set = 0; set < 2; set++) {
    int kept = 0;
    for (int i = 0; i < sets[set]->count; i++)
      if (!point_is_cell(sets[set]->items[i]) || in_sets[point_index(sets[set]->items[i])] != 3)
        sets[set]->items[kept++] = sets[set]->items[i];
    sets[set]->count = kept;
  }
  mem_free(in_sets);
}

void sdc_separate_clocks(Sdc *sdc, int from, int to) {
  IntList sets[2] = {{0}};
  add_clock(sdc, &sets[0], from, EDGE_ANY, true);
  add_clock(sdc, &sets[1], to, EDGE_ANY, false);
  drop_common_cells(sdc, &sets[0], &sets[1]);
  for (int hold = 0; hold < 2 && sets[0].count > 0 && sets[1].count > 0; hold++)
    exceptions_merge(sdc->exceptions, &(Exception){hold, 2, sets});
}

/* An option that names nothing covers no path; it does not stand for all. */
static void add_paths(Sdc *sdc, const SdcWords *words, bool setup, bool hold) {
  End from = find_end(sdc, words, true);
  End to = find_end(sdc, words, false);
  LIST(IntList) sets = {0};
  LIST_PUSH(sdc->scratch, sets, (IntList){0});
  LIST_PUSH(sdc->scratch, sets, from.inner);
  bool covers = (!from.given || from.points.count + from.inner.count > 0) &&
                (!to.given || to.points.count > 0);
  for (int i = 0; i < words->all.count; i++) {
    SdcWords one = {words->command, .all = {&words->all.items[i], 1, 1}};
    if (!one.all.items->option || !strstr(one.all.items->option, "through"))
      continue;
    LIST_PUSH(sdc->scratch, sets, find_through(sdc, &one, one.all.items->option));
    covers = covers && sets.items[sets.count - 1].count > 0;
  }
  if (!covers) {
    sdc_warn(sdc, "this %s covers no path, and masks nothing", words->command);
    return;
  }
  if (from.only_clocks && to.only_clocks && !share_a_clock(sdc, words))
    drop_common_cells(sdc, &from.points, &to.points);
  if (to.given && to.points.count == 0)
    return;
  LIST_PUSH(sdc->scratch, sets, to.points);
  sdc->exception_commands++;
  for (int kind = !setup; kind <= hold; kind++) {
    sets.items[1] = from.inner;
    if (from.inner.count > 0)
      exceptions_merge(sdc->exceptions, &(Exception){kind, sets.count, sets.items});
    sets.items[1] = from.points;
    if (from.points.count > 0 || !from.given)
      exceptions_merge(sdc->exceptions, &(Exception){kind, sets.count - 1, sets.items + 1});
  }
}

static void expect_bare_words(const SdcWords *words, int wanted) {
  for (int i = 0; i < words->all.count; i++)
    if (!words->all.items[i].option && wanted-- == 0)
      fail(ERROR_FORMAT, "%s does not expect \"%.100s\"; several objects go in one list",
           words->command, Tcl_GetString(words->all.items[i].value));
}

static void run_set_false_path(Sdc *sdc, const SdcWords *words) {
  expect_bare_words(words, 0);
  bool has_point = false;
  for (int i = 0; i < words->all.count; i++)
    has_point |= words->all.items[i].value && strcmp(words->all.items[i].option, "-comment") != 0;
  if (!has_point)
    fail(ERROR_FORMAT, "set_false_path needs -from, -through or -to");
  bool setup = sdc_has(words, "-setup");
  bool hold = sdc_has(words, "-hold");
  add_paths(sdc, words, setup || !hold, hold || (!setup && sdc->hold_too));
}

/* With -hold alone, it moves the hold check back to where a test needs it. */
static void run_set_multicycle_path(Sdc *sdc, const SdcWords *words) {
  expect_bare_words(words, 1);
  double cycles = sdc_number(words, sdc_value(words, NULL), "the cycles");
  if (cycles > 1 && (sdc_has(words, "-setup") || !sdc_has(words, "-hold")))
    add_paths(sdc, words, true, false);
}

static void run_set_max_delay(Sdc *sdc, const SdcWords *words) {
  expect_bare_words(words, 1);
  double delay = sdc->time_unit * sdc_number(words, sdc_value(words, NULL), "the delay");
  for (int clock = 0; clock < sdc->clocks.count; clock++)
    if (sdc->clocks.items[clock].period > 0 && delay > sdc->clocks.items[clock].period) {
      add_paths(sdc, words, true, false);
      return;
    }
}

/* A cell's arcs from one pin all pass that pin. */
static void run_set_disable_timing(Sdc *sdc, const SdcWords *words) {
  IntList sets[3] = {{0}, find_through(sdc, words, NULL), {0}};
  SdcObjects cells =
      sdc_has(words, "-from") ? sdc_objects_of(sdc, words, NULL, SDC_CELL) : (SdcObjects){0};
  IntList pins = {0};
  for (int i = 0; i < cells.all.count; i++) {
    const SdcObject *cell = &cells.all.items[i];
    const char *instance =
        cell->kind == SDC_CELL ? sdc->circuit->instances.items[cell->index].name : "";
    const char *pin = mem_join(sdc->scratch, "/", Tcl_GetString(sdc_value(words, "-from")));
    Point point = point_find(&sdc->points, false, mem_join(sdc->scratch, instance, pin));
    if (point != NO_POINT && !sdc->netlist->lines[point_index(point)].on_clock)
      add_point(sdc, &pins, point);
  }
  if (pins.count > 0 && pins.count == cells.all.count)
    sets[1] = pins;
  if (sets[1].count == 0)
    return;
  sdc->exception_commands++;
  exceptions_merge(sdc->exceptions, &(Exception){false, 3, sets});
}

#define PATH_OPTIONS                                                                               \
  " -from= -rise_from= -fall_from= -through= -rise_through= -fall_through= -to= -rise_to= "        \
  "-fall_to= -rise -fall -reset_path -comment= "

const SdcCommand sdc_path_commands[] = {
    {"set_false_path", run_set_false_path, PATH_OPTIONS "-setup -hold ", false},
    {"set_multicycle_path", run_set_multicycle_path, PATH_OPTIONS "-setup -hold -start -end ",
     false},
    {"set_max_delay", run_set_max_delay,
     PATH_OPTIONS "-ignore_clock_latency -datapath_only -probe ", false},
    {"set_disable_timing", run_set_disable_timing, " -from= -to= ", false},
    {0}};
