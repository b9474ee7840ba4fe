#include "liberty_logic.h"

#include "lcpsh/base/input_limits.h"

#include <stdlib.h>
#include <string.h>

/* Each round doubles the depth to which outputs may be given in terms of other outputs. */
enum { OUTPUT_ROUNDS = 3 };

/* Stored bits. */

static bool is_bank(const Statement *group) {
  return statement_is_group(group, "ff_bank") || statement_is_group(group, "latch_bank");
}

static bool is_storage(const Statement *group) {
  return is_bank(group) || statement_is_group(group, "ff") || statement_is_group(group, "latch");
}

/* 0 if it makes no sense. */
static int width_of(const Statement *group) {
  if (!is_bank(group))
    return 1;
  char *end = NULL;
  long width = group->value_count == 3 ? strtol(group->values[2], &end, 10) : 0;
  return width > 0 && width <= MAX_BANK_BITS && !*end ? (int)width : 0;
}

/* Returns how many there are. */
static int name_stored_bits(Reading *reading) {
  int count = 0;
  for (const Statement *group = reading->cell->first; group; group = group->next) {
    if (!is_storage(group))
      continue;
    int width = width_of(group);
    if (width == 0 || count + width > MAX_BANK_BITS) {
      liberty_give_up(reading, "it does not store from 1 to %d bits", MAX_BANK_BITS);
      break;
    }
    liberty_name_states(reading, group->values[0], group->value_count > 1 ? group->values[1] : NULL,
                        (Span){count, width});
    count += width;
  }
  return count;
}

static StoredBit read_stored_bit(Reading *reading, const Statement *group) {
  static const char *const attributes[2][STORED_ROLES] = {
      {"next_state", "clocked_on", "clear", "preset"}, {"data_in", "enable", "clear", "preset"}};
  bool is_latch = *group->kind == 'l';
  StoredBit bit = {.kind = is_latch ? CELL_LATCH : CELL_FLIP_FLOP};
  Function *functions = bit.functions;
  for (int role = 0; role < STORED_ROLES; role++)
    functions[role] = liberty_function(reading, group, attributes[is_latch][role]);
  if (is_latch && functions[STORED_NEXT].count == 0 && functions[STORED_CLOCK].count == 0)
    functions[STORED_NEXT] = functions[STORED_CLOCK] = function_constant(false);
  if (functions[STORED_NEXT].count == 0 || functions[STORED_CLOCK].count == 0)
    liberty_give_up(reading, "its %s lacks the data or the clock", group->kind);
  if (statement_attribute(group, is_latch ? "enable_also" : "clocked_on_also"))
    liberty_give_up(reading, "it has two clocks");
  return bit;
}

/* Returns the bits of the last ff_bank, if it has several. */
static Span read_stored_bits(Reading *reading) {
  Span bank = {0};
  for (const Statement *group = reading->cell->first; group && !reading->type->unsupported;
       group = group->next) {
    if (!is_storage(group))
      continue;
    reading->width = width_of(group);
    if (statement_is_group(group, "ff_bank") && reading->width > 1)
      bank = (Span){reading->bits.count, reading->width};
    for (reading->position = 0; reading->position < reading->width; reading->position++)
      LIST_PUSH(reading, reading->bits, read_stored_bit(reading, group));
  }
  return bank;
}

/* The last of this kind, or NULL. Adds how many there are to `count`. */
static const Statement *find_group(const Reading *reading, const char *kind, int *count) {
  const Statement *found = NULL;
  for (const Statement *group = reading->cell->first; group; group = group->next) {
    if (statement_is_group(group, kind)) {
      found = group;
      ++*count;
    }
  }
  return found;
}

/* Names the cell's states, and reads a latch that no latch group gives. */
static void read_states(Reading *reading) {
  int count = name_stored_bits(reading);
  const Statement *table = find_group(reading, "statetable", &count);
  const char *style = statement_text(reading->cell, "clock_gating_integrated_cell");
  if (table && count > 1)
    liberty_give_up(reading, "it has a statetable beside another, or beside an ff or a latch");
  else if (table)
    liberty_read_latch_table(reading, table);
  if (style && (table || (count == 0 && strncmp(style, "latch_", strlen("latch_")) == 0)))
    liberty_complete_clock_gate(reading, style, table != NULL);
  if (reading->type->kind == CELL_LATCH)
    LIST_PUSH(reading, reading->bits, cell_stored_bit(reading->type));
  liberty_name_internal_pins(reading);
}

