/* Finds the top module, and checks that the hierarchy under it can be flattened. */
#include "elaborator.h"

#include <string.h>

/* `user` is an instance of the module, or NULL for the top. */
static void check_module(const Source *source, const Module *module, const Item *user) {
  const char *name = vl_text(source, module->name);
  Place place = module->problem_place;
  if (module->redefined_at.path)
    fail_at(module->redefined_at.path, module->redefined_at.line, "E243",
            "module \"%s\" is defined again, differently from %s:%ld", name, module->place.path,
            module->place.line);
  if (!module->problem && module->is_primitive)
    fail_at(module->place.path, module->place.line, "E500",
            "\"%s\" is a primitive, so it cannot be the top; choose a module with -top", name);
  if (!module->problem)
    return;
  if (!module->behavioural)
    fail_at(place.path, place.line, module->problem_id, "%s", module->problem);
  fail_at(place.path, place.line, "E244",
          "module \"%s\" is behavioural, not a netlist of gates: it has %s; synthesise it (in "
          "Yosys, end with write_verilog -noexpr), or %s",
          name, module->problem,
          user ? "read its library with read_liberty, or name it with -black_box"
               : "choose another module with -top");
}

static bool is_testbench(const Module *module) {
  return module->behavioural && module->ports.count == 0;
}

/* For each word: does another module instantiate it? */
static bool *find_instantiated(Elaborator *elaborator) {
  const Source *source = elaborator->source;
  bool *instantiated = MEM_ARRAY(elaborator, bool, names_count(source->words));
  for (int index = 0; index < source->modules.count; index++) {
    const Module *module = source->modules.items[index];
    for (int at = 0; !is_testbench(module) && at < module->mentions.count; at++)
      instantiated[module->mentions.items[at]] |= module->mentions.items[at] != module->name;
  }
  return instantiated;
}

static bool instantiates_a_module(const Elaborator *elaborator, const Module *module) {
  for (int at = 0; at < module->mentions.count; at++) {
    const Module *inner = vl_find_module(elaborator->source, module->mentions.items[at]);
    if (inner && !inner->problem && !inner->is_primitive && !vl_is_shadowed(elaborator, inner))
      return true;
  }
  return false;
}

/* How likely a module is to be the design. One that is instantiated can be chosen only if the
 * hierarchy is recursive, and one that is behavioural only to say so. */
typedef enum {
  RANK_NONE,
  RANK_EMPTY,
  RANK_AID, /* a testbench, or a cell's model that is behavioural */
  RANK_CELL,
  RANK_AMONG_CELLS, /* such as a tie cell, which needs no specify block */
  RANK_BEHAVIOURAL,
  RANK_STORAGE, /* such as a flip-flop that the netlist does not use */
  RANK_INSTANTIATED,
  RANK_DESIGN
} Rank;

typedef struct {
  const Elaborator *elaborator;
  const bool *instantiated;
  Names *cell_files; /* the paths of those with several models of cells */
} Ranking;

static Names *find_cell_files(Elaborator *elaborator) {
  const Source *source = elaborator->source;
  Names *with_one = names_create(elaborator);
  Names *with_more = names_create(elaborator);
  for (int index = 0; index < source->modules.count; index++) {
    const Module *module = source->modules.items[index];
    if (!module->is_primitive && vl_is_cell_model(source, module))
      names_add(names_find(with_one, module->place.path) == NO_NAME ? with_one : with_more,
                module->place.path);
  }
  return with_more;
}

/* Has it always blocks, and no instances or named gates? */
static bool is_bare_always(const Module *module) {
  for (int index = 0; module->has_always && index < module->items.count; index++)
    if (module->items.items[index].name != NO_NAME)
      return false;
  return module->has_always && module->mentions.count == 0;
}

