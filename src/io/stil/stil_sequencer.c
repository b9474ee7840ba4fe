/* Finds the patterns in a stream of tester cycles: a load, some capture cycles, an unload. */
#include "stil_reader.h"

#include <string.h>

enum { NO_CHAIN = -1 };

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
  Application *application;
  int *chain_from; /* for each input, and */
  int *chain_to;   /* for each output: its chain, or NO_CHAIN */
  StilTests tests;

  /* The scan operation under way. */
  bool scanning;
  int64_t scan_call;
  Place scan_place;
  int shifts;
  LIST(uint8_t) shifted_in; /* for each shift, a value for each chain */
  int *given;               /* for each chain, how many of those were not padding */

  /* The pattern that was loaded last. */
  int loads;
  Place load_place;
  int odd_chain; /* one whose load is too short or too long, or NO_CHAIN */
  int odd_length;
  uint8_t *load;
  uint8_t *unload;
  int most_cycles;              /* more than two serve only non-scan cells and clock controllers */
  Cycle cycles[MOST_DEPTH + 1]; /* the last may still grow, or prove idle */
  int cycle_count;

  uint8_t *row; /* room for a pattern or a response */
  StilTally unloaded;
  StilTally in_launch;
  StilTally out_of_cycle;
};

static uint8_t *unknowns(void *owner, int count) {
  return memset(MEM_ARRAY(owner, uint8_t, count), LOGIC_X, (size_t)count);
}

static int *no_chains(void *owner, int count) {
  int *chains = MEM_ARRAY(owner, int, count);
  for (int i = 0; i < count; i++)
    chains[i] = NO_CHAIN;
  return chains;
}

StilSequencer *stil_sequencer_create(void *owner, const StilProgram *program,
                                     Application *application) {
  const Netlist *netlist = application->netlist;
  StilSequencer *sequencer = MEM_NEW(owner, StilSequencer);
  Procedure *layout = procedure_create_open(sequencer, netlist, TEST_LOC);
  sequencer->most_cycles =
      netlist->non_scan.count + netlist->controllers.count > 0 ? MOST_DEPTH : 2;
  layout->early_cycles = sequencer->most_cycles - 2;
  sequencer->tests.layout = layout;
  int width = procedure_width(sequencer->tests.layout);
  sequencer->program = program;
  sequencer->netlist = netlist;
  sequencer->application = application;
  sequencer->odd_chain = NO_CHAIN;
  sequencer->chain_from = no_chains(sequencer, netlist->input_count);
  sequencer->chain_to = no_chains(sequencer, netlist->output_count);
  for (int chain = 0; chain < application->chains->count; chain++) {
    sequencer->chain_from[application->ins.items[chain].port] = chain;
    sequencer->chain_to[application->outs.items[chain].port] = chain;
  }
  sequencer->tests.patterns = patterns_create(sequencer, width);
  sequencer->tests.responses = patterns_create(sequencer, response_width(netlist));
  sequencer->given = MEM_ARRAY(sequencer, int, application->chains->count);
  sequencer->load = unknowns(sequencer, netlist->cell_count);
  sequencer->unload = unknowns(sequencer, netlist->cell_count);
  sequencer->row = unknowns(sequencer, max_int(width, response_width(netlist)));
  for (int i = 0; i <= sequencer->most_cycles; i++) {
    sequencer->cycles[i].inputs = unknowns(sequencer, netlist->input_count);
    sequencer->cycles[i].outputs = unknowns(sequencer, netlist->output_count);
  }
  return sequencer;
}

static int count_known(const uint8_t *values, int count) {
  int known = 0;
  for (int i = 0; i < count; i++)
    known += values[i] != LOGIC_X;
  return known;
}

static void drop_outputs(const StilSequencer *sequencer, const Cycle *cycle, StilTally *tally) {
  stil_tally(tally, count_known(cycle->outputs, sequencer->netlist->output_count), cycle->place);
  memset(cycle->outputs, LOGIC_X, (size_t)sequencer->netlist->output_count);
}

static void expect(const StilSequencer *sequencer, uint8_t *slot, const StilStrobe *strobe,
                   Place place) {
  if (*slot != LOGIC_X && *slot != strobe->value)
    stil_fail(place, "E184", "\"%s\" is expected to be both high and low, with no pulse in between",
              sequencer->netlist->outputs[strobe->output].name);
  *slot = strobe->value;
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
              most + 1, sequencer->load_place.line, most);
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
      expect(sequencer, &cycle->outputs[strobe->output], strobe, vector->place);
  }
  if (pulses_reset) /* they were strobed while it was still off */
    drop_outputs(sequencer, cycle, &sequencer->out_of_cycle);
}

