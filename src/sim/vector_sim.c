#include "lcpsh/sim/vector_sim.h"

#include <string.h>

/* A node's two entries of `holds`, as bits. */
enum { STATE_X = 0, STATE_1 = 1, STATE_0 = 2 };

static const uint8_t state_of_value[] = {
    [LOGIC_0] = STATE_0, [LOGIC_1] = STATE_1, [LOGIC_X] = STATE_X};
static const uint8_t value_of_state[] = {
    [STATE_0] = LOGIC_0, [STATE_1] = LOGIC_1, [STATE_X] = LOGIC_X};

static inline int read_state(const uint8_t *holds, Literal literal) {
  return holds[literal] | holds[literal ^ 1] << 1;
}

static inline void write_state(uint8_t *holds, int node, int state) {
  holds[literal_of(node, 0)] = (uint8_t)(state & 1);
  holds[literal_of(node, 1)] = (uint8_t)(state >> 1);
}

static inline int evaluate(const Model *model, const uint8_t *holds, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  const Literal *end = model->fanin + model->fanin_start[node + 1];
  if (model->kind[node] == NODE_XOR) {
    int a = read_state(holds, input[0]);
    int b = read_state(holds, input[1]);
    return !a || !b ? STATE_X : a == b ? STATE_0 : STATE_1;
  }
  int one = 1;
  int zero = 0;
  for (; input < end; input++) {
    one &= holds[*input];
    zero |= holds[*input ^ 1];
  }
  return one | zero << 1;
}

VectorSim *vector_sim_create(void *owner, const Model *model, int size,
                             const ToggleWeights *weights) {
  VectorSim *sim = MEM_NEW(owner, VectorSim);
  sim->model = model;
  sim->size = size;
  sim->weight = weights ? weights->weight : NULL;
  sim->pattern = MEM_ARRAY(sim, uint8_t, model->width);
  sim->holds = MEM_ARRAY(sim, uint8_t, 2 * (int64_t)model->node_count);
  sim->queue = node_queue_create(sim, model->node_count);
  return sim;
}

void vector_sim_load(VectorSim *sim, const uint8_t *pattern) {
  const Model model = *sim->model;
  uint8_t *holds = sim->holds;
  if (pattern)
    memmove(sim->pattern, pattern, (size_t)model.width);
  else
    memset(sim->pattern, LOGIC_X, (size_t)model.width);
  for (int column = 0; column < model.width; column++)
    if (model.column_node[column] != NO_NODE && model.column_node[column] < sim->size)
      write_state(holds, model.column_node[column], state_of_value[sim->pattern[column]]);
  const Evaluation *end = model.schedule + model.scheduled[1 + (sim->size > model.first_size)];
  for (const Evaluation *next = model.schedule; next < end; next++) {
    const Evaluation step = *next;
    const Literal *in = step.anded;
    if (step.node < 0)
      write_state(holds, ~step.node, evaluate(&model, holds, ~step.node));
    else
      write_state(holds, step.node,
                  (holds[in[0]] & holds[in[1]] & holds[in[2]]) |
                      (holds[in[0] ^ 1] | holds[in[1] ^ 1] | holds[in[2] ^ 1]) << 1);
  }
  int64_t toggles = 0;
  for (int node = model.first_size - model.frame_size; sim->weight && node < model.first_size;
       node++) {
    Literal first = literal_of(node, 0);
    int steady = read_state(holds, first) & read_state(holds, model_later(&model, first));
    toggles += !steady * sim->weight[node];
  }
  sim->toggles = toggles;
  node_queue_clear(&sim->queue);
  vector_sim_forget(sim);
  for (int node = 0; sim->follower && node < sim->size; node++)
    node_queue_add(&sim->touched, node);
}

void vector_sim_follow(VectorSim *sim, void *follower) {
  sim->follower = follower;
  sim->touched = node_queue_create(sim, sim->model->node_count);
}

static void touch(VectorSim *sim, int from, int to) {
  for (int i = from; i < to; i++)
    if (sim->journal.items[i].node >= 0)
      node_queue_add(&sim->touched, sim->journal.items[i].node);
}

void vector_sim_report(VectorSim *sim) {
  touch(sim, sim->reported, sim->journal.count);
  sim->reported = sim->journal.count;
}

/* Room for every node to change once. */
static void reserve_journal(VectorSim *sim) {
  int64_t needed = (int64_t)sim->journal.count + sim->model->node_count + 1;
  if (needed > sim->journal.capacity)
    sim->journal.items =
        mem_reserve(sim, sim->journal.items, &sim->journal.capacity, needed, sizeof(ValueChange));
}

static inline __attribute__((always_inline)) void change(VectorSim *sim, const Model *model,
                                                         int node, int was, int now) {
  sim->journal.items[sim->journal.count++] = (ValueChange){node, (uint8_t)was};
  write_state(sim->holds, node, now);
  if (sim->weight) {
    int twin = node < model->first_size ? node + model->frame_size : node - model->frame_size;
    int other = read_state(sim->holds, literal_of(twin, 0));
    sim->toggles += sim->weight[node] * (!(now & other) - !(was & other));
  }
  for (int i = model->fanout.start[node], end = model->fanout.start[node + 1]; i < end; i++)
    node_queue_add(&sim->queue, model->fanout.items[i]);
}

void vector_sim_set(VectorSim *sim, int column, uint8_t value) {
  int node = sim->model->column_node[column];
  int was = state_of_value[sim->pattern[column]];
  if (sim->pattern[column] == value)
    return;
  reserve_journal(sim);
  sim->pattern[column] = value;
  if (node != NO_NODE)
    change(sim, sim->model, node, was, state_of_value[value]);
  else
    sim->journal.items[sim->journal.count++] = (ValueChange){-1 - column, (uint8_t)was};
}

