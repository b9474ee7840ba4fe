#include "power_terms.h"

PowerTerms *power_terms_create(void *owner, const Context *context) {
  const Model *model = context->model;
  PowerTerms *sums = MEM_NEW(owner, PowerTerms);
  sums->count = limit_sum_count(context);
  sums->items = MEM_ARRAY(sums, TermSum, sums->count);
  for (int i = 0; i < sums->count; i++) {
    sums->items[i].sum = limit_sum(sums, context, i);
    if (sums->items[i].sum.meter)
      sums->waveform_meter = sums->items[i].sum.meter;
  }
  sums->vector = sums->waveform_meter ? power_tracker_create(sums, sums->waveform_meter)
                                      : vector_sim_create(sums, model, model->node_count, NULL);
  return sums;
}

void power_terms_open(PowerTerms *sums, Encoder *encoder) {
  const GlitchPlan *plan = sums->waveform_meter ? sums->waveform_meter->waveforms : NULL;
  mem_free(sums->problem);
  sums->problem = NULL;
  sums->problem = mem_scope(sums);
  sums->encoder = encoder;
  sums->switching = switching_create(sums->problem, encoder, plan);
  for (int i = 0; i < sums->count; i++) {
    LimitSum sum = sums->items[i].sum;
    sums->items[i] = (TermSum){
        .sum = sum,
        .adder = binary_sum_zero(),
        .has_pair = MEM_ARRAY(sums->problem, bool, sum.count),
        .has_extras = MEM_ARRAY(sums->problem, bool, plan &&sum.meter ? plan->node_count : 0)};
  }
}

/* The moves of a node of a glitch plan, beyond the one that its toggle items for. */
static int extra_moves(const VectorSim *vector, const GlitchPlan *plan, int node) {
  Literal value = plan->nodes[node].value;
  return glitch_moves(vector, node) -
         vector_sim_may_differ(vector, value, model_later(vector->model, value));
}

static int64_t power_of_sum(const VectorSim *vector, const LimitSum *sum) {
  int64_t power = 0;
  if (sum->meter) {
    const GlitchPlan *plan = sum->meter->waveforms;
    for (int node = 0; node < plan->node_count; node++)
      power += (int64_t)plan->nodes[node].net_count * glitch_moves(vector, node);
    return power;
  }
  for (int i = 0; i < sum->count; i++)
    power += pair_costs(vector, &sum->pairs[i]) ? sum->pairs[i].weight : 0;
  return power;
}

void power_terms_measure(PowerTerms *sums, const uint8_t *pattern) {
  vector_sim_load(sums->vector, pattern);
  if (sums->waveform_meter)
    power_of_vector(sums->waveform_meter, sums->vector);
  for (int i = 0; i < sums->count; i++)
    sums->items[i].power = power_of_sum(sums->vector, &sums->items[i].sum);
}

static void add_toggles(PowerTerms *sums, TermSum *limited) {
  for (int i = 0; i < limited->sum.count; i++) {
    LimitPair pair = limited->sum.pairs[i];
    if (limited->has_pair[i] || !pair_costs(sums->vector, &pair))
      continue;
    SatLiteral differs = switching_differs(sums->switching, pair.a, pair.b);
    LIST_PUSH(sums->problem, limited->terms, (Term){differs, pair.weight});
    limited->has_pair[i] = true;
  }
}

static void add_glitches(PowerTerms *sums, TermSum *limited, int64_t most_work) {
  const GlitchPlan *plan = limited->sum.meter->waveforms;
  IntList extras = {0};
  for (int node = 0; node < plan->node_count; node++) {
    int nets = plan->nodes[node].net_count;
    if (nets == 0 || limited->has_extras[node] || extra_moves(sums->vector, plan, node) == 0)
      continue;
    extras.count = 0;
    if (!switching_extra_moves(sums->switching, node, most_work, sums->problem, &extras))
      return;
    for (int i = 0; i < extras.count; i++)
      if (extras.items[i] != SAT_FALSE)
        LIST_PUSH(sums->problem, limited->terms, (Term){extras.items[i], nets});
    limited->has_extras[node] = true;
  }
}

bool power_terms_refine(PowerTerms *sums, TermSum *limited, int64_t most_work) {
  int before = limited->terms.count;
  add_toggles(sums, limited);
  if (limited->terms.count == before && limited->sum.meter)
    add_glitches(sums, limited, most_work);
  return limited->terms.count > before;
}

void power_terms_enforce(PowerTerms *sums, TermSum *limited) {
  binary_sum_limit(&limited->adder, sums->problem, sums->encoder->sat, &limited->terms,
                   limited->sum.limit);
}
