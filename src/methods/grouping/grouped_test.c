#include "lcpsh/methods/grouped_test.h"
#include "lcpsh/atpg/legal_patterns.h"

#include "lcpsh/base/names.h"
#include "lcpsh/fault/faults.h"
#include "lcpsh/methods/sequence.h"
#include "lcpsh/procedure/schedule.h"

#include <string.h>

typedef struct {
  const Context *context;
  const Netlist *netlist;
  const Procedure *procedure;
  const SelectingDesign *hardware;
  Limit limit;
  Limit drop;
  Schedule *schedule;
} Job;

/* Turns off the scan enables that a cube leaves open. Returns the rows that have one on. */
static IntList settle_scan_enables(void *owner, const Job *job) {
  Patterns *applied = job->schedule->applied;
  IntList rows = {0};
  for (int row = 0; job->netlist->scan && row < applied->count; row++) {
    bool on = false;
    for (int input = 0; input < job->netlist->input_count; input++) {
      const Port *port = &job->netlist->inputs[input];
      for (Pulse pulse = PULSE_LAUNCH; port->role == ROLE_SCAN_ENABLE && pulse <= PULSE_CAPTURE;
           pulse++) {
        int column = procedure_input_column(job->procedure, input, pulse);
        if (patterns_get(applied, row, column) == LOGIC_X)
          patterns_set(applied, row, column, !port->shift_value);
        on |= patterns_get(applied, row, column) == port->shift_value;
      }
    }
    if (on)
      LIST_PUSH(owner, rows, row);
  }
  return rows;
}

/* What a port that the session's design lacks does in a pattern. */
static uint8_t new_input_value(const Port *port, uint8_t scan_in) {
  if (port->role == ROLE_SCAN_IN)
    return scan_in;
  return port->role == ROLE_CLOCK ? LOGIC_1 : !port->shift_value;
}

static void widen_pattern(const Job *job, int row, const Netlist *netlist,
                          const Procedure *procedure, uint8_t *wide) {
  const Patterns *applied = job->schedule->applied;
  int scan_in = job->hardware->ports->scan->ports[0].scan_in;
  for (Pulse pulse = PULSE_LAUNCH; pulse <= PULSE_CAPTURE; pulse++) {
    uint8_t *inputs = &wide[procedure_input_column(procedure, 0, pulse)];
    for (int input = 0; input < job->netlist->input_count; input++)
      inputs[input] =
          patterns_get(applied, row, procedure_input_column(job->procedure, input, pulse));
    for (int input = job->netlist->input_count; input < netlist->input_count; input++)
      inputs[input] = new_input_value(&netlist->inputs[input],
                                      scan_in < job->netlist->input_count ? inputs[scan_in] : 0);
  }
  for (int cell = 0; cell < netlist->cell_count; cell++)
    wide[procedure_cell_column(procedure, cell)] =
        patterns_get(applied, row, procedure_cell_column(job->procedure, cell));
  for (int clock = 0; clock < 2 * procedure->clock_group_count; clock++)
    wide[procedure_column(procedure, COLUMN_PULSE, clock)] =
        patterns_get(applied, row, procedure_column(job->procedure, COLUMN_PULSE, clock));
}

/* The restitched logic. */

typedef struct {
  Context context;
  Patterns *patterns;
} Restitched;

static Procedure *restitched_procedure(void *owner, const Job *job) {
  const Netlist *netlist = job->hardware->restitched;
  Procedure *procedure = procedure_create_open(owner, netlist, job->procedure->kind);
  procedure->clock_group_count = job->procedure->clock_group_count;
  procedure->clock_group = job->procedure->clock_group;
  procedure->allows_contention = job->procedure->allows_contention;
  procedure->domains = domains_widen(procedure, job->procedure->domains, netlist->input_count);
  if (job->procedure->exceptions)
    procedure->exceptions = exceptions_transfer(procedure, job->procedure->exceptions, job->netlist,
                                                netlist, &(int){0});
  for (int column = 0; column < procedure_response_width(procedure); column++) {
    int own = response_in(job->netlist, netlist, column);
    procedure->masked[column] = own == NO_COLUMN || !procedure_observes(job->procedure, own);
  }
  return procedure;
}

