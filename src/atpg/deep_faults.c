#include "lcpsh/atpg/deep_faults.h"

#include "lcpsh/atpg/atpg.h"
#include "lcpsh/atpg/unmodelled.h"

bool *deep_faults_find(void *owner, Runtime *runtime, const Netlist *netlist,
                       const Procedure *procedure) {
  bool *deep = MEM_ARRAY(owner, bool, faults_count(netlist));
  void *scratch = mem_scope(deep);
  Procedure shallow = *procedure;
  shallow.early_cycles = 0;
  const Model *model = model_build(scratch, runtime, netlist, &shallow);
  const uint8_t *verdicts = atpg_classify(scratch, runtime, model, NULL);
  IntList untestable = {0};
  for (int target = 0; target < model->target_count; target++) {
    deep[model->targets[target].fault] = verdicts[target] == VERDICT_ABORTED;
    if (verdicts[target] == VERDICT_UNTESTABLE)
      LIST_PUSH(scratch, untestable, model->targets[target].fault);
  }
  const bool *unmodelled = unmodelled_find(scratch, runtime, model, &untestable);
  for (int i = 0; i < untestable.count; i++)
    deep[untestable.items[i]] = unmodelled[i];
  mem_free(scratch);
  return deep;
}
