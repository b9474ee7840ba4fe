#include "lcpsh/atpg/implications.h"

/* The clauses are gone through twice: to size each list, and then to fill it. */
typedef struct {
  int *end;           /* of each list so far */
  Implication *items; /* NULL while sizing */
} Entries;

static inline void add(Entries *entries, Literal cause, Literal first, Literal second) {
  int place = entries->end[cause]++;
  if (entries->items)
    entries->items[place] = (Implication){first, second};
}

static void add_pair(Entries *entries, Literal a, Literal b) {
  add(entries, a ^ 1, b, a);
  add(entries, b ^ 1, a, b);
}

static void add_triple(Entries *entries, Literal a, Literal b, Literal c) {
  add(entries, a ^ 1, b, c);
  add(entries, b ^ 1, c, a);
  add(entries, c ^ 1, a, b);
}

/* A literal that the gate reads twice is one literal of the clause, so it is not named twice. */
static Literal other_input(const Literal *input, int count, int at) {
  for (int step = 1; step < count; step++)
    if (input[(at + step) % count] != input[at])
      return input[(at + step) % count];
  return NO_LITERAL;
}

static void add_long_clause(Entries *entries, Literal out, const Literal *input, int count) {
  if (other_input(input, count, 0) == NO_LITERAL) {
    add_pair(entries, out, input[0] ^ 1);
    return;
  }
  add(entries, out ^ 1, input[0] ^ 1, ~(other_input(input, count, 0) ^ 1));
  for (int i = 0; i < count; i++)
    add(entries, input[i], out, ~(other_input(input, count, i) ^ 1));
}

static void add_gate(Entries *entries, const Model *model, int node) {
  const Literal *input = model->fanin + model->fanin_start[node];
  int count = model->fanin_start[node + 1] - model->fanin_start[node];
  Literal out = literal_of(node, 0);
  if (model->kind[node] == NODE_XOR) {
    for (int signs = 0; signs < 4; signs++)
      add_triple(entries, input[0] ^ (signs & 1), input[1] ^ (signs >> 1),
                 out ^ (signs == 0 || signs == 3));
    return;
  }
  for (int i = 0; i < count; i++)
    add_pair(entries, out ^ 1, input[i]);
  if (count == 1) {
    add_pair(entries, out, input[0] ^ 1);
  } else if (count == 2) {
    add_triple(entries, out, input[0] ^ 1, input[1] ^ 1);
  } else if (count > 2) {
    add_long_clause(entries, out, input, count);
  }
}

/* Those that lead to an observed node, or that say whether a pattern may be applied. */
static bool *find_relevant_nodes(void *owner, const Model *model) {
  bool *relevant = MEM_ARRAY(owner, bool, model->node_count);
  const Literal rules[] = {model->legal, model->shallow, model->calm};
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
    if (rules[i] != ALWAYS_LEGAL)
      relevant[literal_node(rules[i])] = true;
  for (int node = model_detection_size(model) - 1; node >= 0; node--) {
    if (model->observed[node] || model->onward.start[node] < model->onward.start[node + 1])
      relevant[node] = relevant[model_first_node(model, node)] = true;
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      relevant[literal_node(model->fanin[edge])] |= relevant[node];
  }
  return relevant;
}

static void add_clauses(Entries *entries, const Model *model, const bool *relevant,
                        const Facts *facts) {
  for (int node = model_detection_size(model) - 1; node >= 0; node--)
    if (relevant[node] && !(model->idle && model->idle[node]))
      add_gate(entries, model, node);
  for (int i = 0; i < facts->count; i++) {
    const Literal *clause = facts->items[i].literals;
    if (clause[2] != NO_LITERAL)
      add_triple(entries, clause[0], clause[1], clause[2]);
    else if (clause[1] != NO_LITERAL)
      add_pair(entries, clause[0], clause[1]);
  }
}

static void list_constants(Implications *implications, const Model *model, const Facts *facts) {
  for (int node = 0; node < model->node_count; node++)
    if (model->kind[node] == NODE_AND && model->fanin_start[node] == model->fanin_start[node + 1])
      LIST_PUSH(implications, implications->constants, literal_of(node, 0));
  for (int i = 0; i < facts->count; i++)
    if (facts->items[i].literals[1] == NO_LITERAL)
      LIST_PUSH(implications, implications->constants, facts->items[i].literals[0]);
}

Implications *implications_build(void *owner, const Model *model, const Facts *facts) {
  Implications *implications = MEM_NEW(owner, Implications);
  int lists = 2 * model->node_count + 1;
  int *start = implications->start = MEM_ARRAY(implications, int, (int64_t)lists + 2);
  bool *relevant = find_relevant_nodes(implications, model);

  /* Filling moves each entry on from its list's start to its end, which is the next one's start. */
  add_clauses(&(Entries){start + 2, NULL}, model, relevant, facts);
  for (int list = 0; list < lists; list++) {
    implications->longest = max_int(implications->longest, start[list + 2]);
    start[list + 2] += start[list + 1];
  }
  implications->items =
      MEM_ARRAY(implications, Implication, (int64_t)start[lists + 1] + IMPLICATION_PADDING);
  add_clauses(&(Entries){start + 1, implications->items}, model, relevant, facts);

  list_constants(implications, model, facts);
  mem_free(relevant);
  return implications;
}
