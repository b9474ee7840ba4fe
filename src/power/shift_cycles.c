#include "lcpsh/power/shift_cycles.h"

#include "grid/drop_peak.h"
#include "shift_streams.h"

#include "lcpsh/power/cycle_meter.h"
#include "lcpsh/power/shift_power.h"

/* What one thread needs. */
typedef struct {
  ShiftStreams *streams;
  uint8_t *row;
  Patterns *block;
  BlockSim *sim;
} Lane;

struct ShiftMeter {
  Context context;
  int cycles;
  Content start;           /* what a codec's chain test leaves */
  const PowerMeter *logic; /* NULL if only the cells count */
  Lane *lanes;
  DropPeak *peak; /* these three go with `logic` */
  ShiftMemo *memo;
  LoadKey key; /* of the chains, and the inputs' levels */
};

/* An input that no constraint holds is 0, as in the testbench. */
static void start_lane(ShiftMeter *meter, Lane *lane) {
  const Netlist *netlist = meter->context.model->netlist;
  lane->streams = shift_streams_create(meter, &meter->context);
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
  *meter = (ShiftMeter){*context, procedure_shifts(context->model->procedure, context->chains),
                        .lanes = MEM_ARRAY(meter, Lane, context->runtime->threads)};
  if (metric->of_cycle != &metric_toggles)
    meter->logic = power_meter_create(meter, cycle_model_create(meter, context->runtime, netlist),
                                      metric->of_cycle);
  for (int worker = 0; worker < context->runtime->threads; worker++)
    start_lane(meter, &meter->lanes[worker]);
  if (context->model->procedure->codec) {
    Contents test = shift_streams_chain_test(meter, meter->lanes->streams, CHAIN_TEST_UNIFORM);
    meter->start = (Content){test.responses, test.loads->count};
  }
  if (meter->logic) {
    meter->peak = drop_peak_create(meter, context->runtime, meter->logic);
    meter->memo = memo;
    meter->key = key_of_shifting(meter);
  }
  return meter;
}

static void lay_streams(const ShiftMeter *meter, const Lane *lane, Content held, Content load) {
  shift_streams_lay(lane->streams, held.rows ? held : meter->start, load);
}

static int64_t most_toggles(const ShiftMeter *meter, const Lane *lane) {
  const int64_t *toggles = shift_streams_toggles(lane->streams);
  int64_t most = 0;
  for (int cycle = 0; cycle < meter->cycles; cycle++)
    most = toggles[cycle] > most ? toggles[cycle] : most;
  return most;
}

const int64_t *shift_meter_toggles(ShiftMeter *meter, Content held, Content load) {
  lay_streams(meter, meter->lanes, held, load);
  return shift_streams_toggles(meter->lanes->streams);
}

static void put_codec_cycle(const ShiftMeter *meter, const Lane *lane, int cycle) {
  const Netlist *netlist = meter->context.model->netlist;
  const Codec *codec = lane->streams->codec;
  for (int input = 0; input < codec_tail_input(codec, 0); input++) {
    const uint8_t *entry = stream_of_codec(lane->streams, input) + cycle;
    int index = input - codec_register_input(codec, 0);
    cycle_model_put(meter->logic->model->procedure, netlist, lane->row,
                    index < 0 ? codec->channels.items[input]
                              : netlist_source_count(netlist) + index,
                    entry[0], entry[1]);
  }
}

/* As at a launch, an input's next change counts with the pulse before it. */
static void put_cycle(const ShiftMeter *meter, const Lane *lane, int cycle) {
  const Chains *chains = meter->context.chains;
  const Netlist *netlist = meter->context.model->netlist;
  const Procedure *procedure = meter->logic->model->procedure;
  const ShiftStreams *streams = lane->streams;
  if (streams->codec)
    put_codec_cycle(meter, lane, cycle);
  for (int chain = 0; chain < chains->count; chain++) {
    const uint8_t *entry = stream_of_chain(streams, chain) + chains_length(chains, chain) + cycle;
    if (!streams->codec && shift_inversions(netlist, chains))
      cycle_model_put(procedure, netlist, lane->row, netlist->scan->ports[chain].scan_in, entry[0],
                      entry[cycle + 1 < meter->cycles]);
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++, entry--)
      cycle_model_put(procedure, netlist, lane->row,
                      netlist_cell_source(netlist, chains->cells[at]),
                      logic_invert_if(entry[-1], streams->inverted[at]),
                      logic_invert_if(entry[0], streams->inverted[at]));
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
  const ShiftStreams *streams = meter->lanes->streams;
  return load_key_add(meter->key, streams->bits, (size_t)streams->size);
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

int64_t shift_meter_chain_test(ShiftMeter *meter, ChainTest test) {
  Contents rows = shift_streams_chain_test(meter, meter->lanes->streams, test);
  int64_t worst = 0;
  for (int row = 0; row < rows.loads->count; row++) {
    int64_t power = worst_cycle(meter, (Content){rows.responses, row}, (Content){rows.loads, row});
    worst = power > worst ? power : worst;
  }
  mem_free(rows.loads);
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
  const Patterns *tested = shift_streams_chain_test(meter, meter->lanes->streams, test).responses;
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