static Context restitched_context(void *owner, const Job *job, const Procedure *procedure) {
  const Model *model =
      model_build(owner, job->context->runtime, job->hardware->restitched, procedure);
  Context context = context_without_limit(owner, job->context->runtime, model, job->context->chains,
                                          job->context->seed);
  if (job->limit.metric) {
    context.meter = power_meter_create(owner, model, job->limit.metric);
    context.limit = limit_most(job->limit, context.chains);
  }
  return context;
}

static Restitched restitch_patterns(void *owner, const Job *job) {
  const Netlist *netlist = job->hardware->restitched;
  const Procedure *procedure = restitched_procedure(owner, job);
  Restitched restitched = {restitched_context(owner, job, procedure),
                           patterns_create(owner, procedure_width(procedure))};
  uint8_t *wide = MEM_ARRAY(owner, uint8_t, procedure_width(procedure));
  for (int row = 0; row < job->schedule->pattern_count; row++) {
    widen_pattern(job, row, netlist, procedure, wide);
    patterns_append(restitched.patterns, wide);
  }
  return restitched;
}

static void renew_responses(void *scratch, const Job *job, const Restitched *restitched,
                            const IntList *rows, Patterns *responses) {
  const Patterns *renewed =
      grade_responses(scratch, &restitched->context,
                      patterns_select(scratch, restitched->patterns, rows->items, rows->count));
  for (int i = 0; i < rows->count; i++)
    for (int column = 0; column < responses->width; column++)
      patterns_set(
          responses, rows->items[i], column,
          patterns_get(renewed, i, response_in(job->hardware->restitched, job->netlist, column)));
}

static void mark_above(const Context *context, const Patterns *patterns, const IntList *rows,
                       bool *unsafe) {
  if (context->limit == NO_LIMIT)
    return;
  Patterns *chosen = patterns_select(unsafe, patterns, rows->items, rows->count);
  const int64_t *power = grade_power(chosen, context, chosen);
  for (int i = 0; i < rows->count; i++)
    unsafe[rows->items[i]] |= power[i] > context->limit;
  mem_free(chosen);
}

/* For each pattern: do the new neighbours put it above a limit? */
static bool *find_unsafe(void *owner, const Job *job, const Restitched *restitched,
                         const IntList *shifting) {
  bool *unsafe = MEM_ARRAY(owner, bool, restitched->patterns->count);
  Context context = restitched->context;
  mark_above(&context, restitched->patterns, shifting, unsafe);
  if (job->drop.metric) {
    context.meter = power_meter_create(unsafe, context.model, job->drop.metric);
    context.limit = limit_most(job->drop, context.chains);
    mark_above(&context, restitched->patterns, shifting, unsafe);
  }
  return unsafe;
}

/* For each fault of the design that is to be detected, the same one in the restitched logic; else
 * -1. There the chains have their own scan inputs, where the hardware has the design's first. */
static int *find_wanted(void *owner, const Job *job, const Patterns *patterns) {
  const Model *model = job->context->model;
  int *wanted = MEM_ARRAY(owner, int, faults_count(job->netlist));
  void *scratch = mem_scope(wanted);
  const int *first = grade_faults(scratch, job->context, patterns, NULL, 1)->first;
  const Names *lines = netlist_line_names(scratch, job->hardware->restitched);
  int scan_in = job->netlist->inputs[job->netlist->scan->ports[0].scan_in].gate;
  for (int fault = 0; fault < faults_count(job->netlist); fault++) {
    const Line *line = &job->netlist->lines[fault / 2];
    int target = model->fault_target[fault];
    int same = names_find(lines, line->name);
    bool detected = target < model->target_count && first[target] != NO_PATTERN;
    wanted[fault] =
        detected && same != NO_NAME && line->gate != scan_in ? 2 * same + fault % 2 : -1;
  }
  mem_free(scratch);
  return wanted;
}

