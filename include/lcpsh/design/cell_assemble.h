/* From what a reader has learnt of a cell to its finished type. */
#ifndef LCPSH_CELL_ASSEMBLE_H
#define LCPSH_CELL_ASSEMBLE_H

#include "lcpsh/design/cell_function.h"

typedef enum { STORED_NEXT, STORED_CLOCK, STORED_CLEAR, STORED_PRESET, STORED_ROLES } StoredRole;

/* A flip-flop or latch of a cell that is being read. In its functions, and in those of the cell's
 * outputs, the operand of a TERM_STATE is the number of a stored bit. */
typedef struct {
  CellKind kind;
  Function functions[STORED_ROLES];
} StoredBit;

typedef LIST(StoredBit) StoredBits;

/* That of a flip-flop or latch. */
StoredBit cell_stored_bit(const CellType *type);

/* Finishes a type that has its pins, with the functions and enables of its outputs and any marks of
 * scan pins. It becomes logic, a flip-flop, a latch or a bank, and owns copies of all functions.
 * They may read inputs and three-state outputs, and those of the bits need a `next` and a `clock`.
 */
void cell_assemble(CellType *type, const StoredBits *bits);

/* Leaves a type with just its pins, and a copy of the reason. */
void cell_make_unsupported(CellType *type, const char *reason);

/* NULL, or what breaks the contract of a bank's joins. They must be within its pins and nets. */
const char *bank_flaw(void *scratch, const CellType *bank);

/* stored_bits.c. Drops the bits that no output needs, merges those that are always equal or
 * opposite, and turns a bit that stores the inverse of its data. Simulation models have all three.
 * New functions belong to `owner`. */
void stored_bits_simplify(void *owner, CellType *type, StoredBits *bits);

/* scan_pins.c */

/* A scan flip-flop is one with a multiplexer before its state. Marks and names say which side of it
 * is for scan, and failing those it is the side that a 1 selects. The marks are the pins' uses,
 * which this replaces. */
void cell_find_scan_pins(CellType *type);

/* Is it marked as a scan input, or named like one? */
bool pin_seems_scan_in(const CellPin *pin);

/* Marks the pin of a clock gate that is named like a scan enable, and that turns it on. */
void cell_find_gate_test(CellType *type);

#endif
