/* The design in an archive, with all that tracing is told. */
#include "design_archive.h"
#include "lcpsh/session/state_layout.h"
#include "stored_parts.h"

/* The work goes by the numbers of inputs, scan cells and lines. A design of cells is compiled again
 * when it is read, and this shows that they are still the same. */
static int64_t digest_numbering(const State *state, const Netlist *netlist) {
  Archive *names = archive_create(state->scratch, state->runtime, NULL, (ArchiveKind){"names", 1});
  for (int input = 0; input < netlist->input_count; input++)
    archive_put_text(names, netlist->inputs[input].name);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    archive_put_text(names, netlist->cells[cell].name);
  for (int line = 0; line < netlist->line_count; line++)
    archive_put_text(names, netlist->lines[line].name);
  return archive_digest(names);
}

void setup_sequence_put(Archive *archive, const SetupSequence *setup) {
  archive_put(archive, setup->count);
  for (int index = 0; index < setup->count; index++) {
    const SetupStep *step = &setup->items[index];
    archive_put_ints(archive, (int[]){step->repeats, step->drives.count}, 2);
    for (int i = 0; i < step->drives.count; i++)
      archive_put_ints(archive, (int[]){step->drives.items[i].input, step->drives.items[i].drive},
                       2);
  }
}

SetupSequence setup_sequence_get(Archive *archive, void *owner, int inputs) {
  SetupSequence setup = {0};
  for (int steps = archive_get_count(archive), cycles = 0; steps > 0; steps--) {
    SetupStep step = {.repeats = archive_get_int(archive, 1, SETUP_MAX_CYCLES - cycles)};
    for (int count = archive_get_count(archive), last = -1; count > 0; count--) {
      last = archive_get_int(archive, last + 1, inputs - 1);
      LIST_PUSH(owner, step.drives,
                (SetupDrive){last, (uint8_t)archive_get(archive, LOGIC_0, DRIVE_PULSE)});
    }
    cycles += step.repeats;
    LIST_PUSH(owner, setup, step);
  }
  return setup;
}

static void put_controller(Archive *archive, const DeclaredController *controller) {
  archive_put_ints(archive,
                   (int[]){controller->output, controller->fast_clock, controller->shift_clock,
                           controller->latency, controller->enables.count},
                   5);
  for (int i = 0; i < controller->enables.count; i++)
    archive_put_text(archive, controller->enables.items[i]);
  archive_put_real(archive, controller->period);
}

static DeclaredController get_controller(Archive *archive, Design *design) {
  DeclaredController controller = {
      .output = archive_get_int(archive, 0, design->circuit->ties.count - 1)};
  controller.fast_clock = archive_get_int(archive, 0, design->circuit->bits.count - 1);
  controller.shift_clock = archive_get_int(archive, 0, design->circuit->bits.count - 1);
  controller.latency = archive_get_int(archive, 0, MOST_LATENCY);
  for (int count = archive_get_int(archive, 1, MOST_DEPTH); count > 0; count--)
    LIST_PUSH(design, controller.enables, mem_string(design, archive_get_name(archive)));
  controller.period = archive_get_real(archive, PERIOD_MIN, PERIOD_MAX);
  return controller;
}

/* The set-up sequence is by input, and there are at most two of those for each port bit. */
static void get_declarations(Archive *archive, Design *design, Circuit *circuit) {
  circuit->edited = archive_get_flag(archive);
  design->signals.awaits_chains = archive_get_flag(archive);
  design->signals.setup = setup_sequence_get(archive, design, 2 * circuit->bits.count);
  for (int count = archive_get_count(archive); count > 0; count--)
    LIST_PUSH(design, design->signals.controllers, get_controller(archive, design));
  const char *flaw = dft_controllers_flaw(circuit, &design->signals);
  archive_need(archive, !flaw, flaw);
}

void design_put(Archive *archive, const State *state) {
  const Design *design = state->design;
  archive_put_text(archive, design->path);
  if (!archive_put_flag(archive, design->circuit)) {
    archive_put_netlist(archive, design->netlist);
    return;
  }
  archive_put_circuit(archive, design->circuit, state->library);
  archive_put(archive, design->signals.count);
  for (int i = 0; i < design->signals.count; i++) {
    DftSignal signal = design->signals.items[i];
    archive_put_ints(archive, (int[]){signal.bit, (int)signal.role, signal.shift_value}, 3);
  }
  archive_put_flag(archive, design->signals.basic_rules);
  archive_put_flag(archive, design->circuit->edited);
  archive_put_flag(archive, design->signals.awaits_chains);
  setup_sequence_put(archive, &design->signals.setup);
  archive_put(archive, design->signals.controllers.count);
  for (int i = 0; i < design->signals.controllers.count; i++)
    put_controller(archive, &design->signals.controllers.items[i]);
  archive_put(archive, digest_numbering(state, design->netlist));
  archive_put_physical(archive, &design->physical);
  archive_put_real(archive, design->netlist->drop ? design->netlist->drop->period : PERIOD_MAX);
}

static DftSignal get_signal(Archive *archive, const Circuit *circuit) {
  DftSignal signal = {.bit = archive_get_int(archive, 0, circuit->bits.count - 1)};
  bool is_output = circuit->bits.items[signal.bit].is_output;
  signal.role = (PortRole)archive_get(archive, ROLE_DATA, is_output ? ROLE_SCAN_OUT : ROLE_SCAN_IN);
  signal.shift_value = archive_get_flag(archive);
  return signal;
}

Design *design_get(Archive *archive, const State *state) {
  Design *design = MEM_NEW(state->scratch, Design);
  design->path = mem_string(design, archive_get_text(archive));
  if (!archive_get_flag(archive)) {
    design->netlist = archive_get_netlist(archive, design);
    return design;
  }
  Circuit *circuit = archive_get_circuit(archive, design, state->library);
  design->circuit = circuit;
  for (int count = archive_get_count(archive); count > 0; count--)
    LIST_PUSH(design, design->signals, get_signal(archive, design->circuit));
  design->signals.basic_rules = archive_version(archive) < 2 || archive_get_flag(archive);
  if (archive_version(archive) >= 3)
    get_declarations(archive, design, circuit);
  design->plan = scan_plan_create(design, state->runtime, design->circuit, &design->signals);
  design->netlist = design->plan->netlist;
  if (archive_get(archive, 0, INT64_MAX) != digest_numbering(state, design->netlist))
    fail(ERROR_FORMAT, "E396",
         "%s: the design no longer has the scan cells and faults that were saved",
         archive_path(archive));
  if (archive_version(archive) >= 3) {
    design->physical = archive_get_physical(archive, design, circuit);
    design_lay_out(design, state->runtime, archive_get_real(archive, PERIOD_MIN, PERIOD_MAX));
  }
  return design;
}