/* The hardware's ports. */

/* For inputs that pulse no clock, one that they may; otherwise -1. */
static int spare_clock(const Netlist *netlist, const Procedure *procedure, const uint8_t *inputs) {
  int found = -1;
  for (int input = 0; input < netlist->input_count; input++) {
    if (netlist->inputs[input].role != ROLE_CLOCK)
      continue;
    if (inputs[input] != LOGIC_0)
      return -1;
    if (found < 0 && procedure->input_mode[input] != INPUT_ZERO)
      found = input;
  }
  return found;
}

/* A stuck-at pattern that is to clock nothing pulses with no chain selected, so that each cycle has
 * its pulse. At speed a select could not change that soon after one. */
static void select_chains(const Job *job, int row, const Procedure *procedure, uint8_t *wide) {
  bool at_speed = procedure_at_speed(procedure);
  int spare = at_speed ? -1 : spare_clock(job->hardware->ports, procedure, wide);
  for (Pulse pulse = at_speed ? PULSE_LAUNCH : PULSE_CAPTURE; pulse <= PULSE_CAPTURE; pulse++) {
    uint8_t *selects = &wide[procedure_input_column(procedure, job->hardware->first_select, pulse)];
    const Groups *pulsed = &job->schedule->pulsed[pulse];
    memset(selects, LOGIC_1, (size_t)job->context->chains->count);
    for (int i = pulsed->start[row]; spare < 0 && i < pulsed->start[row + 1]; i++)
      selects[pulsed->items[i]] = LOGIC_0;
  }
  if (spare >= 0)
    wide[spare] = LOGIC_1;
}

static TestProgram file_for_ports(void *owner, const Job *job, const Patterns *responses) {
  const SelectingDesign *hardware = job->hardware;
  const Netlist *ports = hardware->ports;
  Procedure *procedure = procedure_create_open(owner, ports, job->procedure->kind);
  memcpy(procedure->input_mode, job->procedure->input_mode, (size_t)job->netlist->input_count);
  Patterns *patterns = patterns_create(owner, procedure_width(procedure));
  Patterns *expected = patterns_create(owner, procedure_response_width(procedure));
  uint8_t *wide = MEM_ARRAY(owner, uint8_t, (int64_t)patterns->width + expected->width);
  for (int row = 0; row < responses->count; row++) {
    runtime_poll(job->context->runtime);
    widen_pattern(job, row, ports, procedure, wide);
    select_chains(job, row, procedure, wide);
    patterns_append(patterns, wide);
    for (int column = 0; column < expected->width; column++) {
      int own = response_in(job->netlist, ports, column);
      wide[column] = own == NO_COLUMN ? LOGIC_X : patterns_get(responses, row, own);
    }
    patterns_append(expected, wide);
  }
  ChainSelection *selection = MEM_NEW(owner, ChainSelection);
  *selection = (ChainSelection){job->schedule, hardware->first_select, hardware->unsteady};
  return (TestProgram){procedure, patterns, expected, .selection = selection};
}

/* The hardware can only clock a chain whole. */
static void check_groups(const Procedure *procedure, const Chains *chains) {
  for (int chain = 0; procedure->clock_group_count > 0 && chain < chains->count; chain++)
    for (int at = chains->start[chain] + 1; at < chains->start[chain + 1]; at++)
      if (procedure->clock_group[chains->cells[at]] !=
          procedure->clock_group[chains->cells[at - 1]])
        fail(ERROR_STATE, "E369",
             "the patterns pulse parts of chain %d separately, which its one select cannot do: "
             "run group_chains again",
             chain);
}

static Job start_job(void *owner, const GroupedDesign *design, const Patterns *patterns) {
  const Context *context = design->context;
  const Model *model = context->model;
  check_groups(model->procedure, context->chains);
  return (Job){context,
               model->netlist,
               model->procedure,
               design->hardware,
               design->limit,
               design->drop,
               schedule_create(owner, model->netlist, model->procedure, context->chains, patterns)};
}

