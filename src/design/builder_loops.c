/* Cutting the combinational loops of a draft. A pin that reads X in place of its driver stands for
 * whatever the loop does, so every value that stays known is right. */
#include "builder_private.h"

#include "lcpsh/base/order.h"
#include "lcpsh/base/patterns.h"

#include <string.h>

typedef struct {
  Builder *builder;
  int count;   /* of the gates, without the X sources that cuts add */
  int *driver; /* for each entry of the fan-in; NO_INDEX once it is cut */
  Groups readers;
  uint8_t *value;
} Graph;

static const DraftGate *gate_at(const Graph *graph, int gate) {
  return &graph->builder->gates.items[gate];
}

static Graph *graph_create(Builder *builder) {
  Graph *graph = MEM_NEW(builder, Graph);
  *graph = (Graph){builder, builder->gates.count, MEM_ARRAY(graph, int, builder->fanin.count),
                   .value = MEM_ARRAY(graph, uint8_t, builder->gates.count)};
  int *reader = MEM_ARRAY(graph, int, builder->fanin.count);
  for (int gate = 0; gate < graph->count; gate++)
    for (int pin = 0, edge = gate_at(graph, gate)->fanin_start;
         pin < gate_at(graph, gate)->fanin_count; pin++, edge++) {
      graph->driver[edge] = driver_of(builder, builder->fanin.items[edge]);
      reader[edge] = gate;
    }
  graph->readers = order_groups(graph, graph->driver, reader, builder->fanin.count, graph->count);
  return graph;
}

static void propagate_constants(Graph *graph) {
  const Builder *builder = graph->builder;
  memset(graph->value, LOGIC_X, (size_t)graph->count);
  for (int input = 0; builder->input_levels && input < builder->inputs.count; input++)
    graph->value[builder->inputs.items[input].gate] = builder->input_levels[input];
  IntList due = {order_identity(graph, graph->count), graph->count, graph->count};
  while (due.count > 0) {
    int gate = due.items[--due.count];
    const DraftGate *draft = gate_at(graph, gate);
    if (draft->kind <= GATE_STATE || graph->value[gate] != LOGIC_X)
      continue;
    graph->value[gate] = gate_value(draft->kind, graph->driver + draft->fanin_start,
                                    draft->fanin_count, graph->value);
    for (int i = graph->readers.start[gate];
         graph->value[gate] != LOGIC_X && i < graph->readers.start[gate + 1]; i++)
      LIST_PUSH(graph, due, graph->readers.items[i]);
  }
}

/* Takes out of `core` the gates that have no reader in it, for as long as there are any. */
static void peel_outputs(const Graph *graph, bool *core) {
  int *readers = MEM_ARRAY(core, int, graph->count);
  IntList loose = {0};
  for (int gate = 0; gate < graph->count; gate++) {
    readers[gate] = graph->readers.start[gate + 1] - graph->readers.start[gate];
    if (readers[gate] == 0)
      LIST_PUSH(core, loose, gate);
  }
  while (loose.count > 0) {
    int gate = loose.items[--loose.count];
    const DraftGate *draft = gate_at(graph, gate);
    core[gate] = false;
    for (int edge = draft->fanin_start; edge < draft->fanin_start + draft->fanin_count; edge++)
      if (--readers[graph->driver[edge]] == 0)
        LIST_PUSH(core, loose, graph->driver[edge]);
  }
}

/* Likewise for those that have no driver in it. */
static void peel_inputs(const Graph *graph, bool *core) {
  int *drivers = MEM_ARRAY(core, int, graph->count);
  IntList loose = {0};
  for (int gate = 0; gate < graph->count; gate++) {
    drivers[gate] = gate_at(graph, gate)->fanin_count;
    if (drivers[gate] == 0)
      LIST_PUSH(core, loose, gate);
  }
  while (loose.count > 0) {
    int gate = loose.items[--loose.count];
    core[gate] = false;
    for (int i = graph->readers.start[gate]; i < graph->readers.start[gate + 1]; i++)
      if (--drivers[graph->readers.items[i]] == 0)
        LIST_PUSH(core, loose, graph->readers.items[i]);
  }
}

