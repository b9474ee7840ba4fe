/* What the statements of an always block come to: for each bit that they assign, a value and when
 * it is assigned. Gates are made at once, and those that turn out not to be needed are swept away.
 */
#ifndef LCPSH_VERILOG_ALWAYS_BLOCK_H
#define LCPSH_VERILOG_ALWAYS_BLOCK_H

#include "parser.h"

enum { MAX_RESETS = 3, NO_LINK = -1, NO_GUARD = -1 };

/* A bit or its inverse, so that a cell's polarity can take the place of an inverter. */
typedef struct {
  int bit;
  bool inverted;
} Literal;

/* A branch. They are numbered in the order of the text, from 0 for the whole block. */
typedef struct {
  int parent;
  int sibling; /* of an "else": the branch before it */
  Literal condition;
  Literal taken; /* its condition and those of all around it */
  bool is_open;
} Guard;

/* A stack of branches, of which none is inside another. */
typedef struct {
  int guard;
  int below;
  Literal any_taken;
} Link;

typedef struct {
  int bit;
  int value;
  int link; /* the branches that assign it */
  bool is_blocking;
  int reset_values[MAX_RESETS]; /* NO_BIT where a reset leaves it alone */
} Target;

typedef struct {
  Parser *parser;
  Place place;
  Literal clock; /* its bit is NO_BIT if the block waits for levels */
  Literal resets[MAX_RESETS];
  int reset_count;
  LIST(Guard) guards;
  int guard; /* the present one */
  LIST(Link) links;
  LIST(Target) targets;
  Names *gate_keys; /* so that bits share their gates */
  IntList gate_outputs;
  int first_item; /* these three are the module's counts before the block */
  int first_join;
  int first_bit;
} AlwaysBlock;

static inline Literal vl_inverse(Literal literal) {
  return (Literal){literal.bit, !literal.inverted};
}

AlwaysBlock *vl_block_create(Parser *parser);

/* Adds the flip-flops, latches and joins to the module, and frees the block. */
void vl_block_finish(AlwaysBlock *block);

/* Valid until the next call. */
BitUse *vl_bit_use(Parser *parser, int bit);

/* Opens a branch inside the present one, and returns it. */
int vl_open_branch(AlwaysBlock *block, Literal condition, int sibling);
void vl_close_branch(AlwaysBlock *block);

/* The bit's target, which is made if it is new. Valid until the next call. */
Target *vl_target(AlwaysBlock *block, int bit);

/* What reading a bit gives here, after any blocking assignments. */
int vl_read_bit(AlwaysBlock *block, int bit);

/* Has a statement that runs before this one assigned to it, or might it have? */
bool vl_may_be_assigned(const AlwaysBlock *block, const Target *target);

void vl_assign_bit(AlwaysBlock *block, Target *target, int value);

#endif
