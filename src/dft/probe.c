#include "probe.h"

#include "cost.h"

#include <string.h>

/* Each attempt evaluates the whole netlist, so a design cannot be allowed to cause many in vain. */
enum { MOST_FAILURES = 64 };

typedef struct {
  const int *first;
  const int *end;
} Inputs;

static Inputs inputs_of(const Probe *probe, int gate) {
  const Netlist *logic = probe->logic;
  if (probe->through[gate] != NO_INDEX)
    return (Inputs){&probe->through[gate], &probe->through[gate] + 1};
  return (Inputs){logic->fanin + logic->fanin_start[gate],
                  logic->fanin + logic->fanin_start[gate + 1]};
}

Probe *probe_create(void *owner, const Netlist *logic, const int *through) {
  Probe *probe = MEM_NEW(owner, Probe);
  *probe = (Probe){logic, through, MEM_ARRAY(probe, uint8_t, logic->gate_count)};
  memset(probe->value, LOGIC_X, (size_t)logic->gate_count);
  return probe;
}

static uint8_t evaluate(const Probe *probe, int gate) {
  GateKind kind = probe->logic->kind[gate];
  Inputs inputs = inputs_of(probe, gate);
  if (kind == GATE_BUF) /* as most are: each pin of a cell has one */
    return probe->value[*inputs.first];
  return gate_value(kind, inputs.first, (int)(inputs.end - inputs.first), probe->value);
}

static bool latches_settled(const Probe *probe) {
  for (int cell = 0; cell < probe->logic->cell_count; cell++) {
    int state = probe->logic->cells[cell].state;
    if (probe->through[state] != NO_INDEX && probe->value[state] != evaluate(probe, state))
      return false;
  }
  return true;
}

/* An open latch comes before its data in the order of the gates, so each latch in a row takes one
 * more pass. That holds for the other passes below as well. */
void probe_evaluate(const Probe *probe) {
  do {
    for (int gate = 0; gate < probe->logic->gate_count; gate++)
      if (!probe_is_source(probe, gate))
        probe->value[gate] = evaluate(probe, gate);
  } while (!latches_settled(probe));
}

void probe_spread(const Probe *probe, bool *marked, bool past_latches) {
  for (bool changed = true; changed;) {
    changed = false;
    for (int gate = 0; gate < probe->logic->gate_count; gate++) {
      if (marked[gate] || probe->value[gate] != LOGIC_X ||
          (probe->through[gate] != NO_INDEX && !past_latches))
        continue;
      Inputs inputs = inputs_of(probe, gate);
      for (const int *input = inputs.first; input < inputs.end; input++)
        marked[gate] |= marked[*input];
      changed |= marked[gate] && past_latches;
    }
  }
}

void probe_gather(const Probe *probe, bool *marked) {
  const Netlist *logic = probe->logic;
  for (int gate = logic->gate_count - 1; gate >= 0; gate--)
    for (int pin = logic->fanin_start[gate]; marked[gate] && pin < logic->fanin_start[gate + 1];
         pin++)
      marked[logic->fanin[pin]] |= probe->value[logic->fanin[pin]] == LOGIC_X;
}

void probe_list_cone(void *owner, const Probe *probe, int gate, bool *listed, IntList *cone) {
  IntList stack = {0}; /* a gate that is complemented has had its inputs listed */
  LIST_PUSH(owner, stack, gate);
  while (stack.count > 0) {
    int top = stack.items[--stack.count];
    if (top < 0)
      LIST_PUSH(owner, *cone, ~top);
    if (top < 0 || listed[top] || probe->value[top] != LOGIC_X)
      continue;
    listed[top] = true;
    LIST_PUSH(owner, stack, ~top);
    Inputs inputs = inputs_of(probe, top);
    for (const int *input = inputs.first; input < inputs.end; input++)
      LIST_PUSH(owner, stack, *input);
  }
  mem_free(stack.items);
}

Path probe_trace(const Probe *probe, int gate, bool *on_path) {
  Path path = {.start = gate};
  while (probe->value[path.start] == LOGIC_X) {
    GateKind kind = probe->logic->kind[path.start];
    Inputs inputs = inputs_of(probe, path.start);
    int unknown = 0;
    int next = NO_INDEX;
    bool inverted = gate_inverts(kind);
    for (const int *input = inputs.first; input < inputs.end; input++) {
      unknown += probe->value[*input] == LOGIC_X;
      next = probe->value[*input] == LOGIC_X ? *input : next;
      inverted ^= gate_is_parity(kind) && probe->value[*input] == LOGIC_1;
    }
    if (on_path)
      on_path[path.start] = true;
    if (unknown != 1)
      break;
    path = (Path){next, path.inverted ^ inverted, path.latched || kind == GATE_STATE};
  }
  return path;
}

