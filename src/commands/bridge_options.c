#include "bridge_options.h"

#include "tally.h"

#include <string.h>

#define BLANKS " \t\f\v"
#define NO_SUCH_LINE "there is no line \"%.200s\": get_faults shows how lines are named"

static void add_bridge(Bridges *bridges, Bridge bridge) {
  if (bridges->count == MAX_BRIDGES)
    fail(ERROR_USAGE, "there are more than %d bridges: grade them in parts", MAX_BRIDGES);
  LIST_PUSH(bridges, *bridges, bridge);
}

static void take_list(Call *call, const Argument *pairs, Bridges *bridges) {
  const Netlist *netlist = state_netlist(&call->state);
  Names *lines = names_create(call->scratch);
  for (int line = 0; line < netlist->line_count; line++)
    names_add_as_tcl(call, lines, netlist->lines[line].name);
  for (int item = 0; item < pairs->count; item++) {
    Tcl_Obj **names = NULL;
    int count = 0;
    if (Tcl_ListObjGetElements(NULL, pairs->items[item], &count, &names) != TCL_OK || count != 2)
      fail(ERROR_USAGE, "\"%.200s\" is not a pair: write -bridges {{LINE LINE} ...}",
           text_from_tcl(call, pairs->items[item]));
    Bridge bridge;
    for (int side = 0; side < 2; side++) {
      bridge.line[side] = names_find(lines, Tcl_GetString(names[side]));
      if (bridge.line[side] == NO_NAME)
        fail(ERROR_USAGE, NO_SUCH_LINE, text_from_tcl(call, names[side]));
    }
    add_bridge(bridges, bridge);
  }
}

/* A comment starts only at the start of a word, since names such as "n->y#2" are common. */
static void take_line(const FileReader *file, char *text, const Names *lines, Bridges *bridges) {
  const char *words[3];
  int count = 0;
  char *rest = NULL;
  for (char *word = strtok_r(text, BLANKS, &rest); word && *word != '#' && count < 3;
       word = strtok_r(NULL, BLANKS, &rest))
    words[count++] = word;
  if (count == 0)
    return;
  if (count != 2)
    file_fail(file, "a bridge is two names on a line, as in \"n12 U7/Y\"");
  Bridge bridge;
  for (int side = 0; side < 2; side++) {
    bridge.line[side] = names_find(lines, words[side]);
    if (bridge.line[side] == NO_NAME)
      file_fail(file, NO_SUCH_LINE, words[side]);
  }
  add_bridge(bridges, bridge);
}

static void take_file(Call *call, const char *path, Bridges *bridges) {
  const Netlist *netlist = state_netlist(&call->state);
  Names *lines = names_create(call->scratch);
  for (int line = 0; line < netlist->line_count; line++)
    names_add(lines, netlist->lines[line].name);
  FileReader *file = file_open(lines, path);
  for (char *text = NULL; (text = file_read_line(file));) {
    runtime_poll(call->state.runtime);
    take_line(file, text, lines, bridges);
  }
  if (bridges->count == 0)
    file_fail(file, "the file lists no bridges");
  mem_free(lines);
}

/* A pair counts once, whichever way round it is written. */
static void drop_repeats(void *scratch, Bridges *bridges) {
  int64_t *key = MEM_ARRAY(scratch, int64_t, bridges->count);
  for (int i = 0; i < bridges->count; i++) {
    const int *line = bridges->items[i].line;
    key[i] = (int64_t)min_int(line[0], line[1]) << 32 | max_int(line[0], line[1]);
  }
  int *order = order_identity(key, bridges->count);
  order_by_key(key, order, bridges->count, key);
  bool *repeats = MEM_ARRAY(key, bool, bridges->count);
  for (int i = 1; i < bridges->count; i++)
    repeats[order[i]] = key[order[i]] == key[order[i - 1]];
  int kept = 0;
  for (int i = 0; i < bridges->count; i++)
    if (!repeats[i])
      bridges->items[kept++] = bridges->items[i];
  bridges->count = kept;
  mem_free(key);
}

const Bridges *arg_bridges(Call *call) {
  const State *state = &call->state;
  bool listed = arg(call, "-bridges")->given;
  bool branches = arg(call, "-branches")->given;
  if (!listed && !arg(call, "-file")->given)
    return bridges_sample(call->scratch, state->runtime, state_netlist(state),
                          arg_int(call, "-pairs"), branches, (uint64_t)arg(call, "-seed")->integer);
  if (branches || arg(call, "-seed")->given)
    fail(ERROR_USAGE, "-seed and -branches apply only to random pairs");
  Bridges *bridges = MEM_NEW(call->scratch, Bridges);
  if (listed)
    take_list(call, arg(call, "-bridges"), bridges);
  else
    take_file(call, arg_path(call, "-file"), bridges);
  drop_repeats(call->scratch, bridges);
  int given = bridges->count;
  bridges_drop_feedback(call->scratch, state->runtime, state_netlist(state), bridges);
  if (bridges->count == 0)
    fail(ERROR_USAGE, "give a pair of lines of which neither feeds the other");
  if (bridges->count < given)
    runtime_say(state->runtime, MESSAGE_WARNING,
                "left out %d pair%s in which one line feeds the other, or both are on one net",
                given - bridges->count, plural(given - bridges->count));
  return bridges;
}

const char *arg_bridge_option(const Call *call) {
  static const Option options[] = {BRIDGE_OPTIONS, {0}};
  for (const Option *option = options; option->name; option++)
    if (arg(call, option->name)->given)
      return option->name;
  return NULL;
}
