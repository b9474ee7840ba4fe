#include "lcpsh/module_power.h"

#include "lcpsh/names.h"

#include <stdlib.h>
#include <string.h>

/* The modules that are listed. Each comes after its parent. */
typedef struct {
  Names *paths;
  IntList parents;
  int depth;
} Tree;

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
  for (int net = 0; net < netlist->net_count; net++)
    part[netlist->nets[net].gate] = listed[netlist->nets[net].module];
  return part;
}

/* Takes in a block's figures for each module alone, and clears them. `mean` is a sum so far. */
static void add_block(const Tree *tree, int64_t *power, int lanes, ModulePower *modules) {
  for (int index = tree->parents.count - 1; index >= 0; index--) {
    int64_t *own = power + (ptrdiff_t)index * BLOCK_SIZE;
    int64_t *parent = power + (ptrdiff_t)tree->parents.items[index] * BLOCK_SIZE;
    ModulePower *module = &modules[index];
    for (int lane = 0; lane < lanes; lane++) {
      module->mean += (double)own[lane];
      module->peak = own[lane] > module->peak ? own[lane] : module->peak;
      parent[lane] += own[lane];
      own[lane] = 0;
    }
  }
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

ModulePowers *module_power(void *owner, const Context *context, const Patterns *patterns,
                           int depth) {
  ModulePowers *result = MEM_NEW(owner, ModulePowers);
  Tree *tree = MEM_NEW(result, Tree);
  tree->paths = names_create(result);
  tree->depth = depth;
  LIST_PUSH(tree, tree->parents, names_add(tree->paths, ""));
  const int *part = place_gates(tree, context->model->netlist);
  result->count = tree->parents.count;
  result->modules = MEM_ARRAY(result, ModulePower, result->count);

  BlockSim *sim = block_sim_create(tree, context->model);
  int64_t *power = MEM_ARRAY(tree, int64_t, (int64_t)result->count * BLOCK_SIZE);
  for (int first = 0; first < patterns->count; first += BLOCK_SIZE) {
    runtime_poll(context->runtime);
    int lanes = block_sim_load(sim, patterns, first);
    context->meter->metric->split_block(context->meter, sim, part, power);
    add_block(tree, power, lanes, result->modules);
  }
  for (int index = 0; index < result->count; index++) {
    result->modules[index].path = names_text(tree->paths, index);
    result->modules[index].mean /= max_int(patterns->count, 1);
  }
  qsort(result->modules, (size_t)result->count, sizeof(ModulePower), compare_paths);
  mem_free(tree);
  return result;
}
