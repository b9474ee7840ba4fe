#include "power_regions.h"

#include "lcpsh/base/suggestion.h"
#include "lcpsh/interp/wildcard.h"
#include "lcpsh/session/state_power.h"

/* The design's instances, and those that the user has named so far. */
typedef struct {
  Names *names;
  int *of_gate; /* the instance whose net or state each gate is, or NO_NAME */
  bool *chosen;
} Selection;

static void place_circuit_nets(Selection *selection, const Circuit *circuit,
                               const Netlist *netlist) {
  int *driver = MEM_ARRAY(selection, int, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    driver[net] = NO_NAME;
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    int name = names_add(selection->names, instance->name);
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET && instance->type->pins[pin].direction == PIN_OUTPUT)
        driver[instance->nets[pin]] = name;
  }
  for (int index = 0; index < netlist_net_total(netlist); index++) {
    const Net *net = netlist_net(netlist, index);
    selection->of_gate[net->gate] = driver[names_find(circuit->net_names, net->name)];
  }
}

static Selection *selection_create(void *owner, const Design *design) {
  const Netlist *netlist = design->netlist;
  Selection *selection = MEM_NEW(owner, Selection);
  selection->names = names_create(selection);
  selection->of_gate = MEM_ARRAY(selection, int, netlist->gate_count);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    selection->of_gate[gate] = NO_NAME;
  if (design->circuit)
    place_circuit_nets(selection, design->circuit, netlist);
  for (int net = 0; !design->circuit && net < netlist->net_count; net++)
    selection->of_gate[netlist->nets[net].gate] =
        names_add(selection->names, netlist->nets[net].name);
  for (const ScanCell *cell = netlist->cells; cell < netlist->cells + netlist->cell_count; cell++)
    selection->of_gate[cell->state] = names_add(selection->names, cell->name);
  selection->chosen = MEM_ARRAY(selection, bool, names_count(selection->names));
  return selection;
}

/* Each returns whether it found any instance. */

static bool choose_module(Selection *selection, const char *path) {
  size_t length = strlen(path);
  bool found = false;
  for (int index = 0; index < names_count(selection->names); index++) {
    const char *name = names_text(selection->names, index);
    if (strncmp(name, path, length) == 0 && name[length] == '/')
      found = selection->chosen[index] = true;
  }
  return found;
}

static bool choose_matches(Selection *selection, const char *pattern) {
  int exact = names_find(selection->names, pattern);
  if (exact != NO_NAME)
    return selection->chosen[exact] = true;
  if (wildcard_is_plain(pattern))
    return choose_module(selection, pattern);
  const char *inside = mem_join(selection, pattern, "/*");
  bool found = false;
  for (int index = 0; index < names_count(selection->names); index++) {
    const char *name = names_text(selection->names, index);
    if (wildcard_matches(pattern, name) || wildcard_matches(inside, name))
      found = selection->chosen[index] = true;
  }
  return found;
}

static noreturn void refuse_module(const Netlist *netlist, const char *path) {
  if (netlist->module_count == 0)
    fail(ERROR_USAGE, "E309", "the design has no modules: name its gates with -instances");
  Suggestion suggestion = {.word = path};
  for (int module = 1; module < netlist->module_count; module++)
    suggestion_consider(&suggestion, netlist->modules[module]);
  if (suggestion.best)
    fail(ERROR_USAGE, "E310", "there is no module \"%.200s\": did you mean %.200s?", path,
         suggestion.best);
  fail(ERROR_USAGE, "E311", "there is no module \"%.200s\": give an instance path, such as %.200s",
       path, netlist->modules[1]);
}

/* Frees the selection. */
static void take_chosen(Region *region, Selection *selection, const Netlist *netlist) {
  IntList gates = {0};
  for (int gate = 0; gate < netlist->gate_count; gate++)
    if (selection->of_gate[gate] != NO_NAME && selection->chosen[selection->of_gate[gate]])
      LIST_PUSH(region, gates, gate);
  mem_free(selection);
  if (gates.count == 0)
    fail(ERROR_USAGE, "E315", "\"%.200s\" drives no net that counts as power", region->name);
  region->gates = (GateSet){gates.count, gates.items};
}

