/* Runs STIL statements as a tester would, and makes a vector of each cycle. */
#include "stil_reader.h"

#include "lcpsh/base/order.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* What a signal does. A procedure's changes end with it; a macro's last. */
typedef struct {
  char character; /* NUL until it is assigned */
  char padding;   /* the last that was written out, rather than passed by a call */
  bool fixed;
} SignalState;

/* The data that a call passes to one signal. */
typedef struct {
  const char *data;
  int stride;
  int count;
  int next;             /* negative while a short load is being padded */
  int looked;           /* how many values a % has used */
  int64_t uses_outside; /* the # marks before and after the Shift block */
  int64_t uses_per_shift;
} Argument;

typedef struct {
  const StilInstruction *call; /* NULL for the Pattern block's statement */
  const StilCode *code;
  int next;
  int repeats[MAX_STIL_NESTING]; /* those that each open block has left */
  int depth;
  int shifts;
  Argument *arguments; /* for each signal */
  SignalState *saved_states;
  int saved_table;
} Frame;

struct StilMachine {
  const StilProgram *program;
  StilSink sink;
  SignalState *states;
  int table; /* or NO_NAME */
  Frame frames[MAX_STIL_NESTING];
  int depth;
  int open_shifts;
  bool stopped;
  StilVector vector;
  double *strobe_times;
  StilTally against_fixed;
  StilTally not_logic;
  StilTally staggered;
};

StilMachine *stil_machine_create(void *owner, const StilProgram *program, StilSink sink) {
  const Netlist *netlist = program->application->netlist;
  StilMachine *machine = MEM_NEW(owner, StilMachine);
  machine->program = program;
  machine->sink = sink;
  machine->table = NO_NAME;
  machine->states = MEM_ARRAY(machine, SignalState, program->signals.count);
  machine->strobe_times = MEM_ARRAY(machine, double, netlist->output_count);
  machine->vector.levels = MEM_ARRAY(machine, uint8_t, netlist->input_count);
  machine->vector.pulsed = MEM_ARRAY(machine, bool, netlist->input_count);
  machine->vector.sources = MEM_ARRAY(machine, uint8_t, netlist->input_count);
  machine->vector.strobes = MEM_ARRAY(machine, StilStrobe, netlist->output_count);
  return machine;
}

/* When things happen in a vector. */
typedef struct {
  double last_drive;
  double first_strobe;
  double first_pulse;
  double last_pulse;
  double pulses_end;
  double first_release;
} Timeline;

/* A reset may return to rest once the cycle's work is done, as in the grouped test. */
static bool is_release(const StilMachine *machine, const StilSignal *signal, const Waveform *wave) {
  if (signal->input == NO_PORT)
    return false;
  const Port *port = &machine->program->application->netlist->inputs[signal->input];
  return port->role == ROLE_RESET && wave->value != port->shift_value;
}

static const Waveform *waveform_of(const StilMachine *machine, int signal) {
  const StilProgram *program = machine->program;
  const WaveformTable *table = &program->tables.items[machine->table];
  char character = machine->states[signal].character;
  int index = table->waveforms[(int64_t)signal * WAVEFORM_CHARACTERS + character];
  const Waveform *wave = &program->waveforms.items[index];
  const StilSignal *named = &program->signals.items[signal];
  if (wave->kind == WAVE_UNDEFINED)
    stil_fail(machine->vector.place, "E169", "table \"%s\" has no waveform %c for \"%s\"",
              table->name, character, named->name);
  if (wave->kind == WAVE_COMPLEX || (wave->kind == WAVE_STEP && !is_release(machine, named, wave)))
    stil_fail(machine->vector.place, "E170",
              "waveform %c of \"%s\" in table \"%s\" is not supported: it must be one level, one "
              "pulse or one strobe",
              character, named->name, table->name);
  if (named->input == NO_PORT && named->output != NO_PORT &&
      (wave->kind == WAVE_LEVEL || wave->kind == WAVE_PULSE) && wave->value != LOGIC_X)
    stil_fail(machine->vector.place, "E171", "\"%s\" is driven, but is an output of the design",
              named->name);
  return wave;
}

