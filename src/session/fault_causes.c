#include "lcpsh/session/fault_causes.h"
#include "lcpsh/atpg/unmodelled.h"

#include "lcpsh/io/fault_file.h"
#include "lcpsh/session/fault_classes.h"

#include <string.h>

static const struct {
  const char *word;
  const char *meaning;
} texts[CAUSE_COUNT] = {
    [CAUSE_NONE] = {"", ""},
    [CAUSE_REDUNDANT] = {"redundant", "tied, unused or redundant logic"},
    [CAUSE_COMPRESSION] = {"compression",
                           "it has a test only if the cells are loaded and seen directly"},
    [CAUSE_SHIFT] = {"shift", "only shift can exercise it"},
    [CAUSE_CLOCK] = {"clock", "on a clock line, where no pattern shows it"},
    [CAUSE_CONTROLLER] = {"controller", "in a clock controller, which patterns only use"},
    [CAUSE_RESET] = {"reset", "it needs a reset, which is off at speed"},
    [CAUSE_CONSTRAINT] = {"constraint", "a test mode or a constraint holds or blocks it"},
    [CAUSE_HELD_INPUT] = {"held_input", "only an input could launch it, and that is held"},
    [CAUSE_MASKED] = {"masked", "it reaches only what is not compared"},
    [CAUSE_NON_SCAN] = {"non_scan", "it needs more cycles through non-scan cells"},
    [CAUSE_UNKNOWN] = {"unknown", "an undriven net, a black box or another X is in its way"},
    [CAUSE_SET_UP] = {"set_up", "it could switch a clock, or spoil what a load leaves"},
    [CAUSE_TIMING] = {"timing", "clock domains, edges or exceptions mask it"},
    [CAUSE_CONTENTION] = {"contention", "it needs the drivers of a bus to fight"},
    [CAUSE_PROTOCOL] = {"protocol", "no state that the protocol allows tests it"},
    [CAUSE_ABORTED] = {"aborted", "the search gave up"},
    [CAUSE_UNSAFE] = {"unsafe", "no test was found within the power limit"},
    [CAUSE_NOT_TARGETED] = {"not_targeted", "no search has aimed at it yet"}};

const char *cause_word(Cause cause) {
  return texts[cause].word;
}

const char *cause_meaning(Cause cause) {
  return texts[cause].meaning;
}

/* In place of a gate that is to blame. */
enum { NOBODY = -1, SEEN = -2 };

/* The constants of some inputs. All three are for each gate. */
typedef struct {
  uint8_t *value;
  int *holder; /* the input whose level makes it constant, or NOBODY */
  int *
      blocker; /* SEEN if it has an open path to a sink; else an input that blocks one, or NOBODY */
} View;

typedef struct {
  const Netlist *netlist;
  const Model *model;
  View capture;  /* under the procedure, towards all sinks but those that only unload the chains */
  View off;      /* with only the scan enables off */
  View shifting; /* with only those on, towards the scan outputs */
  View compared; /* under the procedure, towards what is compared */
  int *line;     /* for each gate: the first line at or after it, or NOBODY */
  /* For each gate, as a gate: an X source before it; or else what is unmodelled after it. */
  int *unknown;
  int *sink;         /* likewise: one that it reaches */
  int *bus;          /* likewise: the fight that it bears on */
  bool *from_cell;   /* a cell's state reaches it */
  bool *unsure;      /* it reaches a capture that timing can mask */
  const char **name; /* for each gate that is a port, a non-scan cell or a fight */
  Names *instances;
  Names *non_scan;
} Analysis;

static int *nobody(void *owner, int count) {
  return memset(MEM_ARRAY(owner, int, count), 0xff, (size_t)count * sizeof(int));
}

/* The input of a constant gate that decides it. */
static int deciding_input(const Netlist *netlist, const View *view, int gate) {
  int found = netlist->fanin[netlist->fanin_start[gate]];
  for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
    int input = netlist->fanin[pin];
    if (!gate_is_parity(netlist->kind[gate]) &&
        view->value[input] == gate_controlling_value(netlist->kind[gate]))
      return input;
    found = view->holder[input] != NOBODY ? input : found;
  }
  return found;
}

