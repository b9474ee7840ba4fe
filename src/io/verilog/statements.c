/* Continuous assignments, gate primitives and instances. */
#include "parser.h"

#include <string.h>

typedef enum { SHAPE_INPUTS, SHAPE_OUTPUTS, SHAPE_THREE_STATE, SHAPE_SWITCH, SHAPE_PULL } Shape;

typedef struct {
  const char *name;
  Shape shape;
  int kind; /* of a three-state gate: what it does to its data */
  bool enabled_low;
} Primitive;

static const Primitive primitives[] = {
    {"and", SHAPE_INPUTS, GATE_AND, false},        {"nand", SHAPE_INPUTS, GATE_NAND, false},
    {"or", SHAPE_INPUTS, GATE_OR, false},          {"nor", SHAPE_INPUTS, GATE_NOR, false},
    {"xor", SHAPE_INPUTS, GATE_XOR, false},        {"xnor", SHAPE_INPUTS, GATE_XNOR, false},
    {"buf", SHAPE_OUTPUTS, GATE_BUF, false},       {"not", SHAPE_OUTPUTS, GATE_NOT, false},
    {"bufif0", SHAPE_THREE_STATE, GATE_BUF, true}, {"bufif1", SHAPE_THREE_STATE, GATE_BUF, false},
    {"notif0", SHAPE_THREE_STATE, GATE_NOT, true}, {"notif1", SHAPE_THREE_STATE, GATE_NOT, false},
    {"tran", SHAPE_SWITCH, GATE_BUF, false},       {"pulldown", SHAPE_PULL, GATE_PULL_DOWN, false},
    {"pullup", SHAPE_PULL, GATE_PULL_UP, false},
};

bool vl_is_drivable(const Parser *parser) {
  for (int index = 0; index < parser->nodes.count; index++) {
    const Node *node = &parser->nodes.items[index];
    if (node->kind != NODE_NET && node->kind != NODE_JOIN &&
        (node->kind != NODE_REPEAT || node->detail != 1))
      return false;
  }
  return true;
}

void vl_parse_assigned_value(Parser *parser) {
  int width = parser->values.count;
  int first_operator_bit = parser->module->bit_end;
  (void)vl_parse_expression(parser);
  vl_push_value(parser, width);
  for (int offset = 0; offset < width; offset++) {
    int to = parser->values.items[offset];
    int from = parser->values.items[width + offset];
    vl_add_join(parser, to, from);
    if (from >= first_operator_bit)
      vl_wire_of(parser->module, from)->assigned_to = to;
  }
  parser->values.count = 0;
}

/* Follows a "(". Only full strengths are plain logic; the others are behavioural keywords. */
static bool accept_strengths(Parser *parser) {
  for (int index = 0; index < 2; index++) {
    if (!vl_accept(parser, KEY_STRONG) && !vl_accept(parser, KEY_SUPPLY0) &&
        !vl_accept(parser, KEY_SUPPLY1)) {
      if (index == 0)
        return false;
      vl_expected(parser, "a drive strength");
    }
    vl_expect(parser, index == 0 ? ',' : ')', index == 0 ? "\",\"" : "\")\"");
  }
  return true;
}

void vl_parse_assign(Parser *parser) {
  vl_advance(parser);
  if (vl_accept(parser, '(') && !accept_strengths(parser))
    vl_expected(parser, "a drive strength");
  (void)vl_skip_hash(parser);
  do {
    int width = vl_parse_expression(parser)->width;
    vl_expect(parser, '=', "\"=\"");
    if (!vl_is_drivable(parser))
      vl_reject(parser, "E266", "only nets can be assigned to");
    parser->values.count = 0;
    vl_push_value(parser, width);
    vl_parse_assigned_value(parser);
  } while (vl_accept(parser, ','));
}

static int parse_instance_name(Parser *parser) {
  int name = vl_expect_name(parser, "the name of an instance");
  Symbol *symbol = vl_symbol(parser, name);
  if (symbol->is_instance)
    vl_reject(parser, "E267", "there are two instances named \"%s\"",
              vl_text(parser->source, name));
  symbol->is_instance = true;
  return name;
}

