/* The text of always blocks that are plain flip-flops, latches or logic: assignments under "if". */
#include "always_block.h"

enum { NO_RESET = -1 };

typedef struct {
  Parser *parser;
  AlwaysBlock *block;
  int keyword;
  Literal edges[1 + MAX_RESETS]; /* those that no "if" has tested yet */
  int edge_count;
  bool lists_levels; /* it says which it waits for */
  IntList unlisted;  /* the bits that it reads without waiting for them */
  int reset;         /* the one whose branch this is, or NO_RESET */
  int depth;
  IntList targets; /* of one assignment */
  IntList raw;     /* its values, before any blocking assignments */
} Reader;

static noreturn void refuse(const Reader *reader, const char *what) {
  vl_behavioural_at(reader->parser, reader->block->place, what, reader->keyword);
}

/* Leaves the value of the last expression on the stack, as this statement sees it. */
static void push_value(Reader *reader, int width) {
  Parser *parser = reader->parser;
  Module *module = parser->module;
  /* The gates for what is read must come before those that read it. */
  for (const Node *node = parser->nodes.items; node < parser->nodes.items + parser->nodes.count;
       node++) {
    for (int bit = node->detail; node->kind == NODE_NET && bit < node->detail + node->width;
         bit++) {
      (void)vl_read_bit(reader->block, bit);
      if (reader->lists_levels && vl_bit_use(parser, bit)->listed_in != parser->block_number)
        LIST_PUSH(reader, reader->unlisted, bit);
    }
  }
  int first = module->bits.count;
  parser->values.count = reader->raw.count = 0;
  vl_push_value(parser, width);
  for (int at = first, end = module->bits.count; at < end; at++) {
    int seen = vl_read_bit(reader->block, module->bits.items[at]);
    module->bits.items[at] = seen;
  }
  for (int at = 0; at < width; at++) {
    LIST_PUSH(reader, reader->raw, parser->values.items[at]);
    parser->values.items[at] = vl_read_bit(reader->block, parser->values.items[at]);
  }
}

/* Takes "!", "~", "== 0" or the like off the last expression, if what is left is one bit. Returns
 * false if it cannot. */
static bool peel(Parser *parser, bool *inverted) {
  const Node *root = &parser->nodes.items[parser->nodes.count - 1];
  const Node *first = &parser->nodes.items[root->operands[0]];
  const Node *second = &parser->nodes.items[root->operands[1]];
  if (root->operand_count == 0 || first->width != 1)
    return false;
  if (root->kind == NODE_UNARY && (root->detail == '!' || root->detail == '~'))
    *inverted ^= true;
  else if ((root->kind == TOKEN_EQUAL || root->kind == TOKEN_UNEQUAL) && first->kind == NODE_NET &&
           !first->is_signed && second->kind == NODE_NUMBER && second->has_value &&
           (second->value == 0 || second->value == 1))
    *inverted ^= second->value != (root->kind == TOKEN_EQUAL);
  else
    return false;
  parser->nodes.count = root->operands[0] + 1;
  return true;
}

static Literal parse_condition(Reader *reader, bool is_edge) {
  Parser *parser = reader->parser;
  if (vl_parse_expression(parser)->width > 1 && is_edge)
    refuse(reader, "the edge of a bus after ");
  bool inverted = false;
  while (peel(parser, &inverted))
    ;
  int width = parser->nodes.items[parser->nodes.count - 1].width;
  push_value(reader, width);
  const int *bits = parser->values.items;
  return (Literal){width == 1 ? bits[0] : vl_add_gate(parser, GATE_OR, NO_BIT, bits, width),
                   inverted};
}

/* Follows an "if". */
static Literal parse_test(Reader *reader) {
  vl_expect(reader->parser, '(', "\"(\"");
  Literal condition = parse_condition(reader, false);
  vl_expect(reader->parser, ')', "\")\"");
  return condition;
}

static void assign(Reader *reader, int offset, bool is_blocking) {
  Parser *parser = reader->parser;
  Target *target = vl_target(reader->block, reader->targets.items[offset]);
  int name = vl_wire_of(parser->module, target->bit)->name;
  int value = parser->values.items[offset];
  if (value == BIT_Z)
    vl_behavioural(parser, "a statement that assigns z to ", name);
  if (reader->reset != NO_RESET) {
    if (value != BIT_0 && value != BIT_1)
      vl_behavioural(parser, "an asynchronous load of ", name);
    target->reset_values[reader->reset] = value;
    return;
  }
  if (target->link != NO_LINK && target->is_blocking != is_blocking)
    vl_behavioural(parser, "both \"=\" and \"<=\" for ", name);
  target->is_blocking = is_blocking;
  /* "q <= q" only says what happens anyway. */
  if (reader->raw.items[offset] != target->bit ||
      (!is_blocking && vl_may_be_assigned(reader->block, target)))
    vl_assign_bit(reader->block, target, value);
}

static void parse_assignment(Reader *reader) {
  Parser *parser = reader->parser;
  Token first = *parser->token;
  if (first.kind != TOKEN_NAME && first.kind != '{')
    vl_behavioural(parser, "", first.word);
  parser->in_target = true;
  int width = vl_parse_expression(parser)->width;
  parser->in_target = false;
  bool is_blocking = parser->token->kind == '=';
  if (!vl_is_drivable(parser) || !(vl_accept(parser, '=') || vl_accept(parser, TOKEN_AT_MOST)))
    vl_behavioural(parser, "", first.word);
  parser->values.count = reader->targets.count = 0;
  vl_push_value(parser, width);
  for (int offset = 0; offset < width; offset++)
    LIST_PUSH(reader, reader->targets, parser->values.items[offset]);
  (void)vl_skip_hash(parser);
  (void)vl_parse_expression(parser);
  push_value(reader, width);
  for (int offset = 0; offset < width; offset++)
    assign(reader, offset, is_blocking);
  vl_expect(parser, ';', "\";\"");
}

