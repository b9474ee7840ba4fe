/* The ISCAS files define their flip-flop as a module called dff. It is recognised by what it holds,
 * so that a different module of that name is never taken for it. */
#include "elaborator.h"

#include <ctype.h>
#include <string.h>

/* Transistors are not parsed, so their model is known by its text. A capital stands for one name
 * throughout, and "_" for any. C, Q and D are the ports. */
static const char switch_level[] =
    "nmos _ ( M , D , K ) ; not _ ( A , M ) ; nmos _ ( B , A , C ) ; "
    "not _ ( Q , B ) ; not _ ( K , C ) ;";

enum { LETTERS = 26 };

static bool is_among(const char *text, const char *const *words) {
  while (*words && strcmp(text, *words) != 0)
    words++;
  return *words != NULL;
}

/* The next word that matters, from `at` on: no declaration or delay. */
static int skip_padding(const Source *source, const IntList *words, int at) {
  static const char *const declarations[] = {"input", "output", "reg", "wire", "trireg", NULL};
  for (bool in_declaration = false; at < words->count; at++) {
    const char *text = vl_text(source, words->items[at]);
    if (in_declaration && strcmp(text, "=") == 0)
      break;
    if (in_declaration || is_among(text, declarations))
      in_declaration = strcmp(text, ";") != 0;
    else if (strcmp(text, "#") == 0)
      at++;
    else
      break;
  }
  return at;
}

static bool bind_letter(int *bound, int letter, int word) {
  for (int other = 0; other < LETTERS; other++)
    if (bound[other] == word)
      return other == letter;
  bool is_free = bound[letter] == NO_NAME;
  bound[letter] = word;
  return is_free;
}

static bool matches(const Source *source, const IntList *words, const char *form, int *pin_names) {
  int bound[LETTERS];
  for (int letter = 0; letter < LETTERS; letter++)
    bound[letter] = NO_NAME;
  int at = skip_padding(source, words, 0);
  for (; *form && at < words->count; at = skip_padding(source, words, at + 1)) {
    size_t length = strcspn(form, " ");
    const char *text = vl_text(source, words->items[at]);
    if (isupper((unsigned char)*form)
            ? !bind_letter(bound, *form - 'A', words->items[at])
            : *form != '_' && (strlen(text) != length || strncmp(text, form, length) != 0))
      return false;
    form += length + (form[length] == ' ');
  }
  for (int pin = 0; pin < 3; pin++)
    pin_names[pin] = bound["CQD"[pin] - 'A'];
  return !*form && at >= words->count;
}

static bool is_one_flip_flop(const Source *source, const Module *module, int *pin_names) {
  const Item *item = module->items.items;
  if (module->problem || module->items.count != 1 || module->joins.count > 0 ||
      !item->is_inferred || strcmp(vl_text(source, item->master), "$_DFF_P_") != 0)
    return false;
  for (int pin = 0; pin < 3; pin++) {
    int bit = module->bits.items[module->connections.items[item->first + (pin + 2) % 3].first];
    if (bit < FIRST_BIT)
      return false;
    pin_names[pin] = vl_wire_of(module, bit)->name;
  }
  return pin_names[0] != pin_names[2];
}

static bool has_port(const Module *module, int name, PortDirection direction) {
  for (int index = 0; index < module->ports.count; index++) {
    const ModulePort *port = &module->ports.items[index];
    if (port->name == name)
      return port->direction == (int)direction && !port->range.given;
  }
  return false;
}

bool vl_recognise_dff(const Source *source, const Module *module, int *pin_names) {
  if (strcmp(vl_text(source, module->name), "dff") != 0 || module->has_unknown_widths ||
      module->redefined_at.path)
    return false;
  bool found = is_one_flip_flop(source, module, pin_names) ||
               matches(source, &module->words, switch_level, pin_names);
  if (vl_module_is_empty(module)) { /* some copies have the body commented out */
    found = true;
    pin_names[0] = module->ports.count == 3 ? names_find(source->words, "CK") : NO_NAME;
    pin_names[1] = names_find(source->words, "Q");
    pin_names[2] = names_find(source->words, "D");
  }
  bool has_clock = found && pin_names[0] != NO_NAME;
  return found && module->ports.count == 2 + has_clock &&
         (!has_clock || has_port(module, pin_names[0], PORT_INPUT)) &&
         has_port(module, pin_names[1], PORT_OUTPUT) && has_port(module, pin_names[2], PORT_INPUT);
}
