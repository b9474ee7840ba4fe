/* Module headers, and the declarations of ports, nets and parameters. */
#include "parser.h"

#include <stdlib.h>

/* What the names of one declaration share. */
typedef struct {
  int direction;
  int type; /* a keyword, or 0 */
  int pull; /* the gate that the type puts on each bit, or 0 */
  bool is_signed;
  Range range;
} Declaration;

static void parse_bounds(void *argument) {
  Parser *parser = argument;
  vl_advance(parser);
  int left = vl_parse_integer(parser);
  vl_expect(parser, ':', "\":\"");
  int right = vl_parse_integer(parser);
  vl_expect(parser, ']', "\"]\"");
  if (llabs((long long)left - right) >= MAX_BUS_WIDTH)
    vl_reject(parser, "E217", "the range [%d:%d] is too wide; the most is %d bits", left, right,
              MAX_BUS_WIDTH);
  parser->range = (Range){true, left, right};
}

/* Parsing goes on after a bad range, because a black box needs only the directions of its ports. */
Range vl_parse_range(Parser *parser) {
  int depth = parser->lexer->depth;
  parser->range = (Range){0};
  if (parser->token->kind == '[' && !vl_attempt(parser, parse_bounds, true)) {
    vl_skip_to_depth(parser, depth);
    parser->module->has_unknown_widths = true;
  }
  return parser->range;
}

Wire *vl_add_wire(Parser *parser, int name, Range range) {
  Module *module = parser->module;
  vl_spend(parser, range_width(range));
  if (name != NO_NAME) {
    Symbol *symbol = vl_symbol(parser, name);
    symbol->kind = SYMBOL_WIRE;
    symbol->value = module->wires.count;
  }
  LIST_PUSH(module, module->wires,
            (Wire){name, range, module->bit_end, NO_DIRECTION, NO_BIT, false});
  module->bit_end += range_width(range);
  return &module->wires.items[module->wires.count - 1];
}

static int direction_of(int keyword) {
  return keyword == KEY_INPUT    ? PORT_INPUT
         : keyword == KEY_OUTPUT ? PORT_OUTPUT
         : keyword == KEY_INOUT  ? PORT_INOUT
                                 : NO_DIRECTION;
}

static Declaration parse_declaration_start(Parser *parser) {
  Declaration declaration = {.direction = direction_of(parser->token->kind)};
  if (declaration.direction != NO_DIRECTION)
    vl_advance(parser);
  int kind = parser->token->kind;
  if (kind == KEY_PULLED_WIRE)
    declaration.pull = vl_at_word(parser, "tri0")   ? GATE_PULL_DOWN
                       : vl_at_word(parser, "tri1") ? GATE_PULL_UP
                                                    : GATE_KEEPER;
  if (declaration.pull || kind == KEY_WIRE || kind == KEY_REG || kind == KEY_SUPPLY0 ||
      kind == KEY_SUPPLY1) {
    declaration.type = kind;
    vl_advance(parser);
  }
  if (declaration.pull == GATE_KEEPER && parser->token->kind == '(') /* the size of its charge */
    vl_skip_group(parser);
  if (kind == KEY_WIRE)
    (void)vl_accept(parser, KEY_REG); /* "wire logic" */
  (void)vl_accept(parser, KEY_VECTORED);
  declaration.is_signed = vl_accept(parser, KEY_SIGNED);
  declaration.range = vl_parse_range(parser);
  (void)vl_skip_hash(parser);
  return declaration;
}

