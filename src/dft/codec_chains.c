/* Which cells are in the chains behind a codec. */
#include "codec_trace.h"

int derivation_linked_from(const Derivation *self, int cell) {
  int start = self->plain->links[cell].start;
  int before =
      self->trace->logic->kind[start] == GATE_STATE ? self->trace->source[start] : NO_INDEX;
  return before != NO_INDEX && before != cell && self->usable[before] ? before : NO_INDEX;
}

void derivation_list_sources(Derivation *self, int sink, bool *listed, IntList *cone) {
  const Netlist *logic = self->trace->logic;
  int from = cone->count;
  probe_list_cone(self, self->shift, sink, listed, cone);
  for (int i = from; i < cone->count; i++) {
    int gate = cone->items[i];
    int cell = logic->kind[gate] == GATE_STATE ? self->trace->source[gate] : NO_INDEX;
    if (cell != NO_INDEX && self->usable[cell] && self->part[cell] == PART_NONE)
      probe_list_cone(self, self->shift, logic->cells[cell].data, listed, cone);
  }
}

/* A cell with a scan path is in a chain if it has a pin for that, captures anything, or feeds the
 * data or the clock of one that does. A codec's register at most holds or clears when scan enable
 * is off. */
static void find_working_cells(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  Probe *capture = scan_trace_view(self, self->trace, VIEW_IDLE | VIEW_AT_SPEED);
  bool *feeds = MEM_ARRAY(capture, bool, logic->gate_count);
  const Probe *pulsing = scan_trace_view(capture, self->trace, VIEW_AT_SPEED);
  IntList cone = {0};
  bool *gates = MEM_ARRAY(capture, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int data = logic->cells[cell].data;
    feeds[data] = self->usable[cell] && self->plain->by_scan[cell] &&
                  capture->value[data] == LOGIC_X &&
                  probe_trace(capture, data, NULL).start != logic->cells[cell].state;
    if (feeds[data])
      probe_list_cone(capture, pulsing, scan_trace_tap(self->trace, cell, TAP_CLOCK), gates, &cone);
  }
  probe_gather(capture, feeds);
  for (int cell = 0; cell < logic->cell_count; cell++)
    if (self->usable[cell] && self->plain->by_scan[cell] &&
        (feeds[logic->cells[cell].data] || feeds[logic->cells[cell].state] ||
         gates[logic->cells[cell].state] || derivation_has_scan_pin(self, cell)))
      self->part[cell] = PART_CHAIN;
  mem_free(capture);
}

/* So are the cells that lie between two of those, such as a shift register's. */
static void join_chains(Derivation *self) {
  int count = self->trace->logic->cell_count;
  bool *walked = MEM_ARRAY(self, bool, count);
  for (int cell = 0; cell < count; cell++) {
    int end = self->part[cell] == PART_CHAIN ? derivation_linked_from(self, cell) : NO_INDEX;
    for (; end != NO_INDEX && self->part[end] != PART_CHAIN && !walked[end];
         end = derivation_linked_from(self, end))
      walked[end] = true;
    for (int at = derivation_linked_from(self, cell);
         end != NO_INDEX && self->part[end] == PART_CHAIN && at != end;
         at = derivation_linked_from(self, at))
      self->part[at] = PART_CHAIN;
  }
}

/* The chain cell that a chain cell shifts from, or NO_INDEX. */
static int cell_before(const Derivation *self, int cell) {
  int before = self->part[cell] == PART_CHAIN ? derivation_linked_from(self, cell) : NO_INDEX;
  return before != NO_INDEX && self->part[before] == PART_CHAIN ? before : NO_INDEX;
}

/* For each chain cell: how many cells the longest way on from it has, up to LONGEST_STUB + 1. */
static uint8_t *find_heights(Derivation *self) {
  int count = self->trace->logic->cell_count;
  uint8_t *height = MEM_ARRAY(self, uint8_t, count);
  for (int cell = 0; cell < count; cell++)
    for (int at = cell, steps = 1; at != NO_INDEX && steps <= LONGEST_STUB + 1;
         at = cell_before(self, at), steps++)
      height[at] = (uint8_t)max_int(height[at], steps);
  return height;
}

/* Scan enable may also gate the data of a cell that is in no chain. Such a cell then looks like a
 * short branch of a chain, or like a short chain that shifts in a constant, or other cells' values.
 */
