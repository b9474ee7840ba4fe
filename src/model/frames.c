/* The frames of a model, one for each cycle. */
#include "unroller.h"

#include "lcpsh/procedure/domain_reach.h"

#include <assert.h>
#include <string.h>

/* Depth first from the outputs, so that a gate's inputs tend to be near it in memory. */
static int *depth_first_order(void *owner, const Netlist *netlist) {
  int *order = MEM_ARRAY(owner, int, netlist->gate_count);
  int *stack = MEM_ARRAY(order, int, netlist->gate_count);
  int *pins_done = MEM_ARRAY(order, int, netlist->gate_count);
  bool *seen = MEM_ARRAY(order, bool, netlist->gate_count);
  int count = 0;
  int roots = netlist->cell_count + netlist->gate_count;
  for (int root = 0; root < roots; root++) {
    stack[0] = root < netlist->cell_count ? netlist->cells[root].data : roots - 1 - root;
    for (int depth = seen[stack[0]] ? 0 : 1; depth > 0;) {
      int gate = stack[depth - 1];
      seen[gate] = true;
      if (pins_done[gate] == netlist_fanin_count(netlist, gate)) {
        order[count++] = stack[--depth];
        continue;
      }
      int driver = netlist->fanin[netlist->fanin_start[gate] + pins_done[gate]++];
      if (!seen[driver])
        stack[depth++] = driver;
    }
  }
  return order;
}

static void add_group_pulses(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  for (int clock = 0; clock < 2 * procedure->clock_group_count; clock++)
    unroller->group_pulses[clock] =
        unroll_source(unroller, procedure_column(procedure, COLUMN_PULSE, clock));
}

/* Feeds a netlist pin to the node that is made next. */
static void add_pin(Unroller *unroller, int pin, int inverted) {
  unroller->sites.of_pin[pin] = (Site){unroller->kind.count, unroller->fanin.count};
  unroll_input(unroller, unroller->literal[unroller->netlist->fanin[pin]] ^ inverted);
}

static Literal add_logic(Unroller *unroller, int gate) {
  GateKind kind = unroller->netlist->kind[gate];
  int first = unroller->netlist->fanin_start[gate];
  int end = unroller->netlist->fanin_start[gate + 1];
  if (gate_is_parity(kind)) {
    Literal parity = 0;
    add_pin(unroller, first, 0);
    for (int pin = first + 1; pin < end; pin++) {
      if (pin > first + 1)
        unroll_input(unroller, parity);
      add_pin(unroller, pin, 0);
      parity = unroll_node(unroller, NODE_XOR);
    }
    return parity ^ (kind == GATE_XNOR);
  }
  for (int pin = first; pin < end; pin++)
    add_pin(unroller, pin, gate_controlling_value(kind));
  return unroll_node(unroller, NODE_AND) ^
         (kind == GATE_NAND || kind == GATE_OR || kind == GATE_ZERO);
}

/* A buffer needs a node only if its faults are neither its driver's nor one pin's. */
static Literal add_buffer(Unroller *unroller, int gate) {
  GateKind kind = unroller->netlist->kind[gate];
  int pin = unroller->netlist->fanin_start[gate];
  int driver = unroller->netlist->fanin[pin];
  int inverted = gate_inverts(kind);
  bool takes_over = unroller->owns_node[driver] && unroller->fanout_count[driver] == 1;
  if (takes_over || (kind != GATE_SINK && unroller->fanout_count[gate] <= 1)) {
    unroller->owns_node[gate] = takes_over;
    return unroller->literal[driver] ^ inverted;
  }
  add_pin(unroller, pin, 0);
  return unroll_node(unroller, NODE_AND) ^ inverted;
}

static Literal add_timed_gate(Unroller *unroller, int gate) {
  const Netlist *netlist = unroller->netlist;
  int subject = unroller->timed->subject.items[gate];
  if (netlist->kind[gate] == GATE_PULSED) {
    Pulse pulse = procedure_cycle(unroller->procedure, unroller->frame).pulse;
    return unroll_copy(unroller, unroller->group_pulses[2 * subject + (int)pulse]);
  }
  if (netlist->kind[gate] == GATE_BEFORE)
    return unroller->before ? unroll_copy(unroller, unroller->before[subject])
                            : unroll_node(unroller, NODE_AND);
  LIST_PUSH(unroller->scratch, unroller->fault_free, unroller->kind.count);
  return unroll_copy(unroller, unroller->literal[netlist->fanin[netlist->fanin_start[gate]]]);
}

