/* A decompressor with feedback never forgets, so something must clear it before each load: a reset,
 * or a pulse while an input selects a constant. That must leave the response in the chains. */
#include "codec_trace.h"

#include "lcpsh/design/setup_sequence.h"

#include <string.h>

enum { MOST_TRIALS = 32 }; /* each evaluates the whole design */

/* The logic under some drives, between pulses or in one. */
static Probe *view_under(void *owner, const ScanTrace *trace, const uint8_t *drives, bool pulses) {
  Probe *probe = scan_trace_view(owner, trace, VIEW_IDLE | VIEW_SHIFT);
  for (int input = 0; input < trace->logic->input_count; input++)
    if (drives[input] != DRIVE_KEEP)
      probe->value[trace->inputs[input].gate] =
          drives[input] == DRIVE_PULSE ? trace->inputs[input].shift_value ^ pulses : drives[input];
  probe_evaluate(probe);
  return probe;
}

static uint8_t tap_value(const ScanTrace *trace, const Probe *probe, int cell, Tap tap) {
  return probe->value[scan_trace_tap(trace, cell, tap)];
}

static bool is_left_alone(const Derivation *self, const Probe *const views[2], int cell) {
  for (int i = 0; i < 2; i++)
    for (Tap tap = TAP_CLOCK; tap < TAP_COUNT; tap++)
      if (tap_value(self->trace, views[i], cell, tap) !=
          tap_value(self->trace, self->shift, cell, tap))
        return false;
  return true;
}

static uint8_t value_left(const Derivation *self, const Probe *const views[2], int cell) {
  uint8_t clear = tap_value(self->trace, views[0], cell, TAP_CLEAR);
  uint8_t preset = tap_value(self->trace, views[0], cell, TAP_PRESET);
  if (clear != LOGIC_0 || preset != LOGIC_0)
    return (clear ^ preset) == 1 ? preset : LOGIC_X;
  int data = self->trace->logic->cells[cell].data;
  bool is_clocked = (tap_value(self->trace, views[0], cell, TAP_CLOCK) ^
                     tap_value(self->trace, views[1], cell, TAP_CLOCK)) == 1;
  return is_clocked && views[0]->value[data] == views[1]->value[data] ? views[0]->value[data]
                                                                      : LOGIC_X;
}

static bool try_drives(Derivation *self, const uint8_t *drives) {
  Codec *codec = &self->traced->codec;
  void *scratch = mem_scope(self);
  const Probe *const views[2] = {view_under(scratch, self->trace, drives, false),
                                 view_under(scratch, self->trace, drives, true)};
  bool works = true;
  for (int at = 0; at < codec_cell_count(codec); at++)
    works = works && is_left_alone(self, views, self->chains.cells[at]);
  for (int i = 0; i < codec->registers.count; i++)
    codec->registers.items[i].cleared = value_left(self, views, self->traced->registers.items[i]);
  codec->clearing = drives;
  works = works && codec_warm_up(scratch, codec) >= 0;
  mem_free(scratch);
  return works;
}

/* For each gate: do the pins of the cells of one part depend on it? */
static const bool *find_feeding(Derivation *self, CodecPart part, bool clocks_only) {
  const Netlist *logic = self->trace->logic;
  bool *feeds = MEM_ARRAY(self, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    feeds[logic->cells[cell].data] = self->part[cell] == part && !clocks_only;
    for (Tap tap = TAP_CLOCK; tap <= (clocks_only ? TAP_CLOCK : TAP_PRESET); tap++)
      feeds[scan_trace_tap(self->trace, cell, tap)] = self->part[cell] == part;
  }
  probe_gather(scan_trace_view(feeds, self->trace, VIEW_ANY_TIME), feeds);
  return feeds;
}

/* For each gate: does it bear on whether the drivers of a bus fight? Nothing would keep them from
 * it in a cycle that is neither a shift nor a pattern's. */
static const bool *find_bus_controls(Derivation *self) {
  const Expansion *expansion = self->trace->expansion;
  bool *controls = MEM_ARRAY(self, bool, self->trace->logic->gate_count);
  for (int bus = 0; bus < expansion->buses.count; bus++)
    controls[expansion->buses.items[bus].fight] = true;
  probe_gather(scan_trace_view(controls, self->trace, VIEW_ANY_TIME), controls);
  return controls;
}

/* Tries one input away from its level in shift, without pulses, and then with those of the clocks
 * that the decompressor has to itself. */
static bool try_input(Derivation *self, uint8_t *drives, const uint8_t *pulses, int input,
                      uint8_t level) {
  size_t count = (size_t)self->trace->logic->input_count;
  for (int pulsed = 0; pulsed < 2; pulsed++) {
    if (pulsed)
      memcpy(drives, pulses, count);
    else
      memset(drives, DRIVE_KEEP, count);
    drives[input] = level;
    if (try_drives(self, drives))
      return true;
  }
  return false;
}

/* It names the first register that takes more than one signal. */
static bool explain_feedback(Derivation *self) {
  const Codec *codec = &self->traced->codec;
  int named = 0;
  while (named + 1 < codec->registers.count &&
         codec->step->outputs.items[codec_register_output(codec, named)] / 2 <
             logic_graph_first_gate(codec->step))
    named++;
  return derivation_stop(self,
                         self->trace->logic->cells[self->traced->registers.items[named]].state,
                         "its decompressor has feedback, and no input clears that without "
                         "disturbing the chains or a bus");
}

bool derivation_find_clearing(Derivation *self) {
  ScanTrace *trace = self->trace;
  int count = trace->logic->input_count;
  if (codec_warm_up(self, &self->traced->codec) >= 0)
    return true;
  const bool *feeds = find_feeding(self, PART_DECOMPRESSOR, false);
  const bool *clocks_chains = find_feeding(self, PART_CHAIN, true);
  const bool *controls_bus = find_bus_controls(self);
  uint8_t *drives = MEM_ARRAY(self->traced, uint8_t, count);
  uint8_t *pulses = MEM_ARRAY(self, uint8_t, count);
  for (int input = 0; input < count; input++) {
    const Port *port = &trace->inputs[input];
    pulses[input] = port->role == ROLE_CLOCK && feeds[port->gate] && !clocks_chains[port->gate]
                        ? DRIVE_PULSE
                        : DRIVE_KEEP;
  }
  for (int input = 0, trials = 0; input < count && trials < MOST_TRIALS; input++) {
    Port port = trace->inputs[input];
    bool has_level = port.role == ROLE_RESET || port.role == ROLE_SCAN_ENABLE;
    if (!feeds[port.gate] || controls_bus[port.gate] ||
        !(has_level || scan_trace_undecided(trace, input)))
      continue;
    trials++;
    for (int level = LOGIC_0; level <= LOGIC_1; level++) {
      if ((has_level && level == port.shift_value) ||
          !try_input(self, drives, pulses, input, (uint8_t)level))
        continue;
      if (has_level)
        return true;
      trace->clears = (Port){port.name, port.gate, ROLE_RESET, .shift_value = !level};
      return explain_feedback(self);
    }
  }
  return explain_feedback(self);
}