/* Leaves `width` bits on the value stack for each terminal, and returns how many there are. */
static int parse_terminals(Parser *parser, const Primitive *primitive, int width) {
  parser->values.count = 0;
  for (int count = 1;; count++) {
    const Node *root = vl_parse_expression(parser);
    bool is_last = !vl_accept(parser, ',');
    if (is_last)
      vl_expect(parser, ')', "\",\" or \")\"");
    bool is_output = count == 1 || primitive->shape == SHAPE_SWITCH ||
                     (primitive->shape == SHAPE_OUTPUTS && !is_last);
    if (is_output && !vl_is_drivable(parser))
      vl_reject(parser, "E268", "the output of \"%s\" must be a net", primitive->name);
    int given = root->is_unsized ? 1 : root->width;
    if (given != width && given != 1)
      vl_reject(parser, "E269", "terminal %d of \"%s\" has %d bits, but takes %d", count,
                primitive->name, given, width);
    vl_push_value(parser, given);
    vl_spend(parser, width - given);
    for (int shared = parser->values.items[parser->values.count - 1]; given < width; given++)
      LIST_PUSH(parser, parser->values, shared);
    if (is_last)
      return count;
  }
}

/* The gate that drives the first terminal is added last. */
static void add_primitive(Parser *parser, const Primitive *primitive, int *bits, int count) {
  int kind = primitive->kind;
  switch (primitive->shape) {
  case SHAPE_INPUTS:
  case SHAPE_PULL:
    vl_add_gate(parser, kind, bits[0], bits + 1, count - 1);
    break;
  case SHAPE_OUTPUTS:
    for (int output = count - 2; output >= 0; output--)
      vl_add_gate(parser, kind, bits[output], &bits[count - 1], 1);
    break;
  case SHAPE_THREE_STATE:
    if (kind == GATE_NOT)
      bits[1] = vl_add_gate(parser, GATE_NOT, NO_BIT, &bits[1], 1);
    if (primitive->enabled_low)
      bits[2] = vl_add_gate(parser, GATE_NOT, NO_BIT, &bits[2], 1);
    vl_add_gate(parser, GATE_THREE_STATE, bits[0], bits + 1, 2);
    break;
  case SHAPE_SWITCH:
    vl_add_join(parser, bits[0], bits[1]);
    parser->module->joins.items[parser->module->joins.count - 1].is_switch = true;
    break;
  }
}

static int element_name(Parser *parser, int name, Range array, int element) {
  if (!array.given)
    return name;
  parser->name.count = 0;
  vl_append(parser, &parser->name, vl_text(parser->source, name));
  vl_append_index(parser, &parser->name, array, element);
  return names_add(parser->source->words, parser->name.items);
}

static void parse_gate(Parser *parser, const Primitive *primitive, bool is_open) {
  Place place = parser->token->place;
  int name = !is_open && parser->token->kind == TOKEN_NAME ? parse_instance_name(parser) : NO_NAME;
  Range array = name != NO_NAME ? vl_parse_range(parser) : (Range){0};
  if (!is_open)
    vl_expect(parser, '(', "\"(\"");
  int width = range_width(array);
  int count = parse_terminals(parser, primitive, width);
  int needed = primitive->shape == SHAPE_THREE_STATE ? 3 : primitive->shape == SHAPE_PULL ? 1 : 2;
  bool is_fixed = primitive->shape >= SHAPE_THREE_STATE;
  if (count < needed || (is_fixed && count > needed))
    vl_reject(parser, "E270", "\"%s\" takes %s%d terminal%s, but has %d", primitive->name,
              is_fixed ? "" : "at least ", needed, needed == 1 ? "" : "s", count);
  if (count - 1 > MAX_FANIN)
    vl_reject(parser, "E412", "a gate may have at most %d inputs, or as many outputs", MAX_FANIN);
  for (int element = 0; element < width; element++) {
    parser->terminals.count = 0;
    for (int terminal = 0; terminal < count; terminal++)
      LIST_PUSH(parser, parser->terminals, parser->values.items[terminal * width + element]);
    add_primitive(parser, primitive, parser->terminals.items, count);
    if (primitive->shape == SHAPE_SWITCH)
      continue;
    Item *gate = &parser->module->items.items[parser->module->items.count - 1];
    gate->name = element_name(parser, name, array, element);
    gate->place = place;
  }
}

