#include "lcpsh/power/shift_cycles.h"

#include "grid/drop_peak.h"

#include "lcpsh/base/bits.h"
#include "lcpsh/power/cycle_meter.h"
#include "lcpsh/power/shift_power.h"

#include <string.h>

/* What one thread needs. */
typedef struct {
  /* For each chain, from `stream_of()`: what it held, from its far end, and then what goes in.
   * After t cycles, the cell k places from the scan input has entry length - 1 - k + t. */
  uint8_t *streams;
  int64_t *changes;
  uint8_t *row;
  Patterns *block;
  BlockSim *sim;
} Lane;

struct ShiftMeter {
  Context context;
  int cycles;
  bool *inverted;          /* for each place: its cell has the inverse of the scan input's bit */
  const PowerMeter *logic; /* NULL if only the cells count */
  Lane *lanes;
  DropPeak *peak; /* these three go with `logic` */
  ShiftMemo *memo;
  LoadKey key; /* of the chains, and the inputs' levels */
};

static bool *find_inversions(void *owner, const Context *context) {
  const Chains *chains = context->chains;
  const bool *links = shift_inversions(context->model->netlist, chains);
  bool *inverted = MEM_ARRAY(owner, bool, chains->start[chains->count]);
  for (int chain = 0; links && chain < chains->count; chain++)
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++)
      inverted[at] = links[chains->cells[at]] ^ (at > chains->start[chain] && inverted[at - 1]);
  return inverted;
}

static void put_lanes(Patterns *rows, int first, int place, BlockSim *sim, Literal literal) {
  for (int value = LOGIC_0; value <= LOGIC_1; value++) {
    Lanes lanes = block_sim_true(sim, literal ^ !value);
    for (int lane = -1; (lane = bits_next(lanes.word, BLOCK_WORDS, lane + 1)) >= 0;)
      bits_set(patterns_plane(rows, first + lane, value), place);
  }
}

Contents shift_contents(void *owner, const Context *context, const Patterns *patterns) {
  const Chains *chains = context->chains;
  int places = chains->start[chains->count];
  Contents contents = {patterns_create(owner, places), patterns_create(owner, places)};
  patterns_resize(contents.loads, patterns->count);
  patterns_resize(contents.responses, patterns->count);
  BlockSim *sim = block_sim_create(owner, context->model);
  const bool *inverted = find_inversions(sim, context);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    block_sim_load(sim, patterns, first);
    for (int at = 0; at < places; at++) {
      put_lanes(contents.loads, first, at, sim,
                model_loaded(context->model, chains->cells[at]) ^ inverted[at]);
      put_lanes(contents.responses, first, at, sim,
                model_captured(context->model, chains->cells[at]) ^ inverted[at]);
    }
  }
  mem_free(sim);
  return contents;
}

static ptrdiff_t stream_of(const ShiftMeter *meter, int chain) {
  return meter->context.chains->start[chain] + (ptrdiff_t)chain * meter->cycles;
}

/* An input that no constraint holds is 0, as in the testbench. */
static void start_lane(ShiftMeter *meter, Lane *lane) {
  const Netlist *netlist = meter->context.model->netlist;
  lane->streams = MEM_ARRAY(meter, uint8_t, stream_of(meter, meter->context.chains->count));
  lane->changes = MEM_ARRAY(meter, int64_t, meter->cycles + 1);
  if (!meter->logic)
    return;
  const Model *model = meter->logic->model;
  lane->row = MEM_ARRAY(meter, uint8_t, model->width);
  lane->block = patterns_create(meter, model->width);
  lane->sim = block_sim_create(meter, model);
  for (int input = 0; input < netlist->input_count; input++) {
    uint8_t level =
        procedure_shift_level(meter->context.model->procedure, netlist, input) == LOGIC_1;
    cycle_model_put(model->procedure, netlist, lane->row, input, level, level);
  }
}

