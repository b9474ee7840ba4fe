/* One pass of three-valued simulation follows every cell's state to its own data. */
#include "lcpsh/procedure/holding.h"

enum { NOBODY = 0, SEVERAL = -1 }; /* otherwise, 1 + a non-scan cell */

typedef struct {
  const Netlist *netlist;
  int *feeds;        /* for each gate: the cell whose data is all that it feeds */
  int *follows;      /* the cell whose state decides its value */
  uint8_t *value[2]; /* that value, for each state of the cell */
} Shift;

static int joined(int a, int b) {
  return a == NOBODY ? b : b == NOBODY || a == b ? a : SEVERAL;
}

static void find_fed_cells(const Shift *shift) {
  const Netlist *netlist = shift->netlist;
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    shift->feeds[netlist->non_scan.items[cell].data] = 1 + cell;
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      shift->feeds[netlist->fanin[pin]] =
          joined(shift->feeds[netlist->fanin[pin]], shift->feeds[gate]);
}

/* `seen` is scratch, with room for each gate. */
static void evaluate(const Shift *shift, int gate, uint8_t *seen) {
  const Netlist *netlist = shift->netlist;
  const int *inputs = netlist->fanin + netlist->fanin_start[gate];
  int count = netlist_fanin_count(netlist, gate);
  int cell = max_int(shift->feeds[gate], NOBODY);
  for (int i = 0; cell == NOBODY && i < count; i++)
    cell = shift->follows[inputs[i]];
  for (int state = 0; state < 2; state++) {
    for (int i = 0; i < count; i++)
      seen[inputs[i]] = joined(shift->follows[inputs[i]], cell) == cell
                            ? shift->value[state][inputs[i]]
                            : LOGIC_X;
    shift->value[state][gate] = gate_value(netlist->kind[gate], inputs, count, seen);
  }
  shift->follows[gate] = shift->value[0][gate] == shift->value[1][gate] ? NOBODY : cell;
}

static void simulate(const Shift *shift, const Procedure *procedure, uint8_t *seen) {
  const Netlist *netlist = shift->netlist;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    shift->value[0][gate] = shift->value[1][gate] = netlist->kind[gate] == GATE_ZERO  ? LOGIC_0
                                                    : netlist->kind[gate] == GATE_ONE ? LOGIC_1
                                                                                      : LOGIC_X;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    if (port->role != ROLE_CLOCK && port->role != ROLE_SCAN_IN && port->role != ROLE_FAST_CLOCK)
      shift->value[0][port->gate] = shift->value[1][port->gate] =
          procedure_shift_level(procedure, netlist, input);
  }
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    int state = netlist->non_scan.items[cell].state;
    shift->follows[state] = 1 + cell;
    shift->value[0][state] = LOGIC_0;
    shift->value[1][state] = LOGIC_1;
  }
  for (int gate = 0; gate < netlist->gate_count; gate++)
    if (netlist_fanin_count(netlist, gate) > 0)
      evaluate(shift, gate, seen);
}

/* The values that a gate must not be stuck at, if something relies on it. */
static uint8_t denied_values(const Shift *shift, int gate) {
  uint8_t denied = 0;
  for (int state = 0; state < 2; state++)
    if (shift->value[state][gate] != LOGIC_X)
      denied |= (uint8_t)(1 << !shift->value[state][gate]);
  return denied;
}

static void spread_upsets(const Shift *shift, uint8_t *upsets) {
  const Netlist *netlist = shift->netlist;
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--)
    for (int pin = netlist->fanin_start[gate]; upsets[gate] && pin < netlist->fanin_start[gate + 1];
         pin++) {
      int input = netlist->fanin[pin];
      if (shift->follows[input] == NOBODY || shift->follows[input] == shift->follows[gate])
        upsets[input] = denied_values(shift, input);
    }
}

Holding holding_find(void *owner, const Netlist *netlist, const Procedure *procedure) {
  int gates = netlist->gate_count;
  Holding holding = {.upsets = MEM_ARRAY(owner, uint8_t, gates)};
  void *scratch = mem_scope(owner);
  Shift shift = {netlist,
                 MEM_ARRAY(scratch, int, gates),
                 MEM_ARRAY(scratch, int, gates),
                 {MEM_ARRAY(scratch, uint8_t, gates), MEM_ARRAY(scratch, uint8_t, gates)}};
  find_fed_cells(&shift);
  simulate(&shift, procedure, MEM_ARRAY(scratch, uint8_t, gates));
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    const NonScanCell *own = &netlist->non_scan.items[cell];
    if (own->in_memory || own->loaded != LOGIC_X || shift.follows[own->data] != 1 + cell ||
        shift.value[0][own->data] != LOGIC_0 || shift.value[1][own->data] != LOGIC_1)
      continue;
    LIST_PUSH(owner, holding.cells, cell);
    holding.upsets[own->data] = denied_values(&shift, own->data);
  }
  spread_upsets(&shift, holding.upsets);
  mem_free(scratch);
  return holding;
}

bool holding_is_upset(const Holding *holding, const Netlist *netlist, int line, uint8_t value) {
  return holding->upsets[netlist->lines[line].gate] &&
         (holding->upsets[line_driver(netlist, line)] >> value & 1);
}
