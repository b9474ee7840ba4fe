#include "lcpsh/dft/scan_insert.h"

#include "cell_match.h"
#include "gate_kit.h"
#include "lcpsh/base/order.h"
#include "lcpsh/design/built_in.h"
#include "lcpsh/dft/scan_links.h"
#include "wiring.h"

#include <assert.h>

/* What a net is, besides LOGIC_0, LOGIC_1 and LOGIC_X for one that varies. */
enum { UNDRIVEN = LOGIC_X + 1 };

/* How the flip-flops of one type are made to shift. */
typedef struct {
  const CellType *type;
  bool is_scan_type;
  CellMatch replacement;
  Forcing forcing;
} Method;

typedef struct {
  Runtime *runtime;
  const ScanPlan *plan;
  Stock stock;
  Circuit *circuit;
  ScanInsertion result;
  Names *port_names;
  int *forced; /* at 2 * net + level, for the original: 1 + the net that has it in shift; or 0 */
  uint8_t *levels;  /* for each net of the original */
  int own_nets;     /* how many that has */
  int clock;        /* the net for flip-flops that had no clock, once there is one */
  GateKit *kits[2]; /* for library cells, and for built-in ones */
  LIST(Method) methods;
  const Wiring *wiring;
  Instance *pieces;      /* for each of the plan's */
  bool *scans_itself;    /* for each instance: a bank whose scan enable is now ours */
  const ScanLink *links; /* NULL unless the design has chains already */
} Inserter;

static void find_levels(Inserter *inserter) {
  const Circuit *circuit = inserter->circuit;
  inserter->own_nets = circuit->ties.count;
  inserter->forced = MEM_ARRAY(inserter, int, 2 * (int64_t)circuit->ties.count);
  uint8_t *levels = inserter->levels = MEM_ARRAY(inserter, uint8_t, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    levels[net] = circuit->ties.items[net] == LOGIC_X ? UNDRIVEN : circuit->ties.items[net];
  for (int bit = 0; bit < circuit->bits.count; bit++)
    if (!circuit->bits.items[bit].is_output && circuit->bits.items[bit].net != NO_NET)
      levels[circuit->bits.items[bit].net] = LOGIC_X;
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int at = 0; at < instance->type->pin_count; at++) {
      const CellPin *pin = &instance->type->pins[at];
      if (pin->direction != PIN_OUTPUT || instance->nets[at] == NO_NET)
        continue;
      TermKind sole = pin->function.count == 1 ? pin->function.terms[0].kind : TERM_X;
      levels[instance->nets[at]] =
          sole == TERM_ZERO || sole == TERM_ONE ? sole == TERM_ONE : LOGIC_X;
    }
  }
}

static int level_of(const Inserter *inserter, int net) {
  return net == NO_NET ? UNDRIVEN : net < inserter->own_nets ? inserter->levels[net] : LOGIC_X;
}

static int add_port(Inserter *inserter, const char *stem, int number, int output_net) {
  return test_port_add(inserter->circuit, inserter->port_names, stem, number, output_net);
}

/* `index` is in the plan's circuit. Adding an instance moves them all, so pointers to them are not
 * kept. Their nets stay. */
static Instance *instance_at(const Inserter *inserter, int index) {
  int first_piece = inserter->plan->first_piece;
  return index < first_piece ? &inserter->circuit->instances.items[index]
                             : &inserter->pieces[index - first_piece];
}

/* The bank's pin that a pin of one of its bits is, or -1. */
static int bank_pin(const Inserter *inserter, int index, int pin) {
  const Piece *piece = &inserter->plan->pieces[index - inserter->plan->first_piece];
  const CellType *bank = instance_at(inserter, piece->whole)->type;
  int join = bank->parts.items[piece->part].joins[pin];
  bool is_own =
      join >= 0 && join < bank->pin_count &&
      bank->pins[join].direction == bank->parts.items[piece->part].type->pins[pin].direction;
  return is_own ? join : -1;
}

