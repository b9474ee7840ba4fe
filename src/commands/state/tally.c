#include "tally.h"

#include "schedule_report.h"

#include <inttypes.h>
#include <stdio.h>

const char *fault_model_title(FaultModel fault_model) {
  return fault_model == FAULTS_LOC ? "transition" : "stuck-at";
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
  Context context = state_context(state);
  return grade_faults(
      state->scratch, &context,
      patterns_select(state->scratch, state->tests->patterns, safe.items, safe.count),
      grade_select(state->scratch, context.model, grades, NULL, true), 1);
}

static bool detects(const Grades *grades, int target) {
  return grades && grades->first[target] != NO_PATTERN;
}

static const uint8_t *classify(State *state) {
  const Grades *all = state->tests ? state_grade(state, false) : NULL;
  const Grades *safe = all ? grade_safe_patterns(state, all) : NULL;
  int count = state_model(state)->target_count;
  uint8_t *status = MEM_ARRAY(state->scratch, uint8_t, count);
  for (int target = 0; target < count; target++) {
    Verdict verdict = state->verdicts ? state->verdicts->of[target] : VERDICT_UNKNOWN;
    status[target] = detects(all, target)            ? STATUS_DETECTED
                     : verdict == VERDICT_UNTESTABLE ? STATUS_UNTESTABLE
                     : verdict == VERDICT_ABORTED    ? STATUS_ABORTED
                                                     : STATUS_MISSED;
    if (state_limited(state) && verdict == VERDICT_TESTABLE && !detects(safe, target))
      status[target] |= STATUS_UNSAFE;
  }
  return status;
}

Tally tally_take(State *state, bool collapsed) {
  Tally tally = {.status = classify(state), .patterns = state_pattern_count(state)};
  const Model *model = state_model(state);
  for (int target = 0; target < model->target_count; target++) {
    int weight = collapsed ? 1 : model->targets[target].weight;
    uint8_t status = tally.status[target];
    tally.faults += weight;
    tally.detected += status & STATUS_DETECTED ? weight : 0;
    tally.untestable += status & STATUS_UNTESTABLE ? weight : 0;
    tally.aborted += status & STATUS_ABORTED ? weight : 0;
    tally.unsafe_faults += status & STATUS_UNSAFE ? weight : 0;
  }
  tally.excluded =
      (collapsed ? state->setup->all_targets : faults_count(model->netlist)) - tally.faults;
  if (tally.patterns == 0)
    return tally;
  tally.cubes = state->tests->cubes;
  tally.unsafe_patterns = state_unsafe_count(state);
  tally.peak_wsa = state_peak(state, power_metric_named("wsa"));
  if (tally.cubes > 0)
    tally.x_ratio = (double)patterns_x_count(state->tests->patterns) / tally.patterns /
                    protocol_data_width(state_protocol(state));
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
  if (state->limit.metric)
    dict_put_real(dict, "limit", state->limit.value);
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
  call_print(
      call,
      "  %d of %d %s faults detected%s, %d untestable, %d aborted: %.2f%% of the testable faults",
      tally.detected, tally.faults, fault_model_title(state_protocol(state)->fault_model),
      excluded_remark(state, tally.excluded), tally.untestable, tally.aborted,
      tally_testable_coverage(&tally));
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

/* Goes by faults, because two protocols need not number their targets alike. */
int tally_count_lost(State *before, State *after) {
  const Grades *old_grades = state_grade(before, false);
  const Grades *new_grades = state_grade(after, false);
  const int *old_target = state_model(before)->fault_target;
  const int *new_target = state_model(after)->fault_target;
  int lost = 0;
  for (int fault = 0; fault < faults_count(state_netlist(after)); fault++)
    lost += !state_excludes(after, fault) && detects(old_grades, old_target[fault]) &&
            !detects(new_grades, new_target[fault]);
  return lost;
}

void tally_summarise_change(Call *call, State *before) {
  int lost = tally_count_lost(before, &call->state);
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
