#include "cell_match.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MATCHED_INPUTS = 7 };

static Row scan_enable_on(const CellType *type) {
  int enable = cell_pin_with_use(type, USE_SCAN_ENABLE);
  return type->pins[enable].active_low ? 0 : row_of_pin(enable);
}

bool cell_is_scan_type(const CellType *type) {
  int in = cell_pin_with_use(type, USE_SCAN_IN);
  int enable = cell_pin_with_use(type, USE_SCAN_ENABLE);
  return type->kind == CELL_FLIP_FLOP && cell_fits_rows(type) && in >= 0 && enable >= 0 &&
         function_follows(type->next, row_of_pin(in), row_of_pin(enable), scan_enable_on(type));
}

ClockPin cell_clock_pin(const CellType *type, bool idle_clock) {
  for (int pin = 0; cell_fits_rows(type) && pin < type->pin_count; pin++)
    if (function_follows(type->clock, row_of_pin(pin), 0, 0))
      return (ClockPin){pin, function_value(type->clock, row_of_pin(pin)) == idle_clock};
  return (ClockPin){.pin = -1};
}

int cell_state_output(const CellType *type) {
  int found = -1;
  for (int index = 0; index < type->pin_count; index++) {
    const CellPin *pin = &type->pins[index];
    if (pin->direction != PIN_OUTPUT || pin->three_state ||
        !function_follows(pin->function, ROW_STATE, 0, 0))
      continue;
    if (function_value(pin->function, ROW_STATE))
      return index;
    found = index;
  }
  return found;
}

/* Matching. */

typedef struct {
  const CellType *model;
  CellMatch match;
  Row idle; /* the candidate's scan enable, off */
} Trial;

/* The candidate's scan input must not matter. */
static bool same_function(const Trial *trial, Function wanted, Function offered) {
  if (wanted.count == 0 || offered.count == 0)
    return wanted.count == offered.count;
  int in = cell_pin_with_use(trial->match.type, USE_SCAN_IN);
  Row loose = in >= 0 ? row_of_pin(in) : 0;
  Row variables = cell_input_pins(trial->model) | ROW_STATE;
  Row row = 0;
  do {
    Row mapped = trial->idle | (row & ROW_STATE);
    for (int pin = 0; pin < ROW_PINS; pin++)
      if (row & row_of_pin(pin))
        mapped |= row_of_pin(trial->match.pins[pin]);
    bool value = function_value(wanted, row);
    if (function_value(offered, mapped) != value ||
        function_value(offered, mapped | loose) != value)
      return false;
  } while ((row = row_next(row, variables)));
  return true;
}

static bool match_outputs(Trial *trial) {
  const CellType *type = trial->match.type;
  Row taken = 0;
  for (int wanted = 0; wanted < trial->model->pin_count; wanted++) {
    const CellPin *output = &trial->model->pins[wanted];
    if (output->direction != PIN_OUTPUT)
      continue;
    if (output->three_state || output->function.count == 0)
      return false;
    int pin = 0;
    while (pin < type->pin_count &&
           (type->pins[pin].direction != PIN_OUTPUT || type->pins[pin].three_state ||
            (taken & row_of_pin(pin)) ||
            !same_function(trial, output->function, type->pins[pin].function)))
      pin++;
    if (pin == type->pin_count)
      return false;
    taken |= row_of_pin(pin);
    trial->match.pins[wanted] = pin;
  }
  return true;
}

static void swap(int *a, int *b) {
  int kept = *a;
  *a = *b;
  *b = kept;
}

/* In lexical order. Returns false after the last. */
static bool next_permutation(int *items, int count) {
  int pivot = count - 2;
  while (pivot >= 0 && items[pivot] > items[pivot + 1])
    pivot--;
  if (pivot < 0)
    return false;
  int larger = count - 1;
  while (items[larger] < items[pivot])
    larger--;
  swap(&items[pivot], &items[larger]);
  for (int low = pivot + 1, high = count - 1; low < high; low++, high--)
    swap(&items[low], &items[high]);
  return true;
}

static int list_pins(Row pins, int *list) {
  int count = 0;
  for (int pin = 0; pin < ROW_PINS; pin++)
    if (pins & row_of_pin(pin))
      list[count++] = pin;
  return count;
}

