/* The procedure that the patterns of a STIL file need. */
#include "stil_reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  const StilTests *tests;
  const Netlist *netlist;
  Procedure *procedure;
  bool titled_stuck;
  char changes[512];
  int change_count;
  int64_t filled; /* unspecified values of inputs that stay constrained */
} Fitting;

static void record(Fitting *fitting, const char *subject, const char *change) {
  enum { CHANGES_SHOWN = 6 };
  size_t length = strlen(fitting->changes);
  char *end = fitting->changes + length;
  size_t room = sizeof fitting->changes - length;
  if (fitting->change_count < CHANGES_SHOWN)
    (void)snprintf(end, room, "%s%.48s %s", length > 0 ? ", " : "", subject, change);
  else if (fitting->change_count == CHANGES_SHOWN)
    (void)snprintf(end, room, " and more (see get_protocol)");
  fitting->change_count++;
}

/* The cycles of a pattern, which with clock controllers its load decides. */
static int cycles_of(const StilTests *tests, const Procedure *procedure, int row) {
  int cycles =
      procedure->controller_count == 0 && tests->cycles.count > 0 ? tests->cycles.items[row] : 0;
  for (int i = 0; i < procedure->controller_count; i++) {
    const IntList *enables = &procedure->controllers[i].enables;
    for (int at = 0; at < enables->count; at++)
      if (patterns_get(tests->patterns, row,
                       procedure_cell_column(tests->layout, enables->items[at])) == LOGIC_1)
        cycles = max_int(cycles, enables->count - at);
  }
  return cycles;
}

/* An input's value in a cycle of the procedure. Controllers make their pulses under the last. */
static uint8_t input_at(const StilTests *tests, const Procedure *procedure, int row, int input,
                        int cycle) {
  cycle = procedure->controller_count > 0 ? 1 : cycle + 2 - procedure_cycle_count(procedure);
  return patterns_get(tests->patterns, row, procedure_cycle_column(tests->layout, input, cycle));
}

/* Returns whether the input changes at speed. */
static bool fit_input(Fitting *fitting, int input) {
  Procedure *procedure = fitting->procedure;
  const Patterns *patterns = fitting->tests->patterns;
  const Port *port = &fitting->netlist->inputs[input];
  int last = procedure_cycle_count(procedure) - 1;
  int64_t seen[LOGIC_X + 1] = {0};
  bool changes = false;
  for (int row = 0; row < patterns->count; row++) {
    uint8_t final = input_at(fitting->tests, procedure, row, input, last);
    int first = procedure_enables_shift(procedure, input)
                    ? last
                    : min_int(last + 1 - cycles_of(fitting->tests, procedure, row), 0);
    for (int cycle = first; cycle <= last; cycle++) {
      uint8_t value = input_at(fitting->tests, procedure, row, input, cycle);
      seen[value]++;
      changes |= value != final && (cycle >= 0 || port->role != ROLE_CLOCK);
    }
  }
  InputMode mode = procedure_input_mode(procedure, input);
  bool constrained = mode == INPUT_ZERO || mode == INPUT_ONE;
  if (constrained && seen[mode == INPUT_ZERO ? LOGIC_1 : LOGIC_0] == 0) {
    fitting->filled += seen[LOGIC_X];
    return false;
  }
  if (constrained || (mode == INPUT_HELD && changes)) {
    procedure->input_mode[input] = INPUT_FREE;
    record(fitting, port->name,
           port->role == ROLE_CLOCK && mode == INPUT_ONE ? "need not pulse" : "is free");
  }
  return changes && procedure_at_speed(procedure);
}

static void fit_responses(Fitting *fitting) {
  Procedure *procedure = fitting->procedure;
  const Patterns *responses = fitting->tests->responses;
  int width = procedure->codec ? procedure->output_count : responses->width;
  for (int column = 0; column < width; column++) {
    bool expected = false;
    for (int row = 0; !expected && row < responses->count; row++)
      expected = patterns_get(responses, row, column) != LOGIC_X;
    if (expected && procedure->masked[column]) {
      procedure->masked[column] = false;
      record(fitting, response_name(fitting->netlist, column), "is unmasked");
    }
    if (expected && !procedure_observes(procedure, column)) {
      procedure->observe_po = true;
      record(fitting, "outputs", "are observed");
    }
  }
}

/* Is there a scan enable, and is each on for every launch, and off for every capture? */
static bool launches_by_shift(const Fitting *fitting) {
  const StilTests *tests = fitting->tests;
  bool found = false;
  for (int input = 0; !tests->pulses && input < fitting->netlist->input_count; input++) {
    const Port *port = &fitting->netlist->inputs[input];
    int second = procedure_input_column(tests->layout, input, PULSE_CAPTURE);
    for (int row = 0; port->role == ROLE_SCAN_ENABLE && row < tests->patterns->count; row++) {
      if (patterns_get(tests->patterns, row, input) != port->shift_value ||
          patterns_get(tests->patterns, row, second) == port->shift_value)
        return false;
      found = true;
    }
  }
  return found;
}

