/* The `atpg` command. */
#include "../cluster/shardable.h"
#include "../faults/fault_names.h"
#include "../summary/compression.h"
#include "../summary/tally.h"
#include "fill_command.h"
#include "lcpsh/session/generation.h"
#include "lcpsh/session/session_file.h"
#include "lcpsh/session/state_sequence.h"

static const Choice compactions[] = {{"none", COMPACT_NONE, NULL},
                                     {"static", COMPACT_STATIC, NULL},
                                     {"dynamic", COMPACT_DYNAMIC, NULL},
                                     {0}};

/* Cubes pass if some completion of each is known to be safe. Those are judged by the limits
 * themselves, since a meter's guide may ask more. */
static bool cubes_can_be_safe(const State *state) {
  if (state->tests->completions) {
    State complete = *state;
    state_set_patterns(&complete, state_copy_rows(state, state->tests->completions), NULL, NULL);
    return state_unsafe_count(&complete) == 0;
  }
  Context context = state_context(state);
  return grade_by_safety(state->scratch, &context, state->tests->patterns, false)->count == 0;
}

static void need_safe_start(const State *state) {
  state_need_safe(state);
  if (!state_limited(state) || state->tests->cubes == 0)
    return;
  if (!cubes_can_be_safe(state))
    fail(ERROR_STATE, "E24",
         "some cubes may be above the limit: run fill, then synth_safe if need be");
}

static void start_from_patterns(Call *call) {
  State *state = &call->state;
  TestKind theirs = state_procedure(state)->kind;
  apply_test_kind(call, state);
  int depth = procedure_depth(state_procedure(state));
  if (arg(call, "-depth")->given && arg_int(call, "-depth") < depth)
    fail(ERROR_USAGE, "E467",
         "the current patterns may have %d capture cycles, so -append needs that -depth or more",
         depth);
  if (arg(call, "-depth")->given || state_procedure(state)->early_cycles == 0)
    state_set_depth(state, arg_int(call, "-depth"));
  need_safe_start(state);
  if (state_procedure(state)->kind != theirs)
    runtime_say(state->runtime, "N3", "the %s patterns now count as %s patterns",
                test_kind_title(theirs), test_kind_title(state_procedure(state)->kind));
}

static FlowOptions flow_options(Call *call) {
  FlowOptions options = {.atpg = {.effort = (Effort)arg_int(call, "-effort"),
                                  .detections = arg_int(call, "-ndetect"),
                                  .max_patterns = arg_int(call, "-max_patterns"),
                                  .coverage_goal = arg(call, "-coverage")->real / 100},
                         .compaction = (Compaction)arg_int(call, "-compact"),
                         .fill = arg(call, "-fill")->given ? (FillMethod)arg_int(call, "-fill")
                                                           : FILL_AS_GENERATED,
                         .exclusions = call->state.setup->exclusions};
  if (arg(call, "-faults")->given)
    options.atpg.targets = fault_list_to_targets(call, arg(call, "-faults"));
  return options;
}

/* Every capture that a relaxed scan enable reaches is masked, which leaves little to detect. */
static void warn_of_slow_scan_enable(const State *state) {
  const Procedure *procedure = state_procedure(state);
  const Netlist *netlist = state_netlist(state);
  for (int i = 0; procedure->exceptions && i < procedure->exceptions->count; i++) {
    const Exception *exception = &procedure->exceptions->items[i];
    for (int at = 0; !exception->hold && at < exception->sets[0].count; at++) {
      Point start = exception->sets[0].items[at];
      for (int input = 0; !point_is_cell(start) && input < netlist->input_count; input++)
        if (procedure_enables_shift(procedure, input) &&
            netlist->lines[point_index(start)].gate == netlist->inputs[input].gate) {
          runtime_say(state->runtime, "W60",
                      "launch-on-shift needs %s to switch at speed, but the SDC relaxes its paths, "
                      "so what they reach is masked: close their timing, or use -loc",
                      netlist->inputs[input].name);
          return;
        }
    }
  }
}