static bool is_own_chain_test(StilSequencer *sequencer) {
  Application *application = sequencer->application;
  size_t cells = (size_t)sequencer->netlist->cell_count;
  for (ChainTest test = CHAIN_TEST_0011; test <= CHAIN_TEST_UNIFORM; test++) {
    application->chain_test = test;
    application_select_chain_test(application, sequencer->loads - 1);
    if (sequencer->loads <= chain_test_loads(test, application->chains) &&
        memcmp(sequencer->load, application->load, cells) == 0 &&
        memcmp(sequencer->unload, application->unload, cells) == 0)
      return true;
  }
  return false;
}

/* Missing cycles are ones in which no clock pulses, and so change nothing. */
static void append_pattern(StilSequencer *sequencer) {
  const Netlist *netlist = sequencer->netlist;
  const StreamPlace *places = sequencer->application->places;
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
  for (int at = 0; at < netlist->cell_count; at++)
    row[procedure_cell_column(sequencer->tests.layout, places[at].cell)] =
        logic_invert_if(sequencer->load[at], places[at].load_inverted);
  patterns_append(sequencer->tests.patterns, row);

  for (int output = 0; output < netlist->output_count; output++)
    row[output] = count > 0 ? last->outputs[output] : LOGIC_X;
  for (int at = 0; at < netlist->cell_count; at++)
    row[response_of_cell(netlist, places[at].cell)] =
        logic_invert_if(sequencer->unload[at], places[at].unload_inverted);
  patterns_append(sequencer->tests.responses, row);
}

/* Our own chain test is no pattern, unless something in it is wrong for verify_patterns to find. */
static void finish_pattern(StilSequencer *sequencer) {
  const Application *application = sequencer->application;
  int count = sequencer->cycle_count;
  if (count == 0 && (count_known(sequencer->unload, sequencer->netlist->cell_count) == 0 ||
                     is_own_chain_test(sequencer)))
    return;
  if (sequencer->odd_chain != NO_CHAIN)
    stil_fail(sequencer->load_place, "E188",
              "this loads %d values through \"%s\", but its chain has %d cells",
              sequencer->odd_length,
              sequencer->netlist->inputs[application->ins.items[sequencer->odd_chain].port].name,
              application_chain_length(application, sequencer->odd_chain));
  for (int cycle = 0; cycle < count - 1; cycle++)
    drop_outputs(sequencer, &sequencer->cycles[cycle], &sequencer->in_launch);
  sequencer->tests.has_two_cycles |= count >= 2;
  sequencer->tests.has_single_cycle |= count == 1 && sequencer->cycles[0].forcings < 2;
  append_pattern(sequencer);
}

static uint8_t shifted_in(const StilSequencer *sequencer, int shift, int chain) {
  return sequencer->shifted_in
      .items[(int64_t)shift * sequencer->application->chains->count + chain];
}

static void end_scan(StilSequencer *sequencer) {
  const Application *application = sequencer->application;
  finish_pattern(sequencer);
  sequencer->scanning = false;
  sequencer->loads++;
  sequencer->load_place = sequencer->scan_place;
  sequencer->cycle_count = 0;
  sequencer->odd_chain = NO_CHAIN;
  memset(sequencer->unload, LOGIC_X, (size_t)sequencer->netlist->cell_count);
  for (int chain = 0; chain < application->chains->count; chain++) {
    int length = application_chain_length(application, chain);
    int given = sequencer->given[chain] > 0 ? sequencer->given[chain] : sequencer->shifts;
    if (given < length || given > application->shift_count || sequencer->shifts < length) {
      sequencer->odd_chain = chain;
      sequencer->odd_length = given;
    }
    for (int bit = 0, shift = sequencer->shifts - length; bit < length; bit++, shift++)
      sequencer->load[application->chains->start[chain] + bit] =
          shift < 0 ? LOGIC_X : shifted_in(sequencer, shift, chain);
  }
}

/* What comes out after the chain's own cells is what went in, and is checked here and now. */
static void expect_scan_out(StilSequencer *sequencer, const StilStrobe *strobe, int shifts,
                            Place place) {
  const Application *application = sequencer->application;
  int chain = sequencer->chain_to[strobe->output];
  if (chain == NO_CHAIN) {
    stil_tally(&sequencer->out_of_cycle, 1, place);
    return;
  }
  int start = application->chains->start[chain];
  int excess = shifts - application_chain_length(application, chain);
  const StreamPlace *last = &application->places[start];
  uint8_t flushed = excess < 0 ? LOGIC_X
                               : logic_invert_if(shifted_in(sequencer, excess, chain),
                                                 last->load_inverted != last->unload_inverted);
  if (excess < 0 && sequencer->loads > 0)
    expect(sequencer, &sequencer->unload[start + shifts], strobe, place);
  else if (flushed == LOGIC_X)
    stil_tally(&sequencer->unloaded, 1, place);
  else if (flushed != strobe->value)
    stil_fail(place, "E189",
              "after %d shifts \"%s\" is expected to differ from what was shifted into its chain",
              shifts, sequencer->netlist->outputs[strobe->output].name);
}

