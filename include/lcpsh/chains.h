/* Scan chains: a partition of the scan cells into ordered lists. */
#ifndef LCPSH_CHAINS_H
#define LCPSH_CHAINS_H

typedef struct {
  int count;
  int *start; /* chain c is cells[start[c]] up to cells[start[c + 1]], from scan-in to scan-out */
  int *cells;
} Chains;

/* `count` chains in declaration order, the longer ones first; lengths differ by at most one. */
Chains *chains_balanced(void *owner, int cell_count, int count);

Chains *chains_copy(void *owner, const Chains *chains);

#endif
