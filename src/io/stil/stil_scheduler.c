/* Finds the patterns in the tester cycles of chains that are selected one at a time. */
#include "stil_reader.h"

#include <string.h>

enum { NO_CHAIN = -1, NO_ROW = -1 };

struct StilScheduler {
  const StilProgram *program;
  const Application *application;
  const TesterPorts *tester;
  const Netlist *design;
  StilTests tests;

  uint8_t *loaded; /* for each place: what went in at the scan input; X once its chain is clocked */
  int *clocked_by; /* for each chain: the pattern whose response it holds, or NO_ROW */
  int shifting;    /* the chain whose load is under way, or NO_CHAIN */
  int shifts;

  bool launched;
  uint8_t *row; /* of the pattern at hand */
  uint8_t *pulses;
};

StilScheduler *stil_scheduler_create(void *owner, const StilProgram *program,
                                     const TesterPorts *tester, const Netlist *design) {
  StilScheduler *scheduler = MEM_NEW(owner, StilScheduler);
  int chains = tester->chains->count;
  const Procedure *layout = procedure_create_open(scheduler, design, TEST_LOC);
  int width = procedure_width(layout);
  *scheduler = (StilScheduler){program,
                               program->application,
                               tester,
                               design,
                               .tests = {layout, patterns_create(scheduler, width),
                                         patterns_create(scheduler, response_width(design)),
                                         .pulses = patterns_create(scheduler, 2 * chains)},
                               .loaded = memset(MEM_ARRAY(scheduler, uint8_t, design->cell_count),
                                                LOGIC_X, (size_t)design->cell_count),
                               .clocked_by = MEM_ARRAY(scheduler, int, chains),
                               .shifting = NO_CHAIN,
                               .row = MEM_ARRAY(scheduler, uint8_t, width),
                               .pulses = MEM_ARRAY(scheduler, uint8_t, 2 * (int64_t)chains)};
  for (int chain = 0; chain < chains; chain++)
    scheduler->clocked_by[chain] = NO_ROW;
  return scheduler;
}

static bool selects(const StilScheduler *scheduler, const StilVector *vector, int chain) {
  return vector->levels[scheduler->tester->first_select + chain] == LOGIC_0;
}

static void need_whole_load(const StilScheduler *scheduler, Place place) {
  if (scheduler->shifting != NO_CHAIN)
    stil_fail(place, "E444", "chain %d has had only %d of its %d shifts", scheduler->shifting,
              scheduler->shifts,
              application_chain_length(scheduler->application, scheduler->shifting));
}

static int shifted_chain(const StilScheduler *scheduler, const StilVector *vector) {
  int count = 0;
  int found = NO_CHAIN;
  for (int chain = 0; chain < scheduler->tester->chains->count; chain++)
    if (selects(scheduler, vector, chain) && count++ == 0)
      found = chain;
  const Port *inputs = scheduler->tester->ports->inputs;
  bool shifts = count == 1;
  for (int input = 0; input < scheduler->tester->first_select; input++)
    shifts &= vector->pulsed[input] == (inputs[input].role == ROLE_CLOCK) &&
              (inputs[input].role == ROLE_DATA || inputs[input].role == ROLE_SCAN_IN ||
               vector->levels[input] == inputs[input].shift_value);
  if (!shifts)
    stil_fail(vector->place, "E445",
              "a shift must select one chain and pulse every clock, with the test "
              "signals at their levels");
  return found;
}

/* A chain that no pattern has clocked must give back what went in. */
static void expect_unload(StilScheduler *scheduler, int at, uint8_t value, Place place) {
  const StreamPlace *cell = &scheduler->application->places[at];
  int row = scheduler->clocked_by[scheduler->shifting];
  uint8_t held =
      logic_invert_if(scheduler->loaded[at], cell->load_inverted != cell->unload_inverted);
  if (row != NO_ROW)
    patterns_set(scheduler->tests.responses, row, response_of_cell(scheduler->design, cell->cell),
                 logic_invert_if(value, cell->unload_inverted));
  else if ((held ^ value) == 1)
    stil_fail(place, "E446",
              "%s is expected to differ from its load, although no pattern has clocked it",
              scheduler->design->cells[cell->cell].name);
}

