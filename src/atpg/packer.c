#include "packer.h"

enum { LEAD_CONFLICTS = 100 };

Packer packer_start(const Engine *engine, Worker *worker, int patience) {
  return (Packer){.engine = engine, .worker = worker, .patience = patience, .open = true};
}

static int64_t excess_power(const Packer *packer) {
  const Context *context = packer->engine->context;
  return engine_limited(packer->engine)
             ? power_of_vector(context->meter, packer->worker->vector) - context->limit
             : 0;
}

/* Goes some way below the limit, so that the next few faults need no descent. */
static bool descend(Packer *packer) {
  Descent *descent = &packer->worker->descent;
  int64_t limit = packer->engine->context->limit;
  descent->goal = limit - limit * 3 / 100;
  return descent_greedy(descent, &packer->cursor) <= limit;
}

bool packer_lead(Packer *packer, int target) {
  const Engine *engine = packer->engine;
  Worker *worker = packer->worker;
  const Target *fault = &engine->model->targets[target];
  bool found = search_try(worker->search, fault, LEAD_CONFLICTS) == OUTCOME_FOUND;
  if (!found && engine->witness[target] != NO_PATTERN) {
    worker_load_row(worker, engine->witnesses, engine->witness[target]);
    found = search_adopt(worker->search, fault);
  }
  if (!found)
    return false;
  search_accept(worker->search);
  return excess_power(packer) <= 0 || descend(packer);
}

void packer_keep(Packer *packer, int target) {
  Search *search = packer->worker->search;
  if (search_adopt(search, &packer->engine->model->targets[target]))
    search_accept(search);
}

static bool detects(Worker *worker, const Target *fault) {
  if (!vector_sim_flips_stem(worker->vector, fault))
    return false;
  int *checked = &worker->checked[fault->stem];
  if (*checked / 2 != worker->pattern_number)
    *checked = 2 * worker->pattern_number + vector_sim_observable(worker->vector, fault->stem);
  return *checked % 2;
}

static bool within_limit(Packer *packer) {
  if (excess_power(packer) <= 0)
    return true;
  if (packer->stalls < 2 && descend(packer))
    return true;
  packer->stalls++;
  return false;
}

bool packer_add(Packer *packer, int target) {
  Search *search = packer->worker->search;
  const Target *fault = &packer->engine->model->targets[target];
  if (!packer->open)
    return detects(packer->worker, fault);
  if (search_excludes(search, fault))
    return false;
  if (search_try(search, fault, packer->engine->budget.extra_conflicts) == OUTCOME_FOUND) {
    if (within_limit(packer)) {
      search_accept(search);
      packer->failures = 0;
      return true;
    }
    search_reject(search);
    if (packer->stalls <= 2) {
      descend(packer);
      vector_sim_forget(packer->worker->vector);
    }
  }
  packer->open = ++packer->failures < packer->patience;
  return false;
}
