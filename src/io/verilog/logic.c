/* From an expression to bits and gates, by Verilog's rules for widths and signs. */
#include "parser.h"

#include <string.h>

/* What a gate or a join takes in memory, counted in bits. */
enum { GATE_COST = 16, JOIN_COST = 6, NO_GATE = -1 };

int vl_add_gate(Parser *parser, int gate, int output, const int *inputs, int count) {
  Module *module = parser->module;
  vl_spend(parser, GATE_COST + count);
  if (output == NO_BIT)
    output = vl_add_wire(parser, NO_NAME, (Range){0})->first_bit;
  LIST_PUSH(module, module->items,
            (Item){NO_NAME, NO_NAME, module->bits.count, 1 + count, .gate = (uint8_t)gate,
                   .place = parser->lexer->previous});
  LIST_PUSH(module, module->bits, output);
  for (int input = 0; input < count; input++)
    LIST_PUSH(module, module->bits, inputs[input]);
  return output;
}

void vl_add_join(Parser *parser, int to, int from) {
  vl_spend(parser, JOIN_COST);
  LIST_PUSH(parser->module, parser->module->joins,
            (Join){to, from, parser->lexer->previous, false});
}

static int gate_of(int token, bool inverted) {
  switch (token) {
  case '&':
  case TOKEN_BOTH:
    return inverted ? GATE_NAND : GATE_AND;
  case '|':
  case TOKEN_EITHER:
    return inverted ? GATE_NOR : GATE_OR;
  case '^':
    return inverted ? GATE_XNOR : GATE_XOR;
  case TOKEN_XNOR:
    return inverted ? GATE_XOR : GATE_XNOR;
  case TOKEN_NAND:
    return GATE_NAND;
  case TOKEN_NOR:
  case '!':
    return GATE_NOR;
  default:
    return NO_GATE;
  }
}

static bool is_comparison(const Node *node) {
  return node->kind == TOKEN_EQUAL || node->kind == TOKEN_UNEQUAL;
}

/* Gives a node's operands their widths. A bitwise operator passes on its own, even if that cuts
 * them short, so that no gate is made for a bit that is dropped. */
static void size_operands(Node *nodes, const Node *node) {
  for (int index = 0; index < node->operand_count; index++) {
    Node *operand = &nodes[node->operands[index]];
    operand->wanted = operand->width;
    operand->extends_sign = operand->is_signed;
    if (vl_is_bitwise(node) && (node->kind != '?' || index > 0)) {
      operand->wanted = node->wanted;
      operand->extends_sign = node->extends_sign;
      operand->inverted = node->kind == NODE_UNARY && vl_is_bitwise(operand) &&
                          gate_of(operand->kind, 0) != NO_GATE;
    } else if (is_comparison(node)) {
      const Node *other = &nodes[node->operands[1 - index]];
      operand->wanted = other->width > operand->width ? other->width : operand->width;
      operand->extends_sign &= other->is_signed;
    }
  }
}

/* The last `count` bits of the value stack. */
static int *top_bits(const Parser *parser, int count) {
  return parser->values.items + parser->values.count - count;
}

static int *grow(Parser *parser, int count) {
  IntList *values = &parser->values;
  vl_spend(parser, count - 1);
  values->items = mem_reserve(parser, values->items, &values->capacity,
                              (int64_t)values->count + count, sizeof(int));
  values->count += count;
  return top_bits(parser, count);
}

int vl_padding(const Node *node, int leftmost, bool extends_sign) {
  return extends_sign || (node->is_unsized && leftmost > BIT_1) ? leftmost : BIT_0;
}

/* Brings the node's value, which is on top, from its own width to the wanted one. */
static void resize(Parser *parser, const Node *node) {
  int extra = node->wanted - node->width;
  if (extra < 0) {
    memmove(top_bits(parser, node->width), top_bits(parser, node->wanted),
            (size_t)node->wanted * sizeof(int));
    parser->values.count += extra;
  } else if (extra > 0) {
    int *bits = grow(parser, extra) - node->width;
    int padding = vl_padding(node, bits[0], node->extends_sign);
    memmove(bits + extra, bits, (size_t)node->width * sizeof(int));
    for (int offset = 0; offset < extra; offset++)
      bits[offset] = padding;
  }
}

static int invert(Parser *parser, int bit) {
  if (bit < FIRST_BIT)
    return bit == BIT_0 ? BIT_1 : bit == BIT_1 ? BIT_0 : BIT_X;
  return vl_add_gate(parser, GATE_NOT, NO_BIT, &bit, 1);
}

