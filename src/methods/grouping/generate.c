/* Our chain grouping. No measure of a grouping is as good as a test made for it, so several are
 * drafted, and the shortest draft is refined. */
#include "lcpsh/methods/grouping.h"

#include "lcpsh/methods/sequence.h"
#include "lcpsh/power/limits.h"
#include "lcpsh/procedure/schedule.h"
#include "lcpsh/sim/grade.h"

/* Work is in millions of nodes visited. */
static const struct {
  int attempts;
  int64_t drafting; /* no attempt starts after so much */
  int64_t refining;
} budgets[] = {
    [EFFORT_LOW] = {1, 0, 20}, [EFFORT_MEDIUM] = {9, 200, 200}, [EFFORT_HIGH] = {48, 2000, 2000}};

enum { MILLION = 1000000 };

typedef struct {
  Chains *chains;
  Context context;
  IntList *targets;
  Patterns *patterns; /* NULL if no draft could be made */
  int64_t cycles;
  int several;
} Draft;

typedef struct {
  const Context *context;
  const Units *units;
  const GroupingStart *start;
  const Grades *grades; /* of the starting set */
  int64_t work;
} Drafter;

/* The old patterns, each clocking the new chains in which it clocked any cell; then, if that is not
 * all of them, each again with all clocked. */
static const Patterns *find_witnesses(Draft *draft, const Drafter *drafter) {
  const Procedure *old = drafter->context->model->procedure;
  const Procedure *procedure = draft->context.model->procedure;
  const Patterns *complete = drafter->start->complete;
  Patterns *witnesses = procedure_convert(draft, old, procedure, complete);
  for (int row = 0; old->clock_group_count > 0 && row < complete->count; row++) {
    int copy = patterns_append_row(witnesses, witnesses, row);
    for (int column = procedure_data_width(procedure); column < witnesses->width; column++) {
      patterns_set(witnesses, row, column, LOGIC_0);
      patterns_set(witnesses, copy, column, LOGIC_1);
    }
    for (int cell = 0; cell < old->cell_count; cell++) {
      int clock = procedure_clock_column(old, old->clock_group[cell], PULSE_CAPTURE);
      for (Pulse pulse = PULSE_LAUNCH; pulse <= PULSE_CAPTURE; pulse++)
        if (patterns_get(complete, row, clock) == LOGIC_1)
          patterns_set(witnesses, row,
                       procedure_clock_column(procedure, procedure->clock_group[cell], pulse),
                       LOGIC_1);
    }
  }
  return witnesses;
}

/* Goes by faults, because two protocols need not number their targets alike. */
static IntList *find_targets(Draft *draft, const Drafter *drafter, const Patterns *witnesses) {
  const Model *old = drafter->context->model;
  const Model *model = draft->context.model;
  const Grades *known = grade_faults(draft, &draft->context, witnesses, NULL, 1);
  Grades wanted = {.count = MEM_ARRAY(draft, int, model->target_count)};
  for (int fault = 0; fault < faults_count(model->netlist); fault++) {
    if (old->fault_target[fault] >= old->target_count ||
        drafter->grades->count[old->fault_target[fault]] == 0)
      continue;
    if (known->count[model->fault_target[fault]] == 0)
      fail(ERROR_STATE, "E296",
           "some faults are detected only because of which cells the patterns leave "
           "unclocked, and new chains would lose them: start from patterns that clock "
           "every cell, with atpg or snapshot restore");
    wanted.count[model->fault_target[fault]] = 1;
  }
  return grade_select(draft, model, &wanted, NULL, true);
}

static Draft *make_draft(Drafter *drafter, int attempt) {
  const Context *context = drafter->context;
  const Netlist *netlist = context->model->netlist;
  const GroupingStart *start = drafter->start;
  Draft *draft = MEM_NEW(drafter, Draft);
  Random random = random_stream(context->seed, attempt);
  draft->chains =
      grouping_chains(draft, context->runtime, drafter->units,
                      start->locality ? locality_grouping(draft, start->locality, attempt)
                                      : grouping_random(draft, drafter->units, &random));
  const Procedure *procedure = grouping_protocol(draft, context->model->procedure, draft->chains);
  draft->context = context_for(
      draft, context, model_build(draft, context->runtime, netlist, procedure), draft->chains);
  draft->context.seed = random_next(&random);
  const Patterns *witnesses = find_witnesses(draft, drafter);
  draft->targets = find_targets(draft, drafter, witnesses);
  draft->patterns = sequence_draft(draft, &draft->context, witnesses, draft->targets, start->effort,
                                   &drafter->work);
  /* On one chain, the starting set is a draft too. */
  if (draft->chains->count == 1 && draft->patterns && witnesses->count < draft->patterns->count &&
      grade_by_safety(draft, &draft->context, witnesses, false)->count == 0)
    draft->patterns = patterns_copy(draft, witnesses);
  if (draft->patterns) {
    const Schedule *schedule =
        schedule_create(draft, netlist, procedure, draft->chains, draft->patterns);
    draft->cycles = schedule->cycles;
    draft->several = !procedure_at_speed(procedure) ? schedule->several : 0;
  }
  return draft;
}

static bool is_better(const Draft *draft, const Draft *best) {
  if (!best || !best->patterns || !draft->patterns)
    return !best || !best->patterns;
  return draft->several != best->several ? draft->several < best->several
                                         : draft->cycles < best->cycles;
}

Grouped grouping_generate(void *owner, const Context *context, const Units *units,
                          const GroupingStart *start, GroupingStages *stages) {
  Drafter *drafter = MEM_NEW(owner, Drafter);
  *drafter =
      (Drafter){context, units, start, grade_faults(drafter, context, start->patterns, NULL, 1), 0};
  bool one_way = units->chain_count == 1 || units->chain_count == units->count;
  int attempts = one_way ? 1 : budgets[start->effort].attempts;
  Draft *best = NULL;
  for (int attempt = 0;
       attempt < attempts && drafter->work <= budgets[start->effort].drafting * MILLION;
       attempt++) {
    Draft *draft = make_draft(drafter, attempt);
    if (stages->drafts++ == 0)
      stages->first_draft = draft->cycles;
    bool better = is_better(draft, best);
    mem_free(better ? best : draft);
    if (better)
      best = draft;
  }
  if (!best || !best->patterns)
    fail(ERROR_STATE, "E276",
         "on the new chains, no test within the power limit was found for a fault "
         "that is now detected: raise the limit, or try another -n");
  stages->best_draft = best->cycles;
  Grouped grouped = {mem_move(best->chains, owner),
                     sequence_refine(owner, &best->context, best->patterns, best->targets,
                                     start->effort, budgets[start->effort].refining * MILLION)};
  mem_free(drafter);
  return grouped;
}
