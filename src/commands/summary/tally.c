#include "tally.h"
#include "compression.h"

#include "lcpsh/session/fault_classes.h"
#include "lcpsh/session/hardware.h"
#include "schedule_report.h"

#include <inttypes.h>
#include <stdio.h>

const char *test_kind_title(TestKind kind) {
  return kind == TEST_LOS ? "launch-on-shift transition" : defect_title(test_schemes[kind].defect);
}

const char *excluded_remark(const State *state, int excluded) {
  char remark[32] = "";
  if (excluded > 0)
    (void)snprintf(remark, sizeof remark, " (%d excluded)", excluded);
  return mem_string(state->scratch, remark);
}

/* `grades` are those of all the patterns. */
static const Grades *grade_safe_patterns(const State *state, const Grades *grades) {
  IntList safe = {0};
  for (int row = 0; row < state_pattern_count(state); row++)
    if (!state_is_unsafe(state, row))
      LIST_PUSH(state->scratch, safe, row);
  if (safe.count == state_pattern_count(state))
    return grades;
  Context context = state_grading_context(state);
  Grades *alone =
      grade_faults(state->scratch, &context,
                   patterns_select(state->scratch, state->tests->patterns, safe.items, safe.count),
                   grade_select(state->scratch, context.model, grades, NULL, true), 1);
  int start = state_sequence_start(state);
  int end = start; /* of the sequence's safe beginning */
  while (end < state_pattern_count(state) && !state_is_unsafe(state, end))
    end++;
  for (int target = 0; target < context.model->target_count; target++)
    if (grades->first[target] >= start && grades->first[target] < end)
      alone->first[target] = grades->first[target];
  return alone;
}

static bool detects(const Grades *grades, int target) {
  return grades && grades->first[target] != NO_PATTERN;
}

static const uint8_t *classify_targets(const State *state, const Grades *all) {
  const Grades *safe = all ? grade_safe_patterns(state, all) : NULL;
  int count = state_model(state)->target_count;
  uint8_t *status = MEM_ARRAY(state->scratch, uint8_t, count);
  for (int target = 0; target < count; target++) {
    Verdict verdict = state->verdicts ? state->verdicts->of[target] : VERDICT_UNKNOWN;
    status[target] = detects(all, target)            ? STATUS_DETECTED
                     : verdict == VERDICT_UNTESTABLE ? STATUS_UNTESTABLE
                     : verdict == VERDICT_ABORTED    ? STATUS_ABORTED
                                                     : STATUS_MISSED;
    if (state_limited(state) && (verdict == VERDICT_TESTABLE || detects(all, target)) &&
        !detects(safe, target))
      status[target] |= STATUS_UNSAFE;
  }
  return status;
}

static const uint8_t *classify_faults(const State *state, const Grades *grades) {
  const Model *model = state_model(state);
  const uint8_t *of_target = classify_targets(state, grades);
  const uint8_t *regrouped = hardware_regrouped_faults(state);
  uint8_t *status = MEM_ARRAY(state->scratch, uint8_t, faults_count(model->netlist));
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    if (state_excludes(state, fault))
      continue;
    status[fault] = of_target[model->fault_target[fault]];
    if (regrouped && regrouped[fault] != REGROUPED_SAME)
      status[fault] =
          regrouped[fault] == REGROUPED_UNUSED ? STATUS_UNTESTABLE | STATUS_UNUSED : STATUS_MISSED;
  }
  if (grades || !state->tests)
    fault_classes_credit_clocks(state, status);
  fault_classes_find_unmodelled(state, status);
  return status;
}