static Rank rank_of(const Ranking *ranking, const Module *module) {
  const Elaborator *elaborator = ranking->elaborator;
  if (module->is_primitive || vl_is_shadowed(elaborator, module))
    return RANK_NONE;
  bool is_model = vl_is_cell_model(elaborator->source, module);
  bool is_marked = is_model && (module->in_celldefine || module->has_specify);
  bool is_parent = !is_marked && instantiates_a_module(elaborator, module);
  if (ranking->instantiated[module->name])
    return is_parent ? RANK_INSTANTIATED : RANK_NONE;
  if (is_testbench(module) || (module->problem && (module->in_celldefine || module->has_specify)))
    return RANK_AID;
  if (module->behavioural)
    return is_parent ? RANK_DESIGN : RANK_BEHAVIOURAL;
  /* A mistake may hide instances, so no choice can be trusted. */
  if (module->problem)
    check_module(elaborator->source, module, NULL);
  if (vl_module_is_empty(module))
    return RANK_EMPTY;
  if (is_marked)
    return RANK_CELL;
  if (vl_is_small_leaf(elaborator->source, module) &&
      names_find(ranking->cell_files, module->place.path) != NO_NAME)
    return RANK_AMONG_CELLS;
  return is_model || is_bare_always(module) ? RANK_STORAGE : RANK_DESIGN;
}

static Module *find_named_top(const Elaborator *elaborator) {
  const Source *source = elaborator->source;
  Module *top = vl_find_module(source, vl_find_word(source, elaborator->options->top));
  if (top)
    return top;
  NameList list = {0};
  for (int index = 0; index < source->modules.count; index++)
    vl_list_add(&list, vl_text(source, source->modules.items[index]->name));
  fail(ERROR_USAGE, "E245", "-top: there is no module \"%.200s\"; the files define %s",
       elaborator->options->top, vl_list_text(&list));
}

Module *vl_find_top(Elaborator *elaborator) {
  if (elaborator->options->top)
    return find_named_top(elaborator);
  const Source *source = elaborator->source;
  Ranking ranking = {elaborator, find_instantiated(elaborator), find_cell_files(elaborator)};
  Module *top = source->modules.items[0];
  Rank best = RANK_NONE;
  NameList rivals = {0};
  for (int index = 0; index < source->modules.count; index++) {
    Module *module = source->modules.items[index];
    Rank rank = rank_of(&ranking, module);
    if (rank > best) {
      best = rank;
      top = module;
      rivals = (NameList){0};
    }
    if (rank == best)
      vl_list_add(&rivals, vl_text(source, module->name));
  }
  if (best == RANK_NONE)
    fail_at(top->place.path, top->place.line, "E246",
            "every module is a library cell, a black box or a part of one; add the file of the "
            "design, or choose a module with -top");
  if (rivals.count > 1 && best != RANK_AID && best != RANK_BEHAVIOURAL && best != RANK_INSTANTIATED)
    fail_at(top->place.path, top->place.line, "E247",
            "%d modules could be the top: %s; choose one with -top", rivals.count,
            vl_list_text(&rivals));
  elaborator->top_is_instantiated = best == RANK_INSTANTIATED;
  return top;
}

/* Widths and indices were worked out with the parameters' own values. */
static void check_parameters(const Source *source, const Module *module, const Item *user) {
  if (user->sets_parameters && module->parameters.count > 0)
    fail_at(user->place.path, user->place.line, "E248",
            "this instance sets parameters of module \"%s\", whose structure depends on \"%s\"; "
            "synthesise the design first",
            vl_text(source, module->name), vl_text(source, module->parameters.items[0]));
}

static void check_defparams(const Source *source, const Module *module) {
  for (int index = 0; index < module->parameters.count; index++) {
    const char *name = vl_text(source, module->parameters.items[index]);
    if (names_find(source->defparams, name) != NO_NAME)
      fail_at(module->place.path, module->place.line, "E249",
              "a defparam sets \"%s\", on which the structure of module \"%s\" depends; "
              "synthesise the design first",
              name, vl_text(source, module->name));
  }
}