/* Takes any delay, and a "begin" with its name if one is next. */
static bool accept_begin(Parser *parser) {
  (void)vl_skip_hash(parser);
  if (!vl_accept_word(parser, "begin"))
    return false;
  if (vl_accept(parser, ':'))
    (void)vl_expect_name(parser, "the name of a block");
  return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): MAX_STATEMENT_NESTING bounds it */
static void parse_statement(Reader *reader) {
  Parser *parser = reader->parser;
  if (++reader->depth > MAX_STATEMENT_NESTING)
    refuse(reader, "statements more than 200 deep after ");
  if (accept_begin(parser)) {
    while (!vl_accept_word(parser, "end"))
      parse_statement(reader);
  } else if (reader->reset == NO_RESET && vl_accept_word(parser, "if")) {
    Literal condition = parse_test(reader);
    int branch = vl_open_branch(reader->block, condition, NO_GUARD);
    parse_statement(reader);
    vl_close_branch(reader->block);
    if (vl_accept_word(parser, "else")) {
      (void)vl_open_branch(reader->block, vl_inverse(condition), branch);
      parse_statement(reader);
      vl_close_branch(reader->block);
    }
  } else if (!vl_accept(parser, ';')) {
    parse_assignment(reader);
  }
  reader->depth--;
}

/* Takes "if (reset) ... else", and moves that edge to the block's resets. */
static void parse_reset(Reader *reader) {
  static const char mismatch[] = "several edges, but no \"if\" and \"else\" for each reset, after ";
  AlwaysBlock *block = reader->block;
  if (!vl_accept_word(reader->parser, "if"))
    refuse(reader, mismatch);
  Literal test = parse_test(reader);
  Literal *edge = reader->edges;
  while (edge->bit != test.bit || edge->inverted != test.inverted)
    if (++edge == reader->edges + reader->edge_count)
      refuse(reader, mismatch);
  *edge = reader->edges[--reader->edge_count];
  reader->reset = block->reset_count;
  block->resets[block->reset_count++] = test;
  parse_statement(reader);
  reader->reset = NO_RESET;
  if (!vl_accept_word(reader->parser, "else"))
    refuse(reader, mismatch);
}

static void parse_body(Reader *reader) {
  int open_blocks = 0;
  while (reader->edge_count > 1) {
    if (accept_begin(reader->parser))
      open_blocks++;
    else
      parse_reset(reader);
  }
  if (reader->edge_count == 1)
    reader->block->clock = reader->edges[0];
  parse_statement(reader);
  while (open_blocks-- > 0)
    if (!vl_accept_word(reader->parser, "end"))
      refuse(reader, "a statement that ignores the asynchronous reset after ");
}

static void parse_event(Reader *reader) {
  Parser *parser = reader->parser;
  bool falls = vl_accept_word(parser, "negedge");
  if (falls || vl_accept_word(parser, "posedge")) {
    if (reader->edge_count > MAX_RESETS)
      refuse(reader, "more than four edges after ");
    Literal signal = parse_condition(reader, true);
    reader->edges[reader->edge_count++] = falls ? vl_inverse(signal) : signal;
    return;
  }
  int width = vl_parse_expression(parser)->width;
  if (!vl_is_drivable(parser))
    refuse(reader, "an event that is no net after ");
  parser->values.count = 0;
  vl_push_value(parser, width);
  for (int at = 0; at < width; at++)
    vl_bit_use(parser, parser->values.items[at])->listed_in = parser->block_number;
  reader->lists_levels = true;
}

static void parse_events(Reader *reader) {
  Parser *parser = reader->parser;
  if (vl_accept_word(parser, "always_comb") || vl_accept_word(parser, "always_latch"))
    return;
  vl_advance(parser);
  if (!vl_accept(parser, '@'))
    refuse(reader, "no \"@\" after ");
  bool has_brackets = vl_accept(parser, '(');
  if (!vl_accept(parser, '*')) {
    do
      parse_event(reader);
    while (has_brackets && (vl_accept(parser, ',') || vl_accept_word(parser, "or")));
  }
  if (has_brackets)
    vl_expect(parser, ')', "\"or\" or \")\"");
  if (reader->lists_levels && reader->edge_count > 0)
    refuse(reader, "both edges and levels after ");
}

void vl_parse_always(Parser *parser) {
  parser->module->has_always = true;
  AlwaysBlock *block = vl_block_create(parser);
  Reader *reader = MEM_NEW(block, Reader);
  *reader = (Reader){parser, block, parser->token->word, .reset = NO_RESET};
  parse_events(reader);
  parse_body(reader);
  /* A simulator would hold a value where gates would not. */
  for (int index = 0; index < reader->unlisted.count; index++) {
    int bit = reader->unlisted.items[index];
    if (vl_bit_use(parser, bit)->block != parser->block_number)
      vl_behavioural_at(parser, block->place, "an always block that reads, but does not wait for, ",
                        vl_wire_of(parser->module, bit)->name);
  }
  vl_block_finish(block);
}
