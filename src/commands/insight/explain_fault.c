/* explain_fault: which patterns detect a fault and where, or why none does. */
#include "../faults/fault_names.h"
#include "insight_commands.h"
#include "lcpsh/base/text.h"
#include "lcpsh/session/fault_bounds.h"
#include "lcpsh/session/fault_causes.h"
#include "lcpsh/session/hardware.h"

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/atpg/explain.h"
#include "lcpsh/atpg/undetectable.h"
#include "lcpsh/atpg/unmodelled.h"
#include "lcpsh/io/fault_file.h"

#include <math.h>
#include <string.h>

enum { NAMES_IN_A_ROW = 3 };

static int arg_fault(Call *call) {
  const Argument *words = arg(call, "FAULT");
  Tcl_Obj *name = words->count == 1 ? words->items[0]
                                    : call_hold(call, Tcl_NewListObj(words->count, words->items));
  bool *named = MEM_ARRAY(call->scratch, bool, faults_count(state_netlist(&call->state)));
  fault_mark_named(call, &(Argument){.count = 1, .items = &name}, named);
  int fault = 0;
  while (!named[fault])
    fault++;
  return fault;
}

/* `word` is for scripts, and `sentence` for people. */
static void give_reason(Call *call, const char *word, const char *sentence) {
  report_figure(call, "reason", NULL, value_text(word));
  call_print(call, "  %s", sentence);
}

typedef struct {
  Call *call;
  const int *rows; /* in the session's set, of the patterns that are shown */
  const int64_t *power;
} Sightings;

/* Where the tester sees a fault. */
typedef struct {
  const char *kind;
  const char *name;
} Sighting;

static Sighting place_of(const Call *call, int column) {
  const Netlist *netlist = state_netlist(&call->state);
  const Codec *codec = netlist_codec(netlist);
  int bit = procedure_unload_bit(state_procedure(&call->state), column);
  if (bit < 0)
    return (Sighting){column < netlist->output_count ? "output" : "cell",
                      response_name(netlist, column)};
  Text name = {.owner = call->scratch};
  text_printf(&name, "%s shift %d",
              netlist->outputs[codec->scan_outs.items[bit / codec->shifts]].name,
              bit % codec->shifts);
  return (Sighting){"scan_out", name.bytes};
}

static void add_pattern_row(void *argument, int index, const IntList *columns) {
  const Sightings *sightings = argument;
  const State *state = &sightings->call->state;
  Text places = {.owner = sightings->call->scratch};
  text_add(&places, "");
  for (int i = 0; i < min_int(columns->count, NAMES_IN_A_ROW); i++)
    text_printf(&places, "%s%s", i > 0 ? ", " : "",
                place_of(sightings->call, columns->items[i]).name);
  if (columns->count > NAMES_IN_A_ROW)
    text_printf(&places, " and %d more", columns->count - NAMES_IN_A_ROW);
  int row = sightings->rows[index];
  report_row(sightings->call,
             (Value[]){value_count(row),
                       state_is_cube(state, row)
                           ? value_none()
                           : value_power(state_metric(state), (double)sightings->power[row]),
                       value_truth(state_is_unsafe(state, row), "unsafe"),
                       value_count(columns->count), value_text(places.bytes)});
  mem_free(places.bytes);
}

static void add_sighting_rows(void *argument, int index, const IntList *columns) {
  const Sightings *sightings = argument;
  for (int i = 0; i < columns->count; i++) {
    Sighting place = place_of(sightings->call, columns->items[i]);
    report_row(sightings->call, (Value[]){value_count(sightings->rows[index]),
                                          value_text(place.kind), value_text(place.name)});
  }
}

static void show_detections(Call *call, int target, const IntList *rows) {
  static const Column sighting_columns[] = {
      {.key = "pattern"}, {.key = "kind"}, {.key = "name"}, {0}};
  const State *state = &call->state;
  const Column pattern_columns[] = {
      {"pattern", "Pattern", 7}, {"power", state_metric(state)->name, 10},
      {"unsafe", "", 6},         {.key = "places"},
      {"seen_at", "Seen at", 0}, {0}};
  Context context = state_grading_context(state);
  const Patterns *shown = patterns_select(call->scratch, state->tests->patterns, rows->items,
                                          rows_to_show(call, rows->count));
  Sightings sightings = {call, rows->items, state_power(state, state_metric(state))};
  start_table(call, "patterns", pattern_columns);
  explain_sightings(call->scratch, &context, shown, target, add_pattern_row, &sightings);
  note_rows_left(call, rows->count);
  if (report_is_text(call))
    return;
  start_table(call, "sightings", sighting_columns);
  explain_sightings(call->scratch, &context, shown, target, add_sighting_rows, &sightings);
}

