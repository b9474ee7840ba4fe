/* The nodes that say whether a tester may apply a pattern. */
#include "unroller.h"

static void require(Unroller *unroller, Literal rule) {
  unroller->legal =
      unroller->legal == ALWAYS_LEGAL ? rule : unroll_and(unroller, unroller->legal, rule);
}

/* Pulses. */

/* Does the input have this level in any of the cycles from `first` to `last`? */
static Literal has_level(Unroller *unroller, int input, int level, int first, int last) {
  const Procedure *procedure = unroller->procedure;
  for (int cycle = first; cycle <= last; cycle++)
    unroll_input(
        unroller,
        unroller->inputs[(cycle + procedure->early_cycles) * procedure->input_count + input] ^
            level);
  return unroll_node(unroller, NODE_AND) ^ 1;
}

static void forbid_clashes(Unroller *unroller, int first, int last) {
  const Domains *domains = unroller->procedure->domains;
  Literal *pulses = MEM_ARRAY(unroller->scratch, Literal, domains->clock_count);
  for (int a = 0; a < domains->clock_count; a++) {
    pulses[a] = has_level(unroller, domains->input[a], 1, first, last);
    for (int b = 0; b < a; b++)
      if (domains_clash(domains, a, b, procedure_bursts(unroller->procedure)))
        require(unroller, unroll_and(unroller, pulses[a], pulses[b]) ^ 1);
  }
  mem_free(pulses);
}

/* A controller makes a pulse for each enable, whether or not the pattern has a cycle for it. */
static void match_enables(Unroller *unroller, const ClockController *controller) {
  const Procedure *procedure = unroller->procedure;
  int first = procedure_cycle_count(procedure) - controller->enables.count;
  for (int cycle = first; cycle < 0; cycle++) {
    Literal enable = unroller->carried[procedure_enable_column(procedure, controller, cycle)];
    require(unroller, cycle < -procedure->early_cycles
                          ? enable ^ 1
                          : unroll_and(unroller, enable, unroller->applied[-1 - cycle] ^ 1) ^ 1);
  }
}

void unroll_pulse_rules(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  for (int i = 0; i < procedure->controller_count; i++)
    match_enables(unroller, &procedure->controllers[i]);
  if (procedure_domain_count(procedure) > 1 && procedure_bursts(procedure))
    forbid_clashes(unroller, -procedure->early_cycles, procedure_cycle_count(procedure) - 1);
  for (int cycle = -procedure->early_cycles;
       procedure_domain_count(procedure) > 1 && !procedure_bursts(procedure) && cycle < 0; cycle++)
    forbid_clashes(unroller, cycle, cycle);
}

/* A reset might reach a controller, so it is on only while no enable is, before it or after. */
static void keep_resets_from_controllers(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  const Netlist *netlist = unroller->netlist;
  for (int input = 0; input < netlist->input_count; input++)
    if (netlist->inputs[input].role == ROLE_RESET)
      unroll_input(unroller, unroller->literal[netlist->inputs[input].gate] ^
                                 !netlist->inputs[input].shift_value);
  Literal resets_off = unroll_node(unroller, NODE_AND);
  for (int i = 0; i < procedure->controller_count; i++)
    for (int at = 0; at < procedure->controllers[i].enables.count; at++) {
      int cell = procedure->controllers[i].enables.items[at];
      unroll_input(
          unroller,
          literal_of(unroller->model->column_node[procedure_cell_column(procedure, cell)], 1));
      unroll_input(unroller, unroller->carried[procedure_cell_column(procedure, cell)] ^ 1);
    }
  require(unroller, unroll_and(unroller, resets_off ^ 1, unroll_node(unroller, NODE_AND) ^ 1) ^ 1);
}

/* Buses. */

/* The moments of a cycle after which the drivers settle. Resets change after the other inputs. */
typedef enum { BEFORE_PULSE, BEFORE_RESET, IN_PULSE, AFTER_PULSE, AT_REST } Moment;

static void list_bus_cone(Unroller *unroller) {
  const Netlist *design = unroller->model->netlist;
  bool *needed = MEM_ARRAY(unroller->scratch, bool, design->gate_count);
  for (int bus = 0; bus < design->buses.count; bus++)
    needed[design->buses.items[bus].fight] = true;
  for (int gate = design->gate_count - 1; gate >= 0; gate--)
    for (int pin = design->fanin_start[gate]; needed[gate] && pin < design->fanin_start[gate + 1];
         pin++)
      needed[design->fanin[pin]] = true;
  for (int gate = 0; gate < design->gate_count; gate++)
    if (needed[gate])
      LIST_PUSH(unroller->scratch, unroller->bus_cone, gate);
  unroller->is_latch = MEM_ARRAY(unroller->scratch, bool, design->gate_count);
  for (int i = 0; i < design->open_latches.count; i++) {
    int gate = design->open_latches.items[i];
    unroller->is_latch[gate] = true;
    unroller->has_latches |= needed[gate];
  }
  unroller->view = MEM_ARRAY(unroller->scratch, Literal, design->gate_count);
}

