/* Which scan cells go into which chain, and in what order. */
#include "lcpsh/dft/chain_order.h"

#include "editor.h"

enum { MOST_BUFFERS = 16 };

/* For each scope: its place in a walk that finishes a module before it starts the next. */
static int *walk_order(void *owner, const Scopes *scopes) {
  int count = scope_count(scopes);
  int *size = MEM_ARRAY(owner, int, count);
  int *place = MEM_ARRAY(owner, int, count);
  int *used = MEM_ARRAY(owner, int, count);
  for (int scope = count - 1; scope > TOP_SCOPE; scope--)
    size[scopes->scopes.items[scope].parent] += 1 + size[scope];
  for (int scope = 1; scope < count; scope++) {
    int parent = scopes->scopes.items[scope].parent;
    place[scope] = place[parent] + 1 + used[parent];
    used[parent] += 1 + size[scope];
  }
  return place;
}

/* The scan cell whose state the plain flip-flop takes in every cycle; or NO_INDEX. */
static int shifts_from(const Editor *editor, const Loads *loads, int index) {
  const ScanPlan *plan = editor->plan;
  const Instance *instance = index < plan->first_piece ? editor_instance(editor, index) : NULL;
  Forcing load =
      instance && cell_fits_rows(instance->type) ? forcing_to_load(instance->type) : (Forcing){0};
  int net = load.found && load.pins == 0 ? instance->nets[load.data] : NO_NET;
  for (int step = 0; net != NO_NET && loads->driver[net].instance >= 0 && step < MOST_BUFFERS;
       step++) {
    int driver = loads->driver[net].instance;
    const InstancePlan *own = &plan->instances[index];
    const InstancePlan *other = &plan->instances[driver];
    if (other->model == STORAGE_SCAN)
      return driver != index && other->clock == own->clock && other->trailing == own->trailing
                 ? driver
                 : NO_INDEX;
    Repeater repeater = cell_as_repeater(editor_instance(editor, driver)->type);
    net = repeater.input < 0 ? NO_NET : editor_instance(editor, driver)->nets[repeater.input];
  }
  return NO_INDEX;
}

/* Puts the stages of each shift register after its first. A ring starts anywhere. */
static void gather_shift_registers(Editor *editor, const int *instances, Chains *chains,
                                   int *follows) {
  int count = editor->plan->netlist->cell_count;
  Loads *loads = loads_create(editor, editor->circuit);
  int *next = MEM_ARRAY(loads, int, editor->plan->circuit->instances.count); /* 1 + a cell */
  for (int cell = 0; cell < count; cell++) {
    int before = shifts_from(editor, loads, instances[cell]);
    if (before != NO_INDEX && next[before] == 0) {
      next[before] = 1 + cell;
      follows[instances[cell]] = 1 + before;
    }
  }
  const int *order = mem_copy(loads, chains->cells, count, sizeof(int));
  bool *placed = MEM_ARRAY(loads, bool, count);
  for (int rings = 0, end = 0; rings < 2; rings++)
    for (int at = 0; at < count; at++)
      for (int cell = rings || !follows[instances[order[at]]] ? order[at] : NO_INDEX;
           cell != NO_INDEX && !placed[cell]; cell = next[instances[cell]] - 1)
        placed[chains->cells[end++] = cell] = true;
  mem_free(loads);
}

Spot *scan_cell_spots(void *owner, const ScanPlan *plan, const Placement *placement) {
  Spot *spots = MEM_ARRAY(owner, Spot, plan->netlist->cell_count);
  int *instances = scan_plan_cells(spots, plan);
  for (int cell = 0; cell < plan->netlist->cell_count; cell++)
    spots[cell] = placement_spot(placement, scan_plan_whole(plan, instances[cell]));
  mem_free(instances);
  return spots;
}

