/* What the name of a cell means. */
#include "elaborator.h"

#include "lcpsh/design/built_in.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

bool vl_is_power_pin(const char *name) {
  static const char *const families[] = {"VDD", "VSS", "VCC", "GND", "VPWR", "VGND"};
  static const char *const others[] = {"VPB", "VNB", "VPW", "VNW",   "VBP",
                                       "VBN", "VPP", "VBB", "KAPWR", "LOWLVPWR"};
  for (size_t i = 0; i < sizeof families / sizeof *families; i++)
    if (strncasecmp(name, families[i], strlen(families[i])) == 0)
      return true;
  for (size_t i = 0; i < sizeof others / sizeof *others; i++)
    if (strcasecmp(name, others[i]) == 0)
      return true;
  return false;
}

const CellType *vl_gate_type(Library *library, int gate, int inputs) {
  if (gate >= GATE_PULL_DOWN)
    return built_in_pull(library, (Pull)(PULL_DOWN + gate - GATE_PULL_DOWN));
  if (gate >= GATE_MULTIPLEXER)
    return built_in_yosys_cell(library, gate == GATE_MULTIPLEXER ? "$_MUX_" : "$_TBUF_");
  return built_in_gate(library, (GateKind)gate, inputs);
}

static const CellType *find_cell(const Elaborator *elaborator, Library *own_types, int name) {
  const char *text = vl_text(elaborator->source, name);
  const CellType *type = built_in_yosys_cell(own_types, text);
  return type ? type : library_find(elaborator->options->library, text);
}

bool vl_is_shadowed(const Elaborator *elaborator, const Module *module) {
  int pin_names[3];
  return elaborator->is_black_box[module->name] ||
         find_cell(elaborator, elaborator->unused_types, module->name) ||
         vl_recognise_dff(elaborator->source, module, pin_names);
}

static Master *add_master(Elaborator *elaborator, int name, MasterKind kind) {
  Master *master = MEM_NEW(elaborator, Master);
  master->name = name;
  master->kind = kind;
  master->module = vl_find_module(elaborator->source, name);
  elaborator->master_of[name] = master;
  LIST_PUSH(elaborator, elaborator->masters, master);
  return master;
}

Master *vl_top_master(Elaborator *elaborator, Module *top) {
  return add_master(elaborator, top->name, MASTER_MODULE);
}

/* A dff that no file defines is known by the connections of its first instance. */
static const CellType *assume_dff(Elaborator *elaborator, Use use) {
  const Source *source = elaborator->source;
  int count = use.item->count;
  if (strcmp(vl_text(source, use.item->master), "dff") != 0 || count < 2 || count > 3)
    return NULL;
  for (int index = 0; index < count; index++) {
    int pin = use.module->connections.items[use.item->first + index].pin;
    const char *text = pin == NO_NAME ? "D" : vl_text(source, pin);
    if (strcmp(text, "D") != 0 && strcmp(text, "Q") != 0 && (count == 2 || strcmp(text, "CK") != 0))
      return NULL;
  }
  runtime_say(elaborator->runtime, "N16",
              "%s:%ld: dff is not defined, so it is read as the ISCAS flip-flop with the pins (%s)",
              use.item->place.path, use.item->place.line, count == 3 ? "CK, Q, D" : "Q, D");
  return built_in_flip_flop(elaborator->circuit->own_types, count == 3);
}

static bool is_stub(const Module *module) {
  bool has_output = false;
  for (int port = 0; port < module->ports.count; port++)
    has_output |= module->ports.items[port].direction == PORT_OUTPUT;
  return has_output && vl_module_is_empty(module) && !module->redefined_at.path;
}

