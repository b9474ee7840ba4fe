#include "lcpsh/procedure/domains.h"

#include "lcpsh/base/memory.h"
#include "lcpsh/base/order.h"

#include <string.h>

enum { WORD_BITS = 64 };

/* The clocks that may pulse a cell, as a range: all of them if it has not just one. */
static void clocks_of_cell(const Domains *domains, const Netlist *netlist, int cell, int range[2]) {
  int input = netlist_storage(netlist, cell).clock.input;
  int clock = input == NO_CLOCK ? NO_CLOCK : domains->clock[input];
  range[0] = clock == NO_CLOCK ? 0 : clock;
  range[1] = clock == NO_CLOCK ? domains->clock_count : clock + 1;
}

/* Finds the paths that start at the cells of a word's worth of clocks, from clock `first`. */
static void find_crossings(Domains *domains, const Netlist *netlist, int first) {
  uint64_t *reached = MEM_ARRAY(domains, uint64_t, netlist->gate_count);
  int64_t count = domains->clock_count;
  int range[2];
  for (int cell = 0; cell < netlist_storage_count(netlist); cell++) {
    clocks_of_cell(domains, netlist, cell, range);
    for (int clock = max_int(range[0], first); clock < min_int(range[1], first + WORD_BITS);
         clock++)
      reached[netlist_storage(netlist, cell).state] |= UINT64_C(1) << (clock - first);
  }
  for (int gate = 0; gate < netlist->gate_count; gate++)
    for (int pin = netlist->fanin_start[gate]; pin < netlist->fanin_start[gate + 1]; pin++)
      reached[gate] |= reached[netlist->fanin[pin]];
  for (int cell = 0; cell < netlist_storage_count(netlist); cell++) {
    clocks_of_cell(domains, netlist, cell, range);
    for (uint64_t rest = reached[netlist_storage(netlist, cell).data]; rest; rest &= rest - 1)
      for (int from = first + __builtin_ctzll(rest), to = range[0]; to < range[1]; to++)
        domains->crossed[from * count + to] = domains->crossed[to * count + from] = true;
  }
  mem_free(reached);
}

Domains *domains_create(void *owner, const Netlist *netlist) {
  int count = 0;
  for (int input = 0; input < netlist->input_count; input++)
    count += netlist->inputs[input].role == ROLE_CLOCK;
  if (count < 2)
    return NULL;
  Domains *domains = MEM_NEW(owner, Domains);
  *domains = (Domains){.count = count,
                       .input_count = netlist->input_count,
                       .input = MEM_ARRAY(domains, int, count),
                       .domain = order_identity(domains, count),
                       .clock = MEM_ARRAY(domains, int, netlist->input_count),
                       .crossed = MEM_ARRAY(domains, bool, (int64_t)count *count)};
  for (int input = 0; input < netlist->input_count; input++) {
    bool is_clock = netlist->inputs[input].role == ROLE_CLOCK;
    domains->clock[input] = is_clock ? domains->clock_count : NO_CLOCK;
    if (is_clock)
      domains->input[domains->clock_count++] = input;
  }
  for (int first = 0; first < count; first += WORD_BITS)
    find_crossings(domains, netlist, first);
  return domains;
}

Domains *domains_copy(void *owner, const Domains *domains) {
  if (!domains)
    return NULL;
  int64_t count = domains->clock_count;
  Domains *copy = mem_copy(owner, domains, 1, sizeof *domains);
  copy->input = mem_copy(copy, domains->input, count, sizeof(int));
  copy->domain = mem_copy(copy, domains->domain, count, sizeof(int));
  copy->clock = mem_copy(copy, domains->clock, domains->input_count, sizeof(int));
  copy->crossed = mem_copy(copy, domains->crossed, count * count, sizeof(bool));
  return copy;
}

Domains *domains_widen(void *owner, const Domains *domains, int input_count) {
  Domains *copy = domains_copy(owner, domains);
  if (!copy)
    return NULL;
  copy->clock = mem_resize(copy->clock, input_count, sizeof(int));
  while (copy->input_count < input_count)
    copy->clock[copy->input_count++] = NO_CLOCK;
  return copy;
}

bool domains_equal(const Domains *a, const Domains *b) {
  if (!a || !b)
    return a == b;
  return a->clock_count == b->clock_count &&
         memcmp(a->domain, b->domain, (size_t)a->clock_count * sizeof(int)) == 0;
}

void domains_join(Domains *domains, int a, int b) {
  int kept = min_int(domains->domain[a], domains->domain[b]);
  int gone = max_int(domains->domain[a], domains->domain[b]);
  if (kept == gone)
    return;
  for (int *domain = domains->domain; domain < domains->domain + domains->clock_count; domain++)
    *domain = *domain == gone ? kept : *domain - (*domain > gone);
  domains->count--;
}