/* `levels` is for each input. It has yet to be given its sinks. */
static View view_create(void *owner, const Netlist *netlist, const uint8_t *levels) {
  int count = netlist->gate_count;
  View view = {memset(MEM_ARRAY(owner, uint8_t, count), LOGIC_X, (size_t)count),
               nobody(owner, count), nobody(owner, count)};
  for (int input = 0; input < netlist->input_count; input++) {
    view.value[netlist->inputs[input].gate] = levels[input];
    view.holder[netlist->inputs[input].gate] = levels[input] == LOGIC_X ? NOBODY : input;
  }
  for (int gate = 0; gate < count; gate++) {
    if (netlist->kind[gate] > GATE_STATE)
      view.value[gate] =
          gate_value(netlist->kind[gate], netlist->fanin + netlist->fanin_start[gate],
                     netlist_fanin_count(netlist, gate), view.value);
    if (view.value[gate] != LOGIC_X && netlist_fanin_count(netlist, gate) > 0)
      view.holder[gate] = view.holder[deciding_input(netlist, &view, gate)];
  }
  return view;
}

static void view_observe(const Netlist *netlist, const View *view) {
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    GateKind kind = netlist->kind[gate];
    int deciding = view->value[gate] != LOGIC_X && kind >= GATE_AND && kind <= GATE_NOR
                       ? deciding_input(netlist, view, gate)
                       : NOBODY;
    bool blocks = deciding != NOBODY && view->value[deciding] == gate_controlling_value(kind);
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      int *own = &view->blocker[netlist->fanin[pin]];
      int passed = blocks && netlist->fanin[pin] != deciding && view->blocker[gate] != NOBODY
                       ? view->holder[deciding]
                       : view->blocker[gate];
      *own = *own == NOBODY || passed == SEEN ? passed : *own;
    }
  }
}

static void make_views(Analysis *analysis) {
  const Netlist *netlist = analysis->netlist;
  const Procedure *procedure = analysis->model->procedure;
  uint8_t *levels = MEM_ARRAY(analysis, uint8_t, 3 * (int64_t)netlist->input_count);
  uint8_t *off = levels + netlist->input_count;
  uint8_t *on = off + netlist->input_count;
  for (int input = 0; input < netlist->input_count; input++) {
    const Port *port = &netlist->inputs[input];
    InputSource source =
        procedure_input_source(procedure, input, procedure_cycle_count(procedure) - 1);
    levels[input] = source.column == NO_COLUMN && !(port->role == ROLE_CLOCK && source.level)
                        ? source.level
                        : LOGIC_X;
    on[input] = port->role == ROLE_SCAN_ENABLE ? port->shift_value : LOGIC_X;
    off[input] = port->role == ROLE_SCAN_ENABLE ? levels[input] : LOGIC_X;
  }
  analysis->capture = view_create(analysis, netlist, levels);
  analysis->compared = analysis->capture;
  analysis->compared.blocker = nobody(analysis, netlist->gate_count);
  analysis->off = view_create(analysis, netlist, off);
  analysis->shifting = view_create(analysis, netlist, on);
  for (int column = 0; column < response_width(netlist); column++) {
    int sink = response_gate(netlist, column);
    bool unloads = column < netlist->output_count && netlist->outputs[column].role == ROLE_SCAN_OUT;
    analysis->capture.blocker[sink] = SEEN;
    (unloads ? analysis->shifting : analysis->off).blocker[sink] = SEEN;
    analysis->compared.blocker[sink] = procedure_observes(procedure, column) ? SEEN : NOBODY;
  }
  for (int gate = 0; netlist->feeds_unknown && gate < netlist->gate_count; gate++)
    if (netlist->feeds_unknown[gate])
      analysis->capture.blocker[gate] = analysis->off.blocker[gate] =
          analysis->compared.blocker[gate] = SEEN;
  const View *views[] = {&analysis->capture, &analysis->compared, &analysis->off,
                         &analysis->shifting};
  for (int view = 0; view < 4; view++)
    view_observe(netlist, views[view]);
}

static void mark_ends(Analysis *analysis) {
  const Netlist *netlist = analysis->netlist;
  for (int line = 0; line < netlist->line_count; line++)
    analysis->line[netlist->lines[line].gate] = line;
  for (const Net *net = netlist->nets; net < netlist->nets + netlist->net_count; net++) {
    int line = analysis->line[net->gate];
    if (netlist->kind[net->gate] == GATE_X &&
        (line == NOBODY || netlist->lines[line].pin != LINE_STEM))
      analysis->name[net->gate] = net->name; /* no pin drives it */
  }
  for (int column = 0; column < response_width(netlist); column++) {
    int sink = response_gate(netlist, column);
    analysis->sink[sink] = sink;
    analysis->name[sink] = response_name(netlist, column);
    analysis->unsure[sink] = analysis->model->unsure[column] != ALWAYS_SURE;
  }
  for (int bus = 0; !analysis->model->procedure->allows_contention && bus < netlist->buses.count;
       bus++) {
    int fight = netlist->buses.items[bus].fight;
    analysis->bus[fight] = fight;
    analysis->name[fight] = netlist->buses.items[bus].name;
  }
  for (int cell = 0; cell < netlist->non_scan.count; cell++) {
    analysis->name[netlist->non_scan.items[cell].state] = netlist->non_scan.items[cell].name;
    names_add(analysis->non_scan, netlist->non_scan.items[cell].name);
  }
}

