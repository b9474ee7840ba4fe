/* Expressions, parsed with a stack of pending operators. Constants are folded on the way, and a
 * select becomes a plain run of bits. */
#include "parser.h"

#include <limits.h>
#include <stdlib.h>

enum { CHOICE_PRECEDENCE = 1, UNARY_PRECEDENCE = 13 };

/* 0 if the token is no binary operator. */
static int precedence_of(int kind) {
  static const int levels[][5] = {
      {TOKEN_EITHER},
      {TOKEN_BOTH},
      {'|'},
      {'^', TOKEN_XNOR},
      {'&'},
      {TOKEN_EQUAL, TOKEN_UNEQUAL, TOKEN_RARE_OPERATOR},
      {'<', '>', TOKEN_AT_MOST, TOKEN_AT_LEAST},
      {TOKEN_SHIFT_LEFT, TOKEN_SHIFT_RIGHT},
      {'+', '-'},
      {'*', '/', '%'},
      {TOKEN_POWER},
  };
  for (int level = 0; level < (int)(sizeof levels / sizeof *levels); level++)
    for (const int *member = levels[level]; *member; member++)
      if (*member == kind)
        return CHOICE_PRECEDENCE + 1 + level;
  return 0;
}

static bool is_unary(int kind) {
  return kind == '~' || kind == '!' || kind == '&' || kind == '|' || kind == '^' || kind == '-' ||
         kind == '+' || kind == TOKEN_NAND || kind == TOKEN_NOR || kind == TOKEN_XNOR;
}

#define NO_VALUE INT64_MAX

static int64_t power(int64_t base, int64_t exponent) {
  int64_t result = 1;
  if (exponent < 0 || exponent > 31)
    return NO_VALUE;
  for (; exponent > 0 && llabs(result) <= INT_MAX; exponent--)
    result *= base;
  return result;
}

/* The integer arithmetic that ranges and indices use. */
static int64_t fold(const Node *node, const int64_t *operands) {
  int64_t a = operands[0];
  int64_t b = operands[1];
  switch (node->kind) {
  case NODE_UNARY:
    return node->detail == '-' ? -a : node->detail == '+' ? a : NO_VALUE;
  case '?':
    return a ? b : operands[2];
  case '+':
    return a + b;
  case '-':
    return a - b;
  case '*':
    return a * b;
  case '/':
    return b ? a / b : NO_VALUE;
  case '%':
    return b ? a % b : NO_VALUE;
  case TOKEN_POWER:
    return power(a, b);
  case TOKEN_SHIFT_LEFT:
    return b >= 0 && b < 31 ? a * power(2, b) : NO_VALUE;
  case TOKEN_SHIFT_RIGHT:
    return a >= 0 && b >= 0 && b < 31 ? a >> b : NO_VALUE;
  case '<':
    return a < b;
  case '>':
    return a > b;
  case TOKEN_AT_MOST:
    return a <= b;
  case TOKEN_AT_LEAST:
    return a >= b;
  case TOKEN_EQUAL:
    return a == b;
  case TOKEN_UNEQUAL:
    return a != b;
  default:
    return NO_VALUE;
  }
}

static void push_node(Parser *parser, Node node) {
  LIST_PUSH(parser, parser->roots, parser->nodes.count);
  LIST_PUSH(parser, parser->nodes, node);
}

static void size_operator(Parser *parser, Node *node) {
  const Node *first = &parser->nodes.items[node->operands[node->kind == '?']];
  const Node *last = &parser->nodes.items[node->operands[node->operand_count - 1]];
  int64_t width = 1;
  if (node->kind == NODE_JOIN) {
    width = (int64_t)first->width + last->width;
  } else if (node->kind == NODE_REPEAT) {
    width = (int64_t)first->width * node->detail;
  } else if (vl_is_bitwise(node)) {
    width = first->width > last->width ? first->width : last->width;
    node->is_signed = first->is_signed && last->is_signed;
  }
  if (width > MAX_BUS_WIDTH)
    vl_reject(parser, "E234", "a concatenation is too wide; the most is %d bits", MAX_BUS_WIDTH);
  node->width = (int)width;
}