static Literal add_unknown(Unroller *unroller, int gate) {
  int cell = unroller->column[gate] - 1;
  if (cell < 0 || unroller->doubts.non_scan[cell])
    return unroll_node(unroller, NODE_X);
  if (unroller->before)
    return unroll_copy(unroller, unroller->held[cell]);
  if (unroller->codec_loaded && unroller->codec_loaded[cell] > 0)
    return unroll_copy(unroller, unroller->codec_loaded[cell] - 1);
  uint8_t loaded = unroller->netlist->non_scan.items[cell].loaded;
  return loaded == LOGIC_X ? unroll_node(unroller, NODE_X)
                           : unroll_copy(unroller, unroller->one ^ !loaded);
}

static Literal add_pull(Unroller *unroller, int gate) {
  Literal doubt =
      unroller->before ? unroller->disturbed[unroller->column[gate] - 1] : unroller->one ^ 1;
  Literal level = unroller->one ^ (unroller->netlist->kind[gate] == GATE_ZERO);
  return unroll_copy(unroller, unroll_spoilt(unroller, level, doubt));
}

static Literal add_gate(Unroller *unroller, int gate) {
  unroller->owns_node[gate] = true;
  if (unroller->timed && unroller->netlist->kind[gate] > GATE_SINK)
    return add_timed_gate(unroller, gate);
  switch (unroller->netlist->kind[gate]) {
  case GATE_INPUT:
    return unroll_input_gate(unroller, unroller->column[gate]);
  case GATE_STATE:
    return unroll_source(unroller, unroller->column[gate]);
  case GATE_X:
    return add_unknown(unroller, gate);
  case GATE_ZERO:
  case GATE_ONE:
    return unroller->column[gate] > 0 ? add_pull(unroller, gate) : add_logic(unroller, gate);
  default:
    return netlist_fanin_count(unroller->netlist, gate) == 1 ? add_buffer(unroller, gate)
                                                             : add_logic(unroller, gate);
  }
}

/* When a response column cannot be relied on; NO_DOUBT if it always can. A controller leaves
 * no time to strobe an output before its pulse. */
static Literal add_doubt(Unroller *unroller, int column) {
  const Procedure *procedure = unroller->procedure;
  const Netlist *netlist = unroller->netlist;
  bool is_output = column < netlist->output_count;
  if (unroller->doubts.always[column] ||
      (is_output && netlist->outputs[column].clocked && procedure_at_speed(procedure)))
    return unroller->one;
  if (!is_output || procedure->controller_count == 0)
    return unroller->doubts.when_deep[column] ? unroller->applied[0] : NO_DOUBT;
  if (unroller->doubts.when_deep[column])
    unroll_input(unroller, unroller->applied[0] ^ 1);
  for (int i = 0; i < procedure->controller_count; i++)
    unroll_input(unroller,
                 unroller->literal[netlist->inputs[procedure->controllers[i].output].gate] ^ 1);
  return unroll_node(unroller, NODE_AND) ^ 1;
}

/* What a cell hands on to the next frame. Every frame has the nodes of an early one. */
static Literal add_carry(Unroller *unroller, Literal next, int state) {
  if (unroller->procedure->early_cycles == 0)
    return next;
  bool early = unroller->frame < 0;
  Literal chosen =
      unroll_choice(unroller, early ? unroller->applied[-1 - unroller->frame] : unroller->one, next,
                    unroller->literal[state]);
  return unroller->resting ? unroller->literal[state] : early ? chosen : next;
}

static void record_response(Unroller *unroller, int column, Literal data, Literal seen) {
  const TimedLogic *timed = unroller->timed;
  bool observed = procedure_observes(unroller->procedure, column);
  unroller->model->response[column] = data;
  unroller->model->unsure[column] = !timed || timed->unsure[column] == NEVER
                                        ? ALWAYS_SURE
                                        : unroller->literal[timed->unsure[column]];
  unroller->model->observer[column] = observed ? literal_node(seen) : NO_NODE;
  if (observed && (!unroller->procedure->codec || column < unroller->procedure->output_count))
    LIST_PUSH(unroller->scratch, unroller->observed, literal_node(seen));
}

