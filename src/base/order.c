#include "lcpsh/base/order.h"

#include "lcpsh/base/memory.h"

#include <string.h>

int compare_ints(const void *first, const void *second) {
  int a = *(const int *)first;
  int b = *(const int *)second;
  return (a > b) - (a < b);
}

int *order_identity(void *owner, int count) {
  int *items = MEM_ARRAY(owner, int, count);
  for (int i = 0; i < count; i++)
    items[i] = i;
  return items;
}

/* A radix sort, a byte at a time, that skips the bytes in which all keys agree. */
void order_by_key(void *scratch, int *items, int count, const int64_t *key) {
  uint64_t varying = 0;
  for (int i = 0; i < count; i++)
    varying |= (uint64_t)(key[items[i]] ^ key[items[0]]);
  int *sorted = MEM_ARRAY(scratch, int, count);
  for (int shift = 0; shift < 64; shift += 8) {
    if (!((varying >> shift) & 0xffU))
      continue;
    uint64_t sign = shift == 56 ? 0x80U : 0U;
    int start[257] = {0};
    for (int i = 0; i < count; i++)
      start[((((uint64_t)key[items[i]] >> shift) & 0xffU) ^ sign) + 1]++;
    for (int digit = 0; digit < 256; digit++)
      start[digit + 1] += start[digit];
    for (int i = 0; i < count; i++)
      sorted[start[(((uint64_t)key[items[i]] >> shift) & 0xffU) ^ sign]++] = items[i];
    memcpy(items, sorted, (size_t)count * sizeof *items);
  }
  mem_free(sorted);
}

Groups order_groups(void *owner, const int *group, const int *items, int count, int group_count) {
  int *start = MEM_ARRAY(owner, int, (int64_t)group_count + 2);
  for (int i = 0; i < count; i++)
    if (group[i] >= 0)
      start[group[i] + 2]++;
  for (int g = 0; g < group_count; g++)
    start[g + 2] += start[g + 1];
  int *gathered = MEM_ARRAY(owner, int, start[group_count + 1]);
  for (int i = 0; i < count; i++)
    if (group[i] >= 0)
      gathered[start[group[i] + 1]++] = items ? items[i] : i;
  return (Groups){start, gathered};
}