/* What a scan cell holds after the pulse, as far as timing can be trusted. */
static Literal sure_next_state(Unroller *unroller, int column) {
  const TimedLogic *timed = unroller->timed;
  int cell = column - unroll_cell_slot(unroller->model, 0);
  int response = response_of_cell(unroller->netlist, cell);
  if (!timed || (timed->unsure[response] == NEVER && timed->unsure_launch[response] == NEVER))
    return unroller->carried[column];
  int unsure = unroller->frame == unroller->model->faults.cycle ? timed->unsure[response]
                                                                : timed->unsure_launch[response];
  return unroll_spoilt(unroller, unroller->carried[column],
                       unsure == NEVER ? unroller->one ^ 1 : unroller->literal[unsure]);
}

static Literal source_at(Unroller *unroller, int gate, Moment moment) {
  const Netlist *design = unroller->model->netlist;
  int index = unroller->column[gate];
  if (design->kind[gate] == GATE_INPUT)
    return (moment == AT_REST || moment == BEFORE_RESET) && design->inputs[index].role == ROLE_RESET
               ? unroller->one ^ !design->inputs[index].shift_value
               : unroller->literal[gate];
  if (moment == BEFORE_RESET)
    return unroller->literal[gate];
  if (design->kind[gate] == GATE_STATE)
    return moment > IN_PULSE ||
                   !design->clocking[index - unroll_cell_slot(unroller->model, 0)].trailing
               ? sure_next_state(unroller, index)
               : unroller->literal[gate];
  bool changed = design->kind[gate] == GATE_X && index > 0 &&
                 (moment > IN_PULSE || !design->non_scan.items[index - 1].clock.trailing ||
                  design->non_scan.items[index - 1].is_latch);
  return changed && !unroller->doubts.non_scan[index - 1] ? unroller->held[index - 1]
                                                          : unroller->literal[gate];
}

static Literal copy_gate(Unroller *unroller, int gate) {
  const Netlist *design = unroller->model->netlist;
  GateKind kind = design->kind[gate];
  const int *input = design->fanin + design->fanin_start[gate];
  int count = netlist_fanin_count(design, gate);
  Literal value = unroller->view[input[0]];
  for (int pin = 1; pin < count && gate_is_parity(kind); pin++)
    value = unroll_pair(unroller, NODE_XOR, value, unroller->view[input[pin]]);
  if (count == 1 || gate_is_parity(kind))
    return value ^ gate_inverts(kind);
  for (int pin = 0; pin < count; pin++)
    unroll_input(unroller, unroller->view[input[pin]] ^ gate_controlling_value(kind));
  return unroll_node(unroller, NODE_AND) ^ (kind == GATE_NAND || kind == GATE_OR);
}

/* Fills in `view`. Gates that nothing has changed since the start of the cycle are not made again.
 * An open latch may be closed in the pulse, and so have either value.
 */
static void add_view(Unroller *unroller, Moment moment) {
  const Netlist *design = unroller->model->netlist;
  bool *changed = MEM_ARRAY(unroller->scratch, bool, design->gate_count);
  for (int i = 0; i < unroller->bus_cone.count; i++) {
    int gate = unroller->bus_cone.items[i];
    for (int pin = design->fanin_start[gate]; pin < design->fanin_start[gate + 1]; pin++)
      changed[gate] |= changed[design->fanin[pin]];
    if (moment == BEFORE_PULSE || netlist_fanin_count(design, gate) > 0) {
      Literal old = unroller->literal[gate];
      Literal value = changed[gate] ? copy_gate(unroller, gate) : old;
      if (changed[gate] && moment == IN_PULSE && unroller->is_latch[gate])
        value = unroll_spoilt(unroller, value, unroll_pair(unroller, NODE_XOR, value, old));
      unroller->view[gate] = value;
    } else {
      unroller->view[gate] = source_at(unroller, gate, moment);
      changed[gate] = unroller->view[gate] != unroller->literal[gate];
    }
  }
  mem_free(changed);
}

