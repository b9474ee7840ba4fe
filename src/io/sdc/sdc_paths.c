/* SDC's timing exceptions, and whether each asks less of its paths than a test does. */
#include "sdc_rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static SdcObjects keep_objects(Sdc *sdc, SdcRule *rule, const SdcWords *words, const char *option,
                               SdcClass first) {
  SdcObjects objects = sdc_objects_of(sdc, words, option, first);
  mem_move(objects.all.items, rule);
  rule->one_edge |= objects.all.count > 0 && strchr(option, '_');
  return objects;
}

static SdcRule *add_rule(Sdc *sdc, const SdcWords *words, RuleKind kind, double value) {
  static const char *const options[2][EDGE_COUNT] = {{"-from", "-rise_from", "-fall_from"},
                                                     {"-to", "-rise_to", "-fall_to"}};
  SdcRule *rule = MEM_NEW(sdc, SdcRule);
  *rule = (SdcRule){words->command,
                    sdc->path,
                    sdc->line,
                    kind,
                    value,
                    .setup = sdc_has(words, "-setup"),
                    .hold = sdc_has(words, "-hold"),
                    .start = sdc_has(words, "-start"),
                    .end = sdc_has(words, "-end"),
                    .one_edge = sdc_has(words, "-rise") || sdc_has(words, "-fall"),
                    .ignores_skew = sdc_has(words, "-ignore_clock_latency"),
                    .datapath_only = sdc_has(words, "-datapath_only")};
  RuleEnd *ends[] = {&rule->from, &rule->to};
  for (int end = 0; end < 2; end++)
    for (Edge edge = EDGE_ANY; edge < EDGE_COUNT; edge++) {
      ends[end]->given |= sdc_has(words, options[end][edge]);
      ends[end]->objects[edge] = keep_objects(sdc, rule, words, options[end][edge], SDC_CLOCK);
    }
  for (int i = 0; i < words->all.count; i++) {
    SdcWords one = {words->command, .all = {&words->all.items[i], 1, 1}};
    if (one.all.items->option && strstr(one.all.items->option, "through"))
      LIST_PUSH(rule, rule->through,
                keep_objects(sdc, rule, &one, one.all.items->option, SDC_PORT));
  }
  if (kind == RULE_FALSE_PATH && !rule->from.given && !rule->to.given && rule->through.count == 0)
    fail(ERROR_FORMAT, "E330", "set_false_path needs -from, -through or -to");
  LIST_PUSH(sdc, sdc->rules, rule);
  return rule;
}

static void run_set_false_path(Sdc *sdc, const SdcWords *words) {
  sdc_expect_bare_words(words, 0);
  add_rule(sdc, words, RULE_FALSE_PATH, 0);
}

static void run_set_multicycle_path(Sdc *sdc, const SdcWords *words) {
  sdc_expect_bare_words(words, 1);
  add_rule(sdc, words, RULE_MULTICYCLE, sdc_number(words, sdc_value(words, NULL), "the cycles"));
}

static void run_set_delay(Sdc *sdc, const SdcWords *words) {
  sdc_expect_bare_words(words, 1);
  add_rule(sdc, words, strstr(words->command, "max") ? RULE_MAX_DELAY : RULE_MIN_DELAY,
           sdc->time_unit * sdc_number(words, sdc_value(words, NULL), "the delay"));
}

#define PATH_OPTIONS                                                                               \
  " -from= -rise_from= -fall_from= -through= -rise_through= -fall_through= -to= -rise_to= "        \
  "-fall_to= -rise -fall -reset_path -comment= "

#define DELAY_OPTIONS PATH_OPTIONS "-ignore_clock_latency -datapath_only -probe "

const SdcCommand sdc_path_commands[] = {
    {"set_false_path", run_set_false_path, PATH_OPTIONS "-setup -hold ", false},
    {"set_multicycle_path", run_set_multicycle_path, PATH_OPTIONS "-setup -hold -start -end ",
     false},
    {"set_max_delay", run_set_delay, DELAY_OPTIONS, false},
    {"set_min_delay", run_set_delay, DELAY_OPTIONS, false},
    {0}};

/* Delays. */

/* The scan cell at a point, or -1. */
static int cell_at(const Sdc *sdc, Point point) {
  int index = point_index(point);
  if (point_is_cell(point))
    return index;
  return index < sdc->circuit->bits.count ? -1 : sdc_scan_cell(sdc, sdc->instance_of[index]);
}