static void take_first(int *own, int other) {
  *own = *own == NOBODY ? other : *own;
}

/* An X source before a gate counts first, then an unmodelled pin after it, and then an X that joins
 * its path. */
static void spread_blame(Analysis *analysis) {
  const Netlist *netlist = analysis->netlist;
  const uint8_t *value = analysis->capture.value;
  int *joins = nobody(analysis, netlist->gate_count);
  int *feeds = nobody(analysis, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++) {
    analysis->unknown[gate] = netlist->kind[gate] == GATE_X ? gate : NOBODY;
    analysis->from_cell[gate] = netlist->kind[gate] == GATE_STATE || netlist->kind[gate] == GATE_X;
    for (int pin = netlist->fanin_start[gate];
         value[gate] == LOGIC_X && pin < netlist->fanin_start[gate + 1]; pin++) {
      take_first(&analysis->unknown[gate], analysis->unknown[netlist->fanin[pin]]);
      analysis->from_cell[gate] |= analysis->from_cell[netlist->fanin[pin]];
    }
  }
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    feeds[gate] = netlist->feeds_unknown && netlist->feeds_unknown[gate] ? gate : feeds[gate];
    joins[gate] = analysis->unknown[gate] == NOBODY ? joins[gate] : analysis->unknown[gate];
    take_first(&analysis->unknown[gate], feeds[gate] == NOBODY ? joins[gate] : feeds[gate]);
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++) {
      int input = netlist->fanin[pin];
      take_first(&analysis->line[input], analysis->line[gate]);
      if (value[gate] != LOGIC_X && value[input] == LOGIC_X)
        continue;
      take_first(&feeds[input], feeds[gate]);
      take_first(&joins[input], joins[gate]);
      take_first(&analysis->sink[input], analysis->sink[gate]);
      take_first(&analysis->bus[input], analysis->bus[gate]);
      analysis->unsure[input] |= analysis->unsure[gate];
    }
  }
}

static Analysis *analyse(const State *state) {
  const Netlist *netlist = state_netlist(state);
  int count = netlist->gate_count;
  Analysis *analysis = MEM_NEW(state->scratch, Analysis);
  *analysis = (Analysis){netlist,
                         state_model(state),
                         .line = nobody(analysis, count),
                         .unknown = nobody(analysis, count),
                         .sink = nobody(analysis, count),
                         .bus = nobody(analysis, count),
                         .from_cell = MEM_ARRAY(analysis, bool, count),
                         .unsure = MEM_ARRAY(analysis, bool, count),
                         .name = MEM_ARRAY(analysis, const char *, count),
                         .instances = names_create(state->scratch),
                         .non_scan = names_create(analysis)};
  make_views(analysis);
  mark_ends(analysis);
  spread_blame(analysis);
  return analysis;
}

/* The instance that a gate is in, or its net or port. */
static const char *name_of(const Analysis *analysis, int gate) {
  if (analysis->name[gate] || analysis->line[gate] == NOBODY)
    return analysis->name[gate];
  char *name = mem_string(analysis->instances, analysis->netlist->lines[analysis->line[gate]].name);
  char *slash = strrchr(name, '/');
  if (slash && analysis->netlist->clocking)
    *slash = '\0';
  analysis->name[gate] = names_text(analysis->instances, names_add(analysis->instances, name));
  mem_free(name);
  return analysis->name[gate];
}

/* The input whose level holds the fault's line, or blocks its every path; or NOBODY. */
static int held_by(const Analysis *analysis, const View *view, int fault) {
  const Line *line = &analysis->netlist->lines[fault / 2];
  int driver = line_driver(analysis->netlist, fault / 2);
  bool at_speed = procedure_at_speed(analysis->model->procedure);
  if (view->value[driver] != LOGIC_X && (at_speed || view->value[driver] == fault % 2))
    return view->holder[driver];
  return view->blocker[line->gate] == SEEN ? NOBODY : view->blocker[line->gate];
}

