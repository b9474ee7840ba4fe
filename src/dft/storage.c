/* Deciding how each flip-flop and latch is modelled. Whatever cannot be relied on becomes X. */
#include "scan_trace.h"

typedef struct {
  const ScanTrace *trace;
  bool has_scan;
  const uint8_t *any_time; /* the values of each view */
  const uint8_t *idle;
  const uint8_t *shift_idle;
  const uint8_t *shift_pulse;
  const bool *clocked;
  const bool *glitchy;  /* restless, unless through a latch */
  const bool *restless; /* even through a latch */
  const Edges *clock_edges;
  const Edges *clock_edges_in_shift;
  const Edges *reset_edges;
  Blame *blame;
} Views;

static const char *clock_fault(const Views *views, int tap) {
  if (!views->clocked[tap])
    return "no clock input reaches its clock pin";
  if (views->shift_idle[tap] == LOGIC_X)
    return "its clock pin is not steady between pulses";
  if (views->shift_pulse[tap] == views->shift_idle[tap])
    return views->has_scan ? "its clock is blocked while shifting" : "its clock is blocked";
  if (views->has_scan && views->shift_pulse[tap] == LOGIC_X)
    return "a clock gate is not held open while shifting";
  if (views->has_scan && edges_race(views->clock_edges_in_shift[tap]) && !views->trace->basic_rules)
    return "a clock races with itself on the way to its clock pin";
  if (!views->has_scan && views->glitchy[tap])
    return "its clock is gated without a latch, and so can glitch";
  return NULL;
}

static bool reset_unsafe(const Views *views, int cell) {
  int clear = scan_trace_tap(views->trace, cell, TAP_CLEAR);
  int preset = scan_trace_tap(views->trace, cell, TAP_PRESET);
  return views->restless[clear] || views->restless[preset] || views->clocked[clear] ||
         views->clocked[preset];
}

/* Can the flip-flop be clocked at will, and hold its state otherwise? If not, says why. */
static bool check_controls(const Views *views, int cell) {
  const ScanTrace *trace = views->trace;
  const char *name = scan_trace_instance(trace, cell)->name;
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  const char *fault = scan_trace_has_clock(trace, cell) ? clock_fault(views, tap) : NULL;
  if (fault) {
    blame_clock(views->blame, scan_trace_report(trace, VIOLATION_CLOCK, name, "%s", fault), cell);
    return false;
  }
  InstancePlan *plan = scan_trace_plan(trace, cell);
  plan->idle_clock = views->shift_idle[tap];
  plan->trailing = plan->idle_clock == LOGIC_1;
  for (Tap reset = TAP_CLEAR; reset <= TAP_PRESET; reset++) {
    int gate = scan_trace_tap(trace, cell, reset);
    if (views->shift_idle[gate] != LOGIC_0 || views->shift_pulse[gate] != LOGIC_0) {
      blame_reset(views->blame,
                  scan_trace_report(trace, VIOLATION_RESET, name,
                                    "no input holds its asynchronous %s off",
                                    reset == TAP_CLEAR ? "reset" : "set"),
                  cell);
      return false;
    }
  }
  return true;
}

/* Is the cell written by clean pulses of a clock, and by nothing that a pattern cannot foresee? A
 * latch must be closed between them. */
static bool follows_pulses(const Views *views, int cell) {
  const ScanTrace *trace = views->trace;
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  return !trace->basic_rules && views->clocked[tap] && !views->glitchy[tap] &&
         !edges_race(views->clock_edges[tap]) && views->idle[tap] != LOGIC_X &&
         !reset_unsafe(views, cell) && !views->clocked[trace->logic->cells[cell].data] &&
         (scan_trace_is_flip_flop(trace, cell) || views->idle[tap] == LOGIC_0);
}

