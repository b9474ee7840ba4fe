/* Simplifying the stored bits of a simulation model, so that its cell is as Liberty would say. */
#include "lcpsh/design/cell_assemble.h"

/* Each bit stands for itself. */
static Function *plain_states(void *owner, int count) {
  Function *states = MEM_ARRAY(owner, Function, count);
  for (int bit = 0; bit < count; bit++)
    states[bit] = function_leaf(states, TERM_STATE, bit);
  return states;
}

static StoredBit rewritten(void *owner, StoredBit bit, const Function *states) {
  for (int role = 0; role < STORED_ROLES; role++)
    bit.functions[role] = function_compose(owner, bit.functions[role], NULL, states);
  return bit;
}

static void rewrite_all(void *owner, CellType *type, StoredBits *bits, const Function *states) {
  for (int bit = 0; bit < bits->count; bit++)
    bits->items[bit] = rewritten(owner, bits->items[bit], states);
  for (CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    pin->function = function_compose(owner, pin->function, NULL, states);
    pin->enable = function_compose(owner, pin->enable, NULL, states);
  }
}

static StoredBit inverse_of(void *owner, StoredBit bit) {
  const Function *own = bit.functions;
  return (StoredBit){bit.kind,
                     {function_not(owner, own[STORED_NEXT]), own[STORED_CLOCK], own[STORED_PRESET],
                      own[STORED_CLEAR]}};
}

static bool reads_only(const StoredBit *bit, int state) {
  for (const Function *function = bit->functions; function < bit->functions + STORED_ROLES;
       function++)
    for (int at = 0; at < function->count; at++)
      if (function->terms[at].kind == TERM_STATE && function->terms[at].operand != state)
        return false;
  return true;
}

/* If `second` is now what `states` says in terms of `first`, does it stay so? */
static bool are_twins(void *owner, const StoredBits *bits, int first, int second,
                      const Function *states) {
  StoredBit one = rewritten(owner, bits->items[first], states);
  StoredBit other = rewritten(owner, bits->items[second], states);
  if (states[second].count > 1)
    other = inverse_of(owner, other);
  bool same = one.kind == other.kind && reads_only(&one, first) && reads_only(&other, first);
  for (int role = 0; same && role < STORED_ROLES; role++)
    same = function_equals(one.functions[role], other.functions[role]);
  return same;
}

/* Some models give Q and QN a primitive each. */
static void merge_twins(void *owner, CellType *type, StoredBits *bits) {
  for (int inverted = 0; inverted < 2; inverted++) {
    Function *states = plain_states(owner, bits->count);
    states[1] = inverted ? function_not(owner, states[0]) : states[0];
    if (are_twins(owner, bits, 0, 1, states)) {
      rewrite_all(owner, type, bits, states);
      bits->count = 1;
      return;
    }
  }
}

static void need_states(Function function, bool *needed, int *order, int *count) {
  for (int at = 0; at < function.count; at++) {
    Term term = function.terms[at];
    if (term.kind == TERM_STATE && !needed[term.operand]) {
      needed[term.operand] = true;
      order[(*count)++] = term.operand;
    }
  }
}

static void drop_unneeded(void *owner, CellType *type, StoredBits *bits) {
  bool *needed = MEM_ARRAY(owner, bool, bits->count);
  int *order = MEM_ARRAY(owner, int, bits->count);
  int count = 0;
  for (int pin = 0; pin < type->pin_count; pin++) {
    need_states(type->pins[pin].function, needed, order, &count);
    need_states(type->pins[pin].enable, needed, order, &count);
  }
  for (int done = 0; done < count; done++)
    for (int role = 0; role < STORED_ROLES; role++)
      need_states(bits->items[order[done]].functions[role], needed, order, &count);
  Function *states = MEM_ARRAY(owner, Function, bits->count);
  count = 0;
  for (int bit = 0; bit < bits->count; bit++) {
    if (!needed[bit])
      continue;
    states[bit] = function_leaf(owner, TERM_STATE, count);
    bits->items[count++] = bits->items[bit];
  }
  bits->count = count;
  rewrite_all(owner, type, bits, states);
}

/* Can raising this variable take the function to that level? */
static bool can_move_to(Function function, Row variable, bool level) {
  Row others = function_variables(function) & ~variable;
  Row row = 0;
  do {
    if (function_value(function, row) != level && function_value(function, row | variable) == level)
      return true;
  } while ((row = row_next(row, others)));
  return false;
}

/* Do some pins only lower it, and none only raise it? */
static bool inverts_data(Function next) {
  bool lowered = false;
  for (int pin = 0; pin < ROW_PINS; pin++) {
    bool rises = can_move_to(next, row_of_pin(pin), true);
    bool falls = can_move_to(next, row_of_pin(pin), false);
    if (rises && !falls)
      return false;
    lowered |= falls && !rises;
  }
  return lowered;
}

void stored_bits_simplify(void *owner, CellType *type, StoredBits *bits) {
  drop_unneeded(owner, type, bits);
  if (!cell_fits_rows(type))
    return;
  if (bits->count == 2)
    merge_twins(owner, type, bits);
  if (bits->count == 1 && inverts_data(bits->items->functions[STORED_NEXT])) {
    Function state = function_not(owner, function_leaf(owner, TERM_STATE, 0));
    rewrite_all(owner, type, bits, &state);
    *bits->items = inverse_of(owner, *bits->items);
  }
}
