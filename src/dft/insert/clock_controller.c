/* Adds the on-chip clock controllers that docs/reference/insertion.md describes. */
#include "editor.h"

#include "lcpsh/base/text.h"

/* Two flip-flops take the fall of scan enable into the fast clock's domain. */
enum { SYNCHRONISERS = 2, LATENCY = SYNCHRONISERS + 1 };

typedef struct {
  Editor *editor;
  const char *stem;
  int fast;
  int shift;
} Controller;

static void work_on(const Controller *controller, const char *part, int number) {
  Text name = {.owner = controller->editor};
  text_printf(&name, number < 0 ? "%s_%s" : "%s_%s%d", controller->stem, part, number);
  gate_kit_work_in(controller->editor->kit, TOP_SCOPE, name.bytes);
}

/* A stage is 1 from some periods after scan enable has fallen. Shift clears them all at once. */
static int add_stage(const Controller *controller, int stage, int before) {
  Editor *editor = controller->editor;
  work_on(controller, "since", stage);
  int data = stage < SYNCHRONISERS
                 ? before
                 : gate_kit_force(editor->kit, editor->scan_enable, before, false);
  AddedFlipFlop cell = gate_kit_flip_flop(editor->kit, controller->fast, editor->test_mode);
  *editor_net(editor, (PinOf){cell.instance, cell.data}) = data;
  return cell.output;
}

/* Returns a net that is 1 in the period before each pulse that its scan cell asks for. */
static int add_choice(const Controller *controller, DeclaredController *declared) {
  Editor *editor = controller->editor;
  GateKit *kit = editor->kit;
  work_on(controller, "since", -1);
  int since = gate_kit_level(kit, editor->scan_enable, false);
  for (int stage = 0; stage < SYNCHRONISERS; stage++)
    since = add_stage(controller, stage, since);
  int any = NO_NET;
  for (int pulse = 0; pulse < editor->options->pulses; pulse++) {
    int next = add_stage(controller, SYNCHRONISERS + pulse, since);
    work_on(controller, "pulse", pulse);
    AddedFlipFlop enable = gate_kit_flip_flop(kit, controller->shift, editor->test_mode);
    LIST_PUSH(editor->circuit, declared->enables, editor_instance(editor, enable.instance)->name);
    work_on(controller, "slot", pulse);
    int taken = gate_kit_and(kit, gate_kit_and(kit, since, gate_kit_not(kit, next)), enable.output);
    any = any == NO_NET ? taken : gate_kit_or(kit, any, taken);
    since = next;
  }
  return any;
}

/* The clock's loads keep their net, and its port or pad gets another. Returns that. */
static int take_over(Editor *editor, int bit, int net) {
  Circuit *circuit = editor->circuit;
  int fast = circuit_add_net(circuit, mem_join(editor, circuit->bits.items[bit].name, "_fast"));
  if (circuit->bits.items[bit].net == net) {
    test_port_move(editor, bit, fast);
    return fast;
  }
  Loads *loads = loads_create(editor, circuit);
  *editor_net(editor, loads->driver[net]) = fast;
  mem_free(loads);
  return fast;
}

static void add_controller(Editor *editor, WantedController wanted, int shift_clock, int number) {
  GateKit *kit = editor->kit;
  Text stem = {.owner = editor};
  text_printf(&stem, "test_occ%d", number);
  int net = test_port_hookup(editor, wanted.fast_clock);
  Controller controller = {editor, stem.bytes, .shift = test_port_hookup(editor, shift_clock)};
  controller.fast = take_over(editor, wanted.fast_clock, net);
  DeclaredController declared = {net, wanted.fast_clock, shift_clock, .period = wanted.period,
                                 LATENCY};
  editor_serve(editor, FOR_CONTROLLERS);
  int chosen = add_choice(&controller, &declared);
  work_on(&controller, "enable", -1);
  int enable = gate_kit_or(kit, gate_kit_force(kit, editor->scan_enable, chosen, false),
                           gate_kit_level(kit, editor->test_mode, false));
  int open = gate_kit_latch(kit, enable, controller.fast, false);
  work_on(&controller, "burst", -1);
  int burst = gate_kit_and(kit, controller.fast, open);
  work_on(&controller, "shift", -1);
  int shifted = gate_kit_and(kit, controller.shift, gate_kit_level(kit, editor->scan_enable, true));
  work_on(&controller, "clock", -1);
  gate_kit_or(kit, burst, shifted);
  gate_kit_redirect(kit, net);
  LIST_PUSH(editor->circuit, editor->result.signals.controllers, declared);
}

void clock_controllers_add(Editor *editor) {
  const InsertionOptions *options = editor->options;
  test_mode_of(editor);
  scan_enable_of(editor);
  int shift_clock = options->shift_clock >= 0 ? options->shift_clock
                                              : test_port_add(editor, "test_clock", -1, NO_NET);
  for (int i = 0; i < options->controllers.count; i++)
    add_controller(editor, options->controllers.items[i], shift_clock, i);
}