Tally tally_grades(const State *state, const Grades *grades, bool collapsed) {
  Tally tally = {.status = classify_faults(state, grades), .patterns = state_pattern_count(state)};
  tally.classes = fault_classes(state, tally.status);
  const Model *model = state_model(state);
  bool has_chains = model->netlist->scan || state->chains->one_at_a_time;
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    uint8_t status = tally.status[fault];
    if (status == 0 || (collapsed && model->targets[model->fault_target[fault]].fault != fault))
      continue;
    tally.faults++;
    tally.detected += (status & STATUS_DETECTED) != 0;
    tally.assumed += (status & STATUS_DETECTED) && !has_chains &&
                     model->targets[model->fault_target[fault]].by_chain_test;
    tally.untestable += (status & STATUS_UNTESTABLE) != 0;
    tally.undetectable += tally.classes[fault] == CLASS_UD;
    tally.unused += (status & STATUS_UNUSED) != 0;
    tally.unmodelled += (status & STATUS_UNMODELLED) != 0;
    tally.aborted += (status & STATUS_ABORTED) != 0;
    tally.unsafe_faults += (status & STATUS_UNSAFE) != 0;
  }
  tally.excluded =
      (collapsed ? state->setup->all_targets : faults_count(model->netlist)) - tally.faults;
  return tally;
}

Tally tally_faults(State *state, bool collapsed) {
  return tally_grades(state, state->tests ? state_grade(state, false) : NULL, collapsed);
}

Tally tally_take(State *state, bool collapsed) {
  Tally tally = tally_faults(state, collapsed);
  if (tally.patterns == 0)
    return tally;
  tally.cubes = state->tests->cubes;
  tally.unsafe_patterns = state_unsafe_count(state);
  tally.peak_wsa = state_peak(state, &metric_wsa);
  if (tally.cubes > 0)
    tally.x_ratio = (double)patterns_x_count(state->tests->patterns) / tally.patterns /
                    procedure_data_width(state_procedure(state));
  return tally;
}

void tally_put(const Tally *tally, const State *state, Tcl_Obj *dict) {
  dict_put_int(dict, "faults", tally->faults);
  dict_put_int(dict, "detected", tally->detected);
  dict_put_int(dict, "untestable", tally->untestable);
  dict_put_int(dict, "aborted", tally->aborted);
  dict_put_int(dict, "patterns", tally->patterns);
  dict_put_real(dict, "x_ratio", tally->x_ratio);
  dict_put_int(dict, "peak_wsa", tally->peak_wsa);
  dict_put_int(dict, "unsafe_patterns", tally->unsafe_patterns);
  dict_put_int(dict, "unsafe_faults", tally->unsafe_faults);
  dict_put_int(dict, "cubes", tally->cubes);
  dict_put_real(dict, "fault_coverage", percent_of(tally->detected, tally->faults));
  dict_put_real(dict, "testable_coverage", tally_testable_coverage(tally));
  dict_put_int(dict, "excluded", tally->excluded);
  dict_put_int(dict, "unmodelled", tally->unmodelled);
  dict_put_real(dict, "test_coverage", tally_test_coverage(tally));
  if (state_sequence_start(state) < tally->patterns)
    dict_put_int(dict, "sequence", state->tests->sequence);
  if (state_limit(state).metric)
    dict_put_real(dict, "limit", state_limit(state).value);
}

static void print_safety(Call *call, const Tally *tally) {
  if (tally->cubes == 0 || tally->unsafe_patterns > 0 || tally->unsafe_faults > 0)
    call_print(call, "  limit %s: %d unsafe pattern%s, %d unsafe fault%s",
               state_limits_text(&call->state), tally->unsafe_patterns,
               plural(tally->unsafe_patterns), tally->unsafe_faults, plural(tally->unsafe_faults));
  if (tally->unsafe_patterns > 0)
    call_print(call, "  synth_safe replaces the unsafe patterns");
  else if (tally->unsafe_faults > 0)
    call_print(call, "  report_faults -status unsafe lists the faults");
}

void tally_print_remarks(Call *call, const Tally *tally) {
  if (tally->assumed > 0)
    call_print(call,
               "  %d of the detected faults are assumed: they need a chain test, and the design "
               "has no chains yet",
               tally->assumed);
  if (tally->unused > 0)
    call_print(call, "  %d of the untestable faults are on lines that only the old chains used",
               tally->unused);
}

