/* The command that groups the scan cells into chains that are clocked one at a time. */
#include "../summary/chain_wires.h"
#include "../summary/compression.h"
#include "../summary/design_names.h"
#include "../summary/schedule_report.h"
#include "../summary/tally.h"
#include "lcpsh/session/hardware.h"

#include "lcpsh/dft/chain_order.h"
#include "lcpsh/methods/fill.h"
#include "lcpsh/methods/grouping.h"
#include "lcpsh/methods/xid.h"

#include <inttypes.h>
#include <string.h>

/* These rely on all the chains shifting together, before each pattern. */
static void refuse_structure(const State *state) {
  const Netlist *netlist = state_netlist(state);
  const ScanPlan *plan = state->design->plan;
  const char *obstacle = netlist->controllers.count > 0 ? "a clock controller" : NULL;
  for (int index = 0; plan && index < plan->circuit->instances.count; index++) {
    const InstancePlan *own = &plan->instances[index];
    if (index >= plan->first_piece && own->model == STORAGE_SCAN)
      obstacle = "multi-bit scan cells";
    if (index < plan->first_piece && own->model == STORAGE_NON_SCAN && own->value != LOGIC_X)
      obstacle = "non-scan cells that each load sets";
  }
  if (obstacle)
    fail(ERROR_STATE, "E477", "chains cannot be clocked one at a time in a design with %s",
         obstacle);
  if (state_procedure(state)->early_cycles > 0)
    fail(ERROR_STATE, "E478", "grouped patterns have no early cycles: run atpg -depth %d first",
         procedure_cycle_count(state_procedure(state)));
}

static void check_request(const Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  compression_refuse(call, "the decompressor loads them all at once");
  int cells = state_netlist(state)->cell_count;
  bool published = arg(call, "-published")->given;
  if (cells == 0)
    fail(ERROR_STATE, "E18", "the design has no flip-flops, so it has no scan chains");
  if (arg_int(call, "-n") > cells)
    fail(ERROR_USAGE, "E19", "-n must be at most %d, the number of scan cells", cells);
  if (published && arg(call, "-effort")->given)
    fail(ERROR_USAGE, "E290", "-effort does not apply with -published");
  static const char *const of_search[] = {"-iterations", "-patience", "-swaps"};
  for (size_t i = 0; i < sizeof of_search / sizeof *of_search; i++)
    if (arg(call, of_search[i])->given && (!published || arg(call, "-random")->given))
      fail(ERROR_USAGE, "E291", "%s applies only with -published, and without -random",
           of_search[i]);
  state_need_safe(state);
  if (procedure_shift(state_procedure(state)))
    fail(ERROR_STATE, "E460",
         "launch-on-shift patterns hold only for the present chains: run atpg -loc or atpg -stuck "
         "first");
  refuse_structure(state);
  if (published && procedure_at_speed(state_procedure(state)))
    fail(ERROR_STATE, "E292",
         "-published needs stuck-at patterns, as the paper has: run atpg -stuck "
         "-compact static -fill none, or leave -published out");
}

/* A key for each cell. Shifting needs those of the trailing edge first, and is safest with those of
 * one clock together. */
static int64_t *clock_keys(const State *state) {
  const Design *design = state->design;
  int count = design->netlist->cell_count;
  int64_t *key = MEM_ARRAY(state->scratch, int64_t, count);
  for (int instance = 0, cell = 0; design->plan && cell < count; instance++) {
    const InstancePlan *plan = &design->plan->instances[instance];
    if (plan->model == STORAGE_SCAN)
      key[cell++] = (plan->trailing ? 0 : INT64_C(1) << 32) + plan->clock;
  }
  return key;
}

/* The present order, as far as those keys allow. */
static const int *order_cells(const State *state) {
  int count = state_netlist(state)->cell_count;
  int *order = mem_copy(state->scratch, state->chains->cells, count, sizeof(int));
  order_by_key(state->scratch, order, count, clock_keys(state));
  return order;
}

/* A cell whose clock may come late passes none whose clock does not. */
static void place_units(const State *state, Units *units) {
  const ScanPlan *plan = state->design->plan;
  const bool *late = scan_cells_behind_logic(units, plan);
  int64_t *kind = clock_keys(state);
  for (int cell = 0; cell < plan->netlist->cell_count; cell++)
    kind[cell] = 2 * kind[cell] + late[cell];
  units->kind = kind;
  units->spots = scan_cell_spots(units, plan, state_netlist(state)->drop->placement);
}

static const Option tie_option = {"-tie", OPTION_LIST, .help = ""};

