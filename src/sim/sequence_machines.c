/* The model of a sequence, and its logic simulation. */
#include "lcpsh/sim/pattern_sequence.h"

const SequenceModel *sequence_model_create(void *owner, const Runtime *runtime,
                                           const Model *whole) {
  const Netlist *netlist = whole->netlist;
  Procedure shallow = *whole->procedure;
  if (netlist->non_scan.count == 0 || !netlist->scan || whole->unjudged ||
      shallow.controller_count > 0 || shallow.clock_group_count > 0 || procedure_shift(&shallow))
    return NULL;
  SequenceModel *sequence = MEM_NEW(owner, SequenceModel);
  sequence->holding = holding_find(sequence, netlist, &shallow);
  if (sequence->holding.cells.count == 0)
    return NULL;
  shallow.early_cycles = 0;
  sequence->whole = whole;
  const Model *model = sequence->model = model_build(sequence, runtime, netlist, &shallow);
  for (int i = 0; i < sequence->holding.cells.count; i++) {
    const NonScanCell *cell = &netlist->non_scan.items[sequence->holding.cells.items[i]];
    if (model->kind[literal_node(model_gate(model, cell->state, 1))] == NODE_X)
      continue; /* the model doubts what it captures */
    LIST_PUSH(sequence, sequence->nodes, literal_node(model_gate(model, cell->state, 0)));
    LIST_PUSH(sequence, sequence->next, model_gate_at_capture(model, cell->data));
  }
  for (int column = 0; column < response_width(netlist); column++)
    if (model->observer[column] != NO_NODE)
      LIST_PUSH(sequence, sequence->observed, model->observer[column]);
  return sequence->nodes.count > 0 ? sequence : NULL;
}

Lanes *machines_create(void *owner, const SequenceModel *sequence) {
  return MEM_ARRAY(owner, Lanes, 2 * (int64_t)model_detection_size(sequence->model));
}

Lanes *machines_create_state(void *owner, const SequenceModel *sequence) {
  return MEM_ARRAY(owner, Lanes, 2 * (int64_t)sequence->nodes.count);
}

void machines_load(const SequenceModel *sequence, Lanes *truth, const Patterns *patterns, int row) {
  const Model *model = sequence->model;
  for (int column = 0; column < model->width; column++) {
    int node = model->column_node[column];
    if (node == NO_NODE || node >= model_detection_size(model))
      continue;
    uint8_t value = patterns_get(patterns, row, column);
    truth[literal_of(node, 0)] = lanes_uniform(value == LOGIC_1);
    truth[literal_of(node, 1)] = lanes_uniform(value == LOGIC_0);
  }
}

typedef uint64_t Words __attribute__((vector_size(16), may_alias));
enum { PARTS = sizeof(Lanes) / sizeof(Words) };