static void apply_waveform(StilMachine *machine, const StilSignal *signal, const Waveform *wave,
                           Timeline *times) {
  StilVector *vector = &machine->vector;
  if (signal->input != NO_PORT && signal->output != NO_PORT)
    vector->levels[signal->input + 1] = wave->kind != WAVE_IDLE && wave->kind != WAVE_STROBE;
  if (wave->kind == WAVE_STROBE && (signal->output == NO_PORT || wave->value == LOGIC_X)) {
    stil_tally(&machine->not_logic, 1, vector->place);
  } else if (wave->kind == WAVE_STROBE) {
    machine->strobe_times[vector->strobe_count] = wave->start;
    vector->strobes[vector->strobe_count++] = (StilStrobe){signal->output, wave->value, false};
    times->first_strobe = fmin(times->first_strobe, wave->start);
  } else if ((wave->kind == WAVE_LEVEL || wave->kind == WAVE_STEP) && signal->input != NO_PORT) {
    if (wave->kind == WAVE_STEP)
      times->first_release = fmin(times->first_release, wave->end);
    vector->levels[signal->input] = wave->value;
    if (wave->start > times->last_drive)
      times->last_drive = wave->start;
  } else if (wave->kind == WAVE_PULSE && signal->input != NO_PORT) {
    vector->levels[signal->input] = wave->value;
    vector->pulsed[signal->input] = vector->has_pulse = true;
    times->first_pulse = fmin(times->first_pulse, wave->start);
    times->last_pulse = fmax(times->last_pulse, wave->start);
    times->pulses_end = fmax(times->pulses_end, wave->end);
  }
}

static void order_events(StilMachine *machine, const Timeline *times) {
  const StilProgram *program = machine->program;
  StilVector *vector = &machine->vector;
  const char *table = program->tables.items[machine->table].name;
  bool early_release = times->first_release < times->pulses_end;
  for (int i = 0; i < vector->strobe_count; i++)
    early_release |= times->first_release <= machine->strobe_times[i];
  if (times->last_drive > times->first_strobe || times->last_drive >= times->first_pulse ||
      early_release)
    stil_fail(vector->place, "E172",
              "table \"%s\" changes an input after a strobe or a pulse, which is not supported",
              table);
  for (int i = 0; i < vector->strobe_count; i++) {
    vector->strobes[i].after_pulse = machine->strobe_times[i] > times->first_pulse;
    if (vector->strobes[i].after_pulse && machine->strobe_times[i] < times->pulses_end)
      stil_fail(vector->place, "E173",
                "table \"%s\" strobes an output during a pulse, which is not supported", table);
  }
  if (!vector->in_shift && times->last_pulse > times->first_pulse)
    stil_tally(&machine->staggered, 1, vector->place);
}

/* The inputs that no signal gives. A pad that is not driven counts as 0. A controller is taken to
 * pass its shift clock, since no pattern may pulse that outside shift. */
static void complete_inputs(const Netlist *netlist, StilVector *vector) {
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].kind == PORT_PAD && vector->levels[input + 1] != LOGIC_1)
      vector->levels[input] = vector->levels[input + 1] = LOGIC_0;
  for (int i = 0; i < netlist->controllers.count; i++) {
    const ClockController *controller = &netlist->controllers.items[i];
    vector->levels[controller->output] = vector->levels[controller->fast_clock] = LOGIC_0;
    vector->pulsed[controller->output] = vector->pulsed[controller->shift_clock];
  }
}

static void emit_vector(StilMachine *machine) {
  const StilProgram *program = machine->program;
  StilVector *vector = &machine->vector;
  size_t inputs = (size_t)program->application->netlist->input_count;
  if (machine->table == NO_NAME)
    stil_fail(vector->place, "E174", "a vector comes before any W statement");
  memset(vector->levels, LOGIC_X, inputs);
  memset(vector->pulsed, 0, inputs * sizeof(bool));
  vector->has_pulse = false;
  vector->strobe_count = 0;
  vector->in_shift = machine->open_shifts > 0;
  Timeline times = {-INFINITY, INFINITY, INFINITY, -INFINITY, -INFINITY, INFINITY};
  for (int signal = 0; signal < program->signals.count; signal++) {
    const StilSignal *named = &program->signals.items[signal];
    if (machine->states[signal].character && (named->input != NO_PORT || named->output != NO_PORT))
      apply_waveform(machine, named, waveform_of(machine, signal), &times);
  }
  complete_inputs(program->application->netlist, vector);
  order_events(machine, &times);
  vector->table = program->tables.items[machine->table].name;
  machine->sink.add(machine->sink.context, vector);
  memset(vector->sources, SOURCE_ROUTINE, inputs);
  vector->measures = false;
}

/* The call's next value, which # uses up and % does not; NUL if there is none. */
static char substitute(Argument *argument, char mark) {
  int index = argument->next;
  if (index >= argument->count)
    return '\0';
  if (mark == '#')
    argument->next++;
  else
    argument->looked = index + 1;
  if (index < 0)
    return '\0';
  return argument->data[(int64_t)index * argument->stride];
}

