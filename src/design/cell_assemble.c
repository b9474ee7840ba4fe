#include "lcpsh/design/cell_assemble.h"

#include <stdio.h>

enum { NO_OWNER = -1, NAME_ROOM = 32 };

StoredBit cell_stored_bit(const CellType *type) {
  return (StoredBit){type->kind, {type->next, type->clock, type->clear, type->preset}};
}

static bool reads_output(const CellType *type, Function function) {
  for (const Term *term = function.terms; term && term < function.terms + function.count; term++)
    if (term->kind == TERM_PIN && type->pins[term->operand].direction == PIN_OUTPUT)
      return true;
  return false;
}

/* The tables say what the function's pins and states are in the type; see function_compose(). */
static Function adopt(CellType *type, Function function, const Function *pins,
                      const Function *states) {
  function = function_compose(type, function, pins, states);
  return function.count > 0 && cell_fits_rows(type) ? function_factor(type, function) : function;
}

/* Finishes a type of at most one bit. A cell that pulls, or that reads a net which others may
 * drive, is no plain gate to build with. */
static void finish(CellType *type, const StoredBit *bit, const Function *pins,
                   const Function *states) {
  for (CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    pin->function = adopt(type, pin->function, pins, states);
    pin->enable = adopt(type, pin->enable, pins, states);
    type->dont_use |= pin->pull != PULL_NONE || reads_output(type, pin->function);
  }
  type->kind = bit ? bit->kind : CELL_LOGIC;
  Function *const roles[STORED_ROLES] = {&type->next, &type->clock, &type->clear, &type->preset};
  for (int role = 0; bit && role < STORED_ROLES; role++) {
    *roles[role] = adopt(type, bit->functions[role], pins, states);
    if (role >= STORED_CLEAR && function_is_constant(*roles[role], false))
      *roles[role] = (Function){0};
  }
  cell_find_scan_pins(type);
}

/* Banks. */

typedef struct {
  CellType *bank;
  const StoredBits *bits;
  int *owners;     /* for each pin: the bit whose part drives it, or NO_OWNER */
  int *state_nets; /* for each bit that another part reads: its inner net; or else 0 */
} Divider;

/* A part that is being made. The tables map the bank's pins and bits to its own. */
typedef struct {
  const Divider *divider;
  CellType *type;
  LIST(CellPin) pins;
  IntList joins;
  Function *pin_table;
  Function *state_table;
} Draft;

/* An output goes with the one bit that it reads, so that a part is an ordinary flip-flop. */
static int owner_of(const CellPin *pin) {
  int owner = NO_OWNER;
  for (int at = 0; !pin->three_state && at < pin->function.count; at++) {
    Term term = pin->function.terms[at];
    if (term.kind == TERM_STATE && owner != NO_OWNER && owner != term.operand)
      return NO_OWNER;
    if (term.kind == TERM_STATE)
      owner = term.operand;
  }
  return owner;
}

static void add_state_nets(Divider *divider, Function function, int own_bit) {
  for (int at = 0; at < function.count; at++) {
    Term term = function.terms[at];
    if (term.kind == TERM_STATE && term.operand != own_bit && !divider->state_nets[term.operand])
      divider->state_nets[term.operand] = divider->bank->pin_count + divider->bank->inner_nets++;
  }
}

/* Returns what reads the new pin. */
static Function add_pin(Draft *draft, CellPin pin, int join) {
  LIST_PUSH(draft->type, draft->pins, pin);
  LIST_PUSH(draft->type, draft->joins, join);
  return function_leaf(draft, TERM_PIN, draft->pins.count - 1);
}

static Function add_state_pin(Draft *draft, int bit, PinDirection direction) {
  char name[NAME_ROOM];
  (void)snprintf(name, sizeof name, "state%d", bit);
  CellPin pin = {.name = mem_string(draft->type, name), .direction = direction};
  while (cell_find_pin(draft->divider->bank, pin.name) >= 0)
    pin.name = mem_join(draft->type, pin.name, "_");
  if (direction == PIN_OUTPUT)
    pin.function = function_leaf(draft, TERM_STATE, bit);
  return add_pin(draft, pin, draft->divider->state_nets[bit]);
}

static void add_inputs(Draft *draft, Function function) {
  for (int at = 0; at < function.count; at++) {
    int operand = function.terms[at].operand;
    if (function.terms[at].kind == TERM_STATE && draft->state_table[operand].count == 0)
      draft->state_table[operand] = add_state_pin(draft, operand, PIN_INPUT);
    if (function.terms[at].kind != TERM_PIN || draft->pin_table[operand].count > 0)
      continue;
    CellPin pin = draft->divider->bank->pins[operand];
    if (pin.direction == PIN_OUTPUT)
      pin = (CellPin){.name = pin.name};
    draft->pin_table[operand] = add_pin(draft, pin, operand);
  }
}

static void add_output(Draft *draft, int pin) {
  CellPin output = draft->divider->bank->pins[pin];
  draft->pin_table[pin] = add_pin(draft, output, pin);
  add_inputs(draft, output.function);
  add_inputs(draft, output.enable);
}

