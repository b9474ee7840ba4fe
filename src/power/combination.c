/* Compiles a set of limits into the terms of a combined meter. */
#include "combination.h"
#include "lcpsh/power/shift_power.h"

#include <math.h>
#include <stdlib.h>

/* A limit below this fraction of all that could switch is scaled as if it were that much, so that
 * the figure of any pattern stays below POWER_MAX. */
enum { FINEST_SCALE = 256 };

static int compare_pairs(const void *first, const void *second) {
  return ((const LimitPair *)first)->a - ((const LimitPair *)second)->a;
}

/* A pair for each node that carries a weighed gate of `part`, or of the design if that is NULL. */
static LimitSum launch_sum(void *owner, const PowerMeter *whole, const GateSet *part) {
  const Model *model = whole->model;
  int gate_count = part ? part->count : model->netlist->gate_count;
  LimitPair *pairs = MEM_ARRAY(owner, LimitPair, gate_count);
  int weighed = 0;
  for (int i = 0; i < gate_count; i++) {
    int gate = part ? part->gates[i] : i;
    Literal first = model->gate_literal[gate] & ~1;
    if (whole->gate_weight[gate] > 0)
      pairs[weighed++] = (LimitPair){first, model_later(model, first), whole->gate_weight[gate]};
  }
  qsort(pairs, (size_t)weighed, sizeof *pairs, compare_pairs);
  int count = 0;
  for (int i = 0; i < weighed; i++)
    if (count > 0 && pairs[count - 1].a == pairs[i].a)
      pairs[count - 1].weight += pairs[i].weight;
    else
      pairs[count++] = pairs[i];
  return (LimitSum){count,          pairs,
                    NO_LIMIT,       .exact = !whole->waveforms,
                    .whole = !part, .meter = whole->waveforms ? whole : NULL};
}

static LimitSum shift_sum(void *owner, const Context *context, Limit limit) {
  const Model *model = context->model;
  const Chains *chains = context->chains;
  const bool *inverted = shift_inversions(model->netlist, chains);
  LimitPair *pairs = MEM_ARRAY(owner, LimitPair, model->netlist->cell_count);
  int count = 0;
  for (int chain = 0; chain < chains->count; chain++) {
    const int *cell = chains->cells + chains->start[chain];
    for (int k = 1; k < chains->start[chain + 1] - chains->start[chain]; k++)
      pairs[count++] =
          (LimitPair){model_loaded(model, cell[k - 1]),
                      model_loaded(model, cell[k]) ^ (inverted && inverted[cell[k]]), k};
  }
  return (LimitSum){count, pairs, limit_most(limit, chains), .exact = true};
}

static ChainLinks *link_cells(void *owner, const Model *model, const LimitSum *shift) {
  ChainLinks *links = MEM_ARRAY(owner, ChainLinks, model->width);
  for (int column = 0; column < model->width; column++)
    links[column] = (ChainLinks){NO_LINK, NO_LINK};
  for (const LimitPair *pair = shift->pairs; pair < shift->pairs + shift->count; pair++) {
    links[model->node_column[literal_node(pair->a)]].further = pair->b;
    links[model->node_column[literal_node(pair->b)]].nearer = pair->a ^ (pair->b & 1);
  }
  return links;
}

const ChainLinks *limit_chain_links(const PowerMeter *meter) {
  return meter->combination ? meter->combination->links : NULL;
}

static Term make_term(LimitSum sum, const PowerMeter *meter) {
  double total = 0;
  for (int i = 0; i < sum.count; i++)
    total += (double)sum.pairs[i].weight;
  return (Term){sum, meter, 1 / fmax(fmax((double)sum.limit, total / FINEST_SCALE), 1)};
}

