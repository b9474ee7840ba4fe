#include "switching.h"
#include "lcpsh/power/power.h"

#include "gates.h"

#include <string.h>

enum { UNENCODED = -1 };

typedef struct {
  Rails value;
  SatLiteral moves; /* in the step that ends with this sample */
} Sample;

struct Switching {
  Encoder *encoder;
  const Model *model;
  const GlitchPlan *plan;
  SatLiteral *toggles; /* for each node of the model's first frame */
  int *first_sample;   /* for each node of the plan, an index into `samples` */
  LIST(Sample) samples;
  IntList stack;
  IntList cone;
  IntList clause;
};

static int *unencoded_array(void *owner, int count) {
  return memset(MEM_ARRAY(owner, int, count), 0xff, (size_t)count * sizeof(int));
}

Switching *switching_create(void *owner, Encoder *encoder, const GlitchPlan *plan) {
  Switching *switching = MEM_NEW(owner, Switching);
  switching->encoder = encoder;
  switching->model = encoder->model;
  switching->plan = plan;
  switching->toggles = unencoded_array(switching, model_first_size(encoder->model));
  switching->first_sample = unencoded_array(switching, plan ? plan->node_count : 0);
  return switching;
}

static Rails good_rails(const Switching *switching, Literal literal) {
  SatLiteral one = encoder_good(switching->encoder, literal);
  return (Rails){one, switching->encoder->good[literal ^ 1]};
}

static SatLiteral may_differ(const Switching *switching, Literal a, Literal b) {
  Rails first = good_rails(switching, a);
  return rails_may_differ(switching->encoder->sat, first, good_rails(switching, b));
}

/* Encodes a node's toggle if those of its inputs have been; otherwise it stacks them. */
static void visit_toggle(Switching *switching, int node) {
  const Model *model = switching->model;
  IntList *causes = &switching->clause;
  int depth = switching->stack.count;
  causes->count = 0;
  int end = model->fanin_start[model_repeats_gate(model, node) ? node + 1 : node];
  for (int edge = model->fanin_start[node]; edge < end; edge++) {
    int input = literal_node(model->fanin[edge]);
    LIST_PUSH(switching, *causes, switching->toggles[input]);
    if (switching->toggles[input] == UNENCODED)
      LIST_PUSH(switching, switching->stack, input);
  }
  if (switching->stack.count > depth)
    return;
  Literal first = literal_of(node, 0);
  SatLiteral toggle = causes->count == 1 ? causes->items[0]
                                         : may_differ(switching, first, model_later(model, first));
  switching->toggles[node] = toggle;
  if (causes->count > 1) {
    LIST_PUSH(switching, *causes, toggle ^ 1);
    sat_clause(switching->encoder->sat, causes->items, causes->count);
  }
}

static SatLiteral toggle_of(Switching *switching, int root) {
  IntList *stack = &switching->stack;
  LIST_PUSH(switching, *stack, root);
  while (stack->count > 0) {
    int node = stack->items[stack->count - 1];
    if (switching->toggles[node] == UNENCODED)
      visit_toggle(switching, node);
    else
      stack->count--;
  }
  return switching->toggles[root];
}

SatLiteral switching_differs(Switching *switching, Literal a, Literal b) {
  if (b == TRUE_LITERAL)
    return encoder_good(switching->encoder, a) ^ 1;
  return b == model_later(switching->model, a) ? toggle_of(switching, literal_node(a))
                                               : may_differ(switching, a, b);
}

/* What an edge gives its reader at the end of a step. */
static Sample read_edge(const Switching *switching, GlitchEdge edge, int step) {
  int taken = max_int(0, min_int(step - edge.lag, switching->plan->nodes[edge.node].steps));
  Sample sample = switching->samples.items[switching->first_sample[edge.node] + taken];
  return (Sample){edge.inverted ? rails_not(sample.value) : sample.value,
                  taken == step - edge.lag ? sample.moves : SAT_FALSE};
}