static void assign(StilMachine *machine, Frame *frame, StilOp op, int signal, char character) {
  SignalState *state = &machine->states[signal];
  StilSource source = frame->call ? SOURCE_ROUTINE : SOURCE_PATTERN;
  bool is_mark = frame->call && (character == '#' || character == '%');
  if (is_mark) {
    character = substitute(&frame->arguments[signal], character);
    source = character ? SOURCE_PATTERN : SOURCE_PADDING;
    if (!character)
      character = state->padding;
  }
  if (state->fixed && op != OP_FIXED) {
    if (source == SOURCE_PATTERN && character != state->character && character != 'N')
      stil_tally(&machine->against_fixed, 1, machine->vector.place);
    return;
  }
  state->character = character;
  state->fixed = op == OP_FIXED;
  if (!is_mark)
    state->padding = character;
  int input = machine->program->signals.items[signal].input;
  machine->vector.measures |= is_mark && source == SOURCE_PATTERN &&
                              machine->program->signals.items[signal].output != NO_PORT;
  if (input != NO_PORT && (is_mark || op == OP_VECTOR))
    machine->vector.sources[input] = (uint8_t)source;
}

static void bind_arguments(const StilMachine *machine, Frame *frame) {
  const StilProgram *program = machine->program;
  const StilInstruction *call = frame->call;
  for (int i = 0; i < call->assignments.count; i++) {
    const StilAssignment *given = &call->assignments.items[i];
    for (int at = 0; at < given->signals.count; at++) {
      int signal = given->signals.items[at];
      if (frame->arguments[signal].data)
        stil_fail(call->place, "E175", "the call gives \"%s\" data twice",
                  program->signals.items[signal].name);
      frame->arguments[signal] = (Argument){
          .data = given->data + at, .stride = given->signals.count, .count = given->rows};
    }
  }
}

static void count_marks(Frame *frame, const StilInstruction *instruction, int64_t times,
                        bool in_shift) {
  for (int i = 0; i < instruction->assignments.count; i++) {
    const StilAssignment *assignment = &instruction->assignments.items[i];
    for (int at = 0; at < assignment->signals.count; at++) {
      Argument *argument = &frame->arguments[assignment->signals.items[at]];
      if (assignment->data[at] == '#')
        *(in_shift ? &argument->uses_per_shift : &argument->uses_outside) += times;
    }
  }
}

static void count_uses(Frame *frame) {
  int64_t times[MAX_STIL_NESTING + 1] = {1};
  int depth = 0;
  bool in_shift = false;
  for (int i = 0; i < frame->code->count; i++) {
    const StilInstruction *instruction = &frame->code->items[i];
    if (instruction->op == OP_LOOP || instruction->op == OP_SHIFT) {
      int64_t product = times[depth] * (instruction->op == OP_LOOP ? instruction->count : 1);
      times[++depth] = product < INT32_MAX ? product : INT32_MAX;
      in_shift |= instruction->op == OP_SHIFT;
    } else if (instruction->op == OP_END) {
      in_shift &= --depth > 0;
    } else {
      count_marks(frame, instruction, times[depth], in_shift);
    }
  }
}

/* Shift repeats until all data is used. A shorter load is padded first, and an unload last. */
static void plan_shifts(const StilMachine *machine, Frame *frame) {
  const StilProgram *program = machine->program;
  count_uses(frame);
  for (int signal = 0; signal < program->signals.count; signal++) {
    const Argument *argument = &frame->arguments[signal];
    int64_t left = argument->count - argument->uses_outside;
    if (argument->uses_per_shift > 0 && left > 0)
      frame->shifts = max_int(frame->shifts, (int)((left - 1) / argument->uses_per_shift + 1));
  }
  for (int signal = 0; signal < program->signals.count; signal++) {
    Argument *argument = &frame->arguments[signal];
    if (argument->uses_per_shift == 0 || program->signals.items[signal].input == NO_PORT)
      continue;
    double padding = (double)argument->uses_per_shift * frame->shifts +
                     (double)(argument->uses_outside - argument->count);
    argument->next = -(int)fmin(padding, INT32_MAX);
  }
}

static void enter(StilMachine *machine, const StilInstruction *call) {
  const StilProgram *program = machine->program;
  const StilRoutines *routines = call->op == OP_CALL ? &program->procedures : &program->macros;
  int routine = names_find(routines->names, call->name);
  if (routine == NO_NAME)
    stil_fail(call->place, "E176", "no %s is called \"%s\"",
              call->op == OP_CALL ? "procedure" : "macro", call->name);
  if (machine->depth == MAX_STIL_NESTING)
    stil_fail(call->place, "E177", "calls are nested more than %d deep: does \"%s\" call itself?",
              MAX_STIL_NESTING, call->name);
  machine->vector.call += machine->depth == 1;
  Frame *frame = &machine->frames[machine->depth++];
  *frame = (Frame){.call = call,
                   .code = &routines->bodies.items[routine],
                   .arguments = MEM_ARRAY(machine, Argument, program->signals.count),
                   .saved_table = machine->table};
  frame->saved_states =
      mem_copy(frame->arguments, machine->states, program->signals.count, sizeof(SignalState));
  bind_arguments(machine, frame);
  plan_shifts(machine, frame);
}

