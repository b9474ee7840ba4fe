/* Each loop is written once, with `ternary` a constant that inlining removes. */
#include "kernel.h"

#include <string.h>

/* Where a signal is 1 and where it is 0; two-valued code ignores the second. */
typedef struct {
  Vector one;
  Vector zero;
} Signal;

INLINE Vector where_true(const Vector *value, Literal literal, bool ternary) {
  if (ternary)
    return load(&value[literal]);
  return unequal(load(&value[literal_node(literal)]), uniform(literal & 1));
}

INLINE Signal read_signal(const Vector *value, Literal literal, bool ternary) {
  return (Signal){where_true(value, literal, ternary), where_true(value, literal ^ 1, ternary)};
}

INLINE void write_signal(Vector *value, int node, Signal signal, bool ternary) {
  store(&value[ternary ? literal_of(node, 0) : node], signal.one);
  if (ternary)
    store(&value[literal_of(node, 1)], signal.zero);
}

INLINE Vector differing(Signal a, Signal b, bool ternary) {
  if (ternary)
    return either(both(a.one, b.zero), both(a.zero, b.one));
  return unequal(a.one, b.one);
}

INLINE Vector agreeing(Signal a, Signal b) {
  return either(both(a.one, b.one), both(a.zero, b.zero));
}

INLINE Signal evaluate(const Model *model, const Vector *value, int node, bool ternary) {
  const Literal *input = model->fanin + model->fanin_start[node];
  const Literal *end = model->fanin + model->fanin_start[node + 1];
  if (model->kind[node] == NODE_XOR) {
    Signal a = read_signal(value, input[0], ternary);
    Signal b = read_signal(value, input[1], ternary);
    return (Signal){differing(a, b, ternary), agreeing(a, b)};
  }
  Signal result = {uniform(1), uniform(0)};
  for (; input < end; input++) {
    Signal next = read_signal(value, *input, ternary);
    result.one = both(result.one, next.one);
    result.zero = either(result.zero, next.zero);
  }
  return result;
}

/* Transposes four 64 by 64 bit matrices at once, one in each word of the parts. */
static void transpose(Part tile[64]) {
  uint64_t mask = UINT32_MAX;
  for (int step = 32; step > 0; step >>= 1, mask ^= mask << step)
    for (int base = 0; base < 64; base += 2 * step)
      for (int row = base; row < base + step; row++) {
        Part swapped = ((tile[row] >> step) ^ tile[row + step]) & mask;
        tile[row] ^= swapped << step;
        tile[row + step] ^= swapped;
      }
}

/* Loads 64 columns, in one plane, into one part of their nodes. */
static void load_tile(BlockSim *sim, const Patterns *patterns, int first, int word, int value,
                      int part) {
  const Model *model = sim->model;
  int first_lane = 64 * PART_WORDS * part;
  Part tile[64] = {{0}};
  for (int lane = 0; lane < min_int(64 * PART_WORDS, sim->count - first_lane); lane++)
    tile[lane & 63][lane >> 6] = patterns_plane(patterns, first + first_lane + lane, value)[word];
  if (first_lane < sim->count)
    transpose(tile);
  for (int bit = 0; bit < min_int(64, model->width - 64 * word); bit++) {
    int node = model->column_node[64 * word + bit];
    if (node != NO_NODE)
      sim->value[sim->ternary ? literal_of(node, !value) : node].part[part] = tile[bit];
  }
}

static void load_columns(BlockSim *sim, const Patterns *patterns, int first) {
  for (int part = 0; part < PARTS; part++)
    for (int word = 0; word < patterns->words; word++)
      for (int value = sim->ternary ? LOGIC_0 : LOGIC_1; value <= LOGIC_1; value++)
        load_tile(sim, patterns, first, word, value, part);
}

INLINE void simulate_as(BlockSim *sim, int end, bool ternary) {
  const Model model = *sim->model;
  Vector *value = sim->value;
  for (int node = sim->simulated; node < end; node++) {
    if (model.idle && model.idle[node])
      continue;
    if (model.kind[node] <= NODE_XOR)
      write_signal(value, node, evaluate(&model, value, node, ternary), ternary);
    else if (model.kind[node] == NODE_X)
      write_signal(value, node, (Signal){uniform(0), uniform(0)}, ternary);
  }
}

static void simulate(BlockSim *sim, int end) {
  if (sim->ternary)
    simulate_as(sim, end, true);
  else
    simulate_as(sim, end, false);
}

/* The lanes of `flipped` in which flipping `stem` is seen. The faulty values overwrite the good
 * ones, which are then put back. A lane is followed no further once it has been seen. */
