#include "lcpsh/power/cycle_meter.h"
#include "lcpsh/power/power.h"

#include <inttypes.h>
#include <string.h>

struct CycleMeter {
  const FunctionalJob *job;
  const Procedure *procedure;
  FunctionalResult *result;
  BlockSim *sim;
  VectorSim *stepper; /* made at first use */
  ModuleTally *tally;
  Patterns *block; /* a pattern for each cycle that waits to be measured */
  int64_t times[BLOCK_SIZE];
  int64_t peak;
  uint8_t *row;
  uint8_t *last; /* sample */
  int64_t last_time;
  bool has_last;
  bool saw_unknown; /* since then */
};

uint8_t mission_value(const Port *input) {
  switch (input->role) {
  case ROLE_CLOCK:
    return LOGIC_1;
  case ROLE_RESET:
    return input->shift_value;
  case ROLE_SCAN_ENABLE:
  case ROLE_TEST_MODE:
    return !input->shift_value;
  default:
    return LOGIC_X;
  }
}

static Model *free_model(void *owner, const Runtime *runtime, const Netlist *netlist,
                         TestKind kind) {
  Procedure *procedure = procedure_create(owner, netlist);
  procedure->kind = kind;
  procedure->pi_changes = true;
  procedure->codec = NULL;
  procedure->domains = NULL;
  procedure->exceptions = NULL;
  memset(procedure->input_mode, INPUT_FREE, (size_t)netlist->input_count);
  return model_build(owner, runtime, netlist, procedure);
}

static void *grown_copy(void *owner, const void *items, int count, int64_t room, size_t size) {
  return mem_resize(mem_copy(owner, items, count, size), room, size);
}

/* The cell that stands for a codec's register, without its data. One that the design has as X gets
 * a gate that nothing reads. */
static ScanCell register_cell(Netlist *netlist, const Netlist *design, int index) {
  int own = netlist_codec(design)->registers.items[index].non_scan;
  ScanCell cell = {"", .state = own == NO_REGISTER ? netlist->gate_count++
                                                   : design->non_scan.items[own].state};
  netlist->kind[cell.state] = GATE_STATE;
  if (own == NO_REGISTER)
    netlist->fanin_start[cell.state + 1] = netlist->fanin_start[cell.state];
  return cell;
}

/* The same nets, but each cell takes its next value from a new input, so that a pattern can say
 * what both frames hold. That is the truth of a dump, whatever clocks and resets did between. */
static const Netlist *with_loaded_cells(void *owner, const Netlist *design) {
  const Codec *codec = netlist_codec(design);
  int registers = codec ? codec->registers.count : 0;
  int cells = design->cell_count + registers;
  int pins = design->fanin_start[design->gate_count];
  int64_t gates = design->gate_count + 3 * (int64_t)cells;
  Netlist *netlist = MEM_NEW(owner, Netlist);
  *netlist = (Netlist){
      .name = design->name,
      .gate_count = design->gate_count,
      .kind = grown_copy(netlist, design->kind, design->gate_count, gates, 1),
      .fanin_start =
          grown_copy(netlist, design->fanin_start, design->gate_count + 1, gates + 1, sizeof(int)),
      .fanin = grown_copy(netlist, design->fanin, pins, (int64_t)pins + cells, sizeof(int)),
      .net_count = design->net_count,
      .nets = design->nets,
      .clock_nets = design->clock_nets,
      .drop = design->drop,
      .input_count = design->input_count,
      .inputs = grown_copy(netlist, design->inputs, design->input_count,
                           netlist_source_count(design) + registers, sizeof(Port)),
      .cell_count = cells,
      .cells = MEM_ARRAY(netlist, ScanCell, cells),
      .module_count = design->module_count,
      .modules = design->modules};
  for (int input = 0; input < design->input_count; input++)
    netlist->inputs[input].role = ROLE_DATA;
  for (int cell = 0; cell < cells; cell++) {
    ScanCell own = cell < design->cell_count
                       ? design->cells[cell]
                       : register_cell(netlist, design, cell - design->cell_count);
    int input = netlist->gate_count++;
    int sink = netlist->gate_count++;
    netlist->kind[input] = GATE_INPUT;
    netlist->kind[sink] = GATE_SINK;
    netlist->fanin_start[sink] = pins;
    netlist->fanin[pins++] = input;
    netlist->fanin_start[sink + 1] = pins;
    netlist->inputs[netlist->input_count++] = (Port){.name = own.name, .gate = input};
    netlist->cells[cell] = (ScanCell){.name = own.name, .state = own.state, .data = sink};
  }
  return netlist;
}

const Model *cycle_model_create(void *owner, const Runtime *runtime, const Netlist *netlist) {
  return free_model(owner, runtime, with_loaded_cells(owner, netlist), TEST_LOC);
}

