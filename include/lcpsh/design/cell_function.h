/* The Boolean functions of cell types: from text, and as truth tables. */
#ifndef LCPSH_CELL_FUNCTION_H
#define LCPSH_CELL_FUNCTION_H

#include "lcpsh/design/library.h"

#include <stdint.h>

/* What a function may name: the input pins of `type`, and `state` if that is not NULL. Or else,
 * with `look_up`, whatever that gives a function for. */
typedef struct {
  const CellType *type;
  const char *state;
  Function (*look_up)(void *context, const char *name, size_t length);
  void *context;
} FunctionNames;

/* Parses Liberty's syntax. Returns an absent function if the text is malformed, names anything
 * else, or has more than MAX_FUNCTION_TERMS terms. */
Function function_parse(void *owner, const char *text, const FunctionNames *names);

/* function_compose.c. These fold constants. A result is absent if a function that it needs is, or
 * if it would have more than MAX_FUNCTION_TERMS terms. */

Function function_leaf(void *owner, TermKind kind, int operand);
Function function_constant(bool value);
Function function_not(void *owner, Function function);

/* `kind` is TERM_AND, TERM_OR or TERM_XOR. */
Function function_join(void *owner, TermKind kind, const Function *operands, int count);

/* Replaces each TERM_PIN and TERM_STATE by the entry for its operand. A NULL table leaves them. */
Function function_compose(void *owner, Function function, const Function *pins,
                          const Function *states);

/* These two go by the spelling. */
bool function_is_constant(Function function, bool value);
bool function_mentions(Function function, TermKind kind, int operand);

/* Is this an output that never drives? */
static inline bool pin_only_pulls(const CellPin *pin) {
  return pin->three_state && function_is_constant(pin->enable, false);
}

/* Makes it one. */
void pin_make_pull(CellPin *pin, Pull pull);

/* A row of a truth table, or a set of its variables: bit p is pin p, and ROW_STATE the state. */
typedef uint32_t Row;

enum { ROW_PINS = 12, ROW_STATE = 1 << ROW_PINS };

/* Can Rows describe this type? What follows is only for the functions of those that they can. */
bool cell_fits_rows(const CellType *type);

Row cell_input_pins(const CellType *type);

/* An absent function is 0. */
bool function_value(Function function, Row row);

/* The variables that the function mentions. */
Row function_variables(Function function);

/* Does `variable` matter in some row where the variables `fixed` are as in `values`? */
bool function_depends_on(Function function, Row variable, Row fixed, Row values);

/* Is the function equal to `variable`, or to its inverse, wherever `fixed` is as in `values`? With
 * no variable, that is whether it is constant. */
bool function_follows(Function function, Row variable, Row fixed, Row values);

/* function_factor.c. The same function, spelt so that constants on some pins leave one path from a
 * pin that it then follows. ScanTrace relies on that, and libraries spell in many ways. */
Function function_factor(void *owner, Function function);

/* Are they the same function, or both absent? */
bool function_equals(Function first, Function second);

typedef enum { ROW_OFF, ROW_ON, ROW_FREE } RowValue;

/* function_cover.c. A function with the RowValue `values[row]` in each row over `variables`. It
 * uses the free rows to do without variables. Absent if it would be too long. */
Function function_cover(void *owner, const uint8_t *values, Row variables);

/* Steps through the rows over `variables`, from 0, and gives 0 again after the last. */
static inline Row row_next(Row row, Row variables) {
  return (row - variables) & variables;
}

static inline Row row_of_pin(int pin) {
  return (Row)1 << pin;
}

/* The first pin with this use, or -1. */
int cell_pin_with_use(const CellType *type, PinUse use);

#endif