/* A pin inside a cell goes by the first net before it. */
static const char *net_before(const Graph *graph, const bool *core, int gate) {
  while (gate_at(graph, gate)->net == NO_INDEX) {
    const Signal *input = graph->builder->fanin.items + gate_at(graph, gate)->fanin_start;
    int last = gate_at(graph, gate)->fanin_count - 1;
    int pin = 0;
    for (; pin <= last; pin++) {
      int driver = driver_of(graph->builder, input[pin]);
      if (driver < graph->count && core[driver])
        break;
    }
    if (pin > last)
      return "";
    gate = driver_of(graph->builder, input[pin]);
  }
  return names_text(graph->builder->names, gate_at(graph, gate)->net);
}

static void cut_edge(Graph *graph, const bool *core, int edge, bool blocked) {
  Builder *builder = graph->builder;
  LIST_PUSH(builder->cuts, *builder->cuts,
            (LoopCut){graph->driver[edge], net_before(graph, core, graph->driver[edge]), blocked});
  Signal unknown = builder_gate(builder, GATE_X, NULL, 0);
  builder->fanin.items[edge] = unknown;
  graph->driver[edge] = NO_INDEX;
}

/* A constant gate is decided by one input, which it keeps, or else by all. */
static void cut_blocked(Graph *graph, const bool *core, int gate) {
  const DraftGate draft = *gate_at(graph, gate);
  int end = draft.fanin_start + draft.fanin_count;
  int deciding = NO_INDEX;
  if (draft.kind < GATE_AND || draft.kind > GATE_NOR)
    return;
  for (int edge = draft.fanin_start; edge < end; edge++)
    if (graph->value[graph->driver[edge]] == gate_controlling_value(draft.kind) &&
        (deciding == NO_INDEX || !core[graph->driver[edge]]))
      deciding = edge;
  for (int edge = draft.fanin_start; deciding != NO_INDEX && edge < end; edge++)
    if (edge != deciding && core[graph->driver[edge]])
      cut_edge(graph, core, edge, true);
}

/* Walks depth first, and cuts each pin that leads back to the path. */
static void cut_back_edges(Graph *graph, const bool *core) {
  enum { UNSEEN, ON_PATH, DONE };
  uint8_t *mark = MEM_ARRAY(graph, uint8_t, graph->count);
  int *pins_done = MEM_ARRAY(graph, int, graph->count);
  int *path = MEM_ARRAY(graph, int, graph->count);
  for (int root = 0; root < graph->count; root++) {
    path[0] = root;
    for (int depth = core[root] && mark[root] == UNSEEN; depth > 0;) {
      int gate = path[depth - 1];
      mark[gate] = pins_done[gate] == gate_at(graph, gate)->fanin_count ? DONE : ON_PATH;
      if (mark[gate] == DONE) {
        depth--;
        continue;
      }
      int edge = gate_at(graph, gate)->fanin_start + pins_done[gate]++;
      int driver = graph->driver[edge];
      if (driver != NO_INDEX && mark[driver] == ON_PATH)
        cut_edge(graph, core, edge, false);
      else if (driver != NO_INDEX && core[driver] && mark[driver] == UNSEEN)
        path[depth++] = driver;
    }
  }
}

void builder_open_loops(Builder *builder) {
  Graph *graph = graph_create(builder);
  propagate_constants(graph);
  runtime_poll(builder->runtime);
  bool *core = memset(MEM_ARRAY(graph, bool, graph->count), true, (size_t)graph->count);
  peel_outputs(graph, core);
  peel_inputs(graph, core);
  for (int gate = 0; gate < graph->count; gate++)
    if (core[gate])
      cut_blocked(graph, core, gate);
  cut_back_edges(graph, core);
  mem_free(graph);
}