/* Follows a "(". A pull must be weaker than a gate. */
static bool accept_pull_strengths(Parser *parser) {
  int count = 0;
  while (vl_accept_word(parser, "pull0") || vl_accept_word(parser, "pull1") ||
         vl_accept_word(parser, "weak0") || vl_accept_word(parser, "weak1")) {
    count++;
    if (!vl_accept(parser, ','))
      break;
  }
  if (count > 0)
    vl_expect(parser, ')', "\")\"");
  else if (parser->token->kind == KEY_STRONG || parser->token->kind == KEY_SUPPLY0 ||
           parser->token->kind == KEY_SUPPLY1)
    vl_behavioural(parser, "a pull of the strength ", parser->token->word);
  return count > 0;
}

void vl_parse_gates(Parser *parser) {
  const Primitive *primitive = primitives;
  while (strcmp(primitive->name, vl_text(parser->source, parser->token->word)) != 0)
    primitive++;
  vl_advance(parser);
  bool is_open =
      vl_accept(parser, '(') &&
      !(primitive->shape == SHAPE_PULL ? accept_pull_strengths(parser) : accept_strengths(parser));
  if (!is_open)
    (void)vl_skip_hash(parser);
  parse_gate(parser, primitive, is_open);
  while (vl_accept(parser, ','))
    parse_gate(parser, primitive, false);
}

static void parse_connection(Parser *parser, bool by_name) {
  Module *module = parser->module;
  Connection connection = {NO_NAME, .padding = NO_BIT, .is_drivable = true};
  if (by_name != (parser->token->kind == '.'))
    vl_expected(parser, by_name ? "\".\" and the name of a pin" : "a connection by position");
  if (vl_accept(parser, '.')) {
    connection.pin = vl_expect_name(parser, "the name of a pin");
    vl_expect(parser, '(', "\"(\"");
  }
  if (parser->token->kind != ')' && parser->token->kind != ',') {
    const Node *root = vl_parse_expression(parser);
    parser->values.count = 0;
    vl_push_value(parser, root->width);
    connection.first = module->bits.count;
    connection.width = root->width;
    connection.is_drivable = vl_is_drivable(parser);
    if (root->kind == NODE_NUMBER)
      connection.padding = vl_padding(root, parser->values.items[0], root->is_signed);
    for (int offset = 0; offset < root->width; offset++)
      LIST_PUSH(module, module->bits, parser->values.items[offset]);
  }
  if (by_name)
    vl_expect(parser, ')', "\")\"");
  LIST_PUSH(module, module->connections, connection);
}

/* A value that names anything would mean nothing in the netlist that we write. */
static void parse_parameters(Parser *parser, Item *item) {
  item->sets_parameters = vl_accept(parser, '#');
  if (item->sets_parameters && parser->token->kind != '(')
    vl_skip_group(parser);
  else if (item->sets_parameters)
    item->parameters = vl_quote_group(parser);
}

void vl_parse_instances(Parser *parser) {
  Module *module = parser->module;
  Item item = {.master = parser->token->word, .place = parser->token->place};
  if (module->mentions.count == 0 ||
      module->mentions.items[module->mentions.count - 1] != item.master)
    LIST_PUSH(module, module->mentions, item.master);
  vl_advance(parser);
  parse_parameters(parser, &item);
  for (;;) {
    /* An instance of a user-defined primitive needs no name. */
    item.name = parser->token->kind == '(' ? NO_NAME : parse_instance_name(parser);
    item.array = vl_parse_range(parser);
    vl_expect(parser, '(', "\"(\"");
    item.first = module->connections.count;
    bool by_name = parser->token->kind == '.';
    if (parser->token->kind != ')') {
      do
        parse_connection(parser, by_name);
      while (vl_accept(parser, ','));
    }
    vl_expect(parser, ')', "\",\" or \")\"");
    item.count = module->connections.count - item.first;
    LIST_PUSH(module, module->items, item);
    if (!vl_accept(parser, ','))
      return;
    item.place = parser->token->place;
  }
}
