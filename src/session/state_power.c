/* The state's power limits, and its patterns' power under them. */
#include "lcpsh/session/state_power.h"

#include "lcpsh/power/clock_tree.h"
#include "lcpsh/power/drop_watch.h"
#include "lcpsh/power/shift_cycles.h"
#include "lcpsh/power/shift_power.h"
#include "lcpsh/session/checksums.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A summary names this many parts, and counts the others. */
enum { PARTS_NAMED = 4, PART_NAME_BYTES = 60 };

/* A long list of instances ends after a whole name. */
static const char *part_text(const State *state, const Region *region) {
  char *text = mem_join(state->scratch, " in ", region->name);
  char *end = strlen(text) > PART_NAME_BYTES ? strchr(text + PART_NAME_BYTES, ' ') : NULL;
  if (!end || region->is_module)
    return text;
  *end = '\0';
  return mem_join(state->scratch, text, " and more");
}

static const char *add_item(const State *state, const char *list, const char *item) {
  return *list ? mem_join(state->scratch, mem_join(state->scratch, list, ", "), item)
               : mem_string(state->scratch, item);
}

const char *state_limits_text(const State *state) {
  const char *list = "";
  char item[160];
  int parts = 0;
  for (int i = 0; i < limits_count(state->limits); i++) {
    Limit limit = state->limits->items[i];
    parts += limit.region != NULL;
    if (limit.metric == &metric_shift || parts > PARTS_NAMED)
      continue;
    (void)snprintf(item, sizeof item, "%s %s", limit.metric->name,
                   power_text(limit.metric, limit.value).text);
    list = add_item(state, list, item);
    if (limit.region)
      list = mem_join(state->scratch, list, part_text(state, limit.region));
  }
  if (parts > PARTS_NAMED) {
    (void)snprintf(item, sizeof item, "%d more on parts", parts - PARTS_NAMED);
    list = add_item(state, list, item);
  }
  if (limits_shift(state->limits).metric) {
    (void)snprintf(item, sizeof item, "shift %.15g%%", limits_shift(state->limits).value);
    list = add_item(state, list, item);
  }
  return list;
}

void state_need_limit(const State *state) {
  if (!state_limited(state))
    fail(ERROR_STATE, "E75",
         "there is no power limit: run set_power_limit or mark_unsafe -wsa RATIO first");
}

void state_need_safe(const State *state) {
  state_need_patterns(state);
  int unsafe = state_unsafe_count(state);
  if (unsafe > 0)
    fail(ERROR_STATE, "E76", "%d pattern%s above the power limit: run synth_safe first", unsafe,
         unsafe == 1 ? " is" : "s are");
}

const PowerMeter *state_meter(const State *state, const PowerMetric *metric) {
  Setup *setup = state->setup;
  for (int i = 0; i < setup->meters.count; i++)
    if (setup->meters.items[i]->metric == metric)
      return setup->meters.items[i];
  void *scope = mem_scope(state->scratch);
  const PowerMeter *meter = power_meter_create(scope, state_model(state), metric);
  LIST_PUSH(setup, setup->meters, meter);
  mem_move(scope, setup);
  return meter;
}

const PowerMetric *state_metric(const State *state) {
  return state_limit(state).metric                    ? state_limit(state).metric
         : state_limit_on(state, &metric_drop).metric ? &metric_drop
                                                      : &metric_wsa;
}

Context state_measuring_context(const State *state, const PowerMetric *metric) {
  return (Context){.runtime = state->runtime,
                   .model = state_model(state),
                   .chains = state->chains,
                   .meter = state_meter(state, metric),
                   .limit = NO_LIMIT,
                   .seed = state->seed};
}

Context state_grading_context(const State *state) {
  return state_measuring_context(state, &metric_wsa);
}

/* It differs for chains that shift otherwise. */
static int64_t shifting_of(const State *state) {
  return 2 * (int64_t)checksum_of_chains(state) + state->chains->one_at_a_time;
}