static void leave(StilMachine *machine) {
  const StilProgram *program = machine->program;
  const Frame *frame = &machine->frames[--machine->depth];
  if (!frame->call)
    return;
  for (int signal = 0; signal < program->signals.count; signal++) {
    const Argument *argument = &frame->arguments[signal];
    int used = max_int(argument->next, argument->looked);
    if (used < argument->count)
      stil_fail(frame->call->place, "E178",
                "the call gives \"%s\" %d values, but \"%s\" uses only %d",
                program->signals.items[signal].name, argument->count, frame->call->name, used);
    if (frame->call->op == OP_CALL)
      machine->states[signal] = frame->saved_states[signal];
    else
      machine->states[signal].fixed = frame->saved_states[signal].fixed;
  }
  if (frame->call->op == OP_CALL)
    machine->table = frame->saved_table;
  mem_free(frame->arguments);
}

static void open_block(StilMachine *machine, Frame *frame, const StilInstruction *instruction) {
  int repeats = instruction->op == OP_SHIFT ? frame->shifts : instruction->count;
  if (repeats == 0) {
    frame->next = instruction->partner + 1;
    return;
  }
  frame->repeats[frame->depth++] = repeats;
  machine->open_shifts += instruction->op == OP_SHIFT;
}

static void end_block(StilMachine *machine, Frame *frame, const StilInstruction *instruction) {
  if (--frame->repeats[frame->depth - 1] > 0) {
    frame->next = instruction->partner + 1;
    return;
  }
  frame->depth--;
  machine->open_shifts -= frame->code->items[instruction->partner].op == OP_SHIFT;
}

static void execute(StilMachine *machine, Frame *frame, const StilInstruction *instruction) {
  const StilProgram *program = machine->program;
  switch (instruction->op) {
  case OP_TABLE:
    machine->table = names_find(program->table_names, instruction->name);
    if (machine->table == NO_NAME)
      stil_fail(instruction->place, "E152", "no waveform table is called \"%s\"",
                instruction->name);
    return;
  case OP_CALL:
  case OP_MACRO:
    enter(machine, instruction);
    return;
  case OP_LOOP:
  case OP_SHIFT:
    open_block(machine, frame, instruction);
    return;
  case OP_STOP:
    machine->stopped = true;
    return;
  case OP_END:
    end_block(machine, frame, instruction);
    return;
  default:
    for (int i = 0; i < instruction->assignments.count; i++) {
      const StilAssignment *assignment = &instruction->assignments.items[i];
      for (int at = 0; at < assignment->signals.count; at++)
        assign(machine, frame, instruction->op, assignment->signals.items[at],
               assignment->data[at]);
    }
    if (instruction->op == OP_VECTOR)
      emit_vector(machine);
  }
}

void stil_machine_run(StilMachine *machine, const StilCode *statement) {
  const StilProgram *program = machine->program;
  int64_t budget =
      MAX_STIL_STEPS + (int64_t)MAX_STIL_STEPS_PER_CELL * program->application->netlist->cell_count;
  machine->frames[0] = (Frame){.code = statement};
  machine->depth = 1;
  for (int64_t steps = 0; machine->depth > 0 && !machine->stopped; steps++) {
    Frame *frame = &machine->frames[machine->depth - 1];
    runtime_poll(program->lexer->runtime);
    if (steps > budget)
      stil_fail(statement->items[0].place, "E179",
                "the statement runs for more than %" PRId64 " steps: shorten its loops", budget);
    if (frame->next == frame->code->count) {
      leave(machine);
      continue;
    }
    const StilInstruction *instruction = &frame->code->items[frame->next++];
    if (!frame->call)
      machine->vector.place = instruction->place;
    execute(machine, frame, instruction);
  }
}

void stil_machine_finish(const StilMachine *machine) {
  stil_warn(machine->program, &machine->against_fixed, "values that an F statement overrides");
  stil_warn(machine->program, &machine->not_logic,
            "expected values that are not compared, being on an input or neither high nor low");
  stil_warn(machine->program, &machine->staggered,
            "vectors whose clocks pulse at different times, and are simulated as pulsing together");
}
