#include "lcpsh/encoder.h"

#include <string.h>

enum { UNENCODED = -1, SUM_DIGITS = 63 };

Encoder *encoder_create(void *owner, const Model *model) {
  Encoder *encoder = MEM_NEW(owner, Encoder);
  encoder->model = model;
  encoder->good = MEM_ARRAY(encoder, SatLiteral, 2 * (int64_t)model->node_count);
  memset(encoder->good, 0xff, 2 * (size_t)model->node_count * sizeof(SatLiteral));
  return encoder;
}

void encoder_reset(Encoder *encoder) {
  while (encoder->encoded.count > 0)
    encoder->good[literal_of(encoder->encoded.items[--encoder->encoded.count], 0)] = UNENCODED;
  mem_free(encoder->sat);
  encoder->sat = NULL;
  encoder->sat = sat_create(encoder);
}

static SatLiteral and_of_two(Sat *sat, SatLiteral a, SatLiteral b) {
  SatLiteral out = sat_variable(sat);
  SAT_CLAUSE(sat, out ^ 1, a);
  SAT_CLAUSE(sat, out ^ 1, b);
  SAT_CLAUSE(sat, out, a ^ 1, b ^ 1);
  return out;
}

static SatLiteral xor_of_two(Sat *sat, SatLiteral a, SatLiteral b) {
  SatLiteral out = sat_variable(sat);
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      SAT_CLAUSE(sat, a ^ i, b ^ j, out ^ i ^ j ^ 1);
  return out;
}

static bool two_valued(const SatLiteral *rails, Literal literal) {
  return rails[literal] == (rails[literal ^ 1] ^ 1);
}

/* "The two literals are known and equal." */
static SatLiteral agreement(Sat *sat, const SatLiteral *rails, Literal a, Literal b) {
  if (two_valued(rails, a) && two_valued(rails, b))
    return xor_of_two(sat, rails[a], rails[b ^ 1]);
  SatLiteral ones = and_of_two(sat, rails[a], rails[b]);
  SatLiteral zeros = and_of_two(sat, rails[a ^ 1], rails[b ^ 1]);
  return and_of_two(sat, ones ^ 1, zeros ^ 1) ^ 1;
}

/* "All inputs of the node are 1", or with `rail` 1, "none is 0". */
static SatLiteral and_of_inputs(Encoder *encoder, int node, const SatLiteral *rails, int rail) {
  const Model *model = encoder->model;
  int first = model->fanin_start[node];
  int end = model->fanin_start[node + 1];
  if (end - first == 1)
    return rails[model->fanin[first] ^ rail] ^ rail;
  SatLiteral out = sat_variable(encoder->sat);
  encoder->clause.count = 0;
  LIST_PUSH(encoder, encoder->clause, out);
  for (int edge = first; edge < end; edge++) {
    SatLiteral input = rails[model->fanin[edge] ^ rail] ^ rail;
    SAT_CLAUSE(encoder->sat, out ^ 1, input);
    LIST_PUSH(encoder, encoder->clause, input ^ 1);
  }
  sat_clause(encoder->sat, encoder->clause.items, encoder->clause.count);
  return out;
}

void encoder_gate(Encoder *encoder, int node, SatLiteral *rails) {
  const Model *model = encoder->model;
  const Literal *input = model->fanin + model->fanin_start[node];
  bool plain = true;
  for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
    plain = plain && two_valued(rails, model->fanin[edge]);
  SatLiteral *out = &rails[literal_of(node, 0)];
  if (model->kind[node] == NODE_XOR) {
    out[0] = agreement(encoder->sat, rails, input[0], input[1] ^ 1);
    out[1] = plain ? out[0] ^ 1 : agreement(encoder->sat, rails, input[0], input[1]);
  } else {
    out[0] = and_of_inputs(encoder, node, rails, 0);
    out[1] = (plain ? out[0] : and_of_inputs(encoder, node, rails, 1)) ^ 1;
  }
}

static bool is_encoded(const Encoder *encoder, int node) {
  return encoder->good[literal_of(node, 0)] != UNENCODED;
}