/* A bit of a bank is worked on as an instance with the bank's nets, which it then hands back. */
static void exchange_nets(const Inserter *inserter, int index, bool back) {
  if (index < inserter->plan->first_piece)
    return;
  const Instance *piece = instance_at(inserter, index);
  int *outer = instance_at(inserter, scan_plan_whole(inserter->plan, index))->nets;
  for (int pin = 0; pin < piece->type->pin_count; pin++) {
    int own = bank_pin(inserter, index, pin);
    if (back && own < 0 && piece->nets[pin] != NO_NET)
      fail(
          ERROR_STATE, "E463",
          "cannot insert scan at \"%s\": its pin %s is inside the cell; use single-bit cells there",
          piece->name, piece->type->pins[pin].name);
    if (back && own >= 0)
      outer[own] = piece->nets[pin];
    else
      piece->nets[pin] = own < 0 ? NO_NET : outer[own];
  }
}

static GateKit *kit_near(const Inserter *inserter, int index) {
  GateKit *kit = inserter->kits[instance_at(inserter, index)->type->built_in];
  gate_kit_work_near(kit, scan_plan_whole(inserter->plan, index));
  return kit;
}

static noreturn void refuse(const Instance *instance, const char *cause) {
  fail(ERROR_STATE, "E84", "cannot insert scan at \"%s\", of type %s: %s; use another cell there",
       instance->name, instance->type->name, cause);
}

static void force_pins(Inserter *inserter, int index, Forcing forcing) {
  GateKit *kit = kit_near(inserter, index);
  int *nets = instance_at(inserter, index)->nets;
  for (int pin = 0; pin < ROW_PINS; pin++) {
    if (!(forcing.pins & row_of_pin(pin)))
      continue;
    bool wanted = forcing.values & row_of_pin(pin);
    int level = level_of(inserter, nets[pin]);
    if (level == LOGIC_X)
      nets[pin] = gate_kit_force(kit, nets[pin], wanted);
    else if (level != wanted)
      nets[pin] = gate_kit_shift_level(kit, wanted);
  }
}

static void open_clock_gate(Inserter *inserter, int index, bool opening_state) {
  const Instance *instance = instance_at(inserter, index);
  Forcing forcing = {0};
  if (cell_fits_rows(instance->type))
    forcing = forcing_to_value(instance->type, opening_state);
  if (!forcing.found)
    refuse(instance, "no levels on its pins turn this clock gate on");
  force_pins(inserter, index, forcing);
  inserter->result.opened_gates++;
}

static void change_type(Inserter *inserter, int index, const CellMatch *match) {
  Instance *instance = instance_at(inserter, index);
  int *nets = MEM_ARRAY(inserter->circuit, int, match->type->pin_count);
  for (int pin = 0; pin < match->type->pin_count; pin++)
    nets[pin] = NO_NET;
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    if (instance->type->pins[pin].direction != PIN_POWER)
      nets[match->pins[pin]] = instance->nets[pin];
  instance->type = match->type;
  instance->nets = nets;
}

static void give_clock(Inserter *inserter, int index) {
  const CellType *old = instance_at(inserter, index)->type;
  CellMatch clocked = {.type = built_in_flip_flop(inserter->circuit->own_types, true)};
  for (int pin = 0; pin < old->pin_count; pin++)
    clocked.pins[pin] = cell_find_pin(clocked.type, old->pins[pin].name);
  change_type(inserter, index, &clocked);
  if (inserter->clock == NO_NET)
    inserter->clock = add_port(inserter, "CK", -1, NO_NET);
  instance_at(inserter, index)->nets[cell_find_pin(clocked.type, "CK")] = inserter->clock;
}

static Method method_for(Inserter *inserter, const Instance *instance) {
  const CellType *type = instance->type;
  for (int known = 0; known < inserter->methods.count; known++)
    if (inserter->methods.items[known].type == type)
      return inserter->methods.items[known];
  if (!cell_fits_rows(type))
    refuse(instance, "it has too many pins");
  Method method = {type, cell_is_scan_type(type), .forcing = forcing_to_load(type)};
  if (!type->built_in)
    method.replacement = match_cell(inserter->runtime, &inserter->stock, type);
  LIST_PUSH(inserter, inserter->methods, method);
  return method;
}

/* Synthesis may have used a scan flip-flop's multiplexer for the design's own logic. */
static bool scan_pins_are_free(const Inserter *inserter, const Instance *instance) {
  int enable = cell_pin_with_use(instance->type, USE_SCAN_ENABLE);
  int level = level_of(inserter, instance->nets[enable]);
  return level == UNDRIVEN || level == instance->type->pins[enable].active_low;
}