/* The least time that the test leaves a path to a point. */
static double time_allowed(const Sdc *sdc, int cell, bool has_half_cycles) {
  const Netlist *netlist = sdc->netlist;
  const TesterTiming *timing = tester_timing_or_default(sdc->input->timing, netlist);
  int own = cell < 0 ? NO_CLOCK : netlist->clocking[cell].input;
  double least = INFINITY;
  for (int input = max_int(own, 0); input < (own == NO_CLOCK ? netlist->input_count : own + 1);
       input++) {
    ClockTiming clock = sdc->input_clocks[input];
    if (clock.period == 0)
      clock = (ClockTiming){tester_timing_clock_period(timing, input), .duty = 0.5};
    if (netlist->inputs[input].role == ROLE_CLOCK)
      least = fmin(least, clock.period * (has_half_cycles ? fmin(clock.duty, 1 - clock.duty) : 1));
  }
  return least;
}

static bool has_trailing_cell(const Sdc *sdc, const RuleEnd *end) {
  if (!end->given || end->inner.count > 0)
    return netlist_has_trailing_cells(sdc->netlist);
  for (int i = 0; i < end->points.count; i++) {
    int cell = cell_at(sdc, end->points.items[i]);
    if (cell >= 0 && sdc->netlist->clocking[cell].trailing)
      return true;
  }
  return false;
}

static bool allows_more_time(const Sdc *sdc, const SdcRule *rule) {
  bool halves = has_trailing_cell(sdc, &rule->from) || has_trailing_cell(sdc, &rule->to);
  double least = rule->to.given ? INFINITY : time_allowed(sdc, -1, halves);
  for (int i = 0; i < rule->to.points.count; i++)
    least = fmin(least, time_allowed(sdc, cell_at(sdc, rule->to.points.items[i]), halves));
  return rule->value > least * (1 + 1e-6);
}

/* A delay from or to a pin inside a path cuts that path: it is no longer timed as a whole, whatever
 * its other end. Returns whether it cuts any. */
static bool cut_paths(Sdc *sdc, const SdcRule *rule) {
  IntList cuts = {0};
  for (int end = 0; end < 2; end++) {
    const SdcObjects *objects = (end ? &rule->to : &rule->from)->objects;
    for (Edge edge = EDGE_ANY; edge < EDGE_COUNT; edge++)
      for (int i = 0; i < objects[edge].all.count; i++) {
        SdcObject pin = objects[edge].all.items[i];
        if (pin.kind == SDC_PIN &&
            (sdc_drives(sdc, pin.index) ||
             sdc->circuit->instances.items[sdc->instance_of[pin.index]].type->kind == CELL_LOGIC ||
             (!end && !sdc->netlist->lines[pin.index].on_clock)))
          LIST_PUSH(sdc->scratch, cuts, point_of_line(pin.index));
      }
  }
  for (int hold = 0; cuts.count > 0 && hold < 2; hold++)
    exceptions_merge(sdc->exceptions, &(Exception){hold, 3, (IntList[]){{0}, cuts, {0}}});
  return cuts.count > 0;
}

/* Multicycles. The hold check is one cycle before the setup check, less the hold multiplier. */

static bool sets_setup(const SdcRule *rule) {
  return rule->kind == RULE_MULTICYCLE && (rule->setup || !rule->hold);
}

static IntList sorted_copy(const Sdc *sdc, IntList set) {
  set.items = mem_copy(sdc->scratch, set.items, set.count, sizeof(int));
  qsort(set.items, (size_t)set.count, sizeof(int), compare_ints);
  return set;
}

/* How many of the points of `part` are in `whole`. */
static int count_shared(const Sdc *sdc, IntList part, IntList whole) {
  if (whole.count == 0)
    return 0;
  whole = sorted_copy(sdc, whole);
  int count = 0;
  for (int i = 0; i < part.count; i++)
    count += bsearch(&part.items[i], whole.items, (size_t)whole.count, sizeof(int), compare_ints) !=
             NULL;
  mem_free(whole.items);
  return count;
}

static bool end_includes(const Sdc *sdc, const RuleEnd *whole, const RuleEnd *part) {
  return !whole->given || (part->given && part->inner.count == 0 &&
                           count_shared(sdc, part->points, whole->points) == part->points.count);
}

static bool same_periods(const Sdc *sdc) {
  double period = 0;
  for (const SdcClock *clock = sdc->clocks.items; clock < sdc->clocks.items + sdc->clocks.count;
       clock++) {
    if (clock->sources.count > 0 && period > 0 && clock->timing.period != period)
      return false;
    period = clock->sources.count > 0 ? clock->timing.period : period;
  }
  return true;
}

