#include "lcpsh/session/hardware.h"
#include "lcpsh/atpg/legal_patterns.h"
#include "lcpsh/session/state_sequence.h"

#include "lcpsh/session/state_layout.h"
#include "lcpsh/session/state_power.h"
#include "lcpsh/session/state_schedule.h"

#include "lcpsh/methods/fill.h"

#include <math.h>
#include <string.h>

const Circuit *state_circuit(void *owner, const State *state) {
  state_need_design(state);
  const Design *design = state->design;
  return design->circuit
             ? design->circuit
             : circuit_from_netlist(owner, state->runtime, design->netlist, design->path);
}

static const ScanPlan *plan_of(const State *state, const Circuit *circuit) {
  const Design *design = state->design;
  return design->plan ? design->plan
                      : scan_plan_create(state->scratch, state->runtime, circuit, &design->signals);
}

static SelectingDesign *build_selection(const State *state, const Chains *chains) {
  const Circuit *circuit = state_circuit(state->scratch, state);
  SelectingDesign *hardware = MEM_NEW(state->scratch, SelectingDesign);
  *hardware = chain_select_build(state->scratch, state->runtime, circuit, plan_of(state, circuit),
                                 state->library, chains);
  return hardware;
}

/* The restitched logic is measured as the design is, with its wires and on its grid. */
static GroupedDesign grouped_design(const State *state) {
  Context *context = MEM_NEW(state->scratch, Context);
  *context = state_context(state);
  SelectingDesign *hardware = build_selection(state, state->chains);
  const DropModel *drop = state_netlist(state)->drop;
  if (state_limited(state))
    hardware->restitched = physical_netlist(hardware, state->runtime, &state->design->physical,
                                            hardware->restitched_circuit, hardware->restitched,
                                            drop ? drop->period : PERIOD_MAX);
  return (GroupedDesign){context, hardware, state_limit(state),
                         state_limit_on(state, &metric_drop)};
}

const SelectingDesign *hardware_selection(const State *state) {
  state_need_design(state);
  return state->chains->one_at_a_time ? build_selection(state, state->chains) : NULL;
}

const Circuit *hardware_circuit(const State *state) {
  const SelectingDesign *selection = hardware_selection(state);
  return selection ? selection->circuit : state_circuit(state->scratch, state);
}

/* Regrouped chains were judged with each scan enable off that a cube leaves open. */
static Patterns *with_scan_enables_off(const State *state, const Patterns *cubes) {
  const Netlist *netlist = state_netlist(state);
  Patterns *settled = patterns_copy(state->scratch, cubes);
  for (int input = 0; input < netlist->input_count; input++)
    for (int row = 0; netlist->inputs[input].role == ROLE_SCAN_ENABLE && row < cubes->count; row++)
      if (patterns_get(cubes, row, input) == LOGIC_X)
        patterns_set(settled, row, input, !netlist->inputs[input].shift_value);
  return settled;
}

/* A tester gives an X any value. The patterns that the cubes came from do, if they are safe. */
static State with_safe_completions(const State *state) {
  State complete = *state;
  const TestSet *tests = state->tests;
  if (tests->cubes == 0 || !state_limited(state))
    return complete;
  bool grouped = state->chains->one_at_a_time;
  if (tests->completions && !(grouped && state_netlist(state)->scan)) {
    state_set_patterns(&complete, schedule_keep(state, state_copy_rows(state, tests->completions)),
                       NULL, NULL);
    if (state_unsafe_count(&complete) == 0)
      return complete;
  }
  Context context = state_context(state);
  Patterns *filled =
      fill_best(state->scratch, &context,
                grouped ? with_scan_enables_off(state, tests->patterns) : tests->patterns,
                tests->completions);
  state_set_patterns(&complete, schedule_keep(state, filled), NULL, NULL);
  return complete;
}

static void refuse_unsafe(const State *state, int unsafe, const char *remedy) {
  if (unsafe > 0)
    fail(ERROR_STATE, "E428",
         "%d of the %d patterns would break the power limit (%s) on the tester: %s", unsafe,
         state_pattern_count(state), state_limits_text(state), remedy);
}

/* A session of version 1 has its supplies among the inputs. */
static void refuse_driven_supplies(const State *state) {
  const Netlist *netlist = state_netlist(state);
  for (int input = 0; state->design->signals.basic_rules && input < netlist->input_count; input++) {
    Rail rail = rail_of_name(netlist->inputs[input].name);
    if (rail != RAIL_UNKNOWN &&
        state_procedure(state)->input_mode[input] != (rail == RAIL_POWER ? INPUT_ONE : INPUT_ZERO))
      fail(ERROR_STATE, "E451",
           "the saved design takes the supply %.200s for data: write the patterns as lcp, read the "
           "netlist again, and then read them",
           netlist->inputs[input].name);
  }
}

