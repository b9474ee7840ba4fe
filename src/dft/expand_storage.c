/* Flip-flops and latches as primitives, under each of their models. */
#include "expander.h"

static Signal cut_open(Expander *expander, const Instance *instance) {
  const CellType *type = instance->type;
  const Function taps[TAP_COUNT] = {type->clock, type->clear, type->preset};
  Signal state = expand_source(expander, GATE_STATE);
  for (int tap = 0; tap < TAP_COUNT; tap++)
    LIST_PUSH(expander, expander->taps,
              taps[tap].count > 0 ? expand_function(expander, taps[tap], state)
                                  : expand_source(expander, GATE_ZERO));
  Signal next = expand_function(expander, type->next, state);
  builder_scan_cell(expander->builder, instance->name, state,
                    next == NO_SIGNAL ? expand_source(expander, GATE_X) : next);
  return state;
}

/* Is any of the resets on that have these bits of Edges? */
static Signal any_reset(const Expander *expander, uint8_t bits) {
  Signal any = NO_SIGNAL;
  for (int number = 0; number < expander->resets.count; number++) {
    if (!(bits & edges_bit(number)))
      continue;
    ResetInput reset = expander->resets.items[number];
    Signal on = reset.off ? expand_unary(expander, GATE_NOT, reset.level) : reset.level;
    any = any == NO_SIGNAL ? on : expand_binary(expander, GATE_OR, any, on);
  }
  return any;
}

static Signal overridden(const Expander *expander, const InstancePlan *plan, Signal value,
                         Signal clear, Signal preset) {
  if (preset != NO_SIGNAL)
    value = expand_binary(expander, GATE_OR, value, preset);
  if (clear != NO_SIGNAL)
    value = expand_binary(expander, GATE_AND, value, expand_unary(expander, GATE_NOT, clear));
  if (edges_race(plan->racing_resets))
    value = expand_unknown_while(expander, value,
                                 expand_binary(expander, GATE_AND,
                                               any_reset(expander, plan->racing_resets.rises),
                                               any_reset(expander, plan->racing_resets.falls)));
  if (!plan->may_clash)
    return value;
  Signal clash = expand_binary(expander, GATE_AND, clear, preset);
  return expand_binary(expander, GATE_OR, value,
                       expand_binary(expander, GATE_AND, clash, expand_source(expander, GATE_X)));
}

/* Sets *data to what the cell holds after the cycle, and returns its state with the asynchronous
 * pins applied. It holds `loaded`, not its output, so no fault on a pin is seen through the hold.
 */
static Signal expand_cycle(Expander *expander, const Instance *instance, const InstancePlan *plan,
                           Signal loaded, Signal *data) {
  const CellType *type = instance->type;
  Signal clear = expand_function(expander, type->clear, loaded);
  Signal preset = expand_function(expander, type->preset, loaded);
  Signal state = overridden(expander, plan, loaded, clear, preset);
  *data = plan->captures_x ? NO_SIGNAL : expand_function(expander, type->next, state);
  if (*data == NO_SIGNAL) {
    *data = expand_source(expander, GATE_X);
  } else if (type->clock.count > 0) {
    Signal level = expand_function(expander, type->clock, state);
    Signal other = expand_unary(expander, GATE_NOT, level);
    Signal taken = expand_binary(expander, GATE_AND, plan->idle_clock ? other : level, *data);
    Signal held = expand_binary(expander, GATE_AND, plan->idle_clock ? level : other, loaded);
    *data =
        overridden(expander, plan, expand_binary(expander, GATE_OR, taken, held), clear, preset);
  }
  return state;
}

static Signal expand_scan_cell(Expander *expander, const Instance *instance,
                               const InstancePlan *plan) {
  Signal loaded = expand_source(expander, GATE_STATE);
  Signal data = NO_SIGNAL;
  Signal state = expand_cycle(expander, instance, plan, loaded, &data);
  builder_scan_cell(expander->builder, instance->name, loaded, data);
  return plan->outputs_x ? expand_source(expander, GATE_X) : state;
}

/* The list has all its room already, so the builder can watch its entries. */
static Signal expand_non_scan_cell(Expander *expander, int index, const InstancePlan *plan) {
  const Instance *instances = expander->circuit->instances.items;
  NonScanCell *cell = &expander->result->non_scan.items[expander->result->non_scan.count++];
  const Instance *whole = &instances[scan_plan_whole(expander->plan->plan, index)];
  *cell = (NonScanCell){whole->name, .loaded = plan->value,
                        .in_memory = whole->type->kind == CELL_MEMORY,
                        .is_latch = instances[index].type->kind == CELL_LATCH};
  Signal loaded = expand_source(expander, GATE_X);
  Signal data = NO_SIGNAL;
  Signal state = expand_cycle(expander, &instances[index], plan, loaded, &data);
  builder_watch(expander->builder, loaded, &cell->state);
  builder_watch(expander->builder, builder_sink(expander->builder, data), &cell->data);
  return state;
}

static Signal expand_openable(Expander *expander, const CellType *type, const InstancePlan *plan) {
  Signal closed =
      expand_unary(expander, GATE_NOT, expand_function(expander, type->clock, NO_SIGNAL));
  Signal value =
      expand_unknown_while(expander, expand_function(expander, type->next, NO_SIGNAL), closed);
  Signal clear = expand_function(expander, type->clear, NO_SIGNAL);
  return overridden(expander, plan, value, clear,
                    expand_function(expander, type->preset, NO_SIGNAL));
}

static Signal expand_open_latch(Expander *expander, const CellType *type) {
  IntList *latches = &expander->result->open_latches;
  if (!latches->items)
    latches->items = MEM_ARRAY(expander->result, int, expander->circuit->instances.count);
  Signal state = expand_unary(expander, GATE_BUF, expand_function(expander, type->next, NO_SIGNAL));
  builder_watch(expander->builder, state, &latches->items[latches->count++]);
  return state;
}

Signal expand_storage(Expander *expander, int index) {
  const Instance *instance = &expander->circuit->instances.items[index];
  expander->result->cell[index] = NO_INDEX;
  if (!cell_stores(instance->type))
    return NO_SIGNAL;
  const InstancePlan *plan = expander->plan->instances ? &expander->plan->instances[index] : NULL;
  if (!plan || plan->model == STORAGE_SCAN) {
    expander->result->cell[index] = expander->cells++;
    return plan ? expand_scan_cell(expander, instance, plan) : cut_open(expander, instance);
  }
  switch (plan->model) {
  case STORAGE_TRANSPARENT:
    return plan->outputs_x ? NO_SIGNAL : expand_open_latch(expander, instance->type);
  case STORAGE_NON_SCAN:
    return expand_non_scan_cell(expander, index, plan);
  case STORAGE_OPENABLE:
    return expand_openable(expander, instance->type, plan);
  case STORAGE_CONSTANT:
    return expand_assumed(expander, plan->value);
  default:
    return NO_SIGNAL;
  }
}
