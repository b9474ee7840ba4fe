/* Takes the tester's timing and set-up sequence from a STIL protocol file. */
#include "lcpsh/io/spf.h"

#include "stil_reader.h"

#include <math.h>
#include <string.h>

typedef struct {
  const StilProgram *program;
  const Netlist *netlist;
  TesterTiming *timing;
  uint8_t *levels; /* of each input, after the set-up cycles so far */
  SetupDrive *drives;
  bool has_speeds;
  bool acts; /* some set-up cycle does more than a load's first */
  StilTally strobes;
} Reader;

/* The signal's first waveform of a kind, or NULL. */
static const Waveform *find_waveform(const StilProgram *program, const WaveformTable *table,
                                     int signal, WaveKind kind) {
  const int *indices = table->waveforms + (int64_t)signal * WAVEFORM_CHARACTERS;
  for (int character = 0; character < WAVEFORM_CHARACTERS; character++)
    if (program->waveforms.items[indices[character]].kind == kind)
      return &program->waveforms.items[indices[character]];
  return NULL;
}

/* NULL unless the signal is a clock that the table can pulse. */
static const Waveform *clock_pulse(const Reader *reader, const WaveformTable *table, int signal) {
  int input = reader->program->signals.items[signal].input;
  if (input == NO_PORT || reader->netlist->inputs[input].role != ROLE_CLOCK)
    return NULL;
  return find_waveform(reader->program, table, signal, WAVE_PULSE);
}

/* In nanoseconds, without the error of the conversion. */
static double nanoseconds(double seconds) {
  return round(seconds * 1e15) / 1e6;
}

static double period_of(const WaveformTable *table) {
  if (!(table->period > 0))
    stil_fail(table->place, "E150",
              "table \"%s\" needs a Period that is a constant, such as '100ns'", table->name);
  return table->period;
}

static void warn_of_table(const Reader *reader, const WaveformTable *table, const char *what) {
  runtime_say(reader->program->lexer->runtime, "W30", "%s:%ld: table \"%s\" %s", table->place.path,
              table->place.line, table->name, what);
}

static CycleShape shape_of(const Reader *reader, const WaveformTable *table) {
  const StilProgram *program = reader->program;
  const Waveform *pulse = NULL;
  bool staggered = false;
  double strobe = -1;
  for (int signal = 0; signal < program->signals.count; signal++) {
    const Waveform *own = clock_pulse(reader, table, signal);
    const Waveform *compare = find_waveform(program, table, signal, WAVE_STROBE);
    staggered |= own && pulse && (own->start != pulse->start || own->end != pulse->end);
    if (own && (!pulse || own->start < pulse->start))
      pulse = own;
    if (compare && program->signals.items[signal].output != NO_PORT)
      strobe = fmax(strobe, compare->start);
  }
  if (!pulse || strobe < 0)
    stil_fail(table->place, "E151", "table \"%s\" %s of %s", table->name,
              pulse ? "strobes no output" : "pulses no clock", reader->netlist->name);
  if (staggered)
    warn_of_table(reader, table, "pulses its clocks at different times: all take the earliest");
  if (strobe >= pulse->start) {
    warn_of_table(reader, table, "strobes after its pulse starts: the strobe moves before that");
    strobe = 0.9 * pulse->start;
  }
  double period = period_of(table);
  return (CycleShape){
      nanoseconds(period), strobe / period, pulse->start / period, pulse->end / period, true, true};
}

static const WaveformTable *table_named(const StilProgram *program, const char *name) {
  int table = names_find(program->table_names, name);
  return table == NO_NAME ? NULL : &program->tables.items[table];
}

/* The table of a routine's first vector that shifts, or else of its first; or NULL. */
static const WaveformTable *table_of(const StilProgram *program, const StilCode *code,
                                     bool shifting) {
  const WaveformTable *table = NULL;
  bool reached = !shifting;
  for (int i = 0; i < code->count; i++) {
    const StilInstruction *at = &code->items[i];
    if (at->op == OP_TABLE && !(table = table_named(program, at->name)))
      stil_fail(at->place, "E152", "no waveform table is called \"%s\"", at->name);
    reached |= at->op == OP_SHIFT;
    if (reached && at->op == OP_VECTOR)
      return table;
  }
  return NULL;
}

static const WaveformTable *shift_table(const StilProgram *program) {
  const WaveformTable *table = NULL;
  for (int i = 0; !table && i < program->procedures.bodies.count; i++)
    table = table_of(program, &program->procedures.bodies.items[i], true);
  for (int i = 0; !table && i < program->macros.bodies.count; i++)
    table = table_of(program, &program->macros.bodies.items[i], true);
  if (!table)
    table = table_named(program, "_default_WFT_");
  if (!table && program->tables.count != 1)
    file_fail(program->lexer->file, "E153",
              "the file has no timing for shift: it needs a Shift block "
              "after a W statement, or a table called _default_WFT_");
  return table ? table : &program->tables.items[0];
}

