/* Clocks, resets and latches that a tester cannot control get a gate for the test mode. Each pin
 * asks for what it needs, and a request moves up a tree of buffers for as long as all its loads
 * agree. */
#include "../expand.h"
#include "editor.h"

enum { MOST_TRIES = 2, DECISIVE = 1 << 20 };

typedef enum { WANT_NOTHING, WANT_CLOCK, WANT_RESET, WANT_LEVEL, WANT_ANY_CLOCK } WantKind;

typedef struct {
  WantKind kind;
  int level; /* while the clock idles, or the reset is off; for a clock, the votes for 1 less those
                for 0 */
} Want;

typedef struct {
  Editor *editor;
  Loads *loads;
  Want *wants;     /* for each entry of the loads' pins */
  int *agreeing;   /* for each net: its loads that want anything */
  IntList due;     /* nets on which all do */
  Purpose purpose; /* of holding a level */
  int reset;       /* the input that resets take in the test mode, or NO_INDEX */
  int *first_pin;  /* for each instance: its first entry of the loads' pins */
} Bypass;

static Bypass *bypass_create(Editor *editor, Purpose purpose) {
  Bypass *bypass = MEM_NEW(editor, Bypass);
  Loads *loads = loads_create(bypass, editor->circuit);
  *bypass = (Bypass){editor,
                     loads,
                     MEM_ARRAY(bypass, Want, loads->pins.count),
                     MEM_ARRAY(bypass, int, loads->net_count),
                     .purpose = purpose,
                     NO_INDEX,
                     MEM_ARRAY(bypass, int, editor->circuit->instances.count)};
  for (int entry = loads->pins.count - 1; entry >= 0; entry--)
    bypass->first_pin[loads->pins.items[entry].instance] = entry;
  return bypass;
}

/* NULL for an open pin. */
static Want *want_of(const Bypass *bypass, PinOf pin) {
  const PinList *pins = &bypass->loads->pins;
  for (int entry = bypass->first_pin[pin.instance];
       entry < pins->count && pins->items[entry].instance == pin.instance; entry++)
    if (pins->items[entry].pin == pin.pin)
      return &bypass->wants[entry];
  return NULL;
}

static void ask(Bypass *bypass, PinOf pin, Want want) {
  Want *own = pin.pin < 0 ? NULL : want_of(bypass, pin);
  if (!own)
    return;
  int net = *editor_net(bypass->editor, pin);
  if (own->kind == WANT_NOTHING && ++bypass->agreeing[net] == loads_count(bypass->loads, net))
    LIST_PUSH(bypass, bypass->due, net);
  *own = want;
}

/* What all the loads of a net can share; WANT_NOTHING if they differ. */
static Want common_want(const Bypass *bypass, int net) {
  const Groups *readers = &bypass->loads->readers;
  Want common = {WANT_ANY_CLOCK, 0};
  for (int i = readers->start[net]; i < readers->start[net + 1]; i++) {
    Want want = bypass->wants[readers->items[i]];
    bool are_clocks = (want.kind == WANT_CLOCK || want.kind == WANT_ANY_CLOCK) &&
                      (common.kind == WANT_CLOCK || common.kind == WANT_ANY_CLOCK);
    if (are_clocks)
      common = (Want){want.kind == WANT_CLOCK ? WANT_CLOCK : common.kind,
                      max_int(min_int(common.level + want.level, DECISIVE), -DECISIVE)};
    else if (i == readers->start[net])
      common = want;
    else if (want.kind != common.kind || want.level != common.level)
      return (Want){WANT_NOTHING, 0};
  }
  return common;
}

/* A clock gate whose own clock is unruly passes a clock on like a buffer, and decides its level. */
static void move_requests_up(Bypass *bypass) {
  const Editor *editor = bypass->editor;
  const Loads *loads = bypass->loads;
  for (int next = 0; next < bypass->due.count; next++) {
    int net = bypass->due.items[next];
    Want want = common_want(bypass, net);
    int driver = loads->driver[net].instance;
    if (driver < 0 || loads->on_port[net] || want.kind == WANT_NOTHING)
      continue;
    const CellType *type = editor_instance(editor, driver)->type;
    Repeater repeater = cell_as_repeater(type);
    if (want.kind == WANT_CLOCK && cell_is_clock_gate(type) &&
        editor->plan->instances[driver].unruly & UNRULY_CLOCK) {
      ClockPin clock = cell_clock_pin(type, true);
      repeater = (Repeater){.input = clock.pin};
      want.level = clock.idle ? DECISIVE : -DECISIVE;
    }
    if (repeater.input < 0 || type->is_pad || !want_of(bypass, (PinOf){driver, repeater.input}))
      continue;
    if (repeater.inverts)
      want.level = want.kind == WANT_RESET || want.kind == WANT_LEVEL ? !want.level : -want.level;
    for (int i = loads->readers.start[net]; i < loads->readers.start[net + 1]; i++)
      bypass->wants[loads->readers.items[i]].kind = WANT_NOTHING;
    ask(bypass, (PinOf){driver, repeater.input}, want);
  }
}