static LoadKey key_of_shifting(const ShiftMeter *meter) {
  const Chains *chains = meter->context.chains;
  LoadKey key =
      load_key_add((LoadKey){{0}}, chains->start, (size_t)(chains->count + 1) * sizeof(int));
  key = load_key_add(key, chains->cells, (size_t)chains->start[chains->count] * sizeof(int));
  return load_key_add(key, meter->lanes->row, (size_t)meter->logic->model->width);
}

ShiftMeter *shift_meter_create(void *owner, const Context *context, const PowerMetric *metric,
                               ShiftMemo *memo) {
  const Netlist *netlist = context->model->netlist;
  power_need_support(metric, netlist);
  if (context->chains->one_at_a_time)
    fail(ERROR_STATE, "E537",
         "%s is for chains that shift together, and group_chains has made others", metric->name);
  ShiftMeter *meter = MEM_NEW(owner, ShiftMeter);
  *meter = (ShiftMeter){*context, chains_longest(context->chains), find_inversions(meter, context),
                        .lanes = MEM_ARRAY(meter, Lane, context->runtime->threads)};
  if (metric->of_cycle != &metric_toggles)
    meter->logic = power_meter_create(meter, cycle_model_create(meter, context->runtime, netlist),
                                      metric->of_cycle);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    start_lane(meter, &meter->lanes[worker]);
  if (meter->logic) {
    meter->peak = drop_peak_create(meter, context->runtime, meter->logic);
    meter->memo = memo;
    meter->key = key_of_shifting(meter);
  }
  return meter;
}

static uint8_t bit_of(Content content, int place) {
  return content.rows ? patterns_get(content.rows, content.row, place) : LOGIC_0;
}

/* A short chain takes 0 before its load. */
static void lay_streams(const ShiftMeter *meter, const Lane *lane, Content held, Content load) {
  const Chains *chains = meter->context.chains;
  for (int chain = 0; chain < chains->count; chain++) {
    uint8_t *stream = lane->streams + stream_of(meter, chain);
    int length = chains_length(chains, chain);
    memset(stream + length, LOGIC_0, (size_t)meter->cycles);
    for (int k = 0; k < length; k++) {
      stream[length - 1 - k] = bit_of(held, chains->start[chain] + k);
      stream[length + meter->cycles - 1 - k] = bit_of(load, chains->start[chain] + k);
    }
  }
}

/* A difference between entries e and e + 1 toggles a cell in each cycle from e - length + 1 to e.
 */
static int64_t most_toggles(const ShiftMeter *meter, const Lane *lane) {
  const Chains *chains = meter->context.chains;
  memset(lane->changes, 0, (size_t)(meter->cycles + 1) * sizeof *lane->changes);
  for (int chain = 0; chain < chains->count; chain++) {
    const uint8_t *stream = lane->streams + stream_of(meter, chain);
    int length = chains_length(chains, chain);
    for (int entry = 0; length > 0 && entry < length + meter->cycles - 1; entry++)
      if (stream[entry] != stream[entry + 1] || stream[entry] == LOGIC_X) {
        lane->changes[max_int(entry - length + 1, 0)]++;
        lane->changes[min_int(entry + 1, meter->cycles)]--;
      }
  }
  int64_t most = 0;
  for (int64_t cycle = 0, toggles = 0; cycle < meter->cycles; cycle++) {
    toggles += lane->changes[cycle];
    most = toggles > most ? toggles : most;
  }
  return most;
}

/* As at a launch, an input's next change counts with the pulse before it. */
static void put_cycle(const ShiftMeter *meter, const Lane *lane, int cycle) {
  const Chains *chains = meter->context.chains;
  const Netlist *netlist = meter->context.model->netlist;
  const Procedure *procedure = meter->logic->model->procedure;
  for (int chain = 0; chain < chains->count; chain++) {
    const uint8_t *entry =
        lane->streams + stream_of(meter, chain) + chains_length(chains, chain) + cycle;
    if (shift_inversions(netlist, chains))
      cycle_model_put(procedure, netlist, lane->row, netlist->scan->ports[chain].scan_in, entry[0],
                      entry[cycle + 1 < meter->cycles]);
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++, entry--)
      cycle_model_put(procedure, netlist, lane->row,
                      netlist_cell_source(netlist, chains->cells[at]),
                      logic_invert_if(entry[-1], meter->inverted[at]),
                      logic_invert_if(entry[0], meter->inverted[at]));
  }
  patterns_append(lane->block, lane->row);
}