static void drop_stubs(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  const uint8_t *height = find_heights(self);
  bool *tainted = MEM_ARRAY(self, bool, logic->gate_count);
  bool *is_stub = MEM_ARRAY(self, bool, logic->cell_count);
  bool *continued = MEM_ARRAY(self, bool, logic->cell_count);
  for (int gate = 0; gate < logic->gate_count; gate++)
    tainted[gate] =
        logic->kind[gate] == GATE_X ||
        (logic->kind[gate] == GATE_INPUT && self->shift->value[gate] == LOGIC_X &&
         !may_be_channel(self->trace, self->trace->source[gate])) ||
        (logic->kind[gate] == GATE_STATE && self->part[self->trace->source[gate]] == PART_CHAIN);
  probe_spread(self->shift, tainted, true);
  for (int least = LONGEST_STUB + 1; least > 0; least--)
    for (int cell = 0; cell < logic->cell_count; cell++) {
      int before = cell_before(self, cell);
      int data = logic->cells[cell].data;
      if (self->part[cell] != PART_CHAIN || height[cell] != least)
        continue;
      if (before == NO_INDEX)
        is_stub[cell] = least == 1 && (tainted[data] || self->shift->value[data] != LOGIC_X);
      else
        is_stub[cell] = least <= LONGEST_STUB && (continued[before] || is_stub[before]);
      if (before != NO_INDEX)
        continued[before] = true;
    }
  for (int cell = 0; cell < logic->cell_count; cell++)
    self->part[cell] = is_stub[cell] ? PART_NONE : self->part[cell];
}

/* A cell that only holds outside shift looks like a register of the codec. It is a chain of its own
 * if no chain loads from it, and it follows none. */
static void find_lone_holders(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  bool *loads = MEM_ARRAY(self, bool, logic->gate_count);
  IntList cone = {0};
  for (int cell = 0; cell < logic->cell_count; cell++)
    if (self->part[cell] == PART_CHAIN && cell_before(self, cell) == NO_INDEX)
      derivation_list_sources(self, logic->cells[cell].data, loads, &cone);
  bool *listed = MEM_ARRAY(self, bool, logic->gate_count);
  const Probe *capture = scan_trace_view(self, self->trace, VIEW_IDLE | VIEW_AT_SPEED);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    const ScanCell *own = &logic->cells[cell];
    if (!self->usable[cell] || !self->plain->by_scan[cell] || self->part[cell] != PART_NONE ||
        loads[own->state] || probe_trace(capture, own->data, NULL).start != own->state)
      continue;
    bool is_loaded = false;
    bool follows = false;
    cone.count = 0;
    derivation_list_sources(self, own->data, listed, &cone);
    for (const int *gate = cone.items; gate < cone.items + cone.count; gate++) {
      listed[*gate] = false;
      is_loaded |= loads[*gate];
      follows |=
          logic->kind[*gate] == GATE_STATE && !loads[*gate] && probe_is_source(self->shift, *gate);
    }
    if (is_loaded && !follows)
      self->part[cell] = PART_CHAIN;
  }
}

bool derivation_list_chains(Derivation *self) {
  const Netlist *logic = self->trace->logic;
  int *next = MEM_ARRAY(self, int, logic->cell_count); /* 1 + a cell */
  IntList heads = {0};
  for (int cell = 0; cell < logic->cell_count; cell++) {
    int before = derivation_linked_from(self, cell);
    if (self->part[cell] != PART_CHAIN)
      continue;
    if (before == NO_INDEX || self->part[before] != PART_CHAIN)
      LIST_PUSH(self, heads, cell);
    else if (next[before] > 0)
      return derivation_stop(self, logic->cells[before].state, "a chain forks at this net");
    else if (chains_race(self->trace, self->plain, before, cell))
      return derivation_stop(self, logic->cells[before].state,
                             "a cell takes this net at the end of the pulse, after it has changed");
    else
      next[before] = 1 + cell;
  }
  self->chains = (Chains){heads.count, MEM_ARRAY(self, int, heads.count + 1),
                          .cells = MEM_ARRAY(self, int, logic->cell_count)};
  for (int chain = 0, end = 0; chain < heads.count; self->chains.start[++chain] = end)
    for (int cell = heads.items[chain]; cell != NO_INDEX; cell = next[cell] - 1)
      self->chains.cells[end++] = cell;
  return heads.count > 1;
}

bool derivation_find_chains(Derivation *self) {
  find_working_cells(self);
  join_chains(self);
  drop_stubs(self);
  find_lone_holders(self);
  return derivation_list_chains(self);
}
