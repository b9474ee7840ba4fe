#include "lcpsh/procedure/procedure.h"

#include "lcpsh/base/error.h"
#include "lcpsh/base/memory.h"

#include <string.h>

InputMode procedure_default_mode(const Port *input) {
  if (input->rests)
    return input->role == ROLE_SCAN_ENABLE && !input->shift_value ? INPUT_ONE : INPUT_ZERO;
  switch (input->role) {
  case ROLE_CLOCK:
    return INPUT_CLOCK;
  case ROLE_TEST_MODE:
    return input->shift_value ? INPUT_ONE : INPUT_ZERO;
  case ROLE_RESET:
    return input->shift_value ? INPUT_ONE_AT_SPEED : INPUT_ZERO_AT_SPEED;
  case ROLE_SCAN_ENABLE:
    return input->shift_value ? INPUT_ZERO_AT_SPEED : INPUT_ONE_AT_SPEED;
  default:
    return input->kind == PORT_PAD_DRIVE ? INPUT_HELD : INPUT_FREE;
  }
}

void procedure_restore_clocks(Procedure *procedure, const Netlist *netlist) {
  procedure->clock_group_count = 0;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK && procedure->input_mode[input] == INPUT_FREE)
      procedure->input_mode[input] = INPUT_CLOCK;
}

Procedure *procedure_create_open(void *owner, const Netlist *netlist, TestKind kind) {
  Procedure *procedure = MEM_NEW(owner, Procedure);
  procedure->kind = kind;
  procedure->pi_changes = procedure->observe_po = true;
  procedure->input_count = netlist->input_count;
  procedure->output_count = netlist->output_count;
  procedure->cell_count = netlist->cell_count;
  procedure->input_mode = MEM_ARRAY(procedure, uint8_t, netlist->input_count);
  procedure->masked = MEM_ARRAY(procedure, bool, procedure_response_width(procedure));
  procedure->clock_group = MEM_ARRAY(procedure, int, netlist->cell_count);
  return procedure;
}

Procedure *procedure_create(void *owner, const Netlist *netlist) {
  Procedure *procedure = procedure_create_open(owner, netlist, TEST_LOC);
  procedure->pi_changes = procedure->observe_po = netlist->cell_count == 0;
  procedure->domains = domains_create(procedure, netlist);
  procedure->controller_count = netlist->controllers.count;
  procedure->controllers = netlist->controllers.items;
  procedure->codec = netlist_codec(netlist);
  for (int input = 0; input < netlist->input_count; input++)
    procedure->input_mode[input] = (uint8_t)procedure_default_mode(&netlist->inputs[input]);
  return procedure;
}

Procedure *procedure_widen(void *owner, const Procedure *own, const Netlist *netlist) {
  Procedure *procedure = procedure_create_open(owner, netlist, own->kind);
  for (int input = 0; input < own->input_count; input++) {
    InputMode mode = procedure_input_mode(own, input);
    procedure->input_mode[input] =
        (uint8_t)(mode == INPUT_FREE && !own->pi_changes ? INPUT_HELD : mode);
  }
  for (int column = 0; column < procedure_response_width(own); column++)
    procedure
        ->masked[column +
                 (column < own->output_count ? 0 : netlist->output_count - own->output_count)] =
        !procedure_observes(own, column);
  procedure->clock_group_count = own->clock_group_count;
  procedure->clock_group = own->clock_group;
  procedure->domains = domains_widen(procedure, own->domains, netlist->input_count);
  procedure->exceptions = own->exceptions;
  procedure->allows_contention = own->allows_contention;
  procedure->shift = shift_cycle_copy(procedure, procedure_shift(own), netlist->input_count);
  return procedure;
}

void procedure_set_kind(Procedure *procedure, TestKind kind, const Netlist *netlist,
                        const Chains *chains) {
  procedure->kind = kind;
  int room = procedure_most_depth(procedure) - procedure_cycle_count(procedure);
  if (procedure->controller_count > 0 && (room < 0 || procedure_cycle(procedure, 0).shifts))
    fail(ERROR_STATE, "E465", "a clock controller %s: use %s",
         room < 0 ? "of one pulse cannot launch and capture" : "cannot launch on a shift",
         room < 0 ? "-stuck" : "-loc");
  procedure->early_cycles = min_int(procedure->early_cycles, room);
  if (!procedure_cycle(procedure, 0).shifts)
    return;
  if (procedure->clock_group_count > 0)
    fail(ERROR_STATE, "E458",
         "launch-on-shift moves every chain, but these patterns clock chains separately: use -loc "
         "or -stuck");
  procedure->shift = shift_cycle_create(procedure, netlist, chains);
}

