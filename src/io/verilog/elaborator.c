#include "elaborator.h"

#include <stdio.h>
#include <string.h>

void vl_list_add(NameList *list, const char *name) {
  if (list->count++ > list->shown || list->length + strlen(", ") + strlen(name) >= LIST_ROOM)
    return;
  list->length += (size_t)sprintf(list->text + list->length, list->shown ? ", %s" : "%s", name);
  list->shown++;
}

const char *vl_list_text(NameList *list) {
  if (list->shown < list->count)
    (void)sprintf(list->text + list->length, " and %d more", list->count - list->shown);
  return list->text;
}

static void mark_black_boxes(Elaborator *elaborator) {
  const VerilogOptions *options = elaborator->options;
  for (int index = 0; index < options->black_box_count; index++) {
    int name = vl_find_word(elaborator->source, options->black_boxes[index]);
    if (name != NO_NAME)
      elaborator->is_black_box[name] = true;
  }
}

static void warn_of_unused_black_boxes(const Elaborator *elaborator) {
  const VerilogOptions *options = elaborator->options;
  for (int index = 0; index < options->black_box_count; index++) {
    int name = vl_find_word(elaborator->source, options->black_boxes[index]);
    const Master *master = name == NO_NAME ? NULL : elaborator->master_of[name];
    if (!master || master->kind != MASTER_BLACK_BOX)
      runtime_say(elaborator->runtime, "W33",
                  "-black_box: the design has no instance of a cell or module named \"%s\"",
                  options->black_boxes[index]);
  }
}

Circuit *verilog_read(void *owner, Runtime *runtime, const VerilogOptions *options) {
  if (options->path_count == 0)
    fail(ERROR_USAGE, "E233", "name at least one Verilog file");
  Elaborator *elaborator = MEM_NEW(owner, Elaborator);
  void *paths = mem_scope(elaborator);
  const Source *source = vl_parse(elaborator, runtime, options, paths);
  *elaborator = (Elaborator){
      .runtime = runtime,
      .options = options,
      .source = source,
      .unused_types = library_create(elaborator, "", NULL),
      .is_black_box = MEM_ARRAY(elaborator, bool, names_count(source->words)),
      .master_of = MEM_ARRAY(elaborator, Master *, names_count(source->words)),
  };
  mark_black_boxes(elaborator);
  Master *top = vl_top_master(elaborator, vl_find_top(elaborator));
  Circuit *circuit = circuit_create(elaborator, vl_text(source, top->name));
  elaborator->circuit = circuit;
  mem_move(paths, circuit);
  vl_walk(elaborator, top);
  warn_of_unused_black_boxes(elaborator);
  vl_check_unknown_cells(elaborator);
  vl_note_cell_models(elaborator);
  vl_bind(elaborator);
  vl_check_size(elaborator);
  vl_flatten(elaborator, top);
  vl_infer_directions(elaborator);
  vl_find_supplies(elaborator);
  mem_move(circuit, owner);
  mem_free(elaborator);
  return circuit;
}