static Rails evaluate(const Switching *switching, const GlitchNode *node, int step) {
  Sat *sat = switching->encoder->sat;
  const GlitchEdge *edges = switching->plan->edges + node->first_input;
  Rails value = read_edge(switching, edges[0], step).value;
  for (int pin = 1; pin < node->input_count; pin++) {
    Rails input = read_edge(switching, edges[pin], step).value;
    value = node->is_parity ? rails_xor(sat, value, input) : rails_and(sat, value, input);
  }
  return value;
}

static Sample next_sample(Switching *switching, const GlitchNode *node, int step, Sample before) {
  Sat *sat = switching->encoder->sat;
  IntList *causes = &switching->clause;
  causes->count = 0;
  for (int pin = 0; pin < node->input_count; pin++) {
    SatLiteral moves =
        read_edge(switching, switching->plan->edges[node->first_input + pin], step).moves;
    if (moves != SAT_FALSE)
      LIST_PUSH(switching, *causes, moves);
  }
  if (causes->count == 0 && step < node->steps)
    return (Sample){before.value, SAT_FALSE};
  Sample sample = {.value = step < node->steps ? evaluate(switching, node, step)
                                               : good_rails(switching, model_later(switching->model,
                                                                                   node->value))};
  sample.moves = rails_may_differ(sat, before.value, sample.value);
  if (rails_two_valued(before.value) && rails_two_valued(sample.value)) {
    LIST_PUSH(switching, *causes, sample.moves ^ 1);
    sat_clause(sat, causes->items, causes->count);
    return sample;
  }
  SatLiteral stirred = SAT_FALSE;
  for (int i = 0; i < causes->count; i++)
    stirred = gate_or(sat, stirred, causes->items[i]);
  sample.moves = gate_and(sat, sample.moves, stirred);
  return sample;
}

/* The waveforms of its inputs must have been encoded. The first and last samples are the model's
 * own values, and the move of a node with one step is its toggle. */
static void encode_waveform(Switching *switching, int index) {
  const GlitchNode *node = &switching->plan->nodes[index];
  Sample sample = {good_rails(switching, node->value), SAT_FALSE};
  int first = switching->samples.count;
  LIST_PUSH(switching, switching->samples, sample);
  for (int step = 1; step <= node->steps; step++) {
    if (node->steps > 1) {
      sample = next_sample(switching, node, step, sample);
    } else {
      sample.value = good_rails(switching, model_later(switching->model, node->value));
      sample.moves = toggle_of(switching, literal_node(node->value));
    }
    LIST_PUSH(switching, switching->samples, sample);
  }
  switching->first_sample[index] = first;
}

static bool encode_cone(Switching *switching, int root, int64_t most_work) {
  const GlitchPlan *plan = switching->plan;
  IntList *stack = &switching->cone;
  stack->count = 0;
  LIST_PUSH(switching, *stack, root);
  while (stack->count > 0 && sat_work(switching->encoder->sat) <= most_work) {
    int depth = stack->count;
    int index = stack->items[depth - 1];
    if (switching->first_sample[index] != UNENCODED) {
      stack->count--;
      continue;
    }
    for (int pin = 0; pin < plan->nodes[index].input_count; pin++) {
      int input = plan->edges[plan->nodes[index].first_input + pin].node;
      if (switching->first_sample[input] == UNENCODED)
        LIST_PUSH(switching, *stack, input);
    }
    if (stack->count == depth)
      encode_waveform(switching, index);
  }
  return stack->count == 0;
}

/* The extras are each move that follows another, and the first move of a node that does not toggle.
 * A node that toggles always has a first move. */
bool switching_extra_moves(Switching *switching, int node, int64_t most_work, void *owner,
                           IntList *extras) {
  if (!encode_cone(switching, node, most_work))
    return false;
  Sat *sat = switching->encoder->sat;
  const Sample *samples = switching->samples.items + switching->first_sample[node];
  SatLiteral moved = samples[1].moves;
  for (int step = 2; step <= switching->plan->nodes[node].steps; step++) {
    LIST_PUSH(owner, *extras, gate_and(sat, moved, samples[step].moves));
    moved = gate_or(sat, moved, samples[step].moves);
  }
  SatLiteral toggle = toggle_of(switching, literal_node(switching->plan->nodes[node].value));
  LIST_PUSH(owner, *extras, gate_and(sat, moved, toggle ^ 1));
  return true;
}