static void apply(Parser *parser, Pending pending) {
  Node node = {.kind = pending.kind, .detail = pending.detail, .word = pending.word};
  node.operand_count = node.kind == '?'                                      ? 3
                       : node.kind == NODE_UNARY || node.kind == NODE_REPEAT ? 1
                                                                             : 2;
  parser->roots.count -= node.operand_count;
  int64_t values[3] = {0};
  bool is_constant = true;
  for (int operand = 0; operand < node.operand_count; operand++) {
    node.operands[operand] = parser->roots.items[parser->roots.count + operand];
    values[operand] = parser->nodes.items[node.operands[operand]].value;
    is_constant &= parser->nodes.items[node.operands[operand]].has_value;
  }
  int64_t value = is_constant ? fold(&node, values) : NO_VALUE;
  node.has_value = llabs(value) <= INT_MAX;
  node.value = node.has_value ? (int)value : 0;
  size_operator(parser, &node);
  push_node(parser, node);
}

/* Applies the pending operators that bind at least so tightly. Returns what is then on top. */
static Pending *reduce(Parser *parser, int precedence) {
  while (parser->pending.count > 0) {
    Pending *top = &parser->pending.items[parser->pending.count - 1];
    if (top->precedence < precedence)
      return top;
    parser->pending.count--;
    apply(parser, *top);
  }
  return NULL;
}

static noreturn void refuse_variable(Parser *parser, int first_node) {
  const Node *end = parser->nodes.items + parser->nodes.count;
  for (const Node *node = parser->nodes.items + first_node; node < end; node++)
    if (!node->has_value && (node->kind == NODE_NET || node->kind == NODE_PARAMETER))
      vl_behavioural(parser, "an index or a width that depends on ", node->word);
  vl_reject(parser, "E235", "an index or a width must be a whole number of at most 31 bits");
}

/* Removes the last subexpression, and returns its value. */
static int pop_integer(Parser *parser) {
  parser->roots.count--;
  int first_node = parser->roots.count > 0 ? parser->roots.items[parser->roots.count - 1] + 1 : 0;
  const Node *root = &parser->nodes.items[parser->nodes.count - 1];
  if (!root->has_value)
    refuse_variable(parser, first_node);
  parser->nodes.count = first_node;
  return root->value;
}

static void push_name(Parser *parser, int name) {
  Symbol *symbol = vl_symbol(parser, name);
  if (symbol->kind == SYMBOL_FREE || symbol->kind == SYMBOL_WIRE) {
    const Wire *wire = symbol->kind == SYMBOL_WIRE ? &parser->module->wires.items[symbol->value]
                                                   : vl_add_wire(parser, name, (Range){0});
    push_node(parser, (Node){NODE_NET, wire->first_bit, name, .width = range_width(wire->range),
                             .is_signed = wire->is_signed});
    return;
  }
  if (symbol->kind == SYMBOL_PARAMETER && !symbol->is_used)
    LIST_PUSH(parser->module, parser->module->parameters, name);
  symbol->is_used = true;
  push_node(parser, (Node){NODE_PARAMETER, .word = name, .width = 1, .has_value = symbol->has_value,
                           .value = symbol->value});
}

static void close_select(Parser *parser, Pending select) {
  int64_t right = pop_integer(parser);
  int64_t left = select.separator ? pop_integer(parser) : right;
  const char *text = vl_text(parser->source, select.word);
  const Symbol *symbol = vl_symbol(parser, select.word);
  if (symbol->kind == SYMBOL_FREE)
    vl_reject(parser, "E236", "\"%s\" is indexed, but no bus of that name is declared before it",
              text);
  if (symbol->kind != SYMBOL_WIRE)
    vl_behavioural(parser, "a part of the parameter ", select.word);
  const Wire *wire = &parser->module->wires.items[symbol->value];
  Range range = wire->range;
  if (!range.given)
    vl_reject(parser, "E237", "\"%s\" is indexed, but is not a bus", text);
  int step = range.left < range.right ? 1 : -1;
  if (select.separator == TOKEN_UPWARDS || select.separator == TOKEN_DOWNWARDS) {
    int64_t span = step * (right - 1);
    left -= (select.separator == TOKEN_UPWARDS) == (step > 0) ? 0 : span;
    right = left + span;
  }
  int64_t first = (left - range.left) * step;
  int64_t last = (right - range.left) * step;
  if (first > last)
    vl_reject(parser, "E238", "%s[%lld:%lld] runs the opposite way to its declaration, [%d:%d]",
              text, (long long)left, (long long)right, range.left, range.right);
  if (first < 0 || last >= range_width(range))
    vl_reject(parser, "E239", "%s[%lld] is outside its declaration, [%d:%d]", text,
              (long long)(first < 0 ? left : right), range.left, range.right);
  push_node(parser, (Node){NODE_NET, wire->first_bit + (int)first, select.word,
                           .width = (int)(last - first) + 1});
}

