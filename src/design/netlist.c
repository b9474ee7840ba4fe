#include "lcpsh/design/netlist.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/patterns.h"

#include <assert.h>
#include <string.h>

const char *gate_keyword(GateKind kind) {
  static const char *const keywords[] = {
      [GATE_BUF] = "buf", [GATE_NOT] = "not", [GATE_AND] = "and", [GATE_NAND] = "nand",
      [GATE_OR] = "or",   [GATE_NOR] = "nor", [GATE_XOR] = "xor", [GATE_XNOR] = "xnor"};
  assert(kind >= GATE_BUF && kind <= GATE_XNOR);
  return keywords[kind];
}

uint8_t gate_value(GateKind kind, const int *inputs, int count, const uint8_t *values) {
  if (kind == GATE_ZERO || kind == GATE_ONE || kind == GATE_X)
    return kind == GATE_X ? LOGIC_X : kind == GATE_ONE;
  int seen[LOGIC_X + 1] = {0};
  for (int pin = 0; pin < count; pin++)
    seen[values[inputs[pin]]]++;
  uint8_t controlling = gate_controlling_value(kind);
  if (!gate_is_parity(kind) && seen[controlling] > 0)
    return controlling ^ gate_inverts(kind);
  if (seen[LOGIC_X] > 0)
    return LOGIC_X;
  return (uint8_t)((gate_is_parity(kind) ? seen[LOGIC_1] & 1 : !controlling) ^ gate_inverts(kind));
}

const Supply *netlist_find_supply(const Netlist *netlist, const char *name) {
  for (int supply = 0; supply < netlist->supply_count; supply++)
    if (strcmp(netlist->supplies[supply].name, name) == 0)
      return &netlist->supplies[supply];
  return NULL;
}

bool netlist_has_trailing_cells(const Netlist *netlist) {
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++)
    if (netlist->clocking[cell].trailing)
      return true;
  return false;
}

Names *netlist_line_names(void *owner, const Netlist *netlist) {
  Names *names = names_create(owner);
  for (int line = 0; line < netlist->line_count; line++)
    names_add(names, netlist->lines[line].name);
  return names;
}

char *netlist_module_name(void *owner, const Netlist *netlist) {
  char *name = mem_string(owner, netlist->name);
  for (char *at = name; *at; at++)
    if ((unsigned char)*at <= ' ')
      *at = '_';
  return name;
}

bool netlist_has_deep_cells(const Netlist *netlist) {
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    if (!netlist->non_scan.items[cell].in_codec)
      return true;
  return false;
}
