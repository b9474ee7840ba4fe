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

/* A pair for each node that carries a weighed gate of `part`, or of the design if that is NULL. The
 * pulses of `own`, which is that part's meter, come last. */
static LimitSum launch_sum(void *owner, const PowerMeter *whole, const GateSet *part,
                           const PowerMeter *own) {
  const Model *model = whole->model;
  int gate_count = part ? part->count : model->netlist->gate_count;
  LimitPair *pairs = MEM_ARRAY(owner, LimitPair, (int64_t)gate_count + own->pulses.count);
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
  for (int i = 0; i < own->pulses.count; i++)
    pairs[count++] = own->pulses.items[i];
  return (LimitSum){count,          pairs,
                    NO_LIMIT,       .exact = !whole->waveforms,
                    .whole = !part, .meter = whole->waveforms ? whole : NULL};
}

/* A pair for each two neighbours in a chain, in the load or in the response. It weighs as many as
 * the cells before the second. */
static LimitSum neighbours_sum(void *owner, const Context *context, bool of_response) {
  const Model *model = context->model;
  const Chains *chains = context->chains;
  const bool *inverted = shift_inversions(model->netlist, chains);
  Literal (*value)(const Model *, int) = of_response ? model_captured : model_loaded;
  LimitPair *pairs = MEM_ARRAY(owner, LimitPair, model->netlist->cell_count);
  int count = 0;
  for (int chain = 0; chain < chains->count; chain++) {
    const int *cell = chains->cells + chains->start[chain];
    for (int k = 1; k < chains->start[chain + 1] - chains->start[chain]; k++)
      pairs[count++] = (LimitPair){value(model, cell[k - 1]),
                                   value(model, cell[k]) ^ (inverted && inverted[cell[k]]), k};
  }
  return (LimitSum){count, pairs, NO_LIMIT, .exact = true};
}

static Literal load_bit(const Model *model, int channel, int bit) {
  int index = channel * codec_channel_bits(model->procedure->codec) + bit;
  return literal_of(model->column_node[procedure_column(model->procedure, COLUMN_LOAD_BIT, index)],
                    0);
}

static void link_pair(ChainLinks *links, const Model *model, Literal near, Literal far) {
  links[model->node_column[literal_node(near)]].further = far;
  links[model->node_column[literal_node(far)]].nearer = near ^ (far & 1);
}

/* Behind a decompressor, a run of equal bits on a channel makes runs in the chains. */
static ChainLinks *link_cells(void *owner, const Model *model, const LimitSum *shift) {
  const Codec *codec = model->procedure->codec;
  ChainLinks *links = MEM_ARRAY(owner, ChainLinks, model->width);
  for (int column = 0; column < model->width; column++)
    links[column] = (ChainLinks){NO_LINK, NO_LINK};
  for (int i = 0; !codec && i < shift->count; i++)
    link_pair(links, model, shift->pairs[i].a, shift->pairs[i].b);
  for (int channel = 0; codec && channel < codec->channels.count; channel++)
    for (int bit = 1; bit < codec_channel_bits(codec); bit++)
      link_pair(links, model, load_bit(model, channel, bit), load_bit(model, channel, bit - 1));
  return links;
}

const ChainLinks *limit_chain_links(const PowerMeter *meter) {
  return meter->combination ? meter->combination->links : NULL;
}

bool limit_is_local(const PowerMeter *meter) {
  const Combination *self = meter->combination;
  return self && self->limits->count == 1 && self->terms[0].bank &&
         self->terms[0].bank->heaviest[0].count > 0;
}

static LimitTerm make_term(LimitSum sum, const PowerMeter *meter) {
  double total = 0;
  for (int i = 0; i < sum.count; i++)
    total += (double)sum.pairs[i].weight;
  return (LimitTerm){sum, meter,
                     .unit = 1 / fmax(fmax((double)sum.limit, total / FINEST_SCALE), 1)};
}

/* A shift cycle has the far end of a load and the near end of a response in the chains at once. So
 * each of those halves is limited as well as the whole. */
static void add_density_terms(Combination *self, const Context *context, bool of_response) {
  static const double room_for_half = 1.1;
  LimitSum all = neighbours_sum(self, context, of_response);
  if (!of_response && !self->links)
    self->links = link_cells(self, context->model, &all);
  for (int is_half = 0; is_half < 2 && self->guide.density < 1; is_half++) {
    LimitPair *pairs = MEM_ARRAY(self, LimitPair, all.count);
    LimitSum sum = {0, pairs, .exact = true};
    for (int i = 0; i < all.count; i++)
      if (!is_half || (2 * all.pairs[i].weight < chains_longest(context->chains)) == of_response)
        pairs[sum.count++] = (LimitPair){all.pairs[i].a, all.pairs[i].b, 1};
    sum.limit = (int64_t)ceil(self->guide.density * sum.count * (is_half ? room_for_half : 1));
    self->terms[self->count++] = make_term(sum, NULL);
  }
}