/* For a name such as "allclock_launch", the index of "allclock_capture"; otherwise NO_NAME. */
static int capture_partner(void *scratch, const Names *names, int index) {
  char *name = mem_string(scratch, names_text(names, index));
  char *word = strstr(name, "launch");
  if (!word || strstr(name, "capture"))
    return NO_NAME;
  *word = '\0';
  return names_find(names,
                    mem_join(scratch, mem_join(scratch, name, "capture"), word + strlen("launch")));
}

/* A clock's period is the least time that any pair of tables leaves between its two edges. */
static void take_speeds(Reader *reader, const WaveformTable *launch, const WaveformTable *capture) {
  TesterTiming *timing = reader->timing;
  if (!launch || !capture)
    return;
  for (int signal = 0; signal < reader->program->signals.count; signal++) {
    const Waveform *first = clock_pulse(reader, launch, signal);
    const Waveform *second = clock_pulse(reader, capture, signal);
    if (!first || !second)
      continue;
    int input = reader->program->signals.items[signal].input;
    double period = nanoseconds(period_of(launch) - first->start + second->start);
    if (!(period >= PERIOD_MIN && period <= PERIOD_MAX))
      stil_fail(launch->place, "E154",
                "tables \"%s\" and \"%s\" leave %g ns from launch to capture, not %g to %.0f",
                launch->name, capture->name, period, PERIOD_MIN, PERIOD_MAX);
    if (!reader->has_speeds && launch == capture)
      timing->fast = shape_of(reader, launch);
    if (!reader->has_speeds)
      tester_timing_forget_periods(timing);
    reader->has_speeds = true;
    ClockTiming *clock = tester_timing_edit_clock(timing, input);
    if (clock->period == 0 || period < clock->period)
      clock->period = period;
  }
}

/* Only clocks that are faster than the slowest keep their own. */
static void read_speeds(void *scratch, Reader *reader) {
  const StilProgram *program = reader->program;
  const StilCode *bodies = program->procedures.bodies.items;
  TesterTiming *timing = reader->timing;
  for (int launch = 0; launch < program->procedures.bodies.count; launch++) {
    int capture = capture_partner(scratch, program->procedures.names, launch);
    if (capture != NO_NAME)
      take_speeds(reader, table_of(program, &bodies[launch], false),
                  table_of(program, &bodies[capture], false));
  }
  for (int launch = 0; launch < program->tables.count; launch++) {
    int capture = capture_partner(scratch, program->table_names, launch);
    if (capture != NO_NAME)
      take_speeds(reader, &program->tables.items[launch], &program->tables.items[capture]);
  }
  if (!reader->has_speeds)
    return;
  timing->fast.period = 0;
  for (int input = 0; input < timing->clocks.count; input++)
    timing->fast.period = fmax(timing->fast.period, timing->clocks.items[input].period);
  for (int input = 0; input < timing->clocks.count; input++)
    if (timing->clocks.items[input].period == timing->fast.period)
      timing->clocks.items[input].period = 0;
}

static void add_setup_cycle(void *context, const StilVector *vector) {
  Reader *reader = context;
  const uint8_t *ready = reader->program->application->inputs[CYCLE_READY];
  int count = 0;
  for (int input = 0; input < reader->netlist->input_count; input++) {
    const Port *port = &reader->netlist->inputs[input];
    if (!port_is_pin(port) || port->role == ROLE_FAST_CLOCK ||
        (port->kind == PORT_PAD && !vector->levels[input + 1]))
      continue;
    uint8_t level = vector->levels[input];
    if (vector->pulsed[input]) {
      stil_check_pulse(reader->program, vector, input, true);
      reader->drives[count++] = (SetupDrive){input, DRIVE_PULSE};
    } else if (level != LOGIC_X && level != reader->levels[input]) {
      reader->drives[count++] = (SetupDrive){input, level};
    }
    if (level != LOGIC_X)
      reader->levels[input] = level;
    reader->acts |= vector->pulsed[input] || (level != LOGIC_X && level != ready[input]);
  }
  stil_tally(&reader->strobes, vector->strobe_count, vector->place);
  if (!tester_timing_add_setup(reader->timing, 1, reader->drives, count))
    stil_fail(vector->place, "E155", "test_setup takes more than %d cycles", SETUP_MAX_CYCLES);
}

