#include "lcpsh/design/built_in.h"

#include "lcpsh/design/cell_function.h"

#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_ROOM = 512 };

/* Functions are in Liberty's syntax, with the state as "IQ". In those of a family of cells, a small
 * letter stands for the pin of that capital being active. */
typedef struct {
  const char *name;
  const char *pins;    /* with spaces between; Y or Q is the output */
  const char *output;  /* NULL for the state */
  const char *letters; /* of a family: the pin whose polarity each last character of a name gives,
                          or the digit that must stand there */
  const char *next;
  const char *clock;
  const char *clear;
  const char *preset;
} Recipe;

#define MUX2(a, b) "(" a " !S | " b " S)"
#define MUX4(a, b, c, d) "(" MUX2(a, b) " !T | " MUX2(c, d) " T)"
#define MUX8(a, b, c, d, e, f, g, h) "(" MUX4(a, b, c, d) " !U | " MUX4(e, f, g, h) " U)"
#define LOW_MUX8 MUX8("A", "B", "C", "D", "E", "F", "G", "H")
#define HIGH_MUX8 MUX8("I", "J", "K", "L", "M", "N", "O", "P")
#define ENABLED "D e | IQ !e"

static const Recipe yosys_cells[] = {
    {"$_BUF_", "A Y", .output = "A"},
    {"$_NOT_", "A Y", .output = "!A"},
    {"$_AND_", "A B Y", .output = "A B"},
    {"$_NAND_", "A B Y", .output = "!(A B)"},
    {"$_OR_", "A B Y", .output = "A | B"},
    {"$_NOR_", "A B Y", .output = "!(A | B)"},
    {"$_XOR_", "A B Y", .output = "A ^ B"},
    {"$_XNOR_", "A B Y", .output = "!(A ^ B)"},
    {"$_ANDNOT_", "A B Y", .output = "A !B"},
    {"$_ORNOT_", "A B Y", .output = "A | !B"},
    {"$_MUX_", "A B S Y", .output = MUX2("A", "B")},
    {"$_NMUX_", "A B S Y", .output = "!" MUX2("A", "B")},
    {"$_MUX4_", "A B C D S T Y", .output = MUX4("A", "B", "C", "D")},
    {"$_MUX8_", "A B C D E F G H S T U Y", .output = LOW_MUX8},
    {"$_MUX16_", "A B C D E F G H I J K L M N O P S T U V Y",
     .output = LOW_MUX8 " !V | " HIGH_MUX8 " V"},
    {"$_AOI3_", "A B C Y", .output = "!(A B | C)"},
    {"$_OAI3_", "A B C Y", .output = "!((A | B) C)"},
    {"$_AOI4_", "A B C D Y", .output = "!(A B | C D)"},
    {"$_OAI4_", "A B C D Y", .output = "!((A | B) (C | D))"},
    {"$_TBUF_", "A E Y", .output = "A"},
    {"$_FF_", "D Q", .next = "D"},
    {"$_DFF_", "D C Q", NULL, "c", "D", .clock = "c"},
    {"$_DFF_", "D C R Q", NULL, "cr0", "D", "c", .clear = "r"},
    {"$_DFF_", "D C R Q", NULL, "cr1", "D", "c", .preset = "r"},
    {"$_DFFE_", "D C E Q", NULL, "ce", ENABLED, .clock = "c"},
    {"$_DFFE_", "D C R E Q", NULL, "cr0e", ENABLED, "c", .clear = "r"},
    {"$_DFFE_", "D C R E Q", NULL, "cr1e", ENABLED, "c", .preset = "r"},
    {"$_DFFSR_", "C S R D Q", NULL, "csr", "D", "c", "r", "s"},
    {"$_DFFSRE_", "C S R E D Q", NULL, "csre", ENABLED, "c", "r", "s"},
    {"$_ALDFF_", "D C L AD Q", NULL, "cl", "D", "c", "l !AD", "l AD"},
    {"$_ALDFFE_", "D C L AD E Q", NULL, "cle", ENABLED, "c", "l !AD", "l AD"},
    {"$_SDFF_", "D C R Q", NULL, "cr0", "D !r", .clock = "c"},
    {"$_SDFF_", "D C R Q", NULL, "cr1", "D | r", .clock = "c"},
    {"$_SDFFE_", "D C R E Q", NULL, "cr0e", "(" ENABLED ") !r", .clock = "c"},
    {"$_SDFFE_", "D C R E Q", NULL, "cr1e", ENABLED " | r", .clock = "c"},
    {"$_SDFFCE_", "D C R E Q", NULL, "cr0e", "D !r e | IQ !e", .clock = "c"},
    {"$_SDFFCE_", "D C R E Q", NULL, "cr1e", "(D | r) e | IQ !e", .clock = "c"},
    {"$_DLATCH_", "E D Q", NULL, "e", "D", .clock = "e"},
    {"$_DLATCH_", "E R D Q", NULL, "er0", "D", "e", .clear = "r"},
    {"$_DLATCH_", "E R D Q", NULL, "er1", "D", "e", .preset = "r"},
    {"$_DLATCHSR_", "E S R D Q", NULL, "esr", "D", "e", "r", "s"},
    {"$_SR_", "S R Q", NULL, "sr", "0", "0", "r", "s"},
};

/* `suffix` has the polarities. */
static Function cook_function(CellType *type, const char *text, const char *letters,
                              const char *suffix) {
  if (!text)
    return (Function){0};
  char plain[TEXT_ROOM];
  int length = 0;
  for (; *text; text++) {
    assert(length + 2 < TEXT_ROOM);
    if (islower((unsigned char)*text) && suffix[strchr(letters, *text) - letters] == 'N') {
      if (length > 0 && plain[length - 1] == '!')
        length--;
      else
        plain[length++] = '!';
    }
    plain[length++] = (char)toupper((unsigned char)*text);
  }
  plain[length] = '\0';
  Function function = function_parse(type, plain, &(FunctionNames){type, .state = "IQ"});
  assert(function.count > 0);
  return function;
}