/* A decompressor's registers put padding between a response and the next load, which no cell keeps.
 * It follows from what each channel has from the end of one load to the start of the next. A change
 * there reaches several chains, so fewer are allowed than between cells. */
static void add_padding_term(Combination *self, const Model *model) {
  static const double share_of_density = 0.5;
  const Codec *codec = model->procedure->codec;
  if (!codec || codec->registers.count == 0 || codec->clearing || self->guide.density >= 1)
    return;
  int bits = codec_channel_bits(codec);
  int padding = bits - chains_longest(codec->chains);
  LimitPair *pairs = MEM_ARRAY(self, LimitPair, (int64_t)codec->channels.count * (padding + 3));
  LimitSum sum = {0, pairs, .exact = true};
  for (int channel = 0; channel < codec->channels.count; channel++) {
    const Port *port = &model->netlist->inputs[codec->channels.items[channel]];
    Literal in_capture = model_gate_at_capture(model, port->gate);
    pairs[sum.count++] = (LimitPair){load_bit(model, channel, bits - 1), in_capture, 1};
    if (codec->lead > 0) {
      pairs[sum.count++] = (LimitPair){in_capture ^ 1, TRUE_LITERAL, 1};
      pairs[sum.count++] = (LimitPair){load_bit(model, channel, 0) ^ 1, TRUE_LITERAL, 1};
    }
    for (int bit = 0; bit < padding; bit++)
      pairs[sum.count++] =
          (LimitPair){load_bit(model, channel, bit), load_bit(model, channel, bit + 1), 1};
  }
  sum.limit = (int64_t)ceil(self->guide.density * sum.count * share_of_density);
  self->terms[self->count++] = make_term(sum, NULL);
}

static void add_bank(Combination *self, const Model *model, Limit limit) {
  const Bank *bank = bank_create(self, model, self->guide.watch);
  int64_t most = drop_watch_limit(self->guide.watch, limit_most(limit, NULL));
  LIST_PUSH(self, self->banks, self->count);
  for (int cell = 0; cell < bank->cells; cell++)
    self->terms[self->count++] =
        (LimitTerm){{.limit = most, .exact = true}, NULL, bank, cell, 1 / fmax((double)most, 1)};
}

static void add_launch_terms(Combination *self, const Context *context, int cycle) {
  const Model *model =
      cycle < 0 ? model_of_early_cycle(self, context->model, cycle) : context->model;
  LIST(const PowerMeter *) wholes = {0};
  for (int index = 0; index < self->limits->count; index++) {
    const Limit *limit = &self->limits->items[index];
    if (limit->metric == &metric_drop)
      add_bank(self, model, *limit);
    if (limit->metric == &metric_shift || limit->metric == &metric_drop || limit->metric->of_cycle)
      continue;
    const GateSet *part = limit->region ? &limit->region->gates : NULL;
    int known = 0;
    while (known < wholes.count && wholes.items[known]->metric != limit->metric)
      known++;
    if (known == wholes.count)
      LIST_PUSH(self, wholes, power_meter_create(self, model, limit->metric));
    const PowerMeter *whole = wholes.items[known];
    const PowerMeter *own = part ? power_meter_for_part(self, whole, part) : whole;
    LimitSum sum = launch_sum(self, whole, part, own);
    sum.limit = limit_most(*limit, context->chains);
    sum.whole = sum.whole && cycle == 0;
    sum.meter = sum.exact ? NULL : own;
    LimitTerm term = self->terms[self->count++] = make_term(sum, own);
    /* The tracker's `toggles` must stay a lower bound on the combined figure. */
    if (sum.whole && sum.exact && term.unit * COMBINED_LIMIT >= 4)
      self->summed = index;
  }
}

static void add_watch(Combination *self, IntList *ends, Watch watch) {
  LIST_PUSH(self, ends[0], literal_node(watch.pair.a));
  LIST_PUSH(self, ends[0], watch.pair.b == TRUE_LITERAL ? NO_NODE : literal_node(watch.pair.b));
  LIST_PUSH(self, ends[1], self->watches.count);
  LIST_PUSH(self, ends[1], self->watches.count);
  LIST_PUSH(self, self->watches, watch);
}