/* Pins. */

static Function pin_function(Reading *reading, int pin, const char *kind) {
  PinSource source = reading->sources[pin];
  reading->position = source.position;
  reading->width = source.width;
  return liberty_function(reading, pin_holder(source, kind), kind);
}

static bool has_driver_type(PinSource source, const char *word) {
  const char *text = pin_text(source, "driver_type");
  return text && strcasestr(text, word);
}

/* A pull that pins switch is left out, so that the net is X where it might act. */
static Pull read_pull(PinSource source) {
  static const char *const words[] = {
      [PULL_DOWN] = "pull_down", [PULL_UP] = "pull_up", [PULL_KEEPER] = "bus_hold"};
  static const char *const conditions[] = {[PULL_DOWN] = "pull_down_function",
                                           [PULL_UP] = "pull_up_function",
                                           [PULL_KEEPER] = "bus_hold_function"};
  Pull found = PULL_NONE;
  for (Pull pull = PULL_DOWN; pull <= PULL_KEEPER; pull++) {
    const char *condition = pin_text(source, conditions[pull]);
    if (condition ? strcmp(condition, "0") == 0 : !has_driver_type(source, words[pull]))
      continue;
    if (found != PULL_NONE || (condition && strcmp(condition, "1") != 0))
      return PULL_NONE;
    found = pull;
  }
  return found;
}

/* Is an output's function, if it has one, only a way of saying what its pull does? */
static bool is_just_pull(const CellPin *pin, int index) {
  if (pin->pull == PULL_NONE || pin->function.count == 0)
    return pin->pull != PULL_NONE && !pin->three_state;
  if (pin->pull == PULL_KEEPER)
    return function_mentions(pin->function, TERM_PIN, index);
  return !pin->three_state && function_is_constant(pin->function, pin->pull == PULL_UP);
}

static void read_output(Reading *reading, int index) {
  CellPin *pin = &reading->type->pins[index];
  PinSource source = reading->sources[index];
  const char *kind = pin_text(source, "function")         ? "function"
                     : pin_text(source, "state_function") ? "state_function"
                                                          : "internal_node";
  if (pin->function.count == 0)
    pin->function = pin_function(reading, index, kind);
  if (is_just_pull(pin, index)) {
    pin_make_pull(pin, pin->pull);
    return;
  }
  if (pin->three_state)
    pin->enable = function_not(reading, pin_function(reading, index, "three_state"));
  bool is_drain = has_driver_type(source, "open_drain");
  if (!is_drain && !has_driver_type(source, "open_source"))
    return;
  Function needs[] = {pin->three_state ? pin->enable : function_constant(true),
                      is_drain ? function_not(reading, pin->function) : pin->function};
  pin->three_state = true;
  pin->enable = function_join(reading, TERM_AND, needs, 2);
}

static bool reads_plain_output(const CellType *type, Function function) {
  for (int at = 0; at < function.count; at++) {
    Term term = function.terms[at];
    if (term.kind == TERM_PIN && type->pins[term.operand].direction == PIN_OUTPUT &&
        !type->pins[term.operand].three_state)
      return true;
  }
  return false;
}

/* Replaces each output that always drives by its function. */
static void spell_out(Reading *reading, Function *function, const Function *pins, bool is_last) {
  if (!reads_plain_output(reading->type, *function))
    return;
  *function = function_compose(reading, *function, pins, NULL);
  if (function->count == 0 || (is_last && reads_plain_output(reading->type, *function)))
    liberty_give_up(reading, "one of its functions reads an output that is no function of its "
                             "inputs and state");
}

