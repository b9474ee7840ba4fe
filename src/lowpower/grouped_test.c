#include "lcpsh/grouped_test.h"

#include "lcpsh/faults.h"
#include "lcpsh/names.h"
#include "lcpsh/schedule.h"
#include "lcpsh/sequence.h"

#include <string.h>

typedef struct {
  const Context *context;
  const Netlist *netlist;
  const Protocol *protocol;
  const SelectingDesign *hardware;
  Schedule *schedule;
} Job;

static int input_column(const Protocol *protocol, int input, Pulse pulse) {
  return pulse == PULSE_CAPTURE && protocol_has_second_vector(protocol)
             ? protocol_second_column(protocol, input)
             : input;
}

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
        int column = input_column(job->protocol, input, pulse);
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

/* A protocol for a design that has the session's ports and more, under which any input may change
 * and all is observed. */
static Protocol *open_protocol(void *owner, const Job *job, const Netlist *netlist) {
  Protocol *protocol = MEM_NEW(owner, Protocol);
  *protocol = (Protocol){.fault_model = job->protocol->fault_model,
                         .pi_changes = true,
                         .observe_po = true,
                         .input_count = netlist->input_count,
                         .output_count = netlist->output_count,
                         .cell_count = netlist->cell_count,
                         .input_mode = MEM_ARRAY(protocol, uint8_t, netlist->input_count)};
  protocol->masked = MEM_ARRAY(protocol, bool, protocol_response_width(protocol));
  return protocol;
}

/* What a port that the session's design lacks does in a pattern. */
static uint8_t new_input_value(const Port *port, uint8_t scan_in) {
  if (port->role == ROLE_SCAN_IN)
    return scan_in;
  return port->role == ROLE_CLOCK ? LOGIC_1 : !port->shift_value;
}

static void widen_pattern(const Job *job, int row, const Netlist *netlist, const Protocol *protocol,
                          uint8_t *wide) {
  const Patterns *applied = job->schedule->applied;
  int scan_in = job->hardware->ports->scan->ports[0].scan_in;
  for (Pulse pulse = PULSE_LAUNCH; pulse <= PULSE_CAPTURE; pulse++) {
    uint8_t *inputs = wide + input_column(protocol, 0, pulse);
    for (int input = 0; input < job->netlist->input_count; input++)
      inputs[input] = patterns_get(applied, row, input_column(job->protocol, input, pulse));
    for (int input = job->netlist->input_count; input < netlist->input_count; input++)
      inputs[input] = new_input_value(&netlist->inputs[input],
                                      scan_in < job->netlist->input_count ? inputs[scan_in] : 0);
  }
  for (int cell = 0; cell < netlist->cell_count; cell++)
    wide[protocol_cell_column(protocol, cell)] =
        patterns_get(applied, row, protocol_cell_column(job->protocol, cell));
  for (int clock = 0; clock < 2 * protocol->clock_group_count; clock++)
    wide[protocol_data_width(protocol) + clock] =
        patterns_get(applied, row, protocol_data_width(job->protocol) + clock);
}

/* The restitched logic. */

typedef struct {
  Context context;
  Patterns *patterns;
} Restitched;

static Protocol *restitched_protocol(void *owner, const Job *job) {
  const Netlist *netlist = job->hardware->restitched;
  Protocol *protocol = open_protocol(owner, job, netlist);
  protocol->clock_group_count = job->protocol->clock_group_count;
  protocol->clock_group = job->protocol->clock_group;
  protocol->domains = domains_create(protocol, netlist);
  for (int column = 0; column < protocol_response_width(protocol); column++) {
    int cell = column - netlist->output_count;
    protocol->masked[column] =
        (cell < 0 && column >= job->netlist->output_count) ||
        !protocol_observes(job->protocol, cell < 0 ? column : job->netlist->output_count + cell);
  }
  return protocol;
}

static Context restitched_context(void *owner, const Job *job, const Protocol *protocol) {
  const Model *model =
      model_build(owner, job->context->runtime, job->hardware->restitched, protocol);
  return context_without_limit(owner, job->context->runtime, model, job->context->chains,
                               job->context->seed);
}

static Restitched restitch_patterns(void *owner, const Job *job) {
  const Netlist *netlist = job->hardware->restitched;
  const Protocol *protocol = restitched_protocol(owner, job);
  Restitched restitched = {restitched_context(owner, job, protocol),
                           patterns_create(owner, protocol_width(protocol))};
  uint8_t *wide = MEM_ARRAY(owner, uint8_t, protocol_width(protocol));
  for (int row = 0; row < job->schedule->pattern_count; row++) {
    widen_pattern(job, row, netlist, protocol, wide);
    patterns_append(restitched.patterns, wide);
  }
  return restitched;
}

static void renew_responses(void *scratch, const Job *job, const Restitched *restitched,
                            const IntList *rows, Patterns *responses) {
  const Patterns *renewed =
      grade_responses(scratch, &restitched->context,
                      patterns_select(scratch, restitched->patterns, rows->items, rows->count));
  int outputs = job->netlist->output_count;
  int added = job->hardware->restitched->output_count - outputs;
  for (int i = 0; i < rows->count; i++)
    for (int column = 0; column < responses->width; column++)
      patterns_set(responses, rows->items[i], column,
                   patterns_get(renewed, i, column < outputs ? column : column + added));
}