int64_t hardware_chain_test_cycles(const State *state) {
  return (int64_t)chain_test_loads(state_chain_test(state), state->chains) *
         state_netlist(state)->cell_count;
}

static HardwareTest plain_test(const State *state, int first) {
  HardwareTest test = {state->design->circuit,
                       state_netlist(state),
                       {state_procedure(state), state->tests->patterns,
                        state_responses(state, first), .sequence = state->tests->sequence}};
  if (!test.circuit && test.netlist->cell_count == 0) {
    test.circuit = state_circuit(state->scratch, state);
    test.netlist = plan_of(state, test.circuit)->netlist;
  }
  return test;
}

static HardwareTest grouped_test(const State *state, bool allows_contention) {
  GroupedDesign design = grouped_design(state);
  GroupedTest test = grouped_test_create(state->scratch, &design, state->tests->patterns);
  refuse_unsafe(state, test.unsafe, "they shift along the new chains, so run group_chains again");
  if (test.fighting > 0 && !allows_contention)
    fail(ERROR_STATE, "E504",
         "%d of the patterns could make the drivers of a bus fight, as they shift along the new "
         "chains: constrain the scan enable with set_protocol, and run atpg again",
         test.fighting);
  return (HardwareTest){design.hardware->circuit, design.hardware->ports, test.file};
}

static void refuse_contention(const State *state) {
  const Netlist *netlist = state_netlist(state);
  const Procedure *procedure = state_procedure(state);
  const bool *in_shift = legal_shift_fights(state->scratch, state->runtime, netlist, procedure);
  for (int bus = 0; bus < netlist->buses.count; bus++)
    if (in_shift[bus] || state_model(state)->unguarded[bus])
      fail(ERROR_STATE, "E473",
           "the drivers of %.200s can fight in %s, which may harm a chip: see check_scan, or give "
           "-allow_contention",
           netlist->buses.items[bus].name, in_shift[bus] ? "shift" : "any capture");
}

/* Under a protocol that allows contention, its other rules still hold. */
static void refuse_illegal(const State *state, bool allows_contention) {
  Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
  procedure->allows_contention |= allows_contention;
  Context context = state_grading_context(state);
  if (!procedure_equal(procedure, state_procedure(state)))
    context.model = model_build(state->scratch, state->runtime, state_netlist(state), procedure);
  IntList rows = legal_find_breaches(state->scratch, &context, state->tests->patterns);
  if (rows.count > 0)
    fail(ERROR_STATE, "E474",
         "%d of the %d patterns, from number %d, could %s: compact drops them, since they detect "
         "nothing",
         rows.count, state_pattern_count(state), rows.items[0],
         procedure->allows_contention || state_netlist(state)->buses.count == 0
             ? "make pulses that the protocol forbids"
             : "make the drivers of a bus fight, or pulses that the protocol forbids");
}

HardwareTest hardware_test(const State *state, int first, bool allows_contention) {
  refuse_driven_supplies(state);
  if (!allows_contention && !state_procedure(state)->allows_contention)
    refuse_contention(state);
  State settled = *state;
  state_settle_cubes(&settled);
  State complete = with_safe_completions(&settled);
  state_mark_sequence(&complete, state->tests->sequence);
  if (!state->chains->one_at_a_time)
    refuse_illegal(&complete, allows_contention);
  refuse_unsafe(state, state_unsafe_count(&complete),
                state->tests->cubes > 0 ? "run fill and then synth_safe, or set_power_limit -none"
                                        : "run synth_safe, or set_power_limit -none");
  HardwareTest test = state->chains->one_at_a_time ? grouped_test(&complete, allows_contention)
                                                   : plain_test(&complete, first);
  test.tests.timing = tester_timing_or_default(state->timing, state_netlist(state));
  test.tests.chain_test = state_chain_test(state);
  test.tests.drives_all_in_shift = limits_bound_cycles(state->limits);
  test.tests.inputs_change =
      state_procedure(state)->pi_changes || procedure_shift(state_procedure(state));
  return test;
}

/* Reading what was written. */

static bool selects_chains(const Netlist *netlist, const StilOutline *outline) {
  for (int input = 0; input < netlist->input_count; input++)
    if (strcmp(netlist->inputs[input].name, "test_cs_n0") == 0)
      return false;
  return names_find(outline->signals, "test_cs_n0") != NO_NAME && outline->chains.count > 0;
}

