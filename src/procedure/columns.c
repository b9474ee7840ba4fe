#include "lcpsh/procedure/columns.h"

IntList procedure_driven_columns(void *owner, const Procedure *procedure) {
  IntList columns = {0};
  for (int column = 0; column < procedure_column(procedure, COLUMN_SECOND_INPUT, 0); column++)
    if (procedure_role(procedure, column).kind != COLUMN_CELL)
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
