/* Making rows of bits fit a procedure. */
#include "lcpsh/procedure/columns.h"
#include "lcpsh/procedure/pulses.h"

static void enforce_input(const Procedure *procedure, Patterns *patterns, int input, int cycle) {
  InputSource source = procedure_input_source(procedure, input, cycle);
  int column = procedure_cycle_column(procedure, input, cycle);
  for (int row = 0; source.column != column && row < patterns->count; row++)
    patterns_set(patterns, row, column,
                 source.column == NO_COLUMN ? source.level
                                            : patterns_get(patterns, row, source.column));
}

/* A chain whose scan input is constrained can shift in nothing else. */
static void enforce_shift_in(const Procedure *procedure, Patterns *patterns, int input) {
  int chain = procedure->shift->feeds[input];
  InputSource source = procedure_input_source(procedure, input, 0);
  for (int row = 0; chain != NO_CHAIN_HERE && source.column == NO_COLUMN && row < patterns->count;
       row++)
    patterns_set(patterns, row, procedure_column(procedure, COLUMN_SHIFT_IN, chain), source.level);
}

void procedure_enforce(const Procedure *procedure, Patterns *patterns) {
  int last = procedure_cycle_count(procedure) - 1;
  for (int input = 0; input < procedure->input_count; input++)
    for (int cycle = procedure_has_second_vector(procedure) ? 0 : last; cycle <= last; cycle++)
      enforce_input(procedure, patterns, input, cycle);
  for (int input = 0; procedure_shift(procedure) && input < procedure->input_count; input++)
    enforce_shift_in(procedure, patterns, input);
  for (int column = procedure_data_width(procedure); column < patterns->width; column++)
    for (int row = 0; row < patterns->count; row++)
      if (patterns_get(patterns, row, column) == LOGIC_X)
        patterns_set(patterns, row, column, LOGIC_1);
  if (procedure->domains)
    pulses_settle(procedure, patterns);
  for (int cycle = -procedure->early_cycles; cycle < 0; cycle++)
    for (int input = 0; input < procedure->input_count; input++)
      enforce_input(procedure, patterns, input, cycle);
}

Patterns *procedure_loads(void *owner, const Procedure *procedure, const Patterns *patterns) {
  int first = procedure_column(procedure, COLUMN_CELL, 0);
  if (procedure->codec)
    return logic_graph_apply(owner, procedure->codec->load, patterns, first);
  Patterns *loads = patterns_create(owner, procedure->cell_count);
  uint8_t *row = MEM_ARRAY(loads, uint8_t, patterns->width);
  for (int i = 0; i < patterns->count; i++) {
    patterns_unpack(patterns, i, row);
    patterns_append(loads, row + first);
  }
  mem_free(row);
  return loads;
}

static int shift_in_before(const Procedure *from, const ShiftCycle *shift, int chain) {
  if (procedure_shift(from) && chains_equal(from->shift->chains, shift->chains))
    return procedure_column(from, COLUMN_SHIFT_IN, chain);
  for (int input = 0; input < shift->input_count; input++)
    if (shift->feeds[input] == chain)
      return input;
  return chains_length(shift->chains, chain) > 0
             ? procedure_cell_column(from, shift->chains->cells[shift->chains->start[chain]])
             : NO_COLUMN;
}

enum { ALL_ZERO = NO_COLUMN - 1 };

/* The column of `from` that a column of `to` takes its bit from; NO_COLUMN for a 1, or ALL_ZERO. */
static int column_before(const Procedure *from, const Procedure *to, int column, bool same_groups) {
  ColumnRole role = procedure_role(to, column);
  if (role.kind == COLUMN_EARLY) {
    int cycle = -1 - role.index / (1 + to->input_count);
    int input = role.index % (1 + to->input_count) - 1;
    bool kept = cycle >= -from->early_cycles;
    return input >= 0 ? procedure_cycle_column(from, input, kept ? cycle : 0)
           : kept     ? procedure_applies_column(from, cycle)
                      : ALL_ZERO;
  }
  if (role.kind == COLUMN_SHIFT_IN)
    return shift_in_before(from, to->shift, role.index);
  if (role.kind == COLUMN_INPUT && procedure_enables_shift(from, role.index))
    return procedure_input_column(from, role.index, PULSE_CAPTURE);
  if (role.kind == COLUMN_SECOND_INPUT)
    return procedure_input_column(from, role.index, PULSE_CAPTURE);
  return role.kind == COLUMN_PULSE && !same_groups ? NO_COLUMN
                                                   : procedure_column(from, role.kind, role.index);
}

Patterns *procedure_convert(void *owner, const Procedure *from, const Procedure *to,
                            const Patterns *patterns) {
  Patterns *converted = patterns_create(owner, procedure_width(to));
  int *source = MEM_ARRAY(converted, int, converted->width);
  uint8_t *old = MEM_ARRAY(source, uint8_t, patterns->width);
  uint8_t *values = MEM_ARRAY(source, uint8_t, converted->width);
  bool same_groups = procedure_same_groups(from, to);
  for (int column = 0; column < converted->width; column++)
    source[column] = column_before(from, to, column, same_groups);
  for (int row = 0; row < patterns->count; row++) {
    patterns_unpack(patterns, row, old);
    for (int column = 0; column < converted->width; column++)
      values[column] = source[column] < 0 ? source[column] == NO_COLUMN : old[source[column]];
    patterns_append(converted, values);
  }
  mem_free(source);
  procedure_enforce(to, converted);
  return converted;
}