/* An idle cycle just before the first shift may strobe the first bit of each chain. */
static void begin_scan(StilSequencer *sequencer, const StilVector *vector) {
  const Application *application = sequencer->application;
  const Cycle *idle = idle_cycle(sequencer);
  for (int chain = 0; chain < application->chains->count; chain++) {
    int output = application->outs.items[chain].port;
    sequencer->given[chain] = 0;
    if (idle && idle->outputs[output] != LOGIC_X) {
      expect_scan_out(sequencer, &(StilStrobe){output, idle->outputs[output], false}, 0,
                      idle->place);
      idle->outputs[output] = LOGIC_X;
    }
  }
  close_cycle(sequencer);
  sequencer->scanning = true;
  sequencer->scan_place = vector->place;
  sequencer->shifts = sequencer->shifted_in.count = 0;
}

/* The first input that keeps a vector from shifting the chains, or NULL. */
static const Port *shift_obstacle(const StilSequencer *sequencer, const StilVector *vector) {
  for (int input = 0; input < sequencer->netlist->input_count; input++) {
    const Port *port = &sequencer->netlist->inputs[input];
    bool controls = port->role != ROLE_DATA && port->role != ROLE_SCAN_IN;
    if ((controls && vector->levels[input] != port->shift_value) ||
        vector->pulsed[input] != (port->role == ROLE_CLOCK))
      return port;
  }
  return NULL;
}

/* Outside a Shift block, a capture with scan enable on differs from a shift in taking more from the
 * pattern than scan data. */
static bool is_scan_vector(const StilSequencer *sequencer, const StilVector *vector) {
  if (vector->in_shift)
    return true;
  bool takes_scan_data = false;
  for (int input = 0; input < sequencer->netlist->input_count; input++)
    if (vector->sources[input] != SOURCE_ROUTINE) {
      if (sequencer->chain_from[input] == NO_CHAIN)
        return false;
      takes_scan_data = true;
    }
  return takes_scan_data && !shift_obstacle(sequencer, vector);
}

static void add_scan_vector(StilSequencer *sequencer, const StilVector *vector) {
  const Application *application = sequencer->application;
  const Port *obstacle = vector->has_pulse ? shift_obstacle(sequencer, vector) : NULL;
  if (obstacle && obstacle->role == ROLE_CLOCK)
    stil_fail(vector->place, "E190",
              "the chains do not shift here: the clock \"%s\" must pulse, from %d", obstacle->name,
              obstacle->shift_value);
  if (obstacle)
    stil_fail(vector->place, "E191",
              "the chains do not shift here: \"%s\" must stay at %d; see set_dft_signal",
              obstacle->name, obstacle->shift_value);
  if (!sequencer->scanning)
    begin_scan(sequencer, vector);
  sequencer->scan_call = vector->call;
  for (int chain = 0; chain < application->chains->count; chain++) {
    int input = application->ins.items[chain].port;
    sequencer->given[chain] += vector->sources[input] == SOURCE_PATTERN;
    if (vector->has_pulse)
      LIST_PUSH(sequencer, sequencer->shifted_in, vector->levels[input]);
  }
  for (int i = 0; i < vector->strobe_count; i++)
    expect_scan_out(sequencer, &vector->strobes[i],
                    sequencer->shifts + vector->strobes[i].after_pulse, vector->place);
  sequencer->shifts += vector->has_pulse;
}

static void add_vector(void *context, const StilVector *vector) {
  StilSequencer *sequencer = context;
  bool scans = is_scan_vector(sequencer, vector);
  bool next_load = vector->call != sequencer->scan_call &&
                   sequencer->shifts >= sequencer->application->shift_count;
  if (sequencer->scanning && (!scans || next_load))
    end_scan(sequencer);
  if (scans)
    add_scan_vector(sequencer, vector);
  else if (sequencer->loads > 0)
    add_capture_vector(sequencer, vector);
  else
    stil_tally(&sequencer->unloaded, vector->strobe_count, vector->place);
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
  if (sequencer->scanning)
    end_scan(sequencer);
  if (sequencer->loads == 0 && sequencer->netlist->scan)
    file_fail(program->lexer->file, "E192",
              "the file never loads the scan chains in a Shift block");
  close_cycle(sequencer);
  finish_pattern(sequencer);
  stil_warn(program, &sequencer->unloaded,
            "expected values that are not compared, since no load decides them");
  stil_warn(program, &sequencer->in_launch,
            "expected outputs that are not compared, being strobed in a launch cycle");
  stil_warn(program, &sequencer->out_of_cycle,
            "expected outputs that are not compared, being strobed neither just before a capture "
            "clock nor in an unload");
  return &sequencer->tests;
}