static void add_launch_terms(Combination *self, const Context *context, int cycle) {
  const Model *model =
      cycle < 0 ? model_of_early_cycle(self, context->model, cycle) : context->model;
  LIST(const PowerMeter *) wholes = {0};
  for (int index = 0; index < self->limits->count; index++) {
    const Limit *limit = &self->limits->items[index];
    if (limit->metric == &metric_shift)
      continue;
    const GateSet *part = limit->region ? &limit->region->gates : NULL;
    int known = 0;
    while (known < wholes.count && wholes.items[known]->metric != limit->metric)
      known++;
    if (known == wholes.count)
      LIST_PUSH(self, wholes, power_meter_create(self, model, limit->metric));
    const PowerMeter *whole = wholes.items[known];
    LimitSum sum = launch_sum(self, whole, part);
    sum.limit = limit_most(*limit, context->chains);
    sum.whole = sum.whole && cycle == 0;
    const PowerMeter *own = part ? power_meter_for_part(self, whole, part) : whole;
    sum.meter = sum.exact ? NULL : own;
    Term term = self->terms[self->count++] = make_term(sum, own);
    /* The tracker's `toggles` must stay a lower bound on the combined figure. */
    if (sum.whole && sum.exact && term.unit * COMBINED_LIMIT >= 4)
      self->summed = index;
  }
}

static void place_watches(Combination *self, const Model *model) {
  LIST(Watch) watches = {0};
  IntList nodes = {0};
  IntList readers = {0};
  for (int term = 0; term < self->count; term++) {
    const LimitSum *sum = &self->terms[term].sum;
    for (int i = 0; i < sum->count && sum->exact && term != self->summed; i++) {
      for (int side = 0; side < 2; side++) {
        LIST_PUSH(self, nodes, literal_node(side ? sum->pairs[i].b : sum->pairs[i].a));
        LIST_PUSH(self, readers, watches.count);
      }
      LIST_PUSH(self, watches, (Watch){sum->pairs[i], term});
    }
  }
  self->watch_count = watches.count;
  self->watches = watches.items;
  self->node_watches =
      order_groups(self, nodes.items, readers.items, nodes.count, model->node_count);
  mem_free(nodes.items);
  mem_free(readers.items);
}

void context_combine_limits(void *owner, Context *context, const Limits *limits) {
  const Model *model = context->model;
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  Combination *self = MEM_NEW(meter, Combination);
  self->limits = limits_copy(self, limits);
  self->terms =
      MEM_ARRAY(self, Term, (1 + model->procedure->early_cycles) * (int64_t)limits->count);
  self->summed = -1;
  for (int cycle = 0; cycle >= -model->procedure->early_cycles; cycle--)
    add_launch_terms(self, context, cycle);
  if (limits_shift(limits).metric) {
    LimitSum shift = shift_sum(self, context, limits_shift(limits));
    self->terms[self->count++] = make_term(shift, NULL);
    self->links = link_cells(self, model, &shift);
  }
  place_watches(self, model);

  *meter = (PowerMeter){.metric = &combined_metric, .model = model, .combination = self};
  meter->weights =
      self->summed >= 0
          ? self->terms[self->summed].meter->weights
          : toggle_weights_create(meter, model, MEM_ARRAY(meter, int64_t, model_first_size(model)));
  context->meter = meter;
  context->limit = COMBINED_LIMIT;
}

Context context_for(void *owner, const Context *context, const Model *model, const Chains *chains) {
  Context other = *context;
  other.model = model;
  other.chains = chains;
  if (context->meter->combination)
    context_combine_limits(owner, &other, context->meter->combination->limits);
  else if (model != context->model)
    other.meter = power_meter_create(owner, model, context->meter->metric);
  return other;
}

int limit_sum_count(const Context *context) {
  const Combination *combination = context->meter->combination;
  return context->limit == NO_LIMIT ? 0 : combination ? combination->count : 1;
}

LimitSum limit_sum(void *owner, const Context *context, int index) {
  if (context->meter->combination)
    return context->meter->combination->terms[index].sum;
  LimitSum sum = launch_sum(owner, context->meter, NULL);
  sum.limit = context->limit;
  return sum;
}
