/* The text of a user-defined primitive. */
#include "parser.h"

#include <ctype.h>
#include <string.h>

/* Which of 0 and 1 a symbol takes in, as bits 0 and 1; or -1 if it is no level. */
static int levels_of(char symbol) {
  static const char symbols[] = "x01?b";
  static const int levels[] = {0, 1, 2, 3, 3};
  const char *found = symbol ? strchr(symbols, symbol) : NULL;
  return found ? levels[found - symbols] : -1;
}

/* Takes an edge from `*text`, and returns the levels that it can end in if it comes from the other
 * of 0 and 1; or -1 if there is no edge. */
static int take_edge(const char **text) {
  const char *at = *text;
  if (*at && strchr("rpfn*", *at)) {
    ++*text;
    return *at == '*' ? 3 : *at == 'r' || *at == 'p' ? 2 : 1;
  }
  if (*at != '(' || levels_of(at[1]) < 0 || levels_of(at[2]) < 0 || at[3] != ')')
    return -1;
  *text += strlen("(01)");
  int from = levels_of(at[1]);
  return levels_of(at[2]) & ((from & 1) << 1 | from >> 1);
}

/* Symbols need no space between them, so the tokens mean nothing. */
static const char *take_row_text(Parser *parser) {
  parser->name.count = 0;
  vl_append(parser, &parser->name, "");
  while (parser->token->kind != ';' && !vl_at_word(parser, "endtable") &&
         !vl_at_module_boundary(parser)) {
    vl_append(parser, &parser->name, vl_text(parser->source, parser->token->word));
    vl_advance(parser);
  }
  vl_expect(parser, ';', "\";\"");
  for (char *symbol = parser->name.items; *symbol; symbol++)
    *symbol = (char)tolower((unsigned char)*symbol);
  return parser->name.items;
}

static noreturn void refuse_row(Parser *parser, const char *cause) {
  vl_reject(parser, "E501", "this row of the table %s", cause);
}

/* Takes the text up to the first colon. Returns whether the row can apply to 0s and 1s. */
static bool take_inputs(Parser *parser, const char **text, TableRow *row) {
  bool is_binary = true;
  bool has_edge = false;
  int port = 1;
  for (; **text && **text != ':'; port++) {
    unsigned input = port <= MAX_TABLE_INPUTS ? 1U << port : 0;
    int levels = take_edge(text);
    if (levels >= 0 && (has_edge || !parser->module->is_sequential))
      refuse_row(parser, has_edge ? "has two edges" : "has an edge, but the output is no reg");
    if (levels >= 0) {
      has_edge = true;
      row->edge = (uint16_t)input;
    } else {
      levels = levels_of(*(*text)++);
    }
    if (levels < 0)
      refuse_row(parser, "has a symbol that is no level or edge");
    is_binary &= levels != 0;
    row->fixed |= (uint16_t)(levels != 3 ? input : 0);
    row->values |= (uint16_t)(levels == 2 ? input : 0);
  }
  if (port != parser->module->ports.count)
    refuse_row(parser, "does not have one symbol for each input");
  return is_binary;
}

static void parse_row(Parser *parser) {
  Module *module = parser->module;
  const char *text = take_row_text(parser);
  TableRow row = {0};
  bool is_binary = take_inputs(parser, &text, &row);
  int states = 3;
  if (module->is_sequential) {
    states = *text ? levels_of(text[1]) : -1;
    text += states < 0 ? 0 : 2;
  }
  if (states < 0 || strlen(text) != 2 || *text != ':' ||
      !strchr(module->is_sequential ? "01x-" : "01x", text[1]))
    refuse_row(parser, module->is_sequential ? "must end like \": ? : 0\", with the state and the "
                                               "next state"
                                             : "must end like \": 0\", as the output is no reg");
  row.states = (uint8_t)states;
  row.output = text[1];
  if (is_binary && states != 0)
    LIST_PUSH(module, module->rows, row);
}

static void check_ports(Parser *parser) {
  const Module *module = parser->module;
  bool is_sound = module->ports.count >= 2;
  for (int port = 0; port < module->ports.count; port++) {
    const Symbol *symbol = vl_symbol(parser, module->ports.items[port].name);
    const Wire *wire = symbol->kind == SYMBOL_WIRE ? &module->wires.items[symbol->value] : NULL;
    is_sound &=
        wire && !wire->range.given && wire->direction == (port == 0 ? PORT_OUTPUT : PORT_INPUT);
  }
  if (!is_sound)
    vl_reject(parser, "E502", "a primitive must have one output and then inputs, each of one bit");
}

void vl_parse_primitive(void *argument) {
  Parser *parser = argument;
  vl_parse_header(parser);
  while (!vl_accept_word(parser, "table")) {
    int kind = parser->token->kind;
    if (vl_at_word(parser, "initial")) { /* a chip starts in any state */
      vl_skip_past(parser, ';', "\";\"");
      continue;
    }
    if (kind != KEY_INPUT && kind != KEY_OUTPUT && kind != KEY_REG)
      vl_expected(parser, "a declaration or \"table\"");
    vl_parse_declaration(parser);
    vl_expect(parser, ';', "\",\" or \";\"");
  }
  check_ports(parser);
  for (int count = 1; !vl_accept_word(parser, "endtable"); count++) {
    parse_row(parser);
    if (count > MAX_TABLE_ROWS)
      vl_reject(parser, "E503", "a table may have at most %d rows", MAX_TABLE_ROWS);
  }
  if (parser->token->kind != KEY_ENDPRIMITIVE)
    vl_expected(parser, "\"endprimitive\"");
}
