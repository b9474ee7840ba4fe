/* SDC's view of the design. A query returns a list of words such as "pin:u1/A". */
#include "../wildcard.h"
#include "sdc.h"

#include "lcpsh/input_limits.h"

#include <stdlib.h>

static const char *const class_names[SDC_CLASSES] = {"clock", "port", "cell", "pin", "net"};
static const char unknown_tag[] = "unknown:";

void sdc_index_design(Sdc *sdc) {
  const Circuit *circuit = sdc->circuit;
  sdc->points = point_index_create(sdc, sdc->netlist);
  sdc->first_line = MEM_ARRAY(sdc, int, circuit->instances.count + 1);
  sdc->instance_of = MEM_ARRAY(sdc, int, sdc->netlist->line_count);
  sdc->driver = MEM_ARRAY(sdc, int, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    sdc->driver[net] = -1;
  int line = 0;
  for (; line < circuit->bits.count; line++)
    if (!circuit->bits.items[line].is_output && circuit->bits.items[line].net != NO_NET)
      sdc->driver[circuit->bits.items[line].net] = line;
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    sdc->first_line[index] = line;
    for (int pin = 0; pin < instance->type->pin_count; pin++) {
      PinDirection direction = instance->type->pins[pin].direction;
      if (direction == PIN_OUTPUT && instance->nets[pin] != NO_NET)
        sdc->driver[instance->nets[pin]] = line;
      if (direction != PIN_POWER)
        sdc->instance_of[line++] = index;
    }
  }
  sdc->first_line[circuit->instances.count] = line;
}

int sdc_scan_cell(const Sdc *sdc, int instance) {
  return names_find(sdc->points.cells, sdc->circuit->instances.items[instance].name);
}

const IntList *sdc_clock_cells(Sdc *sdc, int clock) {
  enum { UNREACHED, REACHED, OTHER_SOURCE };
  const Netlist *netlist = sdc->netlist;
  SdcClock *own = &sdc->clocks.items[clock];
  if (own->cells_as_of == sdc->clock_definitions)
    return &own->cells;
  uint8_t *mark = MEM_ARRAY(sdc->scratch, uint8_t, netlist->gate_count);
  for (const SdcClock *other = sdc->clocks.items; other < sdc->clocks.items + sdc->clocks.count;
       other++)
    for (int i = 0; i < other->sources.count; i++)
      mark[netlist->lines[other->sources.items[i]].gate] = OTHER_SOURCE;
  for (int i = 0; i < own->sources.count; i++)
    mark[netlist->lines[own->sources.items[i]].gate] = REACHED;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate];
         mark[gate] == UNREACHED && pin < netlist->fanin_start[gate + 1]; pin++)
      mark[gate] = mark[netlist->fanin[pin]] == REACHED ? REACHED : UNREACHED;
  own->cells.count = 0;
  for (int cell = 0; cell < netlist->cell_count; cell++)
    if (netlist->clocking[cell].pin != NO_CLOCK && mark[netlist->clocking[cell].pin] == REACHED)
      LIST_PUSH(sdc, own->cells, cell);
  own->cells_as_of = sdc->clock_definitions;
  mem_free(mark);
  return &own->cells;
}

/* A class's objects are those of a table of names, from `first` up to `end`. */
typedef struct {
  const Names *names;
  int first;
  int end;
} Catalogue;

static Catalogue catalogue_of(const Sdc *sdc, SdcClass kind) {
  const Names *tables[SDC_CLASSES] = {sdc->clock_names, sdc->points.lines,
                                      sdc->circuit->instance_names, sdc->points.lines,
                                      sdc->circuit->net_names};
  int ports = sdc->circuit->bits.count;
  return (Catalogue){tables[kind], kind == SDC_PIN ? ports : 0,
                     kind == SDC_PORT ? ports : names_count(tables[kind])};
}