static void spell_out_outputs(Reading *reading) {
  CellType *type = reading->type;
  Function *pins = MEM_ARRAY(reading, Function, type->pin_count);
  for (int round = 1; round <= OUTPUT_ROUNDS; round++) {
    for (int pin = 0; pin < type->pin_count; pin++)
      pins[pin] = type->pins[pin].direction == PIN_OUTPUT && !type->pins[pin].three_state
                      ? type->pins[pin].function
                      : function_leaf(pins, TERM_PIN, pin);
    for (int pin = 0; pin < type->pin_count; pin++) {
      spell_out(reading, &type->pins[pin].function, pins, round == OUTPUT_ROUNDS);
      spell_out(reading, &type->pins[pin].enable, pins, round == OUTPUT_ROUNDS);
    }
    for (int bit = 0; bit < reading->bits.count; bit++)
      for (int role = 0; role < STORED_ROLES; role++)
        spell_out(reading, &reading->bits.items[bit].functions[role], pins, round == OUTPUT_ROUNDS);
  }
}

static void read_pins(Reading *reading) {
  for (int index = 0; index < reading->type->pin_count; index++) {
    CellPin *pin = &reading->type->pins[index];
    if (pin->direction != PIN_POWER)
      pin->pull = read_pull(reading->sources[index]);
    if (pin->direction != PIN_OUTPUT)
      continue;
    read_output(reading, index);
    if (function_mentions(pin->function, TERM_PIN, index) ||
        function_mentions(pin->enable, TERM_PIN, index))
      liberty_give_up(reading, "its output %s is a function of itself", pin->name);
  }
  spell_out_outputs(reading);
}

static void mark_scan_pin(Reading *reading, const Statement *group) {
  PinUse use = USE_ORDINARY;
  if (statement_says(group, "signal_type", "test_scan_in") ||
      statement_says(group, "signal_type", "test_scan_in_inverted") ||
      statement_says(group, "nextstate_type", "scan_in"))
    use = USE_SCAN_IN;
  if (statement_says(group, "signal_type", "test_scan_enable") ||
      statement_says(group, "signal_type", "test_scan_enable_inverted") ||
      statement_says(group, "nextstate_type", "scan_enable"))
    use = USE_SCAN_ENABLE;
  Span pins = liberty_find_pins(reading, use != USE_ORDINARY ? group->values[0] : NULL);
  for (int pin = pins.first; pin < pins.first + pins.width; pin++)
    if (reading->type->pins[pin].direction == PIN_INPUT)
      reading->type->pins[pin].use = use;
}

static void mark_scan_pins(Reading *reading, const Statement *holder) {
  for (const Statement *group = holder->first; group; group = group->next) {
    mark_scan_pin(reading, group);
    for (const Statement *member = group->first; member; member = member->next)
      mark_scan_pin(reading, member);
  }
}

static void read_marks(Reading *reading) {
  mark_scan_pins(reading, reading->cell);
  for (const Statement *part = reading->cell->first; part; part = part->next)
    if (statement_is_group(part, "test_cell"))
      mark_scan_pins(reading, part);
  int test = liberty_marked_input(reading, "clock_gate_test_pin");
  if (test >= 0)
    reading->type->pins[test].use = USE_GATE_TEST;
}

static void read_behaviour(Reading *reading) {
  CellType *type = reading->type;
  read_states(reading);
  liberty_name_pins(reading, PIN_OUTPUT);
  Span bank = read_stored_bits(reading);
  if (type->unsupported)
    return;
  if (bank.width > 0)
    reading->chain_end = liberty_stated_chain_end(reading, bank);
  read_pins(reading);
  read_marks(reading);
  bool has_chain = bank.width > 0 && !type->unsupported && liberty_link_chain(reading, bank);
  if (type->unsupported)
    return;
  cell_assemble(type, &reading->bits);
  if (has_chain)
    liberty_check_chain(reading);
}

void liberty_read_logic(CellType *type, const Statement *cell, const PinSource *sources) {
  Reading *reading = MEM_NEW(type, Reading);
  *reading = (Reading){type, cell, sources, names_create(reading), .chain_end = -1};
  liberty_name_pins(reading, PIN_INPUT);
  const Statement *memory = find_group(reading, "memory", &(int){0});
  if (memory)
    liberty_read_memory(reading, memory);
  else
    read_behaviour(reading);
  if (type->unsupported)
    cell_make_unsupported(type, type->unsupported);
  mem_free(reading);
}
