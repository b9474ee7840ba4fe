#include "lcpsh/atpg/clock_gates.h"

#include "lcpsh/atpg/engine.h"

enum { GATE_CONFLICTS = 20 };

IntList clock_gates_list(void *owner, const Model *model) {
  const Netlist *netlist = model->netlist;
  bool *listed = MEM_ARRAY(owner, bool, netlist->gate_count);
  IntList gates = {0};
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++) {
    if (!netlist->clocking[cell].gated)
      continue;
    int gate = netlist->clocking[cell].pin;
    int idle = netlist->clocking[cell].idle;
    for (; netlist_fanin_count(netlist, gate) == 1;
         gate = netlist->fanin[netlist->fanin_start[gate]])
      idle ^= gate_inverts(netlist->kind[gate]);
    if (!listed[gate])
      LIST_PUSH(owner, gates, model->gate_literal[gate] ^ idle);
    listed[gate] = true;
  }
  mem_free(listed);
  return gates;
}

typedef struct {
  Engine *engine;
  IntList closed; /* the literals to make true, those of the launch first */
  Groups duties;  /* for each pattern, the targets that it must still detect */
  const Patterns *old;
  Patterns *result;
} Closing;

/* The search takes a target, so a literal is put as one on a stem that is observed already. */
static Target as_target(Literal literal, int stem) {
  return (Target){.condition = literal,
                  .excite = literal,
                  .needs = literal,
                  .node = stem,
                  .edge = NO_EDGE,
                  .stem = stem};
}

static bool keep(Search *search, const Target *target) {
  bool adopted = search_adopt(search, target);
  if (adopted)
    search_accept(search);
  return adopted;
}

static void try_closing(const Context *context, Worker *worker, const Target *closed) {
  int from = worker->vector->journal.count;
  if (search_excludes(worker->search, closed, NULL) ||
      search_try(worker->search, closed, GATE_CONFLICTS) != OUTCOME_FOUND)
    return;
  descent_notice(worker->descent, from);
  if (descent_repair(worker->descent, context->limit) <= context->limit)
    search_accept(worker->search);
  else
    search_reject(worker->search);
  descent_restart(worker->descent);
}

static void close_gates(void *argument, int row, int worker_number) {
  const Closing *closing = argument;
  const Model *model = closing->engine->model;
  Worker *worker = engine_worker(closing->engine, worker_number);
  runtime_poll(closing->engine->context->runtime);
  worker_load_row(worker, closing->old, row);
  int stem = NO_NODE;
  for (int i = closing->duties.start[row]; i < closing->duties.start[row + 1]; i++) {
    const Target *target = &model->targets[closing->duties.items[i]];
    if (!keep(worker->search, target))
      return;
    stem = target->stem;
  }
  if (stem == NO_NODE)
    return;
  for (int column = 0; column < model->width; column++)
    if (model->is_clock[column] && model->column_node[column] != NO_NODE) {
      Target as_it_is =
          as_target(literal_of(model->column_node[column], !worker->vector->pattern[column]), stem);
      keep(worker->search, &as_it_is);
    }
  for (int i = 0; i < closing->closed.count; i++) {
    Target closed = as_target(closing->closed.items[i], stem);
    try_closing(closing->engine->context, worker, &closed);
  }
  patterns_pack(closing->result, row, worker->vector->pattern);
}

Patterns *clock_gates_close(void *owner, const Context *context, const Patterns *patterns,
                            const IntList *targets) {
  const Model *model = context->model;
  Patterns *result = patterns_copy(owner, patterns);
  void *scratch = mem_scope(result);
  Closing closing = {.closed = clock_gates_list(scratch, model), .old = patterns, .result = result};
  int gate_count = closing.closed.count;
  if (gate_count == 0)
    return result;
  for (int i = 0; i < gate_count; i++) {
    Literal closed = closing.closed.items[i] ^= 1;
    for (int cycle = 1; cycle < procedure_cycle_count(model->procedure); cycle++)
      LIST_PUSH(scratch, closing.closed, model_in_frame(model, closed, cycle));
  }
  closing.engine = engine_create(scratch, context, EFFORT_MEDIUM);
  const int *first = grader_run(scratch, closing.engine->grader, patterns, targets, 1)->first;
  closing.duties = order_groups(scratch, first, NULL, model->target_count, patterns->count);
  runtime_parallel(context->runtime, patterns->count, close_gates, &closing);

  /* With X sources, a value that the search derived may not be known in simulation. */
  for (bool restored = model->has_x; restored;) {
    restored = false;
    const int *count = grader_run(scratch, closing.engine->grader, result, targets, 1)->count;
    for (int target = 0; target < model->target_count; target++)
      if (first[target] != NO_PATTERN && count[target] == 0) {
        patterns_overlay(result, first[target], patterns, first[target]);
        restored = true;
      }
  }
  mem_free(scratch);
  return result;
}