/* A latch that a pulse opens keeps what it has at the pulse's end. */
static void model_non_scan(const Views *views, int cell) {
  const ScanTrace *trace = views->trace;
  InstancePlan *plan = scan_trace_plan(trace, cell);
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  if (follows_pulses(views, cell)) {
    plan->model = STORAGE_NON_SCAN;
    plan->idle_clock = views->idle[tap];
    plan->trailing = plan->idle_clock == LOGIC_1 || scan_trace_is_latch(trace, cell);
  } else if (scan_trace_is_latch(trace, cell) && !trace->basic_rules &&
             !views->clocked[trace->logic->cells[cell].data]) {
    plan->model = STORAGE_OPENABLE;
  }
}

/* For each gate: can it have changed by the end of a pulse, as the leading-edge cells have? */
typedef struct {
  bool *at_all;
  bool *by_latch; /* at a time that is not known: through a latch, or out of a memory */
} Overtaken;

/* For each gate: can it reach a trailing cell's data only while scan is enabled? */
static bool *find_trailing_links(void *owner, const ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  bool *links = MEM_ARRAY(owner, bool, logic->gate_count);
  bool *captured = MEM_ARRAY(links, bool, logic->gate_count);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    const InstancePlan *plan = scan_trace_plan(trace, cell);
    links[logic->cells[cell].data] = plan->model == STORAGE_SCAN && plan->trailing;
  }
  for (int gate = 0; gate < logic->gate_count; gate++)
    captured[gate] = logic->kind[gate] == GATE_SINK;
  probe_gather(scan_trace_view(captured, trace, VIEW_IDLE), links);
  probe_gather(scan_trace_view(captured, trace, VIEW_IDLE | VIEW_AT_SPEED), captured);
  for (int gate = 0; gate < logic->gate_count; gate++)
    links[gate] &= !captured[gate];
  mem_free(captured);
  return links;
}

/* The model cannot say what a trailing cell reads through a latch whose data changes. If that is a
 * lock-up latch before its scan input, the latch is taken as X, so that the cell still captures its
 * data. Returns the view in which such latches pass nothing on. */
static const Probe *cut_lock_ups(void *owner, const ScanTrace *trace, const bool *leads) {
  const Netlist *logic = trace->logic;
  ScanTrace cut = *trace;
  cut.through = mem_copy(owner, trace->through, logic->gate_count, sizeof *trace->through);
  bool *changes = mem_copy(owner, leads, logic->gate_count, sizeof *leads);
  probe_spread(scan_trace_view(changes, trace, VIEW_IDLE), changes, true);
  const bool *links = find_trailing_links(changes, trace);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    InstancePlan *plan = scan_trace_plan(trace, cell);
    int state = logic->cells[cell].state;
    if (plan->model == STORAGE_TRANSPARENT && links[state] && changes[state]) {
      plan->outputs_x = true;
      cut.through[state] = NO_INDEX;
    }
  }
  mem_free(changes);
  return scan_trace_view(owner, &cut, VIEW_IDLE);
}

static Overtaken find_overtaken(void *owner, const ScanTrace *trace) {
  const Netlist *logic = trace->logic;
  Overtaken overtaken = {MEM_ARRAY(owner, bool, logic->gate_count),
                         MEM_ARRAY(owner, bool, logic->gate_count)};
  bool has_trailing = false;
  for (int cell = 0; cell < logic->cell_count; cell++) {
    const InstancePlan *plan = scan_trace_plan(trace, cell);
    int state = logic->cells[cell].state;
    has_trailing |= plan->model == STORAGE_SCAN && plan->trailing;
    bool leads =
        (plan->model == STORAGE_SCAN || plan->model == STORAGE_NON_SCAN) && !plan->trailing;
    overtaken.by_latch[state] =
        plan->model == STORAGE_OPENABLE || (leads && scan_trace_in_memory(trace, cell)) ||
        (plan->model == STORAGE_NON_SCAN && scan_trace_is_latch(trace, cell));
    overtaken.at_all[state] = leads || overtaken.by_latch[state];
  }
  const Probe *idle = has_trailing && !trace->basic_rules
                          ? cut_lock_ups(owner, trace, overtaken.at_all)
                          : scan_trace_view(owner, trace, VIEW_IDLE);
  probe_spread(idle, overtaken.at_all, true);
  for (int gate = 0; gate < logic->gate_count; gate++)
    overtaken.by_latch[gate] |= overtaken.at_all[gate] && trace->through[gate] != NO_INDEX;
  probe_spread(idle, overtaken.by_latch, true);
  return overtaken;
}

