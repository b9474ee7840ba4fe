#include "liberty_logic.h"

#include "lcpsh/cell_function.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { TEXT_ROOM = 512, SHOWN_TEXT = 80, MAX_TABLE_INPUTS = 3 };

typedef struct {
  CellType *type;
  const Statement *cell;
  const Statement *const *pin_groups;
  FunctionNames names;
} Reading;

static void give_up(Reading *reading, const char *format, ...) PRINTF_LIKE(2, 3);

static void give_up(Reading *reading, const char *format, ...) {
  if (reading->type->unsupported)
    return;
  char cause[TEXT_ROOM];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  reading->type->unsupported = mem_string(reading->type, cause);
}

static Function read_function(Reading *reading, const Statement *group, const char *kind) {
  const Statement *attribute = statement_attribute(group, kind);
  if (!attribute || !*attribute->values[0])
    return (Function){0};
  Function function = function_parse(reading->type, attribute->values[0], &reading->names);
  if (function.count == 0)
    give_up(
        reading,
        "its %s \"%.*s\", on line %ld of its library, is not a function of its inputs and state",
        kind, SHOWN_TEXT, attribute->values[0], attribute->line);
  return function;
}

/* The one group that gives the cell a state, or NULL. */
static const Statement *find_storage(Reading *reading) {
  const Statement *storage = NULL;
  for (const Statement *part = reading->cell->first; part; part = part->next) {
    if (statement_is_group(part, "ff_bank") || statement_is_group(part, "latch_bank"))
      give_up(reading, "it stores several bits");
    if (statement_is_group(part, "bus") || statement_is_group(part, "bundle"))
      give_up(reading, "it has a %s of pins", part->kind);
    if (statement_is_group(part, "ff") || statement_is_group(part, "latch") ||
        statement_is_group(part, "statetable")) {
      if (storage)
        give_up(reading, "it has more than one ff, latch or statetable");
      storage = part;
    }
  }
  return storage;
}

/* Output functions may call the state by the name of an internal pin. */
static void name_state(Reading *reading, const char *state) {
  reading->names.state = state;
  for (const Statement *pin = reading->cell->first; pin; pin = pin->next)
    if (statement_is_group(pin, "pin") && statement_says(pin, "direction", "internal") &&
        (statement_says(pin, "internal_node", state) || statement_says(pin, "function", state)))
      reading->names.state_alias = pin->values[0];
}

static void read_storage(Reading *reading, const Statement *group) {
  CellType *type = reading->type;
  bool is_latch = statement_is_group(group, "latch");
  type->kind = is_latch ? CELL_LATCH : CELL_FLIP_FLOP;
  if (group->value_count > 0)
    name_state(reading, group->values[0]);
  if (group->value_count > 1)
    reading->names.inverted_state = group->values[1];
  type->next = read_function(reading, group, is_latch ? "data_in" : "next_state");
  type->clock = read_function(reading, group, is_latch ? "enable" : "clocked_on");
  type->clear = read_function(reading, group, "clear");
  type->preset = read_function(reading, group, "preset");
  if (is_latch && type->next.count == 0 && type->clock.count == 0)
    type->next = type->clock = function_parse(type, "0", &reading->names);
  if (type->next.count == 0 || type->clock.count == 0)
    give_up(reading, "its %s lacks the data or the clock", group->kind);
  if (statement_attribute(group, is_latch ? "enable_also" : "clocked_on_also"))
    give_up(reading, "it has two clocks");
}

/* Clock gates. */

static int marked_input(const Reading *reading, const char *mark) {
  for (int pin = 0; pin < reading->type->pin_count; pin++)
    if (reading->type->pins[pin].direction == PIN_INPUT &&
        statement_says(reading->pin_groups[pin], mark, "true"))
      return pin;
  return -1;
}

static Function function_of(CellType *type, const Term *terms, int count) {
  return (Function){mem_copy(type, terms, count, sizeof *terms), count};
}

/* The AND or OR of `pins`, of which those in `inverted` are inverted. */
static Function join_pins(CellType *type, TermKind join, Row pins, Row inverted) {
  Term terms[2 * ROW_PINS + 1];
  int count = 0;
  for (int pin = 0; pin < ROW_PINS; pin++) {
    if (pins & row_of_pin(pin))
      terms[count++] = (Term){TERM_PIN, pin};
    if (pins & inverted & row_of_pin(pin))
      terms[count++] = (Term){TERM_NOT, 0};
  }
  if (__builtin_popcount(pins) > 1)
    terms[count++] = (Term){join, __builtin_popcount(pins)};
  return function_of(type, terms, count);
}

typedef struct {
  const char *rules;
  int pins[MAX_TABLE_INPUTS];
  int pin_count;
  Row inputs;
} StateTable;