void tally_summarise(Call *call) {
  State *state = &call->state;
  Tally tally = tally_take(state, false);
  tally_put(&tally, state, call->result);
  if (tally.cubes > 0)
    call_print(call, "%s: %d pattern%s, %.1f%% X bits", call->command->name, tally.patterns,
               plural(tally.patterns), 100 * tally.x_ratio);
  else
    call_print(call, "%s: %d pattern%s, peak WSA %" PRId64, call->command->name, tally.patterns,
               plural(tally.patterns), tally.peak_wsa);
  char unmodelled[32] = "";
  if (tally.unmodelled > 0)
    (void)snprintf(unmodelled, sizeof unmodelled, ", %d unmodelled", tally.unmodelled);
  call_print(call,
             "  test coverage %.2f%%: %d of %d %s faults detected%s, %d untestable, %d aborted%s",
             coverage_shown(tally_test_coverage(&tally)), tally.detected, tally.faults,
             test_kind_title(state_procedure(state)->kind), excluded_remark(state, tally.excluded),
             tally.untestable, tally.aborted, unmodelled);
  if (state_sequence_start(state) < tally.patterns)
    call_print(
        call,
        "  the last %d of the patterns are a sequence, which carries values in non-scan cells",
        state->tests->sequence);
  tally_print_remarks(call, &tally);
  compression_summarise(call);
  if (state_limited(state))
    print_safety(call, &tally);
  schedule_summarise(call);
}

const int64_t *tally_new_detections(State *state) {
  const Grades *grades = state_grade(state, false);
  const Model *model = state_model(state);
  int64_t *count = MEM_ARRAY(state->scratch, int64_t, state_pattern_count(state));
  for (int target = 0; target < model->target_count; target++)
    if (grades->first[target] != NO_PATTERN)
      count[grades->first[target]] += model->targets[target].weight;
  return count;
}

/* Those that were detected without a target. */
static int count_lost_credit(State *before, State *after) {
  const Netlist *netlist = state_netlist(before);
  if (!netlist->clocking ||
      (!procedure_at_speed(state_procedure(before)) && netlist->non_scan.count == 0))
    return 0;
  const uint8_t *was = classify_faults(before, state_grade(before, false));
  const uint8_t *now = classify_faults(after, state_grade(after, false));
  int lost = 0;
  for (int fault = 0; fault < faults_count(netlist); fault++)
    lost += (was[fault] & STATUS_IMPLIED) && now[fault] && !(now[fault] & STATUS_DETECTED);
  return lost;
}

/* Goes by faults, because two protocols need not number their targets alike. */
int tally_count_lost(State *before, State *after, bool in_hardware) {
  const Grades *old_grades = state_grade(before, false);
  const Grades *new_grades = state_grade(after, false);
  const int *old_target = state_model(before)->fault_target;
  const int *new_target = state_model(after)->fault_target;
  const uint8_t *old_fate = in_hardware ? hardware_regrouped_faults(before) : NULL;
  const uint8_t *new_fate = in_hardware ? hardware_regrouped_faults(after) : NULL;
  int lost = in_hardware ? count_lost_credit(before, after) : 0;
  for (int fault = 0; fault < faults_count(state_netlist(after)); fault++)
    lost += !state_excludes(after, fault) && detects(old_grades, old_target[fault]) &&
            (!old_fate || old_fate[fault] == REGROUPED_SAME) &&
            (!detects(new_grades, new_target[fault]) ||
             (new_fate && new_fate[fault] == REGROUPED_MISSED));
  return lost;
}

void tally_summarise_change(Call *call, State *before) {
  int lost = tally_count_lost(before, &call->state, true);
  tally_summarise(call);
  schedule_summarise_change(call, before);
  dict_put_int(call->result, "lost_faults", lost);
  if (lost > 0)
    call_print(call, "  %d fault%s no longer detected", lost, lost == 1 ? " is" : "s are");
}

State tally_baseline(Call *call) {
  state_need_patterns(&call->state);
  state_grade(&call->state, false);
  return call->state;
}