/* Takes any prefixes and opening brackets, and the name or number after them. */
static void parse_operand(Parser *parser) {
  for (;;) {
    Token token = *parser->token;
    if (token.kind == TOKEN_DECIMAL || token.kind == TOKEN_BASED) {
      push_node(parser, vl_parse_number(parser));
      return;
    }
    if (token.kind == TOKEN_OTHER && *vl_text(parser->source, token.word) == '$')
      vl_behavioural(parser, "a call of ", token.word);
    if (token.kind != TOKEN_NAME && token.kind != '(' && token.kind != '{' && !is_unary(token.kind))
      vl_expected(parser, "a net or a constant");
    vl_advance(parser);
    Pending pending = {.kind = token.kind, .word = token.word};
    if (is_unary(token.kind)) {
      pending = (Pending){NODE_UNARY, token.word, UNARY_PRECEDENCE, token.kind, 0};
    } else if (token.kind == TOKEN_NAME && vl_accept(parser, '[')) {
      pending.kind = '[';
    } else if (token.kind == TOKEN_NAME) {
      push_name(parser, token.word);
      return;
    }
    LIST_PUSH(parser, parser->pending, pending);
  }
}

typedef enum { NEXT_OPERAND, NEXT_OPERATOR, NEXT_NOTHING } Next;

/* Every pair of braces ends as a repeat, if only of one, which makes its value unsigned. */
static Next continue_braces(Parser *parser, Pending *braces) {
  int kind = parser->token->kind;
  if (kind == '{' && !braces->separator) {
    braces->separator = '{';
    braces->detail = pop_integer(parser);
    if (braces->detail < 1)
      vl_reject(parser, "E240", "a replication needs a count of at least 1");
    return NEXT_OPERAND;
  }
  if (kind != '}' && (kind != ',' || braces->separator == '{'))
    vl_expected(parser, braces->separator == '{' ? "\"}\"" : "\",\" or \"}\"");
  vl_advance(parser);
  if (braces->separator == ',')
    apply(parser, (Pending){.kind = NODE_JOIN});
  if (kind == ',') {
    braces->separator = ',';
    return NEXT_OPERAND;
  }
  parser->pending.count--;
  apply(parser,
        (Pending){.kind = NODE_REPEAT, .detail = braces->separator == '{' ? braces->detail : 1});
  return NEXT_OPERATOR;
}

/* Takes what divides or closes the innermost bracket. A "?" is a bracket until its ":". */
static Next continue_bracket(Parser *parser, Pending *bracket) {
  int kind = parser->token->kind;
  if (bracket->kind == '{')
    return continue_braces(parser, bracket);
  if (bracket->kind == '?') {
    vl_expect(parser, ':', "\":\"");
    bracket->precedence = CHOICE_PRECEDENCE;
    return NEXT_OPERAND;
  }
  if (bracket->kind == '[' && !bracket->separator &&
      (kind == ':' || kind == TOKEN_UPWARDS || kind == TOKEN_DOWNWARDS)) {
    bracket->separator = kind;
    vl_advance(parser);
    return NEXT_OPERAND;
  }
  parser->pending.count--;
  if (bracket->kind == '(') {
    vl_expect(parser, ')', "\")\"");
  } else {
    vl_expect(parser, ']', "\"]\"");
    close_select(parser, *bracket);
  }
  return NEXT_OPERATOR;
}

static Next parse_operator(Parser *parser) {
  Token token = *parser->token;
  bool ends = token.kind == ')' || token.kind == ',' || token.kind == ']' ||
              (token.kind == TOKEN_AT_MOST && parser->in_target);
  int precedence = ends ? 0 : precedence_of(token.kind);
  if (precedence > 0 || token.kind == '?') {
    (void)reduce(parser, precedence > 0 ? precedence : CHOICE_PRECEDENCE + 1);
    LIST_PUSH(parser, parser->pending, (Pending){token.kind, token.word, precedence, 0, 0});
    vl_advance(parser);
    return NEXT_OPERAND;
  }
  Pending *bracket = reduce(parser, CHOICE_PRECEDENCE);
  return bracket ? continue_bracket(parser, bracket) : NEXT_NOTHING;
}

const Node *vl_parse_expression(Parser *parser) {
  parser->nodes.count = parser->roots.count = parser->pending.count = parser->digits.count = 0;
  for (Next next = NEXT_OPERAND; next != NEXT_NOTHING; next = parse_operator(parser))
    if (next == NEXT_OPERAND)
      parse_operand(parser);
  return &parser->nodes.items[parser->nodes.count - 1];
}

int vl_parse_integer(Parser *parser) {
  const Node *root = vl_parse_expression(parser);
  if (!root->has_value)
    refuse_variable(parser, 0);
  return root->value;
}
