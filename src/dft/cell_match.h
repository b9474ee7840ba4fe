/* Finding cells, and ways to drive them, by what they do. */
#ifndef LCPSH_CELL_MATCH_H
#define LCPSH_CELL_MATCH_H

#include "lcpsh/base/runtime.h"
#include "lcpsh/design/cell_function.h"
#include "lcpsh/design/circuit.h"

typedef LIST(const CellType *) Stock;

/* The cells that may be added to a circuit. The session may hold libraries of other processes, so
 * they come only from those that the circuit uses, and those with no gates. `library` may be NULL.
 */
Stock stock_for_circuit(void *owner, const Library *library, const Circuit *circuit);

/* A library cell, and its pin for each pin of what it stands for. */
typedef struct {
  const CellType *type; /* NULL if the library has none */
  int pins[ROW_PINS];
} CellMatch;

/* The smallest cell that does what `model` does. For a flip-flop, that is a scan flip-flop
 * with its scan enable off. It may have more outputs. */
CellMatch match_cell(Runtime *runtime, const Stock *stock, const CellType *model);

/* Pins to hold, and their levels. */
typedef struct {
  bool found;
  Row pins;
  Row values;
  int data; /* the pin that the cell then takes, or its inverse */
} Forcing;

/* The fewest pins that make a flip-flop or latch take one other pin. */
Forcing forcing_to_load(const CellType *type);

/* The fewest that make it take `value`, with a clock gate's test pin for choice. */
Forcing forcing_to_value(const CellType *type, bool value);

/* The fewest that turn a three-state output on or off. */
Forcing forcing_of_enable(const CellPin *pin, bool on);

/* Does a flip-flop take its scan input whenever its scan enable is on? */
bool cell_is_scan_type(const CellType *type);

typedef struct {
  int pin;   /* -1 if the clock is not one pin or its inverse */
  bool idle; /* the pin's level between pulses */
} ClockPin;

/* `idle_clock` is the value of the cell's clock function between pulses. */
ClockPin cell_clock_pin(const CellType *type, bool idle_clock);

/* An output that is the state, or else one that is its inverse; or -1. */
int cell_state_output(const CellType *type);

#endif
