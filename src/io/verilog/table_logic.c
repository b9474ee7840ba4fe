/* What a primitive's table does while its inputs are 0 or 1: logic, a latch or a flip-flop. */
#include "elaborator.h"

#include "lcpsh/design/cell_assemble.h"

#include <stdio.h>

/* After the three of Logic: the inputs leave the state to what came before. */
enum { KEPT = LOGIC_X + 1, REASON_ROOM = 256, ROWS = 1 << (MAX_TABLE_INPUTS + 1) };

typedef struct {
  Runtime *runtime;
  const Module *primitive;
  CellType *type;
  Row inputs;                       /* those that matter */
  Row rails;                        /* the power inputs, which are 1 */
  uint8_t steps[ROWS][ROW_PINS][2]; /* the state on entering a row by an input from a state */
  uint8_t forced[ROWS];             /* the state that a row always has, or KEPT */
  uint8_t values[2 * ROW_STATE];    /* for function_cover() */
  char reason[REASON_ROOM];
} Table;

static bool refuse(Table *table, const char *before, Row input, const char *after) {
  (void)snprintf(table->reason, sizeof table->reason, "its table %s%.80s%s", before,
                 input ? table->type->pins[__builtin_ctz(input)].name : "", after);
  return false;
}

/* A notifier's level never matters, and its edges at most make the state X. */
static void find_inputs(Table *table) {
  const Module *primitive = table->primitive;
  for (int index = 0; index < primitive->rows.count; index++) {
    TableRow row = primitive->rows.items[index];
    table->inputs |= row.fixed & ~(Row)row.edge;
    if (row.output == '0' || row.output == '1')
      table->inputs |= row.edge;
  }
  for (int pin = 1; pin < table->type->pin_count; pin++) {
    Rail rail = rail_of_name(table->type->pins[pin].name);
    if (rail != RAIL_UNKNOWN)
      table->inputs &= ~row_of_pin(pin);
    if (rail == RAIL_POWER)
      table->rails |= row_of_pin(pin);
  }
}

/* What the rows with this edge, or with none, say. KEPT if none applies, and X if they disagree. */
static uint8_t look_up(const Table *table, Row levels, Row edge, int state) {
  uint8_t found = KEPT;
  for (int index = 0; index < table->primitive->rows.count; index++) {
    TableRow row = table->primitive->rows.items[index];
    if (row.edge != edge || ((levels | table->rails) & row.fixed) != row.values ||
        !(row.states >> state & 1))
      continue;
    int output = row.output == '-' ? state : row.output == 'x' ? LOGIC_X : row.output - '0';
    found = (uint8_t)(found == KEPT || found == output ? output : LOGIC_X);
  }
  return found;
}

static bool read_logic(Table *table) {
  Row row = 0;
  do {
    table->values[row] = look_up(table, row, 0, 0);
    if (table->values[row] >= LOGIC_X)
      return refuse(table, "gives X for some inputs of 0 and 1", 0, "");
  } while ((row = row_next(row, table->inputs)));
  table->type->pins->function = function_cover(table, table->values, table->inputs);
  return table->type->pins->function.count > 0 || refuse(table, "is too complex", 0, "");
}

/* A row of levels prevails over one with an edge, and what no row covers is X. */
static void fill_row(Table *table, Row row) {
  bool seen[LOGIC_X + 1] = {false};
  for (int state = 0; state < 2; state++) {
    uint8_t by_level = look_up(table, row, 0, state);
    for (Row rest = table->inputs; rest; rest &= rest - 1) {
      int pin = __builtin_ctz(rest);
      uint8_t next = by_level != KEPT ? by_level : look_up(table, row, row_of_pin(pin), state);
      next = next == KEPT ? LOGIC_X : next;
      table->steps[row][pin][state] = next;
      seen[next] = true;
    }
  }
  table->forced[row] = seen[0] && seen[1] ? KEPT : seen[0] ? LOGIC_0 : seen[1] ? LOGIC_1 : LOGIC_X;
}

typedef struct {
  Row input; /* 0 if there is none */
  Row level; /* the same, or 0: after the edge of a clock, or while a latch is open */
} Control;

/* Checks one change of an input. One that changes a state which is otherwise kept is the clock. */
static bool check_step(Table *table, Row row, Row input, int state, Control *clock) {
  int before = table->forced[row ^ input];
  int next = table->steps[row][__builtin_ctz(input)][state];
  if ((before != KEPT && before != state) || table->forced[row] == LOGIC_X)
    return true;
  if (next == LOGIC_X)
    return refuse(table, "can give X when ", input, " changes between 0 and 1");
  if (table->forced[row] != KEPT || next == state)
    return true;
  if (clock->input && (clock->input != input || clock->level != (row & input)))
    return refuse(table, "acts on more than one edge, among them one of ", input, "");
  *clock = (Control){input, row & input};
  return true;
}

static bool check_steps(Table *table, Control *clock) {
  Row row = 0;
  do {
    for (Row rest = table->inputs; rest; rest &= rest - 1)
      for (int state = 0; state < 2; state++)
        if (!check_step(table, row, rest & -rest, state, clock))
          return false;
  } while ((row = row_next(row, table->inputs)));
  return true;
}

/* A function of the inputs, given as its RowValue for each value of `forced`. That is taken with
 * the control, if there is one, at its other level. */
static Function cover_forced(Table *table, Control control, const uint8_t *meanings) {
  Row variables = table->inputs & ~control.input;
  Row row = 0;
  do {
    table->values[row] = meanings[table->forced[row | (control.input ^ control.level)]];
  } while ((row = row_next(row, variables)));
  return function_cover(table, table->values, variables);
}

