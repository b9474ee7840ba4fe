/* What the names in a cell's functions mean. */
#include "liberty_logic.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_ROOM = 512, SHOWN_TEXT = 80 };

void liberty_give_up(Reading *reading, const char *format, ...) {
  if (reading->type->unsupported)
    return;
  char cause[TEXT_ROOM];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  reading->type->unsupported = mem_string(reading->type, cause);
}

static void add_name(Reading *reading, const char *name, Meaning meaning) {
  if (name && *name && names_add(reading->names, name) == reading->meanings.count)
    LIST_PUSH(reading, reading->meanings, meaning);
}

/* Valid until a name is added. NULL if there is none. */
static const Meaning *find_meaning(const Reading *reading, const char *name) {
  int index = name ? names_find(reading->names, name) : NO_NAME;
  return index == NO_NAME ? NULL : &reading->meanings.items[index];
}

/* Does a bus or bundle start here that has kept all its members? */
static bool starts_whole_group(const Reading *reading, int pin) {
  PinSource source = reading->sources[pin];
  int last = pin + source.width - 1;
  return source.width > 0 && source.position == 0 && last < reading->type->pin_count &&
         reading->sources[last].group == source.group;
}

void liberty_name_pins(Reading *reading, PinDirection direction) {
  for (int pin = 0; pin < reading->type->pin_count; pin++) {
    PinSource source = reading->sources[pin];
    if (reading->type->pins[pin].direction != direction)
      continue;
    add_name(reading, reading->type->pins[pin].name, (Meaning){TERM_PIN, {pin, 1}, false});
    if (starts_whole_group(reading, pin))
      add_name(reading, source.group->values[0], (Meaning){TERM_PIN, {pin, source.width}, false});
  }
}

/* The bits of a bank are numbered as a bus of their width is, or else from 0. */
static void name_each_bit(Reading *reading, const char *name, Meaning meaning) {
  int bus = 0;
  while (bus < reading->type->pin_count &&
         !(starts_whole_group(reading, bus) && reading->sources[bus].width == meaning.span.width &&
           statement_is_group(reading->sources[bus].group, "bus")))
    bus++;
  for (int bit = 0; bit < meaning.span.width; bit++) {
    char index[sizeof "[-2147483648]"];
    (void)snprintf(index, sizeof index, "[%d]", bit);
    const char *suffix =
        bus < reading->type->pin_count ? strrchr(reading->type->pins[bus + bit].name, '[') : index;
    add_name(reading, mem_join(reading, name, suffix),
             (Meaning){TERM_STATE, {meaning.span.first + bit, 1}, meaning.inverted});
  }
}

void liberty_name_states(Reading *reading, const char *state, const char *inverse, Span bits) {
  for (int inverted = 0; inverted < 2; inverted++) {
    const char *name = inverted ? inverse : state;
    add_name(reading, name, (Meaning){TERM_STATE, bits, inverted});
    if (name && bits.width > 1)
      name_each_bit(reading, name, (Meaning){TERM_STATE, bits, inverted});
  }
}

void liberty_name_internal_pins(Reading *reading) {
  for (const Statement *pin = reading->cell->first; pin; pin = pin->next) {
    if (!pin->is_group || !statement_says(pin, "direction", "internal"))
      continue;
    const Meaning *node = find_meaning(reading, statement_text(pin, "internal_node"));
    if (!node)
      node = find_meaning(reading, statement_text(pin, "function"));
    if (node && node->kind == TERM_STATE)
      add_name(reading, pin->values[0], *node);
  }
}

Span liberty_find_pins(const Reading *reading, const char *name) {
  const Meaning *meaning = find_meaning(reading, name);
  return meaning && meaning->kind == TERM_PIN ? meaning->span : (Span){0};
}

static Function look_up(void *context, const char *text, size_t length) {
  Reading *reading = context;
  char *name = MEM_ARRAY(reading, char, (int64_t)length + 1);
  const Meaning *meaning = find_meaning(reading, memcpy(name, text, length));
  mem_free(name);
  if (!meaning)
    return (Function){0};
  int operand = meaning->span.first;
  if (meaning->span.width > 1 && meaning->span.width == reading->width)
    operand += reading->position;
  else if (meaning->span.width > 1 && meaning->kind == TERM_STATE && reading->width == 0)
    operand = reading->chain_end;
  else if (meaning->span.width > 1)
    operand = -1;
  if (operand < 0)
    return (Function){0};
  Function leaf = function_leaf(reading, meaning->kind, operand);
  return meaning->inverted ? function_not(reading, leaf) : leaf;
}

Function liberty_function(Reading *reading, const Statement *group, const char *kind) {
  const Statement *attribute = statement_attribute(group, kind);
  if (!attribute || !*attribute->values[0])
    return (Function){0};
  Function function = function_parse(reading, attribute->values[0],
                                     &(FunctionNames){.look_up = look_up, .context = reading});
  if (function.count == 0)
    liberty_give_up(
        reading,
        "its %s \"%.*s\", on line %ld of its library, is not a function of its inputs and state",
        kind, SHOWN_TEXT, attribute->values[0], attribute->line);
  return function;
}
