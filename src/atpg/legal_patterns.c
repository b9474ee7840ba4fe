#include "lcpsh/atpg/legal_patterns.h"

#include "lcpsh/sat/encoder.h"
#include "lcpsh/sim/block_sim.h"
#include "lcpsh/sim/justify.h"

enum { MOST_CONFLICTS = 100000 };

IntList legal_find_breaches(void *owner, const Context *context, const Patterns *patterns) {
  IntList rows = {0};
  if (context->model->legal == ALWAYS_LEGAL)
    return rows;
  BlockSim *sim = block_sim_create(owner, context->model);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    int count = block_sim_load(sim, patterns, first);
    Lanes legal = block_sim_true(sim, context->model->legal);
    for (int lane = 0; lane < count; lane++)
      if (!bits_get(legal.word, lane))
        LIST_PUSH(owner, rows, first + lane);
  }
  mem_free(sim);
  return rows;
}

/* Writes a legal completion over the cube in `row`, if the solver finds one. */
static bool complete(Encoder *encoder, const Runtime *runtime, uint8_t *row) {
  const Model *model = encoder->model;
  IntList wanted = {0};
  LIST_PUSH(encoder, wanted, encoder_good(encoder, model->legal));
  for (int i = 0; i < encoder->encoded.count; i++) {
    int node = encoder->encoded.items[i];
    int column = model->node_column[node];
    if (column != NO_COLUMN && row[column] != LOGIC_X)
      LIST_PUSH(encoder, wanted, encoder->good[literal_of(node, !row[column])]);
  }
  bool found =
      sat_solve(encoder->sat, runtime, wanted.items, wanted.count, MOST_CONFLICTS) == OUTCOME_FOUND;
  runtime_poll(runtime);
  if (found)
    encoder_read_pattern(encoder, row);
  mem_free(wanted.items);
  return found;
}

void legal_settle(void *scratch, const Context *context, Patterns *cubes,
                  const Patterns *completions) {
  const Model *model = context->model;
  void *scope = mem_scope(scratch);
  IntList rows = legal_find_breaches(scope, context, cubes);
  if (rows.count > 0) {
    Encoder *encoder = encoder_create(scope, model);
    Justifier *justifier = justifier_create(scope, testability_create(scope, model));
    VectorSim *full = vector_sim_create(scope, model, model_detection_size(model), NULL);
    uint8_t *row = MEM_ARRAY(scope, uint8_t, model->width);
    encoder_reset(encoder);
    for (int i = 0; i < rows.count; i++) {
      patterns_unpack(completions ? completions : cubes, rows.items[i], row);
      vector_sim_load(full, row);
      patterns_unpack(cubes, rows.items[i], row);
      if (!full->holds[model->legal] && complete(encoder, context->runtime, row))
        vector_sim_load(full, row);
      const IntList *columns = full->holds[model->legal]
                                   ? justify_columns(justifier, full, NULL, &model->legal, 1)
                                   : NULL;
      for (int at = 0; columns && at < columns->count; at++)
        patterns_set(cubes, rows.items[i], columns->items[at], full->pattern[columns->items[at]]);
    }
  }
  mem_free(scope);
}

/* One slow cycle with the inputs at their levels for shift, and nothing known of any cell. */
static const Model *build_shift_model(void *owner, const Runtime *runtime, const Netlist *netlist,
                                      const Procedure *own) {
  Netlist *forgetful = mem_copy(owner, netlist, 1, sizeof *netlist);
  forgetful->non_scan.count = 0;
  Procedure *procedure = procedure_create_open(owner, netlist, TEST_STUCK);
  procedure->allows_contention = true;
  for (int input = 0; input < netlist->input_count; input++) {
    uint8_t level = procedure_shift_level(own, netlist, input);
    if (level != LOGIC_X && netlist->inputs[input].role != ROLE_CLOCK &&
        netlist->inputs[input].role != ROLE_SCAN_IN)
      procedure->input_mode[input] = level ? INPUT_ONE : INPUT_ZERO;
  }
  return model_build(owner, runtime, forgetful, procedure);
}

bool *legal_shift_fights(void *owner, Runtime *runtime, const Netlist *netlist,
                         const Procedure *procedure) {
  bool *fights = MEM_ARRAY(owner, bool, netlist->buses.count);
  if (netlist->buses.count == 0 || !netlist->scan)
    return fights;
  void *scratch = mem_scope(fights);
  const Model *model = build_shift_model(scratch, runtime, netlist, procedure);
  Encoder *encoder = encoder_create(scratch, model);
  encoder_reset(encoder);
  for (int bus = 0; bus < netlist->buses.count; bus++) {
    SatLiteral doubt =
        encoder_good(encoder, model->gate_literal[netlist->buses.items[bus].fight] ^ 1) ^ 1;
    fights[bus] = sat_solve(encoder->sat, runtime, &doubt, 1, MOST_CONFLICTS) != OUTCOME_IMPOSSIBLE;
    runtime_poll(runtime);
  }
  mem_free(scratch);
  return fights;
}