GroupedTest grouped_test_create(void *owner, const GroupedDesign *design,
                                const Patterns *patterns) {
  Job job = start_job(owner, design, patterns);
  void *scratch = mem_scope(owner);
  IntList shifting = settle_scan_enables(scratch, &job);
  Patterns *responses = grade_responses(owner, job.context, job.schedule->applied);
  GroupedTest test = {.responses = responses};
  if (shifting.count > 0 || job.netlist->buses.count > 0) {
    Restitched restitched = restitch_patterns(scratch, &job);
    test.fighting = legal_find_breaches(scratch, &restitched.context, restitched.patterns).count;
    renew_responses(scratch, &job, &restitched, &shifting, responses);
    const bool *unsafe = find_unsafe(scratch, &job, &restitched, &shifting);
    for (int row = 0; row < patterns->count; row++)
      test.unsafe += unsafe[row];
  }
  test.file = file_for_ports(owner, &job, responses);
  mem_free(scratch);
  return test;
}

/* For each gate: does it reach an output, a scan cell or anything that is not modelled? */
static bool *find_used(void *owner, const Netlist *netlist) {
  bool *used = mem_copy(owner, netlist->feeds_unknown, netlist->gate_count, sizeof(bool));
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    used[gate] |= netlist->kind[gate] == GATE_SINK;
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      used[netlist->fanin[pin]] |= used[gate];
  }
  return used;
}

uint8_t *grouped_test_grade(void *owner, const GroupedDesign *design, const Patterns *patterns) {
  void *scratch = mem_scope(owner);
  Job job = start_job(scratch, design, patterns);
  const int *wanted = find_wanted(scratch, &job, patterns);
  settle_scan_enables(scratch, &job);
  Restitched restitched = restitch_patterns(scratch, &job);
  const Model *model = restitched.context.model;
  const int *first =
      grade_faults(scratch, &restitched.context, restitched.patterns, NULL, 1)->first;
  const bool *used = find_used(scratch, model->netlist);
  uint8_t *fates = MEM_ARRAY(owner, uint8_t, faults_count(job.netlist));
  for (int fault = 0; fault < faults_count(job.netlist); fault++)
    if (wanted[fault] >= 0 && first[model->fault_target[wanted[fault]]] == NO_PATTERN)
      fates[fault] =
          used[model->netlist->lines[wanted[fault] / 2].gate] ? REGROUPED_MISSED : REGROUPED_UNUSED;
  mem_free(scratch);
  return fates;
}

/* Topping up. */

/* Under the session's constraints. The chains' scan inputs are one in the hardware, so unless
 * `scan_in` is LOGIC_X they all have that value. Otherwise scan enable is off, and both designs
 * respond alike. */
static Procedure *top_up_protocol(void *owner, const Job *job, uint8_t scan_in) {
  const Netlist *wide = job->hardware->restitched;
  Procedure *procedure = restitched_procedure(owner, job);
  for (int input = 0; input < job->netlist->input_count; input++) {
    const Port *port = &job->netlist->inputs[input];
    procedure->input_mode[input] = job->procedure->input_mode[input];
    if (port->role == ROLE_SCAN_ENABLE && scan_in == LOGIC_X &&
        procedure_input_mode(job->procedure, input) == INPUT_FREE)
      procedure->input_mode[input] = port->shift_value ? INPUT_ZERO : INPUT_ONE;
  }
  if (scan_in == LOGIC_X)
    return procedure;
  InputMode mode = scan_in ? INPUT_ONE : INPUT_ZERO;
  int shared = job->hardware->ports->scan->ports[0].scan_in;
  if (procedure_input_mode(procedure, shared) == INPUT_FREE)
    procedure->input_mode[shared] = (uint8_t)mode;
  for (int input = job->netlist->input_count; input < wide->input_count; input++)
    procedure->input_mode[input] = procedure->input_mode[shared];
  return procedure;
}

