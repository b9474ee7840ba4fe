#include "lcpsh/design/library.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

Library *library_create(void *owner, const char *name, const Library *earlier) {
  Library *library = MEM_NEW(owner, Library);
  library->name = mem_string(library, name);
  library->earlier = earlier;
  library->names = names_create(library);
  return library;
}

CellType *library_add(Library *library, const char *name) {
  CellType *type = MEM_NEW(library, CellType);
  int index = names_add(library->names, name);
  type->name = names_text(library->names, index);
  if (index == library->types.count)
    LIST_PUSH(library, library->types, type);
  library->types.items[index] = type;
  return type;
}

const CellType *library_find(const Library *library, const char *name) {
  for (; library; library = library->earlier) {
    int index = names_find(library->names, name);
    if (index != NO_NAME)
      return library->types.items[index];
  }
  return NULL;
}

int cell_find_pin(const CellType *type, const char *name) {
  for (int pin = 0; pin < type->pin_count; pin++)
    if (strcmp(type->pins[pin].name, name) == 0)
      return pin;
  return -1;
}

/* What may follow the stem of a supply's name: "a1", "io", "_core" or "_1v8", but not "_ok". */
static bool is_supply_suffix(const char *text) {
  static const char *const domains[] = {"", "a", "d", "io", "core", "pst", "q", "ce", "pe"};
  text += *text == '_';
  for (size_t i = 0; i < sizeof domains / sizeof *domains; i++) {
    size_t length = strlen(domains[i]);
    if (strncasecmp(text, domains[i], length) == 0 &&
        text[length + strspn(text + length, "_0123456789vVpP!")] == '\0')
      return true;
  }
  return false;
}

Rail rail_of_name(const char *name) {
  static const struct {
    const char *stem;
    Rail rail;
  } stems[] = {{"vdd", RAIL_POWER},   {"vcc", RAIL_POWER},   {"vpwr", RAIL_POWER},
               {"vdpwr", RAIL_POWER}, {"vapwr", RAIL_POWER}, {"kapwr", RAIL_POWER},
               {"avdd", RAIL_POWER},  {"dvdd", RAIL_POWER},  {"iovdd", RAIL_POWER},
               {"vpb", RAIL_POWER},   {"vnw", RAIL_POWER},   {"vbp", RAIL_POWER},
               {"vss", RAIL_GROUND},  {"gnd", RAIL_GROUND},  {"vgnd", RAIL_GROUND},
               {"avss", RAIL_GROUND}, {"dvss", RAIL_GROUND}, {"iovss", RAIL_GROUND},
               {"vnb", RAIL_GROUND},  {"vpw", RAIL_GROUND},  {"vbn", RAIL_GROUND}};
  for (size_t i = 0; i < sizeof stems / sizeof *stems; i++) {
    size_t length = strlen(stems[i].stem);
    if (strncasecmp(name, stems[i].stem, length) == 0 && is_supply_suffix(name + length))
      return stems[i].rail;
  }
  return RAIL_UNKNOWN;
}

double time_unit_parse(const char *text) {
  static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
  char *suffix = NULL;
  double scale = strtod(text, &suffix);
  scale = suffix == text ? 1 : scale;
  suffix += strspn(suffix, " ");
  for (int unit = 0; unit < (int)(sizeof units / sizeof *units); unit++)
    if (strcasecmp(suffix, units[unit]) == 0 && scale > 0 && isfinite(scale))
      return scale * pow(1000, unit - 2);
  return 0;
}

double energy_curve_at(EnergyCurve curve, double farads) {
  if (curve.count < 2)
    return curve.count > 0 ? curve.points[0].joules : 0;
  const EnergyPoint *low = curve.points;
  while (low + 2 < curve.points + curve.count && farads > low[1].farads)
    low++;
  return low->joules +
         (low[1].joules - low->joules) * (farads - low->farads) / (low[1].farads - low->farads);
}