static void add_shift(StilScheduler *scheduler, const StilVector *vector) {
  const Application *application = scheduler->application;
  int chain = shifted_chain(scheduler, vector);
  if (chain != scheduler->shifting) {
    need_whole_load(scheduler, vector->place);
    scheduler->shifting = chain;
    scheduler->shifts = 0;
  }
  int at = application->chains->start[chain] + scheduler->shifts;
  for (int i = 0; i < vector->strobe_count; i++)
    if (vector->strobes[i].output == application->outs.items[chain].port)
      expect_unload(scheduler, at, vector->strobes[i].value, vector->place);
  scheduler->loaded[at] = vector->levels[application->ins.items[chain].port];
  if (++scheduler->shifts == application_chain_length(application, chain)) {
    scheduler->clocked_by[chain] = NO_ROW;
    scheduler->shifting = NO_CHAIN;
  }
}

/* A clock that only the hardware has counts through the chains' pulses. */
static void take_inputs(const StilScheduler *scheduler, const StilVector *vector, Pulse pulse) {
  const Netlist *design = scheduler->design;
  uint8_t *inputs = &scheduler->row[procedure_input_column(scheduler->tests.layout, 0, pulse)];
  for (int input = 0; input < design->input_count; input++)
    inputs[input] =
        design->inputs[input].role == ROLE_CLOCK ? vector->pulsed[input] : vector->levels[input];
  for (int chain = 0; chain < scheduler->tester->chains->count; chain++)
    scheduler->pulses[2 * chain + (int)pulse] =
        selects(scheduler, vector, chain) && (vector->has_pulse || design->clocking);
}

static void add_pattern(StilScheduler *scheduler, const StilVector *vector) {
  const Application *application = scheduler->application;
  StilTests *tests = &scheduler->tests;
  if (!scheduler->launched)
    take_inputs(scheduler, vector, PULSE_LAUNCH);
  take_inputs(scheduler, vector, PULSE_CAPTURE);
  *(scheduler->launched ? &tests->has_two_cycles : &tests->has_single_cycle) = true;
  scheduler->launched = false;
  for (int at = 0; at < scheduler->design->cell_count; at++)
    scheduler->row[procedure_cell_column(tests->layout, application->places[at].cell)] =
        logic_invert_if(scheduler->loaded[at], application->places[at].load_inverted);
  int row = patterns_append(tests->patterns, scheduler->row);
  patterns_append(tests->pulses, scheduler->pulses);
  patterns_resize(tests->responses, row + 1);
  for (int i = 0; i < vector->strobe_count; i++)
    if (vector->strobes[i].output < scheduler->design->output_count)
      patterns_set(tests->responses, row, vector->strobes[i].output, vector->strobes[i].value);
  for (int chain = 0; chain < application->chains->count; chain++) {
    if (scheduler->clocked_by[chain] != NO_ROW)
      stil_fail(vector->place, "E447", "chain %d still holds the response to an earlier pattern",
                chain);
    if (scheduler->pulses[2 * chain + PULSE_LAUNCH] || scheduler->pulses[2 * chain + PULSE_CAPTURE])
      scheduler->clocked_by[chain] = row;
  }
}

/* Launch and capture cycles differ only in their timing. Set-up cycles take nothing from a pattern.
 */
static void add_vector(void *context, const StilVector *vector) {
  StilScheduler *scheduler = context;
  if (vector->in_shift) {
    add_shift(scheduler, vector);
    return;
  }
  if (!memchr(vector->sources, SOURCE_PATTERN, (size_t)scheduler->tester->ports->input_count))
    return;
  need_whole_load(scheduler, vector->place);
  if (scheduler->launched || !strstr(vector->table, "launch")) {
    add_pattern(scheduler, vector);
    return;
  }
  take_inputs(scheduler, vector, PULSE_LAUNCH);
  scheduler->launched = true;
}

StilSink stil_scheduler_sink(StilScheduler *scheduler) {
  return (StilSink){add_vector, scheduler};
}

const StilTests *stil_scheduler_finish(StilScheduler *scheduler) {
  need_whole_load(scheduler, scheduler->program->lexer->place);
  return &scheduler->tests;
}
