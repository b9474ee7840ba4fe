#include "lexer.h"

#include <assert.h>
#include <string.h>
#include <strings.h>

typedef struct {
  const char *text;
  int kind;
} Spelling;

static const struct {
  const char *words;
  int kind;
} keyword_groups[] = {
    {"module macromodule", KEY_MODULE},
    {"endmodule", KEY_ENDMODULE},
    {"primitive", KEY_PRIMITIVE},
    {"endprimitive", KEY_ENDPRIMITIVE},
    {"input", KEY_INPUT},
    {"output", KEY_OUTPUT},
    {"inout", KEY_INOUT},
    {"wire tri uwire", KEY_WIRE},
    {"reg logic", KEY_REG},
    {"supply0", KEY_SUPPLY0},
    {"supply1", KEY_SUPPLY1},
    {"signed", KEY_SIGNED},
    {"vectored scalared", KEY_VECTORED},
    {"strong0 strong1", KEY_STRONG},
    {"assign", KEY_ASSIGN},
    {"parameter", KEY_PARAMETER},
    {"localparam", KEY_LOCALPARAM},
    {"defparam", KEY_DEFPARAM},
    {"specparam", KEY_SPECPARAM},
    {"specify", KEY_SPECIFY},
    {"endspecify", KEY_ENDSPECIFY},
    {"buf not and nand or nor xor xnor bufif0 bufif1 notif0 notif1 pullup pulldown", KEY_GATE},
    {"tran", KEY_TRAN},
    {"tri0 tri1 trireg", KEY_PULLED_WIRE},
    {"always always_comb always_ff always_latch", KEY_ALWAYS},
    {"initial function task generate genvar for if case "
     "begin integer real realtime time event nmos pmos cmos rnmos rpmos rcmos rtran tranif0 "
     "tranif1 rtranif0 rtranif1 triand trior wand wor weak0 "
     "weak1 pull0 pull1 highz0 highz1",
     KEY_BEHAVIOURAL},
};

/* Each comes before any that it starts with. */
static const Spelling operators[] = {
    {"===", TOKEN_EQUAL},         {"!==", TOKEN_UNEQUAL}, {"<<<", TOKEN_RARE_OPERATOR},
    {">>>", TOKEN_RARE_OPERATOR}, {"~^", TOKEN_XNOR},     {"^~", TOKEN_XNOR},
    {"~&", TOKEN_NAND},           {"~|", TOKEN_NOR},      {"&&", TOKEN_BOTH},
    {"||", TOKEN_EITHER},         {"==", TOKEN_EQUAL},    {"!=", TOKEN_UNEQUAL},
    {"<=", TOKEN_AT_MOST},        {">=", TOKEN_AT_LEAST}, {"<<", TOKEN_SHIFT_LEFT},
    {">>", TOKEN_SHIFT_RIGHT},    {"**", TOKEN_POWER},    {"+:", TOKEN_UPWARDS},
    {"-:", TOKEN_DOWNWARDS},
};

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

size_t vl_name_length(const char *text) {
  size_t length = 0;
  while (is_letter(text[length]) || is_digit(text[length]) || text[length] == '$')
    length++;
  return length;
}

const char *vl_string_end(const char *text) {
  for (text++; *text && *text != '"'; text++)
    text += text[0] == '\\' && text[1];
  return text + (*text == '"');
}

const char *vl_terminated(Lexer *lexer, const char *text, size_t length) {
  lexer->text.items =
      mem_reserve(lexer, lexer->text.items, &lexer->text.capacity, (int64_t)length + 1, 1);
  memcpy(lexer->text.items, text, length);
  lexer->text.items[length] = '\0';
  return lexer->text.items;
}

static int add_word(Lexer *lexer, const char *text, size_t length) {
  return names_add(lexer->words, vl_terminated(lexer, text, length));
}

Lexer *vl_lexer_create(void *owner, Runtime *runtime, Names *words, void *path_owner) {
  assert(names_count(words) == 0);
  Lexer *lexer = MEM_NEW(owner, Lexer);
  lexer->runtime = runtime;
  lexer->words = words;
  lexer->path_owner = path_owner;
  lexer->macro_names = names_create(lexer);
  for (size_t group = 0; group < sizeof keyword_groups / sizeof *keyword_groups; group++) {
    for (const char *text = keyword_groups[group].words; *text; text += strspn(text, " ")) {
      size_t length = vl_name_length(text);
      add_word(lexer, text, length);
      LIST_PUSH(lexer, lexer->keyword_kinds, keyword_groups[group].kind);
      text += length;
    }
  }
  for (int code = 0; code < ASCII_SIZE; code++)
    lexer->punctuation_words[code] = add_word(lexer, &(char){(char)code}, 1);
  return lexer;
}