/* No loop is longer than the circuit. */
static bool clock_passes_logic(const Circuit *circuit, const Loads *loads, int index) {
  const Instance *instance = &circuit->instances.items[index];
  int pin = cell_clock_pin(instance->type, false).pin;
  for (int step = 0; pin >= 0 && step < circuit->instances.count; step++) {
    int net = instance->nets[pin];
    if (net == NO_NET || loads->driver[net].instance < 0)
      return false;
    instance = &circuit->instances.items[loads->driver[net].instance];
    pin = cell_is_clock_gate(instance->type) ? cell_clock_pin(instance->type, false).pin
                                             : cell_as_repeater(instance->type).input;
  }
  return true;
}

bool *scan_cells_behind_logic(void *owner, const ScanPlan *plan) {
  bool *behind = MEM_ARRAY(owner, bool, plan->netlist->cell_count);
  Loads *loads = loads_create(behind, plan->circuit);
  const int *instances = scan_plan_cells(loads, plan);
  for (int cell = 0; cell < plan->netlist->cell_count; cell++)
    behind[cell] = clock_passes_logic(plan->circuit, loads, instances[cell]);
  mem_free(loads);
  return behind;
}

/* Sets each cell's key to its place on a tour of those with its own key. */
static void follow_placement(Editor *editor, const int *instances, int64_t *key) {
  const ScanPlan *plan = editor->plan;
  int count = plan->netlist->cell_count;
  Placement *placement =
      placement_create(key, editor->runtime, editor->circuit, editor->options->layout);
  int *cells = order_identity(placement, count);
  order_by_key(cells, cells, count, key);
  tour_runs(placement, editor->runtime, scan_cell_spots(placement, plan, placement), key, cells,
            count);
  for (int at = 0; at < count; at++)
    key[cells[at]] = at;
  for (int cell = 1; cell < count; cell++) /* the bits of one instance stay in their order */
    if (scan_plan_whole(plan, instances[cell]) == scan_plan_whole(plan, instances[cell - 1]))
      key[cell] = key[cell - 1];
  mem_free(placement);
}

/* A bypassed clock comes late, and a late cell is safe before an early one. */
static void order_cells(Editor *editor, const int *instances, Chains *chains, int *follows) {
  const ScanPlan *plan = editor->plan;
  int count = plan->netlist->cell_count;
  int64_t *key = MEM_ARRAY(editor, int64_t, count);
  const int *place = walk_order(key, editor->circuit->scopes);
  bool *late = MEM_ARRAY(key, bool, plan->first_piece);
  for (int i = 0; i < editor->late.count; i++)
    late[editor->late.items[i]] = true;
  for (int cell = 0; cell < count; cell++) {
    int whole = scan_plan_whole(plan, instances[cell]);
    const InstancePlan *own = &plan->instances[instances[cell]];
    key[cell] =
        !late[whole] + 2 * (editor->options->layout ? 2 * (int64_t)own->clock + !own->trailing
                                                    : place[editor_instance(editor, whole)->scope]);
  }
  if (editor->options->layout)
    follow_placement(editor, instances, key);
  order_by_key(key, chains->cells, count, key);
  if (editor->options->keeps_shift_registers)
    gather_shift_registers(editor, instances, chains, follows);
  for (int cell = 0; cell < count; cell++)
    key[cell] = plan->instances[instances[cell]].clock;
  order_by_key(key, chains->cells, count, key);
  mem_free(key);
}

/* Cells that may share chains. */
typedef struct {
  int first;
  int count;
  int chains;
} Pool;

typedef LIST(Pool) Pools;

static int longest_of(const Pool *pool) {
  return (pool->count + pool->chains - 1) / pool->chains;
}

static Pools find_pools(Editor *editor, const int *instances, const int *cells, bool mixes) {
  const InstancePlan *plans = editor->plan->instances;
  int most = editor->options->max_length;
  Pools pools = {0};
  for (int at = 0; at < editor->plan->netlist->cell_count; at++) {
    if (at == 0 ||
        (!mixes && plans[instances[cells[at]]].clock != plans[instances[cells[at - 1]]].clock))
      LIST_PUSH(editor, pools, (Pool){at, 0, 1});
    Pool *pool = &pools.items[pools.count - 1];
    pool->count++;
    pool->chains += most > 0 && longest_of(pool) > most;
  }
  return pools;
}