static ShardTask prepare(Call *call, bool splits) {
  State *state = &call->state;
  state_need_design(state);
  if (arg_int(call, "-sequence") > 0)
    compression_refuse_option(call, "-sequence",
                              "a sequence is simulated with its cells loaded and seen directly");
  if (!arg(call, "-checkpoint")->given &&
      (arg(call, "-resume")->given || (arg(call, "-interval")->given && !splits)))
    fail(ERROR_USAGE, "E388", "%s needs -checkpoint FILE",
         arg(call, "-resume")->given ? "-resume" : "-interval");
  if (arg(call, "-checkpoint")->given && !arg(call, "-resume")->given) /* before shards run */
    (void)arg_output(call, "-checkpoint", KIND_CHECKPOINT);
  compression_need_derived(state);
  if (arg(call, "-append")->given && state->tests) {
    start_from_patterns(call);
  } else {
    state_clear_patterns(state);
    apply_test_kind(call, state);
    state_set_depth(state, arg_int(call, "-depth"));
  }
  return (ShardTask){.kind = state_procedure(state)->kind,
                     .searches = true,
                     .packs = arg_int(call, "-compact") == COMPACT_DYNAMIC &&
                              arg_int(call, "-ndetect") == 1,
                     .effort = (Effort)arg_int(call, "-effort"),
                     .targets = splits ? flow_options(call).atpg.targets : NULL,
                     .interval = arg(call, "-interval")->real};
}

/* A checkpoint ends with generation, so the options of what follows may differ when it resumes. */
static int64_t fingerprint(const State *state, const FlowOptions *options, int shards) {
  const AtpgOptions *atpg = &options->atpg;
  Archive *digest = session_fingerprint(state);
  archive_put_ints(
      digest,
      (int[]){(int)atpg->effort, atpg->detections, options->compaction == COMPACT_DYNAMIC, shards},
      4);
  if (archive_put_flag(digest, atpg->targets))
    archive_put_ints(digest, atpg->targets->items, atpg->targets->count);
  return archive_digest(digest);
}

/* By default there is a sequence only if no option asks for a set of another shape. */
static void add_sequence(void *argument) {
  Call *call = argument;
  bool is_shaped = arg(call, "-depth")->given || arg(call, "-coverage")->given ||
                   arg(call, "-max_patterns")->given || arg_int(call, "-ndetect") > 1;
  int wanted = arg(call, "-sequence")->given ? arg_int(call, "-sequence")
               : is_shaped                   ? 0
                                             : SEQUENCE_AS_IT_PAYS;
  AtpgOptions options = flow_options(call).atpg;
  state_add_sequence(&call->state, options.targets, options.effort, wanted);
}

static void complete(Call *call, const Findings *findings, int shards) {
  State *state = &call->state;
  FlowOptions options = flow_options(call);
  warn_of_slow_scan_enable(&call->state);
  options.atpg.findings = findings;
  CheckpointOptions checkpoints;
  if (arg(call, "-checkpoint")->given) {
    checkpoints =
        (CheckpointOptions){arg_path(call, "-checkpoint"), arg(call, "-interval")->real,
                            arg(call, "-resume")->given, fingerprint(state, &options, shards)};
    options.atpg.checkpoints = &checkpoints;
  }
  int given = state_pattern_count(state);
  FlowResult result = generate_patterns(state, options);
  if (!result.interrupted)
    result.interrupted = !runtime_survive_cancel(state->runtime, add_sequence, call);
  int added = state_pattern_count(state) - given;
  call->keep_if_interrupted = added > 0;
  if (result.interrupted) {
    call_print(call, "atpg: stopped early, and kept %d new pattern%s", added, plural(added));
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  }
  tally_summarise(call);
  dict_put_int(call->result, "added", added);
  if (result.lower_bound == 0 || state->tests->sequence > 0)
    return;
  call_print(call, "  no fewer than %d %spattern%s can detect these faults", result.lower_bound,
             arg(call, "-append")->given ? "new " : "", plural(result.lower_bound));
  dict_put_int(call->result, "lower_bound", result.lower_bound);
}

