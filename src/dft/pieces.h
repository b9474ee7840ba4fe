/* Banks and memories as plain cells, which every rule of tracing then covers. */
#ifndef LCPSH_PIECES_H
#define LCPSH_PIECES_H

#include "lcpsh/dft/scan_plan.h"

/* A bank or a memory stays in the circuit as a shell, which has the pins and their faults. Its
 * `nets` has a second half: for each pin, the net on its inner side. */
static inline bool cell_has_pieces(const CellType *type) {
  return (type->kind == CELL_BANK || type->kind == CELL_MEMORY) && !type->unsupported;
}

static inline int shell_inner_net(const Instance *shell, int pin) {
  return shell->nets[shell->type->pin_count + pin];
}

/* Fills in the plan's `circuit`, `first_piece` and `pieces`. */
void pieces_add(ScanPlan *plan, const Runtime *runtime, const Circuit *circuit);

/* What the two kinds share while their pieces are made. */
typedef struct {
  Circuit *circuit;
  int whole;
  LIST(Piece) pieces;
} Splitter;

int splitter_net(Splitter *splitter);

/* Returns the new instance's nets, which are all open. */
int *splitter_piece(Splitter *splitter, const CellType *type, Piece piece);

/* memory_pieces.c */
void memory_split(Splitter *splitter);

#endif
