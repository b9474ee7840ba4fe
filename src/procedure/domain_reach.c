#include "lcpsh/procedure/domain_reach.h"

int domain_of_cell(const Netlist *netlist, const Procedure *procedure, int cell) {
  if (procedure_domain_count(procedure) == 1)
    return 0;
  int domain = domains_of_input(procedure->domains, netlist->clocking[cell].input);
  return domain == NO_CLOCK ? DOMAIN_SEVERAL : domain;
}

int *domains_of_lines(void *owner, const Netlist *netlist, const Procedure *procedure) {
  int *of_line = MEM_ARRAY(owner, int, netlist->line_count);
  int *of_gate = MEM_ARRAY(of_line, int, netlist->gate_count);
  Procedure *all_clocks = procedure_copy(of_gate, procedure);
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_CLOCK)
      all_clocks->input_mode[input] = INPUT_FREE;
  const uint8_t *constant = procedure_constants(of_gate, all_clocks, netlist);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    of_gate[gate] = DOMAIN_NONE;
  for (int cell = 0; cell < netlist->cell_count; cell++)
    of_gate[netlist->cells[cell].data] = domain_of_cell(netlist, procedure, cell);
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      int input = netlist->fanin[pin];
      bool blocked = constant[gate] != LOGIC_X && constant[input] == LOGIC_X;
      if (!blocked && of_gate[gate] != DOMAIN_NONE && of_gate[gate] != of_gate[input])
        of_gate[input] = of_gate[input] == DOMAIN_NONE ? of_gate[gate] : DOMAIN_SEVERAL;
    }
  for (int line = 0; line < netlist->line_count; line++)
    of_line[line] = of_gate[netlist->lines[line].gate];
  mem_free(of_gate);
  return of_line;
}

DomainReach domain_reach(void *owner, const Netlist *netlist, const Procedure *procedure) {
  uint64_t *launch = MEM_ARRAY(owner, uint64_t, netlist->gate_count);
  uint64_t *capture = MEM_ARRAY(owner, uint64_t, netlist->gate_count);
  uint8_t *constant = procedure_constants(owner, procedure, netlist);
  for (int input = 0; input < netlist->input_count; input++)
    if (procedure_input_changes(procedure, netlist, input))
      launch[netlist->inputs[input].gate] = UINT64_MAX;
  for (int output = 0; output < netlist->output_count; output++)
    if (procedure_observes(procedure, output))
      capture[netlist->outputs[output].gate] = UINT64_MAX;
  for (int cell = 0; cell < netlist->cell_count; cell++)
    launch[netlist->cells[cell].state] = capture[netlist->cells[cell].data] =
        domains_bit(procedure->domains, netlist->clocking[cell].input);
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    launch[netlist->non_scan.items[cell].state] =
        domains_bit(procedure->domains, netlist->non_scan.items[cell].clock.input);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      launch[gate] |= constant[gate] == LOGIC_X ? launch[netlist->fanin[pin]] : 0;
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      capture[netlist->fanin[pin]] |= constant[gate] == LOGIC_X ? capture[gate] : 0;
  mem_free(constant);
  return (DomainReach){launch, capture};
}

bool domain_is_pulsed(const Netlist *netlist, const Procedure *procedure, const Patterns *patterns,
                      int row, int domain) {
  bool has_clock = false;
  for (int input = 0; input < netlist->input_count; input++) {
    if (netlist->inputs[input].role != ROLE_CLOCK ||
        (procedure->domains && domains_of_input(procedure->domains, input) != domain))
      continue;
    has_clock = true;
    for (int cycle = procedure_first_cycle(procedure, patterns, row); cycle < 0; cycle++)
      if (patterns_get(patterns, row, procedure_cycle_column(procedure, input, cycle)) != LOGIC_0)
        return true;
    if (patterns_get(patterns, row, input) != LOGIC_0 ||
        (procedure_has_second_vector(procedure) &&
         patterns_get(patterns, row, procedure_input_column(procedure, input, PULSE_CAPTURE)) !=
             LOGIC_0))
      return true;
  }
  return !has_clock;
}