static void read_setup(void *scratch, Reader *reader, const WaveformTable *table) {
  const StilProgram *program = reader->program;
  const Netlist *netlist = reader->netlist;
  TesterTiming *timing = reader->timing;
  timing->setup.count = timing->setup_cycles = 0;
  int macro = names_find(program->macros.names, "test_setup");
  int procedure = names_find(program->procedures.names, "test_setup");
  if (macro == NO_NAME && procedure == NO_NAME)
    return;
  const StilCode *body = macro != NO_NAME ? &program->macros.bodies.items[macro]
                                          : &program->procedures.bodies.items[procedure];
  if (body->count == 0)
    return;
  reader->drives = MEM_ARRAY(scratch, SetupDrive, netlist->input_count);
  reader->levels = MEM_ARRAY(scratch, uint8_t, netlist->input_count);
  for (int input = 0; input < netlist->input_count; input++)
    reader->levels[input] = netlist->inputs[input].role == ROLE_DATA
                                ? LOGIC_X
                                : program->application->inputs[CYCLE_READY][input];
  Place place = body->items[0].place;
  StilInstruction start[] = {
      {.op = OP_TABLE, .place = place, .name = table->name},
      {.op = macro != NO_NAME ? OP_MACRO : OP_CALL, .place = place, .name = "test_setup"}};
  StilMachine *machine = stil_machine_create(scratch, program, (StilSink){add_setup_cycle, reader});
  stil_machine_run(machine, &(StilCode){start, 2, 2});
  if (!program->outlines)
    stil_warn(program, &reader->strobes, "expected values in test_setup, which are not compared");
  if (!reader->acts && timing->setup_cycles == 1)
    timing->setup.count = timing->setup_cycles = 0;
}

/* For each input, a bit for each level at which a procedure that does not shift holds it. */
static void note_fixed(const StilProgram *program, const StilCode *code, uint8_t *levels) {
  for (int i = 0; i < code->count; i++)
    if (code->items[i].op == OP_SHIFT)
      return;
  for (const StilInstruction *fixed = code->items; fixed < code->items + code->count; fixed++)
    for (int i = 0; fixed->op == OP_FIXED && i < fixed->assignments.count; i++) {
      const StilAssignment *assignment = &fixed->assignments.items[i];
      for (int at = 0; at < assignment->signals.count; at++) {
        int input = program->signals.items[assignment->signals.items[at]].input;
        if (input != NO_PORT && strchr("01", assignment->data[at]))
          levels[input] |= (uint8_t)(1 << (assignment->data[at] - '0'));
      }
    }
}

/* An input that the file holds in capture may be what keeps the design set up. */
static void take_constraints(void *scratch, const Reader *reader, Procedure *procedure) {
  const StilProgram *program = reader->program;
  uint8_t *levels = MEM_ARRAY(scratch, uint8_t, reader->netlist->input_count);
  for (int routine = 0; routine < program->procedures.bodies.count; routine++)
    note_fixed(program, &program->procedures.bodies.items[routine], levels);
  for (int input = 0; input < reader->netlist->input_count; input++) {
    const Port *port = &reader->netlist->inputs[input];
    int level = levels[input] - 1;
    uint8_t now = program->application->inputs[CYCLE_READY][input];
    if ((port->role != ROLE_DATA && port->role != ROLE_TEST_MODE) ||
        (level != LOGIC_0 && level != LOGIC_1) || now == level)
      continue;
    if (now == LOGIC_X)
      procedure->input_mode[input] = level ? INPUT_ONE : INPUT_ZERO;
    else
      runtime_say(program->lexer->runtime, "W59",
                  "%s holds %s at %d, and the session holds it at %d",
                  file_path(program->lexer->file), port->name, level, now);
  }
}

/* What the first procedure or macro with a Shift block does to each signal there; NULL for none. */
static const Waveform **shift_waveforms(void *owner, const StilProgram *program,
                                        const WaveformTable *table) {
  const Waveform **waves = MEM_ARRAY(owner, const Waveform *, program->signals.count);
  const StilCode *code = NULL;
  const StilRoutines *kinds[] = {&program->procedures, &program->macros};
  for (int kind = 0; kind < 2; kind++)
    for (int i = 0; !code && i < kinds[kind]->bodies.count; i++)
      code = table_of(program, &kinds[kind]->bodies.items[i], true) ? &kinds[kind]->bodies.items[i]
                                                                    : NULL;
  for (int i = 0, end = code ? code->count : 0; i < end; i++) {
    const StilInstruction *step = &code->items[i];
    end = step->op == OP_SHIFT ? step->partner : end;
    for (int given = 0;
         step->op >= OP_VECTOR && step->op <= OP_FIXED && given < step->assignments.count;
         given++) {
      const StilAssignment *assignment = &step->assignments.items[given];
      for (int at = 0; at < assignment->signals.count; at++) {
        int64_t signal = assignment->signals.items[at];
        unsigned char character = (unsigned char)assignment->data[at] % WAVEFORM_CHARACTERS;
        waves[signal] =
            &program->waveforms.items[table->waveforms[signal * WAVEFORM_CHARACTERS + character]];
      }
    }
  }
  return waves;
}