/* Adds what the clocks do at the end of the frame: the next state, and what is observed. */
static void add_captures(Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  const Procedure *procedure = unroller->procedure;
  const TimedLogic *timed = unroller->timed;
  if (!timed)
    add_group_pulses(unroller);
  Pulse pulse = procedure_cycle(procedure, unroller->frame).pulse;
  for (int column = 0; column < procedure_response_width(procedure); column++) {
    int cell = cell_of_response(netlist, column);
    Literal data = unroller->literal[response_gate(netlist, column)];
    bool always_sure = !timed || timed->unsure[column] == NEVER;
    Literal seen = always_sure ? data : unroller->literal[timed->seen[column]];
    Literal doubt = add_doubt(unroller, column);
    if (doubt != NO_DOUBT) {
      data = unroll_spoilt(unroller, data, doubt);
      seen = always_sure ? data : unroll_spoilt(unroller, seen, doubt);
    }
    Literal next = data;
    if (cell >= 0 && procedure->clock_group_count > 0) {
      const Literal *pulses = &unroller->group_pulses[2 * (ptrdiff_t)procedure->clock_group[cell]];
      next = unroll_choice(unroller, pulses[pulse], data,
                           unroller->literal[netlist->cells[cell].state]);
      seen = unroll_and(unroller, pulses[PULSE_CAPTURE], seen);
    }
    if (cell >= 0)
      unroller->carried[unroll_cell_slot(unroller->model, cell)] = next;
    if (unroller->frame == unroller->model->faults.cycle)
      record_response(unroller, column, data, seen);
  }
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    unroller->held[cell] = unroller->literal[netlist->non_scan.items[cell].data];
}

static void add_carries(Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    Literal *next = &unroller->carried[unroll_cell_slot(unroller->model, cell)];
    *next = add_carry(unroller, *next, netlist->cells[cell].state);
  }
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    unroller->held[cell] =
        add_carry(unroller, unroller->held[cell], netlist->non_scan.items[cell].state);
}

static void disturb_pulls(Unroller *unroller) {
  Literal applied = unroller->frame < 0 ? unroller->applied[-1 - unroller->frame] : unroller->one;
  for (int pull = 0; pull < unroller->netlist->pulls.count; pull++) {
    Literal now = unroll_and(unroller, applied,
                             unroller->literal[unroller->netlist->pulls.items[pull].driven]);
    Literal never = unroller->before ? unroller->disturbed[pull] ^ 1 : unroller->one;
    unroller->disturbed[pull] = unroll_and(unroller, never, now ^ 1) ^ 1;
  }
}

/* Chains that are only assumed have no logic, so their shift takes the place of the capture. */
static void add_assumed_shift(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  const Chains *chains = procedure->shift->chains;
  for (int chain = 0; chain < chains->count; chain++) {
    Literal before = unroll_source(unroller, procedure_column(procedure, COLUMN_SHIFT_IN, chain));
    for (int at = chains->start[chain];
         procedure_cycle(procedure, unroller->frame).shifts && at < chains->start[chain + 1];
         at++) {
      unroller->carried[procedure_cell_column(procedure, chains->cells[at])] = before;
      before = unroller->literal[unroller->netlist->cells[chains->cells[at]].state];
    }
  }
}

/* A buffer without a node of its own shares the site of the one pin that it feeds. */
static void place_outputs(const Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  Site *of_output = unroller->sites.of_output;
  Site *of_pin = unroller->sites.of_pin;
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    if (unroller->owns_node[gate])
      of_output[gate] = (Site){literal_node(unroller->literal[gate]), NO_EDGE};
    else if (unroller->fanout_count[gate] == 0)
      of_output[gate] = (Site){NO_NODE, NO_EDGE};
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      if (netlist_fanin_count(netlist, gate) == 1)
        of_pin[pin] = of_output[gate];
      of_output[netlist->fanin[pin]] = of_pin[pin];
    }
  }
}

static bool has_chain_test(const Unroller *unroller) {
  for (int line = 0; line < unroller->netlist->line_count; line++)
    if (unroller->netlist->lines[line].chain_test)
      return unroller->model->faults.credits_chain_test;
  return false;
}

/* A design that needs neither constant is spared the X, and so three-valued simulation. */
static void add_constants(Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  const Procedure *procedure = unroller->procedure;
  bool has_doubts = procedure->controller_count > 0 || netlist->buses.count > 0 ||
                    unroller->disturbed ||
                    memchr(unroller->doubts.when_deep, true, (size_t)response_width(netlist));
  for (int output = 0; output < netlist->output_count; output++)
    has_doubts |= netlist->outputs[output].clocked;
  if (has_doubts)
    unroller->unknown = unroll_node(unroller, NODE_X);
  if (has_doubts || unroller->inputs || netlist->non_scan.count > 0)
    unroller->one = unroll_node(unroller, NODE_AND);
}