void probe_require(Probe *probe, int gate, uint8_t value) {
  IntList stack = {0};
  LIST_PUSH(probe, stack, 2 * gate + value);
  while (stack.count > 0) {
    int entry = stack.items[--stack.count];
    GateKind kind = probe->logic->kind[entry / 2];
    if (probe->value[entry / 2] != LOGIC_X || gate_is_parity(kind))
      continue;
    probe->value[entry / 2] = (uint8_t)(entry % 2);
    int wanted = (entry % 2) ^ gate_inverts(kind);
    int before = stack.count;
    Inputs inputs = inputs_of(probe, entry / 2);
    for (const int *input = inputs.first; input < inputs.end; input++)
      if (probe->value[*input] != !wanted)
        LIST_PUSH(probe, stack, 2 * *input + wanted);
    if (wanted == gate_controlling_value(kind) && stack.count > before + 1)
      stack.count = before;
  }
  mem_free(stack.items);
}

struct Steering {
  Probe *probe;
  const int *price;
  int *cost;      /* at 2 * gate + value; reconvergence makes it only an estimate */
  bool estimated; /* the costs are for the present values */
  bool *visited;
  IntList stack; /* of 2 * gate + value */
  IntList set;
  int failures;
};

static int gate_cost(const Steering *steering, int gate, int value) {
  const Probe *probe = steering->probe;
  GateKind kind = probe->logic->kind[gate];
  if (probe->value[gate] != LOGIC_X)
    return probe->value[gate] == value ? 0 : COST_IMPOSSIBLE;
  if (probe_is_source(probe, gate) && steering->price[gate] > 0)
    return steering->price[gate];
  Inputs inputs = inputs_of(probe, gate);
  if (inputs.first == inputs.end || gate_is_parity(kind))
    return COST_IMPOSSIBLE;
  int wanted = value ^ gate_inverts(kind);
  int cost = wanted == gate_controlling_value(kind) ? COST_IMPOSSIBLE : 0;
  for (const int *input = inputs.first; input < inputs.end; input++) {
    int own = steering->cost[2 * *input + wanted];
    cost = wanted == gate_controlling_value(kind) ? min_int(cost, own) : cost_sum(cost, own);
  }
  return cost_sum(cost, inputs.end - inputs.first > 1);
}

static void estimate(Steering *steering) {
  steering->estimated = true;
  int entries = 2 * steering->probe->logic->gate_count;
  for (int entry = 0; entry < entries; entry++)
    steering->cost[entry] = COST_IMPOSSIBLE;
  for (bool changed = true; changed;) {
    changed = false;
    for (int entry = 0; entry < entries; entry++) {
      int cost = gate_cost(steering, entry / 2, entry % 2);
      changed |= cost != steering->cost[entry];
      steering->cost[entry] = cost;
    }
  }
}

Steering *steering_create(void *owner, Probe *probe, const int *price) {
  Steering *steering = MEM_NEW(owner, Steering);
  steering->probe = probe;
  steering->price = price;
  steering->cost = MEM_ARRAY(steering, int, 2 * (int64_t)probe->logic->gate_count);
  steering->visited = MEM_ARRAY(steering, bool, probe->logic->gate_count);
  return steering;
}

const Probe *steering_probe(const Steering *steering) {
  return steering->probe;
}

static void want_inputs(Steering *steering, int gate, int value) {
  GateKind kind = steering->probe->logic->kind[gate];
  Inputs inputs = inputs_of(steering->probe, gate);
  int wanted = value ^ gate_inverts(kind);
  int cheapest = 2 * *inputs.first + wanted;
  for (const int *input = inputs.first; input < inputs.end; input++) {
    if (wanted != gate_controlling_value(kind))
      LIST_PUSH(steering, steering->stack, 2 * *input + wanted);
    else if (steering->cost[2 * *input + wanted] < steering->cost[cheapest])
      cheapest = 2 * *input + wanted;
  }
  if (wanted == gate_controlling_value(kind))
    LIST_PUSH(steering, steering->stack, cheapest);
}

static void set_sources(Steering *steering, int goal) {
  Probe *probe = steering->probe;
  memset(steering->visited, 0, (size_t)probe->logic->gate_count);
  LIST_PUSH(steering, steering->stack, goal);
  while (steering->stack.count > 0) {
    int entry = steering->stack.items[--steering->stack.count];
    int gate = entry / 2;
    if (steering->visited[gate] || probe->value[gate] != LOGIC_X)
      continue;
    steering->visited[gate] = true;
    if (probe_is_source(probe, gate)) {
      probe->value[gate] = (uint8_t)(entry % 2);
      LIST_PUSH(steering, steering->set, gate);
    } else {
      want_inputs(steering, gate, entry % 2);
    }
  }
}

const IntList *steering_force(Steering *steering, int gate, uint8_t value) {
  Probe *probe = steering->probe;
  steering->set.count = 0;
  if (probe->value[gate] == value)
    return &steering->set;
  if (!steering->estimated)
    estimate(steering);
  if (steering->cost[2 * gate + value] == COST_IMPOSSIBLE || steering->failures == MOST_FAILURES)
    return NULL;
  set_sources(steering, 2 * gate + value);
  probe_evaluate(probe);
  if (probe->value[gate] == value) {
    steering->estimated = false;
    return &steering->set;
  }
  for (int i = 0; i < steering->set.count; i++)
    probe->value[steering->set.items[i]] = LOGIC_X;
  probe_evaluate(probe);
  steering->failures++;
  return NULL;
}