/* Returns the number of chains. */
static int share_out(Editor *editor, Pools *pools) {
  int wanted = editor->options->chain_count;
  int cells = editor->plan->netlist->cell_count;
  int total = 0;
  for (int i = 0; i < pools->count; i++)
    total += pools->items[i].chains;
  if (wanted > cells)
    fail(ERROR_USAGE, "E19", "-n must be at most %d, the number of scan cells", cells);
  if (wanted > 0 && wanted < total)
    fail(ERROR_USAGE, "E507",
         "the scan cells have %d clocks, and -separate_clocks needs a chain for each: raise -n",
         total);
  if (wanted == 0 && editor->options->max_length == 0)
    wanted = min_int(test_ports_declared(editor, ROLE_SCAN_IN).count, cells);
  for (; pools->count > 0 && total < wanted; total++) {
    Pool *longest = pools->items;
    for (Pool *pool = pools->items; pool < pools->items + pools->count; pool++)
      longest = longest_of(pool) > longest_of(longest) ? pool : longest;
    longest->chains++;
  }
  return total;
}

static void keep_banks_whole(const Editor *editor, const int *instances, Chains *chains) {
  for (int chain = chains->count - 1; chain >= 0; chain--) {
    int *start = &chains->start[chain];
    *start = min_int(*start, start[1] - 1);
    while (*start > 0 && scan_plan_chains_inside(editor->plan, instances[chains->cells[*start]]))
      --*start;
    if (*start < chain)
      fail(ERROR_USAGE, "E464", "multi-bit cells keep their bits in one chain, so -n must be less");
  }
}

/* As many cells as fit go into each chain, where balanced ones would not keep to the length. */
static void fill_chains(const Editor *editor, const int *instances, const Pools *pools,
                        Chains *chains) {
  int most = editor->options->max_length;
  chains->count = 0;
  for (const Pool *pool = pools->items; pool < pools->items + pools->count; pool++)
    for (int at = pool->first, end = pool->first + pool->count; at < end;) {
      int next = min_int(at + most, end);
      while (next > at && next < end &&
             scan_plan_chains_inside(editor->plan, instances[chains->cells[next]]))
        next--;
      if (next == at)
        fail(ERROR_USAGE, "E508",
             "the bits of \"%.200s\" shift inside it, so -max_length must be more",
             editor_instance(editor, scan_plan_whole(editor->plan, instances[chains->cells[at]]))
                 ->name);
      at = chains->start[++chains->count] = next;
    }
}

Chains *chains_plan(Editor *editor, int **follows) {
  const ScanPlan *plan = editor->plan;
  int count = plan->netlist->cell_count;
  Chains *chains = chains_balanced(editor, count, count);
  const int *instances = scan_plan_cells(chains, plan);
  *follows = MEM_ARRAY(editor, int, plan->circuit->instances.count);
  order_cells(editor, instances, chains, *follows);
  Pools pools = find_pools(editor, instances, chains->cells, editor->options->mixes_clocks);
  chains->count = share_out(editor, &pools);
  for (int i = 0, chain = 0; i < pools.count; i++) {
    const Pool *pool = &pools.items[i];
    for (int own = 0; own < pool->chains; own++, chain++)
      chains->start[chain + 1] =
          chains->start[chain] + pool->count / pool->chains + (own < pool->count % pool->chains);
  }
  keep_banks_whole(editor, instances, chains);
  for (int chain = 0; editor->options->max_length > 0 && chain < chains->count; chain++)
    if (chains_length(chains, chain) > editor->options->max_length)
      fill_chains(editor, instances, &pools, chains);
  return chains;
}
