/* Commands that rework the current patterns: X-identification, synthesis and compaction. */
#include "../summary/tally.h"
#include "fill_command.h"
#include "lcpsh/methods/hold.h"
#include "lcpsh/session/fault_classes.h"
#include "lcpsh/session/state_sequence.h"

#include "lcpsh/methods/clique.h"
#include "lcpsh/methods/compact.h"
#include "lcpsh/methods/repair.h"
#include "lcpsh/methods/xid.h"
#include "lcpsh/session/hardware.h"

#define REWORK_RETURNS "The dict of `get_stats`, and `lost_faults`"

static Patterns *select_rows(Call *call, const Patterns *set, const IntList *rows) {
  return set ? patterns_select(call->scratch, set, rows->items, rows->count) : NULL;
}

/* The methods do not know the faults on clock lines. Seldom is one lost, and its pattern comes
 * back. */
static void keep_clock_credit(Call *call, const State *before) {
  IntList rows = fault_classes_rows_to_keep(before, &call->state);
  if (rows.count > 0)
    state_append_patterns(&call->state, select_rows(call, before->tests->patterns, &rows),
                          select_rows(call, before->tests->responses, &rows),
                          select_rows(call, before->tests->completions, &rows));
}

static void run_xid(Call *call) {
  State *state = &call->state;
  State before = tally_baseline(call);
  Patterns *sequence = state_take_sequence(state);
  const State full = *state;
  Context context = state_context(state);
  XidOptions options = {.balance = arg(call, "-balance")->given,
                        .detections = arg_int(call, "-ndetect")};
  Patterns *cubes = xid_run(call->scratch, &context, full.tests->patterns, options);
  state_set_patterns(state, cubes, NULL, state_copy_rows(state, state_completions(&full)));
  IntList whole = fault_classes_rows_to_keep(&full, state);
  if (whole.count > 0) { /* in their places, since the cubes keep their numbers */
    cubes = state_copy_rows(state, cubes);
    for (int i = 0; i < whole.count; i++)
      patterns_overlay(cubes, whole.items[i], full.tests->patterns, whole.items[i]);
    state_set_patterns(state, cubes, NULL, state_copy_rows(state, state_completions(&full)));
  }
  state_put_sequence(state, sequence);
  tally_summarise_change(call, &before);
}

static const Option xid_options[] = {
    {"-balance", OPTION_FLAG,
     .help = "Identify for low power: avoid the bits that toggle costly cells, and spread the "
             "faults over the patterns, so that no cube stays too dense for a quiet fill."},
    {"-ndetect", OPTION_INTEGER, .value = "N", .min = 1, .max = 100, .fallback = "1",
     .help = "Keep up to this many detections of each fault."},
    {0}};

static const Command xid = {
    "xid",
    COMMAND_WORK,
    run_xid,
    .summary = "Turn every bit that coverage does not need into X",
    .details =
        "The full patterns are remembered, for `fill -best` and `fill -mfa` to fall back on.",
    .returns = REWORK_RETURNS ", which is 0.",
    .options = xid_options,
    .example = "xid -balance -ndetect 2",
};

static void show_synthesis(Call *call, const RepairResult *result, bool published) {
  call_print(call, "  %d pattern%s safe already, and left %d faults to save", result->safe,
             result->safe == 1 ? " was" : "s were", result->targeted);
  call_print(call, "  synthesis saves %d of them, with %d new pattern%s", result->by_synthesis,
             result->successes, plural(result->successes));
  call_print(call, "  after %s, %d new pattern%s left",
             published ? "double detection" : "generation with dynamic compaction", result->kept,
             result->kept == 1 ? " is" : "s are");
  Tcl_Obj *dict = call->result;
  dict_put_int(dict, "safe", result->safe);
  dict_put_int(dict, "by_synthesis", result->by_synthesis);
  dict_put_int(dict, "tries", result->tries);
  dict_put_int(dict, "successes", result->successes);
  dict_put_int(dict, "generated", result->generated);
  dict_put_int(dict, "added", result->added);
  dict_put_int(dict, "kept", result->kept);
  dict_put_real(dict, "care_mean", result->care.mean);
  dict_put_real(dict, "care_min", result->care.min);
  dict_put_real(dict, "care_max", result->care.max);
  dict_put_real(dict, "care_mode", result->care.mode);
}

static void run_synth_safe(Call *call) {
  State *state = &call->state;
  state_need_filled(state);
  state_need_limit(state);
  State before = tally_baseline(call);
  Patterns *sequence = state_take_sequence(state);
  bool replaces_sequence = state_unsafe_count(state) < state_unsafe_count(&before);
  Context context = state_context(state);
  RepairOptions options = {.published = arg(call, "-published")->given,
                           .effort = (Effort)arg_int(call, "-effort")};
  RepairResult result = synth_safe(call->scratch, &context, state->tests->patterns, options,
                                   state_edit_verdicts(state));
  AtpgOptions holding = {options.effort, .compact = true, .detections = 1};
  state_set_patterns(state,
                     hold_tests(call->scratch, &context, result.patterns, &holding,
                                options.published ? NULL : state_edit_verdicts(state)),
                     NULL, NULL);
  State kept = *state;
  state_put_sequence(&kept, replaces_sequence ? NULL : sequence);
  replaces_sequence |=
      state_unsafe_count(&kept) > state_unsafe_count(state); /* by its first load */
  if (!replaces_sequence)
    *state = kept;
  else if (!options.published)
    state_add_sequence(state, NULL, options.effort, SEQUENCE_AS_IT_PAYS);
  tally_summarise_change(call, &before);
  show_synthesis(call, &result, options.published);
}