/* Returns the rows of the patterns that detect the fault. */
static IntList show_progress(Call *call, int fault) {
  const State *state = &call->state;
  Context context = state_grading_context(state);
  FaultProgress progress = {0};
  if (state->tests)
    progress = explain_progress(call->scratch, &context, state->tests->patterns, fault);
  report_figure(call, "patterns", "Patterns", value_count(state_pattern_count(state)));
  bool high = fault & 1;
  if (procedure_at_speed(state_procedure(state))) {
    report_figure(call, "initialising", high ? "  that start it at 1" : "  that start it at 0",
                  value_count(progress.initialised));
    report_figure(call, "exciting", high ? "  and make it fall" : "  and make it rise",
                  value_count(progress.excited));
  } else {
    report_figure(call, "exciting", high ? "  that set it to 0" : "  that set it to 1",
                  value_count(progress.excited));
  }
  report_figure(call, "detecting", "  and detect the fault", value_count(progress.detecting.count));
  int safe = 0;
  for (int i = 0; i < progress.detecting.count; i++)
    safe += !state_is_unsafe(state, progress.detecting.items[i]);
  if (state_limited(state))
    report_figure(call, "safe", "  within the limit", value_count(safe));
  return progress.detecting;
}

typedef struct {
  Verdict verdict;
  bool found; /* a test within the limit */
  PowerBound bound;
} Search;

