/* What the parts of the parser share.
 *
 * A problem inside a module does not stop the parse, because the module may never be used. It is
 * kept with the module, and the rest of the module is skipped. */
#ifndef LCPSH_VERILOG_PARSER_H
#define LCPSH_VERILOG_PARSER_H

#include "lexer.h"
#include "source.h"

typedef enum { SYMBOL_FREE, SYMBOL_WIRE, SYMBOL_PARAMETER, SYMBOL_LOCAL_PARAMETER } SymbolKind;

/* What a word means in the current module. */
typedef struct {
  int module; /* the number, from 1, of the module that the rest is about */
  int value;  /* the index of a wire, or the value of a parameter */
  uint8_t kind;
  bool has_value;
  bool is_used; /* a parameter */
  bool is_instance;
  bool is_port;
  bool in_header; /* it is a wire of some port */
} Symbol;

/* A node's kind is one of these, or the token of a binary operator, or '?'. */
enum { NODE_NET = -8, NODE_NUMBER, NODE_PARAMETER, NODE_UNARY, NODE_JOIN, NODE_REPEAT };

/* An expression is its nodes in postfix order. */
typedef struct {
  int kind;
  int detail; /* a net's first bit, a number's first digit, a unary operator or a repeat count */
  int word;   /* of an operator or a name */
  int operands[3];
  int operand_count;
  int width; /* its own */
  bool is_signed;
  bool is_unsized;
  bool has_value; /* it is a constant that fits `value` */
  int value;
  int wanted; /* the width that its context gives it */
  bool extends_sign;
  bool inverted; /* it stands in for a "~" above it */
} Node;

/* Is each bit of its value made from the same bit of its operands? */
static inline bool vl_is_bitwise(const Node *node) {
  int kind = node->kind;
  return kind == '&' || kind == '|' || kind == '^' || kind == TOKEN_XNOR || kind == '?' ||
         (kind == NODE_UNARY && node->detail == '~');
}

/* An operator that waits for its operands, or an open bracket. */
typedef struct {
  int kind;
  int word;       /* of an operator, or of the name before a "[" */
  int precedence; /* 0 for a bracket */
  int detail;     /* a unary operator or a repeat count */
  int separator;  /* the last token to have divided a bracket, or 0 */
} Pending;

/* A wire that is a port, or a part of one. */
typedef struct {
  int port;
  int name;
} PortPart;

/* What the always blocks of a module have made of one bit. */
typedef struct {
  int block;     /* the number, from 1, of the block that assigns it */
  int target;    /* its place in that block's list */
  int listed_in; /* the last block to wait for it */
} BitUse;

typedef struct {
  Source *source;
  Lexer *lexer;
  const Token *token;
  Module *module;
  int module_number;
  LIST(Symbol) symbols;
  LIST(PortPart) port_parts;
  bool keeps_words;
  bool rejected;    /* the failure under way is the module's problem, not the file's */
  bool behavioural; /* and it is of this kind */
  Place rejected_at;
  int64_t spent; /* bits made so far, in all modules */

  LIST(Node) nodes;
  IntList roots; /* of the subexpressions that no operator has taken yet */
  LIST(Pending) pending;
  IntList digits;
  IntList values;    /* a stack of the bits of expressions */
  Range range;       /* the one last parsed */
  IntList terminals; /* of one gate */
  NameBuffer name;

  LIST(Join) delayed_nets; /* of the module's timing checks */
  LIST(BitUse) bit_uses;
  int block_number;
  bool in_target; /* "<=" ends the expression */
} Parser;

/* parser.c */

void vl_advance(Parser *parser);
bool vl_accept(Parser *parser, int kind);

/* For keywords that only some statements have, and so have no kind of their own. */
bool vl_at_word(const Parser *parser, const char *word);
bool vl_accept_word(Parser *parser, const char *word);

bool vl_at_module_boundary(const Parser *parser);

/* Takes tokens up to and including one of this kind. */
void vl_skip_past(Parser *parser, int kind, const char *what);

void vl_expect(Parser *parser, int kind, const char *what);
int vl_expect_name(Parser *parser, const char *what);
noreturn void vl_expected(Parser *parser, const char *what);

/* Gives up on the module because of a mistake, on the line of the last token taken. */
noreturn void vl_reject(Parser *parser, const char *id, const char *format, ...) PRINTF_LIKE(3, 4);

/* Gives up on it because it has something that is not a gate: `what`, and the word in quotes. */
noreturn void vl_behavioural(Parser *parser, const char *what, int word);
noreturn void vl_behavioural_at(Parser *parser, Place place, const char *what, int word);

/* Runs body(parser). Returns false if it gave up on the module, and then records why, if `record`.
 */
bool vl_attempt(Parser *parser, void (*body)(void *parser), bool record);

/* Takes tokens until only `depth` brackets are open. */
void vl_skip_to_depth(Parser *parser, int depth);

/* Takes the current token, and if it opens a bracket all up to the closing one. */
void vl_skip_group(Parser *parser);

/* Takes a delay or a list of parameter values, if one is next. */
bool vl_skip_hash(Parser *parser);

/* Passes a group in brackets. Returns 1 + the word for its text, or 0 unless it has only literals
 * and the names of parameters. */
int vl_quote_group(Parser *parser);

/* Valid until the next call. */
Symbol *vl_symbol(Parser *parser, int name);

/* Counts bits against the bound on the size of the source. */
void vl_spend(Parser *parser, int64_t bits);

/* declarations.c */

void vl_parse_header(Parser *parser);
void vl_parse_declaration(Parser *parser);
void vl_parse_parameters(Parser *parser);
void vl_finish_ports(void *argument); /* the parser, for vl_attempt() */

/* Takes a range, if one is next. */
Range vl_parse_range(Parser *parser);

/* The result is valid until the next wire is added. */
Wire *vl_add_wire(Parser *parser, int name, Range range);

/* statements.c */

void vl_parse_assign(Parser *parser);
void vl_parse_gates(Parser *parser);
void vl_parse_instances(Parser *parser);

/* Is the last expression only nets, so that it can be driven? */
bool vl_is_drivable(const Parser *parser);

/* Parses an expression, and assigns it to the bits that are on the value stack, which it empties.
 */
void vl_parse_assigned_value(Parser *parser);

/* always.c */
void vl_parse_always(Parser *parser);

/* primitive.c. Takes all of a primitive between its name and its end. */
void vl_parse_primitive(void *argument); /* the parser, for vl_attempt() */

/* specify.c */

void vl_parse_specify(Parser *parser);

/* At the end of a module, joins each net that a timing check delays to its source. */
void vl_join_delayed_nets(Parser *parser);

/* expression.c and number.c */

/* Replaces `nodes` by the next expression, and returns its root. */
const Node *vl_parse_expression(Parser *parser);

int vl_parse_integer(Parser *parser);

/* Takes a number, and adds its bits to `digits`. */
Node vl_parse_number(Parser *parser);

/* logic.c */

/* Pushes `width` bits for the expression in `nodes`, and makes gates for its operators. */
void vl_push_value(Parser *parser, int width);

/* The bit that extends a value to the left. */
int vl_padding(const Node *node, int leftmost, bool extends_sign);

/* Adds a gate, and returns its output, which is a new wire if `output` is NO_BIT. */
int vl_add_gate(Parser *parser, int gate, int output, const int *inputs, int count);

void vl_add_join(Parser *parser, int to, int from);

#endif