static Draft *start_part(Divider *divider) {
  const CellType *bank = divider->bank;
  Draft *draft = MEM_NEW(divider, Draft);
  draft->divider = divider;
  draft->type = MEM_NEW(divider->bank, CellType);
  *draft->type = (CellType){.name = bank->name, .voltage = bank->voltage};
  draft->pin_table = MEM_ARRAY(draft, Function, bank->pin_count);
  draft->state_table = MEM_ARRAY(draft, Function, divider->bits->count);
  return draft;
}

static void end_part(Draft *draft, const StoredBit *bit) {
  CellType *bank = draft->divider->bank;
  draft->type->pins = draft->pins.items;
  draft->type->pin_count = draft->pins.count;
  finish(draft->type, bit, draft->pin_table, draft->state_table);
  LIST_PUSH(bank, bank->parts, (CellPart){draft->type, draft->joins.items});
  mem_free(draft);
}

static void add_bit_part(Divider *divider, int index) {
  const StoredBit *bit = &divider->bits->items[index];
  Draft *draft = start_part(divider);
  draft->state_table[index] = function_leaf(draft, TERM_STATE, 0);
  for (int role = 0; role < STORED_ROLES; role++)
    add_inputs(draft, bit->functions[role]);
  for (int pin = 0; pin < divider->bank->pin_count; pin++)
    if (divider->owners[pin] == index)
      add_output(draft, pin);
  if (divider->state_nets[index])
    (void)add_state_pin(draft, index, PIN_OUTPUT);
  end_part(draft, bit);
}

static void divide(CellType *bank, const StoredBits *bits) {
  Divider *divider = MEM_NEW(bank, Divider);
  *divider = (Divider){bank, bits, MEM_ARRAY(divider, int, bank->pin_count),
                       MEM_ARRAY(divider, int, bits->count)};
  for (int bit = 0; bit < bits->count; bit++)
    for (int role = 0; role < STORED_ROLES; role++)
      add_state_nets(divider, bits->items[bit].functions[role], bit);
  for (int pin = 0; pin < bank->pin_count; pin++) {
    divider->owners[pin] = owner_of(&bank->pins[pin]);
    add_state_nets(divider, bank->pins[pin].function, divider->owners[pin]);
    add_state_nets(divider, bank->pins[pin].enable, NO_OWNER);
  }
  for (int bit = 0; bit < bits->count; bit++)
    add_bit_part(divider, bit);
  for (int pin = 0; pin < bank->pin_count; pin++) {
    if (bank->pins[pin].direction != PIN_OUTPUT || divider->owners[pin] != NO_OWNER)
      continue;
    Draft *draft = start_part(divider);
    add_output(draft, pin);
    end_part(draft, NULL);
  }
  for (CellPin *pin = bank->pins; pin < bank->pins + bank->pin_count; pin++) {
    pin->function = pin->enable = (Function){0};
    pin->use = USE_ORDINARY;
  }
  bank->kind = CELL_BANK;
  mem_free(divider);
}

void cell_assemble(CellType *type, const StoredBits *bits) {
  bool is_bank = bits->count > 1;
  /* Only a part's input can bring the net of an output to a stored bit. */
  for (int role = 0; bits->count == 1 && role < STORED_ROLES; role++)
    is_bank |= reads_output(type, bits->items->functions[role]);
  if (is_bank)
    divide(type, bits);
  else
    finish(type, bits->count > 0 ? bits->items : NULL, NULL, NULL);
}

void cell_make_unsupported(CellType *type, const char *reason) {
  type->unsupported = mem_string(type, reason);
  type->kind = CELL_LOGIC;
  type->parts.count = type->inner_nets = 0;
  type->next = type->clock = type->clear = type->preset = (Function){0};
  for (CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    pin->function = pin->enable = (Function){0};
    pin->use = USE_ORDINARY;
  }
}

static const char *part_flaw(const CellType *bank, CellPart part, bool *driven) {
  for (int pin = 0; pin < part.type->pin_count; pin++) {
    const CellPin *inner = &part.type->pins[pin];
    int join = part.joins[pin];
    CellPin outer = join < bank->pin_count ? bank->pins[join] : (CellPin){.direction = PIN_OUTPUT};
    if (inner->direction == PIN_POWER || outer.direction == PIN_POWER)
      return "a part of a bank is joined to power";
    if (inner->direction != PIN_OUTPUT)
      continue;
    if (outer.direction != PIN_OUTPUT || outer.three_state != inner->three_state)
      return "a part of a bank drives a pin of another kind";
    if (driven[join])
      return "two parts of a bank drive one net";
    driven[join] = true;
  }
  return NULL;
}

const char *bank_flaw(void *scratch, const CellType *bank) {
  int64_t nets = (int64_t)bank->pin_count + bank->inner_nets;
  bool *driven = MEM_ARRAY(scratch, bool, nets);
  const char *flaw = NULL;
  for (int part = 0; !flaw && part < bank->parts.count; part++)
    flaw = part_flaw(bank, bank->parts.items[part], driven);
  for (int64_t net = 0; !flaw && net < nets; net++)
    if (!driven[net] && (net >= bank->pin_count || bank->pins[net].direction == PIN_OUTPUT))
      flaw = "no part of a bank drives one of its nets";
  mem_free(driven);
  return flaw;
}