static void grant(const Bypass *bypass, int net, Want want, const PinList *pins, Source *usual) {
  Editor *editor = bypass->editor;
  Control *test_mode = test_mode_of(editor);
  Source source = want.kind == WANT_RESET   ? test_reset_take(editor, bypass->reset)
                  : want.kind == WANT_CLOCK ? test_clock_behind(editor, bypass->loads, net)
                                            : (Source){NO_NET, false};
  if (want.kind == WANT_CLOCK && source.net == NO_NET)
    source = *usual = usual->net == NO_NET ? test_clock_of(editor, bypass->loads) : *usual;
  editor_serve(editor, want.kind == WANT_CLOCK ? FOR_CLOCKS : bypass->purpose);
  Split split = split_open(editor, bypass->loads, net, pins);
  LIST_PUSH(editor, editor->hidden, split.before);
  source.net = source.net == net ? split.before : source.net;
  if (want.kind != WANT_LEVEL && source.level != (want.level > 0))
    source.net = gate_kit_not(editor->kit, source.net);
  split_close(editor, split,
              want.kind == WANT_LEVEL
                  ? gate_kit_force(editor->kit, test_mode, split.before, want.level)
                  : gate_kit_select(editor->kit, test_mode, split.before, source.net),
              want.kind == WANT_CLOCK ? "bypassed_clock" : "bypassed");
}

static bool can_share(Want a, Want b) {
  return a.kind == WANT_CLOCK
             ? b.kind == WANT_ANY_CLOCK || (b.kind == WANT_CLOCK && (a.level > 0) == (b.level > 0))
             : a.kind == b.kind && a.level == b.level;
}

static bool grant_all(Bypass *bypass) {
  const Loads *loads = bypass->loads;
  move_requests_up(bypass);
  Source usual = {NO_NET, false};
  PinList pins = {0};
  for (int net = 0; net < loads->net_count; net++)
    for (int first = loads->readers.start[net]; first < loads->readers.start[net + 1]; first++) {
      Want want = bypass->wants[loads->readers.items[first]];
      if (want.kind == WANT_NOTHING || want.kind == WANT_ANY_CLOCK)
        continue;
      runtime_poll(bypass->editor->runtime);
      pins.count = 0;
      for (int i = loads->readers.start[net]; i < loads->readers.start[net + 1]; i++)
        if (can_share(want, bypass->wants[loads->readers.items[i]])) {
          bypass->wants[loads->readers.items[i]].kind = WANT_NOTHING;
          LIST_PUSH(bypass, pins, loads->pins.items[loads->readers.items[i]]);
        }
      grant(bypass, net, want, &pins, &usual);
    }
  bool changed = pins.count > 0;
  mem_free(bypass);
  return changed;
}

static void ask_to_hold(Bypass *bypass, int index, Function function, bool value, bool resets) {
  const Editor *editor = bypass->editor;
  const CellType *type = editor->plan->circuit->instances.items[index].type;
  Forcing forcing = forcing_of_function(function, function_variables(type->next), value);
  resets &= bypass->reset != NO_INDEX && __builtin_popcount(function_variables(function)) == 1;
  for (int pin = 0; pin < ROW_PINS; pin++)
    if (forcing.pins & row_of_pin(pin))
      ask(bypass,
          (PinOf){scan_plan_whole(editor->plan, index), editor_bank_pin(editor, index, pin)},
          (Want){resets ? WANT_RESET : WANT_LEVEL, (forcing.values & row_of_pin(pin)) != 0});
}

static void ask_for_memory(Bypass *bypass, int whole) {
  const Memory *memory = editor_instance(bypass->editor, whole)->type->memory;
  for (const MemoryPort *port = memory->ports; port < memory->ports + memory->port_count; port++)
    ask(bypass, (PinOf){whole, port->clock.pin},
        (Want){WANT_CLOCK, port->clock.active_low ? 1 : -1});
}

/* A cell that stays outside the chains goes along with any clock. One with both a set and a reset
 * takes the tester's reset on one at most. */