/* A name may be declared twice, as a port and as a net. */
static Wire *declare_wire(Parser *parser, int name, const Declaration *declaration) {
  const char *text = vl_text(parser->source, name);
  Symbol symbol = *vl_symbol(parser, name);
  if (symbol.kind != SYMBOL_FREE && symbol.kind != SYMBOL_WIRE)
    vl_reject(parser, "E218", "\"%s\" is already a parameter", text);
  Range range = declaration->range;
  Wire *wire = symbol.kind == SYMBOL_WIRE ? &parser->module->wires.items[symbol.value]
                                          : vl_add_wire(parser, name, range);
  if (wire->range.left != range.left || wire->range.right != range.right)
    vl_reject(parser, "E219", "\"%s\" was declared, or used, with another range before this line",
              text);
  wire->range.given |= range.given;
  wire->is_signed |= declaration->is_signed;
  if (declaration->direction == NO_DIRECTION)
    return wire;
  if (!symbol.in_header)
    vl_reject(parser, "E220",
              "\"%s\" is declared as a port, but is not in the module's list of ports", text);
  if (wire->direction != NO_DIRECTION && wire->direction != declaration->direction)
    vl_reject(parser, "E221", "port \"%s\" is declared with two directions", text);
  wire->direction = declaration->direction;
  return wire;
}

static void declare(Parser *parser, int name, const Declaration *declaration) {
  Wire wire = *declare_wire(parser, name, declaration);
  int width = range_width(wire.range);
  if (declaration->type == KEY_SUPPLY0 || declaration->type == KEY_SUPPLY1)
    for (int offset = 0; offset < width; offset++)
      vl_add_join(parser, wire.first_bit + offset,
                  declaration->type == KEY_SUPPLY1 ? BIT_1 : BIT_0);
  for (int offset = 0; declaration->pull && offset < width; offset++)
    vl_add_gate(parser, declaration->pull, wire.first_bit + offset, NULL, 0);
  if (parser->token->kind == '[')
    vl_behavioural(parser, "the array ", name);
  parser->module->is_sequential |= parser->module->is_primitive && declaration->type == KEY_REG;
  if (parser->module->is_primitive && vl_accept(parser, '=')) {
    (void)vl_parse_expression(parser); /* a chip starts in any state */
    return;
  }
  if (parser->token->kind == '=' && declaration->type == KEY_REG)
    vl_behavioural(parser, "an initial value for ", name);
  if (!vl_accept(parser, '='))
    return;
  parser->values.count = 0;
  for (int offset = 0; offset < width; offset++)
    LIST_PUSH(parser, parser->values, wire.first_bit + offset);
  vl_parse_assigned_value(parser);
}

void vl_parse_declaration(Parser *parser) {
  Declaration declaration = parse_declaration_start(parser);
  do
    declare(parser, vl_expect_name(parser, "the name of a net"), &declaration);
  while (vl_accept(parser, ','));
}

static void parse_parameter_value(void *parser) {
  (void)vl_parse_integer(parser);
}

/* A value that is no integer, such as a string, matters only if the parameter is used. */
static void parse_parameter(Parser *parser, SymbolKind kind) {
  if (parser->token->kind == KEY_BEHAVIOURAL) /* a type */
    vl_advance(parser);
  bool is_signed = vl_accept(parser, KEY_SIGNED);
  int width = parser->token->kind == '[' ? range_width(vl_parse_range(parser)) : 0;
  int name = vl_expect_name(parser, "the name of a parameter");
  if (parser->token->kind == TOKEN_NAME) /* that was a type */
    name = vl_expect_name(parser, "the name of a parameter");
  vl_expect(parser, '=', "\"=\"");
  int depth = parser->lexer->depth;
  bool has_value = vl_attempt(parser, parse_parameter_value, false);
  int value = has_value ? parser->nodes.items[parser->nodes.count - 1].value : 0;
  if (width > 0 && (value < 0 || (width < 32 && value >> (width - is_signed) != 0)))
    has_value = false;
  vl_skip_to_depth(parser, depth);
  while (parser->token->kind != ',' && parser->token->kind != ';' && parser->token->kind != ')') {
    has_value = false;
    vl_skip_group(parser);
  }
  Symbol *symbol = vl_symbol(parser, name);
  if (symbol->kind != SYMBOL_FREE)
    vl_reject(parser, "E222", "\"%s\" is declared twice", vl_text(parser->source, name));
  symbol->kind = (uint8_t)kind;
  symbol->has_value = has_value;
  symbol->value = value;
}

