/* The total capacitance of each net in a SPEF file. Its resistors and couplings are passed over. */
#include "lcpsh/base/input_limits.h"
#include "lcpsh/io/layout_files.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  Words *words;
  const Circuit *circuit;
  double *farads;
  double unit;    /* of capacitance; 0 until it is given */
  bool has_pins;  /* the totals include the input pins */
  Names *numbers; /* of the name map */
  IntList mapped; /* for each of those: a net, or NO_NET */
  int found;
  int unknown;
  long unknown_line; /* of the first net that the design lacks */
} Reader;

static int find_net(const Circuit *circuit, const char *name) {
  int net = names_find(circuit->net_names, name);
  int alias = net == NO_NAME && circuit->hierarchy
                  ? names_find(circuit->hierarchy->alias_names, name)
                  : NO_NAME;
  return alias != NO_NAME ? circuit->hierarchy->aliases.items[alias].net
         : net == NO_NAME ? NO_NET
                          : net;
}

static bool at_index(const Words *words) {
  return words->word.bytes[0] == '*' && words->word.bytes[1] >= '0' && words->word.bytes[1] <= '9';
}

static void read_name_map(Reader *reader) {
  Words *words = reader->words;
  while (at_index(words)) {
    int index = names_add(reader->numbers, words_take(words));
    if (index >= MAX_NETS_AND_PINS)
      file_fail(words->file, "E523", "there are more than %d %s", MAX_NETS_AND_PINS, "names");
    if (index < reader->mapped.count)
      fail_at(file_path(words->file), words->line, "E546", "%.40s is in the name map twice",
              words->taken.bytes);
    LIST_PUSH(reader, reader->mapped, find_net(reader->circuit, words_name(words)));
  }
}

/* Of three values, the last is for the worst case. */
static double read_total(Reader *reader) {
  Words *words = reader->words;
  const char *last = strrchr(words->word.bytes, ':');
  const char *text = last ? last + 1 : words->word.bytes;
  char *end = NULL;
  double farads = strtod(text, &end) * reader->unit;
  if (end == text || *end || !(farads >= 0 && farads <= 1))
    words_expected(words, "the net's capacitance");
  words_take(words);
  return farads;
}

static void read_net(Reader *reader) {
  Words *words = reader->words;
  if (reader->unit == 0)
    file_fail(words->file, "E530", "*C_UNIT must come before the first net");
  int index = at_index(words) ? names_find(reader->numbers, words->word.bytes) : NO_NAME;
  if (at_index(words) && index == NO_NAME)
    words_expected(words, "a name, or a number of the *NAME_MAP");
  const char *name = words_name(words);
  int net = index != NO_NAME && reader->mapped.items ? reader->mapped.items[index]
                                                     : find_net(reader->circuit, name);
  if (net == NO_NET && reader->unknown++ == 0)
    reader->unknown_line = words->line;
  double farads = read_total(reader);
  if (net != NO_NET) { /* wires that `assign` joins are one net */
    reader->farads[net] = fmax(reader->farads[net], 0) + farads;
    reader->found++;
  }
  while (!words_accept(words, "*END")) {
    if (words->at_end || words_at(words, "*D_NET"))
      words_expected(words, "*END");
    words_take(words);
  }
}

static void read_unit(Reader *reader) {
  Words *words = reader->words;
  double count = words_number(words, 1e-9, 1e9);
  if (!words_at(words, "PF") && !words_at(words, "FF"))
    words_expected(words, "PF or FF");
  reader->unit = count * (words_at(words, "PF") ? 1e-12 : 1e-15);
}

static void read_statement(Reader *reader) {
  Words *words = reader->words;
  if (words_accept(words, "*D_NET") || words_accept(words, "*R_NET")) {
    read_net(reader);
  } else if (words_accept(words, "*NAME_MAP")) {
    read_name_map(reader);
  } else if (words_accept(words, "*C_UNIT")) {
    read_unit(reader);
  } else if (words_accept(words, "*DIVIDER")) {
    words->divider = *words_take(words);
  } else if (words_accept(words, "*BUS_DELIMITER")) {
    const char *both = words_take(words);
    words->bus_open = both[0];
    words->bus_close = (char)(both[0] && both[1] ? both[1] : words->word.bytes[0]);
  } else {
    reader->has_pins |= words->is_quoted && strcasestr(words->word.bytes, "PIN_CAP INPUT");
    words_take(words);
  }
}

static void take_off_pins(const Reader *reader) {
  const Circuit *circuit = reader->circuit;
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++) {
      int net = instance->nets[pin];
      if (net != NO_NET && reader->farads[net] > 0 &&
          instance->type->pins[pin].direction == PIN_INPUT)
        reader->farads[net] = fmax(reader->farads[net] - instance->type->pins[pin].capacitance, 0);
    }
  }
}

double *spef_read(void *owner, Runtime *runtime, const char *path, const Circuit *circuit) {
  double *farads = MEM_ARRAY(owner, double, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    farads[net] = -1;
  Reader *reader = MEM_NEW(farads, Reader);
  Words *words = words_open(reader, runtime, path, true);
  *reader = (Reader){words, circuit, farads, .numbers = names_create(reader)};
  words_expect(words, "*SPEF");
  while (!words->at_end)
    read_statement(reader);
  if (reader->found == 0)
    file_fail(words->file, "E531", "the file has no net of %.200s: is it of another design?",
              circuit->name);
  if (reader->unknown > 0)
    runtime_say(runtime, "W86", "%s:%ld: the netlist lacks this net, and %d in all", path,
                reader->unknown_line, reader->unknown);
  if (reader->has_pins)
    take_off_pins(reader);
  mem_free(reader);
  return farads;
}
