#include "lcpsh/sim/clock_credit.h"

#include "lcpsh/sim/block_sim.h"

enum { NO_GATE = -1 };

/* The cells are numbered as by netlist_storage(). */
typedef struct {
  const Model *model;
  bool *clocked;   /* for each gate: a clock reaches it */
  uint8_t *idle;   /* for each gate on a cell's clock path: its level between pulses, or LOGIC_X */
  int *parent;     /* likewise: the gate before it there, or NO_GATE */
  Groups children; /* the inverse */
  Groups cells;    /* for each gate: those whose clock pin it is */
  bool *ignored; /* for each node: it is observed, but for the fault at hand that does not count */
  IntList walk;
  IntList launching; /* the states that the fault at hand delays, as nodes of the second frame */
  IntList capturing; /* the observed nodes of the cells behind it */
} ClockTree;

/* Goes back for as long as there is one way, of one polarity. */
static void follow_clock(ClockTree *tree, int gate, uint8_t idle) {
  const Netlist *netlist = tree->model->netlist;
  while (gate != NO_GATE && tree->idle[gate] == LOGIC_X) {
    int ways = 0;
    tree->idle[gate] = idle;
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      if (tree->clocked[netlist->fanin[pin]] && ways++ == 0)
        tree->parent[gate] = netlist->fanin[pin];
    if (ways != 1 || gate_is_parity(netlist->kind[gate]))
      tree->parent[gate] = NO_GATE;
    idle ^= gate_inverts(netlist->kind[gate]);
    gate = tree->parent[gate];
  }
}

/* A gate before a break in the tree has cells behind it that the tree does not show. */
static void drop_incomplete(ClockTree *tree) {
  const Netlist *netlist = tree->model->netlist;
  bool *incomplete = MEM_ARRAY(tree, bool, netlist->gate_count);
  for (int gate = netlist->gate_count - 1; gate >= 0; gate--) {
    bool breaks =
        incomplete[gate] || (tree->idle[gate] != LOGIC_X && tree->parent[gate] == NO_GATE);
    for (int pin = netlist->fanin_start[gate]; breaks && pin < netlist->fanin_start[gate + 1];
         pin++)
      incomplete[netlist->fanin[pin]] |= tree->clocked[netlist->fanin[pin]];
    tree->idle[gate] = incomplete[gate] ? LOGIC_X : tree->idle[gate];
  }
}

static ClockTree *tree_create(void *owner, const Model *model) {
  const Netlist *netlist = model->netlist;
  int count = netlist->gate_count;
  ClockTree *tree = MEM_NEW(owner, ClockTree);
  *tree =
      (ClockTree){model, MEM_ARRAY(tree, bool, count), MEM_ARRAY(tree, uint8_t, count),
                  MEM_ARRAY(tree, int, count), .ignored = MEM_ARRAY(tree, bool, model->node_count)};
  bool *off_clock = MEM_ARRAY(tree, bool, count);
  for (int line = 0; line < netlist->line_count; line++)
    off_clock[netlist->lines[line].gate] = !netlist->lines[line].on_clock;
  for (int input = 0; input < netlist->input_count; input++)
    tree->clocked[netlist->inputs[input].gate] = netlist->inputs[input].role == ROLE_CLOCK;
  for (int gate = 0; gate < count; gate++) {
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      tree->clocked[gate] |= tree->clocked[netlist->fanin[pin]] && !off_clock[gate];
    tree->idle[gate] = LOGIC_X;
    tree->parent[gate] = NO_GATE;
  }
  int *pins = MEM_ARRAY(tree, int, netlist_storage_count(netlist));
  for (int cell = 0; cell < netlist_storage_count(netlist); cell++) {
    CellClock clock = netlist_storage(netlist, cell).clock;
    pins[cell] = clock.pin;
    if (clock.pin != NO_CLOCK && clock.idle != LOGIC_X)
      follow_clock(tree, clock.pin, clock.idle);
  }
  drop_incomplete(tree);
  tree->children = order_groups(tree, tree->parent, NULL, count, count);
  tree->cells = order_groups(tree, pins, NULL, netlist_storage_count(netlist), count);
  return tree;
}

/* Appends the observed nodes that show an observer: itself, or a compactor's outputs. */
static void list_observers(ClockTree *tree, int observer, IntList *nodes) {
  const Model *model = tree->model;
  int count = tree->walk.count;
  if (observer != NO_NODE)
    LIST_PUSH(tree, tree->walk, observer);
  while (tree->walk.count > count) {
    int node = tree->walk.items[--tree->walk.count];
    if (model->observed[node])
      LIST_PUSH(tree, *nodes, node);
    for (int i = model->onward.start[node]; i < model->onward.start[node + 1]; i++)
      LIST_PUSH(tree, tree->walk, model->onward.items[i]);
  }
}

/* Lists what lies behind a gate. Returns false if a late launch there is more than the model can
 * follow, or is nothing. */
static bool gather(ClockTree *tree, int root) {
  const Model *model = tree->model;
  const Netlist *netlist = model->netlist;
  bool judged = true;
  tree->launching.count = tree->capturing.count = 0;
  LIST_PUSH(tree, tree->walk, root);
  while (tree->walk.count > 0) {
    int gate = tree->walk.items[--tree->walk.count];
    for (int i = tree->children.start[gate]; i < tree->children.start[gate + 1]; i++)
      LIST_PUSH(tree, tree->walk, tree->children.items[i]);
    for (int i = tree->cells.start[gate]; i < tree->cells.start[gate + 1]; i++) {
      int index = tree->cells.items[i];
      NonScanCell cell = netlist_storage(netlist, index);
      if (!cell.clock.trailing || cell.is_latch)
        LIST_PUSH(tree, tree->launching, literal_node(model_gate(model, cell.state, 1)));
      judged &= !(model->unjudged && model->unjudged[cell.state]);
      if (index < netlist->cell_count)
        list_observers(tree, model->observer[response_of_cell(netlist, index)], &tree->capturing);
      else if (model->register_entry)
        list_observers(tree, model->register_entry[index - netlist->cell_count], &tree->capturing);
    }
  }
  return judged && tree->launching.count > 0;
}