static int reduction(Parser *parser, int gate, const int *bits, int count) {
  if (count > 1)
    return vl_add_gate(parser, gate, NO_BIT, bits, count);
  if (gate == GATE_NAND || gate == GATE_NOR || gate == GATE_XNOR)
    return invert(parser, bits[0]);
  return bits[0] == BIT_Z ? BIT_X : bits[0];
}

/* Replaces the last `count` bits by one. */
static void collapse(Parser *parser, int count, int bit) {
  parser->values.count -= count - 1;
  *top_bits(parser, 1) = bit;
}

/* Replaces two values of one width by a gate for each pair of bits. */
static void combine(Parser *parser, int gate, int width) {
  int *bits = top_bits(parser, 2 * width);
  for (int at = 0; at < width; at++)
    bits[at] = vl_add_gate(parser, gate, NO_BIT, (int[]){bits[at], bits[width + at]}, 2);
  parser->values.count -= width;
}

static void choose(Parser *parser, int select_width, int width) {
  int *bits = top_bits(parser, select_width + 2 * width);
  int select = reduction(parser, GATE_OR, bits, select_width);
  for (int at = 0; at < width; at++) {
    int one = bits[select_width + at];
    int zero = bits[select_width + width + at];
    if (zero == BIT_Z)
      bits[at] = vl_add_gate(parser, GATE_THREE_STATE, NO_BIT, (int[]){one, select}, 2);
    else if (one == BIT_Z)
      bits[at] =
          vl_add_gate(parser, GATE_THREE_STATE, NO_BIT, (int[]){zero, invert(parser, select)}, 2);
    else
      bits[at] = vl_add_gate(parser, GATE_MULTIPLEXER, NO_BIT, (int[]){zero, one, select}, 3);
  }
  parser->values.count -= select_width + width;
}

static void apply_bitwise(Parser *parser, const Node *node, const Node *first) {
  if (node->kind == '?') {
    choose(parser, first->wanted, node->wanted);
  } else if (node->kind != NODE_UNARY) {
    combine(parser, gate_of(node->kind, node->inverted), node->wanted);
  } else if (!first->inverted) {
    int *bits = top_bits(parser, node->wanted);
    for (int at = 0; at < node->wanted; at++)
      bits[at] = invert(parser, bits[at]);
  }
}

/* The operators whose value is one bit. */
static void apply_test(Parser *parser, const Node *node, int width) {
  int gate = gate_of(node->kind == NODE_UNARY ? node->detail : node->kind, false);
  if (is_comparison(node)) {
    combine(parser, GATE_XOR, width);
    gate = node->kind == TOKEN_EQUAL ? GATE_NOR : GATE_OR;
  } else if (gate == NO_GATE) {
    vl_behavioural(parser, "the operator ", node->word);
  } else if (node->kind != NODE_UNARY) {
    int second = parser->nodes.items[node->operands[1]].wanted;
    int truths[2];
    truths[0] = reduction(parser, GATE_OR, top_bits(parser, width + second), width);
    truths[1] = reduction(parser, GATE_OR, top_bits(parser, second), second);
    collapse(parser, width + second, reduction(parser, gate, truths, 2));
    return;
  }
  collapse(parser, width, reduction(parser, gate, top_bits(parser, width), width));
}

static void evaluate(Parser *parser, const Node *node) {
  const Node *first = &parser->nodes.items[node->operands[0]];
  if (vl_is_bitwise(node)) {
    apply_bitwise(parser, node, first);
    return;
  }
  if (node->kind == NODE_NET || node->kind == NODE_NUMBER) {
    int *bits = grow(parser, node->width);
    for (int at = 0; at < node->width; at++)
      bits[at] =
          node->kind == NODE_NET ? node->detail + at : parser->digits.items[node->detail + at];
  } else if (node->kind == NODE_REPEAT) {
    int *bits = node->detail > 1 ? grow(parser, node->width - first->width) : NULL;
    for (int at = 0; bits && at < node->width - first->width; at++)
      bits[at] = bits[at - first->width];
  } else if (node->kind == NODE_PARAMETER) {
    vl_behavioural(parser, "logic that reads the parameter ", node->word);
  } else if (node->kind != NODE_JOIN) { /* whose operands are already side by side */
    apply_test(parser, node, first->wanted);
  }
  resize(parser, node);
}

void vl_push_value(Parser *parser, int width) {
  Node *nodes = parser->nodes.items;
  int root = parser->nodes.count - 1;
  nodes[root].wanted = width;
  nodes[root].extends_sign = nodes[root].is_signed;
  for (int index = root; index > 0; index--)
    size_operands(nodes, &nodes[index]);
  for (int index = 0; index <= root; index++) {
    runtime_poll(parser->lexer->runtime);
    evaluate(parser, &nodes[index]);
  }
}