static void evaluate(const Model *model, Lanes *truth, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  const Literal *end = model->fanin + model->fanin_start[node + 1];
  Words(*value)[PARTS] = (Words(*)[PARTS])truth;
  Words *one = value[literal_of(node, 0)];
  Words *zero = value[literal_of(node, 1)];
  if (model->kind[node] == NODE_XOR) {
    Literal a = input[0];
    Literal b = input[1];
    for (int i = 0; i < PARTS; i++) {
      one[i] = (value[a][i] & value[b ^ 1][i]) | (value[a ^ 1][i] & value[b][i]);
      zero[i] = (value[a][i] & value[b][i]) | (value[a ^ 1][i] & value[b ^ 1][i]);
    }
    return;
  }
  Words any[PARTS] = {{0}};
  Words all[PARTS] = {~any[0], ~any[0], ~any[0], ~any[0]};
  for (; input < end; input++) {
#pragma GCC unroll 4
    for (int i = 0; i < PARTS; i++) {
      all[i] &= value[*input][i];
      any[i] |= value[*input ^ 1][i];
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < PARTS; i++) {
    one[i] = all[i];
    zero[i] = any[i];
  }
}

/* Makes the literal false in the fault's machine, or X if it is not known whether the fault acts.
 */
static void deny(Lanes *truth, const Injection *fault) {
  int lane = fault->lane;
  bool always = fault->condition == ALWAYS_ACTS;
  if (always || lanes_have(&truth[fault->condition], lane))
    lanes_put(&truth[fault->literal ^ 1], lane, true);
  if (always || !lanes_have(&truth[fault->condition ^ 1], lane))
    lanes_put(&truth[fault->literal], lane, false);
}

/* Works the node out again in the one machine whose pin is faulty. */
static void inject_at_pin(const Model *model, Lanes *truth, const Injection *fault) {
  int lane = fault->lane;
  bool was[2] = {lanes_have(&truth[fault->literal], lane),
                 lanes_have(&truth[fault->literal ^ 1], lane)};
  bool parity = model->kind[fault->node] == NODE_XOR;
  bool one = !parity;
  bool zero = parity;
  for (int edge = model->fanin_start[fault->node]; edge < model->fanin_start[fault->node + 1];
       edge++) {
    if (edge == fault->edge)
      deny(truth, fault);
    bool is = lanes_have(&truth[model->fanin[edge]], lane);
    bool is_not = lanes_have(&truth[model->fanin[edge] ^ 1], lane);
    lanes_put(&truth[fault->literal], lane, was[0]);
    lanes_put(&truth[fault->literal ^ 1], lane, was[1]);
    bool next = parity ? (one && is_not) || (zero && is) : one && is;
    zero = parity ? (one && is) || (zero && is_not) : zero || is_not;
    one = next;
  }
  lanes_put(&truth[literal_of(fault->node, 0)], lane, one);
  lanes_put(&truth[literal_of(fault->node, 1)], lane, zero);
}

void machines_step(const SequenceModel *sequence, Lanes *truth, Lanes *state,
                   const Injection *faults, int count) {
  const Model *model = sequence->model;
  for (int cell = 0; cell < sequence->nodes.count; cell++)
    for (int inverted = 0; inverted < 2; inverted++)
      truth[literal_of(sequence->nodes.items[cell], inverted)] = state[literal_of(cell, inverted)];
  for (int node = 0, next = 0; node < model_detection_size(model); node++) {
    if (model->kind[node] <= NODE_XOR)
      evaluate(model, truth, node);
    for (; next < count && faults[next].node == node; next++)
      if (faults[next].edge == NO_EDGE)
        deny(truth, &faults[next]);
      else
        inject_at_pin(model, truth, &faults[next]);
  }
  for (int cell = 0; cell < sequence->nodes.count; cell++)
    for (int inverted = 0; inverted < 2; inverted++)
      state[literal_of(cell, inverted)] = truth[sequence->next.items[cell] ^ inverted];
  for (int i = 0; i < count; i++) /* no pattern renews an X source */
    if (model->kind[faults[i].node] == NODE_X)
      for (int inverted = 0; inverted < 2; inverted++)
        truth[literal_of(faults[i].node, inverted)] = lanes_uniform(false);
}

void sequence_respond(void *scratch, const Context *context, const Patterns *patterns, int start,
                      Patterns *responses) {
  void *scope = mem_scope(scratch);
  const SequenceModel *sequence =
      start < patterns->count ? sequence_model_create(scope, context->runtime, context->model)
                              : NULL;
  if (!sequence)
    return;
  const Model *model = sequence->model;
  const Patterns *rows =
      procedure_convert(scope, context->model->procedure, model->procedure, patterns);
  Lanes *truth = machines_create(scope, sequence);
  Lanes *state = machines_create_state(scope, sequence);
  for (int row = start; row < rows->count; row++) {
    runtime_poll(context->runtime);
    machines_load(sequence, truth, rows, row);
    machines_step(sequence, truth, state, NULL, 0);
    for (int column = 0; column < responses->width; column++)
      for (int value = LOGIC_0; model->observer[column] != NO_NODE && value <= LOGIC_1; value++)
        if (lanes_have(&truth[model->response[column] ^ !value], 0))
          patterns_set(responses, row, column, (uint8_t)value);
  }
  mem_free(scope);
}
