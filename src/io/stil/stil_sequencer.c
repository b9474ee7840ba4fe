/* Finds the patterns in a stream of tester cycles: a load, some capture cycles, an unload. */
#include "stil_scanner.h"

#include <string.h>

/* Vectors that keep the same inputs, up to and including the first that pulses. */
typedef struct {
  Place place;
  uint8_t *inputs; /* as in a pattern's columns */
  uint8_t *outputs;
  bool pulsed;
  bool measured; /* without chains, that ends a pattern */
  int forcings;  /* the calls that took inputs from the pattern, and not from a procedure */
  int64_t last_forcing;
} Cycle;

struct StilSequencer {
  const StilProgram *program;
  const Netlist *netlist;
  StilScanner *scanner;
  StilTests tests;

  /* The pattern that was loaded last. */
  int most_cycles;              /* more than two serve only non-scan cells and clock controllers */
  Cycle cycles[MOST_DEPTH + 1]; /* the last may still grow, or prove idle */
  int cycle_count;

  uint8_t *row;
  uint8_t *response;
  StilTally in_launch;
  StilTally out_of_cycle;
};

StilSequencer *stil_sequencer_create(void *owner, const StilProgram *program,
                                     Application *application) {
  const Netlist *netlist = application->netlist;
  StilSequencer *sequencer = MEM_NEW(owner, StilSequencer);
  Procedure *layout = procedure_create_open(sequencer, netlist, TEST_LOC);
  sequencer->most_cycles =
      netlist->non_scan.count + netlist->controllers.count > 0 ? MOST_DEPTH : 2;
  layout->codec = application->codec;
  layout->early_cycles = sequencer->most_cycles - 2;
  sequencer->tests.layout = layout;
  int width = procedure_width(sequencer->tests.layout);
  sequencer->program = program;
  sequencer->netlist = netlist;
  sequencer->scanner = stil_scanner_create(sequencer, program, application);
  sequencer->tests.patterns = patterns_create(sequencer, width);
  sequencer->tests.responses = patterns_create(sequencer, procedure_expected_width(layout));
  sequencer->row = stil_unknowns(sequencer, width);
  sequencer->response = stil_unknowns(sequencer, procedure_expected_width(layout));
  for (int i = 0; i <= sequencer->most_cycles; i++) {
    sequencer->cycles[i].inputs = stil_unknowns(sequencer, netlist->input_count);
    sequencer->cycles[i].outputs = stil_unknowns(sequencer, netlist->output_count);
  }
  return sequencer;
}

static void drop_outputs(const StilSequencer *sequencer, const Cycle *cycle, StilTally *tally) {
  stil_tally(tally, stil_count_known(cycle->outputs, sequencer->netlist->output_count),
             cycle->place);
  memset(cycle->outputs, LOGIC_X, (size_t)sequencer->netlist->output_count);
}

/* Does the cycle leave every cell as it was after `before`, which may be NULL? */
static bool keeps_state(const StilSequencer *sequencer, const Cycle *cycle, const Cycle *before) {
  for (int input = 0; input < sequencer->netlist->input_count; input++) {
    const Port *port = &sequencer->netlist->inputs[input];
    if (port->role == ROLE_RESET && cycle->inputs[input] != port->shift_value &&
        !(before && cycle->inputs[input] == before->inputs[input]))
      return false;
  }
  return !cycle->pulsed;
}

/* The last cycle, if it only lets a procedure's own levels settle; otherwise NULL. */
static Cycle *idle_cycle(StilSequencer *sequencer) {
  if (sequencer->cycle_count == 0)
    return NULL;
  Cycle *last = &sequencer->cycles[sequencer->cycle_count - 1];
  const Cycle *before = sequencer->cycle_count > 1 ? last - 1 : NULL;
  if (last->measured && !sequencer->netlist->scan)
    return NULL;
  return last->forcings == 0 && keeps_state(sequencer, last, before) ? last : NULL;
}

static void close_cycle(StilSequencer *sequencer) {
  Cycle *cycles = sequencer->cycles;
  const Cycle *idle = idle_cycle(sequencer);
  if (idle) {
    drop_outputs(sequencer, idle, &sequencer->out_of_cycle);
    sequencer->cycle_count--;
  }
  int most = sequencer->most_cycles;
  if (sequencer->cycle_count <= most)
    return;
  if (!keeps_state(sequencer, &cycles[0], NULL))
    stil_fail(cycles[most].place, "E185",
              "this is capture cycle %d after the load at line %ld, but patterns of this design "
              "have at most %d",
              most + 1, sequencer->scanner->load_place.line, most);
  Cycle dead = cycles[0];
  drop_outputs(sequencer, &dead, &sequencer->out_of_cycle);
  memmove(cycles, cycles + 1, (size_t)most * sizeof *cycles);
  cycles[--sequencer->cycle_count] = dead;
}