static Chains *chains_of_outline(const State *state, const Netlist *netlist,
                                 const StilOutline *outline) {
  Names *names = names_create(state->scratch);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    names_add(names, netlist->cells[cell].name);
  Chains *chains = chains_balanced(state->scratch, netlist->cell_count, outline->chains.count);
  chains->one_at_a_time = true;
  bool *listed = MEM_ARRAY(state->scratch, bool, netlist->cell_count);
  int placed = 0;
  bool fits = true;
  for (int chain = 0; chain < chains->count && fits; chains->start[++chain] = placed) {
    const OutlinedChain *outlined = &outline->chains.items[chain];
    fits = outlined->cells.count > 0;
    for (int i = 0; i < outlined->cells.count && fits; i++) {
      int cell = names_find(names, outlined->cells.items[i]);
      fits = cell != NO_NAME && !listed[cell];
      if (fits)
        listed[chains->cells[placed++] = cell] = true;
    }
  }
  if (!fits || placed < netlist->cell_count)
    fail(ERROR_FORMAT, "E429",
         "the file's grouped chains do not list each scan cell of %s once: read the design "
         "as it was before group_chains",
         netlist->name);
  return chains;
}

const TesterPorts *hardware_tester_ports(const State *state, const StilOutline *outline) {
  const Netlist *netlist = state_netlist(state);
  bool grouped = outline && selects_chains(netlist, outline);
  if (!grouped && (!outline || state->design->circuit || netlist->cell_count > 0))
    return NULL;
  TesterPorts *tester = MEM_NEW(state->scratch, TesterPorts);
  tester->ports = plan_of(state, state_circuit(state->scratch, state))->netlist;
  if (!grouped)
    return tester;
  tester->chains = chains_of_outline(state, tester->ports, outline);
  const SelectingDesign *hardware = build_selection(state, tester->chains);
  tester->ports = hardware->ports;
  tester->first_select = hardware->first_select;
  return tester;
}

Patterns *hardware_design_responses(const State *state, const Patterns *expected) {
  GroupedDesign design = grouped_design(state);
  const Patterns *patterns = state->tests->patterns;
  const Patterns *real = grouped_test_create(state->scratch, &design, patterns).responses;
  const Patterns *own = grade_responses(state->scratch, design.context, patterns);
  Patterns *responses = patterns_copy(state->scratch, expected);
  for (int row = 0; row < expected->count; row++) {
    runtime_poll(state->runtime);
    for (int column = 0; column < expected->width; column++) {
      uint8_t value = patterns_get(expected, row, column);
      uint8_t in_hardware = patterns_get(real, row, column);
      uint8_t in_design = patterns_get(own, row, column);
      if (value != LOGIC_X && in_hardware != in_design)
        patterns_set(responses, row, column,
                     in_design == LOGIC_X ? LOGIC_X
                                          : (uint8_t)(in_design ^ (value != in_hardware)));
    }
  }
  return responses;
}

/* What regrouping does to the coverage. */

static bool is_restitched(const State *state) {
  return state->tests && state->chains->one_at_a_time && state_netlist(state)->scan &&
         !procedure_at_speed(state_procedure(state));
}

const uint8_t *hardware_regrouped_faults(const State *state) {
  if (!is_restitched(state))
    return NULL;
  if (!state->tests->regrouped) {
    State passing = *state;
    passing.scratch = mem_scope(state->scratch);
    GroupedDesign design = grouped_design(&passing);
    uint8_t *fates = grouped_test_grade(passing.scratch, &design, state->tests->patterns);
    state->tests->regrouped = mem_move(fates, state->tests);
    mem_free(passing.scratch);
  }
  return state->tests->regrouped;
}

void hardware_top_up(State *state, Effort effort) {
  if (!is_restitched(state))
    return;
  GroupedDesign design = grouped_design(state);
  state_set_patterns(state,
                     grouped_test_top_up(state->scratch, &design, state->tests->patterns, effort),
                     NULL, NULL);
}

bool hardware_loses_faults(const State *before, const State *after) {
  const uint8_t *was = hardware_regrouped_faults(before);
  const uint8_t *now = hardware_regrouped_faults(after);
  for (int fault = 0; was && now && fault < faults_count(state_netlist(after)); fault++)
    if (now[fault] == REGROUPED_MISSED && was[fault] != REGROUPED_MISSED)
      return true;
  return false;
}