/* Takes the next symbol of a rule. "L/H" stands for two rules, of which `half` picks one. */
static char take_symbol(const char **rest, int half) {
  const char *text = *rest + strspn(*rest, " \t:");
  size_t length = strcspn(text, " \t:,");
  *rest = text + length;
  if (length == 3 && text[1] == '/')
    return text[2 * half];
  return (char)(length == 1 ? *text : '?');
}

/* The next state by the first rule that fits: L, H, N for no change, or anything else. */
static char look_up(const StateTable *table, Row row) {
  for (const char *rule = table->rules; rule; rule = strchr(rule, ',')) {
    rule += *rule == ',';
    for (int half = 0; half < 2; half++) {
      const char *rest = rule;
      bool fits = true;
      for (int column = 0; column < table->pin_count; column++) {
        char symbol = take_symbol(&rest, half);
        if (!strchr("LH-", symbol))
          return '?';
        fits &= symbol != (row & row_of_pin(table->pins[column]) ? 'L' : 'H');
      }
      if (take_symbol(&rest, half) != '-')
        return '?';
      if (fits)
        return take_symbol(&rest, half);
    }
  }
  return '?';
}

static bool read_table_inputs(Reading *reading, const Statement *group, StateTable *table) {
  table->rules = statement_text(group, "table");
  if (!table->rules || group->value_count != 2 || strpbrk(group->values[1], " \t"))
    return false;
  for (char *names = mem_string(reading->type, group->values[0]); names;) {
    const char *name = strsep(&names, " \t");
    if (!*name)
      continue;
    int pin = cell_find_pin(reading->type, name);
    if (pin < 0 || reading->type->pins[pin].direction != PIN_INPUT ||
        table->pin_count == MAX_TABLE_INPUTS)
      return false;
    table->pins[table->pin_count++] = pin;
    table->inputs |= row_of_pin(pin);
  }
  return true;
}

/* Accepts a table that holds at one level of the clock, and at the other takes an AND or an OR. */
static bool read_latch_table(Reading *reading, const Statement *group, Row clock) {
  StateTable table = {0};
  if (!read_table_inputs(reading, group, &table) || !(table.inputs & ~clock))
    return false;
  Row data = table.inputs & ~clock;
  Row holding = look_up(&table, clock) == 'N' ? clock : 0;
  int count[2] = {0, 0};
  Row example[2] = {0, 0};
  Row row = 0;
  do {
    char next = look_up(&table, row | (holding ^ clock));
    if (look_up(&table, row | holding) != 'N' || (next != 'L' && next != 'H'))
      return false;
    count[next == 'H']++;
    example[next == 'H'] = row;
  } while ((row = row_next(row, data)));
  CellType *type = reading->type;
  type->clock = join_pins(type, TERM_AND, clock, holding);
  type->next = count[0] == 1 ? join_pins(type, TERM_OR, data, example[0])
                             : join_pins(type, TERM_AND, data, ~example[1]);
  name_state(reading, group->values[1]);
  return count[0] == 1 || count[1] == 1;
}

/* The gated clock of a cell that gives only its style, such as "latch_posedge_precontrol". */
static Function usual_gated_clock(CellType *type, const char *style, int clock, int test) {
  Term terms[ROW_PINS] = {{TERM_PIN, clock}, {TERM_STATE, 0}};
  int count = 2;
  if (test >= 0 && strstr(style, "postcontrol")) {
    terms[count++] = (Term){TERM_PIN, test};
    terms[count++] = (Term){TERM_OR, 2};
  }
  if (strstr(style, "negedge"))
    terms[count++] = (Term){TERM_NOT, 0};
  terms[count++] = (Term){strstr(style, "negedge") ? TERM_OR : TERM_AND, 2};
  return function_of(type, terms, count);
}

/* `table` may be NULL. */
static void read_clock_gate(Reading *reading, const char *style, const Statement *table) {
  CellType *type = reading->type;
  int clock = marked_input(reading, "clock_gate_clock_pin");
  int enable = marked_input(reading, "clock_gate_enable_pin");
  int test = marked_input(reading, "clock_gate_test_pin");
  if (clock < 0 || enable < 0 || !cell_fits_rows(type)) {
    give_up(reading, "it is a clock gate whose clock and enable pins are not marked");
    return;
  }
  type->kind = CELL_LATCH;
  if (!table) {
    Row data = row_of_pin(enable);
    if (test >= 0 && !strstr(style, "postcontrol"))
      data |= row_of_pin(test);
    type->next = join_pins(type, TERM_OR, data, 0);
    type->clock = join_pins(type, TERM_AND, row_of_pin(clock), strstr(style, "negedge") ? 0 : ~0U);
  } else if (!read_latch_table(reading, table, row_of_pin(clock))) {
    give_up(reading, "its statetable is not that of a latch");
    return;
  }
  bool is_usual = !function_value(type->next, 0) && function_value(type->next, row_of_pin(enable));
  for (int pin = 0; pin < type->pin_count && is_usual; pin++) {
    const Statement *group = reading->pin_groups[pin];
    if (statement_says(group, "clock_gate_out_pin", "true") &&
        (!table || !(statement_text(group, "function") || statement_text(group, "state_function"))))
      type->pins[pin].function = usual_gated_clock(type, style, clock, test);
  }
}

