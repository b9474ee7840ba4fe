/* Which targets depend on which nodes. */
#include "lcpsh/model/model.h"

#include "lcpsh/base/memory.h"

static void add_user(int *users, int node, int group) {
  if (group != USERS_NONE && group != users[node])
    users[node] = users[node] == USERS_NONE ? group : USERS_SEVERAL;
}

/* A target depends on all that its stem can reach, and on all that those nodes and its condition
 * read. */
int *model_users(void *owner, const Model *model, const IntList *targets, const int *group) {
  int *users = MEM_ARRAY(owner, int, model->node_count);
  for (int node = 0; node < model->node_count; node++)
    users[node] = USERS_NONE;
  for (int i = 0; i < targets->count; i++) {
    int target = targets->items[i];
    if (model->targets[target].stem != NO_NODE)
      add_user(users, model->targets[target].stem, group ? group[target] : 0);
  }
  for (int node = 0; node < model->node_count; node++)
    for (int i = model->onward.start[node]; i < model->onward.start[node + 1]; i++)
      add_user(users, model->onward.items[i], users[node]);
  for (int i = 0; i < targets->count; i++) {
    const Target *target = &model->targets[targets->items[i]];
    int own = target->stem == NO_NODE ? USERS_NONE : group ? group[targets->items[i]] : 0;
    add_user(users, literal_node(target->condition), own);
    add_user(users, literal_node(target->excite), own);
    add_user(users, literal_node(target->needs), own);
  }
  for (int node = model->node_count - 1; node >= 0; node--)
    for (int edge = model->fanin_start[node]; edge < model->fanin_start[node + 1]; edge++)
      add_user(users, literal_node(model->fanin[edge]), users[node]);
  return users;
}

static void confine_schedule(Model *confined, const Model *model) {
  const int frames = 2;
  confined->schedule = MEM_ARRAY(confined, Evaluation, model->scheduled[frames]);
  confined->scheduled = MEM_ARRAY(confined, int, frames + 1);
  for (int frame = 0, count = 0; frame < frames; frame++) {
    for (int i = model->scheduled[frame]; i < model->scheduled[frame + 1]; i++) {
      int node = model->schedule[i].node;
      if (!confined->idle[node < 0 ? ~node : node])
        confined->schedule[count++] = model->schedule[i];
    }
    confined->scheduled[frame + 1] = count;
  }
}

Model *model_confine(void *owner, const Model *model, const IntList *targets) {
  Model *confined = mem_copy(owner, model, 1, sizeof *model);
  int *users = model_users(confined, model, targets, NULL);
  bool *idle = MEM_ARRAY(confined, bool, model->node_count);
  for (int node = 0; node < model->node_count; node++)
    idle[node] = users[node] == USERS_NONE;
  confined->idle = idle;
  const Groups *all = &model->fanout;
  Groups *kept = &confined->fanout;
  kept->start = MEM_ARRAY(confined, int, model->node_count + 1);
  kept->items = MEM_ARRAY(confined, int, all->start[model->node_count]);
  for (int node = 0, count = 0; node < model->node_count; node++) {
    for (int i = all->start[node]; i < all->start[node + 1]; i++)
      if (!idle[all->items[i]])
        kept->items[count++] = all->items[i];
    kept->start[node + 1] = count;
  }
  confine_schedule(confined, model);
  mem_free(users);
  return confined;
}
