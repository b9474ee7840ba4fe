/* The work in an archive. Whatever concerns faults goes by fault, never by the model's targets. */
#include "lcpsh/session/sweep_record.h"
#include "stored_parts.h"

#include <math.h>
#include <string.h>

/* Far above any real figure, and low enough for sums of them. */
#define FIGURE_MAX (INT64_C(1) << 56)

enum { COEFFICIENT_MAX = 1 << 10 };

void exceptions_put(Archive *archive, const Exceptions *exceptions) {
  int count = exceptions ? exceptions->count : 0;
  archive_put(archive, count);
  for (int i = 0; i < count; i++) {
    const Exception *exception = &exceptions->items[i];
    archive_put_flag(archive, exception->hold);
    archive_put(archive, exception->set_count);
    for (const IntList *set = exception->sets; set < exception->sets + exception->set_count;
         set++) {
      archive_put(archive, set->count);
      archive_put_ints(archive, set->items, set->count);
    }
  }
}

static IntList get_points(Archive *archive, void *owner, const Netlist *netlist, bool starts) {
  IntList points = {0};
  for (int count = archive_get_count(archive); count > 0; count--) {
    Point point = archive_get_int(archive, 0, INT32_MAX);
    int end = point_is_cell(point) ? netlist->cell_count : netlist->line_count;
    archive_need(archive, point_index(point) < end && (!starts || point_can_start(netlist, point)),
                 "a timing exception has a point that it cannot have");
    LIST_PUSH(owner, points, point);
  }
  return points;
}

static void get_exception(Archive *archive, Exceptions *exceptions, const Netlist *netlist) {
  Exception exception = {.hold = archive_get_flag(archive)};
  exception.set_count = archive_get_count(archive);
  archive_need(archive, netlist->clocking && exception.set_count >= 2,
               "a timing exception has no ends");
  exception.sets = MEM_ARRAY(archive, IntList, exception.set_count);
  for (int set = 0; set < exception.set_count; set++) {
    exception.sets[set] = get_points(archive, exception.sets, netlist, set == 0);
    archive_need(archive, exception.sets[set].count > 0 || set % (exception.set_count - 1) == 0,
                 "a timing exception passes through nothing");
  }
  exceptions_add(exceptions, &exception);
  mem_free(exception.sets);
}

Exceptions *exceptions_get(Archive *archive, void *owner, const Netlist *netlist) {
  int count = archive_get_count(archive);
  Exceptions *exceptions = count > 0 ? exceptions_create(owner) : NULL;
  while (count-- > 0)
    get_exception(archive, exceptions, netlist);
  return exceptions;
}

static void put_procedure(Archive *archive, const Procedure *procedure) {
  archive_put_ints(archive,
                   (int[]){(int)procedure->kind, procedure->pi_changes, procedure->observe_po,
                           procedure->clock_group_count},
                   4);
  for (int input = 0; input < procedure->input_count; input++)
    archive_put(archive, procedure->input_mode[input]);
  for (int column = 0; column < procedure_response_width(procedure); column++)
    archive_put_flag(archive, procedure->masked[column]);
  if (procedure->clock_group_count > 0)
    archive_put_ints(archive, procedure->clock_group, procedure->cell_count);
  const Domains *domains = procedure->domains;
  for (int clock = 0; domains && clock < domains->clock_count; clock++) {
    int first = 0;
    while (domains->domain[first] != domains->domain[clock])
      first++;
    archive_put(archive, first);
  }
  exceptions_put(archive, procedure->exceptions);
  archive_put_ints(archive, (int[]){procedure->early_cycles, procedure->allows_contention}, 2);
}