static void cook(CellType *type, const Recipe *recipe, const char *suffix) {
  type->built_in = true;
  type->pins = MEM_ARRAY(type, CellPin, (int64_t)strlen(recipe->pins) / 2 + 1);
  CellPin *output = type->pins;
  for (char *names = mem_string(type, recipe->pins); names;) {
    CellPin *pin = &type->pins[type->pin_count++];
    pin->name = strsep(&names, " ");
    if (*pin->name == 'Y' || *pin->name == 'Q')
      output = pin;
  }
  const char *letters = recipe->letters ? recipe->letters : "";
  output->direction = PIN_OUTPUT;
  output->three_state = strcmp(recipe->name, "$_TBUF_") == 0;
  output->enable = cook_function(type, output->three_state ? "E" : NULL, letters, suffix);
  output->function = cook_function(type, recipe->output ? recipe->output : "IQ", letters, suffix);
  type->next = cook_function(type, recipe->next, letters, suffix);
  type->clock = cook_function(type, recipe->clock, letters, suffix);
  type->clear = cook_function(type, recipe->clear, letters, suffix);
  type->preset = cook_function(type, recipe->preset, letters, suffix);
  if (recipe->next)
    type->kind = *letters && !strchr(letters, 'c') ? CELL_LATCH : CELL_FLIP_FLOP;
}

/* Returns the rest of the name if the recipe is for it, and otherwise NULL. */
static const char *match_recipe(const Recipe *recipe, const char *name) {
  if (strncmp(name, recipe->name, strlen(recipe->name)) != 0)
    return NULL;
  const char *suffix = name + strlen(recipe->name);
  if (!recipe->letters)
    return *suffix ? NULL : suffix;
  const char *at = suffix;
  for (const char *letter = recipe->letters; *letter; letter++, at++)
    if (isdigit((unsigned char)*letter) ? *at != *letter : *at != 'N' && *at != 'P')
      return NULL;
  return strcmp(at, "_") == 0 ? suffix : NULL;
}

const CellType *built_in_yosys_cell(Library *library, const char *name) {
  if (*name != '$')
    return NULL;
  const CellType *known = library_find(library, name);
  if (known && known->built_in && known->kind != CELL_BLACK_BOX)
    return known;
  for (size_t i = 0; i < sizeof yosys_cells / sizeof *yosys_cells; i++) {
    const char *suffix = match_recipe(&yosys_cells[i], name);
    if (suffix) {
      CellType *type = library_add(library, name);
      cook(type, &yosys_cells[i], suffix);
      return type;
    }
  }
  return NULL;
}

/* Gates and flip-flops are filed under keys with a space, which no name of the user's has. */

const CellType *built_in_flip_flop(Library *library, bool has_clock) {
  static const Recipe recipes[] = {{"dff without clock", "Q D", .next = "D"},
                                   {"dff with clock", "CK Q D", .next = "D", .clock = "CK"}};
  const CellType *known = library_find(library, recipes[has_clock].name);
  if (known)
    return known;
  CellType *type = library_add(library, recipes[has_clock].name);
  type->name = "dff";
  cook(type, &recipes[has_clock], "");
  return type;
}

static const char *const pull_keys[] = {
    [PULL_DOWN] = " pulldown", [PULL_UP] = " pullup", [PULL_KEEPER] = " trireg"};

const CellType *built_in_pull(Library *library, Pull pull) {
  assert(pull != PULL_NONE);
  const CellType *known = library_find(library, pull_keys[pull]);
  if (known)
    return known;
  CellType *type = library_add(library, pull_keys[pull]);
  type->name = pull_keys[pull] + 1;
  type->built_in = true;
  type->pin_count = 1;
  type->pins = MEM_NEW(type, CellPin);
  *type->pins = (CellPin){.name = "Y"};
  pin_make_pull(type->pins, pull);
  return type;
}

Pull built_in_pull_named(const char *name) {
  for (Pull pull = PULL_DOWN; pull <= PULL_KEEPER; pull++)
    if (strcmp(name, pull_keys[pull] + 1) == 0)
      return pull;
  return PULL_NONE;
}

const CellType *built_in_gate(Library *library, GateKind kind, int inputs) {
  assert(kind >= GATE_BUF && kind <= GATE_XNOR && inputs >= 1);
  char text[TEXT_ROOM];
  (void)snprintf(text, sizeof text, "%s %d", gate_keyword(kind), inputs);
  const CellType *known = library_find(library, text);
  if (known)
    return known;

  CellType *type = library_add(library, text);
  type->name = gate_keyword(kind);
  type->built_in = true;
  type->pin_count = inputs + 1;
  type->pins = MEM_ARRAY(type, CellPin, type->pin_count);
  Term *terms = MEM_ARRAY(type, Term, inputs + 2);
  int count = 0;
  for (int pin = 1; pin <= inputs; pin++) {
    (void)snprintf(text, sizeof text, "A%d", pin);
    type->pins[pin].name = mem_string(type, text);
    terms[count++] = (Term){TERM_PIN, pin};
  }
  TermKind join = gate_is_parity(kind)           ? TERM_XOR
                  : gate_controlling_value(kind) ? TERM_OR
                                                 : TERM_AND;
  if (inputs > 1)
    terms[count++] = (Term){join, inputs};
  if (gate_inverts(kind))
    terms[count++] = (Term){TERM_NOT, 0};
  type->pins[0] = (CellPin){"Y", PIN_OUTPUT, .function = {terms, count}};
  return type;
}