static const char *capture_fault(const Views *views, Overtaken overtaken, int cell) {
  const ScanTrace *trace = views->trace;
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  int data = trace->logic->cells[cell].data;
  if (reset_unsafe(views, cell))
    return "logic can fire its asynchronous pin outside shift, so its output is X too";
  if (views->glitchy[tap] || views->idle[tap] == LOGIC_X)
    return "its clock can glitch outside shift";
  if (edges_race(views->clock_edges[tap]))
    return "a clock reaches the enable of its clock gate, or meets its own inverse";
  if (views->clocked[data])
    return "a clock reaches its data";
  if (scan_trace_plan(trace, cell)->trailing && overtaken.by_latch[data])
    return "it captures at the end of the pulse, through a latch whose data may have changed";
  if (scan_trace_plan(trace, cell)->trailing && overtaken.at_all[data] && views->restless[tap] &&
      scan_trace_plan(trace, cell)->model == STORAGE_SCAN)
    return "it captures at the end of a gated pulse, when its data may have changed";
  return NULL;
}

static void report_capture(const Views *views, int cell, const char *fault) {
  const ScanTrace *trace = views->trace;
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  Violation *violation = scan_trace_report(trace, VIOLATION_CAPTURE,
                                           scan_trace_instance(trace, cell)->name, "%s", fault);
  violation->cure = "have an input select other data, and name it with set_dft_signal -type "
                    "test_mode PORT";
  if (reset_unsafe(views, cell))
    blame_reset(views->blame, violation, cell);
  else if (views->glitchy[tap] || views->idle[tap] == LOGIC_X ||
           edges_race(views->clock_edges[tap]))
    blame_clock(views->blame, violation, cell);
}

/* The tester turns all resets on at once, and off. Where one holds another's effect back, as when a
 * clear has priority over a preset, the other may get through for a moment. */
static Edges find_racing_resets(const Views *views, int cell) {
  Edges racing = {0};
  for (Tap reset = TAP_CLEAR; reset <= TAP_PRESET; reset++) {
    Edges own = views->reset_edges[scan_trace_tap(views->trace, cell, reset)];
    if (edges_race(own))
      racing = (Edges){racing.rises | own.rises, racing.falls | own.falls};
  }
  return racing;
}

static void check_captures(void *scratch, const Views *views) {
  const ScanTrace *trace = views->trace;
  Overtaken overtaken = find_overtaken(scratch, trace);
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    InstancePlan *plan = scan_trace_plan(trace, cell);
    plan->may_clash = views->any_time[scan_trace_tap(trace, cell, TAP_CLEAR)] != LOGIC_0 &&
                      views->any_time[scan_trace_tap(trace, cell, TAP_PRESET)] != LOGIC_0;
    if (plan->model != STORAGE_SCAN && plan->model != STORAGE_NON_SCAN)
      continue;
    plan->racing_resets = find_racing_resets(views, cell);
    const char *fault = capture_fault(views, overtaken, cell);
    if (fault && plan->model == STORAGE_SCAN)
      report_capture(views, cell, fault);
    else if (fault)
      plan->model = STORAGE_UNKNOWN;
    plan->captures_x = fault != NULL;
    plan->late = !fault && plan->trailing && overtaken.at_all[trace->logic->cells[cell].data];
    plan->gated = views->restless[scan_trace_tap(trace, cell, TAP_CLOCK)];
    plan->outputs_x = reset_unsafe(views, cell);
  }
}

