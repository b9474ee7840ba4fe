/* One shift cycle of a codec, as a graph. */
#include "codec_trace.h"
#include <assert.h>

/* The values at the start of the pulse, or at its end, when the leading cells have shifted. */
typedef struct {
  GraphWire *wire; /* for each gate that is listed */
  bool *listed;
} Phase;

typedef struct {
  Derivation *derivation;
  TracedCodec *traced;
  int *input; /* for each source gate: its place among the step's inputs */
  Phase phases[2];
} Stepper;

static GraphWire add(const Stepper *self, GraphGate gate, int origin) {
  LIST_PUSH(self->traced, self->traced->gates, origin);
  return logic_graph_add(self->traced->wiring, gate);
}

static GraphWire wire_of(const Stepper *self, const Phase *phase, int gate) {
  uint8_t value = self->derivation->shift->value[gate];
  return value == LOGIC_X ? phase->wire[gate] : WIRE_0 + value;
}

static GraphWire add_logic(const Stepper *self, const Phase *phase, int gate) {
  const Netlist *logic = self->derivation->trace->logic;
  GateKind kind = logic->kind[gate];
  int sign = gate_controlling_value(kind);
  GraphWire value = wire_of(self, phase, logic->fanin[logic->fanin_start[gate]]) ^ sign;
  for (int pin = logic->fanin_start[gate] + 1; pin < logic->fanin_start[gate + 1]; pin++)
    value = add(
        self,
        (GraphGate){gate_is_parity(kind), value, wire_of(self, phase, logic->fanin[pin]) ^ sign},
        NO_INDEX);
  return value ^ sign ^ gate_inverts(kind);
}

/* An open latch closes for the pulse, and so keeps what it had at its start. */
static GraphWire add_state(const Stepper *self, bool at_end, int gate) {
  const ScanTrace *trace = self->derivation->trace;
  int cell = trace->source[gate];
  if (trace->through[gate] != NO_INDEX)
    return wire_of(self, self->phases, trace->through[gate]);
  assert(self->input[gate] > 0); /* a register, or the end of a chain */
  if (!at_end || scan_trace_plan(trace, cell)->trailing)
    return logic_graph_input(self->input[gate]);
  if (self->derivation->part[cell] != PART_CHAIN)
    return wire_of(self, self->phases, trace->logic->cells[cell].data);
  return WIRE_X;
}

/* Each gate ends in a buffer, on which a fault can be put. */
static GraphWire add_cone(const Stepper *self, bool at_end, int root) {
  const Netlist *logic = self->derivation->trace->logic;
  const Phase *phase = &self->phases[at_end];
  IntList cone = {0};
  probe_list_cone(self->derivation, self->derivation->shift, root, phase->listed, &cone);
  for (int i = 0; i < cone.count; i++) {
    int gate = cone.items[i];
    GraphWire value = logic->kind[gate] == GATE_INPUT   ? logic_graph_input(self->input[gate])
                      : logic->kind[gate] == GATE_STATE ? add_state(self, at_end, gate)
                                                        : add_logic(self, phase, gate);
    phase->wire[gate] = add(self, (GraphGate){false, value, WIRE_1}, gate);
  }
  mem_free(cone.items);
  return wire_of(self, phase, root);
}

static void number_inputs(const Stepper *self) {
  const Derivation *derivation = self->derivation;
  const Netlist *logic = derivation->trace->logic;
  const Codec *codec = &self->traced->codec;
  for (int i = 0; i < codec->channels.count; i++)
    self->input[logic->inputs[codec->channels.items[i]].gate] = i;
  for (int i = 0; i < codec->registers.count; i++)
    self->input[logic->cells[self->traced->registers.items[i]].state] =
        codec_register_input(codec, i);
  for (int chain = 0; chain < derivation->chains.count; chain++)
    self->input[logic->cells[derivation_tail(derivation, chain)].state] =
        codec_tail_input(codec, chain);
}

/* The registers, and then the chains' first cells. */
static int written_cell(const Stepper *self, int index) {
  const IntList *registers = &self->traced->registers;
  return index < registers->count ? registers->items[index]
                                  : derivation_head(self->derivation, index - registers->count);
}

bool derivation_make_step(Derivation *derivation) {
  const ScanTrace *trace = derivation->trace;
  int gates = trace->logic->gate_count;
  TracedCodec *traced = derivation->traced;
  Codec *codec = &traced->codec;
  for (int i = 0; i < traced->registers.count; i++)
    LIST_PUSH(traced, codec->registers, (CodecRegister){NO_REGISTER, LOGIC_X});
  LogicGraph *wiring = traced->wiring =
      logic_graph_create(traced, codec_tail_input(codec, codec->chains->count));
  Stepper self = {derivation, traced, .input = MEM_ARRAY(derivation, int, gates)};
  for (int at_end = 0; at_end < 2; at_end++)
    self.phases[at_end] =
        (Phase){MEM_ARRAY(derivation, GraphWire, gates), MEM_ARRAY(derivation, bool, gates)};
  number_inputs(&self);
  for (int i = 0; i < codec->scan_outs.count; i++) {
    GraphWire wire = add_cone(&self, false, trace->outputs[codec->scan_outs.items[i]].gate);
    LIST_PUSH(wiring, wiring->outputs, wire);
  }
  int written = codec->registers.count + codec->chains->count;
  for (int i = 0; i < written; i++)
    add_cone(&self, false, trace->logic->cells[written_cell(&self, i)].data);
  for (int i = 0; i < written; i++) {
    int cell = written_cell(&self, i);
    GraphWire wire =
        add_cone(&self, scan_trace_plan(trace, cell)->trailing, trace->logic->cells[cell].data);
    LIST_PUSH(wiring, wiring->outputs, wire);
  }
  codec->step = logic_graph_simplify(traced, wiring);
  for (int i = 0; i < written; i++)
    if (wire_is_x(codec->step->outputs.items[codec_register_output(codec, i)]))
      return derivation_stop(derivation, trace->logic->cells[written_cell(&self, i)].state,
                             "its cell takes the end of a chain after that has shifted");
  return true;
}