static int find_exact(const Sdc *sdc, SdcClass kind, const char *name) {
  Catalogue catalogue = catalogue_of(sdc, kind);
  int index = names_find(catalogue.names, name);
  return index >= catalogue.first && index < catalogue.end ? index : NO_NAME;
}

/* Also matches a bit by its bus, and a cell by a module that it is in. `name` is restored. */
static bool matches_whole(const char *pattern, char *name, SdcClass kind) {
  bool found = wildcard_matches(pattern, name);
  char cut = kind == SDC_CELL ? '/' : '[';
  for (char *at = strchr(name, cut); at && !found; at = strchr(at + 1, cut)) {
    if (kind != SDC_CELL && strchr(at, '/'))
      continue;
    *at = '\0';
    found = wildcard_matches(pattern, name);
    *at = cut;
  }
  return found;
}

/* Returns how many objects it added. */
static int add_matches(Sdc *sdc, SdcObjects *objects, SdcClass kind, const char *pattern,
                       bool at_any_level) {
  int exact = at_any_level ? NO_NAME : find_exact(sdc, kind, pattern);
  if (exact != NO_NAME) {
    LIST_PUSH(sdc->scratch, objects->all, (SdcObject){kind, exact});
    return 1;
  }
  runtime_poll(sdc->call->state.runtime);
  Catalogue catalogue = catalogue_of(sdc, kind);
  int before = objects->all.count;
  LIST(char) copy = {0};
  for (int index = catalogue.first; index < catalogue.end; index++) {
    const char *name = names_text(catalogue.names, index);
    size_t size = strlen(name) + 1;
    copy.items = mem_reserve(sdc->scratch, copy.items, &copy.capacity, (int64_t)size, 1);
    bool found = matches_whole(pattern, memcpy(copy.items, name, size), kind);
    for (char *at = strchr(copy.items, '/'); at_any_level && at && !found; at = strchr(at + 1, '/'))
      found = matches_whole(pattern, at + 1, kind);
    if (found)
      LIST_PUSH(sdc->scratch, objects->all, (SdcObject){kind, index});
  }
  mem_free(copy.items);
  return objects->all.count - before;
}

typedef struct {
  Sdc *sdc;
  SdcObjects objects;
  SdcClass first; /* bare names are looked up in these classes, until one has a match */
  SdcClass last;
  bool at_any_level;
  bool quiet;
} Lookup;

static bool add_tagged(Lookup *lookup, const char *word) {
  if (strncmp(word, unknown_tag, strlen(unknown_tag)) == 0) {
    lookup->objects.unknown = word + strlen(unknown_tag);
    return true;
  }
  for (SdcClass kind = SDC_CLOCK; kind < SDC_CLASSES; kind++) {
    size_t length = strlen(class_names[kind]);
    if (strncmp(word, class_names[kind], length) != 0 || word[length] != ':')
      continue;
    int index = find_exact(lookup->sdc, kind, word + length + 1);
    if (index != NO_NAME) {
      LIST_PUSH(lookup->sdc->scratch, lookup->objects.all, (SdcObject){kind, index});
      return true;
    }
  }
  return false;
}

/* A module's pin is gone from the flat design, but may have left its name to a net. */
static void add_word(Lookup *lookup, char *word) {
  if (add_tagged(lookup, word))
    return;
  char *out = word;
  for (const char *in = word; *in; in++)
    if (*in != '\\')
      *out++ = *in;
  *out = '\0';
  for (SdcClass kind = lookup->first; kind <= lookup->last + (lookup->last == SDC_PIN); kind++)
    if (add_matches(lookup->sdc, &lookup->objects, kind, word, lookup->at_any_level) > 0)
      return;
  if (!lookup->quiet)
    sdc_warn(lookup->sdc, "no %s matches \"%.200s\"",
             lookup->first == lookup->last ? class_names[lookup->first] : "object", word);
}

