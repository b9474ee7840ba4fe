#include "fill_command.h"
#include "lcpsh/methods/hold.h"
#include "lcpsh/session/state_sequence.h"

#include "../faults/fault_sim_commands.h"
#include "../power/power_figures.h"
#include "../summary/schedule_report.h"
#include "../summary/tally.h"
#include "lcpsh/methods/defect_fill.h"
#include "lcpsh/methods/fill.h"

const Choice fill_choices[] = {
    {"none", FILL_NONE, NULL},
    {"jp", FILL_JP, "For low launch power: justification, guided by signal probabilities."},
    {"lcp", FILL_LCP, "For low launch power: justification of one cell at a time."},
    {"preferred", FILL_PREFERRED, "For low launch power: each cell's more probable next state."},
    {"adjacent", FILL_ADJACENT, "For low shift power: the nearest specified bit in the chain."},
    {"mfa", FILL_DEFECT_AWARE,
     "For low shift power with high transition and bridging coverage, within the limit."},
    {"random", FILL_RANDOM, "Random bits, from the seed."},
    {"zero", FILL_ZERO, "All 0."},
    {"one", FILL_ONE, "All 1."},
    {"best", FILL_BEST,
     "The lowest launch power found, in the limit's metric or else in WSA. It is never above "
     "that of another fill, or of the pattern that the cube came from."},
    {0}};

Confidence arg_confidence(const Call *call) {
  return (Confidence){arg(call, "-confidence")->real, arg(call, "-masked_confidence")->real};
}

static void need_with(const Call *call, const char *option, bool present, const char *what) {
  if (arg(call, option)->given && !present)
    fail(ERROR_USAGE, "E289", "%s applies only with %s", option, what);
}

void fill_check_options(const Call *call) {
  static const char *const of_paper[] = {"-candidates", "-surplus",    "-divisor",
                                         "-tolerance",  "-confidence", "-masked_confidence"};
  bool mfa = arg_int(call, "method") == FILL_DEFECT_AWARE;
  bool published = arg(call, "-published")->given;
  need_with(call, "-limited", arg_int(call, "method") == FILL_ADJACENT, "-adjacent");
  need_with(call, "-p", mfa, "-mfa");
  need_with(call, "-published", mfa, "-mfa");
  need_with(call, "-effort", mfa && !published, "-mfa, and not with -published");
  for (size_t i = 0; i < sizeof of_paper / sizeof *of_paper; i++)
    need_with(call, of_paper[i], published, "-mfa -published");
}

/* What a fill gives besides its patterns. */
typedef struct {
  const int *order; /* the cube of each pattern; NULL if they are in the cubes' order */
  DefectFillStages stages;
} Extras;

static Patterns *fill_mfa(Call *call, const Context *context, Extras *extras) {
  const State *state = &call->state;
  if (arg(call, "-published")->given) {
    MfaOptions options = {.random_percent = arg(call, "-p")->real,
                          .candidates = arg_int(call, "-candidates"),
                          .surplus = arg_int(call, "-surplus"),
                          .divisor = arg(call, "-divisor")->real,
                          .tolerance = arg(call, "-tolerance")->real,
                          .confidence = arg_confidence(call)};
    MfaResult result = mfa_run(state->scratch, context, state->tests->patterns, &options);
    if (!extras || state->chains->one_at_a_time) /* a schedule has an order of its own */
      return result.patterns;
    extras->order = result.order;
    return patterns_select(state->scratch, result.patterns, result.order, result.patterns->count);
  }
  DefectFillOptions options = {DEFECT_FILL_DEFAULT_PERCENT, (Effort)arg_int(call, "-effort"),
                               state->setup->exclusions, state->tests->completions,
                               extras ? &extras->stages : NULL};
  if (arg(call, "-p")->given)
    options.percent = arg(call, "-p")->real;
  return defect_fill(state->scratch, context, state->tests->patterns, &options);
}

static Patterns *fill_by_method(Call *call, const Patterns *sequence, Extras *extras) {
  const State *state = &call->state;
  const TestSet *cubes = state->tests;
  Context context = state_context(state);
  int method = arg_int(call, "method");
  if (method == FILL_DEFECT_AWARE && arg(call, "-published")->given)
    return fill_mfa(call, &context, extras);
  if (method == FILL_DEFECT_AWARE || method == FILL_BEST) {
    Patterns *filled = method == FILL_BEST ? fill_best(state->scratch, &context, cubes->patterns,
                                                       cubes->completions)
                                           : fill_mfa(call, &context, extras);
    hold_fills(&context, filled, cubes->patterns, cubes->completions, sequence);
    return filled;
  }
  if (arg(call, "-limited")->given)
    return mfa_adjacent_limited(state->scratch, &context, cubes->patterns);
  return fill_run(state->scratch, &context, cubes->patterns, (FillMethod)method);
}

Patterns *fill_as_asked(Call *call) {
  return schedule_keep(&call->state, fill_by_method(call, NULL, NULL));
}