static void connect_scan_pins(Inserter *inserter, int index, int scan_in) {
  Instance instance = *instance_at(inserter, index);
  int enable = cell_pin_with_use(instance.type, USE_SCAN_ENABLE);
  instance.nets[cell_pin_with_use(instance.type, USE_SCAN_IN)] = scan_in;
  instance.nets[enable] =
      gate_kit_shift_level(kit_near(inserter, index), !instance.type->pins[enable].active_low);
}

static void add_multiplexer(Inserter *inserter, int index, Forcing forcing, int scan_in) {
  if (!forcing.found)
    refuse(instance_at(inserter, index), "no levels on its pins make it load one of them");
  force_pins(inserter, index, forcing);
  GateKit *kit = kit_near(inserter, index);
  int *data = &instance_at(inserter, index)->nets[forcing.data];
  *data = gate_kit_select(kit, *data == NO_NET ? gate_kit_net(kit, "_open") : *data, scan_in);
}

/* A bank cannot be replaced bit by bit. Its bits share a scan enable, so they use it all or none.
 */
static void make_shift(Inserter *inserter, int index, int scan_in) {
  if (instance_at(inserter, index)->type->clock.count == 0)
    give_clock(inserter, index);
  Method method = method_for(inserter, instance_at(inserter, index));
  int whole = scan_plan_whole(inserter->plan, index);
  if (method.is_scan_type && (inserter->scans_itself[whole] ||
                              scan_pins_are_free(inserter, instance_at(inserter, index)))) {
    inserter->scans_itself[whole] = true;
    connect_scan_pins(inserter, index,
                      scan_plan_chains_inside(inserter->plan, index) ? NO_NET : scan_in);
  } else if (method.replacement.type && whole == index) {
    change_type(inserter, index, &method.replacement);
    connect_scan_pins(inserter, index, scan_in);
    inserter->result.replaced++;
  } else {
    add_multiplexer(inserter, index, method.forcing, scan_in);
    inserter->result.multiplexed++;
  }
}

/* Returns the net on which the flip-flop passes the chain on. */
static int stitch(Inserter *inserter, int index, int scan_in) {
  exchange_nets(inserter, index, false);
  if (inserter->links && inserter->links[index].instance >= 0)
    instance_at(inserter, inserter->links[index].instance)->nets[inserter->links[index].pin] =
        scan_in;
  else
    make_shift(inserter, index, scan_in);
  const Instance *instance = instance_at(inserter, index);
  int output = cell_state_output(instance->type);
  if (output < 0)
    refuse(instance, "no output shows its state");
  if (instance->nets[output] == NO_NET)
    instance->nets[output] = gate_kit_net(kit_near(inserter, index), "_scan_out");
  exchange_nets(inserter, index, true);
  return instance->nets[output];
}

/* Where a chain changes clocks, a latch holds the old value through the pulse, so that skew between
 * them does no harm. Between cells that act at the end of the pulse it takes the second's
 * clock, and otherwise the first's. Returns the net that `next` shifts from. */
static int lock_up(Inserter *inserter, int index, int next, int net) {
  const InstancePlan *plans = inserter->plan->instances;
  int holder = plans[index].trailing ? next : index;
  if (plans[holder].trailing != plans[index].trailing || plans[holder].clock < 0 ||
      plans[index].clock == plans[next].clock)
    return net;
  exchange_nets(inserter, holder, false);
  const Instance *instance = instance_at(inserter, holder);
  ClockPin clock = cell_clock_pin(instance->type, plans[holder].idle_clock);
  if (clock.pin < 0)
    return net;
  if (holder == next)
    inserter->result.lead_ins[next] = inserter->circuit->instances.count;
  return gate_kit_latch(kit_near(inserter, index), net, instance->nets[clock.pin], clock.idle);
}

/* A cell that acts at the end of the pulse would take the new value of one before it that acted at
 * the start, so those come first. `key` has room for each instance. Returns the chain's end. */
static int build_chain(Inserter *inserter, int net, int *cells, int count, int64_t *key) {
  for (int at = 0; at < count; at++)
    key[cells[at]] = !inserter->plan->instances[cells[at]].trailing;
  order_by_key(inserter, cells, count, key);
  for (int at = 0; at < count; at++) {
    runtime_poll(inserter->runtime);
    net = stitch(inserter, cells[at],
                 at > 0 ? lock_up(inserter, cells[at - 1], cells[at], net) : net);
  }
  return net;
}

