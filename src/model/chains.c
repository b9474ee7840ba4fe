#include "lcpsh/chains.h"

#include "lcpsh/memory.h"
#include "lcpsh/order.h"

Chains *chains_balanced(void *owner, int cell_count, int count) {
  Chains *chains = MEM_NEW(owner, Chains);
  chains->count = count;
  chains->cells = order_identity(chains, cell_count);
  chains->start = MEM_ARRAY(chains, int, count + 1);
  for (int chain = 0; chain < count; chain++)
    chains->start[chain + 1] =
        chains->start[chain] + cell_count / count + (chain < cell_count % count);
  return chains;
}

Chains *chains_copy(void *owner, const Chains *chains) {
  Chains *copy = MEM_NEW(owner, Chains);
  copy->count = chains->count;
  copy->start = mem_copy(copy, chains->start, chains->count + 1, sizeof(int));
  copy->cells = mem_copy(copy, chains->cells, chains->start[chains->count], sizeof(int));
  return copy;
}
