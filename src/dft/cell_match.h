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

/* What counts in choosing among cells that do the same, before their area. */
typedef struct {
  const CellType *like; /* its threshold flavour is kept; may be NULL */
  bool keeps_drive;     /* and so is its drive strength */
  bool scans;           /* a flip-flop must be a scan flip-flop */
  double load;          /* that the cell should be able to drive, in farads */
} CellWish;

/* The best cell that does what `model` does; a scan flip-flop, with its scan enable off. It may
 * have more outputs. */
CellMatch match_cell(Runtime *runtime, const Stock *stock, const CellType *model, CellWish wish);

/* The greatest load of its strongest output; 0 if that is not known. */
double cell_max_load(const CellType *type);

/* Of a cell whose one output repeats its one input, or inverts it. */
typedef struct {
  int input; /* -1 for any other cell */
  int output;
  bool inverts;
} Repeater;

Repeater cell_as_repeater(const CellType *type);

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

/* The fewest that give a function of a cell a value, sparing those in `spared` if they can be. */
Forcing forcing_of_function(Function function, Row spared, bool value);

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

/* A latch with an output that follows its clock pin. */
bool cell_is_clock_gate(const CellType *type);

/* An output that is the state, or else one that is its inverse; or -1. */
int cell_state_output(const CellType *type);

#endif