static const Option synth_safe_options[] = {
    {"-published", OPTION_FLAG,
     .help = "Run only the synthesis of Hosokawa et al., and generate nothing."},
    EFFORT_OPTION,
    {0}};

static const Command synth_safe_command = {
    "synth_safe",
    COMMAND_WORK,
    run_synth_safe,
    .summary = "Replace the unsafe patterns by safe ones",
    .details = "The first stage is the synthesis of Hosokawa et al., which lays each lost fault's "
               "excitation cube over a safe pattern. Without `-published`, it tries a few safe "
               "patterns for each fault, and puts several cubes on one. The second stage then "
               "generates tests for the faults that are left, and packs all into fewer patterns. "
               "It needs a limit, and patterns without X bits.",
    .returns = REWORK_RETURNS
    ". `unsafe_faults` counts those left. Also `safe` (the safe patterns given), `by_synthesis` "
    "(the "
    "faults that synthesis saved), its `tries` and `successes` (patterns), `generated`, `added` "
    "(the sum of the last two), `kept` (of those), and the specified share of the excitation cubes "
    "as `care_mean`, `care_min`, `care_max` and `care_mode`.",
    .options = synth_safe_options,
    .example = "mark_unsafe -wsa 0.7; synth_safe -effort high\n"
               "mark_unsafe -wsa 0.7; synth_safe -published",
};

/* The same rows, with their shift cycles within any limits if that can be. */
static const IntList *in_safe_order(Call *call, const Context *context, const IntList *rows) {
  const Patterns *full = state_completions(&call->state);
  if (!full || !limits_bound_cycles(call->state.limits))
    return rows;
  IntList order =
      hold_order(call->scratch, context, NULL, select_rows(call, full, rows), 0, NO_SPACER);
  for (int i = 0; i < order.count; i++)
    order.items[i] = rows->items[order.items[i]];
  return order.count == rows->count ? mem_copy(call->scratch, &order, 1, sizeof order) : rows;
}

/* For a command that must keep every fault, and make no pattern unsafe. */
static void undo_if_worse(Call *call, State *before) {
  State *state = &call->state;
  if (!limits_need_guide(state->limits))
    return;
  const Grades *had = state_grade(before, false);
  const Grades *has = state_grade(state, false);
  bool worse = state_unsafe_count(state) > state_unsafe_count(before) ||
               state_pattern_count(state) > state_pattern_count(before);
  for (int target = 0; target < state_model(state)->target_count; target++)
    worse |= had->first[target] != NO_PATTERN && has->first[target] == NO_PATTERN;
  if (!worse)
    return;
  runtime_say(state->runtime, "N33",
              "the patterns stay as they are, since fewer would break a limit");
  state->tests = before->tests;
}

enum { METHOD_DOUBLE_DETECTION, METHOD_COLORING };

static void run_compact(Call *call) {
  State *state = &call->state;
  State before = tally_baseline(call);
  Patterns *sequence = state_take_sequence(state);
  Context context = state_context(state);
  const TestSet *tests = state->tests;
  ColoringResult coloring = {0};
  if (arg_int(call, "-method") == METHOD_COLORING) {
    if (arg(call, "-order")->given)
      fail(ERROR_USAGE, "E453", "-order applies only with -method double_detection");
    coloring = compact_coloring(call->scratch, &context, tests->patterns);
    state_set_patterns(state, coloring.patterns, NULL, NULL);
  } else {
    const IntList *rows =
        in_safe_order(call, &context,
                      compact_double_detection(call->scratch, &context, tests->patterns, NULL,
                                               (RestOrder)arg_int(call, "-order")));
    state_set_patterns(state, select_rows(call, tests->patterns, rows),
                       select_rows(call, tests->responses, rows),
                       select_rows(call, tests->completions, rows));
  }
  state_put_sequence(state, sequence);
  keep_clock_credit(call, &before);
  if (!coloring.patterns)
    undo_if_worse(call, &before);
  if (hardware_loses_faults(&before, state)) {
    runtime_say(state->runtime, "N27",
                "the patterns stay as they are, since fewer would miss a fault of the regrouped "
                "chains");
    state->tests = before.tests;
  }
  tally_summarise_change(call, &before);
  if (coloring.patterns) {
    dict_put_int(call->result, "rounds", coloring.rounds);
    dict_put_int(call->result, "colors", coloring.colors);
  }
}

