#include "lcpsh/atpg/explain.h"

#include "lcpsh/power/power.h"
#include "lcpsh/sat/encoder.h"
#include "lcpsh/sim/grade.h"

enum { CONFLICT_BUDGET = 200000 };

/* A target's own literals are those of its representative, which may be on another line. */
typedef struct {
  bool transition;
  Literal start; /* of a transition */
  Literal excite;
} Needs;

static Needs needs_of(const Model *model, int fault) {
  Target own = model_fault_target(model, fault);
  return (Needs){own.condition != own.excite, own.condition, own.excite};
}

FaultProgress explain_progress(void *owner, const Context *context, const Patterns *patterns,
                               int fault) {
  const Model *model = context->model;
  Needs needs = needs_of(model, fault);
  FaultProgress progress = {0};
  BlockSim *sim = block_sim_create(owner, model);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    int lanes = block_sim_load(sim, patterns, first);
    Lanes started = block_sim_true(sim, needs.start);
    Lanes excited = block_sim_true(sim, needs.excite);
    Lanes detected;
    block_sim_detect(sim, &model->fault_target[fault], 1, &detected);
    for (int lane = 0; lane < lanes; lane++) {
      bool initialised = !needs.transition || bits_get(started.word, lane);
      progress.initialised += initialised;
      progress.excited += initialised && bits_get(excited.word, lane);
      if (bits_get(detected.word, lane))
        LIST_PUSH(owner, progress.detecting, first + lane);
    }
  }
  mem_free(sim);
  return progress;
}

/* The observed node of a column of what the tester expects, or NO_NODE. */
static int expected_node(const Model *model, int column) {
  int bit = procedure_unload_bit(model->procedure, column);
  if (bit < 0)
    return model->observer[column];
  return model->unloaded[bit] == NOT_COMPARED ? NO_NODE : literal_node(model->unloaded[bit]);
}

void explain_sightings(void *scratch, const Context *context, const Patterns *patterns, int target,
                       void (*visit)(void *argument, int row, const IntList *columns),
                       void *argument) {
  const Model *model = context->model;
  VectorSim *sim = vector_sim_create(scratch, model, model_detection_size(model), NULL);
  uint8_t *pattern = MEM_ARRAY(sim, uint8_t, model->width);
  bool *seen = MEM_ARRAY(sim, bool, model->node_count);
  IntList nodes = {0};
  IntList columns = {0};
  for (int row = 0; row < patterns->count; row++) {
    runtime_poll(context->runtime);
    patterns_unpack(patterns, row, pattern);
    vector_sim_load(sim, pattern);
    vector_sim_observers(sim, model->targets[target].stem, sim, &nodes);
    for (int i = 0; i < nodes.count; i++)
      seen[nodes.items[i]] = true;
    columns.count = 0;
    for (int column = 0; column < procedure_expected_width(model->procedure); column++)
      if (expected_node(model, column) != NO_NODE && seen[expected_node(model, column)])
        LIST_PUSH(sim, columns, column);
    while (nodes.count > 0)
      seen[nodes.items[--nodes.count]] = false;
    visit(argument, row, &columns);
  }
  mem_free(sim);
}

static Outcome can_hold(const Context *context, Encoder *encoder, Literal a, Literal b) {
  SatLiteral both[] = {encoder_good(encoder, a), encoder_good(encoder, b)};
  Outcome outcome = sat_solve(encoder->sat, context->runtime, both, 2, CONFLICT_BUDGET);
  runtime_poll(context->runtime);
  return outcome;
}

Obstacle explain_obstacle(void *scratch, const Context *context, int fault) {
  const Model *model = context->model;
  const Target *target = &model->targets[model->fault_target[fault]];
  if (model->netlist->lines[fault / 2].on_clock ||
      model->netlist->lines[target->fault / 2].on_clock)
    return OBSTACLE_ON_CLOCK;
  if (target->stem == NO_NODE)
    return OBSTACLE_UNOBSERVED;
  Needs needs = needs_of(model, fault);
  Encoder *encoder = encoder_create(scratch, model);
  encoder_reset(encoder);
  if (needs.transition &&
      can_hold(context, encoder, needs.start, needs.start) == OUTCOME_IMPOSSIBLE)
    return OBSTACLE_NO_START;
  Outcome outcome = can_hold(context, encoder, needs.excite, needs.excite);
  if (outcome == OUTCOME_IMPOSSIBLE)
    return OBSTACLE_NO_VALUE;
  if (needs.transition)
    outcome = can_hold(context, encoder, needs.start, needs.excite);
  return outcome == OUTCOME_FOUND        ? OBSTACLE_BLOCKED
         : outcome == OUTCOME_IMPOSSIBLE ? OBSTACLE_NO_TRANSITION
                                         : OBSTACLE_UNDECIDED;
}

IntList explain_essential(void *owner, const Context *context, const Patterns *patterns, int row,
                          int *detected) {
  const Model *model = context->model;
  void *scope = mem_scope(owner);
  const Grades *alone =
      grade_faults(scope, context, patterns_select(scope, patterns, &row, 1), NULL, 1);
  const IntList *targets = grade_select(scope, model, alone, NULL, true);
  const Grades *among_all = grade_faults(scope, context, patterns, targets, 2);
  IntList essential = {0};
  *detected = 0;
  for (int i = 0; i < targets->count; i++) {
    int target = targets->items[i];
    if (model->targets[target].by_chain_test)
      continue;
    *detected += model->targets[target].weight;
    if (among_all->count[target] == 1)
      LIST_PUSH(owner, essential, target);
  }
  mem_free(scope);
  return essential;
}

int64_t *explain_gate_power(void *owner, const Context *context, const Patterns *single) {
  const PowerMeter *meter = context->meter;
  const Model *model = context->model;
  int64_t *power = MEM_ARRAY(owner, int64_t, model->netlist->gate_count);
  VectorSim *tracker = power_tracker_create(power, meter);
  patterns_unpack(single, 0, tracker->pattern);
  vector_sim_load(tracker, tracker->pattern);
  meter->metric->split_vector(meter, tracker, power);
  mem_free(tracker);
  return power;
}