static Patterns *generate_for(void *scratch, const Job *job, const IntList *faults, uint8_t scan_in,
                              Effort effort) {
  const Procedure *procedure = top_up_protocol(scratch, job, scan_in);
  Context context = restitched_context(scratch, job, procedure);
  const Model *model = context.model;
  Grades wanted = {.count = MEM_ARRAY(scratch, int, model->target_count)};
  for (int i = 0; i < faults->count; i++)
    wanted.count[model->fault_target[faults->items[i]]] = 1;
  AtpgOptions options = {.effort = effort,
                         .compact = true,
                         .detections = 1,
                         .targets = grade_select(scratch, model, &wanted, NULL, true)};
  AtpgResult found =
      atpg_generate(scratch, &context, &options, MEM_ARRAY(scratch, uint8_t, model->target_count));
  if (found.interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  const Grades *grades = grade_faults(scratch, &context, found.patterns, options.targets, 1);
  const IntList *targets = grade_select(scratch, model, grades, options.targets, true);
  Patterns *tests = targets->count > 0
                        ? sequence_generate(scratch, &context, found.patterns, targets, effort)
                        : patterns_create(scratch, found.patterns->width);
  procedure_enforce(procedure, tests);
  return tests;
}

/* Stuck-at patterns of the restitched logic lose the chains' own scan inputs. */
static Patterns *narrow_patterns(void *owner, const Job *job, const Patterns *tests) {
  return procedure_convert(owner, restitched_procedure(owner, job), job->procedure, tests);
}

/* Returns the job's patterns without those that are unsafe or make drivers fight, and lists the
 * wanted faults that those miss.
 */
static Patterns *keep_safe(void *owner, const Job *job, const Patterns *patterns, const int *wanted,
                           IntList *missed) {
  IntList shifting = settle_scan_enables(owner, job);
  Restitched restitched = restitch_patterns(owner, job);
  bool *unsafe = find_unsafe(owner, job, &restitched, &shifting);
  IntList fighting = legal_find_breaches(owner, &restitched.context, restitched.patterns);
  for (int i = 0; i < fighting.count; i++)
    unsafe[fighting.items[i]] = true;
  IntList rows = {0};
  for (int row = 0; row < patterns->count; row++)
    if (!unsafe[row])
      LIST_PUSH(owner, rows, row);
  const Model *model = restitched.context.model;
  const Patterns *safe = patterns_select(owner, restitched.patterns, rows.items, rows.count);
  const int *first = grade_faults(owner, &restitched.context, safe, NULL, 1)->first;
  for (int fault = 0; fault < faults_count(job->netlist); fault++) {
    int target = wanted[fault] < 0 ? -1 : model->fault_target[wanted[fault]];
    if (target >= 0 && first[target] == NO_PATTERN && model->targets[target].stem != NO_NODE)
      LIST_PUSH(owner, *missed, wanted[fault]);
  }
  return patterns_select(owner, patterns, rows.items, rows.count);
}

Patterns *grouped_test_top_up(void *owner, const GroupedDesign *design, const Patterns *patterns,
                              Effort effort) {
  static const uint8_t scan_ins[] = {LOGIC_X, LOGIC_0, LOGIC_1};
  void *scratch = mem_scope(owner);
  Job job = start_job(scratch, design, patterns);
  const int *wanted = find_wanted(scratch, &job, patterns);
  for (size_t round = 0;;) {
    IntList missed = {0};
    Patterns *kept = keep_safe(scratch, &job, patterns, wanted, &missed);
    bool tops_up = missed.count > 0 && round < sizeof scan_ins;
    /* Dropping a pattern changes what the resting chains hold for the next. */
    if (!tops_up && kept->count == patterns->count) {
      mem_move(kept, owner);
      mem_free(scratch);
      return kept;
    }
    if (tops_up) {
      const Patterns *tests = generate_for(scratch, &job, &missed, scan_ins[round++], effort);
      patterns_append_all(
          kept, grade_by_safety(scratch, job.context, narrow_patterns(scratch, &job, tests), true));
    }
    patterns = kept;
    job = start_job(scratch, design, patterns);
  }
}