/* Finds the state of each clock gate's latch that lets the clock through. */
static void find_clock_gates(void *scratch, const Views *views) {
  const ScanTrace *trace = views->trace;
  const Netlist *logic = trace->logic;
  ScanTrace closed = *trace;
  closed.through = MEM_ARRAY(scratch, int, logic->gate_count);
  for (int gate = 0; gate < logic->gate_count; gate++)
    closed.through[gate] = NO_INDEX;
  Probe *pulse = scan_trace_view(scratch, &closed, VIEW_PULSE | VIEW_SHIFT);
  for (int cell = 0; cell < logic->cell_count; cell++) {
    const InstancePlan *plan = scan_trace_plan(trace, cell);
    if (plan->model == STORAGE_SCAN && scan_trace_has_clock(trace, cell))
      probe_require(pulse, scan_trace_tap(trace, cell, TAP_CLOCK), !plan->idle_clock);
  }
  for (int cell = 0; cell < logic->cell_count; cell++)
    if (scan_trace_plan(trace, cell)->model == STORAGE_TRANSPARENT)
      scan_trace_plan(trace, cell)->opens_clock = pulse->value[logic->cells[cell].state];
}

static void report_latch(const Views *views, int cell) {
  const ScanTrace *trace = views->trace;
  StorageModel model = scan_trace_plan(trace, cell)->model;
  Violation *violation = scan_trace_report(
      trace, VIOLATION_LATCH, scan_trace_instance(trace, cell)->name, "%s",
      model == STORAGE_NON_SCAN   ? "it is in no chain, and pulses write it"
      : model == STORAGE_OPENABLE ? "logic opens it, or it closes a loop, so it is X while closed"
                                  : "its data may change as it closes, so it is X");
  if (model == STORAGE_NON_SCAN) {
    violation->root = scan_trace_whole(trace, cell)->type->name;
    violation->cure = "atpg -depth N says for how many cycles it is followed";
    return;
  }
  blame_clock(views->blame, violation, cell);
  violation->cure = "have an input hold it open, and name it with set_dft_signal -type test_mode "
                    "PORT";
}

/* A memory is reported once, for the first of its pieces that is lost. */
static void report_non_scan(const Views *views) {
  const ScanTrace *trace = views->trace;
  const Instance *reported = NULL;
  for (int cell = 0; cell < trace->logic->cell_count; cell++) {
    StorageModel model = scan_trace_plan(trace, cell)->model;
    bool is_held_open = model == STORAGE_OPENABLE &&
                        views->any_time[scan_trace_tap(trace, cell, TAP_CLOCK)] == LOGIC_1;
    if (scan_trace_is_latch(trace, cell) && model != STORAGE_TRANSPARENT && !is_held_open)
      report_latch(views, cell);
    if (!scan_trace_in_memory(trace, cell) || model != STORAGE_UNKNOWN ||
        reported == scan_trace_whole(trace, cell))
      continue;
    reported = scan_trace_whole(trace, cell);
    blame_clock(views->blame,
                scan_trace_report(trace, VIOLATION_CLOCK, reported->name,
                                  "the memory has no clean clock, or its pins change at its edge"),
                cell);
  }
}

