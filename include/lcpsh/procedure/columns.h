/* The layout of a pattern and of its response. No other code numbers their columns.
 *
 * A pattern's columns are the inputs, the scan cells, the bit that each chain shifts in at launch
 * (only in launch-on-shift), the second input vector (only in transition tests whose inputs may
 * change), the early cycles, and then two for each clock group: is it pulsed at launch, and at
 * capture? Without clock groups every cell takes every pulse. A clock input's 1 asks for a pulse. A
 * response's columns are the outputs and then the scan cells.
 *
 * With scan compression, the codec's load bits stand in place of the cells, which then have no
 * columns, and a launch that shifts takes its bits from the inputs.
 *
 * The early cycles are laid out from the last back. Each has a column that says whether the pattern
 * applies it, and then an input vector. One that is not applied cancels those before it. */
#ifndef LCPSH_COLUMNS_H
#define LCPSH_COLUMNS_H

#include "lcpsh/base/random.h"
#include "lcpsh/procedure/procedure.h"

#include <assert.h>

enum { NO_COLUMN = -1, NO_CELL = -1 };

/* In the order of a pattern. */
typedef enum {
  COLUMN_INPUT,
  COLUMN_CELL,
  COLUMN_LOAD_BIT,
  COLUMN_SHIFT_IN,
  COLUMN_SECOND_INPUT,
  COLUMN_EARLY,
  COLUMN_PULSE, /* its index is 2 * group + a Pulse */
  COLUMN_KIND_COUNT
} ColumnKind;

/* What a column stands for. */
typedef struct {
  ColumnKind kind;
  int index; /* among those of its kind */
} ColumnRole;

static inline int procedure_columns_of(const Procedure *procedure, ColumnKind kind) {
  switch (kind) {
  case COLUMN_INPUT:
    return procedure->input_count;
  case COLUMN_CELL:
    return procedure->codec ? 0 : procedure->cell_count;
  case COLUMN_LOAD_BIT:
    return procedure->codec ? procedure->codec->load->input_count : 0;
  case COLUMN_SHIFT_IN:
    return procedure_shift(procedure) && !procedure->codec ? procedure->shift->chains->count : 0;
  case COLUMN_SECOND_INPUT:
    return procedure_has_second_vector(procedure) ? procedure->input_count : 0;
  case COLUMN_EARLY:
    return procedure->early_cycles * (1 + procedure->input_count);
  default:
    return 2 * procedure->clock_group_count;
  }
}

static inline int procedure_column(const Procedure *procedure, ColumnKind kind, int index) {
  for (ColumnKind before = COLUMN_INPUT; before < kind; before++)
    index += procedure_columns_of(procedure, before);
  return index;
}

static inline ColumnRole procedure_role(const Procedure *procedure, int column) {
  ColumnRole role = {COLUMN_INPUT, column};
  for (; role.kind < COLUMN_PULSE && role.index >= procedure_columns_of(procedure, role.kind);
       role.kind++)
    role.index -= procedure_columns_of(procedure, role.kind);
  return role;
}

static inline int procedure_width(const Procedure *procedure) {
  return procedure_column(procedure, COLUMN_KIND_COUNT, 0);
}

/* The columns before the clock groups': those of the `bits` format. */
static inline int procedure_data_width(const Procedure *procedure) {
  return procedure_column(procedure, COLUMN_PULSE, 0);
}

/* Not with a codec: model_loaded() and procedure_loads() serve for any design. */
static inline int procedure_cell_column(const Procedure *procedure, int cell) {
  assert(!procedure->codec);
  return procedure_column(procedure, COLUMN_CELL, cell);
}

/* The scan cells' part of an unpacked pattern. */
static inline uint8_t *procedure_cells(const Procedure *procedure, uint8_t *pattern) {
  return pattern + procedure_cell_column(procedure, 0);
}

/* A codec's part of one. */
static inline uint8_t *procedure_load_bits(const Procedure *procedure, uint8_t *pattern) {
  return pattern + procedure_column(procedure, COLUMN_LOAD_BIT, 0);
}

/* For each pattern, what its load leaves in each scan cell. A codec's registers follow. */
Patterns *procedure_loads(void *owner, const Procedure *procedure, const Patterns *patterns);

/* NO_CELL for any other column, and for NO_COLUMN. */
static inline int procedure_column_cell(const Procedure *procedure, int column) {
  ColumnRole role = procedure_role(procedure, column);
  return role.kind == COLUMN_CELL ? role.index : NO_CELL;
}

/* The column of an input's value in the cycle of a pulse. */
static inline int procedure_input_column(const Procedure *procedure, int input, Pulse pulse) {
  bool second = pulse == PULSE_CAPTURE && procedure_has_second_vector(procedure);
  return procedure_column(procedure, second ? COLUMN_SECOND_INPUT : COLUMN_INPUT, input);
}

/* The column that says whether an early cycle is applied. */
static inline int procedure_applies_column(const Procedure *procedure, int cycle) {
  return procedure_column(procedure, COLUMN_EARLY, (-1 - cycle) * (1 + procedure->input_count));
}

/* The column of an input's value in any cycle. */
static inline int procedure_cycle_column(const Procedure *procedure, int input, int cycle) {
  return cycle < 0
             ? procedure_applies_column(procedure, cycle) + 1 + input
             : procedure_input_column(procedure, input, procedure_cycle(procedure, cycle).pulse);
}