static void encode_node(Encoder *encoder, int node) {
  SatLiteral *out = &encoder->good[literal_of(node, 0)];
  LIST_PUSH(encoder, encoder->encoded, node);
  if (encoder->model->kind[node] == NODE_X) {
    out[0] = out[1] = SAT_FALSE;
  } else if (encoder->model->kind[node] == NODE_COLUMN) {
    out[0] = sat_variable(encoder->sat);
    out[1] = out[0] ^ 1;
  } else {
    encoder_gate(encoder, node, encoder->good);
  }
}

SatLiteral encoder_good(Encoder *encoder, Literal literal) {
  const Model *model = encoder->model;
  IntList *stack = &encoder->stack;
  stack->count = 0;
  LIST_PUSH(encoder, *stack, literal_node(literal));
  while (stack->count > 0) {
    int depth = stack->count;
    int node = stack->items[depth - 1];
    if (is_encoded(encoder, node)) {
      stack->count--;
      continue;
    }
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      if (!is_encoded(encoder, literal_node(model->fanin[edge])))
        LIST_PUSH(encoder, *stack, literal_node(model->fanin[edge]));
    if (stack->count == depth)
      encode_node(encoder, node);
  }
  return encoder->good[literal];
}

static SatLiteral majority(Sat *sat, SatLiteral a, SatLiteral b, SatLiteral c) {
  SatLiteral out = sat_variable(sat);
  for (int sign = 0; sign < 2; sign++) {
    SAT_CLAUSE(sat, a ^ sign, b ^ sign, out ^ sign ^ 1);
    SAT_CLAUSE(sat, a ^ sign, c ^ sign, out ^ sign ^ 1);
    SAT_CLAUSE(sat, b ^ sign, c ^ sign, out ^ sign ^ 1);
  }
  return out;
}

/* Adds up the bits of one binary digit with full adders, oldest first so that the tree is shallow.
 * Returns the digit of the sum, and appends the carries to the next digit's bits. */
static SatLiteral add_digit(Sat *sat, IntList *digits, int digit) {
  IntList *bits = &digits[digit];
  int used = 0;
  for (; bits->count - used >= 2; used += 3) {
    if (bits->count - used == 2)
      LIST_PUSH(digits, *bits, SAT_FALSE);
    SatLiteral a = bits->items[used];
    SatLiteral b = bits->items[used + 1];
    SatLiteral c = bits->items[used + 2];
    LIST_PUSH(digits, digits[digit + 1], majority(sat, a, b, c));
    LIST_PUSH(digits, *bits, xor_of_two(sat, xor_of_two(sat, a, b), c));
  }
  return used < bits->count ? bits->items[used] : SAT_FALSE;
}

void encoder_limit_toggles(Encoder *encoder, const int64_t *weight, int64_t limit) {
  const Model *model = encoder->model;
  IntList *digits = MEM_ARRAY(encoder, IntList, SUM_DIGITS + 1);
  for (int node = 0; node < model->frame_size; node++) {
    if (weight[node] == 0)
      continue;
    Literal first = literal_of(node, 0);
    encoder_good(encoder, first);
    encoder_good(encoder, model_later(model, first));
    SatLiteral steady = agreement(encoder->sat, encoder->good, first, model_later(model, first));
    for (uint64_t rest = (uint64_t)weight[node]; rest; rest &= rest - 1)
      LIST_PUSH(digits, digits[__builtin_ctzll(rest)], steady ^ 1);
  }

  SatLiteral within = SAT_TRUE; /* the sum's lower digits are at most the limit's */
  for (int digit = 0; digit < SUM_DIGITS; digit++) {
    SatLiteral sum = add_digit(encoder->sat, digits, digit);
    int room = (int)(limit >> digit) & 1;
    within = and_of_two(encoder->sat, sum ^ !room, within ^ room) ^ room;
  }
  SAT_CLAUSE(encoder->sat, within);
  mem_free(digits);
}

void encoder_read_pattern(const Encoder *encoder, uint8_t *pattern) {
  for (int i = 0; i < encoder->encoded.count; i++) {
    int node = encoder->encoded.items[i];
    if (encoder->model->node_column[node] >= 0)
      pattern[encoder->model->node_column[node]] =
          sat_holds(encoder->sat, encoder->good[literal_of(node, 0)]);
  }
}