static void ask_for_cell(Bypass *bypass, int index, uint8_t unruly) {
  Editor *editor = bypass->editor;
  const CellType *type = editor->plan->circuit->instances.items[index].type;
  int whole = scan_plan_whole(editor->plan, index);
  ClockPin clock = cell_clock_pin(type, false);
  bool wants_clock = unruly & UNRULY_CLOCK && type->kind == CELL_FLIP_FLOP;
  bool is_content =
      !wants_clock && (editor->plan->instances[index].model == STORAGE_SCAN || unruly);
  if (clock.pin >= 0 && !is_content && !cell_is_clock_gate(type))
    ask(bypass, (PinOf){whole, editor_bank_pin(editor, index, clock.pin)},
        wants_clock ? (Want){WANT_CLOCK, clock.idle ? 1 : -1} : (Want){WANT_ANY_CLOCK, 0});
  if (wants_clock)
    LIST_PUSH(editor, editor->late, whole);
  bool may_clash = editor->plan->instances[index].may_clash;
  if (unruly & UNRULY_CLEAR)
    ask_to_hold(bypass, index, type->clear, false, !may_clash || unruly & UNRULY_PRESET);
  if (unruly & UNRULY_PRESET)
    ask_to_hold(bypass, index, type->preset, false, !may_clash);
}

static bool may_try(const Editor *editor, const uint8_t *tries, int index) {
  int whole = scan_plan_whole(editor->plan, index);
  const bool *wrapped = editor->options->wrapped;
  return whole < editor->original->instances.count && tries[whole] < MOST_TRIES &&
         !(wrapped && wrapped[whole]);
}

static bool any_unruly(const Editor *editor, const uint8_t *tries, CellKind kind, uint8_t flags) {
  for (int index = 0; index < editor->plan->circuit->instances.count; index++)
    if (editor->plan->instances[index].unruly & flags && may_try(editor, tries, index) &&
        editor->plan->circuit->instances.items[index].type->kind == kind)
      return true;
  return false;
}

static void count_tries(uint8_t *tries, const IntList *asked) {
  for (int i = 0; i < asked->count; i++)
    if (i == 0 || asked->items[i] != asked->items[i - 1])
      tries[asked->items[i]]++;
}

bool bypass_clocks_and_resets(Editor *editor, uint8_t *tries) {
  enum { RESETS = UNRULY_CLEAR | UNRULY_PRESET };
  const ScanPlan *plan = editor->plan;
  if (!any_unruly(editor, tries, CELL_FLIP_FLOP, UNRULY_CLOCK | RESETS))
    return false;
  Bypass *bypass = bypass_create(editor, FOR_RESETS);
  bypass->reset = test_reset_choose(editor);
  IntList asked = {0};
  for (int index = 0; index < plan->circuit->instances.count; index++) {
    const CellType *type = plan->circuit->instances.items[index].type;
    int whole = scan_plan_whole(plan, index);
    uint8_t unruly = type->kind == CELL_FLIP_FLOP && may_try(editor, tries, index)
                         ? plan->instances[index].unruly & (UNRULY_CLOCK | RESETS)
                         : 0;
    if (unruly)
      LIST_PUSH(bypass, asked, whole);
    if (editor_instance(editor, whole)->type->kind == CELL_MEMORY) {
      if (unruly & UNRULY_CLOCK)
        ask_for_memory(bypass, whole);
    } else if (cell_stores(type) && cell_fits_rows(type)) {
      ask_for_cell(bypass, index, unruly);
    }
  }
  count_tries(tries, &asked);
  return grant_all(bypass);
}

bool bypass_latches(Editor *editor, uint8_t *tries) {
  const ScanPlan *plan = editor->plan;
  if (!any_unruly(editor, tries, CELL_LATCH, UNRULY_CLOCK))
    return false;
  Bypass *bypass = bypass_create(editor, FOR_LATCHES);
  IntList asked = {0};
  for (int index = 0; index < plan->circuit->instances.count; index++) {
    const CellType *type = plan->circuit->instances.items[index].type;
    if (type->kind != CELL_LATCH || !(plan->instances[index].unruly & UNRULY_CLOCK) ||
        !may_try(editor, tries, index) || !cell_fits_rows(type) || cell_is_clock_gate(type))
      continue;
    LIST_PUSH(bypass, asked, scan_plan_whole(plan, index));
    ask_to_hold(bypass, index, type->clock, true, false);
  }
  for (int i = 0; i < asked.count; i++)
    tries[asked.items[i]] = MOST_TRIES;
  return grant_all(bypass);
}