/* NOLINTNEXTLINE(misc-no-recursion): to MAX_SDC_LIST_NESTING */
static void add_list(Lookup *lookup, Tcl_Obj *list, int depth) {
  int count = 0;
  Tcl_Obj **items = NULL;
  if (depth == MAX_SDC_LIST_NESTING || Tcl_ListObjGetElements(NULL, list, &count, &items) != TCL_OK)
    fail(ERROR_FORMAT, "\"%.200s\" is not a list of objects", Tcl_GetString(list));
  for (int i = 0; i < count; i++) {
    const char *text = Tcl_GetString(items[i]);
    bool unknown = strncmp(text, unknown_tag, strlen(unknown_tag)) == 0;
    if (!unknown && (!*text || *text == '{' || strpbrk(text, " \t\n"))) {
      add_list(lookup, items[i], depth + 1);
      continue;
    }
    Tcl_DString external;
    Tcl_UtfToExternalDString(NULL, text, -1, &external);
    char *word = mem_string(lookup->sdc->scratch, Tcl_DStringValue(&external));
    Tcl_DStringFree(&external);
    add_word(lookup, word);
  }
}

SdcObjects sdc_resolve(Sdc *sdc, Tcl_Obj *list, SdcClass first, bool quiet) {
  Lookup lookup = {sdc, .first = first, .last = SDC_NET, .quiet = quiet};
  add_list(&lookup, list, 0);
  return lookup.objects;
}

void sdc_return_unknown(const SdcWords *words, const char *what) {
  list_add(words->result, Tcl_ObjPrintf("%s%s", unknown_tag, what));
}

static const char *object_name(const Sdc *sdc, SdcObject object) {
  return names_text(catalogue_of(sdc, object.kind).names, object.index);
}

static void return_object(Sdc *sdc, const SdcWords *words, SdcObject object) {
  Tcl_Obj *word = Tcl_ObjPrintf("%s:", class_names[object.kind]);
  Tcl_Obj *name = text_to_tcl(object_name(sdc, object));
  Tcl_IncrRefCount(name);
  Tcl_AppendObjToObj(word, name);
  Tcl_DecrRefCount(name);
  list_add(words->result, word);
}

static void run_get(Sdc *sdc, const SdcWords *words) {
  SdcClass kind = SDC_CLOCK;
  while (!strstr(words->command, class_names[kind]))
    kind++;
  Lookup lookup = {sdc, .first = kind, .last = kind,
                   .at_any_level = sdc_has(words, "-hierarchical"),
                   .quiet = sdc_has(words, "-quiet")};
  if (!sdc_has(words, NULL))
    add_matches(sdc, &lookup.objects, kind, "*", false);
  for (int i = 0; i < words->all.count; i++)
    if (!words->all.items[i].option)
      add_list(&lookup, words->all.items[i].value, 0);
  if (lookup.objects.unknown)
    sdc_return_unknown(words, lookup.objects.unknown);
  for (int i = 0; i < lookup.objects.all.count; i++)
    return_object(sdc, words, lookup.objects.all.items[i]);
}

static void run_all_ports(Sdc *sdc, const SdcWords *words) {
  bool outputs = strcmp(words->command, "all_outputs") == 0;
  bool *is_source = MEM_ARRAY(sdc->scratch, bool, sdc->netlist->line_count);
  for (int clock = 0; sdc_has(words, "-no_clocks") && clock < sdc->clocks.count; clock++)
    for (int i = 0; i < sdc->clocks.items[clock].sources.count; i++)
      is_source[sdc->clocks.items[clock].sources.items[i]] = true;
  for (int bit = 0; bit < sdc->circuit->bits.count; bit++)
    if (sdc->circuit->bits.items[bit].is_output == outputs && !is_source[bit])
      return_object(sdc, words, (SdcObject){SDC_PORT, bit});
}

