/* A proof holds for the real design if it also holds when each X source is a free input, and each
 * pin of an unmodelled cell is an output. */
#include "lcpsh/atpg/unmodelled.h"
#include "open_design.h"

#include "lcpsh/atpg/atpg.h"

#include <string.h>

typedef enum {
  FEEDS_EARLY = 1, /* an output, or a cell that does not capture late */
  FEEDS_LATE = 2,
  FEEDS_DOUBT = 4 /* an unmodelled load, or a capture that an X source reaches */
} Feeds;

bool unmodelled_possible(const Model *model) {
  const Netlist *netlist = model->netlist;
  return model->has_x ||
         (netlist->feeds_unknown &&
          memchr(netlist->feeds_unknown, true, (size_t)netlist->gate_count)) ||
         netlist_has_trailing_cells(netlist);
}

static void spread_forwards(const Netlist *netlist, const uint8_t *constant, bool *marked) {
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      marked[gate] |= marked[netlist->fanin[pin]] && (!constant || constant[gate] == LOGIC_X);
}

/* For each gate. What a cell captures at launch, or at a pulse's start, it then passes on. */
static bool *find_tainted(void *owner, const Netlist *netlist) {
  bool *tainted = MEM_ARRAY(owner, bool, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    tainted[gate] = netlist->kind[gate] == GATE_X;
  for (int edge = 0; edge < (netlist_has_trailing_cells(netlist) ? 4 : 2); edge++) {
    for (const ScanCell *cell = netlist->cells; cell < netlist->cells + netlist->cell_count; cell++)
      tainted[cell->state] |= tainted[cell->data];
    spread_forwards(netlist, NULL, tainted);
  }
  return tainted;
}

/* Some Feeds for each gate. */
static uint8_t *find_feeds(void *owner, const Netlist *netlist, const uint8_t *constant) {
  uint8_t *feeds = MEM_ARRAY(owner, uint8_t, netlist->gate_count);
  const bool *tainted = find_tainted(feeds, netlist);
  for (int column = 0; column < response_width(netlist); column++) {
    int cell = cell_of_response(netlist, column);
    int sink = response_gate(netlist, column);
    bool late = cell >= 0 && netlist->clocking && netlist->clocking[cell].late;
    feeds[sink] = (late ? FEEDS_LATE : FEEDS_EARLY) | (tainted[sink] ? FEEDS_DOUBT : 0);
  }
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    if (netlist->feeds_unknown && netlist->feeds_unknown[gate])
      feeds[gate] |= FEEDS_DOUBT;
    if (constant[gate] != LOGIC_X)
      feeds[gate] &= FEEDS_DOUBT;
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      feeds[netlist->fanin[pin]] |= feeds[gate];
  }
  return feeds;
}

/* For each of the faults: the Verdict on it in another model of the same lines. */
static uint8_t *judge_in(void *owner, Runtime *runtime, const Model *model, const IntList *faults) {
  uint8_t *found = MEM_ARRAY(owner, uint8_t, faults->count);
  bool *wanted = MEM_ARRAY(found, bool, model->target_count);
  for (int i = 0; i < faults->count; i++)
    wanted[model->fault_target[faults->items[i]]] = true;
  IntList targets = {0};
  for (int target = 0; target < model->target_count; target++)
    if (wanted[target])
      LIST_PUSH(wanted, targets, target);
  const uint8_t *verdicts = atpg_classify(wanted, runtime, model, &targets);
  for (int i = 0; i < faults->count; i++)
    found[i] = verdicts[model->fault_target[faults->items[i]]];
  mem_free(wanted);
  return found;
}

/* `suspects` are places in `faults`. A clock's line is tested by the chain test or not at all. */
static void search_open_design(void *scratch, Runtime *runtime, const Model *own,
                               const IntList *faults, const IntList *suspects, bool *unmodelled) {
  const Netlist *netlist = open_design_create(scratch, own->netlist, false);
  const Model *model =
      model_build(scratch, runtime, netlist, procedure_widen(scratch, own->procedure, netlist));
  IntList judged = {0};
  for (int i = 0; i < suspects->count; i++)
    LIST_PUSH(scratch, judged, faults->items[suspects->items[i]]);
  const uint8_t *verdicts = judge_in(scratch, runtime, model, &judged);
  for (int i = 0; i < suspects->count; i++)
    unmodelled[suspects->items[i]] = verdicts[i] != VERDICT_UNTESTABLE;
}

bool *compression_costs(void *owner, Runtime *runtime, const Model *model, const IntList *faults) {
  bool *costs = MEM_ARRAY(owner, bool, faults->count);
  Procedure *direct = procedure_copy(costs, model->procedure);
  direct->codec = NULL;
  const uint8_t *verdicts =
      judge_in(direct, runtime, model_build(direct, runtime, model->netlist, direct), faults);
  for (int i = 0; i < faults->count; i++)
    costs[i] = verdicts[i] == VERDICT_TESTABLE;
  mem_free(direct);
  return costs;
}

bool *unmodelled_find(void *owner, Runtime *runtime, const Model *model, const IntList *faults) {
  const Netlist *netlist = model->netlist;
  bool *unmodelled = MEM_ARRAY(owner, bool, faults->count);
  void *scratch = mem_scope(unmodelled);
  const uint8_t *feeds =
      find_feeds(scratch, netlist, procedure_constants(scratch, model->procedure, netlist));
  bool *from_cell = MEM_ARRAY(scratch, bool, netlist->gate_count);
  for (int cell = 0; netlist->clocking && cell < netlist->cell_count; cell++)
    from_cell[netlist->cells[cell].state] = !netlist->clocking[cell].trailing;
  spread_forwards(netlist, procedure_constants(scratch, model->procedure, netlist), from_cell);
  IntList suspects = {0};
  for (int i = 0; i < faults->count; i++) {
    const Line *line = &netlist->lines[faults->items[i] / 2];
    uint8_t fed = feeds[line->gate];
    if (line->on_clock)
      unmodelled[i] = !procedure_at_speed(model->procedure) && (fed & FEEDS_DOUBT);
    else if ((!procedure_at_speed(model->procedure) && line->upsets >> faults->items[i] % 2 & 1) ||
             (model->unjudged && model->unjudged[line->gate]) ||
             /* its faults act only on the way to the early cells */
             ((fed & FEEDS_EARLY) && (fed & FEEDS_LATE) && from_cell[line->gate]))
      unmodelled[i] = true;
    else if (fed & FEEDS_DOUBT)
      LIST_PUSH(scratch, suspects, i);
  }
  if (suspects.count > 0)
    search_open_design(scratch, runtime, model, faults, &suspects, unmodelled);
  mem_free(scratch);
  return unmodelled;
}
