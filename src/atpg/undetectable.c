/* Both fault models are judged in the ideal one: stuck-at, on the open design, with every input
 * free and nothing masked. A transition needs its line to take both values, and the stuck-at fault
 * to be seen. */
#include "lcpsh/atpg/undetectable.h"
#include "open_design.h"

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/base/bits.h"
#include "lcpsh/base/random.h"
#include "lcpsh/sat/encoder.h"
#include "lcpsh/sim/block_sim.h"

/* The proofs that a line is constant share their effort: each one that fails halves that of the
 * next. */
enum { PROOF_SEED = 1, MOST_CONFLICTS = 30000, FEWEST_CONFLICTS = 200 };

typedef enum { ANSWER_UNKNOWN, ANSWER_NEVER, ANSWER_POSSIBLE } Answer;

typedef struct {
  Runtime *runtime;
  const Netlist *netlist;
  const Model *ideal;
  bool *doubtful; /* for each gate: it reaches a clock, unmodelled logic, or a sink that X does */
  BlockSim *sample;
  Encoder *encoder;
  int conflicts;  /* for the next proof of a constant */
  uint8_t *holds; /* an Answer for each literal of the first frame */
} Prover;

static bool is_ideal(const Procedure *procedure) {
  for (int input = 0; input < procedure->input_count; input++) {
    InputMode mode = procedure_input_mode(procedure, input);
    if (mode == INPUT_ZERO || mode == INPUT_ONE)
      return false;
  }
  for (int column = 0; column < procedure_response_width(procedure); column++)
    if (procedure->masked[column])
      return false;
  return !procedure->codec && !procedure_bursts(procedure) && !procedure->exceptions &&
         procedure->early_cycles == 0;
}

static const Model *build_ideal(void *owner, const Runtime *runtime, const Netlist *design) {
  const Netlist *netlist = open_design_create(owner, design, true);
  return model_build(owner, runtime, netlist, procedure_create_open(owner, netlist, TEST_STUCK));
}

static void trace_unknowns(Prover *prover) {
  const Netlist *netlist = prover->netlist;
  bool *tainted = MEM_ARRAY(prover, bool, netlist->gate_count);
  bool *doubtful = prover->doubtful = MEM_ARRAY(prover, bool, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++) {
    tainted[gate] = netlist->kind[gate] == GATE_X;
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      tainted[gate] |= tainted[netlist->fanin[pin]];
  }
  for (int line = 0; line < netlist->line_count; line++)
    doubtful[netlist->lines[line].gate] |= netlist->lines[line].on_clock;
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++)
    doubtful[netlist->cells[cell].data] = netlist->clocking[cell].late;
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    doubtful[gate] |= (netlist->kind[gate] == GATE_SINK && tainted[gate]) ||
                      (netlist->feeds_unknown && netlist->feeds_unknown[gate]);
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      doubtful[netlist->fanin[pin]] |= doubtful[gate];
  }
}

/* Random patterns show most lines at both values, and leave few to the solver. */
static void simulate_sample(Prover *prover) {
  Patterns *patterns = patterns_create(prover, prover->ideal->width);
  Random random = random_stream(PROOF_SEED, 0);
  patterns_resize(patterns, BLOCK_SIZE);
  for (int row = 0; row < patterns->count; row++) {
    runtime_poll(prover->runtime);
    for (int column = 0; column < patterns->width; column++)
      patterns_set(patterns, row, column, random_bit(&random));
  }
  prover->sample = block_sim_create(prover, prover->ideal);
  block_sim_load(prover->sample, patterns, 0);
}

static Answer ask_if_holds(Prover *prover, Literal literal) {
  if (bits_count(block_sim_true(prover->sample, literal).word, BLOCK_WORDS) > 0)
    return ANSWER_POSSIBLE;
  Encoder *encoder = prover->encoder;
  encoder_reset(encoder);
  SatLiteral wanted = encoder_good(encoder, literal);
  Outcome outcome = sat_solve(encoder->sat, prover->runtime, &wanted, 1, prover->conflicts);
  runtime_poll(prover->runtime);
  if (outcome == OUTCOME_GAVE_UP)
    prover->conflicts = max_int(prover->conflicts / 2, FEWEST_CONFLICTS);
  return outcome == OUTCOME_IMPOSSIBLE ? ANSWER_NEVER : ANSWER_POSSIBLE;
}

