#include "lcpsh/sim/block_sim.h"

#include "kernel.h"

#include <stdlib.h>
#include <string.h>

static const Kernel *choose_kernel(void) {
#ifdef HAVE_AVX2_KERNEL
  const char *choice = getenv("LCPSH_SIMD");
  if (!(choice && strcmp(choice, "portable") == 0) && __builtin_cpu_supports("avx2") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("popcnt"))
    return &kernel_avx2;
#endif
  return &kernel_portable;
}

const char *block_sim_instruction_set(void) {
  return choose_kernel()->name;
}

BlockSim *block_sim_create(void *owner, const Model *model) {
  BlockSim *sim = MEM_NEW(owner, BlockSim);
  sim->model = model;
  sim->kernel = choose_kernel();
  return sim;
}

static void start_block(BlockSim *sim, int count, bool has_x) {
  sim->count = count;
  for (int word = 0; word < BLOCK_WORDS; word++) {
    int lanes = min_int(count - 64 * word, 64);
    sim->loaded.part[word / PART_WORDS][word % PART_WORDS] =
        lanes > 0 ? UINT64_MAX >> (64 - lanes) : 0;
  }
  sim->ternary = has_x || sim->model->has_x;
  sim->simulated = 0;
  sim->block++;
  int planes = sim->ternary ? 2 : 1;
  if (planes > sim->planes) {
    mem_free(sim->value);
    mem_free(sim->saved);
    sim->value = sim->saved = NULL;
    sim->value = MEM_ARRAY(sim, Vector, (int64_t)planes * sim->model->node_count);
    sim->planes = planes;
  }
}

/* The second frame of a stuck-at test is simulated only if someone asks about it. */
static void simulate_to(BlockSim *sim, int end) {
  if (sim->simulated < end) {
    sim->kernel->simulate(sim, end);
    sim->simulated = end;
  }
}

static bool rows_have_x(const Patterns *patterns, int first, int count) {
  uint64_t unspecified = 0;
  for (int row = first; row < first + count; row++) {
    const uint64_t *zeros = patterns_plane(patterns, row, LOGIC_0);
    const uint64_t *ones = patterns_plane(patterns, row, LOGIC_1);
    int last = patterns->words - 1;
    for (int word = 0; word < last; word++)
      unspecified |= ~(zeros[word] | ones[word]);
    if (last >= 0)
      unspecified |= ~(zeros[last] | ones[last]) << (64 * patterns->words - patterns->width);
  }
  return unspecified != 0;
}

int block_sim_load(BlockSim *sim, const Patterns *patterns, int first) {
  int count = min_int(BLOCK_SIZE, patterns->count - first);
  start_block(sim, count, rows_have_x(patterns, first, count));
  sim->kernel->load_columns(sim, patterns, first);
  simulate_to(sim, model_detection_size(sim->model));
  return count;
}

int block_sim_count(const BlockSim *sim) {
  return sim->count;
}

Lanes block_sim_loaded(const BlockSim *sim) {
  Lanes lanes;
  memcpy(&lanes, &sim->loaded, sizeof lanes);
  return lanes;
}

bool block_sim_is_ternary(const BlockSim *sim) {
  return sim->ternary;
}

Lanes block_sim_true(BlockSim *sim, Literal literal) {
  if (literal_node(literal) >= sim->simulated)
    simulate_to(sim, sim->model->node_count);
  const Vector *value = &sim->value[sim->ternary ? literal : literal_node(literal)];
  uint64_t inverted = !sim->ternary && (literal & 1) ? UINT64_MAX : 0;
  Lanes lanes;
  for (int word = 0; word < BLOCK_WORDS; word++)
    lanes.word[word] = (vector_word(value, word) ^ inverted) & vector_word(&sim->loaded, word);
  return lanes;
}

Lanes block_sim_may_differ(BlockSim *sim, Literal a, Literal b) {
  if (literal_node(max_int(a, b)) >= sim->simulated)
    simulate_to(sim, sim->model->node_count);
  const Vector *value = sim->value;
  Vector differing =
      sim->ternary
          ? without(uniform(1), either(both(value[a], value[b]), both(value[a ^ 1], value[b ^ 1])))
          : unequal(unequal(value[literal_node(a)], value[literal_node(b)]), uniform((a ^ b) & 1));
  differing = both(differing, sim->loaded);
  Lanes lanes;
  memcpy(&lanes, &differing, sizeof lanes);
  return lanes;
}

static void prepare_for_faults(BlockSim *sim) {
  int size = model_fault_size(sim->model);
  if (!sim->saved)
    sim->saved = MEM_ARRAY(sim, Vector, (int64_t)sim->planes * size);
  if (sim->nodes)
    return;
  sim->reaches_stem = MEM_ARRAY(sim, Vector, TRACE_SLOTS);
  sim->traced = MEM_ARRAY(sim, int64_t, TRACE_SLOTS);
  sim->queue = node_queue_create(sim, model_detection_size(sim->model));
  sim->nodes = MEM_ARRAY(sim, int, size);
}

void block_sim_detect(BlockSim *sim, const int *targets, int count, Lanes *detected) {
  prepare_for_faults(sim);
  sim->kernel->detect(sim, targets, count, detected);
}

Lanes block_sim_observable(BlockSim *sim, int stem) {
  Lanes observable;
  prepare_for_faults(sim);
  sim->kernel->observe(sim, stem, &observable);
  return observable;
}

bool block_sim_shows_delay(BlockSim *sim, const IntList *nodes, const bool *ignored, Lanes usable) {
  prepare_for_faults(sim);
  return sim->kernel->shows_delay(sim, nodes, ignored, &usable);
}

ToggleWeights *toggle_weights_for_blocks(void *owner, const int *nodes, const int64_t *weight,
                                         int count) {
  ToggleWeights *weights = MEM_NEW(owner, ToggleWeights);
  IntList members = {0};
  IntList digits = {0};
  for (int i = 0; i < count; i++)
    for (uint64_t rest = (uint64_t)weight[i]; rest; rest &= rest - 1) {
      LIST_PUSH(weights, members, nodes ? nodes[i] : i);
      LIST_PUSH(weights, digits, __builtin_ctzll(rest));
      weights->digit_count = max_int(weights->digit_count, __builtin_ctzll(rest) + 1);
    }
  weights->digits =
      order_groups(weights, digits.items, members.items, members.count, weights->digit_count);
  mem_free(members.items);
  mem_free(digits.items);
  return weights;
}

ToggleWeights *toggle_weights_create(void *owner, const Model *model, const int64_t *weight) {
  ToggleWeights *weights = toggle_weights_for_blocks(owner, NULL, weight, model->first_size);
  weights->weight = MEM_ARRAY(weights, int64_t, model->node_count);
  for (int node = 0; node < model->first_size; node++)
    weights->weight[node] = weights->weight[node + model->frame_size] = weight[node];
  return weights;
}

void block_sim_toggles(BlockSim *sim, const ToggleWeights *weights, int64_t *sums) {
  simulate_to(sim, sim->model->node_count);
  sim->kernel->toggles(sim, weights, sums);
}