static void ignore_captures(const ClockTree *tree, bool ignored) {
  for (int i = 0; i < tree->capturing.count; i++)
    tree->ignored[tree->capturing.items[i]] = ignored;
}

/* Returns how many observers the response columns have in all. */
static int ignore_late_cells(ClockTree *tree) {
  const Netlist *netlist = tree->model->netlist;
  tree->capturing.count = 0;
  for (int column = 0; column < response_width(netlist); column++) {
    int cell = cell_of_response(netlist, column);
    int from = tree->capturing.count;
    list_observers(tree, tree->model->observer[column], &tree->capturing);
    for (int i = from; cell != NO_CELL && netlist->clocking[cell].late && i < tree->capturing.count;
         i++)
      tree->ignored[tree->capturing.items[i]] = true;
  }
  return tree->capturing.count;
}

/* One fault for each class of clock faults on a leading edge. */
static IntList list_candidates(ClockTree *tree, uint8_t *credit) {
  const Model *model = tree->model;
  const Netlist *netlist = model->netlist;
  int observers = ignore_late_cells(tree);
  IntList faults = {0};
  for (int line = 0; line < netlist->line_count; line++) {
    int gate = netlist->lines[line].gate;
    int fault = 2 * line + tree->idle[gate];
    if (!netlist->lines[line].on_clock || tree->idle[gate] == LOGIC_X ||
        model->targets[model->fault_target[fault]].fault != fault || !gather(tree, gate) ||
        tree->capturing.count == observers)
      continue;
    credit[fault] = CLOCK_NOT_SHOWN;
    LIST_PUSH(tree, faults, fault);
  }
  return faults;
}

static bool is_shown(ClockTree *tree, BlockSim *sim, Lanes usable, int fault) {
  gather(tree, tree->model->netlist->lines[fault / 2].gate);
  int kept = 0;
  for (int i = 0; i < tree->capturing.count; i++)
    if (!tree->ignored[tree->capturing.items[i]])
      tree->capturing.items[kept++] = tree->capturing.items[i];
  tree->capturing.count = kept;
  ignore_captures(tree, true);
  bool shown = block_sim_shows_delay(sim, &tree->launching, tree->ignored, usable);
  ignore_captures(tree, false);
  return shown;
}

static Lanes load_usable(BlockSim *sim, const Model *model, const Patterns *patterns, int first) {
  block_sim_load(sim, patterns, first);
  return model->shallow == ALWAYS_LEGAL ? block_sim_loaded(sim)
                                        : block_sim_true(sim, model->shallow);
}

uint8_t *clock_credit_grade(void *owner, const Context *context, const Patterns *patterns) {
  const Model *model = context->model;
  uint8_t *credit = MEM_ARRAY(owner, uint8_t, faults_count(model->netlist));
  if (!model->netlist->clocking)
    return credit;
  ClockTree *tree = tree_create(credit, model);
  IntList left = list_candidates(tree, credit);
  BlockSim *sim = block_sim_create(tree, model);
  for (int first = 0; patterns && left.count > 0 && first < patterns->count; first += BLOCK_SIZE) {
    Lanes usable = load_usable(sim, model, patterns, first);
    int kept = 0;
    for (int i = 0; i < left.count; i++) {
      runtime_poll(context->runtime);
      if (is_shown(tree, sim, usable, left.items[i]))
        credit[left.items[i]] = CLOCK_SHOWN;
      else
        left.items[kept++] = left.items[i];
    }
    left.count = kept;
  }
  for (int fault = 0; fault < faults_count(model->netlist); fault++)
    if (model->netlist->lines[fault / 2].on_clock)
      credit[fault] = credit[model->targets[model->fault_target[fault]].fault];
  mem_free(tree);
  return credit;
}

/* The first of the lanes in which it shows, given that there is one. */
static int first_lane(ClockTree *tree, BlockSim *sim, Lanes usable, int fault) {
  int low = 0;
  for (int high = BLOCK_SIZE - 1; low < high;) {
    int middle = (low + high) / 2;
    Lanes some = {0};
    for (int lane = low; lane <= middle; lane++)
      if (bits_get(usable.word, lane))
        bits_set(some.word, lane);
    if (is_shown(tree, sim, some, fault))
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

IntList clock_credit_rows(void *owner, const Context *context, const Patterns *patterns,
                          const IntList *faults) {
  ClockTree *tree = tree_create(owner, context->model);
  ignore_late_cells(tree);
  BlockSim *sim = block_sim_create(tree, context->model);
  bool *found = MEM_ARRAY(tree, bool, faults->count);
  bool *needed = MEM_ARRAY(tree, bool, patterns->count);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    Lanes usable = load_usable(sim, context->model, patterns, first);
    for (int i = 0; i < faults->count; i++) {
      runtime_poll(context->runtime);
      if (!found[i] && is_shown(tree, sim, usable, faults->items[i]))
        found[i] = needed[first + first_lane(tree, sim, usable, faults->items[i])] = true;
    }
  }
  IntList rows = {0};
  for (int row = 0; row < patterns->count; row++)
    if (needed[row])
      LIST_PUSH(owner, rows, row);
  mem_free(tree);
  return rows;
}