/* Works on copies, which byte stores cannot alias, so that their fields stay in registers. */
static inline __attribute__((always_inline)) bool settle(VectorSim *original, const uint8_t *keep) {
  reserve_journal(original);
  VectorSim sim = *original;
  const Model model = *sim.model;
  int node = 0;
  while ((node = node_queue_take(&sim.queue, node)) >= 0 && node < sim.size) {
    int was = read_state(sim.holds, literal_of(node, 0));
    int now = evaluate(&model, sim.holds, node);
    if (now == was)
      continue;
    if (keep && (read_state(keep, literal_of(node, 0)) & was))
      break;
    change(&sim, &model, node, was, now);
  }
  if (node >= 0)
    node_queue_clear(&sim.queue);
  original->journal.count = sim.journal.count;
  original->toggles = sim.toggles;
  return node < 0 || node >= sim.size;
}

void vector_sim_settle(VectorSim *sim) {
  settle(sim, NULL);
}

void vector_sim_force(VectorSim *sim, int node) {
  reserve_journal(sim);
  change(sim, sim->model, node, read_state(sim->holds, literal_of(node, 0)),
         read_state(sim->holds, literal_of(node, 1)));
  settle(sim, NULL);
}

void vector_sim_move(VectorSim *sim, const uint8_t *pattern) {
  enum { EVENT_COST = 8 }; /* of a node's change, against its evaluation in a load */
  int width = sim->model->width;
  int differing = 0;
  for (int column = 0; column < width; column++)
    differing += sim->pattern[column] != pattern[column];
  if (differing > width / EVENT_COST) {
    vector_sim_load(sim, pattern);
    return;
  }
  for (int column = 0; column < width; column++)
    if (sim->pattern[column] != pattern[column])
      vector_sim_set(sim, column, pattern[column]);
  vector_sim_settle(sim);
  vector_sim_forget(sim);
}

bool vector_sim_settle_keeping(VectorSim *sim, const uint8_t *keep) {
  return settle(sim, keep);
}

void vector_sim_undo(VectorSim *sim, VectorMark mark) {
  const int *node_column = sim->model->node_column;
  const ValueChange *changes = sim->journal.items;
  uint8_t *holds = sim->holds;
  for (int i = sim->journal.count - 1; i >= mark.changes; i--) {
    ValueChange undone = changes[i];
    int column = undone.node < 0 ? -1 - undone.node : node_column[undone.node];
    if (undone.node >= 0)
      write_state(holds, undone.node, undone.was);
    if (column >= 0)
      sim->pattern[column] = value_of_state[undone.was];
  }
  if (sim->reported > mark.changes) {
    touch(sim, mark.changes, sim->reported);
    sim->reported = mark.changes;
  }
  sim->journal.count = mark.changes;
  sim->toggles = mark.toggles;
}

/* Stops at the first observed node that changes, unless there is a list to gather them all in. */
static inline __attribute__((always_inline)) bool flip_stem(VectorSim *sim, int stem, void *owner,
                                                            IntList *seen) {
  const Model model = *sim->model;
  const NodeQueue queue = sim->queue;
  uint8_t *holds = sim->holds;
  int was = read_state(holds, literal_of(stem, 0));
  if (was == STATE_X || (!seen && model.observed[stem]))
    return was != STATE_X;

  reserve_journal(sim);
  ValueChange *changes = sim->journal.items + sim->journal.count;
  int count = 0;
  int now = read_state(holds, literal_of(stem, 1));
  int node = stem;
  while (node >= 0) {
    if (model.observed[node] && was && now) {
      if (!seen)
        break;
      LIST_PUSH(owner, *seen, node);
    }
    changes[count++] = (ValueChange){node, (uint8_t)was};
    write_state(holds, node, now);
    for (int i = model.onward.start[node], end = model.onward.start[node + 1]; i < end; i++)
      node_queue_add(&queue, model.onward.items[i]);
    while ((node = node_queue_take(&queue, node)) >= 0) {
      was = read_state(holds, literal_of(node, 0));
      now = evaluate(&model, holds, node);
      if (now != was)
        break;
    }
  }
  if (node >= 0)
    node_queue_clear(&queue);
  while (count-- > 0)
    write_state(holds, changes[count].node, changes[count].was);
  return node >= 0;
}

bool vector_sim_observable(VectorSim *sim, int stem) {
  return flip_stem(sim, stem, NULL, NULL);
}

void vector_sim_observers(VectorSim *sim, int stem, void *owner, IntList *seen) {
  flip_stem(sim, stem, owner, seen);
}

static bool passes(const VectorSim *sim, int node, int edge) {
  const Model *model = sim->model;
  if (model->kind[node] == NODE_AND)
    for (int side = model->fanin_start[node]; side < model->fanin_start[node + 1]; side++)
      if (side != edge && !sim->holds[model->fanin[side]])
        return false;
  return true;
}

bool vector_sim_flips_stem(const VectorSim *sim, const Target *target) {
  const Model *model = sim->model;
  if (!sim->holds[target->excite] || !sim->holds[target->condition] || !sim->holds[target->needs] ||
      target->stem == NO_NODE ||
      (target->edge != NO_EDGE && !passes(sim, target->node, target->edge)))
    return false;
  for (int node = target->node; node != target->stem; node = model_next(model, node))
    if (!passes(sim, model_next(model, node), model->region_edge[node]))
      return false;
  return vector_sim_value(sim, literal_of(target->stem, 0)) != LOGIC_X;
}
