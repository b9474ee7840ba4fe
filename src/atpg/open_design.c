#include "open_design.h"

#include "lcpsh/design/gate_list.h"

static void forget_the_test(Netlist *netlist) {
  netlist->clocking = NULL;
  netlist->buses.count = netlist->pulls.count = netlist->controllers.count = 0;
  netlist->lines = mem_copy(netlist, netlist->lines, netlist->line_count, sizeof(Line));
  for (int line = 0; line < netlist->line_count; line++)
    netlist->lines[line].upsets = 0;
}

Netlist *open_design_create(void *owner, const Netlist *design, bool ideal) {
  Netlist *netlist = mem_copy(owner, design, 1, sizeof *design);
  GateList *gates = gate_list_create(netlist);
  LIST(Port) inputs = {0};
  LIST(Port) outputs = {0};
  for (int input = 0; input < design->input_count; input++)
    LIST_PUSH(netlist, inputs, design->inputs[input]);
  for (int output = 0; output < design->output_count; output++)
    LIST_PUSH(netlist, outputs, design->outputs[output]);
  for (int gate = 0; gate < design->gate_count; gate++) {
    bool opens = design->kind[gate] == GATE_X || (ideal && gate_is_assumed(design, gate));
    gate_list_add(gates, opens ? GATE_INPUT : design->kind[gate],
                  design->fanin + design->fanin_start[gate],
                  opens ? 0 : netlist_fanin_count(design, gate));
    if (opens)
      LIST_PUSH(netlist, inputs, (Port){"", .gate = gate});
  }
  for (int gate = 0; design->feeds_unknown && gate < design->gate_count; gate++)
    if (design->feeds_unknown[gate])
      LIST_PUSH(netlist, outputs, (Port){"", .gate = gate_list_add(gates, GATE_SINK, &gate, 1)});
  for (const Line *line = design->lines; ideal && line < design->lines + design->line_count; line++)
    if (line->on_clock)
      LIST_PUSH(netlist, outputs,
                (Port){"", .gate = gate_list_add(gates, GATE_SINK, &line->gate, 1)});
  gate_list_install(gates, netlist);
  netlist->inputs = inputs.items;
  netlist->input_count = inputs.count;
  netlist->outputs = outputs.items;
  netlist->output_count = outputs.count;
  netlist->feeds_unknown = NULL;
  netlist->non_scan.count = 0;
  if (ideal)
    forget_the_test(netlist);
  return netlist;
}
