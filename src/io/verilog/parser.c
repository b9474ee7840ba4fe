/* Files and modules, and recovery from a module that cannot be read. */
#include "parser.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { SHOWN_WORD = 60 };

void vl_advance(Parser *parser) {
  Module *module = parser->module;
  if (module) {
    module->digest = (module->digest ^ (uint64_t)parser->token->word) * UINT64_C(0x100000001b3);
    if (parser->keeps_words)
      LIST_PUSH(module, module->words, parser->token->word);
  }
  vl_lexer_advance(parser->lexer);
}

bool vl_accept(Parser *parser, int kind) {
  if (parser->token->kind != kind)
    return false;
  vl_advance(parser);
  return true;
}

bool vl_at_word(const Parser *parser, const char *word) {
  return strcmp(vl_text(parser->source, parser->token->word), word) == 0;
}

bool vl_accept_word(Parser *parser, const char *word) {
  return vl_at_word(parser, word) && vl_accept(parser, parser->token->kind);
}

static noreturn void give_up(Parser *parser, bool behavioural, Place place, const char *id,
                             const char *cause) {
  parser->rejected = true;
  parser->behavioural = behavioural;
  parser->rejected_at = place;
  fail(ERROR_FORMAT, id, "%s", cause);
}

noreturn void vl_reject(Parser *parser, const char *id, const char *format, ...) {
  char cause[ERROR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  give_up(parser, false, parser->lexer->previous, id, cause);
}

noreturn void vl_behavioural_at(Parser *parser, Place place, const char *what, int word) {
  char cause[ERROR_MESSAGE_SIZE];
  (void)snprintf(cause, sizeof cause, "%s\"%.*s\"", what, SHOWN_WORD,
                 vl_text(parser->source, word));
  give_up(parser, true, place, "E4", cause);
}

noreturn void vl_behavioural(Parser *parser, const char *what, int word) {
  vl_behavioural_at(parser, parser->token->place, what, word);
}

/* Blames the line on which something is missing, rather than the next one that has a token. */
noreturn void vl_expected(Parser *parser, const char *what) {
  const Token *token = parser->token;
  const char *text = vl_text(parser->source, token->word);
  if (token->kind == TOKEN_END)
    fail_at(token->place.path, token->place.line, "E90",
            "expected %s, but the file ends; is it truncated?", what);
  if (token->kind == KEY_BEHAVIOURAL)
    vl_behavioural(parser, "", token->word);
  if (token->kind == TOKEN_MACRO) {
    parser->lexer->previous = token->place;
    vl_reject(parser, "E258",
              "the macro %.*s is not defined, or takes arguments, which are not supported",
              SHOWN_WORD, text);
  }
  vl_reject(parser, "E91", "expected %s, but found \"%.*s\"", what, SHOWN_WORD, text);
}

void vl_expect(Parser *parser, int kind, const char *what) {
  if (!vl_accept(parser, kind))
    vl_expected(parser, what);
}

int vl_expect_name(Parser *parser, const char *what) {
  int name = parser->token->word;
  vl_expect(parser, TOKEN_NAME, what);
  return name;
}

bool vl_attempt(Parser *parser, void (*body)(void *parser), bool record) {
  Error error;
  if (error_guard(&error, body, parser))
    return true;
  if (!parser->rejected)
    fail_again(&error);
  parser->rejected = false;
  Module *module = parser->module;
  if (record && !module->problem) {
    module->problem = mem_string(module, error.message);
    module->problem_id = error.id;
    module->problem_place = parser->rejected_at;
    module->behavioural = parser->behavioural;
  }
  return false;
}

bool vl_at_module_boundary(const Parser *parser) {
  int kind = parser->token->kind;
  return kind == TOKEN_END || kind == KEY_MODULE || kind == KEY_ENDMODULE ||
         kind == KEY_PRIMITIVE || kind == KEY_ENDPRIMITIVE;
}

void vl_skip_to_depth(Parser *parser, int depth) {
  while (parser->lexer->depth > depth) {
    if (vl_at_module_boundary(parser) || parser->token->kind == ';')
      vl_expected(parser, "a closing bracket");
    vl_advance(parser);
  }
}

void vl_skip_group(Parser *parser) {
  if (vl_at_module_boundary(parser))
    vl_expected(parser, "\";\"");
  int depth = parser->lexer->depth;
  vl_advance(parser);
  vl_skip_to_depth(parser, depth);
}

int vl_quote_group(Parser *parser) {
  Lexer *lexer = parser->lexer;
  NameBuffer text = {0};
  bool is_literal = true;
  int depth = lexer->depth;
  int before = 0;
  do {
    int kind = parser->token->kind;
    is_literal &= kind < TOKEN_NAME || (kind == TOKEN_NAME && before == '.') ||
                  (kind >= TOKEN_DECIMAL && kind <= TOKEN_OTHER);
    vl_append(parser, &text, before == ',' ? " " : "");
    vl_append(parser, &text, names_text(lexer->words, parser->token->word));
    before = kind;
    vl_advance(parser);
  } while (lexer->depth > depth && !vl_at_module_boundary(parser));
  vl_skip_to_depth(parser, depth);
  int word = is_literal ? 1 + names_add(lexer->words, text.items) : 0;
  mem_free(text.items);
  return word;
}

bool vl_skip_hash(Parser *parser) {
  if (!vl_accept(parser, '#'))
    return false;
  vl_skip_group(parser);
  return true;
}

Symbol *vl_symbol(Parser *parser, int name) {
  while (parser->symbols.count <= name)
    LIST_PUSH(parser, parser->symbols, (Symbol){0});
  Symbol *symbol = &parser->symbols.items[name];
  if (symbol->module != parser->module_number)
    *symbol = (Symbol){.module = parser->module_number};
  return symbol;
}

void vl_spend(Parser *parser, int64_t bits) {
  parser->spent += bits;
  Place place = parser->lexer->previous;
  if (parser->spent > MAX_NETS_AND_PINS)
    fail_at(place.path, place.line, "E259",
            "the netlist is too large: its nets and connections have over %d million bits",
            MAX_NETS_AND_PINS / 1000000);
}

static void parse_defparam(Parser *parser) {
  do {
    vl_advance(parser);
    int name = NO_NAME;
    do {
      name = vl_expect_name(parser, "the name of a parameter");
      if (parser->token->kind == '[')
        vl_skip_group(parser);
    } while (vl_accept(parser, '.'));
    names_add(parser->source->defparams, vl_text(parser->source, name));
    vl_expect(parser, '=', "\"=\"");
    while (parser->token->kind != ',' && parser->token->kind != ';')
      vl_skip_group(parser);
  } while (parser->token->kind == ',');
}

void vl_skip_past(Parser *parser, int kind, const char *what) {
  while (parser->token->kind != kind && !vl_at_module_boundary(parser))
    vl_advance(parser);
  vl_expect(parser, kind, what);
}

static void parse_statement(Parser *parser) {
  switch (parser->token->kind) {
  case TOKEN_NAME:
    vl_parse_instances(parser);
    break;
  case KEY_GATE:
  case KEY_TRAN:
    vl_parse_gates(parser);
    break;
  case KEY_ALWAYS:
    vl_parse_always(parser);
    return;
  case KEY_INPUT:
  case KEY_OUTPUT:
  case KEY_INOUT:
  case KEY_WIRE:
  case KEY_PULLED_WIRE:
  case KEY_REG:
  case KEY_SUPPLY0:
  case KEY_SUPPLY1:
    vl_parse_declaration(parser);
    break;
  case KEY_ASSIGN:
    vl_parse_assign(parser);
    break;
  case KEY_PARAMETER:
  case KEY_LOCALPARAM:
    vl_parse_parameters(parser);
    break;
  case KEY_DEFPARAM:
    parse_defparam(parser);
    break;
  case KEY_SPECPARAM:
    vl_skip_past(parser, ';', "\";\"");
    return;
  case KEY_SPECIFY:
    vl_parse_specify(parser);
    return;
  case ';':
    break;
  default:
    parser->lexer->previous = parser->token->place;
    vl_expected(parser, "a declaration, an instance or \"endmodule\"");
  }
  vl_expect(parser, ';', "\",\" or \";\"");
}

static void parse_module_text(void *argument) {
  Parser *parser = argument;
  vl_parse_header(parser);
  parser->keeps_words = strcmp(vl_text(parser->source, parser->module->name), "dff") == 0;
  while (parser->token->kind != KEY_ENDMODULE) {
    parser->module->in_celldefine |= parser->lexer->in_cell;
    parse_statement(parser);
  }
  vl_join_delayed_nets(parser);
}

static void blame_keyword(void *argument) {
  Parser *parser = argument;
  parser->module->problem = NULL;
  vl_behavioural(parser, "", parser->token->word);
}

/* What looked like a mistake may be good Verilog of a kind that only behavioural modules have. */
static void skip_rest_of_module(Parser *parser) {
  Module *module = parser->module;
  while (!vl_at_module_boundary(parser)) {
    Token token = *parser->token;
    module->has_always |= token.kind == KEY_ALWAYS;
    module->has_specify |= token.kind == KEY_SPECIFY;
    if (token.kind == KEY_BEHAVIOURAL && !module->behavioural && !module->has_always &&
        !module->is_primitive)
      (void)vl_attempt(parser, blame_keyword, true);
    vl_advance(parser);
    if (token.kind == TOKEN_NAME &&
        (parser->token->kind == TOKEN_NAME || parser->token->kind == '#'))
      LIST_PUSH(module, module->mentions, token.word);
  }
  if (module->has_always && !module->behavioural) {
    module->behavioural = true;
    module->problem = mem_join(
        module, mem_join(module, "\"always\", and text that is not understood (", module->problem),
        ")");
  }
}

/* The same text twice is harmless, as when two netlists each bring a copy of a cell. */
static void register_module(Source *source, Module *module) {
  Module *first = vl_find_module(source, module->name);
  if (!first) {
    LIST_PUSH(source, source->modules, module);
    while (source->module_of.count <= module->name)
      LIST_PUSH(source, source->module_of, 0);
    source->module_of.items[module->name] = source->modules.count;
  } else if (first->digest != module->digest) {
    first->redefined_at = module->place;
  }
}

static void parse_module(Parser *parser) {
  bool is_primitive = parser->token->kind == KEY_PRIMITIVE;
  bool in_cell = parser->lexer->in_cell;
  Place place = parser->token->place;
  vl_advance(parser);
  if (parser->token->kind != TOKEN_NAME)
    fail_at(place.path, place.line, "E260", "expected the name of a module%s",
            parser->token->kind == TOKEN_END ? ", but the file ends; is it truncated?" : "");
  Module *module = MEM_NEW(parser->source, Module);
  *module = (Module){.name = parser->token->word,
                     .place = place,
                     .bit_end = FIRST_BIT,
                     .is_primitive = is_primitive,
                     .in_celldefine = in_cell};
  parser->module = module;
  parser->module_number++;
  parser->port_parts.count = parser->delayed_nets.count = parser->bit_uses.count = 0;
  parser->in_target = false;
  parser->lexer->depth = 0;
  vl_advance(parser);
  if (!vl_attempt(parser, is_primitive ? vl_parse_primitive : parse_module_text, true))
    skip_rest_of_module(parser);
  parser->keeps_words = false;
  (void)vl_attempt(parser, vl_finish_ports, true);
  parser->module = NULL;
  place = parser->token->place;
  if (!vl_accept(parser, is_primitive ? KEY_ENDPRIMITIVE : KEY_ENDMODULE))
    fail_at(place.path, place.line, "E261", "module \"%s\" of line %ld has no end%s",
            vl_text(parser->source, module->name), module->place.line,
            parser->token->kind == TOKEN_END ? "; is the file truncated?" : " before this line");
  if (vl_accept(parser, ':'))
    vl_advance(parser);
  register_module(parser->source, module);
}

static noreturn void refuse_stray_token(Parser *parser, bool is_first) {
  Token token = *parser->token;
  const char *format = is_first ? vl_lexer_foreign_format(parser->lexer) : NULL;
  if (format)
    fail_at(token.place.path, token.place.line, "E262", "this is %s, not a Verilog netlist",
            format);
  fail_at(token.place.path, token.place.line, "E263", "expected \"module\", but found \"%.*s\"%s",
          SHOWN_WORD, vl_text(parser->source, token.word),
          token.kind == TOKEN_MACRO ? ", which is no known directive or macro"
          : is_first                ? "; is this a Verilog file?"
                                    : "");
}

static void parse_file(Parser *parser, const char *path) {
  vl_lexer_open(parser->lexer, path);
  if (parser->token->kind == TOKEN_END && !parser->lexer->has_directives)
    fail_at(path, parser->token->place.line, "E264", "the file is empty: it has no module");
  for (bool is_first = true; parser->token->kind != TOKEN_END; is_first = false) {
    if (parser->token->kind == KEY_MODULE || parser->token->kind == KEY_PRIMITIVE)
      parse_module(parser);
    else if (!vl_accept(parser, ';'))
      refuse_stray_token(parser, is_first);
  }
}

Source *vl_parse(void *owner, Runtime *runtime, const VerilogOptions *options, void *path_owner) {
  Source *source = MEM_NEW(owner, Source);
  source->words = names_create(source);
  source->defparams = names_create(source);
  Parser *parser = MEM_NEW(source, Parser);
  parser->source = source;
  parser->lexer = vl_lexer_create(parser, runtime, source->words, path_owner);
  parser->token = &parser->lexer->token;
  for (int file = 0; file < options->path_count; file++)
    parse_file(parser, options->paths[file]);
  if (source->modules.count == 0)
    fail_at(parser->token->place.path, parser->token->place.line, "E265", "the file has no module");
  mem_free(parser);
  return source;
}