/* It still lacks what its kind needs of the chains. */
static Procedure *get_procedure(Archive *archive, const State *state) {
  Procedure *procedure = procedure_copy(state->scratch, state_procedure(state));
  procedure->kind = (TestKind)archive_get(archive, 0, TEST_KIND_COUNT - 1);
  procedure->pi_changes = archive_get_flag(archive);
  procedure->observe_po = archive_get_flag(archive);
  int groups = procedure->clock_group_count = archive_get_int(archive, 0, procedure->cell_count);
  for (int input = 0; input < procedure->input_count; input++)
    procedure->input_mode[input] = (uint8_t)archive_get(archive, 0, INPUT_MODE_COUNT - 1);
  for (int column = 0; column < procedure_response_width(procedure); column++)
    procedure->masked[column] = archive_get_flag(archive);
  for (int cell = 0; groups > 0 && cell < procedure->cell_count; cell++)
    procedure->clock_group[cell] = archive_get_int(archive, 0, groups - 1);
  for (int clock = 0; procedure->domains && clock < procedure->domains->clock_count; clock++)
    domains_join(procedure->domains, archive_get_int(archive, 0, clock), clock);
  procedure->exceptions = exceptions_get(archive, procedure, state_netlist(state));
  if (archive_version(archive) < 3)
    return procedure;
  int room = state_netlist(state)->clocking
                 ? procedure_most_depth(procedure) - procedure_cycle_count(procedure)
                 : 0;
  procedure->early_cycles = archive_get_int(archive, 0, max_int(room, 0));
  procedure->allows_contention = archive_get_flag(archive);
  return procedure;
}

static void put_chains(Archive *archive, const Chains *chains) {
  archive_put_flag(archive, chains->one_at_a_time);
  archive_put(archive, chains->count);
  for (int chain = 0; chain < chains->count; chain++) {
    archive_put(archive, chains_length(chains, chain));
    archive_put_ints(archive, chains->cells + chains->start[chain], chains_length(chains, chain));
  }
}

static void get_chains(Archive *archive, State *state) {
  const Netlist *netlist = state_netlist(state);
  int cells = netlist->cell_count;
  Chains *chains = MEM_NEW(state->scratch, Chains);
  chains->one_at_a_time = archive_get_flag(archive);
  chains->count = archive_get_int(archive, 0, max_int(cells, 1));
  chains->start = MEM_ARRAY(chains, int, chains->count + 1);
  chains->cells = MEM_ARRAY(chains, int, cells);
  bool *chained = MEM_ARRAY(state->scratch, bool, cells);
  int placed = 0;
  for (int chain = 0; chain < chains->count; chain++) {
    chains->start[chain + 1] = placed + archive_get_int(archive, 0, cells - placed);
    for (; placed < chains->start[chain + 1]; placed++) {
      int cell = chains->cells[placed] = archive_get_int(archive, 0, cells - 1);
      archive_need(archive, !chained[cell], "a scan cell is in the chains twice");
      chained[cell] = true;
    }
  }
  archive_need(archive,
               placed == cells &&
                   (chains->one_at_a_time
                        ? chains->count > 0
                        : !netlist->scan || chains_equal(chains, netlist->scan->chains)),
               "the chains are not those of the design");
  state->chains = chains;
}

static void put_exclusions(Archive *archive, const State *state) {
  IntList faults = {0};
  for (int fault = 0; fault < faults_count(state_netlist(state)); fault++)
    if (state_excludes(state, fault))
      LIST_PUSH(archive, faults, fault);
  archive_carry_ascending(archive, NULL, &faults, INT32_MAX);
}

static void get_exclusions(Archive *archive, State *state) {
  IntList faults = {0};
  archive_carry_ascending(archive, state->scratch, &faults, faults_count(state_netlist(state)));
  Exclusions *exclusions = exclusions_create(state->scratch, state_netlist(state));
  for (int i = 0; i < faults.count; i++)
    exclusions->of[faults.items[i]] = true;
  state_set_exclusions(state, faults.count > 0 ? exclusions : NULL);
}

void setup_put(Archive *archive, const State *state) {
  put_procedure(archive, state_procedure(state));
  put_chains(archive, state->chains);
  put_exclusions(archive, state);
}