static const PortBit *input_bit(const Inserter *inserter, int input) {
  int bit = 0;
  while (inserter->wiring->ports[bit].input != input)
    bit++;
  return &inserter->circuit->bits.items[bit];
}

/* Drivers with one enable share its gate. */
static void switch_driver(Inserter *inserter, int index, Forcing forcing) {
  int *nets = instance_at(inserter, index)->nets;
  for (int pin = 0; pin < ROW_PINS; pin++) {
    if (!(forcing.pins & row_of_pin(pin)))
      continue;
    bool is_own = nets[pin] != NO_NET && nets[pin] < inserter->own_nets;
    int *known =
        is_own ? &inserter->forced[2 * nets[pin] + (int)(forcing.values >> pin & 1)] : NULL;
    if (known && *known > 0)
      nets[pin] = *known - 1;
    else
      force_pins(inserter, index, (Forcing){.pins = row_of_pin(pin), .values = forcing.values});
    if (known)
      *known = 1 + nets[pin];
  }
}

/* Shift passes any state through the enables. So all the drivers of a bus are then off but the
 * first, which keeps it from floating; that too, if it has a pull or is a pad. */
static void guard_bus(Inserter *inserter, int net, bool may_float) {
  const Wiring *wiring = inserter->wiring;
  for (int i = 0; i < wiring_driver_count(wiring, net); i++) {
    PinOf driver = wiring_driver(wiring, net, i);
    may_float |= !instance_at(inserter, driver.instance)->type->pins[driver.pin].three_state;
  }
  for (int i = 0; i < wiring_driver_count(wiring, net); i++) {
    PinOf driver = wiring_driver(wiring, net, i);
    const Instance *instance = instance_at(inserter, driver.instance);
    const CellPin *pin = &instance->type->pins[driver.pin];
    if (!pin->three_state)
      continue;
    Forcing forcing = {0};
    if (cell_fits_rows(instance->type))
      forcing = forcing_of_enable(pin, i == 0 && !may_float);
    if (!forcing.found)
      refuse(instance, "no levels on its pins switch this driver of a bus");
    switch_driver(inserter, driver.instance, forcing);
  }
  inserter->result.guarded_buses++;
}

static void guard_buses(Inserter *inserter) {
  const Wiring *wiring = inserter->wiring;
  bool *on_port = MEM_ARRAY(inserter, bool, inserter->own_nets);
  for (int bit = 0; bit < wiring->circuit->bits.count; bit++)
    on_port[wiring->circuit->bits.items[bit].net] |= wiring->ports[bit].input != NO_INDEX;
  for (int net = 0; net < inserter->own_nets; net++)
    if (wiring->kind[net] == NET_BUS && wiring_driver_count(wiring, net) > 1)
      guard_bus(inserter, net, on_port[net] || wiring->pull[net] != PULL_NONE);
}

/* Takes the design's own, if it has one for its chains or for a clock controller. */
static void add_scan_enable(Inserter *inserter) {
  Circuit *circuit = inserter->circuit;
  const Netlist *netlist = inserter->plan->netlist;
  int enable = NO_NET;
  bool level = true;
  int input = 0;
  while (input < netlist->input_count && netlist->inputs[input].role != ROLE_SCAN_ENABLE)
    input++;
  if (input < netlist->input_count) {
    enable = input_bit(inserter, input)->net;
    level = netlist->inputs[input].shift_value;
  } else {
    enable = add_port(inserter, "test_se", -1, NO_NET);
    inserter->result.scan_enable = names_text(circuit->net_names, enable);
  }
  for (int built_in = 0; built_in < 2; built_in++) {
    inserter->kits[built_in] = gate_kit_create(inserter, inserter->runtime, circuit,
                                               built_in ? &(Stock){0} : &inserter->stock);
    gate_kit_follow(inserter->kits[built_in], enable, level);
  }
}

static int add_shared_scan_in(Inserter *inserter) {
  const Netlist *netlist = inserter->plan->netlist;
  const Circuit *circuit = inserter->circuit;
  if (!netlist->scan)
    add_port(inserter, "test_si", -1, NO_NET);
  const PortBit *bit = netlist->scan ? input_bit(inserter, netlist->scan->ports[0].scan_in)
                                     : &circuit->bits.items[circuit->bits.count - 1];
  inserter->result.scan_in = bit->name;
  return bit->net;
}