void vl_parse_parameters(Parser *parser) {
  SymbolKind kind = SYMBOL_PARAMETER;
  do {
    if (vl_accept(parser, KEY_LOCALPARAM))
      kind = SYMBOL_LOCAL_PARAMETER;
    else if (vl_accept(parser, KEY_PARAMETER))
      kind = SYMBOL_PARAMETER;
    parse_parameter(parser, kind);
  } while (vl_accept(parser, ','));
}

static void add_port_part(Parser *parser, int name) {
  vl_symbol(parser, name)->in_header = true;
  LIST_PUSH(parser, parser->port_parts, (PortPart){parser->module->ports.count - 1, name});
}

/* Either "a", or ".a(b)" or ".a({b, c})", as Design Compiler writes a port that it has split. */
static int parse_port(Parser *parser) {
  Module *module = parser->module;
  bool renamed = vl_accept(parser, '.');
  Place place = parser->token->place;
  int name = vl_expect_name(parser, "the name of a port");
  if (vl_symbol(parser, name)->is_port)
    vl_reject(parser, "E223", "port \"%s\" is listed twice", vl_text(parser->source, name));
  vl_symbol(parser, name)->is_port = true;
  LIST_PUSH(module, module->ports,
            (ModulePort){.name = name, .direction = NO_DIRECTION, .place = place});
  if (!renamed) {
    add_port_part(parser, name);
    return name;
  }
  vl_expect(parser, '(', "\"(\"");
  bool joined = vl_accept(parser, '{');
  do
    add_port_part(parser, vl_expect_name(parser, "the name of a net"));
  while (joined && vl_accept(parser, ','));
  if (joined)
    vl_expect(parser, '}', "\",\" or \"}\"");
  vl_expect(parser, ')', "\")\"");
  return name;
}

void vl_parse_header(Parser *parser) {
  if (vl_accept(parser, '#')) {
    vl_expect(parser, '(', "\"(\"");
    if (parser->token->kind != ')')
      vl_parse_parameters(parser);
    vl_expect(parser, ')', "\",\" or \")\"");
  }
  if (vl_accept(parser, '(') && !vl_accept(parser, ')')) {
    Declaration declaration = {.direction = NO_DIRECTION};
    do {
      if (direction_of(parser->token->kind) != NO_DIRECTION)
        declaration = parse_declaration_start(parser);
      int name = parse_port(parser);
      if (declaration.direction != NO_DIRECTION)
        declare(parser, name, &declaration);
    } while (vl_accept(parser, ','));
    vl_expect(parser, ')', "\",\" or \")\"");
  }
  parser->module->has_header = true;
  vl_expect(parser, ';', "\";\"");
}

static void extend_port(Parser *parser, ModulePort *port, const Wire *wire) {
  Module *module = parser->module;
  int width = range_width(wire->range);
  if (port->direction == NO_DIRECTION) {
    *port = (ModulePort){port->name, wire->direction, wire->range, module->bits.count, port->place};
  } else {
    port->range = (Range){true, range_width(port->range) + width - 1, 0};
    port->direction = port->direction == wire->direction ? port->direction : PORT_INOUT;
  }
  vl_spend(parser, width);
  for (int offset = 0; offset < width; offset++)
    LIST_PUSH(module, module->bits, wire->first_bit + offset);
}

void vl_finish_ports(void *argument) {
  Parser *parser = argument;
  Module *module = parser->module;
  for (int index = 0; index < parser->port_parts.count; index++) {
    PortPart part = parser->port_parts.items[index];
    ModulePort *port = &module->ports.items[part.port];
    const Symbol *symbol = vl_symbol(parser, part.name);
    const Wire *wire = symbol->kind == SYMBOL_WIRE ? &module->wires.items[symbol->value] : NULL;
    if (wire && wire->direction != NO_DIRECTION) {
      extend_port(parser, port, wire);
    } else if (!module->problem) {
      parser->lexer->previous = port->place;
      vl_reject(parser, "E224", "port \"%s\" is not declared as an input, output or inout",
                vl_text(parser->source, part.name));
    }
  }
}