static void read_outputs(Reading *reading) {
  for (int index = 0; index < reading->type->pin_count; index++) {
    CellPin *pin = &reading->type->pins[index];
    const Statement *group = reading->pin_groups[index];
    if (pin->direction == PIN_OUTPUT && pin->function.count == 0)
      pin->function = read_function(
          reading, group, statement_text(group, "function") ? "function" : "state_function");
  }
}

/* Scan pins. */

static void mark_scan_pins(CellType *type, const Statement *holder) {
  for (const Statement *group = holder->first; group; group = group->next) {
    if (!statement_is_group(group, "pin"))
      continue;
    PinUse use = USE_ORDINARY;
    if (statement_says(group, "signal_type", "test_scan_in") ||
        statement_says(group, "signal_type", "test_scan_in_inverted") ||
        statement_says(group, "nextstate_type", "scan_in"))
      use = USE_SCAN_IN;
    if (statement_says(group, "signal_type", "test_scan_enable") ||
        statement_says(group, "signal_type", "test_scan_enable_inverted") ||
        statement_says(group, "nextstate_type", "scan_enable"))
      use = USE_SCAN_ENABLE;
    int pin = cell_find_pin(type, group->values[0]);
    if (use != USE_ORDINARY && pin >= 0 && type->pins[pin].direction == PIN_INPUT)
      type->pins[pin].use = use;
  }
}

/* Takes the mark off the pin that has it, or else goes by the names, which NULL ends. */
static int claim_scan_pin(CellType *type, PinUse use, const char *const *usual_names) {
  int marked = cell_pin_with_use(type, use);
  if (marked >= 0) {
    type->pins[marked].use = USE_ORDINARY;
    return marked;
  }
  for (; *usual_names; usual_names++)
    for (int pin = 0; pin < type->pin_count; pin++)
      if (type->pins[pin].direction == PIN_INPUT &&
          strcasecmp(type->pins[pin].name, *usual_names) == 0)
        return pin;
  return -1;
}

/* Marks and names count only if the next state reads scan-in at just one level of scan enable. */
static void find_scan_pins(Reading *reading) {
  static const char *const in_names[] = {"SI", "SCD", "TI", "SD", "SDI", "SIN", "SCAN_IN", NULL};
  static const char *const enable_names[] = {"SE",  "SCE", "TE",      "SEN",         "SEB",
                                             "SSE", "SM",  "SCAN_EN", "SCAN_ENABLE", NULL};
  CellType *type = reading->type;
  mark_scan_pins(type, reading->cell);
  for (const Statement *part = reading->cell->first; part; part = part->next)
    if (statement_is_group(part, "test_cell"))
      mark_scan_pins(type, part);
  int in = claim_scan_pin(type, USE_SCAN_IN, in_names);
  int enable = claim_scan_pin(type, USE_SCAN_ENABLE, enable_names);
  if (in < 0 || enable < 0 || in == enable)
    return;
  bool when_low = function_depends_on(type->next, row_of_pin(in), row_of_pin(enable), 0);
  if (when_low ==
      function_depends_on(type->next, row_of_pin(in), row_of_pin(enable), row_of_pin(enable)))
    return;
  type->pins[in].use = USE_SCAN_IN;
  type->pins[enable].use = USE_SCAN_ENABLE;
  type->pins[enable].active_low = when_low;
}

static void forget_logic(CellType *type) {
  type->kind = CELL_LOGIC;
  type->next = type->clock = type->clear = type->preset = (Function){0};
  for (int pin = 0; pin < type->pin_count; pin++)
    type->pins[pin].function = (Function){0};
}

void liberty_read_logic(CellType *type, const Statement *cell, const Statement *const *pin_groups) {
  Reading reading = {type, cell, pin_groups, {.type = type}};
  const Statement *storage = find_storage(&reading);
  const char *style = statement_text(cell, "clock_gating_integrated_cell");
  if (storage && !statement_is_group(storage, "statetable"))
    read_storage(&reading, storage);
  else if (style && (storage || strncmp(style, "latch_", strlen("latch_")) == 0))
    read_clock_gate(&reading, style, storage);
  else if (storage)
    give_up(&reading, "it has a statetable, and is no clock gate");
  if (!type->unsupported)
    read_outputs(&reading);
  if (type->unsupported) {
    forget_logic(type);
    return;
  }
  int test = marked_input(&reading, "clock_gate_test_pin");
  if (test >= 0)
    type->pins[test].use = USE_GATE_TEST;
  if (type->kind == CELL_FLIP_FLOP && cell_fits_rows(type))
    find_scan_pins(&reading);
}
