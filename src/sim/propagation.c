#include "lcpsh/sim/propagation.h"

/* What is worked out for each literal of the cone. */
typedef struct {
  int cost; /* of guaranteeing that it holds under the fault; COST_IMPOSSIBLE if it does not hold */
  bool needed;
} Faulty;

struct Propagation {
  const Testability *testability;
  Faulty *faulty;
  IntList literals;
  bool *may_be_x; /* for each node; NULL unless the values in a compactor do not matter */
  IntList compared;

  /* The call under way. */
  const bool *inside;
  const uint8_t *good;
  const uint8_t *known;
  int stem;
};

Propagation *propagation_create(void *owner, const Testability *testability) {
  Propagation *propagation = MEM_NEW(owner, Propagation);
  propagation->testability = testability;
  propagation->faulty =
      MEM_ARRAY(propagation, Faulty, 2 * (int64_t)model_detection_size(testability->model));
  return propagation;
}

void propagation_assume_known(Propagation *propagation) {
  const Model *model = propagation->testability->model;
  if (!model->in_compactor)
    return;
  bool *may_be_x = propagation->may_be_x = MEM_ARRAY(propagation, bool, model->node_count);
  VectorSim *blank = vector_sim_create(may_be_x, model, model_detection_size(model), NULL);
  vector_sim_load(blank, NULL);
  for (int node = 0; node < model_detection_size(model); node++) {
    may_be_x[node] = model->kind[node] == NODE_X;
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      may_be_x[node] |= may_be_x[literal_node(model->fanin[edge])] &&
                        vector_sim_value(blank, literal_of(node, 0)) == LOGIC_X;
  }
  mem_free(blank);
}

/* Is it a node of a compactor, whose value changes with each of its inputs? */
static inline bool only_compares(const Propagation *propagation, const Model *model, int node) {
  return propagation->may_be_x && model->in_compactor[node] &&
         (model->kind[node] == NODE_XOR ||
          model->fanin_start[node + 1] - model->fanin_start[node] == 1);
}

static inline int cost_of(const Propagation *propagation, Literal literal) {
  if (propagation->inside[literal_node(literal)])
    return propagation->faulty[literal].cost;
  if (!propagation->good[literal])
    return COST_IMPOSSIBLE;
  return propagation->known[literal] ? 0 : propagation->testability->cost[literal];
}

static inline void evaluate(const Propagation *propagation, const Model *model, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  const Literal *end = model->fanin + model->fanin_start[node + 1];
  int one = 0;
  int zero = COST_IMPOSSIBLE;
  if (model->kind[node] == NODE_XOR) {
    int a[2] = {cost_of(propagation, input[0] ^ 1), cost_of(propagation, input[0])};
    int b[2] = {cost_of(propagation, input[1] ^ 1), cost_of(propagation, input[1])};
    for (int side = 0; only_compares(propagation, model, node) && side < 2; side++)
      if (!propagation->inside[literal_node(input[side])] &&
          !propagation->may_be_x[literal_node(input[side])])
        (side ? b : a)[propagation->good[input[side]]] = 0;
    one = min_int(cost_sum(a[0], b[1]), cost_sum(a[1], b[0]));
    zero = min_int(cost_sum(a[0], b[0]), cost_sum(a[1], b[1]));
  } else {
    for (; input < end; input++) {
      one = cost_sum(one, cost_of(propagation, *input));
      zero = min_int(zero, cost_of(propagation, *input ^ 1));
    }
  }
  propagation->faulty[literal_of(node, 0)] = (Faulty){one, false};
  propagation->faulty[literal_of(node, 1)] = (Faulty){zero, false};
}

static void need(Propagation *propagation, Literal literal) {
  if (propagation->inside[literal_node(literal)])
    propagation->faulty[literal].needed = true;
  else
    LIST_PUSH(propagation, propagation->literals, literal);
}

static void need_inputs(Propagation *propagation, const Model *model, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  const Literal *end = model->fanin + model->fanin_start[node + 1];
  if (model->kind[node] == NODE_AND && propagation->faulty[literal_of(node, 1)].needed) {
    while (cost_of(propagation, *input ^ 1) != propagation->faulty[literal_of(node, 1)].cost)
      input++;
    need(propagation, *input ^ 1);
    return;
  }
  for (; input < end; input++)
    need(propagation, *input ^ (cost_of(propagation, *input) == COST_IMPOSSIBLE));
}

/* The literal of `node` that holds in the fault-free pattern, or -1 if the node is X. */
static Literal good_literal(const Propagation *propagation, int node) {
  Literal one = literal_of(node, 0);
  return propagation->good[one] ? one : propagation->good[one ^ 1] ? one ^ 1 : -1;
}

/* Whether an observed node changes follows from the cells that feed it: those in the cone must keep
 * both their values, and the others need only be known. */
static void need_comparison(Propagation *propagation, const Model *model, int observed) {
  IntList *open = &propagation->compared;
  LIST_PUSH(propagation, *open, observed);
  while (open->count > 0) {
    int node = open->items[--open->count];
    if (!propagation->inside[node] && !propagation->may_be_x[node])
      continue;
    if (only_compares(propagation, model, node) && node != propagation->stem) {
      for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
        LIST_PUSH(propagation, *open, literal_node(model->fanin[edge]));
      continue;
    }
    Literal good = good_literal(propagation, node);
    LIST_PUSH(propagation, propagation->literals, good);
    if (propagation->inside[node])
      need(propagation, good ^ (cost_of(propagation, good) == COST_IMPOSSIBLE));
  }
}

const IntList *propagation_explain(Propagation *propagation, const Cone *cone,
                                   const VectorSim *full, const uint8_t *known) {
  const Model *model = full->model;
  propagation->inside = cone->inside;
  propagation->good = full->holds;
  propagation->known = known;
  Literal stem = cone->count > 0 ? good_literal(propagation, cone->nodes[0]) : -1;
  if (stem < 0)
    return NULL;
  propagation->stem = literal_node(stem);
  propagation->faulty[stem] = (Faulty){COST_IMPOSSIBLE, false};
  propagation->faulty[stem ^ 1] = (Faulty){0, false};

  int best_place = -1;
  int best_cost = COST_IMPOSSIBLE;
  for (int place = 0; place < cone->count && best_cost > 0; place++) {
    int node = cone->nodes[place];
    if (place > 0)
      evaluate(propagation, model, node);
    Literal good = model->observed[node] ? good_literal(propagation, node) : -1;
    if (good >= 0 && propagation->faulty[good ^ 1].cost < best_cost) {
      best_cost = propagation->faulty[good ^ 1].cost;
      best_place = place;
    }
  }
  if (best_place < 0)
    return NULL;

  Literal seen = good_literal(propagation, cone->nodes[best_place]);
  propagation->literals.count = 0;
  LIST_PUSH(propagation, propagation->literals, stem);
  if (only_compares(propagation, model, literal_node(seen))) {
    need_comparison(propagation, model, literal_node(seen));
  } else {
    LIST_PUSH(propagation, propagation->literals, seen);
    propagation->faulty[seen ^ 1].needed = true;
  }
  for (int place = best_place; place > 0; place--) {
    const Faulty *pair = &propagation->faulty[literal_of(cone->nodes[place], 0)];
    if (pair[0].needed || pair[1].needed)
      need_inputs(propagation, model, cone->nodes[place]);
  }
  return &propagation->literals;
}