static void build_chains(Inserter *inserter, const Chains *chains, bool shared) {
  const ScanPlan *plan = inserter->plan;
  int instances = plan->circuit->instances.count;
  int64_t *key = MEM_ARRAY(inserter, int64_t, instances);
  int scan_in = shared ? add_shared_scan_in(inserter) : NO_NET;
  for (int chain = 0; chain < chains->count; chain++) {
    int end = inserter->result.ends[chain] = build_chain(
        inserter, shared ? scan_in : add_port(inserter, "test_si", chain, NO_NET),
        inserter->result.order + chains->start[chain], chains_length(chains, chain), key);
    if (!shared)
      add_port(inserter, "test_so", chain, end);
  }
  for (int index = 0; !plan->netlist->scan && index < instances; index++) {
    if (plan->instances[index].opens_clock == LOGIC_X)
      continue;
    exchange_nets(inserter, index, false);
    open_clock_gate(inserter, index, plan->instances[index].opens_clock == LOGIC_1);
    exchange_nets(inserter, index, true);
  }
  if (!plan->netlist->scan)
    guard_buses(inserter);
}

/* For each scan cell, its instance. */
static int *scan_instances(void *owner, const ScanPlan *plan) {
  const Circuit *circuit = plan->circuit;
  int *instances = MEM_ARRAY(owner, int, plan->netlist->cell_count);
  for (int index = 0, cell = 0; index < circuit->instances.count; index++)
    if (plan->instances[index].model == STORAGE_SCAN)
      instances[cell++] = index;
  return instances;
}

ScanInsertion scan_restitch(void *owner, Runtime *runtime, const Circuit *circuit,
                            const ScanPlan *plan, const Library *library, const Chains *chains,
                            bool shared) {
  Inserter *inserter = MEM_NEW(owner, Inserter);
  Circuit *copy = circuit_copy(owner, runtime, circuit);
  copy->edited = true;
  *inserter = (Inserter){runtime,
                         plan,
                         stock_for_circuit(inserter, library, circuit),
                         copy,
                         {copy, .order = MEM_ARRAY(copy, int, plan->netlist->cell_count),
                          .ends = MEM_ARRAY(copy, int, chains->count),
                          .lead_ins = MEM_ARRAY(copy, int, plan->circuit->instances.count)},
                         test_port_names(inserter, circuit),
                         .clock = NO_NET,
                         .wiring = wiring_create(inserter, plan->circuit, plan->signals),
                         .scans_itself = MEM_ARRAY(inserter, bool, plan->first_piece)};
  int pieces = plan->circuit->instances.count - plan->first_piece;
  inserter->pieces = mem_copy(inserter, plan->circuit->instances.items + plan->first_piece, pieces,
                              sizeof(Instance));
  for (Instance *piece = inserter->pieces; piece < inserter->pieces + pieces; piece++)
    piece->nets = MEM_ARRAY(inserter, int, piece->type->pin_count);
  const int *instances = scan_instances(inserter, plan);
  for (int at = 0; at < plan->netlist->cell_count; at++)
    inserter->result.order[at] = instances[chains->cells[at]];
  if (plan->netlist->scan)
    inserter->links = scan_links_find(inserter, runtime, plan);
  find_levels(inserter);
  add_scan_enable(inserter);
  build_chains(inserter, chains, shared);
  ScanInsertion result = inserter->result;
  mem_free(inserter);
  return result;
}

ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const ScanPlan *plan, const Library *library, int chain_count) {
  int count = plan->netlist->cell_count;
  assert(chain_count >= 1 && chain_count <= count);
  Chains *chains = chains_balanced(owner, count, chain_count);
  const int *instances = scan_instances(chains, plan);
  int64_t *clock = MEM_ARRAY(chains, int64_t, count);
  for (int cell = 0; cell < count; cell++)
    clock[cell] = plan->instances[instances[cell]].clock;
  order_by_key(chains, chains->cells, count, clock);
  for (int chain = chain_count - 1; chain > 0; chain--) {
    int *start = &chains->start[chain];
    *start = min_int(*start, start[1] - 1);
    while (*start > 0 && scan_plan_chains_inside(plan, instances[chains->cells[*start]]))
      --*start;
    if (*start < chain)
      fail(ERROR_USAGE, "E464", "multi-bit cells keep their bits in one chain, so -n must be less");
  }
  ScanInsertion result = scan_restitch(owner, runtime, circuit, plan, library, chains, false);
  mem_free(chains);
  return result;
}