int64_t sweep_conditions(const State *state) {
  Archive *archive =
      archive_create(state->scratch, state->runtime, NULL, (ArchiveKind){"sweep", 1});
  Procedure procedure = *state_procedure(state);
  procedure.kind = (TestKind)0;
  procedure.early_cycles = 0;
  put_procedure(archive, &procedure);
  put_chains(archive, state->chains);
  put_exclusions(archive, state);
  return archive_digest(archive);
}

void setup_get(Archive *archive, State *state) {
  Procedure *procedure = get_procedure(archive, state);
  get_chains(archive, state);
  archive_need(archive, !procedure_cycle(procedure, 0).shifts || !state->chains->one_at_a_time,
               "launch-on-shift patterns are grouped");
  procedure_set_kind(procedure, procedure->kind, state_netlist(state), state->chains);
  state_set_procedure(state, procedure);
  get_exclusions(archive, state);
}

static void put_rows(Archive *archive, const Patterns *rows) {
  if (archive_put_flag(archive, rows))
    archive_put_patterns(archive, rows);
}

/* There must be a row for each of `like`, unless that is NULL. */
static Patterns *get_rows(Archive *archive, const State *state, int width, const Patterns *like) {
  if (!archive_get_flag(archive))
    return NULL;
  Patterns *rows = patterns_create(state->scratch, width);
  archive_get_patterns(archive, rows);
  archive_need(archive, !like || rows->count == like->count, "there is not a row for each pattern");
  return rows;
}

void tests_put(Archive *archive, const State *state) {
  const TestSet *tests = state->tests;
  put_rows(archive, tests ? tests->patterns : NULL);
  if (!tests)
    return;
  put_rows(archive, tests->responses);
  put_rows(archive, tests->completions);
  archive_put(archive, tests->sequence);
}

void tests_get(Archive *archive, State *state) {
  const Procedure *procedure = state_procedure(state);
  Patterns *patterns = get_rows(archive, state, procedure_width(procedure), NULL);
  if (!patterns)
    return;
  Patterns *responses = get_rows(archive, state, procedure_expected_width(procedure), patterns);
  Patterns *completions = get_rows(archive, state, patterns->width, patterns);
  archive_need(archive, !completions || patterns_x_count(completions) == 0,
               "a completion has X bits");
  state_set_patterns(state, patterns, responses, completions);
  if (archive_version(archive) >= 3)
    state_mark_sequence(state, archive_get_int(archive, 0, patterns->count));
}

void verdicts_put(Archive *archive, const State *state) {
  if (!archive_put_flag(archive, state->verdicts))
    return;
  const int *target = state_model(state)->fault_target;
  for (int fault = 0; fault < faults_count(state_netlist(state)); fault++)
    archive_put(archive, state->verdicts->of[target[fault]]);
}

void verdicts_get(Archive *archive, State *state) {
  if (!archive_get_flag(archive))
    return;
  uint8_t *verdicts = state_edit_verdicts(state);
  const int *target = state_model(state)->fault_target;
  for (int fault = 0; fault < faults_count(state_netlist(state)); fault++)
    verdicts[target[fault]] = (uint8_t)archive_get(archive, VERDICT_UNKNOWN, VERDICT_ABORTED);
  /* Version 2 took for X some things that are now modelled, so its proofs may not hold. */
  for (int index = 0;
       archive_version(archive) == 2 && state_model(state)->has_x && index < state->verdicts->count;
       index++)
    verdicts[index] = verdicts[index] == VERDICT_UNTESTABLE ? VERDICT_UNKNOWN : verdicts[index];
  /* The chain test earns more than it did in version 1. */
  for (int index = 0; archive_version(archive) < 2 && index < state->verdicts->count; index++)
    if (index < state_model(state)->target_count &&
        state_model(state)->targets[index].by_chain_test)
      verdicts[index] = VERDICT_TESTABLE;
}