/* Is it proven that the line never has this value? */
static bool never_has(Prover *prover, int line, int value) {
  int driver = line_driver(prover->netlist, line);

  Literal literal = prover->ideal->gate_literal[driver] ^ !value;
  if (prover->holds[literal] == ANSWER_UNKNOWN)
    prover->holds[literal] = (uint8_t)ask_if_holds(prover, literal);
  return prover->holds[literal] == ANSWER_NEVER;
}

/* A Verdict for each target of the ideal model; those that are not `wanted` are unknown. */
static const uint8_t *search(Prover *prover, const bool *wanted) {
  const Model *ideal = prover->ideal;
  IntList targets = {0};
  for (int target = 0; target < ideal->target_count; target++)
    if (wanted[target])
      LIST_PUSH(prover, targets, target);
  return targets.count == 0 ? MEM_ARRAY(prover, uint8_t, ideal->target_count)
                            : atpg_classify(prover, prover->runtime, ideal, &targets);
}

static Prover *create_prover(void *owner, Runtime *runtime, const Model *model) {
  Prover *prover = MEM_NEW(owner, Prover);
  prover->runtime = runtime;
  prover->netlist = model->netlist;
  prover->ideal = is_ideal(model->procedure) && !model->netlist->clocking && !model->has_x
                      ? model
                      : build_ideal(prover, prover->runtime, model->netlist);
  prover->encoder = encoder_create(prover, prover->ideal);
  prover->conflicts = MOST_CONFLICTS;
  prover->holds = MEM_ARRAY(prover, uint8_t, 2 * (int64_t)model_first_size(prover->ideal));
  trace_unknowns(prover);
  simulate_sample(prover);
  return prover;
}

/* Marks the faults that the ideal model cannot test either. Under a procedure as free as that, the
 * first proof will do, unless it may rest on something doubtful. */
static void prove_redundant(Prover *prover, const Model *model, const IntList *faults,
                            bool *proven) {
  const Model *ideal = prover->ideal;
  bool as_free = is_ideal(model->procedure) && model->legal == ALWAYS_LEGAL;
  IntList open = {0};
  for (int i = 0; i < faults->count; i++) {
    const Line *line = &prover->netlist->lines[faults->items[i] / 2];
    if (as_free && !prover->doubtful[line->gate] && !line->upsets)
      proven[i] = true;
    else if (!line->on_clock)
      LIST_PUSH(prover, open, i);
  }
  bool *wanted = MEM_ARRAY(prover, bool, ideal->target_count);
  for (int i = 0; i < open.count; i++)
    wanted[ideal->fault_target[faults->items[open.items[i]]]] = true;
  const uint8_t *verdicts = search(prover, wanted);
  for (int i = 0; i < open.count; i++) {
    int target = ideal->fault_target[faults->items[open.items[i]]];
    proven[open.items[i]] = verdicts[target] == VERDICT_UNTESTABLE;
  }
}

bool *undetectable_prove(void *owner, Runtime *runtime, const Model *model, const IntList *faults) {
  bool *proven = MEM_ARRAY(owner, bool, faults->count);
  if (faults->count == 0)
    return proven;
  Prover *prover = create_prover(proven, runtime, model);
  prove_redundant(prover, model, faults, proven);
  bool transition = procedure_defect(model->procedure) == DEFECT_TRANSITION;
  for (int i = 0; i < faults->count; i++) {
    int line = faults->items[i] / 2;
    int stuck = faults->items[i] % 2;
    if (!proven[i] && !model->netlist->lines[line].on_clock)
      proven[i] = never_has(prover, line, !stuck) || (transition && never_has(prover, line, stuck));
  }
  mem_free(prover);
  return proven;
}