static Master *resolve(Elaborator *elaborator, Use use) {
  int name = use.item->master;
  Master *master = add_master(elaborator, name, MASTER_CELL);
  const Module *module = master->module;
  master->type = find_cell(elaborator, elaborator->circuit->own_types, name);
  if (elaborator->is_black_box[name]) {
    master->kind = MASTER_BLACK_BOX;
  } else if (master->type) {
    return master;
  } else if (!module) {
    master->type = assume_dff(elaborator, use);
    master->kind = master->type ? MASTER_CELL : MASTER_UNKNOWN;
  } else if (vl_recognise_dff(elaborator->source, module, master->pin_names)) {
    master->is_dff = true;
    master->type =
        built_in_flip_flop(elaborator->circuit->own_types, master->pin_names[0] != NO_NAME);
  } else if (is_stub(module)) {
    master->kind = MASTER_BLACK_BOX;
    runtime_say(elaborator->runtime, "W34",
                "%s:%ld: module \"%s\" is empty, so it is a black box, whose outputs are X",
                module->place.path, module->place.line, vl_text(elaborator->source, name));
  } else {
    if (module->is_primitive || vl_is_cell_model(elaborator->source, module))
      master->type = vl_model_type(elaborator, module);
    master->kind = master->type ? MASTER_CELL : MASTER_MODULE;
    master->is_model = master->type != NULL;
  }
  return master;
}

Master *vl_master(Elaborator *elaborator, Use use) {
  Master *master = elaborator->master_of[use.item->master];
  if (!master)
    master = resolve(elaborator, use);
  if (master->kind == MASTER_BLACK_BOX || master->kind == MASTER_UNKNOWN)
    LIST_PUSH(master, master->uses, use);
  return master;
}

void vl_note_cell_models(const Elaborator *elaborator) {
  NameList list = {0};
  for (int index = 0; index < elaborator->masters.count; index++) {
    const Master *master = elaborator->masters.items[index];
    if (!master->is_model || master->module->in_celldefine || master->module->is_primitive)
      continue;
    if (list.count == 0)
      list.place = master->module->place;
    vl_list_add(&list, vl_text(elaborator->source, master->name));
  }
  if (list.count > 0)
    runtime_say(elaborator->runtime, "N30",
                "%s:%ld: these modules look like models of library cells, so their faults are on "
                "their pins: %s",
                list.place.path, list.place.line, vl_list_text(&list));
}

/* NULL if no instance has a pin other than for power. */
static const Item *first_with_pins(const Source *source, const Master *master) {
  for (const Use *use = master->uses.items; use < master->uses.items + master->uses.count; use++) {
    for (int index = 0; index < use->item->count; index++) {
      int pin = use->module->connections.items[use->item->first + index].pin;
      if (pin == NO_NAME || !vl_is_power_pin(vl_text(source, pin)))
        return use->item;
    }
  }
  return NULL;
}

/* Lists the unknown cells that have pins, or those that have none, and returns how many there are.
 */
static int list_unknown(const Elaborator *elaborator, bool with_pins, bool with_places,
                        NameList *list) {
  *list = (NameList){0};
  for (int index = 0; index < elaborator->masters.count; index++) {
    const Master *master = elaborator->masters.items[index];
    if (master->kind != MASTER_UNKNOWN)
      continue;
    const Item *item = first_with_pins(elaborator->source, master);
    if ((item != NULL) != with_pins)
      continue;
    char entry[LIST_ROOM];
    const char *name = vl_text(elaborator->source, master->name);
    if (list->count == 0)
      list->place = item ? item->place : master->uses.items[0].item->place;
    if (!item || !with_places)
      (void)snprintf(entry, sizeof entry, "%s", name);
    else if (item->place.path == list->place.path)
      (void)snprintf(entry, sizeof entry, "%s (line %ld)", name, item->place.line);
    else
      (void)snprintf(entry, sizeof entry, "%s (%s:%ld)", name, item->place.path, item->place.line);
    vl_list_add(list, entry);
  }
  return list->count;
}

void vl_check_unknown_cells(const Elaborator *elaborator) {
  NameList list;
  if (list_unknown(elaborator, true, true, &list) > 0) {
    if (list.shown < list.count)
      list_unknown(elaborator, true, false, &list);
    bool one = list.count == 1;
    fail_at(list.place.path, list.place.line, "E255",
            "unknown cell%s %s; read %s library with read_liberty first, add the file that "
            "defines %s, or name %s with -black_box",
            one ? "" : "s", vl_list_text(&list), one ? "its" : "their", one ? "it" : "them",
            one ? "it" : "them");
  }
  if (list_unknown(elaborator, false, false, &list) > 0)
    runtime_say(elaborator->runtime, "N17",
                "%s:%ld: these unknown cells have no signal pins, so they are only kept for "
                "write_verilog: %s",
                list.place.path, list.place.line, vl_list_text(&list));
}
