/* The pattern's columns, and what drives each input in each frame. */
#include "unroller.h"

Literal unroll_source(Unroller *unroller, int column) {
  if (column >= unroller->model->width || unroller->model->column_node[column] != NO_NODE)
    return unroll_copy(unroller, unroller->carried[column]);
  Literal literal = unroll_node(unroller, NODE_COLUMN);
  unroller->model->column_node[column] = literal_node(literal);
  return unroller->carried[column] = literal;
}

/* A scan enable of a launch that shifts has a buffer, so that its literal is alike in every frame.
 */
static Literal add_primary_input(Unroller *unroller, int input) {
  InputSource source = procedure_input_source(unroller->procedure, input, unroller->frame);
  if (procedure_enables_shift(unroller->procedure, input)) {
    Literal one = unroll_node(unroller, NODE_AND);
    return source.column == NO_COLUMN ? unroll_copy(unroller, one ^ !source.level)
                                      : unroll_source(unroller, source.column);
  }
  return source.column == NO_COLUMN ? unroll_node(unroller, NODE_AND) ^ !source.level
                                    : unroll_source(unroller, source.column);
}

/* A frame without an input vector of its own decides the last vector's requests again. */
static void add_clock_pulses(Unroller *unroller) {
  const PulseRequests *requests = &unroller->requests;
  int first =
      min_int(unroller->frame * requests->clock_count, requests->count - requests->clock_count);
  IntList rivals = {0};
  for (int request = first; request < first + requests->clock_count; request++) {
    unroll_input(unroller, add_primary_input(unroller, pulse_request_input(requests, request)));
    pulse_rivals(requests, request, unroller->scratch, &rivals);
    for (int i = 0; i < rivals.count; i++)
      unroll_input(unroller, unroller->granted[rivals.items[i]] ^ 1);
    unroller->pulses[requests->clock[request]] = unroller->granted[request] =
        unroll_node(unroller, NODE_AND);
  }
}

static Literal add_input(Unroller *unroller, int input) {
  int clock = unroller->requests.count > 0 ? unroller->procedure->domains->clock[input] : NO_CLOCK;
  return clock == NO_CLOCK ? add_primary_input(unroller, input)
                           : unroll_copy(unroller, unroller->pulses[clock]);
}

static Literal *inputs_of_frame(const Unroller *unroller, int frame) {
  const Procedure *procedure = unroller->procedure;
  return unroller->inputs + (ptrdiff_t)(frame + procedure->early_cycles) * procedure->input_count;
}

/* An early cycle that is not applied has the inputs of the next. */
static void add_early_inputs(Unroller *unroller, int cycle) {
  const Procedure *procedure = unroller->procedure;
  Literal applied = unroll_source(unroller, procedure_applies_column(procedure, cycle));
  if (cycle < -1)
    applied = unroll_and(unroller, applied, unroller->applied[-2 - cycle]);
  unroller->applied[-1 - cycle] = applied;
  unroller->frame = cycle;
  Literal *inputs = inputs_of_frame(unroller, cycle);
  for (int input = 0; input < procedure->input_count; input++) {
    InputSource own = procedure_input_source(procedure, input, cycle);
    InputSource first = procedure_input_source(procedure, input, 0);
    inputs[input] = inputs[input + procedure->input_count];
    if (own.column != first.column)
      inputs[input] =
          unroll_choice(unroller, applied, add_primary_input(unroller, input), inputs[input]);
  }
}

void unroll_head(Unroller *unroller, const bool *deep) {
  const Procedure *procedure = unroller->procedure;
  if (procedure->early_cycles == 0 && procedure->controller_count == 0 && !procedure->codec)
    return;
  unroller->inputs = MEM_ARRAY(unroller->scratch, Literal,
                               (procedure->early_cycles + 2) * (int64_t)procedure->input_count);
  unroller->applied = MEM_ARRAY(unroller->scratch, Literal, procedure->early_cycles);
  if (procedure->codec)
    unroll_decompressor(unroller);
  for (int cell = 0; !procedure->codec && cell < procedure->cell_count; cell++)
    unroll_source(unroller, procedure_cell_column(procedure, cell));
  for (unroller->frame = 0; unroller->frame < 2; unroller->frame++) {
    add_clock_pulses(unroller);
    for (int input = 0; input < procedure->input_count; input++)
      inputs_of_frame(unroller, unroller->frame)[input] = add_input(unroller, input);
  }
  for (int cycle = -1; cycle >= -procedure->early_cycles; cycle--)
    add_early_inputs(unroller, cycle);
  unroll_pulse_rules(unroller);
  if (deep && procedure->early_cycles > 0)
    unroll_deep_nodes(unroller, deep);
  unroller->model->head_size = unroller->kind.count;
}

void unroll_start_inputs(Unroller *unroller) {
  if (!unroller->inputs)
    add_clock_pulses(unroller);
}

Literal unroll_input_gate(Unroller *unroller, int input) {
  return unroller->inputs ? unroll_copy(unroller, inputs_of_frame(unroller, unroller->frame)[input])
                          : add_input(unroller, input);
}
