#include "lcpsh/design/cell_function.h"

#include "lcpsh/base/input_limits.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

/* An operator that waits for its last operand. Those later in the list bind more tightly. */
typedef enum { WAIT_BRACKET, WAIT_OR, WAIT_AND, WAIT_XOR, WAIT_NOT } WaitKind;

typedef struct {
  WaitKind kind;
  int operands;
} Waiting;

typedef struct {
  const FunctionNames *names;
  const char *rest;
  bool after_value;
  bool failed;
  Term terms[MAX_FUNCTION_TERMS];
  int term_count;
  Waiting waiting[MAX_FUNCTION_TERMS];
  int waiting_count;
} Parser;

static void emit(Parser *parser, TermKind kind, int operand) {
  if (parser->term_count == MAX_FUNCTION_TERMS)
    parser->failed = true;
  else
    parser->terms[parser->term_count++] = (Term){kind, operand};
}

static void postpone(Parser *parser, WaitKind kind, int operands) {
  if (parser->waiting_count == MAX_FUNCTION_TERMS)
    parser->failed = true;
  else
    parser->waiting[parser->waiting_count++] = (Waiting){kind, operands};
}

/* Returns the operator that is then innermost, or NULL. */
static Waiting *finish_tighter_than(Parser *parser, WaitKind kind) {
  static const TermKind terms[] = {
      [WAIT_OR] = TERM_OR, [WAIT_AND] = TERM_AND, [WAIT_XOR] = TERM_XOR, [WAIT_NOT] = TERM_NOT};
  for (; parser->waiting_count > 0; parser->waiting_count--) {
    Waiting *last = &parser->waiting[parser->waiting_count - 1];
    if (last->kind <= kind)
      return last;
    emit(parser, terms[last->kind], last->operands);
  }
  return NULL;
}

static void join(Parser *parser, WaitKind kind) {
  Waiting *last = finish_tighter_than(parser, kind);
  if (last && last->kind == kind)
    last->operands++;
  else
    postpone(parser, kind, 2);
  parser->after_value = false;
}

static bool spells(const char *text, size_t length, const char *name) {
  return name && strncmp(text, name, length) == 0 && name[length] == '\0';
}

/* Returns whether the name is known. */
static bool emit_name(Parser *parser, const char *text, size_t length) {
  const FunctionNames *names = parser->names;
  if (names->look_up) {
    Function meaning = names->look_up(names->context, text, length);
    for (int at = 0; at < meaning.count; at++)
      emit(parser, meaning.terms[at].kind, meaning.terms[at].operand);
    return meaning.count > 0;
  }
  for (int pin = 0; pin < names->type->pin_count; pin++) {
    const CellPin *candidate = &names->type->pins[pin];
    if (candidate->direction == PIN_INPUT && spells(text, length, candidate->name)) {
      emit(parser, TERM_PIN, pin);
      return true;
    }
  }
  if (!spells(text, length, names->state))
    return false;
  emit(parser, TERM_STATE, 0);
  return true;
}

static void parse_name(Parser *parser) {
  const char *text = parser->rest;
  size_t length = strcspn(text, " \t\n!'&*|+^()");
  parser->rest += length;
  parser->after_value = true;
  if (emit_name(parser, text, length))
    return;
  if (spells(text, length, "0") || spells(text, length, "1"))
    emit(parser, *text == '1' ? TERM_ONE : TERM_ZERO, 0);
  else
    parser->failed = true;
}

static void parse_before_value(Parser *parser) {
  if (*parser->rest == '!' || *parser->rest == '(')
    postpone(parser, *parser->rest++ == '!' ? WAIT_NOT : WAIT_BRACKET, 0);
  else
    parse_name(parser);
}

static void parse_after_value(Parser *parser) {
  switch (*parser->rest++) {
  case '\'':
    emit(parser, TERM_NOT, 0);
    break;
  case ')':
    if (finish_tighter_than(parser, WAIT_BRACKET))
      parser->waiting_count--;
    else
      parser->failed = true;
    break;
  case '|':
  case '+':
    join(parser, WAIT_OR);
    break;
  case '^':
    join(parser, WAIT_XOR);
    break;
  case '&':
  case '*':
    join(parser, WAIT_AND);
    break;
  default: /* two values side by side */
    parser->rest--;
    join(parser, WAIT_AND);
  }
}