static Groups read_ties(Call *call) {
  const Netlist *netlist = state_netlist(&call->state);
  const Argument *ties = arg(call, "-tie");
  NameIndex index = name_index(call, NAMES_CELLS);
  bool *tied = MEM_ARRAY(call->scratch, bool, netlist->cell_count);
  Groups groups = {MEM_ARRAY(call->scratch, int, ties->count + 1),
                   MEM_ARRAY(call->scratch, int, netlist->cell_count)};
  for (int tie = 0, count = 0; tie < ties->count; groups.start[++tie] = count) {
    Argument cells = options_parse_value(call, &tie_option, ties->items[tie]);
    for (int i = 0; i < cells.count; i++) {
      int cell = name_index_need(call, &index, cells.items[i]);
      if (tied[cell])
        fail(ERROR_USAGE, "E294", "-tie names \"%.200s\" twice",
             text_from_tcl(call, cells.items[i]));
      tied[cell] = true;
      groups.items[count++] = cell;
    }
  }
  return groups;
}

static const Units *find_units(Call *call) {
  Groups ties = read_ties(call);
  Units *units =
      units_create(call->scratch, arg_int(call, "-n"), state_netlist(&call->state)->cell_count,
                   order_cells(&call->state), &ties, arg(call, "-tie")->count);
  if (units->chain_count > units->count)
    fail(ERROR_USAGE, "E295",
         "-n must be at most %d, the number of sub-chains and other scan cells", units->count);
  if (state_netlist(&call->state)->drop)
    place_units(&call->state, units);
  return units;
}

/* The state with every cell taking every pulse. */
static State without_clock_groups(const State *state) {
  State plain = *state;
  Procedure procedure = *state_procedure(state);
  procedure.clock_group_count = 0;
  state_set_procedure(&plain, &procedure);
  return plain;
}

/* Under a limit, a cube must have a safe completion. */
static const Patterns *complete_patterns(const State *state) {
  const Patterns *complete = state_completions(state);
  if (complete)
    return complete;
  Context context = state_context(state);
  if (context.limit == NO_LIMIT)
    return fill_run(state->scratch, &context, state->tests->patterns, FILL_RANDOM);
  return fill_best(state->scratch, &context, state->tests->patterns, NULL);
}

/* The smallest set that the engine finds for the faults that a state's patterns detect. */
static const Patterns *compact_set(State *plain, Effort effort) {
  Context context = state_context(plain);
  const Patterns *complete = complete_patterns(plain);
  AtpgOptions options = {.effort = effort,
                         .compact = true,
                         .detections = 1,
                         .targets = grade_select(plain->scratch, context.model,
                                                 state_grade(plain, false), NULL, true)};
  AtpgResult result = atpg_generate(plain->scratch, &context, &options, state_edit_verdicts(plain));
  if (result.interrupted)
    fail(ERROR_INTERRUPTED, "E7", "interrupted");
  const Grades *grades =
      grade_faults(plain->scratch, &context, result.patterns, options.targets, 1);
  if (grade_select(plain->scratch, context.model, grades, options.targets, false)->count > 0)
    return atpg_prune(plain->scratch, &context, complete, effort);
  return result.patterns->count <= complete->count ? result.patterns : complete;
}

/* The patterns with the fill that the grouped test will have. */
static const Patterns *fill_alike(void *owner, const Context *context, const Patterns *patterns,
                                  const Patterns *complete, bool published) {
  if (published)
    return fill_run(owner, context, patterns, FILL_RANDOM);
  const Patterns *cubes = patterns_x_count(patterns) > 0
                              ? patterns
                              : xid_run(owner, context, patterns, (XidOptions){0});
  const Patterns *calm = fill_run(owner, context, cubes, FILL_ADJACENT);
  return grade_by_safety(owner, context, calm, false)->count == 0 ? calm : complete;
}

static PlainCosts measure_plain(const State *plain, const Patterns *compact, int chain_count,
                                bool published) {
  void *scratch = mem_scope(plain->scratch);
  Context context = state_context(plain);
  int cells = state_netlist(plain)->cell_count;
  const Patterns *given = plain->tests->patterns;
  const Patterns *start = fill_alike(scratch, &context, given, complete_patterns(plain), published);
  compact = fill_alike(scratch, &context, compact, compact, published);
  const Patterns *random = fill_run(scratch, &context, given, FILL_RANDOM);
  Chains *chains = chains_copy(scratch, plain->chains);
  *chains = (Chains){1, (int[]){0, cells}, chains->cells, false};
  context.chains = chains;
  PlainCosts costs = {.start = test_cost(scratch, &context, start),
                      .compact = test_cost(scratch, &context, compact),
                      .random = test_cost(scratch, &context, random)};
  chains->start = chains_balanced(scratch, cells, chain_count)->start;
  chains->count = chain_count;
  chains->one_at_a_time = true;
  costs.staggered = test_cost(scratch, &context, start);
  mem_free(scratch);
  return costs;
}

