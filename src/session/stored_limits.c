/* Power limits in an archive. A region goes by names, since gates are numbered by the program. */
#include "lcpsh/session/state_power.h"
#include "stored_parts.h"

void metric_put(Archive *archive, const PowerMetric *metric) {
  archive_put_text(archive, metric ? metric->name : "");
}

const PowerMetric *metric_get(Archive *archive, const State *state, bool needed) {
  const char *name = archive_get_text(archive);
  if (!*name && !needed)
    return NULL;
  const PowerMetric *metric = power_metric_named(name);
  archive_need(archive, metric && !power_obstacle(metric, state_netlist(state)),
               "a power metric is unknown, or does not suit the design");
  return metric;
}

void limit_put(Archive *archive, Limit limit) {
  metric_put(archive, limit.metric);
  if (!limit.metric)
    return;
  archive_put_real(archive, limit.value);
  archive_put_real(archive, limit.share);
}

/* A limit from a factor or a unit can exceed any that the user may type. */
Limit limit_get(Archive *archive, const State *state) {
  Limit limit = {.metric = metric_get(archive, state, false)};
  if (limit.metric)
    limit.value = archive_get_real(archive, 0, 1e6 * LIMIT_MAX);
  if (limit.metric && archive_version(archive) >= 2)
    limit.share = archive_get_real(archive, 0, LIMIT_MAX);
  return limit;
}

/* The gates that a region may have: the scan cells' and then the nets'. */
typedef struct {
  Names *nets;
  int *member; /* for each gate: its cell, or the number of cells plus its net */
} Members;

static Members *members_create(void *owner, const Netlist *netlist) {
  Members *members = MEM_NEW(owner, Members);
  members->nets = names_create(members);
  members->member = MEM_ARRAY(members, int, netlist->gate_count);
  for (int net = 0; net < netlist_net_total(netlist); net++)
    members->member[netlist_net(netlist, net)->gate] =
        netlist->cell_count + names_add(members->nets, netlist_net(netlist, net)->name);
  for (int cell = 0; cell < netlist->cell_count; cell++)
    members->member[netlist->cells[cell].state] = cell;
  return members;
}

static void put_region(Archive *archive, const Netlist *netlist, const Members *members,
                       const Region *region) {
  archive_put_text(archive, region->name);
  archive_put_flag(archive, region->is_module);
  archive_put(archive, region->gates.count);
  for (int i = 0; i < region->gates.count; i++) {
    int member = members->member[region->gates.gates[i]];
    if (archive_put_flag(archive, member < netlist->cell_count))
      archive_put(archive, member);
    else
      archive_put_text(archive, names_text(members->nets, member - netlist->cell_count));
  }
}

static int get_member(Archive *archive, const Netlist *netlist, const Members *members) {
  if (archive_get_flag(archive))
    return netlist->cells[archive_get(archive, 0, netlist->cell_count - 1)].state;
  int net = names_find(members->nets, archive_get_text(archive));
  archive_need(archive, net != NO_NAME, "a limit is on an unknown net");
  return netlist_net(netlist, net)->gate;
}

static const Region *get_region(Archive *archive, Design *design, const Members *members) {
  const Netlist *netlist = design->netlist;
  Region *region = MEM_NEW(design, Region);
  region->name = mem_string(region, archive_get_text(archive));
  region->is_module = archive_get_flag(archive);
  int count = archive_get_count(archive);
  archive_need(archive, count > 0, "a limit is on nothing");
  bool *chosen = MEM_ARRAY(region, bool, netlist->gate_count);
  for (int i = 0; i < count; i++)
    chosen[get_member(archive, netlist, members)] = true;
  region->gates.gates = MEM_ARRAY(region, int, count);
  for (int gate = 0; gate < netlist->gate_count; gate++)
    if (chosen[gate])
      region->gates.gates[region->gates.count++] = gate;
  mem_free(chosen);
  return region;
}

void limits_put(Archive *archive, const State *state) {
  const Limits *limits = state->limits;
  limit_put(archive, limits_launch(limits));
  if (archive_put_flag(archive, limits_shift(limits).metric))
    archive_put_real(archive, limits_shift(limits).value);
  for (int i = 0; i < FURTHER_LIMITS; i++)
    if (archive_put_flag(archive, limits_on(limits, further_metrics[i]).metric))
      archive_put_real(archive, limits_on(limits, further_metrics[i]).value);
  int parts = 0;
  for (int i = 0; i < limits_count(limits); i++)
    parts += limits->items[i].region != NULL;
  archive_put(archive, parts);
  Members *members = parts > 0 ? members_create(archive, state_netlist(state)) : NULL;
  for (int i = 0; i < limits_count(limits); i++)
    if (limits->items[i].region) {
      limit_put(archive, limits->items[i]);
      put_region(archive, state_netlist(state), members, limits->items[i].region);
    }
  mem_free(members);
}

void limits_get(Archive *archive, State *state) {
  state_set_limit(state, limit_get(archive, state));
  if (archive_get_flag(archive))
    state_set_limit(state, (Limit){&metric_shift, .value = archive_get_real(archive, 0, 100)});
  for (int i = 0; i < FURTHER_LIMITS && archive_version(archive) >= 3; i++)
    if (archive_get_flag(archive)) {
      archive_need(archive, !power_obstacle(further_metrics[i], state_netlist(state)),
                   "a limit does not suit the design");
      state_set_limit(
          state, (Limit){further_metrics[i], .value = archive_get_real(archive, 0, LIMIT_MAX)});
    }
  int count = archive_get_count(archive);
  Members *members = count > 0 ? members_create(archive, state_netlist(state)) : NULL;
  for (int part = 0; part < count; part++) {
    Limit limit = limit_get(archive, state);
    archive_need(archive, !limit.metric || !limit.metric->is_worst,
                 "a part has a limit on its drop");
    limit.region = get_region(archive, state->design, members);
    Limits *fewer = state->limits;
    state_set_limit(state, limit);
    mem_free(fewer);
  }
  mem_free(members);
}
