#include "lcpsh/power/module_power.h"

#include "lcpsh/base/names.h"
#include "lcpsh/power/power.h"

#include <stdlib.h>
#include <string.h>

/* The modules that are listed. Each comes after its parent. */
typedef struct {
  Names *paths;
  IntList parents;
  int depth;
} Tree;

struct ModuleTally {
  const PowerMeter *meter;
  Tree *tree;
  const int *part;
  int64_t *power; /* a block's figures for each module alone */
  int64_t patterns;
  ModulePowers *result; /* its means are sums so far */
};

/* The deepest listed module that the first `length` characters of `path` lead through. */
static int enter_path(Tree *tree, const char *path, size_t length) {
  char *prefix = mem_string(tree, path);
  int module = 0;
  for (size_t end = 1, level = 0; end <= length && level < (size_t)tree->depth; end++) {
    if (end < length && path[end] != '/')
      continue;
    prefix[end] = '\0';
    int child = names_add(tree->paths, prefix);
    prefix[end] = path[end];
    if (child == tree->parents.count)
      LIST_PUSH(tree, tree->parents, module);
    module = child;
    level++;
  }
  mem_free(prefix);
  return module;
}

/* The listed module of each gate that is a net or a scan cell. */
static int *place_gates(Tree *tree, const Netlist *netlist) {
  int *part = MEM_ARRAY(tree, int, netlist->gate_count);
  if (netlist->module_count == 0)
    return part;
  int *listed = MEM_ARRAY(tree, int, netlist->module_count);
  for (int module = 0; module < netlist->module_count; module++)
    listed[module] = enter_path(tree, netlist->modules[module], strlen(netlist->modules[module]));
  for (int cell = 0; cell < netlist->cell_count; cell++) {
    const char *name = netlist->cells[cell].name;
    const char *last = strrchr(name, '/');
    part[netlist->cells[cell].state] = last ? enter_path(tree, name, (size_t)(last - name)) : 0;
  }
  for (int net = 0; net < netlist_net_total(netlist); net++)
    part[netlist_net(netlist, net)->gate] = listed[netlist_net(netlist, net)->module];
  return part;
}

ModuleTally *module_tally_create(void *owner, const PowerMeter *meter, int depth) {
  ModulePowers *result = MEM_NEW(owner, ModulePowers);
  ModuleTally *tally = MEM_NEW(result, ModuleTally);
  Tree *tree = MEM_NEW(tally, Tree);
  tree->paths = names_create(result);
  tree->depth = depth;
  LIST_PUSH(tree, tree->parents, names_add(tree->paths, ""));
  const int *part = place_gates(tree, meter->model->netlist);
  result->count = tree->parents.count;
  result->modules = MEM_ARRAY(result, ModulePower, result->count);
  int64_t *power = MEM_ARRAY(tally, int64_t, (int64_t)result->count * BLOCK_SIZE);
  *tally = (ModuleTally){meter, tree, part, power, 0, result};
  return tally;
}

void module_tally_add(ModuleTally *tally, BlockSim *sim, int lanes, int64_t *totals) {
  const IntList *parents = &tally->tree->parents;
  if (parents->count == 1)
    power_of_block(tally->meter, sim, tally->power);
  else
    tally->meter->metric->split_block(tally->meter, sim, tally->part, tally->power);
  for (int index = parents->count - 1; index >= 0; index--) {
    int64_t *own = tally->power + (ptrdiff_t)index * BLOCK_SIZE;
    int64_t *parent = tally->power + (ptrdiff_t)parents->items[index] * BLOCK_SIZE;
    ModulePower *module = &tally->result->modules[index];
    if (index == 0 && totals)
      memcpy(totals, own, (size_t)lanes * sizeof *totals);
    for (int lane = 0; lane < lanes; lane++) {
      module->mean += (double)own[lane];
      module->peak = own[lane] > module->peak ? own[lane] : module->peak;
      if (!tally->meter->metric->is_worst)
        parent[lane] += own[lane];
      else if (own[lane] > parent[lane])
        parent[lane] = own[lane];
      own[lane] = 0;
    }
  }
  tally->patterns += lanes;
}

/* The separator sorts before every other character, which keeps a subtree together. */
static int path_rank(char character) {
  return character == '/' ? 1 : 2 * (unsigned char)character;
}

static int compare_paths(const void *first, const void *second) {
  const char *a = ((const ModulePower *)first)->path;
  const char *b = ((const ModulePower *)second)->path;
  for (; *a && *a == *b; a++)
    b++;
  return path_rank(*a) - path_rank(*b);
}

ModulePowers *module_tally_finish(ModuleTally *tally) {
  ModulePowers *result = tally->result;
  for (int index = 0; index < result->count; index++) {
    result->modules[index].path = names_text(tally->tree->paths, index);
    result->modules[index].mean /= tally->patterns > 0 ? (double)tally->patterns : 1;
  }
  qsort(result->modules, (size_t)result->count, sizeof(ModulePower), compare_paths);
  mem_free(tally);
  return result;
}

ModulePowers *module_power(void *owner, const Context *context, const Patterns *patterns,
                           int depth) {
  ModuleTally *tally = module_tally_create(owner, context->meter, depth);
  BlockSim *sim = block_sim_create(tally, context->model);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    module_tally_add(tally, sim, block_sim_load(sim, patterns, first), NULL);
  }
  return module_tally_finish(tally);
}

const ModulePower *module_power_find(const ModulePowers *powers, const char *path) {
  return bsearch(&(ModulePower){.path = path}, powers->modules, (size_t)powers->count,
                 sizeof(ModulePower), compare_paths);
}
