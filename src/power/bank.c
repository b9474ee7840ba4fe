#include "bank.h"

#include "lcpsh/base/bits.h"

enum { STRIP = 32, PART = 4, HEAVY_ROWS = 64 };

/* Of all that could switch at a cell: the least that its heaviest rows must weigh. */
static const double heavy_share = 0.2;

typedef int32_t Weights __attribute__((vector_size(PART * sizeof(int32_t)), aligned(4), may_alias));

static int32_t *row_of(const Bank *bank, int row) {
  return bank->weights + (ptrdiff_t)row * bank->stride;
}

/* A strip of the sums stays in registers, and the rows' loads do not wait for one another. */
static void add_rows(const Bank *bank, int32_t *sums, const int *rows, int count, bool adds) {
  for (int first = 0; count > 0 && first < bank->stride; first += STRIP) {
    Weights total[STRIP / PART] = {{0}};
    for (int i = 0; i < count; i++) {
      const Weights *from = (const Weights *)(row_of(bank, rows[i]) + first);
#pragma GCC unroll 8
      for (int part = 0; part < STRIP / PART; part++)
        total[part] += from[part];
    }
    Weights *to = (Weights *)(sums + first);
    for (int part = 0; part < STRIP / PART; part++)
      to[part] += adds ? total[part] : -total[part];
  }
}

static IntList find_heaviest(Bank *bank, int cell) {
  int *rows = MEM_ARRAY(bank, int, HEAVY_ROWS + 1);
  int count = 0;
  double all = 0;
  for (int row = 0; row < bank->rows; row++) {
    LimitPair pair = bank_pair(bank, row, cell);
    if (pair.b == TRUE_LITERAL || pair.weight == 0)
      continue;
    all += (double)pair.weight;
    int at = count;
    for (; at > 0 && row_of(bank, rows[at - 1])[cell] < pair.weight; at--)
      rows[at] = rows[at - 1];
    rows[at] = row;
    count += count < HEAVY_ROWS;
  }
  double heavy = 0;
  for (int i = 0; i < count; i++)
    heavy += row_of(bank, rows[i])[cell];
  return (IntList){rows, .count = heavy >= heavy_share * all ? count : 0};
}

/* Sets the row of each source, and returns how many there are. */
static int assign_rows(Bank *bank, const LimitPair *sources, int count, int *row) {
  int64_t *key = MEM_ARRAY(bank, int64_t, count);
  for (int source = 0; source < count; source++) {
    LimitPair pair = sources[source];
    int sign = pair.b == TRUE_LITERAL ? 0 : pair.a & 1;
    key[source] = (int64_t)(pair.a ^ sign) << 32 | (uint32_t)(pair.b ^ sign);
  }
  int *order = order_identity(key, count);
  order_by_key(key, order, count, key);
  int rows = 0;
  for (int i = 0; i < count; i++) {
    rows += i == 0 || key[order[i]] != key[order[i - 1]];
    row[order[i]] = rows - 1;
  }
  mem_free(key);
  return rows;
}

Bank *bank_create(void *owner, const Model *model, const DropWatch *watch) {
  Bank *bank = MEM_NEW(owner, Bank);
  PowerMeter *meter = power_meter_create(bank, model, &metric_drop);
  int count = netlist_net_total(model->netlist);
  int *row = MEM_ARRAY(meter, int, count);
  bank->cells = watch->cells.count;
  bank->stride = (bank->cells + STRIP - 1) / STRIP * STRIP;
  bank->rows = assign_rows(bank, meter->sources, count, row);
  bank->pairs = (Literal(*)[2])MEM_ARRAY(bank, Literal, 2 * (int64_t)bank->rows);
  bank->weights = MEM_ARRAY(bank, int32_t, (int64_t)bank->rows * bank->stride);
  int *nodes = MEM_ARRAY(meter, int, 2 * (int64_t)bank->rows);
  int *readers = MEM_ARRAY(meter, int, 2 * (int64_t)bank->rows);
  for (int source = 0; source < count; source++) {
    const Literal ends[2] = {meter->sources[source].a, meter->sources[source].b};
    for (int end = 0; end < 2; end++) {
      bank->pairs[row[source]][end] = ends[end];
      nodes[2 * row[source] + end] = ends[end] == TRUE_LITERAL ? NO_NODE : literal_node(ends[end]);
      readers[2 * row[source] + end] = row[source];
    }
    for (int cell = 0; cell < bank->cells; cell++)
      row_of(bank, row[source])[cell] += watch_weights(watch, source)[cell];
  }
  bank->node_rows = order_groups(bank, nodes, readers, 2 * bank->rows, model->node_count);
  mem_free(meter);
  bank->heaviest = MEM_ARRAY(bank, IntList, bank->cells);
  for (int cell = 0; cell < bank->cells; cell++)
    bank->heaviest[cell] = find_heaviest(bank, cell);
  return bank;
}

/* The patterns of a block are often mutants of one, so each is summed as its difference from what
 * most of them do. */
int32_t *bank_sum_block(void *owner, const Bank *bank, BlockSim *sim) {
  int lanes = block_sim_count(sim);
  int32_t *sums = MEM_ARRAY(owner, int32_t, (int64_t)(lanes + 1) * bank->stride);
  int32_t *common = sums + (ptrdiff_t)lanes * bank->stride;
  Lanes loaded = block_sim_loaded(sim);
  for (int row = 0; row < bank->rows; row++) {
    LimitPair pair = bank_pair(bank, row, 0);
    Lanes costing = pair_lanes(sim, &pair);
    bool usual = 2 * bits_count(costing.word, BLOCK_WORDS) > lanes;
    add_rows(bank, common, &row, usual, true);
    for (int word = 0; word < BLOCK_WORDS; word++)
      for (uint64_t rest = costing.word[word] ^ (usual ? loaded.word[word] : 0); rest;
           rest &= rest - 1)
        add_rows(bank, sums + (ptrdiff_t)(64 * word + __builtin_ctzll(rest)) * bank->stride, &row,
                 1, !usual);
  }
  for (ptrdiff_t lane = 0; lane < lanes; lane++)
    for (int cell = 0; cell < bank->cells; cell++)
      sums[lane * bank->stride + cell] += common[cell];
  return sums;
}

BankGauge bank_gauge_create(void *owner, const Bank *bank) {
  return (BankGauge){
      bank, MEM_ARRAY(owner, int32_t, bank->stride), MEM_ARRAY(owner, bool, bank->rows),
      .changed = {MEM_ARRAY(owner, int, bank->rows + 1), MEM_ARRAY(owner, int, bank->rows + 1)}};
}

void bank_gauge_sum(BankGauge *gauge) {
  for (int adds = 0; adds < 2; adds++) {
    add_rows(gauge->bank, gauge->sums, gauge->changed[adds], gauge->changes[adds], adds);
    gauge->changes[adds] = 0;
  }
}