void cycle_model_put(const Procedure *procedure, const Netlist *netlist, uint8_t *row, int source,
                     uint8_t first, uint8_t second) {
  if (source >= netlist->input_count) {
    row[procedure_cell_column(procedure, source - netlist->input_count)] = first;
    row[source] = second;
    return;
  }
  bool pulses = netlist->inputs[source].role == ROLE_CLOCK;
  row[source] = pulses ? LOGIC_1 : first;
  row[procedure_input_column(procedure, source, PULSE_CAPTURE)] = pulses ? LOGIC_1 : second;
}

CycleMeter *cycle_meter_create(void *owner, const FunctionalJob *job) {
  FunctionalResult *result = MEM_NEW(owner, FunctionalResult);
  CycleMeter *meter = MEM_NEW(result, CycleMeter);
  const Model *model = cycle_model_create(meter, job->runtime, job->netlist);
  meter->job = job;
  meter->procedure = model->procedure;
  meter->result = result;
  meter->sim = block_sim_create(meter, model);
  meter->tally =
      module_tally_create(result, power_meter_create(meter, model, job->metric), job->depth);
  meter->block = patterns_create(meter, model->width);
  meter->peak = -1;
  meter->row = MEM_ARRAY(meter, uint8_t, model->width);
  meter->last = MEM_ARRAY(meter, uint8_t, netlist_source_count(job->netlist));
  return meter;
}

static void measure_block(CycleMeter *meter) {
  FunctionalResult *result = meter->result;
  int64_t power[BLOCK_SIZE];
  int lanes = block_sim_load(meter->sim, meter->block, 0);
  module_tally_add(meter->tally, meter->sim, lanes, power);
  for (int lane = 0; lane < lanes; lane++) {
    if (power[lane] > meter->peak) {
      meter->peak = power[lane];
      result->peak_time = meter->times[lane];
    }
    if (meter->job->keep_cycles)
      LIST_PUSH(result, result->power, power[lane]);
  }
  result->cycles += lanes;
  patterns_resize(meter->block, 0);
  runtime_progress(meter->job->runtime, "functional power: %" PRId64 " cycles", result->cycles);
}

static void note_unknown(CycleMeter *meter, const char *name) {
  meter->result->unknown_name = name;
  meter->saw_unknown = true;
}

static void add_cycle(CycleMeter *meter, const uint8_t *sample) {
  const Netlist *netlist = meter->job->netlist;
  const Procedure *procedure = meter->procedure;
  int inputs = netlist->input_count;
  for (int source = 0; source < inputs + netlist->cell_count; source++) {
    uint8_t first = meter->last[source];
    uint8_t second = sample[source];
    if (first == LOGIC_X || second == LOGIC_X) {
      first = second = first == LOGIC_1 || second == LOGIC_1;
      note_unknown(meter, source < inputs ? netlist->inputs[source].name
                                          : netlist->cells[source - inputs].name);
    }
    cycle_model_put(procedure, netlist, meter->row, source, first, second);
  }
  meter->result->unknown_cycles += meter->saw_unknown;
  meter->times[patterns_append(meter->block, meter->row)] = meter->last_time;
  if (meter->block->count == BLOCK_SIZE)
    measure_block(meter);
}

void cycle_meter_add(CycleMeter *meter, const uint8_t *sample, int64_t time) {
  if (meter->has_last)
    add_cycle(meter, sample);
  memcpy(meter->last, sample, (size_t)netlist_source_count(meter->job->netlist));
  meter->last_time = time;
  meter->has_last = true;
  meter->saw_unknown = false;
}

void cycle_meter_break(CycleMeter *meter) {
  meter->has_last = false;
}

FunctionalResult *cycle_meter_finish(CycleMeter *meter) {
  FunctionalResult *result = meter->result;
  if (meter->block->count > 0)
    measure_block(meter);
  result->modules = module_tally_finish(meter->tally);
  mem_free(meter);
  return result;
}

void cycle_meter_step(CycleMeter *meter, uint8_t *sample) {
  const Netlist *netlist = meter->job->netlist;
  if (!meter->stepper) {
    const Model *model = free_model(meter, meter->job->runtime, netlist, TEST_STUCK);
    meter->stepper = vector_sim_create(meter, model, model_detection_size(model), NULL);
    vector_sim_load(meter->stepper, NULL);
  }
  VectorSim *stepper = meter->stepper;
  for (int input = 0; input < netlist->input_count; input++)
    vector_sim_set(stepper, input, sample[input]);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    vector_sim_set(stepper, procedure_cell_column(stepper->model->procedure, cell),
                   sample[netlist_cell_source(netlist, cell)]);
  vector_sim_settle(stepper);
  vector_sim_forget(stepper);
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    uint8_t next = vector_sim_value(stepper, model_captured(stepper->model, cell));
    if (next == LOGIC_X)
      note_unknown(meter, netlist->cells[cell].name);
    else
      sample[netlist_cell_source(netlist, cell)] = next;
  }
}
