#include "fill_moves.h"

#include "lcpsh/power/shift_power.h"
#include "next_state.h"

/* For each scan cell, what it shifts out. */
static const Literal *captured_values(void *owner, const Model *model) {
  const Procedure *procedure = model->procedure;
  if (!procedure_at_speed(procedure) && procedure->clock_group_count > 0)
    return next_states_create(owner, model)->next;
  return &model->response[response_of_cell(model->netlist, 0)];
}

static void add_pairs(ShiftCost *cost, const Model *model, const Literal *captured,
                      const bool *inverted, const int *cell, int length) {
  for (int k = 1; k < length; k++) {
    int near = cell[k - 1];
    int far = cell[k];
    int inverts = inverted && inverted[far];
    LIST_PUSH(cost, cost->pairs,
              (LimitPair){model_loaded(model, near), model_loaded(model, far) ^ inverts, k});
    LIST_PUSH(cost, cost->pairs, (LimitPair){captured[near], captured[far] ^ inverts, length - k});
  }
}

ShiftCost *shift_cost_create(void *owner, const Context *context) {
  const Chains *chains = context->chains;
  ShiftCost *cost = MEM_NEW(owner, ShiftCost);
  cost->chains = column_chains_create(cost, context);
  cost->typical = shift_power_full_scale(chains, SHIFT_BOTH) / 2 + 1;
  const Literal *captured = captured_values(cost, context->model);
  const bool *inverted = shift_inversions(context->model->netlist, chains);
  for (int chain = 0; chain < chains->count; chain++)
    add_pairs(cost, context->model, captured, inverted, chains->cells + chains->start[chain],
              chains_length(chains, chain));
  int ends = 2 * cost->pairs.count;
  int *node = MEM_ARRAY(cost, int, ends);
  int *pair = MEM_ARRAY(node, int, ends);
  for (int end = 0; end < ends; end++) {
    pair[end] = end / 2;
    node[end] = literal_node(end & 1 ? cost->pairs.items[end / 2].b : cost->pairs.items[end / 2].a);
  }
  cost->pairs_at = order_groups(cost, node, pair, ends, context->model->node_count);
  mem_free(node);
  return cost;
}

static bool add_if_free(FreeBits *bits, const Model *model, uint8_t value, int column,
                        bool joined) {
  if (value != LOGIC_X || model->column_node[column] == NO_NODE || model->is_clock[column])
    return false;
  bits->column[bits->count] = column;
  bits->joined[bits->count++] = joined;
  return true;
}

FreeBits *free_bits_create(void *owner, const Model *model, const ColumnChains *chains,
                           const Patterns *cubes, int row) {
  const Chains *columns = &chains->columns;
  FreeBits *bits = MEM_NEW(owner, FreeBits);
  *bits = (FreeBits){chains, 0, MEM_ARRAY(bits, int, model->width),
                     MEM_ARRAY(bits, bool, (int64_t)model->width + 1)};
  for (int chain = 0; chain < columns->count; chain++) {
    bool after_free = false;
    for (int place = columns->start[chain]; place < columns->start[chain + 1]; place++) {
      int column = columns->cells[place];
      after_free = add_if_free(bits, model, patterns_get(cubes, row, column), column,
                               after_free && chain != CHAIN_OF_INPUTS);
    }
  }
  for (int i = 0; i < procedure_columns_of(model->procedure, COLUMN_SECOND_INPUT); i++) {
    int column = procedure_column(model->procedure, COLUMN_SECOND_INPUT, i);
    add_if_free(bits, model, patterns_get(cubes, row, column), column, false);
  }
  return bits;
}

static bool would_flip(const FreeBits *bits, const uint8_t *pattern, Move move, int index) {
  return pattern[bits->column[index]] != move_value(bits, move, index);
}

Move move_around(const FreeBits *bits, const uint8_t *pattern, int index, Random *random) {
  int column = bits->column[index];
  Move move = {index, index + 1, !(pattern[column] ^ bits->chains->inverted[column])};
  int ways = random_below(random, 4);
  int reach = 1 << random_below(random, MOVE_REACH_BITS);
  while ((ways & 1) && index - move.first < reach && bits->joined[move.first] &&
         would_flip(bits, pattern, move, move.first - 1))
    move.first--;
  while ((ways & 2) && move.end - index <= reach && bits->joined[move.end] &&
         would_flip(bits, pattern, move, move.end))
    move.end++;
  return move;
}