static double name_length(const Source *source, int name) {
  return name == NO_NAME ? 0 : (double)strlen(vl_text(source, name));
}

/* All that the module instantiates is measured already. */
static void measure(const Elaborator *elaborator, Master *master) {
  const Source *source = elaborator->source;
  const Module *module = master->module;
  Extent *extent = &master->extent;
  extent->bits = module->bit_end + module->joins.count;
  for (int index = 0; index < module->wires.count; index++) {
    const Wire *wire = &module->wires.items[index];
    extent->name_bytes += name_length(source, wire->name) * range_width(wire->range);
  }
  for (int index = 0; index < module->items.count; index++) {
    const Item *item = &module->items.items[index];
    const Master *inner = item->master == NO_NAME ? NULL : elaborator->master_of[item->master];
    Extent each = inner ? inner->extent : (Extent){0};
    double copies = range_width(item->array);
    double prefix = name_length(source, item->name) + 1;
    extent->instances += copies * (1 + each.instances);
    int pins = !inner ? item->count : inner->type ? inner->type->pin_count : 0;
    extent->bits += copies * (each.bits + pins);
    extent->name_bytes += copies * (each.name_bytes + prefix * (1 + each.instances + each.bits));
  }
  const char *excess = extent->instances > MAX_INSTANCES     ? "10 million instances"
                       : extent->bits > MAX_NETS_AND_PINS    ? "100 million nets and pins"
                       : extent->name_bytes > MAX_NAME_BYTES ? "2 GB of names"
                                                             : NULL;
  if (excess)
    fail_at(module->place.path, module->place.line, "E250",
            "module \"%s\" is too large: flattened, it has over %s", vl_text(source, module->name),
            excess);
}

typedef struct {
  Master *master;
  int next_item;
} Frame;

static noreturn void refuse_recursion(const Source *source, const Frame *frames, int count,
                                      const Item *item) {
  NameList list = {0};
  for (int depth = 0; depth < count; depth++)
    if (list.count > 0 || frames[depth].master->name == item->master)
      vl_list_add(&list, vl_text(source, frames[depth].master->name));
  fail_at(item->place.path, item->place.line, "E251",
          "the hierarchy is recursive: module \"%s\" contains itself%s%s",
          vl_text(source, item->master), list.count > 1 ? ", in the loop " : "",
          list.count > 1 ? vl_list_text(&list) : "");
}

void vl_walk(Elaborator *elaborator, Master *top) {
  const Source *source = elaborator->source;
  check_module(source, top->module, NULL);
  LIST(Frame) frames = {0};
  LIST_PUSH(elaborator, frames, (Frame){top, 0});
  top->is_open = true;
  while (frames.count > 0) {
    runtime_poll(elaborator->runtime);
    Frame *frame = &frames.items[frames.count - 1];
    Master *outer = frame->master;
    if (frame->next_item == outer->module->items.count) {
      outer->is_open = false;
      outer->is_walked = true;
      LIST_PUSH(elaborator, elaborator->modules, outer);
      frames.count--;
      continue;
    }
    const Item *item = &outer->module->items.items[frame->next_item++];
    Master *inner =
        item->master == NO_NAME ? NULL : vl_master(elaborator, (Use){outer->module, item});
    if (!inner || inner->kind != MASTER_MODULE)
      continue;
    if (inner->is_open)
      refuse_recursion(source, frames.items, frames.count, item);
    check_module(source, inner->module, item);
    check_parameters(source, inner->module, item);
    if (!inner->is_walked) {
      check_defparams(source, inner->module);
      inner->is_open = true;
      LIST_PUSH(elaborator, frames, (Frame){inner, 0});
    }
  }
  if (elaborator->top_is_instantiated)
    fail_at(top->module->place.path, top->module->place.line, "E252",
            "every module is instantiated by another; choose the top with -top");
}

void vl_check_size(const Elaborator *elaborator) {
  for (int index = 0; index < elaborator->modules.count; index++)
    measure(elaborator, elaborator->modules.items[index]);
}