/* The tracker sums the toggles of one term itself, but not its pulses. */
static void place_watches(Combination *self, const Model *model) {
  IntList ends[2] = {{0}}; /* nodes, and the watches that read them */
  for (int term = 0; term < self->count; term++) {
    const LimitSum *sum = &self->terms[term].sum;
    const PowerMeter *meter = self->terms[term].meter;
    int first = meter && term == self->summed ? sum->count - meter->pulses.count : 0;
    for (int i = first; i < sum->count && sum->exact; i++)
      add_watch(self, ends, (Watch){sum->pairs[i], .term = term});
  }
  self->node_watches =
      order_groups(self, ends[0].items, ends[1].items, ends[0].count, model->node_count);
  mem_free(ends[0].items);
  mem_free(ends[1].items);
}

/* The methods' heuristics go by these. The mean of the terms' shares is never above the figure, so
 * they stay a lower bound on it. */
static const ToggleWeights *weigh_drops(PowerMeter *meter, const Combination *self) {
  const Model *model = meter->model;
  int64_t *weight = MEM_ARRAY(meter, int64_t, model_first_size(model));
  const LimitTerm *launch = self->banks.count > 0 ? &self->terms[self->banks.items[0]] : NULL;
  for (int row = 0; launch && row < launch->bank->rows; row++) {
    double sum = 0;
    for (int cell = 0; cell < launch->bank->cells; cell++)
      sum += (double)bank_pair(launch->bank, row, cell).weight;
    LimitPair pair = bank_pair(launch->bank, row, 0);
    if (pair.b != TRUE_LITERAL)
      weight[literal_node(pair.a)] +=
          (int64_t)(fmin(sum * launch->unit / self->count, 1) * COMBINED_LIMIT / 2);
  }
  return toggle_weights_create(meter, model, weight);
}

void context_combine_limits(void *owner, Context *context, const Limits *limits, LimitGuide guide) {
  enum { DENSITY_TERMS = 5 };
  const Model *model = context->model;
  PowerMeter *meter = MEM_NEW(owner, PowerMeter);
  Combination *self = MEM_NEW(meter, Combination);
  *self = (Combination){limits_copy(self, limits), guide, .summed = -1};
  int64_t per_cycle = limits->count + (guide.watch ? guide.watch->cells.count : 0);
  self->terms =
      MEM_ARRAY(self, LimitTerm, (1 + model->procedure->early_cycles) * per_cycle + DENSITY_TERMS);
  for (int cycle = 0; cycle >= -model->procedure->early_cycles; cycle--)
    add_launch_terms(self, context, cycle);
  if (limits_shift(limits).metric) {
    LimitSum shift = neighbours_sum(self, context, false);
    shift.limit = limit_most(limits_shift(limits), context->chains);
    self->terms[self->count++] = make_term(shift, NULL);
    self->links = link_cells(self, model, &shift);
  }
  for (int of_response = 0; of_response < 2 && limits_bound_cycles(limits); of_response++)
    add_density_terms(self, context, of_response);
  if (limits_bound_cycles(limits))
    add_padding_term(self, model);
  if (self->count == 0)
    self->terms[self->count++] = make_term((LimitSum){.exact = true}, NULL);
  place_watches(self, model);

  *meter = (PowerMeter){.metric = &combined_metric, .model = model, .combination = self};
  meter->weights =
      self->summed >= 0 ? self->terms[self->summed].meter->weights : weigh_drops(meter, self);
  context->meter = meter;
  context->limit = COMBINED_LIMIT;
}

const Limits *context_limits(const Context *context) {
  return context->meter->combination ? context->meter->combination->limits : NULL;
}

LimitGuide context_guide(const Context *context) {
  return context->meter->combination ? context->meter->combination->guide : (LimitGuide){0};
}

Context context_for(void *owner, const Context *context, const Model *model, const Chains *chains) {
  Context other = *context;
  other.model = model;
  other.chains = chains;
  if (context->meter->combination)
    context_combine_limits(owner, &other, context_limits(context), context_guide(context));
  else if (model != context->model)
    other.meter = power_meter_create(owner, model, context->meter->metric);
  return other;
}

int limit_sum_count(const Context *context) {
  const Combination *combination = context->meter->combination;
  return context->limit == NO_LIMIT ? 0 : combination ? combination->count : 1;
}

static LimitSum sum_of_term(void *owner, const LimitTerm *term) {
  LimitSum sum = term->sum;
  if (!term->bank)
    return sum;
  LimitPair *pairs = MEM_ARRAY(owner, LimitPair, term->bank->rows);
  for (int row = 0; row < term->bank->rows; row++)
    if (bank_pair(term->bank, row, term->cell).weight > 0)
      pairs[sum.count++] = bank_pair(term->bank, row, term->cell);
  sum.pairs = pairs;
  return sum;
}

LimitSum limit_sum(void *owner, const Context *context, int index) {
  const Combination *combination = context->meter->combination;
  if (combination)
    return sum_of_term(owner, &combination->terms[index]);
  LimitSum sum = launch_sum(owner, context->meter, NULL, context->meter);
  sum.limit = context->limit;
  return sum;
}