/* As the ends of a path, a register's pins mean the same as the register. */
static void run_all_registers(Sdc *sdc, const SdcWords *words) {
  bool *chosen = MEM_ARRAY(sdc->scratch, bool, sdc->netlist->cell_count);
  Tcl_Obj *clocks = sdc_value(words, "-clock");
  SdcObjects objects = clocks ? sdc_resolve(sdc, clocks, SDC_CLOCK, false) : (SdcObjects){0};
  if (objects.unknown)
    sdc_return_unknown(words, objects.unknown);
  for (int i = 0; i < objects.all.count; i++) {
    SdcObject clock = objects.all.items[i];
    const IntList *cells = clock.kind == SDC_CLOCK ? sdc_clock_cells(sdc, clock.index) : NULL;
    for (int at = 0; cells && at < cells->count; at++)
      chosen[cells->items[at]] = true;
  }
  for (int cell = 0; cell < sdc->netlist->cell_count; cell++)
    if (!clocks || chosen[cell])
      return_object(
          sdc, words,
          (SdcObject){SDC_CELL, find_exact(sdc, SDC_CELL, sdc->netlist->cells[cell].name)});
}

static int compare_objects(const void *first, const void *second) {
  const SdcObject *a = first;
  const SdcObject *b = second;
  return a->kind != b->kind ? (int)a->kind - (int)b->kind : a->index - b->index;
}

static void run_remove_from_collection(Sdc *sdc, const SdcWords *words) {
  if (words->all.count != 2)
    fail(ERROR_FORMAT, "remove_from_collection takes two lists");
  SdcObjects all = sdc_resolve(sdc, words->all.items[0].value, SDC_CLOCK, false);
  SdcClass kind = all.all.count > 0 ? all.all.items[0].kind : SDC_CLOCK;
  SdcObjects gone = sdc_resolve(sdc, words->all.items[1].value, kind, true);
  if (all.unknown || gone.unknown)
    sdc_return_unknown(words, all.unknown ? all.unknown : gone.unknown);
  size_t count = (size_t)gone.all.count;
  if (count > 0)
    qsort(gone.all.items, count, sizeof(SdcObject), compare_objects);
  for (int i = 0; i < all.all.count; i++)
    if (count == 0 ||
        !bsearch(&all.all.items[i], gone.all.items, count, sizeof(SdcObject), compare_objects))
      return_object(sdc, words, all.all.items[i]);
}

/* One name comes back bare, so that it can be joined to a pin's. */
static void run_get_object_name(Sdc *sdc, const SdcWords *words) {
  SdcObjects objects = sdc_objects_of(sdc, words, NULL, SDC_CLOCK);
  for (int i = 0; i < objects.all.count; i++) {
    Tcl_Obj *name = text_to_tcl(object_name(sdc, objects.all.items[i]));
    Tcl_IncrRefCount(name);
    if (objects.all.count == 1)
      Tcl_AppendObjToObj(words->result, name);
    else
      list_add(words->result, name);
    Tcl_DecrRefCount(name);
  }
}

#define GET(name)                                                                                  \
  { name, run_get, " -hierarchical -quiet ", true }

const SdcCommand sdc_queries[] = {
    GET("get_clocks"),
    GET("get_clock"),
    GET("all_clocks"),
    GET("get_ports"),
    GET("get_port"),
    GET("get_cells"),
    GET("get_cell"),
    GET("get_pins"),
    GET("get_pin"),
    GET("get_nets"),
    GET("get_net"),
    {"all_inputs", run_all_ports, " -no_clocks ", true},
    {"all_outputs", run_all_ports, " ", true},
    {"all_registers", run_all_registers,
     " -clock= -cells -clock_pins -data_pins -output_pins -edge_triggered ", true},
    {"remove_from_collection", run_remove_from_collection, " ", true},
    {"get_object_name", run_get_object_name, " ", true},
    {"get_full_name", run_get_object_name, " ", true},
    {0}};