static ShiftMemo *memo_of(const State *state) {
  Setup *setup = state->setup;
  if (!setup->shift_memo)
    setup->shift_memo = mem_move(shift_memo_create(state->scratch), setup);
  return setup->shift_memo;
}

static ShiftMeter *shift_meter_of(void *owner, const State *state, const PowerMetric *metric) {
  Context context = state_grading_context(state);
  return shift_meter_create(owner, &context, metric, memo_of(state));
}

static GuideKey guide_key(const State *state) {
  GuideKey key = {.shifting = shifting_of(state)};
  for (int i = 0; i < FURTHER_LIMITS; i++) {
    Limit limit = state_limit_on(state, further_metrics[i]);
    key.least_unsafe[i] = limit.metric ? limit_most(limit, state->chains) + 1 : 0;
  }
  return key;
}

/* It takes some solutions of the grid, so the last one is kept. */
static LimitGuide guide_of(const State *state) {
  if (!limits_need_guide(state->limits))
    return (LimitGuide){0};
  GuideKey key = guide_key(state);
  Setup *setup = state->setup;
  if (memcmp(&setup->guided, &key, sizeof key) == 0)
    return setup->guide;
  void *scope = mem_scope(state->scratch);
  LimitGuide guide = {.density = 1, .memo = memo_of(state)};
  for (const Limit *limit = state->limits->items;
       limit < state->limits->items + state->limits->count; limit++) {
    int64_t most = limit_most(*limit, state->chains);
    if (limit->metric == &metric_drop) {
      Context context = state_measuring_context(state, &metric_drop);
      guide.watch = drop_watch_create(scope, &context, most);
    }
    if (!limit->metric->of_cycle)
      continue;
    ShiftMeter *meter = shift_meter_of(scope, state, limit->metric);
    guide.density = fmin(guide.density, shift_meter_density(meter, most));
    mem_free(meter);
  }
  mem_move(scope, setup);
  setup->guided = key;
  return setup->guide = guide;
}

Context state_context(const State *state) {
  Context context = state_measuring_context(state, state_metric(state));
  if (limits_go_further(state->limits) ||
      (state->limits && state_procedure(state)->early_cycles > 0))
    context_combine_limits(state->scratch, &context, state->limits, guide_of(state));
  else if (state->limits)
    context.limit = limit_most(state_limit(state), state->chains);
  return context;
}

const int64_t *state_part_power(const State *state, const PowerMetric *metric,
                                const Region *region) {
  TestSet *tests = state->tests;
  const GateSet *part = region ? &region->gates : NULL;
  if (region)
    power_need_parts(metric);
  ChainTest test = metric->of_cycle ? state_chain_test(state) : CHAIN_TEST_0011;
  int64_t shifting = metric->of_cycle ? shifting_of(state) : 0;
  for (int i = 0; i < tests->measurements.count; i++) {
    const Measurement *known = &tests->measurements.items[i];
    if (known->metric == metric && known->part == part && known->shifting == shifting &&
        known->test == test)
      return known->power;
  }
  Context context = state_measuring_context(state, metric->of_cycle ? &metric_wsa : metric);
  void *scope = mem_scope(state->scratch);
  ShiftMeter *meter = metric->of_cycle ? shift_meter_of(scope, state, metric) : NULL;
  const int64_t *power = meter ? shift_meter_run(scope, meter, tests->patterns, test)
                               : grade_worst_cycle(scope, &context, part, tests->patterns);
  mem_free(meter);
  LIST_PUSH(tests, tests->measurements, (Measurement){metric, part, power, shifting, test});
  mem_move(scope, tests);
  return power;
}

const int64_t *state_power(const State *state, const PowerMetric *metric) {
  return state_part_power(state, metric, NULL);
}