Region *arg_region(Call *call) {
  const Argument *module = arg(call, "-module");
  const Argument *instances = arg(call, "-instances");
  if (!module->given && !instances->given)
    return NULL;
  if (module->given && instances->given)
    fail(ERROR_USAGE, "E312", "give only one of -module and -instances");
  if (instances->given && instances->count == 0)
    fail(ERROR_USAGE, "E313", "the list of instances is empty");
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  Region *region = MEM_NEW(call->scratch, Region);
  region->is_module = module->given;
  region->name =
      mem_string(region, text_from_tcl(call, module->given ? module->word : instances->word));

  Selection *selection = selection_create(call->scratch, call->state.design);
  if (module->given && !choose_module(selection, region->name))
    refuse_module(netlist, region->name);
  for (int i = 0; i < instances->count; i++) {
    const char *pattern = text_from_tcl(call, instances->items[i]);
    runtime_poll(call->state.runtime);
    if (!choose_matches(selection, pattern))
      fail(ERROR_USAGE, "E314", "no instance matches \"%.200s\"", pattern);
  }
  take_chosen(region, selection, netlist);
  return region;
}

int region_cell_count(const State *state, const Region *region) {
  const Netlist *netlist = state_netlist(state);
  int count = region ? 0 : netlist->cell_count;
  for (int i = 0; region && i < region->gates.count; i++)
    count += netlist->kind[region->gates.gates[i]] == GATE_STATE;
  return count;
}

Limit region_share_limit(const State *state, const Region *region, const PowerMetric *metric,
                         double share) {
  Limit limit = limit_of(metric, share, region_cell_count(state, region));
  limit.share = share;
  return limit;
}

/* The gates of a .bench design go by their nets, and become instances of other names. */
static void choose_namesakes(Selection *selection, const Netlist *netlist, const State *old,
                             const Region *region) {
  Selection *before = selection_create(selection, old->design);
  Names *names = names_create(before);
  for (int i = 0; i < region->gates.count; i++)
    names_add(names, names_text(before->names, before->of_gate[region->gates.gates[i]]));
  for (int index = 0; index < names_count(selection->names); index++)
    selection->chosen[index] = names_find(names, names_text(selection->names, index)) != NO_NAME;
  for (const Net *net = netlist->nets; net < netlist->nets + netlist->net_count; net++)
    if (!old->design->circuit && selection->of_gate[net->gate] != NO_NAME &&
        names_find(names, net->name) != NO_NAME)
      selection->chosen[selection->of_gate[net->gate]] = true;
}

static const Region *carry_region_over(const State *state, const State *old, const Region *before) {
  Region *region = MEM_NEW(state->design, Region);
  *region = (Region){.is_module = before->is_module, .name = mem_string(region, before->name)};
  Selection *selection = selection_create(state->scratch, state->design);
  choose_namesakes(selection, state_netlist(state), old, before);
  if (region->is_module)
    choose_module(selection, region->name);
  take_chosen(region, selection, state_netlist(state));
  return region;
}

void limits_carry_over(State *state, const State *old) {
  bool has_codec = netlist_codec(state_netlist(state)) || netlist_codec(state_netlist(old));
  for (int i = 0; i < limits_count(old->limits); i++) {
    Limit limit = old->limits->items[i];
    const Region *region = limit.region ? carry_region_over(state, old, limit.region) : NULL;
    if (limit.share > 0)
      limit = region_share_limit(state, region, limit.metric, limit.share);
    limit.region = region;
    if (has_codec && !power_obstacle(limit.metric, state_netlist(state)))
      state_need_reachable(state, limit);
    state_set_limit(state, limit);
  }
}
