/* Guarded test generation, exact or as Gulve and Singh publish it, and the guard for other tools.
 */
#include "../summary/compression.h"
#include "../summary/tally.h"
#include "lcpsh/session/fault_bounds.h"
#include "lcpsh/session/generation.h"

#include "lcpsh/methods/guard.h"
#include "lcpsh/sat/limit_search.h"

#define DEFAULT_RATIO 0.8

/* Of the search for any pattern within the limit, in the units of sat_work(). */
enum { FEASIBILITY_WORK = 1000000 };

static FlowOptions generation_options(Effort effort) {
  return (FlowOptions){.atpg = {.effort = effort, .detections = 1}, .compaction = COMPACT_DYNAMIC};
}

static void need_finished(bool interrupted) {
  if (interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
}

/* The peak of the current patterns, or else of an unguarded set, whose verdicts are kept. */
static int64_t reference_peak(State *state, const PowerMetric *metric, Effort effort) {
  if (state_pattern_count(state) > 0) {
    state_need_filled(state);
    return state_peak(state, metric);
  }
  State unguarded = state_without_limits(state);
  unguarded.tests = NULL;
  need_finished(generate_patterns(&unguarded, generation_options(effort)).interrupted);
  state->verdicts = unguarded.verdicts;
  return state_peak(&unguarded, metric);
}

/* Sets the launch limit that the options ask for. Where further limits are all that is in force,
 * only a guard that `needs_launch_limit` takes the default. */
static void choose_limit(Call *call, Effort effort, bool needs_launch_limit) {
  State *state = &call->state;
  state_need_design(state);
  const PowerMetric *metric = arg_metric(call);
  const Argument *ratio = arg(call, "-ratio");
  power_need_support(metric, state_netlist(state));
  if (needs_launch_limit && metric->is_worst)
    fail(ERROR_USAGE, "E540",
         "one linear guard cannot follow the drop of every cell: use plain power_guard, or -metric "
         "energy");
  bool in_force = state_limit_on(state, metric).metric ||
                  (state_limited(state) && !needs_launch_limit && !arg(call, "-metric")->given);
  if (in_force && !ratio->given)
    return;
  double share = ratio->given ? ratio->real : DEFAULT_RATIO;
  state_set_limit(state, limit_of(metric, share, (double)reference_peak(state, metric, effort)));
}

/* Spares the search for each fault where one proof covers them all. */
static void need_feasible_limit(const State *state) {
  if (limits_bound_cycles(state->limits))
    return;
  Context context = state_context(state);
  uint8_t *pattern = MEM_ARRAY(state->scratch, uint8_t, context.model->width);
  PowerBound bound = UNKNOWN_BOUND;
  LimitSearch *search = limit_search_create(state->scratch, &context);
  LimitBudget budget = {.bounding = FEASIBILITY_WORK};
  if (limit_search_run(search, NULL, budget, pattern, &bound) == OUTCOME_IMPOSSIBLE)
    fail(ERROR_STATE, "E376", "no pattern can keep to the limit of %s: raise it",
         state_limits_text(state));
  mem_free(search);
}

typedef struct {
  int proven;
  int unresolved;
  int64_t lowest; /* the lowest power at which any of them can be tested */
} Losses;

static Losses count_losses(State *state) {
  const Model *model = state_model(state);
  const uint8_t *status = tally_take(state, false).status;
  const PowerBounds *bounds = bounds_in_force(state);
  Losses losses = {.lowest = INT64_MAX};
  for (int target = 0; target < model->target_count; target++) {
    if (!(status[model->targets[target].fault] & STATUS_UNSAFE))
      continue;
    PowerBound bound = bounds_find(bounds, model->targets[target].fault);
    *(bound_proves_unsafe(state, bound) ? &losses.proven : &losses.unresolved) +=
        model->targets[target].weight;
    losses.lowest = bound.lowest < losses.lowest ? bound.lowest : losses.lowest;
  }
  return losses;
}

static noreturn void refuse_empty_set(const State *state, Losses losses) {
  const PowerMetric *metric = state_limit(state).metric;
  const char *verdict = losses.unresolved > 0 ? "no test was found within" : "no test can keep to";
  if (!metric || losses.lowest == INT64_MAX)
    fail(ERROR_STATE, "E377", "%s the limit of %s: raise it", verdict, state_limits_text(state));
  fail(ERROR_STATE, "E378", "%s the limit of %s: the lowest that any fault is known to need is %s",
       verdict, state_limits_text(state), power_text(metric, (double)losses.lowest).text);
}

static void summarise(Call *call) {
  Losses losses = count_losses(&call->state);
  tally_summarise(call);
  dict_put_int(call->result, "outliers", state_unsafe_count(&call->state));
  dict_put_int(call->result, "proven_faults", losses.proven);
  dict_put_int(call->result, "unresolved_faults", losses.unresolved);
  if (losses.proven + losses.unresolved > 0)
    call_print(call, "  of those, %d proven to have no safe test, and %d unresolved", losses.proven,
               losses.unresolved);
}

static void guard_exactly(Call *call, Effort effort) {
  State *state = &call->state;
  need_feasible_limit(state);
  LimitLosses run = {0};
  FlowOptions options = generation_options(effort);
  options.atpg.settle = true;
  options.atpg.losses = &run;
  FlowResult result = generate_patterns(state, options);
  int count = result.patterns->count;
  call->keep_if_interrupted = result.interrupted && count > 0;
  if (result.interrupted)
    call_print(call, "power_guard: stopped early, and kept %d new pattern%s", count, plural(count));
  need_finished(result.interrupted);
  if (count == 0 && run.before_settling > 0)
    refuse_empty_set(state, count_losses(state));
  summarise(call);
  call_print(call,
             "  the linear guard has no part: generation under the true metric leaves %d unsafe "
             "faults, and the exact search %d",
             run.before_settling, tally_take(state, false).unsafe_faults);
  dict_put_int(call->result, "atpg_unsafe_faults", run.before_settling);
}

/* `what` is the command or its option. */
static void need_guardable(const Call *call, const char *what) {
  const State *state = &call->state;
  compression_refuse_option(call, what,
                            "the linear guard's own flip-flops must be loaded directly, which "
                            "plain power_guard does not need");
  if (state_procedure(state)->kind != TEST_LOC)
    fail(ERROR_STATE, "E379",
         "the linear guard compares two vectors, and is for launch-on-capture tests only: "
         "run atpg -loc first, or use plain power_guard");
  if (state_procedure(state)->exceptions || netlist_has_trailing_cells(state_netlist(state)))
    fail(ERROR_STATE, "E380",
         "the linear guard knows no timing exceptions and no falling-edge cells: use "
         "plain power_guard");
}

/* Fits the state's model, unless it has one that serves. Fails if the model accepts nothing. */
static Threshold prepare_guard(Call *call) {
  State *state = &call->state;
  const PowerMetric *metric = state_limit(state).metric;
  int samples = arg_int(call, "-samples");
  if (!state->guard || state->guard->metric != metric ||
      (samples > 0 && samples != state->guard->samples)) {
    State plain = state_without_limits(state);
    Context context = state_context(&plain);
    context.meter = state_meter(state, metric);
    state->guard = linear_model_fit(state->scratch, &context, samples);
  }
  if (limits_go_further(state->limits))
    runtime_say(state->runtime, "W50",
                "the linear guard knows only the limit on the whole design's launch power");
  const LinearModel *model = state->guard;
  Threshold threshold = linear_model_threshold(model, state_limit(state).value);
  if (threshold.allowance < 0)
    fail(ERROR_STATE, "E381",
         "the linear model puts every vector pair above the limit of %s %s: raise the limit, or "
         "use plain power_guard",
         metric->name, power_text(metric, state_limit(state).value).text);
  return threshold;
}

static void show_model(Call *call) {
  const Netlist *netlist = state_netlist(&call->state);
  const LinearModel *model = call->state.guard;
  call_print(call,
             "  the linear model of %s is fitted to %d vector pairs; on as many others its error "
             "is %.1f%% (RMS), and %.1f%% at worst",
             model->metric->name, model->samples, model->rms_error, model->worst_error);
  dict_put_real(call->result, "model_error", model->rms_error);
  dict_put_real(call->result, "worst_error", model->worst_error);
  dict_put_real(call->result, "constant", (double)model->constant * model->unit);
  Tcl_Obj *coefficients = Tcl_NewObj();
  for (int i = 0; i < netlist_source_count(netlist); i++)
    list_add(coefficients, Tcl_NewDoubleObj((double)model->coefficient[i] * model->unit));
  dict_put(call->result, "coefficients", coefficients);
}

/* What the guard blocks may be testable all the same, and is then an unsafe fault. */
static void judge_undetected(State *state, Effort effort) {
  const Grades *grades = state_grade(state, false);
  State plain = state_without_limits(state);
  FlowOptions options = generation_options(effort);
  options.compaction = COMPACT_NONE;
  options.atpg.targets = grade_select(state->scratch, state_model(state), grades, NULL, false);
  plain.verdicts = state->verdicts;
  need_finished(generate_patterns(&plain, options).interrupted);
  state->verdicts = plain.verdicts;
}

static void guard_as_published(Call *call, Effort effort) {
  State *state = &call->state;
  Threshold threshold = prepare_guard(call);
  Context context = state_context(state);
  AtpgResult result = guard_generate(state->scratch, &context, state->setup->exclusions,
                                     state->guard, threshold, effort, arg(call, "-compact")->given);
  need_finished(result.interrupted);
  state_set_patterns(state, result.patterns, NULL, NULL);
  judge_undetected(state, effort);
  if (result.patterns->count == 0 && tally_take(state, false).unsafe_faults > 0)
    fail(ERROR_STATE, "E382",
         "the linear guard lets no test through at the limit of %s: raise the limit, or use plain "
         "power_guard",
         state_limits_text(state));
  summarise(call);
  int outliers = state_unsafe_count(state);
  call_print(call, "  %d outlier%s: accepted by the model, but above the limit", outliers,
             plural(outliers));
  show_model(call);
  Context measuring = state_context(state);
  measuring.meter = state_meter(state, state_limit(state).metric);
  double bias = linear_model_bias(call->scratch, state->guard, &measuring, result.patterns);
  call_print(call, "  on these patterns its mean error is %+.1f%%", bias);
  dict_put_real(call->result, "model_bias", bias);
}

static void run_power_guard(Call *call) {
  State *state = &call->state;
  bool published = arg(call, "-published")->given;
  Effort effort = (Effort)arg_int(call, "-effort");
  if (arg(call, "-compact")->given && !published)
    fail(ERROR_USAGE, "E452", "-compact applies only with -published");
  if (arg(call, "-samples")->given && !published)
    fail(ERROR_USAGE, "E383", "-samples is for the linear model, which only -published uses");
  state_need_design(state);
  if (published)
    need_guardable(call, "-published");
  choose_limit(call, effort, published);
  state_clear_patterns(state);
  if (published)
    guard_as_published(call, effort);
  else
    guard_exactly(call, effort);
}

#define LIMIT_OPTIONS                                                                              \
  {"-ratio", OPTION_REAL, .value = "R", .max = 1,                                                  \
   .help = "The limit, as a share of the current patterns' peak, or else of an unguarded set's. "  \
           "Without it, the limit in force if it is of this metric, or else 0.8."},                \
      {"-metric", OPTION_CHOICE, .choices = metric_choices,                                        \
       .help = "The metric to limit. Without it, that of the limit in force, or else `wsa`."},     \
  {                                                                                                \
    "-samples", OPTION_INTEGER, .value = "N", .min = 100, .max = 100000,                           \
                                .help = "Fit the linear model to this many vector pairs, not to "  \
                                        "a number that suits the design."                          \
  }

static const Option power_guard_options[] = {
    LIMIT_OPTIONS,
    {"-published", OPTION_FLAG,
     .help = "Gulve and Singh's method: generate through a guard that estimates the power with a "
             "linear model. Some patterns may be above the limit."},
    {"-compact", OPTION_FLAG,
     .help = "With `-published`, compact dynamically, which the paper does not. That gives fewer "
             "patterns, of which more are above the limit."},
    EFFORT_OPTION,
    {0}};

static const Command power_guard = {
    "power_guard",
    COMMAND_WORK,
    run_power_guard,
    .summary = "Generate patterns within a limit, and prove which faults have no safe test",
    .details = "Only `-published` uses the guard of Gulve and Singh, whose estimate lets unsafe "
               "patterns through. Without it, the first stage is `atpg` under the true metric, and "
               "the second an exact search for each fault that this loses. The new patterns, of "
               "the session's fault model, replace the current ones, and the "
               "limit stays in force. A limit that leaves no pattern is an error.",
    .returns = "The dict of `get_stats`; `outliers`, the patterns above the limit; and the unsafe "
               "faults as `proven_faults` and `unresolved_faults`. Without `-published`, also "
               "`atpg_unsafe_faults`: those that `atpg` would leave. With it, the model, as from "
               "`write_guard`, and `model_bias`: its mean error on the new patterns, in percent.",
    .options = power_guard_options,
    .example = "power_guard -ratio 0.7 -metric glitch -effort high\n"
               "power_guard -published -samples 1000 -compact",
};

static void run_write_guard(Call *call) {
  const char *path = arg_output(call, "FILE", KIND_GUARD);
  State *state = &call->state;
  state_need_design(state);
  need_guardable(call, call->command->name);
  const State before = *state;
  choose_limit(call, EFFORT_MEDIUM, true);
  Procedure *procedure = procedure_copy(call->scratch, state_procedure(state));
  procedure_restore_clocks(procedure, state_netlist(state)); /* as for new patterns */
  state->tests = NULL;
  state_set_procedure(state, procedure);
  prepare_guard(call);
  Limit limit = state_limit(state);
  GuardNames names = guard_write(call->scratch, state->runtime, path, state_model(state),
                                 state->guard, limit.value);
  call_print(call, "write_guard: %s, for a limit of %s %s, to %s", names.top, limit.metric->name,
             power_text(limit.metric, limit.value).text, path);
  dict_put_text(call->result, "design", names.top);
  dict_put_text(call->result, "clock", names.clock);
  dict_put_real(call->result, "limit", limit.value);
  show_model(call);
  LinearModel *model = state->setup == before.setup ? state->guard : before.guard;
  *state = before;
  state->guard = model;
}

static const Option write_guard_options[] = {
    OUTPUT_FILE_OPTION, LIMIT_OPTIONS, REPLACE_OPTION, {0}};

static const Command write_guard = {
    "write_guard",
    COMMAND_WORK,
    run_write_guard,
    .summary = "Write the design inside a power guard, as Verilog for any other ATPG",
    .details = "It fits the linear model if there is none. The patterns and the limit stay as they "
               "are. The head of the file says how to constrain it.",
    .returns = "A dict of `design` and `clock`, the top module and its added input; `limit`; and "
               "the model: `constant`, `coefficients` (the inputs', then the scan cells'), and "
               "`model_error` (RMS) and `worst_error`, in percent of the mean power.",
    .options = write_guard_options,
    .example = "write_guard guarded.v -ratio 0.7 -metric wsa -samples 1000",
};

const CommandGroup guard_commands = {"Power guards",
                                     (const Command *const[]){&power_guard, &write_guard, NULL}};