/* For each gate: does a scan enable reach it? */
static bool *find_scan_logic(void *owner, const Netlist *netlist) {
  bool *reached = MEM_ARRAY(owner, bool, netlist->gate_count);
  for (int input = 0; input < netlist->input_count; input++)
    reached[netlist->inputs[input].gate] = netlist->inputs[input].role == ROLE_SCAN_ENABLE;
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      reached[gate] |= reached[netlist->fanin[pin]];
  return reached;
}

/* Lists them as faults of the restitched logic. */
static IntList find_missed(void *owner, void *scratch, const Job *job, const Restitched *restitched,
                           const IntList *shifting) {
  const Model *old = job->context->model;
  const Model *new = restitched->context.model;
  const int *before = grade_faults(scratch, job->context, job->schedule->applied, NULL, 1)->first;
  const int *after =
      grade_faults(scratch, &restitched->context, restitched->patterns, NULL, 1)->first;
  const bool *scan_logic = find_scan_logic(scratch, job->netlist);
  bool *shifts = MEM_ARRAY(scratch, bool, job->schedule->pattern_count);
  for (int i = 0; i < shifting->count; i++)
    shifts[shifting->items[i]] = true;
  const Names *lines = netlist_line_names(scratch, new->netlist);
  IntList missed = {0};
  for (int fault = 0; fault < faults_count(job->netlist); fault++) {
    const Line *line = &job->netlist->lines[fault / 2];
    int target = old->fault_target[fault];
    int same = names_find(lines, line->name);
    if (target < old->target_count && before[target] != NO_PATTERN && same != NO_NAME &&
        !line->chain_test && !(scan_logic[line->gate] && shifts[before[target]]) &&
        after[new->fault_target[2 * same + fault % 2]] == NO_PATTERN)
      LIST_PUSH(owner, missed, 2 * same + fault % 2);
  }
  return missed;
}

/* The hardware's ports. */

/* For inputs that pulse no clock, one that they may; otherwise -1. */
static int spare_clock(const Netlist *netlist, const Protocol *protocol, const uint8_t *inputs) {
  int found = -1;
  for (int input = 0; input < netlist->input_count; input++) {
    if (netlist->inputs[input].role != ROLE_CLOCK)
      continue;
    if (inputs[input] != LOGIC_0)
      return -1;
    if (found < 0 && protocol->input_mode[input] != INPUT_ZERO)
      found = input;
  }
  return found;
}

/* A stuck-at pattern that is to clock nothing pulses with no chain selected, so that each cycle has
 * its pulse. At speed a select could not change that soon after one. */
static void select_chains(const Job *job, int row, const Protocol *protocol, uint8_t *wide) {
  bool at_speed = protocol->fault_model == FAULTS_LOC;
  int spare = at_speed ? -1 : spare_clock(job->hardware->ports, protocol, wide);
  for (Pulse pulse = at_speed ? PULSE_LAUNCH : PULSE_CAPTURE; pulse <= PULSE_CAPTURE; pulse++) {
    uint8_t *selects = wide + input_column(protocol, job->hardware->first_select, pulse);
    const Groups *pulsed = &job->schedule->pulsed[pulse];
    memset(selects, LOGIC_1, (size_t)job->context->chains->count);
    for (int i = pulsed->start[row]; spare < 0 && i < pulsed->start[row + 1]; i++)
      selects[pulsed->items[i]] = LOGIC_0;
  }
  if (spare >= 0)
    wide[spare] = LOGIC_1;
}

static PatternFile file_for_ports(void *owner, const Job *job, const Patterns *responses) {
  const SelectingDesign *hardware = job->hardware;
  const Netlist *ports = hardware->ports;
  Protocol *protocol = open_protocol(owner, job, ports);
  memcpy(protocol->input_mode, job->protocol->input_mode, (size_t)job->netlist->input_count);
  Patterns *patterns = patterns_create(owner, protocol_width(protocol));
  Patterns *expected = patterns_create(owner, protocol_response_width(protocol));
  uint8_t *wide = MEM_ARRAY(owner, uint8_t, (int64_t)patterns->width + expected->width);
  int outputs = job->netlist->output_count;
  for (int row = 0; row < responses->count; row++) {
    runtime_poll(job->context->runtime);
    widen_pattern(job, row, ports, protocol, wide);
    select_chains(job, row, protocol, wide);
    patterns_append(patterns, wide);
    patterns_unpack(responses, row, wide);
    memmove(wide + ports->output_count, wide + outputs, (size_t)ports->cell_count);
    memset(wide + outputs, LOGIC_X, (size_t)(ports->output_count - outputs));
    patterns_append(expected, wide);
  }
  ChainSelection *selection = MEM_NEW(owner, ChainSelection);
  *selection = (ChainSelection){job->schedule, hardware->first_select, hardware->unsteady};
  return (PatternFile){protocol, patterns, expected, .selection = selection};
}