/* As SCOAP would say, so it errs towards true. */
static bool can_hold(Unroller *unroller, Literal literal) {
  for (int node = unroller->can.count / 2; node <= literal_node(literal); node++) {
    const uint8_t *can = unroller->can.items;
    const Literal *input = unroller->fanin.items + unroller->fanin_start.items[node];
    const Literal *end = unroller->fanin.items + unroller->fanin_start.items[node + 1];
    NodeKind kind = unroller->kind.items[node];
    bool one = kind != NODE_X;
    bool zero = kind == NODE_COLUMN;
    if (kind == NODE_XOR) {
      one = (can[input[0]] && can[input[1] ^ 1]) || (can[input[0] ^ 1] && can[input[1]]);
      zero = (can[input[0]] && can[input[1]]) || (can[input[0] ^ 1] && can[input[1] ^ 1]);
    }
    for (; kind == NODE_AND && input < end; input++) {
      one = one && can[*input];
      zero = zero || can[*input ^ 1];
    }
    LIST_PUSH(unroller->scratch, unroller->can, one);
    LIST_PUSH(unroller->scratch, unroller->can, zero);
  }
  return unroller->can.items[literal];
}

static bool has_moment(const Unroller *unroller, Moment moment) {
  const Netlist *design = unroller->model->netlist;
  bool found = moment == BEFORE_PULSE || moment == AFTER_PULSE ||
               (moment == IN_PULSE && unroller->has_latches);
  for (int cell = 0; moment == IN_PULSE && cell < netlist_storage_count(design); cell++)
    found |= netlist_storage(design, cell).clock.trailing;
  for (int input = 0; (moment == AT_REST || moment == BEFORE_RESET) && input < design->input_count;
       input++)
    found |= design->inputs[input].role == ROLE_RESET &&
             procedure_input_mode(unroller->procedure, input) <= INPUT_HELD;
  return found;
}

/* A bus that no pattern can keep from fighting would leave no pattern legal, so it is let be. */
static void forbid_fights(Unroller *unroller) {
  const Netlist *design = unroller->model->netlist;
  bool is_cycle =
      unroller->frame < procedure_cycle_count(unroller->procedure) && !unroller->resting;
  if (!unroller->view)
    list_bus_cone(unroller);
  for (Moment moment = BEFORE_PULSE; moment <= AT_REST; moment++) {
    if (!has_moment(unroller, moment))
      continue;
    add_view(unroller, moment);
    for (int bus = 0; bus < design->buses.count; bus++) {
      Literal peace = unroller->view[design->buses.items[bus].fight] ^ 1;
      unroller->model->unguarded[bus] |= is_cycle && !can_hold(unroller, peace);
      if (!unroller->model->unguarded[bus])
        unroll_input(unroller, peace);
    }
    require(unroller, unroll_node(unroller, NODE_AND));
  }
}

static Literal add_calm(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  for (int input = 0; input < procedure->input_count; input++) {
    const Port *port = &unroller->netlist->inputs[input];
    for (int frame = 0; port->role == ROLE_RESET && frame < procedure_depth(procedure); frame++)
      unroll_input(unroller,
                   unroller->inputs[frame * procedure->input_count + input] ^ !port->shift_value);
  }
  if (unroller->legal != ALWAYS_LEGAL)
    unroll_input(unroller, unroller->legal);
  return unroll_node(unroller, NODE_AND);
}

void unroll_legality(Unroller *unroller) {
  Model *model = unroller->model;
  const Procedure *procedure = unroller->procedure;
  bool guards = model->netlist->buses.count > 0 && !procedure->allows_contention;
  bool has_rules = guards || procedure->controller_count > 0;
  if (has_rules && unroller->legal == ALWAYS_LEGAL)
    unroller->legal = unroller->one;
  Literal so_far = unroller->legal;
  if (guards)
    forbid_fights(unroller);
  if (procedure->controller_count > 0)
    keep_resets_from_controllers(unroller);
  Literal shallow = unroller->legal;
  if (procedure->early_cycles > 0)
    shallow = shallow == ALWAYS_LEGAL ? unroller->applied[0] ^ 1
                                      : unroll_and(unroller, shallow, unroller->applied[0] ^ 1);
  Literal calm = model->deep_node ? add_calm(unroller) : unroller->legal;
  if (unroller->resting)
    unroller->legal = so_far;
  if (unroller->frame == model->faults.cycle) {
    model->calm = calm;
    model->legal = unroller->legal;
    model->shallow = shallow;
  }
}