Procedure procedure_for_defect(const Procedure *own, Defect defect) {
  Procedure procedure = *own;
  if (procedure_defect(own) != defect)
    procedure.kind = defect == DEFECT_STUCK ? TEST_STUCK : TEST_LOC;
  procedure.early_cycles = min_int(own->early_cycles, procedure_most_depth(&procedure) -
                                                          procedure_cycle_count(&procedure));
  return procedure;
}

Procedure *procedure_copy(void *owner, const Procedure *procedure) {
  Procedure *copy = mem_copy(owner, procedure, 1, sizeof *procedure);
  copy->input_mode = mem_copy(copy, procedure->input_mode, procedure->input_count, sizeof(uint8_t));
  copy->masked =
      mem_copy(copy, procedure->masked, procedure_response_width(procedure), sizeof(bool));
  copy->clock_group = mem_copy(copy, procedure->clock_group, procedure->cell_count, sizeof(int));
  copy->shift = shift_cycle_copy(copy, procedure_shift(procedure), procedure->input_count);
  copy->domains = domains_copy(copy, procedure->domains);
  copy->exceptions = exceptions_copy(copy, procedure->exceptions);
  return copy;
}

void procedure_take_timing(Procedure *procedure, const Procedure *from, bool has_patterns) {
  bool become_one = procedure_domain_count(procedure) > 1 && procedure_domain_count(from) == 1;
  for (int input = 0; has_patterns && become_one && input < procedure->input_count; input++)
    if (procedure->input_mode[input] == INPUT_CLOCK)
      procedure->input_mode[input] = INPUT_FREE;
  procedure->domains = domains_copy(procedure, from->domains);
  procedure->exceptions = exceptions_copy(procedure, from->exceptions);
}

uint8_t procedure_shift_level(const Procedure *procedure, const Netlist *netlist, int input) {
  const Port *port = &netlist->inputs[input];
  InputMode mode = procedure_input_mode(procedure, input);
  if (port->role == ROLE_SCAN_IN)
    return LOGIC_0;
  if (port->role != ROLE_DATA || port->kind == PORT_PAD_DRIVE)
    return port->shift_value;
  return mode == INPUT_ZERO || mode == INPUT_ONE ? mode == INPUT_ONE : LOGIC_X;
}

bool procedure_same_groups(const Procedure *a, const Procedure *b) {
  return a->clock_group_count == b->clock_group_count &&
         (a->clock_group_count == 0 ||
          memcmp(a->clock_group, b->clock_group,
                 (size_t)min_int(a->cell_count, b->cell_count) * sizeof(int)) == 0);
}

bool procedure_equal(const Procedure *a, const Procedure *b) {
  return a->kind == b->kind && a->early_cycles == b->early_cycles &&
         a->allows_contention == b->allows_contention && a->pi_changes == b->pi_changes &&
         a->observe_po == b->observe_po && a->input_count == b->input_count &&
         a->output_count == b->output_count && a->cell_count == b->cell_count &&
         a->codec == b->codec &&
         memcmp(a->input_mode, b->input_mode, (size_t)a->input_count) == 0 &&
         memcmp(a->masked, b->masked, (size_t)procedure_response_width(a) * sizeof(bool)) == 0 &&
         procedure_same_groups(a, b) && domains_equal(a->domains, b->domains) &&
         exceptions_equal(a->exceptions, b->exceptions) &&
         (!procedure_shift(a) || chains_equal(a->shift->chains, b->shift->chains));
}

uint8_t *procedure_constants(void *owner, const Procedure *procedure, const Netlist *netlist) {
  uint8_t *value = MEM_ARRAY(owner, uint8_t, netlist->gate_count);
  memset(value, LOGIC_X, (size_t)netlist->gate_count);
  for (int input = 0; input < netlist->input_count; input++) {
    InputMode mode = procedure_input_mode(procedure, input);
    bool may_yield = netlist->inputs[input].role == ROLE_CLOCK && procedure->domains;
    if (!procedure_enables_shift(procedure, input) &&
        (mode == INPUT_ZERO || (mode == INPUT_ONE && !may_yield)))
      value[netlist->inputs[input].gate] = mode == INPUT_ONE;
  }
  for (int gate = 0; gate < netlist->gate_count; gate++)
    if (netlist->kind[gate] > GATE_STATE)
      value[gate] = gate_value(netlist->kind[gate], netlist->fanin + netlist->fanin_start[gate],
                               netlist_fanin_count(netlist, gate), value);
  return value;
}

bool procedure_observes(const Procedure *procedure, int response_column) {
  if (procedure->masked[response_column])
    return false;
  return response_column >= procedure->output_count || !procedure_at_speed(procedure) ||
         (procedure->observe_po && procedure->controller_count == 0);
}