static CellMatch try_cell(const CellType *model, const CellType *type) {
  Trial trial = {model, .match = {.type = type}};
  Row inputs = cell_input_pins(type);
  if (cell_is_scan_type(type)) {
    Row enable = row_of_pin(cell_pin_with_use(type, USE_SCAN_ENABLE));
    inputs &= ~enable & ~row_of_pin(cell_pin_with_use(type, USE_SCAN_IN));
    trial.idle = enable ^ scan_enable_on(type);
  }
  int wanted[ROW_PINS] = {0};
  int offered[ROW_PINS] = {0};
  int count = list_pins(cell_input_pins(model), wanted);
  if (count > MAX_MATCHED_INPUTS || list_pins(inputs, offered) != count)
    return (CellMatch){0};
  do {
    for (int input = 0; input < count; input++)
      trial.match.pins[wanted[input]] = offered[input];
    if (same_function(&trial, model->clock, type->clock) &&
        same_function(&trial, model->clear, type->clear) &&
        same_function(&trial, model->preset, type->preset) &&
        same_function(&trial, model->next, type->next) && match_outputs(&trial))
      return trial.match;
  } while (next_permutation(offered, count));
  return (CellMatch){0};
}

double cell_max_load(const CellType *type) {
  double load = 0;
  for (int pin = 0; pin < type->pin_count; pin++)
    load = fmax(load, type->pins[pin].max_load);
  return load;
}

Repeater cell_as_repeater(const CellType *type) {
  Repeater found = {-1, -1, false};
  int signals = 0;
  for (int pin = 0; type->kind == CELL_LOGIC && pin < type->pin_count; pin++) {
    signals += type->pins[pin].direction != PIN_POWER;
    found.input = type->pins[pin].direction == PIN_INPUT ? pin : found.input;
    found.output = type->pins[pin].direction == PIN_OUTPUT ? pin : found.output;
  }
  if (signals != 2 || found.input < 0 || found.output < 0 || !cell_fits_rows(type) ||
      type->pins[found.output].three_state ||
      !function_follows(type->pins[found.output].function, row_of_pin(found.input), 0, 0))
    return (Repeater){-1, -1, false};
  found.inverts = function_value(type->pins[found.output].function, 0);
  return found;
}

/* A name such as DFFX2_LVT ends in its drive strength, and then perhaps its flavour. */
typedef struct {
  long drive; /* 0 if it has no digits */
  const char *flavour;
} NameEnding;

static NameEnding ending_of(const char *name) {
  const char *end = name + strlen(name);
  while (end > name && !isdigit((unsigned char)end[-1]))
    end--;
  const char *start = end;
  while (start > name && isdigit((unsigned char)start[-1]))
    start--;
  return start == end ? (NameEnding){0, ""} : (NameEnding){strtol(start, NULL, 10), end};
}

/* A letter or two are alike by chance, and show no family of cells. */
static int common_start(const char *a, const char *b) {
  int length = 0;
  while (a[length] && a[length] == b[length])
    length++;
  return length > 2 ? length : 0;
}

enum { MERITS = 9 };

/* The higher the better, from the one that counts most. A scan flip-flop may take a little less
 * load than the plain one of its strength. Only its name tells a buffer from a delay cell. */
static void find_merits(const CellType *type, CellWish wish, double *merit) {
  static const double same_strength = 0.72;
  const CellType *like = wish.like ? wish.like : type;
  NameEnding own = ending_of(type->name);
  NameEnding wanted = ending_of(like->name);
  double load = cell_max_load(type);
  double needed = wish.keeps_drive ? same_strength * cell_max_load(like) : wish.load;
  merit[0] = cell_as_repeater(type).input < 0 || strcasestr(type->name, "buf") ||
             strcasestr(type->name, "inv");
  merit[1] = !like->flavour || !type->flavour || strcmp(like->flavour, type->flavour) == 0;
  merit[2] = strcmp(own.flavour, wanted.flavour) == 0;
  merit[3] = wish.keeps_drive && own.drive == wanted.drive && load >= same_strength * needed;
  merit[4] = needed > 0         ? fmin(load, needed)
             : wish.keeps_drive ? fmin((double)own.drive, (double)wanted.drive)
                                : 0;
  merit[5] = wish.scans || !cell_is_scan_type(type);
  merit[6] = -type->area;
  merit[7] = -type->pin_count;
  merit[8] = wish.like ? common_start(type->name, like->name) : 0;
}