Function function_parse(void *owner, const char *text, const FunctionNames *names) {
  Parser parser = {.names = names, .rest = text};
  while (*parser.rest && !parser.failed) {
    if (isspace((unsigned char)*parser.rest))
      parser.rest++;
    else if (parser.after_value)
      parse_after_value(&parser);
    else
      parse_before_value(&parser);
  }
  if (!parser.after_value || finish_tighter_than(&parser, WAIT_BRACKET) || parser.failed)
    return (Function){0};
  return (Function){mem_copy(owner, parser.terms, parser.term_count, sizeof(Term)),
                    parser.term_count};
}

bool cell_fits_rows(const CellType *type) {
  for (int pin = ROW_PINS; pin < type->pin_count; pin++)
    if (type->pins[pin].direction != PIN_POWER)
      return false;
  return true;
}

Row cell_input_pins(const CellType *type) {
  Row pins = 0;
  for (int pin = 0; pin < type->pin_count; pin++)
    if (type->pins[pin].direction == PIN_INPUT)
      pins |= row_of_pin(pin);
  return pins;
}

static Row variable_of(Term term) {
  if (term.kind == TERM_PIN)
    return row_of_pin(term.operand);
  return term.kind == TERM_STATE ? ROW_STATE : 0;
}

bool function_value(Function function, Row row) {
  assert(function.count <= MAX_FUNCTION_TERMS);
  bool stack[MAX_FUNCTION_TERMS] = {false};
  int depth = 0;
  for (int at = 0; at < function.count; at++) {
    Term term = function.terms[at];
    if (term.kind < TERM_NOT) {
      stack[depth++] = term.kind == TERM_ONE || (row & variable_of(term));
      continue;
    }
    int operands = term.kind == TERM_NOT ? 1 : term.operand;
    assert(operands >= 1 && operands <= depth);
    int ones = 0;
    for (int taken = 0; taken < operands; taken++)
      ones += stack[--depth];
    if (term.kind == TERM_XOR)
      stack[depth++] = ones % 2;
    else if (term.kind == TERM_OR)
      stack[depth++] = ones > 0;
    else
      stack[depth++] = ones == (term.kind == TERM_AND ? operands : 0);
  }
  return stack[0];
}

Row function_variables(Function function) {
  Row variables = 0;
  for (int at = 0; at < function.count; at++)
    variables |= variable_of(function.terms[at]);
  return variables;
}

bool function_depends_on(Function function, Row variable, Row fixed, Row values) {
  Row others = function_variables(function) & ~fixed & ~variable;
  Row row = 0;
  do {
    if (function_value(function, row | values) != function_value(function, row | values | variable))
      return true;
  } while ((row = row_next(row, others)));
  return false;
}

bool function_follows(Function function, Row variable, Row fixed, Row values) {
  bool inverted = function_value(function, values);
  Row others = (function_variables(function) | variable) & ~fixed;
  for (Row row = row_next(0, others); row; row = row_next(row, others))
    if (function_value(function, row | values) != (inverted != ((row & variable) != 0)))
      return false;
  return true;
}

bool function_equals(Function first, Function second) {
  if (first.count == 0 || second.count == 0)
    return first.count == second.count;
  Row variables = function_variables(first) | function_variables(second);
  Row row = 0;
  do {
    if (function_value(first, row) != function_value(second, row))
      return false;
  } while ((row = row_next(row, variables)));
  return true;
}

void pin_make_pull(CellPin *pin, Pull pull) {
  pin->direction = PIN_OUTPUT;
  pin->three_state = true;
  pin->pull = pull;
  pin->enable = function_constant(false);
  pin->function = function_constant(pull == PULL_UP);
}

int cell_pin_with_use(const CellType *type, PinUse use) {
  for (int pin = 0; pin < type->pin_count; pin++)
    if (type->pins[pin].use == use)
      return pin;
  return -1;
}