/* Simulates the block of cycles that starts at `cycle`. */
static BlockSim *simulate_cycles(const ShiftMeter *meter, const Lane *lane, int cycle) {
  runtime_poll(meter->context.runtime);
  patterns_resize(lane->block, 0);
  while (cycle < meter->cycles && lane->block->count < BLOCK_SIZE)
    put_cycle(meter, lane, cycle++);
  block_sim_load(lane->sim, lane->block, 0);
  return lane->sim;
}

/* Lays the streams of the first lane, which is the calling thread's. */
static LoadKey take_load(const ShiftMeter *meter, Content held, Content load) {
  lay_streams(meter, meter->lanes, held, load);
  return load_key_add(meter->key, meter->lanes->streams,
                      (size_t)stream_of(meter, meter->context.chains->count));
}

/* The worst cycle, if that is at most `most` and no `guess` will do. Otherwise some cycle. */
static int64_t measure_up_to(const ShiftMeter *meter, Content held, Content load, int64_t most,
                             bool guess) {
  LoadKey key = take_load(meter, held, load);
  if (!meter->logic)
    return most_toggles(meter, meter->lanes);
  KnownLoad known = shift_memo_get(meter->memo, key);
  if (known.exact || (guess && known.least > 0))
    return known.least;
  for (int cycle = 0; cycle < meter->cycles && known.least <= most; cycle += BLOCK_SIZE) {
    BlockSim *sim = simulate_cycles(meter, meter->lanes, cycle);
    int64_t own =
        guess ? drop_peak_guess(meter->peak, sim) : drop_peak_up_to(meter->peak, sim, most);
    known.least = own > known.least ? own : known.least;
  }
  known.exact = !guess && known.least <= most;
  shift_memo_put(meter->memo, key, known);
  return known.least;
}

static int64_t worst_cycle(const ShiftMeter *meter, Content held, Content load) {
  return measure_up_to(meter, held, load, NO_LIMIT, false);
}

bool shift_meter_keeps(ShiftMeter *meter, Content held, Content load, int64_t most) {
  return measure_up_to(meter, held, load, most, false) <= most;
}

bool shift_meter_may_keep(ShiftMeter *meter, Content held, Content load, int64_t most) {
  return measure_up_to(meter, held, load, most, true) <= most;
}

/* The loads of the chain test, after a row of 0. */
static Patterns *chain_test_contents(ShiftMeter *meter, ChainTest test) {
  const Chains *chains = meter->context.chains;
  Patterns *rows = patterns_create(meter, chains->start[chains->count]);
  patterns_resize(rows, 1 + chain_test_loads(test, chains));
  for (int row = 0; row < rows->count; row++)
    for (int chain = 0; chain < chains->count; chain++)
      for (int length = chains_length(chains, chain), bit = 0; bit < length; bit++)
        patterns_set(rows, row, chains->start[chain + 1] - 1 - bit,
                     row > 0 && chain_test_bit(test, length, row - 1, bit));
  return rows;
}

int64_t shift_meter_chain_test(ShiftMeter *meter, ChainTest test) {
  Patterns *rows = chain_test_contents(meter, test);
  int64_t worst = 0;
  for (int row = 1; row < rows->count; row++) {
    int64_t power = worst_cycle(meter, (Content){rows, row - 1}, (Content){rows, row});
    worst = power > worst ? power : worst;
  }
  mem_free(rows);
  return worst;
}