/* The hardware can only clock a chain whole. */
static void check_groups(const Protocol *protocol, const Chains *chains) {
  for (int chain = 0; protocol->clock_group_count > 0 && chain < chains->count; chain++)
    for (int at = chains->start[chain] + 1; at < chains->start[chain + 1]; at++)
      if (protocol->clock_group[chains->cells[at]] != protocol->clock_group[chains->cells[at - 1]])
        fail(ERROR_STATE,
             "the patterns pulse parts of chain %d separately, which its one select cannot do: "
             "run group_chains again",
             chain);
}

static Job start_job(void *owner, const Context *context, const Patterns *patterns,
                     const SelectingDesign *hardware) {
  const Model *model = context->model;
  check_groups(model->protocol, context->chains);
  return (Job){context, model->netlist, model->protocol, hardware,
               schedule_create(owner, model->netlist, model->protocol, context->chains, patterns)};
}

GroupedTest grouped_test_create(void *owner, const Context *context, const Patterns *patterns,
                                const SelectingDesign *hardware) {
  Job job = start_job(owner, context, patterns, hardware);
  void *scratch = mem_scope(owner);
  IntList shifting = settle_scan_enables(scratch, &job);
  Patterns *responses = grade_responses(scratch, context, job.schedule->applied);
  GroupedTest test = {0};
  if (shifting.count > 0 || (job.netlist->scan && job.protocol->fault_model == FAULTS_STUCK)) {
    Restitched restitched = restitch_patterns(scratch, &job);
    renew_responses(scratch, &job, &restitched, &shifting, responses);
    test.missed = find_missed(owner, scratch, &job, &restitched, &shifting);
  }
  test.file = file_for_ports(owner, &job, responses);
  mem_free(scratch);
  return test;
}

/* Topping up. */

/* Under the session's constraints, and with scan enable off, so that both designs respond alike. */
static Patterns *generate_for(void *scratch, const Job *job, const IntList *faults, Effort effort) {
  Protocol *protocol = restitched_protocol(scratch, job);
  for (int input = 0; input < job->netlist->input_count; input++) {
    const Port *port = &job->netlist->inputs[input];
    protocol->input_mode[input] = job->protocol->input_mode[input];
    if (port->role == ROLE_SCAN_ENABLE)
      protocol->input_mode[input] = port->shift_value ? INPUT_ZERO : INPUT_ONE;
  }
  Context context = restitched_context(scratch, job, protocol);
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
    fail(ERROR_INTERRUPTED, "interrupted");
  for (int row = 0; row < found.patterns->count; row++)
    for (int column = protocol_data_width(protocol); column < found.patterns->width; column++)
      patterns_set(found.patterns, row, column, LOGIC_1);
  const Grades *grades = grade_faults(scratch, &context, found.patterns, options.targets, 1);
  const IntList *targets = grade_select(scratch, model, grades, options.targets, true);
  Patterns *tests = targets->count > 0
                        ? sequence_generate(scratch, &context, found.patterns, targets, effort)
                        : patterns_create(scratch, found.patterns->width);
  protocol_enforce(protocol, tests);
  return tests;
}

/* A stuck-at pattern of the restitched logic loses the chains' own scan inputs. The shared one
 * takes the value of the clocked chain's. */
static void narrow_pattern(const Job *job, uint8_t *pattern, int width) {
  const Netlist *wide = job->hardware->restitched;
  const uint8_t *clocks = pattern + wide->input_count + wide->cell_count;
  for (int chain = 0; chain < job->protocol->clock_group_count; chain++)
    if (clocks[2 * chain + PULSE_CAPTURE] == LOGIC_1)
      pattern[job->hardware->ports->scan->ports[chain].scan_in] =
          pattern[wide->scan->ports[chain].scan_in];
  memmove(pattern + job->netlist->input_count, pattern + wide->input_count,
          (size_t)(width - wide->input_count));
}

Patterns *grouped_test_top_up(void *owner, const Context *context, const Patterns *patterns,
                              const SelectingDesign *hardware, Effort effort) {
  void *scratch = mem_scope(owner);
  Job job = start_job(scratch, context, patterns, hardware);
  IntList shifting = settle_scan_enables(scratch, &job);
  Restitched restitched = restitch_patterns(scratch, &job);
  IntList missed = find_missed(scratch, scratch, &job, &restitched, &shifting);
  Patterns *added = patterns_create(scratch, patterns->width);
  const Patterns *tests = missed.count > 0 ? generate_for(scratch, &job, &missed, effort) : added;
  uint8_t *pattern = MEM_ARRAY(scratch, uint8_t, tests->width);
  for (int row = 0; row < tests->count; row++) {
    patterns_unpack(tests, row, pattern);
    narrow_pattern(&job, pattern, tests->width);
    patterns_append(added, pattern);
  }
  protocol_enforce(job.protocol, added);
  Patterns *safe = grade_by_safety(owner, context, added, true);
  mem_free(scratch);
  return safe;
}