void bounds_put(Archive *archive, const State *state) {
  const PowerBounds *bounds = state->bounds;
  if (!archive_put_flag(archive, bounds))
    return;
  archive_put(archive, (int64_t)bounds->terms);
  archive_put(archive, bounds->count);
  for (const FaultBound *known = bounds->of; known < bounds->of + bounds->count; known++) {
    archive_put(archive, known->fault);
    archive_put(archive, known->bound.least);
    archive_put(archive, known->bound.lowest);
  }
}

void bounds_get(Archive *archive, State *state) {
  if (!archive_get_flag(archive))
    return;
  PowerBounds head = {.terms = (uint64_t)archive_get(archive, INT64_MIN, INT64_MAX)};
  head.count = archive_get_count(archive);
  PowerBounds *bounds = state->bounds = mem_alloc(state->scratch, 1, power_bounds_size(&head));
  *bounds = head;
  for (int i = 0, last = -1; i < head.count; last = bounds->of[i++].fault) {
    bounds->of[i].fault =
        archive_get_int(archive, last + 1, faults_count(state_netlist(state)) - 1);
    bounds->of[i].bound.least = archive_get(archive, 0, INT64_MAX);
    bounds->of[i].bound.lowest = archive_get(archive, 0, INT64_MAX);
  }
}

void guard_put(Archive *archive, const State *state) {
  const LinearModel *guard = state->guard;
  metric_put(archive, guard ? guard->metric : NULL);
  if (!guard)
    return;
  archive_put(archive, guard->samples);
  archive_put_real(archive, guard->rms_error);
  archive_put_real(archive, guard->worst_error);
  archive_put(archive, ilogb(guard->unit));
  archive_put(archive, guard->constant);
  for (int i = 0; i < guard->count; i++)
    archive_put(archive, guard->coefficient[i]);
}

void guard_get(Archive *archive, State *state) {
  const Netlist *netlist = state_netlist(state);
  LinearModel head = {metric_get(archive, state, false), .count = netlist_source_count(netlist)};
  if (!head.metric)
    return;
  LinearModel *guard = state->guard = mem_alloc(state->scratch, 1, linear_model_size(&head));
  *guard = head;
  guard->samples = archive_get_int(archive, 0, INT32_MAX);
  guard->rms_error = archive_get_real(archive, 0, INFINITY);
  guard->worst_error = archive_get_real(archive, 0, INFINITY);
  guard->unit = ldexp(1, archive_get_int(archive, -6, 48));
  guard->constant = archive_get(archive, -FIGURE_MAX, FIGURE_MAX);
  for (int i = 0; i < guard->count; i++)
    guard->coefficient[i] = archive_get(archive, -COEFFICIENT_MAX, COEFFICIENT_MAX);
}

static void carry_costs(Archive *archive, PlainCosts *costs) {
  TestCost *each[] = {&costs->start, &costs->compact, &costs->staggered, &costs->random};
  for (int i = 0; i < (archive_is_reading(archive) && archive_version(archive) < 2 ? 3 : 4); i++) {
    archive_carry_int(archive, &each[i]->patterns, 0, INT32_MAX);
    archive_carry(archive, &each[i]->cycles, 0, FIGURE_MAX);
    archive_carry(archive, &each[i]->toggles, 0, FIGURE_MAX);
    archive_carry_int(archive, &each[i]->peak, 0, INT32_MAX);
  }
}

void costs_put(Archive *archive, const State *state) {
  PlainCosts costs = state->ungrouped ? *state->ungrouped : (PlainCosts){0};
  carry_costs(archive, &costs);
}

void costs_get(Archive *archive, State *state) {
  PlainCosts *costs = MEM_NEW(state->scratch, PlainCosts);
  carry_costs(archive, costs);
  state->ungrouped = costs->start.cycles > 0 ? costs : NULL;
}