static void run_atpg(Call *call) {
  shardable_run(call, &atpg_shardable);
}

static const Option atpg_options[] = {
    {"model", OPTION_SWITCH, .choices = test_kind_choices},
    {"-compact", OPTION_CHOICE, .choices = compactions, .fallback = "dynamic",
     .help = "`static` merges compatible cubes, then runs double detection. `dynamic` aims each "
             "pattern at many faults, and gives the smallest sets."},
    {"-fill", OPTION_CHOICE, .value = "METHOD", .choices = fill_choices,
     .help = "A method of `fill`, or `none` to keep the X bits. Without it the fill is random, or "
             "under a limit one that keeps to it. `best` and `mfa` also keep to the limit, and the "
             "cubes of `none` can; the others report the unsafe patterns that they make."},
    {"-append", OPTION_FLAG,
     .help = "Keep the current patterns, which must be safe, and add to them."},
    {"-depth", OPTION_INTEGER, .value = "N", .min = 1, .max = MOST_DEPTH,
     .help = "Give a pattern at most this many capture cycles, the launch included. The default "
             "suits the design's non-scan cells and memories."},
    {"-sequence", OPTION_INTEGER, .value = "N", .max = 1000000,
     .help = "End with a sequence of up to this many more patterns, which carry values in the "
             "non-scan cells that hold through shift. The default is as many as pay, or none with "
             "`-depth`, `-max_patterns`, `-coverage` or `-ndetect`."},
    EFFORT_OPTION,
    {"-max_patterns", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX,
     .help = "Make at most this many new patterns."},
    {"-coverage", OPTION_REAL, .value = "PERCENT", .min = 1, .max = 100,
     .help = "Keep only the patterns that it takes to detect this share of the testable faults."},
    {"-ndetect", OPTION_INTEGER, .value = "N", .min = 1, .max = 100, .fallback = "1",
     .help = "Detect each fault with this many different patterns, where there are so many."},
    {"-faults", OPTION_LIST, .value = "FAULTS",
     .help = "Aim only at these faults, named as by `get_faults`, less any that are excluded."},
    {"-checkpoint", OPTION_TEXT, .value = "FILE", .help = "Keep the run's progress in this file."},
    {"-interval", OPTION_REAL, .value = "SECONDS", .max = CHECKPOINT_INTERVAL_MAX,
     .fallback = "300", .help = "The time between checkpoints, the shards' own included."},
    {"-resume", OPTION_FLAG,
     .help = "Go on from the checkpoint, if there is one, to the result of an unbroken run."},
    REPLACE_OPTION,
    SHARDS_OPTION,
    {0}};

const Command atpg_command = {
    "atpg",
    COMMAND_WORK,
    run_atpg,
    .summary = "Generate patterns, within the power limit if one is set",
    .details = "The fault model becomes the session's, which is `-loc` at first. The new patterns "
               "replace the current ones. Under a limit, each turns off the clock gates that it "
               "does not need. Ctrl-C keeps those made so far.",
    .returns = "The dict of `get_stats`, and `added`: the number of new patterns. With "
               "`-shards`, also `resubmitted`: how often a shard had to be. At `-effort high` with "
               "dynamic compaction, also `lower_bound`: it is proven that no fewer new patterns "
               "detect the same faults.",
    .options = atpg_options,
    .example = "set_power_limit -toggles 50%; atpg -loc\n"
               "atpg -stuck -compact static -fill adjacent -effort high -coverage 95\n"
               "atpg -append -ndetect 2 -max_patterns 10 -faults [lrange [get_faults] 0 9]\n"
               "atpg -checkpoint run.checkpoint -interval 60 -resume\n"
               "atpg -los -shards 4\n"
               "atpg -stuck -depth 3 -sequence 100",
};

const Shardable atpg_shardable = {&atpg_command, prepare, complete};
