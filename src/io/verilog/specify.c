/* Specify blocks. Only the nets that their timing checks drive matter to the logic. */
#include "parser.h"

/* Of $setuphold and $recrem, the first two arguments are the signals, and these their copies. */
enum { FIRST_DELAYED = 7, ARGUMENTS = 9 };

typedef struct {
  int first_bit;
  int width; /* 0 if the argument names no net */
} Run;

/* Takes a name, and any one index. */
static Run parse_net(Parser *parser) {
  int name = vl_expect_name(parser, "the name of a net");
  const Symbol *symbol = vl_symbol(parser, name);
  if (symbol->kind != SYMBOL_FREE && symbol->kind != SYMBOL_WIRE)
    return (Run){0};
  Wire wire = symbol->kind == SYMBOL_WIRE ? parser->module->wires.items[symbol->value]
                                          : *vl_add_wire(parser, name, (Range){0});
  if (!vl_accept(parser, '['))
    return (Run){wire.first_bit, range_width(wire.range)};
  int64_t offset = (int64_t)vl_parse_integer(parser) - wire.range.left;
  offset = wire.range.left > wire.range.right ? -offset : offset;
  bool fits = parser->token->kind == ']' && offset >= 0 && offset < range_width(wire.range);
  return fits ? (Run){wire.first_bit + (int)offset, 1} : (Run){0};
}

/* Takes an argument, and returns the first net in it if `wanted`. */
static Run parse_argument(Parser *parser, bool wanted) {
  int depth = parser->lexer->depth;
  Run run = {0};
  while (!vl_at_module_boundary(parser) && parser->token->kind != ';' &&
         (parser->lexer->depth > depth ||
          (parser->token->kind != ',' && parser->token->kind != ')'))) {
    if (vl_accept_word(parser, "edge")) {
      vl_skip_group(parser);
    } else if (wanted && parser->token->kind == TOKEN_NAME && !vl_at_word(parser, "posedge") &&
               !vl_at_word(parser, "negedge")) {
      run = parse_net(parser);
      wanted = false;
    } else {
      vl_advance(parser);
    }
  }
  return run;
}

static void parse_check(Parser *parser) {
  Run runs[ARGUMENTS] = {{0}};
  vl_expect(parser, '(', "\"(\"");
  int index = 0;
  do
    runs[index] = parse_argument(parser, index < 2 || index >= FIRST_DELAYED);
  while (++index < ARGUMENTS && vl_accept(parser, ','));
  for (int signal = 0; signal < 2; signal++) {
    Run source = runs[signal];
    Run delayed = runs[FIRST_DELAYED + signal];
    vl_spend(parser, delayed.width);
    for (int bit = 0; delayed.width == source.width && bit < source.width; bit++)
      LIST_PUSH(
          parser, parser->delayed_nets,
          (Join){delayed.first_bit + bit, source.first_bit + bit, parser->lexer->previous, false});
  }
}

void vl_parse_specify(Parser *parser) {
  parser->module->has_specify = true;
  while (parser->token->kind != KEY_ENDSPECIFY && !vl_at_module_boundary(parser)) {
    if (vl_accept_word(parser, "$setuphold") || vl_accept_word(parser, "$recrem"))
      parse_check(parser);
    else
      vl_advance(parser);
  }
  vl_expect(parser, KEY_ENDSPECIFY, "\"endspecify\"");
}

/* A module with nothing but timing stays empty, and so a black box. */
void vl_join_delayed_nets(Parser *parser) {
  Module *module = parser->module;
  if (vl_module_is_empty(module))
    return;
  for (int index = 0; index < parser->delayed_nets.count; index++)
    LIST_PUSH(module, module->joins, parser->delayed_nets.items[index]);
}