/* The cell's model is decided. */
static uint8_t find_unruly(const Views *views, int cell) {
  const ScanTrace *trace = views->trace;
  const InstancePlan *plan = scan_trace_plan(trace, cell);
  int tap = scan_trace_tap(trace, cell, TAP_CLOCK);
  if (plan->model == STORAGE_CONSTANT || !scan_trace_has_clock(trace, cell))
    return 0;
  uint8_t unruly = views->clocked[trace->logic->cells[cell].data] ? UNRULY_DATA : 0;
  for (Tap reset = TAP_CLEAR; reset <= TAP_PRESET; reset++) {
    int gate = scan_trace_tap(trace, cell, reset);
    if (views->restless[gate] || views->clocked[gate] || views->shift_idle[gate] != LOGIC_0)
      unruly |= reset == TAP_CLEAR ? UNRULY_CLEAR : UNRULY_PRESET;
  }
  bool is_clean =
      !views->glitchy[tap] && !edges_race(views->clock_edges[tap]) && views->idle[tap] != LOGIC_X;
  if (scan_trace_is_latch(trace, cell))
    return plan->model == STORAGE_TRANSPARENT || views->any_time[tap] == LOGIC_1 ? 0
           : plan->model == STORAGE_NON_SCAN                                     ? unruly
           : unruly && is_clean && views->clocked[tap]                           ? unruly
                                                       : unruly | UNRULY_CLOCK;
  return is_clean && !clock_fault(views, tap) && (unruly || !plan->captures_x)
             ? unruly
             : unruly | UNRULY_CLOCK;
}

static void choose_model(const Views *views, int cell, bool is_scan_cell) {
  const ScanTrace *trace = views->trace;
  InstancePlan *plan = scan_trace_plan(trace, cell);
  plan->value = trace->constant[cell];
  if (plan->value != LOGIC_X)
    plan->model = STORAGE_CONSTANT;
  else if (is_scan_cell)
    plan->model = STORAGE_SCAN;
  else if (trace->through[trace->logic->cells[cell].state] != NO_INDEX)
    plan->model = STORAGE_TRANSPARENT;
  else
    model_non_scan(views, cell);
}

static bool is_excluded(const ScanTrace *trace, int cell) {
  const bool *excluded = trace->plan->signals->excluded;
  return excluded && excluded[scan_plan_whole(trace->plan, trace->instance[cell])];
}

TracedChains *storage_decide(ScanTrace *trace, bool has_scan) {
  void *scratch = mem_scope(trace);
  Views views = {.trace = trace,
                 .has_scan = has_scan,
                 .any_time = scan_trace_view(scratch, trace, VIEW_ANY_TIME)->value,
                 .idle = scan_trace_view(scratch, trace, VIEW_IDLE)->value,
                 .shift_idle = scan_trace_view(scratch, trace, VIEW_IDLE | VIEW_SHIFT)->value,
                 .shift_pulse = scan_trace_view(scratch, trace, VIEW_PULSE | VIEW_SHIFT)->value,
                 .clocked = scan_trace_clocked_gates(scratch, trace),
                 .glitchy = scan_trace_restless_gates(scratch, trace, false),
                 .restless = scan_trace_restless_gates(scratch, trace, true),
                 .clock_edges = scan_trace_edges(scratch, trace, VIEW_ANY_TIME, ROLE_CLOCK),
                 .clock_edges_in_shift = scan_trace_edges(scratch, trace, VIEW_SHIFT, ROLE_CLOCK),
                 .reset_edges = scan_trace_edges(scratch, trace, VIEW_ANY_TIME, ROLE_RESET),
                 .blame = blame_create(scratch, trace)};
  int count = trace->logic->cell_count;
  bool *usable = MEM_ARRAY(scratch, bool, count);
  for (int cell = 0; cell < count; cell++)
    usable[cell] = scan_trace_is_flip_flop(trace, cell) && !scan_trace_in_memory(trace, cell) &&
                   check_controls(&views, cell) && !is_excluded(trace, cell);
  TracedChains *traced = has_scan ? chains_trace(trace, trace, usable) : NULL;
  if (traced)
    chains_explain(trace, traced, usable, codec_trace(trace, traced, usable));
  for (int cell = 0; cell < count; cell++)
    choose_model(&views, cell, traced ? traced->chained[cell] : usable[cell]);
  check_captures(scratch, &views);
  for (int cell = 0; cell < count; cell++)
    scan_trace_plan(trace, cell)->unruly = is_excluded(trace, cell) ? 0 : find_unruly(&views, cell);
  report_non_scan(&views);
  find_clock_gates(scratch, &views);
  mem_free(scratch);
  return traced;
}
