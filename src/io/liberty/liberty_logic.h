/* What a Liberty cell does. */
#ifndef LCPSH_LIBERTY_LOGIC_H
#define LCPSH_LIBERTY_LOGIC_H

#include "lcpsh/base/error.h"
#include "lcpsh/design/cell_assemble.h"
#include "liberty_syntax.h"

/* Where a pin is declared. */
typedef struct {
  const Statement *group;  /* a pin, pg_pin, bus or bundle */
  const Statement *member; /* the pin group for it inside a bus or bundle; may be NULL */
  int position;            /* in the bus or bundle, from the left */
  int width;               /* of that; 0 for a pin on its own */
} PinSource;

/* The group that gives the pin this attribute, if any does. */
static inline const Statement *pin_holder(PinSource source, const char *kind) {
  return source.member && statement_attribute(source.member, kind) ? source.member : source.group;
}

static inline const char *pin_text(PinSource source, const char *kind) {
  return statement_text(pin_holder(source, kind), kind);
}

/* Fills in the kind, the functions and the pins' uses of a type that has its pins, or else marks it
 * unsupported. */
void liberty_read_logic(CellType *type, const Statement *cell, const PinSource *sources);

/* Between the files that do that. */

/* Adjacent pins, or stored bits. */
typedef struct {
  int first;
  int width;
} Span;

typedef struct {
  TermKind kind; /* TERM_PIN or TERM_STATE */
  Span span;
  bool inverted;
} Meaning;

typedef struct {
  CellType *type;
  const Statement *cell;
  const PinSource *sources;
  Names *names; /* all that functions may name */
  LIST(Meaning) meanings;
  StoredBits bits;
  int position; /* of the bit that is being read: what it takes of a name that has `width` bits */
  int width;
  int chain_end; /* the stored bit that a pin on its own takes of a bank; or -1 */
} Reading;

/* liberty_names.c */

/* Makes the cell unsupported. The first reason counts. */
void liberty_give_up(Reading *reading, const char *format, ...) PRINTF_LIKE(2, 3);

/* Of several meanings of a name, the first counts. `inverse` may be NULL. */
void liberty_name_pins(Reading *reading, PinDirection direction);
void liberty_name_states(Reading *reading, const char *state, const char *inverse, Span bits);
void liberty_name_internal_pins(Reading *reading);

/* The pins that a name stands for; none if it is NULL or anything else. */
Span liberty_find_pins(const Reading *reading, const char *name);

/* An attribute's function, which may read any output. Absent if there is none, or after giving up.
 */
Function liberty_function(Reading *reading, const Statement *group, const char *kind);

/* liberty_clock_gate.c. The latch is left in the type's own functions. */

/* The first input for which the attribute is true, or -1. */
int liberty_marked_input(const Reading *reading, const char *mark);

void liberty_read_latch_table(Reading *reading, const Statement *group);

/* Supplies by its style what a clock gate leaves out: its latch, or the function of its output. */
void liberty_complete_clock_gate(Reading *reading, const char *style, bool has_table);

/* liberty_bank.c. A bank with a single scan input has a chain inside it, which its `next_state`
 * does not show. */

/* The bit that is last in the chain, by `scan_start_pin`; or -1. */
int liberty_stated_chain_end(Reading *reading, Span bank);

/* Makes each bit but the first shift from its neighbour. Returns whether there is such a chain. */
bool liberty_link_chain(Reading *reading, Span bank);

/* Gives up on an assembled bank unless each flip-flop shifts without inverting. */
void liberty_check_chain(Reading *reading);

/* liberty_memory.c */
void liberty_read_memory(Reading *reading, const Statement *group);

#endif
