#include "lcpsh/procedure/columns.h"

IntList procedure_driven_columns(void *owner, const Procedure *procedure) {
  IntList columns = {0};
  for (int column = 0; column < procedure_column(procedure, COLUMN_SECOND_INPUT, 0); column++)
    if (procedure_role(procedure, column).kind != COLUMN_CELL &&
        procedure_role(procedure, column).kind != COLUMN_LOAD_BIT)
      LIST_PUSH(owner, columns, column);
  for (int early = 0; early < procedure_columns_of(procedure, COLUMN_EARLY); early++)
    LIST_PUSH(owner, columns, procedure_column(procedure, COLUMN_EARLY, early));
  return columns;
}

const Port *procedure_column_port(const Procedure *procedure, const Netlist *netlist, int column) {
  ColumnRole role = procedure_role(procedure, column);
  int place = role.index % (1 + procedure->input_count);
  if (role.kind == COLUMN_EARLY)
    return place > 0 ? &netlist->inputs[place - 1] : NULL;
  return role.kind == COLUMN_INPUT || role.kind == COLUMN_SECOND_INPUT
             ? &netlist->inputs[role.index]
             : NULL;
}

bool procedure_is_clock_column(const Procedure *procedure, const Netlist *netlist, int column) {
  const Port *port = procedure_column_port(procedure, netlist, column);
  return port ? port->role == ROLE_CLOCK : procedure_role(procedure, column).kind == COLUMN_PULSE;
}

/* A scan input keeps the bit that it shifts in, like any other input that is held. */
InputSource procedure_input_source(const Procedure *procedure, int input, int cycle) {
  const ShiftCycle *shift = procedure_shift(procedure);
  if (procedure_cycle(procedure, cycle).shifts && procedure_enables_shift(procedure, input))
    return (InputSource){NO_COLUMN, shift->level[input]};
  InputMode mode = procedure_input_mode(procedure, input);
  if (mode == INPUT_ZERO || mode == INPUT_ONE)
    return (InputSource){NO_COLUMN, mode == INPUT_ONE};
  for (int i = 0; i < procedure->controller_count; i++)
    if (procedure->controllers[i].output == input)
      return (InputSource){
          .column = procedure_enable_column(procedure, &procedure->controllers[i], cycle)};
  bool changes = procedure_has_second_vector(procedure) || !procedure_bursts(procedure) ||
                 procedure->input_mode[input] == INPUT_CLOCK;
  if (cycle < 0 && mode == INPUT_FREE && changes)
    return (InputSource){.column = procedure_cycle_column(procedure, input, cycle)};
  Pulse pulse = mode == INPUT_HELD ? PULSE_LAUNCH : procedure_cycle(procedure, cycle).pulse;
  int column = procedure_input_column(procedure, input, pulse);
  if (column == input && shift && shift->feeds[input] != NO_CHAIN_HERE)
    column = procedure_column(procedure, COLUMN_SHIFT_IN, shift->feeds[input]);
  return (InputSource){.column = column};
}

/* Plain random bits would seldom apply many cycles, or keep an enable on through them. */
void procedure_draw_early_cycles(const Procedure *procedure, const Netlist *netlist,
                                 Patterns *patterns, int row, Random *random) {
  static const int odds_of_change[] = {2, 2, 8, 32};
  int depth =
      row % 4 == 0 ? random_below(random, procedure->early_cycles + 1) : procedure->early_cycles;
  for (int cycle = -1; cycle >= -procedure->early_cycles; cycle--)
    patterns_set(patterns, row, procedure_applies_column(procedure, cycle), cycle >= -depth);
  for (int input = 0; input < procedure->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    bool mostly_off = port->role == ROLE_SCAN_ENABLE || port->role == ROLE_RESET;
    int odds = odds_of_change[random_below(random, 4)];
    uint8_t value = patterns_get(patterns, row, procedure_cycle_column(procedure, input, 0));
    for (int cycle = -1; port->role != ROLE_CLOCK && cycle >= -procedure->early_cycles; cycle--) {
      value ^= random_below(random, odds) == 0;
      if (mostly_off)
        value =
            port->shift_value ^ (port->role == ROLE_SCAN_ENABLE) ^ (cycle == -depth && odds == 8);
      patterns_set(patterns, row, procedure_cycle_column(procedure, input, cycle), value);
    }
  }
}