static void adopt(State *state, Grouped grouped) {
  const State old = *state;
  state->chains = grouped.chains;
  state->tests = NULL;
  state_set_procedure(state,
                      grouping_protocol(state->scratch, state_procedure(state), grouped.chains));
  state_set_patterns(state, grouped.patterns, NULL, NULL);
  if (!old.verdicts || state->verdicts)
    return;

  /* Where one capture can affect another, a fault may be testable only because a chain rests. */
  const Procedure *procedure = state_procedure(state);
  if (procedure_at_speed(procedure) || procedure_has_timing(procedure) ||
      netlist_has_trailing_cells(state_netlist(state))) {
    if (memchr(old.verdicts->of, VERDICT_UNTESTABLE, (size_t)old.verdicts->count))
      runtime_say(state->runtime, "N21",
                  "no fault counts as untestable now: the proofs assumed that no chain rests");
    return;
  }
  state_carry_verdicts(state, &old);
}

static Tcl_Obj *list_pairs(const State *state, const CapturePairs *pairs) {
  Tcl_Obj *list = Tcl_NewObj();
  for (int i = 0; i < pairs->count; i++) {
    Tcl_Obj *pair[] = {Tcl_NewIntObj(pairs->items[i].cube),
                       text_to_tcl(state_netlist(state)->cells[pairs->items[i].cell].name)};
    list_add(list, Tcl_NewListObj(2, pair));
  }
  return list;
}

static Grouped group_as_published(Call *call, const State *plain, const Units *units) {
  const State *state = &call->state;
  Context context = state_context(plain);
  TabuOptions options = {arg_int(call, "-iterations"), arg_int(call, "-patience"),
                         arg_int(call, "-swaps"), arg(call, "-random")->given};
  const Patterns *cubes = plain->tests->patterns;
  PublishedGrouping result = grouping_published(call->scratch, &context, units, cubes, options);
  dict_put(call->result, "mandatory_pairs", list_pairs(state, &result.mandatory));
  dict_put(call->result, "temporary_pairs", list_pairs(state, &result.temporary));
  dict_put_int(call->result, "iterations", result.iterations);
  dict_put_int(call->result, "subsets", result.subsets);
  dict_put_int(call->result, "repeats", result.repeats);
  dict_put_int(call->result, "formula_cycles",
               grouping_formula(state_netlist(state)->cell_count, units->chain_count,
                                cubes->count + result.repeats, result.subsets));
  return result.grouped;
}

static Grouped group_and_generate(Call *call, const State *plain, const Units *units,
                                  const Patterns *compact, const Patterns *complete,
                                  GroupingStages *stages) {
  GroupingStart start = {call->state.tests->patterns, complete, NULL,
                         (Effort)arg_int(call, "-effort")};
  Context context = state_context(plain);
  if (!arg(call, "-random")->given)
    start.locality = locality_create(call->scratch, &context, units, compact);
  context = state_context(&call->state);
  return grouping_generate(call->scratch, &context, units, &start, stages);
}

static void show_stages(Call *call, GroupingStages stages) {
  if (stages.first_draft > 0)
    call_print(call, "  the grouping from tabu search took %" PRId64 " cycles", stages.first_draft);
  call_print(call, "  the best of %d grouping%s took %" PRId64 " cycles, before it was shortened",
             stages.drafts, plural(stages.drafts), stages.best_draft);
  dict_put_int(call->result, "after_tabu", stages.first_draft);
  dict_put_int(call->result, "after_annealing", stages.best_draft);
}

static void show_wires(Call *call, const Units *units, const Chains *replaced) {
  const State *state = &call->state;
  double unordered =
      chain_wires_microns(state, grouping_unordered(call->scratch, units, state->chains));
  double before = chain_wires_microns(state, replaced);
  chain_wires_summarise(call);
  call_print(call, "  in their earlier order they would have %.0f, and the chains before had %.0f",
             unordered, before);
  dict_put_real(call->result, "wire_length_unordered", unordered);
  dict_put_real(call->result, "wire_length_before", before);
}