/* Searches for one fault's test as `atpg -effort high` does, and keeps nothing. */
static Search search(const State *state, int fault) {
  runtime_poll(state->runtime);
  Context context = state_context(state);
  runtime_poll(state->runtime);
  int target = context.model->fault_target[fault];
  void *scope = mem_scope(state->scratch);
  uint8_t *verdicts = MEM_ARRAY(scope, uint8_t, state->setup->all_targets);
  LimitLosses losses = {.bounds = MEM_ARRAY(scope, PowerBound, context.model->target_count)};
  AtpgOptions options = {EFFORT_HIGH, .detections = 1, .targets = &(IntList){&target, 1, 1},
                         .settle = state_limited(state), .losses = &losses};
  AtpgResult result = atpg_generate(scope, &context, &options, verdicts);
  if (result.interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  Search outcome = {verdicts[target], result.patterns->count > 0, losses.bounds[target]};
  mem_free(scope);
  return outcome;
}

static bool testable_under(Call *call, const Procedure *procedure, int fault) {
  State other = state_without_limits(&call->state);
  if (procedure_equal(procedure, state_procedure(&other)))
    return false;
  other.scratch = mem_scope(call->scratch);
  other.tests = NULL;
  state_set_procedure(&other, procedure);
  bool testable = search(&other, fault).verdict == VERDICT_TESTABLE;
  mem_free(other.scratch);
  return testable;
}

/* The least freedom, of a few kinds, that gives an untestable fault a test; or NULL. */
static const char *find_remedy(Call *call, int fault) {
  static const char *const remedies[] = {NULL, "set_protocol -observe_po on",
                                         "set_protocol -pi_changes on",
                                         "set_protocol -pi_changes on -observe_po on"};
  const Procedure *own = state_procedure(&call->state);
  Procedure *freer = procedure_copy(call->scratch, own);
  for (int freedom = 1; freedom < 4 && procedure_at_speed(own); freedom++) {
    freer->observe_po = own->observe_po || freedom & 1;
    freer->pi_changes = own->pi_changes || freedom & 2;
    if (testable_under(call, freer, fault))
      return remedies[freedom];
  }
  return NULL;
}

static bool constraints_matter(Call *call, int fault) {
  Procedure *freer = procedure_copy(call->scratch, state_procedure(&call->state));
  memset(freer->input_mode, INPUT_FREE, (size_t)freer->input_count);
  memset(freer->masked, 0, (size_t)procedure_response_width(freer) * sizeof(bool));
  freer->exceptions = NULL;
  return testable_under(call, freer, fault);
}

static void show_obstacle(Call *call, int fault) {
  static const struct {
    const char *word;
    const char *sentence[2]; /* for each value of a fault, if they differ */
  } obstacles[] = {
      [OBSTACLE_ON_CLOCK] = {"on_clock", {"it is on a clock line, which no capture can test."}},
      [OBSTACLE_UNOBSERVED] = {"unobserved",
                               {"no path leads from its line to anything that is observed."}},
      [OBSTACLE_NO_START] = {"no_start",
                             {"its line can never be 0 before the launch.",
                              "its line can never be 1 before the launch."}},
      [OBSTACLE_NO_VALUE] = {"no_value",
                             {"its line can never be 1 at capture.",
                              "its line can never be 0 at capture."}},
      [OBSTACLE_NO_TRANSITION] = {"no_transition",
                                  {"its line can be 0 and 1, but no launch makes it rise.",
                                   "its line can be 0 and 1, but no launch makes it fall."}},
      [OBSTACLE_BLOCKED] = {"blocked",
                            {"it can be excited, but its effect then reaches nothing observed."}},
      [OBSTACLE_UNDECIDED] = {"no_test", {"it cannot be both excited and observed."}}};
  Context context = state_grading_context(&call->state);
  Obstacle obstacle = explain_obstacle(call->scratch, &context, fault);
  const char *const *sentence = obstacles[obstacle].sentence;
  give_reason(call, obstacles[obstacle].word,
              mem_join(call->scratch, "No test exists: ", sentence[sentence[1] ? fault & 1 : 0]));
}

static void show_remedy(Call *call, int fault) {
  const char *remedy = find_remedy(call, fault);
  report_figure(call, "remedy", NULL, remedy ? value_text(remedy) : value_none());
  if (remedy)
    call_print(call, "  It has a test after: %s", remedy);
  else if (constraints_matter(call, fault))
    call_print(call, "  It has a test without the input constraints, masks and timing exceptions.");
}

static void show_cause(Call *call, const uint8_t *status, const uint8_t *classes, int fault) {
  FaultCause own = fault_causes(&call->state, status, classes)[fault];
  report_figure(call, "cause", "Cause", value_text(cause_word(own.cause)));
  report_figure(call, "culprit", own.culprit ? "Most to blame" : NULL,
                own.culprit ? value_text(own.culprit) : value_none());
}

/* This command's own search may have settled what the tally leaves open. */
static void show_class(Call *call, int fault, uint8_t status, FaultClass own) {
  report_figure(call, "class", "Class", value_text(fault_class_word(own)));
  int count = faults_count(state_netlist(&call->state));
  uint8_t *statuses = MEM_ARRAY(call->scratch, uint8_t, count);
  uint8_t *classes = MEM_ARRAY(call->scratch, uint8_t, count);
  statuses[fault] = status;
  classes[fault] = (uint8_t)own;
  show_cause(call, statuses, classes, fault);
}

static void show_untestable(Call *call, int fault) {
  const State *state = &call->state;
  if (unmodelled_possible(state_model(state)) &&
      *unmodelled_find(call->scratch, state->runtime, state_model(state),
                       &(IntList){&fault, 1, 1})) {
    show_class(call, fault, STATUS_UNMODELLED, CLASS_AU);
    give_reason(call, "unmodelled",
                "A test would have to go through something that is not modelled, such as an "
                "undriven net or a black box, or "
                "through non-scan cells for more cycles than atpg -depth allows.");
    show_remedy(call, fault);
    return;
  }
  bool undetectable = *undetectable_prove(call->scratch, state->runtime, state_model(state),
                                          &(IntList){&fault, 1, 1});
  show_class(call, fault, STATUS_UNTESTABLE, undetectable ? CLASS_UD : CLASS_AU);
  show_obstacle(call, fault);
  if (!undetectable) {
    show_remedy(call, fault);
    return;
  }
  report_figure(call, "remedy", NULL, value_none());
  call_print(call, "  No other protocol has a test for it either.");
}

/* `bound` is this command's own; an earlier run may have got further. */
static void show_above_limit(Call *call, int fault, PowerBound bound) {
  const State *state = &call->state;
  bound = bound_combine(bound, bounds_find(bounds_in_force(state), fault));
  const PowerMetric *metric = state_limit(state).metric;
  if (metric && bound.least > 0 && bound.least < INT64_MAX && !limits_bound_cycles(state->limits))
    report_figure(call, "least_power", "Any test needs at least",
                  value_power(metric, (double)bound.least));
  if (metric && bound.lowest < INT64_MAX)
    report_figure(call, "lowest_power", "The best test found has",
                  value_power(metric, (double)bound.lowest));
  bool proven = bound_proves_unsafe(state, bound);
  report_figure(call, "proven", NULL, value_truth(proven, ""));
  give_reason(call, "above_limit",
              proven ? "It has tests, but it is proven that none is within the limit."
                     : "It has tests. The search found none within the limit, but did not prove "
                       "that there is none.");
  call_print(call, "  The limits in force: %s.", state_limits_text(state));
}

/* For a fault that no safe pattern of the set detects. */
static void show_why_not(Call *call, const Tally *tally, int fault) {
  int status = tally->status[fault];
  Search outcome = {.verdict = VERDICT_UNTESTABLE};
  if (!(status & (STATUS_UNTESTABLE | STATUS_UNMODELLED)))
    outcome = search(&call->state, fault);
  bool limited = state_limited(&call->state);
  if (outcome.found || outcome.verdict != VERDICT_UNTESTABLE)
    show_cause(call, tally->status, tally->classes, fault);
  if (outcome.found)
    give_reason(call, "not_targeted",
                limited ? "It has a test within the limit, which the set lacks: "
                          "try atpg -append -effort high, or synth_safe."
                        : "It has a test, which the set lacks: atpg -append adds tests.");
  else if (outcome.verdict == VERDICT_UNTESTABLE)
    show_untestable(call, fault);
  else if (outcome.verdict == VERDICT_TESTABLE || status & STATUS_UNSAFE)
    show_above_limit(call, fault, outcome.bound);
  else
    give_reason(call, "gave_up",
                "A search at high effort found neither a test nor a proof that there is none.");
}

static void show_equivalents(Call *call, int fault) {
  const State *state = &call->state;
  const Model *model = state_model(state);
  IntList others = {0};
  for (int other = 0; other < faults_count(model->netlist); other++)
    if (other != fault && model->fault_target[other] == model->fault_target[fault])
      LIST_PUSH(call->scratch, others, other);
  show_fault_table(call, "equivalents", "Equivalent fault", &others);
}

static void run_explain_fault(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  state->runtime->last_progress = INFINITY; /* it would break into the report */
  int fault = arg_fault(call);
  report_title(call, "Fault %s %s of %s", fault_type_name(state, fault),
               fault_line_name(state, fault), state_netlist(state)->name);
  report_figure(call, "type", NULL, value_text(fault_type_name(state, fault)));
  report_figure(call, "line", NULL, value_text(fault_line_name(state, fault)));
  if (state_excludes(state, fault)) {
    report_figure(call, "status", "Status", value_text("excluded"));
    give_reason(call, "excluded", "Nothing aims at it: exclude_faults -none brings it back.");
    return;
  }
  int target = state_model(state)->fault_target[fault];
  Tally tally = tally_faults(state, false);
  int status = tally.status[fault];
  report_figure(call, "status", "Status", value_text(status_word(status)));
  report_figure(call, "unsafe", NULL, value_truth(status & STATUS_UNSAFE, ""));
  IntList rows = {0};
  const uint8_t *regrouped = hardware_regrouped_faults(state);
  if (regrouped && regrouped[fault] != REGROUPED_SAME) {
    give_reason(call, "regrouped",
                regrouped[fault] == REGROUPED_UNUSED
                    ? "Its line served only the chains that group_chains has replaced."
                    : "The patterns detect it with the design's own chains, but not with those of "
                      "group_chains.");
  } else if (status & STATUS_IMPLIED) {
    give_reason(
        call, "clock_credit",
        procedure_at_speed(state_procedure(state))
            ? "Its cells launch late, and a pattern shows that at a cell or output beyond them."
            : "Its cell would keep one value, and the patterns detect its output stuck at either.");
  } else if (state_model(state)->targets[target].by_chain_test) {
    give_reason(
        call, "chain_test",
        state_netlist(state)->scan || state->chains->one_at_a_time
            ? "The chain test detects it, which goes before any patterns."
            : "It is assumed that the chain test will detect it, once the design has chains.");
  } else {
    rows = show_progress(call, fault);
    if (!(status & STATUS_DETECTED))
      show_why_not(call, &tally, fault);
    else if (rows.count == 0)
      give_reason(call, "sequence",
                  "No pattern detects it alone, but the sequence at the end of the set does.");
  }
  report_prefer_table(call, rows.count > 0 ? "patterns" : "figures");
  if (rows.count > 0)
    show_detections(call, target, &rows);
  show_equivalents(call, fault);
}

static const Option explain_fault_options[] = {
    {"FAULT", OPTION_TEXT, .required = true, .repeats = true,
     .help = "A type and a line, as two words or as one item of `get_faults`."},
    MAX_ROWS_OPTION,
    {0}};

const Command explain_fault_command = {
    "explain_fault",
    COMMAND_REPORT,
    run_explain_fault,
    .summary = "Say which patterns detect a fault and where, or why none does",
    .details = "For a fault that no safe pattern detects, it searches again at high effort. It "
               "then says whether a test exists, or what stands in the way and which protocol "
               "would remove that.",
    .options = explain_fault_options,
    .example = "explain_fault [lindex [get_faults -status detected] 0] -max 3\n"
               "explain_fault str enable",
};
