/* Verilog's tokens, with comments and attributes dropped and compiler directives obeyed. Any text
 * has tokens, so that the parser can skip what it does not understand. */
#ifndef LCPSH_VERILOG_LEXER_H
#define LCPSH_VERILOG_LEXER_H

#include "lcpsh/base/file.h"
#include "lcpsh/base/input_limits.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/design/circuit.h"

/* Any other token is its own punctuation character. */
enum {
  TOKEN_END = 0,
  TOKEN_NAME = 256,
  TOKEN_DECIMAL,
  TOKEN_BASED, /* such as 'hff; a size before it is a token of its own */
  TOKEN_OTHER, /* a string, a real number, a system function or a character outside ASCII */
  TOKEN_MACRO, /* one that is not defined, or that takes arguments */
  TOKEN_XNOR,
  TOKEN_NAND,
  TOKEN_NOR,
  TOKEN_BOTH,
  TOKEN_EITHER,
  TOKEN_EQUAL,
  TOKEN_UNEQUAL,
  TOKEN_AT_MOST,
  TOKEN_AT_LEAST,
  TOKEN_SHIFT_LEFT,
  TOKEN_SHIFT_RIGHT,
  TOKEN_POWER,
  TOKEN_UPWARDS,
  TOKEN_DOWNWARDS,
  TOKEN_RARE_OPERATOR,
  KEY_MODULE,
  KEY_ENDMODULE,
  KEY_PRIMITIVE,
  KEY_ENDPRIMITIVE,
  KEY_INPUT,
  KEY_OUTPUT,
  KEY_INOUT,
  KEY_WIRE,
  KEY_REG,
  KEY_SUPPLY0,
  KEY_SUPPLY1,
  KEY_SIGNED,
  KEY_VECTORED,
  KEY_STRONG,
  KEY_ASSIGN,
  KEY_PARAMETER,
  KEY_LOCALPARAM,
  KEY_DEFPARAM,
  KEY_SPECPARAM,
  KEY_SPECIFY,
  KEY_ENDSPECIFY,
  KEY_GATE,
  KEY_TRAN,
  KEY_PULLED_WIRE,
  KEY_ALWAYS,
  KEY_BEHAVIOURAL /* any that has no place in a netlist of gates */
};

typedef struct {
  int kind;
  int word; /* its text, without an escape, as a number in the lexer's `words` */
  Place place;
} Token;

typedef struct {
  FileReader *file; /* NULL for the text of a macro */
  const char *path;
  const char *rest; /* of the current line */
} LexerInput;

typedef struct {
  Place place;
  bool active;
  bool settled; /* no later branch can be taken */
} Conditional;

typedef struct {
  const char *text; /* NULL if it is not defined */
  bool has_arguments;
} Macro;

enum { ASCII_SIZE = 128 };

typedef struct {
  Runtime *runtime;
  void *path_owner;
  Names *words;
  Token token;
  Place previous; /* of the token before */
  int depth;      /* the brackets that are open before the token */

  LexerInput inputs[MAX_DIRECTIVE_NESTING];
  int input_count;
  const char *start; /* the token's text, and the rest of its line */
  Place place;       /* of the line being read */
  bool system_verilog;
  IntList keyword_kinds; /* the keywords are the first words */
  int punctuation_words[ASCII_SIZE];
  LIST(char) text;

  Names *macro_names;
  LIST(Macro) macros;
  LIST(Conditional) conditionals;
  size_t expanded; /* the bytes that macros have added to this line */
  int includes;
  bool has_directives; /* the file has had one */
  bool in_cell;        /* after its `celldefine */
} Lexer;

/* `words` must be empty. The paths in places belong to `path_owner`. */
Lexer *vl_lexer_create(void *owner, Runtime *runtime, Names *words, void *path_owner);

/* Starts on a file, with its first token. Macros last from one file to the next. */
void vl_lexer_open(Lexer *lexer, const char *path);

void vl_lexer_advance(Lexer *lexer);

/* What a file that starts with the current token is, if not Verilog; or NULL. Nothing more can be
 * read afterwards. */
const char *vl_lexer_foreign_format(Lexer *lexer);

/* Between lexer.c and directives.c. */

static inline LexerInput *vl_input(Lexer *lexer) {
  return &lexer->inputs[lexer->input_count - 1];
}

static inline bool vl_active(const Lexer *lexer) {
  int count = lexer->conditionals.count;
  return count == 0 || lexer->conditionals.items[count - 1].active;
}

void vl_push_file(Lexer *lexer, const char *path);

/* Moves to the next line of the current input. Returns false if it has none. */
bool vl_next_line(Lexer *lexer);

size_t vl_name_length(const char *text);

/* The end of the string that starts at `text`, or of the line if it is not closed. */
const char *vl_string_end(const char *text);

/* A copy that lasts until the next call. */
const char *vl_terminated(Lexer *lexer, const char *text, size_t length);

/* Obeys the directive, or starts on the macro, whose "`" is next. Returns false, having read
 * nothing, for a macro that cannot be expanded. */
bool vl_directive(Lexer *lexer);

#endif