/* The loads of a test, and its last unload. */
typedef struct {
  const ShiftMeter *meter;
  Contents contents;
  Content first;
  int64_t *worst;
  IntList unknown; /* the rows that the memo lacks */
} Run;

static Content held_before(const Run *run, int row) {
  return row > 0 ? (Content){run->contents.responses, row - 1} : run->first;
}

static Content load_of(const Run *run, int row) {
  return (Content){row < run->contents.loads->count ? run->contents.loads : NULL, row};
}

static void measure_load(void *argument, int index, int worker) {
  const Run *run = argument;
  const ShiftMeter *meter = run->meter;
  const Lane *lane = &meter->lanes[worker];
  int row = run->unknown.items[index];
  lay_streams(meter, lane, held_before(run, row), load_of(run, row));
  int64_t worst = meter->logic ? 0 : most_toggles(meter, lane);
  for (int cycle = 0; meter->logic && cycle < meter->cycles; cycle += BLOCK_SIZE) {
    int64_t own = drop_peak_in_job(meter->peak, simulate_cycles(meter, lane, cycle), worker);
    worst = own > worst ? own : worst;
  }
  run->worst[row] = worst;
}

static void measure_loads(ShiftMeter *meter, Run *run, int count) {
  LoadKey *keys = MEM_ARRAY(meter, LoadKey, count);
  for (int row = 0; row < count; row++) {
    runtime_poll(meter->context.runtime);
    if (meter->memo)
      keys[row] = take_load(meter, held_before(run, row), load_of(run, row));
    KnownLoad known = shift_memo_get(meter->memo, keys[row]);
    run->worst[row] = known.least;
    if (!known.exact)
      LIST_PUSH(keys, run->unknown, row);
  }
  runtime_parallel_shown(meter->context.runtime, "shift cycles: load", run->unknown.count,
                         measure_load, run);
  for (int row = 0; row < count; row++)
    shift_memo_put(meter->memo, keys[row], (KnownLoad){run->worst[row], true});
  mem_free(keys);
}

int64_t *shift_meter_run(void *owner, ShiftMeter *meter, const Patterns *patterns, ChainTest test) {
  int count = patterns->count;
  int64_t *worst = MEM_ARRAY(owner, int64_t, count + 1);
  if (count == 0)
    return worst;
  const Patterns *tested = chain_test_contents(meter, test);
  Run run = {meter,
             shift_contents(meter, &meter->context, patterns),
             {tested, tested->count - 1},
             .worst = worst};
  measure_loads(meter, &run, count + 1);
  int64_t testing = shift_meter_chain_test(meter, test);
  worst[0] = testing > worst[0] ? testing : worst[0];
  worst[count - 1] = worst[count] > worst[count - 1] ? worst[count] : worst[count - 1];
  return worst;
}

static void draw_contents(Patterns *rows, double density) {
  Random random = random_stream(0, 0);
  uint8_t value = LOGIC_0;
  for (int row = 0; row < rows->count; row++)
    for (int place = 0; place < rows->width; place++) {
      value ^= random_below(&random, 1 << 20) < density * (1 << 20);
      patterns_set(rows, row, place, value);
    }
}

double shift_meter_density(ShiftMeter *meter, int64_t limit) {
  enum { HALVINGS = 6, LEAST_CYCLES = 64 };
  const Chains *chains = meter->context.chains;
  Patterns *rows = patterns_create(meter, chains->start[chains->count]);
  patterns_resize(rows, 2 + LEAST_CYCLES / max_int(meter->cycles, 1));
  double density = 0.5;
  for (int halving = 2; halving < 2 + HALVINGS; halving++) {
    draw_contents(rows, density);
    int64_t total = 0;
    for (int row = 1; row < rows->count; row++)
      total += worst_cycle(meter, (Content){rows, row - 1}, (Content){rows, row});
    density += (total <= limit * (rows->count - 1) ? 1.0 : -1.0) / (1 << halving);
  }
  mem_free(rows);
  return density;
}