void vl_push_file(Lexer *lexer, const char *path) {
  FileReader *file = file_open_at_most(lexer, path, MAX_DESIGN_FILE_MB);
  lexer->inputs[lexer->input_count++] = (LexerInput){file, mem_string(lexer->path_owner, path), ""};
}

bool vl_next_line(Lexer *lexer) {
  LexerInput *input = vl_input(lexer);
  const char *line = input->file ? file_read_line(input->file) : NULL;
  input->rest = line ? line : "";
  if (input->file)
    lexer->place = (Place){input->path, file_line_number(input->file)};
  if (line)
    lexer->expanded = 0;
  return line != NULL;
}

/* Returns false at the end of the outermost file. */
static bool refill(Lexer *lexer) {
  if (vl_next_line(lexer))
    return true;
  if (lexer->input_count == 1)
    return false;
  mem_free(vl_input(lexer)->file);
  lexer->input_count--;
  const LexerInput *input = vl_input(lexer);
  if (input->file)
    lexer->place = (Place){input->path, file_line_number(input->file)};
  return true;
}

/* Skips a comment or an attribute, whose opening is next. */
static void skip_enclosed(Lexer *lexer, bool is_attribute) {
  LexerInput *input = vl_input(lexer);
  Place start = lexer->place;
  input->rest += 2;
  for (;;) {
    const char *at = input->rest + strcspn(input->rest, is_attribute ? "*\"" : "*");
    if (at[0] == '*' && at[1] == (is_attribute ? ')' : '/')) {
      input->rest = at + 2;
      return;
    }
    runtime_poll(lexer->runtime);
    if (*at)
      input->rest = *at == '"' ? vl_string_end(at) : at + 1;
    else if (!vl_next_line(lexer))
      fail_at(start.path, start.line, "E253", "this %s is never closed; is the file truncated?",
              is_attribute ? "attribute" : "comment");
  }
}

/* Returns false at the end of the file. */
static bool skip_to_token(Lexer *lexer) {
  for (;;) {
    runtime_poll(lexer->runtime);
    LexerInput *input = vl_input(lexer);
    while (*input->rest == ' ' || (*input->rest >= '\t' && *input->rest <= '\r'))
      input->rest++;
    const char *at = input->rest;
    if (!*at || (at[0] == '/' && at[1] == '/')) {
      if (!refill(lexer))
        return false;
    } else if (at[0] == '/' && at[1] == '*') {
      skip_enclosed(lexer, false);
    } else if (at[0] == '(' && at[1] == '*' && at[2 + strspn(at + 2, BLANKS)] != ')') {
      skip_enclosed(lexer, true);
    } else if (*at != '`' || !vl_directive(lexer)) {
      return true;
    }
  }
}

/* Each scan_ function sets the token's kind, and returns the end of its text. */

static const char *scan_number(Token *token, const char *at) {
  at += strspn(at, "0123456789_");
  token->kind = *at == '.' || is_letter(*at) ? TOKEN_OTHER : TOKEN_DECIMAL;
  at += *at == '.';
  at += vl_name_length(at);
  if ((at[-1] == 'e' || at[-1] == 'E') && (*at == '-' || *at == '+'))
    at += 1 + vl_name_length(at + 1);
  return at;
}

static const char *scan_based(Token *token, const char *at) {
  const char *base = at + 1 + (at[1] == 's' || at[1] == 'S');
  token->kind = *base && strchr("bodhBODH", *base) ? TOKEN_BASED : '\'';
  if (token->kind != TOKEN_BASED)
    return at + 1;
  at = base + 1 + strspn(base + 1, BLANKS);
  while (is_letter(*at) || is_digit(*at) || *at == '?')
    at++;
  return at;
}

static const char *scan_punctuation(Lexer *lexer, const char *at) {
  unsigned char code = (unsigned char)*at;
  if (code < ' ' || code == '\x7f')
    fail_at(lexer->place.path, lexer->place.line, "E88",
            "this is a binary file, not text: it has the control character 0x%02x", code);
  if (code >= ASCII_SIZE) {
    lexer->token.kind = TOKEN_OTHER;
    while ((unsigned char)*at >= ASCII_SIZE)
      at++;
    return at;
  }
  lexer->token.kind = code;
  if (strchr("(),.;[]", code))
    return at + 1;
  for (size_t i = 0; i < sizeof operators / sizeof *operators; i++) {
    size_t length = strlen(operators[i].text);
    if (strncmp(at, operators[i].text, length) == 0) {
      lexer->token.kind = operators[i].kind;
      return at + length;
    }
  }
  return at + 1;
}