CellMatch match_cell(Runtime *runtime, const Stock *stock, const CellType *model, CellWish wish) {
  CellMatch best = {0};
  double best_merit[MERITS] = {0};
  for (int index = 0; index < stock->count; index++) {
    runtime_poll(runtime);
    const CellType *type = stock->items[index];
    if (type->kind != model->kind || (wish.scans && !cell_is_scan_type(type)))
      continue;
    double merit[MERITS];
    find_merits(type, wish, merit);
    int first = 0;
    while (first < MERITS - 1 && merit[first] == best_merit[first])
      first++;
    CellMatch match =
        !best.type || merit[first] > best_merit[first] ? try_cell(model, type) : (CellMatch){0};
    if (match.type) {
      best = match;
      memcpy(best_merit, merit, sizeof merit);
    }
  }
  return best;
}

static bool serves_circuit(const Library *part, const Circuit *circuit) {
  for (int index = 0; index < circuit->instances.count; index++)
    if (names_find(part->names, circuit->instances.items[index].type->name) != NO_NAME)
      return true;
  for (int index = 0; index < part->types.count; index++)
    if (part->types.items[index]->kind == CELL_LOGIC)
      return false;
  return true;
}

Stock stock_for_circuit(void *owner, const Library *library, const Circuit *circuit) {
  Stock stock = {0};
  for (const Library *part = library; part; part = part->earlier) {
    if (!serves_circuit(part, circuit))
      continue;
    for (int index = 0; index < part->types.count; index++) {
      const CellType *type = part->types.items[index];
      if (!type->dont_use && !type->unsupported && cell_fits_rows(type) &&
          type->kind <= CELL_LATCH && library_find(library, type->name) == type)
        LIST_PUSH(owner, stock, type);
    }
  }
  return stock;
}

/* Forcing. */

/* The pins that only `next` reads, so that driving them disturbs nothing else. */
static Row data_pins(const CellType *type) {
  return function_variables(type->next) & ~(Row)ROW_STATE & ~function_variables(type->clock) &
         ~function_variables(type->clear) & ~function_variables(type->preset);
}

/* Improves on `best` with some of `pins`. `next` must follow the pin `data`; or, if that is -1,
 * it must be `value`. */
static void find_forcing(Forcing *best, Function next, Row pins, int data, bool value) {
  Row held = 0;
  do {
    Row values = 0;
    do {
      if (best->found && __builtin_popcount(held) >= __builtin_popcount(best->pins))
        break;
      if ((data >= 0 || function_value(next, values) == value) &&
          function_follows(next, data >= 0 ? row_of_pin(data) : 0, held, values))
        *best = (Forcing){true, held, values, data};
    } while ((values = row_next(values, held)));
  } while ((held = row_next(held, pins)));
}

Forcing forcing_to_load(const CellType *type) {
  Forcing best = {0};
  Row pins = data_pins(type);
  for (int data = 0; data < ROW_PINS; data++)
    if (pins & row_of_pin(data))
      find_forcing(&best, type->next, pins & ~row_of_pin(data), data, false);
  return best;
}

Forcing forcing_of_function(Function function, Row spared, bool value) {
  Forcing best = {0};
  Row pins = function_variables(function) & ~(Row)ROW_STATE;
  find_forcing(&best, function, pins & ~spared, -1, value);
  if (!best.found)
    find_forcing(&best, function, pins, -1, value);
  return best;
}

Forcing forcing_of_enable(const CellPin *pin, bool on) {
  return forcing_of_function(pin->enable, function_variables(pin->function), on);
}

Forcing forcing_to_value(const CellType *type, bool value) {
  Forcing best = {0};
  int test = cell_pin_with_use(type, USE_GATE_TEST);
  if (test >= 0 && !(function_variables(type->next) & row_of_pin(test)))
    return (Forcing){true, row_of_pin(test), row_of_pin(test), -1}; /* it acts after the latch */
  if (test >= 0)
    find_forcing(&best, type->next, row_of_pin(test), -1, value);
  find_forcing(&best, type->next, data_pins(type), -1, value);
  return best;
}

bool cell_is_clock_gate(const CellType *type) {
  int clock = cell_clock_pin(type, false).pin;
  for (int pin = 0; type->kind == CELL_LATCH && clock >= 0 && pin < type->pin_count; pin++)
    if (function_mentions(type->pins[pin].function, TERM_PIN, clock))
      return true;
  return false;
}
