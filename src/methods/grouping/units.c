/* From scan cells to units, and from a grouping of units to chains. */
#include "lcpsh/methods/grouping.h"

#include <string.h>

Units *units_create(void *owner, int chain_count, int cell_count, const int *order,
                    const Groups *ties, int tie_count) {
  Units *units = MEM_NEW(owner, Units);
  units->chain_count = chain_count;
  units->of_cell = MEM_ARRAY(units, int, cell_count);
  units->cells = (Groups){MEM_ARRAY(units, int, cell_count + 1), MEM_ARRAY(units, int, cell_count)};
  int *tie_of = MEM_ARRAY(units, int, cell_count); /* plus 1 */
  for (int tie = 0; tie < tie_count; tie++)
    for (int at = ties->start[tie]; at < ties->start[tie + 1]; at++)
      tie_of[ties->items[at]] = tie + 1;

  int placed = 0;
  for (int i = 0; i < cell_count; i++) {
    int tie = tie_of[order[i]] - 1;
    const int *cell = tie < 0 ? &order[i] : &ties->items[ties->start[tie]];
    const int *end = tie < 0 ? cell + 1 : &ties->items[ties->start[tie + 1]];
    if (*cell != order[i])
      continue;
    for (; cell < end; cell++) {
      units->of_cell[*cell] = units->count;
      units->cells.items[placed++] = *cell;
    }
    units->cells.start[++units->count] = placed;
  }
  mem_free(tie_of);
  return units;
}

void grouping_complete(void *scratch, const Units *units, int *grouping, Random *random) {
  int *length = MEM_ARRAY(scratch, int, units->chain_count);
  int64_t *smallness = MEM_ARRAY(length, int64_t, units->count);
  for (int unit = 0; unit < units->count; unit++) {
    smallness[unit] = -unit_size(units, unit);
    if (grouping[unit] >= 0)
      length[grouping[unit]] += unit_size(units, unit);
  }
  int *order = order_identity(length, units->count);
  random_shuffle(random, order, units->count);
  order_by_key(length, order, units->count, smallness);
  for (int i = 0; i < units->count; i++) {
    if (grouping[order[i]] >= 0)
      continue;
    int shortest = 0;
    for (int chain = 1; chain < units->chain_count; chain++)
      if (length[chain] < length[shortest])
        shortest = chain;
    grouping[order[i]] = shortest;
    length[shortest] += unit_size(units, order[i]);
  }
  mem_free(length);
}

int *grouping_random(void *owner, const Units *units, Random *random) {
  int *grouping = MEM_ARRAY(owner, int, units->count);
  for (int unit = 0; unit < units->count; unit++)
    grouping[unit] = -1;
  grouping_complete(grouping, units, grouping, random);
  return grouping;
}

static Chains *gather_chains(void *owner, const Units *units, const int *grouping) {
  Chains *chains = MEM_NEW(owner, Chains);
  int cell_count = units->cells.start[units->count];
  int *chain_at = MEM_ARRAY(chains, int, cell_count);
  for (int at = 0; at < cell_count; at++)
    chain_at[at] = grouping[units->of_cell[units->cells.items[at]]];
  Groups groups =
      order_groups(chains, chain_at, units->cells.items, cell_count, units->chain_count);
  *chains = (Chains){units->chain_count, groups.start, groups.items, true};
  mem_free(chain_at);
  return chains;
}

/* A sub-chain is toured by its first cell. The given order stays unless the tour is shorter. */
static void shorten_chain(void *scratch, const Runtime *runtime, const Units *units, int *cells,
                          int count) {
  int *heads = MEM_ARRAY(scratch, int, count);
  int head_count = 0;
  for (int at = 0; at < count; at += unit_size(units, units->of_cell[cells[at]]))
    heads[head_count++] = cells[at];
  tour_runs(heads, runtime, units->spots, units->kind, heads, head_count);
  int *toured = MEM_ARRAY(heads, int, count);
  for (int i = 0, placed = 0; i < head_count; i++) {
    int unit = units->of_cell[heads[i]];
    for (int at = units->cells.start[unit]; at < units->cells.start[unit + 1]; at++)
      toured[placed++] = units->cells.items[at];
  }
  if (tour_length(units->spots, toured, count) < tour_length(units->spots, cells, count))
    memcpy(cells, toured, (size_t)count * sizeof(int));
  mem_free(heads);
}

Chains *grouping_chains(void *owner, const Runtime *runtime, const Units *units,
                        const int *grouping) {
  Chains *chains = gather_chains(owner, units, grouping);
  for (int chain = 0; units->spots && chain < chains->count; chain++)
    shorten_chain(chains, runtime, units, chains->cells + chains->start[chain],
                  chains_length(chains, chain));
  return chains;
}

Chains *grouping_unordered(void *owner, const Units *units, const Chains *chains) {
  int *grouping = MEM_ARRAY(owner, int, units->count);
  for (int chain = 0; chain < chains->count; chain++)
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
      grouping[units->of_cell[chains->cells[at]]] = chain;
  Chains *unordered = gather_chains(owner, units, grouping);
  mem_free(grouping);
  return unordered;
}

Procedure *grouping_protocol(void *owner, const Procedure *procedure, const Chains *chains) {
  Procedure *grouped = procedure_copy(owner, procedure);
  grouped->clock_group_count = chains->count;
  grouped->clock_group = chains_of_cells(grouped, chains);
  return grouped;
}

int *grouping_observers(void *owner, const Model *model) {
  int *column_of = MEM_ARRAY(owner, int, model->node_count);
  for (int node = 0; node < model->node_count; node++)
    column_of[node] = -1;
  for (int column = 0; column < procedure_response_width(model->procedure); column++)
    if (model->observer[column] != NO_NODE)
      column_of[model->observer[column]] = column;
  return column_of;
}