static const char *scan_token(Lexer *lexer, const char *at) {
  Token *token = &lexer->token;
  if (is_letter(*at) || *at == '$' || *at == '`') {
    token->kind = *at == '$' ? TOKEN_OTHER : *at == '`' ? TOKEN_MACRO : TOKEN_NAME;
    return at + 1 + vl_name_length(at + 1);
  }
  if (*at == '\\' && (unsigned char)at[1] > ' ') {
    token->kind = TOKEN_NAME;
    while ((unsigned char)*at > ' ')
      at++;
    return at;
  }
  if (*at == '"') {
    token->kind = TOKEN_OTHER;
    return vl_string_end(at);
  }
  if (is_digit(*at))
    return scan_number(token, at);
  return *at == '\'' ? scan_based(token, at) : scan_punctuation(lexer, at);
}

static void name_token(Lexer *lexer, const char *start, const char *end) {
  Token *token = &lexer->token;
  if (token->kind < ASCII_SIZE) {
    token->word = lexer->punctuation_words[token->kind];
    return;
  }
  bool escaped = *start == '\\';
  if (token->kind == TOKEN_NAME && end - start - escaped > MAX_NAME_LENGTH)
    fail_at(lexer->place.path, lexer->place.line, "E410", "a name is longer than %d characters",
            MAX_NAME_LENGTH);
  token->word = add_word(lexer, start + escaped, (size_t)(end - start) - escaped);
  if (!escaped && token->word < lexer->keyword_kinds.count &&
      (lexer->system_verilog || strcmp(lexer->text.items, "logic") != 0))
    token->kind = lexer->keyword_kinds.items[token->word];
}

static void end_file(Lexer *lexer) {
  if (lexer->conditionals.count > 0) {
    Place place = lexer->conditionals.items[lexer->conditionals.count - 1].place;
    fail_at(place.path, place.line, "E254", "this `ifdef has no `endif; is the file truncated?");
  }
  lexer->token = (Token){TOKEN_END, lexer->punctuation_words[0], lexer->place};
}

void vl_lexer_advance(Lexer *lexer) {
  int kind = lexer->token.kind;
  lexer->depth += (kind == '(' || kind == '[' || kind == '{');
  lexer->depth -= (kind == ')' || kind == ']' || kind == '}');
  lexer->previous = lexer->token.place;
  do {
    if (!skip_to_token(lexer)) {
      end_file(lexer);
      return;
    }
    lexer->start = vl_input(lexer)->rest;
    vl_input(lexer)->rest = scan_token(lexer, lexer->start);
  } while (!vl_active(lexer));
  lexer->token.place = lexer->place;
  name_token(lexer, lexer->start, vl_input(lexer)->rest);
}

void vl_lexer_open(Lexer *lexer, const char *path) {
  if (lexer->input_count > 0)
    mem_free(lexer->inputs[0].file);
  lexer->input_count = 0;
  lexer->has_directives = lexer->in_cell = false;
  lexer->system_verilog = file_has_extension(path, ".sv");
  vl_push_file(lexer, path);
  lexer->token = (Token){.place = {vl_input(lexer)->path, 1}};
  vl_lexer_advance(lexer);
}

const char *vl_lexer_foreign_format(Lexer *lexer) {
  static const struct {
    const char *start;
    const char *format;
  } signs[] = {
      {"input(", "a .bench netlist (use read_bench)"},
      {"input (", "a .bench netlist (use read_bench)"},
      {"output(", "a .bench netlist (use read_bench)"},
      {"library ieee", "a VHDL file"},
      {"entity", "a VHDL file"},
      {"--", "a VHDL file"},
      {"library", "a Liberty library (use read_liberty)"},
      {"stil", "a STIL file (use read_patterns)"},
      {".model", "a BLIF file"},
      {"(edif", "an EDIF file"},
      {"{", "a JSON file"},
  };
  const char *text = lexer->start;
  while (*text == '#' || !*text) {
    runtime_poll(lexer->runtime);
    if (!vl_next_line(lexer))
      return NULL;
    text = vl_input(lexer)->rest + strspn(vl_input(lexer)->rest, BLANKS);
  }
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
    if (strncasecmp(text, signs[i].start, strlen(signs[i].start)) == 0)
      return signs[i].format;
  return NULL;
}