void stil_check_pulse(const StilProgram *program, const StilVector *vector, int input,
                      bool sets_up) {
  const Port *port = &program->application->netlist->inputs[input];
  if (port->role != ROLE_CLOCK && port->role != ROLE_RESET &&
      !(sets_up && port->role == ROLE_TEST_MODE))
    stil_fail(vector->place, "E186",
              "\"%s\" is pulsed, but is no clock or reset of the design: see set_dft_signal",
              port->name);
  if (vector->levels[input] != port->shift_value)
    stil_fail(vector->place, "E187",
              "\"%s\" does not rest at %d between pulses, as it does in the design: see "
              "set_dft_signal",
              port->name, port->shift_value);
}

/* A pulse on a reset is taken as the reset being on for the cycle. */
static uint8_t column_value(const StilSequencer *sequencer, const StilVector *vector, int input) {
  const Port *port = &sequencer->netlist->inputs[input];
  bool pulsed = vector->pulsed[input];
  if (port->role != ROLE_CLOCK && !pulsed)
    return vector->levels[input];
  stil_check_pulse(sequencer->program, vector, input, false);
  return port->role == ROLE_CLOCK ? pulsed : !port->shift_value;
}

static bool forces_inputs(const StilSequencer *sequencer, const StilVector *vector) {
  const Cycle *last = &sequencer->cycles[max_int(sequencer->cycle_count - 1, 0)];
  bool same_call =
      sequencer->cycle_count > 0 && last->forcings > 0 && last->last_forcing == vector->call;
  for (int input = 0; input < sequencer->netlist->input_count; input++) {
    bool restates_pad = same_call && sequencer->netlist->inputs[input].kind != PORT_PIN &&
                        vector->levels[input] == last->inputs[input];
    if (vector->sources[input] != SOURCE_ROUTINE && !restates_pad)
      return true;
  }
  return false;
}

/* Between pulses at speed, a cycle without one gives slow faults time, so it is kept. */
static bool continues_cycle(const StilSequencer *sequencer, const StilVector *vector) {
  if (sequencer->cycle_count == 0)
    return false;
  const Cycle *last = &sequencer->cycles[sequencer->cycle_count - 1];
  for (int input = 0; input < sequencer->netlist->input_count; input++)
    if (sequencer->netlist->inputs[input].role != ROLE_CLOCK &&
        vector->levels[input] != last->inputs[input])
      return false;
  bool is_gap = sequencer->most_cycles > 2 && sequencer->cycle_count > 1 && last->forcings > 0 &&
                last->last_forcing != vector->call && forces_inputs(sequencer, vector);
  return !last->pulsed && !is_gap;
}

static void add_capture_vector(StilSequencer *sequencer, const StilVector *vector) {
  const Netlist *netlist = sequencer->netlist;
  bool forces = forces_inputs(sequencer, vector);
  sequencer->tests.rests_between |= forces && sequencer->cycle_count > 1 && idle_cycle(sequencer);
  if (!continues_cycle(sequencer, vector)) {
    close_cycle(sequencer);
    Cycle *fresh = &sequencer->cycles[sequencer->cycle_count++];
    fresh->forcings = 0;
    fresh->measured = false;
    memset(fresh->outputs, LOGIC_X, (size_t)netlist->output_count);
    fresh->place = vector->place;
  }
  Cycle *cycle = &sequencer->cycles[sequencer->cycle_count - 1];
  bool pulses_reset = false;
  for (int input = 0; input < netlist->input_count; input++) {
    cycle->inputs[input] = column_value(sequencer, vector, input);

    pulses_reset |= vector->pulsed[input] && netlist->inputs[input].role == ROLE_RESET;
  }
  if (forces) {
    cycle->forcings += cycle->forcings == 0 || cycle->last_forcing != vector->call;
    cycle->last_forcing = vector->call;
  }
  cycle->pulsed = vector->has_pulse;
  cycle->measured |= vector->measures || vector->strobe_count > 0;
  for (int i = 0; i < vector->strobe_count; i++) {
    const StilStrobe *strobe = &vector->strobes[i];
    if (strobe->after_pulse)
      stil_tally(&sequencer->out_of_cycle, 1, vector->place);
    else
      stil_expect_value(sequencer->program, &cycle->outputs[strobe->output], strobe, vector->place);
  }
  if (pulses_reset) /* they were strobed while it was still off */
    drop_outputs(sequencer, cycle, &sequencer->out_of_cycle);
}

