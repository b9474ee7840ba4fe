/* What scan enable holds while the chains shift, besides the scan cells. */
#include "editor.h"

void shift_guard_pins(Editor *editor, int index, Forcing forcing) {
  gate_kit_work_near(editor->kit, scan_plan_whole(editor->plan, index));
  for (int pin = 0; pin < ROW_PINS; pin++) {
    if (!(forcing.pins & row_of_pin(pin)))
      continue;
    int *net = editor_net(editor, editor_outer_pin(editor, index, pin));
    bool wanted = forcing.values & row_of_pin(pin);
    int level = editor_level(editor, *net);
    if (*net == editor->scan_enable->net && editor->scan_enable->level == wanted)
      continue;
    if (level == LOGIC_X)
      *net = gate_kit_force(editor->kit, editor->scan_enable, *net, wanted);
    else if (level != wanted)
      *net = gate_kit_level(editor->kit, editor->scan_enable, wanted);
  }
}

static void open_clock_gate(Editor *editor, int index, bool opening_state) {
  const Instance *instance = &editor->plan->circuit->instances.items[index];
  Forcing forcing = {0};
  if (cell_fits_rows(instance->type))
    forcing = forcing_to_value(instance->type, opening_state);
  if (!forcing.found)
    editor_refuse(instance, "no levels on its pins turn this clock gate on");
  editor_serve(editor, FOR_CLOCK_GATES);
  shift_guard_pins(editor, index, forcing);
}

/* Drivers in one scope with one enable share its gate. `gated` has, at 2 * net + level, the pin
 * that last got one for that net. */
static void switch_driver(Editor *editor, int index, Forcing forcing, PinOf *gated, int net_count) {
  for (int pin = 0; pin < ROW_PINS; pin++) {
    if (!(forcing.pins & row_of_pin(pin)))
      continue;
    PinOf own = editor_outer_pin(editor, index, pin);
    int *net = editor_net(editor, own);
    PinOf *known = *net != NO_NET && *net < net_count
                       ? &gated[2 * *net + (int)(forcing.values >> pin & 1)]
                       : NULL;
    if (known && known->instance != NO_INDEX &&
        editor_instance(editor, known->instance)->scope ==
            editor_instance(editor, own.instance)->scope)
      *net = *editor_net(editor, *known);
    else
      shift_guard_pins(editor, index, (Forcing){.pins = row_of_pin(pin), .values = forcing.values});
    if (known)
      *known = own;
  }
}

/* Shift passes any state through the enables. So all the drivers of a bus are then off but the
 * first, which keeps it from floating; that too, if it has a pull or is a pad. */
static void guard_bus(Editor *editor, const Wiring *wiring, int net, bool may_float, PinOf *gated) {
  for (int i = 0; i < wiring_driver_count(wiring, net); i++) {
    PinOf driver = wiring_driver(wiring, net, i);
    may_float |=
        !wiring->circuit->instances.items[driver.instance].type->pins[driver.pin].three_state;
  }
  editor_serve(editor, FOR_BUSES);
  for (int i = 0; i < wiring_driver_count(wiring, net); i++) {
    PinOf driver = wiring_driver(wiring, net, i);
    const Instance *instance = &wiring->circuit->instances.items[driver.instance];
    const CellPin *pin = &instance->type->pins[driver.pin];
    if (!pin->three_state)
      continue;
    Forcing forcing = {0};
    if (cell_fits_rows(instance->type))
      forcing = forcing_of_enable(pin, i == 0 && !may_float);
    if (!forcing.found)
      editor_refuse(instance, "no levels on its pins switch this driver of a bus");
    switch_driver(editor, driver.instance, forcing, gated, editor->planned.nets);
  }
}

void shift_guards_add(Editor *editor, const Wiring *wiring) {
  const ScanPlan *plan = editor->plan;
  for (int index = 0; index < editor->planned.instances; index++)
    if (plan->instances[index].opens_clock != LOGIC_X)
      open_clock_gate(editor, index, plan->instances[index].opens_clock == LOGIC_1);
  int nets = editor->planned.nets;
  bool *on_port = MEM_ARRAY(editor, bool, nets);
  PinOf *gated = MEM_ARRAY(on_port, PinOf, 2 * (int64_t)nets);
  for (int64_t entry = 0; entry < 2 * (int64_t)nets; entry++)
    gated[entry].instance = NO_INDEX;
  for (int bit = 0; bit < editor->planned.bits; bit++) {
    int net = wiring->circuit->bits.items[bit].net;
    if (net < nets)
      on_port[net] |= wiring->ports[bit].input != NO_INDEX;
  }
  for (int net = 0; net < nets; net++)
    if (wiring->kind[net] == NET_BUS && wiring_driver_count(wiring, net) > 1)
      guard_bus(editor, wiring, net, on_port[net] || wiring->pull[net] != PULL_NONE, gated);
  mem_free(on_port);
}
