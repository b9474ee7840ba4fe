/* The latch of a clock gate that has no latch group. */
#include "liberty_logic.h"

#include <string.h>

enum { MOST_INPUTS = 4, MOST_NODES = 2 };

int liberty_marked_input(const Reading *reading, const char *mark) {
  for (int pin = 0; pin < reading->type->pin_count; pin++)
    if (reading->type->pins[pin].direction == PIN_INPUT &&
        statement_says(reading->sources[pin].group, mark, "true"))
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
  int pins[MOST_INPUTS];
  int pin_count;
  Row inputs;
  const char *nodes[MOST_NODES]; /* the state, and perhaps its inverse */
  int node_count;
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

/* What a rule makes of the state at one level: L, H, or 0 if the rule is for the other level. It
 * is '?' unless any second node stays the inverse of the first. */
static char next_by_rule(const StateTable *table, const char *rest, int half, bool state) {
  bool fits = true;
  for (int node = 0; node < table->node_count; node++)
    fits &= take_symbol(&rest, half) != "HL"[state ^ node];
  char next[MOST_NODES] = {0};
  for (int node = 0; node < table->node_count; node++) {
    next[node] = take_symbol(&rest, half);
    if (next[node] == 'N')
      next[node] = "LH"[state ^ node];
  }
  if (!fits)
    return 0;
  return (char)(table->node_count == 1 || next[0] + next[1] == 'L' + 'H' ? next[0] : '?');
}

/* The next state by the first rule that fits: L, H, or anything else. */
static char next_state(const StateTable *table, Row row, bool state) {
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
      char next = next_by_rule(table, rest, half, state);
      if (fits && next)
        return next;
    }
  }
  return '?';
}

/* The same whatever the state; N if that does not change. */
static char look_up(const StateTable *table, Row row) {
  char from_low = next_state(table, row, false);
  char from_high = next_state(table, row, true);
  return (char)(from_low == from_high ? from_low : from_low == 'L' && from_high == 'H' ? 'N' : '?');
}

static bool read_table_heading(Reading *reading, const Statement *group, StateTable *table) {
  table->rules = statement_text(group, "table");
  if (!table->rules || group->value_count != 2)
    return false;
  char *rest = NULL;
  for (const char *name = strtok_r(mem_string(reading->type, group->values[0]), " \t", &rest); name;
       name = strtok_r(NULL, " \t", &rest)) {
    int pin = cell_find_pin(reading->type, name);
    if (pin < 0 || reading->type->pins[pin].direction != PIN_INPUT ||
        table->pin_count == MOST_INPUTS)
      return false;
    table->pins[table->pin_count++] = pin;
    table->inputs |= row_of_pin(pin);
  }
  for (const char *name = strtok_r(mem_string(reading->type, group->values[1]), " \t", &rest); name;
       name = strtok_r(NULL, " \t", &rest)) {
    if (table->node_count == MOST_NODES)
      return false;
    table->nodes[table->node_count++] = name;
  }
  return table->node_count > 0;
}

/* Accepts a table that holds at one level of the clock, and at the other takes an AND or an OR. */
static bool take_latch(CellType *type, const StateTable *table, Row clock) {
  Row data = table->inputs & ~clock;
  Row holding = look_up(table, clock) == 'N' ? clock : 0;
  int count[2] = {0, 0};
  Row example[2] = {0, 0};
  Row row = 0;
  do {
    char next = look_up(table, row | (holding ^ clock));
    if (look_up(table, row | holding) != 'N' || (next != 'L' && next != 'H'))
      return false;
    count[next == 'H']++;
    example[next == 'H'] = row;
  } while ((row = row_next(row, data)));
  if (!data || (count[0] != 1 && count[1] != 1))
    return false;
  type->kind = CELL_LATCH;
  type->clock = join_pins(type, TERM_AND, clock, holding);
  type->next = count[0] == 1 ? join_pins(type, TERM_OR, data, example[0])
                             : join_pins(type, TERM_AND, data, ~example[1]);
  return true;
}

/* The table shows which pin is the clock, so the cell needs no marks. */
void liberty_read_latch_table(Reading *reading, const Statement *group) {
  StateTable table = {0};
  if (cell_fits_rows(reading->type) && read_table_heading(reading, group, &table))
    for (int column = 0; column < table.pin_count; column++)
      if (take_latch(reading->type, &table, row_of_pin(table.pins[column]))) {
        liberty_name_states(reading, table.nodes[0], table.nodes[1], (Span){0, 1});
        return;
      }
  liberty_give_up(reading, "its statetable is not that of a latch");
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

static bool has_function(const Statement *pin) {
  return statement_text(pin, "function") || statement_text(pin, "state_function");
}

void liberty_complete_clock_gate(Reading *reading, const char *style, bool has_table) {
  CellType *type = reading->type;
  int clock = liberty_marked_input(reading, "clock_gate_clock_pin");
  int enable = liberty_marked_input(reading, "clock_gate_enable_pin");
  int test = liberty_marked_input(reading, "clock_gate_test_pin");
  if (clock < 0 || enable < 0 || !cell_fits_rows(type)) {
    if (!has_table)
      liberty_give_up(reading, "it is a clock gate whose clock and enable pins are not marked");
    return;
  }
  if (!has_table) {
    Row data = row_of_pin(enable);
    if (test >= 0 && !strstr(style, "postcontrol"))
      data |= row_of_pin(test);
    type->kind = CELL_LATCH;
    type->next = join_pins(type, TERM_OR, data, 0);
    type->clock = join_pins(type, TERM_AND, row_of_pin(clock), strstr(style, "negedge") ? 0 : ~0U);
  }
  bool is_usual = !function_value(type->next, 0) && function_value(type->next, row_of_pin(enable));
  for (int pin = 0; pin < type->pin_count && is_usual; pin++) {
    const Statement *group = reading->sources[pin].group;
    if (type->pins[pin].direction == PIN_OUTPUT &&
        statement_says(group, "clock_gate_out_pin", "true") && (!has_table || !has_function(group)))
      type->pins[pin].function = usual_gated_clock(type, style, clock, test);
  }
}
