#include "lcpsh/model/model.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/self_checks.h"
#include "unroll.h"

#include <assert.h>

static void index_columns(Model *model) {
  model->is_clock = MEM_ARRAY(model, bool, model->width);
  for (int column = 0; column < model->width; column++)
    model->is_clock[column] = procedure_is_clock_column(model->procedure, model->netlist, column);
  model->node_column = MEM_ARRAY(model, int, model->node_count);
  for (int node = 0; node < model->node_count; node++)
    model->node_column[node] = -1;
  for (int column = 0; column < model->width; column++)
    if (model->column_node[column] != NO_NODE)
      model->node_column[model->column_node[column]] = column;
}

/* Builds the fan-out and onward lists. Returns each node's stem, NO_NODE if nothing observes it. */
static int *link_nodes(void *scratch, Model *model, const Sites *sites) {
  int edge_count = model->fanin_start[model->node_count];
  int *reader = MEM_ARRAY(scratch, int, edge_count);
  int *driver = MEM_ARRAY(scratch, int, edge_count);
  int *onward_driver = MEM_ARRAY(scratch, int, edge_count);
  int *onward_count = MEM_ARRAY(scratch, int, model->node_count);
  int *stem = MEM_ARRAY(scratch, int, model->node_count);
  bool *fault_free = MEM_ARRAY(scratch, bool, model->node_count);
  for (int i = 0; i < sites->fault_free.count; i++)
    fault_free[sites->fault_free.items[i]] = true;
  model->region_edge = MEM_ARRAY(model, int, model->node_count);
  for (int node = model->node_count - 1; node >= 0; node--) {
    if (onward_count[node] == 1) {
      stem[node] = stem[reader[model->region_edge[node]]];
    } else {
      stem[node] = onward_count[node] > 0 || model->observed[node] ? node : NO_NODE;
      model->region_edge[node] = NO_EDGE;
    }
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++) {
      int input = literal_node(model->fanin[edge]);
      bool onward = stem[node] != NO_NODE && input >= model->fault_frame && !fault_free[node];
      reader[edge] = node;
      driver[edge] = input;
      onward_driver[edge] = onward ? input : -1;
      if (onward) {
        onward_count[input]++;
        model->region_edge[input] = edge;
      }
    }
  }
  model->fanout = order_groups(model, driver, reader, edge_count, model->node_count);
  model->onward = order_groups(model, onward_driver, reader, edge_count, model->node_count);
  return stem;
}

static void index_lines(Model *model, const Sites *sites, const int *stem) {
  const Netlist *logic = sites->logic;
  model->chain_test = sites->chain_test;
  model->line_literal = MEM_ARRAY(model, Literal, logic->line_count);
  model->line_site = MEM_ARRAY(model, LineSite, logic->line_count);
  for (int index = 0; index < logic->line_count; index++) {
    const Line *line = &logic->lines[index];
    Site site = line->pin == LINE_STEM ? sites->of_output[line->gate]
                                       : sites->of_pin[logic->fanin_start[line->gate] + line->pin];
    bool unseen = site.node == NO_NODE || line->on_clock ||
                  (sites->out_of_reach && sites->out_of_reach[index]);
    model->line_literal[index] = model->gate_literal[line_driver(logic, index)];
    model->line_site[index] = (LineSite){site.node, site.edge, unseen ? NO_NODE : stem[site.node]};
  }
}

static Literal line_has(const Model *model, LineValue at) {
  return model_in_frame(model, model->line_literal[at.line] ^ !at.value, at.cycle);
}

Target model_fault_target(const Model *model, int fault) {
  FaultEntry entry = model->faults.entry(&model->faults, fault);
  LineSite site = model->line_site[entry.forced.line];
  Literal excite = line_has(model, entry.forced) ^ 1;
  return (Target){line_has(model, entry.condition),
                  excite,
                  model->shallow == ALWAYS_LEGAL ? excite : model->shallow,
                  site.node,
                  site.edge,
                  entry.upsets ? NO_NODE : site.stem,
                  .fault = fault};
}

