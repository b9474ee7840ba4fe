/* From a truth table with free rows to a sum of products. */
#include "lcpsh/design/cell_function.h"

#include "lcpsh/base/input_limits.h"

typedef struct {
  uint8_t value[2 * ROW_STATE]; /* a RowValue for each row over `variables` */
  Row variables;
  LIST(Function) products;
} Cover;

/* Drops the variable, unless it alone tells a row that is on from one that is off. */
static void try_without(Cover *cover, Row variable) {
  uint8_t *value = cover->value;
  Row others = cover->variables & ~variable;
  Row row = 0;
  do {
    if (value[row] + value[row | variable] == ROW_OFF + ROW_ON)
      return;
  } while ((row = row_next(row, others)));
  do {
    if (value[row] == ROW_FREE)
      value[row] = value[row | variable];
  } while ((row = row_next(row, others)));
  cover->variables = others;
}

static bool has_off_row(const Cover *cover, Row base, Row loose) {
  Row row = 0;
  do {
    if (cover->value[(base & ~loose) | row] == ROW_OFF)
      return true;
  } while ((row = row_next(row, loose)));
  return false;
}

/* Adds a prime product that covers the row, and frees all the rows that it covers. */
static void add_product(Cover *cover, Row base) {
  Function literals[ROW_PINS + 1];
  int count = 0;
  Row loose = 0;
  for (int index = 0; index <= ROW_PINS; index++) {
    Row variable = row_of_pin(index) & cover->variables;
    if (!variable || !has_off_row(cover, base, loose | variable)) {
      loose |= variable;
      continue;
    }
    Function leaf = variable == ROW_STATE ? function_leaf(cover, TERM_STATE, 0)
                                          : function_leaf(cover, TERM_PIN, index);
    literals[count++] = base & variable ? leaf : function_not(cover, leaf);
  }
  LIST_PUSH(cover, cover->products, function_join(cover, TERM_AND, literals, count));
  Row row = 0;
  do {
    cover->value[(base & ~loose) | row] = ROW_FREE;
  } while ((row = row_next(row, loose)));
}

Function function_cover(void *owner, const uint8_t *values, Row variables) {
  Cover *cover = MEM_NEW(owner, Cover);
  cover->variables = variables;
  Row row = 0;
  do {
    cover->value[row] = values[row];
  } while ((row = row_next(row, variables)));
  for (int index = ROW_PINS; index >= 0; index--)
    if (variables & row_of_pin(index))
      try_without(cover, row_of_pin(index));
  do {
    if (cover->value[row] == ROW_ON && cover->products.count < MAX_FUNCTION_TERMS)
      add_product(cover, row);
  } while ((row = row_next(row, cover->variables)));
  Function sum = cover->products.count == 0
                     ? function_constant(false)
                     : function_join(owner, TERM_OR, cover->products.items, cover->products.count);
  mem_free(cover);
  return sum;
}