INLINE Vector propagate(BlockSim *sim, int stem, Vector flipped, bool ternary) {
  const Model model = *sim->model;
  const NodeQueue queue = sim->queue;
  Vector *value = sim->value;
  Signal good = read_signal(value, literal_of(stem, 0), ternary);
  if (ternary)
    flipped = both(flipped, either(good.one, good.zero));
  if (model.observed[stem] || none(flipped))
    return flipped;

  Vector unseen = flipped;
  Signal change = {flipped, flipped};
  int changed = 0;
  for (int node = stem; node >= 0;) {
    write_signal(sim->saved, changed, good, ternary);
    sim->nodes[changed++] = node;
    write_signal(value, node,
                 (Signal){unequal(good.one, change.one), unequal(good.zero, change.zero)}, ternary);
    for (int i = model.onward.start[node], end = model.onward.start[node + 1]; i < end; i++)
      node_queue_add(&queue, model.onward.items[i]);

    while ((node = node_queue_take(&queue, node)) >= 0) {
      Signal faulty = evaluate(&model, value, node, ternary);
      good = read_signal(value, literal_of(node, 0), ternary);
      if (model.observed[node]) {
        unseen = without(unseen, differing(good, faulty, ternary));
        if (none(unseen))
          node_queue_clear(&queue);
        continue;
      }
      change = (Signal){both(unequal(good.one, faulty.one), unseen),
                        both(unequal(good.zero, faulty.zero), unseen)};
      if (!none(change.one) || (ternary && !none(change.zero)))
        break;
    }
  }
  while (changed-- > 0)
    write_signal(value, sim->nodes[changed],
                 read_signal(sim->saved, literal_of(changed, 0), ternary), ternary);
  return without(flipped, unseen);
}

/* Where a change on `edge` passes its node. An unknown XOR input needs no test here: it makes the
 * stem unknown, unless something blocks the path anyway. */
INLINE Vector passing(const BlockSim *sim, int node, int edge, bool ternary) {
  const Model *model = sim->model;
  Vector lanes = uniform(1);
  if (model->kind[node] == NODE_AND)
    for (int side = model->fanin_start[node]; side < model->fanin_start[node + 1]; side++)
      if (side != edge)
        lanes = both(lanes, where_true(sim->value, model->fanin[side], ternary));
  return lanes;
}

/* Critical path tracing within a region, remembered while there is room. */
INLINE Vector reaching_stem(BlockSim *sim, int node, bool ternary) {
  const Model *model = sim->model;
  int64_t block = (int64_t)sim->block << 32;
  int depth = 0;
  for (;
       model->region_edge[node] != NO_EDGE && sim->traced[node & (TRACE_SLOTS - 1)] != block + node;
       node = model_next(model, node))
    sim->nodes[depth++] = node;
  Vector lanes = uniform(1);
  if (model->region_edge[node] != NO_EDGE)
    lanes = load(&sim->reaches_stem[node & (TRACE_SLOTS - 1)]);
  while (depth-- > 0) {
    int earlier = sim->nodes[depth];
    lanes = both(lanes, passing(sim, node, model->region_edge[earlier], ternary));
    store(&sim->reaches_stem[earlier & (TRACE_SLOTS - 1)], lanes);
    sim->traced[earlier & (TRACE_SLOTS - 1)] = block + earlier;
    node = earlier;
  }
  return lanes;
}

INLINE Vector flipping_stem(BlockSim *sim, const Target *target, bool ternary) {
  Vector lanes = both(both(where_true(sim->value, target->condition, ternary),
                           where_true(sim->value, target->excite, ternary)),
                      load(&sim->loaded));
  if (target->stem == NO_NODE || none(lanes))
    return uniform(0);
  if (target->needs != target->excite)
    lanes = both(lanes, where_true(sim->value, target->needs, ternary));
  if (target->edge != NO_EDGE)
    lanes = both(lanes, passing(sim, target->node, target->edge, ternary));
  return both(lanes, reaching_stem(sim, target->node, ternary));
}

INLINE void detect_as(BlockSim *sim, const int *targets, int count, Vector *detected,
                      bool ternary) {
  const Target *all = sim->model->targets;
  for (int first = 0, end = 0; first < count; first = end) {
    int stem = all[targets[first]].stem;
    Vector flipped = uniform(0);
    for (; end < count && all[targets[end]].stem == stem; end++) {
      Vector lanes = flipping_stem(sim, &all[targets[end]], ternary);
      store(&detected[end], lanes);
      flipped = either(flipped, lanes);
    }
    if (none(flipped))
      continue;
    Vector seen = propagate(sim, stem, flipped, ternary);
    for (int i = first; i < end; i++)
      store(&detected[i], both(load(&detected[i]), seen));
  }
}

static void detect(BlockSim *sim, const int *targets, int count, Lanes *detected) {
  if (sim->ternary)
    detect_as(sim, targets, count, (Vector *)detected, true);
  else
    detect_as(sim, targets, count, (Vector *)detected, false);
}

static void observe(BlockSim *sim, int stem, Lanes *observable) {
  *(Vector *)observable = sim->ternary ? propagate(sim, stem, sim->loaded, true)
                                       : propagate(sim, stem, sim->loaded, false);
}