/* Is one clock at both ends of all its paths? */
static bool has_one_clock(Sdc *sdc, const SdcRule *rule) {
  int clocks = 0;
  bool *at_end = MEM_ARRAY(sdc->scratch, bool, sdc->netlist->cell_count);
  const RuleEnd *ends[] = {&rule->from, &rule->to};
  for (int end = 0; end < 2; end++)
    for (int i = 0; i < ends[end]->points.count; i++)
      if (cell_at(sdc, ends[end]->points.items[i]) >= 0)
        at_end[cell_at(sdc, ends[end]->points.items[i])] = true;
  for (int clock = 0; clock < sdc->clocks.count; clock++) {
    const IntList *cells = sdc_clock_cells(sdc, clock);
    bool reaches = false;
    for (int i = 0; i < cells->count; i++)
      reaches |= at_end[cells->items[i]];
    clocks += reaches;
  }
  mem_free(at_end);
  return rule->from.given && rule->to.given && rule->from.inner.count == 0 && clocks <= 1;
}

/* Does a setup multiplier move the hold check of all the paths of `hold` at least as far forwards
 * as that moves it back? The two must count in cycles of one length. */
static bool makes_up_for(Sdc *sdc, const SdcRule *setup, const SdcRule *hold) {
  if (setup->value <= hold->value || setup->one_edge ||
      setup->through_points.count > hold->through_points.count ||
      !end_includes(sdc, &setup->from, &hold->from) || !end_includes(sdc, &setup->to, &hold->to))
    return false;
  for (int i = 0; i < setup->through_points.count; i++) {
    IntList part = hold->through_points.items[i];
    if (count_shared(sdc, part, setup->through_points.items[i]) < part.count)
      return false;
  }
  return setup->start != hold->end || same_periods(sdc) || has_one_clock(sdc, hold);
}

static bool starts_may_meet(const Sdc *sdc, const RuleEnd *a, const RuleEnd *b) {
  return !a->given || !b->given || a->inner.count + b->inner.count > 0 ||
         count_shared(sdc, a->points, b->points) > 0;
}

/* A smaller setup multiplier may override the one that makes up for it. */
static bool moves_hold_back(Sdc *sdc, const SdcRule *hold) {
  bool made_up = false;
  for (int i = 0; i < sdc->rules.count; i++) {
    const SdcRule *other = sdc->rules.items[i];
    if (!sets_setup(other) || !rule_covers_paths(other))
      continue;
    if (other->value <= hold->value && starts_may_meet(sdc, &other->from, &hold->from))
      return true;
    made_up = made_up || makes_up_for(sdc, other, hold);
  }
  return !made_up;
}

static void apply_rule(Sdc *sdc, const SdcRule *rule) {
  bool is_delay = rule->kind >= RULE_MAX_DELAY;
  bool cuts = is_delay && cut_paths(sdc, rule);
  bool setup = rule->kind == RULE_FALSE_PATH  ? rule->setup || !rule->hold
               : rule->kind == RULE_MAX_DELAY ? allows_more_time(sdc, rule)
                                              : sets_setup(rule) && rule->value > 1;
  bool hold = rule->kind == RULE_FALSE_PATH  ? rule->hold || !rule->setup
              : rule->kind == RULE_MAX_DELAY ? rule->datapath_only
              : rule->kind == RULE_MIN_DELAY ? rule->value < 0 || rule->ignores_skew
              : sets_setup(rule) && rule->value < 1
                  ? true
                  : rule->hold && rule->value > 0 && moves_hold_back(sdc, rule);
  if (!rule_covers_paths(rule) && !cuts) {
    sdc->path = rule->path;
    sdc->line = rule->line;
    if (setup || (hold && rule->kind == RULE_FALSE_PATH))
      sdc_warn(sdc, "W49", "this %s covers no path, and masks nothing", rule->command);
    return;
  }
  if (setup && rule_covers_paths(rule))
    rule_add_exception(sdc, rule, false);
  if (hold && rule_covers_paths(rule))
    rule_add_exception(sdc, rule, true);
  sdc->exception_commands += rule->path && (setup || hold || cuts);
}

void sdc_apply_rules(Sdc *sdc) {
  for (int i = 0; i < sdc->rules.count; i++) {
    runtime_poll(sdc->host->runtime);
    rule_find_points(sdc, sdc->rules.items[i]);
  }
  for (int i = 0; i < sdc->rules.count; i++) {
    runtime_poll(sdc->host->runtime);
    apply_rule(sdc, sdc->rules.items[i]);
  }
}