static FaultCause cause_in_constants(const Analysis *analysis, int fault) {
  const Netlist *netlist = analysis->netlist;
  int gate = netlist->lines[fault / 2].gate;
  int input = held_by(analysis, &analysis->off, fault);
  bool only_unloads =
      analysis->off.blocker[gate] != SEEN && analysis->shifting.blocker[gate] == SEEN;
  if (input != NOBODY || (only_unloads && procedure_at_speed(analysis->model->procedure)))
    return (FaultCause){CAUSE_SHIFT, input == NOBODY ? NULL : netlist->inputs[input].name};
  input = held_by(analysis, &analysis->capture, fault);
  if (input == NOBODY)
    return (FaultCause){CAUSE_NONE, NULL};
  const Port *port = &netlist->inputs[input];
  return (FaultCause){port->role == ROLE_RESET         ? CAUSE_RESET
                      : port->role == ROLE_SCAN_ENABLE ? CAUSE_SHIFT
                                                       : CAUSE_CONSTRAINT,
                      port->name};
}

static FaultCause cause_in_logic(const Analysis *analysis, int fault, bool unmodelled) {
  const Procedure *procedure = analysis->model->procedure;
  const Line *line = &analysis->netlist->lines[fault / 2];
  int gate = line->gate;
  bool at_speed = procedure_at_speed(procedure);
  if (!at_speed && line->upsets >> fault % 2 & 1)
    return (FaultCause){CAUSE_SET_UP, NULL};
  if (analysis->compared.blocker[gate] != SEEN && analysis->sink[gate] != NOBODY)
    return (FaultCause){CAUSE_MASKED, analysis->name[analysis->sink[gate]]};
  if (at_speed && !analysis->from_cell[line_driver(analysis->netlist, fault / 2)] &&
      !procedure_has_second_vector(procedure))
    return (FaultCause){CAUSE_HELD_INPUT, NULL};
  if (unmodelled && analysis->unknown[gate] != NOBODY) {
    const char *name = name_of(analysis, analysis->unknown[gate]);
    return (FaultCause){name && names_find(analysis->non_scan, name) != NO_NAME ? CAUSE_NON_SCAN
                                                                                : CAUSE_UNKNOWN,
                        name};
  }
  if (unmodelled || analysis->unsure[gate] ||
      (at_speed && procedure_domain_count(procedure) > 1 &&
       analysis->model->line_site[fault / 2].stem == NO_NODE))
    return (FaultCause){CAUSE_TIMING, NULL};
  if (analysis->bus[gate] != NOBODY)
    return (FaultCause){CAUSE_CONTENTION, analysis->name[analysis->bus[gate]]};
  return (FaultCause){CAUSE_PROTOCOL, NULL};
}

static Cause cause_in_status(uint8_t status, uint8_t fault_class) {
  return fault_class == CLASS_UD   ? CAUSE_REDUNDANT
         : status & STATUS_ABORTED ? CAUSE_ABORTED
         : status & STATUS_UNSAFE  ? CAUSE_UNSAFE
         : status & STATUS_MISSED  ? CAUSE_NOT_TARGETED
                                   : CAUSE_NONE;
}

FaultCause *fault_causes(const State *state, const uint8_t *status, const uint8_t *classes) {
  const Netlist *netlist = state_netlist(state);
  FaultCause *causes = MEM_ARRAY(state->scratch, FaultCause, faults_count(netlist));
  Analysis *analysis = NULL;
  IntList unexplained = {0};
  for (int fault = 0; fault < faults_count(netlist); fault++) {
    FaultCause *own = &causes[fault];
    if (status[fault] == 0 || (status[fault] & STATUS_DETECTED))
      continue;
    own->cause = cause_in_status(status[fault], classes[fault]);
    if (own->cause != CAUSE_NONE)
      continue;
    LIST_PUSH(state->scratch, unexplained, fault);
    analysis = analysis ? analysis : analyse(state);
    *own = netlist->lines[fault / 2].in_controller ? (FaultCause){CAUSE_CONTROLLER, NULL}
           : netlist->lines[fault / 2].on_clock    ? (FaultCause){CAUSE_CLOCK, NULL}
                                                   : cause_in_constants(analysis, fault);
    if (own->cause == CAUSE_NONE)
      *own = cause_in_logic(analysis, fault, status[fault] & STATUS_UNMODELLED);
  }
  mem_free(analysis);
  const bool *costs =
      netlist_codec(netlist) && unexplained.count > 0
          ? compression_costs(state->scratch, state->runtime, state_model(state), &unexplained)
          : NULL;
  for (int i = 0; costs && i < unexplained.count; i++)
    if (costs[i])
      causes[unexplained.items[i]] = (FaultCause){CAUSE_COMPRESSION, NULL};
  return causes;
}