static bool expects_outputs(const Fitting *fitting) {
  const Patterns *responses = fitting->tests->responses;
  for (int row = 0; row < responses->count; row++)
    for (int output = 0; output < fitting->netlist->output_count; output++)
      if (patterns_get(responses, row, output) != LOGIC_X)
        return true;
  return false;
}

/* Slow patterns have several cycles only for non-scan cells, and then rest between them. A clock
 * controller pulses alike for both kinds. */
static TestKind kind_of_tests(const Fitting *fitting) {
  const StilTests *tests = fitting->tests;
  TestKind assumed = fitting->procedure->kind;
  if (fitting->procedure->controller_count > 0)
    return fitting->titled_stuck || expects_outputs(fitting) ? TEST_STUCK : assumed;
  if (fitting->netlist->non_scan.count > 0 &&
      (tests->rests_between || (tests->has_single_cycle && assumed == TEST_STUCK)))
    return TEST_STUCK;
  if (tests->has_two_cycles)
    return launches_by_shift(fitting) ? TEST_LOS : TEST_LOC;
  if (tests->has_single_cycle)
    return TEST_STUCK;
  return assumed == TEST_LOS && tests->patterns->count > 0 ? TEST_LOC : assumed;
}

static void fit_procedure(Fitting *fitting) {
  Procedure *procedure = fitting->procedure;
  TestKind kind = kind_of_tests(fitting);
  if (kind != procedure->kind || fitting->tests->has_two_cycles)
    procedure_set_kind(procedure, kind, fitting->netlist, NULL);
  for (int row = 0; row < fitting->tests->patterns->count; row++)
    procedure->early_cycles =
        max_int(procedure->early_cycles,
                cycles_of(fitting->tests, procedure, row) - procedure_cycle_count(procedure));
  if (procedure_depth(procedure) > procedure_most_depth(procedure))
    fail(ERROR_FORMAT, "E471",
         "the file has patterns of %d capture cycles, but %s tests of this design have at most %d",
         procedure_depth(procedure), test_schemes[kind].title, procedure_most_depth(procedure));
  for (int input = 0; input < procedure->input_count; input++)
    if (fitting->netlist->inputs[input].kind != PORT_CONTROLLER && fit_input(fitting, input) &&
        !procedure->pi_changes) {
      procedure->pi_changes = true;
      record(fitting, "inputs", "change at launch");
    }
  fit_responses(fitting);
}

static uint8_t value_in(const StilTests *tests, const Netlist *netlist, int row,
                        const Procedure *procedure, ColumnRole role) {
  if (role.kind == COLUMN_PULSE)
    return patterns_get(tests->pulses, row, role.index);
  if ((role.kind == COLUMN_INPUT || role.kind == COLUMN_SECOND_INPUT) &&
      netlist->inputs[role.index].kind == PORT_CONTROLLER)
    return LOGIC_X;
  if (role.kind == COLUMN_EARLY) {
    int cycle = -1 - role.index / (1 + procedure->input_count);
    int input = role.index % (1 + procedure->input_count) - 1;
    return input < 0 ? cycles_of(tests, procedure, row) >= procedure_cycle_count(procedure) - cycle
           : netlist->inputs[input].kind == PORT_CONTROLLER
               ? LOGIC_X
               : input_at(tests, procedure, row, input, cycle);
  }
  if (role.kind == COLUMN_SHIFT_IN)
    role = (ColumnRole){COLUMN_INPUT, netlist->scan->ports[role.index].scan_in};
  if (role.kind == COLUMN_INPUT &&
      (!procedure_at_speed(procedure) || procedure->controller_count > 0 ||
       (procedure_enables_shift(procedure, role.index) && !procedure_has_second_vector(procedure))))
    role.kind = COLUMN_SECOND_INPUT;
  return patterns_get(tests->patterns, row, procedure_column(tests->layout, role.kind, role.index));
}

static Patterns *patterns_under(void *owner, const Netlist *netlist, const Procedure *procedure,
                                const StilTests *tests) {
  Patterns *patterns = patterns_create(owner, procedure_width(procedure));
  uint8_t *values = MEM_ARRAY(patterns, uint8_t, patterns->width);
  for (int row = 0; row < tests->patterns->count; row++) {
    for (int column = 0; column < patterns->width; column++)
      values[column] = value_in(tests, netlist, row, procedure, procedure_role(procedure, column));
    patterns_append(patterns, values);
  }
  mem_free(values);
  return patterns;
}

Patterns *stil_fit(void *owner, const StilProgram *program, const StilTests *tests,
                   const Netlist *netlist, Procedure *procedure) {
  Runtime *runtime = program->lexer->runtime;
  const char *path = file_path(program->lexer->file);
  Fitting fitting = {tests, netlist, procedure, .titled_stuck = program->titled_stuck};
  fit_procedure(&fitting);
  if (fitting.change_count > 0)
    runtime_say(runtime, "N14", "the protocol is relaxed to fit %s: %s", path, fitting.changes);
  if (fitting.filled > 0)
    runtime_say(runtime, "N15",
                "%s: unspecified values of constrained inputs, which take the constraint: %" PRId64,
                path, fitting.filled);
  return patterns_under(owner, netlist, procedure, fitting.tests);
}