int64_t state_part_peak(const State *state, const PowerMetric *metric, const Region *region) {
  const int64_t *power = state_part_power(state, metric, region);
  int64_t peak = 0;
  for (int row = 0; row < state_pattern_count(state); row++)
    if (power[row] > peak)
      peak = power[row];
  return peak;
}

int64_t state_peak(const State *state, const PowerMetric *metric) {
  return state_part_peak(state, metric, NULL);
}

int64_t state_limited_power(const State *state, Limit limit, int row) {
  return limit.metric == &metric_shift
             ? shift_in_power(state->scratch, state_netlist(state), state_procedure(state),
                              state->chains, state->tests->patterns, row)
             : state_part_power(state, limit.metric, limit.region)[row];
}

bool state_is_judged(const State *state, Limit limit, int row) {
  return !state_is_cube(state, row) &&
         !(limit.metric->of_cycle && row > 0 && state_is_cube(state, row - 1));
}

bool state_is_unsafe(const State *state, int row) {
  for (int i = 0; i < limits_count(state->limits); i++) {
    Limit limit = state->limits->items[i];
    if (state_is_judged(state, limit, row) &&
        state_limited_power(state, limit, row) > limit_most(limit, state->chains))
      return true;
  }
  return false;
}

int state_unsafe_count(const State *state) {
  int count = 0;
  for (int row = 0; row < state_pattern_count(state); row++)
    count += state_is_unsafe(state, row);
  return count;
}

ChainTest state_chain_test(const State *state) {
  const Chains *chains = state->chains;
  Limit limit = limits_shift(state->limits);
  if (limits_bound_cycles(state->limits))
    return CHAIN_TEST_UNIFORM;
  if (!limit.metric)
    return CHAIN_TEST_0011;
  for (int load = 0; load < chain_test_loads(CHAIN_TEST_0011, chains); load++) {
    int64_t power = 0;
    for (int chain = 0; chain < chains->count; chain++)
      for (int length = chains_length(chains, chain), bit = 1; bit < length; bit++)
        if (chain_test_bit(CHAIN_TEST_0011, length, load, bit - 1) !=
            chain_test_bit(CHAIN_TEST_0011, length, load, bit))
          power += length - bit;
    if (power > limit_most(limit, chains))
      return CHAIN_TEST_UNIFORM;
  }
  return CHAIN_TEST_0011;
}

/* Plain chains have a chain test that keeps to any limit on scan-in power. */
static void need_quiet_codec_test(const State *state, Limit limit) {
  const Codec *codec = netlist_codec(state_netlist(state));
  int64_t least = codec ? shift_in_of_codec_test(state->scratch, state->runtime, codec) : 0;
  if (least > limit_most(limit, state->chains))
    fail(ERROR_USAGE, "E590",
         "no test can keep to shift %.15g%%: the chain test of the compression alone has %.2f%%",
         limit.value,
         ceil(1e4 * (double)least / (double)shift_power_full_scale(state->chains, SHIFT_IN)) / 100);
}

void state_need_reachable(const State *state, Limit limit) {
  const PowerMetric *metric = limit.metric;
  if (metric == &metric_shift)
    need_quiet_codec_test(state, limit);
  if (!metric || limit.region || (metric->unit == UNIT_NONE && !metric->of_cycle))
    return;
  Context context = state_measuring_context(state, metric->of_cycle ? &metric_wsa : metric);
  int64_t least = metric->of_cycle
                      ? shift_meter_chain_test(shift_meter_of(state->scratch, state, metric),
                                               CHAIN_TEST_UNIFORM)
                      : power_of_clock_tree(state->scratch, context.meter);
  if (least > limit_most(limit, state->chains))
    fail(ERROR_USAGE, "E538", "no complete test can keep to %s %s: %s alone has %s", metric->name,
         power_text(metric, limit.value).text,
         metric->of_cycle ? "the quietest chain test" : "the clock tree",
         power_text(metric, (double)least).text);
}
