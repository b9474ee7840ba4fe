/* The scan chain inside a multi-bit flip-flop. */
#include "liberty_logic.h"

static int last_bit(Span bank) {
  return bank.first + bank.width - 1;
}

int liberty_stated_chain_end(Reading *reading, Span bank) {
  for (const Statement *group = reading->cell->first; group; group = group->next) {
    const char *name = statement_text(group, "scan_start_pin");
    if (!name)
      continue;
    Span start = liberty_find_pins(reading, name);
    PinSource source = start.width == 1 ? reading->sources[start.first] : (PinSource){0};
    if (statement_says(group, "scan_pin_inverted", "true"))
      liberty_give_up(reading, "the scan chain inside it inverts");
    if (source.width == bank.width && (source.position == 0 || source.position == bank.width - 1))
      return last_bit(bank) - source.position;
    liberty_give_up(reading, "its scan_start_pin is at neither end of its bits");
  }
  return -1;
}

/* The end of the bank that a separate scan output shows, or -1. */
static int shown_chain_end(const Reading *reading, Span bank) {
  bool first = false;
  bool last = false;
  for (int pin = 0; pin < reading->type->pin_count; pin++) {
    Function function = reading->type->pins[pin].function;
    first |=
        reading->sources[pin].width == 0 && function_mentions(function, TERM_STATE, bank.first);
    last |=
        reading->sources[pin].width == 0 && function_mentions(function, TERM_STATE, last_bit(bank));
  }
  return first == last ? -1 : first ? bank.first : last_bit(bank);
}

static int find_single_scan_in(const Reading *reading) {
  for (int pin = 0; pin < reading->type->pin_count; pin++)
    if (reading->type->pins[pin].direction == PIN_INPUT && reading->sources[pin].width == 0 &&
        pin_seems_scan_in(&reading->type->pins[pin]))
      return pin;
  return -1;
}

bool liberty_link_chain(Reading *reading, Span bank) {
  int in = find_single_scan_in(reading);
  if (in < 0 && reading->chain_end < 0)
    return false;
  StoredBit *bits = reading->bits.items;
  int end = reading->chain_end >= 0 ? reading->chain_end : shown_chain_end(reading, bank);
  if (in < 0 || !function_mentions(bits[bank.first].functions[STORED_NEXT], TERM_PIN, in))
    liberty_give_up(reading, "its next_state does not show its scan input");
  if (end < 0)
    liberty_give_up(reading, "it has one scan input for several bits, and no scan_start_pin or "
                             "scan output says in which order they shift");
  if (reading->type->unsupported)
    return false;
  Function *pins = MEM_ARRAY(reading, Function, reading->type->pin_count);
  for (int pin = 0; pin < reading->type->pin_count; pin++)
    pins[pin] = function_leaf(pins, TERM_PIN, pin);
  int step = end == bank.first ? 1 : -1;
  for (int bit = end, links = bank.width - 1; links > 0; links--, bit += step) {
    Function *next = &bits[bit].functions[STORED_NEXT];
    pins[in] = function_leaf(pins, TERM_STATE, bit + step);
    *next = function_compose(reading, *next, pins, NULL);
  }
  return true;
}

void liberty_check_chain(Reading *reading) {
  for (int index = 0; index < reading->type->parts.count; index++) {
    const CellType *part = reading->type->parts.items[index].type;
    int in = cell_pin_with_use(part, USE_SCAN_IN);
    int enable = cell_pin_with_use(part, USE_SCAN_ENABLE);
    if (part->kind == CELL_FLIP_FLOP &&
        (in < 0 ||
         !function_value(part->next, row_of_pin(in) |
                                         (part->pins[enable].active_low ? 0 : row_of_pin(enable)))))
      liberty_give_up(reading, "the scan chain inside it is not a plain shift register");
  }
}
