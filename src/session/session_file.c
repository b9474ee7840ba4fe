#include "lcpsh/session/session_file.h"
#include "stored_parts.h"

#include "lcpsh/session/parts.h"
#include "lcpsh/session/snapshot.h"

#include "design_archive.h"

/* A state on the same design, whose parts and caches go with its own scratch. */
static State passing_state(const State *state) {
  return (State){state->runtime, mem_scope(state->scratch), .design = state->design};
}

static void put_snapshots(Archive *archive, const State *state) {
  for (const Snapshot *snapshot = state->design->snapshots; archive_put_flag(archive, snapshot);
       snapshot = snapshot->next) {
    State work = passing_state(state);
    state_copy_work(&work, &snapshot->state);
    archive_put_text(archive, snapshot->name);
    parts_put(archive, &work, PARTS_OF_WORK);
    mem_free(work.scratch);
  }
}

static void get_snapshots(Archive *archive, const State *state) {
  for (Snapshot **link = &state->design->snapshots; archive_get_flag(archive);
       link = &(*link)->next) {
    Snapshot *snapshot = *link = MEM_NEW(state->design, Snapshot);
    snapshot->name = mem_string(snapshot, archive_get_text(archive));
    snapshot->state.scratch = snapshot;
    State work = passing_state(state);
    state_set_design(&work, state->design);
    parts_get(archive, &work, PARTS_OF_WORK);
    state_copy_work(&snapshot->state, &work);
    mem_free(work.scratch);
  }
}

void session_put(Archive *archive, const State *state) {
  archive_put(archive, (int64_t)state->seed);
  archive_put_libraries(archive, state->library);
  design_put(archive, state);
  parts_put(archive, state, PARTS_OF_WORK);
  parts_put(archive, state, OTHER_PARTS);
  put_snapshots(archive, state);
}

void session_get(Archive *archive, State *state) {
  *state = (State){state->runtime, .scratch = state->scratch};
  state->seed = (uint64_t)archive_get(archive, 0, INT64_MAX);
  state->library = archive_get_libraries(archive, state->scratch);
  state_set_design(state, design_get(archive, state));
  parts_get(archive, state, PARTS_OF_WORK);
  parts_get(archive, state, OTHER_PARTS);
  get_snapshots(archive, state);
}

static void put_model(Archive *archive, const Model *model) {
  archive_put(archive, model->node_count);
  for (int node = 0; node < model->node_count; node++)
    archive_put_ints(archive, (int[]){model->kind[node], model->fanin_start[node + 1]}, 2);
  archive_put_ints(archive, model->fanin, model->fanin_start[model->node_count]);
  archive_put_ints(archive, model->fault_target, faults_count(model->netlist));
  for (const Target *target = model->targets; target < model->targets + model->target_count;
       target++)
    archive_put_ints(
        archive, (int[]){target->excite, target->needs, target->node, target->edge, target->stem},
        5);
}

Archive *session_fingerprint(const State *state) {
  Archive *archive = archive_create(state->scratch, state->runtime, NULL, (ArchiveKind){"run", 1});
  State inputs = *state;
  inputs.verdicts = state->tests ? state->verdicts : NULL;
  inputs.bounds = NULL;
  inputs.guard = NULL;
  archive_put_text(archive, LCPSH_VERSION);
  archive_put(archive, (int64_t)state->seed);
  parts_put(archive, &inputs, PARTS_OF_WORK);
  put_model(archive, state_model(state));
  const Netlist *netlist = state_netlist(state);
  if (netlist->drop) {
    archive_put_physical(archive, &state->design->physical);
    archive_put_real(archive, netlist->drop->period);
  }
  for (int index = 0; index < netlist_net_total(netlist); index++) {
    const Net *net = netlist_net(netlist, index);
    archive_put_ints(archive, (int[]){net->gate, net->sinks}, 2);
    archive_put(archive, net->energy);
  }
  return archive;
}