static void add_frame(Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  add_constants(unroller);
  unroll_start_inputs(unroller);
  if (unroller->timed)
    add_group_pulses(unroller);
  for (int i = 0; i < netlist->gate_count; i++) {
    int gate = unroller->order[i];
    Literal value = add_gate(unroller, gate);
    unroller->literal[gate] = unroller->healthy ? unroll_inject(unroller, gate, value) : value;
  }
  add_captures(unroller);
  if (unroller->procedure->codec)
    unroll_compactor(unroller, unroller->carried + unroll_cell_slot(unroller->model, 0));
  unroll_legality(unroller);
  add_carries(unroller);
  if (unroller->disturbed)
    disturb_pulls(unroller);
  if (procedure_shift(unroller->procedure) && !netlist->scan)
    add_assumed_shift(unroller);
  if (has_chain_test(unroller)) {
    unroller->sites.chain_test = literal_node(unroll_node(unroller, NODE_AND));
    if (unroller->frame == unroller->model->faults.cycle)
      LIST_PUSH(unroller->scratch, unroller->observed, unroller->sites.chain_test);
  }
}

static Unroller start_unroller(void *scratch, Model *model) {
  Doubts doubts = doubts_find(scratch, model->netlist, model->procedure);
  const TimedLogic *timed =
      timed_logic_create(scratch, model->netlist, model->procedure, doubts.non_scan);
  const Netlist *netlist = timed ? &timed->logic : model->netlist;
  Unroller unroller = {
      .model = model,
      .netlist = netlist,
      .timed = timed,
      .procedure = model->procedure,
      .requests = pulse_requests(scratch, model->procedure),
      .group_pulses = MEM_ARRAY(scratch, Literal, 2 * (int64_t)model->procedure->clock_group_count),
      .scratch = scratch,
      .order = depth_first_order(scratch, netlist),
      .fanout_count = MEM_ARRAY(scratch, int, netlist->gate_count),
      .column = MEM_ARRAY(scratch, int, netlist->gate_count),
      .owns_node = MEM_ARRAY(scratch, bool, netlist->gate_count),
      .doubts = doubts,
      .held = MEM_ARRAY(scratch, Literal, netlist->non_scan.count),
      .legal = ALWAYS_LEGAL,
      .carried = MEM_ARRAY(scratch, Literal, (int64_t)model->width + netlist->cell_count),
  };
  unroller.granted = MEM_ARRAY(scratch, Literal, unroller.requests.count);
  unroller.pulses = MEM_ARRAY(scratch, Literal, unroller.requests.clock_count);
  for (int pin = 0; pin < netlist->fanin_start[netlist->gate_count]; pin++)
    unroller.fanout_count[netlist->fanin[pin]]++;
  for (int input = 0; input < netlist->input_count; input++)
    unroller.column[netlist->inputs[input].gate] = input;
  for (int cell = 0; cell < netlist->cell_count; cell++)
    unroller.column[netlist->cells[cell].state] = unroll_cell_slot(model, cell);
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    unroller.column[netlist->non_scan.items[cell].state] = 1 + cell;
  if (netlist->pulls.count > 0 && procedure_bursts(model->procedure))
    unroller.disturbed = MEM_ARRAY(scratch, Literal, netlist->pulls.count);
  for (int pull = 0; unroller.disturbed && pull < netlist->pulls.count; pull++)
    unroller.column[netlist->pulls.items[pull].level] = 1 + pull;
  unroller.fanin.items = mem_reserve(model, NULL, &unroller.fanin.capacity, 1, sizeof(Literal));
  LIST_PUSH(model, unroller.fanin_start, 0);
  return unroller;
}

static const bool *find_out_of_reach(const Unroller *unroller) {
  const Netlist *netlist = unroller->model->netlist;
  if (!unroller->timed && procedure_domain_count(unroller->procedure) == 1)
    return NULL;
  bool *out_of_reach = MEM_ARRAY(unroller->scratch, bool, netlist->line_count);
  DomainReach reach = domain_reach(unroller->scratch, netlist, unroller->procedure);
  for (int line = 0; line < netlist->line_count; line++) {
    int gate = netlist->lines[line].gate;
    out_of_reach[line] =
        !(reach.launch[gate] & reach.capture[gate]) ||
        (unroller->timed && (!unroller->timed->visible[gate] || unroller->timed->unjudged[gate]));
  }
  return out_of_reach;
}