static void run_group_chains(Call *call) {
  State *state = &call->state;
  check_request(call);
  const Units *units = find_units(call);
  State before = tally_baseline(call);
  Context context = state_context(state);
  const Patterns *complete = complete_patterns(state);
  if (grade_by_safety(call->scratch, &context, complete, false)->count > 0)
    fail(ERROR_STATE, "E24",
         "some cubes may be above the limit: run fill, then synth_safe if need be");

  State plain = without_clock_groups(state);
  const Patterns *compact = compact_set(&plain, EFFORT_MEDIUM);
  state->ungrouped = MEM_NEW(state->scratch, PlainCosts);
  *state->ungrouped =
      measure_plain(&plain, compact, units->chain_count, arg(call, "-published")->given);
  GroupingStages stages = {0};
  adopt(state, arg(call, "-published")->given
                   ? group_as_published(call, &plain, units)
                   : group_and_generate(call, &plain, units, compact, complete, &stages));
  if (!arg(call, "-published")->given)
    hardware_top_up(state, (Effort)arg_int(call, "-effort"));
  else if (tally_count_lost(&before, state, false) > 0)
    fail(ERROR_STATE, "E384",
         "-published would lose faults whose capture depends on which other cells are "
         "clocked, as with falling-edge cells or hold exceptions: leave it out");
  tally_summarise_change(call, &before);
  if (stages.drafts > 0 && !arg(call, "-random")->given)
    show_stages(call, stages);
  schedule_summarise_savings(call);
  if (units->spots)
    show_wires(call, units, before.chains);
  dict_put_int(call->result, "chain_test_cycles", hardware_chain_test_cycles(state));
}

static const Option group_chains_options[] = {
    {"-n", OPTION_INTEGER, .value = "N", .min = 1, .max = INT32_MAX, .required = true,
     .help = "The number of chains: at most the number of scan cells."},
    {"-tie", OPTION_LIST, .value = "SUBCHAINS",
     .help = "A list of sub-chains, each a list of scan cells that stay together, in that order."},
    {"-random", OPTION_FLAG,
     .help = "Group the cells at random, for comparison. With `-published`, take the best of ten."},
    EFFORT_OPTION,
    {"-published", OPTION_FLAG,
     .help = "Run the procedure of You et al. on stuck-at cubes, and generate nothing."},
    {"-iterations", OPTION_INTEGER, .value = "N", .max = 100000, .fallback = "50",
     .help = "With `-published`, the most iterations of the tabu search."},
    {"-patience", OPTION_INTEGER, .value = "N", .min = 1, .max = 100000, .fallback = "10",
     .help = "With `-published`, the most iterations in a row without a new best."},
    {"-swaps", OPTION_INTEGER, .value = "N", .max = INT32_MAX, .fallback = "1000",
     .help = "With `-published`, the most swaps that an iteration tries; 0 for all."},
    {0}};

static const Command group_chains = {
    "group_chains",
    COMMAND_WORK,
    run_group_chains,
    .summary = "Regroup the scan cells into chains that are clocked one at a time",
    .details =
        "It replaces the patterns by a schedule that detects the same faults, within the "
        "limit. A pattern clocks several chains at once only where its faults need "
        "that. The first stage groups the cells by the tabu search of You et al., with a cost "
        "that is quick to update, and generates a test for those chains. The second tries "
        "other groupings, from annealing, and the third shortens the best test. With a layout, the "
        "cells of each chain are ordered for short wires. "
        "`report_chains` compares the result with one plain chain.",
    .returns =
        "The dict of `get_stats`, and `lost_faults`, which is 0. Also `cycles`, "
        "`chain_test_cycles` (which the tester spends besides), `loads` (of "
        "one chain), `several_chains` (the patterns that clock more than one), "
        "`mean_toggles` and `peak_toggles` (of scan cells, in a cycle); and `time_saved`, "
        "`mean_saved` and `peak_saved`, in percent of the starting set on one chain, with the same "
        "fill. Without `-published` or `-random`, `after_tabu` and `after_annealing` are the "
        "cycles after the first two stages. With "
        "`-published`, also `mandatory_pairs` and `temporary_pairs` (lists of a cube's index "
        "and a cell), `iterations`, `subsets`, `repeats` (cubes applied again) and "
        "`formula_cycles`, the paper's count before useless patterns are dropped. With a layout, "
        "also `wire_length`, in microns; `wire_length_unordered`, which the same groups would have "
        "in the cells' earlier order; and `wire_length_before`, of the chains that were replaced.",
    .options = group_chains_options,
    .example = "group_chains -n 2 -effort low -tie [list [lrange [get_cells] 0 1]]\n"
               "group_chains -n 2 -random\n"
               "atpg -stuck -fill none; group_chains -n 2 -published -iterations 20 -patience 5 "
               "-swaps 0",
};

const CommandGroup grouping_commands = {"Chain grouping",
                                        (const Command *const[]){&group_chains, NULL}};