/* Tables let one of set and reset win, but in silicon Q and QN may then agree. So if they are
 * different pins, both count as on, and the state as X. Returns whether they are. */
static bool find_resets(Table *table, Control control, StoredBit *bit) {
  Function *clear = &bit->functions[STORED_CLEAR];
  Function *preset = &bit->functions[STORED_PRESET];
  *clear = cover_forced(table, control, (uint8_t[]){ROW_ON, ROW_FREE, ROW_ON, ROW_OFF});
  *preset = cover_forced(table, control, (uint8_t[]){ROW_FREE, ROW_ON, ROW_ON, ROW_OFF});
  if (!(function_variables(*clear) & function_variables(*preset)) &&
      !function_is_constant(*clear, true) && !function_is_constant(*preset, true))
    return true;
  *clear = cover_forced(table, control, (uint8_t[]){ROW_ON, ROW_OFF, ROW_ON, ROW_OFF});
  *preset = cover_forced(table, control, (uint8_t[]){ROW_OFF, ROW_ON, ROW_ON, ROW_OFF});
  return false;
}

/* Gives a bit its clock, its resets, and what it takes while they are off. */
static void fill_bit(Table *table, Control control, StoredBit *bit) {
  int pin = __builtin_ctz(control.input);
  Function level = function_leaf(table, TERM_PIN, pin);
  bit->functions[STORED_CLOCK] = control.level ? level : function_not(table, level);
  (void)find_resets(table, control, bit);
  Row variables = (table->inputs & ~control.input) | ROW_STATE;
  Row row = 0;
  do {
    Row active = (row & ~(Row)ROW_STATE) | control.level;
    table->values[row] = table->forced[active ^ control.input] != KEPT ? ROW_FREE
                         : bit->kind == CELL_LATCH
                             ? table->forced[active]
                             : table->steps[active][pin][(row & ROW_STATE) != 0];
  } while ((row = row_next(row, variables)));
  bit->functions[STORED_NEXT] = function_cover(table, table->values, variables);
}

/* Do the resets act at both levels of the control? At its own, a latch must otherwise be open. */
static bool is_control(const Table *table, Control control, CellKind kind) {
  Row row = 0;
  do {
    int active = table->forced[row | control.level];
    int idle = table->forced[row | (control.level ^ control.input)];
    if (idle == KEPT && kind == CELL_LATCH ? active >= LOGIC_X : active != idle)
      return false;
  } while ((row = row_next(row, table->inputs & ~control.input)));
  return true;
}

static void fill_latch(Table *table, StoredBit *bit) {
  for (Row rest = table->inputs; rest; rest &= rest - 1) {
    for (int high = 0; high < 2; high++) {
      Control enable = {rest & -rest, high ? rest & -rest : 0};
      if (is_control(table, enable, CELL_LATCH)) {
        fill_bit(table, enable, bit);
        return;
      }
    }
  }
  Function *functions = bit->functions;
  functions[STORED_NEXT] = functions[STORED_CLOCK] = function_constant(false);
  Control none = {0};
  if (find_resets(table, none, bit))
    return;
  functions[STORED_NEXT] =
      cover_forced(table, none, (uint8_t[]){ROW_OFF, ROW_ON, ROW_FREE, ROW_FREE});
  functions[STORED_CLOCK] =
      cover_forced(table, none, (uint8_t[]){ROW_ON, ROW_ON, ROW_FREE, ROW_OFF});
  functions[STORED_CLEAR] = functions[STORED_PRESET] =
      cover_forced(table, none, (uint8_t[]){ROW_OFF, ROW_OFF, ROW_ON, ROW_OFF});
}

static bool read_storage(Table *table, StoredBit *bit) {
  bool keeps = false;
  Row row = 0;
  do {
    runtime_poll(table->runtime);
    fill_row(table, row);
    keeps |= table->forced[row] == KEPT;
  } while ((row = row_next(row, table->inputs)));
  if (!keeps)
    return refuse(table, "never holds a state", 0, "");
  Control clock = {0};
  if (!check_steps(table, &clock))
    return false;
  bit->kind = clock.input ? CELL_FLIP_FLOP : CELL_LATCH;
  if (!clock.input)
    fill_latch(table, bit);
  else if (is_control(table, clock, CELL_FLIP_FLOP))
    fill_bit(table, clock, bit);
  else
    return refuse(table, "acts on both an edge and a level of ", clock.input, "");
  for (int role = 0; role < STORED_ROLES; role++)
    if (bit->functions[role].count == 0)
      return refuse(table, "is too complex", 0, "");
  table->type->pins->function = function_leaf(table, TERM_STATE, 0);
  return true;
}

void vl_read_table(const Elaborator *elaborator, const Module *primitive, CellType *type) {
  type->by_position = true;
  type->pin_count = primitive->ports.count;
  type->pins = MEM_ARRAY(type, CellPin, type->pin_count);
  for (int pin = 0; pin < type->pin_count; pin++)
    type->pins[pin].name =
        mem_string(type, vl_text(elaborator->source, primitive->ports.items[pin].name));
  type->pins->direction = PIN_OUTPUT;
  if (type->pin_count - 1 > MAX_TABLE_INPUTS) {
    cell_make_unsupported(type, "its table has more than 11 inputs");
    return;
  }
  Table *table = MEM_NEW(type, Table);
  table->runtime = elaborator->runtime;
  table->primitive = primitive;
  table->type = type;
  find_inputs(table);
  StoredBit bit = {0};
  if (primitive->is_sequential ? read_storage(table, &bit) : read_logic(table))
    cell_assemble(type, &(StoredBits){&bit, primitive->is_sequential, 1});
  else
    cell_make_unsupported(type, table->reason);
  mem_free(table);
}