/* A clock that the file does not pulse in shift, such as that of a JTAG port, is held. */
static void take_roles(void *scratch, const StilProgram *program, const WaveformTable *table,
                       const StilOutline *outline, Port *inputs) {
  uint8_t *fixed = MEM_ARRAY(scratch, uint8_t, program->application->netlist->input_count);
  for (int routine = 0; routine < program->procedures.bodies.count; routine++)
    note_fixed(program, &program->procedures.bodies.items[routine], fixed);
  const Waveform **waves = shift_waveforms(scratch, program, table);
  for (int signal = 0; signal < program->signals.count; signal++) {
    int input = program->signals.items[signal].input;
    const Waveform *wave = waves[signal];
    if (input == NO_PORT)
      continue;
    Port *port = &inputs[input];
    bool has_level = wave && wave->kind == WAVE_LEVEL && wave->value != LOGIC_X;
    int held = fixed[input] == 1 || fixed[input] == 2 ? fixed[input] - 1 : LOGIC_X;
    PortRole role = ROLE_DATA;
    if (wave && wave->kind == WAVE_PULSE && wave->value != LOGIC_X)
      role = ROLE_CLOCK;
    else if (has_level && (held == !wave->value ||
                           (outline && names_find(outline->scan_enables, port->name) != NO_NAME)))
      role = ROLE_SCAN_ENABLE;
    else if (held != LOGIC_X ||
             (has_level && (port->role == ROLE_CLOCK || port->role == ROLE_TEST_MODE)))
      role = ROLE_TEST_MODE;
    if (role != ROLE_DATA) {
      port->role = role;
      port->shift_value = role == ROLE_TEST_MODE && held != LOGIC_X ? (uint8_t)held : wave->value;
    }
  }
}

SpfSignals spf_read_signals(void *owner, Runtime *runtime, const char *path, const Netlist *design,
                            const StilOutline *outline) {
  Netlist *netlist = mem_copy(owner, design, 1, sizeof *design);
  netlist->inputs = mem_copy(netlist, design->inputs, design->input_count, sizeof(Port));
  netlist->scan = NULL;
  netlist->cell_count = netlist->controllers.count = 0;
  FileReader *file = file_open(owner, path);
  const TestProgram loose = {.procedure = procedure_create_open(file, netlist, TEST_STUCK)};
  StilProgram *program = stil_read_declarations(
      runtime, file, application_create(file, netlist, &loose, "a protocol file"), true);
  const WaveformTable *table = shift_table(program);
  take_roles(file, program, table, outline, netlist->inputs);
  program->application = application_create(file, netlist, &loose, "a protocol file");
  Reader reader = {program, netlist, .timing = tester_timing_copy(owner, NULL, netlist)};
  read_setup(file, &reader, table);
  for (int input = 0; reader.levels && input < netlist->input_count; input++)
    if (design->inputs[input].role == ROLE_TEST_MODE &&
        netlist->inputs[input].role == ROLE_TEST_MODE &&
        netlist->inputs[input].shift_value == design->inputs[input].shift_value)
      netlist->inputs[input].shift_value = reader.levels[input];
  mem_free(file);
  return (SpfSignals){netlist->inputs, reader.timing->setup};
}

TesterTiming *spf_read(void *owner, Runtime *runtime, const char *path, const Netlist *netlist,
                       Procedure *procedure, const TesterTiming *before) {
  TesterTiming *timing = tester_timing_copy(owner, before, netlist);
  FileReader *file = file_open(timing, path);
  Procedure plain = *procedure;
  plain.clock_group_count = 0;
  const Application *application =
      application_create(file, netlist, &(TestProgram){.procedure = &plain}, "a protocol file");
  Reader reader = {stil_read_declarations(runtime, file, application, false), netlist,
                   .timing = timing};
  const WaveformTable *table = shift_table(reader.program);
  timing->slow = shape_of(&reader, table);
  read_speeds(file, &reader);
  read_setup(file, &reader, table);
  const Error *flaw = tester_timing_flaw(file, timing, netlist);
  if (flaw)
    stil_fail(table->place, "E4", "%s", flaw->message);
  take_constraints(file, &reader, procedure);
  mem_free(file);
  return timing;
}