/* Overwrites a node, keeps its good value for later, and makes its readers due. */
INLINE void overwrite(BlockSim *sim, int place, int node, Signal signal, bool ternary) {
  const Groups *onward = &sim->model->onward;
  write_signal(sim->saved, place, read_signal(sim->value, literal_of(node, 0), ternary), ternary);
  sim->nodes[place] = node;
  write_signal(sim->value, node, signal, ternary);
  for (int i = onward->start[node]; i < onward->start[node + 1]; i++)
    node_queue_add(&sim->queue, onward->items[i]);
}

INLINE bool shows_delay_as(BlockSim *sim, const IntList *nodes, const bool *ignored, Vector usable,
                           bool ternary) {
  const Model *model = sim->model;
  int changed = 0;
  for (; changed < nodes->count; changed++) {
    Literal before = literal_of(nodes->items[changed] - model->frame_size, 0);
    overwrite(sim, changed, nodes->items[changed], read_signal(sim->value, before, ternary),
              ternary);
  }
  bool shown = false;
  for (int node = 0; !shown && (node = node_queue_take(&sim->queue, node)) >= 0;) {
    Signal faulty = evaluate(model, sim->value, node, ternary);
    Signal good = read_signal(sim->value, literal_of(node, 0), ternary);
    Vector change = either(unequal(good.one, faulty.one), unequal(good.zero, faulty.zero));
    if (model->observed[node])
      shown = !ignored[node] && !none(both(differing(good, faulty, ternary), usable));
    else if (!none(both(ternary ? change : differing(good, faulty, false), usable)))
      overwrite(sim, changed++, node, faulty, ternary);
  }
  if (shown)
    node_queue_clear(&sim->queue);
  while (changed-- > 0)
    write_signal(sim->value, sim->nodes[changed],
                 read_signal(sim->saved, literal_of(changed, 0), ternary), ternary);
  return shown;
}

static bool shows_delay(BlockSim *sim, const IntList *nodes, const bool *ignored,
                        const Lanes *usable) {
  return sim->ternary ? shows_delay_as(sim, nodes, ignored, vector_of(*usable), true)
                      : shows_delay_as(sim, nodes, ignored, vector_of(*usable), false);
}

INLINE Vector toggling(const BlockSim *sim, int node, bool ternary) {
  Signal first = read_signal(sim->value, literal_of(node, 0), ternary);
  Signal second = read_signal(sim->value, literal_of(node + sim->model->frame_size, 0), ternary);
  if (ternary)
    return without(uniform(1), agreeing(first, second));
  return unequal(first.one, second.one);
}

INLINE void ripple(Vector *digit, Vector carry) {
  for (; !none(carry); digit++) {
    Vector next = both(load(digit), carry);
    store(digit, unequal(load(digit), carry));
    carry = next;
  }
}

/* Counts the toggling nodes into the bit-sliced counter whose lowest digit is `total`. */
INLINE void count_toggles(const BlockSim *sim, const int *node, const int *end, Vector *total,
                          bool ternary) {
  Vector ones = total[0];
  Vector twos = total[1];
  Vector fours = total[2];
  for (; end - node >= 8; node += 8) {
    Vector carries[4];
    for (ptrdiff_t i = 0; i < 4; i++)
      carries[i] = carry_save(&ones, toggling(sim, node[2 * i], ternary),
                              toggling(sim, node[2 * i + 1], ternary));
    Vector low = carry_save(&twos, carries[0], carries[1]);
    Vector high = carry_save(&twos, carries[2], carries[3]);
    ripple(total + 3, carry_save(&fours, low, high));
  }
  total[0] = ones;
  total[1] = twos;
  total[2] = fours;
  for (; node < end; node++)
    ripple(total, toggling(sim, *node, ternary));
}

static void toggles(const BlockSim *sim, const ToggleWeights *weights, int64_t *sums) {
  Vector total[64 + 3] = {0};
  for (int digit = 0; digit < weights->digit_count; digit++) {
    const int *first = weights->digits.items + weights->digits.start[digit];
    const int *end = weights->digits.items + weights->digits.start[digit + 1];
    if (sim->ternary)
      count_toggles(sim, first, end, total + digit, true);
    else
      count_toggles(sim, first, end, total + digit, false);
  }
  memset(sums, 0, (size_t)sim->count * sizeof *sums);
  for (int digit = 0; digit < 63; digit++)
    add_to_lanes(sums, both(load(&total[digit]), load(&sim->loaded)), INT64_C(1) << digit);
}

#ifdef KERNEL_AVX2
const Kernel kernel_avx2 = {"avx2", load_columns, simulate, detect, observe, toggles, shows_delay};
#else
const Kernel kernel_portable = {"portable", load_columns, simulate,   detect,
                                observe,    toggles,      shows_delay};
#endif