/* The earliest cycle that a pattern applies; 0 if it has no early ones. */
static inline int procedure_first_cycle(const Procedure *procedure, const Patterns *patterns,
                                        int row) {
  int cycle = 0;
  while (cycle > -procedure->early_cycles &&
         patterns_get(patterns, row, procedure_applies_column(procedure, cycle - 1)) == LOGIC_1)
    cycle--;
  return cycle;
}

/* The column of the scan cell that chooses a controller's pulse in a cycle. The last cycle has the
 * last of them. */
static inline int procedure_enable_column(const Procedure *procedure,
                                          const ClockController *controller, int cycle) {
  int after = max_int(procedure_cycle_count(procedure) - 1 - cycle, 0);
  return procedure_cell_column(procedure,
                               controller->enables.items[controller->enables.count - 1 - after]);
}

static inline int procedure_clock_column(const Procedure *procedure, int group, Pulse pulse) {
  return procedure_column(procedure, COLUMN_PULSE, 2 * group + (int)pulse);
}

/* The clock group of a column; -1 for any other column, and for NO_COLUMN. */
static inline int procedure_column_group(const Procedure *procedure, int column) {
  ColumnRole role = procedure_role(procedure, column);
  return role.kind == COLUMN_PULSE ? role.index / 2 : -1;
}

/* The column that says whether a cell captures; NO_COLUMN if it always does, and for NO_CELL. */
static inline int procedure_capture_column(const Procedure *procedure, int cell) {
  return cell == NO_CELL || procedure->clock_group_count == 0
             ? NO_COLUMN
             : procedure_clock_column(procedure, procedure->clock_group[cell], PULSE_CAPTURE);
}

/* Draws the early cycles of a pattern that is otherwise random. */
void procedure_draw_early_cycles(const Procedure *procedure, const Netlist *netlist,
                                 Patterns *patterns, int row, Random *random);

/* The columns that the tester drives in the first cycle and the early ones, in ascending order. */
IntList procedure_driven_columns(void *owner, const Procedure *procedure);

/* The input whose value a column is in some cycle, or NULL. */
const Port *procedure_column_port(const Procedure *procedure, const Netlist *netlist, int column);

/* Does the column say whether a clock pulses, as an input or for a clock group? Such a bit is 1
 * unless a fault needs it otherwise. */
bool procedure_is_clock_column(const Procedure *procedure, const Netlist *netlist, int column);

/* What the tester drives on an input in one cycle. */
typedef struct {
  int column;    /* NO_COLUMN for a constant */
  uint8_t level; /* of that */
} InputSource;

InputSource procedure_input_source(const Procedure *procedure, int input, int cycle);

static inline int response_width(const Netlist *netlist) {
  return netlist->output_count + netlist->cell_count;
}

static inline int response_of_cell(const Netlist *netlist, int cell) {
  return netlist->output_count + cell;
}

/* NO_CELL for an output, whose column is its own number. */
static inline int cell_of_response(const Netlist *netlist, int column) {
  return column < netlist->output_count ? NO_CELL : column - netlist->output_count;
}

/* With a codec, an expected response has the bits of its unload in place of the cells. */
static inline int expected_of_unload(const Netlist *netlist, int bit) {
  return netlist->output_count + bit;
}

/* Negative for an output. */
static inline int unload_of_expected(const Netlist *netlist, int column) {
  return column - netlist->output_count;
}

/* The bit of a codec's unload that a column of what the tester expects stands for; negative for an
 * output, and without a codec. */
static inline int procedure_unload_bit(const Procedure *procedure, int column) {
  return procedure->codec ? column - procedure->output_count : -1;
}

/* The column of a response of `to` that stands for the same output or cell; the two designs differ
 * in their last outputs only. NO_COLUMN if it has no such output. */
static inline int response_in(const Netlist *to, const Netlist *from, int column) {
  int cell = cell_of_response(from, column);
  return cell != NO_CELL             ? response_of_cell(to, cell)
         : column < to->output_count ? column
                                     : NO_COLUMN;
}

/* A GATE_SINK. */
static inline int response_gate(const Netlist *netlist, int column) {
  int cell = cell_of_response(netlist, column);
  return cell == NO_CELL ? netlist->outputs[column].gate : netlist->cells[cell].data;
}

static inline const char *response_name(const Netlist *netlist, int column) {
  int cell = cell_of_response(netlist, column);
  return cell == NO_CELL ? netlist->outputs[column].name : netlist->cells[cell].name;
}

/* The scan cells' part of the procedure's `masked`. */
static inline bool *procedure_masked_cells(const Procedure *procedure) {
  return procedure->masked + procedure->output_count;
}

/* Makes the columns that the procedure decides say so: constrained inputs take their value, a held
 * input's second value is its first, and an unspecified clock pulses. Simulation ignores the first
 * two kinds of column, so methods may leave anything in them. A clock that yields is 0. */
void procedure_enforce(const Procedure *procedure, Patterns *patterns);

/* The patterns in the columns of another procedure. Its design is the same, or lacks the last
 * inputs or cells. A new second vector repeats the first, and a new bit to shift in
 * repeats the chain's scan input, or else its first cell. Clock columns carry over if the groups
 * are the same; otherwise all groups pulse. A new early cycle is not applied, and one that there is
 * no room for is dropped. */
Patterns *procedure_convert(void *owner, const Procedure *from, const Procedure *to,
                            const Patterns *patterns);

#endif