static const Choice compact_methods[] = {
    {"double_detection", METHOD_DOUBLE_DETECTION, NULL}, {"coloring", METHOD_COLORING, NULL}, {0}};

static const Choice rest_orders[] = {
    {"reverse", REST_REVERSED, NULL}, {"power", REST_BY_POWER, NULL}, {0}};

static const Option compact_options[] = {
    {"-method", OPTION_CHOICE, .choices = compact_methods, .fallback = "double_detection",
     .help = "`double_detection` drops the patterns that add nothing. `coloring` repeats "
             "X-identification, merging, fill and double detection until nothing merges."},
    {"-order", OPTION_CHOICE, .choices = rest_orders, .fallback = "reverse",
     .help =
         "The order in which double detection tries the patterns that have no essential fault. "
         "`power` is the variant of Hosokawa et al.: by ascending WSA, or by the limit's metric."},
    {0}};

static const Command compact = {
    "compact",
    COMMAND_WORK,
    run_compact,
    .summary = "Compact the patterns, ignoring power",
    .details = "Under a limit, it reports the unsafe patterns that it makes.",
    .returns = REWORK_RETURNS ", which is 0. With `coloring`, also `rounds`, and `colors`: the "
                              "patterns before the last double detection.",
    .options = compact_options,
    .example = "compact -method coloring\ncompact -method double_detection -order power",
};

static void show_cliques(Call *call, const CliqueResult *result) {
  call_print(call, "  safe: %d of %d pairs, %d of %d larger cliques; %d of them cover the cubes",
             result->safe_pairs, result->pairs, result->safe_cliques, result->cliques,
             result->covered);
  dict_put_int(call->result, "pairs", result->pairs);
  dict_put_int(call->result, "safe_pairs", result->safe_pairs);
  dict_put_int(call->result, "cliques", result->cliques);
  dict_put_int(call->result, "safe_cliques", result->safe_cliques);
  dict_put_int(call->result, "covered", result->covered);
  dict_put_int(call->result, "cut", result->cut);
}

static void run_compact_clique(Call *call) {
  State *state = &call->state;
  CliqueOptions options = {.published = arg(call, "-published")->given,
                           .budget = arg_int(call, "-budget"),
                           .effort = (Effort)arg_int(call, "-effort")};
  if (arg(call, "-budget")->given && !options.published)
    fail(ERROR_USAGE, "E59", "-budget applies only with -published");
  state_need_filled(state);
  state_need_safe(state);
  if (!state_limited(state))
    runtime_say(state->runtime, "N7", "there is no power limit, so every merge is safe");
  State before = tally_baseline(call);
  Patterns *sequence = state_take_sequence(state);
  Context context = state_context(state);
  CliqueResult result = compact_clique(call->scratch, &context, state->tests->patterns, options);
  AtpgOptions holding = {options.effort, .compact = true, .detections = 1};
  if (limits_need_guide(state->limits))
    holding.targets =
        grade_select(call->scratch, context.model, state_grade(state, false), NULL, true);
  state_set_patterns(
      state,
      hold_tests(call->scratch, &context, result.patterns, &holding, state_edit_verdicts(state)),
      NULL, NULL);
  state_put_sequence(state, sequence);
  keep_clock_credit(call, &before);
  undo_if_worse(call, &before);
  tally_summarise_change(call, &before);
  dict_put_int(call->result, "after_cliques", result.after_cliques);
  if (options.published)
    show_cliques(call, &result);
  else
    call_print(call, "  merging cliques leaves %d of the %d patterns, and moving faults leaves %d",
               result.after_cliques, state_pattern_count(&before), state_pattern_count(state));
}

static const Option compact_clique_options[] = {
    {"-published", OPTION_FLAG, .help = "Run the five steps of Ochi et al."},
    {"-budget", OPTION_INTEGER, .value = "N", .max = INT32_MAX, .fallback = "1000000",
     .help = "With `-published`, the most cliques of three or more to try; 0 for no bound."},
    EFFORT_OPTION,
    {0}};

static const Command compact_clique_command = {
    "compact_clique",
    COMMAND_WORK,
    run_compact_clique,
    .summary = "Compact the patterns, keeping every one safe",
    .details =
        "The first stage is that of Ochi et al.: it merges cliques of compatible cubes where "
        "the merge is safe. Without `-published`, it grows the cliques pair by pair, and a "
        "second stage removes more patterns by moving their essential faults into others. "
        "It needs safe patterns without X bits.",
    .returns = REWORK_RETURNS
    ", which is 0; and `after_cliques`, the patterns that the first stage leaves. With "
    "`-published`, also `pairs`, `safe_pairs`, `cliques`, `safe_cliques`, "
    "`covered` (the patterns before double detection) and `cut` (whether the budget ran out).",
    .options = compact_clique_options,
    .example = "mark_unsafe -wsa 0.7; synth_safe; compact_clique -effort high\n"
               "compact_clique -published -budget 1000",
};

const CommandGroup rework_commands = {
    "Reworking patterns", (const Command *const[]){&xid, &fill_command, &synth_safe_command,
                                                   &compact, &compact_clique_command, NULL}};