static void show_stage(Call *call, const char *key, const char *title, const Patterns *patterns) {
  State trial = call->state;
  trial.scratch = mem_scope(call->scratch);
  state_set_patterns(&trial, patterns_copy(trial.scratch, patterns), NULL, NULL);
  double shift = series_measure(&trial, "shift", SHIFT_BOTH).mean;
  double coverage = percent_of(count_transitions_detected(&trial), state_fault_count(&trial));
  mem_free(trial.scratch);
  call_print(call, "  %-32s mean shift power %.0f, transition coverage %.2f%%", title, shift,
             coverage);
  Tcl_Obj *figures = Tcl_NewObj();
  dict_put(call->result, key, figures);
  dict_put_real(figures, "shift_mean", shift);
  dict_put_real(figures, "transition_coverage", coverage);
}

static void show_stages(Call *call, const State *before, DefectFillStages stages) {
  Context context = state_context(before);
  show_stage(call, "adjacent", "adjacent fill would have:",
             fill_run(call->scratch, &context, before->tests->patterns, FILL_ADJACENT));
  show_stage(call, "after_mfa", "after MFA:", stages.selected);
  show_stage(call, "after_descent", "after lowering the shift power:", stages.lowered);
  show_stage(call, "after_search", "after aiming at those faults:", call->state.tests->patterns);
}

static void run_fill(Call *call) {
  State *state = &call->state;
  fill_check_options(call);
  State before = tally_baseline(call);
  Extras extras = {0};
  if (state->tests->cubes > 0) {
    Patterns *sequence = state_take_sequence(state);
    const Patterns *responses = state->tests->responses;
    state_settle_cubes(state);
    Patterns *filled = schedule_keep(state, fill_by_method(call, sequence, &extras));
    state_set_patterns(state, filled,
                       responses && extras.order
                           ? patterns_select(call->scratch, responses, extras.order, filled->count)
                           : state_copy_rows(state, responses),
                       NULL);
    Context context = state_context(state);
    if (sequence)
      state_put_sequence(state, fill_run(call->scratch, &context, sequence, FILL_ZERO));
  } else {
    runtime_say(state->runtime, "N6", "there are no X bits to fill: xid makes them");
  }
  tally_summarise_change(call, &before);
  if (extras.stages.selected)
    show_stages(call, &before, extras.stages);
}

static const Option fill_options[] = {
    {"method", OPTION_SWITCH, .choices = &fill_choices[1], .required = true},
    {"-limited", OPTION_FLAG,
     .help = "With `-adjacent`: first give a cube as many tenths of preferred fill as the limit "
             "asks for. This is FA* of Balatsouka et al."},
    {"-p", OPTION_REAL, .value = "PERCENT", .max = 100,
     .help = "With `-mfa`: more gives higher defect coverage, and higher shift power. The default "
             "is 20. With `-published` it is the share of each chain that is filled at random, and "
             "the default is 0."},
    {"-effort", OPTION_CHOICE, .choices = effort_choices, .fallback = "medium",
     .help = "With `-mfa`: more takes longer, for lower shift power and higher coverage."},
    {"-published", OPTION_FLAG,
     .help = "With `-mfa`: run MFA+P of Balatsouka et al. The options below are its constants."},
    {"-candidates", OPTION_INTEGER, .value = "N", .min = 1, .max = 1000, .fallback = "30",
     .help = "The fills of each cube to choose from."},
    {"-surplus", OPTION_INTEGER, .value = "C", .min = 1, .max = 100, .fallback = "3",
     .help = "Try C times N fills against the limit, before each tenth of preferred fill."},
    {"-divisor", OPTION_REAL, .value = "F", .min = 1, .max = 1000, .fallback = "8",
     .help = "Divide an output's weight by this for each chosen pattern that maximises it."},
    {"-tolerance", OPTION_REAL, .value = "SHARE", .max = 1, .fallback = "0.05",
     .help = "A deviation is maximal if it is within this share of the highest."},
    CONFIDENCE_OPTIONS,
    {0}};

const Command fill_command = {
    "fill",
    COMMAND_WORK,
    run_fill,
    .summary = "Specify every X bit",
    .details =
        "Under a limit, it reports the unsafe patterns that it makes. `-best` and plain "
        "`-mfa` make none from cubes that came from safe patterns. Plain `-mfa` has three stages: "
        "MFA of Balatsouka et al., with a few candidates for each cube and selection by output "
        "deviations; a descent to lower shift power and to safety; and a search for more "
        "transition faults and bridges. With `-published` there is only the first, and the "
        "patterns come in the order of their selection.",
    .returns =
        "The dict of `get_stats`, and `lost_faults`, which is 0. Plain `-mfa` adds `after_mfa`, "
        "`after_descent`, `after_search` and, for comparison, `adjacent`: each is a dict of "
        "`shift_mean` and `transition_coverage`.",
    .options = fill_options,
    .example =
        "xid; fill -jp\n"
        "xid; fill -lcp; xid; fill -preferred; xid; fill -best\n"
        "xid; fill -random; xid; fill -zero; xid; fill -one\n"
        "set_power_limit -toggles 50%; atpg -stuck -fill none; fill -mfa -p 10 -effort high\n"
        "set_power_limit -toggles 50%; xid; fill -adjacent -limited\n"
        "xid; fill -mfa -published -p 20 -candidates 10 -surplus 5 -divisor 4\n"
        "xid; fill -mfa -published -tolerance 0.1 -confidence 0.9 -masked_confidence 0.95",
};