/* One whose site is a constant 1. */
static Target constant_target(const Model *model, int node, int fault) {
  Literal one = literal_of(node, 0);
  int stem = node;
  while (model->region_edge[stem] != NO_EDGE)
    stem = model_next(model, stem);
  bool seen = model->observed[stem] || model->onward.start[stem] < model->onward.start[stem + 1];
  return (Target){one,
                  one,
                  model->legal == ALWAYS_LEGAL ? one : model->legal,
                  node,
                  NO_EDGE,
                  seen ? stem : NO_NODE,
                  .fault = fault,
                  .by_chain_test = node == model->chain_test};
}

static Target make_target(const Model *model, int fault, bool by_chain_test) {
  if (by_chain_test)
    return constant_target(model, model->chain_test, fault);
  if (!model->deep_node || model->deep_node[fault] == NO_NODE)
    return model_fault_target(model, fault);
  Target target = constant_target(model, model->deep_node[fault], fault);
  if (model->netlist->lines[fault / 2].on_clock)
    target.needs = model->calm;
  return target;
}

static void list_targets(const Runtime *runtime, Model *model) {
  runtime_poll(runtime);
  const FaultTable *faults = &model->faults;
  void *scratch = mem_scope(model);
  const int *representative = faults->collapse(scratch, faults);
  bool *credited = MEM_ARRAY(scratch, bool, faults->count);
  for (int fault = 0; model->chain_test != NO_NODE && fault < faults->count; fault++)
    credited[representative[fault]] |= faults->entry(faults, fault).by_chain_test;
  int *region = MEM_ARRAY(scratch, int, faults->count);
  for (int fault = 0; fault < faults->count; fault++) {
    region[fault] = -1;
    if (representative[fault] == fault) {
      int root = make_target(model, fault, credited[fault]).stem;
      region[fault] = root == NO_NODE ? model->node_count : root;
    }
  }
  Groups by_stem = order_groups(scratch, region, NULL, faults->count, model->node_count + 1);
  runtime_poll(runtime);

  model->target_count = by_stem.start[model->node_count + 1];
  model->targets = MEM_ARRAY(model, Target, model->target_count);
  model->fault_target = MEM_ARRAY(model, int, faults->count);
  for (int target = 0; target < model->target_count; target++) {
    model->targets[target] =
        make_target(model, by_stem.items[target], credited[by_stem.items[target]]);
    model->fault_target[by_stem.items[target]] = target;
  }
  for (int fault = 0; fault < faults->count; fault++) {
    model->fault_target[fault] = model->fault_target[representative[fault]];
    model->targets[model->fault_target[fault]].weight++;
  }
  if (SELF_CHECKS)
    model_check(scratch, model);
  mem_free(scratch);
}

Model *model_with_faults(void *owner, const Runtime *runtime, const Model *model,
                         FaultTable faults) {
  assert(faults.cycle == model->faults.cycle);
  Model *other = mem_copy(owner, model, 1, sizeof *model);
  other->faults = faults;
  other->deep_node = NULL;
  list_targets(runtime, other);
  return other;
}

Model *model_build(void *owner, const Runtime *runtime, const Netlist *netlist,
                   const Procedure *procedure) {
  return model_build_deep(owner, runtime, netlist, procedure, NULL);
}

Model *model_build_deep(void *owner, const Runtime *runtime, const Netlist *netlist,
                        const Procedure *procedure, const bool *deep) {
  Model *model = MEM_NEW(owner, Model);
  model->netlist = netlist;
  model->procedure = procedure_copy(model, procedure);
  model->width = procedure_width(procedure);
  model->faults = fault_table_of(netlist, procedure);
  void *scratch = mem_scope(model);
  Sites sites = unroll(scratch, runtime, model, deep);
  index_columns(model);
  schedule_nodes(model);
  runtime_poll(runtime);
  index_lines(model, &sites, link_nodes(scratch, model, &sites));
  mem_free(scratch);
  list_targets(runtime, model);
  return model;
}