static Sites new_sites(const Unroller *unroller) {
  const Netlist *netlist = unroller->netlist;
  return (Sites){MEM_ARRAY(unroller->scratch, Site, netlist->gate_count),
                 MEM_ARRAY(unroller->scratch, Site, netlist->fanin_start[netlist->gate_count]),
                 NO_NODE, .logic = netlist};
}

/* Returns the sites of the frame in which ordinary targets act. */
static Sites add_frames(Unroller *unroller, const Runtime *runtime) {
  Model *model = unroller->model;
  int each = model_frames_per_early_cycle(model);
  int early = model->procedure->early_cycles * each;
  Literal *others[2] = {0};
  for (int i = 0; i <= (early > 1); i++)
    others[i] = MEM_ARRAY(unroller->scratch, Literal, unroller->netlist->gate_count);
  Sites at_fault = new_sites(unroller);
  Sites elsewhere = new_sites(unroller);
  for (int frame = -early; frame < 2; frame++) {
    runtime_poll(runtime);
    unroller->frame = frame < 0 ? (frame + 1 - each) / each : frame;
    unroller->resting = frame < 0 && frame % each != 0;
    unroller->before = frame > -early ? unroller->literal : NULL;
    unroller->literal = frame == 0 ? model->gate_literal : others[frame < 0 && frame % 2 == 0];
    unroller->sites = frame == model->faults.cycle ? at_fault : elsewhere;
    add_frame(unroller);
    if (frame == -early)
      model->frame_size = unroller->kind.count - model->head_size;
    assert(unroller->kind.count == model->head_size + (frame + early + 1) * model->frame_size);
    if (frame == model->faults.cycle) {
      place_outputs(unroller);
      at_fault = unroller->sites;
    }
  }
  return at_fault;
}

static void start_model(Model *model, int gate_count) {
  const Procedure *procedure = model->procedure;
  model->gate_literal = MEM_ARRAY(model, Literal, gate_count);
  model->response = MEM_ARRAY(model, Literal, procedure_response_width(procedure));
  model->observer = MEM_ARRAY(model, int, procedure_response_width(procedure));
  model->unsure = MEM_ARRAY(model, Literal, procedure_response_width(procedure));
  model->loaded = MEM_ARRAY(model, Literal, procedure->cell_count);
  if (procedure->codec)
    model->unloaded = MEM_ARRAY(model, Literal, procedure->codec->unload->outputs.count);
  model->column_node = MEM_ARRAY(model, int, model->width);
  for (int column = 0; column < model->width; column++)
    model->column_node[column] = NO_NODE;
  model->unguarded = MEM_ARRAY(model, bool, model->netlist->buses.count);
}

static bool *mark_nodes(Model *model, const IntList *nodes) {
  bool *marked = MEM_ARRAY(model, bool, model->node_count);
  for (int i = 0; i < nodes->count; i++)
    marked[nodes->items[i]] = true;
  return marked;
}

Sites unroll(void *scratch, const Runtime *runtime, Model *model, const bool *deep) {
  Unroller unroller = start_unroller(scratch, model);
  start_model(model, unroller.netlist->gate_count);
  unroll_head(&unroller, deep);
  Sites sites = add_frames(&unroller, runtime);
  model->node_count = unroller.kind.count;
  model->first_size = model->node_count - model->frame_size;
  model->detection_size = model->first_size + model->faults.cycle * model->frame_size;
  model->fault_frame = model->deep_node ? 0 : model->detection_size - model->frame_size;
  model->kind = unroller.kind.items;
  model->fanin_start = unroller.fanin_start.items;
  model->fanin = unroller.fanin.items;
  model->observed = mark_nodes(model, &unroller.observed);
  model->in_compactor = model->procedure->codec ? mark_nodes(model, &unroller.compactor) : NULL;
  for (int cell = 0; !model->procedure->codec && cell < model->netlist->cell_count; cell++)
    model->loaded[cell] = literal_of(model->column_node[unroll_cell_slot(model, cell)], 0);
  if (unroller.timed)
    model->unjudged =
        mem_copy(model, unroller.timed->unjudged, model->netlist->gate_count, sizeof(bool));
  sites.fault_free = unroller.fault_free;
  sites.out_of_reach = procedure_at_speed(model->procedure) ? find_out_of_reach(&unroller) : NULL;
  return sites;
}