/* Missing cycles are ones in which no clock pulses, and so change nothing. */
static void append_pattern(StilSequencer *sequencer) {
  const Netlist *netlist = sequencer->netlist;
  int count = sequencer->cycle_count;
  const Cycle *last = &sequencer->cycles[count > 0 ? count - 1 : 0];
  uint8_t *row = sequencer->row;
  uint8_t *second = &row[procedure_input_column(sequencer->tests.layout, 0, PULSE_CAPTURE)];
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    uint8_t quiet = port->role == ROLE_RESET ? port->shift_value : LOGIC_X;
    if (port->role == ROLE_CLOCK)
      quiet = LOGIC_0;
    second[input] = count > 0 ? last->inputs[input] : quiet;
    row[input] = port->role == ROLE_CLOCK ? quiet : second[input];
    for (int cycle = 0; cycle >= -sequencer->tests.layout->early_cycles; cycle--)
      row[procedure_cycle_column(sequencer->tests.layout, input, cycle)] =
          count - 2 + cycle >= 0 ? sequencer->cycles[count - 2 + cycle].inputs[input] : row[input];
  }
  LIST_PUSH(sequencer, sequencer->tests.cycles, count);
  for (int output = 0; output < netlist->output_count; output++)
    sequencer->response[output] = count > 0 ? last->outputs[output] : LOGIC_X;
  stil_scanner_fit_pattern(sequencer->scanner, sequencer->tests.layout, row, sequencer->response);
  patterns_append(sequencer->tests.patterns, row);
  patterns_append(sequencer->tests.responses, sequencer->response);
}

static void finish_pattern(StilSequencer *sequencer) {
  int count = sequencer->cycle_count;
  if (count == 0 && stil_scanner_check_flush(sequencer->scanner))
    return;
  for (int cycle = 0; cycle < count - 1; cycle++)
    drop_outputs(sequencer, &sequencer->cycles[cycle], &sequencer->in_launch);
  sequencer->tests.has_two_cycles |= count >= 2;
  sequencer->tests.has_single_cycle |= count == 1 && sequencer->cycles[0].forcings < 2;
  append_pattern(sequencer);
}

static void end_scan(StilSequencer *sequencer) {
  finish_pattern(sequencer);
  stil_scanner_end(sequencer->scanner);
  sequencer->cycle_count = 0;
}

/* An idle cycle just before the first shift may strobe the first bit of each scan output. */
static void begin_scan(StilSequencer *sequencer, const StilVector *vector) {
  const ScanStreams *outs = &sequencer->program->application->outs;
  const Cycle *idle = idle_cycle(sequencer);
  stil_scanner_begin(sequencer->scanner, vector->place);
  for (int i = 0; idle && i < outs->count; i++) {
    int output = outs->items[i].port;
    if (idle->outputs[output] != LOGIC_X)
      stil_scanner_expect(sequencer->scanner, &(StilStrobe){output, idle->outputs[output], false},
                          0, idle->place);
    idle->outputs[output] = LOGIC_X;
  }
  close_cycle(sequencer);
}

static void add_vector(void *context, const StilVector *vector) {
  StilSequencer *sequencer = context;
  StilScanner *scanner = sequencer->scanner;
  bool scans = stil_scanner_takes(scanner, vector);
  if (scanner->scanning && (!scans || stil_scanner_is_done(scanner, vector)))
    end_scan(sequencer);
  if (scans && !scanner->scanning)
    begin_scan(sequencer, vector);
  if (scans)
    stil_tally(&sequencer->out_of_cycle, stil_scanner_add(scanner, vector), vector->place);
  else if (scanner->codec && stil_codec_take_vector(scanner->codec, vector))
    stil_tally(&sequencer->out_of_cycle, vector->strobe_count, vector->place);
  else if (scanner->loads > 0)
    add_capture_vector(sequencer, vector);
  else
    stil_tally(&scanner->unloaded, vector->strobe_count, vector->place);
}

/* Without chains, a pattern ends where outputs have been measured and new inputs come. */
static void add_unscanned_vector(void *context, const StilVector *vector) {
  StilSequencer *sequencer = context;
  const Cycle *last = &sequencer->cycles[max_int(sequencer->cycle_count - 1, 0)];
  bool forces = memchr(vector->sources, SOURCE_PATTERN, (size_t)sequencer->netlist->input_count);
  if (sequencer->cycle_count > 0 && last->measured &&
      (forces || !continues_cycle(sequencer, vector))) {
    close_cycle(sequencer);
    finish_pattern(sequencer);
    sequencer->cycle_count = 0;
  }
  add_capture_vector(sequencer, vector);
}

StilSink stil_sequencer_sink(StilSequencer *sequencer) {
  return (StilSink){sequencer->netlist->scan ? add_vector : add_unscanned_vector, sequencer};
}

const StilTests *stil_sequencer_finish(StilSequencer *sequencer) {
  const StilProgram *program = sequencer->program;
  if (sequencer->scanner->scanning)
    end_scan(sequencer);
  if (sequencer->scanner->loads == 0 && sequencer->netlist->scan)
    file_fail(program->lexer->file, "E192",
              "the file never loads the scan chains in a Shift block");
  close_cycle(sequencer);
  finish_pattern(sequencer);
  if (sequencer->scanner->codec)
    stil_codec_finish(sequencer->scanner->codec);
  stil_warn(program, &sequencer->scanner->unloaded,
            "expected values that are not compared, since no load decides them");
  stil_warn(program, &sequencer->in_launch,
            "expected outputs that are not compared, being strobed in a launch cycle");
  stil_warn(program, &sequencer->out_of_cycle,
            "expected outputs that are not compared, being strobed neither just before a capture "
            "clock nor in an unload");
  return &sequencer->tests;
}
