/* The pins on each net, and room for a gate among them. */
#include "editor.h"

static bool has_outputs(const Instance *instance) {
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    if (instance->type->pins[pin].direction == PIN_OUTPUT && instance->nets[pin] != NO_NET)
      return true;
  return instance->type->kind != CELL_LOGIC;
}

Loads *loads_create(void *owner, const Circuit *circuit) {
  Loads *loads = MEM_NEW(owner, Loads);
  int count = circuit->ties.count;
  *loads = (Loads){count, .driver = MEM_ARRAY(loads, PinOf, count),
                   .on_port = MEM_ARRAY(loads, uint8_t, count)};
  for (int net = 0; net < count; net++)
    loads->driver[net].instance = NO_INDEX;
  IntList nets = {0};
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int at = has_outputs(instance) ? 0 : INT32_MAX; at < instance->type->pin_count; at++) {
      const CellPin *pin = &instance->type->pins[at];
      int net = instance->nets[at];
      if (net != NO_NET && pin->direction == PIN_OUTPUT) {
        bool is_sole = loads->driver[net].instance == NO_INDEX && !pin_only_pulls(pin);
        loads->driver[net] = (PinOf){is_sole ? index : SEVERAL_DRIVERS, at};
      } else if (net != NO_NET) {
        LIST_PUSH(loads, loads->pins, (PinOf){index, at});
        LIST_PUSH(loads, nets, net);
      }
    }
  }
  loads->readers = order_groups(loads, nets.items, NULL, nets.count, count);
  mem_free(nets.items);
  for (int bit = 0; bit < circuit->bits.count; bit++)
    loads->on_port[circuit->bits.items[bit].net] |=
        circuit->bits.items[bit].is_output ? ON_OUTPUT : ON_INPUT;
  return loads;
}

static int count_outside(const Editor *editor, const PinList *pins, int scope) {
  int count = 0;
  for (int i = 0; i < pins->count; i++)
    count += editor_instance(editor, pins->items[i].instance)->scope != scope;
  return count;
}

/* The other loads that still share a net with the pins. */
static PinList staying_loads(Editor *editor, const Loads *loads, int net, const PinList *pins) {
  PinList staying = {0};
  int now = *editor_net(editor, pins->items[0]);
  for (int i = 0; i < pins->count; i++)
    *editor_net(editor, pins->items[i]) = NO_NET;
  for (int i = 0; i < loads_count(loads, net); i++)
    if (*editor_net(editor, loads_reader(loads, net, i)) == now)
      LIST_PUSH(editor, staying, loads_reader(loads, net, i));
  for (int i = 0; i < pins->count; i++)
    *editor_net(editor, pins->items[i]) = now;
  return staying;
}

/* If the pins are all over the hierarchy, they keep the net and its ports, and the driver moves. */
Split split_open(Editor *editor, const Loads *loads, int net, const PinList *pins) {
  PinOf driver = loads->driver[net];
  Split split = {*editor_net(editor, pins->items[0]), NO_NET, pins};
  gate_kit_work_near(editor->kit, pins->items[0].instance);
  if (count_outside(editor, pins, editor_instance(editor, pins->items[0].instance)->scope) == 0) {
    if (driver.instance >= 0 &&
        count_outside(editor, pins, editor_instance(editor, driver.instance)->scope) == 0)
      gate_kit_work_near(editor->kit, driver.instance);
    return split;
  }
  if (driver.instance < 0) {
    if (loads->on_port[net])
      gate_kit_work_in(editor->kit, TOP_SCOPE, "input");
    return split;
  }
  gate_kit_work_near(editor->kit, driver.instance);
  int scope = editor_instance(editor, driver.instance)->scope;
  PinList staying = staying_loads(editor, loads, net, pins);
  if (!loads->on_port[net] && *editor_net(editor, driver) == net &&
      count_outside(editor, &staying, scope) < count_outside(editor, pins, scope)) {
    split.after = net;
    split.before = *editor_net(editor, driver) = gate_kit_net(editor->kit, "_logic");
    gate_kit_label(editor->kit, split.before, "functional");
    for (int i = 0; i < staying.count; i++)
      *editor_net(editor, staying.items[i]) = split.before;
  }
  mem_free(staying.items);
  return split;
}

void split_close(const Editor *editor, Split split, int output, const char *label) {
  if (split.after != NO_NET) {
    gate_kit_redirect(editor->kit, split.after);
    return;
  }
  gate_kit_label(editor->kit, output, label);
  for (int i = 0; i < split.pins->count; i++)
    *editor_net(editor, split.pins->items[i]) = output;
}
