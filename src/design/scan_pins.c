/* Finds the pins that a cell has for test. */
#include "lcpsh/design/cell_assemble.h"

#include <string.h>
#include <strings.h>

/* The pins of a bank have a number after the name, as in SI0 or SI[1]. */
static bool has_usual_name(const CellPin *pin, const char *const *names) {
  for (; *names; names++) {
    size_t length = strlen(*names);
    if (strncasecmp(pin->name, *names, length) == 0 &&
        pin->name[length + strspn(pin->name + length, "0123456789[]")] == '\0')
      return true;
  }
  return false;
}

static const char *const in_names[] = {"SI", "SCD", "TI", "SD", "SDI", "SIN", "SCAN_IN", NULL};
static const char *const enable_names[] = {"SE",  "SCE", "TE",      "SEN",         "SEB",
                                           "SSE", "SM",  "SCAN_EN", "SCAN_ENABLE", NULL};

/* How strongly a pin's mark or its name says that it has a use. */
static int evidence(const CellPin *pin, PinUse use, const char *const *usual_names) {
  if (pin->use == USE_ORDINARY)
    return has_usual_name(pin, usual_names) ? 2 : 0;
  return pin->use == use ? 8 : 0;
}

bool pin_seems_scan_in(const CellPin *pin) {
  return evidence(pin, USE_SCAN_IN, in_names) > 0;
}

/* Does the next state read `in` at just one level of `enable`? If so, gives that level. */
static bool selects(const CellType *type, int enable, int in, bool *when_low) {
  Row select = row_of_pin(enable);
  *when_low = function_depends_on(type->next, row_of_pin(in), select, 0);
  return *when_low != function_depends_on(type->next, row_of_pin(in), select, select);
}

/* Does that level replace other data by `in` alone? */
static bool multiplexes(const CellType *type, int enable, int in, bool when_low) {
  Row select = row_of_pin(enable);
  Row others = function_variables(type->next) & ~(select | row_of_pin(in) | ROW_STATE);
  bool has_other = false;
  for (int pin = 0; pin < ROW_PINS; pin++)
    has_other |= (others & row_of_pin(pin)) &&
                 function_depends_on(type->next, row_of_pin(pin), select, when_low ? select : 0);
  return has_other && function_follows(type->next, row_of_pin(in), select, when_low ? 0 : select);
}

static void drop_scan_marks(CellType *type) {
  for (int pin = 0; pin < type->pin_count; pin++)
    if (type->pins[pin].use != USE_GATE_TEST)
      type->pins[pin].use = USE_ORDINARY;
}

void cell_find_scan_pins(CellType *type) {
  if (type->kind != CELL_FLIP_FLOP || !cell_fits_rows(type)) {
    drop_scan_marks(type);
    return;
  }
  struct {
    int merit, in, enable;
    bool when_low;
  } best = {0};
  Row read = function_variables(type->next);
  for (int pair = 0; pair < ROW_PINS * ROW_PINS; pair++) {
    int in = pair / ROW_PINS;
    int enable = pair % ROW_PINS;
    bool when_low = false;
    if (in == enable || !(read & row_of_pin(in)) || !(read & row_of_pin(enable)) ||
        !selects(type, enable, in, &when_low))
      continue;
    int for_in = evidence(&type->pins[in], USE_SCAN_IN, in_names);
    int for_enable = evidence(&type->pins[enable], USE_SCAN_ENABLE, enable_names);
    int merit = 1 + for_in + for_enable + !when_low;
    if (merit > best.merit && ((for_in && for_enable) || multiplexes(type, enable, in, when_low))) {
      best.merit = merit;
      best.in = in;
      best.enable = enable;
      best.when_low = when_low;
    }
  }
  drop_scan_marks(type);
  if (best.merit == 0)
    return;
  type->pins[best.in].use = USE_SCAN_IN;
  type->pins[best.enable].use = USE_SCAN_ENABLE;
  type->pins[best.enable].active_low = best.when_low;
}

void cell_find_gate_test(CellType *type) {
  if (type->kind != CELL_LATCH || !cell_fits_rows(type))
    return;
  Row read = 0;
  for (int pin = 0; pin < type->pin_count; pin++)
    read |= function_variables(type->pins[pin].function);
  if (!(read & function_variables(type->clock)))
    return;
  for (int pin = 0; pin < type->pin_count; pin++) {
    CellPin *test = &type->pins[pin];
    if (test->direction == PIN_INPUT && has_usual_name(test, enable_names) &&
        function_follows(type->next, 0, row_of_pin(pin), row_of_pin(pin)) &&
        function_value(type->next, row_of_pin(pin))) {
      test->use = USE_GATE_TEST;
      return;
    }
  }
}
